"""The kernels of `surface` and `overlay` for whole arrays, which serves where numba is missing.

Lines are rows of (u, v, du, dv) in pixels.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .edge_index import EdgeIndex
from .lattice import Lattice
from .overlay import UNCOVERED, CostCells
from .surface import TOUCH, Relief
from .window import Cells

_CORNERS = ((0, 0), (1, 0), (0, 1), (1, 1))


class Spans(NamedTuple):
    """Parts of lines, in the order of the lines and along each."""

    line: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def points(self, lines: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
        t, (u, v, du, dv) = self.start * (1 - share) + self.end * share, lines.T[:, self.line]
        return u + t * du, v + t * dv


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index as often as its count says, and which time it is."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def openings(*keys: np.ndarray) -> np.ndarray:
    """Whether each place begins a run of equal keys."""
    return np.any([np.diff(key, prepend=-1) != 0 for key in keys], axis=0)


def cut_at_wholes(lines: np.ndarray) -> Spans:
    """Where u or v is a whole number."""
    cuts = []
    for start, step in (lines.T[::2], lines.T[1::2]):
        first = np.floor(np.minimum(start, start + step) + TOUCH) + 1
        line, rank = spread(
            np.maximum(np.ceil(np.maximum(start, start + step) - TOUCH) - first, 0).astype(int)
        )
        cuts.append((line, (first[line] + rank - start[line]) / step[line]))
    return _cut(lines, *map(np.concatenate, zip(*cuts)))


def _cut(lines: np.ndarray, line: np.ndarray, t: np.ndarray) -> Spans:
    whole = np.arange(len(lines))
    line, t = np.concatenate([whole, line]), np.concatenate([np.zeros(len(whole)), t])
    order = np.argsort(2.0 * line + t, kind="stable")
    line, t = line[order], t[order]
    kept = openings(line) | (
        (np.diff(t, prepend=0) * np.abs(lines[:, 2:]).max(axis=1)[line] > TOUCH) & (t < 1)
    )
    line, t = line[kept], t[kept]
    return Spans(line, t, np.where(np.roll(openings(line), -1), 1.0, np.roll(t, -1)))


def cell_values(cells: Cells, column: np.ndarray, row: np.ndarray) -> np.ndarray:
    column, row = column.astype(np.int64), row.astype(np.int64) - cells.top
    held = row.clip(0, len(cells.base) - 1)
    inside = (held == row) & (column >= cells.left[held]) & (column < cells.right[held])
    return np.where(inside, cells.values.take(cells.base[held] + column, mode="clip"), np.nan).astype(float)


def interpolated(lattice: Lattice, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Three rows."""
    rows, columns, _ = lattice.values.shape
    x, y = (u - lattice.u0) / lattice.step, (v - lattice.v0) / lattice.step
    j, i = np.floor(x).clip(0, columns - 2), np.floor(y).clip(0, rows - 2)
    x, y, at, values = x - j, y - i, (i * columns + j).astype(np.int64), lattice.values.reshape(-1, 3).T
    above, below = (
        (1 - x) * values.take(first, axis=1) + x * values.take(first + 1, axis=1)
        for first in (at, at + columns)
    )
    return (1 - y) * above + y * below


def metres(metric: np.ndarray, du: np.ndarray, dv: np.ndarray) -> np.ndarray:
    return np.sqrt(metric[0] * du * du + 2 * metric[1] * du * dv + metric[2] * dv * dv)


