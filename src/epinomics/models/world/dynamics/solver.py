"""Solve a world's whole history under one plan."""

from functools import cached_property

import numpy as np

from epinomics.economy.trade.system import PRICES, condition_names, empty_markets, no_shocks
from epinomics.errors import SolverError
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import (
    DAILY_ROWS,
    EXPOSURE,
    HEALTHY,
    SICK,
    WORK_LOST,
    Trajectory,
    blank_trajectory,
    replay,
)
from epinomics.models.world.dynamics.periods import Coupled, period_residuals, solve_periods
from epinomics.models.world.equations import effort, labour_force
from epinomics.models.world.policies import Plan
from epinomics.numerics.quasi_newton import MOST_UNKNOWNS, Inverse, inverse_jacobian
from epinomics.numerics.roots import Residuals, find_root
from epinomics.support.arrays import Floats
from epinomics.support.compiling import on_arrays
from epinomics.support.wording import count

_MOST_FAST_STEPS = 80


class TrajectorySolver:
    """Solves any number of plans for one world. `safe_periods` counts the fallbacks."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.safe_periods = 0
        self._shape = (PRICES + 2 * len(world.economy.sectors) + 1, len(world.economy.places))
        self._periods = len(world.coupled.calendar.edges) - 1
        small = self._shape[0] * self._shape[1] <= MOST_UNKNOWNS
        self.compiled = small and world.settings.solver.method == "compiled"

    def for_world(self, world: World) -> "TrajectorySolver":
        """A solver for other settings in the same base year, which reuses this one's Jacobian."""
        solver = TrajectorySolver(world)
        shared = self.world.base is world.base and world.settings.economy.trade
        if shared and self.compiled and solver.compiled:
            solver._inverse, solver.compiled = self._inverse, self.compiled
        return solver

    def solve(
        self, plan: Plan, guess: Floats | None = None, tolerances: Floats | None = None
    ) -> Trajectory:
        """The trajectory, or a `SolverError` that names the period, the condition and the place.

        `guess` is a similar one's `unknowns`, and `tolerances` by period replace the scenario's.
        """
        return self._solve(self.world.coupled, plan, self._blank(), guess, tolerances)

    def economy_for(
        self, plan: Plan, sums: Floats, guess: Floats, tolerance: float | None = None
    ) -> Trajectory:
        """The equilibria for these `sums` of people and lost work, with no epidemic run."""
        tolerances = None if tolerance is None else np.full(self._periods, tolerance)
        held, trajectory = self.world.coupled._replace(held=True), self._blank()._replace(sums=sums)
        return self._solve(held, plan, trajectory, guess, tolerances)

    def _solve(
        self,
        coupled: Coupled,
        plan: Plan,
        trajectory: Trajectory,
        guess: Floats | None,
        tolerances: Floats | None,
    ) -> Trajectory:
        if not self.world.settings.economy.trade:
            return self._solve_closed(coupled, plan, trajectory)
        solver, inverse, warm = self.world.settings.solver, self._inverse, guess is not None
        steps = min(solver.max_iterations, _MOST_FAST_STEPS) if self.compiled else 0
        tolerances = np.full(self._periods, solver.tolerance) if tolerances is None else tolerances
        if guess is not None:
            trajectory.unknowns[:] = guess
        period = 0
        while True:
            period = solve_periods(
                coupled, plan, trajectory, period, inverse, tolerances, steps, warm
            )
            if period == self._periods:
                return trajectory
            self._solve_safely(coupled, plan, trajectory, period, tolerances[period])

    def daily(self, plan: Plan, trajectory: Trajectory) -> Floats:
        """Every simulated day of a solved trajectory, shape (day, DAILY_ROWS, place)."""
        daily = np.empty((len(self.world.dates) - 1, DAILY_ROWS, self._shape[1]))
        coupled = self.world.coupled
        replay(coupled.epidemic, coupled.calendar, plan, trajectory, daily, 0, self._periods)
        return daily

    def _blank(self) -> Trajectory:
        return blank_trajectory(self._periods, self._shape)

    def _conditions(
        self, coupled: Coupled, plan: Plan, trajectory: Trajectory, period: int, share: float
    ) -> Residuals:
        shocks, markets = no_shocks(coupled.system), empty_markets(coupled.system)

        def conditions(x: Floats) -> Floats:
            out = np.empty_like(x)
            trajectory.unknowns[period] = x
            period_residuals(coupled, plan, trajectory, period, share, shocks, markets, out)
            return out

        return conditions

    @cached_property
    def _inverse(self) -> Inverse:
        """Taken in the steady state of a world that had no epidemic, which is the base year."""
        if not self.compiled:
            return np.zeros((0, 0), dtype=np.float32)
        no_days = np.zeros((0, self._shape[1]))
        nothing = Plan(
            level=no_days,
            target=no_days,
            support=np.zeros(self._shape[1]),
            open_borders=no_days,
            vaccinated=no_days,
        )
        conditions = self._conditions(
            self.world.coupled, nothing, self._blank(), self._periods - 1, 0.0
        )
        try:
            return inverse_jacobian(conditions, np.zeros(self._shape))
        except np.linalg.LinAlgError:  # A place with no trade has no price level to find.
            self.compiled = False
            return np.zeros((self._shape[0] * self._shape[1],) * 2, dtype=np.float32)

    def _solve_safely(
        self, coupled: Coupled, plan: Plan, trajectory: Trajectory, period: int, tolerance: float
    ) -> None:
        solver = self.world.settings.solver
        root = find_root(
            lambda share: self._conditions(coupled, plan, trajectory, period, share),
            np.zeros(self._shape),
            tolerance / 2,
            solver.max_iterations,
        )
        if not root.converged:
            self._refuse_standstill(trajectory, period)
            names = [*condition_names(self.world.economy.sectors), "the share of on-site work"]
            raise SolverError(
                f"No equilibrium {self._when(period)} after {count(root.iterations, 'iteration')}: "
                f"{root.worst(names, self.world.economy.places)}. Raise solver.max_iterations, "
                'or try milder containment or economy.deficits = "zero".'
            )
        trajectory.unknowns[period] = root.x
        trajectory.steps[period] += root.iterations
        self.safe_periods += 1

    def _solve_closed(self, coupled: Coupled, plan: Plan, trajectory: Trajectory) -> Trajectory:
        """Autarky needs no solver. Nobody can borrow abroad, so there is no income support."""
        world, shares = self.world, self.world.closed_shares
        epidemic, on_site = coupled.epidemic, coupled.on_site
        exposure = (on_site * shares).sum(axis=0) / shares.sum(axis=0)
        trajectory.unknowns[:, EXPOSURE] = exposure - epidemic.exposure
        if not coupled.held:
            no_days = trajectory.states[:0]
            replay(epidemic, coupled.calendar, plan, trajectory, no_days, 0, self._periods)
        means = trajectory.sums / world.period_days[:, None]
        labour = on_arrays(labour_force)(
            means[:, HEALTHY], means[:, SICK], epidemic.sick_productivity
        )
        work = labour[:, None] * on_arrays(effort)(means[:, WORK_LOST, None], on_site)
        real_income = (np.where(shares == 0, 1, work.clip(min=0)) ** shares).prod(axis=1)
        trajectory.real_wage[:] = real_income / labour
        trajectory.other_income[:] = real_income * (world.income - world.wages)
        return trajectory

    def _refuse_standstill(self, trajectory: Trajectory, period: int) -> None:
        coupled, economy = self.world.coupled, self.world.economy
        lost = trajectory.sums[period, WORK_LOST] / self.world.period_days[period]
        stopped = on_arrays(effort)(lost, coupled.on_site) <= 0
        idle = np.argwhere(stopped & (economy.labour_shares != 0))
        if len(idle):
            j, n = idle[0]
            sector, place = economy.sectors[j], economy.places[n]
            raise SolverError(
                f"No equilibrium {self._when(period)}: a total lockdown leaves nobody working in "
                f"'{sector}' in '{place}', so its cost is infinite. Use a stringency below 1, or "
                "give the sector some work_from_home."
            )

    def _when(self, period: int) -> str:
        first = self.world.dates[self.world.coupled.calendar.edges[period]]
        return f"for the period from {first:%Y-%m-%d}"
