"""The prepared terrain with some of its costs multiplied. Nothing is read or indexed again.

An item is a key of ITEMS, the theme of a layer of LAYERS, or one class of a theme, as in `soil:granite`.
`soil:` is the soil that has no class.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...pricing.columns import COST
from ...pricing.pricer import Pricer, negative_cost
from ...pricing.route import Route
from ...progress import Progress
from ...terrain.cost_rasters import CostRaster
from ...terrain.features import OF_LAYERS, Features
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
_MOST_CLASSES = 20  # of a theme that is split; each takes a value for every cell


def items_of(pricer: Pricer) -> list[str]:
    """The items that put a price on something."""
    land, overlays, terms = pricer.land, pricer.land.overlays, pricer.terms
    prices = [
        ("pipe", overlays.pipe_cost),
        ("soil", overlays.gap_cost),
        *((raster.theme, raster.cells.cells.values) for raster in land.rasters),
        ("slope", overlays.slope_bands[:, 1]),
        ("bends", terms.rules.bend_cost),
        ("drop", terms.pressure_cost),
        *((layer.theme, _costs(layer, pricer)) for layer in (*land.areas, *land.crossings)),
    ]
    priced = {item for item, values in prices if (np.isfinite(values) & (values != 0)).any()}
    return [item for item in ITEMS if item in priced] + sorted(
        item for item in priced if item.startswith(OF_LAYERS)
    )


def by_class(pricer: Pricer, items: Iterable[str]) -> list[str]:
    """The items, with each layer's classes in place of its theme."""
    land = pricer.land
    classes = {"soil": {"soil:"} if land.overlays.gap_cost else set()}
    for layer in (*land.areas, *land.crossings):
        priced = np.isfinite(costs := _costs(layer, pricer)) & (costs != 0)
        classes.setdefault(layer.theme, set()).update(_items_of_parts(layer)[priced].tolist())
    split = {theme: sorted(own) for theme, own in classes.items() if 1 < len(own) <= _MOST_CLASSES}
    return [part for item in items for part in split.get(item, [item])]


def amounts_of(routes: Sequence[Route], pricer: Pricer, items: Sequence[str]) -> np.ndarray:
    """What each item adds to each route's objective. The routes are priced by `pricer`."""
    lines = [route.corners for route in routes]
    segments = np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines])
    firsts = np.cumsum([0, *(len(line) - 1 for line in lines[:-1])])
    given = pricer.segments(segments)[:, COST]

    def of(item: str) -> Sequence[float]:
        if item == "drop":
            return [pricer.terms.pressure_cost * pricer.terms.paid_drop(route.march) for route in routes]
        if item == "bends":
            return [route.costs[item] for route in routes]
        return np.add.reduceat(scaled(pricer, {item: 2.0}).segments(segments)[:, COST] - given, firsts)

    return np.array([of(item) for item in items]).reshape(len(items), len(routes)).T


def _costs(layer: Features, pricer: Pricer) -> np.ndarray:
    """Zero for a part that is free."""
    return np.abs(layer.rates(pricer.land.overlays.pipe_cost)) + layer.parts["cost_each"]


def _items_of_parts(layer: Features) -> np.ndarray:
    if layer.classes is None:
        return np.full(len(layer), f"{layer.theme}:")
    return np.array([f"{layer.theme}:{name or ''}" for name in layer.classes], dtype=str)[
        layer.parts["feature"]
    ]


def _theme(item: str) -> str:
    return item.partition(":")[0]


def scaled(pricer: Pricer, factors: Mapping[str, float]) -> Pricer:
    """What is forbidden stays so, as long as no factor is zero."""

    def by(item: str) -> float:
        return float(factors.get(item, 1.0))

    def features(layer: Features) -> Features:
        times, parts = np.full(len(layer), by(layer.theme)), layer.parts.copy()
        if classes := [item for item in factors if item.startswith(f"{layer.theme}:")]:
            items = _items_of_parts(layer)
            for item in classes:
                times[items == item] *= by(item)
        parts["cost_m"] *= times
        parts["cost_each"] *= times
        parts["factor"] += (parts["factor"] - 1) * (times - 1)
        return replace(layer, parts=parts)

    def cells(raster: CostRaster) -> CostRaster:
        values = raster.cells.cells.values
        if raster.laying is not None:
            values = values + raster.laying * np.float32(by("pipe") - 1)
            raster = replace(raster, laying=raster.laying * np.float32(by("pipe") * by(raster.theme)))
        return raster.costing(values if by(raster.theme) == 1 else values * np.float32(by(raster.theme)))

    old, terms = pricer.land.overlays, pricer.terms
    land = pricer.land.repriced(
        list(map(features, pricer.land.areas)),
        list(map(features, pricer.land.crossings)),
        list(map(cells, pricer.land.rasters)),
        slope_bands=old.slope_bands * (1.0, by("slope")),
        pipe_cost=old.pipe_cost * by("pipe"),
        gap_cost=old.gap_cost * by("soil") * by("soil:"),
    )
    rules = replace(terms.rules, bend_cost=terms.rules.bend_cost * by("bends"))
    return Pricer(land, replace(terms, rules=rules, pressure_cost=terms.pressure_cost * by("drop")))


class Ledger:
    """Each item's own part of a grid's rates and crossing costs, in which both are linear.

    Where classes overlap, the one that is costliest as given stays in force on the grid.
    """

    def __init__(self, grid: Grid, items: Iterable[str], progress: Progress) -> None:
        self._grid, items = grid, list(items)
        land = grid.pricer.land
        burnt = {layer.theme for layer in land.areas} | {raster.theme for raster in land.rasters}
        crossed = {layer.theme for layer in land.crossings}
        self._rates = {item: self._rates_of(item, progress) for item in items if _theme(item) in burnt}
        has_factors = any((layer.parts["factor"] != 1).any() for layer in land.areas)
        if has_factors or any(raster.laying is not None for raster in land.rasters):
            self._rates["pipe"] = self._rates_of("pipe", progress) - np.float32(land.overlays.pipe_cost)
        self._crossing_costs = {
            item: self._crossing_costs_of(item, progress) for item in items if _theme(item) in crossed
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
        if all(layer.theme == item for layer in pricer.land.crossings):
            return np.where(allowed, nodes.crossing_costs, np.float32(0))
        _, doubled, _ = find_crossing_costs(scaled(pricer, {item: 2.0}), nodes.stencil, progress.quiet())
        return np.subtract(doubled, nodes.crossing_costs, out=np.zeros_like(doubled), where=allowed)
