"""Rows of points, and priced segments from each row to the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...jit import COMPILES
from ...pricing import columns as column
from ...pricing.drop_limits import DropLimits, Drops
from ...pricing.pricer import Pricer
from ...progress import Progress
from ...relaxing import relax_in_order

_PIXELS_IN_A_BATCH = 1_000_000 if COMPILES else 100_000  # so that Cancel is heard
_KEPT = [column.DROP, column.PEAK, column.RISE, column.LENGTH, column.ASCENT, column.COST, column.TROUGH]


@dataclass(frozen=True)
class MeshLine:
    """A whole route, with its figures by the flow's gradients."""

    vertices: np.ndarray  # pixels
    stops: tuple[int, ...]  # which vertices are the start, the via points and the end
    objective: float  # what adds up over its segments
    drops: Drops
    breach: float  # roughly the metres that break a rule or cross closed ground
    surcharge: float  # for its summit

    @classmethod
    def of(
        cls, pricer: Pricer, vertices: np.ndarray, stops: tuple[int, ...], *figures: np.ndarray
    ) -> MeshLine:
        """From each segment's objective, drop, peak, breach and trough."""
        objective, drop, peak, breach, trough = figures
        drops = Drops(*map(float, Drops.along(drop, peak, trough)))
        surcharge = float(pricer.summit_price.surcharge(drops))
        return cls(vertices, stops, float(objective.sum()), drops, float(breach.sum()), surcharge)

    @property
    def drop(self) -> float:
        return self.drops.end

    @property
    def total(self) -> float:
        return self.objective + self.surcharge

    def over(self, limits: DropLimits) -> float:
        return max(float(limits.over(self.drops)), 0.0)

    def keeps(self, limits: DropLimits) -> bool:
        return not self.breach and not self.over(limits)

    def rank(self, limits: DropLimits) -> tuple[float, float, float]:
        """The less the better."""
        return self.breach, self.over(limits), self.total


def breaches(prices: np.ndarray) -> np.ndarray:
    """Of each priced segment. Merely touching a barrier counts a metre, so that searches notice it."""
    return prices[..., column.EXCESS] + (prices[..., column.FAULTS] > 0)


class Mesh:
    """Points are numbered row by row. Segments are in the order of their rows, so one pass follows every route."""

    def __init__(
        self,
        pricer: Pricer,
        rows: Sequence[np.ndarray],
        stops: tuple[int, ...],
        pairs: Sequence[np.ndarray],
        progress: Progress,
    ) -> None:
        """`pairs[i]` (2, n) joins points of row i to points of row i + 1, each counted within its row."""
        self.pricer, self.stops = pricer, stops
        self.points = np.vstack(rows)
        self.row_starts = np.cumsum([0, *map(len, rows)])
        self.tail, self.head = np.hstack(
            [joined + self.row_starts[row : row + 2, None] for row, joined in enumerate(pairs)]
        ).astype(np.int32)
        self.first, self.last = slice(0, len(rows[0])), slice(self.row_starts[-2], None)
        figures = np.empty((2 + len(_KEPT), len(self.tail)))
        pixels = np.cumsum(np.abs(self.points[self.head] - self.points[self.tail]).sum(axis=1) + 3)
        cuts = [*np.searchsorted(pixels, np.arange(0, pixels[-1], _PIXELS_IN_A_BATCH)), len(pixels)]
        for part in map(slice, cuts, cuts[1:]):
            progress.advance(part.start / len(pixels))
            prices = pricer.segments(np.hstack([self.points[self.tail[part]], self.points[self.head[part]]]))
            figures[:, part] = [pricer.objectives(prices), breaches(prices), *prices[:, _KEPT].T]
        self.objective, self.breach, self.drop, self.peak, self.rise, self.length, self.ups, self.cost = (
            figures[:-1]
        )
        self.trough = figures[-1]
        self.closed = np.where(self.breach > 0, np.inf, 0.0)  # to add to a weight

    def minimum_from_start(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each point, the minimum sum of weights that reaches it, and the segment by which it arrives."""
        return self._swept(self.first, self.tail, self.head, weights, 1)

    def minimum_to_end(self, weights: np.ndarray) -> np.ndarray:
        return self._swept(self.last, self.head, self.tail, weights, -1)[0]

    def lightest(self, weights: np.ndarray) -> list[int] | None:
        """The segments of the route with the minimum sum of weights, if that is finite."""
        sums, arriving = self.minimum_from_start(weights)
        point = self.last.start + np.argmin(sums[self.last])
        if sums[point] == np.inf:
            return None
        segments = []
        while arriving[point] >= 0:
            segments.append(int(arriving[point]))
            point = self.tail[segments[-1]]
        return segments[::-1]

    def lightest_through(self, weights: np.ndarray, points: np.ndarray) -> np.ndarray:
        """For each of these points, the segments of the lightest route through it. Those without one are left out."""
        sums, arriving = self.minimum_from_start(weights)
        onward, leaving = self._swept(self.last, self.head, self.tail, weights, -1)
        points = points[np.isfinite(sums + onward)[points]]
        rows, count = np.searchsorted(self.row_starts, points, side="right") - 1, len(self.row_starts) - 2
        segments = np.empty((len(points), count), np.int64)
        ahead, behind = points.copy(), points.copy()
        for row in range(count):
            on, back = rows <= row, rows > count - 1 - row
            segments[on, row], segments[back, count - 1 - row] = leaving[ahead[on]], arriving[behind[back]]
            ahead[on], behind[back] = self.head[segments[on, row]], self.tail[segments[back, count - 1 - row]]
        return segments

    def line(self, segments: Sequence[int]) -> MeshLine:
        at = np.asarray(segments)
        figures = (each[at] for each in (self.objective, self.drop, self.peak, self.breach, self.trough))
        return MeshLine.of(self.pricer, self.points[[self.tail[at[0]], *self.head[at]]], self.stops, *figures)

    def _swept(
        self, origins: slice, tail: np.ndarray, head: np.ndarray, weights: np.ndarray, step: int
    ) -> tuple[np.ndarray, np.ndarray]:
        sums, arriving = np.full(len(self.points), np.inf), np.full(len(self.points), -1, np.int64)
        sums[origins] = 0.0
        relax_in_order(tail, head, weights, step, sums, arriving)
        return sums, arriving
