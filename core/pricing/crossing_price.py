"""What a segment pays for its crossings, compiled.

A crossing that reaches an end of the segment is let off half of what it costs there, and the next segment pays
that. So a line's segments add up to its price, or to more where a bend lies between two costlier footprints.
"""

from __future__ import annotations

import math

import numpy as np

from ..jit import lean_helper
from ..terrain.land import Overlays
from ..terrain.lattice import interpolate
from ..terrain.layer_rows import CrossingMethod
from ..terrain.overlay import (
    EDGE,
    END,
    MEETS,
    NEAR_END,
    PART,
    START,
    TOUCHES,
    Segment,
    end_of_layer,
    next_spans,
)
from ..terrain.surface import Metric, metres
from .columns import (
    BENT,
    CROSSING_CLOSED,
    CROSSING_SHALLOW,
    CROSSINGS,
    DRILLED,
    FAULTS,
    ONE_CROSSING,
    PLAN,
    ROUNDING,
    Gauges,
    add_fault,
)

# What is known of each layer's open crossing; all zeros if it has none. The last two are by how much a sine is short.
_IS_OPEN, _FROM, _TO, _COSTLIEST, _AT_START, _AT_END, _METHOD, _CROSSED, _SHORT_ACROSS, _SHORT_ALONG = range(
    10
)
OPEN_COLUMNS = 10
_BORE, _DRILL = int(CrossingMethod.BORE), int(CrossingMethod.DRILL)


@lean_helper
def _sine(metric: Metric, du: float, dv: float, edge_u: float, edge_v: float) -> float:
    """Of the true angle between a segment and an edge. An edge without length is crossed squarely."""
    if edge_u == 0 and edge_v == 0:
        return 1.0
    area = abs(du * edge_v - dv * edge_u) * math.sqrt(metric[0] * metric[2] - metric[1] ** 2)
    return min(area / (metres(metric, du, dv) * metres(metric, edge_u, edge_v)), 1.0)


@lean_helper
def _close(crossing: np.ndarray, gauges: Gauges, price: np.ndarray) -> None:
    price[CROSSINGS] += crossing[_COSTLIEST] - (crossing[_AT_START] + crossing[_AT_END]) / 2
    short = crossing[_SHORT_ACROSS] if crossing[_CROSSED] else crossing[_SHORT_ALONG]
    if short > ROUNDING:
        add_fault(price, CROSSING_SHALLOW, 10.0 * short)
    if gauges.rigid and crossing[_METHOD] == _DRILL:
        add_fault(price, DRILLED, 0.0)
    elif gauges.rigid and crossing[_METHOD] == _BORE and (crossing[_FROM] == 0.0 or crossing[_TO] == 1.0):
        add_fault(price, BENT, (crossing[_TO] - crossing[_FROM]) * price[PLAN])
    for column in range(OPEN_COLUMNS):
        crossing[column] = 0.0


@lean_helper
def _extend(
    land: Overlays,
    gauges: Gauges,
    segment: Segment,
    span: np.ndarray,
    crossing: np.ndarray,
    price: np.ndarray,
) -> None:
    index, part, edge = land.crossings, int(span[PART]), int(span[EDGE])
    if not crossing[_IS_OPEN]:
        crossing[_IS_OPEN], crossing[_FROM] = 1.0, span[START]
    crossing[_TO], crossing[_METHOD] = (
        max(crossing[_TO], span[END]),
        max(crossing[_METHOD], land.methods[part]),
    )
    cost = index.cost[part]
    if cost == np.inf:
        cost = 0.0
        if not int(price[FAULTS]) & CROSSING_CLOSED:
            add_fault(price, CROSSING_CLOSED, 10.0)
    crossing[_COSTLIEST] = max(crossing[_COSTLIEST], cost)
    crossing[_AT_START] = max(crossing[_AT_START], cost * (span[START] == 0.0))
    crossing[_AT_END] = max(crossing[_AT_END], cost * (span[END] == 1.0))
    required = min(max(gauges.shallowest, land.min_sines[part]), gauges.squarest)
    if required > 0 and span[MEETS] != NEAR_END:
        u, v, du, dv = segment
        metric = interpolate(land.relief.metric, u + span[START] * du, v + span[START] * dv)
        edge_u, edge_v = (
            index.edges[edge, 2] - index.edges[edge, 0],
            index.edges[edge, 3] - index.edges[edge, 1],
        )
        column = _SHORT_ACROSS if span[MEETS] == TOUCHES else _SHORT_ALONG
        crossing[column] = max(crossing[column], required - _sine(metric, du, dv, edge_u, edge_v))
        crossing[_CROSSED] += span[MEETS] == TOUCHES


@lean_helper
def add_crossings(
    land: Overlays,
    gauges: Gauges,
    segment: Segment,
    spans: np.ndarray,
    crossings: np.ndarray,
    price: np.ndarray,
) -> None:
    """`crossings` has a row of zeros for each layer, before and after."""
    index, gap, t, met = land.crossings, ONE_CROSSING / price[PLAN], 0.0, 0
    while t < 1.0:
        t, count = next_spans(index, segment, t, spans)
        first, met = 0, met + count
        while first < count:
            last, crossing = (
                end_of_layer(index, spans, first, count),
                crossings[index.layer[int(spans[first, PART])]],
            )
            for _ in range(first, last):
                span = first
                for other in range(first + 1, last):
                    span = other if spans[other, START] < spans[span, START] else span
                if crossing[_IS_OPEN] and spans[span, START] > crossing[_TO] + gap:
                    _close(crossing, gauges, price)
                _extend(land, gauges, segment, spans[span], crossing, price)
                spans[span, START] = np.inf
            first = last
    for layer in range(len(crossings) if met else 0):
        if crossings[layer, _IS_OPEN]:
            _close(crossings[layer], gauges, price)
