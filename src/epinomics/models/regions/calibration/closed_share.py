"""The share of closed sectors that a restriction stops, fitted to quarterly GDP."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval

from epinomics.models.regions.context.gdp import RecordedGdp
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.threads import in_threads

# Losses are nearly linear in the share, so a parabola through three runs stands in for the rest.
_RUNS = (0.1, 0.5, 0.9)
# At 1 a region could be left with no work at all.
_TRIED = np.arange(991) / 1000


@dataclass(frozen=True)
class ShareFit:
    """`held_out` is each area's loss at the share that fits the others. Shape (quarter, area)."""

    share: float
    held_out: Floats


def fit_closed_share(gdp: RecordedGdp, real_income: Callable[[float], Floats]) -> ShareFit:
    """Least squares over areas and quarters. `real_income` runs the model at a share."""
    runs = in_threads("Fitting GDP", lambda n: real_income(_RUNS[n]), len(_RUNS))
    losses = np.array([gdp.by_quarter(100 - 100 * run).ravel() for run in runs])
    tried = polyval(_TRIED, polyfit(_RUNS, losses, 2)).T.reshape(-1, *gdp.losses.shape)
    squares = np.nansum((tried - gdp.losses.to_numpy()) ** 2, axis=1)  # Shape (share, area).
    total = squares.sum(axis=1, keepdims=True)
    best, without = total.argmin(), (total - squares).argmin(axis=0)
    if best in (0, len(_TRIED) - 1):
        advice = (
            "GDP fell by more than restrictions.sectors can explain. Name more sectors"
            if best
            else "GDP fell by less than trade costs alone explain. Lower "
            "restrictions.trade_cost_factor"
        )
        warn(
            f"The fitted share closed is at its limit of {_TRIED[best]:g}: {advice}, or check that "
            "'growth_pct' is in percent on the quarter before."
        )
    held_out = tried[without, :, np.arange(len(without))].T
    alone = gdp.losses.notna().any().sum() < 2
    return ShareFit(float(_TRIED[best]), np.where(alone, np.nan, held_out))
