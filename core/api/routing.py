"""Finding and pricing routes."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ..inputs.files import as_layer
from ..inputs.joining import USUAL_TOLERANCE
from ..inputs.units import M, Quantity, si
from ..model.duty import Duty
from ..model.pipe import Pipe
from ..progress import Progress
from ..results.outcome import Outcome
from ..results.routes import fields
from ..results.routes.rows import plan_outcome, priced_outcome
from ..routing.astar.engine import AStar
from ..routing.engine import Engine
from ..routing.evaluate import evaluate
from ..routing.planning import plan_route
from ..routing.problem import RouteProblem
from .arguments import public
from .terms import site_and_terms, span_between, span_of_lines
from .terrain import Terrain


@public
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
    """The best route that keeps every limit. docs/routing.md gives the method, and docs/engines.md the engines.

    Args:
        start, end, via: (x, y) in the DEM's CRS, a `Place`, or a layer of points. Of several starts or ends the
            best is taken. Via points are all passed, in order.
        duty, pipe: What flows, and a `Pipe` or its size. Without them the pressure is ignored.
        engine: `AStar()`, which proves its result on the DEM's grid, `Shamir()` or `Genetic()`.
        straighten: Whether to free the line from the grid.
        details: "GRID" and "RESOURCES" add those layers of `Shamir`.
        costs, walls: A `CostModel`, for the price of pipe; and with a price book, `WallRules`.
        pressure_cost: As in "100 /kPa", zero or more. It is charged on the drop to the outlet or to the summit,
            whichever asks more of the inlet.
        model, objective, rules: A `FlowModel`, an `Objective` and `Rules`.

    Returns:
        An `Outcome` with `route`, `profile`, `crossings` and `bends`, and `cost`, `length` and `pressure_drop`.

    Raises:
        InfeasibleError: No route keeps the limits. Its text says where, and what would work.

    >>> duty = Duty("crude", "9000 m3/d", p_in="45 bar", p_out="3 bar", p_max="50 bar")
    >>> found = find_route(Terrain("field/dem.tif"), (483615, 4806915), (499305, 4808505), duty, "NPS 12")
    >>> bool(found.profile.p_kpa.between(101, 5000).all())
    True
    """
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
    return outcome.declaring(
        (*fields.ROUTE_OUTPUTS, fields.GRID, fields.RESOURCES, fields.CONVERGENCE), progress.warnings
    )


@public
def evaluate_route(
    terrain: Terrain,
    lines: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    join: bool | None = None,
    tolerance: Quantity = USUAL_TOLERANCE,
    progress: Progress | None = None,
    **options: Any,
) -> Outcome:
    """Price given lines, each drawn from its inlet, on the terms of `find_route`.

    Args:
        join: Whether features that follow one another end to end are one line. Left out, they are not, with a warning.
        tolerance: Gaps and overshoots up to this length are closed.

    Returns:
        An `Outcome` with a row of `route` for each line. `breaches` lists the limits that they break.

    >>> priced = evaluate_route(Terrain("field/dem.tif"), "field/sketch.geojson", costs=CostModel(pipe_cost="0.2 /m"))
    >>> round(priced.cost / priced.length, 9)
    0.2
    """
    progress, layer = progress or Progress(), as_layer(lines, "route")
    site, terms = site_and_terms(terrain, duty, pipe, lambda: span_of_lines(layer), progress, **options)
    pricer, priced = evaluate(layer, site, terms, progress, join, si(tolerance, M))
    return priced_outcome(layer, pricer, priced, progress).declaring(fields.PRICED_OUTPUTS, progress.warnings)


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
    starts, ends, vias = (terrain.places(where, progress) for where in (start, end, via))
    site, terms = site_and_terms(terrain, duty, pipe, lambda: span_between(starts, ends), progress, **options)
    return RouteProblem(site, starts, ends, vias, terms)
