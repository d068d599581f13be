"""One leg's gateway paths, each with how much of it runs beside the routes chosen so far."""

from __future__ import annotations

import numpy as np

from ...jit import lean_kernel, or_in_bulk
from ..astar.leg import GridPath
from .gateways import GatewayTrees


class Detours:
    """Arrays have a value for each node of the sweep, and for each of its two trees."""

    def __init__(self, sweep: GatewayTrees, weight: float, plane: np.ndarray) -> None:
        self._leg, self._weight, trees = sweep.meeting.leg, weight, sweep.meeting.trees
        self.nodes = nodes = np.flatnonzero(sweep.inside)
        grid, number = self._leg.grid, np.full(len(sweep.inside), -1, np.int32)
        number[nodes] = own = np.arange(len(nodes), dtype=np.int32)
        parents = [number[tree.parents(nodes)] for tree in trees]
        self._parents = [np.where(parent < 0, own, parent) for parent in parents]
        places = grid.window.centres(nodes) @ plane
        back, onward = (places[parent] - places for parent in self._parents)
        self._steps = [np.hypot(*step.T) for step in (back, onward)]
        self.drop = sum(tree.drops(nodes) for tree in trees)
        self.objective = sum(tree.distances(nodes) for tree in trees) - weight * self.drop
        self.length = self._along(self._steps)
        # Rounding at the ceiling can cut a node off from its seed. A turn back on itself is a spur, not a route.
        cut_off = self._along([(parent < 0).astype(float) for parent in parents]) > 0
        self.sound = ~cut_off & ((back * onward).sum(axis=1) <= 1e-3 * self._steps[0] * self._steps[1])
        self.overlap = np.zeros(len(nodes))

    def keep_from(self, near: np.ndarray, length: float) -> None:
        """Note another route, by the cells of the window that are near it and its length along this leg."""
        near = near[self.nodes].astype(float)
        shared = self._along([step * (near + near[up]) / 2 for step, up in zip(self._steps, self._parents)])
        np.maximum(self.overlap, shared / np.maximum(np.minimum(self.length, length), 1e-9), out=self.overlap)

    def path(self, at: int) -> tuple[GridPath, int]:
        """The path through the node at this index, and which of its vertices that is."""
        before, after = [at], [at]
        for chain, parents in zip((before, after), self._parents):
            while parents[chain[-1]] != chain[-1]:
                chain.append(parents[chain[-1]])
        return self._leg.path(self.nodes[before[::-1] + after[1:]], 1.0, self._weight), len(before)

    def _along(self, values: list[np.ndarray]) -> np.ndarray:
        """For each gateway path, the sum of a value over its steps."""
        totals = np.full((2, len(self.nodes)), np.nan)
        for parents, value, total in zip(self._parents, values, totals):
            _sum_to_roots(parents, value, total, np.empty_like(parents))
        return totals.sum(axis=0)


def sum_by_doubling(parents: np.ndarray, values: np.ndarray, totals: np.ndarray, _: np.ndarray) -> None:
    """`_sum_to_roots` for whole arrays: each round doubles how far up the sums reach."""
    totals[:] = np.where(parents == np.arange(len(parents)), 0, values)
    while ((further := parents[parents]) != parents).any():
        totals += totals[parents]
        parents = further
    totals += values[parents]


@or_in_bulk(".detours:sum_by_doubling")
@lean_kernel
def _sum_to_roots(parents: np.ndarray, values: np.ndarray, totals: np.ndarray, stack: np.ndarray) -> None:
    """`totals` starts as NaN. A root is its own parent."""
    for first in range(len(parents)):
        node, depth = first, 0
        while totals[node] != totals[node]:
            totals[node] = 0.0
            stack[depth], depth, node = node, depth + 1, parents[node]
        total = totals[node]
        for at in range(depth - 1, -1, -1):
            total += values[stack[at]]
            totals[stack[at]] = total
