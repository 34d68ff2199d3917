"""A rule that switches on a signal becomes the levels that it would choose."""

import numpy as np

from epinomics.models.world.dynamics.days import DEAD, INFECTIONS, REPRODUCTION, replay
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import Plan
from epinomics.policy.triggers import Thresholds, heavy_days, signal_on
from epinomics.support.arrays import Flags, Floats, Integers
from epinomics.support.compiling import compiled

# A switch moves its period's employment, and so by a hair the signal that caused it. The two
# need not ever agree, so after this many equilibria the switches stand.
_MOST_EQUILIBRIA = 4


def _series(signal: str | None, daily: Floats, reported: Floats) -> Floats:
    """Shape (place, day)."""
    if signal == "r":
        return np.ascontiguousarray(daily[:, REPRODUCTION].T)
    so_far = daily[:, DEAD] * reported if signal == "deaths" else daily[:, INFECTIONS]
    week_ago = so_far[np.maximum(np.arange(len(daily)) - 7, 0)]
    return np.ascontiguousarray(1e5 * (so_far - week_ago).T)


@compiled
def _switch(
    series: Floats, thresholds: Thresholds, cells: Flags, first: int, heavy: Integers
) -> None:
    """Fill in `heavy`, the days for which each place has been so, from the day `first`."""
    for n in range(len(series)):
        for day in range(first, series.shape[1]):
            signal = signal_on(day, series[n], thresholds)
            so_far = heavy[day - 1, n] if day else 0
            heavy[day, n] = heavy_days(so_far, signal, thresholds) if cells[day, n] else 0


def decided(solver: TrajectorySolver, plan: Plan) -> Plan:
    """The plan with no rule left, since its levels hold the rule's choices in this world."""
    if plan.rule is None:
        return plan
    (rule, cells), coupled = plan.rule, solver.world.coupled
    light, heavy = np.maximum(plan.level, rule.light.level * cells), np.zeros(cells.shape, np.int64)
    plan = plan._replace(level=light.copy(), rule=None)
    trajectory, edges = solver.solve(plan), coupled.calendar.edges.tolist()
    daily = solver.daily(plan, trajectory)

    def settle(period: int) -> None:
        """Each pass puts right at least one more day, as no day depends on a later one."""
        first, stop = edges[period : period + 2]
        for _ in range(first, stop + 1):
            replay(coupled.epidemic, coupled.calendar, plan, trajectory, daily, period, period + 1)
            series = _series(rule.signal, daily[:stop], coupled.epidemic.reported)
            _switch(series, rule.thresholds, cells, first, heavy)
            levels = np.maximum(light, rule.heavy.level * (heavy > 0))
            if np.array_equal(levels, plan.level):
                return
            plan.level[:] = levels

    for period in range(edges.index(len(cells))):
        for _ in range(_MOST_EQUILIBRIA):
            before = plan.level.copy()
            settle(period)
            if np.array_equal(before, plan.level):
                break
            trajectory = solver.solve(plan, trajectory.unknowns)
        else:
            daily = solver.daily(plan, trajectory)
    return plan
