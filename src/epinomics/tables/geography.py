"""Distances, areas and neighbours."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from epinomics.support.arrays import Flags, Floats
from epinomics.tables.schema import Column

EARTH_RADIUS_KM = 6371.0
# Corsica and Sardinia are nearer than this to their mainlands; Svalbard and Alaska are not.
_OVERSEAS_KM = 400
_JUMP = 270  # Degrees of longitude. No real edge is so long.
LATITUDE = Column("latitude", "number", "Degrees north.", low=-90, high=90)
LONGITUDE = Column("longitude", "number", "Degrees east.", low=-180, high=360)
AREA = Column("area_km2", "number", "Its area in square kilometres.", low=1e-6)


def distances(latitude: Floats, longitude: Floats) -> Floats:
    """Great-circle kilometres, shape (place, place), by the haversine, which is exact up close."""
    north, east = np.radians(latitude), np.radians(longitude)
    chord = np.sin((east[:, None] - east) / 2) ** 2
    chord *= np.outer(np.cos(north), np.cos(north))
    chord += np.sin((north[:, None] - north) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def trade_distances(places: pd.DataFrame) -> Floats:
    """Kilometres between places and within them, shape (place, place).

    A place is two thirds of its radius from itself, as if it were a disc. Two places are at least
    as far apart as the smaller is from itself, as when one rings the other.
    """
    internal = 2 / 3 * np.sqrt(places["area_km2"].to_numpy() / np.pi)
    between = distances(places["latitude"].to_numpy(), places["longitude"].to_numpy())
    return np.asarray(np.maximum(between, np.minimum.outer(internal, internal)))


def _unbroken(shape: Any) -> Any:
    """With longitudes that run on past 180, where a ring jumps from there to -180."""
    west, south, east, north = shape.bounds
    if east - west < _JUMP or max(-south, north) > 89:  # A ring around a pole has no other way.
        return shape

    def carried(points: Floats) -> Floats:
        east = np.unwrap(points[:, 0], discont=_JUMP, period=360).round(9)
        return np.column_stack([east, points[:, 1]])

    return shapely.multipolygons([shapely.transform(p, carried) for p in shapely.get_parts(shape)])


def _moved(shape: Any, degrees: float) -> Any:
    return shapely.transform(shape, lambda xy: (xy + np.array([degrees, 0])).round(9))


def _area(shapes: Any) -> Floats:
    # Longitude against the sine of latitude is an equal-area map.
    flat = shapely.transform(
        shapes, lambda xy: np.column_stack([np.radians(xy[:, 0]), np.sin(np.radians(xy[:, 1]))])
    )
    return np.asarray(shapely.area(flat) * EARTH_RADIUS_KM**2)


def _main_part(shape: Any) -> Any:
    """The largest group of parts that lie near each other: France without French Guiana.

    A group of half its size or more is kept too, as with the two halves of Malaysia.
    """
    west, south, east, north = shape.bounds
    gap = np.degrees(_OVERSEAS_KM / EARTH_RADIUS_KM)
    if np.hypot(east - west, north - south) < gap or shapely.get_num_geometries(shape) < 2:
        return shape
    from scipy.sparse.csgraph import connected_components

    parts = shapely.get_parts(shape)
    areas, middles = _area(parts), shapely.bounds(parts).reshape(-1, 2, 2).mean(axis=1)
    east, north = middles[areas.argmax()]
    turns = np.round((east - middles[:, 0]) / 360)
    parts = np.array([_moved(p, 360 * n) if n else p for p, n in zip(parts, turns, strict=True)])
    flat = shapely.transform(parts, lambda xy: xy * [np.cos(np.radians(north)), 1])
    flat = shapely.convex_hull(flat)
    near = np.eye(len(parts), dtype=bool)
    near[tuple(shapely.STRtree(flat).query(flat, "dwithin", gap))] = True
    group = connected_components(near, directed=False)[1]
    sizes = np.bincount(group, areas)
    return shapely.multipolygons(parts[2 * sizes[group] >= sizes.max()])


def centres(shapes: Any, *, of_box: bool = False) -> tuple[Floats, Floats]:
    """The latitude and longitude of the centre of each outline's main part, or of its box."""
    main = [_main_part(_unbroken(shape)) for shape in shapes]
    east, north = shapely.get_coordinates(
        shapely.centroid(shapely.envelope(main) if of_box else main)
    ).T
    return north, np.where((east < -180) | (east > 360), east % 360, east)


def measured(shapes: Any) -> pd.DataFrame:
    """The `latitude` and `longitude` of each outline's centre, and its `area_km2`."""
    north, east = centres(shapes)
    area = _area(list(map(_unbroken, shapes)))
    return pd.DataFrame({"latitude": north, "longitude": east, "area_km2": area})


def neighbours(shapes: Any) -> Flags:
    """Which outlines share a border, shape (place, place).

    Meeting at one point is not enough. A place borders itself.
    """
    lines, place = shapely.boundary(list(map(_unbroken, shapes))), np.arange(len(shapes))
    west, _, east, _ = shapely.total_bounds(lines)
    if east - west >= 360:  # The map's two edges are one line.
        lines, place = np.append(lines, _moved(lines, 360)), np.tile(place, 2)
    one, other = shapely.STRtree(lines).query(lines, predicate="intersects")
    one, other = one[one < other], other[one < other]
    shared = shapely.get_num_coordinates(shapely.intersection(lines[one], lines[other])) > 1
    borders = np.eye(len(shapes), dtype=bool)
    one, other = place[one[shared]], place[other[shared]]
    borders[one, other] = borders[other, one] = True
    return borders
