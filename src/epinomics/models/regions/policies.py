"""A policy, as a user writes it, becomes arrays by day and region."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epinomics.economy.trade.tables import USES, warn_of_percentages
from epinomics.errors import InputError
from epinomics.models.regions.context import Context
from epinomics.models.regions.settings import Settings, Subsidy, Tariff, TradeCost, Transmission
from epinomics.scenario.schedule import Entry, entries_of, overlay, tiers
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import unknown

_LEVERS = (
    "restrictions",
    "vaccination",
    "subsidies",
    "transmission",
    "tariffs",
    "trade_costs",
    "confinement",
)


@dataclass(frozen=True)
class Coverage:
    """The days and the regions that one measure covers.

    A subsidy, tariff or trade cost also covers `rows` of the economy, and the last two `origins`.
    `leaders` are the positions of the regions that a measure names in `follow`.
    """

    days: Flags
    places: Flags
    rows: Flags | None = None
    origins: Flags | None = None
    leaders: tuple[int, ...] = ()

    @property
    def cells(self) -> Flags:
        """Whether it covers each day in each region. Shape (day, place)."""
        return np.outer(self.days, self.places)

    @property
    def breadth(self) -> int:
        """How many places, sectors and sellers it covers, multiplied together."""
        parts = (self.places, self.rows, self.origins)
        return math.prod(int(part.sum()) for part in parts if part is not None)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """One policy, laid over what was observed. Arrays have shape (day, place).

    Attributes
    ----------
    transmission
        Tiers for `overlay`. Their values wait for the recovered rates.
    subsidies, tariffs, trade_costs
        Of two entries in a list, the later applies. Subsidies have a list for each kind of rate.
    coverage
        What each of the policy's entries covers, by its key.
    """

    internal: Flags
    border: Flags
    vaccination: Floats
    confined: Floats
    transmission: list[list[Entry[Transmission]]]
    subsidies: dict[str, list[Entry[Subsidy]]]
    tariffs: list[Entry[Tariff]]
    trade_costs: list[Entry[TradeCost]]
    coverage: dict[str, Coverage]

    @property
    def is_observed(self) -> bool:
        """Whether it is what happened: neither it nor a policy that it is based on has measures."""
        return not self.coverage

    @property
    def by_pair(self) -> list[Entry[Any]]:
        """The entries that change what it costs one region to buy from another."""
        return [*self.tariffs, *self.trade_costs]

    def in_force(self, entry: Entry[Any], day: int) -> bool:
        """Whether the entry's dates cover that day."""
        return bool(self.coverage[entry.key].days[day])

    def economic_terms(self, day: int) -> tuple[object, ...]:
        """A value that is equal on two days exactly if the economy faces the same policy."""
        in_force = [self.in_force(e, day) for entries in self.subsidies.values() for e in entries]
        in_force += [self.in_force(entry, day) for entry in self.by_pair]
        by_place = (self.internal, self.border, self.confined)
        return *(levels[day].tobytes() for levels in by_place), *in_force


def check_policies(context: Context) -> None:
    """Refuse the measures that cannot work, and warn of those that have no effect."""
    observed_plan(context)
    policies = context.settings.policies
    for name, policy in policies.items():
        make_plan(context.settings, name, context)
        if policy.part_of and policy.part_of not in policies:
            warn(
                f"policies.{name}.part_of has no effect. "
                + unknown("policy", policy.part_of, policies)
            )


def observed_plan(context: Context) -> Plan:
    """What governments did."""
    return _plan(context.settings, {lever: [] for lever in _LEVERS}, context)


def make_plan(settings: Settings, name: str, context: Context) -> Plan:
    """The plan of the policy of that name in `settings`."""
    entries = {lever: entries_of(settings.policies, name, lever) for lever in _LEVERS}
    return _plan(settings, entries, context)


