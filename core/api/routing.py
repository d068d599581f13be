"""Finding and pricing routes."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ..hydraulics.plausible import check_pressures, check_units
from ..inputs.layer import as_layer
from ..inputs.units import PER_KPA, PER_M, Quantity, si
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe, as_pipe
from ..pricing.terms import Objective, Rules, Terms
from ..progress import Progress
from ..results.outcome import Outcome
from ..results.routes import fields
from ..results.routes.rows import plan_outcome, priced_outcome
from ..routing.astar.engine import AStar
from ..routing.engine import Engine
from ..routing.evaluate import evaluate
from ..routing.planning import plan_route
from ..routing.problem import RouteProblem
from .terrain import Terrain

_USUAL_PIPE_COST = 100.0


def find_route(
    terrain: Terrain,
    start: Any,
    end: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    engine: Engine | None = None,
    straighten: bool = True,
    details: Collection[str] = (),
    progress: Progress | None = None,
    **options: Any,
) -> Outcome:
    progress, engine = progress or Progress(), engine or AStar()
    problem = pose(terrain, start, end, duty, pipe, progress, **options)
    plan = plan_route(problem, engine, progress.part(0, 0.7 if "GRID" in details else 1), straighten)
    outcome = plan_outcome(plan)
    if engine.name == "genetic":
        from ..results.routes.genetic import add_convergence

        add_convergence(outcome, plan)
    if engine.name == "shamir":
        from ..results.routes.shamir import add_grid, add_resources

        if getattr(engine, "refine", False) and plan.gap is not None:
            outcome.quality += " That holds for the first grid, and for the last narrow one round the route."
        if "GRID" in details:
            add_grid(outcome, plan, progress.part(0.7, 1))
        if "RESOURCES" in details:
            add_resources(outcome, plan, progress)
    return outcome.declaring((*fields.ROUTE_OUTPUTS, fields.GRID, fields.RESOURCES, fields.CONVERGENCE))


def evaluate_route(
    terrain: Terrain,
    lines: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Outcome:
    progress, layer, terms = progress or Progress(), as_layer(lines, "lines"), terms_of(duty, pipe, **options)
    pricer, priced = evaluate(
        layer, terrain.site(pipe_cost(terms.costs, terms.pipe, progress)), terms, progress
    )
    return priced_outcome(layer, pricer, priced, progress).declaring(fields.PRICED_OUTPUTS)


def pose(
    terrain: Terrain,
    start: Any,
    end: Any,
    duty: Duty | None,
    pipe: Pipe | Quantity | None,
    progress: Progress,
    via: Any = (),
    **options: Any,
) -> RouteProblem:
    terms = terms_of(duty, pipe, **options)
    site = terrain.site(pipe_cost(terms.costs, terms.pipe, progress))
    return RouteProblem(site, *(terrain.places(where, progress) for where in (start, end, via)), terms)  # type: ignore[arg-type, call-arg]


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


def pipe_cost(costs: CostModel | None, pipe: Pipe | None, progress: Progress) -> float:
    if costs is None:
        progress.warn(f"The pipe cost (PIPE_COST) was left at its default of {PER_M.show(_USUAL_PIPE_COST)}.")
    return _USUAL_PIPE_COST if costs is None else costs.per_metre(pipe)
