"""Keeps a straightened line near the one that it came from."""

from __future__ import annotations

import numpy as np

from ...terrain.ground import Ground
from .line import Polyline


class Tube:
    """The ground within some distance of a line."""

    def __init__(self, ground: Ground, line: Polyline, radius: float) -> None:
        from scipy.spatial import cKDTree  # slow to import, and seldom needed

        self._plane, self._radius = ground.plane(line.uv.mean(axis=0)), max(radius, ground.cell_size / 4)
        self._tree = cKDTree(self._points(line.segments[line.real], self._radius / 5)[0])

    def holds(self, segments: np.ndarray) -> np.ndarray:
        points, owner = self._points(segments, 0.4 * self._radius)
        distances, _ = self._tree.query(points, distance_upper_bound=0.8 * self._radius)
        return np.bincount(owner, np.isinf(distances), len(segments)) == 0

    def _points(self, segments: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
        start, step = segments[:, :2] @ self._plane, (segments[:, 2:] - segments[:, :2]) @ self._plane
        counts = (np.hypot(*step.T) / spacing).astype(int) + 2
        owner = np.repeat(np.arange(len(segments)), counts)
        shares = (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / (counts[owner] - 1)
        return start[owner] + shares[:, None] * step[owner], owner
