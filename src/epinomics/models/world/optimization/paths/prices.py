"""What a place's lost work, lost workers and exported infections cost, around one trajectory.

The economy is linearised by finite differences, so trade needs no adjoint of its own.
"""

from typing import NamedTuple

import numpy as np

from epinomics.models.world.dynamics.adjoint import run_back
from epinomics.models.world.dynamics.days import (
    EXPOSURE,
    HEALTHY,
    SICK,
    SUM_ROWS,
    WORK_LOST,
    Trajectory,
)
from epinomics.models.world.dynamics.losses import lived_utility, relative_consumption
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import Plan
from epinomics.support.arrays import Floats
from epinomics.support.threads import in_threads

_STEP, _TOLERANCE = 1e-5, 1e-11
# The epidemic moves employment, which moves the epidemic. A pass leaves a few hundredths of that.
_MOST_PASSES, _SETTLED = 8, 1e-5
_CAUSES = (WORK_LOST, HEALTHY)


class Prices(NamedTuple):
    """Derivatives of one loss, with all that follows through the economy and other places."""

    sums: Floats  # (period, SUM_ROWS, place)
    exports: Floats  # (day, place): of the share infectious, through other places alone


class Linearised:
    """The whole model's first-order response to each place's sums. There is no income support."""

    def __init__(self, solver: TrajectorySolver, plan: Plan, trajectory: Trajectory) -> None:
        self.world, self.plan, self.trajectory = solver.world, plan, trajectory
        self.daily = solver.daily(plan, trajectory)
        places, days = len(self.world.spared), self.world.period_days
        base = solver.economy_for(plan, trajectory.sums, trajectory.unknowns, _TOLERANCE)
        self._direct = np.stack([self._with_row(base, row) for row in range(SUM_ROWS)], axis=1)
        before = self._losses(base)

        def response(column: int) -> Floats:
            sums = base.sums.copy()
            sums[:, _CAUSES[column // places], column % places] += _STEP * days[:, 0]
            moved = solver.economy_for(plan, sums, base.unknowns, _TOLERANCE)
            exposure = (moved.unknowns - base.unknowns)[:, EXPOSURE]
            losses = self._losses(moved._replace(sums=base.sums)) - before
            return np.asarray(np.array([losses, exposure]) / (_STEP * days))

        columns = in_threads("Measuring responses", response, 2 * places)
        # Each has shape (period, cause and place, place that is affected).
        self._on_loss, self._on_exposure = np.array(columns).transpose(1, 2, 0, 3).copy()

    def _losses(self, trajectory: Trajectory) -> Floats:
        """Each period's part in each place's welfare loss, but for a constant."""
        lived = lived_utility(self.world, trajectory, *relative_consumption(self.world, trajectory))
        return np.asarray(-100 * lived / self.world.unharmed_utility)

    def _with_row(self, base: Trajectory, row: int) -> Floats:
        """How a place's loss follows a row of its own sums, at the same wages and rents."""
        step = _STEP * self.world.period_days[..., None] * (np.arange(SUM_ROWS) == row)[:, None]
        up, down = (self._losses(base._replace(sums=base.sums + x)) for x in (step, -step))
        return np.asarray((up - down) / (2 * step[:, row]))

    def prices(self, cares: Floats, on_last_day: Floats) -> Prices:
        """For the sum by `cares` of places' welfare losses and prices on illness at the end."""
        coupled, places = self.world.coupled, len(cares)
        epidemic, on_exposure = coupled.epidemic, np.zeros((len(self._direct), places))
        own, through_prices = self._direct * cares, self._on_loss @ cares
        unknowns, on_infectious = self.trajectory.unknowns, np.zeros(self.plan.level.shape)
        on_infectious[-1] = cares * on_last_day
        for _ in range(_MOST_PASSES):
            economy = through_prices + (self._on_exposure @ on_exposure[..., None])[..., 0]
            sums = own.copy()
            sums[:, WORK_LOST] += economy[:, :places]
            sums[:, HEALTHY] += economy[:, places:]
            sums[:, SICK] += economy[:, places:] * epidemic.sick_productivity
            slopes = run_back(
                epidemic, coupled.calendar, self.plan, unknowns, self.daily, sums, on_infectious
            )
            change, on_exposure = np.abs(slopes.exposure - on_exposure).max(), slopes.exposure
            if change <= _SETTLED * np.abs(on_exposure).max():
                break
        contacts = epidemic.contacts if len(epidemic.contacts) else np.zeros((places, places))
        return Prices(sums, slopes.abroad @ contacts.T)
