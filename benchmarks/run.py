"""Print each measurement beside its target: python -m benchmarks.run [NAME ...]."""

import sys
import warnings
from importlib import import_module

import epinomics

NAMES = (
    "outbreak",
    "world",
    "paths",
    "regions",
    "sectors",
    "transmission",
    "reproduction",
    "mobility",
    "reading",
    "draws",
    "reports",
)

if __name__ == "__main__":
    warnings.simplefilter("ignore", epinomics.EpinomicsWarning)
    for name in sys.argv[1:] or NAMES:
        for line in import_module(f"benchmarks.{name}").lines():
            print(line, flush=True)
