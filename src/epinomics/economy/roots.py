"""The safe solver: Newton-Krylov steps, with the shock brought in gradually where they stall.

It needs no Jacobian matrix, so it scales to thousands of unknowns, and it assumes nothing about
how far the answer lies from the start.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from epinomics.support.arrays import Floats

Residuals = Callable[[Floats], Floats]

_SMALLEST_STRIDE = 1 / 512
_STEPS_PER_STRIDE = 25


@dataclass(frozen=True)
class Root:
    """Where a search ended. `residuals` are those of the full problem at `x`."""

    x: Floats
    residuals: Floats
    iterations: int
    converged: bool

    def worst(self, conditions: Sequence[str], places: Sequence[str]) -> str:
        """The largest residual and where it lies, for unknowns of shape (condition, place)."""
        size = np.nan_to_num(np.abs(self.residuals), nan=np.inf, posinf=np.inf)
        row, place = divmod(int(size.argmax()), size.shape[1])
        where = f"{conditions[row]} in '{places[place]}'"
        if np.isinf(size[row, place]):
            return f"the worst residual is infinite, for {where}, which would have to be negative"
        return f"the worst residual is {size[row, place]:.2g}, for {where}"


def find_root(
    problem: Callable[[float], Residuals], start: Floats, tolerance: float, max_iterations: int
) -> Root:
    """Solve `problem(1)`, where `problem(share)` applies that share of the shock.

    `start` must solve `problem(0)`, or nearly so. `max_iterations` counts all Newton steps.
    """
    x, last, reached, stride, iterations = start, start, 0.0, 1.0, 0
    with np.errstate(all="ignore"):
        while reached < 1 and iterations < max_iterations and stride >= _SMALLEST_STRIDE:
            share = min(1.0, reached + stride)
            limit = min(_STEPS_PER_STRIDE, max_iterations - iterations)
            wanted = tolerance if share == 1 else max(tolerance, 1e-5)
            last, steps, solved = _newton(problem(share), x, wanted, limit)
            iterations += max(steps, 1)
            if solved:
                x, reached, stride = last, share, stride * 1.5
            else:
                stride = (share - reached) / 2
        return Root(last, problem(1.0)(last), iterations, reached == 1)


def _newton(
    residuals: Residuals, x: Floats, tolerance: float, limit: int
) -> tuple[Floats, int, bool]:
    gap = residuals(x)
    for steps in range(limit + 1):
        size = np.abs(gap).max()
        if size <= tolerance:
            return x, steps, True
        if steps == limit or not np.isfinite(size):
            break
        step = _direction(residuals, x, gap)
        for length in 0.5 ** np.arange(7):
            trial = residuals(x + length * step)
            if np.linalg.norm(trial) < (1 - 0.1 * length) * np.linalg.norm(gap):
                x, gap = x + length * step, trial
                break
        else:
            return x, steps + 1, False
    return x, steps, False


def _direction(residuals: Residuals, x: Floats, gap: Floats) -> Floats:
    """The Newton step, from GMRES on differences of the residuals."""
    from scipy.sparse.linalg import LinearOperator, gmres

    # A little damping keeps the step finite where a place barely trades and its price level is
    # all but undetermined. It vanishes with the residuals, so convergence stays fast.
    damping = 0.1 * min(float(np.abs(gap).max()), 0.01)

    def slope(direction: Floats) -> Floats:
        nudge = 1e-7 / max(float(np.abs(direction).max()), 1e-300)
        change = residuals(x + nudge * direction.reshape(x.shape)) - gap
        return np.nan_to_num(change.ravel() / nudge - damping * direction, posinf=0, neginf=0)

    jacobian = LinearOperator(shape=(x.size, x.size), matvec=slope, dtype=np.float64)
    step, _ = gmres(jacobian, -gap.ravel(), rtol=1e-3, restart=150, maxiter=2)
    return np.asarray(step).reshape(x.shape)
