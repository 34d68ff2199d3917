"""What moved transmission: the panels in words, tables and charts."""

from dataclasses import replace
from functools import cached_property
from itertools import compress

import altair as alt
import pandas as pd

from epinomics.models.transmission.report.regressions import (
    regression_table,
    regressor_tables,
    term_label,
)
from epinomics.models.transmission.terms import INTERCEPT, THRESHOLD
from epinomics.report.charts import (
    COLOURS,
    HEIGHT,
    WIDTH,
    chooser,
    curve,
    inline,
    legend_of,
    lines,
    scale_of,
    time_axis,
)
from epinomics.report.page import Chart, Drawing, Section, Table, View
from epinomics.support.wording import listing

CAUTION = (
    "The regressions show association. Governments and people both react to cases, so a "
    "coefficient is an effect only if nothing else moved with its covariate."
)
_CAUTION = "caution once cases passed a threshold"
_EVERYWHERE = "Mean of all places"
_MOST_PLACES = 60


class Drivers:
    """The headline regression is the first column of the panel with the most terms."""

    def __init__(self, view: View, names: "pd.Series[str]") -> None:
        self.tables, self.names = view.tables, names
        self.panels = view.record["scenario"]["panels"]
        first = view.tables["coefficients"].query("column == 1")
        self.panel = (
            first[first["term"] != INTERCEPT]
            .groupby("panel", sort=False)
            .size()
            .pipe(lambda terms: terms.idxmax() if len(terms) else first["panel"].iloc[0])
        )
        self.fit = self._rows("fits", self.panel).iloc[0]
        rows = first[first["panel"] == self.panel]
        self.r0 = rows["estimate"][rows["term"] == INTERCEPT].mean()
        means = self._rows("contributions", self.panel).groupby("factor")["contribution"].mean()
        self.terms = rows[rows["term"] != INTERCEPT].assign(mean=lambda t: t["term"].map(means))

    def _rows(self, table: str, panel: object) -> pd.DataFrame:
        return self.tables[table][self.tables[table]["panel"] == panel]

    def answer(self) -> str:
        """R0, and the mean contribution of each factor."""
        opening = (
            "With every covariate at zero and few cases about, one case would infect "
            f"{self.r0:.1f} people."
        )
        ranked = self.terms.sort_values("mean")
        names = [_CAUTION if term == THRESHOLD else f"'{term}'" for term in ranked["term"]]
        clauses = []
        for verb, side in (("lower by", ranked["mean"] < 0), ("higher by", ranked["mean"] > 0)):
            parts = [
                f"{abs(m):.1f} for {n}"
                for n, m in compress(zip(names, ranked["mean"], strict=True), side)
            ]
            if parts:
                clauses.append(f"{verb} {listing(parts)}")
        return (
            f"{opening} On the average day that was {'; and '.join(clauses)}."
            if clauses
            else opening
        )

    def overview(self) -> Table:
        """The headline regression."""
        columns = {
            "term": ("Factor", ""),
            "estimate": ("Effect of one unit", "+.2f"),
            "se_driscoll_kraay": ("Standard error", ".2f"),
            "mean": ("Mean contribution", "+.2f"),
        }
        threshold = f" The threshold is {self.fit['threshold']:g} daily cases per 100,000."
        threshold = threshold if pd.notna(self.fit["threshold"]) else ""
        return Table.of(
            "What moved transmission",
            self.terms.assign(term=self.terms["term"].map(term_label)),
            columns,
            f"Changes in the transmission rate, from the first column of '{self.panel}', with "
            f"Driscoll-Kraay errors.{threshold}"
            + (self._errors(str(self.panel)) if self.fit["effects"] == "fixed" else ""),
        )

    def _errors(self, panel: str) -> str:
        if self.panels[panel].get("driscoll_kraay") != "averaged":
            return ""
        return " With fixed effects, Driscoll-Kraay errors use each day's mean score."

    @cached_property
    def _weekly(self) -> pd.DataFrame:
        """Weekly means by place and factor, and over the places."""
        rows = self._rows("contributions", self.panel)
        since = (rows["date"] - rows["date"].min()).dt.days
        week = rows["date"] - pd.to_timedelta(since % 7 - 3, unit="D")
        rows = rows.assign(date=week, place=rows["place"].map(self.names).fillna(rows["place"]))
        shown = rows[rows["place"].isin(rows["place"].unique()[:_MOST_PLACES])]
        both = pd.concat([rows.assign(place=_EVERYWHERE), shown])
        return (
            both.groupby(["place", "date", "factor"], sort=False)["contribution"]
            .mean()
            .reset_index()
        )

    @property
    def _choices(self) -> list[str]:
        return [_EVERYWHERE, *sorted(set(self._weekly["place"]) - {_EVERYWHERE})]

    def _decomposition(self) -> Drawing:
        order = self.terms.sort_values("mean", key=abs, ascending=False)["term"].tolist()
        rows = self._weekly[self._weekly["factor"].isin(order)]
        rows = rows.assign(
            rank=rows["factor"].map(order.index), factor=rows["factor"].map(term_label)
        )
        labels, chosen = list(map(term_label, order)), chooser("place", self._choices)
        return (
            alt.Chart(inline(rows), width=WIDTH * 3 // 2, height=HEIGHT + 40)
            .mark_area(interpolate="step", opacity=0.85)
            .encode(
                x=time_axis(8),
                y=alt.Y("contribution:Q", title="Change in the transmission rate"),
                color=alt.Color(
                    "factor:N", scale=scale_of(labels, COLOURS[1:]), legend=legend_of(labels)
                ),
                order="rank:Q",
                tooltip=["factor:N", alt.Tooltip("contribution:Q", format="+.2f")],
            )
            .add_params(chosen)
            .transform_filter(alt.datum["place"] == chosen)
        )

    def _against_observed(self) -> Drawing:
        explained = self._weekly[self._weekly["factor"] != "Unexplained"]
        totals = {"Observed": self._weekly, "Model": explained}
        rows = pd.concat(
            {s: t.groupby(["place", "date"])["contribution"].sum() for s, t in totals.items()},
            names=["series"],
        )
        data, choose = inline(rows.reset_index()), ("place", self._choices)
        return lines(
            data,
            "contribution",
            "Transmission rate",
            "series",
            list(totals),
            choose=choose,
            dashed=True,
        )

    def _profile(self) -> Drawing:
        rows = self.tables["threshold_profile"].merge(
            self.tables["fits"], on=["panel", "column"], suffixes=("", "_best")
        )
        label = rows["panel"] + ", column " + rows["column"].astype(str)
        chosen = rows["threshold"] == rows["threshold_best"]
        points = pd.DataFrame(
            {"regression": label, "x": rows["threshold"], "y": rows["r_squared"], "chosen": chosen}
        )
        choose = ("regression", label.unique().tolist())
        return curve(
            inline(points.dropna()),
            "Threshold, daily cases per 100,000",
            "R-squared",
            choose=choose,
        )

    def sections(self) -> list[Section]:
        """The decomposition, then every regression."""
        moved: list[Chart | Table] = [
            Chart(
                "fit",
                "Model against the record",
                "Weekly means of the daily transmission rate.",
                self._against_observed,
                True,
            )
        ]
        if len(self.terms):
            caption = (
                f"Each band is a coefficient times its regressor. With R0 ({self.r0:.2f}) they add "
                "up to the model's rate."
            )
            moved.insert(
                0,
                Chart(
                    "decomposition",
                    "Each factor's contribution",
                    caption,
                    self._decomposition,
                    True,
                ),
            )
        blocks: list[Chart | Table] = []
        if "threshold_profile" in self.tables:
            caption = (
                "The dot is the best. Where the curve is flat, the data cannot tell thresholds "
                "apart."
            )
            blocks.append(
                Chart(
                    "threshold-profile",
                    "The search for the threshold",
                    caption,
                    self._profile,
                    True,
                )
            )
        for position, name in enumerate(self.tables["fits"]["panel"].unique()):
            table = regression_table(
                name, self._rows("fits", name), self._rows("coefficients", name), self.names
            )
            blocks.append(
                replace(table, caption=table.caption + self._errors(name), folded=position > 1)
            )
            if "regressors" in self.tables and len(regressors := self._rows("regressors", name)):
                blocks += regressor_tables(name, regressors, self.names)
        explained = (
            f"The first column of '{self.panel}' explains {self.fit['r_squared']:.0%} of the daily "
            "variation, in sample."
        )
        saved = "Each table is also in the folder 'tables', as CSV and as LaTeX."
        return [
            Section("What moved it", explained, moved),
            Section("The regressions", saved, blocks),
        ]
