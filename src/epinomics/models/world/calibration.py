"""From checked tables to a world that is ready to simulate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epinomics.economy import welfare
from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.economy.trade.autarky import closed_labour_shares
from epinomics.economy.trade.equilibrium import solve_trade
from epinomics.economy.trade.system import Deficits, build_system
from epinomics.epidemic.fit_deaths import R0_RANGE, DeathsFit, fit_deaths
from epinomics.epidemic.sird import Rates, daily_rates
from epinomics.errors import SolverError
from epinomics.models.world.coupling import Calendar, Coupled, Epidemic
from epinomics.models.world.observed import Observed
from epinomics.models.world.settings import PAPER_CONSUMPTION, Disease, Welfare, WorldScenario
from epinomics.models.world.structure import Structure
from epinomics.support.arrays import Flags, Floats, Integers, ratio
from epinomics.support.messages import warn
from epinomics.support.wording import listing

_POOR_FIT = 0.5


@dataclass(frozen=True, eq=False)
class World:
    """A calibrated world. `economy` is the balanced base year under trade."""

    settings: WorldScenario
    observed: Observed
    economy: TradeEconomy
    coupled: Coupled
    dates: pd.DatetimeIndex  # Every simulated day, and then the steady state's.

    @property
    def spared(self) -> Flags:
        """Places with no epidemic, where every target comes to the same."""
        return np.asarray(self.coupled.epidemic.seed == 0)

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
    def wages(self) -> Floats:
        """The part of `income` that goes to labour."""
        if self.settings.economy.trade:
            return self.economy.labour_income
        return np.asarray(self.income * self.closed_shares.sum(axis=0))

    @cached_property
    def income_per_person(self) -> Floats:
        """In units of currency a year."""
        return self.income * self.settings.economy.money_unit / self.observed.population

    @cached_property
    def reference(self) -> int:
        """The position of the place whose value of life is set."""
        return self.observed.places.index(str(self.settings.welfare.reference_place))

    @cached_property
    def consumption(self) -> Floats:
        """Consumption per person with no epidemic, in the unit of utility.

        The unit is fixed by the world that trades, so autarky changes incomes but not tastes.
        """
        tastes, money = self.settings.welfare, self.settings.economy.money_unit
        income = float((money * self.economy.income / self.observed.population)[self.reference])
        return reference_consumption(tastes, income) * self.income_per_person / income

    @cached_property
    def value_of_life(self) -> Floats:
        """The value of a statistical life in each place, in units of currency."""
        tastes = self.settings.welfare
        return welfare.value_of_life(
            self.consumption,
            self.income_per_person,
            tastes.risk_aversion,
            tastes.annual_discount_factor,
        )

    @property
    def reference_value_of_life(self) -> float:
        """In the reference place, at its income under trade: what `welfare.value_of_life` sets."""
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

    def in_autarky(self) -> "World":
        """The same world with no trade. Infection rates stay those fitted under trade."""
        economy = self.settings.economy.model_copy(update={"trade": False})
        return replace(self, settings=self.settings.model_copy(update={"economy": economy}))


def reference_consumption(tastes: Welfare, income: float) -> float:
    """In the reference place, whose income per person is `income`."""
    if not tastes.value_of_life:
        return tastes.reference_consumption or PAPER_CONSUMPTION
    return welfare.consumption_for(
        tastes.value_of_life, income, tastes.risk_aversion, tastes.annual_discount_factor
    )


def _rates(disease: Disease) -> Rates:
    return daily_rates(
        disease.infectious_days,
        disease.fatality_rate,
        disease.overload_fatality,
        disease.immunity_loss_per_day,
    )


def _seed_day(observed: Observed) -> Integers:
    return np.maximum(observed.onset - 1, 0)


def fit_epidemic(disease: Disease, observed: Observed) -> DeathsFit:
    """Fit each place alone, at pre-epidemic employment shares (appendix A.2)."""
    spared = observed.onset == len(observed.days)
    fit = fit_deaths(
        (observed.deaths / observed.population).T,
        1 - observed.stringency().T,
        _seed_day(observed),
        _rates(disease),
        np.where(spared, np.nan_to_num(observed.r0), observed.r0),
        np.where(spared, 0.0, observed.first_infections / observed.population),
    )
    places = np.array(observed.places)
    if not fit.converged.all():
        raise SolverError(
            f"The fit to deaths did not converge in {listing(places[~fit.converged])}. Give 'r0' "
            "or 'first_infections' for them in the table 'places'."
        )
    fitted = np.isnan(observed.r0) & ~spared
    if (edge := fitted & np.isclose(fit.r0[:, None], R0_RANGE).any(axis=1)).any():
        warn(f"The fitted R0 is at the edge of its range {R0_RANGE} in {listing(places[edge])}.")
    if (poor := fit.r_squared < _POOR_FIT).any():
        warn(
            "The model explains less than half the variation in deaths in "
            f"{listing(places[poor])}. Treat results for these places with care."
        )
    return fit


def calibrate(
    settings: WorldScenario, observed: Observed, structure: Structure, fit: DeathsFit
) -> World:
    """Balance the base year, and split transmission between work and elsewhere (A.5, A.6)."""
    disease, solver = settings.disease, settings.solver
    deficits: Deficits = settings.economy.deficits if settings.economy.capital else "zero"
    economy = solve_trade(
        structure.economy,
        labour=structure.endowment,
        capital=structure.endowment,
        deficits=deficits,
        tolerance=max(solver.tolerance / 100, 1e-13),
        max_iterations=solver.max_iterations,
    ).economy
    system = build_system(economy, deficits)
    on_site = 1 - structure.work_from_home
    exposure = (on_site * economy.labour_shares * economy.output).sum(axis=0)
    exposure /= economy.labour_income
    transmission = fit.r0 * disease.r0_scale / disease.infectious_days
    at_work = transmission * disease.workplace_share * (exposure > 0)
    epidemic = Epidemic(
        _rates(disease),
        transmission - at_work,
        ratio(at_work, exposure),
        np.ascontiguousarray(fit.seed),
        _seed_day(observed),
        disease.sick_productivity,
    )
    days = len(observed.days) + settings.timeline.settle_days
    dates = pd.date_range(observed.days[0], periods=days + 1, unit="s")
    lenders = system.portfolio if system.pooled else economy.income / economy.income.sum()
    calendar = _calendar(settings, dates, len(observed.days))
    coupled = Coupled(system, epidemic, calendar, on_site, exposure, lenders)
    return World(settings, observed, economy, coupled, dates)


def _calendar(settings: WorldScenario, dates: pd.DatetimeIndex, epidemic_days: int) -> Calendar:
    opens = (dates.day == 1) & ((dates.month - 1) % settings.timeline.period_months == 0)
    edges = np.union1d(np.flatnonzero(opens), [0, epidemic_days, len(dates) - 1, len(dates)])
    factor = welfare.daily_discount(settings.welfare.annual_discount_factor)
    day = np.arange(len(dates))
    discount: Floats = np.power(factor, day)
    discount[-1] /= 1 - factor
    # Eq. B.3, with the interest rate (1 - factor) / factor.
    owed = (1 - factor) * factor ** (day - epidemic_days) * (day < epidemic_days)
    return Calendar(edges.astype(np.int64), discount, np.add.reduceat(owed, edges[:-1]))
