"""What a report holds. A model's report module fills these in; `html` lays them out."""

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import altair as alt
import pandas as pd

from epinomics.report.exports import formatted_csv, latex_table
from epinomics.support.text import is_numeric, text_table
from epinomics.tables.schema import Tables

Drawing = alt.Chart | alt.LayerChart | alt.FacetChart

INK, MUTED, RULE = "#1c2733", "#5b6875", "#e3e7eb"
_STYLE: dict[str, Any] = {
    "font": "Helvetica, Arial, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelColor": MUTED,
        "titleColor": MUTED,
        "titleFontWeight": "normal",
        "labelFontSize": 11,
        "titleFontSize": 12,
        "gridColor": RULE,
        "domainColor": "#b6bec6",
        "tickColor": "#b6bec6",
    },
    "legend": {
        "orient": "top",
        "labelFontSize": 12,
        "labelColor": INK,
        "labelLimit": 240,
        "titleFontWeight": "normal",
        "titleColor": MUTED,
        "titleLimit": 320,
    },
    "title": {"anchor": "start", "color": INK, "subtitleColor": MUTED, "offset": 12},
    "header": {"labelFontSize": 12, "labelColor": INK, "labelFontWeight": "bold"},
}


@dataclass(frozen=True)
class View:
    """All that a report may read."""

    summary: dict[str, Any]
    tables: Tables
    record: dict[str, Any]

    @property
    def label(self) -> str:
        """What must come before anything said of invented data."""
        return "Synthetic data. " if self.record["synthetic"] else ""


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn only when it is asked for."""

    name: str
    title: str
    caption: str
    draw: Callable[[], Drawing]
    wide: bool = False

    def styled(self) -> Drawing:
        """The chart, drawn in the house style."""
        drawing: Drawing = self.draw().configure(**_STYLE)
        return drawing

    def titled(self, synthetic: bool) -> Drawing:
        """The chart with its title, to stand alone in a paper or a notebook."""
        subtitle = ["Synthetic data"] if synthetic else []
        return self.styled().properties(title=alt.Title(self.title, subtitle=subtitle))


@dataclass(frozen=True)
class Table:
    """Formatted cells. A `folded` table opens on a click.

    One with a `file` name is also saved as CSV and LaTeX. The section's search box filters a
    `searchable` one by its first column. `notes` go under the cells of that column, by their text.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    caption: str = ""
    folded: bool = False
    file: str | None = None
    searchable: bool = False
    notes: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        title: str,
        frame: pd.DataFrame,
        columns: Mapping[str, tuple[str, str]],
        caption: str = "",
        folded: bool = False,
    ) -> "Table":
        """From a tidy table, given each column's heading and format."""
        cells = [
            [_cell(value, form) for value in frame[name]] for name, (_, form) in columns.items()
        ]
        rows = [list(row) for row in zip(*cells, strict=True)]
        return cls(title, [heading for heading, _ in columns.values()], rows, caption, folded)

    @property
    def numeric(self) -> list[bool]:
        """Which columns align on the right."""
        return [is_numeric(column) for column in zip(*self.rows, strict=True)]


def _cell(value: Any, form: str) -> str:
    return "-" if pd.isna(value) else format(value, re.sub(r"^(\+?)(.*f)$", r"\1z\2", form))


@dataclass(frozen=True)
class Section:
    """A heading, a few sentences, and what they rest on."""

    title: str
    text: str
    blocks: list[Chart | Table]


@dataclass(frozen=True)
class Page:
    """`answer` and `overview` are also what the command line prints."""

    title: str
    scope: str
    answer: str
    overview: Table
    sections: list[Section]
    cautions: list[str] = field(default_factory=list)

    @cached_property
    def charts(self) -> dict[str, Chart]:
        """Every chart, by name."""
        blocks = (block for section in self.sections for block in section.blocks)
        return {block.name: block for block in blocks if isinstance(block, Chart)}

    def exports(self) -> dict[str, str]:
        """Tables for a paper, as text by file name."""
        files = {}
        for block in (block for section in self.sections for block in section.blocks):
            if isinstance(block, Table) and block.file:
                # A file's name is ours to choose, whatever the user called the table.
                stem = "tables/" + (
                    re.sub(r"[^a-z0-9]+", "-", block.file.lower())[:60].strip("-") or "table"
                )
                if re.fullmatch(r"tables/(con|prn|aux|nul|com\d|lpt\d)", stem):
                    stem += "-table"  # Windows keeps these names for devices.
                while f"{stem}.csv" in files:
                    stem += "-again"
                files[f"{stem}.csv"] = formatted_csv(block.header, block.rows)
                files[f"{stem}.tex"] = latex_table(
                    block.title, block.header, block.rows, block.caption
                )
        return files

    def as_text(self) -> str:
        """The answer and its table."""
        table = text_table(self.overview.header, self.overview.rows)
        scope, answer, caption = (
            textwrap.fill(text, 100, break_on_hyphens=False)
            for text in (self.scope, self.answer, self.overview.caption)
        )
        return f"{scope}\n\n{answer}\n\n{table}\n\n{caption}".strip()
