"""The cheapest paths over the search grid below ever lower summits, and the bound that they prove.

A path costs its line and its stations. Each search bounds the line of every path that it could have found. The
stations are bounded by the worst place that a path passes, and by its length. docs/design.md has the argument.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..errors import present
from ..hydraulics.coefficients import GivenCoefficients
from ..inputs.units import GRAVITY
from ..model.pipe import Pipe
from ..progress import Progress
from ..routing.astar.engine import GridSearch
from ..routing.astar.leg import GridPath, chained
from ..routing.astar.meeting import Meeting
from ..terrain.land import Land
from ..terrain.surface import elevation_at
from .cells import LineCells
from .grounds import Grounds
from .offers import offer_of
from .sweep import HopefulSweep

BY_LENGTH = GivenCoefficients(per_length=1.0)  # a flow whose drop is the length
_HEIGHTS, _DISTANCES = 256, 128  # classes of places
_STEP = 0.003  # of the cost; caps that differ by less are not told apart
_MOST_CAPS, _MOST_FOR_BOUND = 9, 8  # searches
_LEVELS, _MOST_CELLS = 200, 600
_NODES_AT_ONCE = 2**19


class Cut(NamedTuple):
    """On each path, the CAPEX of the ground and `per_metre` times the length add up to at least `total`."""

    total: float
    per_metre: float


class Finding(NamedTuple):
    """Each path passes one of the `barred` classes of place, or else keeps the cut. Without a cut, it passes one."""

    barred: np.ndarray
    cut: Cut | None


class Corridors:
    """`search` prices the ground for `size`, and its flow is BY_LENGTH."""

    def __init__(self, grounds: Grounds, search: GridSearch, size: Pipe, progress: Progress) -> None:
        self._grounds, self.brief, self.search, self.size = grounds, grounds.brief, search, size
        self._progress, self._land = progress, search.grid.pricer.land
        ground, stops = search.grid.ground, search.loaded.stops
        self._start, self._end = (
            (GRAVITY * min(own), GRAVITY * max(own))
            for points in (stops[0], stops[-1])
            for own in [[elevation_at(ground.relief, *point) for point in points]]
        )
        self._classify_places()
        self._floors: dict[Pipe, np.ndarray] = {}
        self._saving, self._by_length = _saving(self._land), dict[Pipe, np.ndarray]()
        self._anywhere = Cut(0.0, self._land.overlays.pipe_cost - self._land.minimum_rate())
        self.cheapest = present(self._path(self.per_metre(size)))
        self._cuts = [self._cut(self.cheapest, self.per_metre(size))]
        is_bare = self.cheapest.objective <= self._land.overlays.pipe_cost * self.cheapest.drop * (1 + 1e-6)
        shortest = self.cheapest if is_bare and not self._saving else present(self._path(None))
        self.shortest = shortest.drop * (1 - 1e-6)
        self._findings: list[Finding] = []
        self._paths = [self.cheapest]
        self._unaided: dict[Pipe, Cut] = {}  # on the paths that need no pump

    @property
    def sizes(self) -> list[Pipe]:
        """Those that can carry the flow."""
        return [size for size in self.brief.sizes if offer_of(self.brief, size).least_price < np.inf]

    @property
    def leaves_window(self) -> bool:
        return self._to_rim < np.inf

    def bounding(self, size: Pipe) -> Callable[[float, float, float], float]:
        """The least present cost of a path, from the least of: its cost as searched, its length and its floor."""
        (base, far), (costlier, _) = self.line(
            size, [Cut(total, self.per_metre(self.size)) for total in (0.0, 1.0e6)], np.array([0.0, 1.0e6])
        ).tolist()
        by_cost, by_length = (costlier - base) / 1e6, (far - base) / 1e6
        # A path is no longer than its cost allows, which serves where a metre more lowers the bound.
        longest = 1 / max(self.per_metre(self.size) - self._anywhere.per_metre, 1e-9)
        lowest = self._at_least(size)
        return lambda cost, length, floor: (
            base
            + by_cost * cost
            + by_length * (length if by_length >= 0 else cost * longest)
            + max(floor, lowest)
        )

    def per_metre(self, size: Pipe) -> float:
        """The least CAPEX of pipe and valves."""
        costs = self.brief.costs
        valves = costs.valve_price(size) / present(costs.book)["valve_spacing"]
        return offer_of(self.brief, size).least_price / self.brief.with_upkeep + valves

    def weighted(self, more: float) -> GridPath:
        """The best path if a metre has this much more present cost."""
        per_metre = self.per_metre(self.size) + more / self.brief.with_upkeep
        path = present(self._path(per_metre))
        self._cuts.append(self._cut(path, per_metre))
        self._paths.append(path)
        return path

    def capped(self, size: Pipe, ceiling: float) -> list[GridPath]:
        """The cheapest paths under several caps on their floor. The caps close in on where the line's cost jumps."""
        floors, step, paths = (
            self.floors(size),
            _STEP * min(ceiling, 2 * self._line_of(size, self.cheapest)),
            [],
        )
        # Each cap that was tried, with the floor and the line's cost of its path.
        tried = [(np.inf, self._floor_of(self.cheapest, floors), self._line_of(size, self.cheapest))]
        tried.append((self._at_least(size), 0.0, np.inf))
        for _ in range(_MOST_CAPS):
            tried.sort()
            gaps = [
                (line + low, low, high)
                for (low, _, costlier), (_, floor, line) in zip(tried, tried[1:])
                if line < np.inf and min(costlier - line, (high := min(floor, ceiling - line)) - low) > step
            ]
            if not gaps:
                break
            _, low, high = max(gaps, key=lambda gap: min(gap[2] - gap[1], 8 * step) - gap[0] / 4)
            cap = max((low + high) / 2, high - 8 * step)
            path = self._below(size, cap)
            tried.append(
                (cap, self._floor_of(path, floors), self._line_of(size, path)) if path else (cap, cap, np.inf)
            )
            paths += [path] if path else []
        return paths

    def may_go_unaided(self, size: Pipe, ceiling: float) -> bool:
        """Whether a path without pumps or compressors might cost less than this."""
        least = self.line(size, self._cuts, np.array([self.shortest]))[0, 0]
        return self._at_least(size) < self._a_station and least < ceiling * (1 - _STEP)

    def learn_unaided(self, size: Pipe, least: float) -> None:
        """The least that a path without pumps costs, at the search's own prices."""
        self._unaided[size] = Cut(min(least, 1e30), self._land.overlays.pipe_cost)

    @property
    def _a_station(self) -> float:
        return float(self.brief.floors.lifting(1e-3 * self.brief.boosting.least_lift))

    def bound(self, ceiling: float) -> float:
        """No design along the grid costs less, or else none costs less than the `ceiling`."""
        sizes, left, target = self.sizes, _MOST_FOR_BOUND, ceiling  # no bound can pass the target
        while True:
            tiers = {size: self._tiers(size, ceiling) for size in sizes}
            bound, floor, size = min(((*min(tiers[size]), size) for size in sizes), key=lambda own: own[0])
            if bound < ceiling and size not in self._by_length:
                self._by_length[size] = self._stations_by_length(size, ceiling)
                continue
            for path in self._paths:
                target = min(
                    target, self._line_of(size, path) + self._floor_of(path, self.floors(size), size)
                )
            if (lacking := target * (1 - _STEP) - bound) <= 0 or not left or bound >= ceiling:
                break
            self._below(size, floor + lacking + _STEP * target / 2)
            left = left - 1 if min(self._tiers(size, ceiling))[0] > bound else 0
        inside, leaving = min(bound, ceiling), [self._anywhere]
        if min(self._beyond(size, self._to_rim, leaving) for size in sizes) < inside:
            leaving.append(Cut(self.search.bound_on_leaving(self._progress), self._land.overlays.pipe_cost))
        return min(inside, *(self._beyond(size, self._to_rim, leaving) for size in sizes))

    def floors(self, size: Pipe) -> np.ndarray:
        """The least that the stations of a path cost, for each class of place that it may pass."""
        if size in self._floors:
            return self._floors[size]
        heights, distances = np.divmod(np.arange(_HEIGHTS * _DISTANCES), _DISTANCES)
        place = self._heights[heights], self._heights[heights + 1]
        after = (self._apart - self._distances[distances + 1]).clip(0)
        before = self._distances[distances]
        self._floors[size] = offer_of(self.brief, size).least_stations(
            self._start, self._end, place, before, after
        )
        return self._floors[size]

    def line(self, size: Pipe, cuts: list[Cut], lengths: np.ndarray) -> np.ndarray:
        """By each cut, the least present cost of the line with this size, at each of these lengths."""
        own, share = self._grounds.labour(size) / self._grounds.labour(self.size), self._share(size)
        total, per_metre = np.array(cuts).T[..., None]
        slope = self.per_metre(size) - share * per_metre - (max(1.0, own) - share) * self._saving
        return self.brief.with_upkeep * (share * total + slope * lengths + self.brief.costs.valve_price(size))

    def _path(self, per_metre: float | None, alive: np.ndarray | None = None) -> GridPath | None:
        """Without a price for a metre, the shortest."""
        weights = (0.0, 1.0) if per_metre is None else (1.0, per_metre - self._land.overlays.pipe_cost)
        paths = [Meeting(leg, *weights, alive).best(self._progress.quiet()) for leg in self.search.legs]
        return chained(paths) if all(paths) else None  # type: ignore[arg-type]

    def _cut(self, path: GridPath, per_metre: float) -> Cut:
        return Cut(path.score(1.0, per_metre - self._land.overlays.pipe_cost), per_metre)

    def _classify_places(self) -> None:
        """By height, and by the straight distance from the start."""
        grid, stops = self.search.grid, self.search.loaded.stops
        starts, ends, size = stops[0] @ grid.plane, stops[-1] @ grid.plane, grid.window.size
        self._apart = float(np.hypot(*(starts[:, None] - ends).T).min())
        self._heights = GRAVITY * np.linspace(
            np.nanmin(grid.nodes.z), np.nanmax(grid.nodes.z) + 0.01, _HEIGHTS + 1
        )
        self._distances = np.append(np.linspace(0.0, self._apart + 1.0, _DISTANCES), np.inf)
        self.place_of, self._detours = np.empty(size, np.uint16), np.empty(size, np.float32)
        for first in range(0, size, _NODES_AT_ONCE):
            self._progress.check()
            part = slice(first, min(first + _NODES_AT_ONCE, size))
            x, y = (grid.window.centres(np.arange(part.start, part.stop)) @ grid.plane).T
            before, after = (_to_nearest(x, y, points) for points in (starts, ends))
            height = (GRAVITY * grid.nodes.z[part].astype(float) - self._heights[0]) / np.diff(self._heights)[
                0
            ]
            self.place_of[part] = np.nan_to_num(height).clip(0, _HEIGHTS - 1).astype(int) * _DISTANCES + (
                before / self._distances[1]
            ).clip(0, _DISTANCES - 1).astype(int)
            self._detours[part] = before + after
        is_open = np.isfinite(grid.nodes.rate)
        self._occurs = np.bincount(self.place_of[is_open], minlength=_HEIGHTS * _DISTANCES) > 0
        rim = grid.ground.rim(self._land.survey.allowed)
        self._to_rim = float(self._detours[rim[is_open[rim]]].min(initial=np.inf))

    def _at_least(self, size: Pipe) -> float:
        """The stations of any path."""
        offer = offer_of(self.brief, size)
        return float(offer.least_stations(self._start, self._end, self._start, 0.0, self.shortest))

    def _beyond(self, size: Pipe, length: float, cuts: list[Cut]) -> float:
        """Of all paths that are at least so long."""
        if length == np.inf:
            return np.inf
        here, further = self.line(size, cuts, np.array([length, length + 1.0])).T
        return float(here[further >= here].max(initial=0.0)) + self._at_least(size)

    def _marks(self, size: Pipe, ceiling: float) -> np.ndarray:
        """The KPs of the sites, up to a length that costs too much whatever the stations."""
        marks = self.brief.spacing * np.arange(int(self.shortest / self.brief.spacing) + _MOST_CELLS)
        lines = self.line(size, [self._anywhere, *self._cuts], marks)
        rising = lines[lines[:, 1] >= lines[:, 0]].max(axis=0, initial=0.0) + self._at_least(size)
        return marks[
            : max(np.searchsorted(rising, ceiling), np.searchsorted(marks, self.shortest, "right")) + 1
        ]

    def _tiers(self, size: Pipe, ceiling: float) -> list[tuple[float, float]]:
        """A bound for the paths whose floor lies between two findings, with the least of those floors."""
        marks, floors, cuts = self._marks(size, ceiling), self.floors(size), [self._anywhere, *self._cuts]
        stations = np.maximum(self._by_length.get(size, 0.0), self._at_least(size))
        # `line` charges valves by the metre, but they come whole.
        costs = self.brief.costs
        spans = marks.clip(self.shortest) / present(costs.book)["valve_spacing"]
        valves = self.brief.with_upkeep * costs.valve_price(size) * (np.ceil(spans[:-1]) - spans[1:]).clip(0)

        def total(cuts: list[Cut], floor: float) -> np.ndarray:
            lines = self.line(size, cuts, marks.clip(self.shortest))
            return np.minimum(lines[:, :-1], lines[:, 1:]).max(axis=0) + np.maximum(stations, floor) + valves

        tiers = [(self._beyond(size, marks[-1], cuts), np.inf)]
        entries = [(floors[own.barred].min(initial=np.inf), own.cut) for own in self._findings]
        for floor, cut in [*sorted(entries, key=lambda entry: -entry[0]), (self._at_least(size), None)]:
            totals = total(cuts, floor)
            if size in self._unaided:
                totals = np.minimum(
                    total([*cuts, self._unaided[size]], floor), total(cuts, max(floor, self._a_station))
                )
            tiers.append((float(totals[marks[1:] >= self.shortest].min(initial=np.inf)), float(floor)))
            if cut is None:
                break
            cuts.append(cut)
        return tiers

    def _below(self, size: Pipe, cap: float) -> GridPath | None:
        """The cheapest path for this size whose floor is no higher than the cap."""
        allowed, per_metre = self.floors(size) <= cap, self.per_metre(size) / self._share(size)
        path = self._path(per_metre, allowed[self.place_of])
        self._findings.append(Finding(~allowed & self._occurs, self._cut(path, per_metre) if path else None))
        self._paths += [path] if path else []
        return path

    def _floor_of(self, path: GridPath, floors: np.ndarray, size: Pipe | None = None) -> float:
        """With a size, by the path's length too."""
        floor = float(
            floors[self.place_of[self.search.grid.window.numbers(*path.vertices[1:-1].T)]].max(initial=0.0)
        )
        by_length = self._by_length.get(size, ())  # type: ignore[arg-type]
        return max([floor, *by_length[int(path.drop / self.brief.spacing) :][:1]])

    def _line_of(self, size: Pipe, path: GridPath) -> float:
        return float(
            self.line(size, [self._cut(path, self.per_metre(self.size))], np.array([path.drop]))[0, 0]
        )

    def _share(self, size: Pipe) -> float:
        """The ground costs no less than this times that of the search's own size."""
        share = min(1.0, self._grounds.labour(size) / self._grounds.labour(self.size))
        if self._land.has_drills:
            return min(share, self._grounds.pricer(size).drill_reach / self.search.grid.pricer.drill_reach)
        return share

    def _stations_by_length(self, size: Pipe, ceiling: float) -> np.ndarray:
        """The least that stations and heavier walls add to a path that ends in each cell."""
        marks, offer, grid = self._marks(size, ceiling), offer_of(self.brief, size), self.search.grid
        heights = GRAVITY * grid.nodes.z[self._detours <= marks[-1] + 8 * grid.ground.dem.cell_size().max()]
        land = min(np.nanmin(heights), self._start[0], self._end[0]), max(np.nanmax(heights), *self._start)
        lengths = marks.clip(self.shortest)
        line = self.line(size, [self._anywhere, *self._cuts], lengths)
        line = np.minimum(line[:, :-1], line[:, 1:]).max(axis=0)
        share = self.brief.boosting.least_share(ceiling - line.min())
        cells = LineCells.at_best(len(marks) - 1, self.brief.spacing, land, self._start, self._end[0])
        left = ceiling - (line - offer.least_price * lengths[:-1]).min()
        ending = (
            HopefulSweep(cells, offer, share, self.shortest).run(self._progress, _LEVELS, ceiling=left).ending
        )
        return (
            np.append(ending, np.full(len(marks) - 1 - len(ending), np.inf)) - offer.least_price * marks[:-1]
        )


def _to_nearest(x: np.ndarray, y: np.ndarray, points: np.ndarray) -> np.ndarray:
    """No more than the distance to the nearest of the points."""
    centre = points.mean(axis=0)
    return (np.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2) - np.hypot(*(points - centre).T).max()).clip(
        0
    )


def _saving(land: Land) -> float:
    """The most that rights-of-way and the like can take off a metre."""
    pipe, parts = land.overlays.pipe_cost, [land.overlays.slope_bands[:, 1]]
    for layer in land.survey.layers:
        parts += [layer.parts["cost_m"], (layer.parts["factor"] - 1) * pipe]
    for raster in land.rasters:
        values = raster.cells.cells.values
        parts += [values] if raster.laying is None else [values - raster.laying, raster.laying]
    return -sum(float(np.fmin.reduce(part.ravel(), initial=0.0)) for part in parts)
