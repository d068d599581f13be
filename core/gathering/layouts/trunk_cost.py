"""The cost of a set of trunks with their laterals and links, and its gradient.

A trunk is a row of `WIDTH` numbers: its ends a and b, a bow c, and an angle φ. It runs through
a + t (b − a) + 2 t (1 − t) c for t from 0 to 1, which is any arc of any parabola, and straight when c = 0.
A single trunk is moved so that its point t = sin² φ lies on the plant.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import helper, kernel, lean_helper

WIDTH = 7
FREE, SQUARE, CURVED = range(3)  # straight with free ends; straight with square laterals; parabolic
TO_PLANT = -1
_PIECES = 8  # into which a curve is cut to measure it
_EXTENSION = 1.001  # a well past the end of a square trunk pays for the extension, and a little more


class ScaledField(NamedTuple):
    xy: np.ndarray
    rates: np.ndarray  # each lateral's cost per metre
    trunk_rates: np.ndarray
    plant: np.ndarray  # (1, 2), or (0, 2) without one
    form: int


@lean_helper
def point_on(trunks: np.ndarray, k: int, t: float) -> tuple[float, float]:
    bow = 2.0 * t * (1.0 - t)
    return (
        trunks[k, 0] + t * (trunks[k, 2] - trunks[k, 0]) + bow * trunks[k, 4],
        trunks[k, 1] + t * (trunks[k, 3] - trunks[k, 1]) + bow * trunks[k, 5],
    )


@lean_helper
def _tangent(trunks: np.ndarray, k: int, t: float) -> tuple[float, float]:
    bow = 2.0 - 4.0 * t
    return trunks[k, 2] - trunks[k, 0] + bow * trunks[k, 4], trunks[k, 3] - trunks[k, 1] + bow * trunks[k, 5]


@lean_helper
def _pull(gradient: np.ndarray, k: int, t: float, x: float, y: float) -> None:
    """Add the gradient (x, y) with respect to the trunk's point t."""
    bow = 2.0 * t * (1.0 - t)
    gradient[k, 0] += (1.0 - t) * x
    gradient[k, 1] += (1.0 - t) * y
    gradient[k, 2] += t * x
    gradient[k, 3] += t * y
    gradient[k, 4] += bow * x
    gradient[k, 5] += bow * y


@lean_helper
def _nearest(trunks: np.ndarray, k: int, curved: bool, x: float, y: float) -> tuple[float, float]:
    """The squared distance from a point to a trunk, and where on the trunk."""
    if not curved:
        dx, dy = trunks[k, 2] - trunks[k, 0], trunks[k, 3] - trunks[k, 1]
        x, y = x - trunks[k, 0], y - trunks[k, 1]
        t = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
        return (x - t * dx) ** 2 + (y - t * dy) ** 2, t
    # The distance has at most two dips, and Newton's method finds the outer ones from either end.
    minimum, best = np.inf, 0.0
    for end in range(2):
        t = float(end)
        for _ in range(12):
            px, py = point_on(trunks, k, t)
            tx, ty = _tangent(trunks, k, t)
            square = (px - x) ** 2 + (py - y) ** 2
            if square < minimum:
                minimum, best = square, t
            curvature = tx * tx + ty * ty - 4.0 * ((px - x) * trunks[k, 4] + (py - y) * trunks[k, 5])
            if curvature <= 0.0:
                break
            moved = min(max(t - ((px - x) * tx + (py - y) * ty) / curvature, 0.0), 1.0)
            if abs(moved - t) < 1e-6:
                break
            t = moved
    return minimum, best


@lean_helper
def _join(gradient: np.ndarray, k: int, t: float, dx: float, dy: float, rate: float) -> float:
    """The cost of a pipe that reaches the trunk's point t by the step (dx, dy)."""
    length = math.sqrt(dx * dx + dy * dy)
    if length > 0.0:
        _pull(gradient, k, t, rate * dx / length, rate * dy / length)
    return rate * length


@lean_helper
def _nearest_laterals(
    field: ScaledField, trunks: np.ndarray, gradient: np.ndarray, ties: np.ndarray
) -> float:
    xy, rates, curved = field.xy, field.rates, field.form == CURVED
    total = 0.0
    for well in range(len(xy)):
        x, y = xy[well, 0], xy[well, 1]
        minimum, trunk, spot = np.inf, 0, 0.0
        for k in range(len(trunks)):
            square, t = _nearest(trunks, k, curved, x, y)
            if square < minimum:
                minimum, trunk, spot = square, k, t
        px, py = point_on(trunks, trunk, spot)
        total += _join(gradient, trunk, spot, px - x, py - y, rates[well])
        ties[well, 0], ties[well, 1] = trunk, spot
    return total


@helper
def _square_laterals(field: ScaledField, trunks: np.ndarray, gradient: np.ndarray, ties: np.ndarray) -> float:
    xy, rates, trunk_rates = field.xy, field.rates, field.trunk_rates
    axes = np.empty((len(trunks), 3))
    for k in range(len(trunks)):
        dx, dy = trunks[k, 2] - trunks[k, 0] + 1e-30, trunks[k, 3] - trunks[k, 1]
        length = max(math.sqrt(dx * dx + dy * dy), 1e-30)
        axes[k, 0], axes[k, 1], axes[k, 2] = dx / length, dy / length, length
    total = 0.0
    for well in range(len(xy)):
        minimum, trunk, along, across = np.inf, 0, 0.0, 0.0
        for k in range(len(trunks)):
            x, y = xy[well, 0] - trunks[k, 0], xy[well, 1] - trunks[k, 1]
            u, v = x * axes[k, 0] + y * axes[k, 1], y * axes[k, 0] - x * axes[k, 1]
            cost = rates[well] * abs(v) + _EXTENSION * trunk_rates[k] * max(0.0, -u, u - axes[k, 2])
            if cost < minimum:
                minimum, trunk, along, across = cost, k, u, v
        dx, dy, length = axes[trunk, 0], axes[trunk, 1], axes[trunk, 2]
        t, side = along / length, math.copysign(rates[well], across)
        _pull(gradient, trunk, t, side * dy, -side * dx)
        if not 0.0 <= t <= 1.0:
            outward = math.copysign(_EXTENSION * trunk_rates[trunk], t)
            turn = outward * across / length
            _pull(gradient, trunk, min(max(t, 0.0), 1.0), -outward * dx, -outward * dy)
            _pull(gradient, trunk, 1.0, -turn * dy, turn * dx)
            _pull(gradient, trunk, 0.0, turn * dy, -turn * dx)
        total += minimum
        ties[well, 0], ties[well, 1] = trunk, t
    return total


