"""The weekly loop of the economy and the epidemic, compiled (eqs. 5 to 11).

A group is a sector and a place of residence. Sectors are the industries, then pupils, retirees,
and last those in no sector. Venues, where infection happens, are the sectors in that order and then
each neighbour. Social life takes the position of those in no sector, who have no other venue.
"""

from typing import NamedTuple

import numpy as np

from epinomics.economy.input_output import capacities, orders, produce, utilisation
from epinomics.epidemic.weekly_sir import still_infectious

# By name, so that `compiled` sees which equations a kernel calls, and notices edits to them.
from epinomics.models.sectors.equations import (
    LOCKDOWN,
    NORMAL,
    OBSERVED,
    effective_labour,
    exposures,
    kept_from_work,
    new_deaths,
    new_infections,
    new_infections_abroad,
    sector_prevalence,
    share_able_to_work,
    share_on_site,
    social_prevalence,
    transmission_rate,
)
from epinomics.models.sectors.observations.population import RESIDENT, Country
from epinomics.models.sectors.policies import Plan
from epinomics.support.arrays import Floats
from epinomics.support.compiling import compiled

# Cases are followed up to this many times the normal rates, and no further.
_HIGHEST_LEVEL = 5.0


class Rates(NamedTuple):
    """Transmission per week."""

    normal: Floats  # (venue,): b-bar or beta-bar
    lockdown: Floats  # (venue,): rho, a share of that
    observed: Floats  # (week, venue): the rates that give the observed cases
    density_elasticity: Floats  # (sector,), without the last: chi
    seed: float  # Residents infected in the week before the first.
    imported: Floats  # (week, neighbour): infections there that no rate explains


class Trajectory(NamedTuple):
    """One policy's run. The epidemic is in people, and the economy in ratios to the base year."""

    infections: Floats  # (week, group)
    onsets: Floats  # (week, group): the week before's infections, which become cases now
    infected: Floats  # (week, group): at the week's start
    deaths: Floats  # (week,)
    sector_infections: Floats  # (week,): those caught in a sector, and not at home
    onsets_abroad: Floats  # (week, neighbour)
    output: Floats  # (week, industry), as are the rest
    capacity: Floats
    demand: Floats
    employment: Floats
    on_site: Floats


class Targets(NamedTuple):
    """The infections that each of the first weeks must give, by its observed rates."""

    weights: Floats  # (week, group): how often each group is counted
    infections: Floats  # (week,)


class Settled(NamedTuple):
    """The first weeks of a run, which another that differs only later need not repeat."""

    infections: Floats  # (week, group)
    infections_abroad: Floats  # (week, neighbour)
    output: Floats  # (week, industry)


_NO_TARGETS = Targets(np.zeros((0, 0)), np.zeros(0))
_NOTHING_SETTLED = Settled(*np.zeros((3, 0, 0)))


class _Stocks(NamedTuple):
    """People at the start of a week."""

    susceptible: Floats  # (group,)
    infected: Floats  # (group,)
    dead: Floats  # (group,)
    susceptible_abroad: Floats  # (neighbour,)
    infected_abroad: Floats  # (neighbour,)


class _Week(NamedTuple):
    """What each step of a week passes to the next. It is allocated once and overwritten."""

    presence: Floats  # (group,): the share on site
    present: Floats  # (sector,): people on site
    labour: Floats  # (sector,): effective labour on offer, over its base
    utilisation: Floats  # (sector,): the share of that labour which has orders
    mixing: Floats  # (sector,): infectious people who go on mixing
    prevalence: Floats  # (sector,)
    rate: Floats  # (venue,)
    exposure_in_sector: Floats  # (group,)
    exposure_at_home: Floats  # (group,): for commuters, already times their neighbour's rate


