"""The ground round a result, for pictures. No figure comes from it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..errors import PipeplanError
from ..progress import Progress
from .elevations import DemFile
from .raster import Dem, Surface
from .window import Window

_MOST_READ = 150_000_000  # cells; beyond that the picture would take longer than the run


def ground_round(dem: Dem, xy: np.ndarray, most_across: int) -> Surface | None:
    """Over the box round these points in the DEM's CRS. None where that cannot be read."""
    quiet, dem = Progress(), replace(dem, smoothing=0.0, cell_size=0.0, fill_voids=0.0)
    try:
        low, high = _box(file := DemFile(dem, quiet), xy)
        if (high - low).min() < 2 or (high - low).prod() > _MOST_READ:
            return None
        if (stride := math.ceil((high - low).max() / most_across)) > 1:
            low, high = _box(
                file := DemFile(replace(dem, cell_size=stride * file.cell_size().mean()), quiet), xy
            )
        window = Window(int(low[1]), *(np.full(high[1] - low[1], side[0]) for side in (low, high)))
        values = file.read(window, window, quiet).reshape((high - low)[::-1])
    except PipeplanError:
        return None
    return Surface(values, file.transform.from_cell(*low.tolist()))


def _box(file: DemFile, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    uv, size = file.to_pixels(xy), (file.width, file.height)
    low, high = np.floor(uv.min(axis=0)), np.ceil(uv.max(axis=0)) + 1
    return np.clip(low, 0, size).astype(np.int64), np.clip(high, 0, size).astype(np.int64)
