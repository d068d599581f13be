"""A search from both ends of a leg at once, one on each of two cores."""

from __future__ import annotations

from typing import Callable, TypeVar

import numpy as np

from ...parallel import map_on_cores
from ...progress import Progress
from .leg import GridPath, Leg, best_of
from .tree import SLICE, PathTree
from .trees import FreeTree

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
    ) -> None:
        self.leg, self._blend, self._size = leg, (on_objective, on_drop), leg.grid.window.size
        self._threaded = self._size > _CELLS_WORTH_THREADS
        weights = leg.grid.weights(on_objective, on_drop, with_drop)
        homes = leg.starts.mean(axis=0), leg.ends.mean(axis=0)

        def planted(side: int) -> PathTree:
            tree, links = FreeTree(leg.grid, weights, bool(side), alive), (leg.leaving, leg.arriving)[side]
            worth = on_objective * links.objective + on_drop * links.drop
            tree.plant(links.node, worth, links.drop, homes[1 - side], homes[side])
            return tree

        self.forward, self.backward = self.trees = self._on_both_sides(planted)

    def best(self, progress: Progress) -> GridPath | None:
        """The best path, or None if there is none."""
        paths, joint = list(self.leg.direct), None
        minimum = min((path.score(*self._blend) for path in paths), default=np.inf)
        while True:
            # Where the best path leaves the forward tree's final nodes, the backward tree knows the rest.
            if len(nodes := self.forward.joints(self.backward, minimum)):
                totals = self._totals(nodes)
                joint, minimum = int(nodes[np.argmin(totals)]), totals.min()
            if self.forward.top + self.backward.top >= minimum:
                break
            self._advance(minimum, progress)
        return best_of(paths if joint is None else [*paths, self.through(joint)], *self._blend)

    def widen(self, ceiling: float, progress: Progress) -> None:
        """Make both distances final at every node that a path worth at most `ceiling` passes."""
        while (
            self.forward.top + self.backward.top <= ceiling
            and max(self.forward.top, self.backward.top) < np.inf
        ):
            self._advance(ceiling, progress)

        # Each such node is now final in one tree, which shows the other where it need not go.
        def finish(side: int) -> None:
            self.trees[side].keep_within(self.trees[1 - side], ceiling)
            self.trees[side].grow(progress)

        self._on_both_sides(finish)

    def through(self, node: int) -> GridPath:
        nodes = np.concatenate([self.forward.path(node), self.backward.path(node)[1:]])
        return self.leg.path(nodes, *self._blend)

    def best_within(self, most_drop: float, below: float = np.inf) -> GridPath | None:
        """Of the paths that join the trees at some node and drop no more than this, the one of minimum objective.

        Those whose objective is not `below` this may be left out.
        """
        nodes = self.forward.joints(self.backward, below + self._blend[1] * most_drop)
        drops = sum(self._on_both_sides(lambda side: self.trees[side].drops(nodes)))
        # The drops are kept in single precision, so stay a little clear of the limit.
        keeps = drops <= most_drop - 2e-6 * abs(most_drop)
        objectives = (self._totals(nodes) - self._blend[1] * drops)[keeps]
        return self.through(int(nodes[keeps][np.argmin(objectives)])) if len(objectives) else None

    def band(self, ceiling: float) -> np.ndarray:
        """After `widen`: whether a path worth at most `ceiling` passes each node."""
        inside = np.zeros(self._size, dtype=bool)
        inside[self.forward.joints(self.backward, ceiling)] = True
        return inside

    def _totals(self, nodes: np.ndarray) -> np.ndarray:
        return self.forward.distances(nodes) + self.backward.distances(nodes)

    def _advance(self, ceiling: float, progress: Progress) -> None:
        done = self.forward.expanded + self.backward.expanded
        progress.advance(done / self._size)
        quota = min(max(done // 16, 20_000 if self._threaded else 500), SLICE)
        tops = self.forward.top, self.backward.top
        spare = (ceiling - sum(tops)) / 2 + 1e-12 * abs(ceiling)
        self._on_both_sides(lambda side: self.trees[side].advance(quota, tops[side] + spare))

    def _on_both_sides(self, work: Callable[[int], T]) -> list[T]:
        return map_on_cores(work, (0, 1)) if self._threaded else [work(0), work(1)]
