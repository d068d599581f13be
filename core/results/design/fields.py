"""The outputs of a whole design."""

from __future__ import annotations

from dataclasses import replace

from ...inputs.units import DEGREES, KM, KPA, KW, M_PER_S, MM, MPA, PERCENT, TONNES, M
from ..gas import fields as gas
from ..pumps import fields as pumps
from ..routes import fields as routes
from ..schema import TOTALS, Field, Geometry, Schema

_KM, _Z = Field("km", "KP", KM, digits=2), Field("z_m", "Elevation", M, digits=0)
_CLASS, _GRADE = Field("loc_class", "Location class", kind=int), Field("grade", "Grade", kind=str)
_OUTSIDE, _WALL = Field("od_mm", "Outside diameter", MM, digits=1), Field("wall_mm", "Wall", MM, digits=1)
_STEEL = Field("steel_t", "Steel", TONNES, digits=1)
_CAPEX, _OPEX = Field("capex", "CAPEX", digits=0), Field("opex_yr", "OPEX a year", digits=0)

COMPRESSOR_STATIONS = replace(gas.STATIONS, name="STATIONS")
PUMP_STATIONS = replace(
    pumps.DESIGNED_STATIONS,
    name="STATIONS",
    others=(COMPRESSOR_STATIONS,),
    help="With the fields of 'Design pump stations', or for a gas those of 'Design compressor stations'. The "
    "algorithms that run and simulate stations take it as it is, with the route.",
)
SECTIONS = Schema(
    "SECTIONS",
    "Sections of pipe",
    Geometry.LINE_Z,
    (
        replace(_KM, name="km_from", label="From KP", digits=3),
        replace(_KM, name="km_to", label="To KP", digits=3),
        replace(_OUTSIDE, in_report=False),
        _WALL,
        _GRADE,
        Field("smys_mpa", "SMYS", MPA, digits=0, in_report=False),
        Field("factor", "Design factor", digits=2),
        _CLASS,
        Field("maop_kpa", "MAOP", KPA, digits=0),
        _STEEL,
    ),
    "walls",
    help="Each stretch of one wall and design factor. Its MAOP is absolute, and no higher than P_MAX.",
)
PROFILE = Schema(
    "PROFILE",
    "Profile",
    Geometry.POINT_Z,
    (
        _KM,
        _Z,
        Field("p_kpa", "Pressure", KPA),
        Field("pmin_kpa", "Minimum pressure", KPA),
        Field("pmax_kpa", "MAOP", KPA),
        Field("pshut_kpa", "Pressure when shut in", KPA),
        Field("v_m_s", "Velocity", M_PER_S),
        _CLASS,
        _WALL,
    ),
    "profile",
    in_report=False,
    help="The pressure and its limits along the line, and on both sides of each station.",
)
VALVES = Schema(
    "VALVES",
    "Block valves",
    Geometry.POINT_Z,
    (Field("valve", "Valve", kind=int), _KM, _Z, _CLASS),
    "valves",
    help="One at each end, and between them as few as the spacing of the code allows.",
)
BILL = Schema(
    "BILL",
    "Bill",
    Geometry.NONE,
    (
        Field("item", "Item", kind=str),
        Field("quantity", "Quantity", digits=1),
        Field("unit", "Unit", kind=str),
        Field("rate", "Rate", digits=2),
        _CAPEX,
        _OPEX,
    ),
    help="Each quantity times its rate. The columns add up to CAPEX and OPEX.",
)
OPTIONS = Schema(
    "OPTIONS",
    "Sizes compared",
    Geometry.NONE,
    (
        Field("size", "Size", kind=str),
        replace(_OUTSIDE, in_report=False),
        Field("feasible", "Feasible", kind=bool),
        _GRADE,
        Field("stations", "Stations", kind=int),
        Field("reducers", "Reducing stations", kind=int),
        Field("power_kw", "Power", KW, digits=0),
        replace(_STEEL, in_report=False),
        _CAPEX,
        _OPEX,
        Field("present", "Present cost", digits=0),
        Field("extra_pct", "Above the best", PERCENT, digits=1),
        Field("note", "Note", kind=str, is_message=True),
    ),
    help="The best design with each size, on the route that was chosen: those of SIZES, or else three to each side.",
)
SLOPES = Schema(
    "SLOPES",
    "Slopes",
    Geometry.NONE,
    (
        Field("from_deg", "From", DEGREES, digits=0),
        Field("to_deg", "To", DEGREES, digits=1),
        Field("length_m", "Length", M, digits=0),
        Field("share_pct", "Share", PERCENT, digits=1),
    ),
    help="The length of pipe in each class of slope, uphill or down. The last class ends at the steepest slope.",
    by_default=False,
)
COORDINATES = Schema(
    "COORDINATES",
    "Points of intersection",
    Geometry.POINT_Z,
    (
        Field("point", "Point", kind=str),
        replace(_KM, digits=3),
        Field("easting", "Easting", digits=2),
        Field("northing", "Northing", digits=2),
        Field("longitude", "Longitude", digits=7),
        Field("latitude", "Latitude", digits=7),
        replace(_Z, digits=1),
        Field("angle_deg", "Deflection", DEGREES, digits=1),
        Field("turn", "Turn", kind=str),
    ),
    "bends",
    help="The ends and each bend, in WGS 84 and on a grid: that of the DEM if it is true to scale, and else UTM.",
    by_default=False,
)
ROUTE = replace(
    routes.ROUTE,
    in_report=False,
    help="The line, with a vertex at every ground sample. Its cost is the CAPEX of all but the stations.",
)
OUTPUTS = (
    ROUTE,
    BILL,
    OPTIONS,
    PUMP_STATIONS,
    SECTIONS,
    PROFILE,
    VALVES,
    routes.CROSSINGS,
    SLOPES,
    COORDINATES,
    replace(routes.BENDS, in_report=False),
    replace(
        routes.ALIGNMENT,
        help="The route with a vertex at each bend only. Edit it, and give it back as ROUTE.",
    ),
    *TOTALS,
    Field("UNIT_COST", "Levelised cost of a tonne delivered"),
    Field("OUTSIDE_DIAMETER", "Outside diameter", MM),
    Field("STATION_COUNT", "Stations that pump or compress"),
    Field("POWER", "Power", KW),
    Field("GAP", "The most by which it exceeds the optimum", PERCENT),
    Field("SAVING_PCT", "Saving over routing first and designing after", PERCENT),
    *(own for own in routes.ROUTE_NUMBERS if own.name.startswith(("LENGTH", "CLASS", "IMPACT"))),
)


def outputs_for(is_liquid: bool) -> list[Schema]:
    stations = PUMP_STATIONS if is_liquid else COMPRESSOR_STATIONS
    return [stations if own is PUMP_STATIONS else own for own in OUTPUTS if isinstance(own, Schema)]
