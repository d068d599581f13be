"""Ground on which no station may stand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..inputs.geometry import shapes_of
from ..inputs.layer import Kind, Layer
from ..model.profile import Profile
from ..progress import Progress


class Avoid:
    """The polygons of several layers, in the CRS of a line. Without layers it covers nothing."""

    def __init__(self, layers: Sequence[Layer], line: Profile, progress: Progress) -> None:
        self._polygons: list[list[np.ndarray]] = []  # the rings of each, the outer one first
        for layer in layers:
            shapes = shapes_of(layer, Kind.POLYGON, progress).to_crs(line.crs).beside(line.xy[0, 0])
            for ring in range(len(shapes)):
                if ring == 0 or shapes.part[ring] != shapes.part[ring - 1]:
                    self._polygons.append([])
                self._polygons[-1].append(shapes.chain(ring))
        boxes = [(*rings[0].min(axis=0), *rings[0].max(axis=0)) for rings in self._polygons]
        self._boxes = np.array(boxes).reshape(-1, 4)

    def covers(self, xy: np.ndarray) -> np.ndarray:
        """Whether each point lies in a polygon."""
        covered = np.zeros(len(xy), dtype=bool)
        if len(xy) == 0 or not self._polygons:
            return covered
        from matplotlib.path import Path  # slow to import, and most runs avoid nothing

        low, high = self._boxes[:, :2], self._boxes[:, 2:]
        for index in np.flatnonzero(((low <= xy.max(axis=0)) & (high >= xy.min(axis=0))).all(axis=1)):
            near = np.flatnonzero(((xy >= low[index]) & (xy <= high[index])).all(axis=1))
            if len(near):
                outer, *holes = (Path(ring).contains_points(xy[near]) for ring in self._polygons[index])
                covered[near] |= outer & ~np.any(holes, axis=0)
        return covered
