"""Groups of places, as records of their summed cases."""

import numpy as np

from epinomics.epidemic.counts import Record
from epinomics.errors import InputError
from epinomics.models.transmission.places import Place, Places
from epinomics.models.transmission.regions import WORLD_REGIONS
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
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
    """From the first member's start to the first member's end, past which the sum is unknown."""
    records = [place.record for place in members]
    ends = [record.first + len(record.repaired) for record in records]
    first, end = min(record.first for record in records), min(ends)
    if end < max(ends):
        warn(
            f"The group '{name}' ends with the record of {members[ends.index(end)].label}, "
            f"{max(ends) - end} days before its longest."
        )

    def total(values: list[np.ndarray]) -> Floats:
        padded = [
            np.concatenate([np.zeros(r.first - first), v])
            for r, v in zip(records, values, strict=True)
        ]
        return np.asarray(np.sum([days[: end - first] for days in padded], axis=0))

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
