"""Twelve invented countries with balanced accounts, and an epidemic with known parameters."""

import numpy as np
import pandas as pd

from epinomics.datasets.demo.geography import NAMES, archipelago
from epinomics.epidemic.sird import daily_rates, next_day
from epinomics.models.world.settings import Disease
from epinomics.support.arrays import Floats
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

_SEED = 7
# Work from home, value added over output, labour's share of it, share of final demand, and how
# hard the good is to trade (a log penalty on foreign sellers).
_SECTORS = {
    "Farming": (0.06, 0.50, 0.60, 0.07, 1.6),
    "Industry": (0.20, 0.32, 0.52, 0.24, 0.8),
    "Construction": (0.17, 0.42, 0.68, 0.11, 5.5),
    "Shops and travel": (0.16, 0.55, 0.62, 0.23, 3.0),
    "Offices": (0.70, 0.64, 0.56, 0.35, 3.2),
}
_DAYS = pd.date_range("2031-01-01", "2032-06-30", unit="s")
_CASES_PER_INFECTION = 0.25

# The truth that the fit should recover.
R0 = np.array([2.9, 2.3, 3.1, 2.6, 2.2, 3.3, 2.5, 2.8, 2.1, 3.0, 2.4, 2.7])
FIRST_INFECTIONS = np.array([9, 30, 12, 40, 60, 15, 25, 50, 35, 10, 45, 20]) * 100.0


def demo_tables() -> Tables:
    """The same tables on every call."""
    rng = np.random.default_rng(_SEED)
    names = list(NAMES)
    places = [name[:3].upper() for name in names]
    centres, outlines = archipelago(rng, len(places))
    population = rng.lognormal(np.log(14e6), 0.7, len(places)).round(-4)
    income = population * rng.lognormal(np.log(30_000 / 1e6), 0.45, len(places))
    sectors = list(_SECTORS)
    return {
        "places": pd.DataFrame({"place": places, "name": names, "population": population}),
        "sectors": pd.DataFrame({"sector": sectors, "group": sectors}),
        **_accounts(rng, places, centres, income),
        "daily": _epidemic(rng, places, population),
        "pairs": to_table(
            {"origin": places, "destination": places},
            distance_km=(300 * _remoteness(centres)).round(),
        ),
        "boundaries": pd.DataFrame({"place": places, "geometry": outlines}),
    }


def _remoteness(centres: Floats) -> Floats:
    return np.asarray(1 + np.linalg.norm(centres[:, None] - centres, axis=2) / 3)


def _accounts(
    rng: np.random.Generator, places: list[str], centres: Floats, income: Floats
) -> Tables:
    at_home, added, labour, final, border = np.array(list(_SECTORS.values())).T[:, :, None]
    sectors, count = list(_SECTORS), len(places)

    def vary(values: Floats, spread: float) -> Floats:
        return np.asarray(values * np.exp(rng.normal(0, spread, (*values.shape[:-1], count))))

    at_home, added, labour, final = (vary(v, 0.1) for v in (at_home, added, labour, final))
    final /= final.sum(axis=0)
    uses = vary((np.eye(len(sectors)) * 0.35 + [0.04, 0.3, 0.04, 0.14, 0.22])[:, :, None], 0.15)
    uses *= ((1 - added) / uses.sum(axis=1))[:, None]
    access = np.exp(-border[:, :, None] * (1 - np.eye(count))) / _remoteness(centres)
    supply = vary(np.ones_like(border), 0.35) * income
    for _ in range(25):  # Sellers' size adjusts until trade is close to balanced.
        shares = supply[:, :, None] * access
        shares /= shares.sum(axis=1, keepdims=True)
        # Output is each buyer's share of its final and intermediate demand: a linear system.
        links = np.einsum("kin,jkn->kijn", shares, uses).reshape(final.size, final.size)
        direct = np.einsum("kin,kn->ki", shares, final * income).ravel()
        output = np.linalg.solve(np.eye(final.size) - links, direct).reshape(final.shape)
        supply *= (income / (added * output).sum(axis=0)) ** 0.2
    inputs = uses * output[:, None]
    flows = shares * (inputs.sum(axis=0) + final * income)[:, None]
    return {
        "trade": to_table(
            {"origin": places, "destination": places, "sector": sectors},
            value=flows.transpose(1, 2, 0).round(3),
        ),
        "production": to_table(
            {"place": places, "sector": sectors},
            labour_income=(labour * added * output).T.round(3),
            capital_income=((1 - labour) * added * output).T.round(3),
            final_demand=(final * income).T.round(3),
            work_from_home=at_home.T.round(3),
        ),
        "inputs": to_table(
            {"place": places, "sector": sectors, "input": sectors},
            value=inputs.transpose(2, 0, 1).round(3),
        ),
    }


def _epidemic(rng: np.random.Generator, places: list[str], population: Floats) -> pd.DataFrame:
    """Governments review their measures every three weeks, and overreact in both directions."""
    disease = Disease()
    rates = daily_rates(
        disease.infectious_days,
        disease.fatality_rate,
        disease.overload_fatality,
        disease.immunity_loss_per_day,
    )
    stringency, infections, deaths = np.zeros((3, len(places), len(_DAYS)))
    for place, people in enumerate(population):
        onset, alarm = int(rng.integers(25, 70)), np.exp(rng.normal(np.log(0.003), 0.5))
        seed = FIRST_INFECTIONS[place] / people
        state, level, strict = (1 - seed, seed, 0.0), 0.0, False
        for day in range(onset - 1, len(_DAYS) - 1):
            if (day - onset) % 21 == 20:
                strict = state[1] > (alarm / 2.5 if strict else alarm)
                wanted = (0.62 if strict else 1.55) * np.exp(rng.normal(0, 0.08))
                level = round(1 - wanted / R0[place], 2)
            stringency[place, day:] = level
            transmission = (1 - level) * R0[place] / disease.infectious_days
            susceptible, infectious, recovered, new, dead = next_day(*state, transmission, rates)
            state = susceptible, infectious, recovered
            infections[place, day + 1], deaths[place, day + 1] = new * people, dead * people
        infections[place, onset] += FIRST_INFECTIONS[place]
    support = np.where(stringency > 0.5, rng.choice([0.1, 0.25, 0.5], (len(places), 1)), 0.0)
    return to_table(
        {"place": places, "date": _DAYS},
        stringency=stringency,
        cumulative_cases=rng.poisson(infections * _CASES_PER_INFECTION).cumsum(axis=1),
        cumulative_deaths=rng.poisson(deaths).cumsum(axis=1),
        income_support=support,
    )
