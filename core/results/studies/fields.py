"""The outputs of the route studies."""

from __future__ import annotations

from dataclasses import replace

from ...inputs.units import HECTARES, MM, PER_KPA, PER_M, PERCENT, M
from ..basis_fields import BASIS
from ..routes.fields import ALIGNMENT, BENDS, CROSSINGS, PROFILE, ROUTE, ROUTE_FIELDS, ROUTE_NUMBERS
from ..schema import Field, Geometry, Schema

EXTRA = (Field("extra", "Extra", digits=0), Field("extra_pct", "Extra", PERCENT, digits=2))

FOUND = Field("FOUND", "Routes found")

# With many routes these would bury the map and the report.
DETAILS: tuple[Schema | Field, ...] = (
    *(
        replace(schema, in_report=False, by_default=False)
        for schema in (PROFILE, CROSSINGS, BENDS, ALIGNMENT)
    ),
    *ROUTE_NUMBERS,
)

_COMPARED = ("route", "cost", "length_m", "ups_m", "dp_kpa", "feasible", "crossings", "bends", "gap_pct")


def _routes(title: str, help: str, *own: Field, brief: bool = True) -> Schema:
    """The main layer. It has every field of a single route; a `brief` report lists only those that compare."""
    fields = [replace(field, in_report=not brief or field.name in _COMPARED) for field in ROUTE_FIELDS]
    return replace(ROUTE, title=title, fields=(fields[0], *own, *fields[1:], *BASIS), help=help)


def _like_route(*names: str) -> tuple[Field, ...]:
    by_name = {field.name: field for field in ROUTE_FIELDS}
    return tuple(by_name[name] for name in names)


_ALTERNATIVES = _routes(
    "Alternatives",
    "The routes, ranked from the best. Each is compared with the best.",
    *EXTRA,
    Field("overlap", "Overlap with the best", PERCENT, digits=0),
    Field("apart_m", "Furthest from the best", M, digits=0),
    brief=False,
)
ALTERNATIVES = (_ALTERNATIVES, *DETAILS, FOUND)

ZONES = Schema(
    "ZONES",
    "Zones",
    Geometry.POLYGONS,
    (
        Field("within_pct", "Within", PERCENT),
        Field("extra", "Extra", digits=0),
        Field("area_ha", "Area", HECTARES, digits=1),
        Field("proven_pct", "Cells with a known route", PERCENT, digits=1),
    ),
    "zones",
    help="The cells within each share of the best cost. A wider zone includes the narrower ones.",
)

BEST = replace(ROUTE, name="ROUTE", title="Best route")
CORRIDOR = (ZONES, BEST, *ROUTE_NUMBERS)

_PIPE = (
    Field("pipe", "Pipe", kind=str),
    Field("diam_mm", "Inner diameter", MM, digits=1),
    Field("pipe_cost", "Pipe cost", PER_M),
)

_BY_PIPE = _routes(
    "Route of each pipe",
    "The best route of each pipe that has one, the winner first.",
    *_PIPE,
    *EXTRA,
)

DIAMETERS = Schema(
    "DIAMETERS",
    "Pipes compared",
    Geometry.NONE,
    (
        *_PIPE,
        *_like_route("feasible", "route", "cost", "dp_kpa"),
        EXTRA[1],
        Field("reason", "Why it fails", kind=str),
    ),
    help="A row for each pipe, narrowest first, with its cost or the reason why it fails.",
)
DIAMETER = (_BY_PIPE, DIAMETERS, *DETAILS, Field("BEST_DIAMETER", "Best inner diameter", MM))

_FRONT = _routes(
    "Routes along the front",
    "From the cheapest to the one that drops least. Those that miss the pressure limit are not feasible.",
    *EXTRA,
    Field("per_kpa", "Price of the last saving", PER_KPA),
)
TRADEOFF = (_FRONT, *DETAILS, FOUND)

_CASE = Field("case", "Case", kind=str)

_VARIED = (
    Field("item", "What is varied", kind=str, in_report=False),
    Field("change_pct", "By how much", PERCENT, in_report=False),
)

_EFFECT = (
    Field("extra", "Change in cost", digits=0),
    Field("extra_pct", "Change in cost", PERCENT, digits=2),
    Field("saving", "Saved by moving", digits=0),
    Field("move_m", "Furthest move", M, digits=0),
    Field("mean_m", "Mean move", M, digits=0),
)

_ROUTES = _routes(
    "Route of each case", "The route as given, then that of each single change.", _CASE, *_VARIED, *_EFFECT
)

CASES = Schema(
    "CASES",
    "One change at a time",
    Geometry.NONE,
    (
        _CASE,
        *_VARIED,
        *_like_route("route", "feasible", "cost"),
        *_EFFECT,
        *_like_route("gap_pct"),
        Field("reason", "Why there is no route", kind=str, in_report=False),
    ),
    help="A row for each single change, with its effect or the reason why it leaves no route.",
)

SCENARIO_ROUTES = replace(
    _ROUTES,
    in_report=False,
    name="SCENARIO_ROUTES",
    title="Route of each scenario",
    style="laterals",
    help="The best route of each random scenario, priced by that scenario's costs.",
    by_default=False,
)
SENSITIVITY = (
    replace(_ROUTES, in_report=False),
    CASES,
    SCENARIO_ROUTES,
    *ROUTE_NUMBERS,
    Field("COST_P10", "Cost at the scenarios' 10th percentile"),
    Field("COST_P90", "Cost at the scenarios' 90th percentile"),
)
