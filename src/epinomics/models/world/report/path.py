"""The report of a best path: what each place should have done week by week, with hindsight."""

import altair as alt
import pandas as pd

from epinomics.models.world.report import behaviour, curves, fit
from epinomics.models.world.report.advice import total_lockdown
from epinomics.models.world.report.view import LOSS_CAPTION, RunView, counting_all
from epinomics.report.charts import inline, lines, small_multiples
from epinomics.report.outcomes import difference, outcome_columns
from epinomics.report.page import Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count

Columns = dict[str, tuple[str, str]]

_KEPT_TO = {
    "targets": "The path, as targets for R",
    "levels": "The path, as fixed levels",
    "constant": "The constant targets",
}
_SAWING = (
    "Take no advice from the path's timing. The cost of containment is linear here, so a path "
    "gains by locking down as each of the economy's periods opens, and lifting as it ends."
)
_MOST_PANELS = 60


def path_page(result: View) -> Page:
    """The answer, the paths, what they are worth and rest on, and the certificate."""
    view = RunView(result)
    best, cases = view.summary["optimum"], view.tables["path_cases"]
    players = view.tables["certificate"]["place"]
    who = view.names[players.iloc[0]] if len(players) == 1 else "each place"
    why = "for its own sake" if best["goal"] == "nash" else "for the sake of all"
    return Page(
        f"The best path of containment for {who}",
        view.scope,
        f"With hindsight, and {who} acting {why}, the best path means, "
        f"{view.effect(cases.iloc[0])}.{behaviour.hidden_saving(view, best['policy'])} The path "
        f"{_against_constant(best['gain_over_constant_pct'])}.{total_lockdown(view, 'It is')}"
        f"{_range(view)}",
        view.overview(f"All places together. {LOSS_CAPTION}"),
        [
            _paths(view),
            *_cases(view),
            _higher_r0(view),
            _cooperation(view, who),
            curves.over_time(view),
            *behaviour.voluntary_and_mandated(view),
            _certificate(view),
            *behaviour.hidden_policy(view),
            *fit.sections(view),
        ],
        [
            "The path has hindsight. It foresees every fitted wave, variant and vaccine, as no "
            "government could, so its gain is a ceiling and not a plan.",
            *([_SAWING] if view.summary["pass_through"]["power"] == 1 else []),
            *view.cautions(fit.deaths_caution(view)),
        ],
    )


def _table(view: RunView, title: str, rows: pd.DataFrame, first: Columns, note: str = "") -> Table:
    """These columns, and then the outcomes."""
    shown = outcome_columns(view.shown(rows.columns) - {"gdp_loss"})
    if place := view.summary["optimum"]["place"]:
        note = f"Outcomes are those of {view.names[place]} alone. {note}".strip()
    columns = first | shown | {"welfare_loss_pct": ("Welfare loss, %", ".4f")}
    return Table.of(title, rows, columns, note)


def _against_constant(gain: float) -> str:
    if round(gain, 1) < 0:
        return f"adds {-gain:.1f}% to the welfare loss that the best constant targets leave"
    return f"removes {gain:z.1f}% of the welfare loss that the best constant targets leave"


def _range(view: RunView) -> str:
    cases = view.tables["path_cases"]
    effects = cases[(cases.index == 0) | cases["case"].str.startswith("effectiveness")]
    if len(effects) < 2:
        return ""
    ends = effects.sort_values("effectiveness").iloc[[0, -1]]
    return behaviour.unsettled("the best path", ends["all_deaths"] - ends["baseline_all_deaths"])


def _paths(view: RunView) -> Section:
    best, options = view.summary["optimum"], view.settings["optimize"]
    labels = {"baseline": f"'{view.baseline}'", "level": "Best path", "constant": "Constant target"}
    table, series = view.named(view.tables["path"]), list(labels.values())
    long = (
        table.assign(place=table.index)
        .rename(columns=labels)
        .melt(["place", "date"], [series[0], series[2], series[1]], "series")  # The path on top.
        .round({"value": 2})
    )
    order = view.population[table.index.unique()].sort_values(ascending=False).index.tolist()
    order.sort(key=lambda name: name in view.absorbed)  # The chart opens on one to learn from.

    def chosen() -> Drawing:
        choose, axis = ("place", order), "Stringency, 0 to 1"
        return lines(inline(long), "value", axis, "series", series, choose=choose, steps=True)

    def panels() -> Drawing:
        shown = long[long["place"].isin(order[:_MOST_PANELS])].rename(columns={"place": "panel"})
        grid = small_multiples(shown, "Stringency", series)
        y = alt.Y("value:Q").scale(domain=[0, 1]).axis(title=None, values=[0, 0.5, 1])
        grid.spec = grid.spec.encode(y=y, strokeDash=alt.value([1, 0]))
        return grid

    caption = f"Means over steps of {count(options['step_days'], 'day')}, from onset."
    blocks: list[Chart | Table] = [Chart("path", "One place's path", caption, chosen, True)]
    if len(order) > 1:
        most = f" The {_MOST_PANELS} largest places." if len(order) > _MOST_PANELS else ""
        blocks.append(Chart("paths", "Every place's path", caption + most, panels, True))
    return Section(
        "What each place should have done",
        "The search charges a path for changing policy, and for ending with more illness than the "
        "constant target. Its gain over the constant targets is "
        f"{best['gain_over_constant_pct']:z.1f}% of their loss, and would be "
        f"{best['gain_without_penalties_pct']:z.1f}% without those penalties. Neither figure "
        "counts the penalties themselves.",
        blocks,
    )