def _plan(settings: Settings, entries: dict[str, list[Entry[Any]]], context: Context) -> Plan:
    observed = context.observations
    coverage = {e.key: _coverage(e, context) for lever in _LEVERS for e in entries[lever]}

    def ranked(
        given: list[Entry[Any]], strictness: Callable[[Entry[Any]], tuple[float, ...]]
    ) -> list[list[Entry[Any]]]:
        return tiers(
            given,
            settings.overlap,
            narrowness=lambda entry: -coverage[entry.key].breadth,
            strictness=strictness,
        )

    def giving(lever: str, key: str) -> list[list[Entry[Any]]]:
        """The tiers of the entries that give this key, whose higher value is the stricter."""
        given = [entry for entry in entries[lever] if getattr(entry.measure, key) is not None]
        return ranked(given, lambda entry: (getattr(entry.measure, key),))

    def laid_over(base: Flags | Floats, lever: str, key: str) -> Floats:
        return overlay(
            base.astype(float),
            giving(lever, key),
            lambda entry: (coverage[entry.key].cells, float(getattr(entry.measure, key))),
        )

    internal = laid_over(observed.internal, "restrictions", "internal") > 0
    border = laid_over(observed.border, "restrictions", "border") > 0
    if (internal | border).any() and not context.base_year.closed.any():
        warn("Restrictions have no effect, since restrictions.sectors names no sector to close.")
    if border.any() and not context.places.abroad.any():
        warn("Closed borders have no effect, since the table 'places' has only one country.")
    transmission = ranked(_not_superseded(entries["transmission"], coverage), _rule_strength)
    if settings.overlap == "later":  # A tie goes to the stronger rule, whatever rates it gives.
        transmission = [[entry] for entry in _in_order(transmission)]
    return Plan(
        internal=internal,
        border=border,
        vaccination=laid_over(observed.vaccination, "vaccination", "daily_share"),
        confined=laid_over(np.zeros(internal.shape), "confinement", "share"),
        transmission=transmission,
        subsidies={k: _in_order(giving("subsidies", k)) for k in ("output_rate", "input_rate")},
        tariffs=_in_order(giving("tariffs", "rate")),
        trade_costs=_in_order(giving("trade_costs", "factor")),
        coverage=coverage,
    )


def _in_order(ranked: list[list[Entry[Any]]]) -> list[Entry[Any]]:
    return [entry for tier in ranked for entry in tier]


def _rule_strength(entry: Entry[Transmission]) -> tuple[float, ...]:
    """Following is stronger than what happened, and that than holding; then the lower scale."""
    return bool(entry.measure.follow) - entry.measure.hold, -entry.measure.factor


def _not_superseded(entries: list[Entry[Any]], coverage: dict[str, Coverage]) -> list[Entry[Any]]:
    """All but the inherited entries that are overridden everywhere, and so need no search."""

    def superseded(entry: Entry[Any]) -> bool:
        newer = [coverage[e.key].cells for e in entries if e.generation > entry.generation]
        return bool(newer and np.any(newer, axis=0)[coverage[entry.key].cells].all())

    return [entry for entry in entries if not superseded(entry)]


def _coverage(entry: Entry[Any], context: Context) -> Coverage:
    measure, key, places = entry.measure, entry.key, context.places
    chosen = places.select(measure.places, f"{key}.places")
    coverage = Coverage(entry.covers(context.observations.days), chosen)
    if isinstance(measure, Subsidy):  # Only intermediate goods are made with labour and inputs.
        sectors = context.base_year.select(measure.sectors, f"{key}.sectors")
        return replace(coverage, rows=_rows(sectors, "intermediate"))
    if isinstance(measure, Tariff | TradeCost):
        sectors = context.base_year.select(measure.sectors, f"{key}.sectors")
        origins = places.select(measure.origins or list(places.codes), f"{key}.origins")
        if isinstance(measure, Tariff):
            warn_of_percentages(measure.rate, f"{key}.rate: ")
            if not places.abroad[np.ix_(origins, chosen)].any():
                warn(f"{key}: its buyers and sellers are in one country, so it has no effect.")
        elif not measure.local and (origins | chosen).sum() == 1:
            warn(f"{key}: its buyer is its only seller, so it has no effect. Set local = true.")
        return replace(coverage, rows=_rows(sectors, measure.use), origins=origins)
    if isinstance(measure, Transmission) and isinstance(measure.follow, list):
        leaders = tuple(_leader(name, f"{key}.follow", context) for name in measure.follow)
        return replace(coverage, leaders=leaders)
    return coverage


def _rows(sectors: Flags, use: str | None) -> Flags:
    """The economy's rows for those sectors' goods of one use, or of both. Shape (row,)."""
    return np.concatenate([sectors & (use in (None, each)) for each in USES])


def _leader(name: str, key: str, context: Context) -> int:
    matches = np.flatnonzero(context.places.select([name], key))
    if len(matches) > 1:
        raise InputError(
            f"{key}: '{name}' is {len(matches)} regions. Name one, such as "
            f"'{context.places.codes[matches[0]]}'."
        )
    if not context.observations.has_onset[matches[0]]:
        raise InputError(f"{key}: '{name}' had no epidemic, so it has no rate to follow.")
    return int(matches[0])
