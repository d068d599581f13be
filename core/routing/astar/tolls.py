"""What a step pays for crossings, and whether it is barred. Steps near an edge get the exact price."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...jit import lean_helper, lean_kernel
from ...parallel import map_on_cores
from ...progress import Progress
from ...terrain.window import Cells
from .. import segment_price as column
from ..pricing import Pricer
from .stencil import Stencil

_NEAR = 0.02  # pixels; covers the error of placing another raster's cells on the DEM
_NODES_IN_A_JOB = 4096


def find_tolls(pricer: Pricer, stencil: Stencil, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """`toll_row` and `tolls` of `Nodes`."""
    land, window = pricer.land, pricer.ground.window
    steps = np.ascontiguousarray(stencil.moves[: len(stencil.moves) // 2, :2], dtype=float)
    pricer = _with_reachable_angle(pricer, steps)
    walls = [raster.walls for raster in (land.cover, land.raster) if raster]
    edges = np.concatenate([land.overlays.lines.edges, land.overlays.barriers.edges, *walls])
    check_all = pricer.terms.rules.max_side_slope is not None
    if len(edges) == 0 and not check_all:
        return np.empty(0, np.int32), np.zeros((1, len(steps)), np.float32)
    marks = np.full(window.size, -1, np.int32) if check_all else np.zeros(window.size, np.int32)
    for first in range(0, 0 if check_all else len(edges), 100_000):
        progress.check()
        _mark_steps(edges[first : first + 100_000], steps, window.holding(marks))
    marked = np.flatnonzero(marks)
    directions = marks[marked]
    marks[marked] = np.arange(1, len(marked) + 1)
    tolls = np.zeros((len(marked) + 1, len(steps)), np.float32)
    without_areas = land.overlays._replace(areas=land.overlays.areas._replace(edges=np.empty((0, 4))))

    def price(first: int) -> None:
        progress.advance(first / len(marked))
        job = slice(first, first + _NODES_IN_A_JOB)
        node, k = np.nonzero(directions[job, None] >> np.arange(len(steps)) & 1)
        start = window.centres(marked[job])[node]
        prices = pricer.segments(np.hstack([start, start + steps[k]]), without_areas, threads=False)
        tolls[1 + first + node, k] = np.where(prices[:, column.FAULTS], np.inf, prices[:, column.CROSSINGS])

    map_on_cores(price, range(0, len(marked), _NODES_IN_A_JOB))
    return marks, tolls


def _with_reachable_angle(pricer: Pricer, steps: np.ndarray) -> Pricer:
    """The grid's few directions cannot cross every line squarely. Straightening keeps the full rule."""
    rules, reachable = pricer.terms.rules, math.radians(89) - math.atan(1 / steps.max()) / 2
    if (rules.min_crossing_angle or 0.0) <= reachable:
        return pricer
    return pricer.with_terms(rules=replace(rules, min_crossing_angle=reachable))


@lean_helper
def _slab(along_u: float, along_v: float, other_u: float, other_v: float, v: float) -> tuple[float, float]:
    """The range of u, at v, that lies between the lines along one vector through the origin and through `other`."""
    if abs(along_v) < 1e-9:
        return -np.inf, np.inf
    shear = along_u / along_v
    offset, slack = other_u - shear * other_v, _NEAR * (1 + abs(shear))
    return shear * v + min(offset, 0.0) - slack, shear * v + max(offset, 0.0) + slack


@lean_kernel
def _mark_steps(edges: np.ndarray, steps: np.ndarray, marks: Cells) -> None:
    """Set bit k of each node whose step k comes near an edge: those in the parallelogram of edge and -step."""
    for edge in range(len(edges)):
        u0, v0 = edges[edge, 0], edges[edge, 1]
        edge_u, edge_v = edges[edge, 2] - u0, edges[edge, 3] - v0
        for k in range(len(steps)):
            back_u, back_v = -steps[k, 0], -steps[k, 1]
            least_u, most_u = (
                min(edge_u, 0.0) + min(back_u, 0.0) - _NEAR,
                max(edge_u, 0.0) + max(back_u, 0.0) + _NEAR,
            )
            top = math.ceil(v0 + min(edge_v, 0.0) + min(back_v, 0.0) - _NEAR) - marks.top
            bottom = math.floor(v0 + max(edge_v, 0.0) + max(back_v, 0.0) + _NEAR) - marks.top
            for row in range(max(top, 0), min(bottom + 1, len(marks.base))):
                v = row + marks.top - v0
                low, high = _slab(edge_u, edge_v, back_u, back_v, v)
                other_low, other_high = _slab(back_u, back_v, edge_u, edge_v, v)
                first, last = (
                    math.ceil(u0 + max(low, other_low, least_u)),
                    math.floor(u0 + min(high, other_high, most_u)),
                )
                for u in range(max(first, marks.left[row]), min(last + 1, marks.right[row])):
                    marks.values[marks.base[row] + u] |= 1 << k
