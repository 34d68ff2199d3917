"""A refit in milliseconds: the waves that keep deaths as they were fitted, under other settings.

Infections are pinned to those that give the fitted deaths at the new fatality rate. One run then
shows what each day's transmission must have been. What other policies would have done depends only
on how they differ from the measures observed, so the shared terms need not be fitted again.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epinomics.models.world.dynamics.assembly import World, assemble
from epinomics.models.world.dynamics.days import ABROAD, DEAD, INFECTIONS, INFECTIOUS, REPRODUCTION
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import prevalence_met
from epinomics.models.world.policies import observed_plan
from epinomics.support.arrays import Floats, ratio
from epinomics.support.compiling import on_arrays
from epinomics.support.messages import warn
from epinomics.support.wording import listing

_TRACE = 1e-100  # Of transmission: it infects nobody, but shows what all of it would do.
_MOST_CHANGE, _TOLERATED = 20.0, 0.05


class Course(NamedTuple):
    """The epidemic under the measures observed, as shares of the people."""

    infections: Floats  # (day, place)
    deaths: Floats  # (place,): by the last day
    fatality_rate: float


def _as_fitted(world: World) -> World:
    disease = world.settings.disease.model_copy(update={"r0_scale": 1.0})
    settings = world.settings.model_copy(update={"disease": disease})
    return assemble(settings, world.observations, world.base, world.fit)


def observed_course(solver: TrajectorySolver) -> Course:
    """What every quick refit keeps to."""
    world = _as_fitted(solver.world)
    solver, plan = solver.for_world(world), observed_plan(world.settings, world.observations)
    daily = solver.daily(plan, solver.solve(plan))[: len(plan.level)]
    new = np.diff(daily[:, INFECTIONS], axis=0)
    infections = np.vstack([new, new[-1:]]) * (world.coupled.epidemic.waves > 0)
    return Course(infections, daily[-1, DEAD], world.settings.disease.fatality_rate)


def refitted_quickly(solver: TrajectorySolver, course: Course) -> World:
    """The solver's world with new waves and first infections, wherever it has waves."""
    world = _as_fitted(solver.world)
    epidemic, fit = world.coupled.epidemic, world.fit.epidemic
    plan, moves = observed_plan(world.settings, world.observations), fit.has_waves
    given = epidemic.imports if len(epidemic.imports) else 0.0
    fewer = course.fatality_rate / (world.settings.disease.fatality_rate or np.inf) or 1.0
    scale = np.where(moves, fewer, 1.0)

    def pinned() -> TrajectorySolver:
        return solver.for_world(
            world.with_epidemic(
                waves=epidemic.waves * np.where(moves, _TRACE, 1),
                imports=np.where(moves, course.infections * scale, given),
                seed=np.minimum(epidemic.seed * scale, 0.5),
            )
        )

    trajectory = pinned().solve(plan)
    daily = pinned().daily(plan, trajectory)[: len(plan.level)]
    # Full hospitals and vaccines also move the share who die.
    scale = scale * np.where(moves, ratio(course.deaths, daily[-1, DEAD], 1.0), 1.0)
    daily = pinned().daily(plan, trajectory)[: len(plan.level)]
    if (
        off := moves & (np.abs(daily[-1, DEAD] - course.deaths) > _TOLERATED * course.deaths)
    ).any():
        warn(
            "Too few people are left to infect for the fitted deaths in "
            f"{listing(np.array(world.observations.places)[off])}. Raise the least fatality rate."
        )
    met = on_arrays(prevalence_met)(
        daily[:, INFECTIOUS], daily[:, ABROAD], epidemic.travelling, plan.open_borders
    )
    unchanged = daily[:, REPRODUCTION] / _TRACE * met / world.settings.disease.infectious_days
    change = ratio(course.infections * scale - given, unchanged, 1.0)
    change = np.where(moves & (unchanged > 0), change.clip(1 / _MOST_CHANGE, _MOST_CHANGE), 1.0)
    fit = replace(fit, waves=fit.waves * change, seed=np.minimum(fit.seed * scale, 0.5))
    return assemble(
        solver.world.settings, world.observations, world.base, replace(world.fit, epidemic=fit)
    )
