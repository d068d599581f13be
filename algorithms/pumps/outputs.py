"""The layers, tables and numbers of pump design and operation."""

from __future__ import annotations

from dataclasses import replace

from ...core.outcome import Field, Geometry, Schema
from ...core.units import (
    HOURS,
    KG_PER_M3,
    KM,
    KPA,
    KPA_DROP,
    KW,
    M3_PER_DAY,
    MM,
    MPA_S,
    PER_KW,
    PER_KWH,
    PERCENT,
    M,
)
from ..outputs import Number, Sink


def _unreported(*fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, in_report=False) for field in fields)


_STATION = Field("station", "Station", kind=int)
_BRANCH = Field("branch", "Branch", kind=int)
_KM = Field("km", "Distance", KM, digits=2)
_Z = Field("z_m", "Height", M, digits=0)
_BORE = Field("bore_mm", "Bore", MM, digits=1)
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
_CARRIED = _unreported(
    replace(_BORE, label="Bore downstream"),
    _FLOW,
    Field("p_min", "Least suction", KPA),
    Field("p_max", "Greatest discharge", KPA),
    Field("cost_index", "Cost index"),
    Field("flow_add", "Side flow", M3_PER_DAY),
    Field("usual_mm", "Bore where none is named", MM),
    Field("q_in_m3d", "Flow into the line", M3_PER_DAY),
    Field("pin_kpa", "Inlet pressure", KPA),
    Field("pout_kpa", "Delivery pressure", KPA),
    Field("lmin_kpa", "Least pressure of the line", KPA),
    Field("lmax_kpa", "Greatest pressure of the line", KPA),
    Field("rho_kgm3", "Density", KG_PER_M3),
    Field("mu_mpas", "Viscosity", MPA_S),
    Field("rough_mm", "Roughness", MM),
    Field("efficiency", "Efficiency"),
    Field("friction", "Friction model", kind=int),
    Field("reversed", "Flow reversed", kind=int),
    Field("price_kwh", "Price of energy", PER_KWH),
    Field("c_power", "Capital cost of power", PER_KW),
    Field("c_station", "Capital cost of a station"),
    Field("c_reducer", "Capital cost of a reducing station"),
    Field("c_line", "Capital cost of the line, per km and inch"),
    Field("disc_pct", "Discount rate", PERCENT),
    Field("life_yr", "Life in years"),
    Field("passed", "Sites and bores between stations", kind=str),
)


def _stations(running: Field, help: str) -> Sink:
    kind, units = Field("kind", "Kind", kind=str), Field("units", "Pumps installed (kW)", kind=str)
    fields = (_STATION, kind, _BRANCH, _KM, _Z, *_PRESSURES, _POWER, units, running, _COST, *_CARRIED)
    return Sink(Schema("OUTPUT", "Stations", Geometry.POINT_Z, fields, "stations"), help)


def _profile(*more: Field) -> Sink:
    fields = (
        _BRANCH,
        _KM,
        _Z,
        Field("p_kpa", "Pressure", KPA),
        Field("pmax_kpa", "Greatest pressure", KPA),
        Field("pmin_kpa", "Least pressure", KPA),
        Field("head_m", "Hydraulic grade line", M),
        _BORE,
        _FLOW,
        *more,
    )
    return Sink(
        Schema("PROFILE", "Pressure profile", Geometry.POINT_Z, fields, "profile", in_report=False),
        "The pressure and its limits at every sample of the ground, and on both sides of each station.",
    )


DESIGNED_STATIONS = _stations(
    replace(_RUNNING, in_report=False),
    "Pump and reducing stations. 'Run pump stations' takes this layer as it is.",
)
OPERATED_STATIONS = _stations(
    _RUNNING, "Every station with the pumps to run. With a schedule: at the first moment of flow."
)
DESIGN_PROFILE, OPERATION_PROFILE = _profile(_WALL), _profile()
SECTIONS = Sink(
    Schema(
        "SECTIONS",
        "Sections of pipe",
        Geometry.LINE_Z,
        (
            _BRANCH,
            replace(_KM, name="from_km", label="From"),
            replace(_KM, name="to_km", label="To"),
            _BORE,
            _FLOW,
            Field("phigh_kpa", "Highest pressure", KPA, digits=0),
            Field("plow_kpa", "Lowest pressure", KPA, digits=0),
            _WALL,
        ),
        "pipes",
    ),
    "The pipe from each station or junction to the next, with its bore and the thickest wall that it needs.",
)
RUNNERS_UP = Sink(
    Schema(
        "RUNNERS_UP",
        "Runners-up",
        Geometry.NONE,
        (
            Field("best_for", "Best for its", kind=str),
            _BORE,
            Field("stations", "Pump stations", kind=int),
            Field("reducers", "Reducing stations", kind=int),
            _FEASIBLE,
            _POWER,
            _COST,
            Field("extra_pct", "Above the best", PERCENT, digits=2),
            *_unreported(Field("gap_pct", "Proven within", PERCENT)),
        ),
    ),
    "The best design with each bore, and with each number of pump stations.",
)
SENSITIVITY = Sink(
    Schema(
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
    ),
    "The cost of the best design when flow, a price or the pressure limits change by 10%. It takes 14 more designs.",
    by_default=False,
)
SERIES = Sink(
    Schema(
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
    ),
    "With a schedule: a row for each time during which the same pumps run.",
    by_default=False,
)
SETTINGS = Sink(
    Schema(
        "SETTINGS",
        "Settings through time",
        Geometry.NONE,
        (_HOUR, _STATION, _RUNNING, _POWER, *_PRESSURES),
        in_report=False,
    ),
    "With a schedule: each station's pumps and pressures at the start of each row of the plan.",
    by_default=False,
)
BATCHES = Sink(
    Schema("BATCHES", "Heads of batches", Geometry.POINT_Z, (_HOUR, _BATCH, _KM), in_report=False),
    "With a schedule: where the head of each batch is through time, from its entry to its arrival.",
    by_default=False,
)

ANNUAL_COST = Number("ANNUAL_COST", "Yearly cost")
BEST_DIAMETER = Number("BEST_DIAMETER", "Bore of most of the line", MM)
STATION_COUNT = Number("STATION_COUNT", "Stations that pump")
POWER = Number("POWER", "Power", KW)
ENERGY_COST = Number("ENERGY_COST", "Yearly cost of energy")
SAVING = Number("SAVING", "Yearly saving over the current plan")
