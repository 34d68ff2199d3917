"""The archipelago's epidemic when people react to it, with known parameters."""

import numpy as np
import pandas as pd

from epinomics.epidemic.caution import alarm_at, remembered
from epinomics.models.world.equations import (
    CENTRAL_ACTIVITY,
    TIRING_HALF_LIFE_DAYS,
    PassThrough,
    awareness,
    left_after,
    withdrawal,
    work_lost_with_activity,
)
from epinomics.support.arrays import Floats, Integers
from epinomics.support.compiling import on_arrays
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

# The truth that the fit should recover.
TERMS = {"effectiveness": 0.55, "caution": 0.13, "winter": 0.2, "variant Second": 0.35}
ON_ACTIVITY = PassThrough(0.9, 0.4, 100.0)
_R0, _FATALITY, _FIRST_INFECTIONS, _CASES_PER_INFECTION = 2.3, 0.01, 1000.0, 0.25
_AGES = ["0-19", "20-39", "40-59", "60-79", "80+"]
_YOUNG, _OLD = np.array([0.36, 0.31, 0.21, 0.105, 0.015]), np.array([0.2, 0.24, 0.27, 0.23, 0.06])


def cautious_epidemic(
    rng: np.random.Generator,
    places: pd.DataFrame,
    days: pd.DatetimeIndex,
    onset: Integers,
    caution: float = TERMS["caution"],
) -> tuple[Tables, Floats]:
    """The tables, and the share of on-site work lost by day and place.

    It is not the model: its delay to death has another shape, its places drift, and its governments
    review their measures every three weeks, by the cases that they see.
    """
    codes, people, count = places["place"].tolist(), places["population"].to_numpy(), len(places)
    day, aged = np.arange(len(days))[:, None], rng.uniform(0, 1, count)
    latitude, counted = rng.uniform(25, 55, count).round(1), (0.4 + aged).clip(max=1)
    variant = (1 / (1 + np.exp(-(day - rng.integers(290, 350, count)) / 12))).round(3)
    vaccinated = ((day - rng.integers(340, 420, count)) / 180).clip(0, 1)
    vaccinated = (vaccinated * rng.uniform(0.5, 0.8, count)).round(3)
    drift = 0.06 * np.sin(day / rng.uniform(20, 50, count) + rng.uniform(0, 7, count))
    winter = np.cos(2 * np.pi * (day - 15) / 365.25) * np.minimum(latitude / 45, 1)
    r0 = _R0 * np.exp(
        rng.normal(0, 0.06, count)
        + drift
        + TERMS["winter"] * winter
        + TERMS["variant Second"] * variant
    )
    delay = np.arange(60) ** 3 * np.exp(-np.arange(60) / 4.75)  # From the first infectious day.
    stringency, alarm, onsets, dying, deaths = np.zeros((5, len(days), count))
    susceptible, (exposed, infectious, recent) = people.copy(), np.zeros((3, count))
    tolerated = np.exp(rng.normal(np.log(4e-4), 0.5, count)) * people
    for t in range(1, len(days)):
        first = _FIRST_INFECTIONS * (onset - 1 == t)
        exposed, infectious, onsets[t] = exposed + first, infectious + first, first + exposed / 2.5
        strict = rng.uniform(0.6, 0.9, count), rng.uniform(0.2, 0.5, count)
        chosen = np.where(onsets[t] > tolerated, *strict).round(2)
        stringency[t] = np.where((t > onset) & ((t - onset) % 21 == 14), chosen, stringency[t - 1])
        alarm[t] = on_arrays(alarm_at)(recent / people, 1e-7)
        kept = (1 - TERMS["effectiveness"] * stringency[t]) * np.exp(-caution * alarm[t])
        new = r0[t] / 3 * kept * (1 - 0.67 * vaccinated[t]) * infectious * susceptible / people
        new += 2e-8 * people * (t >= onset)
        susceptible += (people - susceptible - exposed - infectious) / 730 - new
        exposed, infectious = exposed * (1 - 1 / 2.5) + new, infectious * 2 / 3 + exposed / 2.5
        spared = (1 - 0.9 * vaccinated[t]) / (1 - 0.67 * vaccinated[t])
        dying[t] = onsets[t] * _FATALITY * (0.7 + 0.5 * aged) * spared
        deaths[t] = delay[: t + 1] @ dying[t::-1][: len(delay)] / delay.sum()
        recent = on_arrays(remembered)(recent, deaths[t] * counted, 7.0)

    told, own = on_arrays(withdrawal)(
        CENTRAL_ACTIVITY, stringency, on_arrays(awareness)(day - onset + 0.0), alarm
    )
    fall = left_after(TIRING_HALF_LIFE_DAYS, len(days), onset) * (told + own)
    lost = on_arrays(work_lost_with_activity)(ON_ACTIVITY.by_day(len(days), onset), fall)
    by_age = np.outer(1 - aged, _YOUNG) + np.outer(aged, _OLD)
    support = np.where(stringency > 0.5, rng.choice([0.1, 0.25, 0.5], count), 0.0)
    excess = pd.DataFrame(deaths, days).resample("QE").sum()
    return {
        "places": places.assign(latitude=latitude),
        "daily": to_table(
            {"place": codes, "date": days},
            stringency=stringency.T,
            cumulative_cases=rng.poisson(onsets * _CASES_PER_INFECTION).cumsum(axis=0).T,
            cumulative_deaths=rng.poisson(deaths * counted).cumsum(axis=0).T,
            income_support=support.T,
            border_closure=np.where(stringency > 0.5, 0.75, 0.0).T,
        ),
        "vaccination": to_table(
            {"place": codes, "date": days[336::7]}, vaccinated=vaccinated[336::7].T
        ),
        "ages": to_table({"place": codes, "age": _AGES}, people=(by_age * people[:, None]).round()),
        "excess_deaths": to_table(
            {"place": codes, "date": excess.index}, excess_deaths=excess.to_numpy().T.round()
        ),
        "variants": to_table(
            {"place": codes, "date": days[210::14], "variant": ["Second"]},
            share=variant[210::14].T[..., None],
        ),
    }, lost
