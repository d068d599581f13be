"""The Line, Sites and Money parameters, which pumps and compressors share."""

from __future__ import annotations

from dataclasses import replace

from .. import core
from ..core import units
from . import terrain
from .inputs import Inputs
from .parameters import Count, Switch, yielding
from .pipes import Diameters
from .quantities import Amount
from .sources import LINES, Vector

ROUTE = Vector(
    "ROUTE",
    "Route",
    "The line, drawn in the direction of flow. Pieces are joined. Elevations come from its Z values, "
    "or from the DEM if one is given. A table with km and elevation serves too.",
    required=True,
    holds=LINES,
)
DEM = replace(
    terrain.DEM,
    help="Ground elevations, in any CRS. Needed when the route has no Z values, and used in their place if given.",
)
REVERSE = Switch(
    "REVERSE", "Reverse the direction of flow", "Flow from the route's last vertex to its first."
)
LINE = (ROUTE, DEM, REVERSE, *terrain.DEM_OPTIONS, terrain.JOIN_TOLERANCE)

# Each fluid has its own defaults for these: use `dataclasses.replace`.
P_IN = Amount(
    "P_IN", "Inlet pressure", "Absolute, ahead of the first station.", unit=units.KPA, positive=True
)
P_OUT = Amount(
    "P_OUT",
    "Delivery pressure",
    "The minimum absolute pressure at the outlet.",
    unit=units.KPA,
    positive=True,
)
P_MIN = Amount("P_MIN", "Minimum pressure", "Absolute. It holds everywhere along the line.", unit=units.KPA)
P_MAX = Amount(
    "P_MAX",
    "Maximum pressure",
    "Absolute. It holds everywhere along the line.",
    unit=units.KPA,
    positive=True,
)
INNER_DIAMETERS = Diameters(
    "INNER_DIAMETERS",
    "Inner diameters to choose from",
    "Separated by semicolons, as lengths or catalogue sizes: 500; 24 in; NPS 30 STD.",
)

SITES = Vector(
    "SITES",
    "Possible sites",
    "Points near the route, or a table with km. Optional columns: p_min (on suction) and p_max (on discharge), "
    "which hold whether a station is built or not; cost_index, which multiplies the price of energy; and "
    "flow_add, a side feed or, if negative, an offtake.",
)
SITE_SPACING = Amount(
    "SITE_SPACING",
    "Spacing of possible sites",
    "Without a layer of sites, a station may stand at the inlet and at every such distance from it. "
    "Empty: a round distance that gives one or two hundred sites.",
    unit=units.KM,
    positive=True,
)
SITE_FREEDOM = Amount(
    "SITE_FREEDOM",
    "Freedom of each site",
    "How far a station may move along the line, either way, from its site.",
    advanced=True,
    unit=units.KM,
)
AVOID = replace(terrain.AVOID, help="Polygon layers in which no station may stand.", advanced=True)
SITING = (SITES, SITE_SPACING, SITE_FREEDOM, AVOID)

ENERGY_PRICE = Amount(
    "ENERGY_PRICE",
    "Price of energy",
    "For what the drivers take, 8,760 hours a year.",
    "0.08",
    unit=units.PER_KWH,
)
POWER_COST = Amount(
    "POWER_COST", "CAPEX of power", "For each unit of power installed.", "1500", unit=units.PER_KW
)
STATION_COST = Amount(
    "STATION_COST",
    "CAPEX of a station",
    "What a station costs whatever its power.",
    "3000000",
    unit=units.MONEY,
)
REDUCER_COST = Amount(
    "REDUCER_COST",
    "CAPEX of a reducing station",
    "For a station that only lowers the pressure, as a long descent may need.",
    "0",
    advanced=True,
    unit=units.MONEY,
)
LINE_COST = Amount(
    "LINE_COST",
    "CAPEX of the line, per km and inch",
    "Laid, for each km and inch of inner diameter; or as in $90,000 per inch-mile.",
    "35000",
    unit=units.FOR_KM_INCH,
)
DISCOUNT_RATE = Amount(
    "DISCOUNT_RATE",
    "Discount rate",
    "Capital is spread into equal yearly payments of the same present worth, at this rate a year.",
    "8",
    unit=units.PERCENT,
    most=100,
)
LIFE_YEARS = Amount(
    "LIFE_YEARS",
    "Life in years",
    "The years over which capital is spread. With 1, and a rate of 0, the capital costs are yearly ones.",
    "25",
    unit=units.YEARS,
    positive=True,
)
ECONOMICS = tuple(
    yielding(each, "the price book or the route")
    for each in (ENERGY_PRICE, POWER_COST, STATION_COST, LINE_COST, DISCOUNT_RATE, LIFE_YEARS)
)
STANDBY = Count(
    "STANDBY",
    "Standby units",
    "In each station, beyond those that run, and like the largest of them.",
    0,
    advanced=True,
    most=5,
)
STATION_LOSS = Amount(
    "STATION_LOSS",
    "Pressure lost in a station",
    "In the piping, filters and coolers of a station that runs.",
    advanced=True,
    unit=units.KPA_DROP,
)


def route_of(given: Inputs) -> core.RouteLayer:
    dem, z_unit = terrain.dem_of(given), terrain.z_unit_of(given)
    return core.RouteLayer(given[ROUTE], dem, given[REVERSE], z_unit, given[terrain.JOIN_TOLERANCE])


def siting_of(given: Inputs) -> core.Siting:
    sites = given.get(SITES)
    spacing = given.get(SITE_SPACING) if sites is None else None
    return core.Siting(sites, spacing, given.get(SITE_FREEDOM) or 0.0, given.get(AVOID) or ())
