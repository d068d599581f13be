"""The one price, compiled: all that can be added up along straight segments."""

from __future__ import annotations

import math

import numpy as np

from ..jit import lean_helper, lean_kernel, or_in_bulk
from ..terrain.cost_cells import raster_cost, unstacked
from ..terrain.land import AVOID, Overlays
from ..terrain.lattice import interpolate
from ..terrain.overlay import END, PART, START, Segment, costliest, next_spans, room_for_spans
from ..terrain.surface import TOUCH, elevation_at, metres, next_sample, side_gradient, touches_void
from .columns import (
    AREAS,
    ASCENT,
    AVOIDED,
    COLUMNS,
    COST,
    CROSSINGS,
    DRILLED,
    DROP,
    FAULTS,
    INVENTORY,
    LENGTH,
    NO_TROUGH,
    OFF_CORRIDOR,
    PEAK,
    PIPE,
    PLAN,
    RASTER_CLOSED,
    RASTERS,
    RISE,
    ROUNDING,
    SIDE_TOO_STEEP,
    SLOPE,
    SLOPE_CLOSED,
    TOLLS,
    TOO_STEEP,
    TROUGH,
    VOID,
    Gauges,
    add_fault,
)
from .crossing_price import OPEN_COLUMNS, add_crossings


@lean_helper
def by_sine(table: np.ndarray, sine: float) -> float:
    position = (sine + 1.0) * 0.5 * (len(table) - 1)
    below = max(min(int(position), len(table) - 2), 0)
    return table[below] + (position - below) * (table[below + 1] - table[below])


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
        add_fault(price, TOO_STEEP, length * (abs(sine) - gauges.steepest))
    for band in range(len(land.slope_bands) - 1, -1, -1):
        if abs(sine) >= land.slope_bands[band, 0]:
            if land.slope_bands[band, 1] == np.inf:
                add_fault(price, SLOPE_CLOSED, length * (abs(sine) - land.slope_bands[band, 0]))
            else:
                price[SLOPE] += length * land.slope_bands[band, 1]
            break


@lean_helper
def _add_ground(
    land: Overlays, gauges: Gauges, segment: Segment, samples: np.ndarray, price: np.ndarray
) -> None:
    """Piece by piece between the ground's samples. Their rows get t and the length so far, if there are areas."""
    relief, rasters = land.relief, len(land.rasters.tops)
    u0, v0, du, dv = segment
    t, u, v, z, count = 0.0, u0, v0, elevation_at(relief, u0, v0), 0
    while t < 1.0:
        end = next_sample(relief, u0, v0, du, dv, t)
        end_u, end_v = u0 + end * du, v0 + end * dv
        end_z = elevation_at(relief, end_u, end_v)
        metric = interpolate(relief.metric, (u + end_u) / 2, (v + end_v) / 2)
        plan, rise = (end - t) * metres(metric, du, dv), end_z - z
        if rise != rise or touches_void(relief, u, v, end_u, end_v):
            add_fault(price, VOID, plan)
            rise = 0.0
        length = math.sqrt(plan * plan + rise * rise)
        price[PLAN] += plan
        _add_slope(land, gauges, length, rise, price)
        if gauges.steepest_side < np.inf:
            side = side_gradient(relief, metric, (u + end_u) / 2, (v + end_v) / 2, du, dv)
            if side > gauges.steepest_side + ROUNDING:
                add_fault(price, SIDE_TOO_STEEP, length * (side - gauges.steepest_side))
        for which in range(rasters):
            mean, forbidden = raster_cost(unstacked(land.rasters, which), u, v, end_u, end_v)
            price[TOLLS if land.tolled and which == rasters - 1 else RASTERS] += mean * length
            if len(price) > COLUMNS:
                price[COLUMNS + which] += mean * length
            if forbidden > 0:
                add_fault(price, RASTER_CLOSED, forbidden * length)
        t, u, v, z = end, end_u, end_v, end_z
        if count + 1 < len(samples):
            count += 1
            samples[count, 0], samples[count, 1] = t, price[LENGTH]


