"""Exact overlay of a segment with footprints, for kernels.

A segment is (u, v, du, dv) in pixels, and t runs from 0 to 1 along it. A footprint is never drawn: it is all that
lies within a radius of one of its part's edges, and the inside of a polygon.
"""

from __future__ import annotations

import math

import numpy as np

from ..jit import lean_helper
from .edge_index import EdgeIndex, bucket_column, bucket_row
from .surface import TOUCH

Segment = tuple[float, float, float, float]

# Columns of a span, which is a part of a segment in a footprint. The edge is -1 inside a polygon.
START, END, PART, EDGE, MEETS = range(5)
NEAR_END, ALONGSIDE, TOUCHES = range(3)  # how the segment meets the edge


@lean_helper
def room_for_spans(index: EdgeIndex) -> int:
    """Rows for a bucket's spans, and for what `costliest` makes of them."""
    return 12 * index.fullest + 4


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
def _between(at_start: float, change: float, low: float, high: float) -> tuple[float, float]:
    """The t for which at_start + t change lies from low to high."""
    if change == 0:
        return (-np.inf, np.inf) if low <= at_start <= high else (np.inf, -np.inf)
    first, second = (low - at_start) / change, (high - at_start) / change
    return min(first, second), max(first, second)


@lean_helper
def within(edges: np.ndarray, discs: np.ndarray, edge: int, segment: Segment) -> tuple[float, float, bool]:
    """From which t to which the segment's line is within an edge's radius, and whether it runs alongside."""
    u, v, du, dv = segment
    p, q, s = discs[edge, 0], discs[edge, 1], discs[edge, 2]
    ax, ay = p * (edges[edge, 0] - u) + q * (edges[edge, 1] - v), s * (edges[edge, 1] - v)
    bx, by = p * (edges[edge, 2] - u) + q * (edges[edge, 3] - v), s * (edges[edge, 3] - v)
    dx, dy = p * du + q * dv, s * dv
    square, side_a, side_b = dx * dx + dy * dy, dx * ay - dy * ax, dx * by - dy * bx
    start, end = np.inf, -np.inf
    if side_a * side_a <= square:
        middle, half = dx * ax + dy * ay, math.sqrt(square - side_a * side_a)
        start, end = (middle - half) / square, (middle + half) / square
    if side_b * side_b <= square:
        middle, half = dx * bx + dy * by, math.sqrt(square - side_b * side_b)
        start, end = min(start, (middle - half) / square), max(end, (middle + half) / square)
    ex, ey = bx - ax, by - ay
    if (start > end and side_a * side_b > 0) or (ex == 0 and ey == 0):
        return start, end, False
    long = math.sqrt(ex * ex + ey * ey)
    enters, leaves = _between(-ax * ex - ay * ey, dx * ex + dy * ey, 0.0, long * long)
    nears, parts = _between(ay * ex - ax * ey, dx * ey - dy * ex, -long, long)
    enters, leaves = max(enters, nears), min(leaves, parts)
    if enters > leaves:
        return start, end, False
    return min(start, enters), max(end, leaves), enters <= 1 and leaves >= 0


