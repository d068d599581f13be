"""Measures a written line with shapely and scipy alone, so that it shares no code with the engines."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from shapely.geometry import LineString


class Written:
    """A line with Z, in a CRS that is true to scale. Angles are in degrees."""

    def __init__(self, xyz):
        self.xyz = np.asarray(xyz, dtype=float)
        self.line = LineString(self.xyz[:, :2])
        self.corners = np.array(self.line.simplify(1e-5, preserve_topology=False).coords)
        legs = np.diff(self.corners, axis=0) @ (1, 1j)
        turns = np.degrees(np.abs(np.angle(legs[1:] / legs[:-1])))
        self.bends = turns[turns >= 0.1]
        self.tangents = np.add.reduceat(np.abs(legs), np.flatnonzero(np.append(True, turns >= 0.1)))

    def slopes(self, ground):
        """Along the line, from each vertex to the next."""
        plan = np.hypot(*np.diff(self.xyz[:, :2], axis=0).T)
        return np.degrees(np.arctan2(np.abs(np.diff(ground(self.xyz[:, :2]))), plan))

    def side_slopes(self, ground, cell):
        """Across one cell, square to the middle of each piece."""
        xy = self.xyz[:, :2]
        steps, middles = np.diff(xy, axis=0), (xy[1:] + xy[:-1]) / 2
        aside = steps[:, ::-1] * (-1, 1) / np.hypot(*steps.T)[:, None] * cell / 2
        return np.degrees(np.arctan(np.abs(ground(middles + aside) - ground(middles - aside)) / cell))

    def crossing_angles(self, other):
        angles = []
        for leg in zip(self.corners, self.corners[1:]):
            for edge in zip(np.array(other.coords), np.array(other.coords)[1:]):
                if LineString(leg).intersects(LineString(edge)):
                    turn = np.angle(((leg[1] - leg[0]) @ (1, 1j)) / ((edge[1] - edge[0]) @ (1, 1j)))
                    angles.append(np.degrees(np.arcsin(abs(np.sin(turn)))))
        return np.array(angles)


def surface(elevations, cell):
    """The elevation at (x, y) of a raster that `write_raster` wrote, level beyond its outermost centres."""
    y, x = ((np.arange(count) + 0.5) * cell for count in elevations.shape)
    bilinear = RegularGridInterpolator((x, y), elevations.astype("float32").astype(float)[::-1].T)
    return lambda xy: bilinear(np.clip(xy, (x[0], y[0]), (x[-1], y[-1])))
