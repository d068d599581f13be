"""Lays a network on the terrain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InfeasibleError
from ...inputs.layer import Layer
from ...pricing.route import Route, cost_label
from ...progress import Progress
from ...terrain.raster import Surface
from ...terrain.site import Site
from ..design import NetworkDesign
from ..problem import NetworkProblem
from ..steiner import Sketch
from ..tree import Layout, Tree
from ..wiring import ROOT, Tariff
from .detours import troubled_ground
from .paths import Path, Price
from .routed_tree import RoutedTree
from .search import TreeSearch
from .smoothing import shift_junctions, straightened
from .territory import Territory


class Overland:
    """The grid is priced for the cheapest pipe, and each line adds what its own costs more."""

    def __init__(self, problem: NetworkProblem, site: Site, progress: Progress) -> None:
        self.problem, wells, hydraulics = problem, problem.wells, problem.duty.hydraulics
        self._cheapest = hydraulics.prices.min() if hydraulics else 1.0
        self._base = self._cheapest * min(problem.lateral_rate * wells.weights.min(), problem.trunk_rate)
        site = replace(site, costs=replace(site.costs, pipe=float(self._base)))
        self.land = land = Territory(site, wells, problem.plant, progress)
        self.ground, self._effort = land.pricer.ground, problem.effort
        places = [self._terminal(number) for number in range(len(wells.terminals))]
        places += zip(land.points[len(wells) :], land.cells[len(wells) :])
        self._points, self._cells = np.array([point for point, _ in places]), [cell for _, cell in places]
        self._flowlines = self._route_flowlines(progress.part(1, 1))

    @property
    def usual_cost(self) -> float:
        """Of a metre of ground, without the pipe."""
        return max(self.land.grid.usual_rate - self._base, 0.0)

    def surface(self) -> Surface:
        return self.ground.surface(most_across=700)

    def troubled(self, design: NetworkDesign, margin: float) -> Layer | None:
        return troubled_ground(design, self.ground.surface(most_across=1500), len(self.problem.wells), margin)

    def follow(self, guide: Tree, own: np.ndarray, tariff: Tariff, progress: Progress) -> None:
        """Start from a tree that was laid out on the plane."""
        count, grid = len(self.problem.wells), self.land.grid
        parent = np.maximum(guide.parent[count:] - count, ROOT)
        nearest = grid.window.numbers(*np.round(self._pixels(guide.xy[count:])).T)
        cells = [*self._cells, *nearest[len(own) :]]
        for node in (node - count for node in guide.order if node - count >= len(own)):
            if cells[node] < 0 or not self.land.reachable[cells[node]]:
                cells[node] = cells[parent[node]]
        self._routed = RoutedTree(
            Sketch(guide.xy[count:], parent), own, self._extra(tariff), [*map(Path.at, cells)]
        )
        search = TreeSearch(self.land.router, self._routed)
        for done, line in enumerate(self._routed.lines):
            progress.advance(done / len(cells))
            search.reroute(line)
        self._routed.tidy()

    def lay(self, own: np.ndarray, tariff: Tariff, progress: Progress) -> Layout:
        self._routed.reprice(own, self._extra(tariff))
        self._routed = TreeSearch(self.land.router, self._routed).improve(self._effort, progress.part(0, 0.7))
        self._effort = self.problem.effort / 8  # later prices differ little
        routed = self._routed
        nodes = sorted(routed.paths)
        parent = np.where(routed.parent[nodes] == ROOT, ROOT, np.searchsorted(nodes, routed.parent[nodes]))
        paths, prices = [routed.paths[node] for node in nodes], [routed.price(node) for node in nodes]
        return self._layout(parent, paths, prices, own, progress.part(0.7, 1))

    def star(self, own: np.ndarray, progress: Progress) -> Layout:
        """By the ways that lose least pressure, whatever the ground costs."""
        costly = 100 * (self.land.grid.usual_rate + 1)
        price, root = Price(costly, 30 * costly * bool(self._routed.tariff.relief)), len(own) - 1
        paths = self.land.router.fan(self._cells, self._cells[root], price)
        return self._layout(Sketch.star(self._points, root).parent, paths, [price] * len(own), own, progress)

    def _extra(self, tariff: Tariff) -> Tariff:
        return tariff._replace(ground=-float(self._base))

    def _pixels(self, xy: np.ndarray) -> np.ndarray:
        return self.ground.to_pixels(self.problem.wells.plane.to_crs(xy, self.ground.crs))

    def _terminal(self, number: int) -> tuple[np.ndarray, int]:
        """Its place and its cell. A header that would lie on closed ground goes to the nearest of its wells."""
        terminals, land = self.problem.wells.terminals, self.land
        members = np.flatnonzero(terminals.of_well == number)
        if len(members) > 1:
            middle = self._pixels(terminals.xy[[number]])[0]
            if (cell := land.cell_near(middle)) is not None:
                return middle, cell
            members = members[np.argsort(np.hypot(*(land.points[members] - middle).T))]
        return land.points[members[0]], land.cells[members[0]]

    def _route_flowlines(self, progress: Progress) -> list[np.ndarray]:
        problem, land = self.problem, self.land
        rates = problem.lateral_rate * problem.wells.weights * self._cheapest
        prices, lines = [Price(float(rate - self._base)) for rate in rates], []
        for well, terminal in enumerate(problem.wells.terminals.of_well):
            start, end = land.points[well], self._points[terminal]
            if (start == end).all():
                lines.append(np.array([start, end]))
            else:
                path = land.router.between(land.cells[well], self._cells[terminal], prices[well])
                lines.append(self._vertices(start, path, end))
        return straightened(land.pricer, lines, prices, problem.effort, progress)

    def _vertices(self, start: np.ndarray, path: Path, end: np.ndarray) -> np.ndarray:
        return np.vstack([start, self.ground.window.centres(path.cells), end])

    def _layout(
        self, parent: np.ndarray, paths: list[Path], prices: list[Price], own: np.ndarray, progress: Progress
    ) -> Layout:
        problem, pricer, wells = self.problem, self.land.pricer, self.problem.wells
        places = self.ground.window.centres(np.array([path.cells[0] for path in paths]))
        places[: len(own)] = self._points
        ends = np.column_stack(
            [np.arange(len(parent)), np.where(parent == ROOT, np.arange(len(parent)), parent)]
        )
        lines = [self._vertices(places[node], paths[node], places[above]) for node, above in ends]
        lines = straightened(pricer, lines, prices, problem.effort, progress.part(0, 0.4))
        shift_junctions(pricer, lines, prices, np.where(ends < len(own), -1, ends), progress)
        lines = straightened(pricer, lines, prices, problem.effort, progress.part(0.5, 0.9))
        world = self.ground.to_world(np.array([line[0] for line in lines]))
        tree = problem.tree_of(Sketch(wells.plane.place(world, self.ground.crs), parent), own)
        xy = tree.placed(wells, problem.plant, self.ground.crs)
        routes = {}
        for node, line in enumerate([*self._flowlines, *lines]):
            progress.check()
            if tree.has_line[node]:
                through = self.ground.to_world(line)[1:-1]
                routes[node] = pricer.route(np.vstack([xy[node], through, xy[tree.parent[node]]]))
        return self._priced(tree, xy, routes)

    def _priced(self, tree: Tree, xy: np.ndarray, routes: dict[int, Route]) -> Layout:
        extras: dict[str, np.ndarray] = {}
        for node, route in routes.items():
            for breach in route.breaches[:1]:
                raise InfeasibleError(
                    f"No network was found that keeps {breach.rule}. {breach.reason}, at "
                    f"{self.ground.show(self.ground.to_pixels(breach.xy[None]))}. Open a way, or use a finer DEM."
                )
            for item, cost in route.costs.items():
                if item != "pipe":
                    extras.setdefault(cost_label(item), np.zeros(len(tree)))[node] = cost
        warnings = [warning for route in routes.values() for warning in route.warnings]
        return Layout(
            tree,
            self.ground.crs,
            xy,
            [routes[node].profile if node in routes else None for node in range(len(tree))],
            extras,
            tuple(
                f"In {len(warnings)} of {len(routes)} lines, such as this one: {first}"
                for first in warnings[:1]
            ),
        )
