"""The kinds of chart that reports share. Users' names are only ever data in them, never code."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from epinomics.report.page import INK, MUTED, Drawing
from epinomics.tables.writing import column_kinds

# Okabe and Ito's palette, which colour-blind readers can tell apart, after our ink.
COLOURS = (INK, "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8c8c8c")
BLUE, ORANGE = COLOURS[2], COLOURS[1]
WIDTH, HEIGHT = 460, 260
_SHAPES = ("circle", "diamond", "square", "triangle-up")
_ROW = 15


def inline(table: pd.DataFrame) -> alt.InlineData:
    """A table embedded as CSV, which is a third the size of JSON and has no limit on rows."""
    types = {"number": "number", "integer": "number", "date": "date", "flag": "boolean"}
    parse = {name: types.get(kind, "string") for name, kind in column_kinds(table).items()}
    flags = {name: int for name, kind in parse.items() if kind == "boolean"}
    text = table.astype(flags).to_csv(index=False, float_format="%.6g", lineterminator="\n")
    return alt.InlineData(values=text, format=alt.CsvDataFormat(type="csv", parse=parse))


def unit_of(largest: float) -> tuple[float, str]:
    """A divisor that keeps an axis short, and its words: (1e6, ', millions')."""
    for size, word in ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands")):
        if largest >= 2 * size:
            return size, f", {word}"
    return 1.0, ""


def scale_of(labels: Sequence[str], values: Sequence[Any] = COLOURS) -> alt.Scale:
    """Labels take colours, or shapes, in order."""
    return alt.Scale(
        domain=list(labels), range=[values[i % len(values)] for i in range(len(labels))]
    )


def legend_of(labels: Sequence[str], **style: Any) -> alt.Legend | None:
    """A legend that fits a phone, or none for a single series."""
    columns = 0 if sum(len(label) + 5 for label in labels) < 42 else 2 if len(labels) > 2 else 1
    return alt.Legend(title=None, columns=columns, **style) if len(labels) > 1 else None


def time_axis(ticks: int = 6) -> alt.X:
    """Dates are days, not moments, so the reader's time zone must not shift them."""
    label = "utcFormat(datum.value, utcdate(datum.value) == 1 ? '%b %Y' : '%d %b')"
    axis = alt.Axis(title=None, tickCount=ticks, grid=False, labelExpr=label, labelSeparation=6)
    return alt.X("date:T", scale=alt.Scale(type="utc"), axis=axis)


def magnitudes(axis: str, largest: float) -> dict[str, Any]:
    """A scale and an axis by powers of ten, which still has a place for zero."""
    ticks = [0, *(10**power for power in range(len(f"{largest:.0f}")))]
    label = "format(datum.value, datum.value < 1e5 ? ',' : '~s')"
    return {
        "scale": alt.Scale(type="symlog"),
        "axis": alt.Axis(
            title=f"{axis} (log scale)", values=ticks, labelExpr=label, labelOverlap=True
        ),
    }


def chooser(name: str, options: Sequence[str]) -> alt.Parameter:
    """A drop-down list. In the report, one list steers all the charts of a section."""
    bind = alt.binding_select(options=list(options), name=f"{name.capitalize()} ")
    return alt.param(name=name, value=options[0], bind=bind)


def lines(
    data: alt.InlineData,
    value: str,
    axis: str,
    series: str,
    labels: Sequence[str],
    *,
    choose: tuple[str, Sequence[str]] | None = None,
    steps: bool = False,
    dashed: bool = False,
    log_up_to: float | None = None,
) -> alt.Chart:
    """`value` against `date`, a line per `series`. `choose` names a column to filter by."""
    legend = legend_of(labels, symbolType="stroke", symbolStrokeWidth=3)
    dashes = ([1, 0], [6, 4]) if dashed else ([1, 0],)
    plain = {"axis": alt.Axis(title=axis, tickCount=6)}
    chart = (
        alt.Chart(data, width=WIDTH, height=HEIGHT)
        .mark_line(strokeWidth=2, interpolate="step-after" if steps else "linear")
        .encode(
            x=time_axis(),
            y=alt.Y(f"{value}:Q", **(magnitudes(axis, log_up_to) if log_up_to else plain)),
            color=alt.Color(f"{series}:N", scale=scale_of(labels), legend=legend),
            strokeDash=alt.StrokeDash(f"{series}:N", scale=scale_of(labels, dashes), legend=legend),
            tooltip=[
                alt.Tooltip(f"{series}:N"),
                alt.Tooltip("utcyearmonthdate(date):T", title="date"),
                alt.Tooltip(f"{value}:Q", title=axis, format=",.4~r"),
            ],
        )
    )
    if choose:
        chosen = chooser(*choose)
        chart = chart.add_params(chosen).transform_filter(alt.datum[choose[0]] == chosen)
    return chart


