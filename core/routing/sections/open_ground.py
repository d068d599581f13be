"""Which ground is open, and a line down the middle of it, for corridors that bend."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...pricing import columns as column
from ...pricing.pricer import Pricer
from ..stops import GROUND_FAULTS

_LATTICE_POINTS = 20_000
_STEPS = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])
_CLOSED = GROUND_FAULTS | column.CROSSING_CLOSED
_WALL = 1e4  # how much longer a step through closed ground counts; a gap may be finer than the lattice


def faults(pricer: Pricer, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The bits of closed ground that each segment meets."""
    return pricer.segments(np.hstack([starts, ends]))[:, column.FAULTS].astype(int) & _CLOSED


def is_open(pricer: Pricer, points: np.ndarray) -> np.ndarray:
    return faults(pricer, points, points + np.array([1e-3, 4e-4])) == 0


class OpenGround:
    """A coarse lattice over the window. It knows of barriers, and nothing of costs or elevations."""

    def __init__(self, pricer: Pricer) -> None:
        self._pricer, window = pricer, pricer.ground.window
        self._scale, self._step = pricer.ground.dem.cell_size(), np.sqrt(window.size / _LATTICE_POINTS)
        left, top, right, bottom = window.bounds
        u, v = np.meshgrid(np.arange(left, right, self._step), np.arange(top, bottom, self._step))
        inside = np.pad(window.numbers(np.round(u), np.round(v)) >= 0, 1)
        self._numbers = np.where(inside, np.cumsum(inside).reshape(inside.shape) - 1, -1)
        self._points = np.column_stack([u[inside[1:-1, 1:-1]], v[inside[1:-1, 1:-1]]])

    @cached_property
    def clearance(self) -> np.ndarray:
        """Metres from each point to closed ground."""
        places, closed = self._points * self._scale, ~is_open(self._pricer, self._points)
        return np.maximum(cKDTree(places[closed]).query(places)[0], self._step * self._scale.min() / 2)

    def middle_way(self, start: np.ndarray, end: np.ndarray, wanted: float) -> tuple[np.ndarray, float]:
        """A short way that keeps the `wanted` metres clear where it can, and the clearance that it mostly has."""
        rows, columns = np.nonzero(self._numbers >= 0)
        head = self._numbers[rows[:, None] + _STEPS[:, 1], columns[:, None] + _STEPS[:, 0]]
        tail, head = np.nonzero(head >= 0)[0], head[head >= 0]
        points, room = self._points, np.minimum(self.clearance, wanted)
        weights = np.hypot(*((points[head] - points[tail]) * self._scale).T) / (room[head] + room[tail])
        weights[faults(self._pricer, points[tail], points[head]) > 0] *= _WALL
        first, last = cKDTree(points).query([start, end])[1]
        graph = coo_matrix((weights, (tail, head)), shape=(len(points),) * 2).tocsr()
        onward, way = dijkstra(graph, False, last, return_predecessors=True)[1], [first]
        while onward[way[-1]] >= 0:
            way.append(onward[way[-1]])
        return np.vstack([start, points[way[1:-1]], end]), float(np.median(room[way]))
