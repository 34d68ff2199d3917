"""The economy from day to day under one plan (phase 1 of the paper's loop)."""

from typing import NamedTuple

import numpy as np

from epinomics.economy.trade.fixed_wages import FixedWages, slack
from epinomics.economy.trade.system import (
    budget_of,
    build_system,
    cost_of_living,
    delivery,
    spending_by_pair,
    subsidised_costs,
)
from epinomics.errors import SolverError
from epinomics.models.regions import equations
from epinomics.models.regions.context import Context
from epinomics.models.regions.policies import Plan
from epinomics.models.regions.settings import Tariff
from epinomics.support.arrays import Floats
from epinomics.support.wording import listing

_TOLERANCE, _MOST_STEPS = 1e-8, 4000


class Equilibrium(NamedTuple):
    """One day's `sales`, shape (origin, destination), and two shares of shape (place,).

    They are real income over its base, and the labour that is not wanted.
    """

    sales: Floats
    real_income: Floats
    slack: Floats


class DailyEconomy:
    """Prices are found again only on days when policy changes. Spending is settled every day."""

    def __init__(self, context: Context, plan: Plan) -> None:
        self._context, self._plan = context, plan
        economy = self._economy = context.base_year.economy
        system = build_system(economy, "fixed")
        system = system._replace(has_tariffs=system.has_tariffs or bool(plan.tariffs))
        deficits = context.settings.economy.deficits
        self.solver = FixedWages(economy, system, deficits, _TOLERANCE, _MOST_STEPS)
        self._price_level = self._open_jobs = np.ones(len(economy.places))
        self._enacted_on = 0

    def enact(self, day: int) -> None:
        """Put that day's measures in force."""
        base_year, economy, self._enacted_on = self._context.base_year, self._economy, day
        shut = self._context.closed_share * self._plan.internal[day]
        self._open_jobs = equations.open_jobs(shut, base_year.closed_jobs, self._plan.confined[day])
        self._set_trade_costs(day)
        output_rates, output_taxed = self._subsidies("output_rate", day)
        input_rates, input_taxed = self._subsidies("input_rate", day)
        taxed = np.stack([output_taxed, input_taxed])
        shares = equations.restricted_final_shares(economy.final_shares, base_year.closed, shut)
        system = self.solver.system._replace(
            final_shares=shares,
            fiscal=bool(output_rates.any() or input_rates.any()),
            budget=budget_of(economy, output_rates, input_rates, taxed_share=taxed),
        )
        self.solver.set_prices(system, subsidised_costs(economy, output_rates, input_rates))
        self._price_level = cost_of_living(system, self.solver.x)
        if (cut_off := self._price_level > 1e3).any():
            raise SolverError(
                f"Prices rise over a thousandfold in {listing(np.array(economy.places)[cut_off])}, "
                "for want of any local supplier of a closed sector's goods. Add its sales to "
                "itself to 'trade', or lower restrictions.trade_cost_factor"
                + (" and the policy's trade_costs." if self._plan.trade_costs else ".")
            )

    def settle(self, fit_for_work: Floats) -> Equilibrium:
        """The markets when this share of each region's people can work."""
        labour = equations.log_labour_supply(fit_for_work, self._open_jobs)
        markets, system = self.solver.settle(labour, self._remedy()), self.solver.system
        income = equations.real_income(markets.income, self._economy.income, self._price_level)
        return Equilibrium(spending_by_pair(system, markets), income, slack(system, markets))

    def _subsidies(self, key: str, day: int) -> tuple[Floats, Floats]:
        """The rates of one kind, and the share of them that taxes pay. Shape (row, place)."""
        plan, shape = self._plan, self._economy.final_shares.shape
        rates, taxed = np.zeros(shape), np.ones(shape)
        for entry in plan.subsidies[key]:
            if plan.in_force(entry, day):
                coverage = plan.coverage[entry.key]
                cells = np.outer(np.asarray(coverage.rows), coverage.places)
                rates[cells], taxed[cells] = getattr(entry.measure, key), not entry.measure.borrowed
        return rates, taxed

    def _set_trade_costs(self, day: int) -> None:
        """Only in the rows that a restriction, a tariff or a trade cost can change."""
        context, plan, system = self._context, self._plan, self.solver.system
        abroad, factor = context.places.abroad, context.settings.restrictions.trade_cost_factor
        restricted = equations.restricted_trade_costs(
            plan.internal[day], plan.border[day], abroad, factor
        )
        others = ~np.eye(len(abroad), dtype=bool)
        for row, closed in enumerate(context.base_year.closed):
            entries = [e for e in plan.by_pair if np.asarray(plan.coverage[e.key].rows)[row]]
            if not (closed or entries):
                continue
            tariffs, costs = self._economy.tariffs[row], np.ones(abroad.shape)
            for entry in (entry for entry in entries if plan.in_force(entry, day)):
                measure, coverage = entry.measure, plan.coverage[entry.key]
                pairs = np.outer(np.asarray(coverage.origins), coverage.places)
                if isinstance(measure, Tariff):
                    tariffs = np.where(pairs & abroad, measure.rate, tariffs)
                else:
                    costs[pairs & (others | measure.local)] = measure.factor
            system.weights[row], system.net_weights[row] = delivery(
                self._economy, row, costs * restricted if closed else costs, tariffs
            )

    def _payouts(self) -> list[str]:
        """The negative tariffs and the subsidies in force, as keys with their values."""
        plan, day = self._plan, self._enacted_on
        payouts = [
            f"{entry.key}.rate = {entry.measure.rate:g}"
            for entry in plan.tariffs
            if plan.in_force(entry, day) and entry.measure.rate < 0
        ]
        return payouts + [
            f"{entry.key}.{key} = {rate:g}"
            for key, entries in plan.subsidies.items()
            for entry in entries
            if plan.in_force(entry, day) and (rate := getattr(entry.measure, key))
        ]

    def _remedy(self) -> str:
        """What to try if today has no equilibrium."""
        remedies = []
        if payouts := self._payouts():
            remedies.append(
                "Subsidies and negative tariffs grow with the spending that they cause, and these "
                f"cost more than households can pay or lend: {listing(payouts)}. Bring them "
                "nearer to zero."
            )
        if self.solver.closure == "free":
            remedies.append(
                'The paper\'s closure has no answer here. Set economy.deficits = "proportional".'
            )
        return " ".join(remedies) or "Check the tariffs in 'trade', and the table 'inputs'."
