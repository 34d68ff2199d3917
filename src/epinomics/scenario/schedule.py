"""When each measure of a policy applies, and which one wins where two overlap.

A policy has a list of measures for each of its levers. `entries_of` gathers one lever's, with
those of the policies that it is based on. `tiers` ranks them, and `overlay` lays them over what
would apply without them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from epinomics.scenario.keys import Period, Section
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn

Overlap = Literal["later", "strictest"]


class Measure(Period):
    """Something that a policy does for a time: from `start`, to `end` or for so many `days`."""

    days: Annotated[int, Field(ge=1, le=36_500)] | None = None
    """Its length, in place of `end`."""

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if self.days and self.end:
            raise ValueError("give end or days, not both")
        if self.days and not self.start:
            raise ValueError("days are counted from start. Give start too")
        return self

    @property
    def last_day(self) -> date | None:
        """From `end` or `days`; None if it lasts to the end of the timeline."""
        return self.start + timedelta(self.days - 1) if self.start and self.days else self.end


class BasePolicy(Section):
    """The keys of every model's policies."""

    description: str = ""
    """A line for the report. A policy that is based on this one does not inherit it."""
    based_on: str | None = None
    """Another policy, which applies wherever this one says nothing."""


M = TypeVar("M", bound=Measure)


@dataclass(frozen=True)
class Entry(Generic[M]):
    """A measure, with its dotted `key` in the scenario, as in 'policies.early.quarantine.0'.

    `generation` is 0 in the first policy of a lineage, 1 in a policy based on that, and so on.
    """

    measure: M
    key: str
    generation: int

    def covers(self, days: pd.DatetimeIndex) -> Flags:
        """Whether it is in force on each day, with a warning if on none. Shape (day,)."""
        if not (covered := self.measure.covers(days)).any():
            warn(f"{self.key}: its dates lie outside the timeline, so it has no effect.")
        return covered


def lineage(policies: Mapping[str, BasePolicy], name: str) -> list[str]:
    """The policies that this one is based on, oldest first, and then itself."""
    names = [name]
    while parent := policies[names[0]].based_on:
        if parent in names:
            raise ValueError(f"policies.{name}.based_on leads in a circle. Remove one link")
        names.insert(0, parent)
    return names


def entries_of(policies: Mapping[str, BasePolicy], name: str, lever: str) -> list[Entry[Any]]:
    """The measures in the list `lever` of a policy, and of those that it is based on."""
    return [
        Entry(measure, f"policies.{ancestor}.{lever}.{number}", generation)
        for generation, ancestor in enumerate(lineage(policies, name))
        for number, measure in enumerate(getattr(policies[ancestor], lever))
    ]


def inherited(policies: Mapping[str, BasePolicy], name: str, key: str) -> Any:
    """A policy's single value for `key`, or its nearest ancestor's, or None."""
    values = (getattr(policies[ancestor], key) for ancestor in lineage(policies, name)[::-1])
    return next((value for value in values if value is not None), None)


def tiers(
    entries: Iterable[Entry[M]],
    overlap: Overlap,
    *,
    priority: Callable[[Entry[M]], float] = lambda entry: 0,
    narrowness: Callable[[Entry[M]], float] = lambda entry: 0,
    strictness: Callable[[Entry[M]], tuple[float, ...]] = lambda entry: (),
) -> list[list[Entry[M]]]:
    """Entries in groups, of which each overrides those before it. Within one, the strictest wins.

    A policy's own measures override those that it is based on, and then the higher `priority`
    wins. Under "later", so does the later start, then the sooner end, then the greater
    `narrowness`. Each group is sorted by `strictness`, so the order of writing never matters.
    """

    def tier(entry: Entry[M]) -> tuple[object, ...]:
        rank = (entry.generation, priority(entry))
        if overlap == "strictest":
            return rank
        start, end = entry.measure.start or date.min, entry.measure.last_day or date.max
        return *rank, start, -end.toordinal(), narrowness(entry)

    ranked = sorted(entries, key=lambda e: (tier(e), strictness(e), e.measure.model_dump_json()))
    return [list(group) for _, group in groupby(ranked, tier)]


def overlay(
    base: Floats,
    ranked: Sequence[Sequence[Entry[M]]],
    effect: Callable[[Entry[M]], tuple[Flags, Floats | float]],
    stricter: Literal["higher", "lower"] = "higher",
) -> Floats:
    """`base` with each of the `tiers` laid over it in turn. It keeps its shape.

    `effect` gives the cells that an entry covers and its values there, both broadcast to `base`.
    """
    strictest = np.fmax if stricter == "higher" else np.fmin
    for tier in ranked:
        laid = np.full(base.shape, np.nan)
        for cells, values in map(effect, tier):
            laid = strictest(laid, np.where(cells, values, np.nan))
        base = np.where(np.isnan(laid), base, laid)
    return base
