"""The World Bank's estimates of population and GDP."""

import pandas as pd

from epinomics.datasets.download import fetch

POPULATION = "covid-world/population.csv"
GDP = "outbreak/gdp.csv"


def population(year: int) -> pd.DataFrame:
    """`name` and `population` in persons, indexed by ISO3 code."""
    rows = pd.read_csv(fetch(POPULATION))
    names = {"Country Code": "place", "Country Name": "name", "Value": "population"}
    return (
        rows[rows["Year"] == year].rename(columns=names).set_index("place")[["name", "population"]]
    )


def latest_gdp(country: str, until: int = 9999) -> tuple[float, int] | None:
    """GDP in current US dollars, and its year."""
    rows = pd.read_csv(fetch(GDP))
    rows = rows[(rows["Country Code"] == country) & (rows["Year"] <= until)].sort_values("Year")
    if rows.empty:
        return None
    return float(rows["Value"].iloc[-1]), int(rows["Year"].iloc[-1])
