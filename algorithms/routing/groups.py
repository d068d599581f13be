"""The parameters that all route engines share, and the problem that they describe."""

from __future__ import annotations

from typing import Any

from ... import core
from ...core import InputError, Layer, Progress, units
from ..costs import COSTS, RIGHT_OF_WAY, costs_of, terrain_of
from ..flow import FLOW, INNER_DIAMETER, flow_of
from ..inputs import Inputs
from ..layers import LAYERS, LOCATION, MAX_CLASS, SEARCH_CELL
from ..parameters import Choice, Count, Parameter, Switch
from ..prices import WALLS
from ..quantities import Amount
from ..sources import GRIDS, POINTS, Point, Vector
from ..terrain import DEM, DEM_OPTIONS, WHERE

START = Point("START", "Start", "The inlet. Without a CRS of its own it is in the DEM's.", beside=GRIDS)
END = Point("END", "End", "The outlet. Without a CRS of its own it is in the DEM's.", beside=GRIDS)
START_LAYER = Vector(
    "START_LAYER",
    "Start, from a layer",
    "Instead of a typed start. Of several, the best wins.",
    advanced=True,
    holds=POINTS,
)
END_LAYER = Vector(
    "END_LAYER",
    "End, from a layer",
    "Instead of a typed end. Of several, the best wins.",
    advanced=True,
    holds=POINTS,
)
VIA = Vector(
    "VIA", "Via points", "The route passes all of them, in the layer's order.", advanced=True, holds=POINTS
)
ENDS = (START, END, START_LAYER, END_LAYER, VIA)

OBJECTIVE = Choice(
    "OBJECTIVE",
    "Objective",
    "What to minimise. The pressure limit and the rules hold for each.",
    advanced=True,
    options=("Cost", "Pressure drop", "Length", "Liquid inventory"),
)
PRESSURE_COST = Amount(
    "PRESSURE_COST",
    "Cost of pressure drop",
    "The present worth of making up the drop by pumping or compression. It is added to the objective.",
    "0",
    advanced=True,
    unit=units.PER_KPA,
)


def _angle(name: str, label: str, help: str, most: float = 90, unit: units.Unit = units.DEGREES) -> Amount:
    return Amount(name, label, f"{help} Empty: no rule.", advanced=True, unit=unit, most=most)


MAX_SLOPE = _angle(
    "MAX_SLOPE", "Steepest slope", "Along the line, uphill or down, as in 20 or 35%.", unit=units.SLOPE
)
MAX_SIDE_SLOPE = _angle(
    "MAX_SIDE_SLOPE", "Steepest side slope", "Of the ground across the line.", unit=units.SLOPE
)
MAX_BEND = _angle("MAX_BEND", "Sharpest bend", "The change of direction in plan.", 180)
MIN_CROSSING_ANGLE = _angle(
    "MIN_CROSSING_ANGLE",
    "Minimum crossing angle",
    "At every crossing. A row of the layer table may ask for more.",
)
MIN_TANGENT = Amount(
    "MIN_TANGENT",
    "Shortest straight",
    "Between two bends, in plan. The first and last legs count too. Empty: no rule.",
    advanced=True,
    unit=units.M,
)
BEND_COST = Amount(
    "BEND_COST", "Cost of a bend", "Charged for each bend in plan.", advanced=True, unit=units.MONEY
)
RULES = (MAX_SLOPE, MAX_SIDE_SLOPE, MAX_BEND, MIN_TANGENT, MIN_CROSSING_ANGLE, BEND_COST, *RIGHT_OF_WAY)

STRAIGHTEN = Switch(
    "STRAIGHTEN",
    "Straighten",
    "Turn the search's path into a few long straights, whose bends are free of the grid.",
    True,
    advanced=True,
)
NEIGHBOURS = Choice(
    "NEIGHBOURS",
    "Directions from a cell",
    "More directions follow the ground more closely, and take longer.",
    1,
    advanced=True,
    options=("8", "16", "32"),
)
TOLERANCE = Amount(
    "TOLERANCE",
    "Tolerance",
    "Under a binding pressure limit, the search stops once the route is proven this close to the grid's optimum.",
    "0.1",
    advanced=True,
    unit=units.PERCENT,
    most=50,
)
MEMORY = Count(
    "MEMORY",
    "Memory for closing the gap [MiB]",
    "If it runs out, the best feasible route is returned with its true gap.",
    1000,
    advanced=True,
)
GRID_SEARCH = (NEIGHBOURS, TOLERANCE, MEMORY)

# What a given line is priced by, and what a route is searched by.
PRICING: tuple[Parameter[Any], ...] = (
    *DEM_OPTIONS,
    *COSTS,
    *WHERE,
    *FLOW,
    OBJECTIVE,
    PRESSURE_COST,
    *RULES,
    *LOCATION,
    *WALLS,
)
ROUTING: tuple[Parameter[Any], ...] = (DEM, *ENDS, *PRICING, STRAIGHTEN, SEARCH_CELL)


def pricing_of(given: Inputs, needs_pipe: bool = True) -> dict[str, Any]:
    """The arguments by which `core` prices a line."""
    flow = flow_of(given, needs_pipe=needs_pipe)
    costs, spec = costs_of(given), core.Specification(given.typed)
    if is_booked := bool(needs_pipe and costs and costs.books_line):
        flow["walls"] = spec.wall_rules()
    if (
        needs_pipe
        and "pipe" not in flow
        and (is_booked or given.is_set(LAYERS))
        and given.is_set(INNER_DIAMETER)
    ):
        flow["pipe"] = spec.pipe(given[INNER_DIAMETER])  # for its price, and the reach of drills
    return {
        "terrain": terrain_of(given),
        **flow,
        "costs": costs,
        "objective": core.Objective(given[OBJECTIVE]),
        "pressure_cost": given[PRESSURE_COST],
        "rules": rules_of(given),
    }


def rules_of(given: Inputs) -> core.Rules:
    limits: list[Any] = [
        *map(given.get, (MAX_SLOPE, MAX_SIDE_SLOPE, MAX_BEND, MIN_TANGENT, MIN_CROSSING_ANGLE)),
        given.get(BEND_COST) or 0.0,
        given.get(MAX_CLASS),
    ]
    return core.Rules(*limits)


def ends_of(given: Inputs) -> dict[str, Any]:
    via = given.get(VIA)
    return {
        "start": _candidates(given, START, START_LAYER),
        "end": _candidates(given, END, END_LAYER),
        "via": () if via is None else via,
    }


def routing_of(
    given: Inputs, progress: Progress, engine: Any = None, needs_pipe: bool = True
) -> dict[str, Any]:
    """The arguments by which `core` finds a route. The engine is A* unless one is given."""
    return {
        **ends_of(given),
        **pricing_of(given, needs_pipe),
        "engine": engine or core.AStar(8 << given[NEIGHBOURS], given[TOLERANCE], given[MEMORY] * 2**20),
        "straighten": given[STRAIGHTEN],
        "progress": progress,
    }


def _candidates(given: Inputs, typed: Point, from_layer: Vector) -> core.Place | Layer:
    place, layer = given.get(typed), given.get(from_layer)
    if place is not None and layer is not None:
        raise InputError(f"Both {typed.name} and {from_layer.name} are given. Choose one.")
    if layer is not None:
        return layer
    if place is None:
        raise InputError(f"The route has no {typed.label.lower()}. Give {typed.name} or {from_layer.name}.")
    return place
