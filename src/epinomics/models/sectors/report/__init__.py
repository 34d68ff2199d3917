"""The report of the `sectors` model."""

from epinomics.models.sectors.report import answer, evidence, industries, optimum, policies
from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.page import Page, View
from epinomics.support.wording import count


def page(result: View) -> Page:
    """The answer, then policies, industries, and the model against what was observed."""
    view = SectorsView(result.summary, result.tables, result.record)
    first, last = view.weeks[0], view.weeks[-1]
    optimized = "optimum" in view.summary
    sections = [
        *(optimum.sections(view) if optimized else []),
        policies.compared(view),
        *policies.by_topic(view),
        *policies.spread(view),
        industries.constraints(view),
        industries.lockdown(view),
        evidence.cases(view),
        *evidence.deaths(view),
        evidence.gdp(view),
        evidence.transmission(view),
    ]
    return Page(
        "Which industries can reopen?",
        f"{view.label}{count(len(view.names), 'industry', 'industries')} over "
        f"{count(len(view.weeks), 'week')}, from {first:%B %Y} to {last:%B %Y}. The model of "
        "Burzy\u0144ski et al. (2021).",
        optimum.answer(view) if optimized else answer.answer(view),
        policies.overview(view),
        sections,
        answer.cautions(view),
    )