def elevations(relief: Relief, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    total = weights = np.zeros(len(u))
    x, y = u - np.floor(u), v - np.floor(v)
    for (across, down), (column, row) in zip(_CORNERS, _corners(u, v)):
        z = cell_values(relief.elevations, column, row)
        weight = (x if across else 1 - x) * (y if down else 1 - y) * (z == z)
        total, weights = total + weight * np.where(z == z, z, 0.0), weights + weight
    return total / np.where(weights > 0, weights, np.nan)


def touch_void(
    relief: Relief, u: np.ndarray, v: np.ndarray, half_u: np.ndarray, half_v: np.ndarray
) -> np.ndarray:
    """Of pieces given by their middles and half their steps."""
    edge, wide, high = 0.5 + TOUCH, np.abs(half_u), np.abs(half_v)
    void = (np.minimum(u - wide, v - high) < -edge) | (u + wide > relief.width - 1 + edge)
    void |= v + high > relief.height - 1 + edge
    for column, row in _corners(u, v):
        bare = np.isnan(cell_values(relief.elevations, column, row))
        if bare.any():
            bare &= (column >= 0) & (column < relief.width) & (row >= 0) & (row < relief.height)
            bare &= (np.abs(column - u) <= edge + wide) & (np.abs(row - v) <= edge + high)
            void |= bare & (np.abs((column - u) * half_v - (row - v) * half_u) <= edge * (wide + high))
    return void


def raster_costs(raster: CostCells, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For short pieces: the mean cost, and the share in forbidden cells."""
    first, last = (interpolated(raster.place, *points)[:2] + 0.5 for points in (starts, ends))
    lines = np.vstack([first, last - first]).T
    spans = cut_at_wholes(lines)
    cost = cell_values(raster.cells, *np.floor(np.add(spans.points(lines, 0.5), TOUCH)))
    share, (u, v) = spans.end - spans.start, spans.points(lines, 1.0)
    forbidden = share * np.isnan(cost)
    at = np.flatnonzero(np.abs(u - np.round(u)) + np.abs(v - np.round(v)) < 2 * TOUCH)
    for column, row in _corners(u[at] - 0.5, v[at] - 0.5):
        forbidden[at] += TOUCH * np.isnan(cell_values(raster.cells, column, row))
    return np.bincount(spans.line, share * np.nan_to_num(cost)), np.bincount(spans.line, forbidden)


def contacts(index: EdgeIndex, lines: np.ndarray) -> tuple[Spans, np.ndarray]:
    """Where the lines touch edges, by line and then by edge; and those edges."""
    in_buckets = (lines - (index.u0, index.v0, 0, 0)) / index.size
    spans = cut_at_wholes(in_buckets)
    span, edge = _entries(index, *_buckets(index, *spans.points(in_buckets, 0.5)))
    line, edge = spans.line[span[edge >= 0]], edge[edge >= 0]
    u, v, du, dv = lines.T[:, line]
    au, av, bu, bv = index.edges.T[:, edge] - (u, v, u, v)
    side_a, side_b, near = du * av - dv * au, du * bv - dv * bu, TOUCH * np.hypot(*lines.T[2:])[line]
    at = np.flatnonzero((np.minimum(side_a, side_b) <= near) & (np.maximum(side_a, side_b) >= -near))
    at = at[np.unique(line[at] * len(index.edges) + edge[at], return_index=True)[1]]
    line, edge, du, dv, side_a, side_b, near = (
        each[at] for each in (line, edge, du, dv, side_a, side_b, near)
    )
    scale = 1 / (du * du + dv * dv)
    a, b = (du * au[at] + dv * av[at]) * scale, (du * bu[at] + dv * bv[at]) * scale
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(side_a != side_b, (side_a + [[-1], [1]] * near) / (side_a - side_b), [[0], [1]])
    (start, end), slack = np.sort(a + shares.clip(0, 1) * (b - a), axis=0), near * scale
    met = (end >= -slack) & (start <= 1 + slack)
    start, end = np.where(start < slack, 0.0, start.clip(max=1)), np.where(end > 1 - slack, 1.0, end.clip(0))
    return Spans(line[met], start[met], end[met]), edge[met]


def stretches(index: EdgeIndex, lines: np.ndarray, met: Spans) -> tuple[Spans, np.ndarray]:
    """The parts between the contacts, and a row of their costs for each of three themes."""
    is_point = (met.end - met.start) * np.hypot(*lines.T[2:])[met.line] < 100 * TOUCH
    cuts = (np.where(is_point, (met.start + met.end) / 2, side) for side in (met.start, met.end))
    spans = _cut(lines, np.tile(met.line, 2), np.concatenate(list(cuts)))
    return spans, _costs_at(index, *np.add(spans.points(lines, 0.5), [[0.31 * TOUCH], [0.17 * TOUCH]]))


def _costs_at(index: EdgeIndex, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    costs = np.full((3, len(u)), UNCOVERED)
    column, row = _buckets(index, (u - index.u0) / index.size, (v - index.v0) / index.size)
    point, edge = _entries(index, column, row)
    if len(point) == 0:
        return costs
    centre = np.array([index.u0 + (column + 0.5) * index.size, index.v0 + (row + 0.5) * index.size])
    du, dv = (np.array([u, v]) - centre)[:, point]
    au, av, bu, bv = index.edges.T[:, edge.clip(0)] - np.tile(centre[:, point], (2, 1))
    between = ((du * av > dv * au) != (du * bv > dv * bu)) & (
        (au * bv > av * bu) != ((au - du) * (bv - dv) > (av - dv) * (bu - du))
    )
    part = np.where(edge < 0, ~edge, index.owner[edge.clip(0)])
    firsts = np.flatnonzero(openings(point, part))
    inside = firsts[np.logical_xor.reduceat(between | (edge < 0), firsts)]
    np.maximum.at(costs, (index.theme[part[inside]], point[inside]), index.cost[part[inside]])
    return costs


def _buckets(index: EdgeIndex, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return x.clip(0, index.columns - 1).astype(np.int64), y.clip(0, index.rows - 1).astype(np.int64)


def _entries(index: EdgeIndex, column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bucket = row * index.columns + column
    owner, rank = spread(index.starts[bucket + 1] - index.starts[bucket])
    return owner, index.entries[index.starts[bucket][owner] + rank]


def _corners(u: np.ndarray, v: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    column, row = np.floor(u), np.floor(v)
    return ((column + across, row + down) for across, down in _CORNERS)
