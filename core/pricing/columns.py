"""The row of figures that a segment is priced into, and what it is measured against."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, record

# COST is the sum of the items from PIPE to CROSSINGS.
COST, PIPE, AREAS, RASTERS, SLOPE, CROSSINGS = range(6)
PLAN, LENGTH, RISE, ASCENT = range(6, 10)
DROP = 10  # by the flow's gradients, elevation included
PEAK = 11  # the maximum DROP from the segment's start to any of its samples
INVENTORY = 12
TOLLS = 13  # added to any objective, to steer a search
FAULTS = 14  # the bits below
EXCESS = 15  # how badly they are broken, roughly in metres; zero only if FAULTS is
TROUGH = 16  # the lowest DROP at a sample that the pressure rises to, or NO_TROUGH
COLUMNS = 17  # a longer row is itemised: each raster's cost, then each layer of areas' cost and metres
NO_TROUGH = 1e30

VOID, AVOIDED, OFF_CORRIDOR, RASTER_CLOSED = 1, 2, 4, 8
TOO_STEEP, SLOPE_CLOSED, SIDE_TOO_STEEP, CROSSING_CLOSED, CROSSING_SHALLOW = 16, 32, 64, 128, 256
BENT = 512  # it holds only a part of a bore or a drill
DRILL_TOO_LONG = 1024
DRILLED = 2048  # it meets a drill's footprint, and is yet to be priced for that
SLOPE_FAULTS = TOO_STEEP | SLOPE_CLOSED | SIDE_TOO_STEEP

ONE_CROSSING = 0.05  # m; footprints of one layer that are met closer together than this are crossed once
ROUNDING = 1e-9


@record
class Gauges(NamedTuple):
    """The flow and the rules, for kernels."""

    drop: np.ndarray  # as in `Gradients`
    inventory: np.ndarray
    per_elevation: float
    steepest: float  # sine
    steepest_side: float  # tangent
    shallowest: float  # sine of the minimum angle of any crossing
    squarest: float = 1.0  # sine; no rule may ask for more
    rigid: bool = True  # whether each bore and drill must lie within one segment


@lean_helper
def add_fault(price: np.ndarray, bit: int, excess: float) -> None:
    price[FAULTS] = int(price[FAULTS]) | bit
    price[EXCESS] += max(excess, ROUNDING)
