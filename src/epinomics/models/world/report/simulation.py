"""The report of a run: what each policy costs, and to whom."""

import pandas as pd

from epinomics.models.world.report import behaviour, comparisons, curves, fit
from epinomics.models.world.report.view import LOSS_CAPTION, RunView
from epinomics.report.charts import dots
from epinomics.report.maps import choropleth
from epinomics.report.outcomes import best_policy, outcome_columns, output_lost, policy_charts
from epinomics.report.page import Chart, Page, Section, Table, View
from epinomics.support.wording import amount


def simulation_page(result: View) -> Page:
    """The answer, then policies, curves, places, the fit, and the paper's comparisons."""
    view = RunView(result)
    income = "A share of all future real income, in present value."
    sections = [
        Section("Lives against income", "", [*policy_charts(view.counting_all, income)]),
        *behaviour.voluntary_and_mandated(view),
        curves.over_time(view),
        _by_place(view),
        *behaviour.hidden_policy(view),
        *fit.sections(view),
    ]
    if "effectiveness" in view.tables:
        sections.insert(1, behaviour.effectiveness(view))
    if "trade_fit" in view.tables:
        sections.append(comparisons.trade_fit(view))
    if "comparisons" in view.tables:
        sections.append(comparisons.role_of_trade(view))
        if (view.tables["comparisons"]["case"] == "income support").any():
            sections.append(comparisons.income_support(view))
    if "sensitivity" in view.tables:
        sections.append(comparisons.sensitivity(view))
    return Page(
        "What containment costs in lives and income",
        view.scope,
        _answer(view),
        view.overview(LOSS_CAPTION),
        sections,
        view.cautions(fit.deaths_caution(view)),
    )


def _answer(view: RunView) -> str:
    policies = view.summary["policies"]
    baseline = policies[view.baseline]
    lives = f"{amount(baseline[view.all_deaths])} lives"
    if view.undercounted:
        lives += f" ({amount(baseline['deaths'])} of them reported)"
    lost = f"{baseline['income_loss_pct']:.2f}% of all future income"
    if "gdp_loss_pct" in baseline:
        lost = output_lost(baseline, view.currency)
    others = view.policies[1:] or view.policies
    rival = min(others, key=lambda name: policies[name]["welfare_loss_pct"])
    return (
        f"Under the policy '{view.baseline}', the model puts the epidemic's cost at {lives} and "
        f"{lost}. {best_policy(view.counting_all)}"
        f"{behaviour.hidden_saving(view, rival)}{behaviour.range_of_effects(view, rival)}"
    )


def _by_place(view: RunView) -> Section:
    """The map, and Figure 3."""
    outcomes = view.outcomes
    losses = outcomes[["welfare_loss_pct", "income_loss_pct"]].set_axis(
        ["Welfare", "Income"], axis=1
    )
    toll = 1e5 * outcomes[view.all_deaths] / view.population
    axis, under = (
        f"{'All deaths' if view.undercounted else 'Deaths'} per 100,000 people",
        f"Under '{view.baseline}'.",
    )
    everything = view.named(view.tables["outcomes"]).rename_axis("name").reset_index()
    shown = outcome_columns(view.shown(everything.columns))
    columns = {"name": ("Place", ""), "policy": ("Policy", ""), **shown}
    blocks: list[Chart | Table] = [
        Chart("losses", "Welfare and income lost", under, lambda: dots(losses, "Loss, %")),
        Chart("deaths-by-place", "Deaths", under, lambda: dots(toll.to_frame("Deaths"), axis)),
        Table.of(
            "Every place under every policy",
            everything.sort_values("name", kind="stable"),
            columns,
            folded=True,
        ),
    ]
    if "boundaries" in view.tables:
        shaded = pd.DataFrame({"place": outcomes["place"], "label": toll.index, "value": toll})
        blocks.insert(
            0,
            Chart(
                "map",
                "Where people die",
                f"The model under '{view.baseline}'. Any grey places are not in it.",
                lambda: choropleth(view.tables["boundaries"], shaded, axis),
                wide=True,
            ),
        )
    welfare = losses["Welfare"]
    return Section(
        "Who bears the cost",
        f"Under '{view.baseline}' the welfare loss runs from {welfare.min():.2f}% "
        f"({welfare.idxmin()}) to {welfare.max():.2f}% ({welfare.idxmax()}).",
        blocks,
    )
