"""Steers a search by the location class, which counts buildings over a whole mile and so does not add up by steps.

Each building gets a toll for passing within reach of it. Tolls rise where a line's class is too high, and fall
while it is not. Every line is judged by its true classes, and the best one is kept.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Callable

import numpy as np

from ..errors import InfeasibleError, present
from ..pricing.location import ASSEMBLY_REACH, MOST_DWELLINGS, REACH
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..pricing.terms import Objective
from ..progress import Progress
from ..terrain.cost_cells import CostCells
from ..terrain.cost_rasters import CostRaster
from ..terrain.land import TOLLS
from ..terrain.lattice import tabulate
from .engine import Engine, LoadedProblem, Search
from .finishing import broken_rule
from .marching import Searched, search_within_limit

_ROUNDS, _ROUNDS_AFTER_SUCCESS, _FINISHES = 16, 5, 4
_FIRST_TOLL, _BARRED = 8.0, 5000.0  # metres of line
_RISE, _FALL = 2.0, 0.55
_NEIGHBOURHOOD = 400.0  # m; a square of this side holds a quarter of what a mile of line can reach
_BUILDINGS_AT_ONCE = 20_000

Finish = Callable[[Searched, LoadedProblem, Search], Route]


def minds_classes(pricer: Pricer) -> bool:
    priced = pricer.terms.objective == Objective.COST and pricer.class_rates.any()
    return bool(priced or pricer.highest_class < 4)


def ignoring_classes(pricer: Pricer) -> Pricer:
    blind = copy.copy(pricer)
    blind.highest_class, blind.class_rates = 4, 0 * pricer.class_rates
    return blind


class ClassSteering:
    """Its arrays have a value for each building."""

    def __init__(
        self, loaded: LoadedProblem, search: Search, engine: Engine, finish: Finish, progress: Progress
    ) -> None:
        self._loaded, self._search, self._engine, self._finish = loaded, search, engine, finish
        self._pricer, self._progress = loaded.pricer, progress
        self._settlement, ground = present(loaded.pricer.land.survey.settlement), loaded.pricer.ground
        features = loaded.pricer.land.buildings_within(REACH)[0]
        self._cell, count = ground.dem.cell_size(), len(self._settlement.dwellings)
        low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
        for ends in np.hsplit(features.edges, 2):
            np.minimum.at(low, features.parts["feature"][features.owner], ends)
            np.maximum.at(high, features.parts["feature"][features.owner], ends)
        self._near = np.isfinite(low[:, 0])
        low, high = (np.where(self._near[:, None], side, 0.0) for side in (low, high))
        self._centres, self._sizes = (low + high) / 2, np.hypot(*((high - low) * self._cell).T) / 2
        self._weights = np.maximum(self._settlement.dwellings, self._settlement.assembly) * self._near
        self._tolls, self._crowds = np.zeros(count), self._neighbours()

    def run(self, searched: Searched) -> tuple[Route, bool]:
        """The best route found from the one that ignores the classes, and whether it is that one."""
        pricer, blind = self._pricer, replace(self._loaded, pricer=ignoring_classes(self._pricer))
        free = pricer.route(self._finish(searched, blind, self._search).profile.xy)
        rates = pricer.class_rates * (pricer.terms.objective == Objective.COST)
        targets = [
            own
            for own in (3, 2, 1)
            if own == pricer.highest_class or (own < pricer.highest_class and rates[own] > rates[own - 1])
        ]
        if not any(len(present(free.location).above(own)) for own in targets) and not rates[0]:
            return free, True
        self._metre = abs(free.objective) / max(free.length, 1.0) or 1.0
        self._base, lines = float(rates.min()), [(searched.route, self._tolls.copy())]
        for done, target in enumerate(targets):
            start, self._tolls = min(lines, key=lambda line: self._rank(line[0]))
            lines += self._negotiate(
                start, target, self._progress.part(0.7 * done / len(targets), 0.7 * (done + 1) / len(targets))
            )
        best, self._tolls = min(lines, key=lambda line: self._rank(line[0]))
        routes = [free, *self._finished(best, targets), best]
        route = min(routes[:-1] if any(own.feasible for own in routes[:-1]) else routes, key=self._rank)
        if not route.feasible:
            raise InfeasibleError(broken_rule(route.breaches[0], pricer, bool(searched.found.via)))
        return route, route is free

    def _rank(self, route: Route) -> tuple[bool, float, float]:
        above = present(route.location).above(self._pricer.highest_class)
        return route.shortfall > 0, float(np.diff(above).sum() + len(above)), route.objective

    def _offenders(self, route: Route, target: int) -> np.ndarray:
        location = present(route.location)
        inside = (
            np.searchsorted(
                location.above(target).ravel() + np.resize([-1, 1], 2 * len(location.above(target))),
                location.chainages,
            )
            % 2
        )
        return location.buildings[(inside == 1) & (self._weights[location.buildings] > 0)]

    def _negotiate(self, route: Route, target: int, progress: Progress) -> list[tuple[Route, np.ndarray]]:
        """Lines that try to stay in this class, each with its tolls. A class that is only priced caps them."""
        pricer, lines, left, toll = self._pricer, [], _ROUNDS, _FIRST_TOLL * self._metre
        cap = (
            np.inf
            if target == pricer.highest_class
            else 4000 * np.ptp(pricer.class_rates[target - 1 :]) / MOST_DWELLINGS.get(target, 45) * 4
        )
        # A line that is pushed out of one village should not have to find each of the others.
        crowded = (self._crowds / MOST_DWELLINGS.get(target, np.inf) - 0.25).clip(0, 1)
        for done in range(_ROUNDS):
            progress.advance(done / _ROUNDS)
            tolls, offenders = self._tolls.copy(), self._offenders(route, target)
            if len(offenders):
                tolls[offenders] = np.maximum(
                    np.minimum(np.maximum(_RISE * tolls[offenders], toll), cap), tolls[offenders]
                )
                tolls, toll = (
                    np.maximum(tolls, crowded * min(toll, cap)),
                    toll * (_RISE if left > _ROUNDS_AFTER_SUCCESS else 1),
                )
            else:
                tolls, toll, left = _FALL * tolls, _FALL**2 * toll, min(left, _ROUNDS_AFTER_SUCCESS)
            if left == 0 or np.array_equal(tolls, self._tolls):
                break
            self._tolls, left = tolls, left - 1
            route = pricer.route(self._searched()[0].route.profile.xy)
            lines.append((route, tolls))
        return lines

    def _finished(self, best: Route, targets: list[int]) -> list[Route]:
        """The buildings that the best line reaches become free and their rivals barred, so no toll bends it."""
        if self._rank(best)[1] > 0:
            return []
        reached, routes = present(best.location).buildings, []
        self._tolls = np.where(self._tolls > 0, _BARRED * self._metre, 0.0)
        self._tolls[reached] = 0.0
        for done in range(_FINISHES):
            self._progress.advance(0.7 + 0.3 * done / _FINISHES)
            try:
                routes.append(self._pricer.route(self._finish(*self._searched()).profile.xy))
            except InfeasibleError:
                break
            if self._rank(routes[-1]) <= self._rank(best):
                break
            offenders = np.concatenate([self._offenders(routes[-1], target) for target in targets])
            if len(offenders) == 0:
                break
            newcomers = np.setdiff1d(offenders, reached)
            # With no newcomer, a shorter line has brought the same buildings into one mile.
            barred = (
                newcomers if len(newcomers) else self._offenders(routes[-1], self._pricer.highest_class)[:1]
            )
            self._sizes[barred] += self._cell.max() * (self._tolls[barred] > 0)
            self._tolls[barred] = _BARRED * self._metre
        return routes

    def _searched(self) -> tuple[Searched, LoadedProblem, Search]:
        land, ground, rates = self._pricer.land, self._pricer.ground, self._toll_rates()
        place = tabulate(lambda uv: uv, ground.window, max(1, ground.lattice_step // 2))
        raster = CostRaster(
            TOLLS, TOLLS, CostCells(ground.window.holding(rates), place, 0.0), np.empty((0, 4)), 0.0
        )
        tolled = land.repriced(land.areas, land.crossings, [*land.rasters, raster])
        loaded = replace(self._loaded, pricer=ignoring_classes(Pricer(tolled, self._pricer.terms)))
        search = self._engine.with_tolls(self._search, loaded, rates, self._progress.quiet())
        return search_within_limit(search, loaded, self._progress.quiet()), loaded, search

    def _toll_rates(self) -> np.ndarray:
        """For a metre in each cell: each toll is spread over the usual chord of its building's reach."""
        window, (wide, high) = self._pricer.ground.window, self._cell
        changes, tolled = np.zeros(window.size + 1), np.flatnonzero(self._tolls * self._weights)
        for at in np.array_split(tolled, len(tolled) // _BUILDINGS_AT_ONCE + 1):
            radius = np.where(self._settlement.dwellings[at] > 0, REACH, ASSEMBLY_REACH) + self._sizes[at]
            radius += np.hypot(wide, high) / 2  # a cell that the reach only clips is tolled too
            counts = 2 * np.ceil(radius / high).astype(int) + 1
            own = np.repeat(np.arange(len(at)), counts)
            (u, v), rank = self._centres[at[own]].T, np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
            row = np.round(v).astype(int) + rank - counts[own] // 2 - window.top
            half = np.sqrt((radius[own] ** 2 - ((row + window.top - v) * high) ** 2).clip(0)) / wide
            rate = (
                (self._tolls * self._weights)[at[own]] / (1.5 * REACH) * (row >= 0) * (row < len(window.base))
            )
            row = row.clip(0, len(window.base) - 1)
            for side in (-1, 1):
                column = np.ceil(u + side * half).astype(int).clip(window.left[row], window.right[row])
                changes += np.bincount(window.base[row] + column, -side * rate, len(changes))
        return (np.cumsum(changes)[:-1].clip(0) + self._base).astype(np.float32)

    def _neighbours(self) -> np.ndarray:
        """The dwellings in the squares round each building, as the mean of two ways to lay the squares."""
        crowds = np.zeros(len(self._weights))
        for shift in (0.0, 0.5):
            squares = np.floor(self._centres * self._cell / _NEIGHBOURHOOD + shift) @ (1, 1j)
            own = np.unique(squares, return_inverse=True)[1]
            crowds += np.bincount(own, self._weights)[own] / 2
        return crowds
