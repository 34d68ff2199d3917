"""Transmission rates recovered from deaths, for the epidemic in `sirdc`.

The method is that of Fernandez-Villaverde and Jones (2022), in appendix B of Perez-Sebastian and
Serrano-Quintero (2025). Arrays have shape (day, place) unless they say otherwise.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from epinomics.epidemic.sirdc import (
    People,
    SirdcParameters,
    new_deaths,
    next_day,
    next_resolving,
    still_infectious,
)
from epinomics.estimation.smoothing import centred_mean, hp_trend
from epinomics.numerics.least_squares import fit_batch
from epinomics.numerics.nonnegative import nonnegative_least_squares
from epinomics.support.arrays import Flags, Floats, Integers, ratio

_NEVER = np.iinfo(np.int32).max
# A leap within so many days of an onset shows that the trend had not yet taken hold.
_SETTLING_DAYS = 10


@dataclass(frozen=True, kw_only=True)
class ImpliedCases:
    """The cases, in people, that smoothed `deaths` imply. There are none before a place's `onset`.

    That is a day's position, and negative if it came before the first. It is `delay` days after
    deaths reached their threshold. Both have shape (place,).
    """

    onset: Integers
    delay: Integers
    deaths: Floats
    infectious: Floats
    resolving: Floats
    quiet: Flags  # Three days running with no deaths in the moving average.

    def during(self, first: int, days: int) -> "ImpliedCases":
        """The cases of so many days from `first`, and of one day more."""
        kept = slice(first, first + days + 1)
        return replace(
            self,
            onset=self.onset - first,
            deaths=self.deaths[kept],
            infectious=self.infectious[kept],
            resolving=self.resolving[kept],
            quiet=self.quiet[kept],
        )

    def of_places(self, places: Integers) -> "ImpliedCases":
        """The cases of the places at these positions."""
        return ImpliedCases(**{f.name: getattr(self, f.name)[..., places] for f in fields(self)})

    def start_outbreaks(self, people: People, day: int) -> People:
        """The state with the outbreaks whose onset is today, and on day 0 with those under way."""
        if not (starts := np.maximum(self.onset, 0) == day).any():
            return people
        return people.topped_up(self.infectious[day] * starts, self.resolving[day] * starts)


def implied_by(
    deaths: Floats,
    disease: SirdcParameters,
    *,
    onset_deaths: Floats | float,
    window_days: int,
    hp_lambda: float,
    first_days: Mapping[int, int] | None = None,
) -> ImpliedCases:
    """Smooth each place's daily deaths once they reach `onset_deaths`; apply eqs. 54 and 56.

    `first_days` gives some places another day to start on; both are positions. The series is held
    level beyond its end, so the answer has one day more than `deaths`.
    """
    reached = deaths.cumsum(axis=0) >= onset_deaths - 1e-9
    starts = np.where(reached.any(axis=0), reached.argmax(axis=0), _NEVER)
    for place, day in (first_days or {}).items():
        starts[place] = max(day, 0) if day < len(deaths) else _NEVER
    mean, trend = centred_mean(deaths, window_days), np.zeros_like(deaths)
    for place, first in enumerate(starts):
        trend[first:, place] = hp_trend(mean[first:, place], hp_lambda)
    trend, mean = (np.pad(series, ((0, 3), (0, 0)), "edge") for series in (trend, mean))
    today, tomorrow = trend[:-2], trend[1:-1]
    infectious = _implied_infectious(today, tomorrow, disease)
    delay = np.array([_delay(infectious[first:, place]) for place, first in enumerate(starts)])
    return ImpliedCases(
        onset=starts + delay,
        delay=delay,
        deaths=today,
        infectious=infectious * (np.arange(len(today))[:, None] >= starts + delay),
        resolving=_implied_resolving(today, disease),
        quiet=mean[:-2] + mean[1:-1] + mean[2:] < 1e-9,
    )


def _implied_resolving(deaths: Floats, disease: SirdcParameters) -> Floats:
    """Eq. 54, from the day's deaths."""
    return np.asarray(np.maximum(deaths, 0) / (disease.fatality * disease.resolved))


def _implied_infectious(today: Floats, tomorrow: Floats, disease: SirdcParameters) -> Floats:
    """Eq. 56, from the deaths of two days."""
    doomed = (tomorrow - today) / disease.resolved + today
    return np.asarray(np.maximum(doomed / disease.fatality / disease.resolving, 0))


