"""The spatial epidemic under a batch of policies, and the welfare that goes with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epinomics.economy.location import Barriers, Mobility
from epinomics.epidemic.sird import local_infections
from epinomics.models.mobility.settings import Disease, Welfare
from epinomics.support.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Closure:
    """A quarantine in days from day 0. It stops the moves of `first` to `stop` - 1."""

    announced: int
    first: int
    stop: int
    strength: float
    places: Flags


@dataclass(frozen=True)
class Country:
    """All that no policy changes. People start at the steady state, with `seeds` newly infected."""

    mobility: Mobility
    people: Floats
    seeds: Floats
    disease: Disease
    days: int


@dataclass(frozen=True)
class Histories:
    """Arrays by policy. Welfare is per person, in units of a permanent change in daily utility."""

    totals: Floats  # (policy, day, 4): susceptible, infectious, recovered, and the day's deaths
    people: Floats  # (policy, day, 3, place): the first three by place, if asked for
    life_lost: Floats  # The discounted share of days alive that are lost.
    mobility_lost: Floats  # Times theta.
    smouldering: Flags  # Some are ill at the end, and some place could still have an outbreak.

    @property
    def deaths(self) -> Floats:
        """Over the whole run."""
        return np.asarray(self.totals[:, :, 3].sum(axis=1))

    @property
    def unfinished(self) -> Flags:
        """Whether over one in a million is still ill at the end, or another wave could follow."""
        last = self.totals[:, -1]
        return np.asarray((last[:, 1] > 1e-6 * last[:, :3].sum(axis=1)) | self.smouldering)

    def mobility_cost_pct(self, tastes: Welfare) -> Floats:
        """The permanent cut in consumption that is as bad as the moves forgone."""
        return 100 * self.mobility_lost / tastes.mobility_elasticity

    def welfare_loss_pct(self, tastes: Welfare) -> Floats:
        """The same for the moves and the lives together. The dead have a utility of zero."""
        lives = 100 * self.life_lost * float(np.log(tastes.daily_consumption))
        return lives + self.mobility_cost_pct(tastes)


def _expectations(
    country: Country, policies: Sequence[Sequence[Closure]]
) -> tuple[Barriers, Integers, Floats, Floats]:
    """Each day's barriers, outlook and options, shape (day, policy, ...), while any lie ahead.

    Each announcement starts a new plan. All plans are solved backwards together, and a day then
    takes the latest plan that had been announced.
    """
    last = max((closure.stop for policy in policies for closure in policy), default=0)
    patterns = [np.ones(len(country.people))]
    numbers: dict[tuple[object, ...], int] = {(): 0}
    plans = [
        (p, day) for p, own in enumerate(policies) for day in sorted({c.announced for c in own})
    ]
    planned = np.zeros((last, len(plans)), dtype=np.int64)
    for plan, (policy, known) in enumerate(plans):
        closures = [closure for closure in policies[policy] if closure.announced <= known]
        edges = sorted({day for closure in closures for day in (closure.first, closure.stop)})
        for first, stop in pairwise(edges):
            active = [closure for closure in closures if closure.first <= first < closure.stop]
            key = tuple((c.strength, c.places.tobytes()) for c in active)
            if key not in numbers:
                numbers[key] = len(patterns)
                patterns.append(1 - np.max([c.strength * c.places for c in active], axis=0))
            planned[first:stop, plan] = numbers[key]
    barriers, pattern = Barriers(patterns), np.zeros((last, len(policies)), dtype=np.int64)
    outlook, options = np.zeros((2, last, len(policies), len(country.people)))
    owner, since = np.array(plans, dtype=np.int64).reshape(-1, 2).T
    until = np.where(owner == np.append(owner[1:], -1), np.append(since[1:], 0), last)
    ends = np.array([np.flatnonzero(own).max(initial=-1) + 1 for own in planned.T], dtype=np.int64)
    ahead = np.zeros((len(plans), len(country.people)))
    for day in reversed(range(last)):
        if len(live := np.flatnonzero((since <= day) & (day < ends))):
            today = country.mobility.options(ahead[live], barriers, planned[day, live])
            held = day < until[live]
            rows, owners = live[held], owner[live[held]]
            pattern[day, owners], outlook[day, owners] = planned[day, rows], ahead[rows]
            options[day, owners] = today[held]
            ahead[live] = country.mobility.discount * today
    return barriers, pattern, outlook, options


def run_histories(
    country: Country, policies: Sequence[Sequence[Closure]], by_place: bool = True
) -> Histories:
    """Eqs. 11 to 14: infect, recover or die, and then move."""
    mobility, disease, total = country.mobility, country.disease, country.people.sum()
    dying = disease.fatality_rate / disease.infectious_days
    recovering, discount = 1 / disease.infectious_days - dying, mobility.discount
    barriers, pattern, outlook, options = _expectations(country, policies)
    # Expected utility from here on, times theta, over that of the average person.
    prospects = mobility.connectivity - mobility.connectivity @ country.people / total
    people = np.zeros((len(policies), 3, len(country.people)))
    people[:, 0] = country.people
    totals = np.zeros((len(policies), country.days, 4))
    record = np.zeros((len(policies), country.days * by_place, *people.shape[1:]))
    enjoyed = np.zeros(len(policies))
    for day in range(country.days):
        totals[:, day, :3] = people.sum(axis=2)
        if by_place:
            record[:, day] = people
        new = local_infections(people, disease.r0 * recovering) if day else country.seeds
        people[:, 0] -= new
        people[:, 2] += recovering * people[:, 1]
        people[:, 1] = (1 - recovering - dying) * people[:, 1] + new
        before = people.sum(axis=1)
        if day < len(pattern) and options[day].any():
            people = mobility.move(people, outlook[day], options[day], barriers, pattern[day])
            after = people.sum(axis=1)
            surplus = (before * options[day] - after * outlook[day]).sum(axis=1)
        else:
            people = mobility.move_as_usual(people)
            after, surplus = people.sum(axis=1), 0.0
        # A day's utility is the value of the morning's choice, less that of where it leads.
        enjoyed += discount**day * (surplus + (before - discount * after) @ prospects)
    enjoyed += discount**country.days * people.sum(axis=1) @ prospects
    totals[:, :, 3] = dying * totals[:, :, 1]
    life_lost = totals[:, :, 3] @ discount ** np.arange(country.days) / total
    could_grow = disease.r0 * recovering * people[:, 0] > (recovering + dying) * people.sum(axis=1)
    smouldering = could_grow.any(axis=1) & people[:, 1].any(axis=1)
    return Histories(totals, record, life_lost, -(1 - discount) * enjoyed / total, smouldering)
