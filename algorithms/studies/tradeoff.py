from __future__ import annotations

from ...core.outcome import Field, Outcome
from ...core.progress import Progress
from ...core.units import PER_KPA
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Count
from ..routing.groups import STRAIGHTEN, astar_of, problem_of
from .shared import DETAILS, EXTRA, FOUND, STUDIED, routes

COUNT = Count(
    "COUNT", "Number of routes", "Along the front, both of its ends included.", 10, least=2, most=100
)
ROUTES = routes(
    "Routes along the front",
    "From the cheapest to the one that drops least. Those that miss the pressure limit are not feasible.",
    *EXTRA,
    Field("per_kpa", "Price of the last saving", PER_KPA),
)


class RouteTradeoff(Algorithm):
    """Shows what less pressure drop costs: routes from the cheapest to the one that drops least.

    None of them beats another on both counts. The front goes on past the pressure limit, to show what a
    little more pressure would save. The numbers are those of the best route that keeps the limit.
    """

    key = "routetradeoff"
    title = "Trade cost against pressure drop"
    family = "studies"
    inputs = (*STUDIED, COUNT)
    outputs = (ROUTES, *DETAILS, FOUND)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.studies.outcomes.tradeoff import tradeoff_outcome
        from ...core.routing.studies.tradeoff import find_tradeoff

        count = given[COUNT]
        found = find_tradeoff(
            problem_of(given, progress), astar_of(given), count, given[STRAIGHTEN], progress
        )
        return tradeoff_outcome(found, count, progress)
