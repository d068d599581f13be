"""The kernels of `surface` and `overlay` for whole arrays, which serves where numba is missing.

Lines are rows of (u, v, du, dv) in pixels.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .cost_cells import CostCells
from .edge_index import EdgeIndex
from .lattice import interpolated
from .overlay import ALONGSIDE, TOUCHES
from .spans import Met, highest
from .surface import TOUCH, Relief, in_cells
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


def cell_values(
    cells: Cells, column: np.ndarray, row: np.ndarray, *, elsewhere: float = np.nan
) -> np.ndarray:
    column, row = column.astype(np.int64), row.astype(np.int64) - cells.top
    held = row.clip(0, len(cells.base) - 1)
    inside = (held == row) & (column >= cells.left[held]) & (column < cells.right[held])
    return np.where(inside, cells.values.take(cells.base[held] + column, mode="clip"), elsewhere).astype(
        float
    )


def metres(metric: np.ndarray, du: np.ndarray, dv: np.ndarray) -> np.ndarray:
    return np.sqrt(metric[0] * du * du + 2 * metric[1] * du * dv + metric[2] * dv * dv)


def elevations(relief: Relief, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    total = weights = np.zeros(len(u))
    u, v = in_cells(relief, u, v)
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
    (u, v), half_u, half_v = in_cells(relief, u, v), half_u * relief.per_u, half_v * relief.per_v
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
    cost = cell_values(
        raster.cells, *np.floor(np.add(spans.points(lines, 0.5), TOUCH)), elsewhere=raster.elsewhere
    )
    share, (u, v) = spans.end - spans.start, spans.points(lines, 1.0)
    forbidden = share * np.isnan(cost)
    at = np.flatnonzero(np.abs(u - np.round(u)) + np.abs(v - np.round(v)) < 2 * TOUCH)
    for column, row in _corners(u[at] - 0.5, v[at] - 0.5):
        forbidden[at] += TOUCH * np.isnan(cell_values(raster.cells, column, row, elsewhere=raster.elsewhere))
    return np.bincount(spans.line, share * np.nan_to_num(cost)), np.bincount(spans.line, forbidden)


def spans(index: EdgeIndex, lines: np.ndarray) -> Met:
    in_buckets = (lines - (index.u0, index.v0, 0, 0)) / index.size
    pieces = cut_at_wholes(in_buckets)
    buckets = np.array(_buckets(index, *pieces.points(in_buckets, 0.5)))
    piece, edge = _entries(index, *buckets)
    part, line = np.where(edge < 0, ~edge, index.owner[edge.clip(0)]).astype(int), pieces.line[piece]
    start, end = np.full((2, len(edge)), np.inf)
    at = np.flatnonzero(edge >= 0)
    start[at], end[at] = _contacts(index.edges[edge[at]], lines[line[at]])
    inner = _insides(
        index, lines, Spans(*(each[piece] for each in pieces)), buckets[:, piece], edge, part, start, end
    )
    meets = np.where(start <= 1, TOUCHES, 0)
    if len(index.discs):
        at = at[index.discs[edge[at], 0] > 0]
        start[at], end[at], alongside = _within(index.edges[edge[at]], index.discs[edge[at]], lines[line[at]])
        meets[at] = np.maximum(meets[at], ALONGSIDE * alongside)
    start, end = np.maximum(start, pieces.start[piece]), np.minimum(end, pieces.end[piece])
    outer = Met(line, start, end, part, edge.astype(int), meets).only(start <= end)
    return Met(*map(np.concatenate, zip(outer, inner)))


def _contacts(edges: np.ndarray, lines: np.ndarray) -> np.ndarray:
    u, v, du, dv = lines.T
    au, av, bu, bv = edges.T - (u, v, u, v)
    side_a, side_b, near = du * av - dv * au, du * bv - dv * bu, TOUCH * np.hypot(du, dv)
    at = np.flatnonzero((np.minimum(side_a, side_b) <= near) & (np.maximum(side_a, side_b) >= -near))
    du, dv, side_a, side_b, near = (each[at] for each in (du, dv, side_a, side_b, near))
    scale = 1 / (du * du + dv * dv)
    a, b = (du * au[at] + dv * av[at]) * scale, (du * bu[at] + dv * bv[at]) * scale
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(side_a != side_b, (side_a + [[-1], [1]] * near) / (side_a - side_b), [[0], [1]])
    (start, end), slack = np.sort(a + shares.clip(0, 1) * (b - a), axis=0), near * scale
    met, found = (end >= -slack) & (start <= 1 + slack), np.full((2, len(lines)), np.inf)
    start, end = np.where(start < slack, 0.0, start.clip(max=1)), np.where(end > 1 - slack, 1.0, end.clip(0))
    found[:, at[met]] = start[met], end[met]
    return found


def _within(
    edges: np.ndarray, discs: np.ndarray, lines: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In radii, as complex numbers."""
    a, b, step = (
        discs[:, 0] * du + (discs[:, 1] + 1j * discs[:, 2]) * dv
        for du, dv in ((edges[:, :2] - lines[:, :2]).T, (edges[:, 2:] - lines[:, :2]).T, lines[:, 2:].T)
    )
    with np.errstate(divide="ignore", invalid="ignore"):  # NaN stands for no interval
        centres = np.array([a, b]) / step
        half = np.sqrt(np.abs(step) ** -2.0 - centres.imag**2)
        long = np.abs(b - a)
        origin, change = np.array([-a, step]) * long / (b - a)
        along = np.sort([-origin.real / change.real, (long - origin.real) / change.real], axis=0)
        across = np.sort([(-1 - origin.imag) / change.imag, (1 - origin.imag) / change.imag], axis=0)
        enters, leaves = np.maximum(along[0], across[0]), np.minimum(along[1], across[1])
        enters, leaves = np.where(enters <= leaves, [enters, leaves], np.nan)
    start = np.fmin.reduce([*(centres.real - half), enters], initial=np.inf)
    return (
        start,
        np.fmax.reduce([*(centres.real + half), leaves], initial=-np.inf),
        (enters <= 1) & (leaves >= 0),
    )


