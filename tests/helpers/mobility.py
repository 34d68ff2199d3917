"""A country of five places, and quarantines in days from day 0."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epinomics.economy.location import Mobility
from epinomics.models.mobility.dynamics import Country
from epinomics.models.mobility.policies import make_plan
from epinomics.models.mobility.settings import Disease, Quarantine
from epinomics.scenario.schedule import Entry

EVERYWHERE, DISCOUNT = np.ones(5, dtype=bool), 0.97
DATES = pd.date_range("2031-03-01", periods=3000, unit="s")


class Closure(NamedTuple):
    """It stops the moves of days `first` to `stop` - 1, or for ever if `stop` is None."""

    announced: int
    first: int
    stop: int | None
    strength: float = 1.0
    places: np.ndarray = EVERYWHERE


def plan(*closures, overlap="strictest"):
    entries, covered = [], {}
    for number, (announced, first, stop, strength, places) in enumerate(closures):
        quarantine = Quarantine(
            start=DATES[first].date(),
            days=stop and stop - first,
            permanent=stop is None,
            strength=strength,
            notice_days=first - announced,
        )
        entries.append(Entry(quarantine, str(number), 0))
        covered[str(number)] = places
    return make_plan(entries, covered, DATES, overlap)


def toy(seed=0, log_ease=None, days=60, **disease):
    """The country, and the log of the ease of each move."""
    rng = np.random.default_rng(seed)
    log_ease = -rng.uniform(2, 5, (5, 5)) * (1 - np.eye(5)) if log_ease is None else log_ease
    mobility = Mobility.from_gravity(log_ease.copy(), rng.normal(0, 0.5, 5), DISCOUNT)
    country = Country(
        mobility=mobility,
        people=1e6 * mobility.steady_state(),
        seeds=np.array([300.0, 0, 0, 20, 0]),
        disease=Disease(**disease),
        days=days,
    )
    return country, log_ease
