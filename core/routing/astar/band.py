"""The nodes that the bounds have not ruled out, as an explicit graph for the label search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parallel import map_on_cores
from ...pricing.columns import PEAK, TROUGH
from ...progress import Progress
from ...terrain.surface import elevation_at
from ..graph import SINK, SOURCE, graph_of
from ..whole_line import Levels
from .leg import GridPath, Leg, chained

BYTES_PER_EDGE = 72  # while the graph is built, which needs the most
_NODES_IN_A_JOB, _EDGES_IN_A_BATCH = 8192, 200_000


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
        elevations = grid.nodes.z[np.concatenate(self._cells)].astype(float)
        cap[len(self._stops) :] = summit - grid.pricer.gauges.per_elevation * elevations
        parts, links = [], []
        for index in range(len(legs)):
            number = np.full(grid.window.size, -1, np.int32)
            number[self._cells[index]] = np.arange(self._firsts[index], self._firsts[index + 1])
            links += self._links(index, number)
            parts += self._steps(index, number, progress)
        # The links come first, so that an edge's place among the given ones tells which link it is.
        self._link_choices = np.concatenate([link[4] for link in links])
        self._link_segments = np.vstack([link[5] for link in links])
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

    def scale_steps(self, factors: np.ndarray) -> None:
        """Multiply the drop of each step by the mean of these at its two cells. Links and jumps stay as they are."""
        grid, graph, stops = self._legs[0].grid, self.graph, len(self._stops)
        steps = np.flatnonzero((graph.tail >= stops) & (graph.head >= stops))
        tails, heads = np.concatenate(self._cells)[np.array([graph.tail[steps], graph.head[steps]]) - stops]
        graph.drop[steps] *= np.where(
            grid.jumps.find(tails, heads) < 0, (factors[tails] + factors[heads]) / 2, 1
        )

    def levels(self, progress: Progress) -> Levels:
        grid, graph, stops = self._legs[0].grid, self.graph, len(self._stops)
        cells, per_elevation = np.concatenate(self._cells), grid.pricer.gauges.per_elevation
        places = np.vstack([np.zeros((stops, 2)), grid.window.centres(cells)])
        lift = np.append(np.zeros(stops), per_elevation * grid.nodes.z[cells].astype(float))
        lift[2:stops] = [
            per_elevation * elevation_at(grid.ground.relief, *leg.starts[0]) for leg in self._legs[1:]
        ]
        links, levels = (
            np.array([*self._given_place.items()], int).reshape(-1, 2),
            np.empty((2, len(graph.tail))),
        )
        for first in range(0, len(graph.tail), _EDGES_IN_A_BATCH):
            progress.check()
            part = slice(first, first + _EDGES_IN_A_BATCH)
            segments = np.hstack([places[graph.tail[part]], places[graph.head[part]]])
            edge, given = links[(links[:, 0] >= first) & (links[:, 0] < part.stop)].T
            segments[edge - first] = self._link_segments[given]
            levels[:, part] = grid.pricer.segments(segments)[:, [PEAK, TROUGH]].T + lift[graph.tail[part]]
        return Levels(*levels)

    def _links(self, index: int, number: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        """Tail, head, objective, drop, which of the leg's links it is, and its segment."""
        leg, start, end = self._legs[index], self._stops[index], self._stops[index + 1]
        direct = np.array([(path.objective, path.drop) for path in leg.direct]).reshape(-1, 2)
        found, centres = [], leg.grid.window.centres
        leaving = np.hstack([leg.starts[leg.leaving.point], centres(leg.leaving.node)])
        arriving = np.hstack([centres(leg.arriving.node), leg.ends[leg.arriving.point]])
        for tail, head, objective, drop, segments in (
            (start, number[leg.leaving.node], leg.leaving.objective, leg.leaving.drop, leaving),
            (number[leg.arriving.node], end, leg.arriving.objective, leg.arriving.drop, arriving),
            (start, end, *direct.T, np.array([path.vertices for path in leg.direct]).reshape(-1, 4)),
        ):
            tails, heads = (np.broadcast_to(side, objective.shape).astype(np.int32) for side in (tail, head))
            kept = np.flatnonzero((tails >= 0) & (heads >= 0))
            found.append((tails[kept], heads[kept], objective[kept], drop[kept], kept, segments[kept]))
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
            objective, drop = grid.price_steps(cells[at], k, weights).T
            allowed = np.isfinite(objective)
            return number[cells[at[allowed]]], heads[at, k][allowed], objective[allowed], drop[allowed]

        tails, heads = number[grid.jumps.table.tail], number[grid.jumps.table.head]
        kept = (tails >= 0) & (heads >= 0) & np.isfinite(weights.jumps[:, 0])
        jumps = (tails[kept], heads[kept], *weights.jumps[kept, :2].T)
        return [*map_on_cores(from_some, range(0, len(all_cells), _NODES_IN_A_JOB)), jumps]
