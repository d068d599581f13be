"""Steady flow, on a grid that is refined until the answer stops moving."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InfeasibleError
from ...progress import Progress
from .ends import Ends
from .line import ELEVATION_TOLERANCE, GasLine, grid_of, landmarks
from .settling import settle
from .snapshot import Snapshot

_MOST_LANDMARKS = 3000
_PRESSURE_TOLERANCE = 1e-4  # of the maximum pressure
_TEMPERATURE_TOLERANCE = 0.05  # K


@dataclass(frozen=True)
class Steady:
    state: Snapshot
    pressure_error: float  # the maximum difference from a grid half as fine
    temperature_error: float
    grids: tuple[np.ndarray, np.ndarray]  # that coarser grid, and the one used


def solve(
    line: GasLine,
    ends: Ends,
    progress: Progress,
    cell_length: float | None = None,
    most_landmarks: int = _MOST_LANDMARKS,
) -> Steady:
    """With `cell_length`, no cell is longer and the grid is not refined."""
    marks = landmarks(line, ELEVATION_TOLERANCE, most_landmarks)
    spacing = 2 * (cell_length or min(line.length / 100, 2000.0))

    def solved(split: int) -> tuple[np.ndarray, Snapshot]:
        grid = grid_of(line, spacing, marks, split)
        return grid, Snapshot.of(*settle(line, grid, ends, progress))

    split = 2
    grid, fine = solved(split)
    try:
        coarse_grid, coarse = solved(1)
    except InfeasibleError:  # within a hair of the line's capacity
        coarse_grid, coarse, split = grid, fine, 4
        grid, fine = solved(split)
    while True:
        pressure, temperature = fine.gap_to(coarse)
        settled = (
            pressure < _PRESSURE_TOLERANCE * fine.pressure.max() and temperature < _TEMPERATURE_TOLERANCE
        )
        if settled or cell_length or split == 16 or len(grid) > 3 * most_landmarks:
            return Steady(fine, pressure, temperature, (coarse_grid, grid))
        coarse_grid, coarse, split = grid, fine, 2 * split
        grid, fine = solved(split)
