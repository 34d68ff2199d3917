"""The days of `run_days` in reverse: how a loss depends on each day's containment.

It restates that loop's derivatives, so it must change with it. A test ties the two, with every
feature on.
"""

from typing import NamedTuple

import numpy as np

from epinomics.epidemic.caution import alarm_at
from epinomics.models.world.dynamics.days import (
    ABROAD,
    DYING,
    EXPOSED,
    EXPOSURE,
    HEALTHY,
    HEALTHY_DISCOUNTED,
    INFECTIOUS,
    RECENT,
    RECOVERED,
    SICK,
    SICK_DISCOUNTED,
    STATE_ROWS,
    STRINGENCY,
    SUSCEPTIBLE,
    WORK_LOST,
    Calendar,
    Epidemic,
)
from epinomics.models.world.equations import (
    awareness,
    contacts_kept,
    imported_risk,
    infection_risk,
    prevalence_met,
    usual_transmission,
    vaccine_factors,
    withdrawal,
    work_lost_with_activity,
)
from epinomics.models.world.policies import Plan
from epinomics.numerics.quasi_newton import dot
from epinomics.support.arrays import Floats
from epinomics.support.compiling import compiled


class Slopes(NamedTuple):
    """Derivatives of the loss."""

    level: Floats  # (day, place)
    exposure: Floats  # (period, place)
    abroad: Floats  # (day, place)


