"""Recover each place's R0 and first infections from its cumulative deaths."""

from dataclasses import dataclass

import numpy as np

from epinomics.epidemic.sird import Rates, next_day
from epinomics.estimation.least_squares import fit_batch
from epinomics.support.arrays import Flags, Floats, Integers, ratio
from epinomics.support.compiling import compiled
from epinomics.support.threads import in_threads

R0_RANGE = (0.1, 30.0)
SEED_RANGE = (1e-14, 0.5)
_GRID = (40, 12)
_STARTS = 4


@dataclass(frozen=True)
class DeathsFit:
    """One entry per place. Quality is measured from the day after the first infections.

    `seed` is the share of the population first infected. `nrmsd` is the root mean squared error
    over mean observed deaths. `deaths`, shape (place, day), is the fitted cumulative share.
    """

    r0: Floats
    seed: Floats
    r_squared: Floats
    nrmsd: Floats
    deaths: Floats
    converged: Flags


@compiled
def _errors(
    values: Floats,
    place: Integers,
    openness: Floats,
    seed_day: Integers,
    rates: Rates,
    observed: Floats,
) -> Floats:
    """Cumulative deaths less those `observed`, or 0 where none are, for each R0 and seed."""
    out = np.zeros((len(place), openness.shape[1]))
    state = np.zeros((len(place), 4))
    # Each day waits on the last, so several runs side by side keep the processor busy.
    for block in range(0, len(place), 8):
        for day in range(openness.shape[1]):
            for run in range(block, min(block + 8, len(place))):
                n = place[run]
                if day == seed_day[n]:
                    state[run, 0], state[run, 1] = 1 - values[run, 1], values[run, 1]
                if not np.isnan(observed[n, day]):
                    out[run, day] = state[run, 3] - observed[n, day]
                transmission = values[run, 0] * (rates.recovery + rates.death) * openness[n, day]
                state[run, 0], state[run, 1], state[run, 2], _, deaths = next_day(
                    state[run, 0], state[run, 1], state[run, 2], transmission, rates
                )
                state[run, 3] += deaths
    return out


def fit_deaths(
    observed: Floats, openness: Floats, seed_day: Integers, rates: Rates, r0: Floats, seed: Floats
) -> DeathsFit:
    """Least squares on cumulative deaths, from the best few points of a grid.

    The loss has several local minima, so one start is not enough.

    Parameters
    ----------
    observed : ndarray, shape (place, day)
        Cumulative deaths as a share of the population; NaN where unknown.
    openness : ndarray, shape (place, day)
        The share of contacts that containment leaves.
    seed_day : ndarray, shape (place,)
        The day of the first infections.
    r0, seed : ndarray, shape (place,)
        Values to hold fixed; NaN where they are to be fitted.
    """
    openness = np.ascontiguousarray(openness)
    counted = np.isfinite(observed) & (np.arange(observed.shape[1]) > seed_day[:, None])
    target = np.where(counted, observed, 0.0)
    given = np.column_stack([r0, seed])
    log_given = np.log(np.maximum(given, 1e-300))
    lower = np.where(np.isnan(given), np.log([R0_RANGE[0], SEED_RANGE[0]]), log_given)
    upper = np.where(np.isnan(given), np.log([R0_RANGE[1], SEED_RANGE[1]]), log_given)

    scored = np.ascontiguousarray(np.where(counted, observed, np.nan))

    def errors(logs: Floats, place: Integers) -> Floats:
        return _errors(np.exp(logs), place, openness, seed_day, rates, scored)

    places = np.arange(len(observed))

    def starts(place: int) -> Floats:
        axes = map(np.linspace, lower[place], upper[place], _GRID)
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        gaps = errors(grid.reshape(-1, 2), np.full(grid[..., 0].size, place))
        loss = np.einsum("gd,gd->g", gaps, gaps).reshape(_GRID)
        # One start per size of seed: the grid's very best points all lie in one valley.
        seeds = np.argsort(loss.min(axis=0), kind="stable")[:_STARTS]
        return np.asarray(grid[loss.argmin(axis=0)[seeds], seeds])

    first = np.vstack(in_threads("Fitting deaths", starts, len(places)))
    owner = np.repeat(places, _STARTS)
    fits = fit_batch(lambda logs, run: errors(logs, owner[run]), first, lower[owner], upper[owner])
    best = places * _STARTS + fits.sum_of_squares.reshape(-1, _STARTS).argmin(axis=1)
    values = np.where(np.isnan(given), np.exp(fits.parameters[best]), given)
    days, loss = counted.sum(axis=1).astype(np.float64), fits.sum_of_squares[best]
    mean = ratio(target.sum(axis=1), days)
    spread = (((target - mean[:, None]) * counted) ** 2).sum(axis=1)
    return DeathsFit(
        values[:, 0],
        values[:, 1],
        1 - ratio(loss, spread, np.nan),
        ratio(np.sqrt(ratio(loss, days)), mean, np.nan),
        _errors(values, places, openness, seed_day, rates, np.zeros(observed.shape)),
        fits.converged[best],
    )
