"""The mean cost per metre in each cell of the DEM."""

from __future__ import annotations

import math

import numpy as np

from ...jit import lean_kernel, or_in_bulk
from ...parallel import map_on_cores
from ...pricing.pricer import negative_cost
from ...progress import Progress
from ...terrain.cost_cells import CostCells, cell_cost
from ...terrain.edge_index import EdgeIndex
from ...terrain.land import TOLLS, Land
from ...terrain.lattice import interpolate
from ...terrain.overlay import END, PART, START, costliest, next_spans, room_for_spans
from ...terrain.window import Cells
from ..narrow_strips import are_narrow, narrow_strips, rates_under

_CELLS_IN_A_JOB = 250_000
_FINE_BURN_CELLS = (
    2_000_000  # up to here, and for LAYERS, areas are followed along three lines in a cell, else along one
)


def burn_rates(land: Land, progress: Progress) -> tuple[np.ndarray, float]:
    """A rate for each cell of the ground's window, NaN where closed, and the minimum of them."""
    window, overlays = land.ground.window, land.overlays
    rates = window.holding(np.empty(window.size, dtype=np.float32))
    scans = 3 if window.size <= _FINE_BURN_CELLS or any(layer.is_ruled for layer in land.areas) else 1
    rows_in_a_job = max(1, _CELLS_IN_A_JOB * len(window.left) // window.size)
    ends = window.base + window.right
    areas, strips = overlays.areas, [rates_under(layer, land) for layer in narrow_strips(land)]
    if strips:
        areas = areas._replace(
            cost=areas.cost * ~np.concatenate([are_narrow(layer, land) for layer in land.areas])
        )

    def burn(first: int) -> float:
        progress.advance(first / len(ends))
        last = min(first + rows_in_a_job, len(ends))
        cells = slice(window.base[first] + window.left[first], ends[last - 1])
        part = rates.values[cells]
        np.multiply(land.ground.z[cells], 0, out=part)  # keeps the NaN
        part += overlays.pipe_cost + overlays.gap_cost
        if len(overlays.areas.edges):
            _add_areas(areas, rates, first, last, scans, np.empty((room_for_spans(areas), 5)))
        for raster in land.rasters:
            if raster.theme == TOLLS:
                continue
            if raster.fineness:
                _add_raster(raster.cells, rates, first, last, min(math.ceil(1.5 * raster.fineness), 4))
            else:
                _add_aligned(raster.cells, rates, first, last)
        for passed, added in strips:
            own = slice(*np.searchsorted(passed, [cells.start, cells.stop]))
            rates.values[passed[own]] += added[own]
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
def _add_areas(areas: EdgeIndex, rates: Cells, first: int, last: int, scans: int, spans: np.ndarray) -> None:
    for row in range(first, last):
        start, width = rates.base[row] + rates.left[row], rates.right[row] - rates.left[row]
        for scan in range(scans if width else 0):
            line = (rates.left[row] - 0.5, rates.top + row + (scan + 0.5) / scans - 0.5, float(width), 0.0)
            t = 0.0
            while t < 1.0:
                t, count = next_spans(areas, line, t, spans)
                for span in range(count, costliest(areas, spans, count)):
                    rate = areas.cost[int(spans[span, PART])] / scans
                    low, high = spans[span, START] * width, spans[span, END] * width
                    for cell in range(int(low), min(int(high) + 1, width)):
                        rates.values[start + cell] += rate * (min(high, cell + 1.0) - max(low, cell + 0.0))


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
            rates.values[cell] += raster.elsewhere
        for cell in range(base + end, base + right):
            rates.values[cell] += raster.elsewhere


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
                    cost = cell_cost(raster, math.floor(own_u + 0.5), math.floor(own_v + 0.5))
                    if cost == cost:
                        total, count = total + cost, count + 1
            rates.values[rates.base[row] + column] += total / count if count else np.nan
