"""What people did of their own accord, and what they were made to do."""

import numpy as np
import pandas as pd

from epinomics.epidemic.caution import alarm_at
from epinomics.models.world.dynamics.days import RECENT, STRINGENCY, WORK_LOST
from epinomics.models.world.dynamics.losses import gdp_loss_pct
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import (
    awareness,
    contacts_kept,
    infection_risk,
    withdrawal,
    work_lost_with_activity,
)
from epinomics.models.world.simulation import PolicyRun
from epinomics.support.arrays import Floats, ratio
from epinomics.support.compiling import on_arrays
from epinomics.tables.labels import to_table


def causes(solver: TrajectorySolver, name: str, run: PolicyRun) -> pd.DataFrame:
    """Each place's lost output and mean cut in transmission, in parts that add up.

    A day's lost work, and its cut, are shared out in proportion to their terms in logs. The economy
    is then solved with no work lost, and with the voluntary part alone.
    """
    world, trajectory = solver.world, run.trajectory
    epidemic, observations = world.coupled.epidemic, world.observations
    behaviour, days = epidemic.behaviour, len(observations.days)
    stringency = run.daily[:days, STRINGENCY]
    alarm = on_arrays(alarm_at)(run.daily[:days, RECENT], behaviour.noticed)
    since = np.arange(days)[:, None] - epidemic.seed_day - 1.0

    def loss_with(work_lost: Floats | float) -> Floats:
        sums = trajectory.sums.copy()
        sums[:, WORK_LOST] = work_lost
        return gdp_loss_pct(world, solver.economy_for(run.plan, sums, trajectory.unknowns))

    illness = with_caution = loss_with(0.0)
    if len(epidemic.untired) and behaviour.reacts:
        aware = on_arrays(awareness)(since)
        told, own = on_arrays(withdrawal)(behaviour.activity, stringency, aware, alarm)
        fall, by_day = epidemic.untired * (told + own), np.zeros((len(world.dates), len(told.T)))
        by_day[:days] = on_arrays(work_lost_with_activity)(epidemic.pass_through, fall)
        by_day[:days] *= ratio(own, told + own)
        with_caution = loss_with(np.add.reduceat(by_day, world.coupled.calendar.edges[:-1]))

    allowed = on_arrays(infection_risk)(1.0, stringency, epidemic.effectiveness, 1.0)
    kept = on_arrays(contacts_kept)(alarm, behaviour.contacts)
    voluntary = ratio(-np.log(kept), -np.log(np.maximum(kept * allowed, 1e-300)))
    during = since >= 0

    def mean_cut(share: Floats) -> Floats:
        return ratio((100 * (1 - kept * allowed) * share * during).sum(axis=0), during.sum(axis=0))

    return to_table(
        {"policy": [name], "place": observations.places},
        gdp_loss_illness_pct=illness,
        gdp_loss_voluntary_pct=with_caution - illness,
        gdp_loss_mandated_pct=(run.losses.gdp_loss_pct - with_caution) * stringency.any(),
        transmission_cut_voluntary_pct=mean_cut(voluntary),
        transmission_cut_mandated_pct=mean_cut(1 - voluntary),
    )


def causes_in_all(solver: TrajectorySolver, table: pd.DataFrame) -> dict[str, dict[str, float]]:
    """By policy. Output is weighted by GDP, and transmission by population."""
    world = solver.world
    return {
        str(name): {
            column: float(
                np.average(
                    rows[column],
                    weights=world.gdp if "gdp" in column else world.observations.population,
                )
            )
            for column in table.columns[2:]
        }
        for name, rows in table.groupby("policy", sort=False)
    }
