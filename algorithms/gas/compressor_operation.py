"""compressoroperation."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.errors import InfeasibleError, InputError
from ...core.outcome import Axis, Chart, Field, Figure, Geometry, Outcome, Rows, Schema, Series
from ...core.progress import Progress
from .. import stations
from ..base import Algorithm
from ..flow import INNER_DIAMETER
from ..inputs import Inputs
from ..outputs import Number, Sink
from ..parameters import Amount, File
from ..sources import Vector
from . import plans
from .carried import Values, gas_line_of, inheriting
from .parameters import COOLER_TEMPERATURE, GAS, GAS_RATE, PIPE

if TYPE_CHECKING:
    from ...core.stations.compressors.course import Course
    from ...core.stations.compressors.machines import Fleet
    from ...core.stations.compressors.problem import Plan, Station

STATIONS = Vector(
    "STATIONS",
    "Stations",
    "The output of 'Design compressor stations', or your own points or table with km. Optional columns: name, p_min, "
    "p_max, cost_index, flow_add, bore_mm (downstream) and t_cool.",
    required=True,
)
UNITS = Vector(
    "UNITS",
    "Compressor units",
    "A table with station (its name; empty for all), count, flow (m³/h at suction) and head (kJ/kg) at the design "
    "point, and power (kW). Optional: efficiency, drive (gas or electric), drive_eff, speed_min, speed_max, surge, "
    "choke (all in %) and t_max. Not needed for stations from 'Design compressor stations'.",
)
GASLIB = File(
    "GASLIB",
    "GasLib compressor file",
    "Maps, drives and configurations in GasLib's XML. A station takes those whose id is its name.",
    advanced=True,
    file_filter="GasLib compressor stations (*.cs *.xml)",
)
AIR_TEMPERATURE = Amount(
    "AIR_TEMPERATURE",
    "Air temperature",
    "Sets the power of the gas turbines in a GasLib file.",
    "15",
    advanced=True,
    unit=units.CELSIUS,
    least=-50,
    most=55,
)
PLAN = Vector(
    "PLAN",
    "Your own plan",
    "A table with station (or km), pd (discharge pressure) and units (how many run; 0 for a bypass, empty for "
    "the best number). It is priced, and compared with the best plan.",
)
ENERGY_PRICE = replace(stations.ENERGY_PRICE, positive=True)
COOLERS = replace(
    COOLER_TEMPERATURE,
    default=None,
    help="A running station cools its discharge to this, if it is hotter. Empty: the stations' t_cool, or no cooling.",
)
DUTIES = Schema(
    "DUTIES",
    "Running units",
    Geometry.NONE,
    (
        Field("station", "Station", kind=str),
        Field("km", "Distance", units.KM, digits=1),
        Field("unit", "Unit", kind=str),
        Field("stage", "Stage", kind=int),
        Field("flow", "Suction flow", units.ACTUAL_M3_PER_H, digits=0),
        Field("head", "Head", units.KJ_PER_KG, digits=1),
        Field("speed_pct", "Speed, of the greatest", units.PERCENT, digits=1),
        Field("efficiency", "Efficiency", units.PERCENT, digits=1),
        Field("power_kw", "Shaft power", units.KW, digits=0),
        Field("input_kw", "Fuel or electricity", units.KW, digits=0),
    ),
)


class CompressorOperation(Algorithm):
    """Finds the cheapest way to run a gas line's compressor stations: which units run, or whether a station is
    bypassed, and at what discharge pressure.

    Every unit stays within surge, choke, speed, power and discharge temperature, and the line within its
    pressure limits. Fuel is drawn from the line. Give a plan of your own to see what the best one saves.
    """

    key = "compressoroperation"
    title = "Run compressor stations"
    family = "gas"
    inputs = (
        *stations.LINE,
        STATIONS,
        UNITS,
        PLAN,
        *inheriting(
            GAS_RATE,
            stations.P_IN,
            stations.P_OUT,
            stations.P_MIN,
            stations.P_MAX,
            INNER_DIAMETER,
            *GAS,
            *PIPE,
        ),
        *inheriting(ENERGY_PRICE),
        COOLERS,
        GASLIB,
        AIR_TEMPERATURE,
    )
    outputs = (
        *plans.OUTPUTS,
        Sink(DUTIES, "Where each running unit stands on its map."),
        Number("ANNUAL_COST", "Yearly cost of energy alone"),
        Number("PLAN_COST", "Your plan's yearly cost of energy"),
        Number("SAVING", "Yearly saving on your plan"),
        Number("SAVING_PCT", "Saving on your plan", units.PERCENT),
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.stations.compressors import operation, reading
        from ...core.stations.compressors.course import Course
        from ...core.stations.compressors.problem import Problem
        from ...core.stations.line import line_of
        from ...core.stations.money import Money
        from ...core.tables import Table

        layer, profile = given[STATIONS], line_of(stations.route_of(given), progress)
        values, table = Values(given, layer), Table(layer)
        if len(layer) == 0:
            raise InputError(
                f"'{layer.name}' holds no stations. Choose the output of 'Design compressor stations', or add some."
            )
        line = gas_line_of(values, profile, values.need(INNER_DIAMETER))
        rows, bare = zip(*plans.read_stations(layer, values, profile, line.gas, progress))
        equipped, listed = _equip(given, rows, bare, progress)
        money = Money(energy_price=values.get(ENERGY_PRICE))
        if not given.is_set(ENERGY_PRICE) and values.carried(ENERGY_PRICE) is None:
            progress.warn(f"ENERGY_PRICE = {ENERGY_PRICE.default} is only the default. Give your own.")
        problem = Problem(line, equipped, values.rate(line.gas), money=money, **values.limits())
        values.tell(progress)
        own = given.get(PLAN)
        orders = None if own is None else reading.read_plan(own, equipped)
        last_run = {
            i: operation.Order(p)
            for i, row in enumerate(rows)
            if (p := table.amounts("pd_kpa", units.KPA)[row])
        }
        found = operation.solve(problem, progress, [last_run, orders or {}])
        plan, course = found.plan, Course(problem)
        for index, setting in enumerate(plan.settings):
            if setting.station.fleet and setting.configuration is not None:
                listed[index]["running"] = len(setting.station.fleet.running(setting.configuration))
        outcome = plans.outcome_of(course, plan, listed, profile, values, found.quality, progress)
        outcome.layers[DUTIES.name] = _duties(course, plan)
        outcome.numbers["ANNUAL_COST"] = plan.cost
        outcome.summary.insert(0, Figure("Energy cost a year", plan.cost, digits=0))
        outcome.costs = {setting.station.title: setting.cost for setting in plan.running}
        if orders is not None:
            try:
                _compare(outcome, plan, operation.price(problem, orders))
            except InfeasibleError as error:
                progress.warn(f"Your plan cannot be run, so it has no price: {error}.")
        return outcome


def _equip(
    given: Inputs, rows: tuple[int, ...], bare: tuple[Station, ...], progress: Progress
) -> tuple[tuple[Station, ...], dict[int, dict[str, Any]]]:
    """The stations with their units (from GASLIB, else UNITS, else their own row), and fields that describe those."""
    from ...core.stations.compressors import reading
    from ...core.stations.compressors.machines import Fleet
    from ...core.tables import Table

    table, own = Table(given[STATIONS]), given.get(UNITS)
    tabled = [None] * len(bare) if own is None else reading.read_units(own, bare)
    result, listed = [], {}
    for index, (row, station, mapped) in enumerate(zip(rows, bare, _from_gaslib(given, bare, progress))):
        fleet, fields = mapped or tabled[index], {}
        if fleet is None and (powers := reading.installed(table, row)):
            if reading.text_in(table, row, "head") is None:
                raise InputError(
                    f"The units of {station.title} have no design point. Describe them in UNITS or GASLIB."
                )
            points = [reading.design_point(table, row, power) for power in powers]
            fleet = Fleet.in_parallel([point.machine(f"Unit {n}") for n, point in enumerate(points, start=1)])
            fields = plans.point_record(points[0])
        if fleet is None and station.name and not station.draw:
            progress.warn(
                f"{station.title} has no units, so it is bypassed. Describe them in UNITS or GASLIB."
            )
        listed[index] = {
            **fields,
            "units": plans.units_text([m.rating for m in fleet.machines]) if fleet else None,
        }
        result.append(replace(station, fleet=fleet, cooled_to=given.get(COOLERS) or station.cooled_to))
    return tuple(result), listed


def _from_gaslib(given: Inputs, bare: tuple[Station, ...], progress: Progress) -> list[Fleet | None]:
    from ...core.stations.compressors.gaslib import read_gaslib
    from ...core.tables import class_key

    path = given.get(GASLIB)
    if not path:
        return [None] * len(bare)
    fleets = read_gaslib(path, given[AIR_TEMPERATURE], progress)
    usable = {class_key(name): fleet for name, fleet in fleets.items() if fleet.configurations}
    found = [usable.get(class_key(station.name)) for station in bare]
    if not any(found):
        raise InputError(
            f"No station is named like one of the GasLib file. Set their name to: {', '.join(fleets)}."
        )
    return found


def _duties(course: Course, plan: Plan) -> Rows:
    from ...core.stations.compressors.operation import duties_of

    records = []
    for setting in plan.running:
        station, fleet = setting.station, setting.station.fleet
        assert fleet is not None and setting.configuration is not None
        stages = fleet.configurations[setting.configuration]
        running = [
            (number, fleet.machines[unit]) for number, stage in enumerate(stages, start=1) for unit in stage
        ]
        for (stage, machine), (flow, head, speed, *rest) in zip(running, duties_of(course, setting)):
            cells = (
                station.name,
                station.at,
                machine.name,
                stage,
                flow,
                head,
                speed / machine.speeds[1],
                *rest,
            )
            records.append({field.name: cell for field, cell in zip(DUTIES.fields, cells)})
    return Rows.from_records(records)


def _compare(outcome: Outcome, best: Plan, own: Plan) -> None:
    saving = 1 - best.cost / own.cost if own.cost else 0.0
    outcome.numbers.update(PLAN_COST=own.cost, SAVING=own.cost - best.cost, SAVING_PCT=saving)
    outcome.summary[1:1] = [
        Figure("Your plan's energy cost a year", own.cost, digits=0),
        Figure("Saving a year", own.cost - best.cost, digits=0),
        Figure("Saving on your plan", saving, units.PERCENT, 2),
    ]
    names = [setting.station.name or units.KM.show(setting.station.at) for setting in best.settings]
    series = [
        Series(label, names, [setting.cost for setting in plan.settings], "bars")
        for label, plan in (("Best plan", best), ("Your plan", own))
    ]
    outcome.charts.append(Chart("Cost by station", Axis("Station"), Axis("Energy cost a year"), series))
