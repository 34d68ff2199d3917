"""The best path of containment: find it, save it as targets for R, and see how it holds up."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epinomics.errors import SolverError
from epinomics.models.world.calibration import Calibration
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.losses import losses_of, world_weights
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.observations.optional_tables import read_paths
from epinomics.models.world.optimization.cases import SHORTEN, other_worlds
from epinomics.models.world.optimization.chooser import Chooser, Optimum
from epinomics.models.world.optimization.paths.doubts import report_exploits
from epinomics.models.world.optimization.paths.game import Steps
from epinomics.models.world.optimization.saving import as_targets, with_optima
from epinomics.models.world.optimization.tables import in_gdp, warn_at_bounds
from epinomics.models.world.optimization.targets import Targets
from epinomics.models.world.outputs.run import policies_output
from epinomics.models.world.policies import Plan, plans_for
from epinomics.models.world.simulation import Simulation, run_policies
from epinomics.policy.paths import BestPaths
from epinomics.scenario.outputs import Output
from epinomics.support.messages import warn

HIGHER_R0 = 1.1


def best_paths(calibration: Calibration, chooser: Chooser, goal: str) -> Output:
    """The baseline, the paths and the best constant targets as policies, with the evidence."""
    targets, world, cooperative = chooser.targets, chooser.targets.world, goal == "planner"
    if world.settings.optimize.place is None:
        constant = chooser.nash(world, cooperative=cooperative)
    else:
        constant = chooser.planner(world, for_all=cooperative)
    steps = Steps(targets, constant.targets, cooperative)
    warn_at_bounds(
        world, pd.Series(constant.targets, world.observations.places).iloc[steps.players]
    )
    best = steps.solve(steps.holding(constant.targets), certify=True)
    plan = steps.plan(best.paths)
    report_exploits(steps, plan)

    output, saved_plan = _saved(calibration, steps, plan, constant, goal)
    plans = {
        "path": plan,
        "constant": targets.plan(constant.targets),
        "no penalties": _repeated("without penalties", steps.without_penalties(), best),
        "other goal": _repeated(
            "for the other goal", replace(steps, cooperative=not cooperative), best
        ),
    }
    tables = {
        "path": _path_table(steps, best, plans["constant"]),
        "certificate": pd.DataFrame(best.certificates),
        "higher_r0": _higher_r0(
            calibration,
            targets,
            {"targets": saved_plan, "levels": plan, "constant": plans["constant"]},
        ),
        "path_cases": _cases(calibration, steps, best),
    }
    tables["certificate"].insert(0, "place", np.array(world.observations.places)[steps.players])
    optimum = _summary(goal, steps, best, plans) | {"policy": list(output.summary["policies"])[1]}
    if optimum["gain_over_constant_pct"] < -100 * world.settings.optimize.tolerance:
        warn(
            "The path loses more welfare than the best constant targets, whose stringency changes "
            "daily and pays no penalties. Lower optimize.step_days or optimize.change_cost."
        )
    return replace(
        output, summary=output.summary | {"optimum": optimum}, tables=output.tables | tables
    )


def _repeated(how: str, steps: Steps, best: BestPaths) -> Plan:
    """Another search from the best paths, to the nearest local optimum."""
    try:
        return steps.plan(steps.solve(best.paths).paths)
    except SolverError as error:
        raise SolverError(f"In the search {how}: {error}") from None


def _saved(
    calibration: Calibration, steps: Steps, plan: Plan, constant: Optimum, goal: str
) -> tuple[Output, Plan]:
    """The run of the scenario that is saved, and the plan that its table of targets gives."""
    world, solver = steps.targets.world, steps.targets.solver
    observations, name = world.observations, "optimum"
    while name in observations.paths:
        name = f"new-{name}"
    rows = as_targets(name, world, steps.players, solver.daily(plan, solver.solve(plan)))
    table = pd.concat([calibration.context.tables.get("paths"), rows], ignore_index=True)
    table.attrs = {}
    paths = read_paths({"paths": table}, observations.places, observations.days)
    saved = with_optima(
        world, {"nash" if goal == "nash" else "optimum": name, "constant": constant}
    )
    world = replace(world, settings=saved, observations=replace(observations, paths=paths))
    solver = calibration.solver.for_world(world)
    runs = run_policies(solver, plans_for(saved, world.observations))
    output = policies_output(Simulation(calibration, solver, runs))
    output = replace(output, scenarios={"optimum": saved}, inputs={"paths": table})
    return output, list(runs.values())[1].plan


def _outcomes(solver: TrajectorySolver, plan: Plan, targets: Targets) -> dict[str, float]:
    """Over the places that play, but for the world's welfare."""
    world, playing = solver.world, targets.playing
    losses, weights = losses_of(world, solver.solve(plan)), world_weights(world)
    return {
        "deaths": float(losses.deaths @ playing),
        **in_gdp(world, losses, playing),
        "welfare_loss_pct": float(np.average(losses.welfare_loss_pct, weights=weights * playing)),
        "world_welfare_loss_pct": float(weights @ losses.welfare_loss_pct),
    }


