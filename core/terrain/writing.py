"""Writes a raster result."""

from __future__ import annotations

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.drivers import driver_from_extension

from ..errors import PipeplanError
from .raster import Surface

_NO_DATA = -9999.0


def write_surface(surface: Surface, crs: str | None, path: str) -> None:
    height, width = surface.values.shape
    try:
        driver = driver_from_extension(path)
        options = {"compress": "deflate", "tiled": True} if driver == "GTiff" else {}
        with rasterio.open(
            path, "w", driver, width, height, 1, crs, surface.transform, "float32", _NO_DATA, **options
        ) as target:
            target.write(np.where(np.isfinite(surface.values), surface.values, _NO_DATA).astype("float32"), 1)
    except (OSError, ValueError, CPLE_BaseError, rasterio.errors.RasterioError) as error:
        raise PipeplanError(f"Cannot write {path} ({error}). Choose a .tif file in another place.") from None
