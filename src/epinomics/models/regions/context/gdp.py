"""The GDP that the share closed can be fitted to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epinomics.economy.trend import gaps_from_trend, quarter_weights
from epinomics.errors import InputError
from epinomics.models.regions.context.base_year import BaseYear
from epinomics.models.regions.observations import Observations
from epinomics.models.regions.observations.places import Places
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.schema import Tables, source_of

# As fitted in the scenario `regions`.
EUROPES_SHARE = 0.39


@dataclass(frozen=True, kw_only=True)
class RecordedGdp:
    """Losses in percent against trend. An area is a `place` of the table `gdp`.

    Attributes
    ----------
    losses
        By area, in the quarters that lie wholly within the timeline. Shape (quarter, area).
    days
        Each day's weight in those quarters. Shape (quarter, day).
    income
        The base income of each area's regions. Shape (place, area).
    over_timeline
        Each area's mean loss, or NaN if a quarter is missing. Shape (area,).
    """

    losses: pd.DataFrame
    days: Floats
    income: Floats
    over_timeline: Floats

    def by_quarter(self, daily: Floats) -> Floats:
        """The means of a series of shape (day, place), to set beside `losses`."""
        return np.asarray(self.days @ daily @ self.income / self.income.sum(axis=0))


def read_gdp(
    places: Places, base_year: BaseYear, observations: Observations, tables: Tables
) -> RecordedGdp | None:
    """The record, or None if it cannot tell what a restriction closes."""
    if not (base_year.closed.any() and observations.internal.any()):
        return None
    reason = "There is no table 'gdp'"
    if "gdp" in tables:
        gdp = _recorded(places, base_year, observations, tables["gdp"])
        if gdp.by_quarter(observations.internal.astype(float))[gdp.losses.notna()].any():
            return gdp
        reason = (
            f"{source_of(tables['gdp'])} has no quarter that lies wholly within the timeline and "
            "had an internal restriction"
        )
    warn(
        f"{reason}, so restrictions.closed_share is {EUROPES_SHARE}, as fitted to Europe in 2020. "
        "Add GDP, or set it to a number."
    )
    return None


def _recorded(
    places: Places, base_year: BaseYear, observations: Observations, table: pd.DataFrame
) -> RecordedGdp:
    days, first = observations.days, observations.reported.days[0]
    members = places.select_known(table["place"].unique().tolist(), source_of(table))
    # Two names for the same regions, such as a code and a name, are one series.
    first_names = {regions.tobytes(): name for name, regions in reversed(members.items())}
    names = {name: first_names[regions.tobytes()] for name, regions in members.items()}
    table = table.assign(place=table["place"].replace(names))
    members = {n: members[n] for n in names.values() if places.inside[members[n]].any()}
    # A table that ends before the epidemic has no gaps, and perhaps no trend to find them by.
    last = table.groupby("place")["quarter"].max()
    gaps = {
        name: _gaps(table[table["place"] == name], name, first)
        for name in members
        if last[name].to_period("Q") >= first.to_period("Q")
    }
    losses = -pd.DataFrame(gaps, columns=list(members), dtype=float)
    quarters, weights = quarter_weights(days, 1)
    whole = np.isclose(weights.sum(axis=1), 1)
    scored = losses.reindex(quarters[whole])
    if scored.notna().any(axis=None) and len(short := scored.columns[scored.isna().any()]):
        warn(
            f"{source_of(table)}: {listing(short)} cannot be fitted in every quarter of the "
            "timeline. A series ends at its first missing quarter."
        )
    daily = losses.reindex(days.to_period("Q")).to_numpy(copy=True)
    # All that was lost in the epidemic's first quarter is taken to fall within the timeline.
    opening = first.to_period("Q")
    if (left := (opening.end_time - days[0]).days + 1) > 0:
        daily[:left] *= ((opening.end_time - opening.start_time).days + 1) / left
    regions = np.array(list(members.values())).reshape(len(members), len(places.codes)).T
    return RecordedGdp(
        losses=scored,
        days=weights[whole],
        income=base_year.economy.income[:, None] * regions,
        over_timeline=daily.mean(axis=0),
    )


def _gaps(rows: pd.DataFrame, name: str, first: pd.Timestamp) -> "pd.Series[float]":
    try:
        return gaps_from_trend(rows, first)[0]
    except InputError as error:
        raise InputError(f"For '{name}', {error}") from None
