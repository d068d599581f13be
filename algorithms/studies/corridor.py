from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field, Geometry, Outcome, Schema
from ...core.progress import Progress
from ...core.units import HECTARES, PERCENT
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import RasterOutput, Sink
from ..parameters import Amounts
from ..routing.groups import STRAIGHTEN, astar_of, problem_of
from ..routing.results import ROUTE, ROUTE_NUMBERS
from .shared import STUDIED, most_extra

LEVELS = Amounts(
    "LEVELS",
    "Zones",
    "A polygon is drawn for each of these shares of the best route's cost, separated by semicolons.",
    "1; 2; 5",
    unit=PERCENT,
    positive=True,
    most=1000,
)
MAX_EXTRA = most_extra(
    "25", "Cells that would add more than this, and more than the widest zone, are NoData."
)
EXTRA_COST = RasterOutput(
    "OUTPUT",
    "Extra cost of passing through each cell",
    "On the DEM's grid, in the objective's unit. NoData where no route within the limits and MAX_EXTRA passes.",
)
ZONES = Sink(
    Schema(
        "ZONES",
        "Zones",
        Geometry.POLYGONS,
        (
            Field("within_pct", "Within", PERCENT),
            Field("extra", "Extra", digits=0),
            Field("area_ha", "Area", HECTARES, digits=1),
            Field("proven_pct", "Cells with a known route", PERCENT, digits=1),
        ),
        "zones",
    ),
    "The cells within each share of the best cost. A wider zone includes the narrower ones.",
)
BEST = replace(ROUTE, schema=replace(ROUTE.schema, name="ROUTE", title="Best route"))


class RouteCorridor(Algorithm):
    """Maps what it would add to the cost to take the route through each cell, and the zones within 1, 2 and 5%.

    Narrow zones show where the route must go; wide ones, where it can give way to a landowner for little.

    The pressure limit enters as a bound. A cell is NoData if even the route of least drop through it misses
    the limit. Elsewhere the value is a lower bound on what a route that keeps the limit adds, and each zone
    says for how much of it such a route was found.
    """

    key = "routecorridor"
    title = "Map the corridor of near-best routes"
    family = "studies"
    inputs = (*STUDIED, LEVELS, MAX_EXTRA)
    outputs = (EXTRA_COST, ZONES, BEST, *ROUTE_NUMBERS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.studies.corridor import find_corridor
        from ...core.routing.studies.outcomes.corridor import corridor_outcome

        problem, engine, levels = problem_of(given, progress), astar_of(given), given[LEVELS]
        return corridor_outcome(
            find_corridor(problem, engine, levels, given[MAX_EXTRA], given[STRAIGHTEN], progress)
        )
