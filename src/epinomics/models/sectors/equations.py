"""The equations of Burzynski et al. (2021) that join work and infection, for one group or sector.

Production (eqs. 1 to 5) is in `economy.input_output`, and recovery (eq. 7) in
`epidemic.weekly_sir`. A venue is where infection happens: a sector, social life or a neighbour.
"""

from epinomics.support.compiling import compiled

# Distancing is a weight on each of these rates of transmission, in this order.
NORMAL, LOCKDOWN, OBSERVED = range(3)


@compiled
def kept_from_work(dead: float, infected: float, mixing: float, quarantined: float) -> float:
    """Eq. 10: a group's people who are dead, isolated or in quarantine.

    `mixing` is the share of the infected who go on working, and `quarantined` the people sent home
    for each of the infected.
    """
    return dead + infected * (1 - mixing + quarantined)


@compiled
def share_able_to_work(allowed: float, on_leave: float, away: float, people: float) -> float:
    """Eq. 10: the share of a group whose jobs go on, and who are neither on leave nor `away`."""
    return allowed * ((1 - on_leave) * max(1 - away / people, 0.0))


@compiled
def effective_labour(workers: float, telework: float, productivity: float) -> float:
    """The labour of so many workers, in people on site. Those at home have `productivity`."""
    return workers * (1 - telework * (1 - productivity))


@compiled
def share_on_site(able: float, telework: float) -> float:
    """Eq. 11: the share of a group that is on site, unless there are too few orders."""
    return able * (1 - telework)


@compiled
def transmission_rate(
    normal: float, lockdown: float, observed: float, weights: tuple[float, float, float]
) -> float:
    """Eqs. 8 and 9: a venue's rate per week. `lockdown` is rho, a share of the `normal` rate."""
    return normal * (weights[NORMAL] + weights[LOCKDOWN] * lockdown) + weights[OBSERVED] * observed


@compiled
def sector_prevalence(
    mixing: float, present: float, people: float, chi: float, untraced: float
) -> float:
    """Eq. 8: the share of a sector that is infectious and `mixing`, less as fewer are `present`.

    The first three arguments are in people. `untraced` is the share that tracing leaves.
    """
    crowding: float = (present / people) ** chi
    return mixing * (untraced * crowding / people)


@compiled
def social_prevalence(socialising: float, residents: float, untraced: float) -> float:
    """Eq. 9: the share of residents who are infectious, `socialising` and not traced."""
    return socialising * (untraced / residents)


@compiled
def exposures(
    time_at_work: float,
    presence: float,
    working_day: float,
    replaced: float,
    in_sector: float,
    at_home: float,
) -> tuple[float, float]:
    """Eq. 6: the prevalence in a group's sector and at home, each times the time spent there.

    Of the time that is lost in the sector, the share `replaced` is spent mixing at home. In the
    paper all is.
    """
    time = time_at_work * presence * working_day
    alone = (1 - replaced) * (time_at_work * working_day - time)
    return time * in_sector, (1 - time - alone) * at_home


@compiled
def new_infections(susceptible: float, in_sector: float, at_home: float) -> tuple[float, float]:
    """Eq. 6: a group's infections in a week, and those of them that are caught in its sector.

    The forces of infection are rates times `exposures`. They can infect all, and no more.
    """
    force = in_sector + at_home
    at_risk = susceptible / max(force, 1.0)
    return min(force * at_risk, susceptible), in_sector * at_risk


@compiled
def new_infections_abroad(
    rate: float, susceptible: float, infected: float, population: float, imported: float
) -> float:
    """Section 2.4: a neighbour's infections in a week, in people."""
    return min(rate * infected / population * susceptible + imported, susceptible)


@compiled
def new_deaths(fatality: float, infected: float, new: float, infected_next: float) -> float:
    """A group's weekly deaths: a share of those who stop being infectious. Not in the paper."""
    return fatality * max(infected + new - infected_next, 0.0)
