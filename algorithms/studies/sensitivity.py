from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field, Geometry, Outcome, Schema
from ...core.progress import Progress
from ...core.units import PERCENT, M
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import Number, RasterOutput, Sink
from ..parameters import Amount, Count
from ..routing.groups import STRAIGHTEN, astar_of, problem_of
from ..routing.results import ROUTE_NUMBERS
from .shared import STUDIED, route_fields, routes

COST_SPREAD = Amount(
    "COST_SPREAD",
    "Doubt in each cost",
    "Each is lowered and raised by this share.",
    "20",
    unit=PERCENT,
    most=90,
)
PRESSURE_SPREAD = Amount(
    "PRESSURE_SPREAD",
    "Doubt in the available drop",
    "It is lowered and raised by this share, by moving the outlet pressure.",
    "5",
    unit=PERCENT,
    most=90,
)
SCENARIOS = Count(
    "SCENARIOS",
    "Random scenarios",
    "In each, all costs are drawn from within their doubt, each class of a layer on its own.",
    30,
    most=10_000,
)
SEED = Count("SEED", "Seed", "The same seed gives the same scenarios.", 1, advanced=True)

_CASE = Field("case", "Case", kind=str)
_VARIED = (
    Field("item", "What is varied", kind=str, in_report=False),
    Field("change_pct", "By how much", PERCENT, in_report=False),
)
_EFFECT = (
    Field("extra", "Change in cost", digits=0),
    Field("extra_pct", "Change in cost", PERCENT, digits=2),
    Field("saving", "Saved by moving", digits=0),
    Field("move_m", "Furthest move", M, digits=0),
    Field("mean_m", "Mean move", M, digits=0),
)
_ROUTES = routes(
    "Route of each case", "The route as given, then that of each single change.", _CASE, *_VARIED, *_EFFECT
)
ROUTES = replace(_ROUTES, schema=replace(_ROUTES.schema, in_report=False))
CASES = Sink(
    Schema(
        "CASES",
        "One change at a time",
        Geometry.NONE,
        (
            _CASE,
            *_VARIED,
            *route_fields("route", "feasible", "cost"),
            *_EFFECT,
            *route_fields("gap_pct"),
            Field("reason", "Why there is no route", kind=str, in_report=False),
        ),
    ),
    "A row for each single change, with its effect or the reason why it leaves no route.",
)
USAGE = RasterOutput(
    "USAGE",
    "Use of each cell [%]",
    "The share of the scenarios whose route passes the cell. NoData where none does.",
)
SCENARIO_ROUTES = Sink(
    replace(ROUTES.schema, name="SCENARIO_ROUTES", title="Route of each scenario", style="laterals"),
    "The best route of each random scenario, priced by that scenario's costs.",
    by_default=False,
)


class RouteSensitivity(Algorithm):
    """Tests how far the best route and its cost hang on figures that are in doubt.

    Each cost, and the available pressure, is lowered and raised in turn. The result is the change in cost,
    how far the route moves, and what the move saves. Then all costs are drawn at random, many times, and a
    raster shows how often each cell is used.
    """

    key = "routesensitivity"
    title = "Test a route's sensitivity"
    family = "studies"
    inputs = (*STUDIED, COST_SPREAD, PRESSURE_SPREAD, SCENARIOS, SEED)
    outputs = (
        ROUTES,
        CASES,
        USAGE,
        SCENARIO_ROUTES,
        *ROUTE_NUMBERS,
        Number("COST_P10", "Cost at the scenarios' 10th percentile"),
        Number("COST_P90", "Cost at the scenarios' 90th percentile"),
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.studies.outcomes.sensitivity import sensitivity_outcome
        from ...core.routing.studies.sensitivity import Doubts, find_sensitivity

        doubts = Doubts(given[COST_SPREAD], given[PRESSURE_SPREAD], given[SCENARIOS], given[SEED])
        study = find_sensitivity(
            problem_of(given, progress), astar_of(given), doubts, given[STRAIGHTEN], progress
        )
        return sensitivity_outcome(study, given.wants(SCENARIO_ROUTES), progress)
