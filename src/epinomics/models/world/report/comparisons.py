"""The baseline policy without trade, with income support, and under other settings."""

import pandas as pd

from epinomics.models.world.report.view import RunView
from epinomics.report.charts import bars, dots, inline, lines, scatter, unit_of
from epinomics.report.outcomes import outcome_columns
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import amount, count, instead_of


def _cases(view: RunView, column: str, *cases: str) -> pd.DataFrame:
    return pd.DataFrame(
        {c.capitalize(): view.rows("comparisons", "case", c)[column] for c in cases}
    )


def role_of_trade(view: RunView) -> Section:
    """Figures 4 to 6."""
    welfare, income, deaths = (
        _cases(view, column, "trade", "autarky")
        for column in ("welfare_loss_pct", "income_loss_pct", "deaths")
    )
    saved = deaths["Autarky"].sum() - deaths["Trade"].sum()
    helped = int((welfare["Trade"] < welfare["Autarky"]).sum())

    def over_time() -> Drawing:
        table = view.tables["comparison_deaths"]
        table = table[table["case"].isin(["trade", "autarky"])]
        size, unit = unit_of(table["cumulative_deaths"].max())
        table = table.assign(
            case=table["case"].str.capitalize(), deaths=table["cumulative_deaths"] / size
        )
        data = inline(table[["case", "date", "deaths"]])
        return lines(
            data, "deaths", f"Cumulative deaths{unit}", "case", ["Trade", "Autarky"], dashed=True
        )

    contagion = view.settings["disease"]["contagion"]
    against = "Each is measured against the same world with no epidemic."
    return Section(
        "The role of trade",
        f"If no place traded, the welfare loss under '{view.baseline}' would be "
        f"{instead_of(view.mean(welfare['Autarky']), view.mean(welfare['Trade']))}, "
        f"and {amount(abs(saved))} {'more' if saved >= 0 else 'fewer'} people would die. Trade "
        f"lowers the welfare loss in {helped} of {count(len(welfare), 'place')}. "
        + ("Without trade the disease would not cross borders either. " if contagion else "")
        + "An effect on deaths of a percent or two can change sign with the grouping of sectors. "
        "Hsu, Lin and Yang find a far larger one, which depends on how trade shares are fitted "
        "(economy.trade_shares).",
        [
            Chart(
                "trade-welfare", "Welfare loss", against, lambda: dots(welfare, "Welfare loss, %")
            ),
            Chart("trade-income", "Income loss", against, lambda: dots(income, "Income loss, %")),
            Chart(
                "trade-deaths-by-place",
                "Total deaths",
                "Trade moves workers between sectors"
                + (", and carries the disease." if contagion else ", which alone affects deaths."),
                lambda: dots(deaths, "Deaths", log=True),
            ),
            Chart("trade-deaths", "Deaths over time", "All places together.", over_time),
        ],
    )


def income_support(view: RunView) -> Section:
    """Figures B.1 to B.3."""
    welfare = _cases(view, "welfare_loss_pct", "no income support", "income support")
    without, supported = welfare["No income support"], welfare["Income support"]
    change = (supported - without).sort_values()
    share = 100 * view.rows("comparisons", "case", "income support")["income_support"]
    points = pd.DataFrame({"x": share, "y": change}).rename_axis("label").reset_index()
    axis = "Change in welfare loss, points"
    return Section(
        "Income support",
        "When governments borrow abroad to replace part of lost wages, and repay for ever after, "
        f"the welfare loss under '{view.baseline}' is "
        f"{instead_of(view.mean(supported), view.mean(without))}.",
        [
            Chart(
                "support-welfare",
                "Welfare loss",
                "With and without support.",
                lambda: dots(welfare, "Welfare loss, %"),
            ),
            Chart(
                "support-difference",
                "What support changes",
                "Below zero, support lowers the loss.",
                lambda: bars(change, axis),
            ),
            Chart(
                "support-generosity",
                "Generosity and its effect",
                "Each point is a place. Debts are fixed as shares of world output, which recovers, "
                "so lenders earn a high real return.",
                lambda: scatter(points, "Lost wages replaced, %", axis),
            ),
        ],
    )


def sensitivity(view: RunView) -> Section:
    """Table 2."""
    table = view.tables["sensitivity"]
    columns = {
        "case": ("Case", ""),
        **outcome_columns(view.shown(table.columns)),
        "welfare_saved_by_trade_pct": ("Welfare loss saved by trade, %", ".1f"),
        "deaths_saved_by_trade_pct": ("Deaths saved by trade, %", ".1f"),
    }
    welfare, deaths = table["welfare_loss_pct"], table[view.all_deaths]
    return Section(
        "Sensitivity",
        f"Over these cases the welfare loss under '{view.baseline}' runs from "
        f"{welfare.min():.2f}% to {welfare.max():.2f}%, and deaths from {amount(deaths.min())} to "
        f"{amount(deaths.max())}.",
        [
            Table.of(
                "The baseline policy under other assumptions",
                table,
                columns,
                "No case refits the epidemic, so its deaths need not resemble those observed. "
                "Savings are shares of the figure under autarky.",
            )
        ],
    )


def trade_fit(view: RunView) -> Section:
    """Figure 2."""
    shares = (
        view.tables["trade_fit"]
        .groupby(["origin", "destination"], as_index=False)[["observed_share", "fitted_share"]]
        .mean()
    )
    home = shares[shares["origin"] == shares["destination"]]
    label = shares["origin"].map(view.names) + " to " + shares["destination"].map(view.names)
    points = pd.DataFrame(
        {"label": label, "x": shares["observed_share"], "y": shares["fitted_share"]}
    )
    columns = {
        "sector": ("Sector", ""),
        "term": ("Term", ""),
        "estimate": ("Coefficient", ".3f"),
        "standard_error": ("Standard error", ".3f"),
    }
    return Section(
        "Fitted trade",
        "The base year's trade is fitted by gravity. On average it keeps "
        f"{home['fitted_share'].mean():.0%} of spending at home, against "
        f"{home['observed_share'].mean():.0%} observed.",
        [
            Chart(
                "trade-fit",
                "Fitted against observed trade shares",
                "Each point is a pair of places, averaged over sectors. A perfect fit lies on the "
                "diagonal.",
                lambda: scatter(points, "Observed share of the buyer's spending", "Fitted share"),
            ),
            Table.of("The gravity equations", view.tables["gravity"], columns, folded=True),
        ],
    )
