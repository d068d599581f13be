"""A window of the DEM in memory."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..inputs.crs import ground_distances
from ..inputs.units import KM
from ..model.profile import Profile
from ..parallel import map_on_cores
from ..progress import Progress
from .elevations import DemFile
from .lattice import interpolate, tabulate
from .raster import Surface
from .surface import Relief, sample_line
from .window import Window

PADDING = 3  # empty cells round the data, so that a search's longest step needs no check of bounds
_LATTICE_METRES = 4000.0
_PIXELS_AT_ONCE = 50_000


class Ground:
    def __init__(self, dem: DemFile, wanted: Window, progress: Progress) -> None:
        self.dem, self.crs = dem, dem.crs
        self.wanted = wanted  # the pixels that were read
        self.window = wanted.grown(PADDING)  # the layout of every array with a value for each cell
        own = dem.whole_cells or dem
        under = wanted if own is dem else self._cells_under(wanted, own)
        layout = under.grown(PADDING)
        elevations = layout.holding(own.read_elevations(under, layout, progress))
        self.outline = dem.from_cells(
            under.outline().reshape(-1, 2)
        )  # of all that has elevations, as ends of edges
        self.cell_size = float(np.sqrt(dem.cell_size().prod()))
        self.lattice_step = max(1, min(int(_LATTICE_METRES / self.cell_size), 4096))
        metric = tabulate(self._metric, self.window, self.lattice_step)
        self.relief = Relief(
            elevations, metric, own.width, own.height, *map(float, (*dem.split // 2, *1 / dem.split))
        )
        self.z = elevations.values if own is dem else self._between_centres(progress)

    def _cells_under(self, wanted: Window, own: DemFile) -> Window:
        edges = self.dem.to_cells(wanted.outline().reshape(-1, 2)).reshape(-1, 4)
        return Window.around(edges, 1, own.width, own.height)

    def _between_centres(self, progress: Progress) -> np.ndarray:
        """The ground at each pixel."""
        from . import in_bulk as bulk

        z = np.full(self.window.size, np.nan, np.float32)

        def fill(first: int) -> None:
            progress.check()
            u, v = self.wanted.centres(np.arange(first, min(first + _PIXELS_AT_ONCE, self.wanted.size))).T
            found = bulk.elevations(self.relief, u, v)
            found[bulk.touch_void(self.relief, u, v, 0 * u, 0 * v)] = np.nan
            z[self.window.numbers(u, v)] = found

        map_on_cores(fill, range(0, self.wanted.size, _PIXELS_AT_ONCE))
        return z

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        return self.dem.to_pixels(xy)

    def to_world(self, uv: np.ndarray) -> np.ndarray:
        return self.dem.to_world(uv)

    def show(self, uv: np.ndarray) -> str:
        return self.dem.show(uv)

    def plane(self, uv: np.ndarray) -> np.ndarray:
        """A matrix such that `step @ plane` is a step in pixels as metres on square axes, near this position."""
        a, b, c = interpolate(self.relief.metric, float(uv[0]), float(uv[1]))
        return np.linalg.cholesky([[a, b], [b, c]])

    def sample(self, vertices: np.ndarray) -> np.ndarray:
        """Rows as `sample_line` fills them, for a line in pixels."""
        room = int(np.abs(np.diff(vertices, axis=0)).sum()) + 3 * len(vertices)
        samples = np.empty((room, 5))
        return samples[: sample_line(self.relief, np.ascontiguousarray(vertices, dtype=float), samples)]

    def profile(self, xy: np.ndarray, name: str = "The line") -> Profile:
        """A line in the DEM's CRS, sampled at its vertices and at every row and column of centres."""
        vertices = self.to_pixels(xy)
        refuse_off_dem(self.dem, vertices, name)
        samples = self.sample(vertices)
        if len(samples) == 1:  # a line without length still has two ends
            samples = samples[[0, 0]]
        void = np.flatnonzero(samples[:, 4])
        if len(void):
            raise InputError(
                f"{name} meets NoData in '{self.dem.name}' at {self.show(samples[void[0], :2])}, "
                f"{KM.show(samples[: void[0], 3].sum(), 2)} from its start. Fill the void, or move the line."
            )
        world = self.to_world(samples[:, :2])
        world[[0, -1]] = self.dem.own_longitudes(xy[[0, -1]])  # to the last digit
        return Profile(world, samples[:, 2].copy(), samples[1:, 3].copy(), self.crs)

    def rim(self, allowed: Window) -> np.ndarray:
        """The cells within a step of one that is allowed but was not read."""
        wanted, sides = self.wanted, self.window.meet(allowed)
        cells = []
        for row, (left, right) in enumerate(zip(sides.left.tolist(), sides.right.tolist()), sides.top):
            at = row - wanted.top
            first, last = (
                (wanted.left[at], wanted.right[at]) if 0 <= at < len(wanted.left) else (right, right)
            )
            unread = [*range(left, min(first, right)), *range(max(last, left), right)]
            cells += [(column, row) for column in unread]
        near = np.array(
            [(du, dv) for du in range(-PADDING, PADDING + 1) for dv in range(-PADDING, PADDING + 1)]
        )
        numbers = self.window.numbers(*(np.reshape(cells, (-1, 1, 2)) + near).reshape(-1, 2).T)
        return np.unique(numbers[numbers >= 0])

    def surface(self, values: np.ndarray | None = None, most_across: int | None = None) -> Surface:
        """A raster of the elevations, or of other values for each cell, thinned to at most so many across."""
        left, top, right, bottom = self.window.bounds
        stride = 1 if most_across is None else math.ceil(max(right - left, bottom - top) / most_across)
        array = self.window.to_array(self.z if values is None else values, stride)
        pad = PADDING if stride == 1 else 0
        corner = self.dem.transform.from_cell(left + pad + (1 - stride) / 2, top + pad + (1 - stride) / 2)
        array = array[pad : array.shape[0] - pad, pad : array.shape[1] - pad]
        return Surface(array, corner.scaled(stride, stride))

    def _metric(self, uv: np.ndarray) -> np.ndarray:
        """From the geodesic lengths of a step along a row, along a column and along both diagonals."""
        steps = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])[:, None, :] / 2
        start, end = (self.to_world((uv + side * steps).reshape(-1, 2)) for side in (-1, 1))
        row, column, rising, falling = ground_distances(start, end, self.crs)[0].reshape(4, -1) ** 2
        return np.column_stack([row, (rising - falling) / 4, column])


def refuse_off_dem(dem: DemFile, uv: np.ndarray, name: str) -> None:
    outside = np.flatnonzero(~dem.covers(uv))
    if len(outside):
        own = dem.whole_cells or dem
        corners = dem.from_cells(np.array([[-0.5, own.height - 0.5], [own.width - 0.5, -0.5]]))
        raise InputError(
            f"{name} is off the DEM at {dem.show(uv[outside[0]])}: '{dem.name}' reaches from "
            f"{dem.show(corners[0])} to {dem.show(corners[1])}. Check the coordinates and their CRS."
        )
