"""The places and what was seen in them, as arrays over the days of the run."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from epinomics.epidemic.counts import Rules
from epinomics.errors import InputError
from epinomics.models.world.observations.circumstances import Circumstances, read_circumstances
from epinomics.models.world.observations.counts import deaths_since_start, totals_so_far
from epinomics.models.world.observations.names import PlaceNames, read_place_names
from epinomics.models.world.observations.optional_tables import (
    read_gdp,
    read_paths,
    read_vaccination,
)
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Flags, Floats, Integers
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.labels import positions, to_array
from epinomics.tables.schema import Tables, collected, locate, refuse, source_of

_MOST_DAYS = 50 * 366


@dataclass(frozen=True)
class Observations:
    """Arrays by place follow `places`; those by day follow `days`, from start to end."""

    places: tuple[str, ...]
    place_names: PlaceNames
    population: Floats
    days: pd.DatetimeIndex
    known_stringency: pd.DataFrame  # Without gaps, on every known day, left-out places included.
    deaths: Floats  # (day, place), cumulative; NaN where unknown
    support: Floats  # (place,): mean over the days
    onset: Integers  # (place,): position in `days`, or its length where there is no epidemic
    outbreak: Integers  # (place,): when people began to adapt; it may lie before the start
    r0: Floats  # (place,): NaN where it is to be fitted
    first_infections: Floats
    border_closure: Floats  # (day, place)
    rollout: pd.DataFrame  # The share vaccinated on every day that it is known for, by place.
    gdp: pd.DataFrame  # Percent against trend, by quarter and each place that has any.
    circumstances: Circumstances
    paths: dict[str, tuple[Floats, Floats]]  # Levels and targets that policies may name.

    @property
    def seed_day(self) -> Integers:
        """The position in `days` of each place's first infections. Shape (place,)."""
        return np.maximum(self.onset - 1, 0)

    def stringency(self, shift_days: int = 0, follow: str | None = None) -> Floats:
        """Observed containment, shape (day, place). Its first and last values extend it."""
        sources = [follow or place for place in self.places]
        return self._shifted(self.known_stringency[sources], shift_days)

    def vaccinated(self, shift_days: int = 0) -> Floats:
        """The observed share of people vaccinated, moved by `shift_days`. Shape (day, place)."""
        return self._shifted(self.rollout, shift_days)

    def _shifted(self, known: pd.DataFrame, shift_days: int) -> Floats:
        first = (self.days[0] - known.index[0]).days - shift_days
        rows = np.clip(first + np.arange(len(self.days)), 0, len(known) - 1)
        return np.asarray(known.to_numpy()[rows])

    def position(self, day: date) -> int:
        """Days since the start."""
        return (day - self.days[0].date()).days


def read_observations(settings: Settings, tables: Tables) -> Observations:
    """Check the `places` and `daily` tables against each other and the settings."""
    place_names = read_place_names(tables["places"])
    everywhere, left_out, problems = place_names.codes, [], list[str]()
    for place in settings.leave_out:
        with collected(problems):
            left_out.append(place_names.code_of(place, "leave_out"))
    refuse(problems)
    places = tuple(place for place in everywhere if place not in left_out)
    if not places:
        raise InputError("leave_out names every place. Keep at least one.")
    rows = tables["places"].rename_axis("row").reset_index().set_index("place").loc[list(places)]
    daily = tables["daily"]
    positions(daily, "place", everywhere)
    days, known = _days(settings, daily)

    def series(column: str) -> pd.DataFrame:
        values = to_array(daily, column, {"date": known, "place": everywhere}, absent=np.nan)
        return pd.DataFrame(values, known, list(everywhere))

    def given(column: str, everywhere: float | None) -> Floats:
        values = rows.get(column, np.nan) if everywhere is None else everywhere
        return np.full(len(places), values, dtype=np.float64)

    first_infections = given("first_infections", settings.disease.first_infections)
    rules = Rules(absent_days=settings.cases.absent_days)
    cases = totals_so_far(daily, "cases", everywhere, places, days, rules).reindex(known)
    deaths = totals_so_far(daily, "deaths", everywhere, places, days, rules).reindex(known)
    began = _onsets(rows, cases, deaths, days, settings.disease.onset_cases, first_infections == 0)
    onset = np.clip(began, 0, len(days))
    stringency = _without_gaps(series("stringency"), days, places, source_of(daily))
    observations = Observations(
        places=places,
        place_names=place_names,
        population=rows["population"].to_numpy(),
        days=days,
        known_stringency=stringency,
        deaths=deaths_since_start(deaths, days, onset),
        support=series("income_support").ffill().loc[days, list(places)].pipe(_mean_support),
        onset=onset,
        outbreak=np.where(began < len(days), began, began.min()),
        r0=given("r0", settings.disease.r0),
        first_infections=first_infections,
        border_closure=_closures(
            series("border_closure")[list(places)], days, "border_closure" in daily
        ),
        rollout=read_vaccination(settings, tables, everywhere, places, days),
        gdp=read_gdp(tables, everywhere, known[0], days),
        circumstances=read_circumstances(settings, tables, everywhere, rows, deaths, days),
        paths=read_paths(tables, places, days),
    )
    _check_epidemic(observations, tables, rows["row"].tolist())
    return observations


