"""Reads a DEM's elevations, in metres."""

from __future__ import annotations

import copy
import math

import numpy as np

from ..errors import InputError
from ..inputs.units import M
from ..progress import Progress
from .drivers import Box, OpenRaster
from .raster import Dem
from .raster_file import RasterFile, extremes, grown
from .vertical import elevation_unit
from .window import Window

_DEEPEST, _HIGHEST = -11_100.0, 9_000.0  # m, of any ground on Earth
_HIGH_MARKS = (9999.0, 32767.0, 65535.0, 99999.0)  # for NoData, unless they can be elevations
_WIDEST_FILTER = 100  # cells
_CELLS_AT_ONCE = 4_000_000


class DemFile(RasterFile):
    """With a coarser cell size the grid is the coarse one, over the same extent."""

    def __init__(self, dem: Dem, progress: Progress) -> None:
        super().__init__(dem.raster, progress, smooth=True)
        self._is_level = dem.level
        if dem.level:
            progress.warn(f"No DEM is given, so the ground is taken as level, on the grid of '{self.name}'.")
        elif self.band.is_picture:
            raise InputError(f"'{self.name}' is a colour picture, not elevations. Choose the DEM itself.")
        self.z_unit = (
            1.0
            if dem.level
            else elevation_unit(self.name, dem.z_unit, self.band.stated_unit, self.crs, progress)
        )
        self.smoothing = dem.smoothing
        self._marks += tuple(
            mark
            for mark in _HIGH_MARKS
            if not _DEEPEST <= (mark * self.band.scale + self.band.offset) * self.z_unit <= _HIGHEST
        )
        self._stored_size = (self.width, self.height)
        self.whole_cells: DemFile | None = None  # the same DEM, if this one splits its cells
        self.split = np.ones(2, dtype=int)  # pixels in a cell, along a row and along a column
        self._widest_void = self._void_cells(dem.fill_voids, progress)
        if dem.cell_size:
            self._coarsen(dem.cell_size, progress)

    def subdivided(self, split: np.ndarray) -> DemFile:
        """The same ground, with positions on a finer grid. Each centre of a cell is the centre of a pixel."""
        fine, even = copy.copy(self), 1 - split % 2
        fine.whole_cells, fine.split = self, split
        fine.width, fine.height = ((self.width, self.height) * split + even).tolist()
        fine.transform = self.transform.scaled(*(1 / split).tolist()).from_cell(*(-even / 2).tolist())
        return fine

    @property
    def cell_parameter(self) -> str:
        """The one that gives coarser pixels."""
        return "SEARCH_CELL" if self.whole_cells else "CELL_SIZE"

    def from_cells(self, uv: np.ndarray) -> np.ndarray:
        """Positions in whole cells, as pixels."""
        return uv * self.split + self.split // 2

    def to_cells(self, uv: np.ndarray) -> np.ndarray:
        return (uv - self.split // 2) / self.split

    def covers(self, uv: np.ndarray) -> np.ndarray:
        return self.whole_cells.covers(self.to_cells(uv)) if self.whole_cells else super().covers(uv)

    def read_elevations(self, wanted: Window, layout: Window, progress: Progress) -> np.ndarray:
        if not self.smoothing:
            return self.read(wanted, layout, progress)
        from .filters import smoothed

        sigma = self.smoothing / self.cell_size()[::-1]
        if sigma.max() > _WIDEST_FILTER:
            raise InputError(
                f"The smoothing is more than {_WIDEST_FILTER} cells of '{self.name}' wide. Check its unit."
            )
        halo = int(np.ceil(4 * sigma.max()))
        return self.read(wanted, layout, progress, lambda block: smoothed(block, sigma), halo)

    def _block(self, dataset: OpenRaster, box: Box, progress: Progress) -> np.ndarray:
        width, height = self._stored_size
        if self._is_level:
            return np.zeros((box[3] - box[1], box[2] - box[0]), dtype=np.float32)
        if (width, height) == (self.width, self.height):
            return self._filled(dataset, box, progress)
        from .filters import averaged

        columns = np.arange(box[0], box[2] + 1) * width / self.width
        rows = np.arange(box[1], box[3] + 1) * height / self.height
        left, right = math.floor(columns[0]), math.ceil(columns[-1])
        step = max(1, int(_CELLS_AT_ONCE / (right - left) / (height / self.height)))
        parts = []
        for first in range(0, len(rows) - 1, step):
            borders = rows[first : first + step + 1]
            top, bottom = math.floor(borders[0]), math.ceil(borders[-1])
            stored = self._filled(dataset, (left, top, right, bottom), progress)
            parts.append(averaged(stored, borders - top, columns - left))
        return np.concatenate(parts)

    def _filled(self, dataset: OpenRaster, box: Box, progress: Progress) -> np.ndarray:
        if min(self._widest_void) == 0:
            return self._in_metres(dataset, box, progress)
        from .filters import fill_voids

        # With this margin a void is filled alike from whichever window it is seen.
        left, top, _, _ = wider = grown(box, max(self._widest_void) + 1, *self._stored_size)
        block = self._in_metres(dataset, wider, progress)
        if fill_voids(block, *self._widest_void):
            progress.warn(
                f"Voids in '{self.name}' were filled. Elevations there are interpolated, not measured."
            )
        return block[box[1] - top : box[3] - top, box[0] - left : box[2] - left]

    def _in_metres(self, dataset: OpenRaster, box: Box, progress: Progress) -> np.ndarray:
        block, (minimum, most) = self._stored(dataset, box, progress)
        if self.z_unit != 1:
            block *= np.float32(self.z_unit)
            minimum, most = extremes(block)
        if minimum < _DEEPEST or most > _HIGHEST:
            height = most if most > _HIGHEST else minimum
            cell = np.argwhere(block == height)[0][::-1] + box[:2] + 0.5
            place = self.show(cell * (self.width, self.height) / self._stored_size - 0.5)
            raise InputError(
                f"'{self.name}' gives an elevation of {M.show(height)} at {place}, which no ground has. Choose the "
                "right unit of the elevations (Z_UNIT), or declare that value as NoData."
            )
        return block

    def _void_cells(self, width: float, progress: Progress) -> tuple[int, int]:
        """The columns and rows of the largest void to fill."""
        if not width:
            return 0, 0
        cell = self.cell_size()
        columns, rows = (int(count + 0.01) for count in width / cell)  # map metres are not quite true ones
        if max(columns, rows) > _WIDEST_FILTER:
            raise InputError(
                f"Voids of more than {_WIDEST_FILTER} cells across cannot be filled with any trust. "
                f"Give FILL_VOIDS at most {M.suggest(_WIDEST_FILTER * cell.min(), up=False)}."
            )
        if min(columns, rows) == 0:
            progress.warn(f"FILL_VOIDS is less than one cell of {M.show(cell.max())}, so it fills nothing.")
        return columns, rows

    def _coarsen(self, size: float, progress: Progress) -> None:
        stored = np.array(self._stored_size)
        counts = np.minimum(np.round(stored * self.cell_size() / size), stored).astype(int)
        if (counts == stored).all():
            progress.warn(f"CELL_SIZE is no coarser than the cells of '{self.name}', so it changes nothing.")
            return
        if (counts < np.minimum(stored, 2)).any():
            raise InputError(
                f"A CELL_SIZE of {M.show(size)} leaves '{self.name}' a single cell wide. Give less."
            )
        self.width, self.height = counts.tolist()
        self.transform = self.transform.scaled(*(stored / counts).tolist())
        progress.warn(
            f"'{self.name}' is averaged to cells of {M.show(self.cell_size().max())}. "
            "Slopes and the total ascent come out lower than on its own cells."
        )
