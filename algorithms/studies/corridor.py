from __future__ import annotations

from ... import core
from ...core import Outcome, Progress, units
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import RasterOutput, declared
from ..quantities import Amounts
from ..routing.groups import routing_of
from .shared import STUDIED, most_extra

LEVELS = Amounts(
    "LEVELS",
    "Zones",
    "A polygon is drawn for each of these shares of the best route's cost, separated by semicolons.",
    "1; 2; 5",
    unit=units.PERCENT,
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


class RouteCorridor(Algorithm):
    """Maps what it would add to the cost to take the route through each cell, and the zones within 1, 2 and 5%.

    Narrow zones show where the route must go; wide ones, where it can give way to a landowner for little.

    The pressure limit enters as a bound. A cell is NoData if even the route of minimum drop through it misses
    the limit. Elsewhere the value is a lower bound on what a route that keeps the limit adds, and each zone
    says for how much of it such a route was found.
    """

    key = "routecorridor"
    title = "Map the corridor of near-best routes"
    family = "studies"
    inputs = (*STUDIED, LEVELS, MAX_EXTRA)
    outputs = declared(EXTRA_COST, *core.study_outputs.CORRIDOR)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return core.study_corridor(
            **routing_of(given, progress), levels=given[LEVELS], most_extra=given[MAX_EXTRA]
        )
