"""A base year, a fit and settings become a world to simulate. Nothing is fitted here."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epinomics.economy import welfare
from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.economy.trade.autarky import closed_labour_shares
from epinomics.economy.trade.equilibrium import solve_trade
from epinomics.economy.trade.system import Deficits, System, build_system
from epinomics.models.world.context.defaults import reference_consumption
from epinomics.models.world.context.structure import Structure
from epinomics.models.world.dynamics.days import Calendar
from epinomics.models.world.dynamics.fitted import Fit, epidemic_for
from epinomics.models.world.dynamics.periods import Coupled
from epinomics.models.world.observations import Observations
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Flags, Floats

HIDING_R0 = 0.8  # As a share of the shared R0.


@dataclass(frozen=True, eq=False)
class BaseYear:
    """The balanced base year under trade."""

    economy: TradeEconomy
    system: System
    on_site: Floats  # (sector, place)


@dataclass(frozen=True, eq=False)
class World:
    """Everything but the policy."""

    settings: Settings
    observations: Observations
    base: BaseYear
    fit: Fit
    coupled: Coupled
    dates: pd.DatetimeIndex  # Every simulated day, and then the steady state's.

    @property
    def economy(self) -> TradeEconomy:
        """The balanced base year under trade."""
        return self.base.economy

    @property
    def spared(self) -> Flags:
        """Places with no epidemic, where every target comes to the same."""
        return np.asarray(self.coupled.epidemic.seed == 0)

    @cached_property
    def hides_policy(self) -> Flags:
        """Places whose R0 is so far below the shared one that it probably holds their measures."""
        if not self.fit.shared:
            return np.zeros(len(self.spared), bool)
        since = np.arange(len(self.observations.days))[:, None] >= self.observations.seed_day
        mean = np.average(self.fit.shared.remainder, axis=0, weights=since)
        return np.asarray(mean < np.log(HIDING_R0))

    @cached_property
    def closed_shares(self) -> Floats:
        """Wage bills over income under autarky, shape (sector, place)."""
        return closed_labour_shares(self.economy)

    @cached_property
    def income(self) -> Floats:
        """Money a year with no epidemic, by place. Under autarky it is own value added."""
        if self.settings.economy.trade:
            return self.economy.income
        return self.economy.labour_income + self.economy.capital_income

    @cached_property
    def gdp(self) -> Floats:
        """Value added with no epidemic, in units of currency a year. Shape (place,)."""
        value_added = self.economy.labour_income + self.economy.capital_income
        return value_added * self.settings.economy.money_unit

    @cached_property
    def wages(self) -> Floats:
        """The part of `income` that goes to labour."""
        if self.settings.economy.trade:
            return self.economy.labour_income
        return np.asarray(self.income * self.closed_shares.sum(axis=0))

    @cached_property
    def income_per_person(self) -> Floats:
        """Income with no epidemic, in units of currency a year. Shape (place,)."""
        return self.income * self.settings.economy.money_unit / self.observations.population

    @cached_property
    def reference(self) -> int:
        """The position of the place whose value of life is set."""
        return self.observations.places.index(str(self.settings.welfare.reference_place))

    @cached_property
    def consumption(self) -> Floats:
        """Consumption per person with no epidemic, in the unit of utility.

        The unit is fixed by the world that trades, so autarky changes incomes but not preferences.
        """
        preferences, money = self.settings.welfare, self.settings.economy.money_unit
        trading = money * self.economy.income / self.observations.population
        income = float(trading[self.reference])
        unit = trading if preferences.life_in_proportion else income
        return reference_consumption(preferences, income) * self.income_per_person / unit

    @cached_property
    def value_of_life(self) -> Floats:
        """The value of a statistical life in each place, in units of currency."""
        preferences = self.settings.welfare
        return welfare.value_of_life(
            self.consumption,
            self.income_per_person,
            preferences.risk_aversion,
            preferences.annual_discount_factor,
        )

    @property
    def reference_value_of_life(self) -> float:
        """What `welfare.value_of_life` sets: that in the reference place, at its trading income."""
        trading = self.settings.economy.model_copy(update={"trade": True})
        world = replace(self, settings=self.settings.model_copy(update={"economy": trading}))
        return float(world.value_of_life[self.reference])

    @cached_property
    def unharmed_utility(self) -> Floats:
        """A person's discounted utility with no epidemic, by place."""
        daily = welfare.utility(self.consumption, self.settings.welfare.risk_aversion)
        return np.asarray(self.coupled.calendar.discount.sum() * daily)

    @cached_property
    def period_days(self) -> Floats:
        """The length of each period, shape (period, 1)."""
        return np.diff(self.coupled.calendar.edges)[:, None].astype(np.float64)

    @cached_property
    def period_weights(self) -> Floats:
        """Each period's discounted days, shape (period,)."""
        calendar = self.coupled.calendar
        return np.add.reduceat(calendar.discount, calendar.edges[:-1])

    def with_epidemic(self, **changes: Any) -> "World":
        """This world with other values for fields of its `Epidemic`."""
        epidemic = self.coupled.epidemic._replace(**changes)
        return replace(self, coupled=self.coupled._replace(epidemic=epidemic))

    def in_autarky(self) -> "World":
        """This world with no trade, and so no contagion. Transmission stays as it was fitted."""
        economy = self.settings.economy.model_copy(update={"trade": False})
        settings = self.settings.model_copy(update={"economy": economy})
        return assemble(settings, self.observations, self.base, self.fit)


