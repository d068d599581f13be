"""What a step pays for crossings, and whether it is barred.

A step that clearly crosses one edge, and comes near no other, pays that edge's crossing cost. Any other step near
an edge gets the exact price.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...jit import lean_helper, lean_kernel, or_in_bulk
from ...parallel import map_on_cores
from ...pricing import segment_price as column
from ...pricing.pricer import Pricer
from ...progress import Progress
from ...terrain.land import BARRIER_THEMES
from ...terrain.window import Cells
from .stencil import Stencil

NEAR = 0.02  # pixels; covers the error of placing another raster's cells on the DEM
_CLEAR = 1e-3  # pixels between a crossing and the ends of its step and its edge
# In a node's marks, bit k says that step k is near an edge, and bit k + DOUBT that it needs the exact price.
DOUBT = 16
_NODES_IN_A_JOB = 4096
_EDGES_IN_A_JOB = 50_000


def find_crossing_costs(
    pricer: Pricer, stencil: Stencil, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """`crossing_row` and `crossing_costs` of `Nodes`."""
    land, window = pricer.land, pricer.ground.window
    steps = np.ascontiguousarray(stencil.moves[: len(stencil.moves) // 2, :2], dtype=float)
    pricer = _with_reachable_angle(pricer, steps)
    edges, edge_crossing_costs = _priced_edges(pricer)
    check_all = pricer.terms.rules.max_side_slope is not None
    if len(edges) == 0 and not check_all:
        return np.empty(0, np.int32), np.zeros((1, len(steps)), np.float32)
    marks = np.full(window.size, -1, np.int32) if check_all else np.zeros(window.size, np.int32)
    upper, lower = np.minimum(edges[:, 1], edges[:, 3]), np.maximum(edges[:, 1], edges[:, 3])
    bands = range(window.top, window.bottom, max(len(window.base) // (4 + len(edges) // _EDGES_IN_A_JOB), 1))

    def visit(crossing_costs: np.ndarray, top: int) -> None:
        progress.check()
        bottom = min(top + bands.step, window.bottom)
        near = np.flatnonzero((lower > top - 4) & (upper < bottom + 4))
        _visit_steps(
            edges[near], edge_crossing_costs[near], steps, window.holding(marks), crossing_costs, top, bottom
        )

    if not check_all:
        map_on_cores(partial(visit, np.empty((0, 0), np.float32)), bands)
    marked = np.flatnonzero(marks)
    doubtful = marks[marked] >> DOUBT
    marks[marked] = np.arange(1, len(marked) + 1, dtype=np.int32)
    crossing_costs = np.zeros((len(marked) + 1, len(steps)), np.float32)
    if not check_all:
        map_on_cores(partial(visit, crossing_costs), bands)
    rows = np.flatnonzero(doubtful)
    without_areas = land.overlays._replace(areas=land.overlays.areas._replace(edges=np.empty((0, 4))))

    def price(first: int) -> None:
        progress.advance(first / len(rows))
        job = rows[first : first + _NODES_IN_A_JOB]
        at, k = np.nonzero(doubtful[job, None] >> np.arange(len(steps)) & 1)
        start = window.centres(marked[job])[at]
        prices = pricer.segments(np.hstack([start, start + steps[k]]), without_areas, threads=False)
        crossing_costs[1 + job[at], k] = np.where(
            prices[:, column.FAULTS], np.inf, prices[:, column.CROSSINGS]
        )

    map_on_cores(price, range(0, len(rows), _NODES_IN_A_JOB))
    return marks, crossing_costs


def _priced_edges(pricer: Pricer) -> tuple[np.ndarray, np.ndarray]:
    """All edges that a step may pay for, and the crossing cost of a clear crossing; NaN where that depends on more."""
    land, lines, barriers = pricer.land, pricer.land.overlays.lines, pricer.land.overlays.barriers
    walls = [raster.walls for raster in (land.cover, land.raster) if raster]
    crossing_costs = [
        lines.cost[lines.owner] + (np.nan if pricer.gauges.shallowest else 0.0),
        np.where(barriers.theme[barriers.owner] == BARRIER_THEMES.index("avoid"), np.inf, np.nan),
        np.full(sum(map(len, walls)), np.nan),
    ]
    return np.concatenate([lines.edges, barriers.edges, *walls]), np.concatenate(crossing_costs)


def _with_reachable_angle(pricer: Pricer, steps: np.ndarray) -> Pricer:
    """The grid's few directions cannot cross every line squarely. Straightening keeps the full rule."""
    middle = np.reshape(pricer.ground.window.bounds, (2, 2)).mean(axis=0)
    bearings = np.sort(np.arctan2(*(steps @ pricer.ground.plane(middle)).T) % np.pi)
    widest_gap = float(np.diff(bearings, append=bearings[0] + np.pi).max())
    rules, reachable = pricer.terms.rules, math.radians(89) - widest_gap / 2
    if (rules.min_crossing_angle or 0.0) <= reachable:
        return pricer
    return pricer.with_terms(rules=replace(rules, min_crossing_angle=reachable))