@lean_helper
def _inside(index: EdgeIndex, bucket: int, first: int, last: int, u: float, v: float) -> bool:
    """Whether a point lies in the polygon that has these entries of its bucket."""
    centre_u = index.u0 + (bucket % index.columns + 0.5) * index.size
    centre_v = index.v0 + (bucket // index.columns + 0.5) * index.size
    # A point on a boundary always falls to the same side.
    du, dv, inside = u + 0.31 * TOUCH - centre_u, v + 0.17 * TOUCH - centre_v, False
    for entry in range(first, last):
        edge = index.entries[entry]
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
    return inside


@lean_helper
def _note(spans: np.ndarray, count: int, start: float, end: float, part: int, edge: int, meets: int) -> int:
    spans[count, START], spans[count, END], spans[count, PART] = start, end, part
    spans[count, EDGE], spans[count, MEETS] = edge, meets
    return count + 1


@lean_helper
def _part(index: EdgeIndex, entry: int) -> int:
    edge = index.entries[entry]
    return ~edge if edge < 0 else index.owner[edge]  # type: ignore[no-any-return]


@lean_helper
def next_spans(index: EdgeIndex, segment: Segment, t: float, spans: np.ndarray) -> tuple[float, int]:
    """Fill rows with the spans from t to the end of its bucket, by part. Returns that end, and their count."""
    u, v, du, dv = segment
    bucket, until = bucket_at(index, segment, t)
    count, entry, last = 0, index.starts[bucket], index.starts[bucket + 1]
    length = math.sqrt(du * du + dv * dv) if entry < last else 0.0
    while entry < last:
        part, first, cuts = (
            _part(index, entry),
            entry,
            len(spans),
        )  # the last rows hold where edges are touched
        while entry < last and _part(index, entry) == part:
            edge, entry = index.entries[entry], entry + 1
            if edge < 0:
                continue
            start, end = contact(index.edges, edge, segment, length)
            meets = TOUCHES if start <= 1.0 else NEAR_END
            if meets == TOUCHES:
                cuts -= 1
                is_point = (end - start) * length < 100 * TOUCH
                spans[cuts, START] = (start + end) / 2 if is_point else start
                spans[cuts, END] = (start + end) / 2 if is_point else end
            if len(index.discs) and index.discs[edge, 0] > 0:
                start, end, alongside = within(index.edges, index.discs, edge, segment)
                meets = max(meets, ALONGSIDE if alongside else NEAR_END)
            if start <= until and end >= t:
                count = _note(spans, count, max(start, t), min(end, until), part, edge, meets)
        start = t
        while index.filled[part] and start < until:
            end, soonest = until, start + TOUCH / length
            for cut in range(cuts, len(spans)):
                if spans[cut, END] > soonest:
                    end = min(end, spans[cut, START] if spans[cut, START] > soonest else spans[cut, END])
            if _inside(index, bucket, first, entry, u + (start + end) / 2 * du, v + (start + end) / 2 * dv):
                count = _note(spans, count, start, end, part, -1, NEAR_END)
            start = end
    return until, count


@lean_helper
def end_of_layer(index: EdgeIndex, spans: np.ndarray, first: int, count: int) -> int:
    last, layer = first + 1, index.layer[int(spans[first, PART])]
    while last < count and index.layer[int(spans[last, PART])] == layer:
        last += 1
    return last


@lean_helper
def _covers(index: EdgeIndex, spans: np.ndarray, span: int) -> bool:
    """A boundary without a radius belongs to the ground on one side of it."""
    edge = int(spans[span, EDGE])
    return edge < 0 or (len(index.discs) > 0 and index.discs[edge, 0] > 0)  # type: ignore[no-any-return]


@lean_helper
def costliest(index: EdgeIndex, spans: np.ndarray, count: int) -> int:
    """Add rows after the spans that do not overlap within a layer, each of its costliest part. Returns their end."""
    first, filled = 0, count
    while first < count:
        last, t = end_of_layer(index, spans, first, count), -1.0
        while t < np.inf:
            best, cost, until = -1, -np.inf, np.inf
            for span in range(first, last):
                if spans[span, START] <= t < spans[span, END] and _covers(index, spans, span):
                    own = index.cost[int(spans[span, PART])]
                    if own > cost or (own == cost and spans[span, END] > until):
                        best, cost, until = span, own, spans[span, END]
            for span in range(first, last):
                if t < spans[span, START] < until and index.cost[int(spans[span, PART])] > cost:
                    until = spans[span, START] if _covers(index, spans, span) else until
            if best >= 0:
                filled = _note(spans, filled, t, until, int(spans[best, PART]), -1, NEAR_END)
            t = until
        first = last
    return filled
