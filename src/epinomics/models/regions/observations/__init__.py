"""What was observed: the epidemic that deaths imply, and what governments did."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epinomics.epidemic.sirdc_inversion import ImpliedCases, implied_by
from epinomics.errors import InputError
from epinomics.models.regions.inputs import require_flags
from epinomics.models.regions.observations.deaths import Deaths, read_deaths
from epinomics.models.regions.observations.places import Places
from epinomics.models.regions.settings import Fit, Settings
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.labels import positions
from epinomics.tables.schema import Tables, source_of


@dataclass(frozen=True, kw_only=True)
class Observations:
    """Arrays have shape (day, place), over the timeline's `days` unless they say otherwise.

    Attributes
    ----------
    reported, full_implied_cases, full_vaccination
        These begin with the table `daily`, `days_before` days before the timeline.
    internal, border
        Whether movement within the region was restricted, and whether its border was closed.
    indices
        The other columns of the table `measures`, which are NaN before their first values.
    """

    days: pd.DatetimeIndex
    days_before: int
    reported: Deaths
    full_implied_cases: ImpliedCases
    full_vaccination: Floats
    implied_cases: ImpliedCases
    internal: Flags
    border: Flags
    indices: dict[str, Floats]
    tourism: pd.DataFrame | None

    @property
    def deaths(self) -> Floats:
        """Daily deaths as reported, after repairs."""
        return self.reported.daily[self.days_before : self.days_before + len(self.days)]

    @property
    def vaccination(self) -> Floats:
        """The share of the susceptible who were vaccinated each day."""
        return self.full_vaccination[self.days_before :]

    @property
    def has_onset(self) -> Flags:
        """Whether each region's epidemic starts by the timeline's end. Shape (place,)."""
        return self.implied_cases.onset < len(self.days)

    def at_onset(self, full_series: Floats) -> Floats:
        """Each region's value on the day of its onset, or NaN if it has none. Shape (place,)."""
        onset = np.where(self.has_onset, self.full_implied_cases.onset, 0)
        return np.where(self.has_onset, full_series[onset, range(len(onset))], np.nan)


def read_observations(settings: Settings, places: Places, tables: Tables) -> Observations:
    """Check the tables `daily`, `measures` and `tourism`, and smooth the deaths."""
    fit, source = settings.fit, source_of(tables["daily"])
    reported = read_deaths(settings, places, tables["daily"])
    first, last = reported.days[0], reported.days[-1]
    start = pd.Timestamp(settings.timeline.start or first)
    end = pd.Timestamp(settings.timeline.end or last)
    if not first <= start <= end <= last:
        raise InputError(
            f"The timeline runs from {start:%Y-%m-%d} to {end:%Y-%m-%d}, but {source} "
            f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Transmission comes from deaths, so keep "
            "timeline.start and timeline.end within those."
        )
    days_before, full_days = (start - first).days, pd.date_range(first, end, unit="s")
    days = full_days[days_before:]
    given = _given_onsets(fit, places, first)
    implied_cases = implied_by(
        reported.daily,
        settings.disease.sirdc,
        onset_deaths=fit.onset_deaths - reported.earlier,
        window_days=fit.smoothing_days,
        hp_lambda=fit.trend_stiffness,
        first_days=given,
    )
    measures = _measures(places, tables.get("measures"), full_days, start)
    nothing = np.zeros((len(full_days), len(places.codes)))
    internal, border, vaccination = (
        np.nan_to_num(measures.pop(name, nothing)) for name in ("internal", "border", "vaccination")
    )
    if "tourism" in tables:
        positions(tables["tourism"], "place", places.codes)
    observations = Observations(
        days=days,
        days_before=days_before,
        reported=reported,
        full_implied_cases=implied_cases,
        full_vaccination=vaccination,
        implied_cases=implied_cases.during(days_before, len(days)),
        internal=internal[days_before:] > 0,
        border=border[days_before:] > 0,
        indices={name: values[days_before:] for name, values in measures.items()},
        tourism=tables.get("tourism"),
    )
    _check_onsets(observations, places, fit.onset_deaths, source, list(given))
    return observations


