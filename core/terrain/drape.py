"""Lays given lines on a DEM."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..inputs.geometry import Shapes
from ..model.profile import Profile
from ..progress import Progress
from .elevations import DemFile
from .ground import Ground, refuse_off_dem
from .raster import Dem
from .window import Window


def drape(lines_xy: Sequence[np.ndarray], crs: str, dem: Dem, progress: Progress) -> list[Profile]:
    """The profile of each line (n, 2), in the DEM's CRS."""
    file = DemFile(dem, progress)
    shapes = Shapes.of_lines(lines_xy, crs).to_crs(file.crs)
    lines = [shapes.chain(index) for index in range(len(shapes))]
    names = ["The line"] if len(lines) == 1 else [f"Line {index + 1}" for index in range(len(lines))]
    ground = Ground(file, window_under(lines, names, file), progress)
    return [ground.profile(line, name) for line, name in zip(lines, names)]


def window_under(lines: Sequence[np.ndarray], names: Sequence[str], dem: DemFile) -> Window:
    """Just enough of the DEM for lines in its CRS."""
    edges = []
    for line, name in zip(lines, names):
        uv = dem.to_pixels(line)
        refuse_off_dem(dem, uv, name)
        edges.append(np.hstack([uv[:-1], uv[1:]]))
    return Window.around(np.concatenate(edges), 3, dem.width, dem.height)
