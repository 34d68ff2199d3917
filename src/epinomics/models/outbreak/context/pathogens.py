"""The pathogens that the tables describe, and the one that a scenario makes of them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from epinomics.epidemic.pathogens import PATHOGENS as KNOWN_TO_RT
from epinomics.errors import InputError
from epinomics.models.outbreak.context.ages import Ages
from epinomics.models.outbreak.equations import Course, generation_days, r0_for_growth
from epinomics.models.outbreak.settings import MOST_R0, Disease
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing, unknown
from epinomics.tables.ages import first_ages
from epinomics.tables.labels import positions
from epinomics.tables.schema import locate

_ADULT, _WIDE = 20, 3


@dataclass(frozen=True)
class Pathogen:
    """The rates are per infection, for each year of age."""

    key: str
    name: str
    r0: float
    course: Course
    young_susceptibility: float
    admission_rate: Floats
    fatality_rate: Floats

    def susceptibility(self, ages: Ages) -> Floats:
        """That of each of the epidemic's groups, against adults'."""
        by_age = np.array([self.young_susceptibility, 1.0])
        return ages.mean(ages.by_year(np.array([0, _ADULT]), by_age))


def overall(rate: Floats, ages: Ages) -> float:
    """A rate by age, if all ages are infected evenly."""
    return float(rate @ ages.people / ages.people.sum())


def read_pathogens(table: pd.DataFrame, severity: pd.DataFrame, ages: Ages) -> dict[str, Pathogen]:
    """Each row of `pathogens` that has rows in `severity`, by its key in lower case."""
    if len(wrong := severity.index[severity["fatality_rate"] > severity["admission_rate"]]):
        raise InputError(
            f"{locate(severity, wrong[0], 'fatality_rate')}: more die than are admitted. Here all "
            "who die need a bed first, so raise admission_rate to at least the fatality."
        )
    pathogens = {}
    for row in table.fillna({"name": ""}).to_dict("records"):
        key = row["pathogen"].casefold()
        if len(rows := severity[severity["pathogen"].str.casefold() == key]):
            order = np.argsort(first := first_ages(rows))
            admitted, dead = (
                ages.by_year(first[order], rows[rate].to_numpy()[order])
                for rate in ("admission_rate", "fatality_rate")
            )
            pathogens[key] = Pathogen(
                key=key,
                name=row.get("name") or row["pathogen"],
                r0=row["r0"],
                course=Course(*(float(row[name]) for name in Course._fields)),
                young_susceptibility=row["young_susceptibility"],
                admission_rate=admitted,
                fatality_rate=dead,
            )
    if not pathogens:
        positions(table, "pathogen", severity["pathogen"].unique().tolist())
    return pathogens


def chosen(disease: Disease, known: dict[str, Pathogen], ages: Ages) -> Pathogen:
    """The scenario's pathogen, or an error that says why there can be none like it."""
    like = _named(disease.pathogen, known)
    course = like.course._replace(
        symptomatic_share=float(disease.symptomatic_share or like.course.symptomatic_share)
    )
    if disease.generation_days:
        stretch = disease.generation_days / generation_days(course)
        periods = ("latent_days", "symptomatic_days", "asymptomatic_days")
        course = course._replace(**{name: stretch * getattr(course, name) for name in periods})
    r0 = disease.r0 or like.r0
    if disease.doubling_days:
        r0 = r0_for_growth(course, np.log(2) / disease.doubling_days)
    if (r0 := r0 * disease.r0_scale) > MOST_R0:
        cause = "disease.doubling_days" if disease.doubling_days else "disease.r0"
        raise InputError(
            f"{cause}: with a generation of {generation_days(course):.1f} days, this pathogen "
            f"would have an R0 of {r0:.3g}, above the {MOST_R0} that is allowed. That of measles "
            "is under 20."
        )
    _warn_of_wide_rows(like, ages)
    admitted, dead = _severity(disease, like, course.symptomatic_share, ages)
    return replace(
        like,
        r0=r0,
        course=course,
        young_susceptibility=disease.young_susceptibility or like.young_susceptibility,
        admission_rate=admitted,
        fatality_rate=dead,
    )


