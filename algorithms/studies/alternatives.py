from __future__ import annotations

from ... import core
from ...core import Outcome, Progress, units
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Count
from ..quantities import Amount
from ..routing.groups import routing_of
from .shared import STUDIED, most_extra

COUNT = Count("COUNT", "Number of routes", "The best one included.", 3, minimum=1, most=50)
SEPARATION = Amount(
    "SEPARATION",
    "Separation",
    "Two routes overlap where they are closer than this. Empty: a twentieth of the best route's length.",
    unit=units.M,
    positive=True,
)
MAX_OVERLAP = Amount(
    "MAX_OVERLAP",
    "Maximum overlap",
    "The share of a route's length that may overlap any other route. All routes overlap near their ends.",
    "50",
    advanced=True,
    unit=units.PERCENT,
    positive=True,
    most=95,
)
MAX_EXTRA = most_extra("100", "No route is offered that is worse than the best by more than this.")


class RouteAlternatives(Algorithm):
    """Finds the best route, and the next best ones that really differ from it and from each other.

    Every route keeps the pressure limit and the rules. Each comes with its extra cost and its overlap with
    the best. If fewer are found than were asked for, those are returned, with a warning.
    """

    key = "routealternatives"
    title = "Find alternative routes"
    family = "studies"
    inputs = (*STUDIED, COUNT, SEPARATION, MAX_OVERLAP, MAX_EXTRA)
    outputs = declared(*core.study_outputs.ALTERNATIVES)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        wishes = core.Wishes(given[COUNT], given.get(SEPARATION), given[MAX_OVERLAP], given[MAX_EXTRA])
        return core.study_alternatives(**routing_of(given, progress), wishes=wishes)
