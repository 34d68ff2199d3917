"""The spatial epidemic under a batch of plans: expectations backwards, then people forwards.

Plans are rows of one matrix product, and BLAS may round equal rows differently. So nothing is
computed twice: plans share each forecast that they have in common, and share one row of people
until their forecasts part. Rows are sorted, so the order of the plans changes nothing either.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epinomics.economy.location import Barriers, Mobility
from epinomics.models.mobility import equations
from epinomics.models.mobility.equations import INFECTIOUS, SUSCEPTIBLE
from epinomics.models.mobility.policies import Forecast, Plan
from epinomics.models.mobility.settings import Disease, Welfare
from epinomics.support.arrays import Floats, Integers

# An epidemic is over once a smaller share of people than this is ill.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Country:
    """All that no policy changes.

    `people` are at the steady state, and `seeds` of them are infected on day 0. Shapes (place,).
    """

    mobility: Mobility
    people: Floats
    seeds: Floats
    disease: Disease
    days: int


@dataclass(frozen=True, kw_only=True)
class Trajectory:
    """One policy's run.

    Attributes
    ----------
    totals
        People each morning in all places together, shape (day, compartment).
    people
        People each morning, shape (day, compartment, place). It has no days unless asked for.
    new_deaths
        People who die on each day, shape (day,).
    life_lost
        The discounted share of days alive that is lost.
    mobility_lost
        The moves forgone, as a permanent fall in everyone's daily utility, times theta.
    mobility_lost_days
        The fall in mean daily utility, times theta, summed over the timeline with no discount.
    could_resurge
        Whether some are ill at the end, and some place could still have an outbreak.
    """

    totals: Floats
    people: Floats
    new_deaths: Floats
    life_lost: float
    mobility_lost: float
    mobility_lost_days: float
    could_resurge: bool

    @property
    def infectious(self) -> Floats:
        """People who are ill each morning, in all places together. Shape (day,)."""
        return self.totals[:, INFECTIOUS]

    @property
    def deaths(self) -> float:
        """People who die over the whole run."""
        return float(self.new_deaths.sum())

    @property
    def never_infected(self) -> float:
        """People who are still susceptible on the last morning."""
        return float(self.totals[-1, SUSCEPTIBLE])

    @property
    def unfinished(self) -> bool:
        """Whether over one in a million is still ill at the end, or another wave could follow."""
        return bool(self.infectious[-1] > _NEGLIGIBLE * self.totals[-1].sum() or self.could_resurge)

    def mobility_cost_pct(self, welfare: Welfare) -> float:
        """The permanent cut in consumption, in percent, that is as bad as the moves forgone."""
        return equations.mobility_cost_pct(self.mobility_lost, welfare)

    def gdp_loss_pct(self, welfare: Welfare) -> float:
        """The worth of the moves forgone over the timeline, in percent of a year's GDP."""
        return equations.gdp_loss_pct(self.mobility_lost_days, welfare)

    def welfare_loss_pct(self, welfare: Welfare) -> float:
        """The permanent cut in consumption, in percent, as bad as those moves and the deaths."""
        return equations.life_cost_pct(self.life_lost, welfare) + self.mobility_cost_pct(welfare)


@dataclass(frozen=True, kw_only=True)
class _Expectations:
    """What people believe under each plan, on each day until the last barrier ends.

    `forecast` numbers the one that they hold, and `pattern` that day's among the `barriers`; both
    have shape (day, plan). The values have shape (day, plan, place).
    """

    barriers: Barriers
    forecast: Integers
    pattern: Integers
    place_values: Floats
    inclusive_values: Floats


def _expectations(mobility: Mobility, plans: Sequence[Plan], horizon: int) -> _Expectations:
    """Eq. 4, solved backwards from the end of every distinct forecast at once."""
    places = len(mobility.stays)
    forecasts = sorted({Forecast(0, ())}.union(*(plan.forecasts for plan in plans)))
    announced = np.array([forecast.announced for forecast in forecasts])
    ends = np.array([forecast.spells[-1].stop if forecast.spells else 0 for forecast in forecasts])
    permanent = np.array([forecast.permanent for forecast in forecasts])
    ends[permanent] = horizon
    days, numbers = int(ends.max()), {forecast: n for n, forecast in enumerate(forecasts)}
    held = np.zeros((days, len(plans)), dtype=np.int64)
    for column, plan in enumerate(plans):
        for forecast in plan.forecasts:
            held[forecast.announced :, column] = numbers[forecast]
    patterns, expected = {(1.0,) * places: 0}, np.zeros((days, len(forecasts)), dtype=np.int64)
    for column, forecast in enumerate(forecasts):
        for first, stop, openness in forecast.spells:
            expected[first:stop, column] = patterns.setdefault(openness, len(patterns))
    barriers = Barriers([np.array(openness) for openness in patterns])

    place_values, inclusive_values = np.zeros((2, days, len(plans), places))
    tomorrow, today = np.zeros((2, len(forecasts), places))
    tomorrow[permanent] = mobility.place_values(mobility.confined_for_ever)
    for day in reversed(range(days)):
        if len(live := np.flatnonzero((announced <= day) & (day < ends))):
            today[live] = mobility.inclusive_values(tomorrow[live], barriers, expected[day, live])
            place_values[day], inclusive_values[day] = tomorrow[held[day]], today[held[day]]
            tomorrow[live] = mobility.place_values(today[live])
    return _Expectations(
        barriers=barriers,
        forecast=held,
        pattern=np.take_along_axis(expected, held, axis=1),
        place_values=place_values,
        inclusive_values=inclusive_values,
    )


