"""Ways to change a line. Each adds its candidates to a candidate graph, so that the best mixture of them is found
at once.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...pricing import columns as column
from ...terrain.edge_index import parts_of
from ...terrain.overlay import TOUCHES
from ...terrain.spans import spans_of
from .candidates import GraphBuilder
from .evaluator import Evaluator
from .line import Corners, Planes

GOLDEN = 0.6180339887498949  # its multiples spread evenly, so no round repeats another's trials
_MOST_SCATTERED = 20_000
_NEARLY_SQUARE = 0.99  # sine; under such a rule no single vertex of a crossing can move


def shortcuts(weaver: GraphBuilder, longest: int) -> None:
    """Straights that span up to so many legs, and those from each stop to the next."""
    vertices, stops = weaver.vertices, np.flatnonzero(weaver.line.fixed)
    weaver.link(stops[:-1], stops[1:])
    for span in range(2, min(longest, len(vertices) - 1) + 1):
        weaver.link(vertices[:-span], vertices[span:])


def shifts(weaver: GraphBuilder, corners: Corners, offsets: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Each free vertex stays, or moves by one of the offsets in its column. Returns these choices."""
    moved = weaver.add(weaver.line.uv + corners.planes.pixels(offsets), weaver.vertices, free)
    choices = np.vstack([weaver.vertices, moved])
    weaver.link_all(choices[:, :-1], choices[:, 1:])
    return choices


def removals(weaver: GraphBuilder, choices: np.ndarray, free: np.ndarray) -> None:
    """A vertex is left out, while its neighbours take any of their choices."""
    at = np.flatnonzero(free)
    weaver.link_all(choices[:, at - 1], choices[:, at + 1])


