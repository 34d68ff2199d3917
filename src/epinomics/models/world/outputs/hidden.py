"""The other end of the range, for places whose fit may hide what their measures did.

Such a place's R0 is fitted far below the shared one. If that is the work of measures that its
stringency misses, it would go with them. So here the gap closes as stringency falls below what was
observed, and with no containment the place has the shared R0.
"""

import numpy as np
import pandas as pd

from epinomics.models.world.dynamics.days import STRINGENCY
from epinomics.models.world.simulation import Simulation, run_policy
from epinomics.support.arrays import ratio
from epinomics.tables.labels import to_table


def at_shared_r0(simulation: Simulation) -> pd.DataFrame | None:
    """Every policy's outcomes in every place, or None if no place's fit hides its policy."""
    solver = simulation.solver
    world, observed = solver.world, solver.world.observations.stringency()
    if not (world.fit.shared and world.hides_policy.any()):
        return None
    parts = []
    for name, run in simulation.runs.items():
        lifted = 1 - ratio(run.daily[: len(observed), STRINGENCY], observed, 1.0).clip(max=1)
        gap = world.fit.shared.remainder * world.hides_policy
        other = world.with_epidemic(waves=world.coupled.epidemic.waves * np.exp(-gap * lifted))
        losses = run_policy(solver.for_world(other), run.written).losses
        parts.append(
            to_table(
                {"policy": [name], "place": world.observations.places},
                deaths=losses.deaths,
                all_deaths=losses.all_deaths,
                gdp_loss_pct=losses.gdp_loss_pct,
            )
        )
    return pd.concat(parts, ignore_index=True)
