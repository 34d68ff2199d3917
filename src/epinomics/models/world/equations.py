"""The daily equations of Hsu, Lin and Yang (2023), and those that we add to them.

The simulation, the fits, the searches and the demo all call these. Each is compiled for one place
on one day; `on_arrays` gives the same function for NumPy. People are shares of a place's first
population. The compartments are in `epidemic/sird.py`, and trade in `economy/trade/system.py`.
"""

from typing import NamedTuple

import numpy as np

from epinomics.epidemic.sird import Rates, daily_rates
from epinomics.models.world.settings.epidemic import Disease
from epinomics.numerics.elementary import fast_exp
from epinomics.support.arrays import Floats, Integers
from epinomics.support.compiling import compiled

_TINY = 1e-300  # Added to a divisor that can be zero, which is quicker than a test.


def rates_of(disease: Disease) -> Rates:
    """Eq. A.4: the daily probabilities of recovering, dying and losing immunity."""
    return daily_rates(
        disease.infectious_days,
        disease.fatality_rate,
        disease.overload_fatality,
        disease.immunity_loss_per_day,
    )


@compiled
def usual_transmission(general: float, workplace: float, exposure: float) -> float:
    """Daily transmission outside work and at it, where `exposure` of workers must be on site."""
    return general + workplace * exposure


@compiled
def infection_risk(
    transmission: float, stringency: float, effectiveness: float, prevalence: float
) -> float:
    """Eq. 7: a susceptible person's daily risk, if `prevalence` of those met are infectious.

    The term for containment may take any falling form. The fit to deaths needs the risk to be in
    proportion to `transmission` and to `prevalence`; a run warns if the two then disagree.
    """
    return (1.0 - effectiveness * stringency) * transmission * prevalence


@compiled
def reproduction_number(
    transmission: float, stringency: float, effectiveness: float, susceptible: float, removal: float
) -> float:
    """Eq. 16: the people whom one case infects. `removal` is its daily chance of ending."""
    return infection_risk(transmission, stringency, effectiveness, 1.0) * susceptible / removal


@compiled
def stringency_in_closed_form(
    target: float, transmission: float, effectiveness: float, susceptible: float, removal: float
) -> float:
    """Eq. 17: the stringency that makes eq. 16 equal `target`, up to 1; below 0 if none is needed.

    It is a shortcut for `stringency_by_bisection`, taken only while `closed_form_holds`.
    """
    uncontained = infection_risk(transmission, 0.0, effectiveness, 1.0) * susceptible + _TINY
    needed = (1.0 - target * removal / uncontained) * (1.0 / effectiveness)
    return needed if needed < 1.0 else 1.0


@compiled
def stringency_by_bisection(
    target: float, transmission: float, effectiveness: float, susceptible: float, removal: float
) -> float:
    """Eq. 17 for any form of eq. 7: the least stringency that meets `target`, from 0 to 1."""
    if reproduction_number(transmission, 0.0, effectiveness, susceptible, removal) <= target:
        return 0.0
    low, high = 0.0, 1.0
    while high - low > 1e-15:
        middle = (low + high) / 2
        if reproduction_number(transmission, middle, effectiveness, susceptible, removal) > target:
            low = middle
        else:
            high = middle
    return high


@compiled
def closed_form_holds(effectiveness: float) -> bool:
    """Whether `stringency_in_closed_form` undoes eq. 16, as it does with the paper's eq. 7."""
    error, stringency = 0.0, 1.0
    while stringency > 0:
        number = reproduction_number(1.0, stringency, effectiveness, 1.0, 1.0)
        error += abs(stringency_in_closed_form(number, 1.0, effectiveness, 1.0, 1.0) - stringency)
        stringency -= 0.125
    return error * effectiveness < 1e-12


@compiled
def labour_force(healthy: float, sick: float, sick_productivity: float) -> float:
    """Eq. 6: the work that people can do, in healthy workers."""
    return healthy + sick_productivity * sick


