"""A search from both ends of a leg at once, one on each of two cores."""

from __future__ import annotations

from typing import Callable, TypeVar

import numpy as np

from ...jit import lean_kernel, or_in_bulk
from ...parallel import map_on_cores
from ...progress import Progress
from .leg import GridPath, Leg, best_of
from .tree import OPEN_GROUND, SLICE, PathTree

T = TypeVar("T")

_CELLS_WORTH_THREADS = 50_000


class Meeting:
    """Minimises on_objective · objective + on_drop · drop. The two trees take turns of a set size, so no result
    hangs on timing.
    """

    def __init__(
        self,
        leg: Leg,
        on_objective: float = 1.0,
        on_drop: float = 0.0,
        alive: np.ndarray | None = None,
        with_drop: bool = False,
        horizon: float = 0.0,
    ) -> None:
        """With a `horizon`, only `best` works, and only for a path worth less than half of it. The distances then count
        from minus that, and zero stands for a node not reached, so that such nodes take no memory.
        """
        self.leg, self._blend, self._horizon = leg, (on_objective, on_drop), horizon
        self._threaded = leg.grid.window.size > _CELLS_WORTH_THREADS
        weights = leg.grid.weights(on_objective, on_drop, with_drop)
        homes = leg.starts.mean(axis=0), leg.ends.mean(axis=0)

        def planted(side: int) -> PathTree:
            tree, links = (
                PathTree(leg.grid, weights, bool(side), alive, sparse=horizon > 0),
                (leg.leaving, leg.arriving)[side],
            )
            tree.plant(
                links.node,
                on_objective * links.objective + on_drop * links.drop - horizon,
                links.drop,
                homes[1 - side],
                homes[side],
            )
            return tree

        self.forward, self.backward = self.trees = self._on_both_sides(planted)

    def best(self, progress: Progress) -> GridPath | None:
        """The best path, or None if there is none."""
        paths = list(self.leg.direct)
        known = min((path.score(*self._blend) for path in paths), default=np.inf) - 2 * self._horizon
        while True:
            # Where the best path leaves the forward tree's final nodes, the backward tree knows the rest.
            nodes = np.concatenate([self.forward.fringe, self.forward.seeds, self.backward.seeds])
            with np.errstate(invalid="ignore"):
                totals = self.forward.distance[nodes] + self.backward.distance[nodes]
            totals[~np.isfinite(totals) | (totals > (-1.5 * self._horizon or np.inf))] = np.inf
            minimum = totals.min(initial=np.inf)
            if self.forward.top + self.backward.top >= min(minimum, known):
                break
            self._advance(min(minimum, known), progress)
        if minimum < np.inf:
            paths.append(self.through(int(nodes[np.argmin(totals)])))
        return best_of(paths, *self._blend)

    def widen(self, ceiling: float, progress: Progress) -> None:
        """Make both distances final at every node that a path worth at most `ceiling` passes."""
        while (
            self.forward.top + self.backward.top <= ceiling
            and max(self.forward.top, self.backward.top) < np.inf
        ):
            self._advance(ceiling, progress)

        # Each such node is now final in one tree, which shows the other where it need not go.
        def finish(side: int) -> None:
            self.trees[side].fence = OPEN_GROUND._replace(
                other=self.trees[1 - side].distance, ceiling=float(ceiling)
            )
            self.trees[side].grow(progress)

        self._on_both_sides(finish)

    def through(self, node: int) -> GridPath:
        nodes = np.concatenate([self.forward.path(node), self.backward.path(node)[1:]])
        return self.leg.path(nodes, *self._blend)

    def best_within(self, most_drop: float) -> GridPath | None:
        """Of the paths that join the trees at some node and drop no more than this, the one of minimum objective."""
        ahead, behind = self.trees
        node = _best_joint(
            ahead.distance, behind.distance, ahead.drop, behind.drop, self._blend[1], most_drop
        )
        return None if node < 0 else self.through(node)

    def band(self, ceiling: float) -> np.ndarray:
        """After `widen`: whether a path worth at most `ceiling` passes each node."""
        inside = np.empty(len(self.forward.distance), dtype=bool)
        for first in range(0, len(inside), 2**16):  # in parts, to need no third array of distances
            part = slice(first, first + 2**16)
            ahead = self.forward.distance[part]
            inside[part] = (ahead + self.backward.distance[part] <= ceiling) & (ahead > -np.inf)
        return inside

    def _advance(self, ceiling: float, progress: Progress) -> None:
        done = self.forward.expanded + self.backward.expanded
        progress.advance(done / len(self.forward.distance))
        quota = min(
            max(done // 16, 20_000 if len(self.forward.distance) > _CELLS_WORTH_THREADS else 500), SLICE
        )
        tops = self.forward.top, self.backward.top
        spare = (ceiling - sum(tops)) / 2 + 1e-12 * abs(ceiling)
        self._on_both_sides(lambda side: self.trees[side].advance(quota, tops[side] + spare))

    def _on_both_sides(self, work: Callable[[int], T]) -> list[T]:
        return map_on_cores(work, (0, 1)) if self._threaded else [work(0), work(1)]


@or_in_bulk(".in_bulk:best_joint")
@lean_kernel
def _best_joint(
    ahead: np.ndarray,
    behind: np.ndarray,
    drop_ahead: np.ndarray,
    drop_behind: np.ndarray,
    on_drop: float,
    most: float,
) -> int:
    best, minimum = -1, np.inf
    for node in range(len(ahead)):
        score = ahead[node] + behind[node]
        if abs(score) < np.inf:
            drop = np.float64(drop_ahead[node]) + np.float64(drop_behind[node])
            # The drops are kept in single precision, so stay a little clear of the limit.
            if drop <= most - 2e-6 * abs(most) and score - on_drop * drop < minimum:
                best, minimum = node, score - on_drop * drop
    return best
