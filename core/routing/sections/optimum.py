"""The best route of a mesh under the pressure limit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...jit import COMPILES
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ...terrain.surface import elevation_at
from ..graph import SINK, SOURCE, Graph, graph_of, ways_onward
from ..labels import prove
from ..whole_line import Levels, best_whole_path
from .mesh import Mesh, MeshLine

_MEMORY = (
    200 * 2**20 if COMPILES else 2**20
)  # for labels; if it runs out, the bound stays below the objective
_WHOLE_LINE_MEMORY = 15 * 2**20 if COMPILES else 2**20
_MOST_UNCOMPILED = 2000  # segments that plain Python sets labels on
_MOST_WEIGHTS = 20
_OTHER_WEIGHTS = (1, 0.85, 1.2, 0.6, 1.7, 3)


@dataclass(frozen=True)
class Optimum:
    line: MeshLine  # if no route keeps every limit, the one that comes closest
    bound: float = np.inf  # no route that keeps them has a lower objective
    free_bound: float = np.inf  # nor any, whatever its drop
    weight: float = 0.0  # what a pascal is worth at the limit


def optimum(mesh: Mesh, limits: DropLimits, tolerance: float, progress: Progress) -> Optimum:
    low_side = limits._replace(valley=-np.inf)
    relaxed = _with_enough_pressure(mesh, low_side, tolerance, progress)
    best = relaxed.line
    if not best.keeps(low_side) or (best.keeps(limits) and best.surcharge <= 1e-9 * abs(best.objective)):
        return relaxed
    graph, segments, lift = _graph(mesh, np.flatnonzero(mesh.breach == 0), limits)
    levels = Levels(
        *(
            np.where(segments < 0, none, (lift[mesh.tail] + extreme)[segments])
            for extreme, none in ((mesh.peak, -np.inf), (mesh.trough, np.inf))
        )
    )
    proof = best_whole_path(
        graph,
        levels,
        limits,
        mesh.pricer.summit_price,
        progress,
        known=best.total if best.keeps(limits) else np.inf,
        weight=relaxed.weight,
        tolerance=tolerance,
        memory=_WHOLE_LINE_MEMORY,
        acyclic=True,
    )
    if proof.edges:
        found = mesh.line([segment for segment in segments[proof.edges] if segment >= 0])
        best = min(best, found, key=lambda line: line.rank(limits))
    bound = min(max(proof.bound, relaxed.bound), best.total) if best.keeps(limits) else np.inf
    return replace(relaxed, line=best, bound=bound)


def _with_enough_pressure(mesh: Mesh, limits: DropLimits, tolerance: float, progress: Progress) -> Optimum:
    """Without P_MAX, and with a price on the drop from end to end alone."""
    cheapest = mesh.lightest(mesh.objective + mesh.closed)
    if cheapest is None:
        return Optimum(despite_breaches(mesh, 0.0, 1000.0))
    free = mesh.line(cheapest)
    if free.keeps(limits):
        return Optimum(free, free.objective, free.objective)
    safe = _weighted(mesh, mesh.drop)
    if not safe.keeps(limits) and limits.summit < np.inf and mesh.pricer.gradients.per_elevation:
        safe = _roomiest(mesh, limits, progress)
    if not safe.keeps(limits):
        return Optimum(safe, free_bound=free.objective)
    weight, best = _best_weight(mesh, limits, free, safe)
    weights = mesh.objective + weight * mesh.drop + mesh.closed
    through = (
        mesh.minimum_from_start(weights)[0][mesh.tail] + weights + mesh.minimum_to_end(weights)[mesh.head]
    )
    ceiling = best.objective + weight * limits.outlet
    hopeful = np.flatnonzero(through <= ceiling + 1e-9 * abs(ceiling))
    if len(hopeful) > _MOST_UNCOMPILED and not COMPILES:
        bound = through.min() - (weight and weight * limits.outlet)
        return Optimum(best, min(bound, best.objective), free.objective, weight)
    graph, segments, _ = _graph(mesh, hopeful, limits)
    others = [weight * factor for factor in _OTHER_WEIGHTS] if weight else []
    proof = prove(graph, others, best.objective, tolerance, _MEMORY, progress)
    if proof.edges:
        found = mesh.line([segment for segment in segments[proof.edges] if segment >= 0])
        best = found if found.keeps(limits) else best
    return Optimum(best, min(proof.bound, best.objective), free.objective, weight)


def despite_breaches(mesh: Mesh, weight: float, severity: float) -> MeshLine:
    """The best route if a metre of breach is as bad as `severity` metres of line. It may pass near a narrow gap."""
    score = mesh.objective + weight * mesh.drop
    per_metre = np.abs(score).sum() / (mesh.length.sum() or 1.0) or 1.0
    return mesh.line(mesh.lightest(score + severity * per_metre * mesh.breach) or [])


def _weighted(mesh: Mesh, weights: np.ndarray) -> MeshLine:
    return mesh.line(mesh.lightest(weights + mesh.closed) or [])


def _best_weight(mesh: Mesh, limits: DropLimits, over: MeshLine, best: MeshLine) -> tuple[float, MeshLine]:
    """The slope of the hull of objective against drop where it crosses the limit, and the best route met on the way."""
    weight, under = 0.0, best
    for _ in range(_MOST_WEIGHTS if over.drop > limits.outlet else 0):
        weight = max((under.objective - over.objective) / (over.drop - under.drop), 0.0)
        line = _weighted(mesh, mesh.objective + weight * mesh.drop)
        best = min(best, line, key=lambda line: (line.breach, line.over(limits), line.objective))
        if line.objective + weight * (line.drop - over.drop) >= over.objective - 1e-9 * abs(over.objective):
            break
        over, under = (line, under) if line.drop > limits.outlet else (over, line)
    return weight, best


def _roomiest(mesh: Mesh, limits: DropLimits, progress: Progress) -> MeshLine:
    """The route that stays furthest within both limits, or exceeds them least."""
    graph, segments, _ = _graph(mesh, np.flatnonzero(mesh.breach == 0), limits)
    onward, node, found = ways_onward(graph, [], progress).edge[:, -1], SOURCE, []
    while node != SINK:
        found.append(segments[onward[node]])
        node = graph.head[onward[node]]
    return mesh.line([segment for segment in found if segment >= 0])


def _graph(mesh: Mesh, kept: np.ndarray, limits: DropLimits) -> tuple[Graph, np.ndarray, np.ndarray]:
    """These segments for the label search, which segment each edge is or -1, and each point's static head.

    Edges may not be negative, so elevation is charged only at the route's two ends. A summit within a segment
    gets a node of its own, whose cap it sets.
    """
    pricer, count = mesh.pricer, len(mesh.points)
    per_elevation, (limit, summit, _) = pricer.gradients.per_elevation, limits
    starts, ends = np.arange(count)[mesh.first], np.arange(count)[mesh.last]
    lift = np.zeros(count)
    if per_elevation:
        lift[starts] = [per_elevation * elevation_at(pricer.ground.relief, *at) for at in mesh.points[starts]]
        rises = np.where(mesh.breach > 0, np.inf, per_elevation * mesh.rise)
        for start in starts:
            rises[mesh.tail == start] += lift[start]
        lift[len(starts) :] = np.nan_to_num(mesh.minimum_from_start(rises)[0][len(starts) :], posinf=0.0)
    tail, head, regained = mesh.tail[kept], mesh.head[kept], per_elevation * mesh.rise[kept]
    drop = np.maximum(mesh.drop[kept] - regained, 0.0)
    objective = np.maximum(mesh.objective[kept] - pricer.objective_per_drop * regained, 0.0)
    caps = summit - lift[tail] - mesh.peak[kept] + drop
    humped = (mesh.peak[kept] > np.maximum(mesh.drop[kept], 0.0)) & (caps < limit - lift[ends].min())
    humps = np.arange(np.count_nonzero(humped)) + count + 2
    reached = head + 2
    reached[humped] = humps
    elevations = np.concatenate([np.zeros(len(humps)), -lift[starts], lift[ends]])
    graph, order = graph_of(
        np.concatenate([tail + 2, humps, np.full(len(starts), SOURCE), ends + 2]),
        np.concatenate([reached, head[humped] + 2, starts + 2, np.full(len(ends), SINK)]),
        np.concatenate([objective, pricer.objective_per_drop * elevations]),
        np.concatenate([drop, elevations]),
        np.concatenate([[np.inf, limit], summit - lift, caps[humped]]),
    )
    return graph, np.concatenate([kept, np.full(len(elevations), -1)])[order], lift
