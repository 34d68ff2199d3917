"""One place's cheap loss: its whole epidemic, with the rest of the world as prices."""

import numpy as np

from epinomics.models.world.dynamics.adjoint import run_back
from epinomics.models.world.dynamics.days import (
    ABROAD,
    DAILY_ROWS,
    INFECTIOUS,
    WORK_LOST,
    Calendar,
    Epidemic,
    Trajectory,
    blank_trajectory,
    replay,
)
from epinomics.models.world.equations import effort
from epinomics.models.world.optimization.paths.prices import Linearised, Prices
from epinomics.models.world.policies import Plan
from epinomics.support.arrays import Floats, Integers
from epinomics.support.compiling import compiled

_LEAST = 1e-300


@compiled
def end_penalty(infectious: float, allowed: float, weight: float) -> tuple[float, float]:
    """The penalty on ending with more illness than is allowed, and its derivative."""
    excess = max(np.log((infectious + _LEAST) / (allowed + _LEAST)), 0.0)
    return weight * excess**2, 2 * weight * excess / (infectious + _LEAST)


@compiled
def _work_loss(
    lost: float, on_site: Floats, shares: Floats, aversion: float
) -> tuple[float, float]:
    """The utility lost with this share of on-site work, as under autarky, and its derivative."""
    log_output, slope = 0.0, 0.0
    for j in range(len(shares)):
        done = max(effort(lost, on_site[j]), 1e-9)
        log_output += shares[j] * np.log(done)
        slope += shares[j] * on_site[j] / done
    bend = 1 - aversion
    value = np.expm1(bend * log_output) / bend if bend else log_output
    return -value, slope * np.exp(bend * log_output)


@compiled
def _loss_and_gradient(
    path: Floats,
    steps: Integers,
    epidemic: Epidemic,
    calendar: Calendar,
    plan: Plan,
    run: Trajectory,
    prices: tuple[Floats, Floats],
    work: tuple[Floats, Floats, float],
    ending: tuple[float, float],
) -> tuple[float, Floats]:
    days, onset = len(plan.level), len(plan.level) - len(steps)
    for day in range(onset, days):
        plan.level[day, 0] = path[steps[day - onset]]
    daily = np.empty((len(calendar.discount) - 1, DAILY_ROWS, 1))
    replay(epidemic, calendar, plan, run, daily, 0, len(run.sums))
    on_sums, on_infectious = prices[0].copy(), prices[1].copy()
    loss, ill = end_penalty(daily[days - 1, INFECTIOUS, 0], *ending)
    for day in range(days):
        loss += on_infectious[day, 0] * daily[day, INFECTIOUS, 0]
    on_infectious[-1, 0] += ill
    for period in range(len(run.sums)):
        length = calendar.edges[period + 1] - calendar.edges[period]
        for row in range(run.sums.shape[1]):
            value = run.sums[period, row, 0]
            if row == WORK_LOST:
                value, slope = _work_loss(value / length, *work)
                on_sums[period, row, 0] *= slope / length
            loss += prices[0][period, row, 0] * value
    slopes = run_back(epidemic, calendar, plan, run.unknowns, daily, on_sums, on_infectious)
    gradient = np.zeros(len(path))
    for day in range(onset, days):
        gradient[steps[day - onset]] += slopes.level[day, 0]
    return loss, gradient


class Alone:
    """A function of the place's path, whose slope at the current one is that of the full model.

    `steps` has the path's step for each day from onset. `ending` is the share infectious that is
    allowed on the last day, and the weight of the penalty beyond it.
    """

    def __init__(
        self,
        around: Linearised,
        prices: Prices,
        place: int,
        steps: Integers,
        ending: tuple[float, float],
    ) -> None:
        world, trajectory, coupled = around.world, around.trajectory, around.world.coupled

        def own(values: object) -> object:
            return values[..., [place]].copy() if isinstance(values, np.ndarray) else values

        abroad = around.daily[: len(around.plan.level), ABROAD]
        whole = coupled.epidemic._replace(abroad=abroad, contacts=coupled.epidemic.contacts[:0])
        self.epidemic, self.plan = (
            Epidemic._make(map(own, whole)),
            Plan._make(map(own, around.plan)),
        )
        self.run = blank_trajectory(len(trajectory.sums), (1, 1))
        self.run.unknowns[:] = trajectory.unknowns[:, -1:, [place]]
        consumption = world.consumption[place]
        self.work = (
            coupled.on_site[:, place].copy(),
            world.closed_shares[:, place].copy(),
            float(world.settings.welfare.risk_aversion * consumption / (1 + consumption)),
        )
        on_sums, days = prices.sums[..., [place]].copy(), world.period_days[:, 0]
        lost = trajectory.sums[:, WORK_LOST, place] / days
        slopes = np.array([_work_loss(share, *self.work)[1] for share in lost])
        on_sums[:, WORK_LOST, 0] *= days / np.maximum(slopes, _LEAST)
        self.prices = on_sums, prices.exports[:, [place]].copy()
        self.steps, self.calendar, self.ending = steps, coupled.calendar, ending

    def __call__(self, path: Floats) -> tuple[float, Floats]:
        return _loss_and_gradient(
            path,
            self.steps,
            self.epidemic,
            self.calendar,
            self.plan,
            self.run,
            self.prices,
            self.work,
            self.ending,
        )
