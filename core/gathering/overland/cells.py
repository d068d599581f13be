"""The cells that a tree covers, and where a new line between two parts of it might pay."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...pricing import columns as column
from ...routing.astar.grid import Grid
from .paths import LENGTH, Price
from .routed_tree import RoutedTree

_STRIDE = 4  # so many cells of a line are looked at as one
_MOST_PLACES = 3
_DODGED = 0.6  # the share of a straight line's cost above cheap ground that a search is hoped to avoid


class TreeCells:
    """Each node's cell is the first of its own line."""

    def __init__(self, routed: RoutedTree, grid: Grid) -> None:
        nodes = sorted(routed.paths)
        paths = [routed.paths[node] for node in nodes]
        counts = [max(len(path) - 1, 1) for path in paths]
        self.line = np.repeat(nodes, counts)
        self.above = np.maximum(routed.parent[self.line], 0)
        self.at = np.concatenate([np.arange(count) for count in counts])
        self.cell = np.concatenate([path.cells[:count] for path, count in zip(paths, counts)])
        lengths = np.concatenate([path.measures[:count, LENGTH] for path, count in zip(paths, counts)])
        self.along = lengths / np.maximum(routed.wiring.length[self.line], 1e-9)
        self._grid, self._uv = grid, grid.window.centres(self.cell)
        self.xy, self.block = self._uv @ grid.plane, 2 * _STRIDE * grid.ground.cell_size
        self._leads = self.at % _STRIDE == 0
        self._leader = np.flatnonzero(self._leads)[np.cumsum(self._leads) - 1]

    def promising(
        self, sides: tuple[np.ndarray, np.ndarray], marginal_costs: np.ndarray, price: Price, most: float
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The cells of either side at the few places where a line with its tolls might cost under `most`."""
        rate = max(self._grid.usual_rate + price.per_length, 1e-9)
        pairs = self._facing(sides, marginal_costs, rate, most)
        if len(pairs) == 0:
            return
        gaps = np.hypot(*(self.xy[pairs[:, 0]] - self.xy[pairs[:, 1]]).T)
        found = self._grid.pricer.segments(self._uv[pairs].reshape(-1, 4), threads=False)
        straight = found[:, column.COST] + price.per_length * found[:, column.LENGTH]
        above_cheap = np.where(found[:, column.FAULTS] > 0, 0.1 * rate * gaps, straight - rate * gaps)
        hopes = marginal_costs[pairs].sum(axis=1) + rate * gaps + (1 - _DODGED) * above_cheap
        for _ in range(_MOST_PLACES):
            best = hopes.argmin()
            if not hopes[best] < most:
                return
            apart = np.linalg.norm(self.xy[pairs] - self.xy[pairs[best]], axis=2).max(axis=1)
            near = apart <= gaps[best] / 2 + self.block
            kept = np.zeros(len(self.cell), dtype=bool)
            kept[pairs[near & (hopes < most)]] = True
            starts, stops = (np.flatnonzero(side & kept[self._leader]) for side in sides)
            yield starts, stops
            hopes[near] = np.inf

    def _facing(
        self, sides: tuple[np.ndarray, np.ndarray], marginal_costs: np.ndarray, rate: float, most: float
    ) -> np.ndarray:
        """Cells with the nearest of the other side, where a straight line on cheap ground costs under `most`."""
        first, second = (np.flatnonzero(side & self._leads) for side in sides)
        if len(first) == 0 or len(second) == 0:
            return np.empty((0, 2), dtype=int)
        reach, pairs = max(most - marginal_costs[first].min() - marginal_costs[second].min(), 0.0) / rate, []
        for own, other, way in ((first, second, 1), (second, first, -1)):
            low, high = self.xy[other].min(axis=0) - reach, self.xy[other].max(axis=0) + reach
            own = own[((self.xy[own] > low) & (self.xy[own] < high)).all(axis=1)]
            index = cKDTree(self.xy[other], balanced_tree=False, compact_nodes=False)
            away, nearest = index.query(self.xy[own], distance_upper_bound=reach)
            own, nearest, away = own[away < reach], other[nearest[away < reach]], away[away < reach]
            cheap = marginal_costs[own] + rate * away + marginal_costs[nearest] < most
            pairs.append(np.column_stack([own[cheap], nearest[cheap]])[:, ::way])
        return np.vstack(pairs)
