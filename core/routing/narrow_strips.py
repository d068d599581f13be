"""Rights-of-way too narrow for the grid to follow.

A cell's mean cost would hide their saving. So the search gets all of it in each cell that the centre line passes,
and its path is then moved onto that line.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..inputs.layer import Kind
from ..terrain.features import Features
from ..terrain.land import Land
from ..terrain.spans import highest

_NARROW = 2.0  # cells across
_SPACING = 0.3  # pixels between points along a centre line
_REACH = 0.75  # pixels; a little more than from a cell's centre to its corner


def are_narrow(layer: Features, land: Land) -> np.ndarray:
    """Whether each part is a line with a saving in a narrow strip."""
    narrow = layer.parts["radius"] < _NARROW / 2 * land.ground.dem.cell_size().max()
    return narrow & (layer.parts["kind"] == Kind.LINE) & (layer.rates(land.overlays.pipe_cost) < 0)


def narrow_strips(land: Land) -> list[Features]:
    return list(filter(None, (layer.only(are_narrow(layer, land)) for layer in land.areas)))


def rates_under(strips: Features, land: Land) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the cells that the centre lines pass, ascending, and what the costliest strip adds in each."""
    points, edge = _points_along(strips.edges, land)
    cells, rates = land.ground.window.numbers(*np.round(points).T), strips.rates(land.overlays.pipe_cost)
    passed, at = np.unique(cells[cells >= 0], return_inverse=True)
    return passed, highest(at, rates[strips.owner[edge[cells >= 0]]], len(passed), -np.inf)


def moved_onto_strips(vertices: np.ndarray, fixed: Sequence[int], land: Land) -> np.ndarray | None:
    """The line, with its runs beside a narrow strip moved onto the centre line. None if it has no such run."""
    if not (strips := narrow_strips(land)):
        return None
    edges = np.vstack([layer.edges for layer in strips])
    points, edge = _points_along(edges, land)
    if len(points) == 0:
        return None
    from scipy.spatial import cKDTree

    edges = edges[edge[cKDTree(points).query(vertices)[1]]]
    start, along = edges[:, :2], edges[:, 2:] - edges[:, :2]
    share = ((vertices - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    nearest = start + share.clip(0, 1)[:, None] * along
    near = np.hypot(*(nearest - vertices).T) <= _REACH
    near &= np.roll(near, 1) | np.roll(near, -1)  # a single vertex only crosses it
    near[[0, *fixed, -1]] = False
    return np.where(near[:, None], nearest, vertices) if near.any() else None


def _points_along(edges: np.ndarray, land: Land) -> tuple[np.ndarray, np.ndarray]:
    """Points on the centre lines that come near the window, and the edge that each is on."""
    bounds = np.reshape(land.ground.window.bounds, (2, 2))
    low, high = np.minimum(edges[:, :2], edges[:, 2:]), np.maximum(edges[:, :2], edges[:, 2:])
    near = np.flatnonzero(((high >= bounds[0]) & (low <= bounds[1])).all(axis=1))
    edges = edges[near]
    counts = np.ceil(np.hypot(*(edges[:, 2:] - edges[:, :2]).T) / _SPACING).astype(int) + 1
    share = (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)).astype(float)
    share /= np.repeat(np.maximum(counts - 1, 1), counts)
    edges = np.repeat(edges, counts, axis=0)
    return edges[:, :2] + share[:, None] * (edges[:, 2:] - edges[:, :2]), np.repeat(near, counts)
