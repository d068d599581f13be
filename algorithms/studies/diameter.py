from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field, Geometry, Outcome, Schema
from ...core.progress import Progress
from ...core.units import MM, PER_M
from ..base import Algorithm
from ..costs import PIPE_COST
from ..flow import INNER_DIAMETER
from ..inputs import Inputs
from ..outputs import Number, Sink
from ..pipes import PIPES
from ..routing.groups import STRAIGHTEN, astar_of, problem_of
from .shared import DETAILS, EXTRA, STUDIED, route_fields, routes

OFFERED = replace(PIPES, required=True)
_PIPE = (
    Field("pipe", "Pipe", kind=str),
    Field("diam_mm", "Bore", MM, digits=1),
    Field("pipe_cost", "Pipe cost", PER_M),
)
ROUTES = routes(
    "Route of each pipe",
    "The best route of each pipe that has one, the winner first.",
    *_PIPE,
    *EXTRA,
)
DIAMETERS = Sink(
    Schema(
        "DIAMETERS",
        "Pipes compared",
        Geometry.NONE,
        (
            *_PIPE,
            *route_fields("feasible", "route", "cost", "dp_kpa"),
            EXTRA[1],
            Field("reason", "Why it fails", kind=str),
        ),
    ),
    "A row for each pipe, narrowest first, with its cost or the reason why it fails.",
)


class RouteDiameter(Algorithm):
    """Finds the best route for each pipe on offer, at that pipe's own cost, and names the winner.

    A narrow pipe is cheap, but may have to go round the hills that a wide one crosses. For each pipe that
    cannot carry the flow, the result says why. With a cost of pressure drop, pumping counts too.
    """

    key = "routediameter"
    title = "Choose the diameter with the route"
    family = "studies"
    inputs = tuple(OFFERED if each is PIPE_COST else each for each in STUDIED if each is not INNER_DIAMETER)
    outputs = (ROUTES, DIAMETERS, *DETAILS, Number("BEST_DIAMETER", "Best bore", MM))

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.hydraulics.pipes import read_pipes
        from ...core.routing.studies.diameter import compare_pipes
        from ...core.routing.studies.outcomes.diameter import diameter_outcome

        pipes = read_pipes(given[OFFERED])
        problem = problem_of(given, progress, pipes[-1].cost, diameter=pipes[-1].bore)
        return diameter_outcome(
            compare_pipes(problem, astar_of(given), pipes, given[STRAIGHTEN], progress), progress
        )
