"""The layers, tables and numbers of pump design and operation."""

from __future__ import annotations

from dataclasses import replace

from ...inputs.units import (
    HOURS,
    KG_PER_M3,
    KM,
    KPA,
    KPA_DROP,
    KW,
    M3_PER_DAY,
    MM,
    PERCENT,
    M,
)
from ..basis_fields import BASIS, PUMP_COLUMNS
from ..schema import TOTALS, Field, Geometry, Schema


def _unreported(*fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, in_report=False) for field in fields)


_STATION = Field("station", "Station", kind=int)
_BRANCH = Field("branch", "Branch", kind=int)
_KM = Field("km", "KP", KM, digits=2)
_Z = Field("z_m", "Elevation", M, digits=0)
_DIAMETER = Field("bore_mm", "Inner diameter", MM, digits=1)
_FLOW = Field("flow_m3d", "Flow", M3_PER_DAY)
_POWER = Field("power_kw", "Power", KW)
_RUNNING = Field("running", "Pumps running (kW)", kind=str)
_COST = Field("cost_yr", "Yearly cost", digits=0)
_WALL = Field("wall_mm", "Wall needed", MM, digits=2)
_FEASIBLE = Field("feasible", "Feasible", kind=bool)
_HOUR = Field("hour", "From", HOURS, digits=2)
_BATCH = Field("batch", "Batch", kind=str)
_PRESSURES = (
    Field("ps_kpa", "Suction", KPA, digits=0),
    Field("pd_kpa", "Discharge", KPA, digits=0),
    Field("thr_kpa", "Throttled", KPA_DROP, digits=0),
)
_HANDED_ON = _unreported(
    replace(_DIAMETER, label="Inner diameter downstream"),
    _FLOW,
    Field("rated_flow", "Rated flow of each pump, or 0 for none", M3_PER_DAY),
    Field("rated_rho", "Rated density", KG_PER_M3),
    Field("arranged", "Arrangement", kind=str),
    Field("p_min", "Minimum suction", KPA),
    Field("p_max", "Maximum discharge", KPA),
    Field("cost_index", "Cost index"),
    Field("flow_add", "Side flow", M3_PER_DAY),
    Field("usual_mm", "Inner diameter where none is named", MM),
    *PUMP_COLUMNS.values(),
    Field("passed", "Sites and inner diameters between stations", kind=str),
)


def _stations(running: Field, help: str) -> Schema:
    kind, units = Field("kind", "Kind", kind=str), Field("units", "Pumps installed (kW)", kind=str)
    fields = (
        _STATION,
        kind,
        _BRANCH,
        _KM,
        _Z,
        *_PRESSURES,
        _POWER,
        units,
        running,
        Field("speed_pct", "Speed", PERCENT, digits=0),
        _COST,
        *_HANDED_ON,
        *BASIS,
    )
    return Schema("OUTPUT", "Stations", Geometry.POINT_Z, fields, "stations", help=help)


def _profile(*more: Field) -> Schema:
    fields = (
        _BRANCH,
        _KM,
        _Z,
        Field("p_kpa", "Pressure", KPA),
        Field("pmax_kpa", "Maximum pressure", KPA),
        Field("pmin_kpa", "Minimum pressure", KPA),
        Field("head_m", "Hydraulic grade line", M),
        _DIAMETER,
        _FLOW,
        *more,
    )
    return Schema(
        "PROFILE",
        "Pressure profile",
        Geometry.POINT_Z,
        fields,
        "profile",
        in_report=False,
        help="The pressure and its limits at every sample of the ground, and on both sides of each station.",
    )


