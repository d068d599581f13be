"""The A* engine."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...errors import InputError
from ...jit import COMPILES
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ...terrain.features import Features
from ..engine import Engine, FoundLine, LoadedProblem, Search, WalledOffError
from ..search_cell import show_cell
from .along_line import WholeLineSearch
from .gas_bound import search_by_range
from .grid import Grid
from .leg import GridPath, Leg, chained, legs_between
from .limited import LimitedSearch
from .meeting import Meeting
from .one_way import fenced
from .trees import FreeTree
from .wall import layers_in_wall, thinnest_place

_SPARSE_CELLS = 150_000_000  # beyond this, count on two trees to reach a part of the cells only
_MEMORY_UNCOMPILED = 2**22  # bytes; plain Python needs seconds to fill them
_ROUNDING = 20.0  # Pa, of the grid's single precision


@dataclass(frozen=True)
class AStar(Engine):
    neighbours: int = 16
    tolerance: float = 0.001  # the gap at which the search may stop, as a share of the optimum
    memory: int = 1000 * 2**20  # bytes for closing the gap, beyond what the grid needs

    name = "astar"

    def __post_init__(self) -> None:
        if self.neighbours not in (8, 16, 32):
            raise InputError(f"A cell cannot have {self.neighbours} neighbours. Choose 8, 16 or 32.")
        if not 0 <= self.tolerance < 1:
            raise InputError("The tolerance must be at least 0 and below 100%.")
        if not COMPILES:
            object.__setattr__(self, "memory", min(self.memory, _MEMORY_UNCOMPILED))

    def bytes_per_cell(self, cells: int, legs: int, limited: bool, side_slope: bool = False) -> float:
        trees = 28 * legs if limited else 12 if cells > _SPARSE_CELLS else 18
        # With a side slope every cell has crossing costs, and finding them takes 20 bytes that the trees get later.
        return 8 + (2 * self.neighbours + max(trees, 20) if side_slope else trees)

    def prepare(self, loaded: LoadedProblem, progress: Progress) -> GridSearch:
        return GridSearch(self, loaded, Grid(loaded.pricer, self.neighbours, progress))

    def with_tolls(
        self, search: Search, loaded: LoadedProblem, tolls: np.ndarray, progress: Progress
    ) -> Search:
        return GridSearch(self, loaded, cast(GridSearch, search).grid.tolled(loaded.pricer, tolls))


class GridSearch(Search):
    """Keeps every path that it finds, so that a run with another margin starts well."""

    def __init__(self, options: AStar, loaded: LoadedProblem, grid: Grid) -> None:
        self.options, self.loaded, self.grid = options, loaded, grid
        self.known: list[GridPath] = []  # the first is the best that ignores the pressure
        self.minimum_drop: GridPath | None = None  # once it has been needed

    @cached_property
    def legs(self) -> list[Leg]:
        return legs_between(self.grid, self.loaded.stops)

    def describe(self) -> str:
        cell = show_cell(self.grid.ground.dem.cell_size())
        return f"has cells of {cell}, {self.options.neighbours} directions, and each cell's mean cost for a metre"

    def run(self, margin: float, progress: Progress, headroom: float = 0.0) -> FoundLine:
        limits, pricer = self.loaded.pricer.limits(margin, headroom), self.grid.pricer
        whole = limits.valley > -np.inf or pricer.summit_price.per_pascal > 0
        # The first search sees summits only at nodes, and a long step may pass over one.
        between = pricer.gradients.exact and pricer.gauges.per_elevation > 0 and limits.summit < np.inf
        found = self._with_enough_pressure(
            limits.outlet, limits.summit, progress.part(0, 0.4 if whole else 1)
        )
        if not ((whole or between) and found.within_limit):
            return found
        drops = pricer.drops(found.vertices)
        starved = between and drops.summit > limits.summit + _ROUNDING
        if (
            not starved
            and drops.valley >= limits.valley
            and pricer.summit_price.surcharge(drops) <= 1e-9 * abs(found.objective)
        ):
            return found
        search = WholeLineSearch(self.legs, limits, self.options.tolerance, self.options.memory)
        return search.run(found, self.known, progress.part(0.4, 1))

    def _with_enough_pressure(self, limit: float, summit: float, progress: Progress) -> FoundLine:
        """Without P_MAX, and with a price on the drop from end to end alone."""
        if not self.known:
            self.known.append(self.weighted(1.0, 0.0, progress.part(0, 1 if limit == np.inf else 0.1)))
        free = self.known[0]
        search = LimitedSearch(self.legs, self.known, limit, summit, self.options.tolerance)
        if search.best is free:
            return FoundLine(free.vertices, free.stops, free.objective, free.objective, free.objective)
        by_elevation = bool(self.grid.pricer.gauges.per_elevation)
        if len(self.known) == 1 and not by_elevation and not self.grid.pricer.objective_needs_flow:
            search.guess(progress.part(0.1, 0.3))
        if search.best is None or (by_elevation and free.summit > summit):
            lowest = self.lowest(progress.part(0.3, 0.45))
            if by_elevation and max(free.summit, lowest.summit) > summit and lowest.drop <= limit:
                limits, part = DropLimits(limit, summit), progress.part(0.45, 0.45)
                over_summits = fenced(self.legs, (0.0, 1.0), limits, part, search.alive)
                self.known += filter(
                    None, [over_summits, over_summits and fenced(self.legs, (1.0, 0.0), limits, part)]
                )
            if search.best is None:
                return FoundLine(
                    lowest.vertices, lowest.stops, lowest.objective, None, free.objective, within_limit=False
                )
        best = search.run(self.options.memory, progress.part(0.45, 1))
        bound = min(search.bound, best.objective)
        return FoundLine(
            best.vertices,
            best.stops,
            best.objective,
            bound,
            free.objective,
            out_of_memory=search.out_of_memory,
        )

    def by_range(self, found: FoundLine, progress: Progress) -> tuple[float, Iterable[FoundLine]]:
        limits = self.options.tolerance, self.options.memory // 4
        bound, paths = search_by_range(self.legs, self.known, found.objective, *limits, progress)
        return bound, (
            replace(found, vertices=own.vertices, via=own.stops, objective=own.objective) for own in paths
        )

    def lowest(self, progress: Progress) -> GridPath:
        """The path that drops least. From then on it is the second that is `known`."""
        if self.minimum_drop is None:
            self.minimum_drop = self.weighted(0.0, 1.0, progress)
            self.known.insert(1, self.minimum_drop)
        return self.minimum_drop

    def weighted(self, on_objective: float, on_drop: float, progress: Progress) -> GridPath:
        """The path that minimises on_objective · objective + on_drop · drop."""
        paths = []
        for index, leg in enumerate(self.legs):
            part = progress.part(index / len(self.legs), (index + 1) / len(self.legs))
            meeting = Meeting(leg, on_objective, on_drop)
            if (path := meeting.best(part)) is None:
                shut_in = int(
                    np.argmin([(tree.top < np.inf) * 2**40 + tree.expanded for tree in meeting.trees])
                )
                raise WalledOffError(index + shut_in, index + 1 - shut_in)
            del meeting
            paths.append(path)
        return chained(paths)

    def wall(self, error: WalledOffError, progress: Progress) -> tuple[list[Features] | None, str]:
        return layers_in_wall(self.grid, self.loaded.stops, error, progress), thinnest_place(
            self.loaded, error, progress
        )

    def bound_on_leaving(self, progress: Progress) -> float:
        """A route that leaves the window must get from its start to the rim, and from the rim to its end."""
        rim, total = self.grid.ground.rim(self.loaded.pricer.land.survey.allowed), 0.0
        rim = rim[np.isfinite(self.grid.nodes.rate[rim])]
        for backward, links in ((True, self.legs[0].leaving), (False, self.legs[-1].arriving)):
            tree = FreeTree(self.grid, self.grid.weights(), backward)
            tree.plant(rim, np.zeros(len(rim)), toward=self.loaded.stops[0 if backward else -1].mean(axis=0))
            link = tree.reach(links.node, links.objective, progress)
            total += np.inf if link is None else tree.distances(links.node)[link] + links.objective[link]
        return total
