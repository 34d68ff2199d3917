"""The optional tables: the rollout of vaccines, GDP against its trend, and policies' paths."""

import numpy as np
import pandas as pd

from epinomics.economy.trend import gaps_from_trend
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.schema import Tables, locate, refuse, source_of


def of_known_places(table: pd.DataFrame, everywhere: tuple[str, ...]) -> pd.DataFrame:
    """Published files cover more countries than a study does."""
    known = table["place"].isin(everywhere)
    if not known.all():
        warn(
            f"{source_of(table)}: left out {count(int((~known).sum()), 'row')} for "
            f"{listing(sorted(set(table['place'][~known])))}, not in the table 'places'."
        )
    return table[known]


def warn_of_like_names(table: pd.DataFrame, column: str) -> None:
    """The user chooses these names, so no list shows that two spellings are one."""
    names = table[column].drop_duplicates()
    alike = names.str.normalize("NFKC").str.casefold().str.strip(".").duplicated(keep=False)
    if alike.any():
        spellings = listing(map(repr, names[alike]))
        warn(f"{source_of(table)}: {spellings} are taken as separate {column}s.")


def read_vaccination(
    settings: Settings,
    tables: Tables,
    everywhere: tuple[str, ...],
    places: tuple[str, ...],
    days: pd.DatetimeIndex,
) -> pd.DataFrame:
    """The share vaccinated by day and place, from the day before the first report."""
    nobody = pd.DataFrame(0.0, days[:1], list(places))
    if "vaccination" not in tables:
        if settings.disease.vaccination:
            warn(
                "There is no table 'vaccination', so nobody is vaccinated unless a policy says so, "
                "and the fit puts any effect of vaccines down to other causes. Add the table, or "
                "set disease.vaccination = false."
            )
        return nobody
    rows = of_known_places(tables["vaccination"], everywhere).dropna(subset="vaccinated")
    wide = rows.pivot(index="date", columns="place", values="vaccinated")
    if settings.disease.vaccination and (absent := [p for p in places if p not in wide]):
        warn(f"No vaccination is recorded for {listing(absent)}; it is taken as 0.")
    if wide.empty:
        return nobody
    wide = wide.reindex(columns=list(places))
    if (falling := (wide.cummax() - wide > 0.05).any()).any():
        warn(
            "The share vaccinated falls by more than 5 points in "
            f"{listing(wide.columns[falling])}. "
            "It is used as given, but should be the total so far."
        )
    every_day = pd.date_range(wide.index[0] - pd.Timedelta(days=1), wide.index[-1], unit="s")
    return wide.reindex(every_day).astype(float).interpolate().fillna(0.0)


def read_gdp(
    tables: Tables, everywhere: tuple[str, ...], first_known: pd.Timestamp, days: pd.DatetimeIndex
) -> pd.DataFrame:
    """Percent against the trend before `first_known`, in the quarters that `days` cover.

    Places that are left out keep their columns, so that no other changes sides in the split.
    """
    first = days[0].to_period("Q") + int(days[0] > first_known and not days[0].is_quarter_start)
    quarters = pd.period_range(first, (days[-1] + pd.Timedelta(days=1)).to_period("Q") - 1)
    if "gdp" not in tables:
        return pd.DataFrame(index=quarters, dtype=float)
    table, against_trend = tables["gdp"], {}
    for place, rows in of_known_places(table, everywhere).groupby("place"):
        rows.attrs = {"source": f"{source_of(table)}, place '{place}'"}
        against_trend[place] = gaps_from_trend(rows, first_known)[0].reindex(quarters)
    gdp = pd.DataFrame(against_trend, quarters, dtype=float)
    if short := [
        f"{p} (from {series.isna().idxmax()})" for p, series in gdp.items() if series.isna().any()
    ]:
        warn(f"GDP is not used from the first quarter that is missing: {listing(short)}.")
    return gdp.dropna(axis="columns", how="all")


def read_paths(
    tables: Tables, places: tuple[str, ...], days: pd.DatetimeIndex
) -> dict[str, tuple[Floats, Floats]]:
    """Each path's level and target, by day and place. Both are NaN before a place's first row."""
    if "paths" not in tables:
        return {}
    table = tables["paths"]
    given = table.reindex(columns=["level", "target_r"])
    refuse(
        [
            f"{locate(table, row, 'level')}: give a 'level', a 'target_r' or both."
            for row in table.index[given.isna().all(axis="columns")][:1]
        ]
    )
    warn_of_like_names(table, "path")
    filled = table.assign(**given.fillna({"level": 0.0, "target_r": np.inf}))

    def by_day(rows: pd.DataFrame, column: str) -> Floats:
        wide = rows.pivot(index="date", columns="place", values=column).ffill()
        return wide.reindex(days, method="ffill").reindex(columns=list(places)).to_numpy(float)

    return {
        str(name): (by_day(rows, "level"), by_day(rows, "target_r"))
        for name, rows in filled.groupby("path")
    }
