"""Perez-Sebastian and Serrano-Quintero (2025) as printed, with one dense solve for each day.

It shares no equation with the package, so it is both the baseline for speed and a check. As in the
paper, pairs are indexed (sector, buyer, seller).
"""

import numpy as np


class Paper:
    """The base year's shares. `bought` and `consumed` are sales of intermediate and final goods."""

    def __init__(self, bought, consumed, labour, inputs, theta, big_theta):
        self.pi = bought / bought.sum(axis=2, keepdims=True)
        self.big_pi = consumed / consumed.sum(axis=2, keepdims=True)
        self.labour, self.inputs = labour, inputs  # (j, g), and (using j, used k, g)
        self.theta, self.big_theta = theta[:, None], big_theta[:, None]
        self.income = consumed.sum(axis=(0, 2))
        self.alpha = consumed.sum(axis=2) / self.income
        nothing = np.zeros_like(labour)
        x = self.spending(self.pi, self.big_pi, self.alpha * self.income, nothing, nothing)
        self.jobs = labour * np.einsum("ji,jig->jg", x, self.pi)

    @classmethod
    def of(cls, economy):
        """From the package's arrays, for a base year with no tariffs."""
        j, flows = len(economy.industries), economy.flows.transpose(0, 2, 1)
        shares = (economy.labour_shares[:j], economy.input_shares[:j, :j])
        return cls(flows[:j], flows[j:], *shares, *np.split(economy.elasticities, 2))

    def prices(self, kappa, big_kappa, s, frak_s):
        """Eqs. 37 to 41: the new shares, and the log change in final prices."""
        weights, log_b = self.pi * kappa ** -self.theta[:, :, None], np.zeros_like(s)
        while True:
            cost = np.log(1 - s) + np.einsum("jkg,kg->jg", self.inputs, log_b)
            appeal = np.exp(-self.theta * cost)
            access = np.einsum("jgi,ji->jg", weights, appeal)
            last, log_b = log_b, np.log(1 - frak_s) - np.log(access) / self.theta
            if np.abs(log_b - last).max() < 1e-11:
                break
        final = self.big_pi * (np.exp(log_b)[:, None] * big_kappa) ** -self.big_theta[:, :, None]
        log_p = -np.log(final.sum(axis=2)) / self.big_theta
        pi = weights * appeal[:, None] / access[:, :, None]
        return pi, final / final.sum(axis=2, keepdims=True), log_p

    def spending(self, pi, big_pi, final, s, frak_s):
        """Eq. 42, given spending on final goods. Shares are net of tariffs."""
        per_sale = self.inputs / (1 - s)[:, None] / (1 - frak_s)
        matrix = np.einsum("kjg,kig->jgki", per_sale, pi).reshape(final.size, final.size)
        direct = np.einsum("ji,jig->jg", final, big_pi) / (1 - frak_s)
        return np.linalg.solve(np.eye(final.size) - matrix, direct.ravel()).reshape(final.shape)


def dense_run(context, plan, initial_state, rates, trade_costs=1, confined=0):
    """Deaths and real income by day and region, with deficits in proportion to earnings."""
    paper, disease = Paper.of(context.base_year.economy), context.settings.disease
    closed, implied = np.split(context.base_year.closed, 2)[0], context.observations.implied_cases
    people, factor = context.places.population, context.settings.restrictions.trade_cost_factor
    phi, xi, delta = 1 / disease.infectious_days, 1 / disease.resolving_days, disease.fatality_rate
    kappa, nothing = disease.work_share, np.zeros_like(paper.labour)
    s, v, i, r, c = initial_state
    deaths, income = np.zeros((2, *rates.shape))
    for day, rho in enumerate(rates):
        new_i, new_r = (
            np.maximum(wanted[day] - now, 0) * (implied.onset.clip(0) == day)
            for wanted, now in ((implied.infectious, i), (implied.resolving, r))
        )
        s, i, r = s - new_i - new_r, i + new_i, r + new_r
        left = 1 - context.closed_share * np.outer(closed, plan.internal[day])
        costs = np.ones_like(paper.pi) * trade_costs
        costs[closed] *= np.where(plan.internal[day] & ~np.eye(len(s), dtype=bool), factor, 1)
        costs[closed] *= np.where(plan.border[day, :, None] & context.places.abroad, factor, 1)
        pi, big_pi, log_p = paper.prices(costs, costs, nothing, nothing)
        working = (s + v + c) / people * (paper.jobs * left).sum(axis=0) / paper.jobs.sum(axis=0)
        working *= 1 - confined
        alpha = paper.alpha * left / (paper.alpha * left).sum(axis=0)
        final = alpha * paper.income * working
        x = paper.spending(pi, big_pi, final, nothing, nothing)
        trade = np.einsum("jg,jgi->gi", x, pi) + np.einsum("jg,jgi->gi", final, big_pi)
        weights = (trade + trade.T) / (trade + trade.T).sum(axis=0)
        shed = rho * i / (s + v + i + r + c)
        force = (1 - kappa) * shed + kappa * (shed * context.base_year.on_site) @ weights
        deaths[day], income[day] = delta * xi * r, working / np.exp((alpha * log_p).sum(axis=0))
        shots, lost_c = plan.vaccination[day] * s, c / disease.immunity_days
        lost_v = v / disease.vaccine_immunity_days
        s, v, i, r, c = (
            s - force * s - shots + lost_c + lost_v,
            v + shots - lost_v,
            (1 - phi) * i + force * s,
            phi * i + (1 - xi) * r,
            c - lost_c + (1 - delta) * xi * r,
        )
    return deaths, income
