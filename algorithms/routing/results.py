"""The outputs that all route engines write."""

from __future__ import annotations

from ...core.outcome import Field, Geometry, Schema
from ...core.units import DEGREES, KM, KPA, KPA_DROP, M3, PERCENT, M
from ..outputs import Number, Sink

_NUMBER = Field("route", "Route", kind=int)
_KM = Field("km", "Distance", KM, digits=3)

ROUTE_FIELDS = (
    _NUMBER,
    Field("objective", "Objective"),
    Field("cost", "Cost", digits=0),
    Field("c_pipe", "Pipe", digits=0),
    Field("c_soil", "Soil", digits=0),
    Field("c_trees", "Trees", digits=0),
    Field("c_cover", "Land cover", digits=0),
    Field("c_cross", "Crossings' cost", digits=0),
    Field("c_other", "Other costs", digits=0),
    Field("length_m", "Length", M, digits=0),
    Field("plan_m", "Length in plan", M, digits=0),
    Field("ups_m", "Sum of ups", M, digits=1),
    Field("dp_kpa", "Pressure drop", KPA_DROP, digits=1),
    Field("liquid_m3", "Liquid inventory", M3),
    Field("feasible", "Feasible", kind=bool),
    Field("crossings", "Crossings", kind=int),
    Field("bends", "Bends", kind=int),
    Field("gap_pct", "Proven gap", PERCENT, digits=3),
    Field("engine", "Engine", kind=str),
)
ROUTE = Sink(
    Schema("OUTPUT", "Route", Geometry.LINE_Z, ROUTE_FIELDS, "route"),
    "The line, with a vertex at every ground sample, and its figures.",
)
PROFILE = Sink(
    Schema(
        "PROFILE",
        "Profile",
        Geometry.POINT_Z,
        (
            _NUMBER,
            _KM,
            Field("z_m", "Ground", M),
            Field("p_kpa", "Pressure", KPA),
            Field("pmin_kpa", "Pressure required at the outlet", KPA),
            Field("cost", "Cost so far", digits=0),
            Field("holdup", "Liquid holdup"),
            Field("regime", "Flow pattern", kind=str),
        ),
        "profile",
        in_report=False,
    ),
    "A point at every ground sample.",
)
CROSSINGS = Sink(
    Schema(
        "CROSSINGS",
        "Crossings",
        Geometry.POINT,
        (
            _NUMBER,
            _KM,
            Field("theme", "Theme", kind=str),
            Field("class", "Class", kind=str),
            Field("angle_deg", "Angle", DEGREES, digits=0),
            Field("cost", "Cost", digits=0),
        ),
        "crossings",
    ),
    "A point at each crossing of a river, road or railway.",
)
BENDS = Sink(
    Schema(
        "BENDS",
        "Bends",
        Geometry.POINT,
        (_NUMBER, _KM, Field("angle_deg", "Angle", DEGREES, digits=1)),
        "bends",
    ),
    "A point at each bend in plan.",
    by_default=False,
)
BREACHES = Sink(
    Schema(
        "BREACHES",
        "Breaches",
        Geometry.POINT,
        (
            _NUMBER,
            _KM,
            Field("rule", "Rule", kind=str),
            Field("reason", "Reason", kind=str),
            Field("length_m", "Length", M, digits=0),
        ),
        "breaches",
    ),
    "A point where each breach of a limit or rule begins, with its reason.",
)
ROUTE_NUMBERS = (
    Number("COST", "Cost"),
    Number("LENGTH", "Length", M),
    Number("UPS", "Sum of ups", M),
    Number("PRESSURE_DROP", "Pressure drop", KPA_DROP),
    Number("GAP", "Proven gap", PERCENT),
)
ROUTE_OUTPUTS = (ROUTE, PROFILE, CROSSINGS, BENDS, *ROUTE_NUMBERS)
