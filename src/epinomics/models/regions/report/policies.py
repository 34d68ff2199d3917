"""Policies compared: in total, over time and region by region (Tables 12, 14 and 15)."""

from dataclasses import replace
from functools import cache

import altair as alt
import pandas as pd

from epinomics.models.regions.report.view import RegionsView
from epinomics.report.charts import inline, lines
from epinomics.report.intervals import banded
from epinomics.report.outcomes import by_policy, policy_charts
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import listing
from epinomics.tables.labels import TOTAL

_MOST_MAPS = 8
_CHANGES = {
    "deaths": ("Deaths", ",.0f"),
    "deaths_per_100k": ("Deaths per 100,000", ",.0f"),
    "extra_deaths": ("Extra deaths", "+,.0f"),
    "extra_deaths_pct": ("Extra deaths, %", "+,.1f"),
    "extra_deaths_per_100k": ("Extra per 100,000", "+,.1f"),
    "income_loss_pct": ("Income loss, %", ".1f"),
}


def compared(view: RegionsView) -> list[Section]:
    """Totals, and their paths."""
    result, base = view.result, view.policies[0]

    @cache
    def paths() -> tuple[alt.InlineData, float]:
        daily = result.tables["daily"]
        daily = daily[daily["policy"].isin(view.choices)]
        daily = daily.assign(base=daily["place"].map(view.places["income"]))
        daily["income"] = daily["base"] * daily["real_income_pct"]
        sums = view.by_area(daily, ["policy", "date"], ["new_deaths", "income", "base"])
        sums["income"] /= sums.pop("base")
        return inline(sums), sums["new_deaths"].max()

    def curve(column: str, axis: str, log: bool) -> Drawing:
        (data, most), choose = paths(), ("region", view.areas)
        drawn = lines(
            data, column, axis, "policy", view.choices, choose=choose, log_up_to=most if log else 0
        )
        options = dict(zip([TOTAL, *view.areas[1:]], view.areas, strict=True))
        return banded(result, column, drawn, view.choices, ("region", options))

    groups = result.tables["groups"].set_index("policy").loc[view.policies].reset_index()
    columns = {"group": ("Group", ""), "policy": ("Policy", ""), **_CHANGES}
    table = Table.of(
        "By group of regions",
        groups.sort_values("group", kind="stable"),
        columns,
        f"Extra deaths are against '{base}'. They are the lives that '{base}' saves.",
        folded=len(groups) > 24,
    )
    totals = policy_charts(view.summary_of_choices, "Real income over the whole period.")
    curves: list[Chart | Table] = [
        Chart("deaths", "Deaths", "", lambda: curve("new_deaths", "Deaths per day", True)),
        Chart(
            "income",
            "Real income",
            "",
            lambda: curve("income", "% of its level with no epidemic", False),
        ),
    ]
    return [
        Section("Lives and income", "", [*totals, replace(table, file="groups")]),
        Section("Over time", "Where a curve cannot be seen, it lies under another.", curves),
    ]


def decomposition(view: RegionsView) -> list[Section]:
    """What each part of a policy changes alone, and what is left to their acting together."""
    if not view.parts:
        return []
    base, outcomes = view.policies[0], by_policy(view.result.summary)
    changes = (outcomes - outcomes.loc[base])[["deaths", "gdp_loss_pct"]]
    columns = {
        "part": ("Part", ""),
        "deaths": ("Extra deaths", "+,.0f"),
        "gdp_loss_pct": ("Extra output lost, % of a year's GDP", "+.2f"),
    }
    notes = {name: policy["description"] for name, policy in view.settings["policies"].items()}
    tables: list[Chart | Table] = []
    for whole, parts in view.parts.items():
        rest = changes.loc[whole] - changes.loc[parts].sum()
        totals = pd.DataFrame([rest, changes.loc[whole]], ["Not due to one alone", "In all"])
        rows = pd.concat([changes.loc[parts], totals]).reset_index(names="part")
        table = Table.of(f"'{whole}' against '{base}'", rows, columns)
        tables.append(replace(table, notes=notes, file=f"parts of {whole}"))
    text = (
        "These parts are an accounting, not choices that anyone had. In the model, restrictions "
        "carry the cost and the fall in transmission carries the benefit; in life they came "
        "together."
    )
    return [Section("Where the difference comes from", text, tables)]


def by_region(view: RegionsView) -> Section:
    """A map and a table for each policy."""
    outcomes, most = (
        view.result.tables["outcomes"],
        view.outcome("deaths_per_100k").to_numpy().max(),
    )
    blocks: list[Chart | Table] = [
        chart
        for number, name in enumerate(view.policies[:_MOST_MAPS], 1)
        for chart in view.maps(
            f"map-{number}",
            f"Deaths under '{name}'",
            f"deaths {name}",
            "Deaths per 100,000",
            max(float(most), 1),
        )
    ]
    for name in view.policies:
        rows = view.places.join(
            outcomes[outcomes["policy"] == name].set_index("place")
        ).reset_index()
        columns = {"name": ("Region", ""), "place": ("Code", ""), **_CHANGES}
        if name == view.policies[0]:
            columns = {
                **{key: style for key, style in columns.items() if "extra" not in key},
                "observed_deaths": ("Observed deaths", ",.0f"),
                "at_work_pct": ("Caught at work, %", ".1f"),
            }
        table = Table.of(f"Every region under '{name}'", rows, columns, folded=True)
        blocks.append(replace(table, file=f"regions {name}"))
    shared = "The maps share one logarithmic scale. " if "boundaries" in view.result.tables else ""
    return Section(
        "Region by region", f"{shared}Extra deaths are against '{view.policies[0]}'.", blocks
    )


def leaders(view: RegionsView) -> list[Section]:
    """The search of section 6.3.3."""
    if (tried := view.result.tables.get("leaders")) is None:
        return []
    days = view.settings["best"]["first_days"]
    tried = tried.assign(
        name=tried["place"].map(view.names),
        when=tried["period"].map({1: f"The first {days} days", 2: "After that"}),
        end_pct=100 * tried["end_over_start"],
        mark=tried["chosen"].map({True: "chosen", False: ""}),
    )
    text = " ".join(
        f"'{policy}' follows {' and then '.join(rows['name'])}."
        for policy, rows in tried[tried["chosen"]].groupby("policy", sort=False)
    )
    if (
        imputed := tried.loc[tried["chosen"] & (tried["imputed_days"] > 0), "name"]
        .unique()
        .tolist()
    ):
        text += (
            f" The first deaths of {listing(imputed)} were imputed, not observed, and the fall in "
            "its rate is measured from them."
        )
    columns = {
        "policy": ("Policy", ""),
        "when": ("From each region's onset", ""),
        "name": ("Leader", ""),
        "end_pct": ("Its last rate, % of its first", ".1f"),
        "deaths": ("Deaths if all follow it", ",.0f"),
        "mark": ("", ""),
    }
    caption = (
        "Each region keeps its own first rate, which then moves as the leader's did. Picking the "
        "best of many noisy rates flatters the winner. These trials hold trade at its observed "
        "path."
    )
    table = Table.of("The regions whose rates fell most", tried, columns, caption, folded=True)
    return [Section("The best performers", text, [table])]
