"""Slides trunks downhill in cost.

The cost has a kink wherever a well changes sides or trunks, and scipy's quasi-Newton methods give up at
one. BFGS with the weak Wolfe conditions goes on along the kinks.
"""

from __future__ import annotations

import numpy as np

from ...jit import kernel, lean_helper
from .trunk_cost import ScaledField, total_cost

_MOST_STEPS = 400
_WINDOW = 8  # steps over which progress is evaluated


@lean_helper
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@lean_helper
def _multiply(symmetric: np.ndarray, vector: np.ndarray, factor: float, product: np.ndarray) -> None:
    for i in range(len(vector)):
        product[i] = 0.0
    for j in range(len(vector)):
        scaled = factor * vector[j]
        for i in range(len(vector)):
            product[i] += symmetric[j, i] * scaled


@lean_helper
def _learn(inverse: np.ndarray, step: np.ndarray, change: np.ndarray, image: np.ndarray) -> None:
    """The BFGS update of the inverse Hessian, from a step and the change of gradient over it."""
    curvature = _dot(step, change)
    if curvature <= 1e-30:
        return
    _multiply(inverse, change, 1.0, image)
    stretch = (1.0 + _dot(image, change) / curvature) / curvature
    for i in range(len(step)):
        own, mixed = stretch * step[i] - image[i] / curvature, step[i] / curvature
        for j in range(len(step)):
            inverse[i, j] += own * step[j] - mixed * image[j]


@kernel
def descend(field: ScaledField, trunks: np.ndarray, inverse: np.ndarray, tolerance: float) -> float:
    """Improve `trunks` in place, and return their cost.

    `inverse` is the first guess of the inverse Hessian. No step leaves the space that its columns span.
    """
    size, count = trunks.size, len(trunks)
    ties, links = np.empty((len(field.xy), 2)), np.empty((count, 3))
    trial, gradient = np.empty(trunks.shape), np.empty(trunks.shape)
    here, there, slope_there = trunks.reshape(size), trial.reshape(size), gradient.reshape(size)
    slope, way, change, image = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    cost, earlier = total_cost(field, trunks, gradient, ties, links), np.inf
    for iteration in range(_MOST_STEPS):
        for at in range(size):
            slope[at] = slope_there[at]
        _multiply(inverse, slope, -1.0, way)
        fall = _dot(way, slope)
        if not fall < 0.0:
            break
        low, high, length, found = 0.0, np.inf, 1.0, cost
        for _ in range(30):
            for at in range(size):
                there[at] = here[at] + length * way[at]
            found = total_cost(field, trial, gradient, ties, links)
            if not found <= cost + 1e-4 * length * fall:
                high = length
            elif _dot(way, slope_there) < 0.9 * fall:
                low = length
            else:
                break
            length = 2.0 * low if high == np.inf else (low + high) / 2.0
        if not found < cost:
            break
        cost = found
        for at in range(size):
            here[at], way[at], change[at] = there[at], length * way[at], slope_there[at] - slope[at]
        _learn(inverse, way, change, image)
        if iteration % _WINDOW == 0:
            if earlier - cost < tolerance * cost:
                break
            earlier = cost
    return cost
