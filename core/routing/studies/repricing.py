"""The prepared terrain with some of its costs multiplied. Nothing is read or indexed again.

An item is a key of ITEMS, or one class of a theme, as in `soil:granite`. `soil:` is the soil that has no class.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...pricing.pricer import Pricer, negative_cost
from ...pricing.route import Route
from ...pricing.segment_price import COST
from ...progress import Progress
from ...terrain.edge_index import EdgeIndex
from ...terrain.features import Features
from ...terrain.land import PRICED_THEMES
from ...terrain.overlay import CostCells
from ...terrain.site import LINE_THEMES
from ..astar.burn import burn_rates
from ..astar.crossing_costs import find_crossing_costs
from ..astar.grid import Grid

ITEMS = {
    "pipe": "Pipe",
    "soil": "Soil",
    "trees": "Trees",
    "cover": "Land cover",
    "raster": "Cost raster",
    "slope": "Slope",
    "follow": "Right-of-way saving",
    "rivers": "Rivers",
    "roads": "Roads",
    "railways": "Railways",
    "bends": "Bends",
    "drop": "Cost of pressure drop",
}
_BURNT = (*PRICED_THEMES, "cover", "raster")
_MOST_CLASSES = 20  # of a theme that is split; each takes a value for every cell


def items_of(pricer: Pricer) -> list[str]:
    """Those of ITEMS that put a price on something."""
    land, overlays, terms = pricer.land, pricer.land.overlays, pricer.terms
    prices = [
        ("pipe", overlays.pipe_cost),
        ("soil", overlays.gap_cost),
        ("cover", overlays.cover.cells.values),
        ("raster", overlays.raster.cells.values),
        ("slope", overlays.slope_bands[:, 1]),
        ("bends", terms.rules.bend_cost),
        ("drop", terms.pressure_cost),
        *((layer.theme, layer.cost) for layer in (*land.areas, *land.lines)),
    ]
    priced = {item for item, values in prices if (np.isfinite(values) & (values != 0)).any()}
    return [item for item in ITEMS if item in priced]


def by_class(pricer: Pricer, items: Iterable[str]) -> list[str]:
    """The items, with each layer's classes in place of its theme."""
    land = pricer.land
    classes = {"soil": {"soil:"} if land.overlays.gap_cost else set()}
    for layer in (*land.areas, *land.lines):
        priced = np.isfinite(layer.cost) & (layer.cost != 0)
        classes.setdefault(layer.theme, set()).update(_items_of_parts(layer)[priced].tolist())
    split = {theme: sorted(own) for theme, own in classes.items() if 1 < len(own) <= _MOST_CLASSES}
    return [part for item in items for part in split.get(item, [item])]


def amounts_of(routes: Sequence[Route], pricer: Pricer, items: Sequence[str]) -> np.ndarray:
    """What each item adds to each route's objective. The routes are priced by `pricer`."""
    lines = [pricer.ground.to_pixels(route.profile.xy) for route in routes]
    segments = np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines])
    firsts = np.cumsum([0, *(len(line) - 1 for line in lines[:-1])])
    given = pricer.segments(segments)[:, COST]

    def of(item: str) -> Sequence[float]:
        if item == "drop":
            return [pricer.terms.pressure_cost * pricer.terms.paid_drop(route.march) for route in routes]
        if item in routes[0].costs:
            return [route.costs[item] for route in routes]
        return np.add.reduceat(scaled(pricer, {item: 2.0}).segments(segments)[:, COST] - given, firsts)

    return np.array([of(item) for item in items]).reshape(len(items), len(routes)).T


def _items_of_parts(layer: Features) -> np.ndarray:
    if layer.classes is None:
        return np.full(len(layer.cost), f"{layer.theme}:")
    return np.array([f"{layer.theme}:{name or ''}" for name in layer.classes], dtype=str)[layer.feature]


def _theme(item: str) -> str:
    return item.partition(":")[0]


