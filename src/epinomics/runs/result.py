"""A run's answer, in memory and as a folder."""

import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.runs.folder import RECORD, read_record, whole_folder
from epinomics.runs.registry import model_named, page_for
from epinomics.runs.trust import trust_for
from epinomics.scenario.settings import FORMAT
from epinomics.scenario.validation import describe
from epinomics.support.wording import unknown
from epinomics.tables.writing import column_kinds, read_saved, write_csv

if TYPE_CHECKING:
    from epinomics.report.page import Drawing, Page

CHART_FORMATS = ("svg", "png", "pdf")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `run` returns and `load` reads back.

    Attributes
    ----------
    summary : dict
        The headline numbers, as in `summary.json`.
    tables : dict of DataFrame
        Every tidy table, by name.
    record : dict
        As in `run.json`: versions, the scenario with every default filled in, a checksum per
        input, the solver's residuals and the warnings.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    record: dict[str, Any]
    _files: dict[str, str] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        """Every repair and assumption that the run reported."""
        return list(self.record["warnings"])

    @property
    def charts(self) -> list[str]:
        """The names that `chart` takes."""
        return list(self._page.charts)

    def chart(self, name: str) -> "Drawing":
        """One of the report's charts, as an Altair chart. Its `save` writes SVG, PNG or PDF."""
        if name not in self._page.charts:
            raise InputError(unknown("chart", name, self._page.charts))
        return self._page.charts[name].titled(synthetic=self.record["synthetic"])

    def save(self, folder: str | os.PathLike[str], *, charts: str | None = None) -> Path:
        """Write the result folder, whole or not at all, and return the path of its report.

        An earlier result there is replaced, keeping files that you added. Any other folder that is
        not empty is refused. With `charts` set to "svg", "png" or "pdf", each is saved as a file.
        """
        from epinomics.report.html import render

        check_chart_format(charts)
        folder = Path(folder).expanduser()
        model = self.summary["model"]
        keys = describe(model_named(model).settings)
        texts = {
            "report.html": render(
                self._page, self.record, list(self.tables), keys, trust_for(self.record["scenario"])
            ),
            "summary.json": _json(self.summary),
            **self._page.exports(),
            **self._files,
        }
        with whole_folder(folder) as draft:
            for name, text in texts.items():
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_text(text, encoding="utf-8", newline="")
            for name, table in self.tables.items():
                write_csv(table, draft / f"{name}.csv")
            for name in self.charts if charts else ():
                (draft / "charts").mkdir(exist_ok=True)
                self.chart(name).save(draft / "charts" / f"{name}.{charts}", ppi=200)
            written = (path for path in draft.rglob("*") if path.is_file())
            contents = {
                "tables": {name: column_kinds(table) for name, table in self.tables.items()},
                "attachments": list(self._files),
                "files": sorted(path.relative_to(draft).as_posix() for path in written),
            }
            (draft / RECORD).write_text(_json(self.record | contents), encoding="utf-8")
        return folder / "report.html"

    @cached_property
    def _page(self) -> "Page":
        from epinomics.report.page import View

        return page_for(View(self.summary, self.tables, self.record))

    def __repr__(self) -> str:
        return self._page.as_text()

    def _repr_html_(self) -> str:
        from epinomics.report.html import render_brief

        return render_brief(self._page, self.record["synthetic"])


def check_chart_format(charts: str | None) -> None:
    """Refuse a format that charts cannot be saved in."""
    if charts is not None and charts not in CHART_FORMATS:
        raise InputError(unknown("chart format", charts, CHART_FORMATS))


def _json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a saved result. It needs neither the scenario nor the data, and runs no code.

    Parameters
    ----------
    folder
        A folder that `Result.save` or the command line wrote.

    Raises
    ------
    InputError
        If it is not a result, is damaged, or has a newer format.
    """
    path = Path(folder).expanduser()
    record = read_record(path)
    if record is None:
        raise InputError(f"{path} is not a result folder: it has no readable {RECORD} of ours.")
    if record.get("format") != FORMAT:
        raise InputError(
            f"{path} has format {record.get('format')}, but this version reads up to {FORMAT}. "
            "Upgrade epinomics."
        )
    name = RECORD

    def inside(relative: str) -> Path:
        nonlocal name
        name = relative
        if not re.fullmatch(r"(\w[\w-]*/)?\w[\w-]*\.(csv|json|toml)", relative):
            raise ValueError("that is not a name that results use")
        return path / relative

    try:
        kinds, attachments, _ = (record.pop(key) for key in ("tables", "attachments", "files"))
        summary = json.loads(inside("summary.json").read_text(encoding="utf-8"))
        tables = {table: read_saved(inside(f"{table}.csv"), kinds[table]) for table in kinds}
        files = {file: inside(file).read_bytes().decode() for file in attachments}
    except (OSError, ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(
            f"{path / name} is missing or damaged ({error}). Restore it, or run the scenario again."
        ) from None
    return Result(summary, tables, record, files)


def plain(value: Any) -> Any:
    """As JSON would hold it: Python's own types, and None for a number that is not finite."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
