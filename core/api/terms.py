"""The terms on which a line is priced: its pipe, its flow and its prices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..errors import present
from ..hydraulics.plausible import check_pressures, check_units
from ..inputs.geometry import Place, shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.located import UNPLACED
from ..inputs.units import PER_KPA, PER_M, Quantity, si
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe, as_pipe
from ..model.walls import WallRules
from ..pricing.booked import for_site, span_of, walls_by_class, with_book, with_catalogue
from ..pricing.terms import Objective, Rules, Terms
from ..progress import Progress
from ..terrain.site import Site
from .terrain import Terrain

_USUAL_PIPE_COST, _USUAL_SIZE = 100.0, "NPS 24"


def site_and_terms(
    terrain: Terrain,
    duty: Duty | None,
    size: Pipe | Quantity | None,
    span: Callable[[], float],
    progress: Progress,
    costs: CostModel | None = None,
    walls: WallRules | None = None,
    **options: Any,
) -> tuple[Site, Terms]:
    """Where a book prices the line, the pipe gets its wall first, and the ground's factors multiply the labour."""
    if costs and costs.books_catalogue:
        costs, site = with_catalogue(costs, terrain.site(0.0), span(), duty, progress)
        widest, price = costs.catalogue[-1]
        site = present(site)
        return replace(site, costs=replace(site.costs, pipe=price)), terms_of(duty, widest, costs, **options)
    if costs and costs.book:
        progress.info(costs.provenance)
    if not (costs and costs.book and costs.books_line):
        terms = terms_of(duty, size, costs, **options)
        return terrain.site(pipe_cost(costs, terms.pipe, progress)), terms
    book, costs = costs.book, for_site(costs, terrain.site(0.0), span())
    pipe = assumed_pipe(_USUAL_SIZE, progress) if size is None else as_pipe(size)
    by_class = walls_by_class(costs, pipe, duty, walls or WallRules(), progress)
    costs = replace(costs, usual_pipe=by_class[0][0])
    terms = replace(
        terms_of(duty, None if size is None else by_class[0][0], costs, **options), walls=by_class
    )
    return with_book(terrain.site(costs.per_metre(None)), book, costs.labour_share(None)), terms


def terms_of(
    duty: Duty | None,
    size: Pipe | Quantity | None,
    costs: CostModel | None = None,
    model: FlowModel | None = None,
    objective: Objective = Objective.COST,
    pressure_cost: Quantity = 0.0,
    rules: Rules | None = None,
    check: bool = True,
) -> Terms:
    """A duty with neither a pipe nor a pressure is only handed on."""
    pipe, flow = None if size is None else as_pipe(size), None
    if duty is not None and (model or pipe or any((duty.p_in, duty.p_out, duty.p_min, duty.p_max))):
        duty.check_inlet()
        flow = (model or FlowModel()).flow(duty, pipe)
        check_pressures(flow)
        if check:
            check_units(flow)
    return Terms(
        flow, objective, si(pressure_cost, PER_KPA), rules or Rules(), duty, pipe, model or FlowModel(), costs
    )


def assumed_pipe(size: str, progress: Progress) -> Pipe:
    progress.warn(
        f"No pipe was given, so the price book prices {size}. Give INNER_DIAMETER, or a cost for a metre."
    )
    return Pipe.named(size)


def pipe_cost(costs: CostModel | None, pipe: Pipe | None, progress: Progress) -> float:
    if costs is None:
        progress.warn(
            f"The pipe cost (PIPE_COST) was left at its default of {PER_M.show(_USUAL_PIPE_COST)}. That is a "
            "placeholder: give your own, or a PRICE_BOOK."
        )
    return _USUAL_PIPE_COST if costs is None else costs.per_metre(pipe)


def span_between(*stops: Sequence[Place]) -> float:
    """Of the nearest start and end among the candidates, and of any further places."""
    crs = stops[0][0].crs if stops[0] else ""
    starts, ends, *more = (np.reshape([place.to_crs(crs) for place in own], (-1, 2)) for own in stops)
    if not (len(starts) and len(ends)):
        return 0.0
    start, end = np.unravel_index(
        np.hypot(*(starts[:, None] - ends).transpose(2, 0, 1)).argmin(), (len(starts), len(ends))
    )
    return span_of(np.vstack([starts[start], ends[end], *more]), crs)


def span_of_lines(layer: Layer) -> float:
    """Of their ends."""
    if layer.crs == UNPLACED:
        return 0.0
    shapes = shapes_of(layer, Kind.LINE, Progress())
    return span_of(shapes.xy[np.append(shapes.starts[:-1], shapes.starts[1:] - 1)], shapes.crs)
