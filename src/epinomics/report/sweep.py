"""The report of a sweep, for any model: lines for one key, and heat maps for two."""

from functools import partial
from typing import Any

import altair as alt
import pandas as pd

from epinomics.report.batch import (
    CALIBRATION,
    failures,
    findings,
    noun_of,
    series_of,
    shown,
    style_of,
    subject_of,
)
from epinomics.report.charts import (
    COLOURS,
    HEIGHT,
    WIDTH,
    chooser,
    inline,
    legend_of,
    scale_of,
    unit_of,
)
from epinomics.report.outcomes import what_is_lost
from epinomics.report.page import INK, Chart, Drawing, Page, Section, Table, View
from epinomics.support.wording import amount, count, listing

_MOST_CHARTS, _MOST_DRAWN, _MOST_LISTED, _MOST_PRINTED = 8, 20_000, 1000, 12
# Against the policy that moves most.
_STILL = 0.05
_WINS = {"total_cost_pct": "costs least", "welfare_loss_pct": "loses the least welfare"}
_LOSSES = {
    "income_loss_pct": ("the income loss", "%"),
    "gdp_loss_pct": ("the {} lost", "% of a year's GDP"),
    "welfare_loss_pct": ("the welfare loss", "%"),
    "total_cost_pct": ("the total cost", "% of a year's GDP"),
}


def sweep_page(view: View) -> Page:
    """How the outcomes move with the keys."""
    sweep = _Sweep(view)
    summary = view.summary["sweep"]
    cautions, failed = failures(view, summary["points"], "point")
    rows = [
        [
            key,
            listing(sweep.values[key], 8),
            CALIBRATION["refitted" if effect["refits"] else "unaffected"],
        ]
        for key, effect in summary["keys"].items()
    ]
    varied = Table("The settings", ["Setting", "Values", "The calibration"], rows)
    if refits := [key for key, effect in summary["keys"].items() if effect["refits"]]:
        cautions.append(
            f"The model is calibrated again at each value of {listing(refits)}, so the fit may "
            "absorb much of the change."
        )
    return Page(
        f"How the answer moves with {listing(sweep.keys)}",
        f"{view.label}The model '{view.summary['model']}' at {count(summary['points'], 'point')}.",
        sweep.answer(),
        sweep.overview(),
        [sweep.charts(), Section("What was varied", "", [varied, sweep.listed()]), *failed],
        cautions,
    )


def _labels(values: "pd.Series[Any]") -> "pd.Series[str]":
    """A range's thirds are cut to five figures, if that leaves them distinct."""

    def short(value: Any) -> str:
        endless = isinstance(value, float) and float(f"{value:.9g}") != value
        return shown(float(f"{value:.5g}") if endless else value)

    labels = values.map(short)
    return labels if labels.nunique() == values.nunique() else values.map(shown)


