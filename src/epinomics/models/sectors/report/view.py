"""What the sections of a `sectors` report share."""

from functools import cached_property
from typing import Any

import pandas as pd

from epinomics.report.outcomes import PolicyView, display_names


class SectorsView(PolicyView):
    """A result's view, with the parts that several sections read."""

    @cached_property
    def weeks(self) -> pd.DatetimeIndex:
        """The first day of each week."""
        return pd.DatetimeIndex(self.tables["weekly"]["date"].unique())

    @cached_property
    def names(self) -> "pd.Series[str]":
        """The industries' names, by code."""
        return display_names(self.tables["industries"].rename(columns={"industry": "place"}))

    def end_of_week(self, weeks: int) -> str:
        """The last day of so many weeks, in words."""
        day = self.weeks[0] + pd.Timedelta(days=7 * weeks - 1)
        return f"{day.day} {day:%B %Y}"

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The table `policies` by name, baseline first. An older result gains `gdp_loss_pct`."""
        table = self.tables["policies"].set_index("policy").loc[self.policies]
        in_a_year = table["income_loss_pct"] * len(self.weeks) * 7 / 365.25
        return table.assign(gdp_loss_pct=table.get("gdp_loss_pct", in_a_year))

    def row(self, policy: str) -> dict[Any, Any]:
        """One policy's `outcomes`."""
        return self.outcomes.loc[policy].to_dict()

    @cached_property
    def leading(self) -> list[str]:
        """The baseline, and the policies that share its topic or have none. If none do, all."""
        topics = self.outcomes["topic"]
        names = topics.index[topics.isin([topics.iloc[0], ""])].tolist()
        return names if len(names) > 1 else self.policies

    @property
    def currency(self) -> str | None:
        """The name of the money in `gdp_loss`."""
        return self.summary.get("currency")

    @property
    def fitted_deaths(self) -> pd.DataFrame:
        """The weeks of the table `deaths` to which fatality was fitted."""
        table = self.tables.get("deaths", pd.DataFrame({"use": []}))
        return table[table["use"] == "fitted"]

    @property
    def demand_is_fitted(self) -> bool:
        """Whether the refit was asked for, and had a record of GDP."""
        recorded = self.tables["quarters"]["observed_change_pct"].notna().any()
        return bool(self.settings["economy"]["refit_demand"] and recorded)

    @property
    def has_demand_shocks(self) -> bool:
        """Whether final demand moves under the baseline."""
        policies, name = self.settings["policies"], self.policies[0]
        while name and not policies[name]["demand"]:
            name = policies[name].get("based_on")
        return bool(name) or self.demand_is_fitted

    @property
    def ranged(self) -> bool:
        """Whether several calibrations fit."""
        return len(self.tables["calibrations"]) > 1

    @property
    def range_note(self) -> str:
        """A sentence that says what a range is."""
        fits = len(self.tables["calibrations"])
        return f"Ranges span the {fits} calibrations that total cases cannot tell apart."
