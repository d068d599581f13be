"""The outputs of compressor design and operation, and of simulation."""

from __future__ import annotations

from ...inputs import units
from ..basis_fields import BASIS, GAS_COLUMNS
from ..schema import TOTALS, Field, Geometry, Schema

_ALONG = (
    Field("km", "KP", units.KM, digits=2),
    Field("z_m", "Elevation", units.M, digits=1),
    Field("p_kpa", "Pressure", units.KPA, digits=0),
    Field("t_c", "Temperature", units.CELSIUS, digits=1),
    Field("v_m_s", "Speed", units.M_PER_S, digits=1),
    Field("m_kgs", "Mass flow", units.KG_PER_S),
    Field("pmin_kpa", "Minimum allowed", units.KPA, digits=0),
    Field("pmax_kpa", "Maximum allowed", units.KPA, digits=0),
)


def _hidden(name: str, label: str, unit: units.Unit = units.PLAIN, kind: type = float) -> Field:
    return Field(name, label, unit, kind, in_report=False)


_FIELDS = (
    Field("name", "Station", kind=str),
    Field("km", "KP", units.KM, digits=1),
    Field("z_m", "Elevation", units.M, digits=0),
    Field("ps_kpa", "Suction", units.KPA, digits=0),
    Field("pd_kpa", "Discharge", units.KPA, digits=0),
    _hidden("thr_kpa", "Throttled", units.KPA_DROP),
    Field("power_kw", "Shaft power", units.KW, digits=0),
    Field("units", "Units installed, in kW", kind=str),
    Field("running", "Units running", kind=int),
    Field("fuel_kgs", "Fuel", units.KG_PER_S, digits=3),
    Field("cost_yr", "Cost a year", digits=0),
    Field("ts_c", "Gas in", units.CELSIUS, digits=1),
    Field("td_c", "Gas out", units.CELSIUS, digits=1),
    _hidden("m_kgs", "Mass flow", units.KG_PER_S),
    _hidden("eff_run", "Efficiency as run", units.PERCENT),
    _hidden("bore_mm", "Inner diameter downstream", units.MM),
    _hidden("p_min", "Minimum suction", units.KPA),
    _hidden("p_max", "Maximum discharge", units.KPA),
    _hidden("cost_index", "Cost index"),
    _hidden("flow_add", "Side flow", units.SM3_PER_DAY),
    _hidden("t_cool", "Cooled to", units.CELSIUS),
    _hidden("flow", "A unit's design flow", units.ACTUAL_M3_PER_H),
    _hidden("head", "A unit's design head", units.KJ_PER_KG),
    _hidden("efficiency", "A unit's best efficiency", units.PERCENT),
    _hidden("drive", "Drive", kind=str),
    _hidden("drive_eff", "Drive's efficiency", units.PERCENT),
    _hidden("t_max", "Hottest discharge", units.CELSIUS),
    *GAS_COLUMNS.values(),
    *BASIS,
    _hidden("kind", "Kind, if it is no compressor station", kind=str),
    _hidden("passed", "Inner diameters between stations", kind=str),
)

