"""What else sets places apart: their ages, uncounted deaths, winters and variants."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epinomics.epidemic.fatality import fatality_between
from epinomics.errors import InputError
from epinomics.models.world.observations.optional_tables import of_known_places, warn_of_like_names
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.ages import first_ages
from epinomics.tables.schema import Tables, source_of

# `_age_risk` of the United States in 2020, from World Population Prospects 2024.
_REFERENCE_RISK = 0.01157
# Levin et al. (2020) end with one group from 85.
_LAST_GROUP, _LAST_AGE, _OPEN_GROUP_YEARS = 85, 90, 15
# Added to excess and to reported deaths, so that a place with few of either counts them all.
_FEW_DEATHS = 50e-6
_MOST_UNDERCOUNT = 15.0
_LAST_REPORT_STANDS = pd.Timedelta(days=7)  # A weekly record can end that much before a month.
_MIDWINTER_DAY, _FULL_SEASON_LATITUDE = 16, 45.0


@dataclass(frozen=True)
class Circumstances:
    """Each is neutral wherever the tables say nothing. Settings decide which of them act."""

    relative_fatality: Floats  # (place,): against that at the reference ages
    undercount: Floats  # (place,): all deaths over those reported
    winter: Floats  # (day, place): from -1 in midsummer to 1
    variant_names: tuple[str, ...]  # In their order of arrival.
    variants: Floats  # (variant, day, place): the share of it and of all that came later


def read_circumstances(
    settings: Settings,
    tables: Tables,
    everywhere: tuple[str, ...],
    rows: pd.DataFrame,
    deaths: pd.DataFrame,
    days: pd.DatetimeIndex,
) -> Circumstances:
    """`rows` are the run's places, and `deaths` their totals as reported on every known day."""
    disease, places = settings.disease, rows.index
    cases = [case.get("disease", {}) for case in settings.sensitivity.values()]

    def table(name: str, key: str, assumed: str) -> pd.DataFrame | None:
        if not (getattr(disease, key) or any(case.get(key) for case in cases)):
            return None
        if name in tables:
            return of_known_places(tables[name], everywhere)
        warn(f"There is no table '{name}', so {assumed}. Add it, or set disease.{key} = false.")
        return None

    ages = table("ages", "fatality_by_age", "every place has the same fatality rate")
    excess = table("excess_deaths", "uncounted_deaths", "reported deaths are taken as complete")
    variants = table("variants", "variants", "the fit puts their effect down to other causes")
    names, shares = _variants(variants, places, days)
    ones = np.ones(len(places))
    return Circumstances(
        relative_fatality=ones if ages is None else _relative_fatality(ages, places),
        undercount=ones if excess is None else _undercount(excess, deaths, rows, days[-1]),
        winter=_winter(rows, days) if disease.seasons else np.zeros((len(days), len(places))),
        variant_names=names,
        variants=shares,
    )


def _filled(values: "pd.Series[float]", neutral: float, missing: str) -> Floats:
    if values.isna().any():
        warn(missing.format(listing(values.index[values.isna()])))
    return np.asarray(values.fillna(neutral), dtype=np.float64)


def _age_risk(ages: pd.DataFrame) -> float:
    """The mean over people of the fatality rate at their age."""
    if not ages["people"].sum():
        raise InputError(f"{source_of(ages)}: there are no people. Give them, or remove the rows.")
    first = first_ages(ages)
    starts = np.sort(first)
    ends = np.append(starts[1:], starts[-1] + _OPEN_GROUP_YEARS)[np.searchsorted(starts, first)]
    risks = map(fatality_between, np.minimum(first, _LAST_GROUP), np.minimum(ends, _LAST_AGE))
    return float(np.average(list(risks), weights=ages["people"]))


def _relative_fatality(ages: pd.DataFrame, places: pd.Index) -> Floats:
    """The square root, since younger countries tend to have higher rates at each age."""
    risks = {}
    for place, rows in ages[ages["place"].isin(places)].groupby("place"):
        rows.attrs = ages.attrs
        risks[place] = _age_risk(rows)
    relative = (pd.Series(risks, dtype=float).reindex(places) / _REFERENCE_RISK) ** 0.5
    return _filled(relative, 1.0, "No ages are given for {}, so disease.fatality_rate applies.")


