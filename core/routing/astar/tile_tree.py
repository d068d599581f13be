"""The tree that grows tile by tile, several times as fast as node by node. It needs numba."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...hydraulics.flow import SINES
from ...lanes import LANES
from .grid import Grid
from .step import Weights
from .tile_prices import PATCH, Patch, Worth
from .tile_reading import list_joints, sum_drops
from .tiles import NEARLY_ZERO, UNREACHED, Reached, Tiling, visit
from .tree import PathTree


class TileTree(PathTree):
    """Only nodes that are `alive` are entered. It is planted once."""

    def __init__(
        self, grid: Grid, weights: Weights, backward: bool = False, alive: np.ndarray | None = None
    ) -> None:
        super().__init__(grid, weights, backward)
        window, moves = grid.window, grid.nodes.stencil.moves
        side = LANES - 2 * int(moves[:, 0].max())
        across, down = (-(-np.ptp(np.reshape(window.bounds, (2, 2)), axis=0) // side)).tolist()
        count = across * down
        lists = (
            np.zeros(count, bool),
            *np.zeros((3, count + 1), np.int64),
            *np.full((2, count + LANES), np.inf),
        )
        self._tiles = Tiling._make([side, across, window.left, window.right, *lists, np.zeros(3)])
        self._is_filled = False
        self._reached = Reached(
            np.zeros(window.size),  # so that cells which are not reached take no memory
            self._came_by,
            self._jump,
            np.empty(0, np.uint8) if alive is None else alive.view(np.uint8),
            np.empty(0),
            np.inf,
        )
        scratch = np.full((4 + len(moves)) * PATCH + 8, np.nan)
        scratch = scratch[-scratch.ctypes.data % 64 // 8 :]  # rows start on a line of the cache
        self._patch = Patch(*np.split(scratch, PATCH * np.arange(1, 5)))

    @property
    def distance(self) -> np.ndarray:  # type: ignore[override]
        if not self._is_filled:
            self._reached.distance[self._reached.distance == UNREACHED], self._is_filled = np.inf, True
        return self._reached.distance

    @property
    def top(self) -> float:
        return float(self._tiles.keys[: self._tiles.waiting[0]].min(initial=np.inf))

    def advance(self, quota: int, until: float = np.inf) -> None:
        given = self.grid.nodes, self._worth, self._tiles, self._reached, self._patch, self._lean
        cells = self._tiles.side**2
        self.expanded += cells * visit(*given, -(-quota // cells), float(until))

    def keep_within(self, other: PathTree, ceiling: float) -> None:
        theirs = cast(TileTree, other)._reached.distance
        self._reached = self._reached._replace(other=theirs, ceiling=float(ceiling))

    def joints(self, other: PathTree, ceiling: float) -> np.ndarray:
        other = cast(TileTree, other)
        shared = np.flatnonzero(self._tiles.touched & other._tiles.touched)
        found = np.empty(len(shared) * self._tiles.side**2 + 1, np.int32)
        both = self._reached.distance, other._reached.distance
        return found[: list_joints(self.grid.nodes, self._tiles, shared, *both, float(ceiling), found)]

    def distances(self, nodes: np.ndarray) -> np.ndarray:
        stored = self._reached.distance[nodes]
        return np.where(stored == UNREACHED, np.inf, stored)

    def drops(self, nodes: np.ndarray) -> np.ndarray:
        """Summed only now, and only along these paths."""
        window, weights = self.grid.window, self._weights
        nodes = np.flatnonzero(nodes) if nodes.dtype == bool else nodes.astype(np.int64)
        if not len(weights.drop):
            return np.zeros(len(nodes))
        drop, is_known = np.zeros(window.size, np.float32), np.zeros(window.size, bool)
        drop[self.seeds] = self._seeds_drop
        by_drop = Weights(0.0, weights.drop, weights.drop[:0], weights.jumps)
        given = self._came_by, self._jump, self.grid.jumps.opposite, nodes, window.rows_of(nodes)
        sum_drops(self.grid.nodes, by_drop, *given, is_known, drop)
        return drop[nodes].astype(float)

    def _may_enter(self, nodes: np.ndarray) -> np.ndarray:
        return self._reached.alive[nodes] > 0 if len(self._reached.alive) else np.ones(len(nodes), bool)

    def _sow(self, distances: np.ndarray, drops: np.ndarray) -> None:
        tiles, window, seeds, self._seeds_drop = self._tiles, self.grid.window, self.seeds, drops
        self._reached.distance[seeds] = np.where(distances == UNREACHED, NEARLY_ZERO, distances)
        self._worth = _worth(self._weights, len(self.grid.shortest))
        rows, keys = window.rows_of(seeds), distances + self.potential(seeds)
        columns = seeds - window.base[rows] - self.grid.nodes.first_column
        owners = rows // tiles.side * tiles.across + columns // tiles.side
        woken, places = np.unique(owners, return_inverse=True)
        tiles.waiting[: len(woken) + 1] = len(woken), *woken
        tiles.place[woken], tiles.touched[woken] = np.arange(len(woken)), True
        np.bitwise_or.at(
            tiles.gained, owners, 1 << rows.astype(np.int64) % tiles.side + (LANES - tiles.side) // 2
        )
        np.minimum.at(tiles.keys, places, keys)
        np.minimum.at(tiles.nearest, places, distances)
        tiles.stage[:] = -np.inf, self.top, self._step_worth


def _worth(weights: Weights, directions: int) -> Worth:
    """Most tables by slope are two straight lines that meet on the level, and need no looking up."""
    table = weights.by_slope
    level = float(table[len(table) // 2])
    with np.errstate(invalid="ignore"):
        per_rise, per_fall = float(table[-1] - level), float(table[0] - level)
        lines = level + np.maximum(SINES, 0) * per_rise - np.minimum(SINES, 0) * per_fall
        is_straight = np.abs(lines - table).max() <= 1e-14 * np.abs(table).max() < np.inf
    back = 0 if np.array_equal(table, table[::-1]) else directions // 2 * PATCH
    by_slope = (table[:0], level, per_rise, per_fall) if is_straight else (table, 0.0, 0.0, 0.0)
    return Worth(weights.on_cost, *by_slope, back, weights.jumps)
