"""Improves a route on ever finer meshes, each laid in a narrow band round the best route so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...parallel import map_on_cores
from ...pricing.drop_limits import DropLimits
from ...pricing.pricer import Pricer
from ...progress import Progress
from .mesh import Mesh, MeshLine
from .optimum import Optimum, optimum

_SIDE_POINTS = 10  # on each side of the route
_WIDE_SIDE_POINTS = 45  # once, for side valleys that a coarser grid cannot follow
_MOST_SHIFT = 6  # points, from one row to the next
_POINTS_IN_A_STEP = 5  # rows are this many times as far apart as their points
_FINEST_CELLS = 2.5
_MOST_VERTICES = 500
_MOST_ROUNDS = 2  # at one spacing
_WORTH_A_ROUND = 3e-3
_NUDGE = 0.02  # of the limit
_TOLERANCE = 1e-3  # of the rounds that are followed by another


class Refiner:
    def __init__(self, pricer: Pricer, spacing: float) -> None:
        """`spacing` is the metres between the vertices of the routes that will be given."""
        self._pricer, self._spacing, self._scale = pricer, spacing, pricer.ground.dem.cell_size()
        self._known: list[MeshLine] = []
        self._limit = np.nan  # for which seeds were last refined

    def is_near(self, limits: DropLimits) -> bool:
        """Whether the limit has moved so little that the routes refined so far need only a nudge."""
        return bool(abs(limits.outlet - self._limit) <= _NUDGE * abs(self._limit))

    def best(self, seeds: Sequence[MeshLine], limits: DropLimits, progress: Progress) -> Optimum:
        """A route at least as good as each seed. Its bounds are those of the last mesh.

        A seed may be over the pressure limit. It is then drawn in step by step, as the meshes get finer.
        """
        seeds = list({seed.vertices.tobytes(): seed for seed in seeds}.values())
        length = np.hypot(*(np.diff(seeds[0].vertices, axis=0) * self._scale).T).sum()
        finest = max(_FINEST_CELLS * self._pricer.ground.cell_size, length / _MOST_VERTICES)
        spacings = self._spacing / 2.0 ** np.arange(max(int(np.log2(self._spacing / finest) + 0.5), 0) + 1)
        quiet = progress.quiet()

        def drawn_in(number: int) -> MeshLine:
            line, over = seeds[number], seeds[number].over(limits)
            progress.advance(number / len(seeds))
            for level, apart in enumerate(spacings, 1):
                more = over * (1 - level / len(spacings)) ** 2
                within = limits.widened(more)
                if number == 0 and level == max(len(spacings) - 1, 1):
                    line = self._stepped(line, apart, _WIDE_SIDE_POINTS, within, quiet)
                line = self._improved(line, apart, within, quiet)
            return line

        if self.is_near(limits):
            lines = [self._improved(self._known[-1], spacings[-1], limits, quiet)]
        else:
            self._limit, lines = limits.outlet, map_on_cores(drawn_in, range(len(seeds)))
        line = min(*lines, *seeds, *self._known, key=lambda line: line.rank(limits))
        step = spacings[-1] / _POINTS_IN_A_STEP**2
        found = optimum(self._band(line, spacings[-1], step, _SIDE_POINTS, quiet), limits, 0.0, quiet)
        line = min(line, found.line, key=lambda line: line.rank(limits))
        self._known.append(line)
        return replace(
            found, line=line, bound=min(found.bound, line.total), free_bound=min(found.free_bound, line.total)
        )

    def _improved(self, line: MeshLine, apart: float, limits: DropLimits, progress: Progress) -> MeshLine:
        for _ in range(_MOST_ROUNDS if line.keeps(limits) else 2 * _MOST_ROUNDS):
            before, line = line, self._stepped(line, apart, _SIDE_POINTS, limits, progress)
            if not _gained(before, line, limits):
                break
        return line

    def _stepped(
        self, line: MeshLine, apart: float, side: int, limits: DropLimits, progress: Progress
    ) -> MeshLine:
        band = self._band(line, apart, apart / _POINTS_IN_A_STEP, side, progress)
        return min(line, optimum(band, limits, _TOLERANCE, progress).line, key=lambda line: line.rank(limits))

    def _band(self, line: MeshLine, apart: float, step: float, side: int, progress: Progress) -> Mesh:
        """A row through each vertex, and more between those that are too far apart. The stops stay where they are."""
        scale, offsets = self._scale, np.arange(-side, side + 1)
        lengths = np.hypot(*(np.diff(line.vertices, axis=0) * scale).T)
        numbers = np.concatenate([[0], np.cumsum(np.maximum(np.round(lengths / apart), 1))]).astype(int)
        stops, every = tuple(numbers[list(line.stops)].tolist()), np.arange(numbers[-1] + 1)
        centres = np.column_stack([np.interp(every, numbers, values) for values in line.vertices.T])
        # A heading taken over more than the band's width keeps neighbouring rows from crossing at a bend.
        span = side // 3
        along = (centres[np.minimum(every + span, every[-1])] - centres[np.maximum(every - span, 0)]) * scale
        across = along[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None] / scale
        rows = list(centres[:, None] + step * offsets[:, None] * across[:, None])
        for stop in stops:
            rows[stop] = centres[[stop]]
        near = np.array(np.nonzero(np.abs(offsets[:, None] - offsets) <= _MOST_SHIFT))
        pairs = [
            near if len(a) == len(b) > 1 else np.indices((len(a), len(b))).reshape(2, -1)
            for a, b in zip(rows, rows[1:])
        ]
        return Mesh(self._pricer, rows, stops, pairs, progress)


def _gained(before: MeshLine, after: MeshLine, limits: DropLimits) -> bool:
    if before.keeps(limits):
        return before.total - after.total > _WORTH_A_ROUND * abs(before.total)
    return after.breach < 0.99 * before.breach or after.over(limits) < 0.9 * before.over(limits)
