"""The people by age, and whom they meet."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator, make_interp_spline

from epinomics.errors import InputError
from epinomics.models.outbreak.inputs import LOCATIONS
from epinomics.support.arrays import Floats, Integers
from epinomics.support.wording import count, listing
from epinomics.tables.ages import first_ages
from epinomics.tables.labels import to_array
from epinomics.tables.schema import source_of

# The last group has no end. Its people are spread up to this age, or over five years.
_OLDEST = 105


@dataclass(frozen=True)
class Ages:
    """Each year of age, with its `row` in the table `ages` and its `group` in the epidemic."""

    people: Floats
    life_years: Floats
    working: Floats
    at_school: Floats
    immune: Floats
    row: Integers
    group: Integers

    @property
    def labels(self) -> list[str]:
        """The epidemic's groups, such as '0-4' and '75+'."""
        starts = np.unique(self.group, return_index=True)[1].tolist()
        spans = pairwise(starts)
        return [*(f"{first}-{following - 1}" for first, following in spans), f"{starts[-1]}+"]

    def total(self, shares: Floats | float = 1.0) -> Floats:
        """The people in each of the epidemic's groups, counting these shares of each year's."""
        return np.asarray(np.bincount(self.group, self.people * shares), dtype=float)

    def mean(self, shares: Floats) -> Floats:
        """Each year's share as a mean over each of the epidemic's groups."""
        return self.total(shares) / self.total()

    def by_year(self, first: Integers, values: Floats) -> Floats:
        """The values of the groups that start at `first`, for each year of age."""
        return values[_group_of_each_year(first, len(self.people))]


def _group_of_each_year(first: Integers, years: int) -> Integers:
    return np.searchsorted(first, np.arange(years), "right") - 1


def read_ages(table: pd.DataFrame, contacts: pd.DataFrame) -> Ages:
    """Within a row, people and their years left follow smooth curves that keep the row's means."""
    first, groups = first_ages(table), np.unique(first_ages(contacts))
    rows, first = (
        table.assign(immune=table.get("immune", 0.0)).iloc[first.argsort()],
        np.sort(first),
    )
    years = np.arange(max(_OLDEST, first[-1] + 5, groups[-1] + 5) + 1)
    younger = PchipInterpolator([*first, years[-1]], [0, *rows["people"].cumsum()])
    people, row = np.diff(younger(years)).clip(0), _group_of_each_year(first, years[-1])

    def row_means(values: Floats) -> Floats:
        weights = people + 1e-300  # A row may be empty.
        return np.asarray(np.bincount(row, weights * values) / np.bincount(row, weights))

    life_years, shape = rows["life_years"].to_numpy(float), np.ones(len(people))
    if len(rows) > 1:
        logs = make_interp_spline(row_means(years[:-1] + 0.5), np.log(life_years.clip(0.1)), k=1)
        shape = np.exp(logs(years[:-1] + 0.5))
    ages = Ages(
        people=people,
        life_years=shape * (life_years / row_means(shape))[row],
        **{name: rows[name].to_numpy(float)[row] for name in ("working", "at_school", "immune")},
        row=row,
        group=_group_of_each_year(groups, len(people)),
    )
    if (empty := ages.total() < 1).any():
        raise InputError(
            f"{source_of(table)} has nobody aged {listing(np.array(ages.labels)[empty])}. Give "
            "people as persons, or state their unit in reading.units."
        )
    if not ages.total(ages.working).any():
        raise InputError(f"{source_of(table)}, column 'working': nobody works. Check that column.")
    return ages


def read_contacts(table: pd.DataFrame, ages: Ages) -> Floats:
    """Daily contacts per person, made reciprocal. Shape (location, age, age met)."""
    table = table.assign(
        location=table["location"].str.casefold(),
        **{column: first_ages(table, column) for column in ("age", "contact_age")},
    )
    groups = pd.Index(np.unique(table["age"]))
    axes = {"location": LOCATIONS, "age": groups, "contact_age": groups}
    given = to_array(table, "contacts", axes, absent=np.nan)
    if len(absent := np.argwhere(np.isnan(given))):
        location, age, met = absent[0]
        raise InputError(
            f"{source_of(table)} lacks {count(len(absent), 'row')}, such as that of location "
            f"'{LOCATIONS[location]}', age {groups[age]} and contact_age {groups[met]}. Write 0 "
            "where there are no contacts."
        )
    if not given.sum(axis=(0, 2)).all():
        raise InputError(f"{source_of(table)}: an age group meets nobody. Check its rows.")
    people = ages.total()[:, None]
    meetings = given * people
    return np.ascontiguousarray((meetings + meetings.transpose(0, 2, 1)) / (2 * people))
