"""What each quarantine does to the epidemic and to welfare."""

from functools import cache
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from epinomics.models.mobility.report.gravity import gravity_section
from epinomics.report.charts import (
    HEIGHT,
    WIDTH,
    bars,
    dots,
    inline,
    legend_of,
    lines,
    scale_of,
    unit_of,
)
from epinomics.report.frontier import Mark, frontier_chart
from epinomics.report.intervals import banded
from epinomics.report.maps import features_over_time, map_on_a_day
from epinomics.report.outcomes import (
    OUTCOME_COLUMNS,
    cost_per_life,
    display_names,
    output_lost,
    overview,
    policy_order,
)
from epinomics.report.page import Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count

_MOST_MAPS, _MOST_REGIONS = 6, 40
_COST = "Lost mobility, % of consumption for ever"
_NO_PRODUCTION = (
    "Nothing is produced in this model. Lost mobility is the consumption that people would give "
    "for the moves that they forgo, so it scales inversely with welfare.mobility_elasticity. The "
    "output lost to deaths, sickness and closed businesses is not counted."
)


def quarantine_page(view: View) -> Page:
    """The answer, then maps, curves, welfare, and the model against reported cases."""
    summary, settings = view.summary, view.record["scenario"]
    table = view.tables["policies"].set_index("policy", drop=False).loc[policy_order(summary)]
    start = pd.Timestamp(settings["timeline"]["start"])
    priced = "gdp_loss_pct" in table
    caption = (
        "The model has no output: mobility lost is the worth of the moves forgone. "
        * priced
        + "The welfare loss is the permanent cut in everyone's consumption that would be as bad. "
        "Losses are against no epidemic."
    )
    sections = [
        *_optimum(view, table),
        *_maps(view),
        _curves(view),
        _welfare(view, table),
        *_growth(view),
        gravity_section(view),
    ]
    return Page(
        "Is a travel quarantine worth it?",
        f"{view.label}{count(len(view.tables['places']), 'place')} over "
        f"{settings['timeline']['days']:,} days from {start.day} {start:%B %Y}. The model of "
        "Cu\u00f1at and Zymek (2020).",
        _answer(view, table),
        overview(summary, caption, gdp_loss_pct=".3f", welfare_loss_pct=".3f"),
        sections,
        [
            "A quarantine stops travel between places and nothing else: within each, people mix as "
            "before, and nobody changes behaviour out of fear. Total deaths are therefore far "
            "above those of any real lockdown.",
            "It saves lives mainly by sparing places that have no infections yet, so the answer "
            "rests on where the first cases were. Infections never quite reach zero, so a second "
            "wave can follow however long it lasts.",
            f"A day alive is worth the log of {settings['welfare']['daily_consumption']:g}, so the "
            "value of a life depends on the unit of currency. Set welfare.daily_consumption.",
            *(_NO_PRODUCTION,) * priced,
        ],
    )


def _describe(start: pd.Timestamp, days: int, strength: float) -> str:
    dates = f"{days} days from {start.day} {start:%b %Y}"
    return f"{dates} at {100 * strength:g}%" if strength < 1 else dates


def _answer(view: View, table: pd.DataFrame) -> str:
    base, currency = dict(table.iloc[0]), view.summary.get("currency")
    priced = "gdp_loss_pct" in base
    then = f"infections peak on day {base['peak_day']}"
    then = (
        f"the moves forgone are worth {output_lost(base, currency)}"
        if base.get("gdp_loss_pct", 0) > 0.005
        else then
    )
    baseline = f"Under '{base['policy']}', deaths come to {amount(base['deaths'])}, and {then}."
    if len(table) == 1:
        return f"{baseline} The welfare loss is {base['welfare_loss_pct']:.2f}%."
    # A search also runs the policies that its baseline is based on.
    rivals = _baseline_and_optimum(view, table) if "optimum" in view.summary else table
    best = dict(rivals.iloc[1:].nsmallest(1, "welfare_loss_pct").iloc[0])
    saved, gain = base["deaths"] - best["deaths"], best["welfare_gain_pct"]
    effect = f"{amount(abs(saved))} {'fewer' if saved >= 0 else 'more'} deaths"
    effect += _moves_forgone(best, base, currency) if priced else ""
    effect += (
        f". Counting lives, that is a {'gain' if gain >= 0 else 'loss'} worth {abs(gain):.3f}% of "
        "consumption for ever"
    )
    if "optimum" not in view.summary:
        return f"{baseline} The best of the other policies is '{best['policy']}', with {effect}."
    if (chosen := view.summary["optimum"]["quarantine"]) is None:
        return f"{baseline} No quarantine that was tried is worth the mobility that it costs."
    what = _describe(pd.Timestamp(chosen["start"]), chosen["days"], chosen["strength"])
    return f"{baseline} The best quarantine is {what}, with {effect}."


