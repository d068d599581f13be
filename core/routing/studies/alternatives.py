"""Routes that really differ: each next one is the cheapest gateway path that overlaps little with any before."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ...errors import InfeasibleError, InputError
from ...inputs.units import M
from ...pricing.columns import DROP
from ...pricing.route import Route
from ...progress import Progress
from ..astar.engine import AStar
from ..engine import FoundLine
from ..finishing import finish
from ..marching import Searched
from ..planning import Plan
from ..problem import RouteProblem
from .detours import Detours
from .gateways import deliverable, linear_limit, summits_matter, sweep, usual_weight
from .nearness import evenly, overlap
from .study import Study, conduct, costlier

_WEIGHTS = (0.5, 1.0, 2.0, 4.0, 10.0, 40.0)  # times the usual one
_USUAL_EXTRA = 0.15  # the first window is made for alternatives up to this much costlier
_USUAL_SEPARATION = 0.05  # of the best route's length
_DOUBT = 1.01  # covers the spacing of a line's points, and cells at just the separation
_BLOCK = 6  # cells across
_MOST_TRIES = 8  # for each alternative
_EASINGS = ((1.0, 0.5), (0.3, 0.12))  # times the separation; each pair is tried at once
_CLOSE = 0.01  # a route that overlaps this little less than it may is not eased


@dataclass(frozen=True)
class Wishes:
    count: int = 3  # the best route included
    separation: float | None = None
    most_overlap: float = 0.5  # the share of a route that may lie within the separation of another
    most_extra: float = 1.0  # as a share of the best route's objective


@dataclass(frozen=True)
class Alternatives:
    plan: Plan
    routes: list[Route]  # the best first; straightening can put another before the plan's
    wishes: Wishes  # with the separation that was used


class _Draft(NamedTuple):
    found: FoundLine
    gateways: tuple[int, ...]  # among its vertices
    drop: float
    overlap: float  # the most of any leg, by the grid's reckoning


class _Hold(NamedTuple):
    """What keeps a line in place while it is straightened."""

    at: tuple[int, ...] = ()  # vertices that stay
    within: float | None = None


class _Written(NamedTuple):
    route: Route
    overlap: float  # the most with any earlier route, either way round
    hold: _Hold


def _passing(written: list[_Written], most_overlap: float) -> _Written | None:
    passing = [each for each in written if each.overlap <= most_overlap]
    return min(passing, key=lambda each: each.route.objective) if passing else None


def find_alternatives(
    problem: RouteProblem,
    engine: AStar,
    wishes: Wishes,
    straighten: bool = True,
    progress: Progress | None = None,
) -> Alternatives:
    def work(study: Study, progress: Progress) -> Alternatives:
        plan = study.plan(progress.part(0, 0.15))
        settled = replace(wishes, separation=_separation(wishes, plan.route, study.grid.ground.cell_size))
        routes = [plan.route]
        if wishes.count > 1 and plan.route.length > 0:
            finder = _Finder(study, settled, plan.route, progress.part(0.15, 0.3))
            while len(routes) < wishes.count and (route := finder.next_after(routes)):
                routes.append(route)
                progress.advance(0.3 + 0.7 * len(routes) / wishes.count)
            study.claim(
                study.search, finder.costliest_used if len(routes) == wishes.count else finder.costliest
            )
        return Alternatives(plan, sorted(routes, key=lambda route: route.objective), settled)

    return conduct(
        problem, engine, straighten, work, progress or Progress(), min(_USUAL_EXTRA, wishes.most_extra)
    )


def _separation(wishes: Wishes, best: Route, cell: float) -> float:
    if wishes.separation is None:
        return float(f"{max(_USUAL_SEPARATION * best.profile.plan.sum(), 2 * cell):.2g}")
    if wishes.separation < cell / 2:
        raise InputError(
            f"A separation of {M.show(wishes.separation)} is finer than the DEM's cells of {M.show(cell, 1)} can "
            "tell. Raise SEPARATION, or use a finer DEM."
        )
    return wishes.separation


class _Finder:
    def __init__(self, study: Study, wishes: Wishes, best: Route, progress: Progress) -> None:
        self._study, self._wishes, self._progress = study, wishes, progress.quiet()
        self._separation, self._limit = wishes.separation or 0.0, linear_limit(study)
        found = study.searched.found
        self.costliest, self.costliest_used = costlier(found.objective, wishes.most_extra), found.objective
        self._most_objective = costlier(best.objective, wishes.most_extra)
        cuts = [0, *found.via, len(found.vertices) - 1]
        self._pieces = [found.vertices[first : last + 1] for first, last in zip(cuts, cuts[1:])]
        lengths = np.array([LineString(piece @ study.plane).length for piece in self._pieces])
        self._shares = lengths / lengths.sum()
        everywhere = [None] * len(self._pieces)
        alive = deliverable(study, self._limit, everywhere, progress) if summits_matter(study) else everywhere
        self._legs = [[detours] for detours in self._detours(0.0, alive, progress)]
        self._cells = np.flatnonzero(np.bincount(np.concatenate([leg[0].nodes for leg in self._legs])))
        self._places = study.grid.window.centres(self._cells) @ study.plane
        self._block = _BLOCK * study.grid.ground.cell_size
        corner = self._places.min(axis=0, initial=0.0)
        blocks = ((self._places - corner) / self._block).astype(np.int32)
        shape = blocks.max(axis=0, initial=0) + 1
        self._block_of = blocks @ np.array([shape[1], 1], np.int32)
        self._middles = corner + (np.indices(shape).reshape(2, -1).T + 0.5) * self._block
        self._noted: list[tuple[np.ndarray, float]] = []
        self._straightened: dict[
            tuple[bytes, _Hold], Route | None
        ] = {}  # a draft may be tried for each route

    def next_after(self, routes: list[Route]) -> Route | None:
        """The grid's line only stands in for the written one, so ask more of it until that one passes."""
        for route in routes[len(self._noted) :]:
            self._note(route)
        allowed, limit = self._wishes.most_overlap, self._limit
        asked, barred = allowed, np.zeros(self._study.grid.window.size, dtype=bool)
        for _ in range(_MOST_TRIES):
            if (draft := self._draft(asked, limit, barred)) is None:
                return None
            # Left free, a line may slide back onto a better route. Then it is held at its gateways, or near its draft.
            written = self._finished(draft.found, [_Hold()], routes)
            if self._study.straighten and not _passing(written, allowed):
                holds = [_Hold(draft.gateways), _Hold(within=self._separation / 5)]
                written += self._finished(draft.found, holds, routes)
            if best := _passing(written, allowed):
                self.costliest_used = max(self.costliest_used, draft.found.objective)
                route = best.route if best.hold == _Hold() else self._eased(best, routes)
                return route if route.objective <= self._most_objective else None
            if written:
                asked = draft.overlap - max(min(each.overlap for each in written) - allowed, 0.01)
            elif draft.drop > limit:  # it was the last hope
                return None
            else:
                march = self._study.pricer.route_through(draft.found.vertices).march
                if march and march.shortfall > 0 and march.starved_at is None:
                    limit = min(limit, draft.drop - march.shortfall)
                barred |= self._near(draft.found.vertices[list(draft.gateways)], 2 * self._separation)
        return None

    def _eased(self, best: _Written, routes: list[Route]) -> Route:
        """Let a held line slide by ever smaller steps, for as long as it still differs."""
        ground, allowed = self._study.grid.ground, self._wishes.most_overlap
        for shares in _EASINGS:
            if best.overlap > allowed - _CLOSE:
                break
            vertices = ground.to_pixels(best.route.profile.xy)
            via = [int(np.argmin(np.hypot(*(vertices - piece[0]).T))) for piece in self._pieces[1:]]
            holds = [_Hold(within=share * self._separation) for share in shares]
            written = self._finished(FoundLine(vertices, tuple(via), best.route.objective), holds, routes)
            best = _passing([best, *written], allowed) or best
        return best.route

    def _detours(
        self, weight: float, alive: Sequence[np.ndarray | None], progress: Progress
    ) -> list[Detours]:
        ceiling = self.costliest + weight * self._limit if weight else self.costliest
        sweeps = sweep(self._study, (1.0, weight), ceiling, alive, progress)
        return [Detours(leg, weight, self._study.plane) for leg in sweeps]

    def _weigh_pressure(self) -> None:
        usual, size = usual_weight(self._study, self._limit, self._progress), self._study.grid.window.size
        alive = [np.bincount(leg[0].nodes, minlength=size) > 0 for leg in self._legs]

        def weigh(factor: float, progress: Progress) -> list[Detours]:
            found = self._detours(usual * factor, alive, progress)
            for detours, share in zip(found, self._shares):
                for near, length in self._noted:
                    detours.keep_from(near, share * length)
            return found

        for leg, more in zip(self._legs, zip(*self._study.each(weigh, _WEIGHTS, self._progress))):
            leg += more

    def _note(self, route: Route) -> None:
        line = evenly(self._study.grid.ground.to_pixels(route.profile.xy), self._spacing)
        near, length = self._near(line, _DOUBT * self._separation), float(route.profile.plan.sum())
        self._noted.append((near, length))
        for leg, share in zip(self._legs, self._shares):
            for detours in leg:
                self._progress.check()
                detours.keep_from(near, share * length)

    @property
    def _spacing(self) -> float:
        """In pixels, of points that stand for a line when distances as large as the separation are taken."""
        return self._separation / self._study.grid.ground.cell_size / 5

    def _near(self, points: np.ndarray, distance: float) -> np.ndarray:
        """Most cells are settled by the middle of their block."""
        near, tree = np.zeros(self._study.grid.window.size, dtype=bool), cKDTree(points @ self._study.plane)
        away = tree.query(self._middles, distance_upper_bound=distance + self._block)[0][self._block_of]
        near[self._cells] = away < distance
        doubtful = np.flatnonzero(np.abs(away - distance) < 0.71 * self._block)
        for first in range(0, len(doubtful), 500_000):
            self._progress.check()
            some = doubtful[first : first + 500_000]
            near[self._cells[some]] = (
                tree.query(self._places[some], distance_upper_bound=distance)[0] < np.inf
            )
        return near

    def _draft(self, most_overlap: float, limit: float, barred: np.ndarray) -> _Draft | None:
        """A gateway on each leg that has one. The legs share the drop to spare by their lengths."""
        draft = self._draft_within(most_overlap, np.full(len(self._legs), np.inf), barred)
        if draft is None or draft.drop <= limit:
            return draft
        if len(self._legs[0]) == 1:
            self._weigh_pressure()
        minimum = np.array([min(each.drop.min(initial=np.inf) for each in leg) for leg in self._legs])
        minimum[np.isinf(minimum)] = 0.0
        return self._draft_within(most_overlap, minimum + (limit - minimum.sum()) * self._shares, barred)

    def _draft_within(self, most_overlap: float, limits: np.ndarray, barred: np.ndarray) -> _Draft | None:
        pieces, gateways, most = list(self._pieces), {}, 0.0
        for index, (leg, limit) in enumerate(zip(self._legs, limits)):
            offers: list[tuple[float, float, int, Detours, int]] = []
            for detours in leg:
                usable = np.flatnonzero(
                    detours.sound & (detours.overlap <= most_overlap) & ~barred[detours.nodes]
                )
                if len(usable):
                    # Of paths that all miss the limit, straightening may yet bring the closest within it.
                    excess = np.maximum(detours.drop[usable] - limit, 0)
                    closest = usable[excess == excess.min()]
                    at = int(closest[np.argmin(detours.objective[closest])])
                    offers.append((excess.min(), detours.objective[at], len(offers), detours, at))
            if offers:
                *_, detours, at = min(offers)
                path, gateways[index] = detours.path(at)
                pieces[index], most = path.vertices, max(most, float(detours.overlap[at]))
        if not gateways:
            return None
        vertices = np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])])
        firsts = np.cumsum([0, *(len(piece) - 1 for piece in pieces[:-1])]).tolist()
        pricer = self._study.pricer
        prices = pricer.segments(np.hstack([vertices[:-1], vertices[1:]]))
        found = FoundLine(vertices, tuple(firsts[1:]), float(pricer.objectives(prices).sum()))
        vertex_numbers = tuple(firsts[leg] + at for leg, at in gateways.items())
        return _Draft(found, vertex_numbers, prices[:, DROP].sum(), most)

    def _finished(self, found: FoundLine, holds: list[_Hold], routes: list[Route]) -> list[_Written]:
        """Those that keep every limit, and do not cross themselves to gain length away from the others."""
        study, line = self._study, found.vertices.tobytes()
        given = study.pricer.route_through(found.vertices)

        def held(hold: _Hold, progress: Progress) -> Route | None:
            searched = Searched(replace(found, via=tuple(sorted({*found.via, *hold.at}))), given, None, False)
            try:
                route = finish(searched, study.loaded, study.straighten, progress, within=hold.within)
            except InfeasibleError:
                return None
            return route if found.via or LineString(route.corners).is_simple else None

        new = [hold for hold in holds if (line, hold) not in self._straightened]
        for hold, route in zip(new, study.each(held, new, self._progress)):
            self._straightened[line, hold] = route
        finished = ((self._straightened[line, hold], hold) for hold in holds)
        return [_Written(route, self._overlap(route, routes), hold) for route, hold in finished if route]

    def _overlap(self, route: Route, others: list[Route]) -> float:
        pairs = [pair for other in others for pair in ((route, other), (other, route))]
        return max(overlap(*pair, self._separation) for pair in pairs)
