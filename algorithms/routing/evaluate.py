from __future__ import annotations

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..sources import LINES, Vector
from ..terrain import DEM
from .groups import PRICING, pricing_of

LINES_TO_PRICE = Vector(
    "ROUTE",
    "Lines to price",
    "Built pipelines or sketches, each drawn from its inlet to its outlet. Elevations are taken from the DEM.",
    required=True,
    holds=LINES,
)


class EvaluateRoute(Algorithm):
    """Prices given lines as the route engines price their own: cost by item, crossings, profile and pressure.

    Each line gives a row, so that they can be compared. Each breach of a limit or rule is written as a
    point with its reason. With several lines, the numbers are those of the best.
    """

    key = "evaluateroute"
    title = "Price a given route"
    family = "routing"
    inputs = (DEM, LINES_TO_PRICE, *PRICING)
    outputs = declared(*core.route_outputs.PRICED_OUTPUTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return core.evaluate_route(lines=given[LINES_TO_PRICE], **pricing_of(given), progress=progress)
