"""Solve for a trade equilibrium in changes, and describe it."""

import time
from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np
import pandas as pd

from epinomics.economy.roots import Residuals, find_root
from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.economy.trade.shocks import Shock, shock_array
from epinomics.economy.trade.system import (
    PRICES,
    RENT,
    WAGE,
    Deficits,
    Markets,
    Shocks,
    System,
    build_system,
    condition_names,
    empty_markets,
    residuals,
)
from epinomics.errors import InputError, SolverError
from epinomics.support.arrays import Floats, ratio
from epinomics.support.messages import warn
from epinomics.support.wording import count, unknown
from epinomics.tables.labels import to_table


@dataclass(frozen=True, eq=False)
class TradeEquilibrium:
    """A solved equilibrium. Changes are ratios of new to old: 1.02 is a rise of 2%.

    Attributes
    ----------
    economy : TradeEconomy
        The new accounts, which balance. Pass them to `solve_trade` as the base of a further shock.
    places : DataFrame
        By `place`: changes in `wage`, `rent`, `price`, `real_wage` and `real_income`; and Caliendo
        and Parro's (2015) first-order `terms_of_trade_pct` and `volume_of_trade_pct`, in percent
        of base income.
    sectors : DataFrame
        By `sector` and `place`: changes in `unit_cost`, `price` and `output`.
    trade : DataFrame
        By `sector`, `origin` and `destination`: sales `before` and `after`, net of tariffs.
    residuals : dict
        The largest relative error in `labour_market`, `capital_market`, `prices`, `spending`,
        `trade_balance` and `walras_law`. The last two are not imposed, so they test the accounting.
    iterations : int
        Newton steps taken.
    seconds : float
    """

    economy: TradeEconomy
    places: pd.DataFrame = field(repr=False)
    sectors: pd.DataFrame = field(repr=False)
    trade: pd.DataFrame = field(repr=False)
    residuals: dict[str, float]
    iterations: int
    seconds: float

    def __str__(self) -> str:
        steps, worst = count(self.iterations, "step"), max(self.residuals.values())
        table = self.places.to_string(index=False, float_format="{:.4f}".format)
        return f"Solved in {steps} and {self.seconds:.2f} s; worst residual {worst:.0e}.\n{table}"


