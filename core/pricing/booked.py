"""Lays a price book over a site, so that nothing is paid twice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import present
from ..inputs.crs import ground_distances
from ..inputs.units import KPA
from ..model.costs import USUAL_MAOP, CostModel
from ..model.duty import Duty
from ..model.pipe import Pipe
from ..model.price_book import PriceBook
from ..model.walls import WallRules
from ..progress import Progress
from ..terrain.layer_rows import LayerRole, LayerRow
from ..terrain.site import Site


def span_of(xy: np.ndarray, crs: str) -> float:
    """Across the box round these points. A route's prices are scaled by that of its ends, known before its search."""
    return float(ground_distances(xy.min(axis=0)[None], xy.max(axis=0)[None], crs)[0][0])


def for_site(costs: CostModel, site: Site | None, length: float) -> CostModel:
    """A regression holds the usual ground and crossings. Those that the site prices itself are taken out."""
    if site is None or not costs.books_line:
        return replace(costs, length=length)
    own = site.costs
    rows = [row for layer in (site.layers.layers if site.layers else ()) for row in layer.rows]
    has_ground = own.soil or own.trees or own.landcover or own.raster
    priced = {
        "Usual ground": has_ground
        or any(row.role == LayerRole.AREA and (row.cost_m > 0 or row.factor > 1) for row in rows),
        "Usual crossings": own.rivers
        or own.roads
        or own.railways
        or any(row.role == LayerRole.CROSSING for row in rows),
    }
    return replace(costs, length=length, priced=tuple(item for item, has in priced.items() if has))


def with_wall(costs: CostModel, pipe: Pipe, duty: Duty | None, rules: WallRules, progress: Progress) -> Pipe:
    """For open country."""
    least = (duty and (duty.p_max or duty.p_in)) or 0.0
    laid = rules.ladder(pipe, duty, least, _to_hold(duty), costs.per_metre)[0]
    if not (duty and duty.p_max):
        progress.info(f"The pipe {laid.name} holds {KPA.show(laid.rating, 0)}. Give P_MAX for another MAOP.")
    return laid


def _to_hold(duty: Duty | None) -> float:
    return (duty and duty.p_max) or max((duty and duty.p_in) or 0.0, USUAL_MAOP)


def walls_by_class(
    costs: CostModel, pipe: Pipe, duty: Duty | None, rules: WallRules, progress: Progress
) -> tuple[tuple[Pipe, Pipe], ...]:
    """For each location class, the pipe in the open and at a crossing. All have the grade of the first."""
    first = with_wall(costs, pipe, duty, rules, progress)
    holds = min(first.rating, _to_hold(duty))

    def laid(location_class: int, at_crossing: bool) -> Pipe:
        own = rules.in_class(location_class)
        offered = list(own.offered(replace(pipe, grade=first.grade), duty, at_crossing))
        return next((each for each in offered if each.rating >= holds), offered[-1])

    return tuple((laid(number, False), laid(number, True)) for number in (1, 2, 3, 4))


def with_catalogue(
    costs: CostModel, site: Site | None, length: float, duty: Duty | None, progress: Progress
) -> tuple[CostModel, Site | None]:
    """With each pipe on offer given its wall and the book's price."""
    line = for_site(replace(costs, catalogue=(), own=costs.own - {"catalogue"}), site, length)
    progress.info(line.provenance)
    pipes = [
        with_wall(line, pipe, duty, WallRules(), progress if index == 0 else Progress())
        for index, (pipe, _) in enumerate(costs.catalogue)
    ]
    priced = replace(line, catalogue=tuple((pipe, line.per_metre(pipe)) for pipe in pipes), own=costs.own)
    return priced, site and with_book(site, present(line.book), line.labour_share(pipes[0]))


def with_book(site: Site, book: PriceBook, labour_share: float) -> Site:
    """Each factor of LAYERS multiplies the labour alone, and a crossing without any price gets the book's factor."""

    def booked(row: LayerRow) -> LayerRow:
        unpriced = row.role == LayerRole.CROSSING and not (row.cost_m or row.cost_each) and row.factor == 1
        factor = book[f"{row.method.name.lower()}_factor"] if unpriced else row.factor
        return replace(row, factor=1 + (factor - 1) * labour_share)

    if site.layers is None:
        return site
    layers = tuple(replace(layer, rows=tuple(map(booked, layer.rows))) for layer in site.layers.layers)
    return replace(site, layers=replace(site.layers, layers=layers))
