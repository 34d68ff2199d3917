"""Check a scenario, and run every policy in it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.models.base import Outcomes, Output
from epinomics.models.validation import override, validate
from epinomics.models.world import coupling, reporting
from epinomics.models.world.calibration import calibrate, fit_epidemic
from epinomics.models.world.comparisons import case_settings, compare, sensitivity
from epinomics.models.world.losses import measure, per_person
from epinomics.models.world.observed import Observed, read_observed
from epinomics.models.world.paths import PathSolver
from epinomics.models.world.policies import Plan, make_plan
from epinomics.models.world.settings import PAPER_CONSUMPTION, WorldScenario
from epinomics.models.world.structure import Structure, read_structure
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing, unknown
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
    settings = _resolved(settings, tables, observed)
    plans = {
        name: make_plan(name, policy, settings.economy, observed)
        for name, policy in settings.policies.items()
    }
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
    if settings.economy.input_output:
        _report_imbalance(structure)
    return Prepared(settings, observed, structure, plans, cases)


def _resolved(settings: WorldScenario, tables: Tables, observed: Observed) -> WorldScenario:
    pay = tables["production"].set_index("place").filter(["labour_income", "capital_income"])
    value_added = pay.sum(axis=1).groupby("place").sum().loc[list(observed.places)]
    welfare = settings.welfare
    changes: dict[str, Any] = {
        "baseline": settings.baseline_name,
        "timeline.start": observed.days[0].date(),
        "timeline.end": observed.days[-1].date(),
        "welfare.reference_place": welfare.reference_place or value_added.idxmax(),
    }
    if not welfare.value_of_life:
        changes["welfare.reference_consumption"] = (
            welfare.reference_consumption or PAPER_CONSUMPTION
        )
    settings = validate(WorldScenario, override(settings.model_dump(), changes), "scenario")
    _check_reference(settings, observed)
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
    summaries, parts, paths = {}, [], []
    for name, plan in prepared.plans.items():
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
        **compare(solver, prepared.plans[settings.baseline_name]),
    }
    if prepared.cases:
        results["sensitivity"] = sensitivity(solver, prepared.cases, fit)
    summary = {
        "baseline": settings.baseline_name,
        "policies": summaries,
        "value_of_life": reporting.value_of_life(world),
        "fit": {name: results["places"][name].mean() for name in ("r_squared", "nrmsd")},
    }
    return Output(settings, summary, results, reporting.solver_record(solver, paths))


def _peak(daily: Floats, population: Floats) -> float:
    return float((daily[:, coupling.INFECTIOUS] @ population).max())
