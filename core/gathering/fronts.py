"""Chooses a pipe for each line of a tree, at least cost, so that no node's level passes its limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..progress import Progress
from .wiring import ROOT

_MOST_POINTS = 600

# The highest levels that a node can bear, rising, and the minimum cost of all beyond it for each.
Front = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Choices:
    """Arrays have a row for each node, which stands for its line too, and tables a column for each pipe."""

    parent: np.ndarray
    order: list[int]  # parents first
    start: np.ndarray  # the level that a line starts from if its parent is ROOT
    limit: np.ndarray
    cost: np.ndarray
    loss: np.ndarray  # infinite for a pipe that is ruled out
    minimum_far: np.ndarray  # what a line's far level is at least, as a summit has it
    most_near: np.ndarray  # what its near level may be at most, likewise

    def cheapest(self, progress: Progress) -> np.ndarray | None:
        """The pipe of each line, or None if no choice will do.

        Dynamic programming from the wells inward. It is exact unless a front had to be thinned.
        """
        lowest = self.levels(self.loss.argmin(axis=1), summits=False)
        fronts = [(np.array([limit]), np.zeros(1)) for limit in self.limit]
        for node in reversed(self.order):
            progress.check()
            above = self.parent[node]
            front = self._through(node, fronts[node], self.start[node] if above == ROOT else lowest[above])
            if len(front[0]) == 0:
                return None
            if above != ROOT:
                fronts[above] = _joined(fronts[above], front)
        choice, levels = np.zeros(len(self.parent), dtype=int), self.start.copy()
        for node in self.order:
            near = self.start[node] if self.parent[node] == ROOT else levels[self.parent[node]]
            far = np.maximum(near + self.loss[node], self.minimum_far[node])
            bearable, costs = fronts[node]
            beyond = np.append(costs, np.inf)[np.searchsorted(bearable, far - 1e-12 * abs(near))]
            allowed = (near <= self.most_near[node]) & np.isfinite(far)
            choice[node] = np.where(allowed, self.cost[node] + beyond, np.inf).argmin()
            levels[node] = far[choice[node]]
        return choice

    def levels(self, choice: np.ndarray, summits: bool = True) -> np.ndarray:
        levels = self.start.copy()
        for node in self.order:
            near = self.start[node] if self.parent[node] == ROOT else levels[self.parent[node]]
            levels[node] = near + self.loss[node, choice[node]]
            if summits:
                levels[node] = max(levels[node], self.minimum_far[node, choice[node]])
        return levels

    def shadow_prices(self, penalty: float) -> np.ndarray:
        """What a unit more of each node's limit would save if a line could mix pipes: the duals of that LP.

        A limit may be passed at a price of `penalty` times the cost of the costliest pipes for the whole span of
        levels, so that a layout that fails still shows where it hurts.
        """
        count, (lines, pipes) = len(self.parent), np.nonzero(np.isfinite(self.loss))
        limited, inner = np.flatnonzero(np.isfinite(self.limit)), np.flatnonzero(self.parent != ROOT)
        base = self.start[self.order[0]]
        span = max(np.median(np.abs(self.limit[limited] - base)), 1e-3 * abs(base))
        cost_scale = max(self.cost.max(axis=1).sum(), 1e-9) / count

        def matrix(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, width: int) -> sparse.spmatrix:
            return sparse.coo_matrix((values, (rows, columns)), shape=(count, width))

        mix = matrix(np.ones(len(lines)), lines, np.arange(len(lines)), len(lines))
        lost = matrix(
            np.minimum(self.loss[lines, pipes] / span, 1e4), lines, np.arange(len(lines)), len(lines)
        )
        rise = sparse.eye(count) - matrix(np.ones(len(inner)), inner, self.parent[inner], count)
        capped, passed = sparse.eye(count, format="csr")[limited], -sparse.eye(len(limited))
        rows = sparse.bmat([[mix, None, None], [-lost, rise, None], [None, capped, passed]], format="csr")
        starts = np.where(self.parent == ROOT, (self.start - base) / span, 0.0)
        found = linprog(
            np.concatenate(
                [
                    self.cost[lines, pipes] / cost_scale,
                    np.zeros(count),
                    np.full(len(limited), penalty * count),
                ]
            ),
            rows[2 * count :],
            (self.limit[limited] - base) / span,
            rows[: 2 * count],
            np.concatenate([np.ones(count), starts]),
            [(0, None)] * len(lines) + [(None, None)] * count + [(0, None)] * len(limited),
            method="highs",
        )
        shadow_prices = np.zeros(count)
        if found.success:
            shadow_prices[limited] = np.maximum(-found.ineqlin.marginals, 0.0) * cost_scale / span
        return shadow_prices

    def _through(self, line: int, front: Front, lowest: float) -> Front:
        """The front at a line's near end, where the level cannot be below `lowest`."""
        bearable, costs = front
        usable = np.isfinite(self.loss[line])
        near = np.minimum(bearable - self.loss[line, usable, None], self.most_near[line, usable, None])
        kept = (bearable >= self.minimum_far[line, usable, None]) & (near >= lowest)
        near, costs = near[kept], (costs + self.cost[line, usable, None])[kept]
        order = np.lexsort((-near, costs))
        near, costs = near[order], costs[order]
        better = near > np.append(-np.inf, np.maximum.accumulate(near))[:-1]
        return _thinned(near[better], costs[better])


def _joined(first: Front, second: Front) -> Front:
    if len(first[0]) == 0:
        return first
    bearable = np.union1d(first[0], second[0])
    bearable = bearable[bearable <= min(first[0][-1], second[0][-1])]
    return bearable, sum(costs[np.searchsorted(levels, bearable)] for levels, costs in (first, second))


def _thinned(bearable: np.ndarray, costs: np.ndarray) -> Front:
    """The cheapest point, and the one that bears most in each band of cost. Cheap bands are narrower."""
    if len(costs) <= _MOST_POINTS:
        return bearable, costs
    band = np.ceil(_MOST_POINTS * np.cbrt((costs - costs[0]) / (costs[-1] - costs[0])))
    last = np.append(band[1:] != band[:-1], True)
    return bearable[last], costs[last]
