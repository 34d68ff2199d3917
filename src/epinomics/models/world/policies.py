"""A policy, as a user writes it, becomes arrays by day and place."""

from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from epinomics.errors import InputError
from epinomics.models.world.observations import Observations
from epinomics.models.world.settings import Settings
from epinomics.models.world.settings.policy import Border, Policy, Restriction, Rollout, Rule
from epinomics.scenario.schedule import Entry, Overlap, entries_of, inherited, overlay, tiers
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import unknown

Placed = TypeVar("Placed", bound=Restriction | Border | Rollout)


class Plan(NamedTuple):
    """Each day's containment is `level`, or more if that is needed to meet `target`."""

    level: Floats  # (day, place)
    target: Floats  # (day, place): the highest reproduction number allowed; infinite if none
    support: Floats  # (place,): the share of lost real wages replaced
    open_borders: Floats  # (day, place): the share of contacts abroad that go on
    vaccinated: Floats  # (day, place)
    rule: tuple[Rule, Flags] | None = None  # With its cells. It must be `decided` before a solve.


def plans_for(settings: Settings, observations: Observations) -> dict[str, Plan]:
    """Every policy of a scenario, by name."""
    return {name: make_plan(name, settings, observations) for name in settings.policies}


def observed_plan(settings: Settings, observations: Observations) -> Plan:
    """What was done, as the fits assume. Borrowing is no part of GDP, so there is none."""
    only = {"observed": Policy(income_support=0.0)}
    return make_plan("observed", settings.model_copy(update={"policies": only}), observations)


def make_plan(name: str, settings: Settings, observations: Observations) -> Plan:
    """One policy's measures, and those that it is based on, laid over what was observed."""
    rule, observed = _rule(name, settings, observations), observations.stringency()
    level, target = _containment(
        name, settings, observations, observed * ~rule[1] if rule else observed
    )
    return Plan(
        level=np.ascontiguousarray(level),
        target=np.ascontiguousarray(target),
        support=_support(name, settings, observations),
        open_borders=np.ascontiguousarray(1 - _closure(name, settings, observations)),
        vaccinated=np.ascontiguousarray(_vaccinated(name, settings, observations)),
        rule=rule,
    )


def _rule(name: str, settings: Settings, observations: Observations) -> tuple[Rule, Flags] | None:
    if (rule := inherited(settings.policies, name, "rule")) is None:
        return None
    begun = np.arange(len(observations.days))[:, None] >= observations.onset
    return rule, begun & _named(rule.places, f"policies.{name}.rule", observations)


def from_onset(target: float, observations: Observations) -> tuple[Floats, Floats]:
    """The `level` and `target` of eq. 17: before its onset a place does as it was seen to do."""
    before = np.arange(len(observations.days))[:, None] < observations.onset
    return observations.stringency() * before, np.where(before, np.inf, target)


def _ranked(entries: Sequence[Entry[Placed]], overlap: Overlap) -> list[list[Entry[Placed]]]:
    """Under either rule, a measure that names a place beats one that does not."""
    return tiers(entries, overlap, priority=lambda entry: entry.measure.places is not None)


def _places(entry: Entry[Placed], observations: Observations) -> Flags:
    """Where it applies. Shape (place,)."""
    return _named(entry.measure.places, entry.key, observations)


def _named(names: Sequence[str] | None, key: str, observations: Observations) -> Flags:
    codes = [observations.place_names.code_of(place, key) for place in names or observations.places]
    for code in codes:
        if code not in observations.places:
            warn(f"{key}: skipped for '{code}', which is left out of the run.")
    return np.isin(observations.places, codes)


def _cells(entry: Entry[Placed], observations: Observations) -> Flags:
    """When and where it applies. Shape (day, place)."""
    places = _places(entry, observations)
    return np.outer(entry.covers(observations.days), places)


class _Effect(NamedTuple):
    """The level and target that a restriction asks for in its `cells`."""

    cells: Flags
    level: Floats | float
    target: Floats | float


def _effect(entry: Entry[Restriction], observations: Observations) -> _Effect:
    measure, cells = entry.measure, _cells(entry, observations)
    if measure.target_r is not None:
        return _Effect(cells, *from_onset(measure.target_r, observations))
    if measure.path is not None:
        if measure.path not in observations.paths:
            raise InputError(
                f"{entry.key}: {unknown('path', measure.path, observations.paths)} Paths are the "
                "rows of a table 'paths', given under [data]."
            )
        level, target = observations.paths[measure.path]
        if not (cells := cells & ~np.isnan(level)).any():
            warn(f"{entry.key} has no effect: the path has no row by its dates, in its places.")
        return _Effect(cells, level, target)
    if measure.level is not None and measure.level != "observed":
        return _Effect(cells, 0.0 if measure.level == "none" else measure.level, np.inf)
    follow = measure.follow and observations.place_names.code_of(measure.follow, entry.key)
    level = observations.stringency(measure.shift_days or 0, follow)
    if np.isnan(level).any():
        raise InputError(
            f"{entry.key}: the table 'daily' has no stringency for '{follow}'. Add it."
        )
    scale = 1 if measure.scale is None else measure.scale
    return _Effect(cells, np.minimum(level * scale, 1), np.inf)


