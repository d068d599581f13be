"""designpipeline."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import core
from ...core import InputError, Outcome, Progress, units
from .. import flow, prices, stations, terrain
from ..base import Algorithm
from ..costs import COST_RASTER, FOLLOW, GROUND_COSTS, LANDCOVER, terrain_of
from ..documents import FOR_CLIENTS
from ..gas import compressor_design
from ..gas.parameters import MAX_VELOCITY
from ..inputs import Inputs
from ..layers import BUILDING_FIELDS, BUILDINGS, LAYERS, MAX_CLASS, SEARCH_CELL
from ..outputs import declared
from ..parameters import Choice, Typed
from ..pipes import Diameters
from ..quantities import Amount
from ..report import TITLES
from ..routing import groups
from ..sources import LINES, Vector


class NamedRate(Typed[str]):
    """Which kind of volume it is depends on the fluid."""

    def parse(self, text: str) -> str:
        kinds = (units.M3_PER_DAY, units.SM3_PER_DAY, units.KG_PER_S)
        number, _, symbol, _ = units.written(text, kinds)
        if not symbol:
            raise InputError(
                f"{text} has no unit. Write it as in 5 Mtpa, 150 kg/s, 250000 bbl/d or 500 MMscf/d."
            )
        if number <= 0:
            raise InputError(f"{text} is out of range. Give more than 0.")
        return text


RATE = NamedRate(
    "RATE",
    "Rate",
    "With its unit: a mass, as in 5 Mtpa or 150 kg/s; a volume, as in 250000 bbl/d; or a standard volume, as in "
    "500 MMscf/d.",
    required=True,
)
P_IN = replace(
    flow.P_IN,
    help="As supplied; a first station may raise it. Absolute, unless a gauge unit is written. Empty: 300 for a "
    "liquid, 6,000 for a gas and 11,000 for CO2.",
)
P_OUT = replace(
    flow.P_OUT,
    positive=True,
    help=f"{flow.P_OUT.help} Empty: 300 for a liquid, 4,000 for a gas and 8,500 for CO2.",
)
P_MAX = replace(
    flow.P_MAX,
    label="Ceiling on MAOP",
    help="No section is rated higher. Empty: 10,000, or 15,000 for CO2, or 10% above P_IN and P_OUT.",
    advanced=True,
)
PRICE_BOOK = replace(
    prices.PRICE_BOOK,
    help="Published prices for steel, labour, land, stations, energy and upkeep, with a range.",
    default=0,
    in_dialog=None,
)
ROUTE = Vector(
    "ROUTE",
    "Route to design on",
    "A line, drawn from the inlet, in place of the search. Without a DEM its own elevations are taken, or else level "
    "ground.",
    advanced=True,
    holds=LINES,
)
KEEP = Vector(
    "KEEP",
    "Part to keep",
    "A line, drawn in the direction of flow, that the route follows exactly. The rest is searched.",
    advanced=True,
    holds=LINES,
)
SIZES = Diameters(
    "SIZES",
    "Sizes to choose from",
    "As in NPS 20; NPS 24. One that is named with its wall gets no thinner one. Empty: NPS 2 to 56.",
    advanced=True,
)
GRADES = flow.Text(
    "GRADES", "Grades to choose from", "Of API 5L, as in X65; X80. Empty: X52; X60; X65; X70.", advanced=True
)
SITE_SPACING = replace(
    stations.SITE_SPACING,
    help="A station may stand, and a wall may change, at every such distance from the inlet. Empty: a round distance "
    "that gives one or two hundred sites.",
    advanced=True,
)
VELOCITY = replace(MAX_VELOCITY, help="Empty: the erosional velocity, and for hydrogen at most 40.")
EFFICIENCY = Amount(
    "EFFICIENCY",
    "Efficiency of the units",
    "As a fraction or with %. Empty: 0.8 for pumps, and 0.82 for compressors.",
    advanced=True,
    minimum=0.2,
    most=1,
)
STATION_LOSS = replace(
    stations.STATION_LOSS, help=f"{stations.STATION_LOSS.help} Empty: 100 for a gas, else 0."
)
MAX_RATIO = replace(compressor_design.MAX_RATIO, default=None)
DRIVE = Choice(
    "DRIVE",
    "Drive of compressors",
    "Empty: turbines for natural gas, and else motors.",
    default=None,
    advanced=True,
    options=compressor_design.DRIVE.options,
)
_PROPERTIES = (
    flow.COMPOSITION,
    replace(flow.TEMPERATURE, yields=True),
    flow.GAS_GRAVITY,
    flow.LIQUID_DENSITY,
    flow.LIQUID_VISCOSITY,
    flow.VAPOUR_PRESSURE,
    flow.Z_FACTOR,
    flow.GAS_VISCOSITY,
)
ROUGHNESS = replace(flow.ROUGHNESS, default=None, help=f"{flow.ROUGHNESS.help} Empty: 0.045.")
_GROUND = (*GROUND_COSTS, BUILDINGS, *terrain.WHERE, FOLLOW)


class DesignPipeline(Algorithm):
    """Designs a whole pipeline: its route, size and grade, the wall of each section, and its stations and valves, at
    the lowest present cost.

    A DEM, two points, a fluid and a rate are enough, and the report lists every default that it took. It serves
    liquids, natural gas, hydrogen and dense CO2, and proves how far from the optimum it can be. Given a route, it
    designs on that line.
    """

    key = "designpipeline"
    title = "Design a pipeline"
    family = "design"
    inputs = (
        terrain.DEM,
        groups.START,
        groups.END,
        flow.FLUID,
        RATE,
        P_IN,
        P_OUT,
        LAYERS,
        BUILDINGS,
        PRICE_BOOK,
        ROUTE,
        KEEP,
        SIZES,
        GRADES,
        P_MAX,
        flow.P_MIN,
        prices.DESIGN_FACTOR,
        prices.CORROSION,
        prices.LOCATION_CLASS,
        prices.PRICES,
        SITE_SPACING,
        VELOCITY,
        EFFICIENCY,
        stations.STANDBY,
        STATION_LOSS,
        MAX_RATIO,
        DRIVE,
        ROUGHNESS,
        *(
            replace(own, advanced=True)
            for own in (*_PROPERTIES, *terrain.DEM_OPTIONS, *GROUND_COSTS, *terrain.WHERE)
            if own is not LAYERS
        ),
        *groups.ENDS[2:],
        *groups.RULES,
        *BUILDING_FIELDS,
        MAX_CLASS,
        groups.STRAIGHTEN,
        SEARCH_CELL,
        groups.NEIGHBOURS,
        terrain.JOIN_TOLERANCE,
        *TITLES,
    )
    outputs = declared(*core.design_outputs.OUTPUTS, *FOR_CLIENTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        spec, route = core.Specification(given.typed), given.get(ROUTE)
        if route is None:
            where = {**groups.ends_of(given), "engine": core.AStar(8 << given[groups.NEIGHBOURS])}
            where |= {"straighten": given[groups.STRAIGHTEN], "keep": given.get(KEEP)}
        else:
            line = core.RouteLayer(route, z_unit=None if _has_ground(given) else terrain.z_unit_of(given))
            where = {"route": line, "tolerance": given[terrain.JOIN_TOLERANCE]}
        return core.design_pipeline(
            terrain_in(given, needed=route is None),
            duty=duty_in(given),
            sizes=given.get(SIZES) or (),
            grades=[
                grade for grade in (given.get(GRADES) or "").replace(",", ";").split(";") if grade.strip()
            ],
            costs=costs_in(given),
            walls=spec.wall_rules(),
            rules=groups.rules_of(given),
            site_spacing=given.get(SITE_SPACING),
            progress=progress,
            roughness=given.get(ROUGHNESS),
            max_velocity=given.get(VELOCITY),
            efficiency=given.get(EFFICIENCY),
            standby=given[stations.STANDBY],
            station_loss=given.get(STATION_LOSS),
            max_ratio=given.get(MAX_RATIO),
            burns_gas=None if (drive := given.get(DRIVE)) is None else drive == 0,
            **where,
        )


def _has_ground(given: Inputs) -> bool:
    return any(map(given.peek, (terrain.DEM, terrain.DEM_TILES, LANDCOVER, COST_RASTER)))


def terrain_in(given: Inputs, needed: bool) -> Any:
    has_layers = any(isinstance(given.peek(own), (core.Layer, core.LayerTable, tuple)) for own in _GROUND)
    return terrain_of(given) if needed or has_layers or _has_ground(given) else None


def costs_in(given: Inputs) -> Any:
    typed = given.typed._replace(values={**given.typed.values, "PRICE_BOOK": given[PRICE_BOOK]})
    return core.booked_costs(core.Specification(typed), None, given.progress)


def duty_in(given: Inputs) -> core.Duty:
    typed, spec = given.typed.values, core.Specification(given.typed)
    if not typed.keys() & {"FLUID", "COMPOSITION", "LIQUID_DENSITY", "GAS_GRAVITY"}:
        raise InputError(f"A design needs a fluid. Give FLUID: {', '.join(core.fluid_names())}.")
    is_plain_liquid = "LIQUID_DENSITY" in typed and not typed.keys() & {"FLUID", "COMPOSITION"}
    fluid = spec.fluid("liquid" if is_plain_liquid else "gas")
    temperature = given[flow.TEMPERATURE] if "TEMPERATURE" in typed else None
    return core.design_duty(fluid, given[RATE], spec.pressures(), temperature)
