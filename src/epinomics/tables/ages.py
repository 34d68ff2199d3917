"""Age groups, as people label them."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.support.arrays import Integers
from epinomics.support.wording import listing
from epinomics.tables.schema import Column, locate, source_of

AGE = Column("age", "text", "The group, as '20 to 24', '20-24', '75+' or its first year.")
_GROUP = re.compile(
    r"\[?(?P<first>\d{1,3})(\.0)?\s*"
    r"((-|\u2013|to|,)\s*(?P<last>\d{1,3})[)\]]?|(?P<open>\+|(and|or) (over|more|older)))?"
)


def first_ages(table: pd.DataFrame, column: str = "age") -> Integers:
    """The first year of each row's group. Every age must lie in one group."""
    starts, ends, where = {}, {}, f"{source_of(table)}, column '{column}'"
    for label in table[column].unique():
        if not (match := _GROUP.fullmatch(label)):
            raise InputError(
                f"{locate(table, table.index[table[column] == label][0], column)}: '{label}' is "
                "not an age group. Write it as 20 to 24, 75+ or its first year. A spreadsheet may "
                "have taken 5-9 for a date."
            )
        starts[label] = int(match["first"])
        ends[label] = np.inf if match["open"] else float(match["last"] or "nan")
    ordered = sorted(starts, key=starts.__getitem__)
    if starts[ordered[0]] != 0 or len(set(starts.values())) < len(starts):
        raise InputError(
            f"{where}: the groups must start at 0 and not overlap, but are {listing(ordered, 24)}."
        )
    for label, following in pairwise(ordered):
        if abs(starts[following] - ends[label] - 0.5) > 0.5:
            raise InputError(
                f"{where}: '{label}' is followed by '{following}'. Each age must lie in one group: "
                "add the rows that are missing, or remove totals."
            )
    if ends[ordered[-1]] < 99:
        raise InputError(
            f"{where}: the groups end with '{ordered[-1]}'. Add the older ones, or if it includes "
            f"them, write it as {starts[ordered[-1]]}+."
        )
    return table[column].map(starts).to_numpy(np.int64)
