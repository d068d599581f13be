"""Rasters of costs per metre, each on a grid of its own, for kernels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, record
from .lattice import Lattice, interpolate
from .surface import TOUCH
from .window import Cells


@record
class CostCells(NamedTuple):
    """NaN forbids a cell."""

    cells: Cells
    place: Lattice  # from the DEM's pixels to this raster's
    elsewhere: float  # the cost beyond its cells


@record
class CostStack(NamedTuple):
    """Any number of `CostCells` end to end. A tuple of them would need a kernel for each length."""

    cells: Cells
    rows: np.ndarray  # raster k has the rows from rows[k] to rows[k + 1]
    tops: np.ndarray
    places: Lattice  # with a first axis for the rasters
    elsewhere: np.ndarray


def stacked(rasters: Sequence[CostCells]) -> CostStack:
    """Their lattices must have the same nodes."""
    own, none = [raster.cells for raster in rasters], np.empty(0, np.int64)
    firsts = np.cumsum([0, *(len(cells.values) for cells in own)])
    values = [cells.values for cells in own] or [np.empty(0, np.float32)]
    place = rasters[0].place if rasters else Lattice(np.zeros((2, 2, 3)), 0.0, 0.0, 1.0)
    return CostStack(
        Cells(
            np.concatenate(values) if values[1:] else values[0],
            0,
            np.concatenate([none, *(cells.left for cells in own)]),
            np.concatenate([none, *(cells.right for cells in own)]),
            np.concatenate([none, *(cells.base + first for cells, first in zip(own, firsts))]),
        ),
        np.cumsum([0, *(len(cells.base) for cells in own)], dtype=np.int64),
        np.array([cells.top for cells in own], np.int64),
        place._replace(values=np.array([raster.place.values for raster in rasters] or [place.values])),
        np.array([raster.elsewhere for raster in rasters], float),
    )


@lean_helper
def unstacked(stack: CostStack, which: int) -> CostCells:
    cells, places, first, last = stack.cells, stack.places, stack.rows[which], stack.rows[which + 1]
    return CostCells(
        Cells(
            cells.values,
            stack.tops[which],
            cells.left[first:last],
            cells.right[first:last],
            cells.base[first:last],
        ),
        Lattice(places.values[which], places.u0, places.v0, places.step),
        stack.elsewhere[which],
    )


@lean_helper
def cell_cost(raster: CostCells, u: int, v: int) -> float:
    cells = raster.cells
    row = v - cells.top
    if row < 0 or row >= len(cells.base) or u < cells.left[row] or u >= cells.right[row]:
        return raster.elsewhere
    return np.float64(cells.values[cells.base[row] + u])


@lean_helper
def raster_cost(raster: CostCells, u0: float, v0: float, u1: float, v1: float) -> tuple[float, float]:
    """The mean cost along a short segment, and the share of it in forbidden cells (tiny if it only touches)."""
    u, v, _ = interpolate(raster.place, u0, v0)
    end_u, end_v, _ = interpolate(raster.place, u1, v1)
    du, dv = end_u - u, end_v - v
    t = mean = forbidden = 0.0
    while t < 1.0:
        until = min(_next_border(u, du, t), _next_border(v, dv, t), 1.0)
        middle = (t + until) / 2
        cost = cell_cost(
            raster, math.floor(u + middle * du + 0.5 + TOUCH), math.floor(v + middle * dv + 0.5 + TOUCH)
        )
        if cost == cost:
            mean += cost * (until - t)
        else:
            forbidden += until - t
        t = until
        # No slipping between two forbidden cells that meet at a corner.
        corner_u, corner_v = u + t * du, v + t * dv
        column, row = math.floor(corner_u), math.floor(corner_v)
        if abs(corner_u - column - 0.5) + abs(corner_v - row - 0.5) < 2 * TOUCH:
            for corner in range(4):
                if math.isnan(cell_cost(raster, column + (corner & 1), row + (corner >> 1))):
                    forbidden += TOUCH
    return mean, forbidden


@lean_helper
def _next_border(start: float, step: float, t: float) -> float:
    if abs(step) < TOUCH:
        return np.inf
    here = start + t * step + 0.5
    border = math.floor(here + TOUCH) + 0.5 if step > 0 else math.ceil(here - TOUCH) - 1.5
    return np.inf if abs(start + step - border) < TOUCH else (border - start) / step
