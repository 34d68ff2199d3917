"""What several sections of the report need from a result."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from epinomics.report.maps import features_with, shaded
from epinomics.report.outcomes import display_names, policy_order
from epinomics.report.page import Chart, Drawing, View
from epinomics.support.wording import listing

EVERYWHERE = "All regions"


@dataclass(frozen=True)
class RegionsView:
    """A result, without the places that are outside."""

    result: View

    @property
    def settings(self) -> dict[str, Any]:
        """The keys of the scenario that was run."""
        return dict(self.result.record["scenario"])

    @property
    def estimated(self) -> bool:
        """Whether trade was not observed."""
        return bool(self.result.summary["trade"] == "estimated")

    @property
    def trade_label(self) -> str:
        """The words that follow the title of anything that shows flows."""
        return " (estimated trade)" if self.estimated else ""

    @cached_property
    def policies(self) -> list[str]:
        """The policies' names, with the baseline first."""
        return policy_order(self.result.summary)

    @cached_property
    def parts(self) -> dict[str, list[str]]:
        """The parts of each policy that has any."""
        choices, parts = self.result.summary.get("choices", self.policies), defaultdict(list)
        for name in (name for name in self.policies if name not in choices):
            parts[self.settings["policies"][name]["part_of"]].append(name)
        return dict(parts)

    @cached_property
    def choices(self) -> list[str]:
        """The baseline, the policies that have parts, and then the others that are not parts."""
        names = dict.fromkeys([self.policies[0], *self.parts, *self.policies])
        return [name for name in names if not any(name in own for own in self.parts.values())]

    @property
    def summary_of_choices(self) -> dict[str, Any]:
        """The summary, with only those policies."""
        summary = self.result.summary
        return summary | {"policies": {name: summary["policies"][name] for name in self.choices}}

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        """The days of the timeline."""
        return pd.DatetimeIndex(self.result.tables["fit"]["date"].unique())

    @cached_property
    def names(self) -> "pd.Series[str]":
        """The name of every place, by its code."""
        return display_names(self.result.tables["places"])

    @cached_property
    def places(self) -> pd.DataFrame:
        """The rows of `places` that count in totals, indexed by code."""
        table = self.result.tables["places"].set_index("place").assign(name=self.names)
        return table[~table["outside"]]

    @property
    def outside_note(self) -> str:
        """Which places the totals leave out."""
        left_out = self.names.drop(self.places.index)
        return f"Totals leave out {listing(left_out)}." if len(left_out) else ""

    def outcome(self, column: str) -> pd.DataFrame:
        """One column of `outcomes`, with a row per place and a column per policy."""
        wide = self.result.tables["outcomes"].pivot(index="place", columns="policy", values=column)
        return wide.loc[self.places.index, self.policies]

    def _of_infections(self, column: str) -> float:
        shares, weights = (self.outcome(c)[self.policies[0]] for c in (column, "infections"))
        return float(np.average(shares.fillna(0), weights=weights + 1e-300))

    @property
    def imported_pct(self) -> float:
        """The percentage of the baseline's infections that come from other regions."""
        return self._of_infections("from_other_regions_pct")

    @property
    def at_work_pct(self) -> float:
        """The percentage of the baseline's infections that are caught at work."""
        return self._of_infections("at_work_pct")

    def by_area(self, table: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
        """Sums for all regions together, and then for each of the largest groups, by `region`."""
        table = table.assign(region=table["place"].map(self.places["group"])).dropna(
            subset="region"
        )
        parts = [table.assign(region=EVERYWHERE), table[table["region"].isin(self.areas[1:])]]
        return (
            pd.concat(parts).groupby(["region", *keys], as_index=False, sort=False)[columns].sum()
        )

    @cached_property
    def areas(self) -> list[str]:
        """The names that a reader can choose from: all regions, then the largest groups."""
        sizes = self.places.groupby("group")["population"].sum().nlargest(12)
        groups = sorted(set(sizes.index) - {EVERYWHERE}) if len(sizes) > 1 else []
        return [EVERYWHERE, *groups]

    @cached_property
    def mapped(self) -> pd.DataFrame:
        """Everything that is drawn on a map, with a column for each."""
        places, base = self.places, self.policies[0]
        columns = {
            f"deaths {name}": deaths for name, deaths in self.outcome("deaths_per_100k").items()
        }
        mean = places["income"].sum() / places["population"].sum()
        shares = ("at_work_pct", "from_other_regions_pct", "income_loss_pct")
        return pd.DataFrame(columns | {name: self.outcome(name)[base] for name in shares}).assign(
            observed=1e5 * places["observed_deaths"] / places["population"],
            on_site=100 * places["on_site_share"],
            employed=100 * places.get("employment", np.nan) / places["population"],
            density=100 * (places["population"] / places["area_km2"]).rank(pct=True),
            spending=100 * places["income"] / places["population"] / mean,
        )

    @cached_property
    def _features(self) -> tuple[alt.InlineData, dict[str, Any]]:
        return features_with(self.result.tables["boundaries"], self.names, self.mapped)

    def maps(
        self, name: str, title: str, column: str, legend: str, log_up_to: float | None = None
    ) -> list[Chart]:
        """One map, or none if there are no boundaries."""

        def draw() -> Drawing:
            return shaded(*self._features, list(self.mapped).index(column), legend, log_up_to)

        return [Chart(name, title, "", draw)] if "boundaries" in self.result.tables else []
