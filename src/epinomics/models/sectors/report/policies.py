"""Policies compared, in total and week by week (Figures 2 to 4)."""

from dataclasses import replace
from functools import partial

import pandas as pd

from epinomics.models.sectors.report.answer import moves_the_wave, price_of_lives, spans_zero
from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.charts import COLOURS, bars, inline, lines
from epinomics.report.intervals import banded, intervals, with_band
from epinomics.report.outcomes import GDP_COLUMNS, policy_charts
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import count, listing

_CASES = "Detected active cases"
_PART_OF_THE_LOSS = ("Lost to closures and sickness, % of a year's GDP", ".2f")


def overview(view: SectorsView) -> Table:
    """The leading policies' outcomes."""
    table = view.outcomes.loc[view.leading].reset_index()
    columns = {"policy": ("Policy", ""), "deaths": ("Deaths", ",.0f")}
    caption = "Output is lost against no epidemic, over the whole period. Cases are those detected."
    if view.ranged:
        columns |= {"deaths_low": ("At least", ",.0f"), "deaths_high": ("At most", ",.0f")}
        caption += f" {view.range_note}"
    if rest := len(view.policies) - len(table):
        caption += f" The report has {count(rest, 'more policy', 'more policies')}, by question."
    lost = GDP_COLUMNS["gdp_loss_pct"] if view.has_demand_shocks else _PART_OF_THE_LOSS
    columns |= {"gdp_loss_pct": lost, "peak_cases": ("Peak cases", ",.0f")}
    caption += _of_timing(view, view.leading[1:])
    return Table.of("Policies compared", table, columns, caption)


def _of_timing(view: SectorsView, names: list[str]) -> str:
    if not (moved := [f"'{name}'" for name in names if moves_the_wave(view, name)]):
        return ""
    return (
        f" Under {listing(moved)}, deaths and infections move in opposite ways. Fatality is fitted "
        "by date, so the change in deaths may be only one of timing."
    )


def compared(view: SectorsView) -> Section:
    """The leading policies' deaths and output, and what every policy changes."""
    table = view.outcomes.loc[view.leading]
    leading = view.summary | {"policies": {n: view.summary["policies"][n] for n in view.leading}}
    charts = policy_charts(leading, "GDP over the whole period.")
    if view.ranged:
        deaths = table[["deaths_low", "deaths", "deaths_high"]]
        deaths = deaths.set_axis(["low", "value", "high"], axis="columns")
        charts[0] = replace(
            charts[0], caption=view.range_note, draw=lambda: intervals(deaths, "Deaths")
        )
    if len(table) > len(COLOURS):
        axis = GDP_COLUMNS["gdp_loss_pct"][0]
        charts[1] = replace(charts[1], draw=lambda: bars(table["gdp_loss_pct"], axis))
    every = _changes(view, view.policies, "Every policy in one table", whole=True)
    return Section(
        "Lives and income", "", [*charts, *(replace(t, file="changes", folded=True) for t in every)]
    )


def _changes(view: SectorsView, names: list[str], title: str, whole: bool = False) -> list[Table]:
    """What each of these adds to the policy that it is based on.

    The `whole` table is saved, so it keeps the baseline's row and the loss over the whole period.
    """
    table, described = view.outcomes, view.settings["policies"]
    rows = table.loc[[name for name in names if whole or name != view.policies[0]]].reset_index()
    rows = rows[rows["policy"] != rows["against"]].copy()
    if rows.empty:
        return []
    rows["extra_output"] = rows["gdp_loss_pct"] - rows["against"].map(table["gdp_loss_pct"])
    rows["extra_infections"] = rows["infections"] - rows["against"].map(table["infections"])
    rows["price"] = [price_of_lives(view, name) for name in rows["policy"]]
    columns = {
        "policy": ("Policy", ""),
        "against": ("Against", ""),
        "extra_deaths": ("Extra deaths", "+,.0f"),
        "extra_deaths_low": ("At least", "+,.0f"),
        "extra_deaths_high": ("At most", "+,.0f"),
        "extra_infections": ("Extra infections", "+,.0f"),
        "extra_output": ("Extra output lost, % of a year's GDP", "+.2f"),
    }
    if whole:
        columns["extra_loss_pct"] = ("Extra GDP lost, points", "+.2f")
    if not view.ranged:
        del columns["extra_deaths_low"], columns["extra_deaths_high"]
    caption = "Each is set against the policy that it is based on, or else the baseline."
    if whole:
        caption += " Points are of GDP over the whole period."
    if any(map(spans_zero, rows["extra_deaths_low"], rows["extra_deaths_high"])):
        caption += " Where a range spans zero, the cases cannot tell whether it saves lives."
    caption += _of_timing(view, rows["policy"].tolist())
    if rows["price"].any():
        columns["price"] = ("The safer of the two costs", "")
    notes = {name: described[name].get("description", "") for name in rows["policy"]}
    return [replace(Table.of(title, rows, columns, caption), notes=notes)]


def _curve(view: SectorsView, policies: list[str], column: str) -> Drawing:
    weekly = view.tables["weekly"]
    rows = weekly.loc[weekly["policy"].isin(policies), ["policy", "date", column]]
    axis, top = _CASES, rows[column].max()
    if column == "gdp_change_pct":
        axis, top = "% from its level with no epidemic", None
    drawn = lines(inline(rows), column, axis, "policy", policies, log_up_to=top)
    return banded(view, column, drawn, policies)


def by_topic(view: SectorsView) -> list[Section]:
    """A table and a pair of charts per topic. The charts also show its policies' parents."""
    sections, pairs = [], 0
    note = f"{'At the central fit. ' if view.ranged else ''}A hidden curve lies under another."
    for topic, rows in view.outcomes.groupby("topic", sort=False):
        blocks: list[Chart | Table] = [*_changes(view, rows.index.tolist(), "What each changes")]
        parents = set(rows["based_on"].drop(view.policies[0], errors="ignore")) & {*view.policies}
        names = sorted({*rows.index, *(parents if topic else ())}, key=view.policies.index)
        for first in range(0, len(names), len(COLOURS)):
            draw = partial(_curve, view, names[first : first + len(COLOURS)])
            pairs += 1
            end = f"-{pairs}" if pairs > 1 else ""
            blocks += [
                Chart(f"cases{end}", "Active cases", note, partial(draw, "active_cases")),
                Chart(f"gdp{end}", "Weekly GDP", "", partial(draw, "gdp_change_pct")),
            ]
        sections.append(Section(str(topic or "Week by week"), "", blocks))
    return sections


def spread(view: SectorsView) -> list[Section]:
    """One policy's cases under every calibration that fits."""
    if not view.ranged:
        return []

    def draw() -> Drawing:
        weekly: pd.DataFrame = view.tables["weekly"].filter(regex="policy|date|active_cases")
        data, labels = inline(weekly.assign(fit="central fit")), ["central fit"]
        curves = lines(
            data, "active_cases", _CASES, "fit", labels, choose=("policy", view.policies)
        )
        return with_band(curves, "active_cases", "fit", labels)

    chart = Chart("range", "Active cases, and their range", view.range_note, draw, wide=True)
    return [Section("What total cases leave open", "", [chart])]
