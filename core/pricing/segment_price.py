"""The one price, compiled: all that can be added up along straight segments."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel, or_in_bulk, record
from ..terrain.land import Overlays
from ..terrain.lattice import interpolate
from ..terrain.overlay import UNCOVERED, Segment, next_contact, raster_cost, stretch
from ..terrain.surface import TOUCH, Metric, elevation_at, metres, next_sample, side_gradient, touches_void

# Columns of a segment's price. COST is the sum of the items from PIPE to CROSSINGS.
COST, PIPE, SOIL, TREES, COVER, RASTER, SLOPE, FOLLOW, CROSSINGS = range(9)
PLAN, LENGTH, RISE, ASCENT = range(9, 13)
DROP = 13  # by the flow's gradients, elevation included
PEAK = 14  # the maximum DROP from the segment's start to any of its samples
INVENTORY = 15
NO_SOIL = 16  # metres under no soil polygon
FAULTS = 17  # the bits below
EXCESS = 18  # how badly they are broken, roughly in metres; zero only if FAULTS is
TROUGH = 19  # the lowest DROP at a sample that the pressure rises to, or NO_TROUGH
COLUMNS = 20
NO_TROUGH = 1e30

VOID, AVOIDED, OFF_CORRIDOR, COVER_CLOSED, RASTER_CLOSED = 1, 2, 4, 8, 16
TOO_STEEP, SLOPE_CLOSED, SIDE_TOO_STEEP, CROSSING_CLOSED, CROSSING_SHALLOW = 32, 64, 128, 256, 512

ONE_CROSSING = 0.05  # m; lines of one theme that are met closer together than this are crossed once
ROUNDING = 1e-9


@record
class Gauges(NamedTuple):
    """The flow and the rules, for kernels."""

    drop: np.ndarray  # as in `Gradients`
    inventory: np.ndarray
    per_elevation: float
    steepest: float  # sine
    steepest_side: float  # tangent
    shallowest: float  # sine of the minimum crossing angle


@lean_helper
def by_sine(table: np.ndarray, sine: float) -> float:
    position = (sine + 1.0) * 0.5 * (len(table) - 1)
    below = max(min(int(position), len(table) - 2), 0)
    return table[below] + (position - below) * (table[below + 1] - table[below])


@lean_helper
def crossing_sine(metric: Metric, du: float, dv: float, edge_u: float, edge_v: float) -> float:
    """Of the true angle between a segment and an edge. An edge without length is crossed squarely."""
    if edge_u == 0 and edge_v == 0:
        return 1.0
    area = abs(du * edge_v - dv * edge_u) * math.sqrt(metric[0] * metric[2] - metric[1] ** 2)
    return min(area / (metres(metric, du, dv) * metres(metric, edge_u, edge_v)), 1.0)


@lean_helper
def _fault(price: np.ndarray, bit: int, excess: float) -> None:
    price[FAULTS] = int(price[FAULTS]) | bit
    price[EXCESS] += max(excess, ROUNDING)


@lean_helper
def _add_slope(land: Overlays, gauges: Gauges, length: float, rise: float, price: np.ndarray) -> None:
    sine = rise / length
    price[LENGTH] += length
    price[RISE] += rise
    price[ASCENT] += max(rise, 0.0)
    drop = length * by_sine(gauges.drop, sine) + gauges.per_elevation * rise
    price[DROP] += drop
    if drop < 0:
        price[TROUGH] = min(price[TROUGH], price[DROP])
    price[PEAK] = max(price[PEAK], price[DROP])
    price[INVENTORY] += length * by_sine(gauges.inventory, sine)
    if abs(sine) > gauges.steepest + ROUNDING:
        _fault(price, TOO_STEEP, length * (abs(sine) - gauges.steepest))
    for band in range(len(land.slope_bands) - 1, -1, -1):
        if abs(sine) >= land.slope_bands[band, 0]:
            if land.slope_bands[band, 1] == np.inf:
                _fault(price, SLOPE_CLOSED, length * (abs(sine) - land.slope_bands[band, 0]))
            else:
                price[SLOPE] += length * land.slope_bands[band, 1]
            break


@lean_helper
def _add_ground(land: Overlays, gauges: Gauges, segment: Segment, price: np.ndarray) -> None:
    """Piece by piece between the ground's samples."""
    relief = land.relief
    u0, v0, du, dv = segment
    t, u, v, z = 0.0, u0, v0, elevation_at(relief, u0, v0)
    same_until = 0.0 if len(land.areas.edges) else 1.0
    soil = trees = saving = UNCOVERED
    while t < 1.0:
        end = next_sample(u0, v0, du, dv, t)
        end_u, end_v = u0 + end * du, v0 + end * dv
        end_z = elevation_at(relief, end_u, end_v)
        metric = interpolate(relief.metric, (u + end_u) / 2, (v + end_v) / 2)
        plan, rise = (end - t) * metres(metric, du, dv), end_z - z
        if rise != rise or touches_void(relief, u, v, end_u, end_v):
            _fault(price, VOID, plan)
            rise = 0.0
        length = math.sqrt(plan * plan + rise * rise)
        price[PLAN] += plan
        _add_slope(land, gauges, length, rise, price)
        if gauges.steepest_side < np.inf:
            side = side_gradient(relief, metric, (u + end_u) / 2, (v + end_v) / 2, du, dv)
            if side > gauges.steepest_side + ROUNDING:
                _fault(price, SIDE_TOO_STEEP, length * (side - gauges.steepest_side))
        for which in range(2):
            raster = land.raster if which else land.cover
            if len(raster.cells.values):
                mean, forbidden = raster_cost(raster, u, v, end_u, end_v)
                price[COVER + which] += mean * length
                if forbidden > 0:
                    _fault(price, COVER_CLOSED << which, forbidden * length)
        per_t = length / (end - t)
        while t < end:
            if t >= same_until:
                same_until, (soil, trees, saving), _ = stretch(land.areas, segment, t)
            share = (min(same_until, end) - t) * per_t
            price[SOIL] += share * (land.gap_cost if soil == UNCOVERED else soil)
            price[NO_SOIL] += share if soil == UNCOVERED else 0.0
            price[TREES] += 0.0 if trees == UNCOVERED else share * trees
            price[FOLLOW] -= 0.0 if saving == UNCOVERED else share * saving
            t = min(same_until, end)
        u, v, z = end_u, end_v, end_z


