"""How far routes lie from each other, in plan and in metres on the ground."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...inputs.crs import local_crs, transform
from ...pricing.route import Route

_PIECES = 4000  # the fewest into which a route is cut; shares of its length are true to one of them
_STEPS_IN_REACH = 20


def overlap(route: Route, other: Route, separation: float) -> float:
    """The share of a route that lies closer than `separation` to the other."""
    return float((distances(route, other, separation) < separation).mean())


def distances(route: Route, other: Route, up_to: float = np.inf) -> np.ndarray:
    """From each of a route's many equal pieces to the other route. Those above `up_to` may be too great."""
    profile = other.profile
    plane = local_crs(profile.xy[[0, -1]], profile.crs)
    own, line = (transform(each.profile.xy, profile.crs, plane) for each in (route, other))
    count = max(_PIECES, 2 * len(own), 2 * len(line))
    points, length = _at_shares(own, (np.arange(count) + 0.5) / count), _chainage(line)[-1]
    if 0 < up_to < np.inf:  # a tree of points in a row is slow to search from afar
        count = min(count, int(_STEPS_IN_REACH * length / up_to) + 2)
    line = _with_more_vertices(line, count)
    _, nearest = cKDTree(line).query(points, distance_upper_bound=up_to + length / count)
    nearest = np.minimum(nearest, len(line) - 1)
    either = [
        _to_segments(points, line[nearest], line[np.clip(nearest + side, 0, len(line) - 1)])
        for side in (-1, 1)
    ]
    return np.minimum(*either)


def evenly(line: np.ndarray, spacing: float) -> np.ndarray:
    """Points along a line, its ends included, at most this far apart."""
    return _at_shares(line, np.linspace(0, 1, int(_chainage(line)[-1] / spacing) + 2))


def _chainage(line: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def _at_shares(line: np.ndarray, shares: np.ndarray) -> np.ndarray:
    along = _chainage(line)
    return np.column_stack([np.interp(shares * along[-1], along, axis) for axis in line.T])


def _with_more_vertices(line: np.ndarray, count: int) -> np.ndarray:
    along = _chainage(line)
    return _at_shares(line, np.union1d(along / (along[-1] or 1.0), np.linspace(0, 1, count)))


def _to_segments(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    steps, offsets = ends - starts, points - starts
    shares = (offsets * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-18)
    return np.hypot(*(offsets - np.clip(shares, 0, 1)[:, None] * steps).T)
