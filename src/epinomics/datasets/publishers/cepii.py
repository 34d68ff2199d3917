"""CEPII's GeoDist (Mayer and Zignago 2011)."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from epinomics.datasets.cache import Arrays, parsed
from epinomics.datasets.download import fetch

DISTANCES = "world-economy/dist_cepii.rda"


def _parse(path: Path) -> Arrays:
    import rdata

    with warnings.catch_warnings(action="ignore"):
        frame = rdata.read_rda(path)["dist_cepii"]
    ends = {"origin": "iso_o", "destination": "iso_d"}
    facts = {
        "distance_km": "dist",
        "contiguity": "contig",
        "common_language": "comlang_off",
        "colony": "colony",
    }
    return {ours: np.array(frame[theirs].tolist()) for ours, theirs in ends.items()} | {
        ours: frame[theirs].to_numpy(float) for ours, theirs in facts.items()
    }


def pairs(places: list[str]) -> pd.DataFrame:
    """Every ordered pair of these ISO3 codes. A country's distance from itself is internal."""
    table = pd.DataFrame(parsed(DISTANCES, fetch(DISTANCES), _parse)).replace({"ROM": "ROU"})
    return table[table["origin"].isin(places) & table["destination"].isin(places)].reset_index(
        drop=True
    )
