from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field, Figure, Outcome
from ...core.progress import Progress
from ...core.units import KM
from ..base import Algorithm
from ..costs import site_of
from ..inputs import Inputs
from ..sources import LINES, Vector
from ..terrain import DEM
from .groups import PRICING, terms_of
from .results import BENDS, BREACHES, CROSSINGS, PROFILE, ROUTE, ROUTE_FIELDS, ROUTE_NUMBERS

LINES_TO_PRICE = Vector(
    "ROUTE",
    "Lines to price",
    "Built pipelines or sketches, each drawn from its inlet to its outlet. Heights are taken from the DEM.",
    required=True,
    holds=LINES,
)
_FIELDS = (*ROUTE_FIELDS, Field("source_id", "Id of the given line", kind=int))
PRICED = replace(ROUTE, schema=replace(ROUTE.schema, title="Priced lines", fields=_FIELDS))


class EvaluateRoute(Algorithm):
    """Prices given lines as the route engines price their own: cost by item, crossings, profile and pressure.

    Each line gives a row, so that they can be compared. Each breach of a limit or rule is written as a
    point with its reason. With several lines, the numbers are those of the best.
    """

    key = "evaluateroute"
    title = "Price a given route"
    family = "routing"
    inputs = (DEM, LINES_TO_PRICE, *PRICING)
    outputs = (PRICED, PROFILE, CROSSINGS, BENDS, BREACHES, *ROUTE_NUMBERS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.evaluate import evaluate
        from ...core.routing.presenting import routes_outcome

        lines = given[LINES_TO_PRICE]
        pricer, priced = evaluate(lines, site_of(given, progress), terms_of(given), progress)
        routes = list(priced.values())
        for number, route in enumerate(routes, 1):
            prefix = f"Route {number}: " if len(routes) > 1 else ""
            for warning in route.warnings:
                progress.warn(prefix + warning)
            if route.breaches:
                first, more = route.breaches[0], len(route.breaches) - 1
                rest = f" BREACHES lists {more} more." if more else ""
                progress.warn(f"{prefix}Not feasible. {first.reason}, at {KM.show(first.chainage, 2)}.{rest}")
        best = min(range(len(routes)), key=lambda at: (not routes[at].feasible, routes[at].objective))
        extras = [{"engine": "given", "source_id": lines.ids[at] if lines.ids else at + 1} for at in priced]
        outcome = routes_outcome(
            routes, pricer, "Priced exactly as drawn; nothing was optimised.", extras, best
        )
        if len(routes) > 1:
            outcome.summary.insert(0, Figure("Best route", f"{best + 1} of {len(routes)}"))
        return outcome
