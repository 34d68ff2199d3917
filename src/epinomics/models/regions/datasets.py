"""The datasets of the `regions` model."""

import numpy as np
import pandas as pd

from epinomics.datasets.cache import parsed_tables
from epinomics.datasets.catalogue import Dataset, Reader
from epinomics.datasets.publishers import (
    dingel_neiman,
    eurostat,
    johns_hopkins,
    oecd,
    oxford,
    regional_deaths,
    wiod_2011,
)
from epinomics.economy.trade import regional
from epinomics.models.regions.demo import demo_tables
from epinomics.tables.boundaries import outlines
from epinomics.tables.countries import country_codes
from epinomics.tables.geography import measured
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

_WHOLE = "BG CY CZ DK EE EL FI HU IE LT LU LV MT NL PL PT RO SE SI SK"
# Footnote 14 of Perez-Sebastian and Serrano-Quintero (2025).
_REST, _REST_COUNTRIES = "ROW", ["CHE", "CHN", "USA"]
# The last is the last day that all the files of deaths share.
_DAYS = pd.date_range("2020-02-01", "2020-07-31", unit="s")
# France's regional counts begin here. Earlier ones follow the national curve.
_FRENCH_REPORTS = pd.Timestamp("2020-03-18")
_INDICES = {
    "stringency": oxford.STRINGENCY,
    "containment_and_health": oxford.CONTAINMENT_AND_HEALTH,
    "government_response": oxford.GOVERNMENT_RESPONSE,
}
_FILES = (
    wiod_2011.TABLE,
    *eurostat.FILES,
    *regional_deaths.FILES,
    johns_hopkins.LOOKUP,
    oecd.GDP,
    oxford.INTERNAL_MOVEMENT,
    oxford.INTERNATIONAL_TRAVEL,
    *_INDICES.values(),
    *dingel_neiman.FILES,
)


def _deaths() -> pd.DataFrame:
    """Cumulative deaths, with a row per day and a column per place."""
    whole = country_codes(_WHOLE.split())
    national = johns_hopkins.cumulative(johns_hopkins.DEATHS, provinces=False).loc[_DAYS]
    rest = johns_hopkins.cumulative(johns_hopkins.DEATHS).loc[_DAYS, _REST_COUNTRIES].sum(axis=1)
    countries = {code: national[iso] for code, iso in whole.items()}
    return regional_deaths.cumulative_deaths(_DAYS).assign(**countries, **{_REST: rest})


def _national_tables(places: list[str]) -> Tables:
    iso = country_codes(sorted({place[:2] for place in places}))
    about = eurostat.economy(places).reset_index(names="place")
    regions = about[["place", "gdp"]].join(measured(outlines(eurostat.boundaries(places))))
    return wiod_2011.national_tables({code: code for code in iso.values()}, _REST) | {
        "regions": regions.assign(country=regions["place"].str[:2].map(iso)),
        "employment": eurostat.employment(places),
    }


def _europe() -> Tables:
    deaths = _deaths()
    places = sorted(deaths.columns.drop(_REST))
    national, shapes = _national_tables(places), eurostat.boundaries(places)
    about, known = national["regions"].drop(columns="gdp"), johns_hopkins.countries()
    people = eurostat.economy(places)["population"].reset_index(drop=True)
    share = people / people.groupby(about["country"]).transform("sum")
    jobs = national["employment"].groupby("place")["employment"].sum()
    about = about.assign(
        name=shapes["name"].fillna(about["country"].map(known["name"])),
        population=(share * about["country"].map(known["population"])).round(),
        group=(about["country"] == "GBR").map({True: "UK", False: "EU"}),
        outside=0,
        employment=(1000 * about["place"].map(jobs)).round(),
    )
    growth = oecd.quarterly_growth()
    rest = {"place": _REST, "name": "Rest of the world", "country": _REST, "outside": 1}
    rest_population = known["population"][_REST_COUNTRIES].sum()
    about = pd.concat([about, pd.DataFrame([rest]).assign(population=rest_population)])
    sectors = wiod_2011.SECTORS.drop(columns=["industries", "naics"])
    at_home = dingel_neiman.work_from_home(wiod_2011.SECTORS["naics"], "teleworkable_emp")
    return regional.estimate_regional_trade(**national, distance_exponent=2.0) | {
        "places": about.reset_index(drop=True),
        "sectors": sectors.assign(work_from_home=at_home),
        "daily": to_table(
            {"place": deaths.columns, "date": _DAYS},
            cumulative_deaths=deaths.to_numpy().T,
            estimated=1 * np.outer(deaths.columns.str.startswith("FR"), _DAYS < _FRENCH_REPORTS),
        ),
        "measures": _measures(sorted(national["regions"]["country"].unique())),
        "tourism": eurostat.tourism([p for p in places if len(p) > 2], [2018, 2019, 2020]),
        "gdp": growth[growth["place"].isin(about["country"])].reset_index(drop=True),
        "boundaries": shapes[["place", "geometry"]],
    }


def _measures(countries: list[str]) -> pd.DataFrame:
    def series(name: str) -> pd.DataFrame:
        return oxford.indicator(name).loc[_DAYS, countries].T

    return to_table(
        {"place": countries, "date": _DAYS},
        internal=(series(oxford.INTERNAL_MOVEMENT) >= 1).to_numpy(int),
        border=(series(oxford.INTERNATIONAL_TRAVEL) >= 2).to_numpy(int),
        **{name: series(file).to_numpy() / 100 for name, file in _INDICES.items()},
    )


READER = Reader(joined=("trade", "production", "inputs", "daily"))

DATASETS = {
    "europe": Dataset(
        "168 European regions in ten sectors, with estimated trade and COVID-19's first wave",
        lambda: parsed_tables("europe", _FILES, _europe),
        _FILES,
        scenario="regions",
        notes=(
            "The economy is the world input-output table of 2011 in millions of US dollars, merged "
            "into ten sectors by a model-labelled concordance. Negative final sales count as zero. "
            "There are no tariffs. Work from home is measured on US jobs.",
            "'EU' is 26 countries, without Croatia. Twenty of them are one region each. The rest "
            "of the world has the epidemic of China, Switzerland and the United States, and no "
            "restrictions.",
            "Countries count deaths differently. France's are in hospitals only, and those before "
            "18 March are spread along the national curve. England's are within 28 days of a test. "
            "Germany's are dated by the report of the case, about two weeks early.",
            "Internal restrictions are the Oxford tracker's C7 at 1 or more, and border "
            "restrictions its C8 at 2 or more.",
            "Quarterly GDP is by country, and lacks Cyprus and Malta. Employment is of 2013.",
            "Boundaries \u00a9 EuroGeographics.",
        ),
    ),
    "europe-national": Dataset(
        "The national tables and regional figures from which the trade of 'europe' is estimated",
        lambda: _national_tables(sorted(_deaths().columns.drop(_REST))),
        _FILES,
    ),
    "demo": Dataset("An invented archipelago's regions", demo_tables, scenario="regions-demo"),
}
