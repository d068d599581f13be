"""A tree of shortest paths on the grid, grown in slices so that it can report and be cancelled."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from ...jit import COMPILES
from ...progress import Progress
from .expand import DONE, JUMPED, Lean, trace
from .grid import Grid
from .stencil import AT_ENDS, SAMPLES
from .step import Weights

SLICE = 400_000 if COMPILES else 40_000  # nodes between two looks at Cancel


class PathTree(ABC):
    """Distances from its seeds, or with `backward` to them."""

    distance: np.ndarray  # of each node; not finite where it was not reached

    def __init__(self, grid: Grid, weights: Weights, backward: bool) -> None:
        self.grid, self.backward, size = grid, backward, grid.window.size
        self._came_by, self._jump = np.zeros(size, np.uint8), np.empty(size * bool(grid.jumps), np.int32)
        self.weigh(weights)

    def weigh(self, weights: Weights) -> None:
        """Use other weights from the next planting on."""
        self._weights = self._my_way(weights)

    def plant(
        self,
        seeds: np.ndarray,
        distances: np.ndarray,
        drops: np.ndarray | None = None,
        toward: np.ndarray | None = None,
        away_from: np.ndarray | None = None,
    ) -> None:
        """Start from these nodes, leaning toward a position. Two trees that are to meet lean away from home too."""
        order = np.lexsort((distances, seeds))
        order = order[(np.diff(seeds[order], prepend=-1) != 0) & (distances[order] < np.inf)]
        order = order[self._may_enter(seeds[order])]
        self.seeds, self._lean, self.expanded = seeds[order], self._leaning(toward, away_from), 0
        self._came_by[self.seeds] = 0
        self._sow(distances[order], np.zeros(len(order)) if drops is None else drops[order])

    @property
    @abstractmethod
    def top(self) -> float:
        """Every node whose distance + potential is less than this is final. Infinite once all are."""

    @abstractmethod
    def advance(self, quota: int, until: float = np.inf) -> None:
        """Expand about `quota` nodes, stopping once `top` passes `until`."""

    @abstractmethod
    def keep_within(self, other: PathTree, ceiling: float) -> None:
        """From now on, go on just from nodes whose distances in both trees add up to no more than this."""

    @abstractmethod
    def joints(self, other: PathTree, ceiling: float) -> np.ndarray:
        """The nodes in both trees whose distances add up to no more than this."""

    @abstractmethod
    def distances(self, nodes: np.ndarray) -> np.ndarray:
        """Infinite where not reached."""

    @abstractmethod
    def drops(self, nodes: np.ndarray) -> np.ndarray:
        """Along the path of each node, if the weights hold a drop. Else zero."""

    @abstractmethod
    def _may_enter(self, nodes: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _sow(self, distances: np.ndarray, drops: np.ndarray) -> None:
        """Forget all, and give the seeds these figures."""

    def grow(self, progress: Progress, until: float = np.inf) -> None:
        """Until every node whose distance + potential is at most `until` is final."""
        while self.top <= until and self.top < np.inf:
            progress.check()
            self.advance(SLICE, until * (1 + math.copysign(1e-12, until)))

    def reach(self, targets: np.ndarray, extras: np.ndarray, progress: Progress) -> int | None:
        """Grow until the target with the minimum distance + extra is known, and return its index."""
        head_start = (self.potential(targets) - extras).max(initial=-np.inf)
        while len(targets):
            totals = self.distances(targets) + extras
            if self.top >= totals.min() + head_start:
                return int(np.argmin(totals)) if totals.min() < np.inf else None
            progress.advance(self.expanded / self.grid.window.size)
            self.advance(
                min(max(self.expanded // 8, 2000), SLICE), totals.min() + head_start + self._step_worth
            )
        return None

    def parents(self, nodes: np.ndarray) -> np.ndarray:
        """For each reached node, the next one on the way to its seed. A seed gives itself."""
        window, moves = self.grid.window, self.grid.nodes.stencil.moves
        came_by, rows = self._came_by[nodes] & (DONE - 1), window.rows_of(nodes)
        jumped = came_by == JUMPED
        steps = np.vstack([[0, 0], moves[:, :2]])[came_by * ~jumped]
        parents = window.base[rows - steps[:, 1]] + nodes - window.base[rows] - steps[:, 0]
        parents[jumped] = self.grid.jumps.table.tail[self._jump[nodes[jumped]]]
        return parents

    def path(self, node: int) -> np.ndarray:
        """The nodes between a seed and this one, in the direction of flow."""
        window, path = self.grid.window, np.empty(4096, np.int64)
        row, opposite = int(window.rows_of(np.array(node))), self.grid.jumps.opposite
        given = self.grid.nodes, self._came_by, self._jump, opposite, int(node), row
        while (count := trace(*given, path)) > len(path):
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

    def _my_way(self, weights: Weights) -> Weights:
        way = -1 if self.backward else 1
        return Weights(
            float(weights.on_cost),
            weights.by_slope[::way].copy(),
            weights.drop[::way].copy(),
            weights.jumps[self.grid.jumps.opposite] if self.backward else weights.jumps,
        )

    @property
    def _step_worth(self) -> float:
        """Of a step along a row, on the cheaper ground."""
        by_slope = self._weights.by_slope
        level = float(by_slope[len(by_slope) // 2])
        usual = self._weights.on_cost * self.grid.usual_rate + level
        if not 0 < usual < np.inf:
            usual = float(by_slope[np.isfinite(by_slope)].max(initial=0.0)) / 1000 or 1.0
        return usual * self.grid.ground.cell_size