def label_rows(labels: Sequence[str], grid: bool = False) -> alt.Y:
    """A row for each value of `label`, in this order."""
    axis = alt.Axis(
        title=None, ticks=False, domain=False, grid=grid, labelPadding=6, labelLimit=150
    )
    return alt.Y("label:N", scale=alt.Scale(domain=list(labels)), axis=axis)


def bars(
    values: "pd.Series[float]", axis: str, *, coloured: bool = False, good_if_positive: bool = False
) -> Drawing:
    """A bar per label. `coloured` bars are few: each has its own colour and shows its value."""
    labels = values.index.tolist()
    table = pd.DataFrame({"label": labels, "value": values.to_numpy()})
    base = alt.Chart(inline(table), width=WIDTH, height=len(labels) * (34 if coloured else _ROW))
    base = base.encode(
        y=label_rows(labels),
        tooltip=["label:N", alt.Tooltip("value:Q", title=axis, format=",.4~r")],
    )
    x = alt.X("value:Q", title=axis, axis=alt.Axis(tickCount=5))
    if not coloured:
        colour = alt.condition(
            f"datum.value {'>' if good_if_positive else '<'} 0", alt.value(BLUE), alt.value(ORANGE)
        )
        return base.mark_bar(height=10).encode(x=x, color=colour)
    room = alt.Scale(domain=[min(values.min(), 0), max(values.max() * 1.18, 1e-9)], nice=False)
    bar = base.mark_bar(height=20).encode(
        x=x.scale(room), color=alt.Color("label:N", scale=scale_of(labels), legend=None)
    )
    figure = base.transform_calculate(end="max(datum.value, 0)").mark_text(
        align="left", dx=5, color=INK
    )
    return alt.LayerChart(
        layer=[bar, figure.encode(x="end:Q", text=alt.Text("value:Q", format=",.3~r"))]
    )


def dots(
    table: pd.DataFrame,
    axis: str,
    *,
    rule: float | None = None,
    log: bool = False,
    zero: bool = True,
) -> Drawing:
    """A row per index label and a marker per column, sorted by the first column."""
    series = table.columns.tolist()
    labels = table.sort_values(series[0], ascending=False).index.tolist()
    long = table.rename_axis(index="label", columns="series").melt(ignore_index=False).reset_index()
    base = alt.Chart(inline(long.dropna()), width=WIDTH, height=len(labels) * _ROW + 20)
    legend, scale = legend_of(series), alt.Scale(zero=zero)
    plain = {"axis": alt.Axis(title=axis, tickCount=6), "scale": scale}
    along = magnitudes(axis, long["value"].max()) if log else plain
    spans = base.mark_rule(color="#b6bec6", strokeWidth=2).encode(
        y=label_rows(labels, grid=True),
        x=alt.X("min(value):Q", **along),
        x2="max(value):Q",
    )
    points = base.mark_point(filled=True, size=58, opacity=0.9).encode(
        y=label_rows(labels, grid=True),
        x=alt.X("value:Q", **along),
        color=alt.Color(
            "series:N", scale=scale_of(series, (BLUE, ORANGE, *COLOURS[3:])), legend=legend
        ),
        shape=alt.Shape("series:N", scale=scale_of(series, _SHAPES), legend=legend),
        tooltip=["label:N", "series:N", alt.Tooltip("value:Q", title=axis, format=",.4~r")],
    )
    layers = [spans, points]
    if rule is not None:
        mark = alt.Chart(inline(pd.DataFrame({"value": [float(rule)]})))
        layers.insert(0, mark.mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x="value:Q"))
    return alt.LayerChart(layer=layers)


