"""COVID-19 cases and deaths from Johns Hopkins University (Dong, Du and Gardner 2020)."""

from pathlib import Path

import numpy as np
import pandas as pd

from epinomics.datasets.cache import parsed
from epinomics.datasets.download import fetch
from epinomics.support.cache import Arrays
from epinomics.tables.dates import parse_date

CASES = "covid-world/time_series_covid19_confirmed_global.csv"
DEATHS = "covid-world/time_series_covid19_deaths_global.csv"
CASES_OF_NOVEMBER_2021 = "covid-world/jhu-2021-11-30/time_series_covid19_confirmed_global.csv"
LOOKUP = "covid-world/UID_ISO_FIPS_LookUp_Table.csv"


def countries(territories: bool = False) -> pd.DataFrame:
    """`name` as the publisher spells it and `population`, indexed by ISO3 code.

    `territories` adds those, such as Greenland, that it lists as provinces with their own code.
    """
    rows = pd.read_csv(fetch(LOOKUP), keep_default_na=False, na_values=[""])
    rows = rows[rows["Admin2"].isna()].dropna(subset=["iso3", "Population"])
    rows = rows.assign(name=rows["Province_State"].fillna(rows["Country_Region"]))
    whole = rows["Province_State"].isna()
    apart = ~rows["iso3"].duplicated(keep=False) & territories
    names = {"iso3": "place", "Population": "population"}
    return rows[whole | apart].rename(columns=names).set_index("place")[["name", "population"]]


def latitudes() -> "pd.Series[float]":
    """The middle of each country in degrees north, by ISO3 code."""
    rows = pd.read_csv(fetch(LOOKUP), keep_default_na=False, na_values=[""])
    return rows[rows["Province_State"].isna()].groupby("iso3")["Lat"].first()


def us_states() -> pd.DataFrame:
    """`name` and `population` of the states and territories, indexed by name."""
    rows = pd.read_csv(fetch(LOOKUP), keep_default_na=False, na_values=[""])
    rows = rows[(rows["Country_Region"] == "US") & rows["Admin2"].isna()]
    rows = rows.rename(columns={"Province_State": "name", "Population": "population"})
    return rows[["name", "population"]].dropna().set_index("name", drop=False)


def _parse(path: Path) -> Arrays:
    wide = pd.read_csv(path)
    days = [parse_date(day, "month-first") for day in wide.columns[4:]]
    return {
        "days": np.array(days, dtype="datetime64[s]"),
        "countries": np.array(wide["Country/Region"].tolist()),
        "provinces": np.array(wide["Province/State"].fillna("").tolist()),
        "main": wide["Province/State"].isna().to_numpy(),
        "values": wide.iloc[:, 4:].to_numpy(float),
    }


def cumulative(name: str, provinces: bool = True) -> pd.DataFrame:
    """A time series by day, with a column per ISO3 code. `provinces` include territories."""
    kept = parsed(name, fetch(name), _parse, slow=False)
    totals = pd.DataFrame(kept["values"], kept["countries"].tolist(), kept["days"])
    totals = totals[kept["main"] | provinces].groupby(level=0).sum().T
    known = countries()["name"]
    known = known[known.isin(totals.columns)]
    return totals[known.tolist()].set_axis(known.index, axis="columns")


def national(name: str, code: str) -> "pd.Series[float] | None":
    """A time series by day for one country or territory, without those that have their own code."""
    places = countries(territories=True)["name"]
    if code not in places.index:
        return None
    kept, territories = (
        parsed(name, fetch(name), _parse, slow=False),
        places.drop(countries().index),
    )
    if code in territories.index:
        rows = kept["provinces"] == places[code]
    else:
        rows = (kept["countries"] == places[code]) & ~np.isin(kept["provinces"], territories)
    return pd.Series(kept["values"][rows].sum(axis=0), kept["days"]) if rows.any() else None
