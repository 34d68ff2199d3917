"""The baseline policy in other worlds: without trade, with income support, with other settings."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from epinomics.errors import SolverError
from epinomics.models.world.calibration import at_other_effectiveness
from epinomics.models.world.dynamics.days import DEAD
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import Plan, make_plan
from epinomics.models.world.simulation import Simulation, run_policies, run_policy
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables


def compare(solver: TrajectorySolver, plan: Plan) -> Tables:
    """Trade against autarky (Figures 4 to 6) and with support against without (B.1 to B.3)."""
    world = solver.world
    if not world.settings.economy.trade:
        return {}
    runs = {
        "trade": (solver, plan),
        "autarky": (TrajectorySolver(world.in_autarky()), plan),
    }
    support = plan.support if plan.support.any() else world.observations.support
    if support.any():
        runs["no income support"] = solver, plan._replace(support=0 * support)
        runs["income support"] = solver, plan._replace(support=support)
    by_place, deaths = [], {}
    for case, (case_solver, case_plan) in runs.items():
        run = run_policy(case_solver, case_plan)
        by_place.append(
            to_table(
                {"case": [case], "place": world.observations.places},
                deaths=run.losses.deaths,
                income_loss_pct=run.losses.income_loss_pct,
                welfare_loss_pct=run.losses.welfare_loss_pct,
                income_support=case_plan.support * (case != "autarky"),
            )
        )
        deaths[case] = run.daily[:, DEAD] @ (
            world.observations.population * world.coupled.epidemic.reported
        )
    return {
        "comparisons": pd.concat(by_place, ignore_index=True),
        "comparison_deaths": to_table(
            {"case": list(deaths), "date": world.dates[:-1]},
            cumulative_deaths=np.array(list(deaths.values())),
        ),
    }


def sensitivity(simulation: Simulation) -> pd.DataFrame:
    """Table 2: the benchmark, then a row per case. Nothing is fitted again."""
    benchmark, calibration = simulation.solver, simulation.calibration
    rows = [{"case": "Benchmark", **_row(benchmark)}]
    for name, (settings, structure) in calibration.context.cases.items():
        try:
            world = calibration.world(settings, structure)
            rows.append({"case": name, **_row(benchmark.for_world(world))})
        except SolverError as error:
            raise SolverError(f"In the sensitivity case '{name}': {error}") from None
    return pd.DataFrame(rows)


def _row(solver: TrajectorySolver) -> dict[str, float | None]:
    world = solver.world
    plan = make_plan(world.settings.baseline_name, world.settings, world.observations)
    trading = run_policy(solver, plan).outcomes
    closed = run_policy(TrajectorySolver(world.in_autarky()), plan).outcomes

    def saved_by_trade_pct(outcome: str) -> float:
        with_trade, without = getattr(trading, outcome), getattr(closed, outcome)
        return 100 * ((without - with_trade) / without) if without else np.nan

    return {
        "welfare_loss_pct": trading.welfare_loss_pct,
        "income_loss_pct": trading.income_loss_pct,
        "deaths": trading.deaths,
        "welfare_saved_by_trade_pct": saved_by_trade_pct("welfare_loss_pct"),
        "deaths_saved_by_trade_pct": saved_by_trade_pct("deaths"),
        "gdp_loss_pct": trading.gdp_loss_pct,
        "all_deaths": trading.all_deaths,
    }


def other_effectiveness(simulation: Simulation) -> pd.DataFrame | None:
    """Every policy's outcomes after a refit at each effectiveness, if others are asked for."""
    plans = {name: run.written for name, run in simulation.runs.items()}
    cases = [
        (world, run_policies(TrajectorySolver(world), plans))
        for world in at_other_effectiveness(simulation.calibration)
    ]
    if not cases:
        return None
    return pd.DataFrame(
        {"effectiveness": world.coupled.epidemic.effectiveness, "policy": name}
        | asdict(run.outcomes)
        | {"nrmsd": pd.Series(world.fit.epidemic.nrmsd).mean()}
        for world, runs in ((simulation.solver.world, simulation.runs), *cases)
        for name, run in runs.items()
    ).sort_values("effectiveness", kind="stable", ignore_index=True)
