"""Our figures beside those of Caliendo and Parro (2015) and Hsu, Lin and Yang (2023)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.economy.trade.equilibrium import solve_trade
from epinomics.models.world.replication import published
from epinomics.models.world.replication.record import against_the_record
from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench
from epinomics.tables.schema import Tables

_MEMBERS = {"MEX": "mexico", "CAN": "canada", "USA": "usa"}
_OTHER_BASE = (
    "Probably the base year: ours has observed trade shares from a reshaped copy of WIOD, where "
    "the paper fits them by gravity. We have not confirmed this."
)
_OPEN_BASE = (
    "We use observed trade shares. The paper fits them by a gravity equation with no border term, "
    "which leaves a country's cost of trading with itself undefined and can make economies far "
    "more open than they are."
)
_WHICH_GRAVITY = (
    "The paper does not say what it costs a country to trade with itself. These three readings "
    "give very different home shares, and bracket its figure."
)
_NO_UNIT = (
    "The paper gives no unit for consumption, which sets the value of a life. A reference "
    "consumption of 3 gives its welfare loss and 5,000 comes near its policies; no value gives "
    "both."
)
_CHOSEN_UNIT = (
    "The paper gives no unit for consumption. A reference consumption of 3 was chosen because it "
    "gives the paper's welfare loss."
)
_WHICH_NRMSD = (
    "The paper does not define its NRMSD. Ours is over the standard deviation of the observed "
    "shares, a reading chosen to come near it, and turns on which gravity equation is meant."
)


def replicate(bench: Workbench) -> list[Figure]:
    """Every figure, computed now."""
    paper = bench.run("world-paper", {})
    alone: dict[str, object] = {"optimize.value_of_life_multiples": []}
    planner = bench.run("world-paper", alone | {"optimize.comparisons": []}, "planner")
    figures = [*_nafta(bench.dataset("nafta")), *map(_marked, [*_text(paper), *_table_2(paper)])]
    figures += [*_gravity(bench), *against_the_record(bench, paper)]
    target = planner.summary["optimum"]["target"]
    figures.append(Figure("planner.target", "The best target for all countries", None, target))
    for name, level in (("nash", 3), ("nash_5000", 5000)):
        nash = bench.run("world-paper", {**alone, "welfare.reference_consumption": level}, "nash")
        figures += _table_1(name, f"reference consumption {level:,}", nash)
    return figures


def _marked(figure: Figure) -> Figure:
    """Any match in welfare rests on the unit of consumption that `world-paper` chose."""
    if "welfare" not in figure.id or not figure.matches:
        return figure
    return replace(figure, reason=_CHOSEN_UNIT, calibrated=True)


def _gravity(bench: Workbench) -> Iterator[Figure]:
    """How the lives that trade saves depend on the reading of appendix A.1.4."""
    for kind in ("gravity-border", "gravity", "gravity-international"):
        changes: dict[str, object] = {
            "economy.trade_shares": kind,
            "policies": {"actual": {}},
            "sensitivity": None,
        }
        tables, name = bench.run("world-paper", changes).tables, kind.replace("-", "_")
        deaths = tables["comparisons"].groupby("case")["deaths"].sum()
        saved, shares = 100 * (1 - deaths["trade"] / deaths["autarky"]), tables["trade_fit"]
        printed = published.TABLE_2["Benchmark"][-1]
        yield Figure(
            f"{name}.deaths_saved_by_trade",
            f"%, on shares from {kind}",
            printed,
            saved,
            _WHICH_GRAVITY,
        )
        home = shares.query("origin == destination")["fitted_share"].mean()
        yield Figure(f"{name}.home_share", "Mean share of spending that stays at home", None, home)
        observed = shares["observed_share"].to_numpy()
        nrmsd = np.sqrt(np.mean((shares["fitted_share"] - observed) ** 2)) / observed.std()
        what, printed = f"Figure 2, trade shares from {kind}", published.TRADE_NRMSD
        yield Figure(f"{name}.trade_nrmsd", what, printed, nrmsd, _WHICH_NRMSD, calibrated=True)


def _table_1(name: str, unit: str, nash: Output) -> Iterator[Figure]:
    optima = nash.tables["optima"].set_index("case")
    figure = partial(Figure, reason=_NO_UNIT, calibrated=True)
    for case, (prefix, *printed) in published.TABLE_1.items():
        for column, value in zip(("mean_target", "weighted_target"), printed, strict=True):
            what = f"Table 1, {case}, {unit}"
            yield figure(f"{name}.{prefix}{column}", what, value, optima[column][case])
    targets = nash.tables["targets"].pivot(index="place", columns="case", values="target_r")
    actual = nash.tables["outcomes"].query("policy == 'actual'").set_index("place")
    lax = (targets["benchmark"] < actual["mean_reproduction_number"]).sum()
    stricter = (targets["benchmark"] < targets["autarky"]).sum()
    yield figure(f"{name}.countries_too_lax", f"Figure 7, {unit}", published.TOO_LAX, lax)
    yield figure(
        f"{name}.countries_stricter_with_trade",
        f"Figure 8, {unit}",
        published.STRICTER_WITH_TRADE,
        stricter,
    )


def _nafta(tables: Tables) -> Iterator[Figure]:
    economy = TradeEconomy.from_tables(
        tables["trade"],
        tables["production"],
        tables["inputs"],
        elasticity=tables["sectors"].set_index("sector")["trade_elasticity"],
    )
    among = "origin in @_MEMBERS and destination in @_MEMBERS and origin != destination"
    base = solve_trade(economy, deficits="zero").economy
    nafta = solve_trade(base, tariffs=tables["tariffs_2005"].query(among), deficits="zero")
    places = nafta.places.set_index("place")
    imports = nafta.trade.query(among).groupby("destination")[["before", "after"]].sum()
    ours = {
        "welfare": places["terms_of_trade_pct"] + places["volume_of_trade_pct"],
        "terms_of_trade": places["terms_of_trade_pct"],
        "volume_of_trade": places["volume_of_trade_pct"],
        "real_wage": 100 * (places["real_wage"] - 1),
        "imports": 100 * (imports["after"] / imports["before"] - 1),
    }
    for measure, (table, printed) in published.NAFTA.items():
        for place, name in _MEMBERS.items():
            what = f"Caliendo and Parro, {table}: {measure.replace('_', ' ')} in {place}, % change"
            yield Figure(f"nafta.{measure}_{name}", what, printed[place], ours[measure][place])


def _text(paper: Output) -> Iterator[Figure]:
    weights = paper.tables["places"]["population"]
    cases = paper.tables["comparisons"].set_index(["case", "place"])
    trade, autarky = cases.loc["trade"], cases.loc["autarky"]

    def figure(name: str, what: str, ours: float, reason: str) -> Figure:
        return Figure(name, what, published.TEXT[name], ours, reason)

    for name, value in paper.summary["fit"].items():
        yield figure(f"fit.{name}", "Fit to deaths, mean over countries", value, _OTHER_BASE)
    for kind in ("welfare", "income"):
        trading, closed = (np.asarray(case[f"{kind}_loss_pct"]) for case in (trade, autarky))
        yield figure(f"{kind}_loss_simple", "%, plain mean", trading.mean(), _OTHER_BASE)
        mean = np.average(closed, weights=weights)
        yield figure(f"autarky.{kind}_loss", "%, weighted by population", mean, _OTHER_BASE)
        helped = f"autarky.countries_with_more_{kind}_loss"
        yield figure(helped, "Countries that trade helps", (closed > trading).sum(), _OPEN_BASE)


def _table_2(paper: Output) -> Iterator[Figure]:
    ours = paper.tables["sensitivity"].set_index("case")
    columns = ("welfare_loss", "income_loss", "welfare_saved_by_trade", "deaths_saved_by_trade")
    for case, (prefix, *printed) in published.TABLE_2.items():
        for column, value in zip(columns, printed, strict=True):
            reason = _OPEN_BASE if "trade" in column else _OTHER_BASE
            what = f"Table 2, {case}, %"
            yield Figure(prefix + column, what, value, ours[f"{column}_pct"][case], reason)
