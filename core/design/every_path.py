"""Where few paths can beat the best design, as on a small grid, it lists them all."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..model.pipe import Pipe
from ..progress import Progress
from ..routing.astar.trees import FreeTree
from .corridors import Corridors

_MOST_NODES, _MOST_STEPS = 100, 200_000


def paths_below(
    corridors: Corridors, ceiling: float, most: int, progress: Progress
) -> list[tuple[float, np.ndarray, Pipe]] | None:
    """Each path and size that may cost less, cheapest first, with its bound. None if there are over `most`."""
    search, found, steps = corridors.search, list[tuple[float, np.ndarray, Pipe]](), iter(range(_MOST_STEPS))
    grid, leg = search.grid, search.legs[0]
    nodes = np.flatnonzero(np.isfinite(grid.nodes.rate))
    if len(nodes) > _MOST_NODES or len(search.legs) > 1 or grid.jumps or corridors.leaves_window:
        return None
    more = corridors.per_metre(corridors.size) - grid.pricer.land.overlays.pipe_cost
    weights, moves = grid.weights(1.0, more, with_drop=True), grid.nodes.stencil.moves[:, :2]
    tails, directions = np.repeat(nodes, len(moves)), np.tile(np.arange(len(moves)), len(nodes))
    heads = grid.window.numbers(*(grid.window.centres(tails) + moves[directions]).T)
    edges: dict[int, list[tuple[int, float, float]]] = {node: [] for node in nodes.tolist()}
    for tail, head, (cost, length) in zip(
        tails, heads.tolist(), grid.price_steps(tails, directions, weights).tolist()
    ):
        edges[tail] += [(head, cost, length)] * bool(cost < np.inf)
    leaving, arriving = (links.objective + more * links.drop for links in (leg.leaving, leg.arriving))
    ahead = []  # the least cost, and the least length, from each node to the end
    for by, ends in ((weights, arriving), (grid.weights(0.0, 1.0), leg.arriving.drop)):
        tree = FreeTree(grid, by, backward=True)
        tree.plant(leg.arriving.node, ends)
        tree.grow(progress)
        ahead.append(tree.distance.tolist())

    def extended(
        path: list[int], cost: float, length: float, floor: float
    ) -> Iterator[tuple[float, list[int], int]]:
        node = path[-1]
        floor = max(floor, floors[node])
        if (
            bound(cost + ahead[0][node], length + ahead[1][node], floor) >= ceiling
            or next(steps, None) is None
        ):
            return
        for link in np.flatnonzero(leg.arriving.node == node).tolist():
            yield bound(cost + arriving[link], length + leg.arriving.drop[link], floor), path, link
        for head, more_cost, more_length in edges[node]:
            if head not in path:
                yield from extended([*path, head], cost + more_cost, length + more_length, floor)

    for size in corridors.sizes:
        floors, bound = corridors.floors(size)[corridors.place_of].tolist(), corridors.bounding(size)
        found += [(bound(own.score(1.0, more), own.drop, 0.0), own.vertices, size) for own in leg.direct]
        for first, node in enumerate(leg.leaving.node.tolist()):
            progress.check()
            for own, path, last in extended([node], leaving[first], leg.leaving.drop[first], 0.0):
                if own < ceiling:
                    found.append((own, leg.path_by(first, np.array(path), last).vertices, size))
                if len(found) > most:
                    return None
    return None if next(steps, None) is None else sorted(found, key=lambda entry: entry[0])
