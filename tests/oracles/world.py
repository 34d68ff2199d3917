"""The textbook method for one path of `world`: the speed baseline, and a second opinion in tests.

Damped steps in factor prices surround a price iteration and a dense linear solve for spending,
with the period's epidemic run again at each step. It is written from the equations of Hsu, Lin
and Yang (2023) in plain NumPy, and shares only the calibration with the package.
"""

from dataclasses import dataclass

import numpy as np

# The fastest step, in tenths, that converges on the paper's 41 countries.
DAMPING = 0.5


@dataclass
class Answer:
    """Each place's reported deaths in people, and its losses in percent. Shape (place,)."""

    deaths: np.ndarray
    income_loss_pct: np.ndarray
    welfare_loss_pct: np.ndarray


class Textbook:
    """Portfolio deficits, no tariffs: the paper's own case."""

    def __init__(self, world, tolerance=1e-9, damping=DAMPING):
        self.damping = damping
        economy, coupled = world.economy, world.coupled
        self.world, self.tolerance, self.epidemic = world, tolerance, coupled.epidemic
        self.shares = economy.flows / economy.flows.sum(axis=1, keepdims=True)
        self.theta = economy.elasticities[:, None]
        self.labour, self.capital = economy.labour_shares, economy.capital_shares
        self.inputs, self.final = economy.input_shares, economy.final_shares
        self.wages, self.rents = economy.labour_income, economy.capital_income
        self.portfolio = (self.rents + economy.deficits) / self.rents.sum()
        self.on_site, self.edges = coupled.on_site, coupled.calendar.edges
        self.contacts = world.settings.disease.contagion * world.fit.contacts

    def days(self, plan, state, exposure, days):
        """SIRD with (7), (17) and docs/world.md. Returns the last state and each day's."""
        rates, epidemic, settings = self.epidemic.rates, self.epidemic, self.world.settings
        latent, delay = settings.disease.latent_days, settings.disease.death_delay_days
        s, i, r, d, e, recent, *dying = state
        rate = epidemic.general + epidemic.workplace * exposure
        each_day = []
        for day in days:
            seeded = np.where(epidemic.seed_day == day, epidemic.seed, 0)
            incubating = seeded * latent / settings.disease.infectious_days
            s, i, e = s - seeded - incubating, i + seeded, e + incubating
            eta, new, lost = 0 * s, 0 * s, 0 * s
            v = plan.vaccinated[min(day, len(plan.level) - 1)]
            caught, killed = (1 - efficacy * v for efficacy in epidemic.efficacy)
            if day < len(plan.level):
                alarm = 1 + 1e6 * recent / settings.caution.noticed_per_million
                today = rate * epidemic.waves[day] * caught * alarm**-epidemic.behaviour.contacts
                unchecked = np.maximum(today * s / (rates.recovery + rates.death), 1e-300)
                needed = (1 - plan.target[day] / unchecked) / epidemic.effectiveness
                eta = np.maximum(plan.level[day], np.minimum(needed, 1))
                abroad = self.contacts * plan.open_borders[day]
                met = (1 - abroad.sum(axis=0)) * i + i @ abroad
                new = (1 - epidemic.effectiveness * eta) * today * s * met
                new += settings.disease.imports_per_million / 1e6 * (day >= epidemic.seed_day)
                lost = epidemic.pass_through[day] * eta ** (2 if epidemic.squared else 1)
                if settings.costs_activity:
                    p, w, f = epidemic.behaviour.activity
                    since = np.maximum(day - self.world.observations.onset, 0)
                    fall = p * eta**2 + w * np.minimum(since / 14, 1) + f * np.log(alarm)
                    active = np.exp(-fall * 0.5 ** (since / 334))
                    lost = np.minimum(epidemic.pass_through[day] * (1 - active), 1)
            each_day.append((s + r + e, i + sum(dying), lost))
            leaving = (rates.recovery + rates.death + rates.overload * i) * i
            doomed = (rates.death + rates.overload * i) * i * killed / caught * epidemic.fatality
            onsets = e / latent if latent else new
            flows = [doomed, *(stage * 3 / delay if delay else doomed for stage in dying)]
            dying = [stage + flows[k] - flows[k + 1] for k, stage in enumerate(dying)]
            recent = recent + (flows[-1] * epidemic.reported - recent) / 7
            s, e, i, r, d = (
                s - new + rates.waning * r,
                e + new - onsets,
                i + onsets - leaving,
                r + leaving - doomed - rates.waning * r,
                d + flows[-1],
            )
        return (s, i, r, d, e, recent, *dying), np.array(each_day).transpose(1, 0, 2)

    def prices(self, wage, rent, effort, price):
        """Equations (4), (8) and (9)."""
        factors = (wage / effort) ** self.labour * rent**self.capital
        while True:
            cost = factors * np.exp(np.einsum("jkn,kn->jn", self.inputs, np.log(price)))
            access = np.einsum("jin,ji->jn", self.shares, cost**-self.theta)
            old, price = price, access ** (-1 / self.theta)
            if np.abs(price / old - 1).max() < self.tolerance / 10:
                return price, self.shares * (cost**-self.theta)[:, :, None] / access[:, None]

    def revenue(self, shares, income):
        """Equation (13)."""
        size = self.final.size
        links = np.einsum("jki,jin->kijn", self.inputs, shares).reshape(size, size)
        spending = np.linalg.solve(np.eye(size) - links, (self.final * income).ravel())
        return np.einsum("jin,jn->ji", shares, spending.reshape(self.final.shape))

    def solve(self, plan):
        """The whole path, and equation (14) summed day by day."""
        world, sick_work = self.world, self.epidemic.sick_productivity
        rho = world.settings.welfare.annual_discount_factor ** (1 / 365)
        one = np.ones(len(self.wages))
        state, wage, rent, price = (one, *[0 * one] * 8), one, one, 1 + 0 * self.final
        exposure, owed, lived = world.coupled.epidemic.exposure, 0 * one, []
        for first, stop in zip(self.edges[:-1], self.edges[1:], strict=True):
            day = np.arange(first, stop)
            for _ in range(2000):
                after, (healthy, sick, lost) = self.days(plan, state, exposure, day)
                labour = (healthy + sick_work * sick).mean(axis=0)
                price, shares = self.prices(wage, rent, 1 - lost.mean(axis=0) * self.on_site, price)
                index, bill = (price**self.final).prod(axis=0), wage * labour * self.wages
                borrowed = plan.support * np.maximum(index - wage, 0) * labour * self.wages
                borrowed = borrowed if first < len(plan.level) else -(1 - rho) * owed
                other = borrowed + self.portfolio * ((rent * self.rents).sum() - borrowed.sum())
                revenue = self.revenue(shares, bill + other)
                jobs = self.labour * revenue
                short_of_labour = jobs.sum(axis=0) / bill - 1
                short_of_capital = (self.capital * revenue).sum(axis=0) / (rent * self.rents) - 1
                old, exposure = exposure, (self.on_site * jobs).sum(axis=0) / jobs.sum(axis=0)
                drift = (bill + rent * self.rents).sum() / (self.wages + self.rents).sum() - 1
                residuals = np.r_[short_of_labour, short_of_capital, exposure - old, drift]
                if np.abs(residuals).max() < self.tolerance:
                    break
                wage, rent = (
                    wage * (1 + self.damping * short_of_labour),
                    rent * (1 + self.damping * short_of_capital),
                )
                total = (wage * labour * self.wages + rent * self.rents).sum()
                wage, rent = (x * (self.wages + self.rents).sum() / total for x in (wage, rent))
            else:
                raise RuntimeError("The textbook method did not converge. Use less damping.")
            state = after
            if first < len(plan.level):
                owed = owed + borrowed * (rho ** (day - len(plan.level))).sum()
            weight = rho ** day[:, None] / (1 - rho if stop == self.edges[-1] else 1)
            unit = index * world.income
            each = other / (healthy + sick).mean(axis=0)
            lived.append((weight * healthy, (wage * self.wages + each) / unit))
            lived.append((weight * sick, (sick_work * wage * self.wages + each) / unit))

        def loss(sigma):
            def u(q):
                return ((world.consumption * q + 1) ** (1 - sigma) - 1) / (1 - sigma)

            total = sum((people * u(q)).sum(axis=0) for people, q in lived)
            return 100 * (1 - total * (1 - rho) / u(1))

        sigma = world.settings.welfare.risk_aversion
        return Answer(
            state[3] * self.epidemic.reported * world.observations.population, loss(0), loss(sigma)
        )
