"""The one way to rasters: by GDAL's own bindings or by rasterio."""

from __future__ import annotations

import importlib
import sys
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

import numpy as np

from .georeference import Georeference

Box = tuple[int, int, int, int]  # left, top, right and bottom, the last two exclusive


class BandFacts(NamedTuple):
    title: str
    unit: str
    scale: float
    offset: float
    no_data: float | None
    has_mask: bool  # other than that of its NoData value
    is_bytes: bool
    is_depth: bool


class OpenRaster(Protocol):
    """Whatever fails raises OSError."""

    count: int
    width: int
    height: int
    grid: Georeference
    crs: str | None

    def facts(self, band: int) -> BandFacts: ...

    def read(self, band: int, box: Box) -> np.ndarray:
        """As float32."""

    def read_mask(self, band: int, box: Box) -> np.ndarray:
        """Zero where there is no data."""


class Driver(Protocol):
    def opened(self, path: str) -> AbstractContextManager[OpenRaster]: ...

    def geotiff(
        self, values: np.ndarray, grid: Georeference, crs: str | None, no_data: float, unit: str
    ) -> bytes:
        """Of float32 values."""

    def outlines(self, inside: np.ndarray, grid: Georeference) -> list[dict[str, Any]]:
        """A GeoJSON polygon round each patch of true cells."""


def driver() -> Driver:
    """Inside QGIS its own GDAL: a rasterio from pip brings a second one, which may fail on QGIS's PROJ database."""
    first, second = ("by_gdal", "by_rasterio")[:: 1 if "qgis.core" in sys.modules else -1]
    try:
        return importlib.import_module(f"{__package__}.{first}")
    except Exception as error:  # a broken package raises more than ImportError
        try:
            return importlib.import_module(f"{__package__}.{second}")
        except ImportError:
            raise error from None