def mergers(weaver: GraphBuilder, free: np.ndarray) -> None:
    """Two bends become one: where the legs beyond them meet, or else halfway."""
    at = np.flatnonzero(free[:-1] & free[1:])
    a, b, c, d = (weaver.line.uv[at + shift] @ (1, 1j) for shift in (-1, 0, 1, 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        meeting = b + (b - a) * ((c - b) / (d - c)).imag / ((b - a) / (d - c)).imag
        point = np.where(np.abs(meeting - (b + c) / 2) < 2 * np.abs(c - b), meeting, (b + c) / 2)
    merged = weaver.add(np.column_stack([point.real, point.imag]), at + 0.5, np.array(True))
    weaver.link(at - 1, merged)
    weaver.link(merged, at + 2)


def insertions(
    weaver: GraphBuilder, corners: Corners, shares: np.ndarray, aside: np.ndarray, legs: np.ndarray
) -> np.ndarray:
    """A new bend at each share of the chosen legs, `aside` metres to the left. Returns its numbers."""
    uv, first = weaver.line.uv, slice(None, -1)
    offsets = corners.planes.pixels(1j * corners.leaving[first] * aside, first)
    points = uv[:-1] + shares[..., None] * np.diff(uv, axis=0) + offsets
    added = weaver.add(points, weaver.vertices[:-1] + shares, legs)
    weaver.link(weaver.vertices[:-1], added)
    weaver.link(added, weaver.vertices[1:])
    return added


def chamfers(weaver: GraphBuilder, corners: Corners, length: np.ndarray, free: np.ndarray) -> None:
    """A bend becomes two that are `length` apart: inside the corner, or outside it on either side of the vertex."""
    uv, vertices, along = weaver.line.uv, weaver.vertices, -1j * corners.across
    back = length / 2 / np.maximum(np.cos(corners.turn / 2), 0.2)
    outward = -np.sign(corners.turn) * corners.across * 0.02 * length
    offsets = (
        np.array([-back * corners.entering, outward - along * length / 2]),
        np.array([back * corners.leaving, outward + along * length / 2]),
    )
    first, second = (
        weaver.add(uv + corners.planes.pixels(offset), vertices + shift, free)
        for offset, shift in zip(offsets, (-0.01, 0.01))
    )
    weaver.link(first, second)
    weaver.link_all(vertices[:-1], first[:, 1:])
    weaver.link_all(second[:, :-1], vertices[1:])
    weaver.link(second[:, :-1], first[:, 1:])


def alignments(weaver: GraphBuilder, corners: Corners, minimum: float) -> None:
    """No bend at a via point: one of its legs runs on through it, for `minimum` metres or more."""
    line, vertices = weaver.line, weaver.vertices
    via = line.fixed & np.append(False, line.real) & np.append(line.real, False)
    if not via.any():
        return
    for side, heading, leg in ((1, corners.entering, corners.after), (-1, -corners.leaving, corners.before)):
        lengths = np.maximum(np.outer((0.0, 0.3, 1.0), np.abs(leg)), minimum)
        added = weaver.add(line.uv + corners.planes.pixels(heading * lengths), vertices + 0.02 * side, via)
        for span in (0, 1, 2):
            other = np.clip(vertices + side * span, 0, len(line) - 1)
            weaver.link(*(added, other)[:: side if span else -side])


def square_crossings(weaver: GraphBuilder, evaluator: Evaluator, length: Any) -> None:
    """Where a leg crosses at too shallow an angle, a straight of this `length` crosses squarely, there or nearby."""
    shallow = evaluator.prices[:, column.FAULTS].astype(int) & column.CROSSING_SHALLOW > 0
    legs = np.flatnonzero(shallow | (weaver.line.real & (evaluator.squarest > _NEARLY_SQUARE)))
    lines, segments = evaluator.pricer.land.overlays.crossings, weaver.line.segments[legs]
    if len(legs) == 0 or len(lines.edges) == 0:
        return
    spans = spans_of(lines, segments)
    spans = spans.only(
        np.flatnonzero(
            (spans.meets == TOUCHES) & (np.ptp(lines.edges[spans.edge].reshape(-1, 2, 2), axis=1).any(axis=1))
        )[: 8 * len(legs) + 64]
    )
    leg, (start, end), share = (
        legs[spans.line],
        np.hsplit(segments[spans.line], 2),
        (spans.start + spans.end) / 2,
    )
    met, edges = start + share[:, None] * (end - start), lines.edges[spans.edge]
    length = length + 2.2 * parts_of(evaluator.pricer.land.crossings)["radius"][spans.part]
    planes = Planes(evaluator.ground, met)
    square = 1j * np.exp(1j * np.angle(planes.metres(edges[:, 2:] - edges[:, :2])))
    square *= np.where((planes.metres(end - start) / square).real < 0, -length, length)
    aside = 1j * np.array([0, 0, 0, -0.6, 0.6, -3, 3])[:, None]
    before = np.array([0.5, 0.15, 0.85, 0.5, 0.5, 0.5, 0.5])[:, None]
    stations = leg + 0.1 + 0.8 * share
    first, second = (
        weaver.add(
            met + planes.pixels(square * (aside + side - before)), stations + 1e-6 * side, np.array(True)
        )
        for side in (0, 1)
    )
    weaver.link(first, second)
    for span in (0, 1):
        weaver.link(np.maximum(leg - span, 0), first)
        weaver.link(second, np.minimum(leg + 1 + span, len(weaver.line) - 1))
    for span in (1, 2):
        weaver.link_all(second[:, :-span], first[:, span:])


def scatter(
    weaver: GraphBuilder, evaluator: Evaluator, longest: float, width: float, cells: float, phase: float
) -> None:
    """Points all over a band round the line, with every straight between them that the rules could allow.

    Straights are up to `longest` metres along the line, and as many as take `cells` to price.
    """
    line, shortest = weaver.line, max(0.95 * evaluator.shortest, longest / 5)
    along = np.append(0, np.cumsum(evaluator.prices[:, column.PLAN]))
    count = int(
        min(np.sqrt(cells * evaluator.cell * along[-1] / (longest**2 - shortest**2) / 0.7), _MOST_SCATTERED)
    )
    at = (np.arange(count) + 0.5) / max(count, 1) * along[-1]
    behind, here, ahead = (
        np.column_stack([np.interp(at + shift * longest, along, axis) for axis in line.uv.T])
        for shift in (-0.4, 0, 0.4)
    )
    planes = Planes(evaluator.ground, here)
    across = 1j * np.exp(1j * np.angle(planes.metres(ahead - behind)))
    aside = 2 * ((phase + GOLDEN * np.arange(count)) % 1) - 1
    uv = (behind + 2 * here + ahead) / 4 + planes.pixels(across * width * aside)
    added = weaver.add(uv, np.interp(at, along, weaver.vertices), np.array(True))
    order = np.argsort(np.append(along, at), kind="stable")
    points, at = np.append(weaver.vertices, added)[order], np.append(along, at)[order]
    first, last = np.searchsorted(at, at + shortest), np.searchsorted(at, at + longest)
    tails = np.repeat(np.arange(len(at)), last - first)
    heads = np.arange(len(tails)) + (last - np.cumsum(last - first))[tails]
    weaver.link(points[tails], points[heads])