@compiled
def _supply_labour(country: Country, plan: Plan, week: int, stocks: _Stocks, now: _Week) -> None:
    """Eqs. 10 and 11: set `labour`, and `presence` and `present` as if all of it had orders."""
    people, industries = country.people, len(country.economy.output)
    quarantined = plan.quarantined[week] * country.detected
    for s in range(len(now.labour)):
        now.labour[s], now.present[s] = 0.0, 0.0
    for g in range(len(people)):
        s, telework, able = country.sector[g], plan.telework[week, g], plan.allowed[week, g]
        if s < industries and people[g] > 0:
            mixing = plan.mixing[week, g]
            away = kept_from_work(stocks.dead[g], stocks.infected[g], mixing, quarantined)
            able = share_able_to_work(able, plan.on_leave[week, g], away, people[g])
        now.presence[g] = share_on_site(able, telework)
        now.present[s] += people[g] * now.presence[g]
        now.labour[s] += effective_labour(people[g] * able, telework, plan.productivity[week, g])
    for s, base in enumerate(country.sector_people):
        now.labour[s] = now.labour[s] / base if base > 0 else 1.0


@compiled
def _lay_off(country: Country, week: int, now: _Week, out: Trajectory) -> None:
    """Eq. 11: where orders fall short of capacity, fewer are employed and present."""
    for i in range(len(country.economy.output)):
        base, labour_share = country.sector_people[i], country.economy.labour_share[i]
        now.utilisation[i] = utilisation(out.capacity[week, i], out.demand[week, i], labour_share)
        now.present[i] *= now.utilisation[i]
        out.employment[week, i] = now.utilisation[i] * now.labour[i]
        out.on_site[week, i] = now.present[i] / base if base > 0 else 0.0
    for g in range(len(country.people)):
        now.presence[g] *= now.utilisation[country.sector[g]]


@compiled
def _set_rates(plan: Plan, rates: Rates, week: int, now: _Week) -> None:
    """Eqs. 8 and 9: set each venue's `rate` under the week's distancing."""
    by = plan.distancing
    for v in range(len(now.rate)):
        weights = by[week, v, NORMAL], by[week, v, LOCKDOWN], by[week, v, OBSERVED]
        observed = rates.observed[week, v]
        now.rate[v] = transmission_rate(rates.normal[v], rates.lockdown[v], observed, weights)


@compiled
def _infect_abroad(
    country: Country, rates: Rates, week: int, stocks: _Stocks, now: _Week, new_abroad: Floats
) -> None:
    """Section 2.4: fill in each neighbour's infections."""
    for k in range(len(new_abroad)):
        new_abroad[k] = new_infections_abroad(
            rate=now.rate[len(country.sector_people) + k],
            susceptible=stocks.susceptible_abroad[k],
            infected=stocks.infected_abroad[k],
            population=country.neighbours[k],
            imported=rates.imported[week, k],
        )


@compiled
def _set_prevalence(
    country: Country, plan: Plan, rates: Rates, week: int, stocks: _Stocks, now: _Week
) -> None:
    """Eqs. 8 and 9: set `prevalence` in each sector, and last in social life."""
    social, untraced = len(now.prevalence) - 1, plan.untraced[week]
    residents, socialising = 0.0, 0.0
    for s in range(len(now.mixing)):
        now.mixing[s] = 0.0
    for g in range(len(country.people)):
        now.mixing[country.sector[g]] += plan.mixing[week, g] * stocks.infected[g]
        if country.home[g] == RESIDENT:
            residents += country.people[g]
            socialising += plan.socialising[week, g] * stocks.infected[g]
    for s in range(social):
        people, chi = country.sector_people[s], rates.density_elasticity[s]
        if people > 0:
            mixing, present = now.mixing[s], now.present[s]
            now.prevalence[s] = sector_prevalence(mixing, present, people, chi, untraced)
    now.prevalence[social] = social_prevalence(socialising, residents, untraced)


