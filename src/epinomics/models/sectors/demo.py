"""An invented island whose cases, deaths and GDP come from the model with known parameters."""

import tomllib
from importlib.resources import files

import numpy as np
import pandas as pd

from epinomics.datasets.invented import invented_accounts
from epinomics.economy.input_output import gdp
from epinomics.economy.trend import quarter_weights
from epinomics.models.sectors.calibration.fatality import Fatality, weekly_deaths
from epinomics.models.sectors.calibration.neighbours import neighbours_rates, with_domestic_rates
from epinomics.models.sectors.context import Context, read_context
from epinomics.models.sectors.dynamics import Rates, run
from epinomics.models.sectors.observations.population import RESIDENT
from epinomics.models.sectors.policies import plan_of
from epinomics.models.sectors.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

_WEEKS = pd.date_range("2031-02-03", periods=30, freq="7D", unit="s")
_INDUSTRIES = pd.DataFrame(
    [
        ("Building", 0.70, 3.0, 0.3, 0.05, -0.1, 0.0, 90),
        ("Factories", 0.55, 3.8, 1.0, 0.25, -0.1, -0.2, 210),
        ("Finance", 0.40, 4.5, 1.0, 0.75, 0.0, -0.05, 120),
        ("Hotels", 0.65, 7.0, 0.2, 0.05, -0.4, -0.6, 110),
        ("Public services", 0.85, 5.5, 1.0, 0.35, 0.0, 0.0, 280),
        ("Shops", 0.60, 6.0, 0.55, 0.10, -0.15, -0.1, 190),
    ],
    columns=[
        "industry",
        "labour_share",
        "contacts",
        "open",
        "telework",
        "domestic_change",
        "export_change",
        "jobs",
    ],
)
# The truth that the fit should recover: sectors in order, then pupils, retirees and social life.
TRANSMISSION = np.array([2.6, 3.4, 4.0, 6.2, 4.9, 5.3, 3.8, 3.0, 1.5])
LOCKDOWN_LEVEL = np.array([0.5, 0.4, 0.35, 0.45, 0.3, 0.35, 0.3, 0.25, 0.3])
DENSITY_ELASTICITY = np.array([0.6, 0.9, 1.2, 1.0, 0.8, 1.1, 1.0, 1.0])
FATALITY_SCALE = np.interp(np.arange(78), [0, 20], [1.2, 0.7])


def demo_tables() -> Tables:
    """The island's tables. Their random numbers are seeded, so every call gives the same."""
    rng = np.random.default_rng(5)
    codes, jobs = _INDUSTRIES["industry"].tolist(), 1000.0 * _INDUSTRIES["jobs"].to_numpy()
    week, ends = np.arange(len(_WEEKS)), _WEEKS + pd.Timedelta(days=6)
    abroad = 9000 / (np.exp((6 - week) * 0.9) + np.exp((week - 6) * 0.25))
    people = to_table(
        {"residence": ["", "Brevia"], "group": codes}, people=np.outer([0.85, 0.15], jobs)
    )
    others = pd.DataFrame(
        {"residence": "", "group": ["pupils", "retirees"], "people": [420e3, 330e3]}
    )
    tables = {
        "industries": _INDUSTRIES.drop(columns="jobs").assign(parental_leave=0.07),
        "accounts": invented_accounts(rng, codes, jobs * rng.uniform(0.1, 0.2, len(jobs))),
        "people": pd.concat([people, others], ignore_index=True),
        "neighbours": pd.DataFrame(
            {"date": ends, "place": "Brevia", "population": 6e6, "new_cases": abroad.round()}
        ),
        "cases": pd.DataFrame({"date": ends, "new_cases": 1.0}),
    }
    scenario = files("epinomics.models.sectors").joinpath("scenarios", "sectors-demo.toml")
    context = read_context(Settings(**tomllib.loads(scenario.read_text(encoding="utf-8"))), tables)
    country, plan = context.country, plan_of(context, context.settings.policy_in_force)
    rates = known_rates(context, TRANSMISSION, LOCKDOWN_LEVEL, DENSITY_ELASTICITY)
    trajectory, member = run(country, plan, rates), np.eye(len(codes) + 2)[country.sector]
    cases = country.detected * trajectory.onsets[: len(ends)] @ member
    quarters, weights = quarter_weights(context.observations.weeks, 7)
    change = np.append(np.zeros(8), weights[:3] @ (gdp(country.economy, trajectory.output) - 1))
    dates = pd.period_range(end=quarters[2], periods=len(change)).to_timestamp()
    level = 100 * (1 + change) * 1.005 ** np.arange(len(change))
    deaths = weekly_deaths(context, trajectory, Fatality(FATALITY_SCALE), country.home == RESIDENT)
    return tables | {
        "cases": to_table(
            {"date": ends, "group": [*codes, "pupils", "retirees"]}, new_cases=rng.poisson(cases)
        ),
        "gdp": pd.DataFrame({"quarter": dates, "level": level.round(2)}),
        "deaths": pd.DataFrame({"date": ends, "new_deaths": rng.poisson(deaths[: len(ends)])}),
    }


def known_rates(context: Context, normal: Floats, lockdown: Floats, elasticity: Floats) -> Rates:
    """The neighbours' rates, with these for the country and a seed of 60 infections."""
    abroad = neighbours_rates(context, plan_of(context, context.settings.policy_in_force))
    return with_domestic_rates(
        abroad, seed=60, normal=normal, lockdown=lockdown, elasticity=elasticity
    )
