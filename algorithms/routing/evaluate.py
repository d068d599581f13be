from __future__ import annotations

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Switch
from ..sources import LINES, Vector
from ..terrain import DEM, JOIN_TOLERANCE
from .groups import PRICING, pricing_of

LINES_TO_PRICE = Vector(
    "ROUTE",
    "Lines to price",
    "Built pipelines or sketches, each drawn from its inlet to its outlet. Elevations are taken from the DEM.",
    required=True,
    holds=LINES,
)
JOIN = Switch(
    "JOIN",
    "Join pieces",
    "Features that follow one another end to end are one line. Otherwise each is a line of its own.",
    in_dialog=True,
)


class EvaluateRoute(Algorithm):
    """Prices given lines as the route engines price their own: cost by item, crossings, profile and pressure.

    Each line gives a row, so that they can be compared. Each breach of a limit or rule is written as a
    point with its reason. With several lines, the numbers are those of the best.
    """

    key = "evaluateroute"
    title = "Price a given route"
    family = "routing"
    inputs = (DEM, LINES_TO_PRICE, JOIN, *PRICING, JOIN_TOLERANCE)
    outputs = declared(*core.route_outputs.PRICED_OUTPUTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return core.evaluate_route(
            lines=given[LINES_TO_PRICE],
            join=given[JOIN] if JOIN.name in given.typed.values else None,
            tolerance=given[JOIN_TOLERANCE],
            **pricing_of(given),
            progress=progress,
        )
