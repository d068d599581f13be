"""What a candidate line is worth: its share of the objective, a penalty for each bend, and penalties for breaches."""

from __future__ import annotations

import numpy as np

from ... import jit
from ...pricing import columns as column
from ...pricing.bends import MINIMUM_BEND
from ...pricing.drop_limits import Drops
from ...pricing.pricer import Pricer
from ...pricing.terms import Objective
from ...progress import Progress
from .candidates import Bending, CandidateGraph, best_way, own_weight
from .line import Corners, Planes, Polyline
from .pressure import StraightLimits, way_within
from .tube import Tube

# A bend must save this share of the objective, or on a long line the worth of this much pipe.
_BEND_SHARE = 4e-4
_BEND_METRES = 10.0
_CLEARANCE, _CLEARANCE_SHARE = 0.5, 2e-4  # m; but at most a tenth of a cell, and this share of the line
_CELLS_BETWEEN_CHECKS = 1_000_000 if jit.COMPILES else 100_000
_DIRECTED_FAULTS = column.TOO_STEEP | column.SLOPE_CLOSED | column.SIDE_TOO_STEEP | column.CROSSING_SHALLOW
_DIRECTED_FAULTS |= column.BENT | column.DRILL_TOO_LONG

# In multiples of the whole objective, so that each outweighs those before it.
_PRESSURE_PENALTY, RULE_PENALTY, _GROUND_PENALTY = 300.0, 1e5, 1e9