def run_plans(country: Country, plans: Sequence[Plan], by_place: bool = True) -> list[Trajectory]:
    """Each plan's trajectory. On every day people are infected, recover or die, and then move."""
    mobility, rates = country.mobility, equations.daily_rates(country.disease)
    population, discount = country.people.sum(), mobility.discount
    beliefs = _expectations(mobility, plans, country.days)
    announcements = {forecast.announced for plan in plans for forecast in plan.forecasts}
    prospects = mobility.connectivity - mobility.connectivity @ country.people / population

    # Each plan has a row of `people` and `utility`, and each row has a plan that stands for it.
    row_of, plan_of = np.zeros(len(plans), dtype=np.int64), np.zeros(1, dtype=np.int64)
    people, utility = np.zeros((1, 3, len(country.people))), np.zeros(1)
    people[:, SUSCEPTIBLE] = country.people  # Eq. 14.
    undiscounted = np.zeros(1)
    totals = np.zeros((len(plans), country.days, 3))
    by_day = np.zeros((len(plans), country.days if by_place else 0, *people.shape[1:]))
    for day in range(country.days):
        if day in announcements:
            parents, row_of, plan_of = _split_rows(row_of, beliefs.forecast[day])
            people, utility, undiscounted = people[parents], utility[parents], undiscounted[parents]
        totals[:, day] = people.sum(axis=2)[row_of]
        if by_place:
            by_day[:, day] = people[row_of]
        infections = equations.new_infections(people, rates) if day else country.seeds
        equations.infect_and_recover(people, infections, rates)
        people, enjoyed = _move(people, mobility, beliefs, day, plan_of, prospects)
        utility += discount**day * enjoyed
        undiscounted += enjoyed
    utility += discount**country.days * people.sum(axis=1) @ prospects
    confined = np.array([plan.permanent for plan in plans])[plan_of]
    utility += discount**country.days * confined * (people.sum(axis=1) @ mobility.confined_for_ever)

    could_grow = equations.could_grow(people, rates)
    could_grow[confined] &= people[confined, INFECTIOUS] > 0
    new_deaths = rates.death * totals[:, :, INFECTIOUS]
    return [
        Trajectory(
            totals=totals[plan],
            people=by_day[plan],
            new_deaths=new_deaths[plan],
            life_lost=equations.life_lost(new_deaths[plan], population, discount),
            mobility_lost=float(-(1 - discount) * utility[row] / population),
            mobility_lost_days=float(-undiscounted[row] / population),
            could_resurge=bool(could_grow[row].any() and people[row, INFECTIOUS].any()),
        )
        for plan, row in enumerate(row_of)
    ]


def _split_rows(row_of: Integers, forecast: Integers) -> tuple[Integers, Integers, Integers]:
    """Part the plans that shared a row but now hold different forecasts; both are by plan.

    Returns the old row of each new row, the new row of each plan, and a plan for each new row.
    """
    histories = row_of * (forecast.max() + 1) + forecast
    _, plan_of, new_row_of = np.unique(histories, return_index=True, return_inverse=True)
    return row_of[plan_of], new_row_of, plan_of


def _move(
    people: Floats,
    mobility: Mobility,
    beliefs: _Expectations,
    day: int,
    plan_of: Integers,
    prospects: Floats,
) -> tuple[Floats, Floats]:
    """People after the day's moves, and each row's utility that day, summed over people."""
    before = people.sum(axis=1)
    if day >= len(beliefs.pattern) or not beliefs.inclusive_values[day].any():
        people = mobility.move_as_usual(people)
        after = people.sum(axis=1)
        return people, equations.usual_utility(before, after, prospects, mobility.discount)
    place_values = beliefs.place_values[day].take(plan_of, axis=0)
    inclusive_values = beliefs.inclusive_values[day].take(plan_of, axis=0)
    people = mobility.move(
        people,
        place_values=place_values,
        inclusive_values=inclusive_values,
        barriers=beliefs.barriers,
        pattern=beliefs.pattern[day].take(plan_of),
    )
    after = people.sum(axis=1)
    usual = equations.usual_utility(before, after, prospects, mobility.discount)
    change = equations.utility_from_barriers(before, after, inclusive_values, place_values)
    return people, change + usual
