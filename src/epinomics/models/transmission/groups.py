"""Groups of places, as records of their summed cases."""

import numpy as np

from epinomics.epidemic.counts import Record
from epinomics.errors import InputError
from epinomics.models.transmission.places import UNDER_WAY, Place, Places
from epinomics.models.transmission.regions import WORLD_REGIONS
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.countries import country_codes
from epinomics.tables.labels import positions
from epinomics.tables.schema import Tables


def read_groups(places: Places, tables: Tables, world_regions: bool) -> list[Place]:
    """The world's regions if asked for, then the user's groups."""
    labels, members = [*places.usable, *places.skipped], {}
    if world_regions:
        codes = country_codes(labels)
        regions = WORLD_REGIONS | {"World": " ".join(codes.values())}
        members = {n: [p for p in codes if codes[p] in own.split()] for n, own in regions.items()}
        if not codes:
            raise InputError(
                "The places are not countries, so they have no world regions. Give a table of "
                "group and place."
            )
    if "groups" in tables:
        positions(tables["groups"], "place", labels)
        members |= {
            str(name): rows["place"].tolist() for name, rows in tables["groups"].groupby("group")
        }
    groups = []
    for name, own in members.items():
        if lost := [place for place in own if place in places.skipped]:
            warn(f"The group '{name}' leaves out {listing(lost)}, which could not be used.")
        if kept := [places.usable[place] for place in own if place in places.usable]:
            label = f"{name} (group)" if name in labels else name
            population = sum(place.population for place in kept)
            groups.append(Place(label, label, population, _summed(name, kept), len(kept)))
    return groups


def _summed(name: str, members: list[Place]) -> Record:
    """Over the days on which the sum is known. A very small member cannot cut them short."""
    records, people = [place.record for place in members], sum(p.population for p in members)
    large = [p.record for p in members if p.population >= 0.01 * people] or records
    ends = [record.first + len(record.repaired) for record in large]
    origin, end = min(record.first for record in records), min(ends)
    # A record that opens late with many cases would look like a surge on that day.
    first = max([origin, *(record.first for record in large if record.repaired[0] >= UNDER_WAY)])
    if lost := max(ends) - end + first - origin:
        warn(
            f"The group '{name}' loses {count(lost, 'day')} that some of its members do not cover. "
            "Leave those members out to keep them."
        )

    def total(values: list[np.ndarray]) -> Floats:
        day = np.arange(first, max(end, first + 1))
        own_days = (day - record.first for record in records)
        return np.asarray(
            sum(
                np.where(n < 0, 0, v[n.clip(0, len(v) - 1)])
                for v, n in zip(values, own_days, strict=True)
            )
        )

    guessed = total(
        [record.guessed * place.population for record, place in zip(records, members, strict=True)]
    )
    return Record(
        first,
        total([record.reported for record in records]),
        total([record.repaired for record in records]),
        guessed > sum(place.population for place in members) / 2,
        min(record.spacing for record in records),
        [],
    )
