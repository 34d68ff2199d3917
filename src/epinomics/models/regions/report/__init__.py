"""The report of the `regions` model."""

from typing import Any

from epinomics.models.regions.report import evidence, links, policies
from epinomics.models.regions.report.view import RegionsView
from epinomics.report.outcomes import difference, output_lost, overview
from epinomics.report.page import Page, View
from epinomics.support.wording import amount, count


def page(result: View) -> Page:
    """The answer, then policies, contagion, the economy, and the model against the data."""
    view = RegionsView(result)
    first, last = view.days[0], view.days[-1]
    trade = ", with estimated trade between them" if view.estimated else ""
    caption = (
        f"Losses are of real income over the whole period, against no epidemic. {view.outside_note}"
    )
    sections = [
        *policies.decomposition(view),
        *policies.compared(view),
        policies.by_region(view),
        *policies.leaders(view),
        links.contagion(view),
        links.economy(view),
        evidence.fit(view),
        *evidence.gdp(view),
        *evidence.regressions(view),
    ]
    return Page(
        "How many lives did policy save?",
        f"{result.label}{count(len(view.places), 'region')} from {first.day} {first:%B %Y} to "
        f"{last.day} {last:%B %Y}{trade}. The "
        "model of P\u00e9rez-Sebasti\u00e1n and Serrano-Quintero (2025).",
        _answer(view),
        overview(view.summary_of_choices, caption.strip()),
        sections,
        _cautions(view),
    )


def _answer(view: RegionsView) -> str:
    summary, base = view.result.summary, view.policies[0]
    deaths = {name: summary["policies"][name]["deaths"] for name in view.choices}
    outcomes, currency = summary["policies"], summary.get("currency")
    loss = f"{view.imported_pct:.1f}% of infections come from other regions"
    if "gdp_loss_pct" in outcomes[base]:
        loss = f"lost output to {output_lost(outcomes[base], currency)}"
    baseline = f"Under '{base}', deaths come to {amount(deaths[base])}, and {loss}."
    if whole := next((name for name in view.parts if name != base), None):
        text = f"{baseline} '{whole}' has {difference(outcomes[whole], outcomes[base], currency)}."
        if any(entry["hold"] for entry in view.settings["policies"][whole]["transmission"]):
            text += " That counts people's own caution as policy, and nothing after the timeline."
        return text
    extremes = dict.fromkeys(
        (max(deaths, key=deaths.__getitem__), min(deaths, key=deaths.__getitem__))
    )
    changes = [
        f"{amount(abs(extra))} {'more' if extra > 0 else 'fewer'} under '{name}'"
        for name in extremes
        if abs(extra := deaths[name] - deaths[base]) >= 0.5
    ]
    return f"{baseline} There would be {', and '.join(changes)}." if changes else baseline


def _cautions(view: RegionsView) -> list[str]:
    settings = view.settings
    cautions = [
        "This is a fit, not a forecast: transmission is recovered from the very deaths that the "
        "model is shown against.",
        "A rate of transmission falls through people's own caution as well as through policy, and "
        "the model cannot part the two. A policy that holds it at its first level removes both, "
        "and rests on the noisiest days of the record.",
        "Restrictions act on jobs, spending and trade. Their effect on social life is already in "
        "the recovered rates. So lifting them alone would seem to cost no lives, and changing the "
        "rates alone to cost no output: only a policy that does both has a price for a life.",
    ]
    if (rules := settings["restrictions"])["sectors"]:
        cautions.append(_closures(rules, view.result.summary))
    if view.estimated:
        cautions.append(
            "Trade between regions is estimated from national totals and distance, not observed. "
            "Who infected whom, and every effect of one region on another, rest on that estimate."
        )
    if (days := settings["disease"]["immunity_days"]) < 30:
        cautions.append(
            f"Immunity lasts {days:.0f} days. That barely changes the fit, but multiplies the "
            "deaths of an unchecked epidemic."
        )
    return cautions


def _closures(rules: dict[str, Any], summary: dict[str, Any]) -> str:
    share, factor = summary.get("closed_share", rules["closed_share"]), rules["trade_cost_factor"]
    text = (
        f"An internal restriction stops {share:.0%} of the jobs in its sectors and of spending on "
        "them (restrictions.closed_share), and multiplies the cost of their trade with other "
        f"regions by {amount(factor) if factor >= 100 else f'{factor:g}'}."
    )
    if "gdp" in summary:
        return f"{text} The share was fitted to GDP. {evidence.held_out(summary['gdp'])}"
    text += " The share was not fitted to GDP here, so lost output rests on that assumption."
    return text + " No real lockdown closed so much." * (share == 1)