@lean_helper
def _slab(along_u: float, along_v: float, other_u: float, other_v: float, v: float) -> tuple[float, float]:
    """The range of u, at v, that lies between the lines along one vector through the origin and through `other`."""
    if abs(along_v) < 1e-9:
        return -np.inf, np.inf
    shear = along_u / along_v
    offset, slack = other_u - shear * other_v, NEAR * (1 + abs(shear))
    return shear * v + min(offset, 0.0) - slack, shear * v + max(offset, 0.0) + slack


@lean_helper
def _straddles(along_u: float, along_v: float, u: float, v: float, other_u: float, other_v: float) -> bool:
    """Whether (u, v) and (u, v) + `other` lie clearly on either side of a line along a vector through the origin."""
    first = along_u * v - along_v * u
    second = first + along_u * other_v - along_v * other_u
    clear = _CLEAR * (abs(along_u) + abs(along_v))
    return (min(first, second) < -clear) & (max(first, second) > clear)


@or_in_bulk(".in_bulk:visit_steps")
@lean_kernel
def _visit_steps(
    edges: np.ndarray,
    edge_crossing_costs: np.ndarray,
    steps: np.ndarray,
    marks: Cells,
    crossing_costs: np.ndarray,
    top: int,
    bottom: int,
) -> None:
    """Visit the nodes between two rows whose step k comes near an edge: those in the parallelogram of edge and -step.

    Without `crossing_costs` it marks them. Then, with their rows in `marks`, it writes the edges' crossing costs.
    """
    for edge in range(len(edges)):
        u0, v0 = edges[edge, 0], edges[edge, 1]
        edge_u, edge_v = edges[edge, 2] - u0, edges[edge, 3] - v0
        for k in range(len(steps)):
            back_u, back_v = -steps[k, 0], -steps[k, 1]
            minimum_u, most_u = (
                min(edge_u, 0.0) + min(back_u, 0.0) - NEAR,
                max(edge_u, 0.0) + max(back_u, 0.0) + NEAR,
            )
            highest = max(math.ceil(v0 + min(edge_v, 0.0) + min(back_v, 0.0) - NEAR), top)
            lowest = min(math.floor(v0 + max(edge_v, 0.0) + max(back_v, 0.0) + NEAR), bottom - 1)
            for row in range(highest - marks.top, lowest + 1 - marks.top):
                v = row + marks.top - v0
                low, high = _slab(edge_u, edge_v, back_u, back_v, v)
                other_low, other_high = _slab(back_u, back_v, edge_u, edge_v, v)
                first = max(math.ceil(u0 + max(low, other_low, minimum_u)), marks.left[row])
                end = min(math.floor(u0 + min(high, other_high, most_u)) + 1, marks.right[row])
                for u in range(first, end):
                    node = marks.base[row] + u
                    if len(crossing_costs):
                        crossing_costs[marks.values[node], k] = edge_crossing_costs[edge]
                        continue
                    clear = _straddles(edge_u, edge_v, u - u0, v, -back_u, -back_v)
                    clear &= _straddles(back_u, back_v, u0 - u, -v, edge_u, edge_v)
                    clear &= (edge_crossing_costs[edge] >= 0) & (marks.values[node] >> k & 1 == 0)
                    marks.values[node] |= np.int32(1 if clear else 1 + 2**DOUBT) << np.int32(k)
