"""The World Bank's estimates of population."""

import pandas as pd

from epinomics.datasets.download import fetch

POPULATION = "covid-world/population.csv"


def population(year: int) -> pd.DataFrame:
    """`name` and `population` in persons, indexed by ISO3 code."""
    rows = pd.read_csv(fetch(POPULATION))
    names = {"Country Code": "place", "Country Name": "name", "Value": "population"}
    return (
        rows[rows["Year"] == year].rename(columns=names).set_index("place")[["name", "population"]]
    )
