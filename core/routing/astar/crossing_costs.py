"""What a step pays for crossings, and whether it is barred.

A step that clearly crosses one edge, and comes near no other, pays that edge's crossing cost. Any other step near
an edge gets the exact price, unless it plainly enters a setback. A step that needs a drill is barred: see `jumps`.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...jit import lean_helper, lean_kernel, or_in_bulk
from ...parallel import map_on_cores
from ...pricing import columns as column
from ...pricing.pricer import Pricer
from ...progress import Progress
from ...terrain.edge_index import reach_of
from ...terrain.land import AVOID
from ...terrain.overlay import within
from ...terrain.window import Cells
from .overlaid import overlaid
from .stencil import Stencil

NEAR = 0.02  # pixels; covers the error of placing another raster's cells on the DEM
_CLEAR = 1e-3  # pixels between a crossing and the ends of its step and its edge
# In a node's marks, bit k says that step k is near an edge, and bit k + DOUBT that it needs the exact price.
# The second without the first says that it is barred.
DOUBT = 16
_NODES_IN_A_JOB = 4096
_EDGES_IN_A_JOB = 50_000


def find_crossing_costs(
    pricer: Pricer, stencil: Stencil, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`crossing_row` and `crossing_costs` of `Nodes`, and for each row a bit for each step that enters a setback."""
    steps = np.ascontiguousarray(stencil.moves[: len(stencil.moves) // 2, :2], dtype=float)
    priced, check_all = _priced_edges(pricer), pricer.terms.rules.max_side_slope is not None
    if len(priced[0]) == 0 and not check_all:
        return np.empty(0, np.int32), np.zeros((1, len(steps)), np.float32), np.zeros(1, np.int32)
    pricer = with_reachable_angle(pricer, stencil)
    # The price of a metre does not count here.
    overlays = pricer.land.overlays._replace(areas=None, pipe_cost=0.0, gap_cost=0.0)  # type: ignore[arg-type]
    return overlaid(
        pricer, partial(_found, pricer, steps, priced, check_all, progress), steps, priced, overlays
    )


def _found(
    pricer: Pricer, steps: np.ndarray, priced: tuple[np.ndarray, ...], check_all: bool, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    land, window, (edges, discs, edge_crossing_costs) = pricer.land, pricer.ground.window, priced
    marks = np.full(window.size, -1, np.int32) if check_all else np.zeros(window.size, np.int32)
    reach = np.divide(1, discs[:, 2], out=np.zeros(len(edges)), where=discs[:, 2] > 0)
    upper, lower = np.minimum(edges[:, 1], edges[:, 3]) - reach, np.maximum(edges[:, 1], edges[:, 3]) + reach
    bands = range(window.top, window.bottom, max(len(window.base) // (4 + len(edges) // _EDGES_IN_A_JOB), 1))

    def visit(crossing_costs: np.ndarray, top: int) -> None:
        progress.check()
        bottom = min(top + bands.step, window.bottom)
        near = np.flatnonzero((lower > top - 4) & (upper < bottom + 4))
        _visit_steps(
            edges[near],
            discs[near],
            edge_crossing_costs[near],
            steps,
            window.holding(marks),
            crossing_costs,
            top,
            bottom,
        )

    if not check_all:
        map_on_cores(partial(visit, np.empty((0, 0), np.float32)), bands)
    marked = np.flatnonzero(marks)
    flags = marks[marked]
    doubtful, barred = flags >> DOUBT & flags, flags >> DOUBT & ~flags
    marks[marked] = np.arange(1, len(marked) + 1, dtype=np.int32)
    crossing_costs = np.zeros((len(marked) + 1, len(steps)), np.float32)
    if not check_all:
        map_on_cores(partial(visit, crossing_costs), bands)
    for k in range(len(steps) if len(discs) else 0):
        crossing_costs[1:, k][barred >> k & 1 == 1] = np.inf
    rows = np.flatnonzero(doubtful)
    without_areas = land.overlays.without("areas")

    def price(first: int) -> None:
        progress.advance(first / len(rows))
        job = rows[first : first + _NODES_IN_A_JOB]
        at, k = np.nonzero(doubtful[job, None] >> np.arange(len(steps)) & 1)
        start = window.centres(marked[job])[at]
        prices = pricer.trenched(np.hstack([start, start + steps[k]]), without_areas, threads=False)
        crossing_costs[1 + job[at], k] = np.where(
            prices[:, column.FAULTS], np.inf, prices[:, column.CROSSINGS]
        )

    map_on_cores(price, range(0, len(rows), _NODES_IN_A_JOB))
    return marks, crossing_costs, np.append(np.int32(0), barred)


def _priced_edges(pricer: Pricer) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All edges that a step may pay for, their discs, and the cost of a clear crossing; NaN if that depends on more."""
    land, walls = pricer.land.overlays, [raster.walls for raster in pricer.land.rasters]
    crossings, barriers, count = land.crossings, land.barriers, sum(map(len, walls))
    depends = crossings.filled | (land.methods > 0) | (land.min_sines + pricer.gauges.shallowest > 0)
    costs = [
        np.where(depends, np.nan, crossings.cost)[crossings.owner],
        np.where(barriers.layer[barriers.owner] == AVOID, np.inf, np.nan),
        np.full(count, np.nan),
    ]
    discs = [
        index.discs if len(index.discs) else np.zeros((len(index.edges), 3))
        for index in (crossings, barriers)
    ]
    return (
        np.concatenate([crossings.edges, barriers.edges, *walls]),
        np.concatenate([*discs, np.zeros((count, 3))]),
        np.concatenate(costs),
    )


def with_reachable_angle(pricer: Pricer, stencil: Stencil) -> Pricer:
    """The grid's few directions cannot cross every line squarely. Straightening keeps the full rule."""
    middle, steps = np.reshape(pricer.ground.window.bounds, (2, 2)).mean(axis=0), stencil.moves[:, :2]
    bearings = np.sort(np.arctan2(*(steps @ pricer.ground.plane(middle)).T) % np.pi)
    widest_gap = float(np.diff(bearings, append=bearings[0] + np.pi).max())
    return pricer.gauged(squarest=math.sin(math.radians(89) - widest_gap / 2))


@lean_helper
def _slab(
    along_u: float, along_v: float, other_u: float, other_v: float, v: float, wide: float, high: float
) -> tuple[float, float]:
    """The range of u, at v, that lies between the lines along one vector through the origin and through `other`."""
    if abs(along_v) < 1e-9:
        return -np.inf, np.inf
    shear = along_u / along_v
    offset, slack = other_u - shear * other_v, wide + high * abs(shear)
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
    discs: np.ndarray,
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
        wide, high = reach_of(discs, edge)
        grown, wide, high = high > 0, wide + NEAR, high + NEAR
        for k in range(0 if grown and len(crossing_costs) else len(steps)):
            near, doubt = np.int32(1) << np.int32(k), np.int32(2**DOUBT) << np.int32(k)
            back_u, back_v = -steps[k, 0], -steps[k, 1]
            minimum_u, most_u = (
                min(edge_u, 0.0) + min(back_u, 0.0) - wide,
                max(edge_u, 0.0) + max(back_u, 0.0) + wide,
            )
            highest = max(math.ceil(v0 + min(edge_v, 0.0) + min(back_v, 0.0) - high), top)
            lowest = min(math.floor(v0 + max(edge_v, 0.0) + max(back_v, 0.0) + high), bottom - 1)
            for row in range(highest - marks.top, lowest + 1 - marks.top):
                v = row + marks.top - v0
                low, most = _slab(edge_u, edge_v, back_u, back_v, v, wide, high)
                other_low, other_high = _slab(back_u, back_v, edge_u, edge_v, v, wide, high)
                first = max(math.ceil(u0 + max(low, other_low, minimum_u)), marks.left[row])
                end = min(math.floor(u0 + min(most, other_high, most_u)) + 1, marks.right[row])
                for u in range(first, end):
                    node = marks.base[row] + u
                    if len(crossing_costs):
                        crossing_costs[marks.values[node], k] = edge_crossing_costs[edge]
                        continue
                    if marks.values[node] & doubt and not (grown and marks.values[node] & near):
                        continue
                    if grown:
                        step = (float(u), float(row + marks.top), -back_u, -back_v)
                        enters, leaves, _ = within(edges, discs, edge, step)
                        if enters <= 1.0 and leaves >= 0.0:
                            barred = edge_crossing_costs[edge] == np.inf
                            marks.values[node] = (marks.values[node] | doubt | near) ^ (near if barred else 0)
                        continue
                    clear = _straddles(edge_u, edge_v, u - u0, v, -back_u, -back_v)
                    clear &= _straddles(back_u, back_v, u0 - u, -v, edge_u, edge_v)
                    clear &= (edge_crossing_costs[edge] >= 0) & (marks.values[node] & near == 0)
                    marks.values[node] |= near if clear else near | doubt