@compiled
def _expose(country: Country, stocks: _Stocks, now: _Week, new_abroad: Floats) -> None:
    """Eq. 6: set both exposures. At home, commuters have their neighbour's incidence."""
    social = len(now.prevalence) - 1
    for g in range(len(country.people)):
        home, at_home = country.home[g], now.prevalence[social]
        if home != RESIDENT:
            at_home = new_abroad[home] / max(stocks.susceptible_abroad[home], 1e-300)
        now.exposure_in_sector[g], now.exposure_at_home[g] = exposures(
            time_at_work=country.time_at_work,
            presence=now.presence[g],
            working_day=country.working_day[g],
            replaced=country.contacts_replaced,
            in_sector=now.prevalence[country.sector[g]],
            at_home=country.sociability[g] * at_home,
        )


@compiled
def _level_for_target(
    country: Country,
    plan: Plan,
    rates: Rates,
    week: int,
    stocks: _Stocks,
    now: _Week,
    targets: Targets,
) -> float:
    """Eq. 6 solved for the observed rates, as the share of the normal ones that hits the target.

    `now.rate` must be that with observed rates of zero. Infections are linear in the share.
    """
    social, distancing = len(now.prevalence) - 1, plan.distancing
    unexplained, per_level, any_counted = targets.infections[week], 0.0, False
    for g in range(len(country.people)):
        s, counted = country.sector[g], targets.weights[week, g] * stocks.susceptible[g]
        in_sector, at_home = counted * now.exposure_in_sector[g], counted * now.exposure_at_home[g]
        any_counted |= targets.weights[week, g] > 0
        unexplained -= in_sector * now.rate[s]
        per_level += in_sector * distancing[week, s, OBSERVED] * rates.normal[s]
        if country.home[g] == RESIDENT:
            unexplained -= at_home * now.rate[social]
            per_level += at_home * distancing[week, social, OBSERVED] * rates.normal[social]
        else:
            unexplained -= at_home
    if not any_counted:  # That is not the same as no cases.
        return 1.0
    return min(max(unexplained / per_level, 0.0), _HIGHEST_LEVEL) if per_level > 0 else 0.0


@compiled
def _set_observed_level(plan: Plan, rates: Rates, week: int, now: _Week, level: float) -> None:
    """Make the country's observed rates this share of its normal ones, and update `rate`."""
    for v in range(len(now.prevalence)):
        rates.observed[week, v] = level * rates.normal[v]
    _set_rates(plan, rates, week, now)


@compiled
def _infect(country: Country, week: int, stocks: _Stocks, now: _Week, out: Trajectory) -> None:
    """Eq. 6: fill in the week's infections."""
    social_rate = now.rate[len(now.prevalence) - 1]
    for g in range(len(country.people)):
        out.infections[week, g], caught_in_sector = new_infections(
            stocks.susceptible[g],
            now.exposure_in_sector[g] * now.rate[country.sector[g]],
            now.exposure_at_home[g] * (social_rate if country.home[g] == RESIDENT else 1.0),
        )
        out.sector_infections[week] += caught_in_sector


@compiled
def _advance(
    country: Country, week: int, onsets: Floats, abroad: Floats, stocks: _Stocks, out: Trajectory
) -> None:
    """Eq. 7: move the stocks on to the next week, and fill in this one's infected and deaths."""
    for g in range(len(country.people)):
        out.infected[week, g] = stocks.infected[g]
    still_infectious(onsets, country.profile, week + 1, stocks.infected)
    still_infectious(abroad, country.profile, week + 1, stocks.infected_abroad)
    for g in range(len(country.people)):
        new = out.infections[week, g]
        died = new_deaths(country.fatality[g], out.infected[week, g], new, stocks.infected[g])
        out.deaths[week] += died
        stocks.dead[g] += died
        stocks.susceptible[g] -= new
    for k in range(len(country.neighbours)):
        stocks.susceptible_abroad[k] -= abroad[week + 1, k]


@compiled
def _initial_stocks(country: Country, seed: float) -> _Stocks:
    """The seed is spread evenly over residents."""
    people, residents = country.people, 0.0
    infected = np.zeros(len(people))
    for g in range(len(people)):
        if country.home[g] == RESIDENT:
            residents += people[g]
    for g in range(len(people)):
        if country.home[g] == RESIDENT:
            infected[g] = people[g] * min(seed / residents, 1.0)
    return _Stocks(
        susceptible=people - infected,
        infected=infected,
        dead=np.zeros(len(people)),
        susceptible_abroad=country.neighbours.copy(),
        infected_abroad=np.zeros(len(country.neighbours)),
    )


