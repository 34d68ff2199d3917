"""Check a scenario, and run every policy in it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.epidemic.fit_deaths import DeathsFit
from epinomics.errors import InputError
from epinomics.models.base import Outcomes, Output
from epinomics.models.validation import override, validate
from epinomics.models.world import coupling, reporting
from epinomics.models.world.calibration import calibrate, fit_epidemic, reference_consumption
from epinomics.models.world.comparisons import case_settings, compare, sensitivity
from epinomics.models.world.losses import measure, per_person
from epinomics.models.world.observed import Observed, read_observed
from epinomics.models.world.paths import PathSolver
from epinomics.models.world.policies import Plan, plans_for
from epinomics.models.world.settings import PAPER_CONSUMPTION, WorldScenario
from epinomics.models.world.structure import Structure, read_structure
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing, unknown
from epinomics.tables.boundaries import outlines
from epinomics.tables.schema import Tables

_TOLERATED_IMBALANCE = 0.01


@dataclass(frozen=True)
class Prepared:
    """A scenario that has passed every check. Nothing has been solved or fitted yet."""

    settings: WorldScenario
    observed: Observed
    structure: Structure
    plans: dict[str, Plan]
    cases: dict[str, tuple[WorldScenario, Structure]]


def check(settings: WorldScenario, tables: Tables) -> Prepared:
    """Check the settings and the tables against each other, and fill in what the data decide."""
    observed = read_observed(settings, tables)
    structure = read_structure(settings.economy, tables, observed.places)
    settings = _resolved(settings, tables, observed, structure.economy)
    plans = plans_for(settings, observed)
    if (place := settings.optimize.place) in settings.leave_out:
        raise InputError(f"optimize.place: '{place}' is in leave_out. Remove it from one of them.")
    if place not in (None, *observed.places):
        raise InputError(f"optimize.place: {unknown('place', place, observed.places)}")
    cases = {}
    for name, case in case_settings(settings).items():
        _check_reference(case, observed)
        same = case.economy == settings.economy
        cases[name] = (
            case,
            structure if same else read_structure(case.economy, tables, observed.places),
        )
    if "boundaries" in tables:
        outlines(tables["boundaries"])
        if missing := sorted(set(observed.places) - set(tables["boundaries"]["place"])):
            warn(f"No boundary for {listing(missing)}, so maps leave them out.")
    if unmade := int(((structure.economy.output == 0) & (structure.economy.spending > 0)).sum()):
        warn(
            f"In {count(unmade, 'sector')} a place buys what it does not make. Under autarky it is "
            "taken to make that from labour alone."
        )
    if settings.economy.input_output and not structure.gravity:
        _report_imbalance(structure)
    return Prepared(settings, observed, structure, plans, cases)


def _resolved(
    settings: WorldScenario, tables: Tables, observed: Observed, economy: TradeEconomy
) -> WorldScenario:
    pay = tables["production"].set_index("place").filter(["labour_income", "capital_income"])
    value_added, welfare = pay.sum(axis=1).groupby("place").sum(), settings.welfare
    largest = value_added.loc[list(observed.places)].idxmax()
    if not welfare.reference_place and largest != value_added.idxmax():
        warn(
            f"{value_added.idxmax()} is left out, so {largest} becomes the reference place, which "
            "changes what every life is worth. Set welfare.reference_place and "
            "welfare.value_of_life."
        )
    changes: dict[str, Any] = {
        "baseline": settings.baseline_name,
        "timeline.start": observed.days[0].date(),
        "timeline.end": observed.days[-1].date(),
        "welfare.reference_place": welfare.reference_place or largest,
    }
    pooled = settings.economy.capital and settings.economy.deficits == "portfolio"
    if pooled and economy.capital_income.sum() <= 0:
        warn("There is no capital income to pay trade deficits from, so they are held fixed.")
        changes["economy.deficits"] = "fixed"
    if not welfare.value_of_life:
        changes["welfare.reference_consumption"] = (
            welfare.reference_consumption or PAPER_CONSUMPTION
        )
    settings = validate(WorldScenario, override(settings.model_dump(), changes), "scenario")
    _check_reference(settings, observed)
    reference = observed.places.index(str(settings.welfare.reference_place))
    income = settings.economy.money_unit * economy.income / observed.population
    reference_consumption(settings.welfare, float(income[reference]))
    return settings


def _check_reference(settings: WorldScenario, observed: Observed) -> None:
    if (place := settings.welfare.reference_place) not in observed.places:
        raise InputError(f"welfare.reference_place: {unknown('place', place, observed.places)}")


def _report_imbalance(structure: Structure) -> None:
    economy = structure.economy
    wanted = (economy.input_shares * economy.output[:, None]).sum(axis=0)
    wanted += economy.final_shares * economy.income
    gaps = np.abs(wanted - economy.spending).sum(axis=0) / economy.spending.sum(axis=0)
    if gaps.max() > _TOLERATED_IMBALANCE:
        warn(
            "The accounts do not balance: purchases by sector differ from intermediate plus final "
            f"demand by {np.average(gaps, weights=economy.spending.sum(axis=0)):.1%} of the "
            f"world's total, and by {gaps.max():.1%} in {economy.places[gaps.argmax()]}, the "
            "worst. The base year is the equilibrium with no shock."
        )


def simulate(settings: WorldScenario, tables: Tables) -> Output:
    """Calibrate, then run the policies, the comparisons and the sensitivity cases."""
    prepared = check(settings, tables)
    settings, observed = prepared.settings, prepared.observed
    fit = fit_epidemic(settings.disease, observed)
    world = calibrate(settings, observed, prepared.structure, fit)
    solver = PathSolver(world)
    output = run_policies(solver, prepared.plans, fit, tables)
    output.tables.update(compare(solver, prepared.plans[settings.baseline_name]))
    output.tables.update(prepared.structure.gravity)
    if prepared.cases:
        output.tables["sensitivity"] = sensitivity(solver, prepared.cases, fit)
    return output


def run_policies(
    solver: PathSolver, plans: dict[str, Plan], fit: DeathsFit, tables: Tables
) -> Output:
    """The summary and the tables that every `world` result has."""
    world, settings, observed = solver.world, solver.world.settings, solver.world.observed
    summaries, parts, paths = {}, [], []
    for name, plan in plans.items():
        path = solver.solve(plan)
        daily, losses = solver.daily(plan, path), measure(world, path)
        paths.append(path)
        parts.append(reporting.policy_tables(world, name, path, daily, losses))
        summaries[name] = asdict(
            Outcomes(
                float(losses.infections.sum()),
                float(losses.deaths.sum()),
                _peak(daily, observed.population),
                per_person(world, losses.income_loss_pct),
                per_person(world, losses.welfare_loss_pct),
            )
        )
    results = {
        "policies": pd.DataFrame([{"policy": name, **row} for name, row in summaries.items()]),
        **{name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]},
        **reporting.calibration_tables(world, fit, tables),
    }
    summary = {
        "baseline": settings.baseline_name,
        "policies": summaries,
        "value_of_life": reporting.value_of_life(world),
        "fit": {name: results["places"][name].mean() for name in ("r_squared", "nrmsd")},
    }
    return Output(settings, summary, results, reporting.solver_record(solver, paths))


def _peak(daily: Floats, population: Floats) -> float:
    return float((daily[:, coupling.INFECTIOUS] @ population).max())
