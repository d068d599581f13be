"""One straight trunk with every lateral square to it (Coats 1963, Eqs. 5, 13, 17 and 31)."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np

from ...progress import Progress
from ..plane import heading


@dataclass(frozen=True)
class Perpendicular:
    xy: np.ndarray
    rates: np.ndarray  # each lateral's cost per metre
    trunk_rate: float
    plant: np.ndarray | None = None  # on the trunk

    def ends(self, along: np.ndarray, through: np.ndarray | None = None) -> np.ndarray:
        """The ends of the trunk in the direction `along`, by default through its best point."""
        through = self._pivot(along) if through is None else through
        spots = (self._spanned - through) @ along
        return through + np.outer([spots.min(), spots.max()], along)

    def cost(self, along: np.ndarray) -> float:
        return float(self._corner(along) @ along)

    def best_direction(self, progress: Progress) -> np.ndarray:
        """The direction of minimum cost, exactly.

        The cost is convex in the direction vector and grows in proportion to it, so it is the support
        function of a convex polygon, and the answer is the normal of the side nearest the origin. Known
        corners span a polygon inside it. Pushing out that one's nearest side either finds a new corner or
        proves that the side is the true one.
        """
        directions = [heading(bearing) for bearing in np.arange(4) * np.pi / 3]
        corners = [self._corner(along) for along in directions]
        minimum, best = min(((c @ d, d) for c, d in zip(corners, directions)), key=lambda pair: pair[0])
        slack = 1e-12 * float(np.abs(corners).max())
        sides: list[tuple[float, ...]] = []

        def add_side(first: np.ndarray, second: np.ndarray) -> None:
            step = second - first
            if np.hypot(*step) > slack:
                normal = np.array([-step[1], step[0]]) / np.hypot(*step)
                heapq.heappush(sides, (float(first @ normal), *normal, *first, *second))

        for first, second in zip(corners, corners[1:]):  # the polygon is symmetric, so half of it will do
            add_side(first, second)
        while sides and sides[0][0] < minimum - slack:
            progress.check()
            bound, *rest = heapq.heappop(sides)
            along, first, second = np.reshape(rest, (3, 2))
            corner = self._corner(along)
            if corner @ along < minimum:
                minimum, best = corner @ along, along
            if corner @ along > bound + slack:
                add_side(first, corner)
                add_side(corner, second)
        return best

    @property
    def _spanned(self) -> np.ndarray:
        return self.xy if self.plant is None else np.vstack([self.xy, self.plant])

    def _pivot(self, along: np.ndarray) -> np.ndarray:
        """The plant, or else the well with half the laterals' worth on either side."""
        if self.plant is not None:
            return self.plant
        order = np.argsort(self.xy @ [-along[1], along[0]])
        shadow_price = np.cumsum(self.rates[order])
        return self.xy[order[np.searchsorted(shadow_price, shadow_price[-1] / 2)]]

    def _corner(self, along: np.ndarray) -> np.ndarray:
        """A gradient of the cost with respect to the direction."""
        offsets = self.xy - self._pivot(along)
        across = offsets @ [-along[1], along[0]]
        pulls = np.sign(across) * self.rates
        if self.plant is None:  # wells on the line take up the imbalance, as the offset is at its optimum
            on_line = self.rates * (across == 0)
            pulls -= pulls.sum() * on_line / max(on_line.sum(), 1e-300)
        moment = pulls @ offsets
        spanned = self._spanned
        spots = spanned @ along
        span = spanned[spots.argmax()] - spanned[spots.argmin()]
        return np.array([moment[1], -moment[0]]) + self.trunk_rate * span


def least_squares(xy: np.ndarray, through: np.ndarray | None = None) -> np.ndarray:
    """Two points of the regression of y on x. Wells that all share one x give the line that joins them."""
    through = xy.mean(axis=0) if through is None else through
    x, y = (xy - through).T
    spread_x, spread_y = np.sqrt(np.mean(x * x)), np.sqrt(np.mean(y * y))
    if spread_x <= max(1e-9 * spread_y, 1e-14 * abs(through[0])):
        step = np.array([0.0, max(spread_y, 1e-6)])
    else:
        step = np.array([1.0, (x @ y) / (x @ x)])
        step *= np.hypot(spread_x, spread_y) / np.hypot(*step)
    return np.array([through, through + step])
