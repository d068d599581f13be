"""Smooth functions of position, such as a map's scale, tabulated coarsely for kernels."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np

from ..jit import lean_helper
from .window import Window


class Lattice(NamedTuple):
    values: np.ndarray  # (rows, columns, 3)
    u0: float
    v0: float
    step: float


def tabulate(function: Callable[[np.ndarray], np.ndarray], window: Window, step: int) -> Lattice:
    """`function` maps pixel positions (n, 2) to (n, 2) or (n, 3). Nodes do not depend on the window."""
    left, top, right, bottom = window.bounds
    u = np.arange(left // step, right // step + 2) * float(step)
    v = np.arange(top // step, bottom // step + 2) * float(step)
    found = function(np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2))
    values = np.zeros((len(v), len(u), 3))
    values[:, :, : found.shape[1]] = found.reshape(len(v), len(u), -1)
    return Lattice(values, float(u[0]), float(v[0]), float(step))


@lean_helper
def interpolate(lattice: Lattice, u: float, v: float) -> tuple[float, float, float]:
    values = lattice.values
    x, y = (u - lattice.u0) / lattice.step, (v - lattice.v0) / lattice.step
    j = min(max(math.floor(x), 0), values.shape[1] - 2)
    i = min(max(math.floor(y), 0), values.shape[0] - 2)
    x, y = x - j, y - i
    a, b, c, d = (1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y
    return (
        a * values[i, j, 0] + b * values[i, j + 1, 0] + c * values[i + 1, j, 0] + d * values[i + 1, j + 1, 0],
        a * values[i, j, 1] + b * values[i, j + 1, 1] + c * values[i + 1, j, 1] + d * values[i + 1, j + 1, 1],
        a * values[i, j, 2] + b * values[i, j + 1, 2] + c * values[i + 1, j, 2] + d * values[i + 1, j + 1, 2],
    )


def interpolated(lattice: Lattice, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """`interpolate` for arrays. Three rows."""
    rows, columns, _ = lattice.values.shape
    x, y = (u - lattice.u0) / lattice.step, (v - lattice.v0) / lattice.step
    j, i = np.floor(x).clip(0, columns - 2), np.floor(y).clip(0, rows - 2)
    x, y, at, values = x - j, y - i, (i * columns + j).astype(np.int64), lattice.values.reshape(-1, 3).T
    above, below = (
        (1 - x) * values.take(first, axis=1) + x * values.take(first + 1, axis=1)
        for first in (at, at + columns)
    )
    return (1 - y) * above + y * below