DESIGNED_STATIONS = _stations(
    replace(_RUNNING, in_report=False),
    "Pump and reducing stations. 'Run pump stations' takes this layer as it is.",
)
OPERATED_STATIONS = _stations(
    _RUNNING, "Every station with the pumps to run. With a schedule: at the first moment of flow."
)
DESIGN_PROFILE, OPERATION_PROFILE = _profile(_WALL), _profile()
SECTIONS = Schema(
    "SECTIONS",
    "Sections of pipe",
    Geometry.LINE_Z,
    (
        _BRANCH,
        replace(_KM, name="from_km", label="From"),
        replace(_KM, name="to_km", label="To"),
        _DIAMETER,
        _FLOW,
        Field("phigh_kpa", "Highest pressure", KPA, digits=0),
        Field("plow_kpa", "Lowest pressure", KPA, digits=0),
        replace(_WALL, in_report=False),
        Field("laid_mm", "Wall to lay", MM, digits=1),
        Field("grade", "Grade", kind=str),
        Field("maop_kpa", "MAOP", KPA, digits=0),
    ),
    "pipes",
    help=(
        "The pipe from each station or junction to the next, with its inner diameter, the wall that it needs, "
        "and the standard wall to lay."
    ),
)
RUNNERS_UP = Schema(
    "RUNNERS_UP",
    "Runners-up",
    Geometry.NONE,
    (
        Field("best_for", "Best for its", kind=str),
        _DIAMETER,
        Field("stations", "Pump stations", kind=int),
        Field("reducers", "Reducing stations", kind=int),
        _FEASIBLE,
        _POWER,
        _COST,
        Field("extra_pct", "Above the best", PERCENT, digits=2),
        *_unreported(Field("gap_pct", "Proven within", PERCENT)),
    ),
    help="The best design with each inner diameter, and with each number of pump stations.",
)
SENSITIVITY = Schema(
    "SENSITIVITY",
    "Sensitivity",
    Geometry.NONE,
    (
        Field("input", "Input", kind=str),
        Field("change_pct", "Change", PERCENT, digits=0),
        _FEASIBLE,
        _COST,
        Field("coeff", "Coefficient", digits=3),
    ),
    help="The cost of the best design when flow, a price or the pressure limits change by 10%. "
    "It takes 14 more designs.",
    by_default=False,
)
SERIES = Schema(
    "SERIES",
    "Plan through time",
    Geometry.NONE,
    (
        _HOUR,
        Field("hours", "Lasting", HOURS, digits=2),
        _FLOW,
        replace(_BATCH, label="Entering"),
        _POWER,
        Field("cost", "Cost of energy", digits=0),
        replace(_RUNNING, label="Stations and their pumps (kW)"),
    ),
    help="With a schedule: a row for each time during which the same pumps run.",
    by_default=False,
)
SETTINGS = Schema(
    "SETTINGS",
    "Settings through time",
    Geometry.NONE,
    (_HOUR, _STATION, _RUNNING, _POWER, *_PRESSURES),
    in_report=False,
    help="With a schedule: each station's pumps and pressures at the start of each row of the plan.",
    by_default=False,
)
BATCHES = Schema(
    "BATCHES",
    "Heads of batches",
    Geometry.POINT_Z,
    (_HOUR, _BATCH, _KM),
    in_report=False,
    help="With a schedule: where the head of each batch is through time, from its entry to its arrival.",
    by_default=False,
)


_NUMBERS = (
    Field("ANNUAL_COST", "Yearly cost"),
    Field("STATION_COUNT", "Stations that pump"),
    Field("POWER", "Power", KW),
)
DESIGN = (
    DESIGNED_STATIONS,
    DESIGN_PROFILE,
    SECTIONS,
    RUNNERS_UP,
    SENSITIVITY,
    *_NUMBERS,
    *TOTALS,
    Field("BEST_DIAMETER", "Inner diameter of most of the line", MM),
)
OPERATION = (
    OPERATED_STATIONS,
    OPERATION_PROFILE,
    SERIES,
    SETTINGS,
    BATCHES,
    *_NUMBERS,
    *TOTALS,
    Field("ENERGY_COST", "Yearly cost of energy"),
    Field("SAVING", "Yearly saving over the current plan"),
)
