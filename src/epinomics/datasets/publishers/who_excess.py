"""The WHO's estimates of excess deaths in 2020 and 2021."""

import pandas as pd

from epinomics.datasets.download import fetch
from epinomics.tables.countries import country_code

EXCESS = "caution/excess_summarized.csv"


def excess_deaths() -> pd.DataFrame:
    """`place`, `date` and `excess_deaths`, by ISO3 code and the last day of each month."""
    rows = pd.read_csv(fetch(EXCESS), encoding_errors="replace")
    # Each country's rows are in order. The file's own month numbers are a year out in most of them.
    month = rows.groupby("Country").cumcount().to_numpy()
    ends = pd.date_range("2020-01-31", periods=month.max() + 1, freq="ME", unit="s")
    names = rows["Country"].str.removeprefix("The ")
    table = pd.DataFrame(
        {
            "place": names.map({name: country_code(name) for name in names.unique()}),
            "date": ends[month],
            "excess_deaths": rows["est"].round(),
        }
    )
    return table.dropna(ignore_index=True)
