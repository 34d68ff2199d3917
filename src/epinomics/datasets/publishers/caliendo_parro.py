"""The 1993 world of Caliendo and Parro (2015): 31 regions and 40 sectors."""

import numpy as np
import pandas as pd

from epinomics.datasets.download import fetch
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

_STEMS = ("xbilat1993", "tariffs1993", "tariffs2005", "GO", "B", "IO", "T")
FILES = tuple(f"world-economy/caliendo-parro-2015/{stem}.txt" for stem in _STEMS)

# In the order of the files. The first 20 sectors are traded.
_PLACES = (
    "ARG AUS AUT BRA CAN CHL CHN DNK FIN FRA DEU GRC HUN IND IDN IRL ITA JPN KOR MEX NLD NZL NOR "
    "PRT ZAF ESP SWE TUR GBR USA ROW"
)
_SECTORS = (
    "Agriculture,Mining,Food,Textile,Wood,Paper,Petroleum,Chemicals,Plastic,Minerals,Basic metals,"
    "Metal products,Machinery n.e.c.,Office,Electrical,Communication,Medical,Auto,Other transport,"
    "Other,Electricity,Construction,Retail,Hotels,Land transport,Water transport,Air transport,"
    "Auxiliary transport,Post,Finance,Real estate,Renting of machinery,Computer,R&D,Other business,"
    "Public,Education,Health,Other services,Private households"
)
_UNTRADED_ELASTICITY = 8.22


def _bilateral(values: Floats) -> Floats:
    """From the files' (traded sector, importer, exporter) to (sector, origin, destination)."""
    traded = values.reshape(20, 31, 31).transpose(0, 2, 1)
    return np.concatenate([traded, np.zeros_like(traded)])


def nafta_tables() -> Tables:
    """`trade`, `production`, `inputs` and `sectors` in US dollars, and `tariffs_2005` as rates."""
    exports, old, new, output, added, uses, elasticities = (np.loadtxt(fetch(n)) for n in FILES)
    places, sectors = _PLACES.split(), _SECTORS.split(",")
    flows, tariffs = _bilateral(exports) * 1000, _bilateral(old) / 100
    short = int((output < flows.sum(axis=2)).sum())
    output = np.maximum(output, flows.sum(axis=2))
    flows += (output - flows.sum(axis=2))[:, :, None] * np.eye(len(places))
    inputs = uses.reshape(31, 40, 40).transpose(2, 1, 0) * ((1 - added) * output)[:, None]
    final = (flows * (1 + tariffs)).sum(axis=1) - inputs.sum(axis=0)
    warn(
        f"Caliendo and Parro's data, repaired as in their paper: output was raised to exports in "
        f"{short} sectors, and negative final demand set to 0 in {int((final < 0).sum())}."
    )
    pairs = {"sector": sectors, "origin": places, "destination": places}
    cells = {"sector": sectors, "place": places}
    untraded = np.full(20, _UNTRADED_ELASTICITY)
    return {
        "trade": to_table(pairs, value=flows, tariff=tariffs),
        "production": to_table(cells, labour_income=added * output, final_demand=final.clip(min=0)),
        "inputs": to_table({"sector": sectors, "input": sectors, "place": places}, value=inputs),
        "sectors": pd.DataFrame(
            {"sector": sectors, "trade_elasticity": np.concatenate([elasticities, untraded])}
        ),
        "tariffs_2005": to_table(pairs, value=_bilateral(new) / 100),
    }