class Evaluator:
    """Holds the line, and chooses among changes to it."""

    def __init__(self, pricer: Pricer, line: Polyline, within: float | None, progress: Progress) -> None:
        self.pricer, self.ground, self.progress = pricer, pricer.ground, progress
        self.rules, self.cell = pricer.terms.rules, pricer.ground.cell_size
        self.sharpest = np.inf if self.rules.max_bend is None else self.rules.max_bend + 1e-9
        self.shortest = (self.rules.min_tangent or 0.0) - 1e-6
        self.squarest = pricer.land.overlays.min_sines.max(
            initial=pricer.gauges.shallowest
        )  # of any crossing's rule
        self.bend_cost = self.rules.bend_cost if pricer.terms.objective == Objective.COST else 0.0
        self.strictness = 1.0  # the share of the penalty for bends and tangents that is charged
        self.careful = False  # whether to keep clear of what is not crossed
        self.limits: StraightLimits | None = None
        self._tube = None if within is None else Tube(self.ground, line, within)
        left, top, right, bottom = self.ground.window.bounds
        self._low, self._high = np.array([left, top] * 2), np.array([right, bottom] * 2)
        self.take(line)
        by_elevation = pricer.objective_per_drop * pricer.gauges.per_elevation * self.prices[:, column.RISE]
        value = np.bincount(line.part[1:], np.abs(pricer.objectives(self.prices) - by_elevation))
        lengths = np.bincount(line.part[1:], self.prices[:, column.PLAN])
        value = np.where(value > 0, value, 1e-6 * lengths)
        self.length = float(lengths.mean())
        self.clearance = min(_CLEARANCE, self.cell / 10, _CLEARANCE_SHARE * self.length)
        self.rate = value / lengths  # of each line, for a metre
        self.bend_penalty = np.minimum(_BEND_SHARE * value, self.rate * max(_BEND_METRES, self.cell / 4))
        self.value = float(value.max()) + 10 * self.bend_cost
        self._most_vertices = np.maximum(0.6 * np.bincount(line.part) + 4, lengths / self.cell / 8)
        self._at_first = self.totals(line, self.prices)
        self._ceiling, self._penalty_share = self._at_first, np.full(len(value), 0.25)

    def take(self, line: Polyline) -> None:
        self.line, self.prices = line, np.zeros((len(line) - 1, column.COLUMNS))
        self.prices[line.real] = self.price(line.segments[line.real])

    def price(self, segments: np.ndarray) -> np.ndarray:
        cells = np.cumsum(np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) + 1)
        cuts = np.flatnonzero(np.diff(cells // _CELLS_BETWEEN_CHECKS)) + 1
        prices = []
        for some in np.split(segments, cuts):
            self.progress.check()
            prices.append(self.pricer.segments(some))
        return np.vstack(prices) if len(cuts) else prices[0]

    def worth_pricing(self, segments: np.ndarray) -> np.ndarray:
        usable = ((segments >= self._low) & (segments <= self._high)).all(axis=1)
        usable &= np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) > 1e-3
        if self._tube and usable.any():
            usable[usable] = self._tube.holds(segments[usable])
        return usable

    def totals(self, line: Polyline, prices: np.ndarray) -> np.ndarray:
        """The objective of each of the lines."""
        bends = np.abs(Corners(self.ground, line).turn[1:]) >= MINIMUM_BEND if self.bend_cost else 0.0
        return np.bincount(line.part[1:], self.pricer.objectives(prices) + self.bend_cost * bends)

    def troubled(self) -> np.ndarray:
        """Which legs break a rule, or end in a bend that does."""
        line, faulty = self.line, self.prices[:, column.FAULTS] > 0
        if self.sharpest == np.inf and self.shortest <= 0:
            return faulty
        turn = np.abs(Corners(self.ground, line).turn)
        straight = np.cumsum((turn[:-1] >= MINIMUM_BEND) | ~line.real)
        short = np.bincount(straight, self.prices[:, column.PLAN])[straight] < self.shortest
        sharp = turn > max(self.sharpest, MINIMUM_BEND)
        return (faulty | short | sharp[:-1] | sharp[1:]) & line.real

    def limit_pressure(self, spare: float = 0.0) -> None:
        """Set the limits so that the flow's gradients give the line the shortfall that the full march does."""
        flow, friction, price = self.pricer.terms.flow, self.friction, self.pricer.summit_price
        limits, drops = self.pricer.limits(), Drops.priced(self.prices)
        if flow is None or (flow.p_in is None and not price.per_pascal):
            return
        margin = headroom = spare + 1e-7 * friction
        if flow.p_in is not None and not self.pricer.gradients.exact:
            profile = self.ground.profile(self.ground.to_world(self.line.uv))
            march = flow.march(profile.lengths, profile.rises)
            margin += march.deficit - limits._replace(valley=-np.inf).over(drops)
            if march.excess > -np.inf < limits.valley and drops.valley < column.NO_TROUGH / 2:
                headroom += march.excess - (limits.valley - drops.valley)
        self.limits = StraightLimits(
            self.pricer.limits(margin, headroom), _PRESSURE_PENALTY * self.value / friction, price
        )

    @property
    def shortfall(self) -> float:
        return -np.inf if self.limits is None else self.limits.excess(self.prices)

    @property
    def friction(self) -> float:
        """The drop that is not given back downhill."""
        drop, rise = self.prices[:, [column.DROP, column.RISE]].sum(axis=0)
        return max(drop - self.pricer.gauges.per_elevation * rise, 1.0)

    def choose(self, graph: CandidateGraph) -> None:
        """Take the best way through the candidate graph. Bend penalties fall where they would spend over half of
        what was saved.
        """
        points, segments = graph.points, graph.segments
        real = points.part[graph.tail] == points.part[graph.head]
        usable, prices = real & self.worth_pricing(segments), np.zeros((len(segments), column.COLUMNS))
        usable[graph.own] = False
        prices[usable], prices[graph.own] = self.price(segments[usable]), self.prices
        usable[graph.own] = real[graph.own]
        usable &= prices[:, column.FAULTS].astype(int) & column.VOID == 0  # such a line has no price at all
        weight = np.where(real, np.inf, 0.0)
        weight[usable] = self._weigh(segments[usable], prices[usable], points.part[graph.tail[usable]])
        bending = self._bending(graph, segments, np.where(real, prices[:, column.PLAN], np.inf), real)
        forced = self.shortfall > 0 or (self.strictness == 1 and self.troubled().any())
        ceiling = np.maximum(self._ceiling, self.totals(self.line, self.prices)) + 1e-10 * self.value
        for _ in range(4):
            bend_penalty = np.maximum(self.bend_penalty * self._penalty_share, self.bend_cost)[points.part]
            bending = bending._replace(bend_penalty=bend_penalty)
            if self.limits is None:
                path, total = best_way(bending, weight)
                if self.shortest > 0 and own_weight(graph, bending, weight) < total:
                    path = graph.own
            else:
                path = way_within(graph, bending, weight, prices, self.limits)
            line = points[graph.nodes(path)]
            totals = self.totals(line, prices[path])
            over = totals > ceiling
            if forced or not over.any():
                break
            self._penalty_share = np.where(over, self._penalty_share / 2.5, self._penalty_share)
        self.line, self.prices = line, prices[path]
        # On rough ground a bend in every cell can pay, but it only fits the DEM's noise.
        crowded = (np.bincount(line.part) > self._most_vertices) & (not forced)
        share = np.maximum(self._penalty_share, 0.01)
        self._penalty_share = np.where(
            crowded, np.minimum(1.5 * share, 50), np.maximum(np.minimum(1.2 * share, 1), share)
        )
        self._ceiling = np.minimum(self._ceiling, (self._at_first + totals) / 2)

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
        weight = self.pricer.objectives(prices) + 1e-6 * rate * plan  # of equals, the shorter
        weight += (
            2 * (self.bend_penalty * self._penalty_share)[part] * np.maximum(1 - plan / self.cell, 0)
        )  # no huddles
        weight += (
            _GROUND_PENALTY * self.value * (prices[:, column.FAULTS] > 0) * (1 + prices[:, column.EXCESS])
        )
        if self.careful:
            weight += 20 * self.clearance * rate * self.grazes(segments, prices)
        return weight

    def _bending(
        self, graph: CandidateGraph, segments: np.ndarray, plan: np.ndarray, real: np.ndarray
    ) -> Bending:
        leaves = arrives = np.full(len(segments), np.nan)
        if self.sharpest < np.inf or np.count_nonzero(self.line.fixed) > 2:
            planes, steps = Planes(self.ground, graph.points.uv), segments[:, 2:] - segments[:, :2]
            leaves, arrives = (
                np.where(real, np.angle(planes.metres(steps, at)), np.nan) for at in (graph.tail, graph.head)
            )
        return Bending(
            graph.tail,
            np.searchsorted(graph.head, np.arange(len(graph.points) + 1)),
            leaves,
            arrives,
            plan,
            np.empty(0),
            graph.points.fixed,
            self.sharpest,
            self.shortest,
            RULE_PENALTY * self.value * self.strictness,
        )
