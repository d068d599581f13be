"""One leg of a route, between two stops, and paths along it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...terrain.surface import elevation_at
from .grid import Grid, Links

_DIRECT_REACH = 3  # pixels within which two stops are also joined without the grid


@dataclass(frozen=True)
class GridPath:
    """A line with the grid's own figures for it."""

    vertices: np.ndarray  # pixels
    objective: float
    drop: float
    summit: float  # the maximum drop so far + per_elevation · z at any node
    stops: tuple[int, ...] = ()  # the vertices at which legs meet

    def score(self, on_objective: float, on_drop: float) -> float:
        return on_objective * self.objective + on_drop * self.drop


def best_of(paths: Sequence[GridPath], on_objective: float, on_drop: float) -> GridPath | None:
    return min(paths, key=lambda path: path.score(on_objective, on_drop)) if paths else None


def chained(paths: Sequence[GridPath]) -> GridPath:
    drops = np.cumsum([0.0, *(path.drop for path in paths)])
    return GridPath(
        np.vstack([paths[0].vertices, *(path.vertices[1:] for path in paths[1:])]),
        sum(path.objective for path in paths),
        float(drops[-1]),
        max(before + path.summit for before, path in zip(drops, paths)),
        tuple(np.cumsum([len(path.vertices) - 1 for path in paths[:-1]], dtype=int).tolist()),
    )


class Leg:
    """The part of a drop that depends on elevation alone is the same by every path, so the route's ends carry it."""

    def __init__(self, grid: Grid, starts: np.ndarray, ends: np.ndarray, first: bool, last: bool) -> None:
        self.grid, self.starts, self.ends = grid, starts, ends
        per_elevation = grid.pricer.gauges.per_elevation
        elevations = [
            np.array([elevation_at(grid.ground.relief, *point) for point in at]) for at in (starts, ends)
        ]
        start_drop, end_drop = -per_elevation * elevations[0] * first, per_elevation * elevations[1] * last
        self.leaving = self._with_drop(grid.links(starts), start_drop)
        self.arriving = self._with_drop(grid.links(ends, arriving=True), end_drop)
        start, end = np.nonzero(np.abs(starts[:, None] - ends[None]).max(axis=2) <= _DIRECT_REACH)
        segments = np.hstack([starts[start], ends[end]])
        allowed, objective, drop = grid.price_exactly(segments)
        by_elevation = start_drop[start] + end_drop[end]
        objective, drop = objective + grid.pricer.objective_per_drop * by_elevation, drop + by_elevation
        self.direct = [
            GridPath(segments[at].reshape(2, 2), objective[at], drop[at], -np.inf)
            for at in np.flatnonzero(allowed)
        ]

    def path(self, nodes: np.ndarray, on_objective: float, on_drop: float) -> GridPath:
        """The path over these nodes, with the links to it that are best by these weights."""
        leave, arrive = (
            int(
                np.argmin(
                    np.where(
                        links.node == node, on_objective * links.objective + on_drop * links.drop, np.inf
                    )
                )
            )
            for links, node in ((self.leaving, nodes[0]), (self.arriving, nodes[-1]))
        )
        return self.path_by(leave, nodes, arrive)

    def path_by(self, leave: int, nodes: np.ndarray, arrive: int) -> GridPath:
        grid = self.grid
        centres = grid.window.centres(nodes)
        objectives, drops = grid.price_path(nodes, grid.weights(with_drop=True)).T
        so_far = np.cumsum([self.leaving.drop[leave], *drops])
        return GridPath(
            np.vstack(
                [self.starts[self.leaving.point[leave]], centres, self.ends[self.arriving.point[arrive]]]
            ),
            float(self.leaving.objective[leave] + objectives.sum() + self.arriving.objective[arrive]),
            float(so_far[-1] + self.arriving.drop[arrive]),
            float((so_far + grid.pricer.gauges.per_elevation * grid.nodes.z[nodes].astype(float)).max()),
        )

    def _with_drop(self, links: Links, of_point: np.ndarray) -> Links:
        more = of_point[links.point]
        return replace(
            links,
            objective=links.objective + self.grid.pricer.objective_per_drop * more,
            drop=links.drop + more,
        )


def legs_between(grid: Grid, stops: Sequence[np.ndarray]) -> list[Leg]:
    count = len(stops) - 1
    return [Leg(grid, stops[at], stops[at + 1], at == 0, at == count - 1) for at in range(count)]
