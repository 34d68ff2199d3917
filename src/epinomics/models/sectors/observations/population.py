"""The country's groups of people: where they work, and where they live."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from epinomics.economy.input_output import Industries
from epinomics.epidemic.fatality import fatality_between
from epinomics.epidemic.weekly_sir import infectious_profile
from epinomics.errors import InputError
from epinomics.models.sectors.observations.contacts import (
    Contacts,
    daily_contacts,
    relative_contacts,
    sociability,
)
from epinomics.models.sectors.observations.industries import (
    UNSHOCKED,
    read_economy,
    with_lockdown_shocks,
)
from epinomics.models.sectors.settings import Disease, Settings
from epinomics.support.arrays import Flags, Floats, Integers
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.labels import named_rows, positions
from epinomics.tables.schema import Tables, locate, refuse, source_of

RESIDENT = -1
OUTSIDE_WORK = ("pupils", "retirees", "others")
# For a group with no fatality rate: its ages, each as common as any other.
_AGES = {"pupils": (0, 20), "retirees": (65, 85)}
_WORKING_AGES = (20, 65)
# The share of a working day that a group spends in its sector, where that is not all of it.
_WORKING_DAY = {"retirees": 0.5, "others": 0.0}


class Country(NamedTuple):
    """What no policy changes, as arrays. A group is a sector and a place of residence."""

    economy: Industries
    people: Floats  # (group,)
    sector: Integers  # (group,): a position among `Population.sectors`
    home: Integers  # (group,): a neighbour's position, or RESIDENT
    fatality: Floats  # (group,): deaths per infection
    working_day: Floats  # (group,): the share of `time_at_work` that is spent in the sector
    sociability: Floats  # (group,): contacts in an hour of social life, against a worker's
    sector_people: Floats  # (sector,)
    neighbours: Floats  # (neighbour,): populations
    profile: Floats  # The share of a week's cases that are still infectious after each week.
    time_at_work: float  # Epsilon.
    contacts_replaced: float  # The share of time lost in a sector that goes into social life.
    detected: float  # The share of infections that are counted as cases.


@dataclass(frozen=True)
class Population:
    """`industries` has each one's `name`, `jobs`, `contacts` and the shocks of a lockdown."""

    country: Country
    industries: pd.DataFrame
    neighbours: list[str]
    contacts: Contacts

    @property
    def sectors(self) -> list[str]:
        """The industries' codes, and then the groups that do not work."""
        return [*self.industries["industry"], *OUTSIDE_WORK]

    def industries_named(self, names: list[str] | None, key: str) -> Flags:
        """Which industries have one of these codes or names; by default all. Shape (industry,)."""
        return named_rows(self.industries[["industry", "name"]], names, "industry", key)

    def sectors_named(self, names: list[str] | None, key: str) -> Flags:
        """Which industries or groups outside work are named; by default all. Shape (sector,)."""
        labels = {"code": self.sectors, "name": [*self.industries["name"], *OUTSIDE_WORK]}
        return named_rows(pd.DataFrame(labels), names, "industry", key)

    def by_group(self, by_industry: np.ndarray) -> np.ndarray:
        """Each group's industry's value, or zero if it does not work. Shape (group,)."""
        outside_work = np.zeros(len(OUTSIDE_WORK), by_industry.dtype)
        return np.asarray(np.concatenate([by_industry, outside_work])[self.country.sector])

    def living(self, who: str) -> Flags:
        """Which groups are "residents" or "commuters", or live in that neighbour; or else all."""
        home = self.country.home
        if who in self.neighbours:
            return np.asarray(home == self.neighbours.index(who))
        if who in ("residents", "commuters"):
            return np.asarray(home == RESIDENT if who == "residents" else home != RESIDENT)
        return np.ones(len(home), dtype=bool)


def group_labels(table: pd.DataFrame) -> "pd.Series[str]":
    """The column `group`, with the groups outside work in lower case."""
    lowered = table["group"].str.casefold()
    return table["group"].mask(lowered.isin(OUTSIDE_WORK), lowered)


