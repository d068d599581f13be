"""pumpoperation"""

from __future__ import annotations

from dataclasses import replace

from ... import core
from ...core import Outcome, Progress
from .. import flow, prices, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Text, inheriting
from ..sources import Vector
from . import common

STATIONS = Vector(
    "STATIONS",
    "Stations",
    "The stations of a design, or your own: points, or a table with km. The field units lists each station's "
    "pumps in kW, as 1500; 2200. Optional: rated_flow (of each pump, in m³/d), arrangement (series or "
    "parallel), bore_mm (downstream), p_min, p_max, cost_index, flow_add.",
    required=True,
)
INNER_DIAMETER = replace(
    flow.INNER_DIAMETER, help="The inner diameter of the whole line. Empty: as the stations give it."
)
PUMPS = replace(common.PUMPS, help="The pumps of each station that lists none, as in 1500; 1500; 3000 hp.")
SITES = replace(
    stations.SITES,
    label="Limits and side flows between stations",
    help="Points, or a table with km, with p_min, p_max or flow_add. They replace those that a design carries.",
    advanced=True,
)
OUT_OF_SERVICE = Text(
    "OUT_OF_SERVICE",
    "Pumps out of service",
    "Stations by number, or single pumps by their power: '2; 5: 1500 + 2200' is all of station 2 and two pumps "
    "of station 5.",
)
CURRENT_PLAN = Vector(
    "CURRENT_PLAN",
    "Current plan",
    "To show the saving over it: an earlier result, or points or a table with km, whose field running lists "
    "the pumps that run in kW.",
)
SCHEDULE = Vector(
    "SCHEDULE",
    "Schedule",
    "A table with a row for each period: hour (its start), and any of liquid_rate, energy_price, p_in, p_out, "
    "out (pumps out of service), and batch, density and viscosity of the liquid that enters. An empty cell "
    "keeps the value above it.",
)


class PumpOperation(Algorithm):
    """Chooses which pumps of a built liquid line to run, and how much to throttle, at least cost.

    It takes the stations of 'Design pump stations' as they are, with the flow, liquid, limits and prices of
    that design; type only what differs. A station that is bypassed still pays its fixed cost.

    With a schedule it plans each period, and follows batches of different liquids down the line. With a
    current plan it shows the saving.
    """

    key = "pumpoperation"
    title = "Run pump stations"
    family = "pumps"
    inputs = (
        stations.ROUTE,
        STATIONS,
        *stations.LINE[1:],
        *inheriting(common.LIQUID_RATE, *common.LIQUID, common.P_IN, common.P_OUT),
        *inheriting(common.P_MIN, common.P_MAX, common.EFFICIENCY, common.FRICTION_MODEL, flow.ROUGHNESS),
        common.FLOW_FIELD,
        INNER_DIAMETER,
        PUMPS,
        OUT_OF_SERVICE,
        CURRENT_PLAN,
        SCHEDULE,
        SITES,
        *prices.STORED_BOOK,
        *inheriting(*stations.ECONOMICS, stations.REDUCER_COST),
        common.OBJECTIVE,
        common.PUMP_CURVES,
        *inheriting(common.VARIABLE_SPEED, common.NPSHR, stations.STATION_LOSS),
    )
    outputs = declared(*core.pump_outputs.OPERATION)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        outcome = core.operate_pumps(
            stations.route_of(given),
            given[STATIONS],
            pipe=given.get(INNER_DIAMETER),
            pumps=given.get(PUMPS),
            curves=given.get(common.PUMP_CURVES),
            out_of_service=given.get(OUT_OF_SERVICE) or "",
            current_plan=given.get(CURRENT_PLAN),
            schedule=given.get(SCHEDULE),
            sites=given.get(SITES),
            minimum_energy=given[common.OBJECTIVE] == 1,
            flow_field=given.get(common.FLOW_FIELD),
            typed=given.typed,
            progress=progress,
        )
        if not given.wants("BATCHES"):
            outcome.layers.pop("BATCHES", None)  # on the report's map they would hide the pressures
        return outcome
