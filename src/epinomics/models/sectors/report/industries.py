"""What holds each industry back, week by week and in a lockdown."""

from dataclasses import replace

import altair as alt
import pandas as pd

from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.charts import (
    BLUE,
    ORANGE,
    WIDTH,
    bars,
    chooser,
    inline,
    label_rows,
    scale_of,
    time_axis,
)
from epinomics.report.page import Chart, Drawing, Section, Table

_LIMITS = {"supply": "Too few workers", "demand": "Too few orders"}


def _spells(view: SectorsView) -> pd.DataFrame:
    """Weeks in a row that look alike become one bar, which keeps the page small."""
    table = view.tables["weekly_industries"].sort_values(["policy", "industry", "date"])
    table = table.assign(loss=-table["output_change_pct"].round())
    looks = table[["policy", "industry", "binds", "loss"]]
    spells = table.groupby((looks != looks.shift()).any(axis="columns").cumsum()).agg(
        **{name: (name, "first") for name in (*looks.columns, "date")}, until=("date", "last")
    )
    spells = spells[spells["loss"] >= 1]
    return spells.assign(
        label=spells.pop("industry").map(view.names),
        binds=spells["binds"].map(_LIMITS),
        until=spells["until"] + pd.Timedelta(days=7),
    )


def constraints(view: SectorsView) -> Section:
    """Whether supply or demand binds (eq. 5)."""

    def draw() -> Drawing:
        chosen, labels = chooser("policy", view.policies), view.names.tolist()
        ends = (view.weeks[0], view.weeks[-1] + pd.Timedelta(days=7))
        first, last = (day.timestamp() * 1000 for day in ends)
        span = alt.Scale(type="utc", domainMin=first, domainMax=last)
        return (
            alt.Chart(inline(_spells(view)), width=WIDTH, height=17 * len(labels) + 10)
            .mark_rect()
            .encode(
                x=time_axis().scale(span),
                x2="until:T",
                y=label_rows(labels),
                color=alt.Color(
                    "binds:N", scale=scale_of([*_LIMITS.values()], (ORANGE, BLUE)), title=None
                ),
                opacity=alt.Opacity(
                    "loss:Q",
                    scale=alt.Scale(type="sqrt", domain=[0, 60], range=[0.05, 1], clamp=True),
                    legend=None,
                ),
                tooltip=[
                    alt.Tooltip("label:N", title="Industry"),
                    alt.Tooltip("utcyearmonthdate(date):T", title="From"),
                    alt.Tooltip("binds:N", title="Limit"),
                    alt.Tooltip("loss:Q", title="Output lost, %"),
                ],
            )
            .add_params(chosen)
            .transform_filter(alt.datum["policy"] == chosen)
        )

    caption = "Darker is more output lost, up to 60%. White is a loss of less than half a percent."
    return Section(
        "What holds each industry back",
        "An industry makes the lesser of what its workers can make and what is ordered. Reopening "
        "helps only where workers are the limit.",
        [Chart("binds", "Supply or demand", caption, draw, wide=True)],
    )


def lockdown(view: SectorsView) -> Section:
    """Table 1's shocks, and the steady state that they give."""
    table = view.tables["industries"]
    shares = ["open", "telework", "parental_leave", "domestic_change", "export_change"]
    rows = table.assign(
        name=view.names.to_numpy(),
        gdp=100 * table["value_added"] / table["value_added"].sum(),
        binds=table["binds"].map(_LIMITS),
        **{name: 100 * table[name] for name in shares},
    )
    columns = {
        "name": ("Industry", ""),
        "gdp": ("Share of GDP", ".1f"),
        "open": ("Jobs open", ".1f"),
        "telework": ("Telework", ".1f"),
        "parental_leave": ("On leave", ".1f"),
        "domestic_change": ("Domestic demand", "+.1f"),
        "export_change": ("Exports", "+.1f"),
        "output_change_pct": ("Output", "+.1f"),
        "binds": ("Limit", ""),
    }
    loss = -rows.set_index("name")["output_change_pct"].sort_values()
    shocks = Table.of("The shocks and their effect", rows, columns, "In percent.", folded=True)
    text = (
        "Once a full lockdown has worked through the supply chains, GDP is "
        f"{-view.summary['lockdown_gdp_pct']:z.1f}% lower."
    )
    if view.demand_is_fitted:
        text += " That is with the shocks as given, before demand is refitted."
    return Section(
        "A week of lockdown",
        text,
        [
            Chart("lockdown", "Output lost", "", lambda: bars(loss, "Output lost, %"), wide=True),
            replace(shocks, file="lockdown"),
        ],
    )
