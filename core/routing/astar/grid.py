"""The implicit graph that the search runs on: the centres of cells, and straight steps and jumps between them."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...hydraulics.flow import SINES
from ...pricing import columns as column
from ...pricing.pricer import Pricer
from ...pricing.terms import Objective
from ...progress import Progress
from ...terrain.ground import Ground
from .burn import burn_rates
from .crossing_costs import find_crossing_costs
from .jumps import Jumps
from .overlaid import overlaid
from .stencil import Stencil, facets_of, stencil_of
from .step import Nodes, Weights, price_steps

_SCALE_ERROR = 2e-5  # by which the map's scale may change within a tile
_MOST_TILES = 40_000


@dataclass(frozen=True)
class Links:
    """Exactly priced segments between given points and the nodes round them."""

    point: np.ndarray  # index of the given point
    node: np.ndarray
    objective: np.ndarray
    drop: np.ndarray  # without the part that depends on elevation alone


class Grid:
    def __init__(self, pricer: Pricer, neighbours: int, progress: Progress) -> None:
        self.pricer, self.ground, self.window = pricer, pricer.ground, pricer.ground.window
        stencil = stencil_of(neighbours)
        burnt = partial(burn_rates, pricer.land, progress.part(0, 0.5))
        rates, self.minimum_rate = overlaid(
            pricer, burnt, pricer.land.overlays, [(own.theme, own.parts) for own in pricer.land.areas]
        )
        plan, row_shift, column_shift = _tile_lengths(self.ground, stencil)
        crossing_row, crossing_costs, in_setback = find_crossing_costs(pricer, stencil, progress.part(0.5, 1))
        self.jumps = Jumps(pricer, stencil, rates, progress, (crossing_row, in_setback))
        self.nodes = Nodes(
            self.ground.z,
            rates,
            self.window.base,
            stencil,
            plan,
            row_shift,
            column_shift,
            self.window.bounds[0],
            crossing_row,
            crossing_costs,
            min(pricer.gauges.steepest, 2.0),
            self.jumps.table,
        )
        left, top, right, bottom = self.window.bounds
        plane = self.ground.plane(np.array([left + right, top + bottom]) / 2)
        # A step in pixels times this is no longer than the step is on the ground, anywhere.
        self.plane = plane * (plan / np.hypot(*(stencil.moves[:, :2] @ plane).T)).min()
        self.shortest = plan.min(axis=(0, 1))  # metres of each direction, anywhere
        self.facets = facets_of(stencil, self.shortest)
        self.usual_rate, self._rates_count = _usual(rates), False

    def evaluated_by(self, pricer: Pricer) -> Grid:
        """The same ground, costs and rules under another flow or objective."""
        grid = copy.copy(self)
        grid.pricer, grid.jumps = pricer, self.jumps.priced_by(pricer)
        if pricer.land.has_drills and pricer.drill_reach != self.pricer.drill_reach:
            grid.jumps = Jumps(pricer, self.nodes.stencil, self.nodes.rate, Progress())
            grid.nodes = self.nodes._replace(jumps=grid.jumps.table)
        return grid

    def repriced(self, pricer: Pricer, rates: np.ndarray, crossing_costs: np.ndarray) -> Grid:
        """The same ground and rules under other costs, given as the `rate` and `crossing_costs` of `Nodes`."""
        grid = self.evaluated_by(pricer)
        grid.nodes = grid.nodes._replace(rate=rates, crossing_costs=crossing_costs)
        grid.minimum_rate = float(np.fmin.reduce(rates, initial=np.inf))
        grid.usual_rate = _usual(rates)
        return grid

    def tolled(self, pricer: Pricer, tolls: np.ndarray) -> Grid:
        """With a toll for a metre in each cell, which counts under any objective. `pricer` must hold it too."""
        rates, crossing_costs = self.nodes.rate, self.nodes.crossing_costs
        if pricer.terms.objective != Objective.COST:
            rates, crossing_costs = (
                0 * rates,
                np.where(np.isinf(crossing_costs), crossing_costs, np.float32(0)),
            )
        grid = self.repriced(pricer, rates + tolls, crossing_costs)
        grid._rates_count = True
        return grid

    def weights(self, on_objective: float = 1.0, on_drop: float = 0.0, with_drop: bool = False) -> Weights:
        """For on_objective · objective + on_drop · drop. What depends on elevation alone is left out of both."""
        terms, gauges = self.pricer.terms, self.pricer.gauges
        drop, inventory = (np.interp(SINES, np.linspace(-1, 1, len(table)), table) for table in gauges[:2])
        bands = np.vstack([[0.0, 0.0], self.pricer.land.overlays.slope_bands])
        slope_cost = bands[np.searchsorted(bands[:, 0], np.abs(SINES), side="right") - 1, 1]
        closed = np.isinf(slope_cost)
        on_cost = np.where(closed, 0.0, slope_cost) + terms.pressure_cost * drop
        objective = (on_cost, drop, np.ones_like(drop), inventory)[terms.objective]
        by_slope = np.where(closed, np.inf, on_objective * objective + on_drop * drop)
        if not with_drop and (by_slope == by_slope[0]).all():
            by_slope = by_slope[:1]
        jumps = self.jumps
        worth = np.where(
            jumps.objective < np.inf,
            on_objective * np.nan_to_num(jumps.objective) + on_drop * jumps.drop,
            np.inf,
        )
        return Weights(
            on_objective * float(terms.objective == Objective.COST or self._rates_count),
            by_slope,
            drop if with_drop else drop[:0],
            np.column_stack([worth, jumps.drop, jumps.peak, jumps.trough]),
        )

    def price_steps(self, nodes: np.ndarray, directions: np.ndarray, weights: Weights) -> np.ndarray:
        """Rows of worth and drop for one step from each node."""
        rows, prices = self.window.rows_of(nodes), np.empty((len(nodes), 2))
        price_steps(
            self.nodes, weights, rows, nodes - self.window.base[rows], directions.astype(np.int64), prices
        )
        return prices

    def price_path(self, nodes: np.ndarray, weights: Weights) -> np.ndarray:
        """Rows of worth and drop from each of the nodes to the next."""
        steps, jump = np.diff(self.window.centres(nodes), axis=0), self.jumps.find(nodes[:-1], nodes[1:])
        directions = (steps[:, None] == self.nodes.stencil.moves[:, :2]).all(axis=2).argmax(axis=1)
        prices = self.price_steps(nodes[:-1], directions, weights)
        prices[jump >= 0] = weights.jumps[jump[jump >= 0], :2]
        return prices

    def price_exactly(self, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whether each segment is allowed, its objective and its drop, on the terms of `weights`."""
        prices = self.pricer.segments(segments)
        prices[:, column.DROP] -= self.pricer.gauges.per_elevation * prices[:, column.RISE]
        return prices[:, column.FAULTS] == 0, self.pricer.objectives(prices), prices[:, column.DROP]

    def links(self, points: np.ndarray, arriving: bool = False) -> Links:
        """From each point to the centres round it, or from those to the point."""
        found = []
        for index, point in enumerate(points):
            on_centre = np.abs(point - np.round(point)).max() < 1e-6
            for reach in ([0], [0, 1], [-1, 0, 1, 2])[0 if on_centre else 1 :]:
                corner = np.round(point) if on_centre else np.floor(point)
                centres = corner + np.array([(du, dv) for dv in reach for du in reach])
                nodes = self.window.numbers(*centres.T)
                ends = [np.broadcast_to(point, centres.shape), centres]
                allowed, objective, drop = self.price_exactly(np.hstack(ends[::-1] if arriving else ends))
                allowed &= (nodes >= 0) & np.isfinite(self.nodes.rate[nodes])
                if allowed.all():  # else look further, to get out of a tight place
                    break
            found.append((np.full(allowed.sum(), index), nodes[allowed], objective[allowed], drop[allowed]))
        return Links(*map(np.concatenate, zip(*found)))


