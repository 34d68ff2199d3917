"""The regions, and the names by which tables and policies pick them out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.models.regions.inputs import GDP, MEASURES, TABLES, require_flags
from epinomics.support.arrays import Flags, Floats, Integers
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.boundaries import outlines
from epinomics.tables.geography import measured
from epinomics.tables.labels import named_rows
from epinomics.tables.nuts import editions, recoded, require_one_edition
from epinomics.tables.schema import Tables, header_key, locate, refuse, source_of

_ONE_COUNTRY = "All regions"


@dataclass(frozen=True)
class Places:
    """`table` has a row per region, in order of their codes, and every column of `places`.

    `boundaries` is the table of that name, if there is one.
    """

    table: pd.DataFrame
    boundaries: pd.DataFrame | None

    @cached_property
    def codes(self) -> tuple[str, ...]:
        """The regions' codes, in the order of every array."""
        return tuple(self.table["place"])

    @cached_property
    def population(self) -> Floats:
        """The people of each region in the base year. Shape (place,)."""
        return self.table["population"].to_numpy()

    @cached_property
    def inside(self) -> Flags:
        """Whether each region counts in totals. Shape (place,)."""
        return ~self.table["outside"].to_numpy(bool)

    @cached_property
    def abroad(self) -> Flags:
        """Whether two regions lie in different countries. Shape (place, place)."""
        country = pd.factorize(self.table["country"])[0]
        return np.asarray(country[:, None] != country)

    @cached_property
    def groups(self) -> dict[str, Flags]:
        """The members of each group that count in totals, in order of name. Shape (place,)."""
        group = self.table["group"]
        names = sorted(set(group[self.inside]))
        return {name: (group == name).to_numpy() & self.inside for name in names}

    def ranked(self, amounts: Integers) -> str:
        """The regions with a positive amount, largest first, as in 'CZ (6) and IE (4)'."""
        order = np.argsort(-amounts, kind="stable")
        return listing(f"{self.codes[n]} ({amounts[n]:,})" for n in order if amounts[n] > 0)

    def select(self, names: list[str] | None, where: str) -> Flags:
        """The regions named by code, name, country or group. By default all those inside."""
        if names is None:
            return self.inside
        known = [next((c for c in editions(n) if c in self.codes), n) for n in names]
        return named_rows(self.table[["place", "name", "country", "group"]], known, "place", where)

    def select_known(self, names: list[str], where: str) -> dict[str, Flags]:
        """Each name's regions. A study of some regions may leave names over, with a warning."""
        labels = self.table[["place", "name", "country", "group"]].to_numpy().ravel()
        known = {label.casefold() for label in labels}
        found = [n for n in names if any(c.casefold() in known for c in (n, *editions(n)))]
        if unused := [name for name in names if name not in found]:
            warn(
                f"{where}: {listing(unused)} left out, for want of a region, country or group of "
                "that name in the table 'places'."
            )
        return {name: self.select([name], where) for name in found}


def read_places(tables: Tables) -> tuple[Places, Tables]:
    """The regions, and the other tables in the same edition of codes."""
    given = tables["places"].sort_values("place")
    require_flags(given, "outside")
    _require_one_spelling(tables["places"])
    require_one_edition(tables["places"])
    tables = dict(tables)
    for schema in TABLES:
        if schema.name in tables:
            countries = given.get("country", ()) if schema in (MEASURES, GDP) else ()
            known = {*given["place"], *countries}
            tables[schema.name] = recoded(tables[schema.name], schema.key, known)

    def text(column: str, otherwise: "pd.Series[str] | str") -> "pd.Series[str]":
        cells = given.get(column, pd.Series("", given.index))
        return cells.mask(cells == "", otherwise)

    if "country" in given and 0 < (blank := given["country"] == "").sum() < len(given):
        raise InputError(
            f"{source_of(given)}, column 'country': it is blank for "
            f"{listing(given['place'][blank])}. Give every region a country, or none."
        )
    table = given.reindex(
        columns=["place", "population", "latitude", "longitude", "area_km2", "employment"]
    )
    table = table.assign(
        name=text("name", given["place"]),
        country=text("country", _ONE_COUNTRY),
        group=text("group", text("country", _ONE_COUNTRY)),
        outside=given.get("outside", pd.Series(0, given.index)) == 1,
    )
    if table["outside"].all():
        raise InputError(f"{source_of(given)}: every region is 'outside'. Leave that column blank.")
    table = table.set_index("place")
    if "boundaries" in tables:
        shapes = tables["boundaries"]
        table = table.fillna(measured(outlines(shapes)).set_axis(shapes["place"].tolist()))
        if missing := sorted(set(table.index[~table["outside"]]) - set(shapes["place"])):
            warn(
                f"{source_of(shapes)}: no outline for {count(len(missing), 'region')}: "
                f"{listing(missing)}."
            )
    return Places(table.reset_index(), tables.get("boundaries")), tables


def _require_one_spelling(places: pd.DataFrame) -> None:
    """'SPAIN' beside 'Spain' would put a border between them."""
    for column in places.columns.intersection(["country", "group"]):
        names = places[column][places[column] != ""].drop_duplicates()
        keys = names.str.normalize("NFKC").map(lambda name: header_key(name) or name)
        refuse(
            [
                f"{locate(places, row, column)}: '{name}' is spelt "
                f"'{names[keys == key].iloc[0]}' in an earlier row. Use one spelling."
                for row, name, key, again in zip(
                    names.index, names, keys, keys.duplicated(), strict=True
                )
                if again
            ]
        )