@lean_helper
def _add_barriers(land: Overlays, segment: Segment, price: np.ndarray) -> None:
    t = 0.0
    while t < 1.0:
        until, (avoided, corridor, _), touched = stretch(land.barriers, segment, t)
        length = (until - t) * price[LENGTH]
        if avoided != UNCOVERED or touched & 1:
            _fault(price, AVOIDED, length if avoided != UNCOVERED else 0.0)
        if land.in_corridor and corridor == UNCOVERED and (until - t) * price[PLAN] > 1e-3:
            _fault(price, OFF_CORRIDOR, length)
        t = until


@lean_helper
def _add_crossings(land: Overlays, gauges: Gauges, segment: Segment, price: np.ndarray) -> None:
    """A contact at a segment's end is half charged there, so that the segments of a line add up."""
    lines = land.lines
    u, v, du, dv = segment
    gap = ONE_CROSSING / price[PLAN]
    theme, done = -1, 0  # each pass follows the first theme that it meets and that is not yet done
    start, edge, others = -1.0, -1, False
    opened, closed, costliest = -1.0, -np.inf, 0.0
    while True:
        start, end, edge = next_contact(lines, segment, start, edge)
        if opened >= 0 and start > closed + gap:
            price[CROSSINGS] += costliest * (1.0 - 0.5 * (opened == 0.0) - 0.5 * (closed == 1.0))
            opened, closed, costliest = -1.0, -np.inf, 0.0
        if edge < 0:
            if not others:
                return
            theme, done, start, others = -1, done | 1 << theme, -1.0, False
            continue
        part = lines.owner[edge]
        if done >> lines.theme[part] & 1:
            continue
        if theme >= 0 and lines.theme[part] != theme:
            others = True
            continue
        theme, opened, closed = lines.theme[part], (start if opened < 0 else opened), max(closed, end)
        if lines.cost[part] == np.inf:
            _fault(price, CROSSING_CLOSED, 10.0)
        else:
            costliest = max(costliest, lines.cost[part])
        if gauges.shallowest > 0:
            metric = interpolate(land.relief.metric, u + start * du, v + start * dv)
            edge_u, edge_v = (
                lines.edges[edge, 2] - lines.edges[edge, 0],
                lines.edges[edge, 3] - lines.edges[edge, 1],
            )
            sine = crossing_sine(metric, du, dv, edge_u, edge_v)
            if sine < gauges.shallowest - ROUNDING:
                _fault(price, CROSSING_SHALLOW, 10.0 * (gauges.shallowest - sine))


@or_in_bulk(".in_bulk:price_segments")
@lean_kernel
def price_segments(land: Overlays, gauges: Gauges, segments: np.ndarray, prices: np.ndarray) -> None:
    """Add each segment (u, v, u, v) to its row of `prices`, which starts as zeros."""
    for number in range(len(segments)):
        u, v = segments[number, 0], segments[number, 1]
        segment = (u, v, segments[number, 2] - u, segments[number, 3] - v)
        price = prices[number]
        price[TROUGH] = NO_TROUGH
        if abs(segment[2]) + abs(segment[3]) <= TOUCH:
            continue
        _add_ground(land, gauges, segment, price)
        if len(land.barriers.edges) or land.in_corridor:
            _add_barriers(land, segment, price)
        if len(land.lines.edges):
            _add_crossings(land, gauges, segment, price)
        price[PIPE] = land.pipe_cost * price[LENGTH]
        for item in range(PIPE, CROSSINGS + 1):
            price[COST] += price[item]
