"""Eqs. 5 to 11 of Burzynski et al. (2021) as a plain NumPy loop over weeks, in levels."""

import numpy as np


def plain_run(country, plan, rates):
    """Infected people by week and group, and output in money by week and industry."""
    economy, people, sector, home = country.economy, country.people, country.sector, country.home
    n, resident, works = len(economy.output), home < 0, sector < len(economy.output)
    member = np.eye(n + 3)[sector]
    size = np.maximum(people @ member, 1e-300)
    new = [np.zeros(len(people))] * len(country.profile)
    new.append(resident * people * rates.seed / people[resident].sum())
    abroad = [np.zeros(len(country.neighbours))] * len(country.profile)
    susceptible, dead, made = people - new[-1], 0 * people, economy.output
    susceptible_abroad, stocks, outputs = country.neighbours.copy(), [], []

    def stock(flows):
        return sum(share * flows[-1 - age] for age, share in enumerate(country.profile))

    for t in range(len(plan.untraced)):
        infected = stock(new)
        normal, locked, observed = plan.distancing[t].T
        rate = rates.normal * (normal + locked * rates.lockdown) + observed * rates.observed[t]

        away = dead + infected * (1 - plan.mixing[t] + plan.quarantined[t] * country.detected)
        able = plan.allowed[t] * (1 - plan.on_leave[t]) * np.maximum(people - away, 0)
        effective = able * (1 - plan.telework[t] * (1 - plan.productivity[t]))
        labour = (effective @ member / size)[:n]
        capacity = economy.output * labour**economy.labour_share
        final = economy.domestic * plan.domestic[t] + economy.exports * plan.exports[t]
        made = np.minimum(capacity, np.maximum(economy.coefficients @ made + final, 0))
        used = np.append((made / capacity) ** (1 / economy.labour_share), [1, 1, 1])

        present = np.where(works, able / people * used[sector], plan.allowed[t])
        present = present * (1 - plan.telework[t])
        usual = country.time_at_work * np.append(np.ones(n + 1), [0.5, 0])[sector]
        time = usual * present
        free = (1 - usual + country.contacts_replaced * (usual - time)) * country.sociability
        crowding = ((people * present) @ member / size)[:-1] ** rates.density_elasticity
        mixing = ((plan.mixing[t] * infected) @ member / size)[:-1]
        within = np.append(rate[: n + 2] * crowding * mixing * plan.untraced[t], 0)[sector]

        force = rate[n + 3 :] * stock(abroad) / country.neighbours
        abroad.append(
            np.minimum(force * susceptible_abroad + rates.imported[t], susceptible_abroad)
        )
        social = (plan.socialising[t] * infected)[resident].sum() / people[resident].sum()
        social *= rate[n + 2] * plan.untraced[t]
        at_home = np.append(abroad[-1] / susceptible_abroad, social)[home]
        susceptible_abroad = susceptible_abroad - abroad[-1]

        new.append(susceptible * np.minimum(time * within + free * at_home, 1))
        susceptible = susceptible - new[-1]
        dead = dead + country.fatality * (infected + new[-1] - stock(new))
        stocks.append(infected)
        outputs.append(made)
    return np.array(stocks), np.array(outputs)
