"""compressordesign."""

from __future__ import annotations

import math
from dataclasses import replace

from ... import core
from ...core import Outcome, Progress, units
from .. import prices, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Choice, Count, yielding
from ..quantities import Amount
from .parameters import COOLER_TEMPERATURE, FUEL_PRICE, GAS, GAS_RATE, MAX_VELOCITY, PIPE

P_IN = yielding(replace(stations.P_IN, default="6000"))
P_OUT = yielding(replace(stations.P_OUT, default="4000"))
P_MAX = yielding(replace(stations.P_MAX, default="10000"))
INNER_DIAMETERS = replace(
    stations.INNER_DIAMETERS,
    help=f"{stations.INNER_DIAMETERS.help} Empty: the pipe of the route, or else standard sizes that suit the rate.",
)
SITE_SPACING = replace(
    stations.SITE_SPACING,
    help="Without a layer of sites, a station may stand at the inlet and at every such distance from it. "
    "Empty: a round distance that gives up to 50 sites, or up to 250 on a line of over 250 km.",
)
DRIVE = Choice(
    "DRIVE", "Drive", "A gas turbine draws its fuel from the line.", options=("Gas turbine", "Electric motor")
)
EFFICIENCY = Amount(
    "EFFICIENCY",
    "Compressor efficiency",
    "Isentropic, as a fraction or with %.",
    "0.82",
    advanced=True,
    minimum=0.2,
    most=1,
)
DRIVE_EFFICIENCY = Amount(
    "DRIVE_EFFICIENCY",
    "Drive efficiency",
    "Shaft power over the fuel's net heat or the electricity, at full load. Empty: 35 for a turbine, 95 for a motor.",
    advanced=True,
    unit=units.PERCENT,
    minimum=10,
    most=100,
)
MAX_RATIO = Amount(
    "MAX_RATIO",
    "Maximum pressure ratio",
    "Of one station's discharge to its suction. Empty: 2, or 1.5 for hydrogen.",
    "2",
    advanced=True,
    minimum=1,
    positive=True,
    most=10,
)
MIN_RATIO = Amount(
    "MIN_RATIO", "Minimum pressure ratio", "No station is built for less.", advanced=True, minimum=1, most=10
)
MIN_SPACING = Amount(
    "MIN_SPACING", "Minimum spacing of stations", "Along the line.", advanced=True, unit=units.KM
)
MAX_STATIONS = Count("MAX_STATIONS", "Maximum stations", "Empty: as many as pay.", advanced=True)
MAX_TEMPERATURE = Amount(
    "MAX_TEMPERATURE",
    "Maximum discharge temperature",
    "At the compressors, ahead of the coolers.",
    "140",
    advanced=True,
    unit=units.CELSIUS,
    most=220,
)
POWER_RESERVE = Amount(
    "POWER_RESERVE",
    "Power in reserve",
    "Installed beyond what a station needs at the design rate. It is paid for, and makes a turbine run at part load.",
    "0",
    advanced=True,
    unit=units.PERCENT,
    most=200,
)
UNIT_POWER = Amount(
    "UNIT_POWER",
    "Largest unit",
    "A station's power is split into equal units of at most this size.",
    "30000",
    advanced=True,
    unit=units.KW,
    minimum=10,
)
STATION_POWER = Amount(
    "STATION_POWER",
    "Largest station",
    "The most power that one station may have installed.",
    advanced=True,
    unit=units.KW,
    positive=True,
)


class CompressorDesign(Algorithm):
    """Chooses a gas line's diameter, and the number, sites and power of its compressor stations, at the minimum
    yearly cost of pipe, stations and energy.

    The pressure stays within its limits all along the real profile. Fuel is drawn from the line, and the gas's
    temperature is followed from station to station. The stations can go straight into 'Run compressor
    stations' and 'Simulate a gas line'.
    """

    key = "compressordesign"
    title = "Design compressor stations"
    family = "gas"
    inputs = (
        *stations.LINE,
        GAS_RATE,
        P_IN,
        P_OUT,
        stations.P_MIN,
        P_MAX,
        INNER_DIAMETERS,
        *GAS,
        *(SITE_SPACING if parameter is stations.SITE_SPACING else parameter for parameter in stations.SITING),
        DRIVE,
        *prices.BOOK,
        *stations.ECONOMICS,
        FUEL_PRICE,
        *PIPE,
        EFFICIENCY,
        DRIVE_EFFICIENCY,
        MIN_RATIO,
        replace(MAX_RATIO, yields=True),
        MAX_TEMPERATURE,
        COOLER_TEMPERATURE,
        POWER_RESERVE,
        UNIT_POWER,
        STATION_POWER,
        stations.STANDBY,
        replace(
            stations.STATION_LOSS, help=f"{stations.STATION_LOSS.help} Empty: 100 with a price book, else 0."
        ),
        MIN_SPACING,
        MAX_STATIONS,
        MAX_VELOCITY,
        *prices.WALLS,
        prices.LOCATION_CLASS,
    )
    outputs = declared(*core.gas_outputs.DESIGN)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        turbine = given[DRIVE] == 0
        sizing = core.CompressorSizing(
            given[EFFICIENCY],
            given.get(DRIVE_EFFICIENCY) or (0.35 if turbine else 0.95),
            turbine,
            given[MAX_TEMPERATURE],
            given[MAX_RATIO],
            given[POWER_RESERVE],
            given[UNIT_POWER],
            given.get(STATION_POWER) or math.inf,
            given[stations.STANDBY],
            given.get(stations.STATION_LOSS),
            given.get(MIN_RATIO) or 1.0,
            given.get(MIN_SPACING) or 0.0,
            given.get(MAX_STATIONS),
            given.get(MAX_VELOCITY) or math.inf,
        )
        return core.design_compressors(
            stations.route_of(given),
            siting=stations.siting_of(given),
            sizing=sizing,
            cooled_to=given[COOLER_TEMPERATURE],
            typed=given.typed,
            progress=progress,
        )
