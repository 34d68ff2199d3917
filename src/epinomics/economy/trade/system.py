"""The equilibrium conditions, compiled. Every solver in the package evaluates these.

The unknowns form one array of shape (2 + 2 x sectors, place), in logs of changes from the base
year: a row of wages, a row of rents, then prices and then spending by sector. Places are always
the last axis, so that the inner loops vectorise.
"""

from typing import Literal, NamedTuple

import numpy as np

from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.errors import InputError
from epinomics.support.arrays import Floats, ratio
from epinomics.support.compiling import compiled

Deficits = Literal["fixed", "zero", "portfolio"]
WAGE, RENT, PRICES = 0, 1, 2


class System(NamedTuple):
    """What stays the same while an equilibrium is sought."""

    weights: Floats  # (sector, origin, destination): base share x (change in delivery cost)^-theta
    net_weights: Floats  # (sector, destination, origin): the part of `weights` that sellers get
    taxed: bool
    elasticities: Floats
    labour_shares: Floats
    capital_shares: Floats
    input_shares: Floats
    final_shares: Floats
    spending_scale: Floats  # (sector, place): base spending plus `cushion`
    cushion: Floats  # (place,): added to spending so that an empty sector has a logarithm
    labour_income: Floats
    capital_income: Floats
    deficits: Floats
    portfolio: Floats  # (place,): shares of the world's rents, if these are `pooled`
    pooled: bool


class Shocks(NamedTuple):
    """What changes from one equilibrium to the next at given trade costs."""

    log_cost: Floats  # (sector, place): log change in unit cost at given prices
    log_labour: Floats  # (place,)
    transfers: Floats  # (place,): money, summing to zero


class Markets(NamedTuple):
    """What `residuals` works out on the way, in money or in changes."""

    competitiveness: Floats  # (sector, place): (change in unit cost)^-theta
    demand: Floats  # (sector, place): spending / (change in price)^-theta
    output: Floats  # (sector, place)
    spending: Floats  # (sector, place): what firms and households then want to spend
    labour_demand: Floats  # (place,)
    capital_demand: Floats
    wage_bill: Floats
    income: Floats


def build_system(
    economy: TradeEconomy,
    deficits: Deficits,
    trade_costs: Floats | float = 1.0,
    tariffs: Floats | None = None,
) -> System:
    """The system under new trade costs (as changes) and new tariffs (as rates)."""
    tariffs = economy.tariffs if tariffs is None else tariffs
    shares = ratio(economy.flows * (1 + economy.tariffs), economy.spending[:, None])
    # Where nothing is bought, any source gives the price a value; the place itself will do.
    shares += (economy.spending == 0)[:, None] * np.eye(len(economy.places))
    delivery = trade_costs * (1 + tariffs) / (1 + economy.tariffs)
    weights = shares * delivery ** -economy.elasticities[:, None, None]
    rents = economy.capital_income
    if deficits == "portfolio" and rents.sum() <= 0:
        raise InputError(
            "Deficits can be paid from a global portfolio only if there is capital income. "
            "Add 'capital_income' to 'production', or use fixed or zero deficits."
        )
    cushion = 1e-9 * economy.income
    tidy = np.ascontiguousarray
    return System(
        tidy(weights),
        tidy((weights / (1 + tariffs)).transpose(0, 2, 1)),
        bool(tariffs.any()),
        economy.elasticities,
        tidy(economy.labour_shares),
        tidy(economy.capital_shares),
        tidy(economy.input_shares),
        tidy(economy.final_shares),
        economy.spending + cushion,
        cushion,
        economy.labour_income,
        rents,
        economy.deficits * (deficits == "fixed"),
        ratio(rents + economy.deficits, np.asarray(rents.sum())),
        deficits == "portfolio",
    )


@compiled
def no_shocks(system: System) -> Shocks:
    """Shocks of zero, to be filled in."""
    sectors, places = system.labour_shares.shape
    return Shocks(np.zeros((sectors, places)), np.zeros(places), np.zeros(places))


@compiled
def empty_markets(system: System) -> Markets:
    """Room for `residuals` to work in."""
    shape, places = system.labour_shares.shape, len(system.cushion)
    return Markets(
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(places),
        np.zeros(places),
        np.zeros(places),
        np.zeros(places),
    )


@compiled
def residuals(system: System, shocks: Shocks, x: Floats, markets: Markets, out: Floats) -> None:
    """Fill `out` with the log gap between what each unknown should be and what it is."""
    _unit_costs(system, shocks, x, markets.competitiveness)
    _prices(system, x, markets, out)
    _sales(system, markets)
    _incomes(system, shocks, x, markets)
    _spending(system, x, markets, out)
    _factor_markets(system, x, markets, out)


@compiled
def _unit_costs(system: System, shocks: Shocks, x: Floats, competitiveness: Floats) -> None:
    """Cobb-Douglas in labour, capital and inputs (Hsu, Lin and Yang 2023, eq. 4)."""
    labour, capital, inputs = system.labour_shares, system.capital_shares, system.input_shares
    sectors, places = labour.shape
    for j in range(sectors):
        for i in range(places):
            factors = labour[j, i] * x[WAGE, i] + capital[j, i] * x[RENT, i]
            competitiveness[j, i] = shocks.log_cost[j, i] + factors
        for k in range(sectors):
            for i in range(places):
                competitiveness[j, i] += inputs[j, k, i] * x[PRICES + k, i]
        for i in range(places):
            competitiveness[j, i] = np.exp(-system.elasticities[j] * competitiveness[j, i])