def _summary(goal: str, steps: Steps, best: BestPaths, plans: dict[str, Plan]) -> dict[str, Any]:
    targets, world = steps.targets, steps.targets.world
    losses = pd.DataFrame({k: _outcomes(targets.solver, x, targets) for k, x in plans.items()})
    own, in_all = losses.loc["welfare_loss_pct"], losses.loc["world_welfare_loss_pct"]
    # What one place does for the world is a share of its own loss, as in the certificate.
    cared = in_all / (world_weights(world) @ targets.playing) if steps.cooperative else own
    gains = 100 * (cared["constant"] - cared) / own["constant"]
    planner, nash = ("path", "other goal")[:: 1 if steps.cooperative else -1]
    worst = int(np.argmax([certificate.largest_gain for certificate in best.certificates]))
    baseline = _outcomes(targets.solver, targets.baseline, targets)["welfare_loss_pct"]
    return {
        "goal": goal,
        "path": True,
        "scenario": "optimum.toml",
        "place": world.settings.optimize.place,
        "welfare_gain_pct": baseline - own["path"],
        "gain_over_constant_pct": gains["path"],
        "gain_without_penalties_pct": gains["no penalties"],
        "cooperation": {"planner": losses[planner].to_dict(), "nash": losses[nash].to_dict()},
        "certificate": {
            "verdict": "no better deviation found",
            "largest_gain": best.certificates[worst].largest_gain,
            "place": world.observations.places[steps.players[worst]],
            "tolerance": world.settings.optimize.tolerance,
            "rounds": best.rounds,
        },
    }


def _path_table(steps: Steps, best: BestPaths, constant: Plan) -> pd.DataFrame:
    """Each step's level, and the mean stringency in it under the other two policies."""
    observations = steps.targets.world.observations
    columns = zip(
        best.paths, steps.means(constant), steps.means(steps.targets.baseline), strict=True
    )
    parts = [
        pd.DataFrame(
            {
                "place": observations.places[n],
                "date": observations.days[-len(by_day) :][np.unique(by_day, return_index=True)[1]],
                **dict(zip(("level", "constant", "baseline"), levels, strict=True)),
            }
        )
        for n, by_day, levels in zip(steps.players, steps.by_day, columns, strict=True)
    ]
    return pd.concat(parts, ignore_index=True)


def _higher_r0(calibration: Calibration, targets: Targets, plans: dict[str, Plan]) -> pd.DataFrame:
    settings = targets.world.settings
    disease = settings.disease.model_copy(
        update={"r0_scale": HIGHER_R0 * settings.disease.r0_scale}
    )
    worse = calibration.world(settings.model_copy(update={"disease": disease}))
    solvers = {1.0: targets.solver, HIGHER_R0: targets.solver.for_world(worse)}
    return pd.DataFrame(
        {"r0_scale": scale, "kept_to": name, **_outcomes(solver, plan, targets)}
        for scale, solver in solvers.items()
        for name, plan in (plans | {"baseline": targets.baseline}).items()
    )


def _cases(calibration: Calibration, steps: Steps, best: BestPaths) -> pd.DataFrame:
    """The search again in each other world. The first row is the scenario's own."""

    def row(name: str, there: World, targets: Targets, plan: Plan) -> dict[str, Any]:
        before = _outcomes(targets.solver, targets.baseline, targets)
        people = there.observations.population * targets.playing
        return {
            "case": name,
            "value_of_life": there.reference_value_of_life,
            "effectiveness": there.coupled.epidemic.effectiveness,
            "mean_stringency": np.average(plan.level.mean(axis=0), weights=people),
            **_outcomes(targets.solver, plan, targets),
            **{f"baseline_{key}": value for key, value in before.items()},
        }

    world = steps.targets.world
    rows = [row("benchmark", world, steps.targets, steps.plan(best.paths))]
    for name, _, there in other_worlds(world, calibration):
        targets = Targets(steps.targets.solver.for_world(there), world.settings.optimize.place)
        try:
            plan = _repeated(f"for '{name}'", replace(steps, targets=targets), best)
        except SolverError as error:
            raise SolverError(f"{error} {SHORTEN}") from None
        rows.append(row(name, there, targets, plan))
    return pd.DataFrame(rows)
