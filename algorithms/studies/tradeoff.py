from __future__ import annotations

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Count
from ..routing.groups import routing_of
from .shared import STUDIED

COUNT = Count(
    "COUNT", "Number of routes", "Along the front, both of its ends included.", 10, minimum=2, most=100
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
    outputs = declared(*core.study_outputs.TRADEOFF)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return core.study_tradeoff(**routing_of(given, progress), count=given[COUNT])