def _delay(infectious: Floats) -> int:
    """The days until there is a whole case, and cases have stopped more than doubling in a day.

    A trend starts below a sharp rise, often below zero. A rate is new cases over present ones, so
    it has no bound where the trend crosses zero.
    """
    now, then = infectious[:-1], infectious[1:]
    leaps = (then > 2 * now) & (then >= 1)
    sound = (n for n in np.flatnonzero(now >= 1) if not leaps[n : n + _SETTLING_DAYS].any())
    return int(next(sound, 0))


def deaths_from_infections(infections: Floats, disease: SirdcParameters) -> Floats:
    """The daily deaths that follow these daily new infections, by eqs. 45, 48c and 48e."""
    infectious, resolving = np.zeros(infections.shape[1:]), np.zeros(infections.shape)
    for day, infected in enumerate(infections[:-1]):
        resolving[day + 1] = next_resolving(infectious, resolving[day], disease)
        infectious = still_infectious(infectious, disease) + infected
    return new_deaths(resolving, disease)


def _isolated_force(rates: Floats, infectious: Floats, population: Floats) -> Floats:
    """Eq. 60's force of infection: no contacts are at work, and `population` is the first day's."""
    return rates * infectious / population


def separate_rates(
    implied: ImpliedCases, people: People, vaccination: Floats, disease: SirdcParameters
) -> tuple[Floats, Flags]:
    """Eq. 59's daily rates with no contacts at work, and where a fitted constant stands in."""
    days, population = len(vaccination), people.alive
    begun = np.arange(days)[:, None] >= implied.onset
    filled = begun & (implied.quiet | (implied.infectious < 1))[:days]
    constant = np.zeros(len(population))
    if (needed := np.flatnonzero(filled.any(axis=0))).size:
        constant[needed] = _constant_rates(implied, needed, people, vaccination, disease)
    rates = np.zeros(begun.shape)
    for day in range(days):
        people, infectious = implied.start_outbreaks(people, day), implied.infectious[day]
        infected = implied.infectious[day + 1] - still_infectious(infectious, disease)
        inverted = ratio(infected * population, people.susceptible * infectious)
        rates[day] = np.where(filled[day], constant, np.maximum(inverted, 0) * begun[day])
        # Eqs. 60 to 62: the susceptible follow the cases that deaths imply.
        people = people._replace(infectious=infectious, resolving=implied.resolving[day])
        force = _isolated_force(rates[day], infectious, population)
        people = next_day(people, force, vaccination[day], disease)
    return rates, filled


def _constant_rates(
    implied: ImpliedCases,
    places: Integers,
    initial: People,
    vaccination: Floats,
    disease: SirdcParameters,
) -> Floats:
    """The one rate for each of `places` whose epidemic comes nearest to its daily deaths."""

    def residuals(reproduction_numbers: Floats, problems: Integers) -> Floats:
        chosen, rates = places[problems], disease.resolving * reproduction_numbers[:, 0]
        people, cases = People(*(group[chosen] for group in initial)), implied.of_places(chosen)
        population, deaths = people.alive, np.empty((len(vaccination), len(chosen)))
        for day in range(len(deaths)):
            people = cases.start_outbreaks(people, day)
            deaths[day] = new_deaths(people.resolving, disease)
            force = _isolated_force(rates, people.infectious, population)
            people = next_day(people, force, vaccination[day, chosen], disease)
        return np.asarray((deaths - cases.deaths[: len(deaths)]).T)

    start = np.ones((len(places), 1))
    fit = fit_batch(residuals, start, 0 * start, start / disease.resolving, max_iterations=30)
    return np.asarray(disease.resolving * fit.parameters[:, 0])


def joint_rates(
    implied: ImpliedCases, disease: SirdcParameters, day: int, people: People, exposure: Floats
) -> Floats:
    """The day's rates, none negative, that come nearest to tomorrow's cases. Shape (place,).

    Eq. 46 is linear in rate times prevalence. Each residual is weighted by one over the root of the
    cases wanted, and only places past their onset count or transmit. A place with next to no cases
    would need a rate without bound, so none is above `disease.highest_rate`.
    """
    begun = implied.onset <= day
    prevalence = people.prevalence * begun
    # No rate can cure anyone, so a place that already has too many cases wants no new ones.
    carried = still_infectious(people.infectious, disease)
    needed = np.maximum(implied.infectious[day + 1] - carried, 0)
    weights = begun / np.sqrt(np.maximum(carried + needed, 1))
    columns = exposure * np.outer(prevalence > 0, people.susceptible * weights)
    infectiousness = nonnegative_least_squares(columns, needed * weights)
    return np.minimum(ratio(infectiousness, prevalence), disease.highest_rate)
