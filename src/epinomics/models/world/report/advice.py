"""What the optimum asks of each place, and what it trades for what."""

import numpy as np
import pandas as pd

from epinomics.models.world.report.view import OptimumView, RunView
from epinomics.report.charts import bars, curve, dots, inline
from epinomics.report.frontier import Mark, frontier_chart
from epinomics.report.maps import choropleth
from epinomics.report.outcomes import GDP_COLUMNS
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import amount, count

TARGET = "Target for the reproduction number"
_MILESTONES = (1.0, 0.5, 1.1, 0.8, 0.9, 1.05, 1.2, 0.25, 1.5, 2.0)
_AIMS = (
    (0.98, "Shrink it"),
    (1.02, "Hold it steady"),
    (1.25, "Let it grow slowly"),
    (np.inf, "Let it run"),
)


def total_lockdown(view: RunView, lead: str) -> str:
    """A sentence for the headline, if the optimum is often total lockdown."""
    share = view.locked_down[view.summary["optimum"]["policy"]]
    if share <= 0.1:
        return ""
    return f" {lead} total lockdown on {share:.0%} of people's days, at an extrapolated cost."


def lost(view: RunView) -> str:
    """The word for what containment costs."""
    return "output" if view.loss in GDP_COLUMNS else "income"


def trade_off(view: OptimumView) -> Section:
    """The frontier, and welfare along it."""
    table, row, target = view.tables["frontier"], view.cases.iloc[0], view.best["target"]
    line = table.assign(
        lever=table["target_r"], cost=table[view.loss], deaths=table[view.all_deaths]
    )
    line["efficient"] = table.get("efficient_in_gdp", table["efficient"])
    baseline = Mark(view.baseline, row[f"baseline_{view.all_deaths}"], row[f"baseline_{view.loss}"])
    optimum = Mark(f"Best: R = {target:.2f}", row[view.all_deaths], row[view.loss])

    def at(lever: float, label: str = "") -> Mark:
        deaths = np.exp(np.interp(lever, line["lever"], np.log(line["deaths"].clip(lower=1))))
        cost = np.interp(lever, line["lever"], line["cost"])
        return Mark(label or f"R = {lever:g}", float(deaths), float(cost))

    def frontier() -> Drawing:
        low, high = line["lever"].min(), line["lever"].max()
        unchecked = high >= view.outcomes["mean_r0"][view.advice.index].max()
        ends = [
            at(low, "Total lockdown" if low == 0 else ""),
            at(high, "No containment" if unchecked else ""),
        ]
        marks = ends + [at(lever) for lever in _MILESTONES if low < lever < high]
        cost = "Income lost, % of all future income"
        cost = GDP_COLUMNS[view.loss][0] if view.loss in GDP_COLUMNS else cost
        return frontier_chart(line, baseline, optimum, marks, lever=TARGET, cost=cost)

    def welfare() -> Drawing:
        data = inline(
            table.rename(columns={"target_r": "x", "welfare_loss_pct": "y"})[["x", "y"]].assign(
                chosen=table["target_r"] == target
            )
        )
        return curve(data, TARGET, "Welfare loss, %", reference=row["baseline_welfare_loss_pct"])

    who = (
        f"{view.chooser} alone, while others keep to '{view.baseline}'"
        if view.chooser
        else "every place"
    )
    return Section(
        "The trade-off",
        f"Each point on the curve is one target for the reproduction number R, held by {who}. "
        + _room_to_improve(line, baseline),
        [
            Chart(
                "frontier",
                f"Deaths against lost {lost(view)}"
                + (f" in {view.chooser}" if view.chooser else ""),
                f"Along the solid line, each life saved costs {lost(view)}. On the dashed "
                "line, another target does better on both.",
                frontier,
                wide=True,
            ),
            Chart(
                "welfare-by-target",
                "Welfare at each target",
                "The loss in total welfare. The dot is the optimum; the dashed line is "
                f"'{view.baseline}'.",
                welfare,
                wide=True,
            ),
        ],
    )


def _room_to_improve(line: pd.DataFrame, baseline: Mark) -> str:
    better = line[(line["cost"] <= baseline.cost) & (line["deaths"] < baseline.deaths)]
    if better.empty:
        return f"No target has both fewer deaths and a lower cost than '{baseline.label}'."
    best = better.nsmallest(1, "deaths").iloc[0]
    return (
        f"At no more cost than '{baseline.label}', a target of {best['lever']:.2f} would save "
        f"{amount(baseline.deaths - best['deaths'])} lives."
    )


def _in_words(place: "pd.Series[float]") -> str:
    if np.isnan(place["actual_r"]):
        return "No epidemic to contain"
    if place["doubtful"]:
        return "No advice: the fit may hide its measures"
    if place["target_r"] < 0.005:
        return "Lock down completely"
    if place["stringency"] > 0.9:  # The target is then out of reach on many days.
        return "Stay in or near total lockdown"
    aim = next(words for below, words in _AIMS if place["target_r"] < below)
    gap = place["stringency"] - place["actual_stringency"]
    return (
        f"{aim}, with {'similar' if abs(gap) < 0.01 else 'stricter' if gap > 0 else 'looser'} "
        "measures"
    )


