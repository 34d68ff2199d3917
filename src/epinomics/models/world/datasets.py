"""The datasets of the `world` model."""

from functools import partial

import numpy as np
import pandas as pd

from epinomics.datasets.cache import parsed_tables
from epinomics.datasets.catalogue import Dataset, Reader
from epinomics.datasets.publishers import (
    caliendo_parro,
    cepii,
    dingel_neiman,
    johns_hopkins,
    natural_earth,
    oecd,
    our_world_in_data,
    oxford,
    united_nations,
    who_excess,
    wiod,
)
from epinomics.models.world.demo import demo_tables
from epinomics.tables.countries import country_number
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

# Malta has no stringency in the paper's data, and Taiwan too few cases to fit.
_LEFT_OUT = ("MLT", "TWN", "ROW")
_PLAIN_NAMES = {"US": "United States", "Korea, South": "South Korea"}
# Eq. B.6 of Hsu, Lin and Yang (2023): each step of Oxford's E1 replaces a quarter of lost wages.
_SUPPORT_PER_STEP = 0.25
# Our reading of Oxford's C8, which runs from no controls (0) to a ban on all arrivals (4).
_CLOSURE_PER_STEP = 0.25
_GDP_ENDS_EARLY = "RUS"
_VARIANTS = {
    "Alpha, Beta or Gamma": ("Alpha", "Beta", "Gamma"),
    "Delta or Omicron": ("Delta", "Omicron"),
}
# Earlier sequences of these variants are strays, and fewer sequences give wild shares.
_VARIANTS_FROM, _LEAST_SEQUENCES = "2020-09-24", 20


def _covid_tables() -> Tables:
    tables = wiod.world_table(without=_LEFT_OUT)
    places = tables["production"]["place"].unique().tolist()
    days = pd.date_range("2020-01-01", "2021-12-31", unit="s")
    series = {
        "stringency": oxford.indicator(oxford.STRINGENCY) / 100,
        "cumulative_cases": johns_hopkins.cumulative(johns_hopkins.CASES),
        "cumulative_deaths": johns_hopkins.cumulative(johns_hopkins.DEATHS),
        "income_support": oxford.indicator(oxford.INCOME_SUPPORT) * _SUPPORT_PER_STEP,
        "border_closure": oxford.indicator(oxford.INTERNATIONAL_TRAVEL) * _CLOSURE_PER_STEP,
    }
    daily = {name: wide[places].reindex(days).to_numpy().T for name, wide in series.items()}
    about = johns_hopkins.countries().loc[places].replace(_PLAIN_NAMES)
    capital = wiod.socio_economic_accounts().groupby("place")[["capital", "stock"]].sum()
    rollout = our_world_in_data.vaccination_reports()[places]
    dates, growth = pd.DatetimeIndex(rollout.index).as_unit("s"), oecd.quarterly_growth()
    shares = (rollout.to_numpy().T / 100).round(6)
    with_gdp = growth["place"].isin(set(places) - {_GDP_ENDS_EARLY})
    about = about.assign(
        capital_rent=capital["capital"] / capital["stock"], latitude=johns_hopkins.latitudes()
    )
    people = [united_nations.population(country_number(place) or 0, 2020) for place in places]
    excess = who_excess.excess_deaths()
    variants = our_world_in_data.variant_shares(_VARIANTS, _LEAST_SEQUENCES)
    variants = variants[variants["place"].isin(places) & (variants["date"] >= _VARIANTS_FROM)]
    return {
        "places": about.reset_index(),
        "sectors": wiod.industries()[["sector", "name", "group"]].drop_duplicates(),
        "trade": tables["trade"],
        "production": tables["production"].merge(_jobs(), on=["place", "sector"], how="left"),
        "inputs": tables["inputs"],
        "daily": to_table({"place": places, "date": days}, **daily),
        "vaccination": to_table({"place": places, "date": dates}, vaccinated=shares).dropna(
            ignore_index=True
        ),
        "gdp": growth[with_gdp].reset_index(drop=True),
        "pairs": cepii.pairs(places),
        "boundaries": natural_earth.countries(),
        "ages": to_table(
            {"place": places, "age": united_nations.AGES.astype(str).tolist()},
            people=np.array(people).round(),
        ),
        "excess_deaths": excess[excess["place"].isin(places)].reset_index(drop=True),
        "variants": variants.reset_index(drop=True),
    }


def _jobs() -> pd.DataFrame:
    """Each sector's employment, and its industries' work from home weighted by theirs."""
    jobs = wiod.socio_economic_accounts()
    jobs["share"] = dingel_neiman.work_from_home(jobs["naics"])
    jobs["at_home"] = jobs["share"] * jobs["employment"]
    sectors = jobs.groupby(["place", "sector"])
    employment = sectors["employment"].sum()
    share = (sectors["at_home"].sum() / employment).fillna(sectors["share"].mean())
    return pd.DataFrame({"work_from_home": share, "employment": employment}).reset_index()


_COVID_FILES = (
    wiod.TABLE,
    wiod.ACCOUNTS,
    cepii.DISTANCES,
    *dingel_neiman.FILES,
    johns_hopkins.CASES,
    johns_hopkins.DEATHS,
    johns_hopkins.LOOKUP,
    oxford.STRINGENCY,
    oxford.INCOME_SUPPORT,
    oxford.INTERNATIONAL_TRAVEL,
    our_world_in_data.VACCINATION,
    oecd.GDP,
    natural_earth.COUNTRIES,
    our_world_in_data.VARIANTS,
    united_nations.POPULATION[2020],
    who_excess.EXCESS,
)

READER = Reader(joined=("trade", "production", "inputs", "daily", "paths"))

DATASETS = {
    "world-covid": Dataset(
        "41 countries and 50 sectors in 2014, with COVID-19 in 2020 and 2021",
        partial(parsed_tables, "world-covid", _COVID_FILES, _covid_tables),
        _COVID_FILES,
        scenario="world",
        notes=(
            "The economy is that of 2014, in millions of 2014 US dollars and net of tariffs. "
            "Malta, Taiwan and the rest of the world are left out, with all trade with them.",
            "Work from home is measured on US jobs, and matched to sectors by a model-labelled "
            "concordance.",
            "Reported deaths are too few where testing was scarce. Where deaths are not fully "
            "registered either, as in India and Indonesia, excess deaths come from a model.",
            "Cyprus has no quarterly GDP here, and Russia's is left out because it ends early.",
            "Each of the four steps of Oxford's index of travel controls is taken to stop a "
            "quarter of contacts abroad.",
        ),
    ),
    "nafta": Dataset(
        "Caliendo and Parro's 31 regions and 40 sectors in 1993, for `solve_trade`",
        caliendo_parro.nafta_tables,
        caliendo_parro.FILES,
    ),
    # Saved scenarios name the first. The second takes its place wherever a demo is asked for.
    "demo": Dataset(
        "An invented archipelago where nobody reacts", demo_tables, scenario="world-demo"
    ),
    "world-demo": Dataset(
        "An invented archipelago and its epidemic",
        partial(demo_tables, cautious=True),
        scenario="world-demo",
    ),
}
