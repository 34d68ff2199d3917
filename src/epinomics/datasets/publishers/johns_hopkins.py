"""COVID-19 cases and deaths from Johns Hopkins University (Dong, Du and Gardner 2020)."""

from pathlib import Path

import numpy as np
import pandas as pd

from epinomics.datasets.cache import Arrays, parsed
from epinomics.datasets.download import fetch
from epinomics.tables.dates import parse_date

CASES = "covid-world/time_series_covid19_confirmed_global.csv"
DEATHS = "covid-world/time_series_covid19_deaths_global.csv"
LOOKUP = "covid-world/UID_ISO_FIPS_LookUp_Table.csv"


def countries() -> pd.DataFrame:
    """`name` as the publisher spells it and `population`, indexed by ISO3 code."""
    rows = pd.read_csv(fetch(LOOKUP), keep_default_na=False, na_values=[""])
    rows = rows[rows["Province_State"].isna()].dropna(subset=["iso3", "Population"])
    names = {"iso3": "place", "Country_Region": "name", "Population": "population"}
    return rows.rename(columns=names).set_index("place")[["name", "population"]]


def _parse(path: Path) -> Arrays:
    wide = pd.read_csv(path)
    days = [parse_date(day, "month-first") for day in wide.columns[4:]]
    return {
        "days": np.array(days, dtype="datetime64[s]"),
        "countries": np.array(wide["Country/Region"].tolist()),
        "values": wide.iloc[:, 4:].to_numpy(float),
    }


def cumulative(name: str) -> pd.DataFrame:
    """A time series by day, with a column per ISO3 code. Provinces and territories are added in."""
    kept = parsed(name, fetch(name), _parse, slow=False)
    totals = pd.DataFrame(kept["values"], kept["countries"].tolist(), kept["days"])
    totals = totals.groupby(level=0).sum().T
    known = countries()["name"]
    known = known[known.isin(totals.columns)]
    return totals[known.tolist()].set_axis(known.index, axis="columns")
