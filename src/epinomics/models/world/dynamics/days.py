"""The epidemic, day by day through one period, compiled.

A kernel comes after those that it calls, and imports equations by name. Otherwise an edit to one
would not recompile it.
"""

from typing import NamedTuple

import numpy as np

from epinomics.epidemic.caution import alarm_at, remembered
from epinomics.epidemic.sird import Rates, advance
from epinomics.models.world.equations import (
    Activity,
    awareness,
    closed_form_holds,
    contacts_kept,
    imported_risk,
    infection_risk,
    on_site_work_lost,
    prevalence_met,
    reproduction_number,
    stringency_by_bisection,
    stringency_in_closed_form,
    through_stage,
    usual_transmission,
    vaccine_factors,
    withdrawal,
    work_lost_with_activity,
)
from epinomics.models.world.policies import Plan
from epinomics.models.world.settings.epidemic import DYING_STAGES
from epinomics.support.arrays import Flags, Floats, Integers
from epinomics.support.compiling import compiled

# Rows of a state, as shares of the first day's population. The daily series have three more.
# DEAD counts all deaths, and RECENT the daily deaths that were reported. DYING is the first stage.
SUSCEPTIBLE, INFECTIOUS, RECOVERED, DEAD, INFECTIONS, EXPOSED, RECENT, DYING = range(8)
STATE_ROWS = DYING + DYING_STAGES
STRINGENCY, REPRODUCTION, ABROAD, DAILY_ROWS = range(STATE_ROWS, STATE_ROWS + 4)
# Rows of a period's sums over its days. CONTAINED adds up stringency, and WORK_LOST the share of
# on-site work that is lost.
HEALTHY, SICK, CONTAINED, WORK_LOST, HEALTHY_DISCOUNTED, SICK_DISCOUNTED = range(6)
SUM_ROWS = 6
# The row of a period's unknowns that holds the change in exposure from the base year.
EXPOSURE = -1


class Behaviour(NamedTuple):
    """What people do of their own accord."""

    reacts: bool
    contacts: float  # The fall in log transmission for each unit of alarm.
    noticed: float  # Daily reported deaths, as a share of the people.
    memory_days: float
    activity: Activity


class Epidemic(NamedTuple):
    """The disease in every place, and what containing it achieves and costs."""

    rates: Rates
    latent_rate: float  # The daily chance of leaving the stage; 0 if there is none.
    dying_rate: float  # Likewise, for each of the stages before death.
    fatality: Floats  # (place,): a factor on the death rate
    reported: Floats  # (place,): the share of deaths that are reported
    behaviour: Behaviour
    general: Floats  # (place,): daily transmission outside work
    workplace: Floats  # (place,): daily transmission at work, per unit of exposure
    exposure: Floats  # (place,): the share of workers who must be on site, in the base year
    seed: Floats  # (place,): the share first infected
    seed_day: Integers  # (place,)
    under_way: Flags  # (place,): whether people are already dying on the first day
    sick_productivity: float
    waves: Floats  # (day, place): a factor on transmission
    effectiveness: float  # The share of transmission that a stringency of 1 removes.
    pass_through: Floats  # (day, place): on-site work lost at a stringency of 1
    squared: bool  # Whether that loss goes with the square of stringency, or in proportion.
    untired: Floats  # (day, place): what is left of `activity`; empty if work does not follow it
    imports: Floats  # (day, place): infections from elsewhere; empty if there are none
    efficacy: tuple[float, float]  # Of vaccines, against infection and against death.
    travelling: Floats  # (place,): the share of contacts that are abroad, with open borders
    contacts: Floats  # (source, place): `travelling` by partner; empty if nobody travels
    abroad: Floats  # (day, place): a fixed ABROAD to use instead of `contacts`, unless it is empty


class Calendar(NamedTuple):
    """Periods of days. The last has one day, which stands for the steady state."""

    edges: Integers  # (period + 1,): each period's first day
    discount: Floats  # (day,): weights in welfare
    annuity: Floats  # (period,): the perpetual payment that repays a unit borrowed in the period