@compiled
def _run_weeks(
    country: Country, plan: Plan, rates: Rates, weeks: int, targets: Targets, settled: Settled
) -> Trajectory:
    economy, groups, sectors = country.economy, len(country.people), len(country.sector_people)
    stocks, by_industry = _initial_stocks(country, rates.seed), (weeks, len(economy.output))
    # A week's infections are the next one's onsets, so both are views of one array.
    onsets, abroad = np.zeros((weeks + 1, groups)), np.zeros((weeks + 1, len(country.neighbours)))
    onsets[0] = stocks.infected
    out = Trajectory(
        infections=onsets[1:],
        onsets=onsets[:-1],
        infected=np.zeros((weeks, groups)),
        deaths=np.zeros(weeks),
        sector_infections=np.zeros(weeks),
        onsets_abroad=abroad[:-1],
        output=np.ones(by_industry),
        capacity=np.ones(by_industry),
        demand=np.ones(by_industry),
        employment=np.ones(by_industry),
        on_site=np.ones(by_industry),
    )
    now = _Week(
        presence=np.zeros(groups),
        present=np.zeros(sectors),
        labour=np.zeros(sectors),
        utilisation=np.ones(sectors),
        mixing=np.zeros(sectors),
        prevalence=np.zeros(sectors),
        rate=np.zeros(len(rates.normal)),
        exposure_in_sector=np.zeros(groups),
        exposure_at_home=np.zeros(groups),
    )
    last_output = np.ones(len(economy.output))
    for week in range(weeks):
        if week < len(settled.output):
            out.infections[week] = settled.infections[week]
            abroad[week + 1] = settled.infections_abroad[week]
            out.output[week] = settled.output[week]
        else:
            _supply_labour(country, plan, week, stocks, now)
            capacities(economy, now.labour, out.capacity[week])
            orders(economy, last_output, plan.domestic[week], plan.exports[week], out.demand[week])
            produce(out.capacity[week], out.demand[week], out.output[week])
            _lay_off(country, week, now, out)

            _set_rates(plan, rates, week, now)
            _infect_abroad(country, rates, week, stocks, now, abroad[week + 1])
            _set_prevalence(country, plan, rates, week, stocks, now)
            _expose(country, stocks, now, abroad[week + 1])
            if week < len(targets.infections):
                _set_observed_level(plan, rates, week, now, 0.0)
                level = _level_for_target(country, plan, rates, week, stocks, now, targets)
                _set_observed_level(plan, rates, week, now, level)
            _infect(country, week, stocks, now, out)
        _advance(country, week, onsets, abroad, stocks, out)
        last_output = out.output[week]
    return out


def run(
    country: Country,
    plan: Plan,
    rates: Rates,
    weeks: int | None = None,
    *,
    targets: Targets = _NO_TARGETS,
    settled: Settled = _NOTHING_SETTLED,
) -> Trajectory:
    """The trajectory over the first `weeks`, or all.

    In the weeks of `targets`, the country's `rates.observed` are overwritten with those that hit
    them. In `settled` weeks, only the epidemic and output are filled in.
    """
    return _run_weeks(country, plan, rates, weeks or len(plan.untraced), targets, settled)


def first_weeks(trajectory: Trajectory, weeks: int) -> Settled:
    """The start of a longer trajectory, from which other runs can go on."""
    abroad = trajectory.onsets_abroad[1 : weeks + 1]
    return Settled(trajectory.infections[:weeks], abroad, trajectory.output[:weeks])


def active_cases(country: Country, trajectory: Trajectory, weeks: slice = slice(None)) -> Floats:
    """Detected active cases at the start of those weeks. Shape (week,)."""
    return np.asarray(country.detected * trajectory.infected[weeks].sum(axis=1))
