"""What an optimum depends on, and the evidence that it is one."""

import pandas as pd

from epinomics.models.world.report.advice import TARGET
from epinomics.models.world.report.view import OptimumView
from epinomics.report.charts import bars, curve, heat_rows, inline
from epinomics.report.outcomes import outcome_columns
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import amount, count


def _outcomes(view: OptimumView) -> dict[str, tuple[str, str]]:
    shown = outcome_columns(view.shown(view.cases.columns) & {"deaths", "all_deaths", view.loss})
    return shown | {"scenario": ("Scenario file", "")}


def _target_columns(view: OptimumView) -> dict[str, tuple[str, str]]:
    if view.best["target"] is not None:
        return {"mean_target": ("Best target", ".3f")}
    return {
        "mean_target": ("Mean target", ".3f"),
        "weighted_target": ("Weighted by population", ".3f"),
    }


def _how_checked(view: OptimumView) -> str:
    if view.best["proof"] is None:
        return ""
    return (
        "Apart from the benchmark, these were checked with the full model only near each place's "
        "local optima. To prove one, optimize its scenario file."
    )


def dependence_on_life(view: OptimumView) -> str:
    """One sentence: the value of a life, and where other values lead."""
    others = view.lives.drop(view.cases.index[0])
    lead = f"This values a life at {view.life}"
    if others.empty:
        return f"{lead}."
    what = "the target"
    if view.best["target"] is None:
        lead, what = f"{lead} and makes the mean target {view.best['mean_target']:.2f}", "that"
    ends = others.iloc[sorted({0, len(others) - 1})]
    moves = zip(ends["value_of_life"], ends["mean_target"], strict=True)
    others_give = " and ".join(f"{t:.2f} at {amount(v)}" for v, t in moves)
    return f"{lead}; {what} would be {others_give}."


def value_of_life(view: OptimumView) -> Section:
    """The optimum again at each other value of a life."""
    lives = view.lives.assign(life=view.lives["value_of_life"].map(amount))
    columns = {"life": ("Value of a life", ""), **_target_columns(view), **_outcomes(view)}
    blocks: list[Chart | Table] = [
        Table.of("The optimum at each value", lives, columns, _how_checked(view))
    ]
    if len(lives) > 1:
        axis = f"Value of a life, millions of {view.summary['value_of_life']['currency']}"
        points = pd.DataFrame(
            {
                "x": lives["value_of_life"] / 1e6,
                "y": lives["mean_target"],
                "chosen": lives.index == view.cases.index[0],
            }
        )
        single = view.best["target"] is not None

        def by_place() -> Drawing:
            targets = pd.DataFrame(
                {
                    f"{value / 1e6:.3g}": view.targets(str(case))
                    for case, value in lives["value_of_life"].items()
                }
            )
            return heat_rows(targets, axis, "Best target")

        blocks.insert(
            0,
            Chart(
                "value-of-life",
                "The best target" if single else "The mean of the best targets",
                "The dot is this scenario's value of a life. Lower is stricter.",
                lambda: curve(inline(points), f"{axis} (log scale)", TARGET, log=True),
                wide=single,
            ),
        )
        if not single:
            blocks.insert(
                1,
                Chart(
                    "value-of-life-by-place",
                    "Each place's best target",
                    "Darker is stricter.",
                    by_place,
                ),
            )
    return Section(
        "How much depends on the value of a life",
        "No data in the model say what a life is worth: it is a choice. The more it is worth, the "
        "more income should be given up to save one.",
        blocks,
    )


def effectiveness(view: OptimumView) -> list[Section]:
    """The optimum again at each other effectiveness, if there are any."""
    if len(view.effects) < 2:
        return []
    columns = {
        "effectiveness": ("Effectiveness", ".0%"),
        **_target_columns(view),
        **_outcomes(view),
    }
    return [
        Section(
            "How much depends on what containment achieves",
            "Effectiveness is the share of transmission that full stringency removes. The waves "
            "were fitted again at each value, and the search repeated.",
            [Table.of("The optimum at each value", view.effects, columns, _how_checked(view))],
        )
    ]


def other_economies(view: OptimumView) -> list[Section]:
    """Table 1 and Figure 8, if any other economy was compared."""
    if len(view.economies) < 2:
        return []
    table = view.economies.assign(case=view.economies.index.str.capitalize())
    columns = {"case": ("Economy", ""), **_target_columns(view), **_outcomes(view)}
    blocks: list[Chart | Table] = [
        Table.of("The optimum in each", table, columns, _how_checked(view))
    ]
    text = "The search was repeated in other economies, with the same epidemic."
    if "autarky" in table.index and view.best["target"] is None:
        change = (view.targets("autarky") - view.targets(table.index[0])).sort_values(
            ascending=False
        )
        stricter = f"{int((change > 0).sum())} of {count(len(change), 'place')}"
        text += f" Trade makes the best target stricter in {stricter}."
        blocks.append(
            Chart(
                "autarky-targets",
                "The best target without trade, less that with it",
                "Above zero, a place that trades should be stricter.",
                lambda: bars(change, "Change in the target", good_if_positive=True),
                wide=True,
            )
        )
    return [Section("How much depends on the economy", text, blocks)]


def proof(view: OptimumView) -> Section:
    """Every deviation that was tried."""
    evidence, bounds = view.best["proof"], view.settings["optimize"]["bounds"]
    table = view.named(view.tables["proof"]).rename_axis("name").reset_index()
    nash = view.best["goal"] == "nash"
    whose = "its own" if nash else "total"

    def deviations() -> Drawing:
        tried = view.named(view.tables["deviations"])
        chosen = tried["target_r"].to_numpy() == view.advice["target_r"][tried.index].to_numpy()
        points = pd.DataFrame(
            {"place": tried.index, "x": tried["target_r"], "y": tried["gain_pct"], "chosen": chosen}
        )
        order = view.population.sort_values(ascending=False).index.tolist()
        return curve(
            inline(points), TARGET, "Welfare gained, points", reference=0, choose=("place", order)
        )

    columns = {
        "name": ("Place", ""),
        "target_r": ("Target", ".4f"),
        "best_deviation": ("Best deviation", ".4f"),
        "largest_gain": ("Its gain, share of the loss", ".6f"),
        "targets_checked": ("Targets checked", "d"),
    }
    return Section(
        "Proof that no place would deviate" if nash else "Proof that no single change would help",
        f"With the others held fixed, the full model was solved for at least "
        f"{evidence['targets_checked']} targets per place, from {bounds[0]:g} to {bounds[1]:g} and "
        f"refined around each local optimum. The most that any place could add to {whose} welfare "
        f"is {evidence['largest_gain']:.4%} of its own loss ({view.names[evidence['place']]}); "
        f"the limit is {100 * evidence['tolerance']:g}%.",
        [
            Chart(
                "deviations",
                "What a place gains by deviating",
                "The dot is its target.",
                deviations,
                wide=True,
            ),
            Table.of(
                "Each place's best deviation", table.sort_values("name"), columns, folded=True
            ),
        ],
    )
