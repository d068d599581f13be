"""A raster result as a file, or as polygons."""

from __future__ import annotations

from typing import Any

import numpy as np

from .drivers import driver
from .georeference import Georeference
from .raster import Surface

_NO_DATA, _IN_CELLS = -9999.0, Georeference(1, 0, 0, 0, 1, 0)


def as_geotiff(surface: Surface, crs: str | None, unit: str = "") -> bytes:
    values = np.where(np.isfinite(surface.values), surface.values, _NO_DATA).astype("float32")
    return driver().geotiff(values, surface.transform, crs, _NO_DATA, unit)


def patches(inside: np.ndarray, grid: Georeference = _IN_CELLS) -> list[Any]:
    """A shapely polygon for each patch of true cells."""
    from shapely.geometry import shape

    return [shape(outline) for outline in driver().outlines(inside, grid)]
