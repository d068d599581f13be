"""The outputs that all route engines write."""

from __future__ import annotations

from dataclasses import replace

from ...inputs.units import DEGREES, KM, KPA, KPA_DROP, M3, MM, PERCENT, M
from ..basis_fields import BASIS
from ..schema import TOTALS, Field, Geometry, Schema

_NUMBER = Field("route", "Route", kind=int)
_KM = Field("km", "KP", KM, digits=3)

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
    Field("ups_m", "Total ascent", M, digits=1),
    Field("dp_kpa", "Pressure drop", KPA_DROP, digits=1),
    Field("liquid_m3", "Liquid inventory", M3),
    Field("feasible", "Feasible", kind=bool),
    Field("crossings", "Crossings", kind=int),
    Field("bends", "Bends", kind=int),
    Field("gap_pct", "Proven gap", PERCENT, digits=3),
    Field("engine", "Engine", kind=str),
    Field("lift_kpa", "Pressure to supply", KPA_DROP, digits=1),
    Field("p_low_kpa", "Lowest pressure", KPA, digits=0),
    Field("p_high_kpa", "Highest pressure", KPA, digits=0),
)
ROUTE = Schema(
    "OUTPUT",
    "Route",
    Geometry.LINE_Z,
    (*ROUTE_FIELDS, *BASIS),
    "route",
    help="The line, with a vertex at every ground sample, and its figures.",
)
_WALL = Field("wall_mm", "Wall", MM, digits=1)
PROFILE = Schema(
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
        Field("pmax_kpa", "Maximum pressure", KPA),
        Field("loc_class", "Location class", kind=int),
        _WALL,
    ),
    "profile",
    in_report=False,
    help="A point at every ground sample.",
)
CROSSINGS = Schema(
    "CROSSINGS",
    "Crossings",
    Geometry.POINT,
    (
        _NUMBER,
        _KM,
        Field("theme", "Theme", kind=str, in_report=False),
        Field("class", "Class", kind=str),
        Field("angle_deg", "Angle", DEGREES, digits=0),
        Field("cost", "Cost", digits=0),
        Field("layer", "Layer", kind=str),
        Field("name", "Name", kind=str),
        Field("method", "Method", kind=str),
        Field("length_m", "Length", M, digits=1),
        Field("km_from", "From KP", KM, digits=3),
        Field("km_to", "To KP", KM, digits=3),
        Field("also", "Also crosses", kind=str),
        _WALL,
    ),
    "crossings",
    help="The schedule of crossings: a point in the middle of each, with its method, angle, length and cost.",
)
BENDS = Schema(
    "BENDS",
    "Bends (points of intersection)",
    Geometry.POINT,
    (
        _NUMBER,
        _KM,
        Field("angle_deg", "Angle", DEGREES, digits=1),
        Field("turn", "Turn", kind=str),
        Field("coords", "Point of intersection (x, y)", kind=str),
    ),
    "bends",
    help="The points of intersection: one at each bend in plan.",
    by_default=False,
)
ALIGNMENT = Schema(
    "ALIGNMENT",
    "Alignment",
    Geometry.LINE,
    (_NUMBER,),
    "alignment",
    in_report=False,
    help="The route with a vertex at each bend only. Edit it, and give it to 'Price a given route'.",
)
BREACHES = Schema(
    "BREACHES",
    "Breaches",
    Geometry.POINT,
    (
        _NUMBER,
        _KM,
        Field("rule", "Rule", kind=str),
        Field("reason", "Reason", kind=str, is_message=True),
        Field("length_m", "Length", M, digits=0),
    ),
    "breaches",
    help="A point where each breach of a limit or rule begins, with its reason.",
)
ROUTE_NUMBERS = (
    Field("COST", "Cost"),
    Field("LENGTH", "Length", M),
    Field("UPS", "Total ascent", M),
    Field("PRESSURE_DROP", "Pressure drop", KPA_DROP),
    Field("GAP", "Proven gap", PERCENT),
    *(Field(f"CLASS_{number}_M", f"Length in location class {number}", M) for number in (1, 2, 3, 4)),
    Field("IMPACT_RADIUS", "Potential impact radius", M),
    Field("IMPACT_BUILDINGS", "Buildings within that radius"),
    *TOTALS,
)
ROUTE_OUTPUTS = (ROUTE, PROFILE, CROSSINGS, BENDS, ALIGNMENT, *ROUTE_NUMBERS)


GRID = Schema(
    "GRID",
    "Grid points",
    Geometry.POINT,
    (
        Field("section", "Section", kind=int),
        Field("objective", "Objective of the best route through it"),
        Field("extra", "Price of forcing the line there"),
        Field("feasible", "A feasible route passes it", kind=bool),
    ),
    "grid",
    in_report=False,
    help="Each point of the first grid, with the cost (or other objective) of the best feasible route through it.",
    by_default=False,
)

RESOURCES = Schema(
    "RESOURCES",
    "Undominated routes",
    Geometry.LINE,
    tuple(
        field for field in ROUTE_FIELDS if field.name in ("cost", "length_m", "ups_m", "dp_kpa", "feasible")
    ),
    "laterals",
    help="Routes of the first grid that no other beats in all of cost, length and hills.",
    by_default=False,
)
CONVERGENCE = Schema(
    "CONVERGENCE",
    "Convergence",
    Geometry.NONE,
    (
        Field("generation", "Generation", kind=int),
        Field("best", "Objective of the best route so far"),
        Field("dp_kpa", "Its pressure drop", KPA_DROP, digits=1),
        Field("mean", "Mean objective"),
        Field("within_pct", "Routes within the limits", PERCENT, digits=0),
    ),
    in_report=False,
    help="A row for each generation, before polishing.",
    by_default=False,
)
_PRICED = replace(
    ROUTE,
    title="Priced lines",
    fields=(
        *ROUTE_FIELDS,
        Field("source_id", "Id of the given line", kind=int),
        *BASIS,
        Field("name", "Name", kind=str),
    ),
)
PRICED_OUTPUTS = (_PRICED, PROFILE, CROSSINGS, BENDS, ALIGNMENT, BREACHES, *ROUTE_NUMBERS)