def read_population(settings: Settings, tables: Tables) -> Population:
    """The country, from the tables of people, industries, accounts and neighbours."""
    given, people = tables["industries"].sort_values("industry"), tables["people"]
    codes = given["industry"].tolist()
    if clashes := [code for code in codes if code.casefold() in OUTSIDE_WORK]:
        raise InputError(
            f"{source_of(given)}: {listing(clashes)} cannot be an industry's code. Rename it."
        )
    neighbours, populations = _neighbours(tables.get("neighbours"))
    people = people.assign(
        group=group_labels(people),
        residence=people.get("residence", pd.Series("", people.index)).replace("residents", ""),
    ).sort_values(["group", "residence"])
    sector = positions(people, "group", [*codes, *OUTSIDE_WORK])
    if not neighbours and len(commuters := people[people["residence"] != ""]):
        raise InputError(
            f"{locate(people, commuters.index[0], 'residence')}: commuters need the table "
            "'neighbours'. Add it, or leave this column blank for residents."
        )
    home = positions(people, "residence", ["", *neighbours]) + RESIDENT
    if idle := [place for n, place in enumerate(neighbours) if n not in home]:
        warn(
            f"Nobody in {source_of(people)} lives in {listing(map(repr, idle))}, whose cases so "
            "change nothing. Check the spelling in the table 'neighbours'."
        )
    size = people["people"].to_numpy(copy=True)
    if size[home == RESIDENT].sum() < 1:
        raise InputError(f"{source_of(people)} has no residents. Leave their 'residence' blank.")
    leavers = np.bincount(home - RESIDENT, size, len(neighbours) + 1)[1:]
    refuse(
        [
            f"{source_of(people)} has {leaving:,.0f} commuters from '{place}', where by "
            f"{source_of(tables['neighbours'])} only {living:,.0f} live. Give both in persons."
            for place, leaving, living in zip(neighbours, leavers, populations, strict=True)
            if leaving > living
        ]
    )
    sector_people = np.bincount(sector, size, len(codes) + len(OUTSIDE_WORK)).astype(float)
    industries = given.reindex(columns=["industry", "size", "labour_share", "contacts", *UNSHOCKED])
    names = given.get("name", given["industry"])
    industries = industries.assign(
        name=names.mask(names == "", given["industry"]),
        jobs=sector_people[: len(codes)],
    )
    economy = read_economy(settings, industries, tables["accounts"])
    refuse(
        [
            f"{source_of(people)} has no workers in '{code}', which has output. Add a row for them."
            for code in np.array(codes)[(economy.output > 0) & (industries["jobs"] == 0)]
        ]
    )
    by_age = people["group"].map(lambda group: fatality_between(*_AGES.get(group, _WORKING_AGES)))
    disease, daily = settings.disease, daily_contacts(settings, tables)
    moved = disease.time_at_work != Disease().time_at_work
    if moved and daily is not None and not (disease.contacts_replaced or neighbours):
        warn(
            "disease.time_at_work has no effect: the table 'contacts' gives the shares, and "
            "disease.contacts_replaced is 0. To change the share at work, set fit.sector_weight."
        )
    working_day = np.array([_WORKING_DAY.get(group, 1.0) for group in people["group"]])
    country = Country(
        economy=economy,
        people=size,
        sector=sector,
        home=home,
        fatality=people.get("fatality_rate", by_age).fillna(by_age).to_numpy(copy=True),
        working_day=working_day,
        sociability=sociability(daily, people["group"], disease.time_at_work, working_day),
        sector_people=sector_people,
        neighbours=populations,
        profile=infectious_profile(disease.infectious_days),
        time_at_work=disease.time_at_work,
        contacts_replaced=disease.contacts_replaced,
        detected=1 - disease.undetected_share,
    )
    return Population(
        country,
        with_lockdown_shocks(settings, industries, given, economy),
        neighbours,
        relative_contacts(settings, daily, _WORKING_DAY["retirees"]),
    )


def _neighbours(table: pd.DataFrame | None) -> tuple[list[str], Floats]:
    """Their names, and their populations."""
    if table is None:
        return [], np.zeros(0)
    populations = table.groupby("place")["population"].mean()
    if len(unknown := populations.index[populations.isna()]):
        raise InputError(
            f"{source_of(table)}, column 'population': give it for {listing(unknown)}."
        )
    return populations.index.tolist(), populations.to_numpy(copy=True)
