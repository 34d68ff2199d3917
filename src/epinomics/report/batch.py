"""What the reports of sweeps and of draws share: names, formats and failures."""

from typing import Any

import pandas as pd

from epinomics.report.outcomes import GDP_COLUMNS, OUTCOME_COLUMNS, gdp_columns, outcome_columns
from epinomics.report.page import Section, Table, View
from epinomics.support.wording import count

_MOST_FAILURES = 200
_ESTIMATES = {
    "reproduction_number": ("Latest reproduction number", ".2f"),
    "threshold": ("Threshold, daily cases per 100,000", ".2f"),
    "r_squared": ("R-squared", ".3f"),
}
# Where a model has these, they stand in for its losses of income and welfare.
IN_GDP = {
    "deaths": OUTCOME_COLUMNS["deaths"],
    "total_cost_pct": ("Total cost, % of a year's GDP", ".2f"),
    "gdp_loss_pct": GDP_COLUMNS["gdp_loss_pct"],
    "peak_patients": ("Peak in hospital", ",.0f"),
    "gdp_loss": GDP_COLUMNS["gdp_loss"],
}
# They describe a regression, and are not its findings.
_DESCRIPTIONS = ("observations", "lag_days", "infections_per_case")
CALIBRATION = {
    "refitted": "Fitted again at each value",
    "kept": "Kept, though it would change",
    "unaffected": "Kept: the setting acts after it",
}


def style_of(outcome: str, summary: dict[str, Any]) -> tuple[str, str]:
    """A heading and a format. Anything unknown is a regression's coefficient."""
    return (OUTCOME_COLUMNS | IN_GDP | gdp_columns(summary) | _ESTIMATES).get(
        outcome, (f"Coefficient of {outcome}", ".3f")
    )


def subject_of(outcome: str, summary: dict[str, Any]) -> str:
    """Its heading in a sentence. A covariate's name keeps its case."""
    heading = style_of(outcome, summary)[0]
    heading = heading.partition(", ")[0] if outcome in _ESTIMATES else heading
    return f"the {heading[0].lower()}{heading[1:]}"


def findings(outcomes: list[str]) -> list[str]:
    """The outcomes to show, in the order of every other report."""
    if "total_cost_pct" in outcomes:
        return [name for name in IN_GDP if name in outcomes]
    if "deaths" in outcomes:
        # Money says again what the share of GDP does, so it yields the first places to welfare.
        return sorted(outcome_columns(outcomes), key=lambda name: name == "gdp_loss")
    return [name for name in outcomes if name not in _DESCRIPTIONS]


def series_of(table: pd.DataFrame, labels: list[str]) -> "pd.Series[str]":
    """Each row's policy, place or regression."""
    if "column" in labels:
        return table["panel"] + ", column " + table["column"].astype(str)
    return table[labels[0]]


def noun_of(labels: list[str]) -> str:
    """What a series is."""
    return "regression" if "column" in labels else labels[0]


def shown(value: Any) -> str:
    """A setting's value, as short as it can be."""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return value if isinstance(value, str) else f"{value:,.10g}"


def failures(view: View, total: int, noun: str) -> tuple[list[str], list[Section]]:
    """A caution and a section, if any trial failed."""
    if (table := view.tables["failures"]).empty:
        return [], []
    caution = (
        f"{len(table):,} of {count(total, noun)} failed, and every figure here leaves them out. "
        "Failures are seldom random: they tend to be the extreme cases."
    )
    first = table.head(_MOST_FAILURES)
    rows = [
        [f"{cell:.4g}" if isinstance(cell, float) else shown(cell) for cell in row]
        for row in first.itertuples(index=False)
    ]
    listed = Table(
        "Why each failed", list(table.columns), rows, "All are in failures.csv.", len(rows) > 8
    )
    return [caution], [Section("What failed", caution, [listed])]