@compiled
def run_back(
    epidemic: Epidemic,
    calendar: Calendar,
    plan: Plan,
    unknowns: Floats,
    daily: Floats,
    on_sums: Floats,
    on_infectious: Floats,
) -> Slopes:
    """For a loss with these prices on a run's sums, and on each day's infectious (day, place)."""
    days, places = plan.level.shape
    slopes = Slopes(
        np.zeros((days, places)), np.zeros((len(on_sums), places)), np.zeros((days, places))
    )
    rates, behaviour, effectiveness = epidemic.rates, epidemic.behaviour, epidemic.effectiveness
    latent, dying, activity = epidemic.latent_rate, epidemic.dying_rate, behaviour.activity
    linked = len(epidemic.contacts) > 0 and len(epidemic.abroad) == 0
    price = np.zeros((STATE_ROWS, places))  # Of tomorrow's state.
    for n in range(places):  # In the steady state, all who do not die of it are healthy.
        healthy = (
            on_sums[-1, HEALTHY, n] + calendar.discount[-1] * on_sums[-1, HEALTHY_DISCOUNTED, n]
        )
        fatal = vaccine_factors(plan.vaccinated[-1, n], epidemic.efficacy)[1] * epidemic.fatality[n]
        fatal *= rates.death / (rates.recovery + rates.death)
        price[SUSCEPTIBLE, n] = price[RECOVERED, n] = healthy
        price[INFECTIOUS, n] = price[EXPOSED, n] = healthy * (1 - fatal)

    for period in range(len(on_sums) - 2, -1, -1):
        for day in range(calendar.edges[period + 1] - 1, calendar.edges[period] - 1, -1):
            for n in range(places):
                susceptible, infectious = daily[day, SUSCEPTIBLE, n], daily[day, INFECTIOUS, n]
                vaccinated = plan.vaccinated[min(day, days - 1), n]
                unprotected, lethality = vaccine_factors(vaccinated, epidemic.efficacy)
                lethality *= epidemic.fatality[n]

                # 4. The flows between compartments.
                on_death = price[RECENT, n] * epidemic.reported[n] / behaviour.memory_days
                price[RECENT, n] *= 1 - 1 / behaviour.memory_days
                if dying:
                    for stage in range(STATE_ROWS - 1, DYING - 1, -1):
                        entering = price[stage, n]
                        price[stage, n] += dying * (on_death - entering)
                        on_death = entering
                on_infection = price[EXPOSED if latent else INFECTIOUS, n] - price[SUSCEPTIBLE, n]
                price[EXPOSED, n] += latent * (price[INFECTIOUS, n] - price[EXPOSED, n])
                crowded, most = rates.overload * infectious, 1 - rates.recovery
                grave = rates.death + 2 * crowded if rates.death + crowded < most else most
                price[INFECTIOUS, n] = (
                    price[INFECTIOUS, n] * (most - grave)
                    + price[RECOVERED, n] * (rates.recovery + (1 - lethality) * grave)
                    + on_death * lethality * grave
                )
                price[RECOVERED, n] += rates.waning * (price[SUSCEPTIBLE, n] - price[RECOVERED, n])

                # 3. The count of the living.
                weight = calendar.discount[day]
                healthy = (
                    on_sums[period, HEALTHY, n] + weight * on_sums[period, HEALTHY_DISCOUNTED, n]
                )
                sick = on_sums[period, SICK, n] + weight * on_sums[period, SICK_DISCOUNTED, n]
                for row in (SUSCEPTIBLE, EXPOSED, RECOVERED):
                    price[row, n] += healthy
                for row in range(DYING, STATE_ROWS):
                    price[row, n] += sick
                price[INFECTIOUS, n] += sick
                if day >= days:
                    continue

                # 2. The risk of infection, and the work lost.
                stringency, recent = daily[day, STRINGENCY, n], daily[day, RECENT, n]
                alarm = alarm_at(recent, behaviour.noticed) if behaviour.reacts else 0.0
                exposure = epidemic.exposure[n] + unknowns[period, EXPOSURE, n]
                usual = usual_transmission(epidemic.general[n], epidemic.workplace[n], exposure)
                transmission = usual * contacts_kept(alarm, behaviour.contacts)
                transmission *= epidemic.waves[day, n] * unprotected
                travelling, is_open = epidemic.travelling[n], plan.open_borders[day, n]
                met = prevalence_met(infectious, daily[day, ABROAD, n], travelling, is_open)
                per_contact = infection_risk(transmission, stringency, effectiveness, 1.0)
                imports = epidemic.imports[day, n] if len(epidemic.imports) else 0.0
                on_risk = on_infection * susceptible
                if per_contact * met + imported_risk(imports, susceptible) < 1:
                    price[SUSCEPTIBLE, n] += on_infection * per_contact * met
                else:
                    price[SUSCEPTIBLE, n] += on_infection
                    on_risk = 0.0
                price[INFECTIOUS, n] += on_risk * per_contact * (1 - is_open * travelling)
                price[INFECTIOUS, n] += on_infectious[day, n]
                slopes.abroad[day, n] = on_risk * per_contact * is_open
                on_log_transmission, on_alarm = on_risk * per_contact * met, 0.0
                on_stringency = -on_risk * effectiveness * transmission * met
                on_work, rate = on_sums[period, WORK_LOST, n], epidemic.pass_through[day, n]
                if len(epidemic.untired):
                    aware, untired = (
                        awareness(day - epidemic.seed_day[n] - 1.0),
                        epidemic.untired[day, n],
                    )
                    mandated, voluntary = withdrawal(activity, stringency, aware, alarm)
                    lost = work_lost_with_activity(rate, untired * (mandated + voluntary))
                    on_fall = on_work * (rate - lost) * untired if lost < 1 else 0.0
                    on_stringency += on_fall * 2 * activity.stringency * stringency
                    on_alarm = on_fall * activity.alarm
                else:
                    on_stringency += on_work * rate * (2 * stringency if epidemic.squared else 1.0)

                # 1. Transmission, and the containment that a target calls for.
                if stringency <= plan.level[day, n]:
                    slopes.level[day, n] = on_stringency
                elif stringency < 1:
                    on_uncontained = on_stringency * (1 / effectiveness - stringency)
                    on_log_transmission += on_uncontained
                    price[SUSCEPTIBLE, n] += on_uncontained / susceptible
                if usual > 0:
                    slopes.exposure[period, n] += (
                        on_log_transmission * epidemic.workplace[n] / usual
                    )
                if behaviour.reacts:
                    on_alarm -= on_log_transmission * behaviour.contacts
                    price[RECENT, n] += on_alarm / (behaviour.noticed + recent)
            if linked and day < days:
                for k in range(places):
                    price[INFECTIOUS, k] += dot(epidemic.contacts[k], slopes.abroad[day])
    return slopes