def scatter(table: pd.DataFrame, x_axis: str, y_axis: str, log_x: bool = False) -> Drawing:
    """`y` against `x`, with a `label` in each point's tooltip."""
    return (
        alt.Chart(inline(table), width=WIDTH, height=HEIGHT + 40)
        .mark_circle(size=70, color=BLUE, opacity=0.8)
        .encode(
            x=alt.X(
                "x:Q",
                title=x_axis,
                axis=alt.Axis(tickCount=4 if log_x else 6),
                scale=alt.Scale(type="log" if log_x else "linear"),
            ),
            y=alt.Y("y:Q", title=y_axis, axis=alt.Axis(tickCount=6)),
            tooltip=[
                "label:N",
                alt.Tooltip("x:Q", title=x_axis, format=",.3~r"),
                alt.Tooltip("y:Q", title=y_axis, format=",.3~r"),
            ],
        )
    )


def small_multiples(table: pd.DataFrame, axis: str, labels: Sequence[str]) -> Drawing:
    """A small line chart per `panel`, of `value` against `date` by `series`, on its own scale."""
    short = "format(datum.value, abs(datum.value) < 1 ? '~g' : '~s')"
    panel = lines(inline(table), "value", axis, "series", labels, dashed=True).encode(
        x=time_axis(ticks=2),
        y=alt.Y("value:Q", axis=alt.Axis(title=None, tickCount=3, labelExpr=short)),
    )
    facet = alt.Facet("panel:N", title=None, header=alt.Header(labelPadding=2))
    grid = panel.properties(width=120, height=70).facet(
        facet, columns=6, bounds="flush", spacing={"row": 34, "column": 46}
    )
    return grid.resolve_scale(y="independent")


def curve(
    data: alt.InlineData,
    x_axis: str,
    y_axis: str,
    *,
    reference: float | None = None,
    log: bool = False,
    choose: tuple[str, Sequence[str]] | None = None,
) -> Drawing:
    """`y` against `x`, with a dot where `chosen` is true and a dashed `reference` level."""
    base = alt.Chart(data, width=WIDTH, height=HEIGHT).encode(
        x=alt.X(
            "x:Q",
            title=x_axis,
            scale=alt.Scale(type="log" if log else "linear", nice=False),
            axis=alt.Axis(tickCount=6, grid=False),
        ),
        y=alt.Y("y:Q", title=y_axis, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=6)),
        tooltip=[
            alt.Tooltip("x:Q", title=x_axis, format=".4~r"),
            alt.Tooltip("y:Q", title=y_axis, format=".4~r"),
        ],
    )
    chosen = choose and chooser(*choose)
    if choose and chosen:
        base = base.transform_filter(alt.datum[choose[0]] == chosen)
    layers = [
        base.mark_line(color=BLUE, strokeWidth=2, point=alt.OverlayMarkDef(size=14, color=BLUE)),
        base.transform_filter("datum.chosen").mark_circle(size=150, color=ORANGE, opacity=1),
    ]
    if reference is not None:
        level = alt.Chart(inline(pd.DataFrame({"y": [float(reference)]})))
        layers.insert(0, level.mark_rule(color=INK, strokeDash=[4, 3]).encode(y="y:Q"))
    chart = alt.LayerChart(layer=layers)
    return chart.add_params(chosen) if chosen else chart


def heat_rows(table: pd.DataFrame, axis: str, meaning: str) -> Drawing:
    """A row per index label and a shaded, numbered cell per column. Low values are dark."""
    labels = table.mean(axis="columns").sort_values(ascending=False).index.tolist()
    long = table.rename_axis(index="label", columns="column").melt(ignore_index=False).reset_index()
    columns = alt.Axis(title=axis, orient="top", labelAngle=0, ticks=False, domain=False)
    base = alt.Chart(inline(long), width=WIDTH, height=len(labels) * _ROW).encode(
        x=alt.X("column:N", scale=alt.Scale(domain=table.columns.tolist()), axis=columns),
        y=label_rows(labels),
        tooltip=["label:N", alt.Tooltip("value:Q", title=meaning, format=".3f")],
    )
    shade = alt.Scale(
        domain=[long["value"].min(), long["value"].max()], range=["#56a8dc", "#f7fbff"]
    )
    cells = base.mark_rect(stroke="white").encode(
        color=alt.Color("value:Q", scale=shade, legend=None)
    )
    figures = base.mark_text(fontSize=10, color=INK).encode(text=alt.Text("value:Q", format=".2f"))
    return alt.LayerChart(layer=[cells, figures])
