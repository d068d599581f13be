"""The mean cost per metre in each cell of the DEM."""

from __future__ import annotations

import math

import numpy as np

from ...jit import lean_kernel, or_in_bulk
from ...parallel import map_on_cores
from ...pricing.pricer import negative_cost
from ...progress import Progress
from ...terrain.edge_index import EdgeIndex
from ...terrain.land import PRICED_THEMES, Land
from ...terrain.lattice import interpolate
from ...terrain.overlay import UNCOVERED, CostCells, stretch
from ...terrain.window import Cells, cell_value
from ..narrow_strips import cells_under, narrow_strips

_CELLS_IN_A_JOB = 250_000
_FINE_BURN_CELLS = 2_000_000  # up to here polygons are followed along three lines in a cell, else along one


def burn_rates(land: Land, progress: Progress) -> tuple[np.ndarray, float]:
    """A rate for each cell of the ground's window, NaN where closed, and the minimum of them."""
    window, overlays = land.ground.window, land.overlays
    rates = window.holding(np.empty(window.size, dtype=np.float32))
    scans = 3 if window.size <= _FINE_BURN_CELLS else 1
    rows_in_a_job = max(1, _CELLS_IN_A_JOB * len(window.left) // window.size)
    ends = window.base + window.right
    areas, saving, saved = overlays.areas, 0.0, np.empty(0, np.int64)
    if strips := narrow_strips(land):
        areas = areas._replace(cost=np.where(areas.theme == PRICED_THEMES.index("follow"), 0.0, areas.cost))
        saving, saved = float(strips.cost.max()), cells_under(strips, land)

    def burn(first: int) -> float:
        progress.advance(first / len(ends))
        last = min(first + rows_in_a_job, len(ends))
        cells = slice(window.base[first] + window.left[first], ends[last - 1])
        part = rates.values[cells]
        np.multiply(land.ground.z[cells], 0, out=part)  # keeps the NaN
        part += overlays.pipe_cost + (0 if len(overlays.areas.edges) else overlays.gap_cost)
        if len(overlays.areas.edges):
            _add_areas(areas, overlays.gap_cost, rates, first, last, scans)
        for raster in filter(None, (land.cover, land.raster)):
            if raster.fineness:
                _add_raster(raster.cells, rates, first, last, min(math.ceil(1.5 * raster.fineness), 4))
            else:
                _add_aligned(raster.cells, rates, first, last)
        rates.values[saved[slice(*np.searchsorted(saved, [cells.start, cells.stop]))]] -= saving
        return float(np.fmin.reduce(part, initial=np.inf))

    minimum = min(map_on_cores(burn, range(0, len(ends), rows_in_a_job)))
    slope_saving = overlays.slope_bands[:, 1].min(initial=0.0)
    if minimum + slope_saving < -1e-4:
        raise negative_cost(land.ground.show(window.centres(np.array([np.nanargmin(rates.values)]))))
    # Where a saving cancels the other costs, rounding must not make a step negative: the search would loop.
    floor = np.float32(-slope_saving * (1 + 1e-6))
    if minimum < floor:
        np.maximum(rates.values, floor, out=rates.values)
    return rates.values, max(minimum, float(floor))


@or_in_bulk(".in_bulk:add_areas")
@lean_kernel
def _add_areas(areas: EdgeIndex, gap_cost: float, rates: Cells, first: int, last: int, scans: int) -> None:
    for row in range(first, last):
        start, width = rates.base[row] + rates.left[row], rates.right[row] - rates.left[row]
        for scan in range(scans if width else 0):
            line = (rates.left[row] - 0.5, rates.top + row + (scan + 0.5) / scans - 0.5, float(width), 0.0)
            t = 0.0
            while t < 1.0:
                until, (soil, trees, saving), _ = stretch(areas, line, t)
                rate = gap_cost if soil == UNCOVERED else soil
                rate += (0.0 if trees == UNCOVERED else trees) - (0.0 if saving == UNCOVERED else saving)
                low, high = t * width, until * width
                for cell in range(int(low), min(int(high) + 1, width)):
                    rates.values[start + cell] += (
                        rate / scans * (min(high, cell + 1.0) - max(low, cell + 0.0))
                    )
                t = until


@or_in_bulk(".in_bulk:add_raster")
@lean_kernel
def _add_aligned(raster: CostCells, rates: Cells, first: int, last: int) -> None:
    """For a raster whose cells are the DEM's own, though shifted or upside down."""
    own = raster.cells
    for row in range(first, last):
        left, right, base = rates.left[row], rates.right[row], rates.base[row]
        u, v, _ = interpolate(raster.place, float(left), float(rates.top + row))
        shift, own_row = math.floor(u + 0.5) - left, math.floor(v + 0.5) - own.top
        start = end = left
        if 0 <= own_row < len(own.base):
            start = min(max(own.left[own_row] - shift, left), right)
            end = min(max(own.right[own_row] - shift, start), right)
            shift += own.base[own_row]
        target, source = rates.values[base + start : base + end], own.values[shift + start : shift + end]
        for cell in range(len(target)):
            target[cell] += source[cell]
        for cell in range(base + left, base + start):
            rates.values[cell] = np.nan
        for cell in range(base + end, base + right):
            rates.values[cell] = np.nan


@or_in_bulk(".in_bulk:add_raster")
@lean_kernel
def _add_raster(raster: CostCells, rates: Cells, first: int, last: int, across: int) -> None:
    """The mean of `across` by `across` points in each cell, forbidden ones aside."""
    for row in range(first, last):
        left, right, v = rates.left[row], rates.right[row], float(rates.top + row)
        for column in range(left, right):
            u0, v0, _ = interpolate(raster.place, column - 0.5, v - 0.5)
            u1, v1, _ = interpolate(raster.place, column + 0.5, v - 0.5)
            u2, v2, _ = interpolate(raster.place, column - 0.5, v + 0.5)
            total = count = 0.0
            for down in range(across):
                for along in range(across):
                    x, y = (along + 0.5) / across, (down + 0.5) / across
                    own_u, own_v = u0 + x * (u1 - u0) + y * (u2 - u0), v0 + x * (v1 - v0) + y * (v2 - v0)
                    cost = cell_value(raster.cells, math.floor(own_u + 0.5), math.floor(own_v + 0.5))
                    if cost == cost:
                        total, count = total + cost, count + 1
            rates.values[rates.base[row] + column] += total / count if count else np.nan
