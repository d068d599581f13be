"""The prepared terrain with some of its costs multiplied. Nothing is read or overlaid again."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...progress import Progress
from ...terrain.edge_index import EdgeIndex
from ...terrain.land import PRICED_THEMES
from ...terrain.overlay import CostCells
from ...terrain.site import LINE_THEMES
from ..astar.burn import burn_rates
from ..astar.grid import Grid
from ..astar.tolls import find_tolls
from ..pricing import Pricer, negative_cost
from ..route import Route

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


def amounts_of(route: Route, pressure_cost: float) -> dict[str, float]:
    """What each of ITEMS adds to a route's objective."""
    tolls = {
        theme: sum(each.cost for each in route.crossings if each.theme == theme) for theme in LINE_THEMES
    }
    return {**route.costs, **tolls, "drop": pressure_cost * (route.drop or 0.0)}


def scaled(pricer: Pricer, factors: Mapping[str, float]) -> Pricer:
    """What is forbidden stays so, as long as no factor is zero."""

    def by(item: str) -> float:
        return float(factors.get(item, 1.0))

    def features(index: EdgeIndex, themes: tuple[str, ...]) -> EdgeIndex:
        return index._replace(cost=index.cost * np.array([by(theme) for theme in themes])[index.theme])

    def cells(raster: CostCells, item: str) -> CostCells:
        if by(item) == 1:
            return raster
        return raster._replace(cells=raster.cells._replace(values=raster.cells.values * np.float32(by(item))))

    land, old, terms = copy.copy(pricer.land), pricer.land.overlays, pricer.terms
    land.overlays = old._replace(
        areas=features(old.areas, PRICED_THEMES),
        lines=features(old.lines, LINE_THEMES),
        cover=cells(old.cover, "cover"),
        raster=cells(old.raster, "raster"),
        slope_bands=old.slope_bands * (1.0, by("slope")),
        pipe_cost=old.pipe_cost * by("pipe"),
        gap_cost=old.gap_cost * by("soil"),
    )
    land.lines = [replace(layer, cost=layer.cost * by(layer.theme)) for layer in land.lines]
    land.cover = land.cover and replace(land.cover, cells=land.overlays.cover)
    land.raster = land.raster and replace(land.raster, cells=land.overlays.raster)
    rules = replace(terms.rules, bend_cost=terms.rules.bend_cost * by("bends"))
    return Pricer(land, replace(terms, rules=rules, pressure_cost=terms.pressure_cost * by("drop")))


class Ledger:
    """Each item's own part of a grid's rates and tolls, in which both are linear."""

    def __init__(self, grid: Grid, items: Iterable[str], progress: Progress) -> None:
        self._grid, items = grid, list(items)
        self._rates = {item: self._rates_of(item, progress) for item in items if item in _BURNT}
        self._tolls = {item: self._tolls_of(item, progress) for item in items if item in LINE_THEMES}

    def grid(self, factors: Mapping[str, float]) -> Grid:
        base, pricer = self._grid, scaled(self._grid.pricer, factors)
        overlays = pricer.land.overlays
        rates = base.nodes.rate + np.float32(overlays.pipe_cost - base.pricer.land.overlays.pipe_cost)
        tolls = base.nodes.tolls.copy()
        for total, parts in ((rates, self._rates), (tolls, self._tolls)):
            for item, part in parts.items():
                if item in factors:
                    total += np.float32(factors[item] - 1) * part
        if np.nanmin(rates) + overlays.slope_bands[:, 1].min(initial=0.0) < -1e-4:
            raise negative_cost(base.ground.show(base.window.centres(np.array([np.nanargmin(rates)]))))
        return base.repriced(pricer, np.maximum(rates, 0, out=rates), tolls)

    def _rates_of(self, item: str, progress: Progress) -> np.ndarray:
        def by_change_to(factor: float) -> np.ndarray:
            rates, _ = burn_rates(scaled(self._grid.pricer, {item: factor}).land, progress.quiet())
            return (rates - self._grid.nodes.rate) / np.float32(factor - 1)

        try:
            return by_change_to(2.0)
        except InputError:  # twice a saving may be more than all the costs
            return by_change_to(0.5)

    def _tolls_of(self, item: str, progress: Progress) -> np.ndarray:
        pricer, nodes = self._grid.pricer, self._grid.nodes
        allowed = np.isfinite(nodes.tolls)
        if all(layer.theme == item for layer in pricer.land.lines):
            return np.where(allowed, nodes.tolls, np.float32(0))
        _, doubled = find_tolls(scaled(pricer, {item: 2.0}), nodes.stencil, progress.quiet())
        return np.subtract(doubled, nodes.tolls, out=np.zeros_like(doubled), where=allowed)
