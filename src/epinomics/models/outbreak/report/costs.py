"""What each policy costs: in natural units, then in dollars and in percent of a year's GDP."""

from collections.abc import Sequence
from dataclasses import replace

import altair as alt
import pandas as pd

from epinomics.models.outbreak.report.view import KIND_COLOURS, KINDS, OutbreakView
from epinomics.report.charts import WIDTH, inline, label_rows, scale_of, unit_of
from epinomics.report.page import Chart, Section, Table

_NATURAL = {
    "deaths": "Deaths",
    "life_years": "Life-years lost",
    "admissions": "Admissions",
    "hospital_days": "Days in hospital",
    "days_absent": "Worker-days sick or isolating",
    "school_years": "Pupil-years shut",
    "tests": "Tests",
    "vaccinations": "People vaccinated",
    "days_heavy": "Days of heavy measures",
    "days_borders_closed": "Days of closed borders",
    "days_over_beds": "Days with too few beds",
}


def stacked(rows: pd.DataFrame, labels: Sequence[str], axis: str, row_height: int) -> alt.Chart:
    """A bar per `label`, made of the `value` of each `kind` of cost."""
    kinds = [name for kind, name in KINDS.items() if kind in set(rows["kind"])]
    rows = rows.assign(order=rows["kind"].map(list(KINDS).index), kind=rows["kind"].map(KINDS))
    legend = alt.Legend(title=None, columns=2 if len(kinds) <= 4 else 3)
    return (
        alt.Chart(inline(rows), width=WIDTH, height=len(labels) * row_height)
        .mark_bar(height=0.7 * row_height)
        .encode(
            y=label_rows(labels),
            x=alt.X("value:Q", title=axis, axis=alt.Axis(tickCount=6)),
            color=alt.Color("kind:N", scale=scale_of(kinds, KIND_COLOURS), legend=legend),
            order="order:Q",
            tooltip=["label:N", "kind:N", alt.Tooltip("value:Q", title=axis, format=",.3~r")],
        )
    )


def _by_policy(title: str, table: pd.DataFrame, form: str, file: str, caption: str = "") -> Table:
    """A column per policy."""
    rows = [[str(name), *(format(v, form) for v in row)] for name, row in table.iterrows()]
    return Table(title, ["", *table.columns], rows, caption, file=file)


def section(view: OutbreakView) -> Section:
    """The stacked costs, and the tables behind them."""
    costs = view.tables["costs"]

    def wide(column: str) -> pd.DataFrame:
        table = costs.pivot(index="kind", columns="policy", values=column)
        table = table.loc[list(KINDS), view.policies].rename(index=KINDS)
        return pd.concat([table, table.sum().to_frame("Total").T])

    def draw() -> alt.Chart:
        rows = costs.rename(columns={"policy": "label", "cost_pct": "value"})
        return stacked(rows[["label", "kind", "value"]], view.policies, "% of a year's GDP", 34)

    size, unit = unit_of(wide("dollars").to_numpy().max() / 10)
    natural = view.outcomes[list(_NATURAL)].rename(columns=_NATURAL).T
    blocks: list[Chart | Table] = [
        Chart("costs", "Costs by kind", "", draw, wide=True),
        _by_policy("In natural units", natural, ",.0f", "natural-units"),
        _by_policy(f"In US dollars{unit}", wide("dollars") / size, "z,.1f", "dollars"),
        replace(
            _by_policy("In percent of a year's GDP", wide("cost_pct"), "z.2f", "percent"),
            folded=True,
        ),
    ]
    text = (
        "The first four kinds are lost output. They interact, so each is charged what it adds to "
        "those before it. Schooling is pupils' future earnings, and care is tests, vaccines and "
        "days in hospital."
    )
    return Section("What each response costs", text, blocks)
