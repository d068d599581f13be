"""pumpdesign"""

from __future__ import annotations

import math
from dataclasses import replace

from ... import core
from ...core import Outcome, Progress, units
from .. import flow, prices, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Choice, Count, Switch, yielding
from ..quantities import Amount
from . import common

INNER_DIAMETERS = replace(
    stations.INNER_DIAMETERS,
    help=f"{stations.INNER_DIAMETERS.help} Empty: the pipe of the route, or else standard sizes that suit the flow.",
)
MIN_SPACING = Amount(
    "MIN_SPACING",
    "Minimum spacing of pump stations",
    "In a tree it holds within each branch.",
    advanced=True,
    unit=units.KM,
)
MAX_SPACING = Amount(
    "MAX_SPACING",
    "Maximum spacing of pump stations",
    "It also holds from the inlet and to the outlet. In a tree it holds within each branch.",
    advanced=True,
    unit=units.KM,
    positive=True,
)
MAX_STATIONS = Count(
    "MAX_STATIONS", "Maximum pump stations", "Reducing stations do not count.", advanced=True
)
CHANGE_DIAMETER = Switch(
    "CHANGE_DIAMETER",
    "Let the inner diameter change at pump stations",
    "Otherwise a line, or each branch of a tree, has one inner diameter, and a pig can pass through.",
    advanced=True,
)
STEEL_GRADE = replace(prices.STEEL_GRADE, default=3, yields=True, in_dialog=prices.STEEL_GRADE.default)
DESIGN_FACTOR = common.Fraction(
    "DESIGN_FACTOR",
    "Design factor",
    "The share of the steel's yield strength that the hoop stress may reach.",
    "0.72",
    advanced=True,
)
ARRANGEMENT = Choice(
    "ARRANGEMENT",
    "Arrangement of the pumps",
    "Pumps in parallel share the flow, and are alike.",
    advanced=True,
    options=("Series", "Parallel"),
)
LIKE_MARGIN = Amount(
    "LIKE_MARGIN",
    "Margin for like units",
    "Stations get unlike pumps if that saves more than this share of the cost. Empty: 1 with a price book, else 0.",
    advanced=True,
    unit=units.PERCENT,
    most=100,
)


class DesignPumps(Algorithm):
    """Chooses the inner diameter, the sites and the pumps of a liquid line at least yearly cost, exactly for the
    sites tried.

    Pressure limits hold along the whole profile, on summits and in valleys, and a reducing station is placed
    where a descent needs one. The route may also be a tree of lines with a flow in each, such as a gathering
    network; each branch then gets its own inner diameter.

    Give the flow, the liquid and your prices. Inner diameters, pumps and sites are proposed if you leave them empty.
    """

    key = "pumpdesign"
    title = "Design pump stations"
    family = "pumps"
    inputs = (
        *stations.LINE,
        common.LIQUID_RATE,
        common.FLOW_FIELD,
        *common.LIQUID,
        common.P_IN,
        common.P_OUT,
        common.P_MIN,
        common.P_MAX,
        INNER_DIAMETERS,
        common.PUMPS,
        common.EFFICIENCY,
        *stations.SITING,
        *prices.BOOK,
        *stations.ECONOMICS,
        yielding(stations.REDUCER_COST, "the price book"),
        common.OBJECTIVE,
        MIN_SPACING,
        MAX_SPACING,
        MAX_STATIONS,
        CHANGE_DIAMETER,
        common.FRICTION_MODEL,
        yielding(flow.ROUGHNESS),
        STEEL_GRADE,
        DESIGN_FACTOR,
        prices.CORROSION,
        common.PUMP_CURVES,
        ARRANGEMENT,
        common.VARIABLE_SPEED,
        common.NPSHR,
        stations.STANDBY,
        stations.STATION_LOSS,
        LIKE_MARGIN,
    )
    outputs = declared(*core.pump_outputs.DESIGN)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        spacing = given.get(MIN_SPACING) or 0.0, given.get(MAX_SPACING) or math.inf
        return core.design_pumps(
            stations.route_of(given),
            pumps=given.get(common.PUMPS) or (),
            efficiency=given[common.EFFICIENCY],
            siting=stations.siting_of(given),
            rules=core.StationRules(*spacing, given.get(MAX_STATIONS), given[CHANGE_DIAMETER]),
            minimum_energy=given[common.OBJECTIVE] == 1,
            miller=given[common.FRICTION_MODEL] == 1,
            flow_field=given.get(common.FLOW_FIELD),
            pumping=core.Pumping(
                given[stations.STANDBY],
                given.get(stations.STATION_LOSS) or 0.0,
                given[common.VARIABLE_SPEED],
                given.get(common.NPSHR) or 0.0,
                given[ARRANGEMENT] == 1,
                given.get(LIKE_MARGIN),
            ),
            curves=given.get(common.PUMP_CURVES),
            runners_up=given.wants("RUNNERS_UP") or given.wants("REPORT"),
            sensitivities=given.wants("SENSITIVITY") or (None if given.wants("REPORT") else False),
            typed=given.typed,
            progress=progress,
        )
