"""The nodes that the bounds have not ruled out, as an explicit graph for the label search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parallel import map_on_cores
from ...progress import Progress
from ..graph import SINK, SOURCE, graph_of
from .leg import GridPath, Leg, chained

BYTES_PER_EDGE = 72  # while the graph is built, which needs the most
_NODES_IN_A_JOB = 8192


class Band:
    """The graph's nodes are the source, the sink, the stops between the legs, and then each leg's own."""

    def __init__(
        self,
        legs: Sequence[Leg],
        alive: Sequence[np.ndarray],
        limit: float,
        summit: float,
        progress: Progress,
    ) -> None:
        self._legs, self._cells = legs, [np.flatnonzero(mask) for mask in alive]
        self._stops = [SOURCE, *range(2, len(legs) + 1), SINK]
        self._firsts = np.cumsum([len(self._stops), *map(len, self._cells)])
        grid = legs[0].grid
        cap = np.full(self._firsts[-1], np.inf)
        cap[SINK] = limit
        heights = grid.nodes.z[np.concatenate(self._cells)].astype(float)
        cap[len(self._stops) :] = summit - grid.pricer.gauges.per_height * heights
        parts, links = [], []
        for index in range(len(legs)):
            number = np.full(grid.window.size, -1, np.int32)
            number[self._cells[index]] = np.arange(self._firsts[index], self._firsts[index + 1])
            links += self._links(index, number)
            parts += self._steps(index, number, progress)
        # The links come first, so that an edge's place among the given ones tells which link it is.
        self._link_choices = np.concatenate([link[4] for link in links])
        edges = [np.concatenate(column) for column in zip(*(link[:4] for link in links), *parts)]
        del parts
        self.graph, order = graph_of(*edges, cap)  # type: ignore[call-arg]
        self._given_place = {
            int(edge): int(order[edge]) for edge in np.flatnonzero(order < len(self._link_choices))
        }

    def path(self, edges: list[int]) -> GridPath:
        heads = self.graph.head[edges]
        paths, first = [], 0
        for index, last in enumerate(np.flatnonzero(heads < len(self._stops))):
            leave, arrive = (int(self._link_choices[self._given_place[edges[at]]]) for at in (first, last))
            nodes, leg = self._cells[index][heads[first:last] - self._firsts[index]], self._legs[index]
            paths.append(leg.path_by(leave, nodes, arrive) if len(nodes) else leg.direct[leave])
            first = last + 1
        return chained(paths)

    def _links(self, index: int, number: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        """Tail, head, aim, drop, and which of the leg's links it is."""
        leg, start, end = self._legs[index], self._stops[index], self._stops[index + 1]
        direct = np.array([(path.aim, path.drop) for path in leg.direct]).reshape(-1, 2)
        found = []
        for tail, head, aim, drop in (
            (start, number[leg.leaving.node], leg.leaving.aim, leg.leaving.drop),
            (number[leg.arriving.node], end, leg.arriving.aim, leg.arriving.drop),
            (start, end, *direct.T),
        ):
            tails, heads = (np.broadcast_to(side, aim.shape).astype(np.int32) for side in (tail, head))
            kept = np.flatnonzero((tails >= 0) & (heads >= 0))
            found.append((tails[kept], heads[kept], aim[kept], drop[kept], kept))
        return found

    def _steps(self, index: int, number: np.ndarray, progress: Progress) -> list[tuple[np.ndarray, ...]]:
        grid, all_cells = self._legs[index].grid, self._cells[index]
        weights, moves, base = grid.weights(with_drop=True), grid.nodes.stencil.moves, grid.window.base

        def from_some(first: int) -> tuple[np.ndarray, ...]:
            progress.check()
            cells = all_cells[first : first + _NODES_IN_A_JOB]
            rows = grid.window.rows_of(cells)
            heads = number[base[rows[:, None] + moves[:, 1]] + (cells - base[rows])[:, None] + moves[:, 0]]
            at, k = np.nonzero(heads >= 0)
            aim, drop = grid.price_steps(cells[at], k, weights).T
            allowed = np.isfinite(aim)
            return number[cells[at[allowed]]], heads[at, k][allowed], aim[allowed], drop[allowed]

        return map_on_cores(from_some, range(0, len(all_cells), _NODES_IN_A_JOB))
