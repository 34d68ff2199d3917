"""Country outlines from Natural Earth, at 1:110 million."""

import pandas as pd

from epinomics.datasets.download import fetch
from epinomics.tables.boundaries import read_boundaries

COUNTRIES = "covid-world/ne_110m_admin_0_countries.json"


def countries() -> pd.DataFrame:
    """Boundaries by ISO3 code, without Antarctica. France and Norway need the second property."""
    outlines = read_boundaries(fetch(COUNTRIES), ("iso_a3", "adm0_a3"))
    outlines.attrs = {}
    return outlines[outlines["place"] != "ATA"].reset_index(drop=True)
