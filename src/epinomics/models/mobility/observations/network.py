"""Places, the flows between them, and the regressors that may explain those flows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.models.mobility.settings import Gravity
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing, unknown
from epinomics.tables.boundaries import outlines
from epinomics.tables.geography import centres, distances, neighbours
from epinomics.tables.labels import positions, to_array
from epinomics.tables.schema import Tables, header_key, refuse, source_of

_KEYS = ("origin", "destination", "flow")


@dataclass(frozen=True, kw_only=True)
class Network:
    """Places sorted by code, and matrices of shape (origin, destination).

    `flows` are people a day, and `left_out` has the pairs not to fit, by reason. Of all pairs,
    `absent` had no row among the `rows_read`.
    """

    places: pd.DataFrame
    flows: Floats
    regressors: dict[str, Floats]
    left_out: dict[str, Flags]
    rows_read: int
    absent: int

    @property
    def labels(self) -> list[str]:
        """The places' codes."""
        return self.places["place"].tolist()

    def population(self, column: str = "population") -> Floats:
        """People, shape (place,). `census_population` falls back on `population`."""
        return _population(self.places, column)


def _population(places: pd.DataFrame, column: str) -> Floats:
    if "population" not in places:
        raise InputError(f"{source_of(places)} has no 'population', which this needs. Add it.")
    return np.asarray(places.get(column, places["population"]), dtype=np.float64)


def read_network(settings: Gravity, tables: Tables) -> Network:
    """Check the places and the flows against each other."""
    given: list[str] = [name for name in ("flows", "commuting", "migration") if name in tables]
    if "places" not in tables or not given or (len(given) > 1 and "flows" in given):
        raise InputError(
            "Under [data], give 'places' or 'boundaries'; and either 'flows', or 'commuting' with "
            "or without 'migration'."
        )
    places = tables["places"].sort_values("place")
    if settings.population == "current" and "census_population" in places:
        places = places.assign(census_population=_population(places, "population"))
    labels = places["place"].tolist()
    pairs = {"origin": labels, "destination": labels}
    matrices = {name: to_array(tables[name], "flow", pairs) for name in given}
    for name in given if "population" in places else ():
        _check_leavers(places, matrices[name], source_of(tables[name]), lenient=settings.only)
    flows = _daily(matrices, settings)
    diagonal = np.eye(len(labels), dtype=bool)
    left_out = {}
    no_stayers = "flows" not in given or not (np.diag(flows) > 0).any()
    if no_stayers and settings.only and "flows" in given:
        left_out["from a place to itself, where none is given"] = diagonal
    elif no_stayers:
        np.fill_diagonal(flows, _stayers(places, flows, announce="flows" in given))
    elif (idle := (np.diag(flows) == 0) & (np.nansum(flows, axis=1) > 0)).any():
        warn(
            "The flow from a place to itself is absent or zero for "
            f"{listing(np.array(labels)[idle])}, but not for all. It is fitted as if nobody stayed "
            "there, which can sway every coefficient. Give it for every place, or for none."
        )
    if (blank := np.isnan(flows) & ~(diagonal & no_stayers)).any():
        left_out["with a blank flow"] = blank
    regressors = _geography(places, tables, settings)
    regressors |= _further(tables[given[0]], settings, pairs, ~(blank | (diagonal & no_stayers)))
    if "contiguity" in regressors:
        np.fill_diagonal(regressors["contiguity"], 1)
    read = sum(len(tables[name]) for name in given)
    absent = diagonal.size - len(tables["flows"]) if "flows" in given else 0
    return Network(
        places=places,
        flows=np.nan_to_num(flows),
        regressors=regressors,
        left_out=left_out,
        rows_read=read,
        absent=absent,
    )


def _daily(matrices: dict[str, Floats], settings: Gravity) -> Floats:
    """Section 3.1.2. Commuters come home again, so the two directions are averaged."""
    if "flows" in matrices:
        return matrices["flows"]
    flows = np.zeros_like(next(iter(matrices.values())))
    if "migration" in matrices:
        flows += matrices["migration"] / 365
    if "commuting" in matrices:
        flows += settings.commuting_share * (matrices["commuting"] + matrices["commuting"].T) / 2
    return flows


def _leavers(flows: Floats) -> Floats:
    return np.asarray(np.nansum(flows, axis=1) - np.nan_to_num(np.diag(flows)))


