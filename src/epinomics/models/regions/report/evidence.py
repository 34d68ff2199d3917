"""The model against the observed deaths, and the paper's regressions."""

from dataclasses import replace
from functools import cache
from typing import Any

import altair as alt
import pandas as pd

from epinomics.models.regions.report.view import EVERYWHERE, RegionsView
from epinomics.report.charts import dots, inline, lines, scatter
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import count

# The drop-down list has as many regions as fit in this many rows.
_MOST_ROWS = 25_000
_LONGEST_NAME, _MOST_DOTS = 34, 30
_ANALYSES = {
    "tourism": (
        "Deaths and tourism",
        "The log of deaths, with country effects and errors clustered by country. IV instruments "
        "the last year's arrivals with earlier years'. A larger region has more of both, so the "
        "rows that control for population are the fairer test.",
    ),
    "density": (
        "Initial rates and density",
        "Each region's initial rate, per day. Density is people per km\u00b2, latitude and "
        "longitude are in degrees, and the share of jobs on site runs from 0 to 1. Errors are "
        "robust.",
    ),
    "policy": (
        "Rates and indices of policy",
        "The change in the rate per day for one unit of the index, with region and date effects "
        "and Newey-West errors. Rates are zero before onset, which can hide the effect or turn its "
        "sign, so the rows since onset are the fairer test.",
    ),
}