_PLAN = (
    Schema(
        "OUTPUT",
        "Compressor stations",
        Geometry.POINT_Z,
        _FIELDS,
        "stations",
        help="A point for each station, and for each site with a side flow or limits of its own. It also carries the "
        "gas, the pipe and the limits, so the other gas algorithms need only it and the route.",
    ),
    Schema(
        "PROFILE",
        "Gas profile",
        Geometry.POINT_Z,
        _ALONG,
        "profile",
        in_report=False,
        help="Pressure, temperature and speed along the line.",
    ),
    Field("STATION_COUNT", "Stations that run"),
    Field("POWER", "Shaft power", units.KW),
    Field("FUEL", "Fuel", units.SM3_PER_DAY),
)
STATIONS = _PLAN[0]
OPTIONS = Schema(
    "OPTIONS",
    "Diameters compared",
    Geometry.NONE,
    (
        Field("bore_mm", "Inner diameter", units.MM, digits=0),
        Field("feasible", "Feasible", kind=bool),
        Field("stations", "Stations", kind=int),
        Field("power_kw", "Shaft power", units.KW, digits=0),
        Field("c_line", "Line, a year", digits=0),
        Field("c_stations", "Stations, a year", digits=0),
        Field("c_energy", "Energy, a year", digits=0),
        Field("cost_yr", "Cost a year", digits=0),
    ),
    help="The best design with each inner diameter.",
)
DUTIES = Schema(
    "DUTIES",
    "Running units",
    Geometry.NONE,
    (
        Field("station", "Station", kind=str),
        Field("km", "KP", units.KM, digits=1),
        Field("unit", "Unit", kind=str),
        Field("stage", "Stage", kind=int),
        Field("flow", "Suction flow", units.ACTUAL_M3_PER_H, digits=0),
        Field("head", "Head", units.KJ_PER_KG, digits=1),
        Field("speed_pct", "Speed, of the maximum", units.PERCENT, digits=1),
        Field("efficiency", "Efficiency", units.PERCENT, digits=1),
        Field("power_kw", "Shaft power", units.KW, digits=0),
        Field("input_kw", "Fuel or electricity", units.KW, digits=0),
    ),
    help="Where each running unit stands on its map.",
)
DESIGN = (
    *_PLAN,
    OPTIONS,
    Field("ANNUAL_COST", "Yearly cost of pipe, stations and energy"),
    *TOTALS,
    Field("BEST_DIAMETER", "Best inner diameter", units.MM),
    Field("GAP", "The most by which it exceeds the optimum", units.PERCENT),
)
OPERATION = (
    *_PLAN,
    DUTIES,
    Field("ANNUAL_COST", "Yearly cost of energy alone"),
    *TOTALS,
    Field("PLAN_COST", "Your plan's yearly cost of energy"),
    Field("SAVING", "Yearly saving on your plan"),
    Field("SAVING_PCT", "Saving on your plan", units.PERCENT),
)

_EXTREMES = (
    Field("p_low_kpa", "Lowest reached", units.KPA, digits=0),
    Field("p_high_kpa", "Highest reached", units.KPA, digits=0),
)

# In the order of `transient.SERIES`.
OVER_TIME = (
    Field("hour", "Time", units.HOURS),
    Field("p_in_kpa", "Inlet pressure", units.KPA),
    Field("p_out_kpa", "Outlet pressure", units.KPA),
    Field("t_out_c", "Outlet temperature", units.CELSIUS),
    Field("m_in_kgs", "Inflow", units.KG_PER_S),
    Field("m_out_kgs", "Delivery", units.KG_PER_S),
    Field("m_side_kgs", "Offtakes and fuel", units.KG_PER_S),
    Field("pack_kg", "Line pack", units.KG),
    Field("in_kg", "Entered so far", units.KG),
    Field("out_kg", "Delivered so far", units.KG),
    Field("side_kg", "Offtakes and fuel so far", units.KG),
)

SIMULATION = (
    Schema(
        "OUTPUT",
        "Gas profile",
        Geometry.POINT_Z,
        (*_ALONG, *_EXTREMES, *BASIS),
        "profile",
        in_report=False,
        help="The gas at each node: steady, or at the end of the schedule with the extremes of the whole run.",
    ),
    Schema(
        "SERIES",
        "Gas flow over time",
        Geometry.NONE,
        OVER_TIME,
        in_report=False,
        help="Both ends and the line pack at each time step. A steady run has one row.",
    ),
    Field("OUTLET_PRESSURE", "Outlet pressure", units.KPA),
    Field("OUTLET_TEMPERATURE", "Outlet temperature", units.CELSIUS),
    Field("INLET_PRESSURE", "Inlet pressure", units.KPA),
    Field("INFLOW", "Inflow", units.SM3_PER_DAY),
    Field("LINE_PACK", "Line pack", units.KG),
)
