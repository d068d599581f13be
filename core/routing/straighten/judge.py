"""What a candidate line is worth: its share of the objective, a toll for each bend, and fines for breaches."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ... import jit
from ...progress import Progress
from .. import segment_price as column
from ..pricing import Pricer
from ..problem import Objective
from .line import Line, Planes
from .pressure import Limits, way_within
from .web import Bending, Web, best_way

# A bend must save this share of the objective, or on a long line the worth of this much pipe.
_BEND_SHARE = 4e-4
_BEND_METRES = 15.0
_CLEARANCE = 0.5  # m, or a tenth of a cell if that is less
_CELLS_BETWEEN_CHECKS = 5_000 if jit.numba is None else 1_000_000
_DIRECTED_FAULTS = column.TOO_STEEP | column.SLOPE_CLOSED | column.SIDE_TOO_STEEP | column.CROSSING_SHALLOW

# In multiples of the whole objective, so that each outweighs those before it.
_PRESSURE_FINE, _RULE_FINE, _GROUND_FINE = 30.0, 1e4, 1e7


class Judge:
    """Knows the line that came in, and chooses among changes to it."""

    def __init__(self, pricer: Pricer, line: Line, within: float | None, progress: Progress) -> None:
        self.pricer, self.ground, self.progress = pricer, pricer.ground, progress
        self.rules, self.cell = pricer.terms.rules, pricer.ground.cell_size
        self.clearance = min(_CLEARANCE, self.cell / 10)
        self.bend_cost = self.rules.bend_cost if pricer.terms.objective == Objective.COST else 0.0
        prices, part = self.price(line.segments[line.real]), line.part[1:][line.real]
        by_height = pricer.aim_per_drop * pricer.gauges.per_height * prices[:, column.RISE]
        worth = np.bincount(part, np.abs(pricer.aims(prices) - by_height))
        lengths = np.bincount(part, prices[:, column.PLAN])
        worth = np.where(worth > 0, worth, 1e-6 * lengths)
        self.rate = worth / lengths  # of each line, for a metre
        self.toll = np.minimum(_BEND_SHARE * worth, self.rate * max(_BEND_METRES, self.cell / 2))
        self.worth = float(worth.max()) + 10 * self.bend_cost
        self.strictness = 1.0  # the share of the fine for bends and tangents that is charged
        self.careful = False  # whether to keep clear of what is not crossed
        self.limits: Limits | None = None
        self.tube = None if within is None else _Tube(self, line, within)

    def price(self, segments: np.ndarray) -> np.ndarray:
        cells = np.cumsum(np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) + 1)
        cuts = np.flatnonzero(np.diff(cells // _CELLS_BETWEEN_CHECKS)) + 1
        prices = []
        for some in np.split(segments, cuts):
            self.progress.check()
            prices.append(self.pricer.segments(some))
        return np.vstack(prices)

    def limit_pressure(self, line: Line, spare: float = 0.0) -> None:
        """Set the limits so that the flow's gradients give this line the shortfall that the full march does."""
        flow = self.pricer.terms.flow
        if flow is None or flow.p_in is None:
            return
        prices = self.price(line.segments)
        friction = prices[:, column.DROP].sum() - self.pricer.gauges.per_height * prices[:, column.RISE].sum()
        friction = max(friction, 1.0)
        limits = Limits(flow.available, flow.p_in - flow.p_min, _PRESSURE_FINE * self.worth / friction)
        margin = spare + 1e-7 * friction
        if not self.pricer.gradients.exact:
            profile = self.ground.profile(self.ground.to_world(line.uv))
            margin += flow.march(profile.lengths, profile.rises).shortfall - limits.excesses(prices).max()
        self.limits = Limits(limits.outlet - margin, limits.summit - margin, limits.dearest)

    def choose(self, web: Web) -> np.ndarray:
        """The points of the best way through the web."""
        points, segments = web.points, web.segments
        real = points.part[web.tail] == points.part[web.head]
        prices = np.zeros((len(segments), column.COLUMNS))
        usable = real & (np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) > 1e-3)
        if self.tube:
            usable[usable] = self.tube.holds(segments[usable])
        usable[web.own] = real[web.own]
        prices[usable] = self.price(segments[usable])
        weight = np.where(real, np.inf, 0.0)
        weight[usable] = self._weigh(segments[usable], prices[usable], points.part[web.tail[usable]])
        bending = self._bending(web, segments, np.where(real, prices[:, column.PLAN], np.inf), real)
        if self.limits is None:
            return web.nodes(best_way(bending, weight)[0])
        alone = np.full(len(weight), np.inf)
        alone[web.own] = weight[web.own]
        return web.nodes(way_within(web, bending, weight, prices, self.limits, best_way(bending, alone)[1]))

    def grazes(self, segments: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """On how many sides a segment would cross more, or meet closed ground, if it lay a little that way."""
        planes = Planes(self.ground, segments[:, :2])
        step = planes.metres(segments[:, 2:] - segments[:, :2])
        ahead = self.clearance * step / np.abs(step)
        beside = [
            segments + np.hstack([planes.pixels(ahead * (side - 1)), planes.pixels(ahead * (side + 1))])
            for side in (1j, -1j)
        ]
        found = self.price(np.vstack(beside)).reshape(2, len(segments), column.COLUMNS)
        closed = found[..., column.FAULTS].astype(int) & ~_DIRECTED_FAULTS
        return ((closed > 0) | (found[..., column.CROSSINGS] > prices[:, column.CROSSINGS] + 1e-6)).sum(
            axis=0
        )

    def _weigh(self, segments: np.ndarray, prices: np.ndarray, part: np.ndarray) -> np.ndarray:
        plan, rate = prices[:, column.PLAN], self.rate[part]
        weight = self.pricer.aims(prices) + 1e-6 * rate * plan  # of equals, the shorter
        weight += 2 * self.toll[part] * np.maximum(1 - plan / self.cell, 0)  # no huddles of bends
        weight += _GROUND_FINE * self.worth * (prices[:, column.FAULTS] > 0) * (1 + prices[:, column.EXCESS])
        if self.careful:
            weight += 20 * self.clearance * rate * self.grazes(segments, prices)
        return weight

    def _bending(self, web: Web, segments: np.ndarray, plan: np.ndarray, real: np.ndarray) -> Bending:
        planes, steps = Planes(self.ground, web.points.uv), segments[:, 2:] - segments[:, :2]
        leaves, arrives = (
            np.where(real, np.angle(planes.metres(steps, at)), np.nan) for at in (web.tail, web.head)
        )
        return Bending(
            web.tail,
            np.searchsorted(web.head, np.arange(len(web.points) + 1)),
            leaves,
            arrives,
            plan,
            np.maximum(self.toll, self.bend_cost)[web.points.part],
            web.points.fixed,
            np.inf if self.rules.max_bend is None else self.rules.max_bend + 1e-9,
            (self.rules.min_tangent or 0.0) - 1e-6,
            _RULE_FINE * self.worth * self.strictness,
        )


class _Tube:
    """The ground within some distance of a line."""

    def __init__(self, judge: Judge, line: Line, radius: float) -> None:
        self._plane, self._radius = judge.ground.plane(line.uv.mean(axis=0)), max(radius, judge.cell / 4)
        self._tree = cKDTree(self._points(line.segments[line.real], self._radius / 5)[0])

    def holds(self, segments: np.ndarray) -> np.ndarray:
        points, owner = self._points(segments, 0.6 * self._radius)
        distances, _ = self._tree.query(points, distance_upper_bound=0.95 * self._radius)
        return np.bincount(owner, np.isinf(distances), len(segments)) == 0

    def _points(self, segments: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
        start, step = segments[:, :2] @ self._plane, (segments[:, 2:] - segments[:, :2]) @ self._plane
        counts = (np.hypot(*step.T) / spacing).astype(int) + 2
        owner = np.repeat(np.arange(len(segments)), counts)
        shares = (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / (counts[owner] - 1)
        return start[owner] + shares[:, None] * step[owner], owner