@compiled
def _spread(amounts: Floats, weights: Floats, out: Floats) -> None:
    """out[j] = amounts[j] @ weights[j] for every sector j."""
    sectors, places = amounts.shape
    for j in range(sectors):
        for n in range(places):
            out[j, n] = 0.0
        for i in range(places):
            amount = amounts[j, i]
            for n in range(places):
                out[j, n] += amount * weights[j, i, n]


@compiled
def _prices(system: System, x: Floats, markets: Markets, out: Floats) -> None:
    """Each sector's price index (eq. 8)."""
    demand, scale, cushion = markets.demand, system.spending_scale, system.cushion
    sectors, places = demand.shape
    _spread(markets.competitiveness, system.weights, demand)
    for j in range(sectors):
        for n in range(places):
            access = demand[j, n]
            out[PRICES + j, n] = -np.log(access) / system.elasticities[j] - x[PRICES + j, n]
            spending = scale[j, n] * np.exp(x[PRICES + sectors + j, n]) - cushion[n]
            markets.spending[j, n] = spending
            demand[j, n] = spending / access


@compiled
def _sales(system: System, markets: Markets) -> None:
    """Output is every buyer's spending times the seller's share of it (eq. 9)."""
    output, competitiveness = markets.output, markets.competitiveness
    _spread(markets.demand, system.net_weights, output)
    for j in range(output.shape[0]):
        for i in range(output.shape[1]):
            output[j, i] *= competitiveness[j, i]


@compiled
def _incomes(system: System, shocks: Shocks, x: Floats, markets: Markets) -> None:
    """Wages, rents or a share of the world's (eq. 12), deficits and tariff revenue."""
    income, net = markets.income, system.net_weights
    sectors, places = system.labour_shares.shape
    world_rents = 0.0
    for n in range(places):
        markets.wage_bill[n] = system.labour_income[n] * np.exp(x[WAGE, n] + shocks.log_labour[n])
        income[n] = system.capital_income[n] * np.exp(x[RENT, n])
        world_rents += income[n]
    for n in range(places):
        if system.pooled:
            income[n] = system.portfolio[n] * world_rents
        income[n] += markets.wage_bill[n] + system.deficits[n] + shocks.transfers[n]
    if system.taxed:
        for j in range(sectors):
            for n in range(places):
                to_sellers = 0.0
                for i in range(places):
                    to_sellers += net[j, n, i] * markets.competitiveness[j, i]
                income[n] += markets.spending[j, n] - to_sellers * markets.demand[j, n]


@compiled
def _spending(system: System, x: Floats, markets: Markets, out: Floats) -> None:
    """Final plus intermediate demand (eq. 13)."""
    spending, output, inputs = markets.spending, markets.output, system.input_shares
    sectors, places = spending.shape
    for k in range(sectors):
        for n in range(places):
            spending[k, n] = system.final_shares[k, n] * markets.income[n]
        for j in range(sectors):
            for n in range(places):
                spending[k, n] += inputs[j, k, n] * output[j, n]
        row = PRICES + sectors + k
        for n in range(places):
            change = (spending[k, n] + system.cushion[n]) / system.spending_scale[k, n]
            out[row, n] = np.log(change) - x[row, n]


@compiled
def _factor_markets(system: System, x: Floats, markets: Markets, out: Floats) -> None:
    """Labour and capital are fully used (eqs. 10 and 11); world value added is the numeraire."""
    labour, capital, output = markets.labour_demand, markets.capital_demand, markets.output
    sectors, places = output.shape
    base, now = 0.0, 0.0
    for i in range(places):
        labour[i], capital[i] = 0.0, 0.0
        for j in range(sectors):
            labour[i] += system.labour_shares[j, i] * output[j, i]
            capital[i] += system.capital_shares[j, i] * output[j, i]
        base += system.labour_income[i] + system.capital_income[i]
        now += labour[i] + capital[i]
    # By Walras' law one condition is spare. Scaling all demands puts the numeraire in its place.
    scale = base / now
    for i in range(places):
        out[WAGE, i] = np.log(scale * labour[i] / markets.wage_bill[i])
        if system.capital_income[i] == 0.0:
            out[RENT, i] = x[WAGE, i] - x[RENT, i]
        else:
            out[RENT, i] = np.log(scale * capital[i] / system.capital_income[i]) - x[RENT, i]


@compiled
def log_price_index(system: System, x: Floats, place: int) -> float:
    """The log change in a place's cost of living (eq. 5)."""
    total = 0.0
    for j in range(len(system.elasticities)):
        total += system.final_shares[j, place] * x[PRICES + j, place]
    return total


def condition_names(sectors: tuple[str, ...]) -> list[str]:
    """What each row of the residuals stands for."""
    return [
        "the labour market",
        "the capital market",
        *(f"the price of '{sector}'" for sector in sectors),
        *(f"spending on '{sector}'" for sector in sectors),
    ]
