from __future__ import annotations

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from .groups import GRID_SEARCH, ROUTING, routing_of


class RouteAStar(Algorithm):
    """Finds the cheapest route between two points that stays within the available pressure.

    It searches the DEM's own grid, and proves how close the route is to that grid's optimum. Then it
    straightens the route, and prices it exactly. Without a flow model it is a minimum-cost path.

    Use this engine unless you have a reason for another.
    """

    key = "routeastar"
    title = "Route a pipeline (A*)"
    family = "routing"
    inputs = (*ROUTING, *GRID_SEARCH)
    outputs = declared(*core.route_outputs.ROUTE_OUTPUTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return core.find_route(**routing_of(given, progress))
