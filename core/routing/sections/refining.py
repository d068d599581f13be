"""Improves a route on ever finer meshes, each laid in a narrow band round the best route so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...parallel import map_on_cores
from ...progress import Progress
from ..pricing import Pricer
from .mesh import Limits, Line, Mesh
from .optimum import Optimum, optimum

_SIDE_POINTS = 10  # on each side of the route
_MOST_SHIFT = 6  # points, from one row to the next
_POINTS_IN_A_STEP = 5  # rows are this many times as far apart as their points
_FINEST_CELLS = 2.5
_MOST_VERTICES = 500
_MOST_ROUNDS = 2  # at one spacing
_WORTH_A_ROUND = 3e-3
_NUDGE = 0.02  # of the limit
_TOLERANCE = 1e-3  # of the rounds that are followed by another

_OFFSETS = np.arange(-_SIDE_POINTS, _SIDE_POINTS + 1)
_PAIRS = np.array(np.nonzero(np.abs(_OFFSETS[:, None] - _OFFSETS) <= _MOST_SHIFT))


class Refiner:
    def __init__(self, pricer: Pricer, spacing: float) -> None:
        """`spacing` is the metres between the vertices of the routes that will be given."""
        self._pricer, self._spacing, self._scale = pricer, spacing, pricer.ground.dem.cell_size()
        self._known: list[Line] = []
        self._limit = np.nan  # for which seeds were last refined

    def is_near(self, limits: Limits) -> bool:
        """Whether the limit has moved so little that the routes refined so far need only a nudge."""
        return bool(abs(limits[0] - self._limit) <= _NUDGE * abs(self._limit))

    def best(self, seeds: Sequence[Line], limits: Limits, progress: Progress) -> Optimum:
        """A route at least as good as each seed. Its bounds are those of the last mesh.

        A seed may be over the pressure limit. It is then drawn in step by step, as the meshes get finer.
        """
        seeds = list({seed.vertices.tobytes(): seed for seed in seeds}.values())
        length = np.hypot(*(np.diff(seeds[0].vertices, axis=0) * self._scale).T).sum()
        finest = max(_FINEST_CELLS * self._pricer.ground.cell_size, length / _MOST_VERTICES)
        spacings = self._spacing / 2.0 ** np.arange(max(int(np.log2(self._spacing / finest) + 0.5), 0) + 1)
        quiet = progress.quiet()

        def drawn_in(number: int) -> Line:
            line, over = seeds[number], seeds[number].over(limits)
            progress.advance(number / len(seeds))
            for level, apart in enumerate(spacings, 1):
                more = over * (1 - level / len(spacings)) ** 2
                line = self._improved(line, apart, (limits[0] + more, limits[1] + more), quiet)
            return line

        if self.is_near(limits):
            lines = [self._improved(self._known[-1], spacings[-1], limits, quiet)]
        else:
            self._limit, lines = limits[0], map_on_cores(drawn_in, range(len(seeds)))
        line = min(*lines, *seeds, *self._known, key=lambda line: line.rank(limits))
        step = spacings[-1] / _POINTS_IN_A_STEP**2
        found = optimum(_band(self._pricer, line, spacings[-1], step, self._scale, quiet), limits, 0.0, quiet)
        line = min(line, found.line, key=lambda line: line.rank(limits))
        self._known.append(line)
        return replace(
            found, line=line, bound=min(found.bound, line.aim), free_bound=min(found.free_bound, line.aim)
        )

    def _improved(self, line: Line, apart: float, limits: Limits, progress: Progress) -> Line:
        for _ in range(_MOST_ROUNDS if line.keeps(limits) else 2 * _MOST_ROUNDS):
            band = _band(self._pricer, line, apart, apart / _POINTS_IN_A_STEP, self._scale, progress)
            found = optimum(band, limits, _TOLERANCE, progress).line
            before, line = line, min(line, found, key=lambda line: line.rank(limits))
            if not _gained(before, line, limits):
                break
        return line


def _gained(before: Line, after: Line, limits: Limits) -> bool:
    if before.keeps(limits):
        return before.aim - after.aim > _WORTH_A_ROUND * abs(before.aim)
    return after.breach < 0.99 * before.breach or after.over(limits) < 0.9 * before.over(limits)


def _band(
    pricer: Pricer, line: Line, apart: float, step: float, scale: np.ndarray, progress: Progress
) -> Mesh:
    """A row through each vertex, and more between those that are too far apart. The stops stay where they are."""
    lengths = np.hypot(*(np.diff(line.vertices, axis=0) * scale).T)
    numbers = np.concatenate([[0], np.cumsum(np.maximum(np.round(lengths / apart), 1))]).astype(int)
    stops, every = tuple(numbers[list(line.stops)].tolist()), np.arange(numbers[-1] + 1)
    centres = np.column_stack([np.interp(every, numbers, values) for values in line.vertices.T])
    # A heading taken over several rows keeps neighbouring rows from crossing at a bend.
    along = (centres[np.minimum(every + 3, every[-1])] - centres[np.maximum(every - 3, 0)]) * scale
    across = along[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None] / scale
    rows = list(centres[:, None] + step * _OFFSETS[:, None] * across[:, None])
    for stop in stops:
        rows[stop] = centres[[stop]]
    pairs = [
        _PAIRS if len(a) == len(b) > 1 else np.indices((len(a), len(b))).reshape(2, -1)
        for a, b in zip(rows, rows[1:])
    ]
    return Mesh(pricer, rows, stops, pairs, progress)