@lean_helper
def _gap(trunks: np.ndarray, k: int, j: int, curved: bool) -> tuple[float, float, float]:
    """The squared length of the shortest link from trunk k to trunk j, and where it is on each."""
    pieces = _PIECES if curved else 1
    for own in range(pieces):
        ax, ay = point_on(trunks, k, own / pieces)
        bx, by = point_on(trunks, k, (own + 1) / pieces)
        for other in range(pieces):
            cx, cy = point_on(trunks, j, other / pieces)
            dx, dy = point_on(trunks, j, (other + 1) / pieces)
            cross = (bx - ax) * (dy - cy) - (by - ay) * (dx - cx)
            if cross != 0.0:
                s = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / cross
                t = ((cx - ax) * (by - ay) - (cy - ay) * (bx - ax)) / cross
                if 0.0 <= s <= 1.0 and 0.0 <= t <= 1.0:
                    return 0.0, (own + s) / pieces, (other + t) / pieces
    best = (np.inf, 0.0, 0.0)
    for case in range(4):
        end, from_own = float(case % 2), case < 2
        x, y = point_on(trunks, k if from_own else j, end)
        square, t = _nearest(trunks, j if from_own else k, curved, x, y)
        if square < best[0]:
            best = (square, end, t) if from_own else (square, t, end)
    return best


@helper
def _links(field: ScaledField, trunks: np.ndarray, gradient: np.ndarray, links: np.ndarray) -> float:
    """Prim's tree from the plant. A link costs as much per metre as the trunk that it drains."""
    count, curved = len(trunks), field.form == CURVED
    plant_x, plant_y = field.plant[0, 0], field.plant[0, 1]
    waiting = np.empty(count)  # the squared length of each trunk's best link; negative once it is joined
    for k in range(count):
        waiting[k], links[k, 1] = _nearest(trunks, k, curved, plant_x, plant_y)
        links[k, 0] = TO_PLANT
    total = 0.0
    for _ in range(count):
        minimum, k = np.inf, 0
        for j in range(count):
            if waiting[j] >= 0.0 and waiting[j] * field.trunk_rates[j] ** 2 < minimum:
                minimum, k = waiting[j] * field.trunk_rates[j] ** 2, j
        onto = int(links[k, 0])
        x, y = point_on(trunks, k, links[k, 1])
        to_x, to_y = (plant_x, plant_y) if onto == TO_PLANT else point_on(trunks, onto, links[k, 2])
        if waiting[k] > 0.0:
            total += _join(gradient, k, links[k, 1], x - to_x, y - to_y, field.trunk_rates[k])
            if onto != TO_PLANT:
                _join(gradient, onto, links[k, 2], to_x - x, to_y - y, field.trunk_rates[k])
        waiting[k] = -1.0
        for j in range(count):
            if waiting[j] > 0.0:
                square, own, other = _gap(trunks, j, k, curved)
                if square < waiting[j]:
                    waiting[j], links[j, 0], links[j, 1], links[j, 2] = square, k, own, other
    return total


@kernel
def total_cost(
    field: ScaledField, trunks: np.ndarray, gradient: np.ndarray, ties: np.ndarray, links: np.ndarray
) -> float:
    """Also fills in the gradient, each well's tie (trunk, t) and each trunk's link (onto, own t, other's t).

    A single trunk is moved onto the plant in place.
    """
    pinned = len(field.plant) == 1 and len(trunks) == 1
    pin = math.sin(trunks[0, 6]) ** 2
    if pinned:
        x, y = point_on(trunks, 0, pin)
        for at in range(4):
            trunks[0, at] += field.plant[0, at % 2] - (y if at % 2 else x)
    gradient.fill(0.0)
    if field.form == SQUARE:
        total = _square_laterals(field, trunks, gradient, ties)
    else:
        total = _nearest_laterals(field, trunks, gradient, ties)
    pieces = 4 * _PIECES if field.form == CURVED else 1
    for k in range(len(trunks)):
        for piece in range(pieces):
            start, end = piece / pieces, (piece + 1) / pieces
            (ax, ay), (bx, by) = point_on(trunks, k, start), point_on(trunks, k, end)
            total += _join(gradient, k, start, ax - bx, ay - by, field.trunk_rates[k])
            _join(gradient, k, end, bx - ax, by - ay, field.trunk_rates[k])
    if pinned:
        x, y = gradient[0, 0] + gradient[0, 2], gradient[0, 1] + gradient[0, 3]
        tx, ty = _tangent(trunks, 0, pin)
        _pull(gradient, 0, pin, -x, -y)
        gradient[0, 6] = -(x * tx + y * ty) * math.sin(2.0 * trunks[0, 6])
        links[0, 0], links[0, 1] = TO_PLANT, pin
    elif len(field.plant):
        total += _links(field, trunks, gradient, links)
    return total
