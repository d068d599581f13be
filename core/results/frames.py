"""An output as a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas
import numpy as np
import pandas
from shapely.geometry import LineString, Point

from .schema import Geometry, Schema

_TYPES = {float: "float64", int: "Int64", bool: "boolean", str: "object"}


def frame_of(
    schema: Schema, columns: Mapping[str, Sequence[Any]], shapes: Sequence[Any], crs: str | None
) -> Any:
    series = {
        field.name: pandas.Series(columns[field.name], dtype=_TYPES[field.kind]) for field in schema.fields
    }
    # Older drivers cannot write the types that allow gaps.
    table = pandas.DataFrame({name: _plain(column) for name, column in series.items()})
    if schema.geometry is Geometry.NONE:
        return table
    if schema.geometry is not Geometry.POLYGONS:
        shapes = [
            None
            if shape is None
            else (Point if np.ndim(shape) == 1 else LineString)(np.asarray(shape, float))
            for shape in shapes
        ]
    return geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(list(shapes), crs=crs))


def _plain(column: Any) -> Any:
    if not hasattr(column.dtype, "numpy_dtype"):
        return column
    return column.astype("float64" if column.isna().any() else column.dtype.numpy_dtype)
