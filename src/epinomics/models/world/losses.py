"""What a path costs each place, against no epidemic."""

from dataclasses import dataclass

import numpy as np

from epinomics.economy.welfare import utility
from epinomics.errors import SolverError
from epinomics.models.world import coupling
from epinomics.models.world.calibration import World
from epinomics.models.world.coupling import Path
from epinomics.support.arrays import Floats


@dataclass(frozen=True)
class Losses:
    """By place, but `real_income` by period and place. Losses are over an infinite horizon."""

    infections: Floats
    deaths: Floats
    income_loss_pct: Floats
    welfare_loss_pct: Floats
    real_income: Floats  # As a share of what it is with no epidemic.


def measure(world: World, path: Path) -> Losses:
    """Eq. 14, and the same with no risk aversion, which is the present value of real income."""
    healthy, sick = _relative_consumption(world, path)
    days = np.diff(world.coupled.calendar.edges)[:, None]
    sums, population = path.sums, world.observed.population
    return Losses(
        path.states[-1, coupling.INFECTIONS] * population,
        path.states[-1, coupling.DEAD] * population,
        _loss_pct(world, path, healthy, sick, 0.0),
        _loss_pct(world, path, healthy, sick, world.settings.welfare.risk_aversion),
        (sums[:, coupling.HEALTHY] * healthy + sums[:, coupling.SICK] * sick) / days,
    )


def per_person(world: World, values: Floats) -> float:
    """The mean over places, weighted by population."""
    return float(np.average(values, weights=world.observed.population))


def _relative_consumption(world: World, path: Path) -> tuple[Floats, Floats]:
    """What a healthy and a sick person consume in each period, with 1 for no epidemic."""
    days = np.diff(world.coupled.calendar.edges)[:, None]
    alive = (path.sums[:, coupling.HEALTHY] + path.sums[:, coupling.SICK]) / days
    wage = path.real_wage * (world.wages / world.income)
    other = path.other_income / (alive * world.income)
    return wage + other, world.coupled.epidemic.sick_productivity * wage + other


def _loss_pct(
    world: World, path: Path, healthy: Floats, sick: Floats, risk_aversion: float
) -> Floats:
    level = world.consumption
    if not (payable := (level * sick > -1).all(axis=0)).all():
        raise SolverError(
            f"Welfare is undefined in '{world.observed.places[payable.argmin()]}': the sick there "
            'would have a negative income. Try economy.deficits = "zero".'
        )
    lived = path.sums[:, coupling.HEALTHY_DISCOUNTED] * utility(level * healthy, risk_aversion)
    lived += path.sums[:, coupling.SICK_DISCOUNTED] * utility(level * sick, risk_aversion)
    unharmed = world.coupled.calendar.discount.sum() * utility(level, risk_aversion)
    return np.asarray(100 * (1 - lived.sum(axis=0) / unharmed))