def solve_trade(
    economy: TradeEconomy,
    *,
    productivity: Shock = None,
    labour_productivity: Shock = None,
    labour: Shock = None,
    capital: Shock = None,
    trade_costs: Shock = None,
    tariffs: Shock = None,
    deficits: Deficits = "fixed",
    tolerance: float = 1e-10,
    max_iterations: int = 200,
) -> TradeEquilibrium:
    """Solve Caliendo and Parro's (2015) model, with capital, by exact hat algebra.

    World value added is the numeraire. Real accounts never balance exactly, so solve once with no
    shock and apply shocks to that solution's `economy`.

    A shock is one number for everything, a mapping from place to number, an array in the axis
    order given below, or a tidy table with `value` and any of the keys.

    Parameters
    ----------
    productivity : by sector and place
        Change in total factor productivity: 1.1 divides the cost of gross output by 1.1.
    labour_productivity : by sector and place
        Change in the work done per worker.
    labour, capital : by place
        Change in the labour force, and in the capital stock.
    trade_costs : by sector, origin and destination
        Change in iceberg costs. A place's sales to itself change only if named.
    tariffs : by sector, origin and destination
        The new rates (not changes); 0.05 is 5%. Revenue goes to the buyer's households.
    deficits : {"fixed", "zero", "portfolio"}
        Fixed as a share of world value added; closed; or paid out of a global portfolio that
        collects all rents and hands them back in the shares that give the base year's deficits.
    tolerance
        The largest log gap allowed in any condition.
    max_iterations
        The most Newton steps.

    Raises
    ------
    SolverError
        With the worst residual and its place, if no equilibrium is found.
    """
    started = time.perf_counter()
    if not isinstance(economy, TradeEconomy):
        raise InputError("Pass a TradeEconomy: from `from_tables`, or an equilibrium's `.economy`.")
    if deficits not in get_args(Deficits):
        raise InputError(unknown("kind of deficits", deficits, get_args(Deficits)))
    if not (tolerance > 0 and max_iterations >= 1):
        raise InputError("The tolerance must be positive, and max_iterations at least 1.")
    cells = {"sector": economy.sectors, "place": economy.places}
    pairs = {"sector": economy.sectors, "origin": economy.places, "destination": economy.places}
    efficiency = np.log(shock_array("productivity", productivity, cells))
    effort = np.log(shock_array("labour_productivity", labour_productivity, cells))
    log_labour = np.log(shock_array("labour", labour, {"place": economy.places}))
    log_capital = np.log(shock_array("capital", capital, {"place": economy.places}))
    # More capital acts like capital that is more productive, with its rent paid per old unit.
    log_cost = -efficiency - economy.labour_shares * effort - economy.capital_shares * log_capital
    iceberg = shock_array("trade_costs", trade_costs, pairs)
    rates = shock_array("tariffs", tariffs, pairs, unchanged=economy.tariffs, above=-1)

    if (highest := rates[rates > economy.tariffs].max(initial=0)) >= 5:
        warn(f"A tariff of {highest:g} is {highest:,.0%}. Write 25% as 0.25.")

    def stage(share: float) -> tuple[System, Shocks]:
        so_far = rates + (1 - share) * (economy.tariffs - rates)
        still_open = (1 - share) * economy.deficits * (deficits == "zero")
        system = build_system(economy, deficits, iceberg**share, so_far)
        return system, Shocks(
            np.ascontiguousarray(share * log_cost), share * log_labour, still_open
        )

    start = np.zeros((PRICES + 2 * len(economy.sectors), len(economy.places)))
    root = find_root(lambda share: _gaps(*stage(share)), start, tolerance, max_iterations)
    if not root.converged:
        worst = root.worst(condition_names(economy.sectors), economy.places)
        raise SolverError(
            f"No trade equilibrium after {count(root.iterations, 'iteration')}: {worst}. "
            "Allow more iterations, or try a smaller shock or zero deficits."
        )
    system, shocks = stage(1.0)
    markets = empty_markets(system)
    residuals(system, shocks, root.x, markets, np.empty_like(start))
    flows = system.net_weights.transpose(0, 2, 1) * markets.competitiveness[:, :, None]
    # An empty sector's spending is zero only to the tolerance, on either side.
    flows = flows * np.where(markets.spending > 1e-3 * system.cushion, markets.demand, 0)[:, None]
    after = replace(economy, flows=np.ascontiguousarray(flows), tariffs=rates, _observed=None)
    cost = markets.competitiveness ** (-1 / economy.elasticities[:, None])
    prices = np.exp(root.x[PRICES : PRICES + len(economy.sectors)])
    return TradeEquilibrium(
        after,
        _by_place(economy, after, root.x, markets, cost, log_capital),
        to_table(
            cells, unit_cost=cost, price=prices, output=ratio(after.output, economy.output, 1)
        ),
        to_table(pairs, before=economy.flows, after=after.flows),
        _named_residuals(system, after, root.x, root.residuals, markets),
        root.iterations,
        time.perf_counter() - started,
    )


def _gaps(system: System, shocks: Shocks) -> Residuals:
    markets = empty_markets(system)

    def gaps(x: Floats) -> Floats:
        out = np.empty_like(x)
        residuals(system, shocks, x, markets, out)
        return out

    return gaps


def _by_place(
    before: TradeEconomy,
    after: TradeEconomy,
    x: Floats,
    markets: Markets,
    cost: Floats,
    log_capital: Floats,
) -> pd.DataFrame:
    price = np.exp((before.final_shares * x[PRICES : PRICES + len(before.sectors)]).sum(axis=0))
    dearer = before.flows * (cost[:, :, None] - 1)
    terms = dearer.sum(axis=(0, 2)) - dearer.sum(axis=(0, 1))
    volume = (before.tariffs * (after.flows - before.flows * cost[:, :, None])).sum(axis=(0, 1))
    return to_table(
        {"place": before.places},
        wage=np.exp(x[WAGE]),
        rent=np.where(before.capital_income == 0, np.nan, np.exp(x[RENT] - log_capital)),
        price=price,
        real_wage=np.exp(x[WAGE]) / price,
        real_income=markets.income / before.income / price,
        terms_of_trade_pct=100 * terms / before.income,
        volume_of_trade_pct=100 * volume / before.income,
    )


def _named_residuals(
    system: System, after: TradeEconomy, x: Floats, gaps: Floats, markets: Markets
) -> dict[str, float]:
    sectors = len(after.sectors)
    factor_supply = markets.wage_bill + system.capital_income * np.exp(x[RENT])
    factor_demand = after.labour_income + after.capital_income
    errors = {
        "labour_market": gaps[WAGE],
        "capital_market": gaps[RENT],
        "prices": gaps[PRICES : PRICES + sectors],
        "spending": gaps[PRICES + sectors :],
        "trade_balance": after.income / markets.income - 1,
        "walras_law": factor_demand.sum() / factor_supply.sum() - 1,
    }
    return {name: float(np.abs(error).max()) for name, error in errors.items()}
