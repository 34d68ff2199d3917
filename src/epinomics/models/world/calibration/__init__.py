"""Everything that is estimated, once, from the tables and the settings in `FITTED_ON`.

A `Calibration` can be pickled, and `Calibration.world` then serves any other settings without a
refit. A setting in `FITTED_ON` may be changed there too, but the result no longer fits the data.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce

import numpy as np

from epinomics.models.world.calibration.deaths import fit_epidemic, misfits, trade_contacts
from epinomics.models.world.calibration.gdp import fit_pass_through, report_doubts
from epinomics.models.world.calibration.joint import doubts, fit_jointly
from epinomics.models.world.calibration.quick import Course, observed_course
from epinomics.models.world.context import Context
from epinomics.models.world.context.gdp_sample import can_fit
from epinomics.models.world.context.structure import Structure, read_structure
from epinomics.models.world.dynamics.assembly import HIDING_R0, BaseYear, World, assemble, balance
from epinomics.models.world.dynamics.days import EXPOSURE
from epinomics.models.world.dynamics.fitted import EpidemicFit, Fit, SharedTerms
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import PassThrough
from epinomics.models.world.observations import Observations
from epinomics.models.world.policies import observed_plan
from epinomics.models.world.settings import Settings, Solver
from epinomics.scenario.overrides import override
from epinomics.scenario.validation import validate
from epinomics.support.arrays import ratio
from epinomics.support.cache import Arrays, computed_once
from epinomics.support.messages import warn, warnings_to
from epinomics.support.threads import one_thread
from epinomics.support.wording import listing

# New waves can make up for a change in these keys: see `quick`.
QUICKLY_REFITTED = (
    "containment.effectiveness",
    "caution",
    "disease.fatality_rate",
    "disease.overload_fatality",
    "disease.immunity_loss_per_day",
    "disease.sick_productivity",
    "disease.work_share",
    "disease.efficacy_against_infection",
    "disease.efficacy_against_death",
    "disease.contagion",
)
# The fit sees these keys, but they can also change after it.
HOLDABLE = (
    *QUICKLY_REFITTED,
    "disease.infectious_days",
    "disease.latent_days",
    "disease.death_delay_days",
    "disease.imports_per_million",
    "disease.vaccination",
    "economy.trade_elasticity",
)
# The fit sees these keys alone, and every other at its default. So `economy.trade`, `capital` and
# `input_output` ask what would have happened in another economy, and the scales act after the fit.
FITTED_ON = (
    *HOLDABLE,
    "cases",
    "leave_out",
    "timeline.start",
    "timeline.end",
    "timeline.period_months",
    "economy.sectors",
    "economy.trade_shares",
    "economy.deficits",
    "containment.pass_through",
    "containment.cost_follows",
    "containment.hold_out",
    "disease.fatality_by_age",
    "disease.uncounted_deaths",
    "disease.seasons",
    "disease.variants",
    "disease.r0",
    "disease.first_infections",
    "disease.onset_cases",
    "disease.waves",
    "disease.wave_days",
    "disease.most_first_infections",
)


@dataclass(frozen=True, eq=False)
class Calibration:
    """The scenario's base year and what was fitted. Other worlds share the `solver`'s Jacobian."""

    context: Context
    base: BaseYear
    fit: Fit

    def world(self, settings: Settings, structure: Structure | None = None) -> World:
        """The world under resolved settings. Pass `structure` if they change the base year."""
        base = balance(settings, structure) if structure else self.base
        return assemble(settings, self.context.observations, base, self.fit)

    @cached_property
    def solver(self) -> TrajectorySolver:
        """A solver for the scenario as it was checked."""
        return TrajectorySolver(self.world(self.context.settings))

    @cached_property
    def course(self) -> Course:
        """Its epidemic under the measures observed."""
        return observed_course(self.solver)


def calibrate(context: Context) -> Calibration:
    """Fit the epidemic to deaths and the cost of containment to GDP, or recall the last time."""
    settings, observations, structure = context.settings, context.observations, context.structure
    values: dict[str, object] = {
        key: reduce(getattr, key.split("."), settings) for key in FITTED_ON
    }
    values["caution"] = settings.caution.model_dump()
    # A lower limit on steps would only make the fit fail.
    values["solver.max_iterations"] = max(settings.solver.max_iterations, Solver().max_iterations)
    in_fit = validate(Settings, override({"model": "world", "data": ""}, values), "scenario")
    whole = settings.economy.capital and settings.economy.input_output
    actual = (
        structure if whole else read_structure(in_fit.economy, context.tables, observations.places)
    )
    to_gdp, base = can_fit(in_fit.containment, observations), balance(settings, structure)
    kept = computed_once(
        "calibrations",
        (values, replace(observations, paths={}), actual.economy, actual.work_from_home),
        lambda: _fit(in_fit, observations, actual, to_gdp),
        most=200,  # A sweep makes one for each case.
    )
    epidemic = EpidemicFit(*(kept[field.name] for field in fields(EpidemicFit)))
    cost = PassThrough(*kept["cost"].tolist()) if to_gdp else None
    shared = SharedTerms(*(kept[f.name] for f in fields(SharedTerms))) if "names" in kept else None
    fit = Fit(epidemic, trade_contacts(actual.economy), cost, shared)
    calibration = Calibration(context, base, fit)
    for doubt in (*misfits(fit, observations), *doubts(settings, observations, fit)):
        warn(doubt)
    if cost:
        report_doubts(cost, settings)
    if (hiding := calibration.solver.world.hides_policy).any():
        warn(
            f"The fitted R0 is under {HIDING_R0:.0%} of the shared one in "
            f"{listing(np.array(observations.places)[hiding], 12)}. It probably holds measures "
            "that stringency misses, so the model undervalues containment there."
        )
    elif (tame := epidemic.has_waves & (epidemic.r0 < 1)).any():
        places = listing(np.array(observations.places)[tame])
        warn(
            f"The fitted R0 averages below 1 in {places}, as if "
            "the epidemic would fade there unaided. The waves have probably absorbed what measures "
            "did, so the model undervalues containment there."
        )
    given = ~np.isnan(observations.r0) & (np.nan_to_num(observations.deaths) > 0).any(axis=0)
    if settings.disease.waves and given.any():
        warn("Where R0 is given it stays constant, with no waves. Leave it blank to fit them.")
    return calibration


def at_other_effectiveness(main: Calibration) -> Iterator[World]:
    """The world fitted again at each of `containment.other_effectiveness`."""
    context, containment = main.context, main.context.settings.containment
    said = {_gist(doubt) for doubt in misfits(main.fit, context.observations)}
    for value in sorted(set(containment.other_effectiveness) - {containment.effectiveness}):
        other = containment.model_copy(update={"effectiveness": value, "other_effectiveness": []})
        settings = context.settings.model_copy(update={"containment": other})
        with warnings_to(lambda _: None):  # Only the misfits are new.
            calibration = calibrate(replace(context, settings=settings))
        for doubt in misfits(calibration.fit, context.observations):
            if _gist(doubt) not in said:
                warn(f"At an effectiveness of {value:g}: {doubt}")
        yield calibration.world(settings)


def _gist(doubt: str) -> str:
    return re.sub(r"\(\d+%\)", "", doubt)


@one_thread()
def _fit(
    settings: Settings, observations: Observations, structure: Structure, to_gdp: bool
) -> Arrays:
    contacts = trade_contacts(structure.economy)
    if settings.fits_jointly:
        epidemic, shared = fit_jointly(settings, observations, contacts)
    else:
        epidemic, shared = fit_epidemic(settings, observations, contacts), None
    terms = vars(shared) if shared else {}
    if not (to_gdp or epidemic.has_waves.any()):
        return vars(epidemic) | terms
    fit, base = Fit(epidemic, contacts, None, shared), balance(settings, structure)
    # With no infections at work, the epidemic stays the fitted one whatever the economy does.
    disease = settings.disease.model_copy(update={"work_share": 0.0})
    as_fitted = settings.model_copy(update={"disease": disease})
    if to_gdp:  # Periods longer than a quarter could not follow GDP.
        months = min(settings.timeline.period_months, 3)
        timeline = settings.timeline.model_copy(update={"period_months": months})
        quarterly = as_fitted.model_copy(update={"timeline": timeline})
        fit = replace(
            fit,
            cost=fit_pass_through(TrajectorySolver(assemble(quarterly, observations, base, fit))),
        )
    solver = TrajectorySolver(assemble(as_fitted, observations, base, fit))
    moved = solver.solve(observed_plan(settings, observations)).unknowns[:, EXPOSURE]
    # Waves were fitted to all transmission. Take out what the shift between sectors accounts for.
    shift = 1 + settings.disease.work_share * ratio(moved, solver.world.coupled.epidemic.exposure)
    by_day = np.repeat(shift, np.diff(solver.world.coupled.calendar.edges), axis=0)
    waves = epidemic.waves / np.where(epidemic.has_waves, by_day[: len(observations.days)], 1)
    return vars(replace(epidemic, waves=waves)) | terms | {"cost": np.array((fit.cost or ())[:3])}