def fit(view: RegionsView) -> Section:
    """Figures 5 to 12."""
    scores, base = view.result.summary["fit"], view.policies[0]
    chosen = view.places.nlargest(max(_MOST_ROWS // len(view.days), 1), "observed_deaths")
    names = chosen["name"].mask(chosen["name"].isin(view.areas), chosen["name"] + " (region)")
    # A drop-down list is as wide as its longest name, and must fit a phone.
    short = names.str[: _LONGEST_NAME - 8].str.rstrip(" ,") + "\u2026 " + names.index
    names = names.mask(names.str.len() > _LONGEST_NAME, short)
    options = [*view.areas, *sorted(names)]

    @cache
    def data() -> alt.InlineData:
        daily = view.result.tables["daily"]
        daily = daily.loc[daily["policy"] == base, ["date", "place", "real_income_pct"]]
        rows = view.result.tables["fit"].merge(daily, on=["date", "place"])
        rows = rows.assign(
            base=rows["place"].map(view.places["income"]),
            begun=1.0 * (rows["date"] >= rows["place"].map(view.places["onset"])),
            r=rows["transmission_rate"] * view.settings["disease"]["infectious_days"],
            people=rows["place"].map(view.places["population"]),
        )
        rows = rows.assign(
            Internal=rows["internal"] * rows["people"], Border=rows["border"] * rows["people"]
        )
        rows = rows.assign(income=rows["base"] * rows["real_income_pct"]).rename(
            columns={"observed_deaths": "Observed", "model_deaths": "Model"}
        )
        columns = [
            "Observed",
            "Model",
            "r",
            "begun",
            "income",
            "base",
            "people",
            "Internal",
            "Border",
        ]
        regional = rows.assign(region=rows["place"].map(names)).dropna(subset="region")
        table = pd.concat(
            [view.by_area(rows, ["date"], columns), regional[["region", "date", *columns]]]
        )
        table["r"] /= table.pop("begun")
        table["income"] /= table.pop("base")
        people = table.pop("people")
        table[["Internal", "Border"]] = (
            table[["Internal", "Border"]].div(people / 100, axis=0).round()
        )
        table["per_100k"] = (1e5 * table["Model"] / people).round(3)
        return inline(table.round({"Observed": 1, "Model": 2, "r": 2, "income": 1}))

    def curve(columns: list[str], axis: str) -> Drawing:
        chart = lines(data(), "value", axis, "series", columns, choose=("region", options))
        return chart.transform_fold([*columns], as_=["series", "value"])

    scored = view.places[view.places["observed_deaths"] >= 10]
    errors = pd.DataFrame(
        {"label": scored["name"], "x": scored["observed_deaths"], "y": scored["error_pct"]}
    )
    error = (
        100 * (scores["model_deaths"] / scores["observed_deaths"] - 1)
        if scores["observed_deaths"]
        else 0
    )
    text = (
        f"This is a fit, not a forecast. The model's deaths are {abs(error):.1f}% "
        f"{'above' if error > 0 else 'below'} those observed."
    )
    if scores["regions_scored"]:
        text += (
            f" Among the {count(scores['regions_scored'], 'region')} with 100 deaths or more, the "
            f"median error is {scores['median_error_pct']:.1f}%."
        )
    if view.settings["fit"]["method"] == "separate":
        text += (
            " Rates are recovered as if no contacts were at work. "
            'Setting fit.method = "joint" removes that bias.'
        )
    mean = (
        f"The rate times the infectious days. For '{EVERYWHERE}' or a group, the mean over regions "
        "whose epidemic has begun."
    )
    return Section(
        "Model against the record",
        text,
        [
            Chart("fit", "Deaths", "", lambda: curve(["Observed", "Model"], "Deaths per day")),
            Chart(
                "fit-per-100k",
                "The model's deaths per head",
                "",
                lambda: curve(["per_100k"], "Deaths per 100,000 per day"),
            ),
            Chart(
                "restrictions",
                "Observed restrictions",
                "",
                lambda: curve(["Internal", "Border"], "% of people living under them"),
            ),
            Chart(
                "rate", "Recovered transmission", mean, lambda: curve(["r"], "Reproduction number")
            ),
            Chart(
                "region-income",
                f"Real income under '{base}'",
                "",
                lambda: curve(["income"], "% of its level with no epidemic"),
            ),
            Chart(
                "errors",
                "Each region's error",
                "Regions with ten deaths or more.",
                lambda: scatter(
                    errors, "Observed deaths", "Model less observed, % of observed", log_x=True
                ),
            ),
            *view.maps("map-observed", "Observed deaths", "observed", "Deaths per 100,000"),
        ],
    )


def gdp(view: RegionsView) -> list[Section]:
    """The fit of the share closed."""
    if (scores := view.result.summary.get("gdp")) is None:
        return []
    table = view.result.tables["gdp"]
    table = table.assign(quarter=table["quarter"].dt.to_period("Q").astype(str))
    text = f"The share closed, {view.result.summary['closed_share']:.2f}, was fitted to this GDP."
    if scores["observed_loss_pct"] is not None:
        text += (
            f" Over the timeline these places lose {scores['model_loss_pct']:.1f}% of their "
            f"income in the model, and lost about {scores['observed_loss_pct']:.1f}% of their GDP. "
            "That is in sample."
        )
    columns = {
        "place": ("Place", ""),
        "quarter": ("Quarter", ""),
        "observed_loss_pct": ("Observed, %", ".1f"),
        "model_loss_pct": ("Model, %", ".1f"),
        "held_out_loss_pct": ("Model, fitted to the others, %", ".1f"),
        "plain_mean_loss_pct": ("The others' mean, %", ".1f"),
    }
    both = table.set_index(table["place"] + " " + table["quarter"])
    both = both.nlargest(_MOST_DOTS, "observed_loss_pct")[["observed_loss_pct", "model_loss_pct"]]
    both = both.set_axis(["Observed", "Model"], axis="columns")
    caption = "Observed GDP against its trend, and the model's real income against no epidemic."
    blocks: list[Chart | Table] = [
        Chart("gdp", "The largest losses", caption, lambda: dots(both, "Loss, %"), wide=True),
        replace(Table.of("Every place", table, columns, folded=True), file="gdp"),
    ]
    return [Section("Model against GDP", f"{text} {held_out(scores)}", blocks)]


def held_out(scores: dict[str, Any]) -> str:
    """Whether the model says more of one place's GDP than the other places' mean does."""
    if (error := scores["rmse_held_out"]) is None:
        return "With GDP for one place only, nothing is left to test it on."
    plain = scores["rmse_of_plain_mean"]
    verdict = " So it gives the level, and not which places lost most." if error >= plain else ""
    return (
        f"With each place held out in turn, its root mean squared error is {error:.2f} points of "
        f"a quarter's GDP, against {plain:.2f} for the plain mean of the others.{verdict}"
    )


def regressions(view: RegionsView) -> list[Section]:
    """Tables 2, 3, 10 and 11."""
    estimates = view.result.tables["regressions"]
    estimates = estimates.assign(
        **{
            c: estimates[c].map(lambda name: name.replace("_", " "))
            for c in ("specification", "term")
        }
    )
    columns = {
        "specification": ("Regression", ""),
        "term": ("Term", ""),
        "estimate": ("Estimate", ".3f"),
        "standard_error": ("Standard error", ".3f"),
        "observations": ("Observations", ",.0f"),
        "r_squared": ("R-squared", ".3f"),
    }
    tables: list[Chart | Table] = [
        replace(Table.of(title, rows, columns, caption, folded=True), file=title)
        for analysis, (title, caption) in _ANALYSES.items()
        if len(rows := estimates[estimates["analysis"] == analysis])
    ]
    text = (
        "These are correlations. They show whether the recovered rates move with what should move "
        "them."
    )
    return [Section("Supporting regressions", text, tables)] if tables else []
