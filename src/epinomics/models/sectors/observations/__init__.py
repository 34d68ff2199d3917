"""What was observed, by week: cases, deaths, the neighbours' epidemics, and GDP."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from epinomics.economy.trend import gaps_from_trend
from epinomics.errors import InputError
from epinomics.models.sectors.observations.cases import check_people, check_totals, weekly_series
from epinomics.models.sectors.observations.population import Population, group_labels
from epinomics.models.sectors.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.labels import positions
from epinomics.tables.schema import Tables, source_of

_DEFAULT_WEEKS, _MOST_WEEKS, _FEWEST_FITTED = 104, 1040, 5


@dataclass(frozen=True)
class Observations:
    """The tables of cases and GDP, on the timeline's weeks. Cases are new detected ones, or NaN."""

    weeks: pd.DatetimeIndex  # Their first days.
    series: pd.DataFrame  # The `group` and `residence` of each series of cases.
    members: Floats  # (series, group): 1 where the series counts the group
    cases: Floats  # (week, series)
    counted: Floats  # (week, series): `cases` without the weeks that were filled in
    abroad: Floats  # (week, neighbour)
    deaths: Floats  # (week,): residents', or NaN
    known_weeks: int  # The cases end after so many weeks.
    fitted_weeks: int  # So many of the first weeks are used for the fit,
    followed_weeks: int  # and so many for observed levels of distancing.
    gdp: "pd.Series[float]"  # By quarter, in percent from its trend.
    trend_pct: float  # Growth per quarter.


def read_observations(settings: Settings, population: Population, tables: Tables) -> Observations:
    """Bring every table to the timeline's weeks."""
    table = tables["cases"]
    table = table.assign(**{key: table.get(key, "") for key in ("group", "residence")})
    table["group"] = group_labels(table)
    positions(table, "group", ["", *population.sectors])
    positions(table, "residence", ["", "residents", "commuters", *population.neighbours])
    weeks = _weeks(settings, table)
    series, weekly = weekly_series(table, ["group", "residence"], weeks, settings.cases)
    members, country = _members(series, population), population.country
    cases = np.column_stack([counts.new for counts in weekly])
    counted = np.where(np.column_stack([counts.guessed for counts in weekly]), np.nan, cases)
    known = int(np.flatnonzero(np.isfinite(cases).any(axis=1)).max(initial=-1)) + 1

    def until(day: date | None) -> int:
        return int((weeks + pd.Timedelta(days=6) <= pd.Timestamp(day)).sum()) if day else len(weeks)

    fitted = min(until(settings.fit.end), known)
    if fitted < _FEWEST_FITTED or not np.nansum(counted[:fitted]):
        raise InputError(
            f"{source_of(table)} has {np.nansum(counted[:fitted]):,.0f} cases in the "
            f"{count(fitted, 'whole week')} "
            f"from {weeks[0]:%Y-%m-%d} that are fitted, and needs some in at least "
            f"{_FEWEST_FITTED} weeks. Check timeline.start and fit.end."
        )
    last, names = until(settings.fit.follow_until), series.index.tolist()
    most = country.detected * members @ country.people
    check_people(source_of(table), names, cases[: max(fitted, last)], most, "the table 'people'")
    check_totals(source_of(table), names, members, cases)
    abroad = np.zeros((len(weeks), 0))
    if population.neighbours:
        abroad = _abroad(
            settings, population, tables["neighbours"], weeks, fitted, max(fitted, last)
        )
    gdp, trend = pd.Series(dtype=float), settings.economy.trend_growth_pct or 0.0
    if "gdp" in tables:
        gdp, trend = gaps_from_trend(tables["gdp"], weeks[0], settings.economy.trend_growth_pct)
    if settings.economy.refit_demand and gdp.empty:
        warn(
            "economy.refit_demand needs the table 'gdp' for the timeline. Demand is left as given."
        )
    return Observations(
        weeks=weeks,
        series=series,
        members=members,
        cases=cases,
        counted=counted,
        abroad=abroad,
        deaths=_deaths(settings, tables, weeks),
        known_weeks=known,
        fitted_weeks=fitted,
        followed_weeks=min(last, known),
        gdp=gdp,
        trend_pct=trend,
    )


def _deaths(settings: Settings, tables: Tables, weeks: pd.DatetimeIndex) -> Floats:
    """Recorded deaths by week. A dataset's say nothing of other cases than its own."""
    table = tables.get("deaths")
    if table is None or ("dataset" in table.attrs and "dataset" not in tables["cases"].attrs):
        return np.full(len(weeks), np.nan)
    table = table.assign(residence="residents")
    _, (weekly,) = weekly_series(table, ["residence"], weeks, settings.cases, "deaths")
    return np.where(weekly.guessed, np.nan, weekly.new)


def _members(series: pd.DataFrame, population: Population) -> Floats:
    """1 where a series counts a group. A blank label counts all. Shape (series, group)."""
    sector = np.array(population.sectors)[population.country.sector]
    rows = [
        ((sector == group) | (group == "")) & population.living(residence)
        for group, residence in series.to_numpy()
    ]
    return np.array(rows, dtype=float)


def _weeks(settings: Settings, cases: pd.DataFrame) -> pd.DatetimeIndex:
    seen = cases["date"][(cases.filter(like="_cases") > 0).any(axis="columns")]
    first = seen.min() if len(seen) else cases["date"].min()
    start = pd.Timestamp(settings.timeline.start or first - pd.Timedelta(days=first.weekday()))
    end = settings.timeline.end
    weeks = (pd.Timestamp(end) - start).days // 7 + 1 if end else _DEFAULT_WEEKS
    if not 1 <= weeks <= _MOST_WEEKS:
        raise InputError(f"timeline.end must be within twenty years after {start:%Y-%m-%d}.")
    return pd.date_range(start, periods=weeks, freq="7D", unit="s")


def _abroad(
    settings: Settings,
    population: Population,
    table: pd.DataFrame,
    weeks: pd.DatetimeIndex,
    fitted: int,
    used: int,
) -> Floats:
    """The neighbours' cases in the first `used` weeks, and then NaN. Shape (week, neighbour)."""
    _, weekly = weekly_series(table, ["place"], weeks, settings.cases)
    source = source_of(table)
    places, country = np.array(population.neighbours), population.country
    cases = np.column_stack([counts.new for counts in weekly])
    cases[used:] = np.nan
    most = country.detected * country.neighbours
    check_people(source, population.neighbours, cases, most, "the column 'population'")
    last = f"{weeks[fitted - 1] + pd.Timedelta(days=6):%Y-%m-%d}"
    if (none := np.nansum(cases[:fitted], axis=0) == 0).any():
        warn(
            f"{source} has no cases for {listing(places[none])} from {weeks[0]:%Y-%m-%d} to "
            f"{last}, the weeks that are fitted. Check its dates."
        )
    if (short := np.isnan(cases[fitted - 1]) & ~none).any():
        warn(
            f"{source} ends before the fit does ({last}) for {listing(places[short])}. The "
            "last rate of transmission is held from there on, which can spoil the fit."
        )
    return cases