def _cases(view: RunView) -> list[Section]:
    table = view.tables["path_cases"]
    if len(table) < 2:
        return []
    table = table.assign(
        case=table["case"].str.capitalize(),
        effect=table["effectiveness"].map(view.effect_label),
        life=table["value_of_life"].map(amount),
    )
    columns = {
        "case": ("Case", ""),
        "effect": ("Effectiveness", ""),
        "life": ("Value of a life", ""),
        "mean_stringency": ("Mean stringency", ".2f"),
    }
    note = "A dearer life raises all welfare, so the same harm is a smaller share of it."
    return [
        Section(
            "What the path depends on",
            "The search was repeated from the benchmark's path, to the nearest local optimum. To "
            "certify a case, set it in the scenario and optimize again.",
            [_table(view, "The best path in each case", table, columns, note)],
        )
    ]


def _higher_r0(view: RunView) -> Section:
    table = view.tables["higher_r0"]
    loss = table.pivot(index="r0_scale", columns="kept_to", values="welfare_loss_pct")
    (_, fitted), (_, worse) = loss.iterrows()
    rows = table.assign(kept_to=table["kept_to"].map(_KEPT_TO | {"baseline": f"'{view.baseline}'"}))
    columns = {"r0_scale": ("R0 times", "g"), "kept_to": ("Keeping to", "")}
    return Section(
        "If R0 is a tenth higher",
        f"The path's welfare loss goes from {fitted['levels']:.3f}% to {worse['levels']:.3f}% if "
        f"its levels are kept, and to {worse['targets']:.3f}% if its daily reproduction numbers "
        f"are. That is how it is saved. The constant targets go from {fitted['constant']:.3f}% to "
        f"{worse['constant']:.3f}%.",
        [_table(view, "Each policy at both values", rows, columns)],
    )


def _cooperation(view: RunView, who: str) -> Section:
    table = pd.DataFrame(view.summary["optimum"]["cooperation"]).T
    planner, nash = table["world_welfare_loss_pct"][["planner", "nash"]]
    rows = table.assign(goal=table.index.map({"planner": "For all", "nash": "For itself"}))
    there = ", there," if view.summary["optimum"]["place"] else ""
    for_all, for_itself = (counting_all(dict(table.loc[goal])) for goal in ("planner", "nash"))
    return Section(
        "What cooperation is worth",
        f"Against {who} acting for its own sake, acting for all means{there} "
        f"{difference(for_all, for_itself, view.currency)}. It takes the loss in total welfare "
        f"from {nash:.4f}% to {planner:.4f}%, which removes "
        f"{(nash - planner) / max(nash, 1e-12):z.1%} of it. Only this report's own goal is "
        "certified.",
        [_table(view, "The two goals", rows, {"goal": ("Acting", "")})],
    )


def _certificate(view: RunView) -> Section:
    evidence = view.summary["optimum"]["certificate"]
    table = view.named(view.tables["certificate"]).rename_axis("name").reset_index()
    columns = {
        "name": ("Place", ""),
        "largest_gain": ("Best deviation's gain", ".1e"),
        "first_order_gap": ("First-order gap", ".1e"),
        "starts_agreeing": (f"Starts that agree, of {table['starts'].max()}", "d"),
        "next_optimum_behind": ("Next optimum, behind by", ".1e"),
    }
    return Section(
        "No better deviation found",
        "With the others held fixed, each place searched again from several starts, and every "
        "optimum that it found was scored in the full model. The best would remove "
        f"{evidence['largest_gain']:.4%} of a place's loss ({view.names[evidence['place']]}); the "
        f"limit is {100 * evidence['tolerance']:g}%. That is evidence, and no proof of a global "
        "optimum.",
        [
            Table.of(
                "Each place's certificate",
                table.sort_values("name"),
                columns,
                "Figures are shares of the place's welfare loss. The first-order gap is the most "
                "that the loss could fall within the bounds, if it were linear.",
                folded=True,
            )
        ],
    )
