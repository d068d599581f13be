"""gassimulation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import core
from ...core import Outcome, Progress, units
from .. import flow, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Switch, inheriting
from ..quantities import Amount
from ..sources import Vector
from .parameters import GAS, GAS_RATE, PIPE

P_OUT = replace(
    flow.P_OUT, help="Absolute. Give two of the inlet pressure, the gas rate and this.", positive=True
)
P_MIN = replace(stations.P_MIN, help="A warning names where the pressure falls below this.", advanced=True)
P_MAX = replace(stations.P_MAX, help="A warning names where the pressure rises above this.", advanced=True)
SCHEDULE = Vector(
    "SCHEDULE",
    "Schedule",
    "For a transient run: a table with hour and one or two of gas_rate, p_in and p_out, linear between rows. "
    "gas_rate leaves at the outlet, or enters at the inlet if no inlet pressure is given; gas_in always enters "
    "at the inlet. A column named like an offtake sets its rate.",
)
DURATION = Amount(
    "DURATION",
    "Duration",
    "Of a transient run. Empty: up to the schedule's last row.",
    unit=units.HOURS,
    positive=True,
    most=87_600,
)
STATIONS = Vector(
    "STATIONS",
    "Compressor stations",
    "The output of 'Design compressor stations' or 'Run compressor stations', or points or a table with "
    "km and pd. Each running station holds its discharge pressure, as far as its installed power allows.",
)
OFFTAKES = Vector(
    "OFFTAKES",
    "Offtakes",
    "Points or a table with km. Columns: gas_rate (negative for a supply), and optionally name.",
)
DIAMETERS = Vector(
    "DIAMETERS",
    "Changes of diameter",
    "Points or a table with km. The column diameter has the inner diameter from there on.",
    advanced=True,
)
SOIL_STORAGE = Switch(
    "SOIL_STORAGE",
    "The soil stores heat",
    "In a transient run, follow the temperature of the soil round the pipe, which damps the gas's swings.",
    advanced=True,
)
SOIL_HEAT_CAPACITY = Amount(
    "SOIL_HEAT_CAPACITY",
    "Soil heat capacity",
    "By volume: about 1300 when dry and 3000 when wet.",
    "2200",
    advanced=True,
    unit=units.KJ_PER_M3K,
    minimum=100,
    most=5000,
)
CELL_LENGTH = Amount(
    "CELL_LENGTH",
    "Cell length",
    "The longest cell of the grid. Empty: refined until the steady state stops moving.",
    advanced=True,
    unit=units.M,
    positive=True,
)
TIME_STEP = Amount(
    "TIME_STEP",
    "Time step",
    "The longest step. Empty: short while things change quickly, and long otherwise.",
    advanced=True,
    unit=units.Unit("time", "s"),
    positive=True,
)


class GasSimulation(Algorithm):
    """Calculates pressure, temperature and flow along a gas line, steady or over time.

    Give the inner diameter and two of inlet pressure, gas rate and outlet pressure, or stations that carry them. With a
    schedule, the run starts from the steady state and follows the line pack over time. Elevations, friction,
    Joule-Thomson cooling and heat loss to the soil are included, and so are offtakes, changes of diameter and
    compressor stations.
    """

    key = "gassimulation"
    title = "Simulate a gas line"
    family = "gas"
    inputs = (
        *stations.LINE,
        *inheriting(flow.INNER_DIAMETER, flow.P_IN, GAS_RATE),
        P_OUT,
        *inheriting(*GAS),
        SCHEDULE,
        DURATION,
        STATIONS,
        OFFTAKES,
        DIAMETERS,
        *inheriting(*PIPE, P_MIN, P_MAX),
        SOIL_STORAGE,
        SOIL_HEAT_CAPACITY,
        CELL_LENGTH,
        TIME_STEP,
    )
    outputs = declared(*core.gas_outputs.SIMULATION)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        schedule = given.get(SCHEDULE)
        in_time: dict[str, Any] = {}
        if schedule is not None:
            capacity = given[SOIL_HEAT_CAPACITY] if given[SOIL_STORAGE] else 0.0
            in_time.update(
                duration=given.get(DURATION), time_step=given.get(TIME_STEP), soil_heat_capacity=capacity
            )
        return core.simulate_gas(
            stations.route_of(given),
            given.get(STATIONS),
            offtakes=given.get(OFFTAKES),
            diameters=given.get(DIAMETERS),
            schedule=schedule,
            cell_length=given.get(CELL_LENGTH),
            **in_time,
            typed=given.typed,
            progress=progress,
        )
