"""The report of a model that brings none of its own: its policies' outcomes, and their curves."""

from functools import partial

import pandas as pd

from epinomics.report.charts import bars, inline, lines
from epinomics.report.intervals import banded
from epinomics.report.outcomes import by_policy, outcome_columns, overview, policy_order
from epinomics.report.page import Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count

_ALL_PLACES = "All"
_CRITERIA = (
    "welfare_loss_pct",
    "deaths",
    "infections",
    "gdp_loss_pct",
    "income_loss_pct",
    "peak_infected",
)


def generic_page(view: View) -> Page:
    """From the summary's `policies`, and the table `curves` if there is one."""
    summary = view.summary
    outcomes = by_policy(summary).dropna(axis="columns", how="all")
    charts: list[Chart | Table] = [
        Chart(
            f"policy-{name}",
            heading,
            "",
            partial(bars, outcomes[name].dropna(), heading, coloured=True),
        )
        for name, (heading, _) in outcome_columns(outcomes.columns).items()
    ]
    sections = [Section("Policies compared", "", charts)]
    if (curves := view.tables.get("curves")) is not None:
        charts = [
            Chart(f"curve-{number}", _heading(name), "", partial(_curve, view, name))
            for number, name in enumerate(curves["curve"].unique(), 1)
        ]
        sections.append(Section("Over time", "", charts))
    return Page(
        f"Policies in the model '{summary['model']}'",
        f"{view.label}{count(len(outcomes), 'policy', 'policies')} compared.",
        _answer(outcomes, summary["baseline"]),
        overview(summary, ""),
        sections,
    )


def _answer(outcomes: pd.DataFrame, baseline: str) -> str:
    """The policy that does best on the weightiest outcome that all of them have."""
    name = next((name for name in _CRITERIA if name in outcomes.dropna(axis="columns")), None)
    if name is None:
        return "The policies share no outcome by which to rank them."
    values, best = outcomes[name], outcomes[name].idxmin()
    what = outcome_columns([name])[name][0].removesuffix(", %")
    form = "{:z.2f}%".format if name.endswith("_pct") else amount
    opening = f"{what} under '{baseline}': {form(values[baseline])}."
    if best == baseline:
        return f"{opening} No other policy does better." if len(values) > 1 else opening
    return f"{opening} The least is {form(values.min())}, under '{best}'."


def _heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _curve(view: View, name: str) -> Drawing:
    table, policies = view.tables["curves"], policy_order(view.summary)
    table = table[table["curve"] == name]
    options = {place: place or _ALL_PLACES for place in table["place"].unique()}
    rows = inline(table.assign(place=table["place"].map(options)).drop(columns="curve"))
    several = len(options) > 1
    choose = ("place", list(options.values())) if several else None
    chart = lines(rows, "value", _heading(name), "policy", policies, choose=choose)
    return banded(view, name, chart, policies, ("place", options) if several else None)
