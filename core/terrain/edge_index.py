"""Edges filed in square buckets, so that a kernel finds those near a point or a segment at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..inputs.layer import Kind
from ..jit import lean_helper, lean_kernel, record
from .features import PART, Bounds, Features
from .lattice import Lattice, interpolated
from .surface import TOUCH

_MOST_BUCKETS = 4_000_000


@record
class EdgeIndex(NamedTuple):
    edges: np.ndarray  # (n, 4), each from its lesser end, so that neighbours' shared edges are identical
    owner: np.ndarray  # each edge's part
    # For each edge p, q and s, such that (p du + q dv, s dv) is a step in radii of its footprint.
    # They are zeros for an edge without a radius, and the array is empty if none has one.
    discs: np.ndarray
    layer: np.ndarray  # of each part, ascending
    filled: np.ndarray  # whether each part is a polygon
    cost: np.ndarray  # of each part
    # Bucket b holds entries[starts[b]:starts[b + 1]], ordered by part: an edge's number, or ~part for a
    # polygon that covers the bucket's centre.
    starts: np.ndarray
    entries: np.ndarray
    fullest: int  # the most entries of any bucket
    u0: float
    v0: float
    size: float
    columns: int
    rows: int


def index_features(layers: Sequence[Features], bounds: Bounds, metric: Lattice) -> EdgeIndex:
    """One index of several layers, their parts numbered in order. Each part costs 1."""
    counts, parts = list(map(len, layers)), parts_of(layers)
    edges = np.concatenate([np.empty((0, 4)), *(layer.edges for layer in layers)])
    backwards = (edges[:, 0] > edges[:, 2]) | ((edges[:, 0] == edges[:, 2]) & (edges[:, 1] > edges[:, 3]))
    edges[backwards] = edges[backwards][:, [2, 3, 0, 1]]
    owners = [layer.owner + first for layer, first in zip(layers, np.cumsum([0, *counts]))]
    owner = np.concatenate([np.empty(0), *owners]).astype(np.int32)
    discs = (
        _discs(edges, parts["radius"][owner], bounds, metric) if parts["radius"].any() else np.empty((0, 3))
    )
    width, height = bounds[2] - bounds[0] + 2, bounds[3] - bounds[1] + 2
    areas = discs[:, 0] * discs[:, 2]
    # In buckets much smaller than their footprints, edges would be filed very many times.
    size = math.sqrt(
        max(
            width * height / min(2 * len(edges) + 1, _MOST_BUCKETS),
            (1 / areas[areas > 0]).sum() / (len(edges) + 1) / 2,
        )
    )
    columns, rows = int(width / size) + 1, int(height / size) + 1
    index = EdgeIndex(
        edges,
        owner,
        discs,
        np.repeat(np.arange(len(layers), dtype=np.int32), counts),
        parts["kind"] == Kind.POLYGON,
        np.ones(len(parts)),
        np.zeros(columns * rows + 2, dtype=np.int64),
        np.empty(0, dtype=np.int32),
        0,
        # Irrational offsets keep the buckets' centres off the edges of real data.
        bounds[0] - 1 / math.sqrt(2),
        bounds[1] - math.pi / 4,
        size,
        columns,
        rows,
    )
    if len(edges):
        toggles = np.zeros((rows, columns + 1), dtype=np.uint8)
        _file_parts(index, toggles)  # counts
        index = index._replace(fullest=int(index.starts.max()))
        np.cumsum(index.starts, out=index.starts)
        index = index._replace(entries=np.empty(index.starts[-1], dtype=np.int32))
        _file_parts(index, toggles)
    return index


def parts_of(layers: Sequence[Features]) -> np.ndarray:
    return np.concatenate([np.empty(0, PART), *(layer.parts for layer in layers)])


def part_of(layers: Sequence[Features], part: int) -> tuple[Features, int]:
    """The layer that holds a part of their common index, and the part's number there."""
    for layer in layers:
        if part < len(layer):
            return layer, part
        part -= len(layer)
    raise IndexError(part)


