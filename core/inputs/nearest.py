"""Where points lie along a line."""

from __future__ import annotations

import numpy as np


def nearest_on(line: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the nearest position on a line in the plane, counted in vertices, and the distance."""
    from scipy.spatial import cKDTree

    position, distance = np.zeros(len(points)), np.zeros(len(points))
    if len(points) == 0:
        return position, distance
    steps = np.diff(line, axis=0)
    squares = np.maximum((steps**2).sum(axis=1), 1e-300)
    middles = cKDTree(line[:-1] + steps / 2)
    reach = middles.query(points)[0] + np.sqrt(squares.max()) / 2 + 1e-6
    for index, point in enumerate(points):
        edges = np.sort(middles.query_ball_point(point, reach[index]))
        offsets = point - line[edges]
        shares = np.clip((offsets * steps[edges]).sum(axis=1) / squares[edges], 0.0, 1.0)
        gaps = np.hypot(*(offsets - shares[:, None] * steps[edges]).T)
        best = gaps.argmin()
        position[index], distance[index] = edges[best] + shares[best], gaps[best]
    return position, distance
