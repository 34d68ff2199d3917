"""Run every policy of a scenario in a calibrated world."""

from dataclasses import dataclass
from functools import reduce

from epinomics.models.world.calibration import QUICKLY_REFITTED, Calibration
from epinomics.models.world.calibration.quick import refitted_quickly
from epinomics.models.world.dynamics.days import INFECTIOUS, Trajectory
from epinomics.models.world.dynamics.losses import Losses, losses_of, per_person
from epinomics.models.world.dynamics.rules import decided
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import Plan, plans_for
from epinomics.models.world.settings import Settings
from epinomics.scenario.outputs import Outcomes
from epinomics.support.arrays import Floats


@dataclass(frozen=True)
class WorldOutcomes(Outcomes):
    """`deaths` are those that would be reported."""

    all_deaths: float | None = None


@dataclass(frozen=True, eq=False)
class PolicyRun:
    """One policy's plan and all that follows from it. `outcomes` are over all places."""

    written: Plan
    plan: Plan  # With any rule decided.
    trajectory: Trajectory
    daily: Floats  # (day, DAILY_ROWS, place)
    losses: Losses
    outcomes: WorldOutcomes


@dataclass(frozen=True, eq=False)
class Simulation:
    """Every policy's run, by name. `solver` holds the world and its resolved settings."""

    calibration: Calibration
    solver: TrajectorySolver
    runs: dict[str, PolicyRun]


def simulate(settings: Settings, calibration: Calibration) -> Simulation:
    """Run the policies in `settings`, which may differ from the calibration's."""
    context = calibration.context
    if settings == context.given:
        world, plans = calibration.world(context.settings), context.plans
    else:
        world = calibration.world(*context.varied(settings))
        plans = plans_for(world.settings, context.observations)
    solver = calibration.solver.for_world(world)
    if settings.uncertainty.refit == "quick" and any(
        reduce(getattr, key.split("."), settings) != reduce(getattr, key.split("."), context.given)
        for key in QUICKLY_REFITTED
    ):
        solver = solver.for_world(refitted_quickly(solver, calibration.course))
    return Simulation(calibration, solver, run_policies(solver, plans))


def run_policies(solver: TrajectorySolver, plans: dict[str, Plan]) -> dict[str, PolicyRun]:
    """Each plan's run in the solver's world, by name."""
    return {name: run_policy(solver, plan) for name, plan in plans.items()}


def run_policy(solver: TrajectorySolver, written: Plan) -> PolicyRun:
    """Solve one plan, and add up what it costs."""
    plan = decided(solver, written)
    world, trajectory = solver.world, solver.solve(plan)
    daily, losses = solver.daily(plan, trajectory), losses_of(world, trajectory)
    lost = float(losses.gdp_loss_pct @ world.gdp) / 100
    outcomes = WorldOutcomes(
        infections=float(losses.infections.sum()),
        deaths=float(losses.deaths.sum()),
        peak_infected=float((daily[:, INFECTIOUS] @ world.observations.population).max()),
        income_loss_pct=per_person(world, losses.income_loss_pct),
        welfare_loss_pct=per_person(world, losses.welfare_loss_pct),
        gdp_loss_pct=100 * lost / float(world.gdp.sum()),
        gdp_loss=lost,
        all_deaths=float(losses.all_deaths.sum()),
    )
    return PolicyRun(written, plan, trajectory, daily, losses, outcomes)
