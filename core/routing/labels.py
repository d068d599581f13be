"""The path of minimum objective within the caps on its drop: exact label setting on an explicit graph.

A label is a path from the source. Labels leave the heap in order of objective, so one is dominated unless its drop
is the minimum yet seen at its node. Each weight's best way onward gives a lower bound, which discards labels,
and a whole path, which may be the best so far.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..jit import lean_kernel
from ..progress import Progress
from .graph import SINK, SOURCE, Graph, Onward, ways_onward
from .heap import pop, push

BYTES_PER_LABEL = 36
_SLICE = 100_000
_HEAP, _LABELS, _BEST_LABEL, _BEST_WAY = range(4)


@dataclass(frozen=True)
class Proof:
    edges: list[int] | None  # of the best path, if one beats the objective that was known
    bound: float  # no path within the caps has a lower objective
    complete: bool  # False if the memory ran out first


class _Labels(NamedTuple):
    objective: np.ndarray
    drop: np.ndarray
    edge: np.ndarray
    parent: np.ndarray
    keys: np.ndarray
    items: np.ndarray
    minimum_drop: np.ndarray  # at each node
    counters: np.ndarray
    best: np.ndarray  # the minimum objective of a whole path


def cutoff_for(objective: float, tolerance: float) -> float:
    """A path must have an objective below this to matter: else `objective` is within the tolerance of it."""
    if objective == np.inf:
        return objective
    share = max(0.999 * tolerance, 1e-10)  # so that rounding never shows a gap above the tolerance
    return objective - abs(objective) * share / (1 + share)


def prove(
    graph: Graph, weights: Sequence[float], known: float, tolerance: float, memory: int, progress: Progress
) -> Proof:
    """Beat the `known` objective, or show that nothing does by more than `tolerance`. `weights` only affect the
    speed.
    """
    onward = ways_onward(graph, weights, progress)
    if onward.room[SOURCE, -1] < 0:
        return Proof(None, np.inf, True)
    bound = start = float((onward.score[SOURCE, :-1] - onward.weights * graph.cap[SINK]).max())
    edges, best = None, known
    # The work grows steeply with the cutoff, so low ones are tried first: each proves a bound, and finds good paths.
    for share in (0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1):
        progress.advance(share)
        if share and bound >= cutoff_for(best, tolerance):
            break
        cutoff = start + share * (cutoff_for(best, tolerance) - start) if share else start
        if share and cutoff <= bound:
            continue
        labels, finished = _search(
            graph, onward, cutoff, best, tolerance, memory // BYTES_PER_LABEL, progress
        )
        if labels.best[0] < best:
            edges, best = _best_path(graph, onward, labels), float(labels.best[0])
        if not finished:
            return Proof(edges, min(bound, best), False)
        bound = max(bound, min(cutoff, cutoff_for(best, tolerance)))
    return Proof(edges, min(bound, best), True)


def _search(
    graph: Graph, onward: Onward, cutoff: float, best: float, tolerance: float, most: int, progress: Progress
) -> tuple[_Labels, bool]:
    degree = int(np.diff(graph.starts).max())
    kinds = (float, float, np.int32, np.int32, float, np.int32)
    room = [np.zeros(degree + 1, kind) for kind in kinds]
    state = [np.full(len(graph.cap), np.inf), np.array([1, 1, -1, -1], np.int64), np.array([best])]
    labels = _Labels._make(room + state)
    labels.edge[0] = labels.parent[0] = -1
    while labels.counters[_HEAP]:
        progress.check()
        size = len(labels.objective)
        if labels.counters[_LABELS] + degree > size:
            if size >= most:
                return labels, False
            more = min(max(size, 65_536), most - size)
            labels = _Labels._make([np.pad(array, (0, more)) for array in labels[: len(kinds)]] + state)
        _set_labels(graph, onward, labels, min(cutoff, cutoff_for(labels.best[0], tolerance)), degree)
    return labels, True


def _best_path(graph: Graph, onward: Onward, labels: _Labels) -> list[int]:
    label, edges = labels.counters[_BEST_LABEL], []
    while label > 0:
        edges.append(int(labels.edge[label]))
        label = labels.parent[label]
    edges.reverse()
    while (node := graph.head[edges[-1]] if edges else SOURCE) != SINK:
        edges.append(int(onward.edge[node, labels.counters[_BEST_WAY]]))
    return edges


@lean_kernel
def _set_labels(graph: Graph, onward: Onward, labels: _Labels, cutoff: float, degree: int) -> None:
    """Runs one slice, and stops sooner when there is no room for more labels."""
    size, count, limit = labels.counters[_HEAP], labels.counters[_LABELS], graph.cap[SINK]
    ways = len(onward.weights)
    for _ in range(_SLICE):
        if size == 0 or count + degree > len(labels.objective):
            break
        label = labels.items[0]
        size = pop(labels.keys, labels.items, size)
        node = graph.head[labels.edge[label]] if label else SOURCE
        objective, drop = labels.objective[label], labels.drop[label]
        if drop >= labels.minimum_drop[node]:
            continue
        labels.minimum_drop[node] = drop
        for way in range(ways + 1):
            if drop <= onward.room[node, way] and objective + onward.objective[node, way] < labels.best[0]:
                labels.best[0] = objective + onward.objective[node, way]
                labels.counters[_BEST_LABEL], labels.counters[_BEST_WAY] = label, way
        for edge in range(graph.starts[node], graph.starts[node + 1]):
            head, next_objective, next_drop = (
                graph.head[edge],
                objective + graph.objective[edge],
                drop + graph.drop[edge],
            )
            if next_drop >= labels.minimum_drop[head] or next_drop > onward.room[head, ways]:
                continue
            hopeless = False
            for way in range(ways):
                if (
                    next_objective + onward.score[head, way] + onward.weights[way] * (next_drop - limit)
                    >= cutoff
                ):
                    hopeless = True
                    break
            if not hopeless:
                labels.objective[count], labels.drop[count] = next_objective, next_drop
                labels.edge[count], labels.parent[count] = edge, label
                size = push(labels.keys, labels.items, size, next_objective + onward.score[head, 0], count)
                count += 1
    labels.counters[_HEAP], labels.counters[_LABELS] = size, count
