"""What a sweep or a draw keeps of a simulation."""

import numpy as np

from epinomics.models.world.dynamics.days import DEAD, INFECTIOUS, STRINGENCY
from epinomics.models.world.simulation import Simulation
from epinomics.scenario.headline import Curve, Headline, spaced
from epinomics.support.arrays import Floats, Integers
from epinomics.tables.labels import TOTAL

_DAYS_AFTER = 90


def headline(simulation: Simulation) -> Headline:
    """Each policy's outcomes, and the report's four curves to 90 days after the end."""
    world, runs = simulation.solver.world, simulation.runs
    observations, edges = world.observations, world.coupled.calendar.edges
    days = spaced(min(len(observations.days) + _DAYS_AFTER, len(world.dates) - 1))
    starts = edges[:-1][edges[:-1] <= days[-1]]

    def curve(values: Floats, at: Integers) -> Curve:
        """From shape (policy, date, place). The total is the mean over people."""
        mean = np.average(values, axis=2, weights=observations.population, keepdims=True)
        both = np.concatenate([mean, values], axis=2).transpose(0, 2, 1)
        return Curve(both, list(runs), [TOTAL, *observations.places], world.dates[at])

    daily = np.array([run.daily[days] for run in runs.values()])
    periods = [*range(len(starts)), len(starts) - 1]  # The last again, to end its step.
    income = np.array([run.losses.real_income[periods] for run in runs.values()])
    curves = {
        "infectious": curve(1e5 * daily[:, :, INFECTIOUS], days),
        "deaths": curve(1e5 * daily[:, :, DEAD] * world.coupled.epidemic.reported, days),
        "stringency": curve(daily[:, :, STRINGENCY], days),
        "real_income_change_pct": curve(100 * income - 100, np.append(starts, days[-1] + 1)),
    }
    return Headline.of_policies({name: run.outcomes for name, run in runs.items()}, curves)
