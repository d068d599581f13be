"""A tree whose lines are paths on the grid, and the ways to take it apart and join it again."""

from __future__ import annotations

import copy

import numpy as np

from ..steiner import Sketch
from ..wiring import SHADOW_PRICE, UNUSED, Tariff, Wiring, appraise, refresh, wiring_of
from .paths import LENGTH, RELIEF, Path, Price


class RoutedTree:
    """Path i runs from node i to its parent. That of the root is its one cell."""

    def __init__(self, sketch: Sketch, own: np.ndarray, tariff: Tariff, paths: list[Path]) -> None:
        self.wiring, self.tariff = wiring_of(sketch.xy, sketch.parent, own, tariff), tariff
        self.paths: dict[int, Path] = {}
        self.totals = np.zeros((len(self.parent), 3))  # each path's measures
        for node, path in enumerate(paths):
            self.tie(node, sketch.parent[node], path)

    @property
    def parent(self) -> np.ndarray:
        return self.wiring.parent

    @property
    def lines(self) -> list[int]:
        return np.flatnonzero(self.parent >= 0).tolist()

    @property
    def cost(self) -> float:
        ground, length, relief = self.totals.T
        return float(ground.sum() + length @ self.wiring.price + relief @ self._relief_prices)

    def copy(self) -> RoutedTree:
        other = copy.copy(self)
        other.wiring = Wiring(*(array.copy() for array in self.wiring))
        other.paths, other.totals = dict(self.paths), self.totals.copy()
        return other

    def reprice(self, own: np.ndarray, tariff: Tariff) -> None:
        self.wiring.own[:], self.tariff = own, tariff
        self.refresh()

    def refresh(self) -> None:
        refresh(self.wiring, self.tariff)

    def cell(self, node: int) -> int:
        return int(self.paths[node].cells[0])

    def is_junction(self, node: int) -> bool:
        return node >= len(self.wiring.own)

    def price(self, line: int) -> Price:
        return Price(
            float(self.wiring.price[line]), float(self.tariff.relief * self.wiring.load[line, SHADOW_PRICE])
        )

    def lines_at(self, node: int) -> list[int]:
        """Its own line comes last."""
        return np.flatnonzero(self.parent == node).tolist() + [node] * bool(self.parent[node] >= 0)

    def tie(self, node: int, parent: int, path: Path) -> None:
        self.parent[node], self.paths[node], self.totals[node] = parent, path, path.measures[-1]
        self.wiring.length[node] = path.measures[-1, LENGTH]

    def split(self, line: int, at: int) -> int:
        """A new junction at a cell of a line."""
        junction, (first, rest) = self._unused(), self.paths[line].split(at)
        self.tie(junction, self.parent[line], rest)
        self.tie(line, junction, first)
        return junction

    def pair_off(self, node: int, first: int, second: int) -> int:
        """A new junction on a node, which takes over two of its lines. Only `second` may be the node's own."""
        if second == node:
            junction = self.split(node, 0)
        else:
            junction = self._unused()
            self.tie(junction, node, Path.at(self.cell(node)))
            self.parent[second] = junction
        self.parent[first] = junction
        self.refresh()
        return junction

    def turn(self, cut: int, outlet: int, onto: int, path: Path) -> None:
        """Cut a line, and drain the loose part from `outlet` by a new path."""
        while onto != cut:
            above, old = int(self.parent[outlet]), self.paths[outlet]
            self.tie(outlet, onto, path)
            outlet, onto, path = above, outlet, old.reversed()

    def marginal_costs(self, cut: int) -> np.ndarray:
        """As `appraise` gives them, with the relief paid for. Sets `wiring.loose`."""
        wiring = self.wiring
        appraise(wiring, self.tariff, cut)
        prices = self._relief_prices
        if not prices[cut]:
            return wiring.marginal_cost.copy()
        added = (self.totals[:, RELIEF] * (prices[cut] - 2 * prices * wiring.loose)).tolist()
        marginal_costs, parent = [0.0] * len(added), self.parent.tolist()
        for node in wiring.order[1 : len(self.paths)].tolist():
            marginal_costs[node] = 0.0 if node == cut else marginal_costs[parent[node]] + added[node]
        return wiring.marginal_cost + marginal_costs

    def tidy(self) -> list[int]:
        """Remove the junctions that join nothing or lie on a neighbour. Returns the lines that became longer."""
        parent, longer = self.parent, []
        junction = np.arange(len(parent)) >= len(self.wiring.own)
        while True:
            routed = parent >= 0
            idle = routed & junction & (np.bincount(parent[routed], minlength=len(parent)) < 2)
            met = routed & (self.wiring.length == 0) & (junction | junction[parent])
            if idle.any():
                spare = int(idle.argmax())
                for child in np.flatnonzero(parent == spare).tolist():
                    self.tie(child, parent[spare], self.paths[child] + self.paths[spare])
                    longer.append(child)
            elif met.any():
                node = int(met.argmax())
                spare, heir = (node, int(parent[node])) if junction[node] else (int(parent[node]), node)
                if heir == node:
                    self.tie(node, parent[spare], self.paths[spare])
                parent[parent == spare] = heir
            else:
                self.refresh()
                return [line for line in longer if line in self.paths]
            self.tie(spare, UNUSED, Path.at(0))
            del self.paths[spare]

    @property
    def _relief_prices(self) -> np.ndarray:
        return self.tariff.relief * self.wiring.load[:, SHADOW_PRICE]

    def _unused(self) -> int:
        return int(np.argmax(self.parent == UNUSED))
