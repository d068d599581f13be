"""A raster result as a file."""

from __future__ import annotations

import numpy as np
from rasterio.io import MemoryFile

from .raster import Surface

_NO_DATA = -9999.0


def as_geotiff(surface: Surface, crs: str | None, unit: str = "") -> bytes:
    height, width = surface.values.shape
    with MemoryFile() as file:
        with file.open(
            "GTiff",
            width,
            height,
            1,
            crs,
            surface.transform,
            "float32",
            _NO_DATA,
            compress="deflate",
            tiled=True,
        ) as target:
            target.write(np.where(np.isfinite(surface.values), surface.values, _NO_DATA).astype("float32"), 1)
            target.units = (unit,)
        return bytes(file.read())
