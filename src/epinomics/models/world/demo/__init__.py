"""Twelve invented countries with balanced accounts, and an epidemic with known parameters."""

import numpy as np
import pandas as pd

from epinomics.datasets.archipelago import NAMES, archipelago
from epinomics.economy.trend import quarter_weights
from epinomics.epidemic.sird import advance
from epinomics.models.world.demo.cautious import cautious_epidemic
from epinomics.models.world.equations import (
    PassThrough,
    infection_risk,
    on_site_work_lost,
    prevalence_met,
    rates_of,
    vaccine_factors,
)
from epinomics.models.world.settings.epidemic import USUAL_EFFECTIVENESS, Disease
from epinomics.support.arrays import Floats, Integers
from epinomics.support.compiling import on_arrays
from epinomics.tables.labels import to_array, to_table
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

# The truth that the fits should recover. `true_r0` moves R0 around these levels.
_R0 = np.array([1.50, 1.36, 1.54, 1.44, 1.34, 1.58, 1.42, 1.48, 1.32, 1.52, 1.40, 1.46])
FIRST_INFECTIONS = np.array([9, 30, 12, 40, 60, 15, 25, 50, 35, 10, 45, 20]) * 100.0
PASS_THROUGH = PassThrough(0.7, 0.2, 120.0)


def true_r0() -> Floats:
    """R0, shape (day, place): high at first, and again in the next winter."""
    day = np.arange(len(_DAYS))[:, None]
    return np.asarray(
        _R0 * (1 + 0.15 * np.cos(2 * np.pi * day / 365)) * (1 + 2 * np.exp(-day / 50))
    )


def demo_tables(cautious: bool = False) -> Tables:
    """The same tables on every call. Unless people are `cautious`, the epidemic is a plain SIRD."""
    rng = np.random.default_rng(_SEED)
    names = list(NAMES)
    places = [name[:3].upper() for name in names]
    centres, outlines = archipelago(rng, len(places))
    population = rng.lognormal(np.log(14e6), 0.7, len(places)).round(-4)
    income = population * rng.lognormal(np.log(30_000 / 1e6), 0.45, len(places))
    sectors, accounts = list(_SECTORS), _accounts(rng, places, centres, income)
    axes = {"origin": places, "destination": places, "sector": sectors}
    flows = to_array(accounts["trade"], "value", axes).sum(axis=2)
    onset = rng.integers(25, 70, len(places))
    about = pd.DataFrame({"place": places, "name": names, "population": population})
    if cautious:
        seen, idle = cautious_epidemic(rng, about, _DAYS, onset)
    else:
        seen = _epidemic(rng, places, population, onset, flows + flows.T)
        stringency = to_array(seen["daily"], "stringency", {"date": _DAYS, "place": places})
        rate = PASS_THROUGH.by_day(len(_DAYS), onset)
        idle = on_arrays(on_site_work_lost)(rate, stringency, True)
    return {
        "places": about,
        "sectors": pd.DataFrame({"sector": sectors, "group": sectors}),
        **accounts,
        **seen,
        "gdp": _gdp(rng, places, idle, accounts["production"]),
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


def _epidemic(
    rng: np.random.Generator, places: list[str], population: Floats, onset: Integers, trade: Floats
) -> Tables:
    """Governments review their measures every three weeks, and overreact in both directions."""
    disease, effect, count = Disease(), USUAL_EFFECTIVENESS, len(places)
    rates, r0 = rates_of(disease), true_r0()
    contacts = disease.contagion * trade / trade.sum(axis=0) * (1 - np.eye(count))
    alarm = np.exp(rng.normal(np.log(0.002), 0.5, count))
    rollout = (np.arange(len(_DAYS))[:, None] - rng.integers(340, 420, count)) / 180
    vaccinated = (rollout.clip(0, 1) * rng.uniform(0.5, 0.8, count)).round(3)
    efficacy = disease.efficacy_against_infection, disease.efficacy_against_death
    unprotected, lethality = on_arrays(vaccine_factors)(vaccinated, efficacy)
    stringency, infections, deaths = np.zeros((3, len(_DAYS), count))
    state, strict = np.zeros((count, 3)), np.zeros(count, dtype=bool)
    for day in range(len(_DAYS) - 1):
        for n in np.flatnonzero(onset - 1 == day):
            seed = FIRST_INFECTIONS[n] / population[n]
            state[n], infections[day, n] = (1 - seed, seed, 0.0), FIRST_INFECTIONS[n]
        for n in np.flatnonzero((day > onset) & ((day - onset) % 21 == 20)):
            strict[n] = state[n, 1] > alarm[n] / (1.5 if strict[n] else 1)
            stringency[day:, n] = round(
                rng.uniform(*((0.65, 0.9) if strict[n] else (0.2, 0.45))), 2
            )
        ill, open_borders = state[:, 1], 1 - _closure(stringency[day])
        met = on_arrays(prevalence_met)(ill, ill @ contacts, contacts.sum(axis=0), open_borders)
        transmission = r0[day] / disease.infectious_days * unprotected[day]
        risk = on_arrays(infection_risk)(transmission, stringency[day], effect, met)
        for n in np.arange(count):
            susceptible, infectious, recovered = state[n]
            *state[n], new, dead = advance(
                susceptible, infectious, recovered, risk[n], lethality[day, n], rates
            )
            infections[day + 1, n], deaths[day + 1, n] = new * population[n], dead * population[n]
    support = np.where(stringency > 0.5, rng.choice([0.1, 0.25, 0.5], count), 0.0)
    return {
        "daily": to_table(
            {"place": places, "date": _DAYS},
            stringency=stringency.T,
            cumulative_cases=rng.poisson(infections * _CASES_PER_INFECTION).cumsum(axis=0).T,
            cumulative_deaths=rng.poisson(deaths).cumsum(axis=0).T,
            income_support=support.T,
            border_closure=_closure(stringency).T,
        ),
        "vaccination": to_table(
            {"place": places, "date": _DAYS[336::7]}, vaccinated=vaccinated[336::7].T
        ),
    }


def _closure(stringency: Floats) -> Floats:
    return np.where(stringency > 0.5, 0.75, 0.0)


def _gdp(
    rng: np.random.Generator, places: list[str], idle: Floats, production: pd.DataFrame
) -> pd.DataFrame:
    """Steady growth, less the wages of the work that is lost, and noise."""
    sums = (
        production.assign(on_site=production["labour_income"] * (1 - production["work_from_home"]))
        .groupby("place")[["on_site", "labour_income", "capital_income"]]
        .sum()
        .loc[places]
    )
    exposed = (sums["on_site"] / (sums["labour_income"] + sums["capital_income"])).to_numpy()
    quarters, weights = quarter_weights(_DAYS, 1)
    logs = exposed * np.log1p(-weights @ idle) + rng.normal(0, 0.004, (len(quarters), len(places)))
    growth = np.diff(np.vstack([np.zeros((9, len(places))), logs]), axis=0) + 0.005
    dates = pd.period_range(end=quarters[-1], periods=len(growth)).to_timestamp()
    return to_table(
        {"place": places, "quarter": dates}, growth_pct=(100 * np.expm1(growth.T)).round(2)
    )
