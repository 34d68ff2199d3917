"""A robust non-linear fit in which groups share some parameters and each has its own too.

The errors are Student's t, and the priors normal. Each Gauss-Newton step eliminates the groups'
own parameters, so its time grows in line with their number.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epinomics.support.arrays import Flags, Floats

_DEGREES_OF_FREEDOM = 4.0
_HALVINGS = 12


class Point(NamedTuple):
    """Parameters, or anything with their shape."""

    shared: Floats  # (parameter,)
    own: Floats  # (group, parameter)


class Prior(NamedTuple):
    """Equal bounds hold a parameter fixed. Every group has the same `precision`."""

    mean: Point
    precision: Point  # Both are square matrices.
    low: Point
    high: Point

    def clip(self, point: Point) -> Point:
        """The nearest point within the bounds."""
        return Point(*map(np.clip, point, self.low, self.high))


class Step(NamedTuple):
    """Where a step led, the log posterior that it gained, and the shared standard errors."""

    point: Point
    gain: float
    errors: Floats


def _loss(errors: Floats, point: Point, prior: Prior) -> float:
    shared, own = (x - mean for x, mean in zip(point, prior.mean, strict=True))
    penalty = shared @ prior.precision.shared @ shared + (own @ prior.precision.own * own).sum()
    misfit = (_DEGREES_OF_FREEDOM + 1) * np.log1p(errors**2 / _DEGREES_OF_FREEDOM).sum()
    return float(misfit + penalty) / 2


def _free(x: Floats, gradient: Floats, low: Floats, high: Floats) -> Flags:
    """A parameter that presses against its bound sits a step out."""
    return np.asarray(~((x <= low) & (gradient >= 0) | (x >= high) & (gradient <= 0)))


def improve(
    errors_at: Callable[[Point], Floats], point: Point, errors: Floats, slopes: Point, prior: Prior
) -> Step:
    """One step, halved until it helps.

    `errors` are in units of their scale, with shape (group, observation). `slopes` are their
    derivatives at `point`, each with shape (group, parameter, observation).
    """
    weights = (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + errors**2)
    scores, own_gradient = (np.einsum("gko,go->gk", s, weights * errors) for s in slopes)
    gradient = scores.sum(axis=0) + prior.precision.shared @ (point.shared - prior.mean.shared)
    own_gradient += (point.own - prior.mean.own) @ prior.precision.own
    free, own_free = map(_free, point, (gradient, own_gradient), prior.low, prior.high)

    def among(matrix: Floats, kept: Flags) -> Floats:
        return np.where(kept[..., None] & kept[..., None, :], matrix, np.eye(kept.shape[-1]))

    shared_t, own_t = ((s * weights[:, None]).transpose(0, 2, 1) for s in slopes)
    own_curvature = among(slopes.own @ own_t + prior.precision.own, own_free)
    cross = slopes.own @ shared_t * own_free[..., None]
    solved = np.linalg.solve(own_curvature, np.dstack([cross, own_gradient * own_free]))
    eliminated = cross.transpose(0, 2, 1) @ solved
    curvature = (slopes.shared @ shared_t - eliminated[..., :-1]).sum(axis=0)
    covariance = np.linalg.inv(among(curvature + prior.precision.shared, free))
    shared = -covariance @ ((gradient - eliminated[..., -1].sum(axis=0)) * free)
    own = -solved[..., -1] - solved[..., :-1] @ shared

    # Clustered by group, unless that gives less, as it does with few groups.
    influence = (scores - eliminated[..., -1]) * free @ covariance
    spread = np.sqrt(np.maximum((influence**2).sum(axis=0), covariance.diagonal()))
    spread = np.where(free, spread, np.nan)
    before = _loss(errors, point, prior)
    for length in 0.5 ** np.arange(_HALVINGS):
        trial = prior.clip(Point(point.shared + length * shared, point.own + length * own))
        if (gain := before - _loss(errors_at(trial), trial, prior)) > 0:
            return Step(trial, gain, spread)
    return Step(point, 0.0, spread)
