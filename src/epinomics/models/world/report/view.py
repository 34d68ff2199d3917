"""What several parts of the report need to know about a `world` result."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epinomics.report.outcomes import difference, display_names, overview, policy_order
from epinomics.report.page import Table, View
from epinomics.support.wording import amount, count, listing

LOSS_CAPTION = (
    "Output is lost over the timeline. A loss of welfare or income is a share of its present value "
    "for all time, averaged over places by population. Infections include reinfections."
)


def counting_all(outcomes: Mapping[Any, Any]) -> dict[str, Any]:
    """The outcomes, with all deaths in place of those reported."""
    return {**outcomes, "deaths": outcomes.get("all_deaths", outcomes["deaths"])}


class RunView:
    """A result's tables, with places under their names."""

    def __init__(self, view: View) -> None:
        self.result, self.summary = view, view.summary
        self.tables, self.settings = view.tables, view.record["scenario"]
        self.baseline: str = view.summary["baseline"]
        self.policies = policy_order(view.summary)
        self.names = display_names(view.tables["places"])
        self.places = view.tables["places"].set_axis(pd.Index(self.names.tolist()))
        self.population = self.places["population"]
        self.start, self.end = (
            pd.Timestamp(self.settings["timeline"][k]) for k in ("start", "end")
        )
        # Results that were saved earlier lack some keys and columns.
        self.currency: str = self.settings["economy"]["currency"]
        self.reacts = bool(self.settings.get("caution", {}).get("contacts"))
        self.undercounted = bool(np.any(self.places.get("undercount", 1) > 1))
        self.all_deaths = "all_deaths" if self.undercounted else "deaths"
        self.loss = "gdp_loss_pct" if "causes" in self.tables else "income_loss_pct"
        self.effectiveness: float = self.summary.get(
            "effectiveness", self.settings["containment"]["effectiveness"]
        )

    def shown(self, outcomes: Iterable[str]) -> set[str]:
        """All deaths are worth showing only if some go unreported."""
        return {name for name in outcomes if name != "all_deaths" or self.undercounted}

    def overview(self, caption: str) -> Table:
        """The opening table."""
        policies = self.summary["policies"].items()
        kept = {name: {key: row[key] for key in self.shown(row)} for name, row in policies}
        return overview(self.summary | {"policies": kept}, caption)

    @cached_property
    def counting_all(self) -> dict[str, Any]:
        """The summary, with all deaths in place of those reported."""
        policies = self.summary["policies"].items()
        return self.summary | {"policies": {name: counting_all(row) for name, row in policies}}

    def effect(self, case: "pd.Series[Any]") -> str:
        """What a row of `optima` changes from the baseline, in words."""
        before = case.filter(like="baseline_").rename(lambda key: key.removeprefix("baseline_"))
        change = difference(counting_all(dict(case)), counting_all(dict(before)), self.currency)
        return f"against '{self.baseline}', {change}"

    def effect_label(self, share: float) -> str:
        """'35% (weak)', against the scenario's own effectiveness."""
        word = "weak" if share < self.effectiveness else "strong"
        others = self.settings["containment"]["other_effectiveness"] or [share]
        if not min(others) <= self.effectiveness <= max(others):
            word += "er"  # A fit of 85% does not make 81% weak.
        return f"{share:.0%} ({'central' if np.isclose(share, self.effectiveness) else word})"

    @cached_property
    def absorbed(self) -> list[str]:
        """Places where the fit leaves containment little to do."""
        if "at_shared_r0" in self.tables:
            return self.places.index[self.places["hides_policy"]].tolist()
        r0 = self.tables["fit"].groupby("place")["r0"]
        return self.names[(r0.nunique() > 1) & (r0.mean() < 1)].tolist()

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table, indexed by the places' names."""
        return table.set_axis(pd.Index(table["place"].map(self.names).tolist()))

    def rows(self, table: str, column: str, value: str) -> pd.DataFrame:
        """The rows of one policy or case, by name."""
        return self.named(self.tables[table][self.tables[table][column] == value])

    def mean(self, values: "pd.Series[float]") -> float:
        """The mean of values by place, weighted by population."""
        return float(np.average(values, weights=self.population[values.index]))

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """Each place under the baseline policy."""
        return self.rows("outcomes", "policy", self.baseline)

    @cached_property
    def scope(self) -> str:
        """What was simulated."""
        sectors = self.tables["sectors"]["sector"].nunique()
        return (
            f"{self.result.label}"
            f"{count(len(self.places), 'place')} and {count(sectors, 'sector')}, "
            f"{self.start.day} {self.start:%B %Y} to {self.end.day} {self.end:%B %Y}. "
            f"The model of Hsu, Lin and Yang (2023){', extended' if self.extended else ''}."
        )

    @cached_property
    def extended(self) -> bool:
        """Whether anything is on that the paper does not have."""
        disease, containment = self.settings["disease"], self.settings["containment"]
        added = disease["waves"] or disease["vaccination"] or disease["contagion"] > 0
        added = added or "shared_terms" in self.tables
        return bool(added or (containment["effectiveness"], containment["pass_through"]) != (1, 1))

    @cached_property
    def life(self) -> str:
        """'2.8 million US dollars in United States'."""
        life = self.summary["value_of_life"]
        return f"{amount(life['value'])} {life['currency']} ({self.names[life['place']]})"

    def cautions(self, about_deaths: list[str]) -> list[str]:
        """What a reader must know before quoting a number."""
        return [
            self._effectiveness_caution(),
            self._income_caution(),
            *about_deaths,
            self._life_caution(),
            *self._lockdown_caution(),
        ]

    @cached_property
    def locked_down(self) -> "pd.Series[float]":
        """By policy, the share of people's days in total lockdown: in one place, if it chooses."""
        daily = self.tables["daily"][self.tables["daily"]["date"] <= self.end]
        total = (daily["stringency"] > 0.99).groupby([daily["place"], daily["policy"]]).mean()
        people = self.places.set_index("place")["population"]
        if chooser := self.summary.get("optimum", {}).get("place"):
            people = people[[chooser]]
        return total.unstack().loc[people.index].mul(people, axis="index").sum() / people.sum()

    def _lockdown_caution(self) -> list[str]:
        """The cost of containment is fitted to measures that were seldom total."""
        shares = self.locked_down
        if not (often := [f"'{name}' ({x:.0%})" for name, x in shares.items() if x > 0.1]):
            return []
        return [
            f"People spend much of the time in total lockdown under {listing(often)}. Its cost is "
            "extrapolated from milder and shorter measures, and counts only lost output: not "
            "liberty, schooling or other illness, nor whether people would comply. So the model "
            "is too kind to it."
        ]

    def _effectiveness_caution(self) -> str:
        """The assumption that every comparison of policies rests on."""
        compared = self.settings["containment"]["other_effectiveness"]
        fitted = self.settings["containment"]["effectiveness"] == "fitted"
        return (
            f"Full stringency is {'estimated' if fitted else 'assumed'} to remove "
            f"{self.effectiveness:.0%} of transmission. The record of deaths "
            f"{'fits other values about as well' if fitted else 'cannot test that'}, and it "
            "decides what any other policy would have achieved; "
            + (
                "other values are compared below."
                if compared
                else "set containment.other_effectiveness to compare other values."
            )
        )

    def _income_caution(self) -> str:
        """What containment costs, with a number that a reader can check against GDP."""
        cost, gdp = self.summary["pass_through"], self.summary["gdp"]
        if cost["source"] == "given" and cost["first"] == 1:
            return self._overstated_cost()
        source = {
            "fitted": "is fitted to observed GDP",
            "built-in": "is the built-in one, fitted to 20 countries under COVID-19",
            "given": "was set in the scenario",
        }
        scale = self.settings["containment"]["cost_scale"]
        scaled = f", times {scale:g}" if scale != 1 else ""
        score = self.gdp_score if gdp else "There is no GDP here to test it against."
        return f"The cost of containment {source[cost['source']]}{scaled}. {score}"

    @property
    def gdp_score(self) -> str:
        """The typical error in a quarter's GDP, and whether that is a test."""
        gdp, places = (
            self.summary["gdp"],
            self.tables["gdp"].groupby("fitted")["place"].nunique(),
        )
        lead = "The typical error in a quarter's GDP is"
        if gdp["rmse_fitted"] is None:
            return f"{lead} {gdp['rmse']:.1f} points, over {count(places.sum(), 'place')}."
        if gdp["rmse_held_out"] is None:
            return f"{lead} {gdp['rmse']:.1f} points. No place was held out, so that is no test."
        return (
            f"{lead} {gdp['rmse_held_out']:.1f} points in the {count(places[False], 'place')} "
            f"held out of the fit, and {gdp['rmse_fitted']:.1f} in the {places[True]} fitted. With "
            "no model, the fitted places' mean in each quarter misses those held out by "
            f"{gdp['rmse_of_plain_mean']:.1f}."
        )

    def _overstated_cost(self) -> str:
        periods = self.rows("periods", "policy", self.baseline)
        during = periods[periods["start"] <= self.end]
        weights = during["days"] * self.population[during.index].to_numpy()
        fall = -np.average(during["real_income_change_pct"], weights=weights)
        example = f": under '{self.baseline}' real income is {fall:.0f}% lower during the epidemic"
        return (
            "The model reads a stringency of 0.7 as 70% of on-site work lost"
            f"{example if self.mean(self.outcomes['mean_stringency']) > 0.1 else ''}. Under "
            "COVID-19, GDP fell far less than that rule implies. So the cost of containment is "
            "overstated, which tilts every comparison against it."
        )

    def _life_caution(self) -> str:
        """What the welfare figures take a life to be worth."""
        lives = self.places["value_of_life"]
        spread = (
            f", and by income elsewhere, from {amount(lives.min())} ({lives.idxmin()}) to "
            f"{amount(lives.max())} ({lives.idxmax()})"
        )
        return (
            f"Welfare values a statistical life at {self.life}"
            f"{spread if lives.max() > 1.01 * lives.min() else ''}. Another value can change which "
            "policy is best; set welfare.value_of_life."
        )


