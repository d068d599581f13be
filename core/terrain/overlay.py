"""Exact overlay of a segment with polygons, lines and rasters, for kernels.

A segment is (u, v, du, dv) in pixels, and t runs from 0 to 1 along it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel, record
from .edge_index import EdgeIndex, bucket_column, bucket_row
from .lattice import Lattice, interpolate
from .surface import TOUCH
from .window import Cells, cell_value

Segment = tuple[float, float, float, float]

UNCOVERED = -np.inf


@record
class CostCells(NamedTuple):
    """A raster of costs per metre on a grid of its own. NaN forbids a cell."""

    cells: Cells  # empty if there is no such raster
    place: Lattice  # from the DEM's pixels to this raster's


@lean_helper
def bucket_at(index: EdgeIndex, segment: Segment, t: float) -> tuple[int, float]:
    """The bucket that the segment is in just after t, and where it leaves that."""
    u, v, du, dv = segment
    t += TOUCH / (abs(du) + abs(dv))
    column, row = bucket_column(index, u + t * du), bucket_row(index, v + t * dv)
    leaves = 1.0
    if (du > 0 and column < index.columns - 1) or (du < 0 and column > 0):
        leaves = min(leaves, (index.u0 + (column + (du > 0)) * index.size - u) / du)
    if (dv > 0 and row < index.rows - 1) or (dv < 0 and row > 0):
        leaves = min(leaves, (index.v0 + (row + (dv > 0)) * index.size - v) / dv)
    return row * index.columns + column, min(max(leaves, t), 1.0)


@lean_helper
def contact(edges: np.ndarray, edge: int, segment: Segment, length: float) -> tuple[float, float]:
    """From which t to which the segment touches an edge; from infinity if it does not."""
    u, v, du, dv = segment
    au, av, bu, bv = edges[edge, 0] - u, edges[edge, 1] - v, edges[edge, 2] - u, edges[edge, 3] - v
    side_a, side_b, near = du * av - dv * au, du * bv - dv * bu, TOUCH * length
    if min(side_a, side_b) > near or max(side_a, side_b) < -near:
        return np.inf, np.inf
    scale = 1 / (length * length)
    a, b = (du * au + dv * av) * scale, (du * bu + dv * bv) * scale
    # The part of the edge that is within touching distance of the segment's line.
    low, high = 0.0, 1.0
    if side_a != side_b:
        enters, leaves = (side_a - near) / (side_a - side_b), (side_a + near) / (side_a - side_b)
        low, high = max(min(enters, leaves), 0.0), min(max(enters, leaves), 1.0)
    a, b = a + low * (b - a), a + high * (b - a)
    start, end, slack = min(a, b), max(a, b), near * scale
    if end < -slack or start > 1 + slack:
        return np.inf, np.inf
    return (0.0 if start < slack else min(start, 1.0)), (1.0 if end > 1 - slack else max(end, 0.0))


@lean_helper
def next_contact(
    index: EdgeIndex, segment: Segment, after: float, after_edge: int
) -> tuple[float, float, int]:
    """Start, end and edge of the contact that follows the given one. The edge is -1 if none does."""
    length = math.sqrt(segment[2] ** 2 + segment[3] ** 2)
    t = max(after, 0.0)
    while True:
        bucket, t = bucket_at(index, segment, t)
        first, first_end, first_edge = np.inf, np.inf, -1
        for entry in range(index.starts[bucket], index.starts[bucket + 1]):
            edge = index.entries[entry]
            start, end = contact(index.edges, edge, segment, length)
            if start < first and (start > after or (start == after and edge > after_edge)):
                first, first_end, first_edge = start, end, edge
        if first <= t or t >= 1.0:
            return first, first_end, first_edge


@lean_helper
def costs_at(index: EdgeIndex, u: float, v: float) -> tuple[float, float, float]:
    """For each of three themes, the cost of the costliest polygon over a point, or UNCOVERED."""
    u, v = u + 0.31 * TOUCH, v + 0.17 * TOUCH  # a point on a boundary always falls to the same side
    column, row = bucket_column(index, u), bucket_row(index, v)
    centre_u, centre_v = index.u0 + (column + 0.5) * index.size, index.v0 + (row + 0.5) * index.size
    du, dv = u - centre_u, v - centre_v
    first = second = third = UNCOVERED
    bucket = row * index.columns + column
    part, inside = -1, False
    for entry in range(index.starts[bucket], index.starts[bucket + 1] + 1):
        edge = index.entries[entry] if entry < index.starts[bucket + 1] else -(2**30)
        owner = ~edge if edge < 0 else index.owner[edge]
        if owner != part and inside:
            theme, cost = index.theme[part], index.cost[part]
            first = max(first, cost) if theme == 0 else first
            second = max(second, cost) if theme == 1 else second
            third = max(third, cost) if theme == 2 else third
            inside = False
        part = owner
        if edge < 0:
            inside = not inside
            continue
        # Each edge between the bucket's centre and the point swaps inside and outside.
        au, av = index.edges[edge, 0] - centre_u, index.edges[edge, 1] - centre_v
        bu, bv = index.edges[edge, 2] - centre_u, index.edges[edge, 3] - centre_v
        if (du * av > dv * au) != (du * bv > dv * bu) and (au * bv > av * bu) != (
            (au - du) * (bv - dv) > (av - dv) * (bu - du)
        ):
            inside = not inside
    return first, second, third


@lean_helper
def stretch(index: EdgeIndex, segment: Segment, t: float) -> tuple[float, tuple[float, float, float], int]:
    """How far past t the polygons stay the same, their costs, and a bit for each theme whose edge is touched."""
    u, v, du, dv = segment
    length = math.sqrt(du * du + dv * dv)
    bucket, until = bucket_at(index, segment, t)
    soonest, touched = t + TOUCH / length, 0
    for entry in range(index.starts[bucket], index.starts[bucket + 1]):
        edge = index.entries[entry]
        if edge >= 0:
            start, end = contact(index.edges, edge, segment, length)
            if start <= 1.0:
                touched |= 1 << index.theme[index.owner[edge]]
                if (end - start) * length < 100 * TOUCH:
                    start = end = (start + end) / 2
                if end > soonest:
                    until = min(until, start if start > soonest else end)
    middle = (t + until) / 2
    return until, costs_at(index, u + middle * du, v + middle * dv), touched


@lean_helper
def raster_cost(raster: CostCells, u0: float, v0: float, u1: float, v1: float) -> tuple[float, float]:
    """The mean cost along a short segment, and the share of it in forbidden cells (tiny if it only touches)."""
    u, v, _ = interpolate(raster.place, u0, v0)
    end_u, end_v, _ = interpolate(raster.place, u1, v1)
    du, dv = end_u - u, end_v - v
    t = mean = forbidden = 0.0
    while t < 1.0:
        until = min(_next_border(u, du, t), _next_border(v, dv, t), 1.0)
        middle = (t + until) / 2
        cost = cell_value(
            raster.cells, math.floor(u + middle * du + 0.5 + TOUCH), math.floor(v + middle * dv + 0.5 + TOUCH)
        )
        if cost == cost:
            mean += cost * (until - t)
        else:
            forbidden += until - t
        t = until
        # No slipping between two forbidden cells that meet at a corner.
        corner_u, corner_v = u + t * du, v + t * dv
        column, row = math.floor(corner_u), math.floor(corner_v)
        if abs(corner_u - column - 0.5) + abs(corner_v - row - 0.5) < 2 * TOUCH:
            for corner in range(4):
                if math.isnan(cell_value(raster.cells, column + (corner & 1), row + (corner >> 1))):
                    forbidden += TOUCH
    return mean, forbidden


@lean_helper
def _next_border(start: float, step: float, t: float) -> float:
    if abs(step) < TOUCH:
        return np.inf
    here = start + t * step + 0.5
    border = math.floor(here + TOUCH) + 0.5 if step > 0 else math.ceil(here - TOUCH) - 1.5
    return np.inf if abs(start + step - border) < TOUCH else (border - start) / step


@lean_kernel
def list_contacts(index: EdgeIndex, segments: np.ndarray, found: np.ndarray) -> int:
    """Fill rows of segment, start, end and edge while there is room. Returns how many there are."""
    count = 0
    for number in range(len(segments)):
        u, v = segments[number, 0], segments[number, 1]
        segment = (u, v, segments[number, 2] - u, segments[number, 3] - v)
        start, edge = -1.0, -1
        while abs(segment[2]) + abs(segment[3]) > TOUCH:
            start, end, edge = next_contact(index, segment, start, edge)
            if edge < 0:
                break
            if count < len(found):
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = number, start, end, edge
            count += 1
    return count