class Trajectory(NamedTuple):
    """A world's history under one plan, filled in period by period."""

    unknowns: Floats  # (period, row, place): those of the trade system, and then EXPOSURE
    states: Floats  # (period + 1, STATE_ROWS, place): at each period's start
    sums: Floats  # (period, SUM_ROWS, place)
    borrowing: Floats  # (period, place): money a year; negative while repaying
    real_wage: Floats  # (period, place): change from the base year
    other_income: Floats  # (period, place): real money a year that is not wages
    worst_residual: Floats  # (period,)
    walras_error: Floats  # (period,)
    steps: Integers  # (period,)


@compiled
def _start_outbreaks(
    seed: Floats, seed_day: Integers, day: int, exposed_per_case: float, state: Floats
) -> None:
    for n in range(len(seed)):
        if seed_day[n] == day:
            exposed = min(seed[n] * exposed_per_case, 1.0 - seed[n])
            state[SUSCEPTIBLE, n] = 1.0 - seed[n] - exposed
            state[INFECTIOUS, n], state[EXPOSED, n] = seed[n], exposed
            state[INFECTIONS, n] = seed[n] + exposed


@compiled
def _join_outbreaks(epidemic: Epidemic, state: Floats) -> None:
    """Those under way have as many dying, and as much alarm, as if they had been steady."""
    for n in np.flatnonzero(epidemic.under_way):
        deaths = epidemic.seed[n] * epidemic.rates.death * epidemic.fatality[n]
        state[RECENT, n] = deaths * epidemic.reported[n]
        if epidemic.dying_rate:
            for stage in range(DYING, STATE_ROWS):
                state[stage, n] = min(deaths / epidemic.dying_rate, state[SUSCEPTIBLE, n])
                state[SUSCEPTIBLE, n] -= state[stage, n]
                state[INFECTIONS, n] += state[stage, n]


@compiled
def _meet_abroad(contacts: Floats, infectious: Floats, abroad: Floats) -> None:
    """abroad = infectious @ contacts, four sources at a time, as short loops are slow to start."""
    places = len(abroad)
    for n in range(places):
        abroad[n] = 0.0
    for k in range(0, places - 3, 4):
        a, b, c, d = infectious[k], infectious[k + 1], infectious[k + 2], infectious[k + 3]
        for n in range(places):
            first = a * contacts[k, n] + b * contacts[k + 1, n]
            abroad[n] += first + (c * contacts[k + 2, n] + d * contacts[k + 3, n])
    for k in range(places - places % 4, places):
        a = infectious[k]
        for n in range(places):
            abroad[n] += a * contacts[k, n]


@compiled
def _begin_period(
    trajectory: Trajectory, period: int, lethality: Floats, rates: Rates
) -> tuple[Floats, Floats]:
    """The state at its start, and sums of zero: views of the trajectory, for its days to change."""
    state, sums = trajectory.states[period + 1], trajectory.sums[period]
    for n in range(len(lethality)):
        for row in range(STATE_ROWS):
            state[row, n] = trajectory.states[period, row, n]
        for row in range(SUM_ROWS):
            sums[row, n] = 0.0
        if period == len(trajectory.sums) - 1:  # Nobody stays ill for ever.
            dying = lethality[n] * rates.death / (rates.recovery + rates.death)
            infected = state[INFECTIOUS, n] + state[EXPOSED, n]
            state[DEAD, n] += infected * dying
            state[RECOVERED, n] += infected * (1 - dying)
            state[INFECTIOUS, n] = state[EXPOSED, n] = 0.0
            for stage in range(DYING, STATE_ROWS):
                state[DEAD, n] += state[stage, n]
                state[stage, n] = 0.0
    return state, sums


