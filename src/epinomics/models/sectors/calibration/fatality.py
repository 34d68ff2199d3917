"""Deaths some weeks after infection, at a fatality that drifts to follow the recorded ones."""

from typing import NamedTuple

import numpy as np

from epinomics.models.sectors.context import Context
from epinomics.models.sectors.dynamics import Trajectory
from epinomics.models.sectors.observations.population import RESIDENT
from epinomics.support.arrays import Flags, Floats

_DELAY_SHAPE = 4
# A mean week's variance is that of counting, plus this times its square for the model's own error.
_MODEL_VARIANCE = 0.01
# Deaths in a week, so that one that no infection explains is not impossible.
_FLOOR = 1e-6
FEWEST_DEATHS = 10
# The model has lost the cases once so many weeks' are out by this factor, and by so many cases.
_WINDOW_WEEKS, _FACTOR, _FEWEST_CASES = 4, 3, 100


class Fatality(NamedTuple):
    """`scale` multiplies the table's rates, by week of onset. It is fitted to the first `weeks`."""

    scale: Floats
    weeks: int = 0


def weeks_tracked(context: Context, fitted: Trajectory) -> int:
    """So many weeks pass before the cases end, or the model's stray from them after its fit."""
    observations = context.observations
    known = np.isfinite(observations.cases)
    modelled = context.country.detected * fitted.onsets @ observations.members.T
    model, record = (
        np.convolve(np.where(known, cases, 0).sum(axis=1), np.ones(_WINDOW_WEEKS))[: len(known)]
        for cases in (modelled, observations.cases)
    )
    lost = np.maximum(model, record) > _FACTOR * np.minimum(model, record) + _FEWEST_CASES
    lost[: observations.fitted_weeks] = False
    return int(np.flatnonzero(lost).min(initial=observations.known_weeks))


def _timing(context: Context) -> Floats:
    """The share of a week's fatal onsets who die in each week. Shape (week, week of onset)."""
    from scipy.linalg import toeplitz
    from scipy.special import gammainc

    weeks, days = len(context.observations.weeks), context.settings.deaths.delay_days
    if days is None:  # As they stop being infectious.
        dead = 1 - np.pad(context.country.profile, (0, weeks))[1 : weeks + 1]
    else:  # Infection is a week before onset.
        dead = gammainc(_DELAY_SHAPE, (np.arange(weeks) + 1.5) * 7 * _DELAY_SHAPE / days)
    return np.asarray(toeplitz(np.diff(dead, prepend=0), np.zeros(weeks)))


def weekly_deaths(
    context: Context, trajectory: Trajectory, fatality: Fatality, among: Flags | bool = True
) -> Floats:
    """The deaths in those groups, or in all. Shape (week,)."""
    onsets = trajectory.onsets * among
    fatal = np.minimum(fatality.scale * (onsets @ context.country.fatality), onsets.sum(axis=1))
    return np.asarray(_timing(context) @ fatal)


def with_deaths(context: Context, trajectory: Trajectory, fatality: Fatality) -> Trajectory:
    """The trajectory with its deaths delayed and scaled. Who can work stays as it was."""
    if context.settings.deaths.delay_days is None and not fatality.weeks:
        return trajectory
    return trajectory._replace(deaths=weekly_deaths(context, trajectory, fatality))


def fit_fatality(context: Context, fitted: Trajectory) -> Fatality:
    """The scale that gives residents' recorded deaths, while the model tracks the cases.

    Its log is a random walk, held after the last week. The likelihood is quasi-Poisson, so the
    fitted weeks' total is the recorded one.
    """
    from scipy.optimize import minimize
    from scipy.special import kl_div

    options, country, record = context.settings.deaths, context.country, context.observations.deaths
    rows = np.flatnonzero(np.isfinite(record[: weeks_tracked(context, fitted)]))
    if options.fatality != "fitted" or record[rows].sum() < FEWEST_DEATHS:
        return Fatality(np.ones(len(record)))
    weeks, observed = int(rows[-1]) + 1, record[rows]
    fatal = fitted.onsets @ (country.fatality * (country.home == RESIDENT))
    by_onset = (_timing(context) * fatal)[rows, :weeks]
    if not by_onset.any():
        return Fatality(np.ones(len(record)))
    dispersion = 1 + _MODEL_VARIANCE * observed.mean()
    steps = np.diff(np.eye(weeks), axis=0) / options.drift
    penalty = steps.T @ steps

    def loss(logs: Floats) -> tuple[float, Floats]:
        parts = by_onset * np.exp(logs)
        mean = parts.sum(axis=1) + _FLOOR
        value = kl_div(observed, mean).sum() / dispersion + logs @ penalty @ logs / 2
        return value, (1 - observed / mean) @ parts / dispersion + penalty @ logs

    def information(logs: Floats) -> Floats:
        parts = by_onset * np.exp(logs)
        return np.asarray(parts.T / (parts.sum(axis=1) + _FLOOR) @ parts / dispersion + penalty)

    start = np.full(weeks, np.log(observed.sum() / by_onset.sum()))
    scale = np.exp(minimize(loss, start, jac=True, hess=information, method="trust-exact").x)
    return Fatality(np.pad(scale, (0, len(record) - weeks), mode="edge"), weeks)
