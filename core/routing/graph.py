"""An explicit graph whose edges have an objective and a pressure drop, and its trees of best paths to the sink."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit import lean_kernel
from ..parallel import map_on_cores
from ..progress import Progress
from .heap import pop, push

SOURCE, SINK = 0, 1


class Graph(NamedTuple):
    """Edges are ordered by tail. Only those from the source or to the sink may be negative."""

    starts: np.ndarray  # node v's edges are starts[v] to starts[v + 1]
    tail: np.ndarray
    head: np.ndarray
    objective: np.ndarray
    drop: np.ndarray
    cap: np.ndarray  # the most drop with which a path may arrive at each node


def graph_of(
    tail: np.ndarray, head: np.ndarray, objective: np.ndarray, drop: np.ndarray, cap: np.ndarray
) -> tuple[Graph, np.ndarray]:
    """The graph, and where each of its edges stood in the given arrays."""
    order = np.argsort(tail, kind="stable")
    tail, head = tail[order].astype(np.int32, copy=False), head[order].astype(np.int32, copy=False)
    return Graph(_starts(tail, len(cap)), tail, head, objective[order], drop[order], cap), order


class Onward(NamedTuple):
    """For each node and each weight on the drop, the best way on to the sink.

    The first weight is 0. A last column follows the way that leaves the most room for drop.
    """

    weights: np.ndarray
    score: np.ndarray  # objective + weight · drop
    objective: np.ndarray
    room: np.ndarray  # the most drop so far with which that way keeps every cap
    edge: np.ndarray


def ways_onward(graph: Graph, weights: Sequence[float], progress: Progress) -> Onward:
    trees = _trees(graph, [0.0, *map(float, weights), np.inf], np.empty(0), progress)
    return Onward(np.array([0.0, *weights]), *(np.stack(columns, axis=1) for columns in zip(*trees)))


def minimum_onward(
    graph: Graph, weights: Sequence[float], progress: Progress, floors: np.ndarray | None = None
) -> np.ndarray:
    """For each weight and node, the lowest worth of a way to the sink. From an edge on, it is at least its floor."""
    return np.array(
        [tree[0] for tree in _trees(graph, weights, np.empty(0) if floors is None else floors, progress)]
    )


def _trees(
    graph: Graph, weights: Sequence[float], floors: np.ndarray, progress: Progress
) -> list[tuple[np.ndarray, ...]]:
    arriving = np.argsort(graph.head, kind="stable").astype(np.int32)
    starts, count = _starts(graph.head, len(graph.cap)), len(graph.cap)

    def tree(weight: float) -> tuple[np.ndarray, ...]:
        progress.check()
        found = (
            np.full(count, np.inf),
            np.full(count, np.inf),
            np.full(count, -np.inf),
            np.full(count, -1, np.int32),
        )
        heap = np.empty(len(arriving) + 1), np.empty(len(arriving) + 1, np.int32)
        _grow_from_sink(graph, starts, arriving, float(weight), floors, *found, *heap)
        return found

    return map_on_cores(tree, weights)


def _starts(nodes: np.ndarray, count: int) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(np.bincount(nodes, minlength=count))])


@lean_kernel
def _grow_from_sink(
    graph: Graph,
    starts: np.ndarray,
    arriving: np.ndarray,
    weight: float,
    floors: np.ndarray,
    score: np.ndarray,
    objective: np.ndarray,
    room: np.ndarray,
    onward: np.ndarray,
    keys: np.ndarray,
    items: np.ndarray,
) -> None:
    """Dijkstra's algorithm. With an infinite weight a node's worth is minus its room."""
    objective[SINK], room[SINK] = 0.0, graph.cap[SINK]
    score[SINK] = 0.0 if weight < np.inf else -graph.cap[SINK]
    size = push(keys, items, 0, score[SINK], SINK)
    while size:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > score[node]:
            continue
        for at in range(starts[node], starts[node + 1]):
            edge = arriving[at]
            tail = graph.tail[edge]
            left = min(room[node] - graph.drop[edge], graph.cap[tail])
            total = key + graph.objective[edge] + weight * graph.drop[edge] if weight < np.inf else -left
            if len(floors):
                total = max(total, floors[edge])
            if total < score[tail]:
                score[tail], objective[tail], room[tail], onward[tail] = (
                    total,
                    objective[node] + graph.objective[edge],
                    left,
                    edge,
                )
                size = push(keys, items, size, total, tail)
