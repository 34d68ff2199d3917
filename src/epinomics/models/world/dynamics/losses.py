"""What a trajectory costs each place, against no epidemic."""

from dataclasses import dataclass

import numpy as np

from epinomics.economy.trade.system import cost_of_living
from epinomics.economy.welfare import DAYS_IN_YEAR, utility
from epinomics.errors import SolverError
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import (
    DEAD,
    HEALTHY,
    HEALTHY_DISCOUNTED,
    INFECTIONS,
    SICK,
    SICK_DISCOUNTED,
    Trajectory,
)
from epinomics.support.arrays import Floats


@dataclass(frozen=True)
class Losses:
    """What the epidemic and its containment cost each place, over an infinite horizon."""

    infections: Floats  # (place,): people, with reinfections
    deaths: Floats  # (place,): people, as they would be reported
    all_deaths: Floats  # (place,): people
    gdp_loss_pct: Floats  # (place,): over the timeline alone, of one year's GDP
    income_loss_pct: Floats  # (place,): of the present value of real income
    welfare_loss_pct: Floats  # (place,): of discounted utility
    real_income: Floats  # (period, place): as a share of what it is with no epidemic


def losses_of(world: World, trajectory: Trajectory) -> Losses:
    """Each place's losses. That of income is eq. 14 with no risk aversion."""
    healthy, sick = relative_consumption(world, trajectory)
    calendar, sums, population = (
        world.coupled.calendar,
        trajectory.sums,
        world.observations.population,
    )
    earned = sums[:, HEALTHY_DISCOUNTED] * healthy + sums[:, SICK_DISCOUNTED] * sick
    return Losses(
        infections=trajectory.states[-1, INFECTIONS] * population,
        deaths=trajectory.states[-1, DEAD] * population * world.coupled.epidemic.reported,
        all_deaths=trajectory.states[-1, DEAD] * population,
        gdp_loss_pct=gdp_loss_pct(world, trajectory),
        income_loss_pct=100 * (1 - earned.sum(axis=0) / calendar.discount.sum()),
        welfare_loss_pct=welfare_loss_pct(world, trajectory),
        real_income=real_income(world, trajectory),
    )


def real_income(world: World, trajectory: Trajectory) -> Floats:
    """Real income as a share of what it is with no epidemic. Shape (period, place)."""
    (healthy, sick), sums = relative_consumption(world, trajectory), trajectory.sums
    earned = sums[:, HEALTHY] * healthy + sums[:, SICK] * sick
    return np.asarray(earned / world.period_days)


def gdp_loss_pct(world: World, trajectory: Trajectory) -> Floats:
    """Real income lost over the timeline, net of borrowing, over a year's. Shape (place,)."""
    coupled, borrowing = world.coupled, trajectory.borrowing
    earned = real_income(world, trajectory)
    if borrowing.any():
        net = borrowing - np.outer(borrowing.sum(axis=1), coupled.lenders)
        prices = np.array([cost_of_living(coupled.system, x) for x in trajectory.unknowns])
        earned = earned - net / prices / world.income
    during = coupled.calendar.edges[:-1] < len(world.observations.days)
    return np.asarray(100 * (world.period_days * (1 - earned))[during].sum(axis=0) / DAYS_IN_YEAR)


def welfare_loss_pct(world: World, trajectory: Trajectory) -> Floats:
    """Each place's loss of discounted utility against no epidemic, in percent (eq. 14).

    Shape (place,).
    """
    healthy, sick = relative_consumption(world, trajectory)
    if (world.consumption * sick).min() <= -1:
        place = world.observations.places[(world.consumption * sick).min(axis=0).argmin()]
        raise SolverError(
            f"Welfare is undefined in '{place}': the sick there would have a negative income. "
            'Try economy.deficits = "zero".'
        )
    lived = lived_utility(world, trajectory, healthy, sick).sum(axis=0)
    return np.asarray(100 * (1 - lived / world.unharmed_utility))


def per_person(world: World, values: Floats) -> float:
    """The mean over places, weighted by population."""
    return float(np.average(values, weights=world.observations.population))


def world_weights(world: World) -> Floats:
    """Each place's share of world welfare (eq. 15) with no epidemic. Shape (place,)."""
    welfare = world.observations.population * world.unharmed_utility
    return np.asarray(welfare / welfare.sum())


def relative_consumption(world: World, trajectory: Trajectory) -> tuple[Floats, Floats]:
    """What a healthy and a sick person consume, with 1 for no epidemic. Shape (period, place)."""
    alive = (trajectory.sums[:, HEALTHY] + trajectory.sums[:, SICK]) / world.period_days
    wage = trajectory.real_wage * (world.wages / world.income)
    other = trajectory.other_income / (alive * world.income)
    return wage + other, world.coupled.epidemic.sick_productivity * wage + other


def lived_utility(world: World, trajectory: Trajectory, healthy: Floats, sick: Floats) -> Floats:
    """Discounted utility per person of the first day's population. Shape (period, place)."""
    level, risk_aversion = world.consumption, world.settings.welfare.risk_aversion
    lived = trajectory.sums[:, HEALTHY_DISCOUNTED] * utility(level * healthy, risk_aversion)
    return lived + trajectory.sums[:, SICK_DISCOUNTED] * utility(level * sick, risk_aversion)
