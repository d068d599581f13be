"""The bends of a sampled line, and the vertices that it cannot do without."""

from __future__ import annotations

import math

import numpy as np

from ..inputs.units import DEGREES, show_kp
from ..terrain.ground import Ground
from .route import Bend

MINIMUM_BEND = math.radians(0.1)  # a smaller turn comes from rounding or from the map's projection
_ONE_BEND = 1.0  # m
_ON_THE_LINE = 0.01  # m


def find_bends(ground: Ground, uv: np.ndarray) -> tuple[Bend, ...]:
    steps = np.diff(uv, axis=0)
    headings = np.arctan2(steps[:, 1], steps[:, 0])
    bends = []
    for sample in (np.flatnonzero(np.abs(np.diff(headings)) > MINIMUM_BEND / 20) + 1).tolist():
        (x0, y0), (x1, y1) = steps[sample - 1 : sample + 1] @ ground.plane(uv[sample])
        angle = math.atan2(abs(x0 * y1 - y0 * x1), x0 * x1 + y0 * y1)
        if angle >= MINIMUM_BEND:
            bends.append(
                Bend(sample, angle, bool((x0 * y1 - y0 * x1) * ground.dem.transform.determinant > 0))
            )
    return tuple(bends)


def corner_samples(ground: Ground, uv: np.ndarray, bends: tuple[Bend, ...]) -> list[int]:
    """The ends and bends, and as many more samples as it takes to follow a curve of smaller turns."""
    kept, points = [0, *(bend.sample for bend in bends), len(uv) - 1], uv @ (1, 1j)
    waiting = [(first, last) for first, last in zip(kept, kept[1:]) if last > first + 1]
    while waiting:
        first, last = waiting.pop()
        turned = np.exp(-1j * np.angle(points[last] - points[first]))
        aside = np.abs(((points[first:last] - points[first]) * turned).imag)
        if aside.max() * ground.cell_size > _ON_THE_LINE:
            kept.append(first + int(aside.argmax()))
            waiting += [(first, kept[-1]), (kept[-1], last)]
    return sorted(kept)


def split_bend_warning(bends: tuple[Bend, ...], chainage: np.ndarray, max_bend: float | None) -> list[str]:
    """Without a minimum tangent, MAX_BEND can be met by two turns at one place."""
    for one, other in zip(bends, bends[1:]) if max_bend else ():
        angle, at = one.angle + other.angle, chainage[one.sample]
        if (
            one.to_left == other.to_left
            and chainage[other.sample] - at < _ONE_BEND
            and angle > (max_bend or 0.0)
        ):
            return [
                f"Two bends at {show_kp(at)} are in effect one of {DEGREES.show(angle, 1)}. Give a MIN_TANGENT."
            ]
    return []