def _insides(
    index: EdgeIndex,
    lines: np.ndarray,
    pieces: Spans,
    buckets: np.ndarray,
    edge: np.ndarray,
    part: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
) -> Met:
    """The spans inside polygons. All but the first two arguments have a value for each entry of each bucket met."""
    opens = openings(pieces.line, pieces.start, part)
    firsts, run = np.flatnonzero(opens), np.cumsum(opens) - 1
    at = np.flatnonzero(start <= 1)
    is_point = (end[at] - start[at]) * np.hypot(*lines.T[2:])[pieces.line[at]] < 100 * TOUCH
    cuts = np.concatenate([np.where(is_point, (start[at] + end[at]) / 2, side[at]) for side in (start, end)])
    own = _cut(lines[pieces.line[firsts]], np.tile(run[at], 2), cuts)
    first = firsts[own.line]
    low, high = np.maximum(own.start, pieces.start[first]), np.minimum(own.end, pieces.end[first])
    kept = (low < high) & index.filled[part[first]]
    first, found = first[kept], Spans(pieces.line[first[kept]], low[kept], high[kept])
    span, rank = spread(np.bincount(run)[run[first]])
    entry = edge[first[span] + rank]
    centre = (buckets[:, first] + 0.5) * index.size + [[index.u0], [index.v0]]
    du, dv = (np.add(found.points(lines, 0.5), [[0.31 * TOUCH], [0.17 * TOUCH]]) - centre)[:, span]
    au, av, bu, bv = index.edges.T[:, entry.clip(0)] - np.tile(centre[:, span], (2, 1))
    between = ((du * av > dv * au) != (du * bv > dv * bu)) & (
        (au * bv > av * bu) != ((au - du) * (bv - dv) > (av - dv) * (bu - du))
    )
    inside = np.bincount(span, between | (entry < 0), len(first)) % 2 == 1
    return Met(*found, part[first], np.full(len(first), -1), np.zeros(len(first), int)).only(inside)


def costliest(index: EdgeIndex, met: Met) -> tuple[Spans, np.ndarray, np.ndarray]:
    """Parts of the lines that do not overlap within a layer, with that layer and its highest cost there."""
    met = met.only((met.edge < 0) | (index.discs[met.edge, 0] > 0 if len(index.discs) else False))
    layers = int(index.layer.max(initial=0)) + 1
    groups, group = np.unique(met.line * layers + index.layer[met.part], return_inverse=True)
    marks, at = np.unique(np.concatenate([2 * group + met.start, 2 * group + met.end]), return_inverse=True)
    first, last = np.split(at, 2)
    span, rank = spread(last - first)
    cost = highest(first[span] + rank, index.cost[met.part[span]], len(marks), -np.inf)
    at = np.flatnonzero(cost > -np.inf)
    group = (marks[at] // 2).astype(int)
    line, layer = np.divmod(groups[group], layers)
    return Spans(line, marks[at] - 2 * group, marks[at + 1] - 2 * group), layer, cost[at]


def _buckets(index: EdgeIndex, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return x.clip(0, index.columns - 1).astype(np.int64), y.clip(0, index.rows - 1).astype(np.int64)


def _entries(index: EdgeIndex, column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bucket = row * index.columns + column
    owner, rank = spread(index.starts[bucket + 1] - index.starts[bucket])
    return owner, index.entries[index.starts[bucket][owner] + rank]


def _corners(u: np.ndarray, v: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    column, row = np.floor(u), np.floor(v)
    return ((column + across, row + down) for across, down in _CORNERS)
