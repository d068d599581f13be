from __future__ import annotations

from ...core.outcome import Outcome
from ...core.progress import Progress
from ..base import Algorithm
from ..inputs import Inputs
from .groups import GRID_SEARCH, ROUTING, STRAIGHTEN, astar_of, problem_of
from .results import ROUTE_OUTPUTS


class RouteAStar(Algorithm):
    """Finds the cheapest route between two points that stays within the available pressure.

    It searches the DEM's own grid, and proves how close the route is to that grid's optimum. Then it
    straightens the route, and prices it exactly. Without a flow model it is a least-cost path.

    Use this engine unless you have a reason for another.
    """

    key = "routeastar"
    title = "Route a pipeline (A*)"
    family = "routing"
    inputs = (*ROUTING, *GRID_SEARCH)
    outputs = ROUTE_OUTPUTS

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.planning import plan_route
        from ...core.routing.presenting import plan_outcome

        return plan_outcome(
            plan_route(problem_of(given, progress), astar_of(given), progress, given[STRAIGHTEN])
        )
