"""Policies compared, in the outcomes that every model's summary shares."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from epinomics.report.charts import bars, unit_of
from epinomics.report.page import Chart, Page, Table, View
from epinomics.support.wording import amount, instead_of

OUTCOME_COLUMNS = {
    "deaths": ("Deaths", ",.0f"),
    "all_deaths": ("All deaths", ",.0f"),
    "income_loss_pct": ("Income loss, %", ".2f"),
    "welfare_loss_pct": ("Welfare loss, %", ".2f"),
    "infections": ("Infections", ",.0f"),
    "peak_infected": ("Peak infected", ",.0f"),
}
_SAME_OUTPUT = 0.005  # % of a year's GDP: less would print as zero.


def what_is_lost(summary: Mapping[str, Any]) -> str:
    """What `gdp_loss` measures."""
    return str(summary.get("gdp_loss_of", "output"))


def gdp_columns(summary: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Headings that say what is lost, and in which money."""
    lost = f"{what_is_lost(summary).capitalize()} lost"
    return {
        "gdp_loss_pct": (f"{lost}, % of a year's GDP", ".2f"),
        "gdp_loss": (f"{lost}, in {summary.get('currency') or 'money'}", ",.0f"),
    }


GDP_COLUMNS = gdp_columns({})


def outcome_columns(present: Collection[str]) -> dict[str, tuple[str, str]]:
    """Headings and formats, in order. Lost output, where there is any, stands in for income."""
    columns = {"deaths": OUTCOME_COLUMNS["deaths"]} | GDP_COLUMNS | OUTCOME_COLUMNS
    if "all_deaths" in present:
        both = {"deaths": ("Reported deaths", ",.0f"), "all_deaths": columns["all_deaths"]}
        columns = both | columns | both
    if "gdp_loss_pct" in present:
        del columns["income_loss_pct"]
    return {name: style for name, style in columns.items() if name in present}


def display_names(places: pd.DataFrame) -> "pd.Series[str]":
    """Each place's name by its code, with the code added where two share a name."""
    names = places.set_index("place")["name"]
    return names.mask(names.duplicated(keep=False), names + " (" + names.index + ")")


def policy_order(summary: dict[str, Any]) -> list[str]:
    """The baseline first, so that it has the same colour in every report."""
    return sorted(summary["policies"], key=lambda name: name != summary["baseline"])


class PolicyView(View):
    """The view of a result that compares policies."""

    @property
    def settings(self) -> dict[str, Any]:
        """The scenario's keys."""
        return self.record["scenario"]

    @cached_property
    def policies(self) -> list[str]:
        """Their names, with the baseline first."""
        return policy_order(self.summary)

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The table `policies`, indexed by name in that order."""
        return self.tables["policies"].set_index("policy").loc[self.policies]


def by_policy(summary: dict[str, Any]) -> pd.DataFrame:
    """The summary's outcomes, with a row per policy in `policy_order`."""
    return pd.DataFrame(summary["policies"]).T.loc[policy_order(summary)].astype(float)


def with_descriptions(page: Page, view: View) -> Page:
    """The page, with each policy's `description` under its name in the opening table."""
    policies = view.record["scenario"].get("policies", {})
    notes = {name: policy.get("description", "") for name, policy in policies.items()}
    return replace(page, overview=replace(page.overview, notes=notes | dict(page.overview.notes)))


def overview(summary: dict[str, Any], caption: str, **formats: str) -> Table:
    """A row per policy, without the outcomes that the model lacks. `formats` are by outcome."""
    table = by_policy(summary).dropna(axis="columns", how="all")
    columns = {
        name: (gdp_columns(summary).get(name, (heading,))[0], formats.get(name, form))
        for name, (heading, form) in outcome_columns(table.columns).items()
    }
    if "gdp_loss" in columns:
        size, unit = unit_of(table["gdp_loss"].abs().max() / 10)
        table["gdp_loss"] /= size
        columns["gdp_loss"] = (f"In {summary.get('currency') or 'money'}{unit}", ",.1f")
    rows = table.rename_axis("policy").reset_index()
    return Table.of("Policies compared", rows, {"policy": ("Policy", ""), **columns}, caption)