def _moves_forgone(best: dict[str, Any], base: dict[str, Any], currency: str | None) -> str:
    gap = {key: abs(best[key] - base[key]) for key in ("gdp_loss_pct", "gdp_loss")}
    verb = "stops" if best["gdp_loss_pct"] >= base["gdp_loss_pct"] else "frees"
    price = cost_per_life(best, base, currency)
    return f". It {verb} moves worth {output_lost(gap, currency)}{price and f', or {price}'}"


def _baseline_and_optimum(view: View, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the baseline and of the optimum."""
    return table.loc[[view.summary["baseline"], view.summary["optimum"]["policy"]]]


def _optimum(view: View, table: pd.DataFrame) -> list[Section]:
    if "optimum" not in view.summary:
        return []
    tried = view.tables["frontier"]
    line = (
        tried[tried["efficient"]].rename(columns={"mobility_cost_pct": "cost"}).sort_values("cost")
    )

    def frontier() -> Drawing:
        baseline, best = (
            Mark(row["policy"], row["deaths"], row["mobility_cost_pct"])
            for row in _baseline_and_optimum(view, table).to_dict("records")
        )
        marks = [
            Mark(_describe(r["start"], r["days"], r["strength"]), r["deaths"], r["cost"])
            for r in line.to_dict("records")
            if r["days"]
        ]
        return frontier_chart(
            line.assign(lever=line["days"]), baseline, best, marks[::-1], lever="Days", cost=_COST
        )

    columns = {
        "start": ("Start", "%Y-%m-%d"),
        "days": ("Days", "d"),
        "strength": ("Strength", "g"),
        "deaths": OUTCOME_COLUMNS["deaths"],
        "mobility_cost_pct": ("Lost mobility, %", ".3f"),
        "welfare_loss_pct": ("Welfare loss, %", ".3f"),
    }
    # A start that was tried only beside the optimum has no fair best of its own.
    searched = tried.groupby("start")["days"].transform("size") >= 10
    by_start = (
        tried[searched & (tried["days"] > 0)]
        .sort_values("welfare_loss_pct")
        .groupby("start", as_index=False)
        .first()
    )
    caption = "Each point is the quarantine with the fewest deaths for its cost, among those tried."
    return [
        Section(
            "The trade-off",
            f"The search tried {count(len(tried) - 1, 'quarantine')}, over starts, lengths and "
            "strengths.",
            [
                Chart("frontier", "Deaths against lost mobility", caption, frontier, wide=True),
                Table.of("The best found for each start", by_start, columns),
            ],
        )
    ]


def _maps(view: View) -> list[Section]:
    """Figure 3, for any day."""
    if "boundaries" not in view.tables:
        return []
    spread, policies = view.tables["spread"], policy_order(view.summary)[:_MOST_MAPS]
    days = ((spread["date"].drop_duplicates() - spread["date"].min()).dt.days).to_numpy()

    @cache
    def features() -> tuple[alt.InlineData, dict[str, object]]:
        series = [
            spread[spread["policy"] == p].pivot(index="place", columns="date", values="per_100k")
            for p in policies
        ]
        return features_over_time(
            view.tables["boundaries"], display_names(view.tables["places"]), series
        )

    def chart(number: int, policy: str) -> Chart:
        def draw() -> Drawing:
            return map_on_a_day(
                *features(), number, days, float(spread["per_100k"].max()), "Infectious per 100,000"
            )

        return Chart(f"map-{number + 1}", policy, "", draw)

    text = "Move the slider to follow it from place to place."
    return [Section("Where the epidemic is", text, [chart(*pair) for pair in enumerate(policies)])]


def _curves(view: View) -> Section:
    """Figure 2."""
    daily, people = view.tables["daily"], view.tables["places"]["steady_population"].sum()
    visible = daily["date"][daily["infectious"] >= 0.002 * daily["infectious"].max()].max()
    if (bands := view.tables.get("bands")) is not None:  # A slower epidemic lasts longer.
        ill = bands[bands["curve"] == "infectious"]
        visible = max(visible, ill["date"][ill["high"] >= 0.002 * ill["high"].max()].max())
    daily, policies = daily[daily["date"] <= visible], policy_order(view.summary)
    titles = {
        "infectious": "Infectious",
        "new_deaths": "Deaths per day",
        "susceptible": "Susceptible",
        "recovered": "Recovered",
    }
    data = inline(daily.assign(**{column: daily[column] * 1e5 / people for column in titles}))

    def chart(column: str) -> Chart:
        return Chart(
            column.replace("_", "-"),
            titles[column],
            "",
            lambda: banded(
                view,
                column,
                lines(data, column, "Per 100,000 people", "policy", policies),
                policies,
                until=visible,
            ),
        )

    return Section(
        "Over time",
        "Where a curve cannot be seen, it lies under another.",
        list(map(chart, titles)),
    )


def _welfare(view: View, table: pd.DataFrame) -> Section:
    """Table 2 and Figure 1."""
    size, unit = unit_of(table["deaths"].max())
    wide = view.tables["welfare"].pivot(
        index=["daily_consumption", "mobility_elasticity"],
        columns="policy",
        values="welfare_gain_pct",
    )
    others = table.index[1:].tolist()
    rows = [
        [f"{c:,g}", f"{e:g}", *(f"{gain:z.3f}" for gain in gains)]
        for (c, e), gains in zip(wide.index, wide[others].to_numpy(), strict=True)
    ]

    def seeding() -> Drawing:
        rows = view.tables["seeding"].assign(day=lambda t: "Day " + t["day"].astype(str))
        days = rows["day"].unique().tolist()
        return (
            alt.Chart(inline(rows), width=WIDTH, height=HEIGHT)
            .mark_line(strokeWidth=2)
            .encode(
                x=alt.X("first_infected_pct:Q", title="Infected on day 0, %"),
                y=alt.Y("ever_infected_pct:Q", title="Ever infected, %"),
                color=alt.Color("day:N", scale=scale_of(days), legend=legend_of(days)),
            )
        )

    concave = (
        "In a place cut off from the rest. The curves bend, so infections kept together do less "
        "harm than spread out."
    )
    blocks: list[Chart | Table] = [
        Chart(
            "policy-deaths",
            "Lives lost",
            "",
            lambda: bars(table["deaths"] / size, f"Deaths{unit}", coloured=True),
        ),
        Chart(
            "policy-mobility",
            "Mobility lost",
            "",
            lambda: bars(table["mobility_cost_pct"].round(4), _COST, coloured=True),
        ),
        Chart("seeding", "Why a quarantine can help", concave, seeding, wide=True),
    ]
    if others:
        header = ["Daily consumption", "Mobility elasticity", *others]
        caption = (
            f"The permanent rise in consumption, in percent, that would make '{table.index[0]}' as "
            "good as each policy."
        )
        blocks.insert(
            2, Table("Welfare gained under other tastes", header, rows, caption, file="welfare")
        )
    return Section("Lives against mobility", "", blocks)


def _growth(view: View) -> list[Section]:
    if "growth" not in view.tables or len(growth := view.tables["growth"]) < 2:
        return []
    pair = (
        growth.set_index("region")[["observed", "model"]]
        .head(_MOST_REGIONS)
        .set_axis(["Reported cases", "Model's infections"], axis=1)
    )
    varied = len(growth) > 2 and (growth[["observed", "model"]].std() > 0).all()
    agreement = (
        " The two have a correlation of "
        f"{np.corrcoef(growth['observed'], growth['model'])[0, 1]:.2f}."
        if varied
        else ""
    )
    if varied and "model_per_100k" in growth:
        fits = growth.filter(like="_per_100k").corr()["observed_per_100k"]
        if fits.notna().all():
            agreement += (
                f" As new cases per head it is {fits['model_per_100k']:.2f}, where the first day's "
                f"cases per head, with no model, give {fits['first_per_100k']:.2f}."
            )
    last = growth["date"].iloc[0]
    return [
        Section(
            "Model against the record",
            f"How many times over the epidemic grew in each region by {last.day} {last:%B %Y}, "
            f"under '{view.summary['baseline']}'. Nothing was fitted to this.{agreement}",
            [
                Chart(
                    "growth",
                    "Growth by region",
                    "",
                    lambda: dots(pair, "Times the first day's"),
                    wide=True,
                )
            ],
        )
    ]
