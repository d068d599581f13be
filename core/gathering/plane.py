"""The flat map, in true metres, on which a field is laid out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs.crs import ground_distances, local_crs, transform


@dataclass(frozen=True)
class Plane:
    crs: str
    metres: float  # in one unit of `crs`; a site grid in feet is kept as it is

    @classmethod
    def around(cls, xy: np.ndarray, crs: str) -> Plane:
        local = local_crs(xy, crs)
        middle = transform(xy, crs, local).mean(axis=0, keepdims=True)
        return cls(local, float(ground_distances(middle, middle + np.array([100.0, 0.0]), local)[0][0]) / 100)

    def place(self, xy: np.ndarray, crs: str) -> np.ndarray:
        return transform(xy, crs, self.crs) * self.metres

    def to_crs(self, xy: np.ndarray, crs: str) -> np.ndarray:
        return transform(xy / self.metres, self.crs, crs)


def distances(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.linalg.norm(end - start, axis=-1)


def heading(bearing: float) -> np.ndarray:
    """The unit vector of a bearing in radians, clockwise from north."""
    return np.array([np.sin(bearing), np.cos(bearing)])