def scaled(pricer: Pricer, factors: Mapping[str, float]) -> Pricer:
    """What is forbidden stays so, as long as no factor is zero."""

    def by(item: str) -> float:
        return float(factors.get(item, 1.0))

    def features(layer: Features) -> Features:
        cost = layer.cost * by(layer.theme)
        if classes := [item for item in factors if item.startswith(f"{layer.theme}:")]:
            parts = _items_of_parts(layer)
            for item in classes:
                cost[parts == item] *= by(item)
        return replace(layer, cost=cost)

    def index(old: EdgeIndex, layers: list[Features]) -> EdgeIndex:
        return old._replace(cost=np.concatenate([np.empty(0), *(layer.cost for layer in layers)]))

    def cells(raster: CostCells, item: str) -> CostCells:
        if by(item) == 1:
            return raster
        return raster._replace(cells=raster.cells._replace(values=raster.cells.values * np.float32(by(item))))

    land, old, terms = copy.copy(pricer.land), pricer.land.overlays, pricer.terms
    land.areas, land.lines = list(map(features, land.areas)), list(map(features, land.lines))
    land.overlays = old._replace(
        areas=index(old.areas, land.areas),
        lines=index(old.lines, land.lines),
        cover=cells(old.cover, "cover"),
        raster=cells(old.raster, "raster"),
        slope_bands=old.slope_bands * (1.0, by("slope")),
        pipe_cost=old.pipe_cost * by("pipe"),
        gap_cost=old.gap_cost * by("soil") * by("soil:"),
    )
    land.cover = land.cover and replace(land.cover, cells=land.overlays.cover)
    land.raster = land.raster and replace(land.raster, cells=land.overlays.raster)
    rules = replace(terms.rules, bend_cost=terms.rules.bend_cost * by("bends"))
    return Pricer(land, replace(terms, rules=rules, pressure_cost=terms.pressure_cost * by("drop")))


class Ledger:
    """Each item's own part of a grid's rates and crossing costs, in which both are linear.

    Where classes overlap, the one that is costliest as given stays in force on the grid.
    """

    def __init__(self, grid: Grid, items: Iterable[str], progress: Progress) -> None:
        self._grid, items = grid, list(items)
        self._rates = {item: self._rates_of(item, progress) for item in items if _theme(item) in _BURNT}
        self._crossing_costs = {
            item: self._crossing_costs_of(item, progress) for item in items if _theme(item) in LINE_THEMES
        }

    def grid(self, factors: Mapping[str, float]) -> Grid:
        base, pricer = self._grid, scaled(self._grid.pricer, factors)
        overlays = pricer.land.overlays
        rates = base.nodes.rate + np.float32(overlays.pipe_cost - base.pricer.land.overlays.pipe_cost)
        crossing_costs = base.nodes.crossing_costs.copy()
        for total, parts in ((rates, self._rates), (crossing_costs, self._crossing_costs)):
            for item, part in parts.items():
                if item in factors:
                    total += np.float32(factors[item] - 1) * part
        if np.nanmin(rates) + overlays.slope_bands[:, 1].min(initial=0.0) < -1e-4:
            raise negative_cost(base.ground.show(base.window.centres(np.array([np.nanargmin(rates)]))))
        return base.repriced(pricer, np.maximum(rates, 0, out=rates), crossing_costs)

    def _rates_of(self, item: str, progress: Progress) -> np.ndarray:
        def by_change_to(factor: float) -> np.ndarray:
            rates, _ = burn_rates(scaled(self._grid.pricer, {item: factor}).land, progress.quiet())
            return (rates - self._grid.nodes.rate) / np.float32(factor - 1)

        try:
            return by_change_to(2.0)
        except InputError:  # twice a saving may be more than all the costs
            return by_change_to(0.5)

    def _crossing_costs_of(self, item: str, progress: Progress) -> np.ndarray:
        pricer, nodes = self._grid.pricer, self._grid.nodes
        allowed = np.isfinite(nodes.crossing_costs)
        if all(layer.theme == item for layer in pricer.land.lines):
            return np.where(allowed, nodes.crossing_costs, np.float32(0))
        _, doubled = find_crossing_costs(scaled(pricer, {item: 2.0}), nodes.stencil, progress.quiet())
        return np.subtract(doubled, nodes.crossing_costs, out=np.zeros_like(doubled), where=allowed)
