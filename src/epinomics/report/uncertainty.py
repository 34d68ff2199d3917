"""What draws add to any model's report: intervals, differences, chances and drivers."""

from dataclasses import replace
from functools import partial

import pandas as pd

from epinomics.report.batch import (
    CALIBRATION,
    failures,
    findings,
    noun_of,
    series_of,
    style_of,
    subject_of,
)
from epinomics.report.charts import bars, unit_of
from epinomics.report.intervals import intervals
from epinomics.report.outcomes import what_is_lost
from epinomics.report.page import Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count, listing

_BEST = {
    "total_cost_pct": ("costs least", "Least total cost"),
    "welfare_loss_pct": ("loses the least welfare", "Least welfare lost"),
    "deaths": ("has the fewest deaths", "Fewest deaths"),
    "gdp_loss_pct": ("loses the least {}", "Least {} lost"),
    "income_loss_pct": ("loses the least income", "Least income lost"),
}
_MOST_CHARTS, _MOST_ROWS = 4, 30


def with_uncertainty(page: Page, view: View) -> Page:
    """The draws come first, since they say how far the rest can be trusted."""
    draws = _Draws(view)
    cautions, failed = failures(view, draws.summary["draws"], "draw")
    return replace(
        page,
        answer=f"{page.answer} {draws.answer([row[0] for row in page.overview.rows])}",
        sections=[draws.outcomes(), *draws.differences(), draws.inputs(), *failed, *page.sections],
        cautions=[*cautions, *draws.cautions(), *page.cautions],
    )


