"""One period's epidemic and equilibrium as a single set of conditions, compiled.

A period is circular. Employment shares set how many people meet at work, that sets infections
and the containment that a target calls for, and those set the period's labour. So the unknowns
are the trade system's, plus a last row for exposure: the share of workers who must be on site.
"""

from typing import NamedTuple

import numpy as np

from epinomics.economy.trade.system import (
    RENT,
    WAGE,
    Markets,
    Shocks,
    System,
    empty_markets,
    log_price_index,
    no_shocks,
    residuals,
)
from epinomics.models.world.dynamics.days import (
    EXPOSURE,
    HEALTHY,
    SICK,
    WORK_LOST,
    Calendar,
    Epidemic,
    Trajectory,
    run_days,
)
from epinomics.models.world.equations import effort, labour_force
from epinomics.models.world.policies import Plan
from epinomics.numerics.quasi_newton import Inverse, largest, new_mixer, take_step
from epinomics.support.arrays import Floats
from epinomics.support.compiling import compiled


class Coupled(NamedTuple):
    """Everything about a world that no policy changes."""

    system: System
    epidemic: Epidemic
    calendar: Calendar
    on_site: Floats  # (sector, place): the share of jobs that cannot be done at home
    lenders: Floats  # (place,): who funds income support, as shares
    held: bool = False  # Whether to solve the economy alone, for the trajectory's sums as they are.


@compiled
def _labour_shocks(
    world: Coupled, trajectory: Trajectory, period: int, share: float, shocks: Shocks
) -> None:
    """Fill `shocks` with the period's mean labour force (eq. 6) and its mean effort (eq. 3)."""
    sums, labour_shares = trajectory.sums[period], world.system.labour_shares
    days = world.calendar.edges[period + 1] - world.calendar.edges[period]
    for n in range(len(world.lenders)):
        labour = labour_force(sums[HEALTHY, n], sums[SICK, n], world.epidemic.sick_productivity)
        shocks.log_labour[n] = share * np.log(labour / days)
        work_lost = sums[WORK_LOST, n] / days
        for j in range(len(labour_shares)):
            shocks.log_cost[j, n] = 0.0
            if work_lost > 0 and labour_shares[j, n] != 0:
                work = effort(work_lost, world.on_site[j, n])
                shocks.log_cost[j, n] = -share * labour_shares[j, n] * np.log(work)


@compiled
def _income_support(
    world: Coupled, plan: Plan, trajectory: Trajectory, period: int, x: Floats, shocks: Shocks
) -> None:
    """Borrow against lost real wages, then repay for ever (eqs. B.1 to B.4)."""
    borrowing, total = trajectory.borrowing[period], 0.0
    for n in range(len(borrowing)):
        borrowing[n] = 0.0
        if plan.support[n] > 0 and world.calendar.edges[period] < len(plan.level):
            shortfall = np.exp(log_price_index(world.system, x, n)) - np.exp(x[WAGE, n])
            workers = world.system.labour_income[n] * np.exp(shocks.log_labour[n])
            borrowing[n] = plan.support[n] * max(shortfall, 0.0) * workers
        elif plan.support[n] > 0:
            for earlier in range(period):
                borrowing[n] -= world.calendar.annuity[earlier] * trajectory.borrowing[earlier, n]
        total += borrowing[n]
    for n in range(len(borrowing)):
        shocks.transfers[n] = borrowing[n] - world.lenders[n] * total


@compiled
def period_residuals(
    world: Coupled,
    plan: Plan,
    trajectory: Trajectory,
    period: int,
    share: float,
    shocks: Shocks,
    markets: Markets,
    out: Floats,
) -> None:
    """Fill `out` with the residuals at the period's unknowns, under `share` of its labour shock."""
    x, system = trajectory.unknowns[period], world.system
    no_days = trajectory.states[:0]
    if not world.held:
        run_days(world.epidemic, world.calendar, plan, trajectory, period, no_days)
    _labour_shocks(world, trajectory, period, share, shocks)
    _income_support(world, plan, trajectory, period, x, shocks)
    residuals(system, shocks, x, markets, out)
    for n in range(len(world.lenders)):
        on_site = 0.0
        for j in range(len(world.on_site)):
            on_site += world.on_site[j, n] * system.labour_shares[j, n] * markets.output[j, n]
        exposure = world.epidemic.exposure[n] + x[EXPOSURE, n]
        out[EXPOSURE, n] = on_site / markets.labour_demand[n] - exposure


@compiled
def _close_period(
    system: System, trajectory: Trajectory, period: int, markets: Markets, worst: float
) -> None:
    x, demand, supply = trajectory.unknowns[period], 0.0, 0.0
    for n in range(len(markets.income)):
        price = np.exp(log_price_index(system, x, n))
        trajectory.real_wage[period, n] = np.exp(x[WAGE, n]) / price
        trajectory.other_income[period, n] = (markets.income[n] - markets.wage_bill[n]) / price
        demand += markets.labour_demand[n] + markets.capital_demand[n]
        supply += markets.wage_bill[n] + system.capital_income[n] * np.exp(x[RENT, n])
    trajectory.worst_residual[period] = worst
    trajectory.walras_error[period] = abs(demand / supply - 1)


@compiled
def solve_periods(
    world: Coupled,
    plan: Plan,
    trajectory: Trajectory,
    first: int,
    inverse: Inverse,
    tolerances: Floats,
    max_steps: int,
    warm: bool,
) -> int:
    """Solve from period `first` on. Return the period that fails, or the number of periods.

    A `warm` trajectory holds a guess for every period. Otherwise each starts from the one before.
    """
    shocks, markets = no_shocks(world.system), empty_markets(world.system)
    out = np.empty(trajectory.unknowns.shape[1:])
    flat_residuals, mixer = out.reshape(out.size), new_mixer(out.size)
    flat = trajectory.unknowns.reshape((len(trajectory.sums), out.size))
    for period in range(first, len(flat)):
        if period > first and not warm:
            for i in range(out.size):
                flat[period, i] = flat[period - 1, i]
        mixer.used[0] = -1
        for step in range(max_steps + 1):
            period_residuals(world, plan, trajectory, period, 1.0, shocks, markets, out)
            worst = largest(flat_residuals)
            if worst <= tolerances[period]:
                _close_period(world.system, trajectory, period, markets, worst)
                break
            if step == max_steps or worst == np.inf:
                return period
            take_step(inverse, flat[period], flat_residuals, mixer)
            trajectory.steps[period] += 1
    return len(flat)
