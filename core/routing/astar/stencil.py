"""The steps from a cell to its neighbours, and the cells that each passes."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

_HALF_STEPS = (
    *((1, 0), (0, 1), (1, 1), (-1, 1)),
    *((2, 1), (1, 2), (-1, 2), (-2, 1)),
    *((3, 1), (3, 2), (2, 3), (1, 3), (-1, 3), (-2, 3), (-3, 2), (-3, 1)),
)

# Columns of `moves`: the step, how many ground samples lie between its ends, and for each of those the
# two cells that it lies between, as du, dv, du, dv.
DU, DV, BETWEEN, CELLS = range(4)
# Columns of `shares`: the share of the step in each end's cell; then for each sample how far along it is,
# the second cell's weight in its elevation, and the shares of the step in both cells.
AT_ENDS, SAMPLES = range(2)


class Stencil(NamedTuple):
    """Direction k + n/2 is the opposite of direction k."""

    moves: np.ndarray
    shares: np.ndarray


@cache
def stencil_of(neighbours: int) -> Stencil:
    half = _HALF_STEPS[: neighbours // 2]
    moves, shares = np.zeros((neighbours, CELLS + 12), np.int64), np.zeros((neighbours, SAMPLES + 12))
    for k, (du, dv) in enumerate([*half, *((-du, -dv) for du, dv in half)]):
        in_cell = _shares_of_cells(du, dv)
        between = sorted({Fraction(i, abs(d)) for d in (du, dv) for i in range(1, abs(d))})
        moves[k, :CELLS] = du, dv, len(between)
        shares[k, AT_ENDS] = in_cell[0, 0]
        for sample, t in enumerate(between):
            u, v = t * du, t * dv
            first, second = (u // 1, v // 1), (-(-u // 1), -(-v // 1))
            moves[k, CELLS + 4 * sample :][:4] = *first, *second
            weight = u % 1 + v % 1
            shares[k, SAMPLES + 4 * sample :][:4] = t, weight, in_cell.pop(first, 0), in_cell.pop(second, 0)
    return Stencil(moves, shares)


def facets_of(stencil: Stencil, lengths: np.ndarray) -> np.ndarray:
    """Rows such that no chain of steps of these lengths is shorter than row · (|du|, |dv|).

    A chain is longer than the straight line unless it runs along a step, so this bound is the closer one.
    """
    steps = np.abs(stencil.moves[:, :2]).astype(float)
    quadrant = np.flatnonzero((stencil.moves[:, :2] >= 0).all(axis=1))
    quadrant = quadrant[np.argsort(np.arctan2(steps[quadrant, 1], steps[quadrant, 0]))]
    pairs = np.column_stack([quadrant[:-1], quadrant[1:]])
    facets = np.maximum(np.linalg.solve(steps[pairs], lengths[pairs][..., None])[..., 0], 0.0)
    return facets / (facets @ steps.T / lengths).max(axis=1, keepdims=True)


def _shares_of_cells(du: int, dv: int) -> dict[tuple[int, int], Fraction]:
    borders = {Fraction(2 * i + 1, 2 * abs(d)) for d in (du, dv) for i in range(abs(d))}
    cuts = sorted({Fraction(0), Fraction(1), *borders})
    return {(round((a + b) / 2 * du), round((a + b) / 2 * dv)): b - a for a, b in zip(cuts, cuts[1:])}
