"""Flows as a labelled matrix, and places from a boundary file."""

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.checking import read_table
from epinomics.tables.numbers import BLANKS, parse_numbers
from epinomics.tables.schema import Layout, Tables, TableSchema, header_key, source_of


def _flows(cells: pd.DataFrame, source: str) -> pd.DataFrame:
    """Tidy flows without their columns of text, or a matrix as tidy flows."""
    keys = [header_key(name) for name in cells.columns]
    if {"origin", "destination"} <= set(keys):
        texts = [
            name
            for name, key in zip(cells.columns, keys, strict=True)
            if key not in ("origin", "destination", "flow")
            and keys.count(key) == 1
            and _is_text(cells[name])
        ]
        if texts:
            verb = (
                "holds text, so it is no regressor"
                if len(texts) == 1
                else "hold text, so they are no regressors"
            )
            warn(f"{source}: {listing(map(repr, texts))} {verb}.")
        if "flow" not in keys:
            raise InputError(f"{source} has no column 'flow'. Rename the one that holds the flows.")
        return cells.drop(columns=texts)
    origins = cells.iloc[:, 0].astype(str).str.strip().to_numpy(dtype=object)
    destinations = np.array([str(name).strip() for name in cells.columns[1:]], dtype=object)
    if not set(origins) & set(destinations):
        raise InputError(
            f"{source} needs the columns origin, destination and flow; or must be a matrix whose "
            "first column names the origins and whose header names the destinations."
        )
    values = cells.iloc[:, 1:].to_numpy()
    row, column = np.nonzero(~(pd.isna(values) | (values == "")))
    if (
        blank := values.size
        - len(row)
        - int(np.isin(origins, destinations).sum())
        + int((origins[row] == destinations[column]).sum())
    ):
        warn(f"{source}: {count(blank, 'blank cell')} of the matrix read as no flow.")
    tidy = {
        "origin": origins[row],
        "destination": destinations[column],
        "flow": values[row, column],
    }
    table = pd.DataFrame(tidy, index=cells.index[row])
    table.attrs["headers_in"] = {"flow": "destination"}
    return table


def _is_text(column: "pd.Series[str]") -> bool:
    cells = [
        str(cell).strip() for cell in column.head(200) if str(cell).strip().casefold() not in BLANKS
    ]
    return bool(cells) and all(parse_numbers(cells, mark)[1].all() for mark in ".,")


FLOW_LAYOUTS = (Layout(frozenset(), _flows),)


def places_from_boundaries(tables: Tables, schema: TableSchema) -> None:
    """Key the outlines by the property that the flows use, and let them stand in for `places`."""
    boundaries = tables["boundaries"]
    properties = pd.DataFrame(boundaries.attrs.pop("properties", {}), index=boundaries.index)
    flows = (tables[name] for name in ("flows", "commuting", "migration") if name in tables)
    named = {
        place
        for table in flows
        for end in ("origin", "destination")
        for place in table[end].unique()
    }
    keys = properties.astype(str).assign(place=boundaries["place"])
    boundaries["place"] = keys[max(["place", *keys], key=lambda key: len(named & set(keys[key])))]
    if "places" not in tables:
        known = properties.filter([column.name for column in schema.columns])
        tables["places"] = read_table(known.assign(place=boundaries["place"]), schema)
        tables["places"].attrs["source"] = source_of(boundaries)
