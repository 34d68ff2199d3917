"""The Oxford COVID-19 Government Response Tracker (Hale et al. 2021)."""

import pandas as pd

from epinomics.datasets.download import fetch

STRINGENCY = "covid-world/stringency_index.csv"
INCOME_SUPPORT = "covid-world/e1_income_support.csv"


def indicator(name: str) -> pd.DataFrame:
    """An index or indicator by day, in the publisher's unit, with a column per ISO3 code."""
    wide = pd.read_csv(fetch(name), index_col="country_code").iloc[:, 2:].astype(float).T
    # Not strptime's %b, which follows the locale.
    months = "JanFebMarAprMayJunJulAugSepOctNovDec"
    days = [pd.Timestamp(int(d[5:]), months.index(d[2:5]) // 3 + 1, int(d[:2])) for d in wide.index]
    return wide.set_axis(pd.DatetimeIndex(days))
