"""The tree that grows node by node. It knows each node's drop as it goes, and so can keep limits on the way."""

from __future__ import annotations

import math

import numpy as np

from ...jit import COMPILES
from .expand import (
    BATCH,
    BUCKET,
    FAR,
    IN_RING,
    NEVER,
    NEXT,
    NODE,
    RING,
    ROW,
    TOUCHED,
    USED,
    Fence,
    Marks,
    Queue,
    expand,
)
from .grid import Grid
from .step import Weights
from .tree import PathTree

_ENTRIES = 16_384 if COMPILES else 131_072
OPEN_GROUND = Fence(np.empty(0), np.inf, 0.0, np.inf, -np.inf, False)


class NodeTree(PathTree):
    """Only nodes that are `alive` are entered.

    A `reusable` tree notes the nodes that it reaches, so that planting it again costs no more than growing it.
    """

    def __init__(
        self,
        grid: Grid,
        weights: Weights,
        backward: bool = False,
        alive: np.ndarray | None = None,
        reusable: bool = False,
    ) -> None:
        super().__init__(grid, weights, backward)
        self.fence, size = OPEN_GROUND, grid.window.size
        self.distance = np.full(size, np.inf) if alive is None else np.where(alive, np.inf, -np.inf)
        self.drop = np.zeros(size if len(weights.drop) else 0, np.float32)
        touched = np.empty(size * reusable, np.int32)
        self._marks = Marks(self.distance, self._came_by, self._jump, self.drop, touched)
        lists = np.empty((_ENTRIES, 3), np.int32), np.empty((RING, 2), np.int32), np.zeros(7, np.int64)
        self._queue = Queue(*lists, 0.0, 1.0, np.empty((4, BATCH), np.int64), np.empty((5, BATCH)))

    @property
    def reached(self) -> np.ndarray:
        """Of a reusable tree: the nodes that have a distance, final or not."""
        return self._marks.touched[: self._queue.counters[TOUCHED]]

    @property
    def top(self) -> float:
        counters = self._queue.counters
        if counters[IN_RING] == 0 and counters[FAR] < 0:
            return np.inf
        return self._queue.origin + float(counters[BUCKET]) * self._queue.width

    def advance(self, quota: int, until: float = np.inf) -> None:
        bucket = math.floor(min((until - self._queue.origin) / self._queue.width, NEVER / 2)) + 1
        bucket, goal = NEVER if until == np.inf else bucket, self.expanded + quota
        while True:
            queue, nodes = self._queue, self.grid.nodes
            self.expanded += expand(
                nodes, self._weights, self._marks, queue, self._lean, self.fence, goal - self.expanded, bucket
            )
            if queue.counters[USED] + BATCH * nodes.jumps.fan <= len(queue.entries):
                return
            self._queue = queue._replace(entries=np.concatenate([queue.entries, queue.entries]))

    def keep_within(self, other: PathTree, ceiling: float) -> None:
        self.fence = OPEN_GROUND._replace(other=other.distance, ceiling=float(ceiling))

    def joints(self, other: PathTree, ceiling: float) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            totals = self.distance + other.distance
        return np.flatnonzero(np.isfinite(totals) & (totals <= ceiling))

    def distances(self, nodes: np.ndarray) -> np.ndarray:
        return np.where(self._may_enter(nodes), self.distance[nodes], np.inf)

    def drops(self, nodes: np.ndarray) -> np.ndarray:
        return self.drop[nodes].astype(float) if len(self.drop) else np.zeros_like(self.distance[nodes])

    def _may_enter(self, nodes: np.ndarray) -> np.ndarray:
        return self.distance[nodes] > -np.inf

    def _sow(self, distances: np.ndarray, drops: np.ndarray) -> None:
        seeds = self.seeds
        self.distance[self.reached] = np.inf
        self.distance[seeds] = distances
        if len(self.drop):
            self.drop[seeds] = drops
        entries, ends = self._queue.entries, self._queue.ends
        if len(entries) < 2 * len(seeds):
            entries = np.empty((2 * len(seeds), 3), np.int32)
        count = len(seeds)
        entries[:count, NODE], entries[:count, ROW] = seeds, self.grid.window.rows_of(seeds)
        entries[:count, NEXT] = np.arange(count) - 1
        ends[:] = -1
        counters = np.array([0, 0, -1, count, count - 1, 0 if count else NEVER, 0])
        if len(self._marks.touched):
            self._marks.touched[:count], counters[TOUCHED] = seeds, count
        origin = float((self.distance[seeds] + self.potential(seeds)).min()) if count else 0.0
        # Wider buckets fill the batches, but have more nodes taken twice, which is costlier with more directions.
        width = self._step_worth / (2 if len(self.grid.shortest) == 8 else 3)
        self._queue = self._queue._replace(
            entries=entries, counters=counters.astype(np.int64), origin=origin, width=width
        )
