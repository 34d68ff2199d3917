"""People's own caution, which answers to recent deaths per head under any policy."""

import numpy as np

from epinomics.support.compiling import compiled


@compiled
def remembered(recent: float, today: float, memory_days: float) -> float:
    """Recent daily deaths, once today's are known."""
    return recent + (today - recent) / memory_days


@compiled
def alarm_at(recent: float, noticed: float) -> float:
    """Alarm grows with the log of recent daily deaths, once they pass the level that is noticed."""
    return float(np.log(1.0 + recent / noticed))  # Twice as fast as log1p.
