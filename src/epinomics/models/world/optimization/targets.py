"""The world as a function of each place's target for the reproduction number (section 4.2)."""

import math
from bisect import bisect, insort
from functools import lru_cache

import numpy as np

from epinomics.errors import SolverError
from epinomics.models.world.dynamics.days import CONTAINED, Trajectory
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import Plan, from_onset, make_plan
from epinomics.support.arrays import Flags, Floats


class Targets:
    """Trajectories for any targets. With `only`, all other places keep to the baseline policy."""

    def __init__(self, solver: TrajectorySolver, only: str | None = None) -> None:
        self.solver, self.world = solver, solver.world
        settings, observations = self.world.settings, self.world.observations
        self.baseline = make_plan(settings.baseline_name, settings, observations)
        self.playing = np.array([only in (None, place) for place in observations.places])
        level, target = from_onset(0.0, observations)
        self._zero = self.baseline._replace(
            level=np.ascontiguousarray(np.where(self.playing, level, self.baseline.level)),
            target=np.ascontiguousarray(np.where(self.playing, target, self.baseline.target)),
        )
        self._remembered = lru_cache(maxsize=8)(self._solve_exactly)

    def plan(self, targets: Floats) -> Plan:
        """Eq. 17 in every place that plays."""
        return self._zero._replace(target=self._zero.target + targets * self.playing)

    def trajectory(self, targets: Floats) -> Trajectory:
        """The trajectory at these targets, solved from scratch exactly as `run` would."""
        return self._remembered(targets.tobytes())

    def _solve_exactly(self, targets: bytes) -> Trajectory:
        return self.solver.solve(self.plan(np.frombuffer(targets)))


class Line:
    """The trajectory at any common target of the `movers`, solved from its neighbours.

    `tolerance` is the error allowed in present values, so a short period may have a larger one.
    """

    def __init__(
        self, game: Targets, targets: Floats, movers: Flags, tolerance: float | None = None
    ) -> None:
        self._game, self._targets, self._movers = game, targets, movers
        weights = game.world.period_weights / game.world.period_weights.sum()
        self._by_period = None if tolerance is None else tolerance / np.maximum(weights, 0.1)
        start = float(targets[movers][0])
        self._solved, self._known = {start: game.trajectory(targets)}, [start]
        # With no containment from onset, any higher target gives the same trajectory.
        self._uncontained, self._before = np.inf, game.plan(targets).level[:, movers].sum()

    def __call__(self, target: float) -> Trajectory:
        target = min(target, self._uncontained)
        if target not in self._solved:
            position = bisect(self._known, target)
            nearby = self._known[max(position - 3, 0) : position + 3]
            nearest = sorted(nearby, key=lambda other: abs(other - target))[:3]
            guess = _interpolate({other: self._solved[other] for other in nearest}, target)
            try:
                plan = self._game.plan(np.where(self._movers, target, self._targets))
                trajectory = self._game.solver.solve(plan, guess, self._by_period)
            except SolverError as error:
                raise SolverError(
                    f"While trying a target of {target:g}: {error} Or narrow optimize.bounds."
                ) from None
            insort(self._known, target)
            self._solved[target] = trajectory
            if trajectory.sums[:, CONTAINED, self._movers].sum() <= self._before + 1e-9:
                self._uncontained = target
        return self._solved[target]


def _interpolate(trajectories: dict[float, Trajectory], target: float) -> Floats:
    """Unknowns on the polynomial through these, nearest first; of lower degree if it swings."""
    while True:
        weights = [
            math.prod((target - other) / (node - other) for other in trajectories if other != node)
            for node in trajectories
        ]
        if max(map(abs, weights)) <= 5:
            pairs = zip(weights, trajectories.values(), strict=True)
            return np.asarray(sum(weight * trajectory.unknowns for weight, trajectory in pairs))
        trajectories.popitem()
