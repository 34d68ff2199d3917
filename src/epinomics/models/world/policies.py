"""A policy, as a user writes it, becomes arrays by day and place."""

from typing import NamedTuple

import numpy as np

from epinomics.errors import InputError
from epinomics.models.world.observed import Observed
from epinomics.models.world.settings import Economy, Measure, Policy, WorldScenario
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import unknown


class Plan(NamedTuple):
    """Each day's containment is `level`, or more if that is needed to meet `target`."""

    level: Floats  # (day, place)
    target: Floats  # (day, place): the highest reproduction number allowed; infinite if none
    support: Floats  # (place,): the share of lost real wages replaced


def plans_for(settings: WorldScenario, observed: Observed) -> dict[str, Plan]:
    """Every policy of a scenario."""
    return {
        name: make_plan(name, policy, settings.economy, observed)
        for name, policy in settings.policies.items()
    }


def make_plan(name: str, policy: Policy, economy: Economy, observed: Observed) -> Plan:
    """Lay measures over the observed path: first those for everywhere, then those for places."""
    level = observed.stringency()
    target = np.full_like(level, np.inf)
    for for_places in (False, True):
        covered = np.zeros(level.shape, dtype=bool)
        strictest, lowest = np.zeros_like(level), np.full_like(level, np.inf)
        laid = []
        for number, measure in enumerate(policy.containment):
            if (measure.places is not None) == for_places:
                where = f"policies.{name}.containment.{number}"
                applies = _scope(measure, observed, where)
                own_level, own_target = _rule(measure, observed, where)
                strictest = np.maximum(strictest, np.where(applies, own_level, 0))
                lowest = np.minimum(lowest, np.where(applies, own_target, np.inf))
                covered |= applies
                laid.append((where, applies, own_level, own_target))
        for where, applies, own_level, own_target in laid:
            outdone = (own_target > lowest) | (own_level < strictest)
            matters = ((own_level > 0) & (own_level == strictest)) | (
                np.isfinite(own_target) & (own_target == lowest)
            )
            if applies.any() and (outdone & ~matters)[applies].all():
                warn(
                    f"{where} has no effect: a stricter measure covers all its days. End that one "
                    "sooner."
                )
        level, target = np.where(covered, strictest, level), np.where(covered, lowest, target)
    support = economy.income_support if policy.income_support is None else policy.income_support
    if support == "observed" and not observed.support.any():
        warn("Income support is set to 'observed', but the table 'daily' records none.")
    if support and not economy.trade:
        warn("Income support is borrowed abroad, so there is none while economy.trade is false.")
    shares = observed.support if support == "observed" else support
    return Plan(
        np.ascontiguousarray(level),
        np.ascontiguousarray(target),
        np.full(len(observed.places), shares, dtype=np.float64),
    )


def _known(place: str, observed: Observed, where: str) -> str:
    if place not in observed.record:
        by_name = {n.casefold(): p for n, p in zip(observed.names, observed.places, strict=True)}
        if code := by_name.get(place.casefold()):
            raise InputError(f"{where}: unknown place '{place}'. Use its code, '{code}'.")
        raise InputError(f"{where}: {unknown('place', place, observed.record.columns)}")
    return place


def _scope(measure: Measure, observed: Observed, where: str) -> np.ndarray:
    """Whether the measure applies, by day and place."""
    named = [_known(place, observed, where) for place in measure.places or observed.places]
    for place in named:
        if place not in observed.places:
            warn(f"{where}: skipped for '{place}', which is left out of the run.")
    day = np.arange(len(observed.days))
    first = observed.position(measure.start) if measure.start else 0
    last = observed.position(measure.end) if measure.end else len(day)
    during = (first <= day) & (day <= last)
    if not during.any():
        warn(f"{where}: its dates lie outside the timeline, so it has no effect.")
    return np.outer(during, np.isin(observed.places, named))


def _rule(
    measure: Measure, observed: Observed, where: str
) -> tuple[Floats | float, Floats | float]:
    """The measure's level and target."""
    if measure.target_r is not None:
        # Eq. 17: before its outbreak a place does what it was seen to do.
        before = np.arange(len(observed.days))[:, None] < observed.onset
        return observed.stringency() * before, np.where(before, np.inf, measure.target_r)
    if measure.level is not None and measure.level != "observed":
        return 0.0 if measure.level == "none" else measure.level, np.inf
    follow = measure.follow and _known(measure.follow, observed, where)
    path = observed.stringency(measure.shift_days or 0, follow)
    if np.isnan(path).any():
        raise InputError(f"{where}: the table 'daily' has no stringency for '{follow}'. Add it.")
    return np.minimum(path * (1 if measure.scale is None else measure.scale), 1), np.inf