def _check_leavers(places: pd.DataFrame, flows: Floats, source: str, lenient: bool) -> None:
    """A gravity equation alone may be of goods or of trips, so there it is only a warning."""
    leavers, people = _leavers(flows), _population(places, "census_population")
    if not (over := np.flatnonzero(leavers >= people)).size:
        return
    totals = (
        f"'{places['place'].iloc[n]}' ({leavers[n]:,.0f} leave, and {people[n]:,.0f} live there)"
        for n in over[np.argsort(people[over] / leavers[over], kind="stable")]
    )
    fault = (
        f"{source_of(places)}, rows {listing(places.index[over])}: by {source}, more people leave "
        f"than live in {listing(totals, 4)}. Check the units of both, and which way the flows run."
    )
    if not lenient:
        raise InputError(fault)
    warn(fault)


def _stayers(places: pd.DataFrame, flows: Floats, announce: bool) -> Floats:
    _check_leavers(places, flows, "the daily flows", lenient=False)
    stayers = _population(places, "census_population") - _leavers(flows)
    if announce:
        warn(
            "No place has a flow to itself, so those who stay are its population less those who "
            "leave."
        )
    return np.asarray(stayers)


def _geography(places: pd.DataFrame, tables: Tables, settings: Gravity) -> dict[str, Floats]:
    shapes, own_distance = None, settings.own_distance_km
    if "boundaries" in tables:
        shapes = outlines(
            tables["boundaries"].iloc[
                positions(places, "place", tables["boundaries"]["place"].tolist())
            ]
        )
    if {"latitude", "longitude"} <= set(places):
        north, east = places["latitude"].to_numpy(), places["longitude"].to_numpy()
    elif shapes is not None:
        north, east = centres(shapes, of_box=settings.centres == "box")
    else:
        raise InputError(
            f"{source_of(places)} needs 'latitude' and 'longitude', or give a boundary file."
        )
    kilometres = distances(north, east)
    rows, labels = places.index, places["place"].tolist()
    refuse(
        [
            f"{source_of(places)}, rows {rows[one]} and {rows[other]}: '{labels[one]}' and "
            f"'{labels[other]}' are at the same point, so their distance has no logarithm. Move or "
            "merge them."
            for one, other in np.argwhere(np.triu(kilometres < 1e-6, 1))[:100]
        ]
    )
    if len(labels) > 1 and own_distance > kilometres.max():
        warn(f"A place's own distance, {own_distance:g} km, is more than any between two places.")
    np.fill_diagonal(kilometres, own_distance)
    regressors = {"log_distance": np.log(kilometres, out=kilometres)}
    return regressors if shapes is None else regressors | _contiguity(neighbours(shapes))


def _contiguity(touching: Flags) -> dict[str, Floats]:
    """With no neighbours at all, it would only be a dummy for staying."""
    alone = int((touching.sum(axis=1) == np.diag(touching)).sum())
    remedy = "If they should touch, snap the outlines together or give a column 'contiguity'."
    if alone == len(touching):
        warn(f"No two outlines share a border, so they give no contiguity. {remedy}")
        return {}
    if 2 * alone > len(touching):
        warn(f"{alone:,} of {len(touching):,} outlines share a border with no other. {remedy}")
    return {"contiguity": touching.astype(np.float64)}


def _further(
    table: pd.DataFrame, settings: Gravity, pairs: dict[str, list[str]], needed: Flags
) -> dict[str, Floats]:
    """The user's own regressors. A dummy may be given only where it is 1; nothing else may."""
    offered = [str(name) for name in table.columns if name not in _KEYS]
    names = offered if settings.variables is None else list(map(header_key, settings.variables))
    refuse(
        [f"gravity.variables: {unknown('column', n, offered)}" for n in names if n not in offered]
    )
    regressors = {}
    for name in names:
        values = to_array(table, name, pairs, absent=np.nan)
        if len(missing := np.argwhere(np.isnan(values) & needed)):
            if not table[name].dropna().isin([0, 1]).all():
                example = " to ".join(pairs["origin"][end] for end in missing[0])
                raise InputError(
                    f"{source_of(table)}: '{name}' is missing for {count(len(missing), 'pair')}, "
                    f"such as {example}. Give it for every pair, or leave it out with "
                    "gravity.variables."
                )
            warn(f"'{name}' is taken as 0 for the {count(len(missing), 'pair')} without it.")
        regressors[name] = np.nan_to_num(values)
    return regressors