@compiled
def run_days(
    epidemic: Epidemic,
    calendar: Calendar,
    plan: Plan,
    trajectory: Trajectory,
    period: int,
    daily: Floats,
) -> None:
    """Fill in the period's sums and last state, at the exposure among its unknowns.

    `daily`, of shape (day, DAILY_ROWS, place), is filled in too unless it is empty. Each step of a
    day loops over places, so that it vectorises. Calling the steps as functions doubles the time.
    """
    level, target = plan.level, plan.target
    vaccinated, open_borders = plan.vaccinated, plan.open_borders
    waves, travelling, contacts = epidemic.waves, epidemic.travelling, epidemic.contacts
    effectiveness, efficacy, rates = epidemic.effectiveness, epidemic.efficacy, epidemic.rates
    pass_through, squared, discount = epidemic.pass_through, epidemic.squared, calendar.discount
    behaviour, untired, imports = epidemic.behaviour, epidemic.untired, epidemic.imports
    latent_rate, dying_rate = epidemic.latent_rate, epidemic.dying_rate
    fatality, reported, seed_day = epidemic.fatality, epidemic.reported, epidemic.seed_day
    places, removal, last_seed = len(travelling), rates.recovery + rates.death, 0
    room = np.zeros((12, places))  # Unpacking it would hide that its rows are contiguous.
    usual, transmission, lethality, abroad = room[0], room[1], room[2], room[3]
    needed, stringency, risk, alarm = room[4], room[5], room[6], room[7]
    careful, infections, deaths, onset = room[8], room[9], room[10], room[11]
    for n in range(places):
        exposure = epidemic.exposure[n] + trajectory.unknowns[period, EXPOSURE, n]
        careful[n] = usual[n] = usual_transmission(
            epidemic.general[n], epidemic.workplace[n], exposure
        )
        # For the days after the plan ends.
        _, lethality[n] = vaccine_factors(vaccinated[-1, n] if len(level) else 0.0, efficacy)
        lethality[n] *= fatality[n]
        last_seed, onset[n] = max(last_seed, seed_day[n]), seed_day[n] + 1
    state, sums = _begin_period(trajectory, period, lethality, rates)
    susceptible, infectious, recovered = state[SUSCEPTIBLE], state[INFECTIOUS], state[RECOVERED]
    exposed, recent = state[EXPOSED], state[RECENT]
    closed_form = closed_form_holds(effectiveness)

    for day in range(calendar.edges[period], calendar.edges[period + 1]):
        if day < len(level):  # Transmission and containment stop with the plan.
            if day <= last_seed:
                exposed_per_case = removal / latent_rate if latent_rate else 0.0
                _start_outbreaks(epidemic.seed, seed_day, day, exposed_per_case, state)
                if day == 0:
                    _join_outbreaks(epidemic, state)
            if len(epidemic.abroad):
                for n in range(places):
                    abroad[n] = epidemic.abroad[day, n]
            elif len(contacts):
                _meet_abroad(contacts, infectious, abroad)
            if behaviour.reacts:
                for n in range(places):
                    alarm[n] = alarm_at(recent[n], behaviour.noticed)
                for n in range(places):
                    careful[n] = usual[n] * contacts_kept(alarm[n], behaviour.contacts)

            # 1. Transmission, and the containment that a target calls for (eq. 17).
            for n in range(places):
                unprotected, deadly = vaccine_factors(vaccinated[day, n], efficacy)
                lethality[n] = deadly * fatality[n]
                transmission[n] = careful[n] * waves[day, n] * unprotected
                needed[n] = stringency_in_closed_form(
                    target[day, n], transmission[n], effectiveness, susceptible[n], removal
                )
            if not closed_form:
                for n in range(places):
                    needed[n] = stringency_by_bisection(
                        target[day, n], transmission[n], effectiveness, susceptible[n], removal
                    )

            # 2. What containment leaves of the risk of infection (eq. 7), and what it costs.
            for n in range(places):
                strict = needed[n] if needed[n] > level[day, n] else level[day, n]
                met = prevalence_met(infectious[n], abroad[n], travelling[n], open_borders[day, n])
                risk[n] = infection_risk(transmission[n], strict, effectiveness, met)
                sums[CONTAINED, n] += strict
                stringency[n] = strict
            if len(imports):
                for n in range(places):
                    risk[n] += imported_risk(imports[day, n], susceptible[n])
            if len(untired):
                for n in range(places):
                    mandated, voluntary = withdrawal(
                        behaviour.activity, stringency[n], awareness(day - onset[n]), alarm[n]
                    )
                    fall = untired[day, n] * (mandated + voluntary)
                    sums[WORK_LOST, n] += work_lost_with_activity(pass_through[day, n], fall)
            else:
                for n in range(places):
                    lost = on_site_work_lost(pass_through[day, n], stringency[n], squared)
                    sums[WORK_LOST, n] += lost

        if day < len(daily):
            for n in range(places):
                for row in range(STATE_ROWS):
                    daily[day, row, n] = state[row, n]
                daily[day, STRINGENCY, n], daily[day, ABROAD, n] = stringency[n], abroad[n]
                daily[day, REPRODUCTION, n] = reproduction_number(
                    transmission[n], stringency[n], effectiveness, susceptible[n], removal
                )

        # 3. Count the living. The exposed are still healthy, and the dying are sick.
        weight = discount[day]
        for n in range(places):
            healthy, sick = susceptible[n] + recovered[n] + exposed[n], infectious[n]
            for stage in range(DYING, STATE_ROWS):
                sick += state[stage, n]
            sums[HEALTHY, n] += healthy
            sums[SICK, n] += sick
            sums[HEALTHY_DISCOUNTED, n] += weight * healthy
            sums[SICK_DISCOUNTED, n] += weight * sick

        # 4. Move everyone on by a day (section 2.3), and hold back those who pass through a stage.
        for n in range(places):
            susceptible[n], infectious[n], recovered[n], infections[n], deaths[n] = advance(
                susceptible[n], infectious[n], recovered[n], risk[n], lethality[n], rates
            )
        if latent_rate:
            for n in range(places):
                exposed[n], onsets = through_stage(exposed[n], infections[n], latent_rate)
                infectious[n] = max(infectious[n] - infections[n], 0.0) + onsets
        if dying_rate:
            for stage in range(DYING, STATE_ROWS):
                for n in range(places):
                    state[stage, n], deaths[n] = through_stage(
                        state[stage, n], deaths[n], dying_rate
                    )
        if behaviour.reacts:
            for n in range(places):
                recent[n] = remembered(recent[n], reported[n] * deaths[n], behaviour.memory_days)
        for n in range(places):
            state[DEAD, n] += deaths[n]
            state[INFECTIONS, n] += infections[n]


@compiled
def replay(
    epidemic: Epidemic,
    calendar: Calendar,
    plan: Plan,
    trajectory: Trajectory,
    daily: Floats,
    first: int,
    stop: int,
) -> None:
    """Run the epidemic alone through these periods, filling in `daily` unless it is empty."""
    for period in range(first, stop):
        run_days(epidemic, calendar, plan, trajectory, period, daily)


def blank_trajectory(periods: int, unknowns: tuple[int, int]) -> Trajectory:
    """Everyone susceptible, in the base year's economy. `unknowns` is the shape of a period's."""
    places = unknowns[1]
    states = np.zeros((periods + 1, STATE_ROWS, places))
    states[:, SUSCEPTIBLE] = 1
    return Trajectory(
        unknowns=np.zeros((periods, *unknowns)),
        states=states,
        sums=np.zeros((periods, SUM_ROWS, places)),
        borrowing=np.zeros((periods, places)),
        real_wage=np.zeros((periods, places)),
        other_income=np.zeros((periods, places)),
        worst_residual=np.zeros(periods),
        walras_error=np.zeros(periods),
        steps=np.zeros(periods, dtype=np.int64),
    )
