"""Designing and running the pump stations of a liquid line."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, present
from ..inputs.files import as_layer
from ..inputs.tables import Table
from ..inputs.units import KM, KPA, KW, M3_PER_DAY, MM, Quantity, show_kp, si
from ..model.costs import CostModel
from ..model.duty import Duty, as_liquid
from ..model.pipe import Pipe, as_pipe
from ..model.walls import WallRules, any_wall
from ..progress import Progress
from ..results.basis import stored_pipe
from ..results.basis_fields import PUMP_COLUMNS
from ..results.outcome import Outcome
from ..results.pumps import fields
from ..results.pumps.design import add_runners_up, add_sensitivities, design_outcome
from ..results.pumps.operation import add_schedule, operation_outcome
from ..stations.pumps import design, reading
from ..stations.pumps import schedule as scheduling
from ..stations.pumps.curves import read_curves
from ..stations.pumps.dense import checked_in_full
from ..stations.pumps.design import PumpDesigns, PumpProblem
from ..stations.pumps.network import branches_of
from ..stations.pumps.operation import OperationProblem
from ..stations.pumps.periods import Period, opening_values, read_periods
from ..stations.pumps.plan import PumpPlan
from ..stations.pumps.pumping import Pumping
from ..stations.pumps.sizing import likely_pipes, likely_pumps
from ..stations.pumps.system import LiquidSystem
from ..stations.pumps.task import StationRules
from ..stations.sites import Siting, StationSite, kept_out, read_sites
from ..terrain.line import RouteLayer
from .arguments import public
from .specification import PUMP_PRESSURES, NamedValues, specification
from .stated_prices import stated_costs, warn_of_assumed
from .terrain import as_route

_LIKE_MARGIN = 0.01  # an assumption
_QUICK = 3000  # sites times pipes, up to which the sensitivities take little time
_PRICES = ("ENERGY_PRICE", "POWER_COST", "STATION_COST", "LINE_COST")


@public
def design_pumps(
    route: Any,
    duty: Duty | None = None,
    pipes: Sequence[Pipe | Quantity] | None = None,
    *,
    costs: CostModel | None = None,
    pumps: Sequence[Quantity] = (),
    efficiency: float = 0.8,
    siting: Siting | None = None,
    rules: StationRules | None = None,
    minimum_energy: bool = False,
    miller: bool = False,
    flow_field: str | None = None,
    grade: str | None = None,
    design_factor: float | None = None,
    walls: WallRules | None = None,
    pumping: Pumping | None = None,
    curves: Any = None,
    runners_up: bool = True,
    sensitivities: bool | None = None,
    typed: NamedValues | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """The pipe and pump stations of lowest yearly cost for a liquid or dense fluid (Bolkan 1991; docs/pumps.md).

    Args:
        route: A line or tree with elevations, or a `RouteLayer`. What is left out comes from its design basis.
        pipes, pumps: The sizes to choose from, and the pumps of a station, as in ["400 kW", "800 kW"]. Left out,
            likely ones are tried.
        efficiency: Of the pumps, above 0 and up to 1.
        siting, rules: A `Siting` and `StationRules`.
        minimum_energy: Whether to minimise the energy instead of the cost.
        miller: Whether to use Miller's friction instead of Darcy-Colebrook.
        flow_field: The column with each branch's flow.
        walls, pumping: `WallRules` and `Pumping`. `grade` and `design_factor` are short for those of `walls`.
        curves: A table of pump curves. Without `pumps`, a station may hold up to three of each.
        runners_up, sensitivities: Whether to add those tables.

    Returns:
        An `Outcome` with `stations`, `profile` and `sections`, and `capex`, `opex` and `present_cost`.

    >>> duty = Duty("crude", "9000 m3/d", p_in="3 bar", p_out="3 bar", p_max="40 bar")
    >>> line = RouteLayer("field/sketch.geojson", "field/dem.tif")
    >>> design = design_pumps(line, duty, ["NPS 10", "NPS 12"])
    >>> design.pipeline.assess().breaches, bool(design.profile.p_kpa.max() <= 4000.001)
    ((), True)
    """
    progress, route, siting, rules = (
        progress or Progress(),
        as_route(route),
        siting or Siting(),
        rules or StationRules(),
    )
    spec = specification(typed, "liquid", progress, route.layer)
    duty = spec.with_pressures(as_liquid(spec.completed(duty, "liquid")), PUMP_PRESSURES)
    costs, like = stated_costs(spec, costs, progress), present(spec.pipe(Pipe(1.0)))
    walls = walls or spec.wall_rules()
    walls = replace(
        walls,
        grade=grade or walls.grade,
        design_factors=(design_factor,) if design_factor else walls.design_factors,
    )
    pumping = _pumping(pumping or Pumping(), curves, duty, progress)
    if pumping.like_margin is None:
        pumping = replace(pumping, like_margin=_LIKE_MARGIN * (costs.book is not None))
    if pumping.like_margin and not (pumps or pumping.curves):
        pumping = replace(pumping, like_only=True)
    offered = [as_pipe(pipe) for pipe in pipes] if pipes else spec.pipes()
    spec.tell(progress)
    system = _system(
        route,
        duty,
        flow_field,
        progress,
        efficiency=efficiency,
        roughness=(*offered, like)[0].roughness,
        miller=miller,
        pumping=pumping,
    )
    costs = replace(costs, length=sum(branch.length for branch in system.branches))
    lines = [branch.line for branch in system.branches]
    avoid = siting.closed(lines[0], progress)
    sites = siting.along(lines, avoid, M3_PER_DAY, progress)
    if siting.sites is not None:
        own = [StationSite(0.0, line=index) for index, branch in enumerate(system.branches) if branch.stub]
        sites = sorted([*sites, *kept_out(own, lines, avoid)], key=lambda site: (site.line, site.at))
    system = replace(system, sites=tuple(sites))
    named = {pipe.inner_diameter: pipe for pipe in offered if pipe.wall}
    if not offered:
        offered = [any_wall(pipe) if costs.book else pipe for pipe in likely_pipes(system, like)]
        progress.info(
            f"Trying standard inner diameters of {'; '.join(MM.show(pipe.inner_diameter) for pipe in offered)}."
        )
    powers = tuple(pumping.named(str(power)) or si(power, KW) for power in pumps) or tuple(pumping.curves) * 3
    proposed = () if powers else likely_pumps(system)
    if proposed:
        sizes = "; ".join(map(KW.show, dict.fromkeys(max(proposed)) if pumping.like_only else max(proposed)))
        progress.info(f"Trying pumps of {sizes}{', and smaller ones for smaller flows' * system.is_tree}.")
    if system.is_tree and (rules.min_spacing or rules.max_spacing < math.inf):
        progress.warn(
            "In a tree the spacing of stations is kept within each branch, but not across junctions."
        )
    warn_of_assumed(costs, _PRICES, progress)
    steel = tuple(replace(pipe, grade=walls.grade or pipe.grade) for pipe in offered)
    problem = PumpProblem(
        system,
        steel,
        powers,
        costs,
        rules,
        minimum_energy,
        si(siting.freedom, KM),
        avoid,
        proposed,
        walls if costs.book else None,
    )

    def solve(system: LiquidSystem) -> tuple[PumpDesigns, PumpPlan]:
        designs = design.solve(replace(problem, system=system), progress.part(0.0, 0.3))
        return designs, designs.best.plan

    designs, plan = checked_in_full(system, solve)
    problem = replace(problem, system=replace(plan.system, duty=system.duty))
    outcome = design_outcome(problem, designs, walls, progress)
    _warn_of_thin_walls(outcome, {} if costs.book else named, progress)
    if runners_up:
        add_runners_up(outcome, problem, designs, progress.part(0.3, 0.6))
    if (
        len(sites) * len(offered) * (10 if costs.book else 1) <= _QUICK and not problem.mixes_diameters
        if sensitivities is None
        else sensitivities
    ):
        add_sensitivities(outcome, problem, designs.best, progress.part(0.6, 1.0))
    return outcome.declaring(fields.DESIGN, progress.warnings)


@public
def operate_pumps(
    route: Any,
    stations: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    costs: CostModel | None = None,
    pumps: Sequence[Quantity] | None = None,
    pumping: Pumping | None = None,
    curves: Any = None,
    out_of_service: str = "",
    current_plan: Any = None,
    schedule: Any = None,
    sites: Any = None,
    minimum_energy: bool = False,
    flow_field: str | None = None,
    typed: NamedValues | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """The cheapest way to run built pump stations. docs/pumps.md gives the method and the tables' columns.

    Args:
        route, stations: As for and from `design_pumps`. What is left out comes from the stations' design basis.
        pumps: The powers in each station that lists none.
        pumping, curves: As for `design_pumps`.
        out_of_service: As OUT_OF_SERVICE in docs/parameters.md.
        current_plan, schedule, sites: Tables: a plan to compare with, flows and prices over time, and local limits.

    Returns:
        An `Outcome` with `stations` and `profile`, and `energy_cost` for a year and `power`.

    >>> duty = Duty("crude", "9000 m3/d", p_in="3 bar", p_out="3 bar", p_max="40 bar")
    >>> line = RouteLayer("field/sketch.geojson", "field/dem.tif")
    >>> design = design_pumps(line, duty, ["NPS 10"])
    >>> operate_pumps(line, design).energy_cost <= design.opex * 1.000001
    True
    """
    progress, route, layer = progress or Progress(), as_route(route), as_layer(stations, "stations")
    timetable = None if schedule is None else as_layer(schedule, "schedule")
    spec = specification(typed, "liquid", progress, route.layer, layer, PUMP_COLUMNS)
    spec.typed = {**(opening_values(timetable) if timetable else {}), **spec.typed}
    as_designed = spec.stored.values.get("REVERSE")
    if as_designed and not route.reverse:
        progress.info("The flow is reversed, as it was in the design.")
        route = replace(route, reverse=True)
    duty, costs = (
        spec.with_pressures(as_liquid(spec.completed(duty, "liquid")), PUMP_PRESSURES),
        stated_costs(spec, costs, progress),
    )
    spec.check_maop()
    more = {
        "efficiency": spec.get("EFFICIENCY"),
        "roughness": spec.get("ROUGHNESS"),
        "miller": bool(spec.get("FRICTION_MODEL")),
        "pumping": _pumping(
            pumping
            or Pumping(
                0, spec.get("STATION_LOSS") or 0.0, bool(spec.get("VARIABLE_SPEED")), spec.get("NPSHR") or 0.0
            ),
            curves,
            duty,
            progress,
        ),
    }
    spec.tell(progress)
    system = _system(route, duty, flow_field, progress, **more)
    costs = replace(costs, length=sum(branch.length for branch in system.branches))
    sites, plan = (
        None if each is None else as_layer(each, role)
        for each, role in ((sites, "sites"), (current_plan, "plan"))
    )
    if sites is not None:
        lines = [branch.line for branch in system.branches]
        system = replace(system, sites=tuple(read_sites(sites, lines, M3_PER_DAY, progress)))
    powers, inner_diameter = (
        [system.pumping.named(str(power)) or si(power, KW) for power in pumps] if pumps else None,
        None if pipe is None else as_pipe(pipe).inner_diameter,
    )
    flipped = route.reverse and as_designed == 0
    line = reading.read_built_line(
        layer, system, powers, inner_diameter, progress, has_sites=sites is not None, flipped=flipped
    )
    warn_of_assumed(costs, _PRICES, progress)
    try:
        out = line.outages(out_of_service)
    except InputError as error:
        raise InputError(f"Pumps out of service (OUT_OF_SERVICE): {error}") from None
    current = None if plan is None else reading.read_plan(plan, line, progress)
    for table in filter(None, (layer, sites, plan)):
        Table(table).account(progress)
    steady = Period.steady(line, costs.energy_price, out)
    periods = [steady] if timetable is None else read_periods(timetable, line, steady, progress)
    pipe_of = partial(stored_pipe, spec.stored.values.get("PIPES"), roughness=system.roughness)
    problem = OperationProblem(line, out, minimum_energy)
    operation = scheduling.solve(problem, periods, current, progress)
    outcome = operation_outcome(problem, operation, current, costs, pipe_of, progress)
    if timetable is not None:
        add_schedule(outcome, line, operation)
    _warn_of_maop(outcome, progress)
    return outcome.declaring(fields.OPERATION, progress.warnings)


def _warn_of_maop(outcome: Outcome, progress: Progress) -> None:
    """The search keeps P_MAX and each set pressure. A higher inlet pressure can still be too much for a thin wall."""
    kp, pressure, maop = (
        np.asarray(outcome.layers["PROFILE"].columns[name], float) for name in ("km", "p_kpa", "pmax_kpa")
    )
    worst = np.nan_to_num(pressure / maop).argmax()
    if pressure[worst] > 1.001 * maop[worst]:
        progress.warn(
            f"The pressure rises to {KPA.show(pressure[worst], 0)} at {show_kp(kp[worst])}, past that pipe's MAOP of "
            f"{KPA.show(maop[worst], 0)}. Lower P_IN or P_MAX."
        )


def _pumping(pumping: Pumping, curves: Any, duty: Duty, progress: Progress) -> Pumping:
    if curves is None:
        return pumping
    return replace(
        pumping, curves=read_curves(as_layer(curves, "pump_curves"), duty.volume_density, progress)
    )


def _warn_of_thin_walls(outcome: Outcome, named: Mapping[float, Pipe], progress: Progress) -> None:
    columns = outcome.layers["PROFILE"].columns
    for inner_diameter, pipe in named.items():
        needed = np.where(np.asarray(columns["bore_mm"]) == inner_diameter, columns["wall_mm"], 0.0)
        if needed.max() > pipe.wall:
            progress.warn(
                f"The wall of {MM.show(pipe.wall)} is too thin: {MM.show(needed.max(), 1)} are needed at "
                f"{show_kp(columns['km'][int(needed.argmax())])}. Choose a thicker wall or a higher STEEL_GRADE, "
                "or lower P_MAX."
            )


def _system(
    route: RouteLayer, duty: Duty, flow_field: str | None, progress: Progress, **more: Any
) -> LiquidSystem:
    """Without sites."""
    branches = branches_of(
        route, None if duty.rate is None else duty.rate / duty.volume_density, flow_field, progress
    )
    return LiquidSystem(
        branches, (), duty.fluid.held(duty.p_in, duty.temperature), duty, reverse=route.reverse, **more
    )
