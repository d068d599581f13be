"""Land cover and cost rasters, kept on their own grids so that each cell's cost holds exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inputs.crs import crs_name, transform
from ..inputs.tables import class_key
from ..progress import Progress
from .cost_table import FORBIDDEN, CostTable
from .ground import Ground
from .lattice import Lattice, tabulate
from .overlay import CostCells
from .raster_file import RasterFile
from .window import Window

_NOWHERE = Window.whole(0, 0)
NO_COST_CELLS = CostCells(
    _NOWHERE.holding(np.empty(0, np.float32)), Lattice(np.zeros((2, 2, 3)), 0.0, 0.0, 1.0)
)


@dataclass(frozen=True)
class CostRaster:
    file: RasterFile
    window: Window
    cells: CostCells
    walls: np.ndarray  # edges in the DEM's pixels between forbidden and other cells; none if `fineness` is 0
    minimum: float
    fineness: float  # its cells along one of the DEM's; 0 if both share one grid


def read_cost_raster(
    file: RasterFile, classes: CostTable | None, ground: Ground, progress: Progress
) -> CostRaster:
    """The part of a raster under the ground. With `classes` its values are land cover."""

    def own_pixels(uv: np.ndarray) -> np.ndarray:
        return file.to_pixels(transform(ground.to_world(uv), ground.crs, file.crs))

    outline = own_pixels(ground.wanted.outline().reshape(-1, 2))
    wanted = Window.around(outline.reshape(-1, 4), 2, file.width, file.height)
    if wanted.size == 0:
        raise InputError(
            f"'{file.name}' does not reach the area of the route. Check that its CRS really is {crs_name(file.crs)}."
        )
    window = wanted.grown(1)
    unlisted: set[float] = set()
    costs = file.read(
        wanted, window, progress, (lambda block: _priced(block, classes, unlisted)) if classes else None
    )
    if classes and unlisted:
        names = ", ".join(f"{value:g}" for value in sorted(unlisted)[:30]) + (
            ", …" if len(unlisted) > 30 else ""
        )
        raise InputError(
            f"'{classes.name}' has no landcover cost for class {names} of '{file.name}'. "
            "Add a row for each, with a cost or 'avoid'."
        )
    if not file.covers(outline).all():
        progress.info(
            f"'{file.name}' covers only part of the DEM. The rest has no cost, and cannot be crossed."
        )
    place = tabulate(own_pixels, ground.window, max(1, ground.lattice_step // 2))
    fineness = _fineness(place)
    corners = file.to_world(_walls(window, costs).reshape(-1, 2)) if fineness else np.empty((0, 2))
    walls = ground.to_pixels(transform(corners, file.crs, ground.crs)).reshape(-1, 4)
    minimum = float(np.fmin.reduce(costs, initial=np.inf))
    return CostRaster(file, window, CostCells(window.holding(costs), place), walls, minimum, fineness)


def _priced(block: np.ndarray, table: CostTable, unlisted: set[float]) -> np.ndarray:
    known = ~np.isnan(block)
    values = np.unique(block[known])
    costs = [table.costs["landcover"].get(class_key(float(f"{value:.7g}")) or "") for value in values]
    unlisted.update(float(value) for value, cost in zip(values, costs) if cost is None)
    lookup = np.array([None if cost == FORBIDDEN else cost for cost in costs], dtype=float)
    block[known] = lookup[np.searchsorted(values, block[known])]
    return block


def _walls(window: Window, costs: np.ndarray) -> np.ndarray:
    """The sides between forbidden and other cells, in the raster's own pixels. Its rim is all forbidden."""
    closed = np.isnan(costs)
    upright = window.centres(np.flatnonzero(closed[1:] != closed[:-1]))
    level = []
    left, right, base = window.left.tolist(), window.right.tolist(), window.base.tolist()
    for row in range(len(base) - 1):
        start, end = max(left[row], left[row + 1]), min(right[row], right[row + 1])
        if end > start:
            above, below = (closed[base[at] + start : base[at] + end] for at in (row, row + 1))
            level.append(np.flatnonzero(above != below) + base[row] + start)
    lying = window.centres(np.concatenate([np.empty(0, dtype=np.int64), *level]))
    right_side, lower_side = np.array([0.5, -0.5, 0.5, 0.5]), np.array([-0.5, 0.5, 0.5, 0.5])
    return np.concatenate([np.tile(upright, 2) + right_side, np.tile(lying, 2) + lower_side])


def _fineness(place: Lattice) -> float:
    nodes = place.values[:, :, :2]
    steps = np.array([nodes[0, 1] - nodes[0, 0], nodes[1, 0] - nodes[0, 0]]) / place.step
    if np.abs(nodes - np.round(nodes)).max() < 1e-4 and np.allclose([steps[0], np.abs(steps[1])], np.eye(2)):
        return 0.0
    return float(np.hypot(*steps.T).max())