def _given_onsets(fit: Fit, places: Places, first: pd.Timestamp) -> dict[int, int]:
    """Days from `first`, by the region's position. A region's own date beats its country's."""
    covered = places.select_known(list(fit.onset), "fit.onset")
    return {
        int(place): (pd.Timestamp(fit.onset[name]) - first).days
        for name in sorted(covered, key=lambda name: -covered[name].sum())
        for place in np.flatnonzero(covered[name])
    }


def _check_onsets(
    observations: Observations, places: Places, threshold: float, source: str, dated: list[int]
) -> None:
    codes, days, cases = np.array(places.codes), observations.days, observations.full_implied_cases
    if not observations.has_onset.any():
        raise InputError(
            f"{source}: no region's epidemic starts by {days[-1]:%Y-%m-%d}, so there is none to "
            f"recover. That takes {threshold:g} deaths. Check the table, or lower fit.onset_deaths."
            + (" Check the dates in fit.onset too." if dated else "")
        )
    spared = observations.implied_cases.onset - cases.delay >= len(days)
    by_date = np.isin(range(len(codes)), dated)
    for these, why in (
        (spared & ~by_date, f"never reached {threshold:g} deaths"),
        (spared & by_date, "had a fit.onset after the timeline"),
    ):
        if number := int(these.sum()):
            warn(
                f"{count(number, 'region')} {why}: {listing(codes[these])}. The rate is filled in "
                f"as zero on all {count(number * len(days), 'day')}, so infections come only from "
                "outside."
            )
    if (delay := np.where(spared, 0, cases.delay)).any():
        warn(
            f"Onsets were put back by {count(int(delay.sum()), 'day')} in all, on which smoothed "
            f"deaths imply too few cases to give a rate: {places.ranked(delay)}."
        )
    if (under_way := (cases.onset == cases.delay) & places.inside & observations.has_onset).any():
        earlier = observations.reported.earlier[places.inside].sum()
        immunity = (
            f"The {earlier:,.0f} earlier deaths in the first totals count only towards immunity."
            if earlier >= 1
            else "Nobody starts immune."
        )
        warn(
            f"{source} begins after the epidemic did in {listing(codes[under_way])}. Their "
            "initial rates, on which hold, follow and R0 rest, may already show the effect of "
            f"policy. {immunity} Give earlier rows if you can."
        )


def _measures(
    places: Places, table: pd.DataFrame | None, days: pd.DatetimeIndex, start: pd.Timestamp
) -> dict[str, Floats]:
    """Every column, shape (day, place). It is NaN before the first value."""
    if table is None:
        return {}
    require_flags(table, "internal", "border")
    countries = places.table["country"].tolist()
    positions(table, "place", list(dict.fromkeys([*places.codes, *countries])))
    listed = set(table["place"])
    pairs = zip(places.codes, countries, places.inside, strict=True)
    if absent := [p for p, country, inside in pairs if inside and not {p, country} & listed]:
        warn(
            f"{source_of(table)} has no rows for {listing(absent)}, which so have no restrictions."
        )
    first, last = table["date"].min(), table["date"].max()
    if first > days[-1] or last < start:
        effect = "it has no effect" if first > days[-1] else "its last values hold throughout"
        warn(
            f"{source_of(table)} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, outside the "
            f"timeline ({start:%Y-%m-%d} to {days[-1]:%Y-%m-%d}), so {effect}. Check its dates."
        )
    series = {}
    for column in table.columns.drop(["date", "place"]):
        wide = table.pivot(index="date", columns="place", values=column).ffill()
        wide = wide.reindex(days, method="ffill")
        regional, national = (
            wide.reindex(columns=keys).to_numpy() for keys in (list(places.codes), countries)
        )
        series[column] = np.where(np.isnan(regional), national, regional)
    return series