@lean_helper
def _length_to(samples: np.ndarray, at: int, t: float) -> float:
    """Along the ground. Sample `at` is not beyond t."""
    while samples[at + 1, 0] < t:
        at += 1
    share = (t - samples[at, 0]) / (samples[at + 1, 0] - samples[at, 0])
    return samples[at, 1] + share * (samples[at + 1, 1] - samples[at, 1])  # type: ignore[no-any-return]


@lean_helper
def _add_areas(
    land: Overlays, segment: Segment, samples: np.ndarray, spans: np.ndarray, price: np.ndarray
) -> None:
    index, t, at = land.areas, 0.0, 0
    while t < 1.0:
        while samples[at + 1, 0] < t:
            at += 1
        t, count = next_spans(index, segment, t, spans)
        for span in range(count, costliest(index, spans, count)):
            part = int(spans[span, PART])
            length = _length_to(samples, at, spans[span, END]) - _length_to(samples, at, spans[span, START])
            price[AREAS] += length * index.cost[part]
            if len(price) > COLUMNS:
                own = COLUMNS + len(land.rasters.tops) + 2 * index.layer[part]
                price[own] += length * index.cost[part]
                price[own + 1] += length


@lean_helper
def _add_barriers(land: Overlays, segment: Segment, spans: np.ndarray, price: np.ndarray) -> None:
    index, t, touched, avoided, outside = land.barriers, 0.0, False, 0.0, 1.0
    while t < 1.0:
        t, count = next_spans(index, segment, t, spans)
        touched |= count > 0 and index.layer[int(spans[0, PART])] == AVOID
        for span in range(count, costliest(index, spans, count)):
            if index.layer[int(spans[span, PART])] == AVOID:
                avoided += spans[span, END] - spans[span, START]
            else:
                outside -= spans[span, END] - spans[span, START]
    if touched:
        add_fault(price, AVOIDED, avoided * price[LENGTH])
    if land.in_corridor and outside * price[PLAN] > 1e-3:
        add_fault(price, OFF_CORRIDOR, outside * price[LENGTH])


@or_in_bulk(".in_bulk:price_segments")
def price_segments(land: Overlays, gauges: Gauges, segments: np.ndarray, prices: np.ndarray) -> None:
    """Add each segment (u, v, u, v) to its row of `prices`, which starts as zeros. Drills are only marked."""
    longest = np.abs(segments[:, 2:] - segments[:, :2]).max(initial=0) if len(land.areas.edges) else 0
    room = max(map(room_for_spans, (land.areas, land.barriers, land.crossings)))
    layers = land.crossings.layer[-1] + 1 if len(land.crossings.layer) else 0
    scratch = np.zeros((2 * int(longest) + 6, 2)), np.empty((room, 5)), np.zeros((layers, OPEN_COLUMNS))
    _price_segments(land, gauges, segments, prices, *scratch)


@lean_kernel
def _price_segments(
    land: Overlays,
    gauges: Gauges,
    segments: np.ndarray,
    prices: np.ndarray,
    samples: np.ndarray,
    spans: np.ndarray,
    crossings: np.ndarray,
) -> None:
    for number in range(len(segments)):
        u, v = segments[number, 0], segments[number, 1]
        segment = (u, v, segments[number, 2] - u, segments[number, 3] - v)
        price = prices[number]
        price[TROUGH] = NO_TROUGH
        if abs(segment[2]) + abs(segment[3]) <= TOUCH:
            continue
        _add_ground(land, gauges, segment, samples, price)
        if len(land.barriers.edges) or land.in_corridor:
            _add_barriers(land, segment, spans, price)
        if len(land.crossings.edges):
            add_crossings(land, gauges, segment, spans, crossings, price)
        if len(land.areas.edges) and price[FAULTS] < DRILLED:
            _add_areas(land, segment, samples, spans, price)
        price[PIPE] = land.pipe_cost * price[LENGTH]
        price[AREAS] += land.gap_cost * price[LENGTH]
        for item in range(PIPE, CROSSINGS + 1):
            price[COST] += price[item]
