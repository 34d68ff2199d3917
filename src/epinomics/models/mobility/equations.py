"""The epidemic and welfare in Cunat and Zymek (2020). `economy.location` has the moves.

`people` has shape (..., compartment, place), and counts the susceptible, infectious and recovered.
As in `economy.location`, utility is multiplied by the mobility elasticity theta.
"""

from typing import NamedTuple

import numpy as np

from epinomics.epidemic.sird import local_infections
from epinomics.models.mobility.settings import Disease, Welfare
from epinomics.support.arrays import Flags, Floats

SUSCEPTIBLE, INFECTIOUS, RECOVERED = range(3)


class DailyRates(NamedTuple):
    """The paper's pi_s, pi_r and pi_d, per day."""

    transmission: float
    recovery: float
    death: float


def daily_rates(disease: Disease) -> DailyRates:
    """Section 3.2.2. R0 is the rate of transmission over the rate of recovery."""
    death = disease.fatality_rate / disease.infectious_days
    recovery = 1 / disease.infectious_days - death
    return DailyRates(disease.r0 * recovery, recovery, death)


def new_infections(people: Floats, rates: DailyRates) -> Floats:
    """Eq. 12: people infected today by those who are in the same place. Shape (..., place)."""
    return local_infections(people, rates.transmission)


def infect_and_recover(people: Floats, infections: Floats, rates: DailyRates) -> None:
    """Eqs. 11 to 13 before anyone moves, with the dead removed. It changes `people`."""
    infectious = people[..., INFECTIOUS, :]
    people[..., SUSCEPTIBLE, :] -= infections
    people[..., RECOVERED, :] += rates.recovery * infectious
    people[..., INFECTIOUS, :] = (1 - rates.recovery - rates.death) * infectious + infections


def could_grow(people: Floats, rates: DailyRates) -> Flags:
    """Whether eq. 12 would make the infectious of each place more. Shape (..., place)."""
    leaving = (rates.recovery + rates.death) * people.sum(axis=-2)
    return np.asarray(rates.transmission * people[..., SUSCEPTIBLE, :] > leaving)


def usual_utility(before: Floats, after: Floats, prospects: Floats, discount: float) -> Floats:
    """Eq. 8 for one day: the value of the morning's choice, less that of where it leads.

    `before` and `after` are the living on either side of the moves, shape (policy, place).
    `prospects` is expected utility from each place on in normal times, over the average person's.
    Returns the sum over people, shape (policy,).
    """
    return (before - discount * after) @ prospects


def utility_from_barriers(
    before: Floats, after: Floats, inclusive_values: Floats, place_values: Floats
) -> Floats:
    """What barriers, today's or expected, add to `usual_utility`. Shape (policy,)."""
    return np.asarray((before * inclusive_values - after * place_values).sum(axis=1))


def life_lost(deaths: Floats, population: float, discount: float) -> float:
    """The discounted share of all days alive that is lost to `deaths`, shape (day,)."""
    # Not a dot product: BLAS may round equal arrays differently, by where they lie in memory.
    return float((deaths * discount ** np.arange(len(deaths))).sum() / population)


def mobility_cost_pct(mobility_lost: float, welfare: Welfare) -> float:
    """Section 4.3: the permanent cut in consumption, in percent, as bad as the moves forgone."""
    return 100 * mobility_lost / welfare.mobility_elasticity


def life_cost_pct(life_lost: float, welfare: Welfare) -> float:
    """Section 4.3: the cut, in percent, as bad as the deaths. The dead have a utility of zero."""
    return 100 * life_lost * float(np.log(welfare.daily_consumption))


def gdp_loss_pct(mobility_lost_days: float, welfare: Welfare) -> float:
    """The moves forgone, in percent of a year's GDP. Section 3.2.3 takes consumption for GDP.

    The dead are left out: with no ages, their share would only grow with the timeline.
    """
    return 100 * mobility_lost_days / welfare.mobility_elasticity / 365
