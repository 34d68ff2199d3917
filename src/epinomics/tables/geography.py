"""Distances and neighbours."""

from typing import Any

import numpy as np
import shapely

from epinomics.support.arrays import Flags, Floats

EARTH_RADIUS_KM = 6371.0


def distances(latitude: Floats, longitude: Floats) -> Floats:
    """Great-circle kilometres between all pairs, by the haversine, which is exact up close."""
    north, east = np.radians(latitude), np.radians(longitude)
    chord = np.sin((east[:, None] - east) / 2) ** 2
    chord *= np.outer(np.cos(north), np.cos(north))
    chord += np.sin((north[:, None] - north) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def neighbours(shapes: Any) -> Flags:
    """Which outlines share a border. Meeting at one point is not enough; a place borders itself."""
    lines = shapely.boundary(shapes)
    one, other = shapely.STRtree(lines).query(lines, predicate="intersects")
    one, other = one[one < other], other[one < other]
    shared = shapely.get_num_coordinates(shapely.intersection(lines[one], lines[other])) > 1
    found = np.eye(len(shapes), dtype=bool)
    found[one[shared], other[shared]] = found[other[shared], one[shared]] = True
    return found