def balance(settings: Settings, structure: Structure) -> BaseYear:
    """The base year: the equilibrium of the accounts with no shock."""
    solver, accounts = settings.solver, structure.economy
    deficits: Deficits = settings.economy.deficits if settings.economy.capital else "zero"
    if deficits == "portfolio" and accounts.capital_income.sum() <= 0:
        deficits = "fixed"
    economy = solve_trade(
        accounts,
        labour=structure.endowment,
        capital=structure.endowment,
        deficits=deficits,
        tolerance=max(solver.tolerance / 100, 1e-13),
        max_iterations=solver.max_iterations,
    ).economy
    return BaseYear(economy, build_system(economy, deficits), 1 - structure.work_from_home)


def assemble(settings: Settings, observations: Observations, base: BaseYear, fit: Fit) -> World:
    """It takes about a millisecond."""
    economy, system = base.economy, base.system
    exposure = (base.on_site * economy.labour_shares * economy.output).sum(axis=0)
    epidemic = epidemic_for(settings, observations, fit, exposure / economy.labour_income)
    days = len(observations.days) + settings.timeline.settle_days
    dates = pd.date_range(observations.days[0], periods=days + 1, unit="s")
    coupled = Coupled(
        system=system,
        epidemic=epidemic,
        calendar=_calendar(settings, dates, len(observations.days)),
        on_site=base.on_site,
        lenders=system.portfolio if system.pooled else economy.income / economy.income.sum(),
    )
    return World(
        settings=settings,
        observations=observations,
        base=base,
        fit=fit,
        coupled=coupled,
        dates=dates,
    )


def _calendar(settings: Settings, dates: pd.DatetimeIndex, epidemic_days: int) -> Calendar:
    opens = (dates.day == 1) & ((dates.month - 1) % settings.timeline.period_months == 0)
    edges = np.union1d(np.flatnonzero(opens), [0, epidemic_days, len(dates) - 1, len(dates)])
    factor = welfare.daily_discount(settings.welfare.annual_discount_factor)
    day = np.arange(len(dates))
    discount: Floats = np.power(factor, day)
    discount[-1] /= 1 - factor
    # Eq. B.3, with the interest rate (1 - factor) / factor.
    owed = (1 - factor) * factor ** (day - epidemic_days) * (day < epidemic_days)
    return Calendar(edges.astype(np.int64), discount, np.add.reduceat(owed, edges[:-1]))
