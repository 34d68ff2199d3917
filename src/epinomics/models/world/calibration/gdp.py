"""The pass-through from stringency to lost work, fitted to observed GDP."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epinomics.economy.trend import quarter_weights
from epinomics.errors import SolverError
from epinomics.models.world.context.gdp_sample import gdp_sample
from epinomics.models.world.dynamics.assembly import World, assemble
from epinomics.models.world.dynamics.days import Trajectory
from epinomics.models.world.dynamics.losses import real_income
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import PassThrough
from epinomics.models.world.policies import observed_plan
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.support.messages import progress, warn

# The rate at first and in the end, and the half-life in hundreds of days.
_START, _LOWEST, _LONGEST = (0.4, 0.1, 1.0), (0.0, 0.0, 0.1), 20.0


def _highest_rate(settings: Settings) -> float:
    """Activity falls by less than half, so its rate may pass 1. Lost work is capped instead."""
    return 3.0 if settings.costs_activity else 1.0


def income_by_quarter(world: World, trajectory: Trajectory) -> pd.DataFrame:
    """Real income in percent against no epidemic, by observed quarter and place."""
    edges = world.coupled.calendar.edges
    quarters, weights = quarter_weights(world.dates[edges[:-2]], np.diff(edges)[:-1])
    change = 100 * weights @ (real_income(world, trajectory)[:-1] - 1)
    return pd.DataFrame(change, quarters, list(world.observations.places)).loc[
        world.observations.gdp.index
    ]


def fit_pass_through(solver: TrajectorySolver) -> PassThrough:
    """Least squares through the whole trade model, under the measures observed."""
    from scipy.optimize import least_squares

    world = solver.world
    settings, observations = world.settings, world.observations
    sample, plan = (
        gdp_sample(settings.containment, observations),
        observed_plan(settings, observations),
    )
    known, guess = sample.notna().to_numpy(), None

    def cost(x: Floats) -> PassThrough:
        return PassThrough(float(x[0]), float(x[1]), 100 * float(x[2]))

    def residuals(x: Floats) -> Floats:
        nonlocal guess
        trial = assemble(settings, observations, world.base, replace(world.fit, cost=cost(x - 1)))
        trajectory = solver.for_world(trial).solve(plan, guess)
        guess = trajectory.unknowns
        advance(1)
        return np.asarray(
            (income_by_quarter(trial, trajectory)[sample.columns] - sample).to_numpy()[known]
        )

    with progress("Fitting the cost of containment", None) as advance:
        # Shifted by one, so that relative steps stay clear of the solver's error near zero.
        solution = least_squares(
            residuals,
            np.add(_START, 1),
            bounds=(np.add(_LOWEST, 1), np.add([_highest_rate(settings)] * 2 + [_LONGEST], 1)),
            diff_step=[1e-5] * 3,
            ftol=1e-7,
        )
    if not solution.success:
        raise SolverError(
            'The fit to GDP did not converge. Set containment.pass_through = "built-in".'
        )
    return cost(solution.x - 1)


def report_doubts(cost: PassThrough, settings: Settings) -> None:
    """A rate at its limit means that the table `gdp` is not what the model takes it for."""
    if max(cost.first, cost.lasting) > 0.999 * (limit := _highest_rate(settings)):
        warn(
            f"The fitted pass-through is at its limit of {limit:g}: containment alone may not "
            "explain the fall in GDP. Check that 'growth_pct' is on the quarter before, and not "
            "annualised."
        )
    if max(cost.first, cost.lasting) < 0.01:
        warn(
            "The fitted pass-through is close to 0, which makes containment free. Check that "
            "'growth_pct' is in percent, so that 1.5 means 1.5%."
        )
