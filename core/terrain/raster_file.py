"""Reads windows of a raster file, with every kind of NoData as NaN."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

import numpy as np

from ..errors import InputError
from ..inputs.crs import crs_name, for_metres_up, ground_distances, show_place
from ..inputs.geometry import Shapes
from ..inputs.tiles import tile_files
from ..parallel import core_count, map_on_cores
from ..progress import Progress
from .band import RasterBand
from .drivers import Box, OpenRaster
from .mosaic import covered_boxes, mosaic
from .raster import Raster
from .window import Window

_STRIP_ROWS = 256
_CELLS_PER_OPENING = 16_000_000  # closing the file empties GDAL's cache, which would else double the memory
_USUAL_MARKS = (-9999.0, -32767.0, -32768.0, -99999.0, -999999.0)  # for NoData, whose tag is often lost

Filter = Callable[[np.ndarray], np.ndarray]


class RasterFile:
    """A raster's grid. Pixel positions (u, v) have the cells' centres on whole numbers."""

    def __init__(self, raster: Raster, progress: Progress, smooth: bool = False) -> None:
        """With `smooth`, tiles on another grid are interpolated: that suits elevations, but not classes."""
        self.name, self._no_data = raster.name, raster.no_data
        paths = tile_files([raster.path, *raster.tiles])
        # The CRS given in QGIS is that of the first file. It serves others only if they have none.
        tiles = [RasterBand(paths[0], self.name, raster.band, raster.crs)]
        for path in paths[1:]:
            progress.check()
            tiles.append(RasterBand(path, Path(path).name, raster.band, None, tiles[0].crs))
        band = tiles[0]
        if band.count > 1 and not band.is_picture:
            (progress.warn if raster.band is None else progress.note)(
                f"'{self.name}' has {band.count} bands. Band "
                f"{band.number}{f' ({band.title})' * bool(band.title)} is read."
                + " Another can be chosen under the advanced parameters."
                * (raster.band is None)
            )
        if tiles[1:]:
            band = RasterBand(mosaic(tiles, self.name, smooth, progress), self.name, None, None)
        self.band, self.crs = band, for_metres_up(band.crs)
        self.width, self.height, self.transform = band.width, band.height, band.grid
        self._covered = covered_boxes(band.path, band.number) if band.path.lower().endswith(".vrt") else None
        self._marks: tuple[float, ...] = _USUAL_MARKS
        self._marks_met: set[float] = set()
        self._is_bare = False
        self._check_place()

    @property
    def whole(self) -> Window:
        return Window.whole(self.width, self.height)

    @property
    def middle(self) -> float:
        """Its x."""
        return float(self.to_world(np.array([[self.width - 1, self.height - 1]]) / 2)[0, 0])

    def own_longitudes(self, xy: np.ndarray) -> np.ndarray:
        """The same places, with longitudes counted as this raster's are: −150° may be 210°."""
        if not (turn := self.band.turn):
            return xy
        turns = np.round((np.nan_to_num(xy[:, 0], posinf=0, neginf=0) - self.middle) / turn)
        return np.column_stack([xy[:, 0] - turn * turns, xy[:, 1]])

    def placed(self, shapes: Shapes) -> tuple[Shapes, np.ndarray]:
        """In this raster's CRS, and their vertices in its pixels."""
        shapes = shapes.to_crs(self.crs).beside(self.middle)
        return shapes, self._pixels(shapes.xy)

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        return self._pixels(self.own_longitudes(xy))

    def _pixels(self, xy: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.column_stack(self.transform.to_cells(*xy.T[:2])) - 0.5

    def to_world(self, uv: np.ndarray) -> np.ndarray:
        return np.column_stack(self.transform.to_world(uv[:, 0] + 0.5, uv[:, 1] + 0.5))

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
            with self.band.open() as dataset:
                for top in tops.tolist():
                    progress.check()
                    rows = slice(max(top, layout.top) - layout.top, top + _STRIP_ROWS - layout.top)
                    strip = Window(rows.start + layout.top, layout.left[rows], layout.right[rows])
                    first = layout.base[rows.start] + layout.left[rows.start]
                    values[first : first + strip.size] = np.nan
                    self._fill(values, layout, wanted.meet(strip), dataset, treat, halo, progress)

        tops = np.arange(layout.top - layout.top % _STRIP_ROWS, layout.bottom, _STRIP_ROWS)
        jobs = max(core_count() if layout.size > 1e6 else 1, layout.size // _CELLS_PER_OPENING)
        if layout.size:
            map_on_cores(read_strips, np.array_split(tops, min(jobs, len(tops))))
        if self._is_bare:
            progress.warn(
                f"No tile of '{self.name}' covers part of the area. There is no data there, so no way through."
            )
        for mark in sorted(self._marks_met):
            progress.warn(
                f"'{self.name}' holds the value {mark:g}, which it does not declare as NoData. "
                "Those cells are taken as NoData all the same."
            )
        return values

    def _fill(
        self,
        values: np.ndarray,
        layout: Window,
        strip: Window,
        dataset: OpenRaster,
        treat: Filter | None,
        halo: int,
        progress: Progress,
    ) -> None:
        if strip.size == 0:
            return
        left, top, _, _ = box = grown(strip.bounds, halo, self.width, self.height)
        block = self._block(dataset, box, progress)
        block = treat(block) if treat else block
        bases = layout.base[strip.top - layout.top :].tolist()
        for row, base, start, end in zip(
            block[strip.top - top :], bases, strip.left.tolist(), strip.right.tolist()
        ):
            if end > start:
                values[base + start : base + end] = row[start - left : end - left]

    def _block(self, dataset: OpenRaster, box: Box, progress: Progress) -> np.ndarray:
        return self._stored(dataset, box, progress)[0]

    def _stored(
        self, dataset: OpenRaster, box: Box, progress: Progress
    ) -> tuple[np.ndarray, tuple[float, float]]:
        """A block of the file's own cells, and its extremes."""
        progress.check()
        band = self.band
        try:
            block = dataset.read(band.number, box)
            if band.has_mask:
                block[dataset.read_mask(band.number, box) == 0] = np.nan
        except OSError as error:
            raise InputError(
                f"'{self.name}' is damaged and cannot be read ({error}). Fetch it again."
            ) from None
        self._blank_bare(block, box)
        span = self._blank_marks(block, band.no_data)
        if band.scale == 1 and band.offset == 0:
            return block, span
        block = (block * np.float64(band.scale) + band.offset).astype(np.float32)
        return block, extremes(block)

    def _blank_bare(self, block: np.ndarray, box: Box) -> None:
        if self._covered is None:
            return
        bare, boxes = np.ones(block.shape, dtype=bool), np.maximum(self._covered - (*box[:2], *box[:2]), 0)
        for left, top, right, bottom in boxes[(boxes[:, :2] < block.shape[::-1]).all(axis=1)].tolist():
            bare[top:bottom, left:right] = False
        block[bare] = np.nan
        self._is_bare |= bool(bare.any())

    def _blank_marks(self, block: np.ndarray, tag: float | None) -> tuple[float, float]:
        """Returns the extremes of the rest. Most blocks have no mark between theirs, and need no second look."""
        minimum, most = extremes(block)
        declared = [
            *self._no_data,
            (-np.inf, -1e30),
            (1e30, np.inf),
        ]  # a tag often rounds a huge value wrongly
        declared += [] if tag is None else [(tag, tag)]
        for at, span in enumerate([*declared, *zip(self._marks, self._marks)]):
            with np.errstate(over="ignore"):
                low, high = np.array(span).astype(np.float32)
            if low <= most and minimum <= high and (marked := (block >= low) & (block <= high)).any():
                block[marked] = np.nan
                minimum, most = extremes(block)
                if at >= len(declared):
                    self._marks_met.add(span[0])
        return minimum, most

    def _check_place(self) -> None:
        if self.transform == (1, 0, 0, 0, 1, 0) or self.transform.determinant == 0:
            raise InputError(f"'{self.name}' is not georeferenced. Place it with QGIS's Georeferencer.")
        if not (np.nan_to_num(self.cell_size(), posinf=0) > 0).all():
            raise InputError(
                f"The coordinates of '{self.name}' are impossible in {crs_name(self.crs)}. "
                "Assign its true CRS under Layer Properties > Source."
            )


def grown(box: Box, margin: int, width: int, height: int) -> Box:
    left, top, right, bottom = box
    return (
        max(left - margin, 0),
        max(top - margin, 0),
        min(right + margin, width),
        min(bottom + margin, height),
    )


def extremes(block: np.ndarray) -> tuple[float, float]:
    """The minimum and the maximum value; NaN if there is none."""
    return float(np.fmin.reduce(block, axis=None)), float(np.fmax.reduce(block, axis=None))
