"""How fine the search grid is. It splits each cell of the DEM, and leaves the ground as it is."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..inputs.layer import Kind
from ..inputs.units import M
from ..progress import Progress
from ..terrain.features import Features
from ..terrain.layer_rows import LayerRole
from ..terrain.survey import Survey

_FINEST = 10.0  # m; steps this short pass any gap of twice that
_FOR_BUILDINGS = 25.0
_CELLS_ACROSS_AN_AREA = 5
_MOST_SPLIT = 1000


def split_for(survey: Survey, cells: int, most_pixels: float, progress: Progress) -> np.ndarray:
    """Pixels in a cell, along a row and along a column. Unless typed, so many cells get no more than the most."""
    size, typed = survey.dem.cell_size(), survey.site.search_cell
    if typed is None:
        split = np.ceil(size / _detail(survey) - 0.1).clip(1)
        while split.prod() * cells > most_pixels and split.max() > 1:
            split[np.argmin(np.where(split > 1, size / split, np.inf))] -= 1
        return split.astype(int)
    if not typed > size.max() / _MOST_SPLIT:
        raise InputError(
            f"A SEARCH_CELL of {M.show(typed)} is too fine for cells of {M.show(size.max())}. Check its unit."
        )
    if typed > 1.2 * size.max():
        progress.warn(
            f"SEARCH_CELL is coarser than the DEM's cells of {M.show(size.max())}, so the search runs on those. "
            "For a coarser grid, give CELL_SIZE."
        )
    return np.ceil(size / typed - 0.1).clip(1).astype(int)


def show_cell(size: np.ndarray) -> str:
    wide, high = (M.show(side, int(side < 20)) for side in size)
    return wide if wide == high else f"{wide} by {high}"


def _detail(survey: Survey) -> float:
    """The cell that the layers of LAYERS and the buildings call for."""
    size = float(np.sqrt(survey.dem.cell_size().prod()))
    wanted = [_of_features(layer, size) for layer in survey.layers if layer.is_ruled and len(layer)]
    for source in survey.rasters:
        if not source.closes:
            has_radius = any(row.radius for row in source.rows or ())
            wanted.append(_FINEST if has_radius else source.file.cell_size().max())
    return max(min([*wanted, _FOR_BUILDINGS if survey.settlement else np.inf]), _FINEST)


def _of_features(layer: Features, cell: float) -> float:
    if ((layer.parts["role"] != LayerRole.AREA) | (layer.parts["kind"] != Kind.POLYGON)).any():
        return _FINEST
    outlines = np.bincount(layer.owner, np.hypot(*(layer.edges[:, 2:] - layer.edges[:, :2]).T))
    return float(np.quantile(outlines, 0.25)) * cell / 4 / _CELLS_ACROSS_AN_AREA