class _Sweep:
    def __init__(self, view: View) -> None:
        summary, self.table = view.summary["sweep"], view.tables["sweep"]
        self.keys, self.outcomes = list(summary["keys"]), findings(summary["outcomes"])
        self.noun, self.series = (
            noun_of(summary["labels"]),
            series_of(self.table, summary["labels"]),
        )
        self.summary, self.style = view.summary, partial(style_of, summary=view.summary)
        baseline = view.summary["baseline"]
        self.names = sorted(self.series.unique(), key=lambda name: name != baseline)
        self.cells = self.table[self.keys].apply(_labels)
        self.values = {key: self.cells[key].unique().tolist() for key in self.keys}
        self.criterion = next((name for name in _WINS if name in self.outcomes), None)
        self.wins = _WINS.get(self.criterion or "")
        self.featured = self._featured()

    def _featured(self) -> str:
        """The baseline, unless a fit holds it still or the keys are another policy's."""
        if self.noun != "policy":
            return str(self.names[0])
        outcomes = self.table[self.outcomes].groupby(self.series)
        moves = ((outcomes.max() - outcomes.min()) / outcomes.mean().abs()).max(axis=1).fillna(0)
        still = moves[self.names[0]] < _STILL * moves.max()
        return str(moves.idxmax() if still else self.names[0])

    def _best(self) -> pd.DataFrame | None:
        """The row of the best policy at each point. The baseline wins ties."""
        if self.criterion is None or len(self.names) < 2:
            return None
        rows = self.cells.assign(
            loss=self.table[self.criterion].round(8), rank=self.series.map(self.names.index)
        )
        best = rows.sort_values(["loss", "rank"]).drop_duplicates(self.keys).index
        return self.table.loc[best.sort_values()]

    def answer(self) -> str:
        rows = self.table[self.series == self.featured]
        rows, spans = rows.assign(deaths=rows.get("all_deaths", rows.get("deaths"))), []
        known = [n for n in self.outcomes if n != "all_deaths" and rows[n].notna().any()]
        if "gdp_loss_pct" in known and not rows["gdp_loss_pct"].round(2).any():
            known.remove("gdp_loss_pct")  # Its welfare loss says more.
        for name in known[:2]:
            form = amount if name == "deaths" else "{:z.2f}".format
            low, high = form(rows[name].min()), form(rows[name].max())
            what, unit = _LOSSES.get(
                name, ("deaths" if name == "deaths" else subject_of(name, self.summary), "")
            )
            what = what.format(what_is_lost(self.summary)) if name in _LOSSES else what
            spans.append(
                f"{what} at {low}{unit}"
                if low == high
                else f"{what} from {low}{unit[:1]} to {high}{unit}"
            )
        text = f"For '{self.featured}', the sweep puts {listing(spans)}."
        if (best := self._best()) is None:
            return text
        wins = best["policy"].value_counts()
        if len(wins) == 1:
            return f"{text} '{wins.index[0]}' {self.wins} throughout."
        parts = listing(f"'{name}' at {count(int(n), 'point')}" for name, n in wins.items())
        return f"{text} The policy that {self.wins} is {parts}."

    def _listing(self, title: str, index: pd.Index, outcomes: list[str], caption: str) -> Table:
        rows = self.cells.assign(series=self.series).join(self.table[outcomes]).loc[index]
        columns = {key: (key, "") for key in self.keys} | {"series": (self.noun.capitalize(), "")}
        return Table.of(
            title, rows, columns | {name: self.style(name) for name in outcomes}, caption
        )

    def overview(self) -> Table:
        index = self.table.index
        if len(index) > _MOST_PRINTED:
            index = index[self.series == self.featured]
            index = index[:: -(-len(index) // _MOST_PRINTED)]
        caption = ""
        if len(index) < len(self.table):
            caption = f"{len(index)} of {len(self.table):,} rows. All are in sweep.csv."
        return self._listing("The sweep", index, self.outcomes[:3], caption)

    def listed(self) -> Table:
        index, caption = self.table.index[:_MOST_LISTED], ""
        if len(index) < len(self.table):
            caption = f"The first {len(index):,}. All are in sweep.csv."
        table = self._listing("Every row", index, self.outcomes[:_MOST_CHARTS], caption)
        return Table(table.title, table.header, table.rows, caption, folded=True)

    def charts(self) -> Section:
        """Users' keys are only titles: in the data, columns have names of ours."""
        rows = pd.DataFrame({"series": self.series, "x": self.cells[self.keys[0]]})
        lists: dict[str, list[str]] = {}
        if len(self.keys) > 1:
            rows["y"] = self.cells[self.keys[1]]
        if others := self.keys[2:]:
            named = (key + " = " + self.cells[key] for key in others)
            rows["others"] = pd.concat(named, axis=1).agg(", ".join, axis=1)
            lists["others"] = rows["others"].unique().tolist()
        if len(self.names) > (1 if "y" in rows else len(COLOURS)):
            lists[self.noun] = sorted(self.names, key=lambda name: name != self.featured)
            rows[self.noun] = rows["series"]
        # A page cannot hold more. Whole series or cases are left to the CSV file.
        for name in lists:
            room = max(1, len(lists[name]) * _MOST_DRAWN // len(rows))
            lists[name] = lists[name][:room]
            rows = rows[rows[name].isin(lists[name])]
        draw = self._heat if "y" in rows else self._lines
        blocks: list[Chart | Table] = []
        for number, name in enumerate(self.outcomes[:_MOST_CHARTS], 1):
            size, unit = unit_of(self.table[name].abs().max())
            values, title = rows.assign(value=self.table[name] / size).dropna(), self.style(name)[0]
            blocks.append(
                Chart(f"sweep-{number}", title, "", partial(draw, values, title + unit, lists))
            )
        if "y" in rows and (best := self._best()) is not None:
            cases = {name: options for name, options in lists.items() if name == "others"}
            draw_best = partial(self._winners, rows.reindex(best.index).dropna(), cases)
            blocks.insert(
                0,
                Chart("sweep-best", f"The policy that {self.wins}", "", draw_best, True),
            )
        text = "The charts show part of the sweep. All of it is in sweep.csv."
        return Section("The outcomes", text if len(rows) < len(self.table) else "", blocks)

    def _chart(self, rows: pd.DataFrame, lists: dict[str, list[str]]) -> alt.Chart:
        chart = alt.Chart(inline(rows), width=WIDTH, height=HEIGHT)
        for name, options in lists.items():
            chosen = chooser(name, options)
            chart = chart.add_params(chosen).transform_filter(alt.datum[name] == chosen)
        return chart

    def _steps(self, position: int) -> dict[str, Any]:
        """An axis with a place for each value: numbers and dates in order, and text as given."""
        key = self.keys[position]
        ordered = self.cells[key][self.table[key].sort_values().index].unique().tolist()
        values = ordered if self.table[key].dtype.kind in "ifM" else self.values[key]
        axis = alt.Axis(
            title=key, labelAngle=0, labelOverlap="greedy", labelSeparation=6, ticks=False
        )
        return {"scale": alt.Scale(domain=values[:: -1 if position else 1]), "axis": axis}

    def _lines(self, rows: pd.DataFrame, axis: str, lists: dict[str, list[str]]) -> Drawing:
        key, x = self.keys[0], alt.X("x:N", **self._steps(0))
        if (values := self.table[key]).dtype.kind in "if":
            rows, log = (
                rows.assign(x=values),
                values.min() > 0 and values.median() < values.max() / 8,
            )
            scale = alt.Scale(type="log" if log else "linear", zero=False, nice=False)
            x = alt.X(
                "x:Q",
                title=f"{key} (log scale)" if log else key,
                scale=scale,
                axis=alt.Axis(tickCount=5, grid=False),
            )
        labels = self.names[:1] if self.noun in lists else self.names
        colour = alt.Color("series:N", scale=scale_of(labels), legend=legend_of(labels))
        return (
            self._chart(rows, lists)
            .mark_line(strokeWidth=2, point=len(self.values[key]) <= 30, color=INK)
            .encode(
                x=x,
                y=alt.Y(
                    "value:Q", title=axis, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=6)
                ),
                color=alt.value(INK) if self.noun in lists else colour,
                tooltip=[
                    "series:N",
                    alt.Tooltip("x:N", title=key),
                    alt.Tooltip("value:Q", title=axis, format=",.4~r"),
                ],
            )
        )

    def _grid(
        self, rows: pd.DataFrame, lists: dict[str, list[str]], cell: alt.Tooltip
    ) -> alt.Chart:
        keys = (alt.Tooltip(f"{c}:N", title=key) for c, key in zip("xy", self.keys, strict=False))
        return (
            self._chart(rows, lists)
            .mark_rect()
            .encode(
                x=alt.X("x:N", **self._steps(0)),
                y=alt.Y("y:N", **self._steps(1)),
                tooltip=[*keys, cell],
            )
        )

    def _heat(self, rows: pd.DataFrame, axis: str, lists: dict[str, list[str]]) -> Drawing:
        legend = alt.Legend(title=axis, gradientLength=200, tickCount=4)
        return self._grid(rows, lists, alt.Tooltip("value:Q", title=axis, format=",.4~r")).encode(
            color=alt.Color(
                "value:Q", scale=alt.Scale(scheme="viridis", reverse=True), legend=legend
            )
        )

    def _winners(self, rows: pd.DataFrame, lists: dict[str, list[str]]) -> Drawing:
        legend = legend_of(self.names)
        return self._grid(rows, lists, alt.Tooltip("series:N", title="policy")).encode(
            color=alt.Color("series:N", scale=scale_of(self.names), legend=legend)
        )
