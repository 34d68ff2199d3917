"""Least squares on a panel, with errors that allow for correlation over time and across units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epinomics.errors import InputError
from epinomics.support.arrays import Floats, Integers
from epinomics.support.wording import count, listing

PANEL_ERRORS = ("classical", "newey_west", "driscoll_kraay")
ERRORS = (*PANEL_ERRORS, "white", "clustered")


@dataclass(frozen=True)
class Panel:
    """One row per unit and time. Units count from 0 with none skipped; times may have gaps."""

    y: Floats
    x: Floats
    names: Sequence[str]
    unit: Integers
    time: Integers
    fixed_effects: bool

    @property
    def effect(self) -> Integers:
        """Which intercept each row has, shape (row,)."""
        return self.unit if self.fixed_effects else np.zeros_like(self.unit)

    def means(self, values: Floats) -> Floats:
        """Each column's mean over the rows of each intercept, shape (intercept, column)."""
        sizes = np.bincount(self.effect)
        sums = [np.bincount(self.effect, column) for column in values.T]
        return np.array(sums).reshape(-1, len(sizes)).T / sizes[:, None]

    def within(self, values: Floats) -> Floats:
        """Each value less the mean for its intercept, shape (row, column)."""
        return np.asarray(values - self.means(values)[self.effect])


@dataclass(frozen=True)
class Regression:
    """`estimates` and each kind of `errors` hold the regressors' first, then the intercepts'."""

    estimates: Floats
    errors: dict[str, Floats]
    residuals: Floats
    r_squared: float


def regress(
    panel: Panel, instruments: Floats | None = None, *, averaged: bool = False
) -> Regression:
    """Pooled or fixed-effects least squares, in two stages if there are `instruments`.

    Newey and West's errors allow for serial correlation within a unit, and Driscoll and Kraay's
    for correlation across units as well. Both use Bartlett's kernel over int(T ** (1 / 3)) periods,
    with no small-sample correction. White's, and those clustered by unit, have Stata's.
    `instruments` must include the regressors that stand for themselves. If `averaged`, Driscoll
    and Kraay's take each period's mean over the units present as if all were, in place of its sum.
    """
    x, y = _identified(panel), panel.within(panel.y[:, None])[:, 0]
    observed = x
    if instruments is not None:
        within = panel.within(instruments)
        x = within @ np.linalg.lstsq(within, x, rcond=None)[0]
    size = np.linalg.norm(x, axis=0)  # Covariates come in any unit, dollars of GDP included.
    bread = np.linalg.inv((x / size).T @ (x / size)) / np.outer(size, size)
    coefficients = np.linalg.lstsq(x / size, y, rcond=None)[0] / size
    residuals, means, sizes = (
        y - observed @ coefficients,
        panel.means(panel.x),
        np.bincount(panel.effect),
    )
    intercepts = panel.means(panel.y[:, None])[:, 0] - means @ coefficients
    variance = residuals @ residuals / (len(y) - len(coefficients) - len(sizes))

    # Each row's influence on the coefficients, and last on the mean residual of its intercept.
    time = panel.time - panel.time.min()
    influence = np.zeros((panel.unit.max() + 1, time.max() + 1, len(coefficients) + 1))
    row_weights = np.column_stack([x @ bread, 1 / sizes[panel.effect]])
    influence[panel.unit, time] = row_weights * residuals[:, None]
    total, level = influence[:, :, :-1].sum(axis=0), influence[:, :, -1]
    level = level if panel.fixed_effects else level.sum(axis=0, keepdims=True)
    by_time = np.hstack([total, level.T - total @ means.T])[None]
    if averaged:
        by_time *= len(influence) / np.maximum(np.bincount(time), 1)[:, None]
    periods = np.array([len(np.unique(time))])

    def variances(covariance: Floats, mean_variance: Floats, cross: Floats | float) -> Floats:
        """The variances of the coefficients and then of the intercepts."""
        spread = np.einsum("gk,kl,gl->g", means, covariance, means)
        return np.concatenate(
            [np.diag(covariance), mean_variance + spread - 2 * (cross * means).sum(axis=1)]
        )

    def within_units(left: Floats, right: Floats) -> Floats:
        by_unit = np.einsum("utk,utl->ukl", left, right)
        by_intercept = by_unit if panel.fixed_effects else by_unit.sum(axis=0, keepdims=True)
        return variances(
            by_unit[:, :-1, :-1].sum(axis=0), by_intercept[:, -1, -1], by_intercept[:, -1, :-1]
        )

    rows, units, sums = len(y), len(influence), influence.sum(axis=1, keepdims=True)
    cluster_correction = (
        units / (units - 1) * (rows - 1) / (rows - len(coefficients) - 1) if units > 1 else np.nan
    )
    variances_by_kind = (
        variances(variance * bread, variance / sizes, 0.0),
        within_units(influence, _smoothed(influence, np.bincount(panel.unit))),
        (by_time * _smoothed(by_time, periods)).sum(axis=(0, 1)),
        within_units(influence, influence) * rows / (rows - len(coefficients) - len(sizes)),
        within_units(sums, sums) * cluster_correction,
    )
    return Regression(
        np.concatenate([coefficients, intercepts]),
        {
            kind: np.sqrt(np.maximum(v, 0))
            for kind, v in zip(ERRORS, variances_by_kind, strict=True)
        },
        residuals,
        1 - float(residuals @ residuals) / max(float(panel.y.var()) * len(y), 1e-300),
    )