def _periods(excess: pd.DataFrame) -> pd.DataFrame:
    """Adds `eve`, the day before each row's period. It is blank for the whole record so far."""
    rows, source = excess.sort_values("date", ignore_index=True), source_of(excess)
    place, dates = rows["place"], rows["date"]
    steps = dates.groupby(place).diff().groupby(place)
    least, most = steps.transform("min"), steps.transform("max")
    uneven = most - least >= pd.Timedelta(days=4)  # Months and quarters differ by less.
    if uneven.any():
        warn(
            f"{source}: dates are unevenly spaced in {listing(sorted(set(place[uneven])))}. Each "
            "row is taken to run from the one before, and the first from the start of the record. "
            "Give a period that is missing a row with no value."
        )
    if (starts := least.notna() & (dates.dt.day == 1).groupby(place).transform("all")).any():
        warn(f"{source}: each date was taken as the first day of its row's months.")
        lengths = (least[starts].dt.days / 30.5).round().reindex(rows.index)
        for months in lengths.dropna().unique():
            dates = dates.mask(lengths == months, dates + pd.offsets.MonthEnd(int(months)))
    first_eve = (dates - most).where(~uneven & (steps.transform("count") > 1))
    return rows.assign(date=dates, eve=dates.groupby(place).shift().fillna(first_eve))


def _undercount(
    excess: pd.DataFrame, deaths: pd.DataFrame, rows: pd.DataFrame, end: pd.Timestamp
) -> Floats:
    """Each row that ends within the timeline, against the deaths reported in the same days."""
    ratio, so_far = pd.Series(np.nan, rows.index), deaths.ffill().fillna(0.0)
    periods = _periods(excess[excess["place"].isin(rows.index)]).dropna(subset="excess_deaths")
    first = deaths.index[0]
    for place, few in zip(rows.index, _FEW_DEATHS * rows["population"], strict=True):
        if deaths[place].isna().all():  # No record is not a record of no deaths.
            continue
        last = min(end, deaths[place].dropna().index.max() + _LAST_REPORT_STANDS)
        known = periods[(periods["place"] == place) & periods["date"].between(first, last)]
        if so_far[place][first]:  # The record does not say when these died.
            known = known[~(known["eve"] < first)]
        if len(known):
            before = so_far[place].reindex(known["eve"]).sum()
            reported = max(so_far[place][known["date"]].sum() - before, 0)
            ratio[place] = (known["excess_deaths"].sum() + few) / (reported + few)
    if (high := ratio > _MOST_UNDERCOUNT).any():
        warn(
            f"Excess deaths are over {_MOST_UNDERCOUNT:g} times those reported in "
            f"{listing(ratio.index[high])}, and are held at that. Each row of {source_of(excess)} "
            "should count its own period, and not the total so far."
        )
    missing = "No excess deaths are dated within the record for {}, so all count as reported."
    return _filled(ratio.clip(1, _MOST_UNDERCOUNT), 1.0, missing)


def _winter(rows: pd.DataFrame, days: pd.DatetimeIndex) -> Floats:
    missing = "The table 'places' gives no 'latitude' for {}, so there are no seasons there."
    latitude = _filled(rows.get("latitude", pd.Series(np.nan, rows.index)), 0.0, missing)
    cycle = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - _MIDWINTER_DAY) / 365.25)
    return np.outer(cycle, np.clip(latitude / _FULL_SEASON_LATITUDE, -1, 1))


def _variants(
    table: pd.DataFrame | None, places: pd.Index, days: pd.DatetimeIndex
) -> tuple[tuple[str, ...], Floats]:
    """A variant's advantage passes to those that replace it, and so is never lost."""
    if table is None or not (table := table[table["place"].isin(places)].dropna())["share"].any():
        return (), np.zeros((0, len(days), len(places)))
    if absent := [place for place in places if place not in set(table["place"])]:
        warn(f"No variants are recorded for {listing(absent)}, which take the median place's.")
    warn_of_like_names(table, "variant")
    found = table[table["share"] > 0]
    weighted = found.assign(days=(found["date"] - days[0]).dt.days * found["share"])
    sums = weighted.groupby("variant")[["days", "share"]].sum()
    names = (sums["days"] / sums["share"]).sort_values(kind="stable").index
    wide = table.pivot(index=["place", "date"], columns="variant", values="share")
    with_later = wide[names[::-1]].fillna(0.0).cumsum(axis="columns").clip(upper=1)
    span = pd.date_range(min(days[0], table["date"].min()), max(days[-1], table["date"].max()))
    shares = []
    for name in names:
        known = with_later[name].unstack("place").reindex(span).interpolate().fillna(0.0)
        filled = known.reindex(columns=places).T.fillna(known.median(axis="columns")).T
        shares.append(filled.cummax().loc[days].to_numpy())
    return tuple(names), np.array(shares)