def _discs(edges: np.ndarray, radius: np.ndarray, bounds: Bounds, metric: Lattice) -> np.ndarray:
    a, b, c = interpolated(metric, *((edges[:, :2] + edges[:, 2:]) / 2).clip(bounds[:2], bounds[2:]).T)
    per_metre = np.divide(1, radius, out=np.zeros(len(radius)), where=radius > 0)
    return np.column_stack([np.sqrt(a), b / np.sqrt(a), np.sqrt(c - b * b / a)]) * per_metre[:, None]


@lean_helper
def reach_of(discs: np.ndarray, edge: int) -> tuple[float, float]:
    """How many columns and rows an edge's footprint reaches beyond it."""
    if len(discs) == 0 or discs[edge, 0] == 0:
        return 0.0, 0.0
    return math.sqrt(1 + (discs[edge, 1] / discs[edge, 2]) ** 2) / discs[edge, 0], 1 / discs[edge, 2]


@lean_helper
def bucket_column(index: EdgeIndex, u: float) -> int:
    return int(min(max((u - index.u0) / index.size, 0.0), index.columns - 1.0))


@lean_helper
def bucket_row(index: EdgeIndex, v: float) -> int:
    return int(min(max((v - index.v0) / index.size, 0.0), index.rows - 1.0))


@lean_helper
def _file(index: EdgeIndex, bucket: int, entry: int) -> None:
    """A counting sort: the first pass counts, and the second moves each start to its final place."""
    if len(index.entries) == 0:
        index.starts[bucket + 2] += 1
    else:
        index.entries[index.starts[bucket + 1]] = entry
        index.starts[bucket + 1] += 1


@lean_kernel
def _file_parts(index: EdgeIndex, toggles: np.ndarray) -> None:
    left, top, right, bottom = index.columns, index.rows, -1, -1
    for edge in range(len(index.edges)):
        u0, v0, u1, v1 = (
            index.edges[edge, 0],
            index.edges[edge, 1],
            index.edges[edge, 2],
            index.edges[edge, 3],
        )
        part, (wide, high_by) = index.owner[edge], reach_of(index.discs, edge)
        aside, slack = wide + 4 * TOUCH, high_by + 4 * TOUCH
        for row in range(bucket_row(index, min(v0, v1) - slack), bucket_row(index, max(v0, v1) + slack) + 1):
            row_top = index.v0 + row * index.size
            low, high = 0.0, 1.0
            if v0 != v1:
                a, b = (row_top - slack - v0) / (v1 - v0), (row_top + index.size + slack - v0) / (v1 - v0)
                low, high = max(min(a, b), 0.0), min(max(a, b), 1.0)
            first = bucket_column(index, u0 + low * (u1 - u0) - aside)
            for column in range(first, bucket_column(index, u0 + high * (u1 - u0) + aside) + 1):
                _file(index, row * index.columns + column, edge)
            middle = row_top + index.size / 2
            if index.filled[part] and (v0 > middle) != (v1 > middle):
                u = u0 + (middle - v0) / (v1 - v0) * (u1 - u0)
                column = int(min(max((u - index.u0) / index.size + 0.5, 0.0), index.columns))
                toggles[row, column] ^= 1
                left, top, right, bottom = (
                    min(left, column),
                    min(top, row),
                    max(right, column),
                    max(bottom, row),
                )
        if edge + 1 == len(index.edges) or index.owner[edge + 1] != part:
            for row in range(top, bottom + 1):
                inside = False
                for column in range(left, right + 1):
                    inside = inside != (toggles[row, column] == 1)
                    toggles[row, column] = 0
                    if inside and column < index.columns:
                        _file(index, row * index.columns + column, ~part)
            left, top, right, bottom = index.columns, index.rows, -1, -1
