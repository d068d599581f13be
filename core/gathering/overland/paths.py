"""Paths on the routing grid, for pipes of any price."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...hydraulics.flow import SINES
from ...parallel import map_on_cores
from ...progress import Progress
from ...routing.astar.grid import Grid
from ...routing.astar.node_tree import NodeTree

GROUND, LENGTH, RELIEF = range(
    3
)  # what a path measures; its relief is the mean of its total ascent and downs
_MEETING_REACH = 0.15  # how far a junction is sought in one move, as a share of the cost of its lines
_SLICE = 10_000  # cells between two looks at whether a search can stop


class Price(NamedTuple):
    """What a line costs beyond the grid's own price."""

    per_length: float
    per_relief: float = 0.0


@dataclass(frozen=True)
class Path:
    cells: np.ndarray
    measures: np.ndarray  # from the first cell to each

    @classmethod
    def at(cls, cell: int) -> Path:
        return cls(np.array([cell]), np.zeros((1, 3)))

    def __len__(self) -> int:
        return len(self.cells)

    def __add__(self, other: Path) -> Path:
        return Path(
            np.concatenate([self.cells, other.cells[1:]]),
            np.vstack([self.measures, self.measures[-1] + other.measures[1:]]),
        )

    def reversed(self) -> Path:
        return Path(self.cells[::-1], self.measures[-1] - self.measures[::-1])

    def split(self, at: int) -> tuple[Path, Path]:
        rest = Path(self.cells[at:], self.measures[at:] - self.measures[at])
        return Path(self.cells[: at + 1], self.measures[: at + 1]), rest

    def cost(self, price: Price) -> float:
        return float(self.measures[-1] @ (1.0, *price))


class Router:
    """A step costs the same either way, so any search may start from either end."""

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self.grid, self.progress = grid, progress.quiet()
        self._own = own = grid.weights()
        self._measures = (
            own,
            own._replace(on_cost=0.0, by_slope=np.ones(1), jumps=np.outer(grid.jumps.length, (1, 0, 0, 0))),
            own._replace(
                on_cost=0.0, by_slope=np.abs(SINES) / 2, jumps=np.outer(grid.jumps.relief, (1, 0, 0, 0))
            ),
        )
        self._trees = [NodeTree(grid, own, reusable=True) for _ in range(3)]
        self._work = [0, 0, 0]

    @property
    def work(self) -> int:
        """The cells searched so far. Unlike time, it is the same in every run."""
        return sum(self._work)

    def flood(self, cell: int, price: Price) -> np.ndarray:
        """Whether each cell can be reached from this one."""
        tree = self._planted(0, np.array([cell]), np.zeros(1), price)
        tree.grow(self.progress)
        return np.isfinite(tree.distance)

    def fan(self, cells: Sequence[int], centre: int, price: Price) -> list[Path]:
        """The cheapest path from each of the cells to one."""
        self.flood(centre, price)
        return [self._path(self._trees[0].path(cell)[::-1]) for cell in cells]

    def between(self, start: int, end: int, price: Price) -> Path:
        ends = np.array([end])
        tree = self._planted(0, np.array([start]), np.zeros(1), price, self.grid.window.centres(ends)[0])
        tree.reach(ends, np.zeros(1), self.progress)
        return self._path(tree.path(end))

    def bridge(
        self,
        starts: np.ndarray,
        marginal_costs: np.ndarray,
        ends: np.ndarray,
        fees: np.ndarray,
        price: Price,
        most: float,
    ) -> tuple[int, int, Path] | None:
        """The start, the end and the path for which toll, path and fee cost least, if that is under `most`."""
        tree = self._planted(0, starts, marginal_costs, price, self.grid.window.centres(ends).mean(axis=0))
        head_start = (tree.potential(ends) - fees).max()
        while True:
            self.progress.check()
            totals = tree.distance[ends] + fees
            until = min(totals.min(), most) + head_start
            if tree.top > until:
                break
            tree.advance(_SLICE, until + 1e-9 * abs(until) + 1e-9)
        end = int(totals.argmin())
        if not totals[end] < most:
            return None
        path = self._path(tree.path(ends[end]))
        return int(np.where(starts == path.cells[0], marginal_costs, np.inf).argmin()), end, path

    def meeting(self, arms: Sequence[Path], prices: Sequence[Price]) -> list[Path]:
        """Three paths that end in one cell, with that cell moved to where they cost least."""
        costs = [arm.cost(price) for arm, price in zip(arms, prices)]
        junction = self.grid.window.centres(arms[0].cells[-1:])[0]

        def grown(arm: int) -> NodeTree:
            tree = self._planted(arm, arms[arm].cells[:1], np.zeros(1), prices[arm], junction)
            tree.grow(self.progress, costs[arm] + _MEETING_REACH * sum(costs))
            return tree

        trees = map_on_cores(grown, range(3))
        cells = min((tree.reached for tree in trees), key=len)
        best = cells[np.argmin(sum(tree.distance[cells] for tree in trees))]
        return [self._path(tree.path(best)) for tree in trees]

    def _planted(
        self,
        number: int,
        seeds: np.ndarray,
        marginal_costs: np.ndarray,
        price: Price,
        toward: np.ndarray | None = None,
    ) -> NodeTree:
        by_slope = self._own.by_slope + price.per_length
        if price.per_relief:
            by_slope = by_slope + price.per_relief * self._measures[RELIEF].by_slope
        tree = self._trees[number]
        self._work[number] += len(tree.reached)
        jumps = sum(share * own.jumps for share, own in zip((1.0, *price), self._measures))
        tree.weigh(self._own._replace(by_slope=by_slope, jumps=jumps))
        tree.plant(seeds.astype(np.int64), marginal_costs, toward=toward)
        return tree

    def _path(self, cells: np.ndarray) -> Path:
        grid, cells = self.grid, np.array(cells)
        measures = np.zeros((len(cells), 3))
        for column, weights in enumerate(self._measures):
            measures[1:, column] = np.cumsum(grid.price_path(cells, weights)[:, 0])
        return Path(cells, measures)
