"""Many small non-linear least-squares problems, solved side by side.

SciPy solves one problem per call, and the calls cost more than the arithmetic when there are
hundreds of problems with two parameters each.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epinomics.support.arrays import Flags, Floats, Integers

BatchResiduals = Callable[[Floats, Integers], Floats]


@dataclass(frozen=True)
class BatchFit:
    """The best `parameters` (problem, parameter) and their `sum_of_squares` (problem,)."""

    parameters: Floats
    sum_of_squares: Floats
    converged: Flags


def fit_batch(
    residuals: BatchResiduals,
    start: Floats,
    lower: Floats,
    upper: Floats,
    max_iterations: int = 400,
) -> BatchFit:
    """Levenberg-Marquardt within bounds. Equal bounds hold a parameter fixed.

    `residuals(parameters, problems)` gives a row of residuals for each numbered problem.
    Parameters should be of order one, as logarithms are.
    """
    x = np.clip(start, lower, upper)
    live = np.arange(len(x))
    gaps = residuals(x, live)
    loss = np.einsum("po,po->p", gaps, gaps)
    damping = np.full(len(x), 1e-3)
    for _ in range(max_iterations):
        if not len(live):
            break
        here, low, high = x[live], lower[live], upper[live]
        step = _step(residuals, here, live, gaps[live], damping[live], low, high)
        trial = np.clip(here + step, low, high)
        trial_gaps = residuals(trial, live)
        trial_loss = np.einsum("po,po->p", trial_gaps, trial_gaps)
        better = trial_loss < loss[live]
        won = live[better]
        x[won], gaps[won], loss[won] = trial[better], trial_gaps[better], trial_loss[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.25, 6.0), 1e-12)
        live = live[~(np.abs(trial - here).max(axis=1) < 1e-8)]
    return BatchFit(x, loss, ~np.isin(np.arange(len(x)), live))


def _step(
    residuals: BatchResiduals,
    x: Floats,
    problems: Integers,
    gaps: Floats,
    damping: Floats,
    lower: Floats,
    upper: Floats,
) -> Floats:
    identity = np.eye(x.shape[1])
    slopes = np.stack([residuals(x + 1e-7 * unit, problems) - gaps for unit in identity], 1) / 1e-7
    gradient = np.einsum("pko,po->pk", slopes, gaps)
    # A parameter that presses against its bound sits this step out.
    free = ~(((x <= lower) & (gradient >= 0)) | ((x >= upper) & (gradient <= 0)))
    curvature = np.einsum("pko,plo->pkl", slopes, slopes) * free[:, :, None] * free[:, None, :]
    diagonal = np.einsum("pkk->pk", curvature)
    ridge = np.where(diagonal > 0, damping[:, None] * diagonal, 1.0)
    system = curvature + ridge[:, :, None] * identity
    return np.asarray(-np.linalg.solve(system, (gradient * free)[:, :, None])[:, :, 0])
