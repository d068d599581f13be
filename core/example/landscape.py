"""Made-up ground that looks real, because streams have carved it.

Elevations are the steady state of the stream-power law, slope = uplift / area^0.45, summed up each stream
from the river. Streams then take the steepest way down that ground, and the two steps repeat.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..terrain.georeference import Georeference

CRS = "EPSG:32613"
CORNER = np.array([480_000.0, 4_800_000.0])  # south-west
WIDTH, HEIGHT = 21_000.0, 14_400.0
CELL = 30.0
TRANSFORM = Georeference(CELL, 0, CORNER[0], 0, -CELL, CORNER[1] + HEIGHT)

_COARSE = 2  # streams carve cells of this many times the size
_ROUNDS = 26
_STEPS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
_CREEK_AREA = 3.5e6  # m² that a stream must drain to be mapped
# East and north in km, radius in km, and strength.
_UPLANDS = ((7.0, 7.6, 2.3, 1.0), (15.4, 7.0, 2.4, 1.25), (3.0, 12.5, 3.0, 0.6), (19.0, 2.0, 3.0, 0.5))


@dataclass(frozen=True)
class Landscape:
    elevations: np.ndarray
    above_river: np.ndarray  # elevation over the valley's floor
    river: np.ndarray  # (n, 2), in metres from CORNER like all places here
    creeks: list[np.ndarray]

    def elevation_at(self, xy: np.ndarray) -> np.ndarray:
        cells = [(HEIGHT - xy[:, 1]) / CELL - 0.5, xy[:, 0] / CELL - 0.5]
        return ndimage.map_coordinates(self.elevations, cells, order=1, mode="nearest")


def valley(north: np.ndarray) -> np.ndarray:
    """How far east the middle of the valley lies."""
    return 11_000 + 0.2 * (north - HEIGHT / 2) + 650 * np.sin(north / 2100 + 0.6)


def noise(dice: np.random.RandomState, shape: tuple[int, ...], cells: float) -> np.ndarray:
    """Patches of about this many cells, with finer detail on them. Its standard deviation is 1."""
    frequency = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])) * cells
    field = np.fft.irfft2(np.fft.rfft2(dice.normal(size=shape)) / (1 + frequency**2) ** 1.1, shape)
    return (field - field.mean()) / field.std()


def carve(dice: np.random.RandomState) -> Landscape:
    cell = CELL * _COARSE
    east, north = np.meshgrid(np.arange(cell / 2, WIDTH, cell), np.arange(HEIGHT - cell / 2, 0, -cell))
    aside = np.abs(east - valley(north))
    on_river = np.abs(east - _river(north)) < 1.5 * cell
    uplift = 0.3 + sum(
        strength * np.exp(-((east / 1e3 - x) ** 2 + (north / 1e3 - y) ** 2) / radius**2)
        for x, y, radius, strength in _UPLANDS
    )
    uplift = uplift * np.exp(0.2 * noise(dice, east.shape, 70)) * np.clip((aside - 450) / 1100, 0.04, 1)
    roughness = dice.uniform(0.75, 1.25, (len(_STEPS), *east.shape))  # hides the grid's eight directions
    elevations = aside / 40 + 9 * noise(dice, east.shape, 45)
    elevations += 25 * np.exp(-np.minimum(north, HEIGHT - north) / 400)  # keeps streams off the map's edge
    receiver = _first_streams(elevations, on_river, dice)
    for _ in range(_ROUNDS):
        area = _upstream_sum(receiver) * cell**2
        run = np.hypot(east.ravel() - east.ravel()[receiver], north.ravel() - north.ravel()[receiver])
        rise = run * uplift.ravel() * np.minimum(24 / area**0.45, 0.3)
        elevations = _downstream_sum(receiver, rise).reshape(east.shape)
        streams, receiver = receiver, _steepest(elevations, on_river, roughness)
    xy = np.column_stack([east.ravel(), north.ravel()])
    along = np.arange(HEIGHT, -1, -40.0)
    fine = ndimage.zoom(elevations, _COARSE, order=1, mode="nearest", grid_mode=True)
    fine = ndimage.gaussian_filter(fine, 1.3)
    floor = 1180 + np.linspace(24, 0, len(fine))[:, None]
    return Landscape(
        np.round(fine + floor, 2), fine, np.column_stack([_river(along), along]), _creeks(streams, area, xy)
    )


def _river(north: np.ndarray) -> np.ndarray:
    return valley(north) + 190 * np.sin(north / 270 + 1.3 * np.sin(north / 830))


def _first_streams(elevations: np.ndarray, on_river: np.ndarray, dice: np.random.RandomState) -> np.ndarray:
    """A tree that drains every cell to the river, along the low ground."""
    cells = np.arange(elevations.size).reshape(elevations.shape)
    effort = np.exp((elevations - ndimage.gaussian_filter(elevations, 30)) / 7).ravel()
    first = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    second = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
    weights = effort[first] * dice.uniform(0.2, 1.8, len(first))
    graph = coo_matrix((weights, (first, second)), (elevations.size,) * 2).tocsr()
    _, receiver, _ = dijkstra(graph, False, cells[on_river], return_predecessors=True, min_only=True)
    return np.where(receiver < 0, cells.ravel(), receiver)


def _steepest(elevations: np.ndarray, on_river: np.ndarray, roughness: np.ndarray) -> np.ndarray:
    rows, columns = elevations.shape
    padded = np.pad(elevations, 1, constant_values=np.inf)
    falls = [
        (elevations - padded[1 + down :, 1 + across :][:rows, :columns]) / np.hypot(down, across)
        for down, across in _STEPS
    ]
    offsets = np.array([down * columns + across for down, across in _STEPS])
    return (
        np.arange(elevations.size) + np.where(on_river, 0, offsets[np.argmax(falls * roughness, 0)]).ravel()
    )


def _jumps(receiver: np.ndarray) -> list[np.ndarray]:
    """The cell 1, 2, 4, ... steps downstream of each. Past the river lies one extra cell."""
    beyond = len(receiver)
    jumps = [np.append(np.where(receiver == np.arange(beyond), beyond, receiver), beyond)]
    while (jumps[-1] != beyond).any():
        jumps.append(jumps[-1][jumps[-1]])
    return jumps[:-1]


def _upstream_sum(receiver: np.ndarray) -> np.ndarray:
    count = np.append(np.ones(len(receiver)), 0.0)
    for jump in _jumps(receiver):
        count += np.bincount(jump, count, len(count))
    return count[:-1]


def _downstream_sum(receiver: np.ndarray, values: np.ndarray) -> np.ndarray:
    total = np.append(values, 0.0)
    for jump in _jumps(receiver):
        total += total[jump]
    return total[:-1]


def _creeks(receiver: np.ndarray, area: np.ndarray, xy: np.ndarray) -> list[np.ndarray]:
    """Each reach from a source or a confluence to the next confluence or the river."""
    flowing = np.flatnonzero((area >= _CREEK_AREA) & (receiver != np.arange(len(receiver))))
    inflows = np.bincount(receiver[flowing], minlength=len(receiver))
    reaches = []
    for cell in flowing[inflows[flowing] != 1]:
        cells = [cell, receiver[cell]]
        while inflows[cells[-1]] == 1 and receiver[cells[-1]] != cells[-1]:
            cells.append(receiver[cells[-1]])
        line = xy[cells]
        line[1:-1] = ndimage.gaussian_filter1d(line, 1.2, axis=0, mode="nearest")[1:-1]
        if receiver[cells[-1]] == cells[-1]:
            line = np.vstack([line, [_river(line[-1, 1]), line[-1, 1]]])
        reaches.append(line)
    return reaches
