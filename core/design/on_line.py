"""The best size, grade, walls and stations on one line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Callable, NamedTuple

import numpy as np

from ..model.pipe import Pipe
from ..pricing.route import Route
from ..progress import Progress
from .brief import Brief
from .cells import LineCells
from .offers import Offer, offer_of
from .sweep import HopefulSweep, LineSweep, SetPoint, Swept
from .valves import valves_along

MARGIN = (
    1e-4  # of the ceiling on MAOP, kept above the lower limits so that a design holds when it is run again
)
_STATES = 7000  # sites times levels, in a first design
_FEWEST_LEVELS, _MOST_LEVELS = 32, 200
_ROUGH, _OTHER_GRADES = 1.01, 1.015  # the most that refining, and another grade, are expected to gain
_SITES_AT_FIRST, _MOST_REFINED = 60, 4
_WINDOW, _NEARBY = np.linspace(-1.0, 1.0, 9), 2
_FINEST = 2e-6  # of the range of head


class Laying(NamedTuple):
    """A line with one size of pipe."""

    route: Route
    cells: LineCells
    valves: list[float]
    ground: float  # the CAPEX of all that depends on the place
    fixed: float  # the present cost of that and the valves


@dataclass(frozen=True)
class Draft:
    """A design as the search sees it."""

    line: Candidate
    offer: Offer
    set_points: Sequence[SetPoint]
    cost: float  # present
    margin: float

    @property
    def laying(self) -> Laying:
        return self.line.laying(self.offer.size)

    @property
    def to_hold(self) -> np.ndarray:
        """The head of the highest shut-in pressure in each cell."""
        brief, cells = self.offer.brief, self.laying.cells
        heads = [brief.heads.of(brief.limits.p_in) + cells.start[0], *(own.head for own in self.set_points)]
        stretch = np.searchsorted([own.cell for own in self.set_points], np.arange(len(cells.zones)), "right")
        return np.array(heads)[stretch] - cells.for_wall

    @property
    def is_lawful(self) -> bool:
        return self.line.is_given or not self.laying.route.broken_rules


class Candidate:
    """A line in plan. Its ground is priced anew for each size, as labour and drills grow with the pipe."""

    def __init__(self, brief: Brief, priced: Callable[[Pipe], Route], is_given: bool = False) -> None:
        self.brief, self._priced, self.is_given = brief, priced, is_given
        self.drafts: dict[Pipe, Draft] = {}  # the best with each size
        self._layings: dict[Pipe, Laying] = {}
        self._layouts: dict[object, tuple[LineCells, list[float]]] = {}
        self._swept: set[Offer] = set()
        self._rough: dict[Offer, Draft] = {}
        self._refined: set[Offer] = set()
        limits = brief.limits
        self._margin = float(np.diff(brief.heads.of([limits.p_out, limits.p_out + MARGIN * limits.p_max]))[0])

    @property
    def best(self) -> Draft | None:
        lawful = [draft for draft in self.drafts.values() if draft.is_lawful]
        return min(lawful, key=attrgetter("cost"), default=None)

    @property
    def cost(self) -> float:
        best = self.best
        return best.cost if best else np.inf

    def under(self, brief: Brief) -> Candidate:
        """The same line, for `sweep` alone."""
        return Candidate(brief, self._priced, self.is_given)

    def laying(self, size: Pipe) -> Laying:
        if size not in self._layings:
            route, brief = self._priced(size), self.brief
            key = tuple((own.start, own.end) for own in route.crossings), len(route.breaches)
            if key not in self._layouts:
                self._layouts[key] = LineCells.along(route, brief), valves_along(route, brief)
            (cells, valves), ground = self._layouts[key], route.cost - route.costs["pipe"]
            fixed = brief.with_upkeep * (ground + len(valves) * brief.costs.valve_price(size))
            self._layings[size] = Laying(route, cells, valves, ground, fixed)
        return self._layings[size]

    def design(
        self, sizes: Sequence[Pipe], grades: Sequence[str], progress: Progress, within: float = 1.0
    ) -> None:
        """Draft each size that may cost no more than `within` times the best. The first grade screens them."""
        within = max(within, _ROUGH)
        for size in self._promising(sizes):
            for grade in grades if self.floor(size) < within * self.cost else ():
                self._draft(offer_of(self.brief, size, grade), progress, within * _OTHER_GRADES)
                if size in self.drafts or offer_of(self.brief, size, grade) not in self._swept:
                    break
        for size, draft in list(self.drafts.items()):
            for grade in grades if size in sizes and draft.cost <= within * _OTHER_GRADES * self.cost else ():
                self._draft(offer_of(self.brief, size, grade), progress, np.inf)

    def refine(self, progress: Progress) -> None:
        """Try every site for the best drafts, and free their set pressures from the levels."""
        best = self.cost
        for draft in sorted(self._rough.values(), key=lambda draft: draft.cost)[:_MOST_REFINED]:
            if draft.cost > _ROUGH * best or draft.offer in self._refined:
                continue
            self._refined.add(draft.offer)
            fixed = draft.laying.fixed
            if _stride(draft.laying.cells) > 1:
                swept = self.sweep(draft.offer, progress, draft.cost - fixed)
                if swept.cost < np.inf:
                    draft = replace(draft, set_points=swept.set_points, cost=swept.cost + fixed)
            self._keep(polished(draft, progress))

    def floor(self, size: Pipe) -> float:
        """A quick bound."""
        if offer_of(self.brief, size).least_price == np.inf:
            return np.inf
        return self.laying(size).fixed + self._without_ground(size, self.laying(size).cells)

    def bound(self, size: Pipe, ceiling: float, progress: Progress) -> float:
        """No design with this size on this line costs less, unless it costs `ceiling` or more."""
        if (floor := self.floor(size)) >= ceiling:
            return ceiling
        laying, offer = self.laying(size), offer_of(self.brief, size)
        left = ceiling - laying.fixed
        share = self.brief.boosting.least_share(left - offer.least_price * laying.cells.marks[-1])
        swept = HopefulSweep(laying.cells, offer, share).run(progress, _MOST_LEVELS, ceiling=left)
        return max(min(swept.cost + laying.fixed, ceiling), floor)

    def sweep(self, offer: Offer, progress: Progress, ceiling: float = np.inf, stride: int = 1) -> Swept:
        cells = self.laying(offer.size).cells
        return LineSweep(cells, offer, self._margin).run(
            progress, _levels(cells), ceiling=ceiling, stride=stride
        )

    def _promising(self, sizes: Sequence[Pipe]) -> list[Pipe]:
        """Those that can carry the flow, likeliest first."""
        able = [size for size in sizes if offer_of(self.brief, size).least_price < np.inf]
        if not able:
            return []
        cells = (next(iter(self._layings.values()), None) or self.laying(able[0])).cells
        return sorted(able, key=lambda size: self._without_ground(size, cells))

    def _without_ground(self, size: Pipe, cells: LineCells) -> float:
        offer, length, before = offer_of(self.brief, size), cells.marks[-1], cells.marks[:-1]
        places = offer.least_stations(
            cells.start, (cells.end,) * 2, cells.site_heights.T, before, length - before
        )
        return float(offer.least_price * length + places.max())

    def _draft(self, offer: Offer, progress: Progress, within: float) -> None:
        """On some of the sites, unless that finds nothing."""
        if offer in self._swept:
            return
        (_, cells, _, _, fixed), known = self.laying(offer.size), self.drafts.get(offer.size)
        ceiling, stride, sketch = (
            (known.cost * _ROUGH if known else within * self.cost) - fixed,
            _stride(cells),
            Swept(),
        )
        if ceiling == np.inf and cells.is_site.sum() > _SITES_AT_FIRST:  # a sketch spares most of the work
            sketch = LineSweep(cells, offer, self._margin).run(
                progress, _FEWEST_LEVELS // 2, stride=3 * stride
            )
            ceiling = sketch.cost
        swept = self.sweep(offer, progress, ceiling, stride)
        if swept.stall and stride > 1:
            swept = self.sweep(offer, progress, ceiling)
        swept = sketch if sketch.cost < swept.cost else swept
        if swept.cost < np.inf:
            self._rough[offer] = Draft(self, offer, swept.set_points, swept.cost + fixed, self._margin)
            self._keep(self._rough[offer])
        if known or swept.cost < np.inf or ceiling == np.inf:
            self._swept.add(offer)

    def _keep(self, draft: Draft) -> None:
        if draft.cost < self.drafts.setdefault(draft.offer.size, draft).cost:
            self.drafts[draft.offer.size] = draft


def polished(draft: Draft, progress: Progress) -> Draft:
    """Search windows round each station's site and set pressure, which narrow once the design stays inside them."""
    cells, span = draft.laying.cells, draft.offer.brief.boosting.span
    sites, sweep = np.flatnonzero(cells.is_site), LineSweep(cells, draft.offer, draft.margin)
    width, nearby = 2 * span / _levels(cells), _NEARBY
    while draft.set_points and width > _FINEST * span:
        tried: dict[int, np.ndarray] = {}
        for point in draft.set_points:
            at = int(np.searchsorted(sites, point.cell))
            for cell in sites[max(at - nearby, 0) : at + nearby + 1].tolist():
                tried[cell] = np.append(tried.get(cell, ()), point.head + width * _WINDOW)
        swept = sweep.run(progress, tried=tried)
        gain = draft.cost - swept.cost - draft.laying.fixed
        moved = [own.cell for own in swept.set_points] != [own.cell for own in draft.set_points] or any(
            abs(new.head - old.head) > 0.9 * width for new, old in zip(swept.set_points, draft.set_points)
        )
        if gain > 0:
            draft = replace(draft, set_points=swept.set_points, cost=draft.cost - gain)
        if not (moved and gain > 1e-6 * draft.cost):
            width /= 4
    return draft


def with_margin(draft: Draft, margin: float, progress: Progress) -> Draft | None:
    """The same size and grade, further from the lower limits."""
    cells = draft.laying.cells
    swept = LineSweep(cells, draft.offer, margin).run(progress, _levels(cells))
    if swept.cost == np.inf:
        return None
    again = replace(draft, set_points=swept.set_points, cost=swept.cost + draft.laying.fixed, margin=margin)
    return polished(again, progress)


def _stride(cells: LineCells) -> int:
    return max(int(cells.is_site.sum()) // _SITES_AT_FIRST, 1)


def _levels(cells: LineCells) -> int:
    return int(np.clip(_STATES // cells.is_site.sum(), _FEWEST_LEVELS, _MOST_LEVELS))
