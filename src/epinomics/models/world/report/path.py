"""The report of a best path: what each place should have done week by week, with hindsight."""

import pandas as pd

from epinomics.models.world.report import behaviour, curves, fit
from epinomics.models.world.report.view import LOSS_CAPTION, RunView
from epinomics.report.charts import inline, lines, small_multiples
from epinomics.report.outcomes import outcome_columns
from epinomics.report.page import Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count

_KEPT_TO = {
    "targets": "The path, as targets for R",
    "levels": "The path, as fixed levels",
    "constant": "The constant targets",
}
_MOST_PANELS = 60


def path_page(result: View) -> Page:
    """The answer, the paths, what they are worth and rest on, and the certificate."""
    view = RunView(result)
    best, cases = view.summary["optimum"], view.tables["path_cases"]
    who = view.names[best["place"]] if best["place"] else "each place"
    why = "for its own sake" if best["goal"] == "nash" else "for the sake of all"
    return Page(
        f"The best path of containment for {who}",
        view.scope,
        f"With hindsight, and {who} acting {why}, the best path means, "
        f"{view.effect(cases.iloc[0])}.{behaviour.hidden_saving(view, best['policy'])} It removes "
        f"{best['gain_over_constant_pct']:z.1f}% of the welfare loss that the best constant "
        f"targets leave{_at_the_limit(view)}.{_range(view)}",
        view.overview(f"All places together. {LOSS_CAPTION}"),
        [
            _paths(view),
            *_cases(view),
            _higher_r0(view),
            _cooperation(view),
            curves.over_time(view),
            *behaviour.voluntary_and_mandated(view),
            _certificate(view),
            *behaviour.hidden_policy(view),
            *fit.sections(view),
        ],
        [
            "The path has hindsight. It foresees every fitted wave, variant and vaccine, as no "
            "government could, so its gain is a ceiling and not a plan.",
            *view.cautions(fit.deaths_caution(view)),
        ],
    )


def _columns(view: RunView, table: pd.DataFrame) -> dict[str, tuple[str, str]]:
    shown = outcome_columns(view.shown(table.columns) - {"gdp_loss"})
    return shown | {"welfare_loss_pct": ("Welfare loss, %", ".4f")}


def _at_the_limit(view: RunView) -> str:
    share = view.locked_down[view.summary["optimum"]["policy"]]
    if share < 0.1:
        return ""
    return f", and is total lockdown on {share:.0%} of people's days, at an extrapolated cost"


def _range(view: RunView) -> str:
    cases = view.tables["path_cases"]
    effects = cases[(cases.index == 0) | cases["case"].str.startswith("effectiveness")]
    if len(effects) < 2:
        return ""
    ends = effects.sort_values("effectiveness").iloc[[0, -1]]
    return behaviour.unsettled("the best path", ends["all_deaths"] - ends["baseline_all_deaths"])


def _paths(view: RunView) -> Section:
    best, options = view.summary["optimum"], view.settings["optimize"]
    labels = {"level": "Best path", "baseline": f"'{view.baseline}'", "constant": "Constant target"}
    table, series = view.named(view.tables["path"]), list(labels.values())
    long = (
        table.assign(place=table.index)
        .rename(columns=labels)
        .melt(["place", "date"], series, "series")
        .round({"value": 2})
    )
    order = view.population[table.index.unique()].sort_values(ascending=False).index.tolist()

    def chosen() -> Drawing:
        choose, axis = ("place", order), "Stringency, 0 to 1"
        return lines(inline(long), "value", axis, "series", series, choose=choose, steps=True)

    def panels() -> Drawing:
        shown = long[long["place"].isin(order[:_MOST_PANELS])].rename(columns={"place": "panel"})
        return small_multiples(shown, "Stringency", series)

    caption = f"Means over steps of {count(options['step_days'], 'day')}, from onset."
    blocks: list[Chart | Table] = [Chart("path", "One place's path", caption, chosen, True)]
    if len(order) > 1:
        most = f" The {_MOST_PANELS} largest places." if len(order) > _MOST_PANELS else ""
        blocks.append(Chart("paths", "Every place's path", caption + most, panels, True))
    return Section(
        "What each place should have done",
        "The search charges a path for changing policy, and for ending with more illness than the "
        f"constant target. The path removes {best['gain_over_constant_pct']:z.1f}% of the constant "
        f"targets' loss; without those penalties, {best['gain_without_penalties_pct']:z.1f}%. "
        "Neither figure counts the penalties themselves.",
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
    return [
        Section(
            "What the path depends on",
            "The search was repeated from the benchmark's path, to the nearest local optimum. To "
            "certify a case, set it in the scenario and optimize again.",
            [Table.of("The best path in each case", table, columns | _columns(view, table))],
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
        [Table.of("Each policy at both values", rows, columns | _columns(view, table))],
    )


def _cooperation(view: RunView) -> Section:
    table = pd.DataFrame(view.summary["optimum"]["cooperation"]).T
    planner, nash = table["world_welfare_loss_pct"][["planner", "nash"]]
    rows = table.assign(goal=table.index.map({"planner": "For all", "nash": "For itself"}))
    return Section(
        "What cooperation is worth",
        f"Paths chosen for each place's own sake lose {nash:.4f}% of total welfare, and paths "
        f"chosen for the sake of all {planner:.4f}%. So cooperation removes "
        f"{(nash - planner) / max(nash, 1e-12):z.1%} of the loss. Only this report's own goal is "
        "certified.",
        [Table.of("The two goals", rows, {"goal": ("Acting", "")} | _columns(view, table))],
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
