"""Paths on the grid that are spread along the front of cost against drop.

A weighted search finds a corner of the front's convex hull, and costs little. Only where the hull has no corner
is the exact search under a limit used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...hydraulics.flow import Flow, Gradients, March
from ...pricing.columns import COST, DROP
from ...progress import Progress
from ..astar.engine import GridSearch
from ..astar.leg import GridPath
from .study import Study

_MIDDLE = 0.3  # a new point should be within this share of a gap from its middle
_MOST_WEIGHTED = 3  # searches for one gap
_COST_STRETCH = 0.3  # the steep end of a front is of little use, and straightening flattens it
_SAME = 1e-6  # of a cost or a drop


@dataclass(frozen=True)
class Capped(Flow):
    """Another flow, under a limit on its drop in place of its own limits, which stay the basis of its gradients."""

    p_in: float | None = 1e12
    flow: Flow = Flow()  # noqa: RUF009 - it is frozen
    cap: float = np.inf

    @property
    def available(self) -> float:
        return min(self.cap, 1e11)

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        return self.checked(self.flow.march(lengths, rises).drops)

    def gradients(self) -> Gradients:
        return self.flow.gradients()


@dataclass(frozen=True, eq=False)
class FrontPoint:
    path: GridPath
    gap: float = 0.0  # by which a path that drops no more can be cheaper, as a share
    on_hull: bool = True


class Front:
    def __init__(self, study: Study, flow: Flow, progress: Progress) -> None:
        self._study, self._flow = study, flow
        self._search = self.capped(np.inf)
        # With a price on the drop, the given problem's paths have another objective.
        search = self._search if study.pricer.terms.pressure_cost else study.search
        if not search.known:
            search.run(0.0, progress.part(0, 0.5))
        search.lowest(progress.part(0.5, 1))
        self._known = list(search.known)
        self.cheapest, self.lowest = FrontPoint(self._known[0]), FrontPoint(self._known[1])
        self._pool = [self.cheapest, self.lowest]
        self._closed: set[tuple[FrontPoint, FrontPoint]] = set()
        self.points = list(self._pool)
        self._spans = np.maximum(np.abs(_figures(self.cheapest) - _figures(self.lowest)), 1e-12)
        study.claim(self._search, self.lowest.path.objective)

    def capped(self, cap: float) -> GridSearch:
        pricer = self._study.pricer.with_terms(flow=Capped(flow=self._flow, cap=cap), pressure_cost=0.0)
        return self._study.search_on(self._study.grid.evaluated_by(pricer))

    def hold_place(self, vertices: np.ndarray) -> None:
        """Spread the other points round a line that the caller has already."""
        prices = self._study.pricer.segments(np.hstack([vertices[:-1], vertices[1:]])).sum(axis=0)
        path = GridPath(vertices, prices[COST], prices[DROP], -np.inf)
        if _between(self.cheapest, point := FrontPoint(path, on_hull=False), self.lowest):
            self.points.append(point)

    def more(self, count: int, progress: Progress) -> list[FrontPoint]:
        """So many new points, or all that are left, in the widest gaps."""
        new: list[FrontPoint] = []
        while len(new) < count:
            self.points.sort(key=lambda point: -point.path.drop)
            gaps = [gap for gap in zip(self.points, self.points[1:]) if gap not in self._closed]
            gaps = sorted((gap for gap in gaps if _differ(*gap)), key=lambda gap: -self._width(*gap))
            if not gaps:
                break
            gaps = [
                gap for gap in gaps[: count - len(new)] if self._width(*gap) > 0.6 * self._width(*gaps[0])
            ]
            part = progress.part(len(new) / count, (len(new) + len(gaps)) / count)
            for gap, (chosen, found) in zip(gaps, self._study.each(self._split, gaps, part)):
                self._pool += found
                self._known += [point.path for point in found]
                if chosen is None:
                    self._closed.add(gap)
                else:
                    new.append(chosen)
                    self.points.append(chosen)
        return new

    def _width(self, one: FrontPoint, other: FrontPoint) -> float:
        return float(np.hypot(*((_figures(one) - _figures(other)) / self._spans * (_COST_STRETCH, 1))))

    def _split(
        self, gap: tuple[FrontPoint, FrontPoint], progress: Progress
    ) -> tuple[FrontPoint | None, list[FrontPoint]]:
        """A point in the gap, and all that were found on the way."""
        high, low = gap
        found: list[FrontPoint] = []

        def offset(point: FrontPoint) -> float:
            return abs(self._width(high, point) - self._width(point, low)) / self._width(high, low) / 2

        def best(most_offset: float) -> FrontPoint | None:
            inside = [p for p in self._pool + found if _between(high, p, low) and offset(p) <= most_offset]
            return min(inside, key=offset) if inside else None

        middle = (high.path.drop + low.path.drop) / 2
        for _ in range(_MOST_WEIGHTED):
            if best(_MIDDLE) or (corner := self._corner(middle, self._pool + found, progress)) is None:
                break
            found.append(corner)
        for cap, enough in ((middle, _MIDDLE), (high.path.drop - 2 * _SAME * abs(high.path.drop), np.inf)):
            if not best(enough):
                found.append(self._under(cap, found, progress))
        return best(np.inf), found

    def _corner(self, drop: float, known: list[FrontPoint], progress: Progress) -> FrontPoint | None:
        """A corner of the hull between the known ones on either side of this drop."""
        hull = [point for point in known if point.on_hull]
        high = min((p for p in hull if p.path.drop > drop), key=lambda p: p.path.drop)
        low = max((p for p in hull if p.path.drop <= drop), key=lambda p: p.path.drop)
        weight = max((low.path.objective - high.path.objective) / (high.path.drop - low.path.drop), 0.0)
        corner = FrontPoint(self._search.weighted(1.0, weight, progress))
        return corner if _between(high, corner, low) else None

    def _under(self, cap: float, found: list[FrontPoint], progress: Progress) -> FrontPoint:
        search = self.capped(cap)
        search.known = [*self._known, *(point.path for point in found)]
        search.minimum_drop = self.lowest.path
        bound = search.run(0.0, progress).bound
        path = min((path for path in search.known if path.drop <= cap), key=lambda path: path.objective)
        return FrontPoint(path, max(path.objective / bound - 1, 0.0) if bound else 0.0, on_hull=False)


def _figures(point: FrontPoint) -> np.ndarray:
    return np.array([point.path.objective, point.path.drop])


def _differ(high: FrontPoint, low: FrontPoint) -> bool:
    """Whether the first is cheaper, and the second drops less, by more than rounding."""
    gains = (_figures(low) - _figures(high)) * (1, -1)
    return bool((gains > _SAME * np.abs(_figures(high)) * (1, 4)).all())


def _between(high: FrontPoint, point: FrontPoint, low: FrontPoint) -> bool:
    steps = np.diff([_figures(each) for each in (high, point, low)], axis=0) * (1, -1)
    return bool((steps > _SAME * np.abs(_figures(point))).all())
