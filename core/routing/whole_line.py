"""The best path of an explicit graph when P_MAX holds along it, or its summit has a price.

Neither adds up along a path, and under P_MAX less friction is not always better. So labels are taken in the order
of a lower bound: first a few at each node, which finds good paths, and then all, which proves a bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel
from ..pricing.drop_limits import DropLimits, PressurePrice
from ..progress import Progress
from .graph import SINK, SOURCE, Graph, minimum_onward
from .heap import pop, push
from .labels import Proof, cutoff_for

_BYTES_PER_LABEL = 56
_AT_A_NODE = (2, 16, 2**30)  # labels, in each round
_MOST_COMPARED = 64  # labels at a node that a new one is compared with
_SLICE = 20_000
_HEAP, _LABELS, _BEST = range(3)


class Levels(NamedTuple):
    """The drop from the inlet at the extremes of each edge, less the graph's drop up to the edge's tail."""

    high: np.ndarray
    low: np.ndarray


class _Bounds(NamedTuple):
    """For each node, lower bounds on the rest of the way."""

    objective: np.ndarray  # with the summits ahead
    cost: np.ndarray  # without any price on the pressure
    weighted: np.ndarray  # objective + weight · (drop − the outlet's limit)
    weight: float
    room: np.ndarray  # the maximum drop on arrival


class _Paths(NamedTuple):
    objective: np.ndarray
    drop: np.ndarray
    paid: np.ndarray  # the objective, if the summit so far stays the one that is paid for
    keys: np.ndarray
    items: np.ndarray
    edge: np.ndarray
    parent: np.ndarray
    earlier: np.ndarray  # the label that was taken before it at the same node
    latest: np.ndarray  # at each node
    taken: np.ndarray  # likewise
    counters: np.ndarray


def best_whole_path(
    graph: Graph,
    levels: Levels,
    limits: DropLimits,
    price: PressurePrice,
    progress: Progress,
    *,
    known: float,
    weight: float,
    tolerance: float,
    memory: int,
    acyclic: bool,
) -> Proof:
    """Beat the `known` objective, surcharge included. `weight` only affects the speed."""
    rate = price.per_pascal
    cost, weighted, room = minimum_onward(graph, [-rate, weight, np.inf], progress)
    floors = None
    if rate:
        with np.errstate(invalid="ignore"):  # an edge without a summit, that leads nowhere
            floors = rate * (levels.high - price.allowance - graph.drop) + graph.objective + cost[graph.head]
    objective = minimum_onward(graph, [0.0], progress, floors)[0]
    bounds = _Bounds(objective, cost, weighted - (weight and weight * limits.outlet), float(weight), -room)
    edges: list[int] | None = None
    proven, degree = np.inf, int(np.diff(graph.starts).max())
    # A label with more friction may pass a valley that another cannot, or be barred from a node that it has passed.
    loops = limits.valley > -np.inf and not acyclic
    for done, at_a_node in enumerate(_AT_A_NODE):
        cutoff, compared = cutoff_for(known, tolerance), not (loops and at_a_node == _AT_A_NODE[-1])
        state = [
            np.full(len(cost), -1, np.int32),
            np.zeros(len(cost), np.int32),
            np.array([1, 1, -1], np.int64),
        ]
        paths = _Paths._make([np.zeros(1, kind) for kind in [float] * 4 + [np.int32] * 4] + state)
        paths.paid[0] = paths.keys[0] = -np.inf
        while paths.counters[_HEAP] and paths.counters[_BEST] < 0:
            progress.advance(done / len(_AT_A_NODE))
            if paths.counters[_LABELS] + degree > (size := len(paths.objective)):
                if size * _BYTES_PER_LABEL >= memory:
                    break
                paths = _Paths._make(
                    [np.pad(array, (0, max(size, 4096, degree))) for array in paths[:-3]] + state
                )
            _extend(
                graph,
                levels,
                bounds,
                paths,
                DropLimits(*map(float, limits)),
                PressurePrice(*map(float, price)),
                cutoff,
                at_a_node,
                compared,
                loops,
                degree,
            )
        proven = float(paths.keys[0]) if paths.counters[_HEAP] else cutoff
        if (label := paths.counters[_BEST]) >= 0:
            known, edges = float(max(paths.objective[label], paths.paid[label])), []
            proven = known
            while label:
                edges.insert(0, int(paths.edge[label]))
                label = paths.parent[label]
    return Proof(edges, min(proven, known), proven >= cutoff_for(known, tolerance))


@lean_helper
def _is_dominated(
    paths: _Paths, node: int, objective: float, paid: float, drop: float, limits: DropLimits
) -> bool:
    other, rounding = paths.latest[node], 1e-10 * abs(objective)
    for _ in range(_MOST_COMPARED):
        if other < 0:
            break
        if paths.objective[other] <= objective + rounding and paths.paid[other] <= paid + rounding:
            more = paths.drop[other] - drop
            if (more <= 1e-6 or limits.outlet == np.inf) and (more >= -1e-6 or limits.valley == -np.inf):
                return True
        other = paths.earlier[other]
    return False


@lean_helper
def _has_passed(graph: Graph, paths: _Paths, label: int, node: int) -> bool:
    while label:
        if graph.head[paths.edge[label]] == node:
            return True
        label = paths.parent[label]
    return False


@lean_kernel
def _extend(
    graph: Graph,
    levels: Levels,
    bounds: _Bounds,
    paths: _Paths,
    limits: DropLimits,
    price: PressurePrice,
    cutoff: float,
    at_a_node: int,
    compared: bool,
    loops: bool,
    degree: int,
) -> None:
    """Runs one slice, and stops sooner at the sink, or when there is no room for more labels."""
    size, count = paths.counters[_HEAP], paths.counters[_LABELS]
    for _ in range(_SLICE):
        if size == 0 or count + degree > len(paths.objective):
            break
        label = np.int64(paths.items[0])
        size = pop(paths.keys, paths.items, size)
        node = np.int64(graph.head[paths.edge[label]]) if label else SOURCE
        if node == SINK:
            paths.counters[_BEST] = label
            break
        objective, paid, drop = paths.objective[label], paths.paid[label], paths.drop[label]
        if paths.taken[node] >= at_a_node or (
            compared and _is_dominated(paths, node, objective, paid, drop, limits)
        ):
            continue
        paths.earlier[label], paths.latest[node] = paths.latest[node], label
        paths.taken[node] += 1
        for edge in range(graph.starts[node], graph.starts[node + 1]):
            head, next_objective, next_drop = (
                np.int64(graph.head[edge]),
                objective + graph.objective[edge],
                drop + graph.drop[edge],
            )
            if paths.taken[head] >= at_a_node or next_drop > bounds.room[head]:
                continue
            if drop + levels.high[edge] > limits.summit or drop + levels.low[edge] < limits.valley:
                continue
            next_paid = -np.inf
            if price.per_pascal:
                here = objective + price.per_pascal * (levels.high[edge] - price.allowance)
                next_paid = max(paid, here) + graph.objective[edge] - price.per_pascal * graph.drop[edge]
            weighted = next_objective + bounds.weight * next_drop + bounds.weighted[head]
            key = max(next_objective + bounds.objective[head], next_paid + bounds.cost[head], weighted)
            if not key < cutoff or (
                compared and _is_dominated(paths, head, next_objective, next_paid, next_drop, limits)
            ):
                continue
            if loops and paths.taken[head] and _has_passed(graph, paths, label, head):
                continue
            paths.objective[count], paths.paid[count], paths.drop[count] = (
                next_objective,
                next_paid,
                next_drop,
            )
            paths.edge[count], paths.parent[count] = edge, label
            size = push(paths.keys, paths.items, size, key, count)
            count += 1
    paths.counters[_HEAP], paths.counters[_LABELS] = size, count
