"""The trade-off between lives and income, as one chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from epinomics.report.charts import BLUE, COLOURS, ORANGE, inline
from epinomics.report.page import INK, MUTED, Drawing

_GREEN = COLOURS[3]
# How far apart labels must be, as shares of the chart's width and height.
_CLEARANCE = (0.2, 0.05)
# A label goes to the left of a point that is further across than this, so that it fits a phone.
_FLIP = 0.55


@dataclass(frozen=True)
class Mark:
    """A labelled point."""

    label: str
    deaths: float
    cost: float


def frontier_chart(
    curve: pd.DataFrame,
    baseline: Mark,
    optimum: Mark,
    milestones: Sequence[Mark],
    *,
    lever: str,
    cost: str,
) -> Drawing:
    """Deaths against a cost, along a policy lever. A wide range of deaths gets a log scale.

    `curve` has `lever`, `deaths`, `cost` and `efficient`, in the order to join them.
    `milestones` are labelled in order of priority, as far as there is room.
    """
    curve = curve.assign(deaths=curve["deaths"].clip(lower=1), order=range(len(curve)))
    deaths = np.log10([*curve["deaths"], max(baseline.deaths, 1)])
    costs = np.array([*curve["cost"], baseline.cost])
    width, height = max(np.ptp(costs), 1e-6), max(np.ptp(deaths), 0.01)
    free = baseline.cost < 1e-3 * width  # Then nothing can cost less than the baseline.
    across = [costs.min() - (0.02 if free else 0.2) * width, costs.max() + 0.08 * width]
    up = [10 ** (deaths.min() - 0.1 * height), 10 ** (deaths.max() + 0.08 * height)]
    steps = (1, 3) if height < 4 else (1,)
    ticks = [t for power in range(11) for s in steps if up[0] <= (t := s * 10**power) <= up[1]]
    log = height >= 1
    if not log:
        least, most = 10 ** deaths.min(), 10 ** deaths.max()
        span = least * (10**height - 1)
        up = [max(least - 0.1 * span, 0), most + 0.08 * span]
    words = (
        "datum.value < 1e6 ? format(datum.value, ',') : format(datum.value / 1e6, ',') + ' million'"
    )
    x = alt.X(
        "cost:Q",
        scale=alt.Scale(domain=across, nice=False, zero=False),
        axis=alt.Axis(title=cost, tickCount=7, grid=False),
    )
    if log:
        scale = alt.Scale(type="log", domain=up, nice=False)
        axis = alt.Axis(title="Deaths (log scale)", values=ticks, labelExpr=words)
    else:
        scale = alt.Scale(domain=up, nice=False, zero=False)
        axis = alt.Axis(title="Deaths", tickCount=6, labelExpr=words)
    y = alt.Y("deaths:Q", scale=scale, axis=axis)
    figures = [
        alt.Tooltip("deaths:Q", title="Deaths", format=",.0f"),
        alt.Tooltip("cost:Q", title=cost, format=".3f"),
    ]

    def layer(table: pd.DataFrame) -> alt.Chart:
        return alt.Chart(inline(table)).encode(x=x, y=y)

    def points(*marks: Mark) -> alt.Chart:
        rows = [(mark.label, max(mark.deaths, 1.0), mark.cost) for mark in marks]
        return layer(pd.DataFrame(rows, columns=["label", "deaths", "cost"])).encode(
            tooltip=figures
        )

    def label(mark: Mark, colour: str, side: int, dy: int, size: int = 11) -> list[alt.Chart]:
        """On the given side if it fits, over a white halo that keeps it clear of lines."""
        side = -1 if mark.cost > across[0] + _FLIP * np.ptp(across) else side
        style: dict[str, Any] = {
            "align": "left" if side > 0 else "right",
            "dx": side * (size - 3),
            "dy": dy,
            "fontSize": size,
            "fontWeight": "bold" if size > 11 else "normal",
            "lineBreak": "\n",
        }
        text = points(mark).encode(text="label:N")
        return [
            text.mark_text(stroke="white", strokeWidth=3, **style),
            text.mark_text(color=colour, **style),
        ]

    corner = pd.DataFrame(
        {"cost": [across[0]], "deaths": up[0], "to": baseline.cost, "top": max(baseline.deaths, 1)}
    )
    note = "Fewer deaths and\nlower cost than\nthe baseline"
    # Each stretch of efficient points is its own line, so that gaps between them stay gaps.
    stretches = curve.assign(stretch=(~curve["efficient"]).cumsum())[curve["efficient"]]
    path = curve[["order", "lever", "deaths", "cost"]]
    layers = [
        layer(corner).mark_rect(color=_GREEN, opacity=0.09).encode(x2="to:Q", y2="top:Q"),
        layer(corner).mark_text(text=note.split("\n"), align="left", dx=8, dy=-40, color="#00694d"),
        layer(path)
        .mark_line(color="#9aa4ad", strokeDash=[4, 4], strokeWidth=1.5)
        .encode(order="order:Q"),
        layer(stretches)
        .mark_line(color=BLUE, strokeWidth=3.5, strokeCap="round")
        .encode(order="order:Q", detail="stretch:N"),
        layer(path)
        .mark_circle(size=160, opacity=0)
        .encode(tooltip=[alt.Tooltip("lever:Q", title=lever, format=".3f"), *figures]),
    ]
    if free:
        del layers[:2]

    def apart(one: Mark, other: Mark) -> bool:
        levels = np.array([max(one.deaths, 1), max(other.deaths, 1)])
        rise = np.ptp(np.log10(levels)) / height if log else np.ptp(levels) / span
        return bool(abs(one.cost - other.cost) / width > _CLEARANCE[0] or rise > _CLEARANCE[1])

    placed = [baseline, optimum]
    for mark in milestones:
        if all(apart(mark, other) for other in placed):
            placed.append(mark)
            dot = points(mark).mark_point(fill="white", stroke=MUTED, size=36, opacity=1)
            last = mark.cost > across[0] + _FLIP * np.ptp(across)
            layers += [dot, *label(mark, MUTED, 1, 14 if last else -7)]
    solid: dict[str, Any] = {"filled": True, "opacity": 1, "stroke": "white", "strokeWidth": 1.5}
    right = 1 if free or baseline.cost >= optimum.cost else -1
    layers += [
        points(baseline).mark_point(shape="diamond", size=230, color=INK, **solid),
        points(optimum).mark_point(size=200, color=ORANGE, **solid),
        *label(baseline, INK, right, -12 if free else -4, 13),
        *label(optimum, ORANGE, -right, 14 if free else 10, 13),
    ]
    return alt.LayerChart(layer=layers, width=720, height=440)
