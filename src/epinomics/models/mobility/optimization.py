"""`optimize` for `mobility`: the best start, length and strength of one quarantine."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from epinomics.errors import InputError, SolverError
from epinomics.models.base import Output
from epinomics.models.mobility.dynamics import Country, run_histories
from epinomics.models.mobility.settings import MobilityScenario, Policy, Quarantine
from epinomics.models.mobility.simulation import (
    calibrate,
    check,
    closure,
    covered,
    day_number,
    run_policies,
)
from epinomics.policy.search import Point, efficient, maximise_on_lattice
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import progress, warn
from epinomics.support.wording import count
from epinomics.tables.schema import Tables

GOALS = ("planner", "frontier")
# The few moves that remain decide whether the disease gets out, so strengths crowd towards 1.
_STRENGTHS = (0.1, 0.25, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999, 1.0)
_CELLS_AT_ONCE = 16_000


def optimize(settings: MobilityScenario, tables: Tables, goal: str) -> Output:
    """The baseline and the best quarantine as policies, and every quarantine that was tried."""
    if settings.gravity.only:
        raise InputError("gravity.only leaves nothing to optimize. Set it to false.")
    ready = check(settings, tables)
    settings, options = ready.settings, ready.settings.optimize
    earliest = max(day_number(settings, options.earliest), 0) if options.earliest else 0
    if earliest >= settings.timeline.days:
        raise InputError(
            f"optimize.earliest ({options.earliest}) is after the timeline ends. Give an earlier "
            "date."
        )
    country, fit = calibrate(ready)
    tried = _search(settings, country, covered(options.places, ready.network, "optimize"), earliest)
    best: dict[Any, Any] = tried.nsmallest(1, "welfare_loss_pct").to_dict("records")[0]
    chosen = (
        [_quarantine(settings, best["day"], best["days"], best["strength"])] if best["days"] else []
    )
    name, baseline = (
        "optimum" if settings.baseline != "optimum" else "new-optimum",
        settings.baseline_name,
    )
    policies = {baseline: settings.policies[baseline], name: Policy(quarantine=chosen)}
    saved = settings.model_copy(update={"policies": policies})
    output = run_policies(replace(ready, settings=saved), country, fit, tables)
    if best["days"] == options.longest_days:
        warn(f"The best quarantine is as long as optimize.longest_days allows ({best['days']}).")
    gain = output.tables["policies"]["welfare_gain_pct"].iloc[1]
    optimum = {"goal": goal, "policy": name, "scenario": "optimum.toml", "welfare_gain_pct": gain}
    optimum |= {
        "quarantine": chosen[0].model_dump(mode="json") if chosen else None,
        "tried": len(tried),
    }
    results = output.tables | {"frontier": tried.drop(columns="day")}
    return Output(
        saved, output.summary | {"optimum": optimum}, results, output.solver, {"optimum": saved}
    )


def _quarantine(settings: MobilityScenario, day: int, days: int, strength: float) -> Quarantine:
    assert settings.timeline.start
    start, options = settings.timeline.start + timedelta(days=day), settings.optimize
    return Quarantine(
        start=start,
        days=days,
        strength=strength,
        places=options.places,
        notice_days=options.notice_days,
    )


def _search(
    settings: MobilityScenario, country: Country, places: Flags, earliest: int
) -> pd.DataFrame:
    """A row per quarantine whose epidemic ends in time, and first a row for none."""
    tastes, longest = settings.welfare, settings.optimize.longest_days
    rows: list[tuple[Any, ...]] = []

    def payoffs(points: list[Point]) -> Floats:
        size = max(_CELLS_AT_ONCE // len(places), 4)
        levers = [(day, days, _STRENGTHS[step]) for day, days, step in points]
        for batch in (levers[first : first + size] for first in range(0, len(levers), size)):
            policies = [
                [closure(settings, _quarantine(settings, *own), places)] if own[1] else []
                for own in batch
            ]
            found = run_histories(country, policies, by_place=False)
            outcomes = (
                found.deaths,
                found.mobility_cost_pct(tastes),
                found.welfare_loss_pct(tastes),
                found.unfinished,
            )
            rows.extend((*own, *values) for own, *values in zip(batch, *outcomes, strict=True))
            advance(len(batch))
        return np.array([-np.inf if row[-1] else -row[-2] for row in rows[-len(points) :]])

    ill = run_histories(country, [[]], by_place=False).totals[0, :, 1]
    latest = max(int(np.flatnonzero(ill >= 0.05 * ill.max()).max()), earliest)
    starts = np.unique(earliest + (latest - earliest) * np.linspace(0, 1, 6) ** 2).astype(int)
    lengths = np.ceil(longest * np.linspace(0, 1, 13)[1:] ** 1.7).astype(int)
    with progress("Trying quarantines", None) as advance:
        payoffs([(earliest, 0, 0)])
        maximise_on_lattice(
            payoffs, [sorted(set(starts.tolist())), sorted(set(lengths.tolist())), [0, 5, 10]]
        )
    columns = [
        "day",
        "days",
        "strength",
        "deaths",
        "mobility_cost_pct",
        "welfare_loss_pct",
        "unfinished",
    ]
    table = pd.DataFrame(rows, columns=columns)
    if table["unfinished"].iloc[0]:
        raise SolverError(
            f"Even with no quarantine the epidemic is not over after {country.days} days, so "
            "policies cannot be compared. Raise timeline.days."
        )
    if late := int(table["unfinished"].sum()):
        warn(
            f"{count(late, 'quarantine')} of {len(table)} put off part of the epidemic beyond the "
            "timeline, and were ruled out. Raise timeline.days to judge them."
        )
    table = table[~table.pop("unfinished")].reset_index(drop=True)
    table.insert(
        0,
        "start",
        settings.timeline.dates[table["day"]],
    )
    return table.assign(
        efficient=efficient(table["deaths"].to_numpy(), table["mobility_cost_pct"].to_numpy())
    )
