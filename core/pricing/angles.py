"""The angles at which lines (u, v, du, dv) meet what they cross, for arrays of spans."""

from __future__ import annotations

import numpy as np

from ..terrain.land import Overlays
from ..terrain.lattice import interpolated
from ..terrain.overlay import ALONGSIDE, TOUCHES
from ..terrain.spans import Met, highest
from .columns import Gauges


def sines(land: Overlays, lines: np.ndarray, met: Met) -> np.ndarray:
    """With each span's edge. A point, and the inside of a polygon, are met squarely."""
    u, v, du, dv = lines.T[:, met.line]
    a, b, c = interpolated(land.relief.metric, u + met.start * du, v + met.start * dv)
    edges = land.crossings.edges[met.edge] * (met.edge >= 0)[:, None]
    edge_u, edge_v = (edges[:, 2:] - edges[:, :2]).T
    squares = (a * du * du + 2 * b * du * dv + c * dv * dv) * (
        a * edge_u**2 + 2 * b * edge_u * edge_v + c * edge_v**2
    )
    area = (du * edge_v - dv * edge_u) ** 2 * (a * c - b * b)
    return np.sqrt(np.divide(area, squares, out=np.ones(len(area)), where=squares > 0).clip(max=1))


def required_sines(land: Overlays, gauges: Gauges, met: Met) -> np.ndarray:
    return land.min_sines[met.part].clip(gauges.shallowest).clip(max=gauges.squarest)


def shortfalls(
    met: Met, short: np.ndarray, required: np.ndarray, group: np.ndarray, count: int
) -> np.ndarray:
    """The most that a sine is short in each group of spans."""
    return highest(group, short * binding(met, required, group, count), count)


def binding(met: Met, required: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """A straight keeps its angle where it meets a centre line or a bank, or else with all that it runs beside."""
    meets = met.meets * (required > 0)
    return meets == np.where(highest(group, meets, count)[group] == TOUCHES, TOUCHES, ALONGSIDE)