def _containment(
    name: str, settings: Settings, observations: Observations, observed: Floats
) -> tuple[Floats, Floats]:
    """The level and the target. Within a tier the highest level and the lowest target apply."""
    entries: list[Entry[Restriction]] = entries_of(settings.policies, name, "containment")
    effects = {entry.key: _effect(entry, observations) for entry in entries}

    def laid(some: Sequence[Entry[Restriction]], overlap: Overlap) -> tuple[Floats, Floats]:
        ranked, no_target = _ranked(some, overlap), np.full_like(observed, np.inf)
        return (
            overlay(observed, ranked, lambda e: (effects[e.key].cells, effects[e.key].level)),
            overlay(
                no_target, ranked, lambda e: (effects[e.key].cells, effects[e.key].target), "lower"
            ),
        )

    for tier in (tier for tier in _ranked(entries, settings.overlap) if len(tier) > 1):
        strictest = laid(tier, settings.overlap)
        for entry in (entry for entry in tier if _is_outdone(effects[entry.key], *strictest)):
            others = [other for other in entries if other is not entry]
            remedy = "End that one sooner"
            if not np.array_equal(laid(entries, "later"), laid(others, "later")):
                remedy += ', or set overlap = "later"'
            warn(f"{entry.key} has no effect: a stricter measure covers all its days. {remedy}.")
    return laid(entries, settings.overlap)


def _is_outdone(effect: _Effect, level: Floats, target: Floats) -> bool:
    """Whether others in its tier, which together ask for this level and target, always win."""
    weaker = (effect.target > target) | (effect.level < level)
    sets_level = (effect.level > 0) & (effect.level == level)
    sets_target = np.isfinite(effect.target) & (effect.target == target)
    return bool(effect.cells.any() and (weaker & ~sets_level & ~sets_target)[effect.cells].all())


def _support(name: str, settings: Settings, observations: Observations) -> Floats:
    support = inherited(settings.policies, name, "income_support")
    if support is None:
        support = settings.economy.income_support
    if support == "observed" and not observations.support.any():
        warn("Income support is set to 'observed', but the table 'daily' records none.")
    if support and not settings.economy.trade:
        warn("Income support is borrowed abroad, so there is none while economy.trade is false.")
    shares = observations.support if support == "observed" else support
    return np.full(len(observations.places), shares, dtype=np.float64)


def _closure(name: str, settings: Settings, observations: Observations) -> Floats:
    entries: list[Entry[Border]] = entries_of(settings.policies, name, "borders")
    if not (settings.disease.contagion and settings.economy.trade):
        for key in dict.fromkeys(e.key.rpartition(".")[0] for e in entries if e.measure.closure):
            warn(f"{key} has no effect without trade and disease.contagion.")
    return overlay(
        observations.border_closure,
        _ranked(entries, settings.overlap),
        lambda entry: (_cells(entry, observations), entry.measure.closure),
    )


def _vaccinated(name: str, settings: Settings, observations: Observations) -> Floats:
    """A rollout replaces those of lower rank on every day, and the highest of a rank applies.

    But a ramp goes on from what its policy inherits and, under "later", from the earlier rollouts
    of its rank.
    """
    entries: list[Entry[Rollout]] = entries_of(settings.policies, name, "vaccination")
    observed = observations.vaccinated()
    places = {entry.key: _places(entry, observations) for entry in entries}
    nothing = np.full_like(observed, np.nan)
    for entry in entries:
        alone = _rollout(entry.measure, observations, nothing)
        if not settings.disease.vaccination:
            warn(f"{entry.key} has no effect while disease.vaccination is false.")
        elif not (observed + alone)[:, places[entry.key]].any():
            warn(f"{entry.key} has no effect: nobody is vaccinated there within the timeline.")

    def after(earlier: Floats, tier: list[Entry[Rollout]]) -> Floats:
        return overlay(
            earlier, [tier], lambda e: (places[e.key], _rollout(e.measure, observations, earlier))
        )

    planned = nothing
    for _, generation in groupby(entries, lambda entry: entry.generation):
        from_ancestors = planned
        for rank in _ranked(list(generation), "strictest"):
            laid = reduce(after, tiers(rank, settings.overlap), from_ancestors)
            planned = np.where(np.any([places[entry.key] for entry in rank], axis=0), laid, planned)
    return np.where(np.isnan(planned), observed, planned) * settings.disease.vaccination


def _rollout(rollout: Rollout, observations: Observations, earlier: Floats) -> Floats:
    """The share vaccinated, shape (day, place).

    Where `earlier` is not NaN, a ramp goes on from the share reached on the eve of its start.
    """
    if not (rollout.start and rollout.last_day and rollout.coverage is not None):
        scale = 1 if rollout.scale is None else rollout.scale
        return np.minimum(observations.vaccinated(rollout.shift_days or 0) * scale, 1)
    day = np.arange(len(observations.days))
    eve, last = observations.position(rollout.start) - 1, observations.position(rollout.last_day)
    reached = earlier[np.clip(eve, 0, day[-1])]
    to_go = np.maximum(rollout.coverage - reached, 0)
    going_on = reached + to_go * np.interp(day, [eve, last], [0, 1])[:, None]
    from_zero = np.interp(day, [eve, last], [0, rollout.coverage])[:, None]
    return np.where(np.isnan(earlier), from_zero, np.where(day[:, None] <= eve, earlier, going_on))
