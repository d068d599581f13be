"""A tree of shortest paths on the grid, grown in slices so that it can report and be cancelled."""

from __future__ import annotations

import math

import numpy as np

from ...jit import COMPILES
from ...progress import Progress
from .expand import (
    BATCH,
    BUCKET,
    DONE,
    FAR,
    IN_RING,
    JUMPED,
    NEVER,
    NEXT,
    NODE,
    RING,
    ROW,
    TOUCHED,
    USED,
    Fence,
    Lean,
    Marks,
    Queue,
    expand,
    trace,
)
from .grid import Grid
from .stencil import AT_ENDS, SAMPLES
from .step import Weights

SLICE = 400_000 if COMPILES else 40_000  # nodes between two looks at Cancel
_ENTRIES = 16_384 if COMPILES else 131_072
OPEN_GROUND = Fence(np.empty(0), np.inf, 0.0, np.inf, -np.inf, False)


class PathTree:
    """Distances from its seeds, or with `backward` to them. Only nodes that are `alive` are entered.

    A `reusable` tree notes the nodes that it reaches, so that planting it again costs no more than growing it.
    A `sparse` one has zero for a node not reached, and so holds negative distances only.
    """

    def __init__(
        self,
        grid: Grid,
        weights: Weights,
        backward: bool = False,
        alive: np.ndarray | None = None,
        reusable: bool = False,
        sparse: bool = False,
    ) -> None:
        self.grid, self.backward, self.fence = grid, backward, OPEN_GROUND
        size = grid.window.size
        if sparse:
            self.distance = np.zeros(size)
        else:
            self.distance = np.full(size, np.inf) if alive is None else np.where(alive, np.inf, -np.inf)
        self.drop = np.zeros(size if len(weights.drop) else 0, np.float32)
        self._marks = Marks(
            self.distance,
            np.zeros(size, np.uint8),
            np.empty(size * bool(grid.jumps), np.int32),
            self.drop,
            np.empty(size * reusable, np.int32),
        )
        lists = np.empty((_ENTRIES, 3), np.int32), np.empty((RING, 2), np.int32), np.zeros(7, np.int64)
        self._queue = Queue(*lists, 0.0, 1.0, np.empty((4, BATCH), np.int64), np.empty((5, BATCH)))
        self.weigh(weights)

    def weigh(self, weights: Weights) -> None:
        """Use other weights from the next planting on."""
        way = -1 if self.backward else 1
        self._weights = Weights(
            float(weights.on_cost),
            weights.by_slope[::way].copy(),
            weights.drop[::way].copy(),
            weights.jumps[self.grid.jumps.opposite] if self.backward else weights.jumps,
        )

    def plant(
        self,
        seeds: np.ndarray,
        distances: np.ndarray,
        drops: np.ndarray | None = None,
        toward: np.ndarray | None = None,
        away_from: np.ndarray | None = None,
    ) -> None:
        """Start from these nodes, leaning toward a position. Two trees that are to meet lean away from home too."""
        self.distance[self.reached] = np.inf
        order = np.lexsort((distances, seeds))
        order = order[
            (np.diff(seeds[order], prepend=-1) != 0) & (distances[order] < self.distance[seeds[order]])
        ]
        self.seeds = seeds = seeds[order]
        self.distance[seeds], self._marks.came_by[seeds] = distances[order], 0
        if len(self.drop):
            self.drop[seeds] = 0.0 if drops is None else drops[order]
        self._lean = self._leaning(toward, away_from)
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
        self._queue = self._queue._replace(
            entries=entries, counters=counters.astype(np.int64), origin=origin, width=self._bucket_width()
        )
        self.expanded = 0

    @property
    def reached(self) -> np.ndarray:
        """Of a reusable tree: the nodes that have a distance, final or not."""
        return self._marks.touched[: self._queue.counters[TOUCHED]]

    @property
    def top(self) -> float:
        """Every node whose distance + potential is less than this is final. Infinite once all are."""
        counters = self._queue.counters
        if counters[IN_RING] == 0 and counters[FAR] < 0:
            return np.inf
        return self._queue.origin + float(counters[BUCKET]) * self._queue.width

    @property
    def fringe(self) -> np.ndarray:
        """All nodes that wait in the queue, and some that did."""
        return self._queue.entries[: self._queue.counters[USED], NODE]

    def advance(self, quota: int, until: float = np.inf) -> None:
        """Expand about `quota` nodes, stopping once `top` passes `until`."""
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

    def grow(self, progress: Progress, until: float = np.inf) -> None:
        """Until every node whose distance + potential is at most `until` is final."""
        while self.top <= until and self.top < np.inf:
            progress.check()
            self.advance(SLICE, until * (1 + math.copysign(1e-12, until)))

    def reach(self, targets: np.ndarray, extras: np.ndarray, progress: Progress) -> int | None:
        """Grow until the target with the minimum distance + extra is known, and return its index."""
        head_start = (self.potential(targets) - extras).max(initial=-np.inf)
        while len(targets):
            totals = np.where(np.isfinite(self.distance[targets]), self.distance[targets] + extras, np.inf)
            if self.top >= totals.min() + head_start:
                return int(np.argmin(totals)) if totals.min() < np.inf else None
            progress.advance(self.expanded / len(self.distance))
            self.advance(
                min(max(self.expanded // 8, 2000), SLICE), totals.min() + head_start + self._queue.width
            )
        return None

    def parents(self, nodes: np.ndarray) -> np.ndarray:
        """For each reached node, the next one on the way to its seed. A seed gives itself."""
        window, moves = self.grid.window, self.grid.nodes.stencil.moves
        came_by, rows = self._marks.came_by[nodes] & (DONE - 1), window.rows_of(nodes)
        jumped = came_by == JUMPED
        steps = np.vstack([[0, 0], moves[:, :2]])[came_by * ~jumped]
        parents = window.base[rows - steps[:, 1]] + nodes - window.base[rows] - steps[:, 0]
        parents[jumped] = self.grid.jumps.table.tail[self._marks.jump[nodes[jumped]]]
        return parents

    def path(self, node: int) -> np.ndarray:
        """The nodes between a seed and this one, in the direction of flow."""
        window, path = self.grid.window, np.empty(4096, np.int64)
        row, opposite = int(window.rows_of(np.array(node))), self.grid.jumps.opposite
        while (count := trace(self.grid.nodes, self._marks, opposite, int(node), row, path)) > len(path):
            path = np.empty(count, np.int64)
        return path[:count] if self.backward else path[:count][::-1]

    def potential(self, nodes: np.ndarray) -> np.ndarray:
        lean, at = self._lean, self.grid.window.centres(nodes) - (0, self.grid.window.top)
        ahead, behind = (
            (np.abs(at - point)[:, None] * lean.facets).sum(axis=2).max(axis=1)
            for point in ((lean.toward_column, lean.toward_row), (lean.away_column, lean.away_row))
        )
        return lean.toward * ahead - lean.away * behind

    def _leaning(self, toward: np.ndarray | None, away_from: np.ndarray | None) -> Lean:
        """No step is worth less than its length at the minimum rate, so the potential never misleads."""
        grid, (on_cost, by_slope, _, jumps) = self.grid, self._weights
        level = float(by_slope.min()) if by_slope.min() < np.inf else 0.0
        # A chain of steps is up to a hair longer than the exact length of a jump.
        minimum = (jumps[:, 0] / (1.001 * grid.jumps.plan)).min(initial=on_cost * grid.minimum_rate + level)
        minimum = 0.0 if toward is None else max(minimum, 0.0) * (1 - 1e-6)
        pulls = (minimum, 0.0) if away_from is None else (minimum / 2, minimum / 2)
        ahead, behind = ((0, 0) if at is None else at - (0, grid.window.top) for at in (toward, away_from))
        at_ends, passed = (
            grid.nodes.stencil.shares[:, AT_ENDS],
            grid.nodes.stencil.shares[:, SAMPLES + 2 : SAMPLES + 4],
        )
        rest = (1 - 2 * at_ends - passed.sum(axis=1)) * grid.minimum_rate
        sieve = np.column_stack([on_cost * at_ends, on_cost * rest + level, on_cost * passed])
        sines = np.linspace(-1, 1, len(by_slope))
        per_elevation = (
            min(((by_slope - level)[side] / np.abs(sines[side])).min(initial=np.inf), 1e30)
            if len(sines) > 1
            else 0.0
            for side in (sines > 1e-9, sines < -1e-9)
        )
        ends = map(float, (*ahead, pulls[0], *behind, pulls[1]))
        return Lean._make([grid.facets, *ends, sieve * grid.shortest[:, None], *map(float, per_elevation)])

    def _bucket_width(self) -> float:
        by_slope = self._weights.by_slope
        level = float(by_slope[len(by_slope) // 2])
        usual = self._weights.on_cost * self.grid.usual_rate + level
        if not 0 < usual < np.inf:
            usual = float(by_slope[np.isfinite(by_slope)].max(initial=0.0)) / 1000 or 1.0
        # Wider buckets fill the batches, but have more nodes taken twice, which is costlier with more directions.
        return usual * self.grid.ground.cell_size / (2 if len(self.grid.shortest) == 8 else 3)
