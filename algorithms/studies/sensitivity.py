from __future__ import annotations

from ... import core
from ...core import Outcome, Progress, units
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import RasterOutput, declared
from ..parameters import Count
from ..quantities import Amount
from ..routing.groups import routing_of
from .shared import STUDIED

COST_SPREAD = Amount(
    "COST_SPREAD",
    "Doubt in each cost",
    "Each is lowered and raised by this share.",
    "20",
    unit=units.PERCENT,
    most=90,
)
PRESSURE_SPREAD = Amount(
    "PRESSURE_SPREAD",
    "Doubt in the available drop",
    "It is lowered and raised by this share, by moving the outlet pressure.",
    "5",
    unit=units.PERCENT,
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

USAGE = RasterOutput(
    "USAGE",
    "Use of each cell [%]",
    "The share of the scenarios whose route passes the cell. NoData where none does.",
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
    outputs = declared(*core.study_outputs.SENSITIVITY[:2], USAGE, *core.study_outputs.SENSITIVITY[2:])

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        doubts = core.Doubts(given[COST_SPREAD], given[PRESSURE_SPREAD], given[SCENARIOS], given[SEED])
        return core.study_sensitivity(
            **routing_of(given, progress), doubts=doubts, scenario_routes=given.wants("SCENARIO_ROUTES")
        )