def policy_charts(summary: dict[str, Any], income_caption: str) -> list[Chart]:
    """Deaths and lost output, side by side. Lost income, and its caption, if there is no output."""
    table = by_policy(summary).dropna(axis="columns", how="all")
    loss, title, caption = "income_loss_pct", "Income lost", income_caption
    if "gdp_loss_pct" in table:
        loss, title, caption = "gdp_loss_pct", "Output lost", "Over the whole timeline."
    axis = outcome_columns([loss])[loss][0]
    size, unit = unit_of(table["deaths"].max())
    return [
        Chart(
            "policy-deaths",
            "Lives lost",
            "All deaths from the epidemic.",
            lambda: bars(table["deaths"] / size, f"Deaths{unit}", coloured=True),
        ),
        Chart("policy-income", title, caption, lambda: bars(table[loss], axis, coloured=True)),
    ]


def output_lost(policy: Mapping[str, Any], currency: str | None = None) -> str:
    """ "4.1% of a year's GDP (3.5 trillion dollars)". The policy must have `gdp_loss_pct`."""
    share = f"{policy['gdp_loss_pct']:z.{1 if abs(policy['gdp_loss_pct']) >= 1 else 2}f}%"
    money = f" ({amount(policy['gdp_loss'])} {currency})" if _priced(policy, currency) else ""
    return f"{share} of a year's GDP{money}"


def cost_per_life(
    policy: Mapping[str, Any], baseline: Mapping[str, Any], currency: str | None = None
) -> str:
    """What each life costs under the one that saves lives; nothing, unless it also loses output."""
    if pd.isna(policy.get("gdp_loss_pct")) or pd.isna(baseline.get("gdp_loss_pct")):
        return ""
    saved, lost = (
        baseline["deaths"] - policy["deaths"],
        policy["gdp_loss_pct"] - baseline["gdp_loss_pct"],
    )
    if abs(saved) < 0.5 or abs(lost) < _SAME_OUTPUT or saved * lost < 0:
        return ""
    if _priced(policy, currency):
        each = (policy["gdp_loss"] - baseline["gdp_loss"]) / saved
        return f"{amount(each)} {currency} for each life saved"
    return f"1% of a year's GDP for every {amount(saved / lost)} lives saved"


def _priced(policy: Mapping[str, Any], currency: str | None) -> bool:
    return bool(currency) and not pd.isna(policy.get("gdp_loss"))


def difference(
    policy: Mapping[str, Any], baseline: Mapping[str, Any], currency: str | None = None
) -> str:
    """'3.1 million fewer deaths, and' what it does to output, or to income if there is none."""
    deaths = policy["deaths"] - baseline["deaths"]
    change = f"{amount(abs(deaths))} {'more' if deaths > 0 else 'fewer'}"
    lives = f"{change if abs(deaths) >= 0.5 else 'the same'} deaths"
    if pd.isna(policy.get("gdp_loss_pct")):
        losses = instead_of(policy["income_loss_pct"], baseline["income_loss_pct"])
        return f"{lives}, and an income loss of {losses}"
    lost = policy["gdp_loss_pct"] - baseline["gdp_loss_pct"]
    if abs(lost) < _SAME_OUTPUT:
        return f"{lives}, and the same output"
    gap = {"gdp_loss_pct": abs(lost)}
    if _priced(policy, currency):
        gap["gdp_loss"] = abs(policy["gdp_loss"] - baseline["gdp_loss"])
    text = (
        f"{lives}, and output {'lower' if lost > 0 else 'higher'} by {output_lost(gap, currency)}"
    )
    if not (price := cost_per_life(policy, baseline, currency)):
        return text
    return f"{text}: {'a cost of' if lost > 0 else 'the stricter policy costs'} {price}"


def best_policy(summary: dict[str, Any]) -> str:
    """A sentence on which policy loses the least welfare."""
    policies, baseline = summary["policies"], summary["baseline"]
    if len(policies) == 1:
        return (
            "Counting lives as well, the welfare loss is "
            f"{policies[baseline]['welfare_loss_pct']:.2f}%."
        )
    first, second, *_ = sorted(policy_order(summary), key=lambda p: policies[p]["welfare_loss_pct"])
    currency = summary.get("currency")
    preamble = f"Of the {len(policies)} policies compared,"
    if first == baseline:
        return (
            f"{preamble} none loses less welfare; the next best, '{second}', has "
            f"{difference(policies[second], policies[baseline], currency)}."
        )
    return (
        f"{preamble} '{first}' loses the least welfare, with "
        f"{difference(policies[first], policies[baseline], currency)}."
    )
