"""The report of `optimize`: what each place should have done, and how sure that is."""

from epinomics.models.world.report import advice, behaviour, curves, fit, robustness
from epinomics.models.world.report.view import LOSS_CAPTION, OptimumView
from epinomics.report.page import Page, View
from epinomics.support.wording import listing


def optimum_page(result: View) -> Page:
    """The answer, the trade-off or the equilibrium, each place, and what it all depends on."""
    view = OptimumView(result)
    sections = [
        advice.each_place(view),
        robustness.value_of_life(view),
        *robustness.effectiveness(view),
    ]
    if "frontier" in view.tables:
        sections.insert(0, advice.trade_off(view))
    if view.settings["optimize"]["per_place"]:
        sections.append(advice.cooperation(view))
    sections += [curves.over_time(view), *robustness.other_economies(view)]
    if "proof" in view.tables:
        sections.append(robustness.proof(view))
    title = {
        "planner": "The best containment for all places together",
        "nash": "The best containment for each place",
        "frontier": f"Lives against {advice.lost(view)}"
        + (f" in {view.chooser}" if view.chooser else ""),
    }
    return Page(
        title[view.best["goal"]],
        view.scope,
        f"{_recommendation(view)}{advice.total_lockdown(view, 'Trying to meet that takes')} "
        f"The optimum means, {view.effect(view.cases.iloc[0])}."
        f"{behaviour.hidden_saving(view, view.best['policy'])} "
        f"{robustness.dependence_on_life(view)}{_range(view)}",
        view.overview(f"All places together. {LOSS_CAPTION}"),
        [*sections, *behaviour.hidden_policy(view), *fit.sections(view)],
        [
            *view.cautions(fit.deaths_caution(view)),
            "The optimum is the best constant target for the reproduction number, chosen with "
            "hindsight and met from the first day as far as a total lockdown allows. Other kinds "
            "of policy could do better: see optimize.path. "
            f"Transmission stops after {view.end:%Y-%m-%d}, so a target "
            "above 1 pays only for the growth up to that day.",
        ],
    )


def _range(view: OptimumView) -> str:
    if len(view.effects) < 2:
        return ""
    ends = view.effects.iloc[[0, -1]]
    change = ends[view.all_deaths] - ends[f"baseline_{view.all_deaths}"]
    return behaviour.unsettled("the optimum", change)


def _recommendation(view: OptimumView) -> str:
    best = view.best
    if best["target"] is not None:
        who = (
            f"{view.chooser} does best"
            if view.chooser
            else "If all places share a target, it is best"
        )
        return f"{who} to hold the reproduction number at {best['target']:.2f}."
    targets, aside = view.advice["target_r"], ""
    if doubtful := [name for name in view.absorbed if name in targets][: len(targets) - 1]:
        targets, aside = targets.drop(doubtful), f", leaving aside {listing(doubtful, 3)}"
    why = "for its own sake" if best["goal"] == "nash" else "for the sake of all"
    if targets.min() == targets.max():
        return (
            f"Acting {why}, each place with an epidemic does best to hold its reproduction number "
            f"at {targets.min():.2f}{aside}."
        )
    return (
        f"Acting {why}, each place does best with a target for its reproduction number of between "
        f"{targets.min():.2f} ({targets.idxmin()}) and {targets.max():.2f} ({targets.idxmax()})"
        f"{aside}."
    )