def _smoothed(series: Floats, lengths: Integers) -> Floats:
    """Bartlett's kernel along the second axis, with a bandwidth for each entry of the first."""
    # Floating point makes this 6 at 343, as in the published tables that it reproduces.
    bandwidth = np.array([int(float(length) ** (1 / 3)) for length in lengths])[:, None, None]
    out = series.copy()
    for lag in range(1, bandwidth.max() + 1):
        weight = np.maximum(1 - lag / (bandwidth + 1), 0)
        out[:, lag:] += weight * series[:, :-lag]
        out[:, :-lag] += weight * series[:, lag:]
    return out


def _identified(panel: Panel) -> Floats:
    """The regressors less their means, or an error that names those that cannot be told apart."""
    needed = panel.x.shape[1] + len(np.bincount(panel.effect)) + 1
    if len(panel.y) < needed:
        raise InputError(
            f"Too little data: {count(len(panel.y), 'row')}, where at least {needed} are needed. "
            "Use more dates, or fewer covariates."
        )
    x = panel.within(panel.x)
    size = np.linalg.norm(x, axis=0)
    if (flat := size <= 1e-9 * np.linalg.norm(panel.x, axis=0)).any():
        where = "within any place" if panel.fixed_effects else "in the sample"
        raise InputError(
            f"{listing(repr(str(n)) for n in np.array(panel.names)[flat])}: no variation {where}, "
            "so it is collinear with the intercept. Leave it out, or use dates on which it changes."
        )
    _, strengths, directions = np.linalg.svd(x / size, full_matrices=False)
    if (tangled := (np.abs(directions[strengths < 1e-6]) > 1e-3).any(axis=0)).any():
        raise InputError(
            f"{listing(repr(str(n)) for n in np.array(panel.names)[tangled])} are collinear: one "
            "is a combination of the others. Leave one out."
        )
    return x


def threshold_profile(panel: Panel, variable: Floats, grid: Floats) -> Floats:
    """The sum of squared residuals with the regressor `variable > t` added, for each t in `grid`.

    It is NaN where that regressor is collinear with the rest. The others are partialled out once,
    so the whole ascending grid costs about as much as one regression.
    """
    basis = np.linalg.qr(_identified(panel))[0]
    y = panel.within(panel.y[:, None])[:, 0]
    y = y - basis @ (basis.T @ y)
    passed, sizes = np.searchsorted(grid, variable), np.bincount(panel.effect)

    def above(weights: Floats | None, group: Integers | int = 0, groups: int = 1) -> Floats:
        cells = np.bincount(passed * groups + group, weights, (len(grid) + 1) * groups)
        return np.asarray(cells.reshape(-1, groups)[::-1].cumsum(axis=0)[::-1][1:])

    counts = above(None, panel.effect, len(sizes))
    unexplained = (counts - counts**2 / sizes).sum(axis=1)
    unexplained = unexplained - sum(above(column)[:, 0] ** 2 for column in basis.T)
    usable = unexplained > 1e-6
    return np.where(usable, y @ y - above(y)[:, 0] ** 2 / np.where(usable, unexplained, 1), np.nan)