@compiled
def effort(work_lost: float, on_site: float) -> float:
    """B in eq. 3: the share of its usual work that a sector does, if `on_site` of its jobs are."""
    return 1.0 - work_lost * on_site


# The rest is not in the paper.


@compiled
def prevalence_met(
    infectious: float, abroad: float, travelling: float, open_borders: float
) -> float:
    """The share of a person's contacts that are infectious, at home and abroad.

    With open borders, `travelling` of all contacts are abroad, and `abroad` of all contacts are
    with infectious people there.
    """
    return infectious + open_borders * (abroad - travelling * infectious)


@compiled
def vaccine_factors(vaccinated: float, efficacy: tuple[float, float]) -> tuple[float, float]:
    """What vaccines multiply transmission by, and the death rate of the ill by."""
    against_infection, against_death = efficacy
    unprotected = 1.0 - against_infection * vaccinated
    return unprotected, (1.0 - against_death * vaccinated) / (unprotected + _TINY)


@compiled
def on_site_work_lost(pass_through: float, stringency: float, squared: bool) -> float:
    """The share of on-site work that containment stops. In the paper it is `stringency` itself."""
    curved = 1.0 if squared else 0.0  # A branch on it would stop the loop from vectorising.
    return pass_through * stringency * (1.0 - curved + curved * stringency)


@compiled
def through_stage(waiting: float, entering: float, rate: float) -> tuple[float, float]:
    """Those in a stage tomorrow, and those who leave it today."""
    leaving = rate * waiting
    return waiting + entering - leaving, leaving


@compiled
def imported_risk(imports: float, susceptible: float) -> float:
    """The risk that adds these infections from elsewhere."""
    return imports / (susceptible + _TINY)


@compiled
def contacts_kept(alarm: float, caution: float) -> float:
    """What people's own caution multiplies transmission by."""
    return fast_exp(-caution * alarm)


class Activity(NamedTuple):
    """How far the log of activity outside the home falls, before people tire.

    It is fitted to Google's mobility in the 20 countries whose GDP `world` fits.
    """

    stringency: float  # At a stringency of 1. It goes with the square.
    awareness: float  # Once the outbreak is known of.
    alarm: float  # For each unit of alarm.


# With all three fitted, and with the first held at what is left beside country and week effects.
CENTRAL_ACTIVITY, WEAK_ACTIVITY = Activity(0.936, 0.014, 0.063), Activity(0.6, 0.134, 0.076)
TIRING_HALF_LIFE_DAYS, AWARENESS_DAYS = 334.0, 14.0


@compiled
def awareness(days_since_onset: float) -> float:
    """From 0 at a place's onset to 1."""
    return min(max(days_since_onset * (1 / AWARENESS_DAYS), 0.0), 1.0)


@compiled
def withdrawal(
    activity: Activity, stringency: float, aware: float, alarm: float
) -> tuple[float, float]:
    """The fall in log activity before people tire: what is mandated, and what is voluntary."""
    voluntary = activity.awareness * aware + activity.alarm * alarm
    return activity.stringency * stringency * stringency, voluntary


@compiled
def work_lost_with_activity(pass_through: float, fall: float) -> float:
    """The share of on-site work lost when log activity falls by this much."""
    return min(pass_through * (1.0 - fast_exp(-fall)), 1.0)


def left_after(half_life_days: float, days: int, onset: Integers) -> Floats:
    """1 until a place's onset, and then halving. Shape (day, place)."""
    return np.asarray(np.exp2(-(np.arange(days)[:, None] - onset).clip(0) / half_life_days))


class PassThrough(NamedTuple):
    """The share of on-site work lost is a rate times stringency to the `power`, or lost activity.

    The rate is `first` until a place's onset, and then moves towards `lasting` as people adapt.
    `benchmarks/world_forms.py` compares other forms.
    """

    first: float
    lasting: float
    half_life_days: float
    power: int = 2

    def by_day(self, days: int, onset: Integers) -> Floats:
        """The rate. Shape (day, place)."""
        left = left_after(self.half_life_days, days, onset)
        return np.asarray(self.lasting + (self.first - self.lasting) * left)