def _closures(closure: pd.DataFrame, days: pd.DatetimeIndex, given: bool) -> Floats:
    if given and (blank := closure.loc[days].isna().any()).any():
        warn(
            f"Border closure is missing on some days in {listing(closure.columns[blank])}. The "
            "last known value was carried forward, with 0 before the first."
        )
    return closure.ffill().fillna(0.0).loc[days].to_numpy()


def _mean_support(support: pd.DataFrame) -> Floats:
    blank = support.isna().all()
    if blank.any() and not blank.all():
        warn(
            f"No income support is recorded for {listing(support.columns[blank])}; it is taken as "
            "0."
        )
    return support.fillna(0).mean().to_numpy()


def _days(settings: Settings, daily: pd.DataFrame) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """The days of the run, and all days from the first known one to the last."""
    first, last = daily["date"].min().date(), daily["date"].max().date()
    start, end = settings.timeline.start or first, settings.timeline.end or last
    if start > last or end < first:
        raise InputError(
            f"The timeline ({start} to {end}) lies outside the dates of {source_of(daily)} "
            f"({first} to {last}). Correct timeline.start or timeline.end."
        )
    known = pd.date_range(min(start, first), max(end, last), unit="s")
    if len(known) > _MOST_DAYS:
        raise InputError(
            f"The timeline and {source_of(daily)} span more than 50 years "
            f"({known[0]:%Y-%m-%d} to {known[-1]:%Y-%m-%d}). Look for a mistyped year."
        )
    return pd.date_range(start, end, unit="s"), known


def _without_gaps(
    known: pd.DataFrame, days: pd.DatetimeIndex, places: tuple[str, ...], source: str
) -> pd.DataFrame:
    refuse(
        [
            f"{source}: no stringency for place '{place}'. Add a row; 0 means no containment."
            for place in places
            if known[place].isna().all()
        ]
    )
    missing = known.loc[days, list(places)].isna()
    gaps = [
        f"{place} ({count(int(blank.sum()), 'day')}, first {days[blank][0]:%Y-%m-%d})"
        for place, blank in missing.items()
        if blank.any()
    ]
    if gaps:
        warn(
            "Stringency is missing on some days. The last known value was carried forward, with 0 "
            f"before the first: {listing(gaps)}."
        )
    return known.ffill().fillna(0.0).mul(np.where(known.notna().any(), 1, np.nan))


def _first_day(passed: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    return pd.to_datetime(passed.idxmax().where(passed.any()))


def _onsets(
    rows: pd.DataFrame,
    cases: pd.DataFrame,
    deaths: pd.DataFrame,
    days: pd.DatetimeIndex,
    threshold: float,
    spared: Flags,
) -> Integers:
    dates = _first_day(cases > threshold)
    if "onset" in rows:
        dates = rows["onset"].fillna(dates)
    undated = dates.isna() & cases.isna().all() & ~spared
    refuse(
        [
            f"Place '{place}' has no onset. Give it an 'onset' date in the table 'places', or "
            "cases or deaths, such as 'cumulative_deaths', in the table 'daily'."
            for place in rows.index[undated & deaths.isna().all()]
        ]
    )
    if undated.any():
        # Under COVID-19 the median country's first death came two days after its 50th case.
        dates = dates.mask(undated, _first_day(deaths > 0))
        warn(
            f"No cases are given for {listing(rows.index[undated])}, so the first death dates the "
            "onset. To choose another day, give an 'onset' in the table 'places'."
        )
    onset = (dates - days[0]).dt.days.fillna(len(days)).to_numpy(dtype=np.int64)
    onset = np.where(spared, len(days), onset)
    if (never := (onset >= len(days)) & ~spared).any():
        warn(f"No epidemic in {listing(rows.index[never])}: no onset by {days[-1]:%Y-%m-%d}.")
    if (early := onset < 0).any():
        warn(
            f"The epidemic began before the timeline in {listing(rows.index[early])}. "
            "It starts there on the first day, with nobody immune or dead."
        )
    return np.asarray(onset)


def _check_epidemic(observations: Observations, tables: Tables, rows: list[int]) -> None:
    problems, deathless = [], []
    for index, place in enumerate(observations.places):
        population, deaths = observations.population[index], observations.deaths[:, index]
        where = locate(tables["places"], rows[index], "population")
        for what, people in (
            ("first infections", observations.first_infections[index]),
            ("deaths", np.nan_to_num(deaths).max()),
        ):
            if people > population:
                problems.append(
                    f"{where}: '{place}' has {people:,.0f} {what} but {population:,.0f} people. "
                    "Give the population in persons."
                )
        to_fit = np.isnan(observations.r0[index] + observations.first_infections[index])
        since_onset = deaths[observations.onset[index] :]
        if to_fit and len(since_onset) and np.isfinite(since_onset).sum() < 3:
            problems.append(
                f"Place '{place}' has fewer than 3 days of 'cumulative_deaths' after its onset, so "
                "nothing can be fitted. Add them or 'new_deaths' to 'daily', or give 'r0' and "
                "'first_infections'."
            )
        elif to_fit and len(since_onset) and np.nanmax(since_onset) == 0:
            deathless.append(place)
    refuse(problems)
    if deathless:
        warn(f"No deaths in {listing(deathless)}, so the fit there has almost no epidemic.")