def _warn_of_wide_rows(pathogen: Pathogen, ages: Ages) -> None:
    rates, starts = pathogen.fatality_rate, np.unique(ages.row, return_index=True)[1]
    wide = np.maximum.reduceat(rates, starts) > _WIDE * np.minimum.reduceat(rates, starts)
    if wide.any():
        warn(
            f"Fatality varies more than {_WIDE}-fold within the rows of the table 'ages' that "
            f"start at {listing(starts[wide])}, so deaths rest on a guess at the ages within them. "
            "Give groups of five years, even if those of 'contacts' are wider."
        )


def _named(name: str | None, known: dict[str, Pathogen]) -> Pathogen:
    if name is None and len(known) > 1 and "covid" not in known:
        raise InputError(f"Set disease.pathogen to {listing(map(repr, known), 12, 'or')}.")
    key = (name or ("covid" if "covid" in known else next(iter(known)))).casefold()
    if key in known:
        return known[key]
    if kinds := [repr(other) for other in known if other.startswith(f"{key}-")]:
        raise InputError(f"There are several kinds of {name}. Choose {listing(kinds, last='or')}.")
    if key in KNOWN_TO_RT:
        raise InputError(
            f"The tables do not say how severe {KNOWN_TO_RT[key].name} is at each age. Describe it "
            "by its R0, generation and fatality, and name a pathogen that it is like: "
            f"{listing(map(repr, known), 8, 'or')}."
        )
    raise InputError(
        f"{unknown('pathogen', name, known)} A pathogen needs rows in both `pathogens` and "
        "`severity`."
    )


def _severity(
    disease: Disease, like: Pathogen, symptomatic: float, ages: Ages
) -> tuple[Floats, Floats]:
    """Admissions and deaths per infection. Only those with symptoms are admitted, or die."""
    usual = overall(like.fatality_rate, ages)
    if not usual:
        raise InputError(f"The table 'severity' has no deaths for '{like.key}'. Check its rows.")
    # A lower share with symptoms would otherwise cap the fatality of the old.
    fatality = disease.fatality_rate or (usual if disease.symptomatic_share else None)
    if max(fatality or 0, disease.admission_rate or 0) > symptomatic:
        raise InputError(
            f"disease: only {symptomatic:.0%} of infections have symptoms, so no more than that "
            "can be admitted or die. Lower the rates, or raise disease.symptomatic_share."
        )
    if disease.admission_rate and disease.admission_rate < (disease.fatality_rate or usual):
        raise InputError(
            f"disease.admission_rate ({disease.admission_rate:g}) is below the fatality rate "
            f"({disease.fatality_rate or usual:.3g}). Here all who die need a bed first: raise it."
        )
    scale = _scale(like.fatality_rate, fatality, 0.0, symptomatic, ages) or 1.0
    dead = np.minimum(scale * like.fatality_rate, symptomatic)
    scale = _scale(like.admission_rate, disease.admission_rate, dead, symptomatic, ages) or scale
    admitted = np.clip(scale * like.admission_rate, dead, symptomatic)
    admitted, dead = np.minimum(disease.severity_scale * np.array([admitted, dead]), symptomatic)
    return admitted, dead


def _scale(
    pattern: Floats, wanted: float | None, least: Floats | float, most: float, ages: Ages
) -> float | None:
    """The multiple of a pattern by age that has the `wanted` mean, once it is held in bounds."""
    if wanted is None:
        return None

    def excess(log_scale: float) -> float:
        return overall(np.clip(np.exp(log_scale) * pattern, least, most), ages) - wanted

    if excess(50) < -1e-12:
        raise InputError(
            f"disease: a rate of {wanted:g} is not possible with this pattern by age, which spares "
            "some ages altogether. Name another pathogen that it is like."
        )
    if excess(-50) >= 0 or excess(50) <= 0:
        return float(np.exp(-50 if excess(-50) >= 0 else 50))
    return float(np.exp(brentq(excess, -50, 50, xtol=1e-12)))
