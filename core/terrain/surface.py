"""The one ground, for kernels: the bilinear surface through the DEM's cell centres, in true metres."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel, record
from .lattice import Lattice, interpolate
from .window import Cells, cell_value

TOUCH = 1e-6  # pixels; things closer than this are in one place

Metric = tuple[float, float, float]  # a step (du, dv) is sqrt(a du² + 2 b du dv + c dv²) metres long


@record
class Relief(NamedTuple):
    """Positions are in the pixels of the search grid, which may split each cell of the DEM into several."""

    elevations: Cells  # on the DEM's own cells
    metric: Lattice
    width: int  # of the whole DEM, in its own cells
    height: int
    first_u: float  # where the centre of its first cell lies
    first_v: float
    per_u: float  # its cells in one pixel
    per_v: float


@lean_helper
def in_cells(relief: Relief, u: Any, v: Any) -> tuple[Any, Any]:
    """A position in the DEM's own cells."""
    return (u - relief.first_u) * relief.per_u, (v - relief.first_v) * relief.per_v


@lean_helper
def elevation_at(relief: Relief, u: float, v: float) -> float:
    """Beside NoData and along the DEM's edge, the centres that have data share the weight."""
    u, v = in_cells(relief, u, v)
    column, row = math.floor(u), math.floor(v)
    x, y = u - column, v - row
    total = weights = 0.0
    for corner in range(4):
        across, down = corner & 1, corner >> 1
        z = cell_value(relief.elevations, column + across, row + down)
        if z == z:
            weight = (x if across else 1 - x) * (y if down else 1 - y)
            total += weight * z
            weights += weight
    return total / weights if weights > 0 else np.nan


@lean_helper
def touches_void(relief: Relief, u0: float, v0: float, u1: float, v1: float) -> bool:
    """Whether a piece between two neighbouring samples leaves the DEM, or touches a cell without data."""
    edge, (u0, v0), (u1, v1) = 0.5 + TOUCH, in_cells(relief, u0, v0), in_cells(relief, u1, v1)
    if min(u0, u1, v0, v1) < -edge or max(u0, u1) > relief.width - 1 + edge:
        return True
    if max(v0, v1) > relief.height - 1 + edge:
        return True
    u, v, half_u, half_v = (u0 + u1) / 2, (v0 + v1) / 2, (u1 - u0) / 2, (v1 - v0) / 2
    for corner in range(4):
        column, row = math.floor(u) + (corner & 1), math.floor(v) + (corner >> 1)
        on_dem = 0 <= column < relief.width and 0 <= row < relief.height
        if on_dem and math.isnan(cell_value(relief.elevations, column, row)):
            # A segment and a square meet unless one of three axes separates them.
            du, dv = column - u, row - v
            apart = abs(du) > edge + abs(half_u) or abs(dv) > edge + abs(half_v)
            if not apart and abs(du * half_v - dv * half_u) <= edge * (abs(half_u) + abs(half_v)):
                return True
    return False


@lean_helper
def metres(metric: Metric, du: float, dv: float) -> float:
    return math.sqrt(metric[0] * du * du + 2 * metric[1] * du * dv + metric[2] * dv * dv)


@lean_helper
def next_whole(start: float, step: float, t: float) -> float:
    """The first t' clearly after t at which start + t' step is a whole number."""
    if abs(step) < TOUCH:
        return np.inf
    here = start + t * step
    whole = math.floor(here + TOUCH) + 1 if step > 0 else math.ceil(here - TOUCH) - 1
    return np.inf if abs(start + step - whole) < TOUCH else (whole - start) / step


@lean_helper
def next_sample(relief: Relief, u: float, v: float, du: float, dv: float, t: float) -> float:
    """Where a segment next crosses a row or column of centres, or else ends."""
    u, v = in_cells(relief, u, v)
    return min(next_whole(u, du * relief.per_u, t), next_whole(v, dv * relief.per_v, t), 1.0)


@lean_helper
def side_gradient(relief: Relief, metric: Metric, u: float, v: float, du: float, dv: float) -> float:
    """The ground's rise over run square to the direction (du, dv), across one cell centred on (u, v)."""
    side_u, side_v = -(metric[1] * du + metric[2] * dv), metric[0] * du + metric[1] * dv
    scale = 0.5 / math.sqrt((side_u * relief.per_u) ** 2 + (side_v * relief.per_v) ** 2)
    side_u, side_v = side_u * scale, side_v * scale
    rise = elevation_at(relief, u + side_u, v + side_v) - elevation_at(relief, u - side_u, v - side_v)
    return abs(rise) / (2 * metres(metric, side_u, side_v))


@lean_kernel
def sample_line(relief: Relief, vertices: np.ndarray, samples: np.ndarray) -> int:
    """Fill rows of u, v, z, plan metres from the last sample, and 1 if that piece is void. Returns their count."""
    u, v = vertices[0, 0], vertices[0, 1]
    count = 0
    for vertex in range(len(vertices)):
        u0, v0 = u, v
        du, dv = vertices[vertex, 0] - u0, vertices[vertex, 1] - v0
        t = 0.0 if count == 0 or abs(du) + abs(dv) > TOUCH else 1.0
        while t < 1.0:
            t = next_sample(relief, u0, v0, du, dv, t)
            last_u, last_v = u, v
            u, v = u0 + t * du, v0 + t * dv
            metric = interpolate(relief.metric, (u + last_u) / 2, (v + last_v) / 2)
            samples[count, 0] = u
            samples[count, 1] = v
            samples[count, 2] = elevation_at(relief, u, v)
            samples[count, 3] = metres(metric, u - last_u, v - last_v)
            samples[count, 4] = 1.0 if touches_void(relief, last_u, last_v, u, v) else 0.0
            count += 1
    return count
