"""Ways to change a line. Each adds its candidates to a web, so that the best mixture of them is found at once."""

from __future__ import annotations

import numpy as np

from .line import Corners
from .web import Weaver


def shortcuts(weaver: Weaver, density: int) -> None:
    """Straights between the line's own vertices: all the short ones, and ever fewer of the longer."""
    vertices, fixed = weaver.vertices, weaver.line.fixed
    stops = np.flatnonzero(fixed)
    weaver.link(stops[:-1], stops[1:])
    since_stop = vertices - stops[np.cumsum(fixed) - 1]
    stride, nearest = 1, 2
    while stride * nearest < np.diff(stops).max() + stride:
        some = vertices[since_stop % stride == 0]
        for span in range(nearest, 2 * density + 1):
            weaver.link(some[:-span], some[span:])
        ends = np.searchsorted(some, stops)
        for span in range(2, nearest):  # a leg's last stride is a short one
            weaver.link(some[np.maximum(ends - span, 0)], stops)
        stride, nearest = 2 * stride, density + 1


def shifts(weaver: Weaver, corners: Corners, offsets: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Each free vertex stays, or moves by one of the offsets in its column. Returns these choices."""
    moved = weaver.add(weaver.line.uv + corners.planes.pixels(offsets), weaver.vertices, free)
    choices = np.vstack([weaver.vertices, moved])
    weaver.link_all(choices[:, :-1], choices[:, 1:])
    return choices


def removals(weaver: Weaver, choices: np.ndarray, free: np.ndarray) -> None:
    """A vertex is left out, while its neighbours take any of their choices."""
    at = np.flatnonzero(free)
    weaver.link_all(choices[:, at - 1], choices[:, at + 1])


def mergers(weaver: Weaver, free: np.ndarray) -> None:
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
    weaver: Weaver, corners: Corners, shares: np.ndarray, aside: np.ndarray, legs: np.ndarray
) -> np.ndarray:
    """A new bend at each share of the chosen legs, `aside` metres to the left. Returns its numbers."""
    uv, first = weaver.line.uv, slice(None, -1)
    offsets = corners.planes.pixels(1j * corners.leaving[first] * aside, first)
    points = uv[:-1] + shares[..., None] * np.diff(uv, axis=0) + offsets
    added = weaver.add(points, weaver.vertices[:-1] + shares, legs)
    weaver.link(weaver.vertices[:-1], added)
    weaver.link(added, weaver.vertices[1:])
    return added


def chamfers(weaver: Weaver, corners: Corners, length: np.ndarray, free: np.ndarray) -> None:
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
