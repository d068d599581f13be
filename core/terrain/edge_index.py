"""Edges filed in square buckets, so that a kernel finds those near a point or a segment at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel, record
from .features import Bounds, Features
from .surface import TOUCH

_MOST_BUCKETS = 4_000_000


@record
class EdgeIndex(NamedTuple):
    edges: np.ndarray  # (n, 4), each from its lesser end, so that neighbours' shared edges are identical
    owner: np.ndarray  # each edge's part
    theme: np.ndarray  # of each part
    cost: np.ndarray  # of each part
    # Bucket b holds entries[starts[b]:starts[b + 1]], ordered by part: an edge's number, or ~part for a
    # polygon that covers the bucket's centre.
    starts: np.ndarray
    entries: np.ndarray
    u0: float
    v0: float
    size: float
    columns: int
    rows: int


def index_features(
    layers: Sequence[Features], themes: Sequence[str], bounds: Bounds, filled: bool
) -> EdgeIndex:
    """One index of several layers, their parts numbered in order. `filled` parts are polygons."""
    counts = [len(layer.cost) for layer in layers]
    edges = np.concatenate([np.empty((0, 4)), *(layer.edges for layer in layers)])
    backwards = (edges[:, 0] > edges[:, 2]) | ((edges[:, 0] == edges[:, 2]) & (edges[:, 1] > edges[:, 3]))
    edges[backwards] = edges[backwards][:, [2, 3, 0, 1]]
    owners = [layer.owner + first for layer, first in zip(layers, np.cumsum([0, *counts]))]
    width, height = bounds[2] - bounds[0] + 2, bounds[3] - bounds[1] + 2
    size = math.sqrt(width * height / min(2 * len(edges) + 1, _MOST_BUCKETS))
    columns, rows = int(width / size) + 1, int(height / size) + 1
    index = EdgeIndex(
        edges,
        np.concatenate([np.empty(0), *owners]).astype(np.int32),
        np.repeat([themes.index(layer.theme) for layer in layers], counts).astype(np.int8),
        np.concatenate([np.empty(0), *(layer.cost for layer in layers)]),
        np.zeros(columns * rows + 2, dtype=np.int64),
        np.empty(0, dtype=np.int32),
        # Irrational offsets keep the buckets' centres off the edges of real data.
        bounds[0] - 1 / math.sqrt(2),
        bounds[1] - math.pi / 4,
        size,
        columns,
        rows,
    )
    if len(edges):
        toggles = np.zeros((rows, columns + 1), dtype=np.uint8)
        _file_parts(index, filled, toggles)  # counts
        np.cumsum(index.starts, out=index.starts)
        index = index._replace(entries=np.empty(index.starts[-1], dtype=np.int32))
        _file_parts(index, filled, toggles)
    return index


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
def _file_parts(index: EdgeIndex, filled: bool, toggles: np.ndarray) -> None:
    slack = 4 * TOUCH
    left, top, right, bottom = index.columns, index.rows, -1, -1
    for edge in range(len(index.edges)):
        u0, v0, u1, v1 = (
            index.edges[edge, 0],
            index.edges[edge, 1],
            index.edges[edge, 2],
            index.edges[edge, 3],
        )
        for row in range(bucket_row(index, min(v0, v1) - slack), bucket_row(index, max(v0, v1) + slack) + 1):
            row_top = index.v0 + row * index.size
            low, high = 0.0, 1.0
            if v0 != v1:
                a, b = (row_top - slack - v0) / (v1 - v0), (row_top + index.size + slack - v0) / (v1 - v0)
                low, high = max(min(a, b), 0.0), min(max(a, b), 1.0)
            first = bucket_column(index, u0 + low * (u1 - u0) - slack)
            for column in range(first, bucket_column(index, u0 + high * (u1 - u0) + slack) + 1):
                _file(index, row * index.columns + column, edge)
            middle = row_top + index.size / 2
            if filled and (v0 > middle) != (v1 > middle):
                u = u0 + (middle - v0) / (v1 - v0) * (u1 - u0)
                column = int(min(max((u - index.u0) / index.size + 0.5, 0.0), index.columns))
                toggles[row, column] ^= 1
                left, top, right, bottom = (
                    min(left, column),
                    min(top, row),
                    max(right, column),
                    max(bottom, row),
                )
        part = index.owner[edge]
        if edge + 1 == len(index.edges) or index.owner[edge + 1] != part:
            for row in range(top, bottom + 1):
                inside = False
                for column in range(left, right + 1):
                    inside = inside != (toggles[row, column] == 1)
                    toggles[row, column] = 0
                    if inside and column < index.columns:
                        _file(index, row * index.columns + column, ~part)
            left, top, right, bottom = index.columns, index.rows, -1, -1