class OptimumView(RunView):
    """A result of `optimize`, with its cases sorted by what each varies."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self.best = view.summary["optimum"]
        self.chooser: str | None = self.best["place"] and self.names[self.best["place"]]
        self.cases = view.tables["optima"].set_index("case")
        by_life = self.cases.index.str.startswith("value of life")
        by_effect = self.cases.index.str.startswith("effectiveness")
        self.economies = self.cases[~by_life & ~by_effect]
        effects = [self.effectiveness]
        effects += [float(case.split()[1]) for case in self.cases.index[by_effect]]
        self.effects = (
            pd.concat([self.cases.iloc[:1], self.cases[by_effect]])
            .assign(effectiveness=effects)
            .sort_values("effectiveness")
        )
        self.lives = pd.concat([self.cases.iloc[:1], self.cases[by_life]]).sort_values(
            "value_of_life"
        )

    def targets(self, case: str) -> "pd.Series[float]":
        """A case's optimum, by name."""
        return self.rows("targets", "case", case)["target_r"]

    @cached_property
    def advice(self) -> pd.DataFrame:
        """For each place that chooses: its target, and what changes from the baseline."""
        table = self.rows("targets", "case", self.cases.index[0])
        before, after = self.outcomes, self.rows("outcomes", "policy", self.best["policy"])
        by_life = pd.concat([self.targets(case) for case in self.lives.index], axis="columns")
        return table.assign(
            name=table.index,
            actual_r=before["mean_reproduction_number"],
            stringency=after["mean_stringency"],
            actual_stringency=before["mean_stringency"],
            deaths=after[self.all_deaths] - before[self.all_deaths],
            income=after[self.loss] - before[self.loss],
            cheapest_life=by_life.iloc[:, 0],
            dearest_life=by_life.iloc[:, -1],
        )
