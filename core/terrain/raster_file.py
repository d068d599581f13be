"""Reads windows of a raster file, with every kind of NoData as NaN."""

from __future__ import annotations

import warnings
from typing import Any, Callable

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags

from ..crs import ground_distances, show_place
from ..errors import InputError
from ..parallel import core_count, map_on_cores
from ..progress import Progress
from .raster import Raster
from .window import Window

_STRIP_ROWS = 256
_CELLS_PER_OPENING = 16_000_000  # closing the file empties GDAL's cache, which would else double the memory

Filter = Callable[[np.ndarray], np.ndarray]


class RasterFile:
    """A raster's grid. Pixel positions (u, v) have the cells' centres on whole numbers."""

    def __init__(self, raster: Raster) -> None:
        # QGIS puts /vsizip/ before a zipped SRTM tile, which GDAL opens only without it.
        zipped_tile = raster.path.lower().endswith(".hgt.zip")
        self.path = raster.path.removeprefix("/vsizip/") if zipped_tile else raster.path
        self.name = raster.name
        with self._open() as dataset:
            self.width, self.height = int(dataset.width), int(dataset.height)
            self.transform: Affine = dataset.transform
            self.unit: str = dataset.units[0] or ""
            self.own_crs: str | None = dataset.crs.to_wkt() if dataset.crs else None
        crs = raster.crs or self.own_crs
        if crs is None:
            raise InputError(
                f"'{self.name}' has no CRS. Assign one under Layer Properties > Source, or with "
                "Raster > Projections > Assign Projection."
            )
        self.crs: str = crs

    @property
    def whole(self) -> Window:
        return Window.whole(self.width, self.height)

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        a, b, c, d, e, f = self.transform[:6]
        x, y = xy[:, 0] - c, xy[:, 1] - f  # subtracting first keeps the digits that matter
        with np.errstate(invalid="ignore"):
            return np.column_stack([e * x - b * y, a * y - d * x]) / (a * e - b * d) - 0.5

    def to_world(self, uv: np.ndarray) -> np.ndarray:
        a, b, c, d, e, f = self.transform[:6]
        u, v = uv[:, 0] + 0.5, uv[:, 1] + 0.5
        return np.column_stack([a * u + b * v + c, d * u + e * v + f])

    def show(self, uv: np.ndarray) -> str:
        """A pixel position as map coordinates, for a message."""
        x, y = self.to_world(np.reshape(uv, (1, 2)))[0]
        return show_place(x, y, self.crs)

    def covers(self, uv: np.ndarray) -> np.ndarray:
        reach = np.array([self.width, self.height]) / 2
        return (np.abs(uv + 0.5 - reach) <= reach + 1e-6).all(axis=1)

    def cell_size(self) -> np.ndarray:
        """Ground metres along a row and along a column, in the middle of the raster."""
        middle = np.array([[self.width / 2, self.height / 2]] * 2)
        return ground_distances(self.to_world(middle), self.to_world(middle + np.eye(2)), self.crs)[0]

    def read(
        self, wanted: Window, layout: Window, progress: Progress, treat: Filter | None = None, halo: int = 0
    ) -> np.ndarray:
        """A value for each cell of `layout`; NaN outside `wanted`. `treat` sees blocks with a `halo` round them."""
        values = np.empty(layout.size, dtype=np.float32)

        def read_strips(tops: np.ndarray) -> None:
            with self._open() as dataset:
                for top in tops.tolist():
                    progress.check()
                    rows = slice(max(top, layout.top) - layout.top, top + _STRIP_ROWS - layout.top)
                    strip = Window(rows.start + layout.top, layout.left[rows], layout.right[rows])
                    first = layout.base[rows.start] + layout.left[rows.start]
                    values[first : first + strip.size] = np.nan
                    self._fill(values, layout, wanted.meet(strip), dataset, treat, halo)

        tops = np.arange(layout.top - layout.top % _STRIP_ROWS, layout.bottom, _STRIP_ROWS)
        jobs = max(core_count() if layout.size > 1e6 else 1, layout.size // _CELLS_PER_OPENING)
        if layout.size:
            map_on_cores(read_strips, np.array_split(tops, min(jobs, len(tops))))
        return values

    def _fill(
        self, values: np.ndarray, layout: Window, strip: Window, dataset: Any, treat: Filter | None, halo: int
    ) -> None:
        if strip.size == 0:
            return
        left, top, right, bottom = strip.bounds
        left, top = max(left - halo, 0), max(top - halo, 0)
        block = self._block(
            dataset, left, top, min(right + halo, self.width), min(bottom + halo, self.height)
        )
        block = treat(block) if treat else block
        bases = layout.base[strip.top - layout.top :].tolist()
        for row, base, start, end in zip(
            block[strip.top - top :], bases, strip.left.tolist(), strip.right.tolist()
        ):
            if end > start:
                values[base + start : base + end] = row[start - left : end - left]

    def _block(self, dataset: Any, left: int, top: int, right: int, bottom: int) -> np.ndarray:
        window = ((top, bottom), (left, right))
        try:
            block = dataset.read(1, window=window, out_dtype="float32")
            if MaskFlags.all_valid not in dataset.mask_flag_enums[0]:
                block[dataset.read_masks(1, window=window) == 0] = np.nan
        except (rasterio.errors.RasterioError, OSError) as error:
            raise InputError(
                f"'{self.name}' is damaged and cannot be read ({error}). Fetch it again."
            ) from None
        block[np.abs(block) > 1e30] = np.nan  # the tag often rounds such a NoData value differently
        if dataset.scales[0] != 1 or dataset.offsets[0] != 0:
            block = block * np.float32(dataset.scales[0]) + np.float32(dataset.offsets[0])
        return block

    def _open(self) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                return rasterio.open(self.path)
        except (rasterio.errors.RasterioError, OSError) as error:
            raise InputError(f"Cannot open '{self.name}' ({error}). Check the path.") from None