class _Draws:
    def __init__(self, view: View) -> None:
        self.view, self.summary = view, view.summary["uncertainty"]
        self.share, self.baseline = (
            f"{100 * self.summary['interval']:g}%",
            view.summary.get("baseline"),
        )
        self.noun = noun_of(self.summary["labels"])
        self.style, self.lost = partial(style_of, summary=view.summary), what_is_lost(view.summary)
        self.levels = self._table("intervals")
        self.names = findings(self.levels["outcome"].unique().tolist())
        self.first = self.baseline or self.levels["series"].iloc[0]

    def _table(self, name: str) -> pd.DataFrame:
        table = self.view.tables[name]
        return table.assign(series=series_of(table, self.summary["labels"]))

    def _chances(self) -> pd.DataFrame:
        """Policies by criterion, the deciding one first."""
        wide = self.view.tables["chances"].pivot(
            index="policy", columns="outcome", values="chance_best"
        )
        wide = wide[[name for name in _BEST if name in wide and name in self.names]]
        return wide.sort_values(wide.columns[0], ascending=False, kind="stable")

    def answer(self, leading: list[str]) -> str:
        """It keeps to the policies in the opening table, whose rows are `leading`."""
        levels = self.levels[self.levels["series"] == self.first].set_index("outcome")
        name = next(name for name in self.names if name in levels.index)
        form = amount if name == "deaths" else "{:.2f}".format
        # Headlines count the deaths that go unreported too.
        counted = "all_deaths" if name == "deaths" and "all_deaths" in levels.index else name
        low, high = form(levels["low"][counted]), form(levels["high"][counted])
        what = f"{subject_of(name, self.view.summary)} for '{self.first}' lies"
        what = f"deaths under '{self.first}' lie" if name == "deaths" else what
        span = f"{what} between {low} and {high}"
        preamble = (
            f"In {self.share} of {count(self.summary['draws'] - self.summary['failed'], 'draw')},"
        )
        if "chances" not in self.view.tables:
            return f"{preamble} {span}."
        criterion = (chances := self._chances()).columns[0]
        # The fit holds the baseline to observed deaths, so only differences move.
        if low == high and name == "deaths":
            rival = min(chances.index.drop([self.baseline]), key=lambda own: own not in leading)
            differences = self._table("differences")
            change = differences[
                (differences["series"] == rival) & (differences["outcome"] == counted)
            ].iloc[0]
            span = (
                f"'{rival}' changes deaths by {amount(change['low'])} to {amount(change['high'])}"
            )
        top = chances[criterion].iloc[0]
        leaders = chances.index[chances[criterion] == top]
        if self.baseline in leading and not leaders.isin(leading).all():
            return f"{preamble} {span}."
        wins = _BEST[criterion][0].format(self.lost)
        if len(leaders) > 1:
            tied = listing(f"'{name}'" for name in leaders)
            return f"{preamble} {span}. {tied} are equally often the one that {wins}."
        return f"{preamble} {span}. In {_chance(top)} of the draws, '{leaders[0]}' {wins}."

    def cautions(self) -> list[str]:
        cautions = [
            "Bands and intervals cover only the ranges listed under 'What drives the answer', each "
            "drawn independently. They leave out the model's own errors."
        ]
        if kept := [
            key for key, drawn in self.summary["inputs"].items() if drawn["calibration"] == "kept"
        ]:
            cautions.append(
                f"The fit is kept in every draw of {listing(kept)} (uncertainty.refit), so a "
                "draw need not match the record. Levels vary more than the record would allow."
            )
        return cautions

    def _blocks(
        self, table: pd.DataFrame, stem: str, title: str, **more: tuple[str, str]
    ) -> list[Chart | Table]:
        """A chart of intervals for each of the first outcomes, and a table of them all."""
        sign, charts = "+" if more else "", []
        charted = [name for name in self.names if name not in ("infections", "peak_infected")]
        for number, name in enumerate(charted[:_MOST_CHARTS], 1):
            shown = table[table["outcome"] == name].set_index("series").head(_MOST_ROWS)
            if len(shown):
                draw = partial(_intervals, shown, self.style(name)[0], 0 if more else None)
                charts.append(Chart(f"{stem}-{number}", self.style(name)[0], "", draw))
        columns = {"as_run": "As run", "median": "Median", "low": "From", "high": "To"}
        rows = [
            [
                row["series"],
                self.style(name)[0],
                *(format(row[c], f"{sign}z{self.style(name)[1]}") for c in columns),
                *(format(row[c], form) for c, (_, form) in more.items()),
            ]
            for name in self.names
            for row in table[table["outcome"] == name].to_dict("records")
        ]
        header = [
            self.noun.capitalize(),
            "Outcome",
            *columns.values(),
            *(h for h, _ in more.values()),
        ]
        return [*charts, Table(title, header, rows, folded=True, file=stem)]

    def outcomes(self) -> Section:
        text = f"Each dot is the median draw, and each bar spans {self.share} of the draws."
        if banded := self.summary["draws_in_bands"]:
            text += " So do the bands around the curves further down, day by day"
            if banded < self.summary["draws"] - self.summary["failed"]:
                text += f", from the first {banded:,} draws"
            text += ". Their lines, and all other figures, are those of the scenario as written."
        if self.levels.groupby("outcome").size().max() > _MOST_ROWS:
            text += f" The charts show the first {_MOST_ROWS} rows, and the table has them all."
        return Section(
            "How sure is this?", text, self._blocks(self.levels, "interval", "Every interval")
        )

    def differences(self) -> list[Section]:
        if "differences" not in self.view.tables:
            return []
        blocks = self._blocks(
            self._table("differences"),
            "difference",
            "Every difference",
            chance_lower=("Lower in", ".0%"),
        )
        chances = self._chances()
        columns = {
            "policy": ("Policy", ""),
            **{c: (_BEST[c][1].format(self.lost), ".0%") for c in chances.columns},
        }
        caption = "The share of draws in which each is best. A tie is shared."
        return [
            Section(
                f"Each policy against '{self.baseline}'",
                "Policies share their draws, so a difference can be sure where the levels are not. "
                "Where a bar crosses zero, its sign is in doubt.",
                [*blocks, Table.of("Which is best?", chances.reset_index(), columns, caption)],
            )
        ]

    def _rankings(self) -> list[tuple[str, "pd.Series[float]"]]:
        """For the first outcomes, and for the lead of the best policy or its closest rival."""
        table = self._table("drivers").set_index("input")
        first = self.levels[self.levels["series"] == self.first].set_index("outcome")
        # What a fit holds still has only noise to explain.
        moves = first["high"] - first["low"] > 1e-3 * first["median"].abs().clip(lower=0.01)
        wanted = [
            (f"{self.style(n)[0]}: '{self.first}'", self.first, n, "level")
            for n in self.names[:3]
            if moves.get(n)
        ]
        if "chances" in self.view.tables:
            chances = self._chances()
            rival, name = chances.index.drop([self.baseline])[0], chances.columns[0]
            title = f"{self.style(name)[0]}: '{rival}' against '{self.baseline}'"
            wanted = [(title, rival, name, "difference"), *wanted]
        rankings = []
        for title, series, name, kind in wanted:
            drivers = table[
                (table["series"] == series) & (table["outcome"] == name) & (table["of"] == kind)
            ]
            if len(drivers) and name not in ("infections", "peak_infected"):
                rankings.append(
                    (title, 100 * drivers["share"].sort_values(ascending=False, kind="stable"))
                )
        return rankings

    def inputs(self) -> Section:
        rankings = self._rankings() if "drivers" in self.view.tables else []
        blocks: list[Chart | Table] = [
            Chart(
                f"drivers-{n}",
                title,
                "",
                partial(bars, _shortened(shares), "Share of its variance, %"),
            )
            for n, (title, shares) in enumerate(rankings, 1)
        ]
        rows = [
            [
                key,
                drawn["range"],
                CALIBRATION[drawn["calibration"]],
                drawn["source"] or "Not stated",
            ]
            for key, drawn in self.summary["inputs"].items()
        ]
        blocks.append(
            Table("What was drawn", ["Setting", "Range", "The calibration", "Source"], rows)
        )
        text = (
            "Each bar is the share of an outcome's variance that would go if that setting were "
            "known: its first-order Sobol index, estimated from these draws. What the bars leave "
            "comes mostly from settings acting together."
        )
        return Section("What drives the answer", text if rankings else "", blocks)


def _chance(share: float) -> str:
    """Rounding must not make it certain."""
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def _intervals(table: pd.DataFrame, axis: str, rule: float | None) -> Drawing:
    values = table[["low", "median", "high"]].rename(columns={"median": "value"})
    size, unit = unit_of(values.abs().to_numpy().max())
    title = axis if rule is None else f"Change: {axis}"
    return intervals(values / size, title + unit, rule=rule)


def _shortened(shares: "pd.Series[float]") -> "pd.Series[float]":
    """Without the keys' sections, if that leaves them distinct. An axis has little room."""
    short = shares.rename(lambda key: str(key).partition(".")[2] or key)
    return short if short.index.is_unique else shares
