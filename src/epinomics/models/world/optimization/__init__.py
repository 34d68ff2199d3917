"""`optimize` for `world`: find the optimum, run it beside the baseline, and vary it."""

from dataclasses import replace

import pandas as pd

from epinomics.errors import InputError, SolverError
from epinomics.models.world.calibration import Calibration
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.optimization.cases import SHORTEN, other_worlds
from epinomics.models.world.optimization.chooser import Chooser, Optimum
from epinomics.models.world.optimization.paths import best_paths
from epinomics.models.world.optimization.saving import with_optima
from epinomics.models.world.optimization.tables import (
    case_tables,
    evidence,
    optimum_summary,
    warn_at_bounds,
)
from epinomics.models.world.optimization.targets import Targets
from epinomics.models.world.outputs.run import policies_output
from epinomics.models.world.policies import plans_for
from epinomics.models.world.settings import Optimize
from epinomics.models.world.simulation import Simulation, run_policies
from epinomics.policy.search import GRID_POINTS
from epinomics.scenario.outputs import Output
from epinomics.scenario.settings import Scenario
from epinomics.support.messages import warn
from epinomics.tables.schema import Tables

GOALS = ("planner", "nash", "frontier")
_FRONTIER_POINTS = 160
_MAIN = "benchmark"


def check_goal(options: Optimize, goal: str) -> None:
    """Refuse options that go with another goal."""
    if options.path and goal == "frontier":
        raise InputError(
            "optimize.path goes with the goals 'planner' and 'nash'. For one place's best path, "
            "use 'nash' with optimize.place."
        )
    if options.place is not None and goal != "frontier" and not options.path:
        raise InputError(
            "optimize.place goes with the goal 'frontier', or with optimize.path. Remove it, or "
            "use one of those."
        )
    if options.per_place and goal != "planner":
        raise InputError(
            "optimize.per_place goes with the goal 'planner'. Remove it, or use that goal."
        )


def optimize(calibration: Calibration, goal: str) -> Output:
    """The baseline and the optimum as policies, and the optimum in every compared case."""
    world = calibration.world(calibration.context.settings)
    options = world.settings.optimize
    if calibration.context.plans[baseline := world.settings.baseline_name].rule:
        raise InputError(
            f"The baseline '{baseline}' has a rule, which a search cannot hold fixed. Choose "
            "another baseline, and add the rule to the optimum's scenario to compare them."
        )
    chooser = Chooser(Targets(calibration.solver.for_world(world), options.place))
    if world.spared[chooser.targets.playing].all():
        raise InputError(
            f"There is no epidemic in {options.place or 'any place'}, so every target comes to the "
            "same. Give it deaths, or 'first_infections' in the table 'places'."
        )
    if options.path:
        if chooser.targets.baseline.support.any() and world.settings.economy.trade:
            raise InputError(
                "A path cannot be found with income support, whose debts tie the periods together. "
                "Set income_support = 0 in [economy] and in the baseline policy. To see what "
                "support adds, set it in the saved optimum and run that."
            )
        return best_paths(calibration, chooser, goal)

    def search(case_chooser: Chooser, there: World, main: bool) -> Optimum:
        if goal == "nash" or options.per_place:
            return case_chooser.nash(there, cooperative=options.per_place, prove=main)
        return case_chooser.planner(there, _FRONTIER_POINTS if main else GRID_POINTS)

    optimum = search(chooser, world, main=True)
    optima = {"nash" if goal == "nash" else "optimum": optimum}
    if options.per_place:
        optima |= {"one-target": chooser.planner(world), "nash": chooser.nash(world)}
    saved = with_optima(world, optima)
    world = replace(world, settings=saved)
    solver = calibration.solver.for_world(world)
    runs = run_policies(solver, plans_for(saved, world.observations))
    output = policies_output(Simulation(calibration, solver, runs))
    scenarios: dict[str, Scenario] = {"optimum": saved}
    cases = [case_tables(_MAIN, "optimum", chooser, world, optimum)]
    for name, label, other in other_worlds(chooser.targets.world, calibration):
        case_chooser = chooser  # Another value of life changes no trajectory.
        if other.coupled is not world.coupled:
            case_chooser = Chooser(Targets(solver.for_world(other), options.place))
        try:
            elsewhere = search(case_chooser, other, main=False)
        except SolverError as error:
            raise SolverError(f"In the comparison '{name}': {error} {SHORTEN}") from None
        scenarios[f"optimum-{label}"] = with_optima(other, {"optimum": elsewhere})
        cases.append(case_tables(name, f"optimum-{label}", case_chooser, other, elsewhere))
    _warn_if_constrained(world, cases[0], for_all=goal != "nash")
    extra = {
        name: pd.concat([case[name] for case in cases], ignore_index=True) for name in cases[0]
    }
    extra |= evidence(chooser, world, optimum)
    summary = output.summary | {
        "optimum": optimum_summary(goal, world, optimum, extra["optima"].iloc[0], output.tables)
    }
    return Output(saved, summary, output.tables | extra, output.solver, scenarios)


def _warn_if_constrained(world: World, main: Tables, for_all: bool) -> None:
    """An optimum is only the best of the targets allowed."""
    warn_at_bounds(world, main["targets"].set_index("place")["target_r"])
    row = main["optima"]
    if for_all and (row["welfare_loss_pct"] > row["baseline_welfare_loss_pct"] + 1e-6).all():
        warn(f"No target allowed is as good as '{world.settings.baseline_name}'.")
