"""Rasters as `core` takes them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .georeference import Georeference


@dataclass(frozen=True)
class Raster:
    """A band of anything that GDAL opens, or of a folder of tiles."""

    path: str
    name: str = "raster"
    crs: str | None = None  # overrides the file's own
    no_data: tuple[tuple[float, float], ...] = ()  # more ranges of stored values that mean NoData
    band: int | None = None  # from 1; the first if None
    tiles: tuple[str, ...] = ()  # more files or folders, beside `path`


@dataclass(frozen=True)
class Dem:
    """A raster of elevations, and how to read it."""

    raster: Raster
    z_unit: float | None = None  # metres in one unit of elevation; None takes it from the file, else 1
    smoothing: float = 0.0  # standard deviation of a Gaussian filter, in metres
    cell_size: float = 0.0  # metres; finer cells are averaged to about this size
    fill_voids: float = 0.0  # metres; voids up to this wide get elevations from their rim
    level: bool = False  # whether the raster only lends its grid to level ground


@dataclass(frozen=True, eq=False)
class Surface:
    """A raster: an output, or the ground behind the report's map."""

    values: Any  # 2D array, NaN where empty
    transform: Georeference
    label: str = ""  # of the report's colour bar
