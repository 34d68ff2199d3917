"""The model against observed cases, deaths and GDP (Figure 1 and Table 2), and its parameters."""

from dataclasses import replace

import pandas as pd

from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.charts import inline, lines, small_multiples
from epinomics.report.page import Chart, Drawing, Section, Table

_SERIES = ["observed", "model"]
_CASES = "Detected active cases"


def _long(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table.melt(keys, _SERIES, "series", "value").dropna()


def cases(view: SectorsView) -> Section:
    """The weeks that were fitted, and then all those with observed cases."""
    fit, table = view.summary["fit"], view.tables["fit"]
    table = table.rename(columns={"series": "panel"}).dropna(subset="observed")
    domestic, abroad = table[~table["neighbour"]], table[table["neighbour"]]

    def total(rows: pd.DataFrame) -> Drawing:
        sums = _long(rows[rows["in_total"]].groupby("date")[_SERIES].sum().reset_index(), ["date"])
        return lines(inline(sums), "value", _CASES, "series", _SERIES, dashed=True)

    def panels(rows: pd.DataFrame) -> Drawing:
        return small_multiples(_long(rows, ["date", "panel"]), _CASES, _SERIES)

    fitted = domestic[domestic["use"] == "fitted"]
    later = len(domestic) > len(fitted)
    blocks: list[Chart | Table] = [
        Chart("fit-cases", "The weeks that were fitted", "", lambda: total(fitted), wide=not later)
    ]
    if later:
        caption = _beyond_the_fit(view, domestic[domestic["in_total"]])
        if domestic.groupby("date").size().nunique() > 1:
            caption += " Each week, both lines count only the groups that have a record."
        blocks.append(Chart("record-cases", "The whole record", caption, lambda: total(domestic)))
    if fitted["panel"].nunique() > 1:
        title = "The weeks that were fitted, by group"
        blocks.append(Chart("fit-groups", title, f"{_CASES}.", lambda: panels(fitted), wide=True))
    if len(abroad):
        caption = f"{_CASES}. Each week's rate is worked out from them."
        blocks.append(
            Chart("fit-neighbours", "The neighbours", caption, lambda: panels(abroad), wide=True)
        )
    return Section(
        "The model against observed cases",
        f"Transmission is fitted to {fit['weeks']} weeks under "
        f"'{view.settings['fit']['policy']}', "
        f"with an R-squared of {fit['r_squared']:.3f}. That is in sample.",
        blocks,
    )


def _beyond_the_fit(view: SectorsView, rows: pd.DataFrame) -> str:
    """Where agreement is no test, and how far out the model is once it is on its own."""
    fit = view.summary["fit"]
    guided = view.summary.get("record", {}).get("guided_weeks", fit["followed_weeks"])
    until = view.end_of_week(guided)
    caption = f"The model is fitted to the cases, or follows them, up to {until}. That is no test."
    free = rows[rows["date"] >= view.weeks[0] + pd.Timedelta(weeks=guided)]
    sums = free.groupby("date")[_SERIES].sum().query("observed > 0")
    if len(sums):
        error = (sums["model"] / sums["observed"] - 1).abs().median()
        caption += f" After that it is on its own, with a median weekly error of {error:.0%}."
    return caption


def deaths(view: SectorsView) -> list[Section]:
    """Residents' modelled and recorded deaths, if there is a record."""
    table = view.tables.get("deaths")
    if table is None or table["observed"].isna().all():
        return []
    fitted = view.fitted_deaths.dropna(subset="observed")
    later, policy = (
        table.drop(fitted.index).dropna(subset="observed"),
        view.settings["fit"]["policy"],
    )

    def totals(rows: pd.DataFrame) -> str:
        return f"{rows['model'].sum():,.0f} deaths against {rows['observed'].sum():,.0f} recorded"

    def draw() -> Drawing:
        return lines(
            inline(_long(table, ["date"])), "value", "Deaths", "series", _SERIES, dashed=True
        )

    blocks: list[Chart | Table] = [
        Chart("fit-deaths", "Residents' deaths by week", "", draw, wide=fitted.empty)
    ]
    text = f"Under '{policy}', residents have {totals(later)}. Fatality is not fitted to them."
    if len(fitted):
        text = (
            f"Under '{policy}', residents have {totals(fitted)} up to "
            f"{view.end_of_week(len(view.fitted_deaths))}. Fatality is fitted to those weeks, so "
            "that is in sample."
        )
        if len(later):
            text += f" After that it is held, and they have {totals(later)}."
        scale = inline(table[["date", "fatality_scale"]].assign(series="scale"))
        blocks.append(
            Chart(
                "fatality",
                "Fatality, against the rates by age",
                "It stands for all that moves deaths per case: who is infected, how many are "
                "detected, treatment, and errors in the model's cases. Every policy has the same.",
                lambda: lines(scale, "fatality_scale", "Times the rates", "series", ["scale"]),
            )
        )
    return [Section("The model against recorded deaths", text, blocks)]


def gdp(view: SectorsView) -> Section:
    """Modelled and observed GDP by quarter, and each policy's growth (Table 2)."""
    table, policy = view.tables["quarters"], view.settings["fit"]["policy"]
    names = {"quarter": "date", "fitted_change_pct": "model", "observed_change_pct": "observed"}
    quarters = table.drop_duplicates("quarter").rename(columns=names)
    blocks: list[Chart | Table] = []
    text = "There is no record of GDP to compare the model with. Add the table 'gdp'."
    if len(residuals := (quarters["model"] - quarters["observed"]).dropna()):
        error = (residuals**2).mean() ** 0.5
        text = f"Under '{policy}', the root mean squared error is {error:.1f} points."
        if view.demand_is_fitted:
            text += " Demand was fitted to these quarters, so that is in sample."
        rows, axis = _long(quarters, ["date"]), "% from its trend"
        blocks.append(
            Chart(
                "fit-gdp",
                "Quarterly GDP",
                f"The trend grows by {view.summary['trend_growth_pct']:.2f}% a quarter.",
                lambda: lines(inline(rows), "value", axis, "series", _SERIES, dashed=True),
                wide=True,
            )
        )
    if len(table):
        labels = table["quarter"].dt.to_period("Q").dt.strftime("%Y Q%q")
        wide = table.assign(quarter=labels).pivot(index="policy", columns="quarter")["growth_pct"]
        columns = {"policy": ("Policy", ""), **{name: (name, "+.1f") for name in wide.columns}}
        caption = "In percent, from the quarter before."
        growth = Table.of("Growth", wide.loc[view.policies].reset_index(), columns, caption, True)
        blocks.append(replace(growth, file="growth"))
    return Section("The model against observed GDP", text, blocks)


def transmission(view: SectorsView) -> Section:
    """The parameters of eq. 13."""
    table, fit = view.tables["parameters"], view.summary["fit"]
    headings = {
        "transmission_rate": "Normal rate, per week",
        "lockdown_level": "Share left in lockdown",
        "density_elasticity": "Elasticity to crowding",
    }
    columns = {"setting": ("Where", "")}
    for name, heading in headings.items():
        columns[name] = (heading, ".2f")
        if f"{name}_error" in table:
            columns[f"{name}_error"] = ("Standard error", ".2g")
    fitted = " and the weight of work are" if fit.get("shares", "cases") == "cases" else " is"
    caption = f"Only a common scale{fitted} fitted. The rest follows contacts, or the scenario."
    if fit["method"] != "totals":
        caption = (
            "Errors treat the weeks as independent, so they are too small. Where there is none, "
            "the cases say nothing of the parameter."
        )
    rates = Table.of("Rates of transmission", table, columns, caption, folded=True)
    blocks: list[Chart | Table] = [replace(rates, file="transmission")]
    if view.ranged:
        columns = {
            "sector_share_pct": ("Caught at work or school, %", ".1f"),
            "density_elasticity": ("Elasticity to crowding", ".1f"),
            "work_over_home": ("Risk at work, over that in social life", ".2f"),
            "r_squared": ("R-squared", ".3f"),
        }
        fits = view.tables["calibrations"]
        caption = "The first is the central fit."
        blocks.append(Table.of("The calibrations", fits, columns, caption, True))
    return Section(
        "Where people are infected",
        f"At the central fit, {fit['sector_share_pct']:.0f}% of the fitted weeks' infections are "
        "caught at work, at school or among retirees.",
        blocks,
    )
