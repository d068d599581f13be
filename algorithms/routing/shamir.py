from __future__ import annotations

from ...core.outcome import Field, Geometry, Outcome, Schema
from ...core.progress import Progress
from ...core.units import M
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import Sink
from ..parameters import Amount, Switch
from .corridor import GUIDE, SECTIONS, WIDTH, corridor_of
from .groups import ROUTING, STRAIGHTEN, problem_of
from .results import ROUTE_FIELDS, ROUTE_OUTPUTS

SECTION_SPACING = Amount(
    "SECTION_SPACING",
    "Distance between sections",
    "Empty: a 48th of the corridor's length, or less if it is narrow.",
    advanced=True,
    unit=M,
    positive=True,
)
POINT_SPACING = Amount(
    "POINT_SPACING",
    "Distance between points on a section",
    "Empty: a sixth of the distance between sections. Half the distance takes four times as long.",
    advanced=True,
    unit=M,
    positive=True,
)
REFINE = Switch("REFINE", "Refine", "Search ever finer grids round the best route.", True, advanced=True)

GRID = Sink(
    Schema(
        "GRID",
        "Grid points",
        Geometry.POINT,
        (
            Field("section", "Section", kind=int),
            Field("objective", "Objective of the best route through it"),
            Field("extra", "Price of forcing the line there"),
            Field("feasible", "A feasible route passes it", kind=bool),
        ),
        "grid",
        in_report=False,
    ),
    "Each point of the first grid, with the cost (or other objective) of the best feasible route through it.",
    by_default=False,
)
RESOURCES = Sink(
    Schema(
        "RESOURCES",
        "Undominated routes",
        Geometry.LINE,
        tuple(
            field
            for field in ROUTE_FIELDS
            if field.name in ("cost", "length_m", "ups_m", "dp_kpa", "feasible")
        ),
        "laterals",
    ),
    "Routes of the first grid that no other beats in all of cost, length and hills.",
    by_default=False,
)


class RouteShamir(Algorithm):
    """Finds the cheapest route along a corridor that stays within the available pressure, by Shamir's method.

    Sections are laid across the corridor, with points on each. Dynamic programming finds the best chain of
    straight segments from section to section, exactly, and then refines it.

    Use it when the corridor is settled, or to learn what it would cost to force the line through any point.
    """

    key = "routeshamir"
    title = "Route a pipeline (dynamic program)"
    family = "routing"
    inputs = (*ROUTING, WIDTH, GUIDE, SECTIONS, SECTION_SPACING, POINT_SPACING, REFINE)
    outputs = (*ROUTE_OUTPUTS, GRID, RESOURCES)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.planning import plan_route
        from ...core.routing.presenting import plan_outcome
        from ...core.routing.shamir.engine import Shamir
        from ...core.routing.shamir.presenting import add_grid, add_resources

        engine = Shamir(
            corridor_of(given), given.get(SECTION_SPACING), given.get(POINT_SPACING), given[REFINE]
        )
        searching = progress.part(0, 0.7 if given.wants(GRID) else 1)
        plan = plan_route(problem_of(given, progress), engine, searching, given[STRAIGHTEN])
        outcome = plan_outcome(plan)
        if engine.refine and plan.gap is not None:
            outcome.quality += " That holds for the first grid, and for the last narrow one round the route."
        if given.wants(GRID):
            add_grid(outcome, plan, progress.part(0.7, 1))
        if given.wants(RESOURCES):
            add_resources(outcome, plan, progress)
        return outcome
