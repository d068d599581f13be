"""The state of a line at one moment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .line import AT, ELEVATION, INNER_DIAMETER
from .newton import Equations
from .scheme import DENSITY, FLOW, POWER, P, T


@dataclass(frozen=True)
class Snapshot:
    """One value for each node. A joint has two nodes, one on each side."""

    at: np.ndarray
    elevations: np.ndarray
    pressure: np.ndarray
    temperature: np.ndarray
    flow: np.ndarray  # kg/s; negative towards the inlet
    density: np.ndarray
    inner_diameters: np.ndarray
    power: np.ndarray  # at the shaft, on a station's suction node
    line_pack: float  # kg

    @classmethod
    def of(cls, equations: Equations, state: np.ndarray) -> Snapshot:
        """`state` must be the one that `equations` solved last."""
        grid, now = equations.grid, equations.now.copy()
        return cls(
            grid[:, AT],
            grid[:, ELEVATION],
            state[:, P],
            state[:, T],
            state[:, FLOW],
            now[:, DENSITY],
            grid[:, INNER_DIAMETER],
            now[:, POWER],
            equations.line_pack(),
        )

    def gap_to(self, coarser: Snapshot) -> tuple[float, float]:
        """The maximum differences in pressure and temperature from a result on a part of these nodes."""

        def apart(at: np.ndarray) -> np.ndarray:
            return at + 1e-4 * np.cumsum(np.diff(at, prepend=-1.0) == 0)

        here, there = apart(self.at), apart(coarser.at)
        return (
            float(np.abs(np.interp(there, here, self.pressure) - coarser.pressure).max()),
            float(np.abs(np.interp(there, here, self.temperature) - coarser.temperature).max()),
        )
