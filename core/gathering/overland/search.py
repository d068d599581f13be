"""Improves a tree on the grid: moves its junctions, adds new ones, and exchanges lines for others."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ...jit import COMPILES
from ...progress import Progress
from .cells import TreeCells
from .paths import Router
from .routed_tree import RoutedTree

# In each pass an exchange may be this share of its line costlier, as moving the junctions may win that back.
_LEEWAYS = (0.2, 0.6, 0.6, 0.6, 1.0, 1.0, 1.0)
_WORK = 3e7 if COMPILES else 1e6  # cells
_GAIN = 1e-6


class TreeSearch:
    def __init__(self, router: Router, routed: RoutedTree) -> None:
        self.router, self.routed = router, routed
        self._fruitless: set[tuple[float, ...]] = set()
        self._cells: TreeCells | None = None

    def improve(self, effort: float, progress: Progress) -> RoutedTree:
        """One pass of exchanges is always made. Bolder ones follow while they gain and the effort lasts."""
        last = self.router.work + effort * _WORK
        self._relax_all(progress.part(0, 0.25))
        for number, leeway in enumerate(_LEEWAYS[: 1 + round(3 * effort)]):
            part = progress.part(1 - 0.75 / 2**number, 1 - 0.375 / 2**number)
            before, lines = self.routed.cost, self.routed.lines
            for done, line in enumerate(lines):
                part.advance(done / len(lines))
                for new_outlet in (False, True):
                    if self.routed.parent[line] >= 0 and (number == 0 or self.router.work < last):
                        self._exchange(line, new_outlet, leeway)
            self._relax_all(part.part(1, 1))
            if number and effort <= 1 and self.routed.cost > before * (1 - 5e-4):
                break
        return self.routed

    def reroute(self, line: int) -> None:
        routed = self.routed
        path = self.router.between(routed.cell(line), routed.cell(routed.parent[line]), routed.price(line))
        routed.tie(line, routed.parent[line], path)

    def _relax_all(self, progress: Progress) -> None:
        for number in range(3):
            before, nodes = self.routed.cost, list(self.routed.paths)
            for done, node in enumerate(nodes):
                progress.advance(1.0 if number else done / len(nodes))
                self._relax(node)
            if self.routed.cost > before * (1 - 2e-4):
                break
        self._cells = None

    def _relax(self, node: int) -> None:
        """Move a junction of three lines. Elsewhere, let two of the lines meet at a junction of their own."""
        routed = self.routed
        lines = routed.lines_at(node)
        if routed.is_junction(node) and len(lines) == 3:
            if self._move(routed, node):
                routed.tidy()
            return
        for pair in self._pairs(node, lines):
            trial = routed.copy()
            if self._move(trial, trial.pair_off(node, *pair)):
                trial.tidy()
                self.routed = trial
                return

    def _pairs(self, node: int, lines: list[int]) -> list[tuple[int, int]]:
        """The pairs whose far ends lie in the most similar directions."""
        routed = self.routed
        lines = [line for line in lines if len(routed.paths[line]) > 1]
        if len(lines) < 2:
            return []
        ends = [routed.cell(routed.parent[node] if line == node else line) for line in lines]
        centres = self.router.grid.window.centres(np.array([routed.cell(node), *ends]))
        ways = dict(zip(lines, np.angle((centres[1:] - centres[0]) @ (1, 1j))))
        pairs = sorted(combinations(lines, 2), key=lambda pair: -np.cos(ways[pair[0]] - ways[pair[1]]))
        return pairs[: len(lines)]

    def _move(self, routed: RoutedTree, junction: int) -> bool:
        *children, _ = lines = routed.lines_at(junction)
        arms = [*(routed.paths[child] for child in children), routed.paths[junction].reversed()]
        prices = [routed.price(line) for line in lines]
        costs = [arm.cost(price) for arm, price in zip(arms, prices)]
        key = (*sorted(int(arm.cells[0]) for arm in arms), float(f"{sum(costs):.6g}"))
        if key in self._fruitless:
            return False
        arms = self.router.meeting(arms, prices)
        cost = sum(arm.cost(price) for arm, price in zip(arms, prices))
        self._fruitless.add((*key[:3], float(f"{cost:.6g}")))
        if not cost < sum(costs) * (1 - _GAIN):
            self._fruitless.add(key)
            return False
        for child, arm in zip(children, arms):
            routed.tie(child, junction, arm)
        routed.tie(junction, routed.parent[junction], arms[-1].reversed())
        return True

    def _exchange(self, cut: int, new_outlet: bool, leeway: float) -> None:
        """Cut a line, and tie the loose part in again, well away from one end of the old line or the other."""
        routed = self.routed
        cells = self._cells = self._cells or TreeCells(routed, self.router.grid)
        old, price = int(routed.parent[cut]), routed.price(cut)
        cost = routed.paths[cut].cost(price)
        if cost == 0:
            return
        of_nodes = routed.marginal_costs(cut)
        most = (1 + leeway) * cost + of_nodes[old]
        marginal_costs = of_nodes[cells.line] * (1 - cells.along) + of_nodes[cells.above] * cells.along
        ends = cells.xy[np.searchsorted(cells.line, [cut, old])]
        near = np.hypot(*(cells.xy - ends[0 if new_outlet else 1]).T) <= np.hypot(*(ends[0] - ends[1])) / 2
        loose, kept = routed.wiring.loose[cells.line], (cells.line != cut) | (cells.at == 0)
        sides = loose & kept & ~(near & new_outlet), ~loose & (~near | new_outlet)
        best = None
        for starts, stops in cells.promising(sides, marginal_costs, price, most):
            key = (
                leeway,
                routed.cell(cut),
                routed.cell(old),
                *np.round(cells.xy[stops].mean(axis=0) / cells.block),
            )
            if key not in self._fruitless:
                self._fruitless.add(key)
                found = self.router.bridge(
                    cells.cell[starts],
                    marginal_costs[starts],
                    cells.cell[stops],
                    marginal_costs[stops],
                    price,
                    most,
                )
                if found is not None:
                    best = starts[found[0]], stops[found[1]], found[2]
                    most = marginal_costs[best[0]] + marginal_costs[best[1]] + best[2].cost(price)
        if best is None:
            return
        self.routed = trial = routed.copy()
        outlet, onto = (
            trial.split(int(cells.line[at]), cells.at[at]) if cells.at[at] else int(cells.line[at])
            for at in best[:2]
        )
        trial.turn(cut, outlet, onto, best[2])
        for line in trial.tidy():
            self.reroute(line)
        for node in (outlet, onto):
            self._relax(node)
        if self.routed.cost < routed.cost - _GAIN * cost:
            self._cells = None
        else:
            self.routed = routed
