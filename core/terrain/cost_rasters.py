"""Rasters of classes and of costs, kept on their own grids so that each cell's cost holds exactly."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..inputs.crs import crs_name, transform
from ..inputs.layer import Layer
from ..inputs.tables import class_key
from ..progress import Progress
from .cost_cells import CostCells
from .features import Features, listed_classes
from .ground import Ground
from .lattice import Lattice, tabulate
from .layer_rows import LayerRole, LayerRow, RuledLayer
from .raster_file import RasterFile
from .ruled import ruled_features
from .window import Window

_SOME_VOIDS = 0.02  # more than the rim of a window holds
_MOST_CLASSES = 4096


@dataclass(frozen=True)
class RasterSource:
    """With `rows` its values are classes, and else costs."""

    theme: str
    file: RasterFile
    rows: tuple[LayerRow, ...] | None = None
    table: str = ""  # for LANDCOVER: the table that must list every class
    closes: bool = True  # whether ground without data cannot be crossed


@dataclass(frozen=True)
class CostRaster:
    theme: str
    name: str
    cells: CostCells
    walls: np.ndarray  # edges in the DEM's pixels between forbidden and other cells; none if `fineness` is 0
    fineness: float  # its cells along one of the DEM's; 0 if both share one grid
    laying: np.ndarray | None = None  # the part of each cell's cost that comes from a factor

    def costing(self, values: np.ndarray) -> CostRaster:
        return replace(self, cells=self.cells._replace(cells=self.cells.cells._replace(values=values)))


def read_cost_raster(
    source: RasterSource, laying: float, ground: Ground, progress: Progress
) -> tuple[CostRaster, Features | None]:
    """The part of a raster under the ground. Classes that are crossed or have a radius become polygons."""
    file = source.file

    def own_pixels(uv: np.ndarray) -> np.ndarray:
        return file.to_pixels(transform(ground.to_world(uv), ground.crs, file.crs))

    outline = own_pixels(ground.outline)
    margin = 2 + int(max((row.radius for row in source.rows or ()), default=0.0) / file.cell_size().min())
    wanted = Window.around(outline.reshape(-1, 4), margin, file.width, file.height)
    if wanted.size == 0:
        remark = f"'{file.name}' does not reach the area of the route. "
        remark += f"Check that its CRS really is {crs_name(file.crs)}."
        if source.closes:
            raise InputError(remark)
        progress.warn(remark)
        wanted = Window.whole(1, 1)
    elif not file.covers(outline).all():
        rest = "has no cost, and cannot be crossed" if source.closes else "is taken to hold nothing"
        progress.note(f"'{file.name}' covers only part of the DEM. The rest {rest}.")
    window = wanted.grown(1)
    costs, shaped, by_factor = file.read(wanted, window, progress), None, None
    if source.rows is not None:
        values, rows, number = _classified(costs, source, progress)
        shaped = _as_polygons(source, values, rows, number, window, ground, progress)
        plain = [LayerRow(LayerRole.IGNORE) if _has_shape(row) else row for row in rows]
        extra = np.array(
            [(row.factor - 1) * laying * (row.role == LayerRole.AREA) for row in plain] + [0], np.float32
        )
        rates = [
            np.nan if row.role == LayerRole.AVOID else row.cost_m * (row.role == LayerRole.AREA)
            for row in plain
        ]
        costs = (np.array([*rates, np.nan if source.closes else 0], np.float32) + extra)[number]
        by_factor = extra[number] if extra.any() else None
    place = tabulate(own_pixels, ground.window, max(1, ground.lattice_step // 2))
    fineness = _fineness(place)
    corners = file.to_world(_walls(window, costs).reshape(-1, 2)) if fineness else np.empty((0, 2))
    walls = ground.to_pixels(transform(corners, file.crs, ground.crs)).reshape(-1, 4)
    cells = CostCells(window.holding(costs), place, np.nan if source.closes else 0.0)
    return CostRaster(source.theme, file.name, cells, walls, fineness, by_factor), shaped


def class_name(value: float) -> str:
    return class_key(float(f"{value:.7g}")) or ""


def _has_shape(row: LayerRow) -> bool:
    return row.role == LayerRole.CROSSING or (row.radius > 0 and row.role != LayerRole.IGNORE)


def _classified(
    cells: np.ndarray, source: RasterSource, progress: Progress
) -> tuple[np.ndarray, list[LayerRow], np.ndarray]:
    """The values that occur, the row of each, and each cell's place among them: one past the last for NoData."""
    blocks = np.array_split(cells, len(cells) // 2**20 + 1)
    values = np.unique(np.concatenate([np.unique(block[block == block]) for block in blocks]))
    if len(values) > _MOST_CLASSES:
        raise InputError(
            f"'{source.file.name}' has more than {_MOST_CLASSES:,} different values, so they are no classes. "
            "Reclassify it, or give it as COST_RASTER."
        )
    by_class = {class_key(row.name): row for row in source.rows or ()}
    for row in () if source.table else source.rows or ():
        if row.name and not re.fullmatch(r"[-+.\de]+", class_key(row.name) or ""):
            raise InputError(
                f"In {row.where}, the class '{row.name}' is no value of a raster. Give its number."
            )
    if not source.closes and len(values) > 2 and np.isnan(cells).mean() > _SOME_VOIDS:
        progress.info(
            f"'{source.file.name}' has cells without data. They cost nothing, and so may draw the route."
        )
    rows = [by_class.get(class_name(value), by_class.get(None)) for value in values]
    if unlisted := [f"{value:g}" for value, row in zip(values, rows) if row is None]:
        if source.table:
            raise InputError(
                f"'{source.table}' has no landcover cost for class {', '.join(unlisted[:30])}"
                f"{', …' * bool(unlisted[30:])} of '{source.file.name}'. Add a row for each, with a cost or 'avoid'."
            )
        progress.warn(
            f"LAYERS has no row for {listed_classes(set(unlisted))} of '{source.file.name}'. Those cells are "
            "ignored. Add a row for each, or one without a class."
        )
    number = np.concatenate([np.searchsorted(values, block).astype(np.int16) for block in blocks])
    return values, [row or LayerRow(LayerRole.IGNORE) for row in rows], number


def _as_polygons(
    source: RasterSource,
    values: np.ndarray,
    rows: list[LayerRow],
    number: np.ndarray,
    window: Window,
    ground: Ground,
    progress: Progress,
) -> Features | None:
    shaped = [at for at, row in enumerate(rows) if _has_shape(row)]
    if not shaped:
        return None
    from .writing import patches

    array, grid = window.to_array(number), source.file.transform.from_cell(*window.bounds[:2])
    shapes, names = zip(
        *((shape, class_name(values[at])) for at in shaped for shape in patches(array == at, grid))
    )
    layer = Layer.from_shapes(source.file.name, shapes, source.file.crs, value=names)
    own = tuple(replace(rows[at], field="value", name=class_name(values[at])) for at in shaped)
    features = ruled_features(RuledLayer(source.file.name, layer, own), layer, ground.dem, progress.quiet())
    return replace(features, theme=source.theme)


def _walls(window: Window, costs: np.ndarray) -> np.ndarray:
    """The sides between forbidden and other cells, in the raster's own pixels."""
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
