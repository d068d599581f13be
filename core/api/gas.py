"""Designing and running the compressor stations of a gas line."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InfeasibleError, InputError, present
from ..inputs.files import as_layer
from ..inputs.tables import Table
from ..inputs.units import CELSIUS, KM, KPA, KPA_DROP, SM3_PER_DAY, Quantity, si, si_or_none
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe, as_pipe, usual_pipes
from ..model.walls import (
    HYDROGEN_PRESSURE,
    HYDROGEN_RATIO,
    HYDROGEN_VELOCITY,
    WallRules,
    any_wall,
    is_hydrogen,
)
from ..progress import Progress
from ..results.basis_fields import GAS_COLUMNS
from ..results.gas import fields
from ..results.gas.design import add_gap, compressor_design_outcome
from ..results.gas.operation import add_own_plan, compressor_operation_outcome
from ..results.outcome import Outcome
from ..stations.compressors import design, operation, reading
from ..stations.compressors.bound import lower_bound
from ..stations.compressors.built import equipped, from_gaslib, read_stations, station_at
from ..stations.compressors.problem import POOREST_FUEL, USUAL_LOSS, CompressorProblem, CompressorSizing
from ..stations.sites import Siting
from ..terrain.line import line_of
from .arguments import public
from .specification import COMPRESSOR_PRESSURES, NamedValues, specification
from .stated_prices import stated_costs, warn_of_assumed
from .terrain import as_route

_LONG_LINE = 250e3  # m; a shorter one has few stations, and the cost barely depends on their exact sites


@public
def design_compressors(
    route: Any,
    duty: Duty | None = None,
    pipes: Sequence[Pipe | Quantity] | None = None,
    *,
    costs: CostModel | None = None,
    model: FlowModel | None = None,
    siting: Siting | None = None,
    sizing: CompressorSizing | None = None,
    cooled_to: Quantity = "50 °C",
    walls: WallRules | None = None,
    typed: NamedValues | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """The pipe and compressor stations of lowest yearly cost. docs/gas.md gives the method.

    Args:
        route: A line with elevations, or a `RouteLayer`. What is left out comes from its design basis.
        duty: With pressures up to 35 MPa.
        pipes: The sizes to choose from. Left out, likely standard ones are tried.
        model: A `FlowModel`, for its soil and friction law.
        siting, sizing: A `Siting` and a `CompressorSizing`.
        cooled_to: The temperature after each station's cooler.
        walls: `WallRules`, by which the wall is chosen where the prices come from a book.

    Returns:
        An `Outcome` with `stations`, `profile` and `options`, and `capex`, `opex` and `present_cost`.

    >>> duty = Duty("natural gas", "1.8e6 Sm3/d", p_in="35 bar", p_out="52 bar", p_max="70 bar")
    >>> line = RouteLayer("field/sketch.geojson", "field/dem.tif")
    >>> bool(design_compressors(line, duty, ["NPS 12"]).profile.p_kpa.iloc[-1] >= 5199.9)
    True
    """
    progress, route, siting = progress or Progress(), as_route(route), siting or Siting()
    spec = specification(typed, "gas", progress, route.layer)
    duty = spec.with_pressures(spec.completed(duty, "gas", needs_rate=True), COMPRESSOR_PRESSURES)
    costs, like = stated_costs(spec, costs, progress), present(spec.pipe(Pipe(1.0)))
    offered, model = (
        [as_pipe(pipe) for pipe in pipes] if pipes else spec.pipes(),
        model or spec.thermal_model(),
    )
    spec.tell(progress)
    profile = line_of(route, progress)
    costs = replace(costs, length=float(profile.chainage[-1]))
    avoid = siting.closed(profile, progress)
    sites = tuple(
        station_at(site, duty.fluid, buildable=site.buildable, cooled_to=si(cooled_to, CELSIUS))
        for site in siting.along(
            [profile], avoid, SM3_PER_DAY, progress, 250 if profile.chainage[-1] > _LONG_LINE else 50
        )
    )
    warn_of_assumed(costs, ("ENERGY_PRICE", "POWER_COST", "STATION_COST", "LINE_COST"), progress)
    sizing, walls = sizing or CompressorSizing(), (walls or spec.wall_rules()) if costs.book else None
    if costs.book and sizing.loss is None:
        progress.info(f"Each station is assumed to lose {KPA_DROP.show(USUAL_LOSS)} (STATION_LOSS).")
        sizing = replace(sizing, loss=USUAL_LOSS)
    if is_hydrogen(duty) and (costs.book or duty.fluid.name):
        sizing = _for_hydrogen(sizing, "MAX_RATIO" in spec.typed, duty, progress)
    if duty.is_liquid:
        progress.warn(
            f"The {duty.fluid.title} is dense, so its stations are priced as pumps. 'Design pump stations' also "
            "chooses their units, and proves its answer."
        )
    if sizing.burns_gas and not duty.fluid.density and duty.fluid.heating_value < POOREST_FUEL:
        progress.warn(
            f"The {duty.fluid.title} is no fuel for a turbine, so the compressors get electric motors."
        )
        sizing = replace(sizing, burns_gas=False, drive_efficiency=0.95)
    _warn_of_fuel(costs, sizing, duty, spec.typed, progress)
    problem = CompressorProblem(profile, like, duty, sites, costs, replace(model, name="thermal"), sizing)
    options = design.solve(
        problem,
        offered or [any_wall(pipe) if walls else pipe for pipe in design.likely_gas_pipes(problem)],
        progress,
        si(siting.freedom, KM),
        lambda at: avoid.covers(profile.points_at(at)[:, :2]),
        () if offered else [any_wall(pipe) if walls else pipe for pipe in usual_pipes(like, gas=True)],
        walls,
    )
    outcome = compressor_design_outcome(options, progress)
    if not si(siting.freedom, KM):
        coldest = min(float(np.min(outcome.layers["PROFILE"].columns["t_c"])), problem.line.ambient)
        every = [
            own for option in options for own in design.walled(replace(problem, pipe=option.size), walls)
        ]
        add_gap(
            outcome, lower_bound(every, outcome.pipelines[0].bill.annual_cost, coldest, progress), coldest
        )
    return outcome.declaring(fields.DESIGN, progress.warnings)


def _warn_of_fuel(
    costs: CostModel, sizing: CompressorSizing, duty: Duty, typed: Collection[str], progress: Progress
) -> None:
    if not sizing.burns_gas and "FUEL_PRICE" in typed:
        progress.warn("FUEL_PRICE has no effect, since motors take ENERGY_PRICE.")
    if sizing.burns_gas and costs.book and "fuel_price" not in {*costs.own, *costs.book.edits}:
        if "ENERGY_PRICE" in typed:
            progress.warn("ENERGY_PRICE has no effect, since turbines take FUEL_PRICE.")
        if is_hydrogen(duty):
            progress.warn("The turbines burn hydrogen at the book's price of natural gas. Give FUEL_PRICE.")


def _for_hydrogen(
    sizing: CompressorSizing, has_ratio: bool, duty: Duty, progress: Progress
) -> CompressorSizing:
    """Its own limits, where none are given."""
    if (
        not has_ratio
        and sizing.most_ratio == CompressorSizing.most_ratio
        and sizing.least_ratio < HYDROGEN_RATIO
    ):
        sizing = replace(sizing, most_ratio=HYDROGEN_RATIO)
    if sizing.most_velocity == math.inf:
        sizing = replace(sizing, most_velocity=HYDROGEN_VELOCITY)
    progress.info(
        f"For hydrogen, MAX_RATIO is {sizing.most_ratio:g} and MAX_VELOCITY {sizing.most_velocity:g} m/s."
    )
    if duty.limits.p_max > HYDROGEN_PRESSURE:
        progress.warn(
            f"The factors for hydrogen hold up to {KPA.show(HYDROGEN_PRESSURE, 0)}. Give a DESIGN_FACTOR."
        )
    return sizing


@public
def operate_compressors(
    route: Any,
    stations: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    costs: CostModel | None = None,
    model: FlowModel | None = None,
    units: Any = None,
    gaslib: str | Path | None = None,
    air_temperature: Quantity = "15 °C",
    cooled_to: Quantity | None = None,
    plan: Any = None,
    typed: NamedValues | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """The set points of lowest energy cost for built compressor stations. docs/gas.md gives the tables' columns.

    Args:
        route, stations: As for and from `design_compressors`. What is left out comes from the stations' basis.
        units, gaslib: A table of units, or the path of a GasLib file with their maps.
        air_temperature: At the turbines' intake.
        plan: A table of your own set points, to compare with.

    Returns:
        An `Outcome` with `stations`, `profile` and `duties`, and `annual_cost`, `power` and `fuel`.

    >>> duty = Duty("natural gas", "1.8e6 Sm3/d", p_in="35 bar", p_out="52 bar", p_max="70 bar")
    >>> line = RouteLayer("field/sketch.geojson", "field/dem.tif")
    >>> design = design_compressors(line, duty, ["NPS 12"])
    >>> operate_compressors(line, design).annual_cost <= design.opex * 1.001
    True
    """
    progress, route, layer = progress or Progress(), as_route(route), as_layer(stations, "stations")
    if len(layer) == 0:
        raise InputError(
            f"'{layer.name}' holds no stations. Choose the output of 'Design compressor stations', or add some."
        )
    spec = specification(typed, "gas", progress, route.layer, layer, GAS_COLUMNS)
    size, model = spec.sized(pipe), model or spec.thermal_model()
    sizing = CompressorSizing(
        loss=spec.get("STATION_LOSS"), most_velocity=spec.get("MAX_VELOCITY") or math.inf
    )
    duty, costs = spec.completed(duty, "gas", needs_rate=True), stated_costs(spec, costs, progress)
    spec.check_maop()
    spec.tell(progress)
    profile = line_of(route, progress)
    bore, as_laid = spec.stored.values.get("INNER_DIAMETER"), not (pipe or "INNER_DIAMETER" in spec.typed)
    placed = read_stations(layer, bore, profile, duty.fluid, progress, as_laid)
    units, plan = (
        None if each is None else as_layer(each, role) for each, role in ((units, "units"), (plan, "plan"))
    )
    bare, none = [station for _, station in placed], [None] * len(placed)
    tabled = none if units is None else reading.read_units(units, bare)
    mapped = from_gaslib(str(gaslib), si(air_temperature, CELSIUS), bare, progress) if gaslib else none
    sites, points = equipped(
        layer, placed, [first or second for first, second in zip(mapped, tabled)], progress
    )
    sites = [replace(site, cooled_to=si_or_none(cooled_to, CELSIUS) or site.cooled_to) for site in sites]
    warn_of_assumed(costs, ("ENERGY_PRICE",), progress)
    costs = replace(costs, length=float(profile.chainage[-1]))
    problem = CompressorProblem(
        profile, size, duty, tuple(sites), costs, replace(model, name="thermal"), sizing
    )
    orders = None if plan is None else reading.read_plan(plan, sites)
    as_run = Table(layer).amounts("pd_kpa", KPA)
    last_run = {
        index: operation.Order(p)
        for index, (row, _) in enumerate(placed)
        if row is not None and (p := as_run[row])
    }
    for table in filter(None, (layer, units, plan)):
        Table(table).account(progress)
    found = operation.solve(problem, progress, [last_run, orders or {}])
    outcome = compressor_operation_outcome(problem, found, points, progress)
    if orders is not None:
        try:
            add_own_plan(outcome, found.plan, operation.price(problem, orders))
        except InfeasibleError as error:
            progress.warn(f"Your plan cannot be run, so it has no price: {error}.")
    return outcome.declaring(fields.OPERATION, progress.warnings)