def each_place(view: OptimumView) -> Section:
    """Figure 7, the welfare gained, and a line of advice for each place."""
    advice = view.advice.assign(doubtful=view.advice.index.isin(view.absorbed))
    actual = f"'{view.baseline}'"
    gain = advice["welfare_gain_pct"].sort_values(ascending=False)
    columns = {
        "name": ("Place", ""),
        "words": ("The epidemic", ""),
        "target_r": ("Best target", ".2f"),
        "actual_r": (f"Mean R, {view.baseline}", ".2f"),
        "deaths": ("Change in deaths", "+,.0f"),
        "income": (f"Change in {lost(view)} lost, points", "+.2f"),
        "welfare_gain_pct": ("Welfare gained, points", "+.3f"),
    }
    if len(view.lives) > 1:
        low, high = view.lives["value_of_life"].iloc[[0, -1]]
        columns["cheapest_life"] = (f"Target if a life is worth {amount(low)}", ".2f")
        columns["dearest_life"] = (f"Target if {amount(high)}", ".2f")
    table = Table.of(
        "Advice",
        advice.assign(words=advice.apply(_in_words, axis="columns")).sort_index(),
        columns,
        f"Changes are from {actual}. Measures are compared by their mean stringency. The value of "
        f"a life is that in {view.names[view.summary['value_of_life']['place']]}; elsewhere "
        "it follows income.",
    )
    if view.chooser:
        return Section(f"What {view.chooser} should have done", "", [table])
    pair = advice[["target_r", "actual_r"]].set_axis(
        ["Best target", f"Mean, {view.baseline}"], axis=1
    )
    blocks: list[Chart | Table] = [
        Chart(
            "targets",
            "Best and actual reproduction numbers",
            f"The mean under {actual} runs from each place's onset.",
            lambda: dots(pair, "People infected by one case", rule=1, zero=False),
        ),
        Chart(
            "welfare-gain",
            "Welfare gained",
            f"The fall in each place's welfare loss, from {actual}.",
            lambda: bars(gain, "Points of welfare", good_if_positive=True),
        ),
        table,
    ]
    if "boundaries" in view.tables and view.best["target"] is None:
        shaded = advice[["place"]].assign(label=advice.index, value=advice["target_r"])
        if len(trusted := shaded.drop(view.absorbed, errors="ignore")):
            shaded = trusted
        drawing = lambda: choropleth(view.tables["boundaries"], shaded, TARGET)  # noqa: E731
        blocks.insert(0, Chart("map", "The best target", "Lower is stricter.", drawing, wide=True))
    stricter, total = (
        int((advice["target_r"] < advice["actual_r"]).sum()),
        count(len(advice), "place"),
    )
    return Section(
        "What each place should have done",
        f"In {stricter} of {total} the best target is below the mean reproduction number under "
        f"{actual}, and {int((gain > 0).sum())} would be better off. The loss in total welfare "
        f"goes from {view.cases['baseline_welfare_loss_pct'].iloc[0]:.3f}% to "
        f"{view.cases['welfare_loss_pct'].iloc[0]:.3f}%. That total adds up everyone's utility, "
        "so it weights places differently from the mean in the table above.",
        blocks,
    )


def cooperation(view: OptimumView) -> Section:
    """The joint optimum against the Nash equilibrium and against one target for all."""
    losses = pd.Series(view.best["world_welfare_loss_pct"])
    baseline, joint, common, nash = losses.index[:4]  # Any others are the baseline's parents.
    saved = losses[nash] - losses[joint]
    by_place = pd.DataFrame(
        {name: view.rows("outcomes", "policy", name)["welfare_loss_pct"] for name in (nash, joint)}
    )
    gain = (by_place[nash] - by_place[joint]).sort_values(ascending=False)
    return Section(
        "What cooperation is worth",
        f"If each place acts for itself ('{nash}'), total welfare falls by {losses[nash]:.3f}%. "
        f"Choosing targets jointly makes that {losses[joint]:.3f}%, which removes "
        f"{saved / max(losses[nash], 1e-12):.1%} of the loss and leaves {int((gain < 0).sum())} of "
        f"{count(len(gain), 'place')} worse off. One target for all gives {losses[common]:.3f}%, "
        f"and '{baseline}' {losses[baseline]:.3f}%.",
        [
            Chart(
                "cooperation",
                "Total welfare lost",
                "The sum of everyone's welfare, against no epidemic.",
                lambda: bars(losses, "Welfare loss, %", coloured=True),
            ),
            Chart(
                "cooperation-by-place",
                "Who gains from cooperation",
                "Against the Nash equilibrium, with no payments between places.",
                lambda: bars(gain, "Points of welfare", good_if_positive=True),
            ),
        ],
    )