def _usual(rates: np.ndarray) -> float:
    """A rate among the cheaper ones, where a search spends most of its time."""
    some = rates[:: max(1, len(rates) // 4999)]
    some = some[some > 0]
    # Ground that is all but free would make the buckets needlessly narrow.
    return float(max(np.quantile(some, 0.1), np.median(some) / 30)) if len(some) else 0.0


def _tile_lengths(ground: Ground, stencil: Stencil) -> tuple[np.ndarray, int, int]:
    """Each step's length in tiles so small that the map's scale is constant in them, and their size."""
    metric = ground.relief.metric
    du, dv = stencil.moves[:, 0], stencil.moves[:, 1]
    lengths = np.sqrt(metric.values @ np.array([du * du, 2 * du * dv, dv * dv]))
    left, top, right, bottom = ground.window.bounds
    spans = np.array([bottom - top, right - left])
    change = [np.abs(np.diff(np.log(lengths), axis=axis)).max() / metric.step for axis in (0, 1)]
    shifts = np.log2(np.clip(_SCALE_ERROR / np.maximum(change, 1e-12), 1, 2 * spans)).astype(int)
    while np.prod((spans >> shifts) + 1) > _MOST_TILES:
        shifts[np.argmax(spans >> shifts)] += 1
    for axis, (first, origin) in enumerate([(top, metric.v0), (left, metric.u0)]):
        edges = np.minimum(np.arange((spans[axis] >> shifts[axis]) + 2) << shifts[axis], spans[axis])
        at = (first + (edges[:-1] + edges[1:]) / 2 - origin) / metric.step
        below = np.clip(at.astype(int), 0, lengths.shape[axis] - 2)
        share = (at - below).reshape((-1, 1, 1) if axis == 0 else (-1, 1))
        lengths = (1 - share) * lengths.take(below, axis) + share * lengths.take(below + 1, axis)
    return np.ascontiguousarray(lengths), int(shifts[0]) + 1, int(shifts[1]) + 1
