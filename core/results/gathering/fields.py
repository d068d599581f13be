"""The outputs of trunklines and networks."""

from __future__ import annotations

from dataclasses import replace

from ...inputs import units
from ..basis_fields import BASIS
from ..schema import TOTALS, Field, Geometry, Schema

_KIND = Field("kind", "Kind", kind=str)
_TRUNK = Field("trunk", "Trunk", kind=int)
_WELLS = Field("wells", "Wells served", kind=int)
_LENGTH = Field("length_m", "Length", units.M, digits=0)
_COST = Field("cost", "Cost", digits=0)
_BEARING = Field("bearing", "Bearing", units.DEGREES, digits=1)
_ITEMS = (
    Field("c_pipe", "Cost of pipe", digits=0, in_report=False),
    Field("c_ground", "Cost of ground and crossings", digits=0, in_report=False),
)
_NAMES = (
    Field("well_id", "Well's feature", kind=int),
    Field("name", "Well", kind=str),
    Field("group", "Group", kind=str),
)
_RATES = (Field("gas_sm3d", "Gas", units.SM3_PER_DAY), Field("flow_m3d", "Liquid", units.M3_PER_DAY))
_FLOW = (
    *_RATES,
    Field("pipe", "Pipe", kind=str),
    Field("bore_mm", "Inner diameter", units.MM, digits=1),
    Field("p_in_kpa", "Inlet pressure", units.KPA, digits=0),
    Field("p_out_kpa", "Outlet pressure", units.KPA, digits=0),
    Field("p_high_kpa", "Highest pressure", units.KPA, digits=0),
)
_NUMBERS = (
    Field("COST", "Cost"),
    Field("LENGTH", "Length of pipe", units.M),
    Field("TOTAL_GAS", "Gas of all wells", units.SM3_PER_DAY),
    Field("TOTAL_LIQUID", "Liquid of all wells", units.M3_PER_DAY),
    *TOTALS,
)


def _nodes(*more: Field) -> Schema:
    pressures = (
        Field("p_kpa", "Pressure in the line", units.KPA, digits=0),
        Field("spare_kpa", "Pressure to spare", units.KPA_DROP, digits=0),
    )
    fields = (_KIND, *more, *_NAMES, _WELLS, *_RATES, *pressures)
    return Schema(
        "NODES",
        "Wells and junctions",
        Geometry.POINT,
        fields,
        "junctions",
        in_report=False,
        help="The wells, junctions and outlets, with their flows and pressures.",
    )


def _laterals(geometry: Geometry, *more: Field) -> Schema:
    fields = (_KIND, *more, *_NAMES, _WELLS, _LENGTH, _COST, *_FLOW)
    return Schema("LATERALS", "Laterals", geometry, fields, "laterals", in_report=False)


TRUNK_OUTPUTS = (
    Schema(
        "OUTPUT",
        "Trunks",
        Geometry.LINE,
        (_KIND, _TRUNK, _WELLS, _LENGTH, _BEARING, _COST, *_FLOW, *BASIS),
        "trunks",
        help="The trunks and their links to the plant. With rates, a trunk is cut wherever wells join it.",
    ),
    replace(
        _laterals(Geometry.LINE, _TRUNK),
        help="A line for each well or group, and the flowlines within groups.",
    ),
    _nodes(_TRUNK),
    Schema(
        "BEARINGS",
        "Cost by bearing",
        Geometry.NONE,
        (
            _BEARING,
            Field("cost_perp", "Cost with perpendicular laterals", digits=0),
            Field("cost_short", "Cost with shortened ends", digits=0),
        ),
        in_report=False,
        help="The cost of the best single straight trunk at each whole degree from north.",
    ),
    *_NUMBERS,
    Field("SAVING", "Saving over least squares", units.PERCENT),
)
NETWORK_OUTPUTS = (
    Schema(
        "OUTPUT",
        "Network",
        Geometry.LINE_Z,
        (_KIND, *_NAMES, _WELLS, _LENGTH, _COST, *_ITEMS, *_FLOW, *BASIS),
        "pipes",
        help="Every line, drawn in the direction of flow. Lines meet at their ends. Without a DEM, elevations are 0.",
    ),
    replace(
        _laterals(Geometry.LINE_Z),
        help="The lines of the network that serve one well or group.",
        by_default=False,
    ),
    _nodes(),
    *_NUMBERS,
)
