"""compressoroperation."""

from __future__ import annotations

from dataclasses import replace

from ... import core
from ...core import Outcome, Progress, units
from .. import prices, stations
from ..base import Algorithm
from ..flow import INNER_DIAMETER
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import File, inheriting
from ..quantities import Amount
from ..sources import Vector
from .parameters import COOLER_TEMPERATURE, FUEL_PRICE, GAS, GAS_RATE, MAX_VELOCITY, PIPE

STATIONS = Vector(
    "STATIONS",
    "Stations",
    "The output of 'Design compressor stations', or your own points or table with km. Optional columns: name, p_min, "
    "p_max, cost_index, flow_add, bore_mm (downstream) and t_cool.",
    required=True,
)
UNITS = Vector(
    "UNITS",
    "Compressor units",
    "A table with station (its name; empty for all), count, flow (m³/h at suction) and head (kJ/kg) at the design "
    "point, and power (kW). Optional: efficiency, drive (gas or electric), drive_eff, speed_min, speed_max, surge, "
    "choke (all in %) and t_max. Not needed for stations from 'Design compressor stations'.",
)
GASLIB = File(
    "GASLIB",
    "GasLib compressor file",
    "Maps, drives and configurations in GasLib's XML. A station takes those whose id is its name.",
    advanced=True,
    file_filter="GasLib compressor stations (*.cs *.xml)",
)
AIR_TEMPERATURE = Amount(
    "AIR_TEMPERATURE",
    "Air temperature",
    "Sets the power of the gas turbines in a GasLib file.",
    "15",
    advanced=True,
    unit=units.CELSIUS,
    minimum=-50,
    most=55,
)
PLAN = Vector(
    "PLAN",
    "Your own plan",
    "A table with station (or km), pd (discharge pressure) and units (how many run; 0 for a bypass, empty for "
    "the best number). It is priced, and compared with the best plan.",
)
ENERGY_PRICE = replace(stations.ENERGY_PRICE, positive=True)
COOLERS = replace(
    COOLER_TEMPERATURE,
    default=None,
    help="A running station cools its discharge to this, if it is hotter. Empty: the stations' t_cool, or no cooling.",
)


class CompressorOperation(Algorithm):
    """Finds the cheapest way to run a gas line's compressor stations: which units run, or whether a station is
    bypassed, and at what discharge pressure.

    Every unit stays within surge, choke, speed, power and discharge temperature, and the line within its
    pressure limits. Fuel is drawn from the line. Give a plan of your own to see what the best one saves.
    """

    key = "compressoroperation"
    title = "Run compressor stations"
    family = "gas"
    inputs = (
        *stations.LINE,
        STATIONS,
        UNITS,
        PLAN,
        *inheriting(
            GAS_RATE,
            stations.P_IN,
            stations.P_OUT,
            stations.P_MIN,
            stations.P_MAX,
            INNER_DIAMETER,
            *GAS,
            *PIPE,
        ),
        *prices.STORED_BOOK,
        *inheriting(ENERGY_PRICE, FUEL_PRICE, stations.STATION_LOSS, MAX_VELOCITY),
        COOLERS,
        GASLIB,
        AIR_TEMPERATURE,
    )
    outputs = declared(*core.gas_outputs.OPERATION)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        gaslib = given.get(GASLIB)
        return core.operate_compressors(
            stations.route_of(given),
            given[STATIONS],
            units=given.get(UNITS),
            gaslib=gaslib,
            air_temperature=given[AIR_TEMPERATURE] if gaslib else 0.0,
            cooled_to=given.get(COOLERS),
            plan=given.get(PLAN),
            typed=given.typed,
            progress=progress,
        )
