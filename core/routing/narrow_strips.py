"""Rights-of-way too narrow for the grid to follow.

A cell's mean cost would hide their saving. So the search gets all of it in each cell that the centre line passes,
and its path is then moved onto that line.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import present
from ..terrain.features import Features
from ..terrain.land import Land

_NARROW = 2.0  # cells across
_SPACING = 0.3  # pixels between points along a centre line
_REACH = 0.75  # pixels; a little more than from a cell's centre to its corner


def narrow_strips(land: Land) -> Features | None:
    follow = land.costs.follow
    if follow is None or follow.width >= _NARROW * land.ground.dem.cell_size().max():
        return None
    return next((layer for layer in land.areas if layer.theme == "follow" and len(layer.cost)), None)


def cells_under(strips: Features, land: Land) -> np.ndarray:
    """The numbers of the cells that the centre lines pass."""
    cells = land.ground.window.numbers(*np.round(_points_along(strips, land)[0]).T)
    return np.unique(cells[cells >= 0])


def moved_onto_strips(vertices: np.ndarray, fixed: Sequence[int], land: Land) -> np.ndarray | None:
    """The line, with its runs beside a narrow strip moved onto the centre line. None if it has no such run."""
    strips = narrow_strips(land)
    if strips is None:
        return None
    points, edges = _points_along(strips, land)
    if len(points) == 0:
        return None
    from scipy.spatial import cKDTree

    edges = edges[cKDTree(points).query(vertices)[1]]
    start, along = edges[:, :2], edges[:, 2:] - edges[:, :2]
    share = ((vertices - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    nearest = start + share.clip(0, 1)[:, None] * along
    near = np.hypot(*(nearest - vertices).T) <= _REACH
    near &= np.roll(near, 1) | np.roll(near, -1)  # a single vertex only crosses it
    near[[0, *fixed, -1]] = False
    return np.where(near[:, None], nearest, vertices) if near.any() else None


def _points_along(strips: Features, land: Land) -> tuple[np.ndarray, np.ndarray]:
    """Points on the centre lines that come near the window, and the edge that each is on."""
    edges: np.ndarray = present(strips.centre_lines)
    bounds = np.reshape(land.ground.window.bounds, (2, 2))
    low, high = np.minimum(edges[:, :2], edges[:, 2:]), np.maximum(edges[:, :2], edges[:, 2:])
    edges = edges[((high >= bounds[0]) & (low <= bounds[1])).all(axis=1)]
    counts = np.ceil(np.hypot(*(edges[:, 2:] - edges[:, :2]).T) / _SPACING).astype(int) + 1
    share = (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)).astype(float)
    share /= np.repeat(np.maximum(counts - 1, 1), counts)
    edges = np.repeat(edges, counts, axis=0)
    return edges[:, :2] + share[:, None] * (edges[:, 2:] - edges[:, :2]), edges
