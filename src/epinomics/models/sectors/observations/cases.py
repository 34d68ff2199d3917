"""Tables of cases or deaths become weekly series, with every repair reported."""

import numpy as np
import pandas as pd

from epinomics.epidemic.counts import Counts, Rules, read_counts, require_counts
from epinomics.epidemic.repair_notes import warn_of_repairs
from epinomics.epidemic.weekly_sir import Weekly, weekly_counts
from epinomics.scenario.reading import Counting
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.schema import refuse

# A series that starts so many days after the table does is unknown before that, and not zero.
_LATE_DAYS = 14


def weekly_series(
    table: pd.DataFrame,
    keys: list[str],
    weeks: pd.DatetimeIndex,
    counting: Counting,
    what: str = "cases",
) -> tuple[pd.DataFrame, list[Weekly]]:
    """Each combination of the `keys`, in a table indexed by its name, and its counts by week."""
    require_counts(table, what)
    combinations = table.groupby(keys)
    labels = table[keys].drop_duplicates().sort_values(keys)
    names = _names(labels)
    named = table.assign(series=np.array(names)[combinations.ngroup().to_numpy()])
    rules = Rules(both="fuller", absent_days=counting.absent_days)
    counts = read_counts(named, what, names, rules, by="series")
    counts.refuse_unusable()
    refuse(
        [
            f"{counts.source} has no counts for {name}. Put them in a column 'new_{what}' or "
            f"'cumulative_{what}', or give your header for it in reading.columns."
            for name in names
            if name not in counts.series
        ]
    )
    weekly = {}
    for name, series in counts.series.items():
        late = bool(np.isfinite(series.given).argmax() > _LATE_DAYS)
        weekly[name] = weekly_counts(series, counts.days[0], weeks, late)
    _report(counts, weekly, weeks)
    return labels.set_axis(names), list(weekly.values())


def _names(labels: pd.DataFrame) -> list[str]:
    """A distinct name for each row. An industry and a neighbour may be spelt alike."""
    rows = labels.to_numpy().tolist()
    names = [" ".join(row).strip() or "everyone" for row in rows]
    return names if len(set(names)) == len(names) else [repr(tuple(row)) for row in rows]


def _report(counts: Counts, weekly: dict[str, Weekly], weeks: pd.DatetimeIndex) -> None:
    warn_of_repairs(
        counts,
        actions={"gap": "filled in, though a week made mostly of such days is not fitted"},
        spread="Each was spread evenly over the days up to its date.",
        unspread=[name for name, series in weekly.items() if not series.shared],
        until=weeks[-1] + pd.Timedelta(days=6),
    )
    unknown = {name: int(np.isfinite(series.new).argmax()) for name, series in weekly.items()}
    starts = [f"{name} ({weeks[first]:%Y-%m-%d})" for name, first in unknown.items() if first > 1]
    if starts:
        warn(f"{counts.source}: weeks before the first count are left out for {listing(starts)}.")


def disjoint(members: Floats, among: Flags | bool = True) -> Flags:
    """Which series count nobody twice, taking the widest first. `members` is (series, group)."""
    chosen = np.zeros(len(members), dtype=bool)
    allowed = chosen | among
    for row in np.argsort(-members.sum(axis=1), kind="stable"):
        chosen[row] = allowed[row] and not (members[chosen] @ members[row]).any()
    return chosen


def check_totals(source: str, names: list[str], members: Floats, cases: Floats) -> None:
    """Refuse a total, which has a blank label, with far fewer cases than its parts."""
    problems = []
    for row, name in enumerate(names):
        within = (members <= members[row]).all(axis=1) & (members != members[row]).any(axis=1)
        counted = np.isfinite(cases[:, row])
        whole = cases[counted, row].sum()
        parts = np.nansum(cases[counted][:, disjoint(members, within)])
        if whole < 0.8 * parts - 10:
            problems.append(
                f"{source}: the rows for {name} have {whole:,.0f} cases, but those for its parts "
                f"have {parts:,.0f}. A blank means all, not unknown. Give those rows a group and "
                "residence, or remove them."
            )
    refuse(problems)


def check_people(source: str, names: list[str], cases: Floats, most: Floats, whose: str) -> None:
    """Refuse a series with over `most` cases, the number if everyone were infected."""
    refuse(
        [
            f"{source}: {total:,.0f} cases of {name} would be more infections than there are "
            f"people in {whose}. Check its units, and whether cases are new or cumulative; or "
            "lower disease.undetected_share, or set fit.follow_until."
            for name, total, limit in zip(names, np.nansum(cases, axis=0), most, strict=True)
            if total > limit
        ]
    )
