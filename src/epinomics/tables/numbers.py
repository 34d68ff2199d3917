"""Numbers as people write them: decimal commas, thousands separators and percent signs."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from epinomics.support.arrays import Flags, Floats

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "..", ":"})

_SPACERS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3})")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def _trim(cell: str) -> tuple[str, bool]:
    """The digits of a cell, and whether it is a percentage."""
    text = _SPACERS.sub("", cell.strip()).replace("\u2212", "-")
    if text.startswith("(") and text.endswith(")"):  # An accountant's minus sign.
        text = "-" + text[1:-1]
    return text.removesuffix("%").strip(), text.endswith("%")


def infer_decimal_mark(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The mark that the first telling cell shows, or else a cell such as 1,234 that needs one."""
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            text = _trim(cell)[0]
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            if len(marks) == 1:
                return marks[0], None
            if marks and doubtful is None:
                doubtful = cell
    return None, doubtful


def parse_numbers(cells: list[str], mark: str) -> tuple[Floats, Flags]:
    """The values, NaN where blank, and which cells are not numbers."""
    if mark == "." and "_" not in "".join(cells):
        try:
            values = np.array(cells, dtype=np.float64)
            return values, np.isinf(values)
        except ValueError:
            pass
    known = {cell: _number(cell, mark) for cell in set(cells)}
    values = np.array([known[cell] for cell in cells], dtype=np.float64)
    return values, np.isinf(values)


def _number(cell: str, mark: str) -> float:
    """One cell; infinity stands for 'not a number', which no table may hold."""
    text, percent = _trim(cell)
    if text.casefold() in BLANKS:
        return np.nan
    if not _FORMS[mark].fullmatch(text):
        return np.inf
    plain = text.replace(",", "") if mark == "." else text.replace(".", "").replace(",", ".")
    return float(Decimal(plain).scaleb(-2)) if percent else float(plain)
