from __future__ import annotations

from ...core.outcome import Field, Outcome
from ...core.progress import Progress
from ...core.units import PERCENT, M
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Amount, Count
from ..routing.groups import STRAIGHTEN, astar_of, problem_of
from .shared import DETAILS, EXTRA, FOUND, STUDIED, most_extra, routes

COUNT = Count("COUNT", "Number of routes", "The best one included.", 3, least=1, most=50)
SEPARATION = Amount(
    "SEPARATION",
    "Separation",
    "Two routes overlap where they are closer than this. Empty: a twentieth of the best route's length.",
    unit=M,
    positive=True,
)
MAX_OVERLAP = Amount(
    "MAX_OVERLAP",
    "Most overlap",
    "The share of a route's length that may overlap any other route. All routes overlap near their ends.",
    "50",
    advanced=True,
    unit=PERCENT,
    positive=True,
    most=95,
)
MAX_EXTRA = most_extra("100", "No route is offered that is worse than the best by more than this.")
ROUTES = routes(
    "Alternatives",
    "The routes, ranked from the best. Each is compared with the best.",
    *EXTRA,
    Field("overlap", "Overlap with the best", PERCENT, digits=0),
    Field("apart_m", "Furthest from the best", M, digits=0),
    brief=False,
)


class RouteAlternatives(Algorithm):
    """Finds the best route, and the next best ones that really differ from it and from each other.

    Every route keeps the pressure limit and the rules. Each comes with its extra cost and its overlap with
    the best. If fewer are found than were asked for, those are returned, with a warning.
    """

    key = "routealternatives"
    title = "Find alternative routes"
    family = "studies"
    inputs = (*STUDIED, COUNT, SEPARATION, MAX_OVERLAP, MAX_EXTRA)
    outputs = (ROUTES, *DETAILS, FOUND)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.studies.alternatives import Wishes, find_alternatives
        from ...core.routing.studies.outcomes.alternatives import alternatives_outcome

        wishes = Wishes(given[COUNT], given.get(SEPARATION), given[MAX_OVERLAP], given[MAX_EXTRA])
        found = find_alternatives(
            problem_of(given, progress), astar_of(given), wishes, given[STRAIGHTEN], progress
        )
        return alternatives_outcome(found, progress)
