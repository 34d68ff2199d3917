"""Maps that shade places by a value."""

import altair as alt
import numpy as np
import pandas as pd
import shapely
import shapely.geometry

from epinomics.report.page import Drawing
from epinomics.tables.boundaries import outlines

_PIXELS = 1500


def choropleth(boundaries: pd.DataFrame, table: pd.DataFrame, legend: str) -> Drawing:
    """Shade by `value`; `table` also has `place` and `label`. Places with no value are grey."""
    shapes = outlines(boundaries)
    west, south, east, north = shapely.total_bounds(shapes)
    grain = max(east - west, north - south) / _PIXELS
    digits = int(np.ceil(-np.log10(grain)))
    shapes = shapely.transform(shapely.simplify(shapes, grain), lambda xy: xy.round(digits + 1))
    # Vega draws on a sphere, where a ring that runs anticlockwise encloses everything else.
    shapes = shapely.orient_polygons(shapes, exterior_cw=True)
    known = table.dropna().set_index("place")
    features = [
        {
            "type": "Feature",
            "geometry": shapely.geometry.mapping(shape),
            "label": known["label"].get(place, place),
            "value": known["value"].get(place),
        }
        for place, shape in zip(boundaries["place"], shapes, strict=True)
    ]
    whole_world = east - west > 180
    projection = alt.Projection(
        type="equalEarth" if whole_world else "azimuthalEqualArea",
        rotate=[0, 0, 0] if whole_world else [-(west + east) / 2, -(south + north) / 2, 0],
    )
    shade = alt.Color(
        "value:Q",
        scale=alt.Scale(scheme="yelloworangebrown", nice=True),
        legend=alt.Legend(title=legend, gradientLength=240, gradientThickness=10, tickCount=5),
    )
    base = alt.Chart(alt.InlineData(values=features), width=900, height=420, projection=projection)
    land = base.mark_geoshape(fill="#e9ecef", stroke="white", strokeWidth=0.5)
    shaded = base.transform_filter("isValid(datum.value)").mark_geoshape(
        stroke="#6b7680", strokeWidth=0.4
    )
    tooltip = [
        alt.Tooltip("label:N", title="place"),
        alt.Tooltip("value:Q", title=legend, format=",.3~r"),
    ]
    return alt.LayerChart(layer=[land, shaded.encode(color=shade, tooltip=tooltip)])
