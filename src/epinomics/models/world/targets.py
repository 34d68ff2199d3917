"""The world as a function of each place's target for the reproduction number (section 4.2)."""

from bisect import bisect, insort
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from epinomics.errors import SolverError
from epinomics.models.world.coupling import Path
from epinomics.models.world.paths import PathSolver
from epinomics.models.world.policies import Plan, make_plan
from epinomics.models.world.settings import Measure
from epinomics.support.arrays import Floats


class Targets:
    """Paths for any targets. With `only`, all other places keep to the baseline policy."""

    def __init__(self, solver: PathSolver, only: str | None = None) -> None:
        self.solver, self.world = solver, solver.world
        settings, observed = self.world.settings, self.world.observed
        name = settings.baseline_name
        policy = settings.policies[name]
        self.baseline = make_plan(name, policy, settings.economy, observed)
        zero = policy.model_copy(update={"containment": [Measure(target_r=0)]})
        everywhere = make_plan(name, zero, settings.economy, observed)
        self.playing = np.array([only in (None, place) for place in observed.places])
        self._zero = everywhere._replace(
            level=np.where(self.playing, everywhere.level, self.baseline.level),
            target=np.where(self.playing, everywhere.target, self.baseline.target),
        )
        self._remembered = lru_cache(maxsize=8)(self._solve_exactly)

    def plan(self, targets: Floats) -> Plan:
        """Eq. 17 in every place that plays."""
        return self._zero._replace(target=self._zero.target + targets * self.playing)

    def path(self, targets: Floats) -> Path:
        """Solved from scratch, exactly as `run` would."""
        return self._remembered(targets.tobytes())

    def _solve_exactly(self, targets: bytes) -> Path:
        return self.solver.solve(self.plan(np.frombuffer(targets)))

    def along(
        self, targets: Floats, movers: np.ndarray, tolerance: float | None = None
    ) -> Callable[[float], Path]:
        """Paths as the `movers` change their common target. Each starts from its neighbours."""
        start = float(targets[movers][0])
        solved, known = {start: self.path(targets)}, [start]

        def path(target: float) -> Path:
            if target not in solved:
                position = bisect(known, target)
                first = int(np.clip(position - 1, 0, max(len(known) - 2, 0)))
                guess = _interpolate({t: solved[t] for t in known[first : first + 2]}, target)
                try:
                    plan = self.plan(np.where(movers, target, targets))
                    solved[target] = self.solver.solve(plan, guess, tolerance)
                except SolverError as error:
                    raise SolverError(
                        f"While trying a target of {target:g}: {error} Or narrow optimize.bounds."
                    ) from None
                insort(known, target)
            return solved[target]

        return path


def _interpolate(paths: dict[float, Path], target: float) -> Floats:
    (low, below), (high, above) = min(paths.items()), max(paths.items())
    weight = np.clip((target - low) / (high - low), -2, 3) if high > low else 0.0
    return np.asarray(below.unknowns + weight * (above.unknowns - below.unknowns))
