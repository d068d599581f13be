"""The part of a raster that is held in memory: a span of columns in each row.

A diagonal corridor thus takes memory for itself, not for its bounding box. Positions are in pixels (u, v)
of the whole raster, with cell centres on whole numbers, so they mean the same in every window.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, record

_FAR = 2**40


@dataclass(frozen=True, eq=False)
class Window:
    top: int
    left: np.ndarray  # first column of each row from `top` on
    right: np.ndarray  # one past the last; equal to `left` in an empty row

    @classmethod
    def whole(cls, width: int, height: int) -> Window:
        return cls(0, np.zeros(height, dtype=np.int64), np.full(height, width, dtype=np.int64))

    @classmethod
    def around(cls, edges: np.ndarray, margin: int, width: int, height: int) -> Window:
        """In each row, all that lies between the outermost of these edges (n, 4), and a margin."""
        u0, v0, u1, v1 = edges[np.isfinite(edges).all(axis=1)].T
        first = np.clip(np.floor(np.minimum(v0, v1) + 0.5), -1, height).astype(np.int64)
        last = np.clip(np.floor(np.maximum(v0, v1) + 0.5), -1, height).astype(np.int64)
        counts = last - first + 1
        edge = np.repeat(np.arange(len(first)), counts)
        row = first[edge] + np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
        rise = (v1 - v0)[edge]
        left, right = np.full(height + 2, _FAR), np.full(height + 2, -_FAR)
        for side, level_share in ((-0.5, 0.0), (0.5, 1.0)):
            share = np.divide(row + side - v0[edge], rise, np.full(len(edge), level_share), where=rise != 0)
            u = u0[edge] + np.clip(share, 0, 1) * (u1 - u0)[edge]
            column = np.clip(np.floor(u + 0.5), -margin - 1, width + margin).astype(np.int64)
            np.minimum.at(left, row + 1, column)
            np.maximum.at(right, row + 1, column + 1)
        inside = cls(0, left[1:-1], np.maximum(left, right)[1:-1])
        return inside.grown(margin).meet(cls.whole(width, height))

    @property
    def bottom(self) -> int:
        return self.top + len(self.left)

    @cached_property
    def size(self) -> int:
        return int((self.right - self.left).sum())

    @cached_property
    def base(self) -> np.ndarray:
        """Cell (u, v) is number `base[v - top] + u`."""
        return np.cumsum(self.right - self.left) - self.right

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom, the last two exclusive."""
        filled = self.right > self.left
        if not filled.any():
            return 0, 0, 0, 0
        return int(self.left[filled].min()), self.top, int(self.right[filled].max()), self.bottom

    def grown(self, margin: int) -> Window:
        filled = self.right > self.left
        left = np.pad(np.where(filled, self.left, _FAR), 2 * margin, constant_values=_FAR)
        right = np.pad(np.where(filled, self.right, -_FAR), 2 * margin, constant_values=-_FAR)
        if len(left) <= 2 * margin:
            return self
        nearby = np.lib.stride_tricks.sliding_window_view
        left, right = nearby(left, 2 * margin + 1).min(axis=1), nearby(right, 2 * margin + 1).max(axis=1)
        return _trimmed(self.top - margin, left - margin, right + margin)

    def meet(self, other: Window) -> Window:
        """The cells that are in both."""
        top = max(self.top, other.top)
        bottom = max(top, min(self.bottom, other.bottom))
        mine, theirs = slice(top - self.top, bottom - self.top), slice(top - other.top, bottom - other.top)
        left = np.maximum(self.left[mine], other.left[theirs])
        return _trimmed(top, left, np.minimum(self.right[mine], other.right[theirs]))

    def rows_of(self, cells: np.ndarray) -> np.ndarray:
        """The row of each cell number, counted from `top`."""
        return np.searchsorted(self.base + self.right, cells, side="right")

    def centres(self, cells: np.ndarray) -> np.ndarray:
        """(u, v) of each cell number."""
        rows = self.rows_of(cells)
        return np.column_stack([cells - self.base[rows], rows + self.top]).astype(float)

    def numbers(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The number of the cell at each whole (u, v), or -1 outside."""
        u, row = np.asarray(u, dtype=np.int64), np.asarray(v, dtype=np.int64) - self.top
        safe = np.clip(row, 0, len(self.left) - 1)
        inside = (row == safe) & (u >= self.left[safe]) & (u < self.right[safe])
        return np.where(inside, self.base[safe] + u, -1)

    def outline(self) -> np.ndarray:
        """Edges (n, 4) that enclose the window."""
        rows = np.flatnonzero(self.right > self.left)
        v = np.repeat(rows + self.top, 2) + np.tile([-0.5, 0.5], len(rows))
        left, right = np.repeat(self.left[rows], 2) - 0.5, np.repeat(self.right[rows], 2) - 0.5
        across = np.linspace(0, 1, 65)
        u = [
            left,
            left[-1] + across * (right[-1] - left[-1]),
            right[::-1],
            right[0] + across * (left[0] - right[0]),
        ]
        ring = np.column_stack([np.concatenate(u), np.concatenate([v, [v[-1]] * 65, v[::-1], [v[0]] * 65])])
        return np.hstack([ring[:-1], ring[1:]])

    def to_array(self, values: np.ndarray, stride: int = 1) -> np.ndarray:
        """One value for each cell, as a rectangle over `bounds` with NaN outside. Keeps every `stride`-th."""
        left, top, right, bottom = self.bounds
        columns = np.arange(left, right, stride)
        array = np.full((len(range(top, bottom, stride)), len(columns)), np.nan, dtype=np.float32)
        for target, row in zip(array, range(0, bottom - top, stride)):
            inside = (columns >= self.left[row]) & (columns < self.right[row])
            target[inside] = values[self.base[row] + columns[inside]]
        return array

    def holding(self, values: np.ndarray) -> Cells:
        return Cells(values, self.top, self.left, self.right, self.base)


def _trimmed(top: int, left: np.ndarray, right: np.ndarray) -> Window:
    filled = right > left
    rows = np.flatnonzero(filled)
    keep = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0, 0)
    return Window(int(top + keep.start), np.where(filled, left, 0)[keep], np.where(filled, right, 0)[keep])


@record
class Cells(NamedTuple):
    """A window with its values, for kernels."""

    values: np.ndarray  # float32, NaN where there is no data
    top: int
    left: np.ndarray
    right: np.ndarray
    base: np.ndarray


@lean_helper
def cell_value(cells: Cells, u: int, v: int) -> float:
    row = v - cells.top
    if row < 0 or row >= len(cells.base) or u < cells.left[row] or u >= cells.right[row]:
        return np.nan
    return np.float64(cells.values[cells.base[row] + u])
