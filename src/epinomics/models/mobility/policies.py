"""A policy's quarantines as a `Plan`: the barriers that people expect, and from when."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from epinomics.models.mobility.settings import Quarantine, Settings
from epinomics.scenario.schedule import Entry, Overlap, entries_of, overlay, tiers
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.tables.labels import named_rows


class Spell(NamedTuple):
    """Barriers to the moves of days `first` to `stop` - 1, counted from day 0.

    `openness` has a value for each place: 1 is normal, and 0 lets nobody in or out.
    """

    first: int
    stop: int
    openness: tuple[float, ...]


class Forecast(NamedTuple):
    """All the barriers that people expect, from the day on which they are `announced`.

    If it is `permanent`, nobody moves after the timeline.
    """

    announced: int
    spells: tuple[Spell, ...]
    permanent: bool = False


class Plan(NamedTuple):
    """One policy. Each of its `forecasts` holds until the next, and `Plan()` is doing nothing.

    Policies with the same effect have equal plans, however they were written. Policies with the
    same effect up to some day have the same forecasts up to that day.
    """

    forecasts: tuple[Forecast, ...] = ()

    @property
    def permanent(self) -> bool:
        """Whether nobody moves after the timeline."""
        return bool(self.forecasts) and self.forecasts[-1].permanent


def covered_places(names: list[str] | None, places: pd.DataFrame, key: str) -> Flags:
    """The places named, by code, name or region; all if `names` is None. Shape (place,)."""
    return named_rows(places.filter(["place", "name", "region"]), names, "place", key)


def make_plans(settings: Settings, places: pd.DataFrame) -> dict[str, Plan]:
    """Every policy's plan by name, with a warning for each quarantine that the timeline cuts."""
    plans, dates = {}, settings.timeline.dates
    for name in settings.policies:
        entries: list[Entry[Quarantine]] = entries_of(settings.policies, name, "quarantine")
        covered = {e.key: covered_places(e.measure.places, places, e.key) for e in entries}
        for entry in entries:
            _warn_if_cut(entry, dates)
        plans[name] = make_plan(entries, covered, dates, settings.overlap)
    return plans


def make_plan(
    entries: Sequence[Entry[Quarantine]],
    covered: Mapping[str, Flags],
    dates: pd.DatetimeIndex,
    overlap: Overlap,
) -> Plan:
    """The plan of some quarantines. `covered` has the places of each, by its entry's key."""
    in_force = {entry.key: entry.measure.covers(dates) for entry in entries}
    announced = {
        entry.key: max(int(in_force[entry.key].argmax()) - entry.measure.notice_days, 0)
        for entry in entries
        if in_force[entry.key].any()
    }
    entries = [entry for entry in entries if entry.key in announced]
    changes = {
        day
        for days in in_force.values()
        for day in np.flatnonzero(np.diff(days, prepend=False, append=False)).tolist()
    }

    def expected_spells(today: int) -> tuple[Spell, ...]:
        known = [entry for entry in entries if announced[entry.key] <= today]
        edges = [today, *sorted(day for day in changes if day > today)]
        strengths = overlay(
            np.zeros((len(edges) - 1, len(covered[known[0].key]))),
            tiers(known, overlap, narrowness=lambda e: -int(covered[e.key].sum())),
            lambda e: (in_force[e.key][edges[:-1], None] & covered[e.key], e.measure.strength),
        )
        return _spells(pairwise(edges), 1 - strengths)

    forecasts: list[Forecast] = []
    for today in sorted(set(announced.values())):
        spells, last = expected_spells(today), forecasts[-1] if forecasts else Forecast(0, ())
        permanent = any(e.measure.permanent for e in entries if announced[e.key] <= today)
        if (spells, permanent) != (_remaining(last, today), last.permanent):
            forecasts.append(Forecast(today, spells, permanent))
    return Plan(tuple(forecasts))


def _spells(spans: Iterable[tuple[int, int]], openness: Floats) -> tuple[Spell, ...]:
    """The fewest spells that give each span of days its `openness`, shape (span, place)."""
    # A move is as open as its less open end, so no place is in effect more open than all others.
    openness = np.minimum(openness, np.sort(openness, axis=1)[:, -2:-1])
    spells: list[Spell] = []
    for (first, stop), levels in zip(spans, map(tuple, openness.tolist()), strict=True):
        if spells and (spells[-1].stop, spells[-1].openness) == (first, levels):
            spells[-1] = spells[-1]._replace(stop=stop)
        elif min(levels) < 1:
            spells.append(Spell(first, stop, levels))
    return tuple(spells)


def _remaining(forecast: Forecast, today: int) -> tuple[Spell, ...]:
    """The part of a forecast that is not yet past."""
    return tuple(
        spell._replace(first=max(spell.first, today))
        for spell in forecast.spells
        if spell.stop > today
    )


def _warn_if_cut(entry: Entry[Quarantine], dates: pd.DatetimeIndex) -> None:
    within, start, last = entry.covers(dates).sum(), entry.measure.start, entry.measure.last_day
    if within and last and within < (length := (last - (start or dates[0].date())).days + 1):
        warn(f"{entry.key}: only {within} of its {length} days are within the timeline.")
