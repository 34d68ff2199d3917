"""COVID-19 cases and deaths from Johns Hopkins University (Dong, Du and Gardner 2020)."""

import pandas as pd

from epinomics.datasets.download import fetch

CASES = "covid-world/time_series_covid19_confirmed_global.csv"
DEATHS = "covid-world/time_series_covid19_deaths_global.csv"
LOOKUP = "covid-world/UID_ISO_FIPS_LookUp_Table.csv"


def countries() -> pd.DataFrame:
    """`name` as the publisher spells it and `population`, indexed by ISO3 code."""
    rows = pd.read_csv(fetch(LOOKUP), keep_default_na=False, na_values=[""])
    rows = rows[rows["Province_State"].isna()].dropna(subset=["iso3", "Population"])
    names = {"iso3": "place", "Country_Region": "name", "Population": "population"}
    return rows.rename(columns=names).set_index("place")[["name", "population"]]


def cumulative(name: str) -> pd.DataFrame:
    """A time series by day, with a column per ISO3 code. Provinces and territories are added in."""
    wide = pd.read_csv(fetch(name)).set_index("Country/Region")
    totals = wide.drop(columns=["Province/State", "Lat", "Long"]).astype(float)
    totals = totals.groupby(level=0).sum().T
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    known = countries()["name"]
    known = known[known.isin(totals.columns)]
    return totals[known.tolist()].set_axis(known.index, axis="columns")
