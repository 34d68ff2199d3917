"""Each group's contacts, for where total cases cannot tell who is infected at work and school."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.models.sectors.settings import Settings
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.labels import positions
from epinomics.tables.schema import Tables, locate, source_of

_KINDS = ("workers", "pupils", "retirees", "others")
_PUPIL_CONTACTS, _RETIREE_CONTACTS = 1.0, 0.5


class Contacts(NamedTuple):
    """The keys of `fit` that have these names, with their defaults filled in."""

    sector_weight: float | None  # None if it is left to the cases.
    pupil_contacts: float
    retiree_contacts: float


def daily_contacts(settings: Settings, tables: Tables) -> pd.DataFrame | None:
    """The table `contacts` if it is used, as `work_or_school` and `elsewhere` by kind of group."""
    if settings.fit.shares != "contacts":
        return None
    if (table := tables.get("contacts")) is None:
        warn("fit.shares needs the table 'contacts'. The shares are left to the cases.")
        return None
    table = table.assign(group=table["group"].str.casefold())
    positions(table, "group", list(_KINDS))
    if len(twice := table.index[table["group"].duplicated()]):
        raise InputError(f"{locate(table, twice[0], 'group')}: this group comes twice. Keep one.")
    rows = table.set_index("group")[["work_or_school", "elsewhere"]]
    if absent := [kind for kind in _KINDS[:3] if kind not in rows.index]:
        raise InputError(f"{source_of(table)} has no row for {listing(absent)}. Add one for each.")
    if not rows.loc["workers"].all():
        raise InputError(
            f"{source_of(table)}: workers need contacts both at work and elsewhere. To put all "
            "infections in one place, set fit.sector_weight to 0 or 1."
        )
    return rows.reindex(_KINDS).fillna(rows.loc["workers"].to_dict())


def relative_contacts(
    settings: Settings, daily: pd.DataFrame | None, retirees_day: float
) -> Contacts:
    """A key that is set overrides the table. `retirees_day` is their share of a working day."""
    options, default = settings.fit, Contacts(None, _PUPIL_CONTACTS, _RETIREE_CONTACTS)
    if daily is not None:
        at_work, elsewhere = daily["work_or_school"], daily["elsewhere"]
        default = Contacts(
            at_work["workers"] / (at_work["workers"] + elsewhere["workers"]),
            at_work["pupils"] / at_work["workers"],
            at_work["retirees"] / at_work["workers"] / retirees_day,
        )
    given = {key: getattr(options, key) for key in Contacts._fields}
    return default._replace(**{key: value for key, value in given.items() if value is not None})


def sociability(
    daily: pd.DataFrame | None, groups: "pd.Series[str]", time_at_work: float, working_day: Floats
) -> Floats:
    """Each group's contacts in an hour of social life, against a worker's. Shape (group,).

    `groups` has industries' codes, and the names of the groups outside work.
    """
    if daily is None:
        return np.ones(len(groups))
    relative = daily["elsewhere"] / daily["elsewhere"]["workers"]
    in_a_day = groups.map(relative).fillna(1).to_numpy(float)
    return np.asarray(in_a_day * (1 - time_at_work) / (1 - time_at_work * working_day))
