"""Invented regions whose trade and epidemic follow the `regions` model with known parameters."""

import numpy as np
import pandas as pd
import shapely

from epinomics.datasets.archipelago import NAMES, archipelago
from epinomics.economy.trade.tables import USES
from epinomics.epidemic.sirdc import (
    People,
    contact_weights,
    exposure_matrix,
    force_of_infection,
    new_deaths,
    next_day,
)
from epinomics.models.regions.settings import Disease
from epinomics.support.arrays import Floats
from epinomics.tables.geography import measured, trade_distances
from epinomics.tables.labels import Axes, to_table
from epinomics.tables.schema import Tables

_COUNTRIES, _EACH = NAMES[:4], 9
_DAYS = pd.date_range("2031-02-01", periods=170, unit="s")
_SHARES = np.array([0.06, 0.27, 0.17, 0.2, 0.3])

# The truth that estimates should recover.
SECTORS = pd.DataFrame(
    {
        "sector": ["Farming", "Industry", "Leisure", "Offices", "Public services"],
        "work_from_home": [0.05, 0.2, 0.1, 0.75, 0.45],
        "trade_elasticity": [2.2, 1.6, 2.4, 2.0, 3.0],
        "final_trade_elasticity": [2.4, 1.8, 2.6, 2.2, 3.2],
    }
)


def demo_tables() -> Tables:
    """The demo's tables, which are the same on every call."""
    rng = np.random.default_rng(11)
    outlines = shapely.from_wkt(archipelago(rng, len(_COUNTRIES) * _EACH)[1])
    shapes = shapely.transform(outlines, lambda xy: 0.5 * xy + (-65, 3))
    countries = np.repeat(_COUNTRIES, _EACH)
    codes = [f"{country[:3].upper()}{n % _EACH + 1}" for n, country in enumerate(countries)]
    people = rng.lognormal(np.log(2.2e6), 0.55, len(codes)).round(-3)
    places = measured(shapes).assign(
        place=codes,
        name=[f"{country} {n % _EACH + 1}" for n, country in enumerate(countries)],
        country=countries,
        population=people,
    )
    tables, flows = invented_economy(rng, places, SECTORS, _SHARES)
    locked = np.array([42, 36, 48, 40])
    day = np.arange(len(_DAYS))[:, None]
    strict = 1 / (1 + np.exp((locked - day) / 5)) * (1 - 0.25 / (1 + np.exp((115 - day) / 8)))
    density = np.log(people / places["area_km2"].to_numpy())
    r0 = 2.3 + 0.2 * (density - density.mean()) + rng.normal(0, 0.08, len(codes))
    success = rng.uniform(0.72, 0.8, len(codes))
    died = invented_deaths(rng, people, flows, r0 * (1 - success * strict.repeat(_EACH, axis=1)))
    visits = people * rng.lognormal(0, 0.5, len(codes)) * rng.lognormal(0, 0.1, (3, len(codes)))
    jobs = (people * rng.uniform(0.38, 0.52, len(codes))).round(-2)
    # GDP is some 15% below its trend on each restricted day.
    quarters = pd.period_range("2029Q1", "2031Q3", freq="Q")
    internal = (day >= locked) & (day < locked + 60)
    shut = pd.DataFrame(internal).groupby(_DAYS.to_period("Q")).sum().reindex(quarters).fillna(0)
    level = 1.004 ** np.arange(len(quarters))[:, None] * (100 - rng.normal(15, 1.5, 4) * shut / 91)
    by_country: Axes = {"date": _DAYS, "place": _COUNTRIES}
    return tables | {
        "places": places[["place", "name", "country", "population"]].assign(employment=jobs),
        "sectors": SECTORS.copy(),
        "daily": to_table({"date": _DAYS, "place": codes}, new_deaths=died),
        "measures": to_table(
            by_country,
            internal=internal.astype(int),
            border=((day >= locked + 4) & (day < 135)).astype(int),
            stringency=strict.round(2),
        ),
        "tourism": to_table(
            {"year": pd.Index([2029, 2030, 2031]), "place": codes}, arrivals=visits.round()
        ),
        "gdp": to_table(
            {"quarter": quarters.to_timestamp(), "place": _COUNTRIES}, level=np.round(level, 2)
        ),
        "boundaries": pd.DataFrame(
            {"place": codes, "geometry": shapely.to_wkt(shapes, rounding_precision=4)}
        ),
    }


def invented_economy(
    rng: np.random.Generator, places: pd.DataFrame, sectors: pd.DataFrame, shares: Floats
) -> tuple[Tables, Floats]:
    """`trade`, `production` and `inputs` that follow gravity; and all sales between each pair."""
    codes, names = places["place"].tolist(), sectors["sector"].tolist()
    income = places["population"].to_numpy() * rng.lognormal(np.log(0.03), 0.2, len(codes))
    size = np.outer(shares, income) * rng.lognormal(0, 0.25, (len(names), len(codes)))
    elasticities = sectors[["trade_elasticity", "final_trade_elasticity"]].to_numpy().T
    distances = trade_distances(places)
    flows = np.empty((2, len(names), len(codes), len(codes)))
    for use, sector in np.ndindex(flows.shape[:2]):
        noise = rng.lognormal(0, 0.1, distances.shape)
        pull = size[sector][:, None] * distances ** -elasticities[use, sector] * noise
        flows[use, sector] = pull / pull.sum(axis=0) * shares[sector] * income
    output = flows.sum(axis=(0, 3)).T
    mix = 0.7 * shares + 0.3 * np.eye(len(names))
    cells = {"place": codes, "sector": names}
    tables = {
        "trade": to_table(
            {"use": USES, "sector": names, "origin": codes, "destination": codes}, value=flows
        ),
        "production": to_table(cells, value_added=output / 2),
        "inputs": to_table(cells | {"input": names}, value=output[:, :, None] / 2 * mix),
    }
    return tables, flows.sum(axis=(0, 1))


def invented_deaths(
    rng: np.random.Generator, people: Floats, flows: Floats, r: Floats
) -> np.ndarray:
    """Daily deaths, shape (day, place), when `r` is each day's transmission over recovery."""
    disease = Disease()
    exposure = exposure_matrix(
        contact_weights(flows), np.full(len(people), 0.67), disease.work_share
    )
    state = People.untouched(people).topped_up(
        people * rng.lognormal(-11, 0.9, len(people)), 0 * people
    )
    expected = np.empty(r.shape)
    for day, rates in enumerate(r / disease.infectious_days):
        expected[day] = new_deaths(state.resolving, disease.sirdc)
        state = next_day(state, force_of_infection(rates, state, exposure), 0.0, disease.sirdc)
    return rng.poisson(expected)
