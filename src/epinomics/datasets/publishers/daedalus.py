"""Ages, jobs, hospitals and pathogens, from Imperial College's DAEDALUS model."""

from pathlib import Path

import numpy as np
import pandas as pd

from epinomics.datasets.cache import parsed
from epinomics.datasets.download import fetch
from epinomics.epidemic.fatality import fatality_between
from epinomics.support.arrays import Floats
from epinomics.support.cache import Arrays
from epinomics.tables.countries import country_codes
from epinomics.tables.industries import SECTIONS
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

FILES = ("luxembourg/country_data.csv", "luxembourg/sectorcontacts.csv")
CLOSURES, HOSPITALS, PATHOGENS = (
    f"outbreak/{name}"
    for name in ("economic_closures.xlsx", "hospital_capacity.csv", "sevenpathogens.csv")
)
# Most countries' occupancy of beds is this, which stands for "not known".
USUAL_OCCUPANCY_PCT = 85
# How many of its 45 industries lie in each section. Households as employers go with S.
_PER_SECTION = (2, 3, 17, 1, 1, 1, 1, 5, 1, 3, 1, 1, 1, 1, 1, 1, 1, 1, 2)
_SECTION_OF = np.repeat(list(SECTIONS), _PER_SECTION)
_PATHOGENS = {
    "SARS-CoV-2 pre-alpha": "covid",
    "SARS-CoV-2 delta": "delta",
    "SARS-CoV-2 omicron": "omicron",
    "SARS-CoV-1": "sars",
    **{f"Influenza {year}": f"influenza-{year}" for year in (1918, 1957, 2009)},
}
_PARAMETERS = {
    "R0": "r0",
    "Tlat": "latent_days",
    "ps": "symptomatic_share",
    "Tsr": "symptomatic_days",
    "Tay": "asymptomatic_days",
    "red": "asymptomatic_infectiousness",
    "Threc": "hospital_days",
    "Thd": "hospital_days_to_death",
}


def _parse_countries(path: Path) -> Arrays:
    table = pd.read_csv(path, index_col="country")
    codes = country_codes(table.index.tolist())
    table = table.loc[list(codes)]
    return {
        "countries": np.array(list(codes.values())),
        "income_group": np.array(table["igroup"].tolist()),
        **{
            prefix: table.filter(regex=rf"^{prefix}\d+$").to_numpy(float)
            for prefix in ("Npop", "NNs", "obj", "wfhu")
        },
    }


def _countries() -> Arrays:
    return parsed(FILES[0], fetch(FILES[0]), _parse_countries, slow=False)


def _row(country: str, prefix: str) -> Floats | None:
    """The file writes what it does not know as blanks, or as zeros."""
    kept = _countries()
    rows = kept[prefix][kept["countries"] == country]
    return rows[0] if len(rows) and np.nansum(rows) > 0 else None


def _totals(values: Floats | None) -> "pd.Series[float]":
    return pd.Series(values, _SECTION_OF, dtype=float).groupby(level=0).sum(min_count=1)


def _means(values: Floats, weights: Floats | None) -> "pd.Series[float]":
    """By section. One with no weights has the plain mean of its industries."""
    plain = _totals(values) / np.array(_PER_SECTION)
    return (
        plain if weights is None else (_totals(values * weights) / _totals(weights)).fillna(plain)
    )


def sections(country: str) -> pd.DataFrame:
    """`jobs`, value added as `size`, `contacts` per worker and `telework`, indexed by section.

    A column that is not known for this ISO3 code is blank.
    """
    jobs, telework = _row(country, "NNs"), _row(country, "wfhu")
    if not _totals(jobs).all():  # A whole section with no jobs was not counted.
        jobs = None
    return pd.DataFrame(
        {
            "jobs": _totals(jobs),
            "size": _totals(_row(country, "obj")),
            "contacts": _means(pd.read_csv(fetch(FILES[1]))["n_cnt"].to_numpy(), jobs),
            "telework": np.nan if telework is None else _means(telework, jobs),
        }
    )


def peers_telework(country: str) -> "pd.Series[float]":
    """By section, the mean of the countries in its income group, or of all if it has none."""
    kept = _countries()
    known, own = np.nansum(kept["wfhu"], axis=1) > 0, kept["countries"] == country
    if own.any():
        known &= kept["income_group"] == kept["income_group"][own][0]
    return _means(kept["wfhu"][known].mean(axis=0), _row(country, "NNs"))


def _parse_closures(path: Path) -> Arrays:
    sheet = pd.read_excel(path, sheet_name="configurations", engine="calamine")
    return {"loss": 1 - sheet["Lockdown"].to_numpy(float)}


def lockdown_loss(country: str) -> "pd.Series[float]":
    """The share of value added that the UK lost in April 2020, in this country's sections."""
    kept = parsed(CLOSURES, fetch(CLOSURES), _parse_closures, slow=False)
    return _means(kept["loss"], _row(country, "obj"))


def people_by_age(country: str) -> "pd.Series[float] | None":
    """People in groups of five years, by the first age of each."""
    people = _row(country, "Npop")
    return None if people is None else pd.Series(people, 5 * np.arange(len(people)))


def age_groups(ages: np.ndarray) -> np.ndarray:
    """Each age's group: pupils (under 20), workers, or retirees (from 65)."""
    return np.select([ages < 20, ages < 65], ["pupils", "workers"], "retirees")


def ages(country: str) -> pd.DataFrame:
    """`people` and `fatality_rate` of each of the `age_groups`."""
    people = np.asarray(_row(country, "Npop"))
    youngest = 5 * np.arange(len(people))
    deaths = people * [fatality_between(age, age + 5) for age in youngest.tolist()]
    sums = pd.DataFrame({"people": people, "deaths": deaths}).groupby(age_groups(youngest)).sum()
    return sums.assign(fatality_rate=sums.pop("deaths") / sums["people"])


def spare_beds(country: str) -> tuple[float, float] | None:
    """Spare hospital beds per 1,000 people, and the percentage of all beds that are occupied."""
    table = pd.read_csv(fetch(HOSPITALS), index_col="country")
    # South Korea is there twice, and only the row 'Korea' has a measured occupancy.
    table = table.drop(index="South Korea").rename(index={"Korea": "KOR"})
    table = table.rename(index=country_codes(table.index.tolist()))
    if country not in table.index:
        return None
    return float(table["spare_capacity"][country]), float(table["bor"][country])


def pathogens() -> Tables:
    """`pathogens` has each one's periods, and `severity` its admissions and deaths by age."""
    table = pd.read_csv(fetch(PATHOGENS), index_col="code label")[list(_PATHOGENS)]
    table = table.rename(columns=_PATHOGENS).astype(float).T
    admitted, dead = (table.filter(regex=rf"^{rate}\d+$").to_numpy() for rate in ("ihr", "ifr"))
    axes = {"pathogen": table.index, "age": pd.Index(5 * np.arange(dead.shape[1]))}
    periods = table[list(_PARAMETERS)].rename(columns=_PARAMETERS).rename_axis(columns=None)
    return {
        "pathogens": periods.reset_index(names="pathogen"),
        "severity": to_table(axes, admission_rate=admitted, fatality_rate=dead),
    }
