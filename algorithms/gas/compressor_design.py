"""compressordesign."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.outcome import Axis, Chart, Field, Figure, Geometry, Outcome, Rows, Schema, Series
from ...core.progress import Progress
from .. import stations
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import Number, Sink
from ..parameters import Amount, Choice
from . import plans
from .carried import Values, gas_line_of
from .parameters import COOLER_TEMPERATURE, GAS, GAS_RATE, PIPE

if TYPE_CHECKING:
    from ...core.stations.compressors.design import Option
    from ...core.stations.compressors.problem import Plan, Problem, Sizing

P_IN = replace(stations.P_IN, default="6000")
P_OUT = replace(stations.P_OUT, default="4000")
P_MAX = replace(stations.P_MAX, default="10000")
INNER_DIAMETERS = replace(
    stations.INNER_DIAMETERS, help=f"{stations.INNER_DIAMETERS.help} Empty: usual sizes that suit the rate."
)
SITE_SPACING = replace(
    stations.SITE_SPACING,
    help="Without a layer of sites, a station may stand at the inlet and at every such distance from it. "
    "Empty: a round distance that gives up to 50 sites, or up to 250 on a line of over 250 km.",
)
DRIVE = Choice(
    "DRIVE", "Drive", "A gas turbine draws its fuel from the line.", options=("Gas turbine", "Electric motor")
)
EFFICIENCY = Amount(
    "EFFICIENCY",
    "Compressor efficiency",
    "Isentropic, as a fraction or with %.",
    "0.82",
    advanced=True,
    least=0.2,
    most=1,
)
DRIVE_EFFICIENCY = Amount(
    "DRIVE_EFFICIENCY",
    "Drive efficiency",
    "Shaft power over the fuel's net heat or the electricity, at full load. Empty: 35 for a turbine, 95 for a motor.",
    advanced=True,
    unit=units.PERCENT,
    least=10,
    most=100,
)
MAX_RATIO = Amount(
    "MAX_RATIO",
    "Greatest pressure ratio",
    "Of one station's discharge to its suction.",
    "2",
    advanced=True,
    least=1,
    positive=True,
    most=10,
)
MAX_TEMPERATURE = Amount(
    "MAX_TEMPERATURE",
    "Greatest discharge temperature",
    "At the compressors, ahead of the coolers.",
    "140",
    advanced=True,
    unit=units.CELSIUS,
    most=220,
)
POWER_RESERVE = Amount(
    "POWER_RESERVE",
    "Power in reserve",
    "Installed beyond what a station needs at the design rate. It is paid for, and makes a turbine run at part load.",
    "0",
    advanced=True,
    unit=units.PERCENT,
    most=200,
)
UNIT_POWER = Amount(
    "UNIT_POWER",
    "Largest unit",
    "A station's power is split into equal units of at most this size.",
    "30000",
    advanced=True,
    unit=units.KW,
    least=10,
)
STATION_POWER = Amount(
    "STATION_POWER",
    "Largest station",
    "The most power that one station may have installed.",
    advanced=True,
    unit=units.KW,
    positive=True,
)
OPTIONS = Schema(
    "OPTIONS",
    "Diameters compared",
    Geometry.NONE,
    (
        Field("bore_mm", "Bore", units.MM, digits=0),
        Field("feasible", "Feasible", kind=bool),
        Field("stations", "Stations", kind=int),
        Field("power_kw", "Shaft power", units.KW, digits=0),
        Field("c_line", "Line, a year", digits=0),
        Field("c_stations", "Stations, a year", digits=0),
        Field("c_energy", "Energy, a year", digits=0),
        Field("cost_yr", "Cost a year", digits=0),
    ),
)
_USUAL_INCHES = (2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 30, 32, 36, 40, 42, 48, 52, 56)
_USUAL_BORES = tuple(inches * units.INCH for inches in _USUAL_INCHES)
_LONG_LINE = 250e3  # m; a shorter one has few stations, and the cost barely depends on their exact sites
_USUAL_SPEED = 6.0  # m/s at the greatest pressure


class CompressorDesign(Algorithm):
    """Chooses a gas line's diameter, and the number, sites and power of its compressor stations, at the least
    yearly cost of pipe, stations and energy.

    The pressure stays within its limits all along the real profile. Fuel is drawn from the line, and the gas's
    temperature is followed from station to station. The stations can go straight into 'Run compressor
    stations' and 'Simulate a gas line'.
    """

    key = "compressordesign"
    title = "Design compressor stations"
    family = "gas"
    inputs = (
        *stations.LINE,
        replace(GAS_RATE, required=True),
        P_IN,
        P_OUT,
        stations.P_MIN,
        P_MAX,
        INNER_DIAMETERS,
        *GAS,
        *(SITE_SPACING if parameter is stations.SITE_SPACING else parameter for parameter in stations.SITING),
        DRIVE,
        *stations.MONEY,
        *PIPE,
        EFFICIENCY,
        DRIVE_EFFICIENCY,
        MAX_RATIO,
        MAX_TEMPERATURE,
        COOLER_TEMPERATURE,
        POWER_RESERVE,
        UNIT_POWER,
        STATION_POWER,
    )
    outputs = (
        *plans.OUTPUTS,
        Sink(OPTIONS, "The best design with each bore."),
        Number("ANNUAL_COST", "Yearly cost of pipe, stations and energy"),
        Number("BEST_DIAMETER", "Best bore", units.MM),
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.stations.compressors import design
        from ...core.stations.compressors.problem import Problem
        from ...core.stations.line import line_of, points_at

        values, profile = Values(given), line_of(stations.route_of(given), progress)
        avoid = stations.avoid_of(given, profile.crs, progress)
        line = gas_line_of(values, profile, 1.0)
        most = 250 if profile.chainage[-1] > _LONG_LINE else 50
        sites = tuple(
            plans.station_at(site, line.gas, buildable=site.buildable, cooled_to=given[COOLER_TEMPERATURE])
            for site in stations.sites_of(given, [profile], avoid, units.SM3_PER_DAY, progress, most)
        )
        money = stations.money_of(given, progress)
        values.get(stations.ENERGY_PRICE)  # so that the stations carry it
        problem = Problem(
            line, sites, values.rate(line.gas), money=money, sizing=_sizing(given), **values.limits()
        )
        bores = given.get(INNER_DIAMETERS)
        options = design.solve(
            problem,
            bores or _usual_bores(problem),
            progress,
            given.get(stations.SITE_FREEDOM) or 0.0,
            lambda at: avoid.covers(points_at(profile, at)[:, :2]),
            () if bores else _USUAL_BORES,
        )
        best = min(options, key=lambda option: option.cost)
        assert best.found is not None
        plan = best.found.plan
        outcome = plans.outcome_of(
            best.course, plan, _listed(plan, problem), profile, values, best.found.quality, progress
        )
        _add_comparison(outcome, options, best, progress)
        return outcome


def _sizing(given: Inputs) -> Sizing:
    from ...core.stations.compressors.problem import Sizing

    turbine = given[DRIVE] == 0
    return Sizing(
        given[EFFICIENCY],
        given.get(DRIVE_EFFICIENCY) or (0.35 if turbine else 0.95),
        turbine,
        given[MAX_TEMPERATURE],
        given[MAX_RATIO],
        given[POWER_RESERVE],
        given[UNIT_POWER],
        given.get(STATION_POWER) or math.inf,
    )


def _usual_bores(problem: Problem) -> list[float]:
    """The five usual sizes nearest to the one in which the gas has a usual speed."""
    from ...core.hydraulics.gas.lookup import density_at

    flow = problem.inflow + sum(max(-station.draw, 0.0) for station in problem.stations)
    area = flow / density_at(problem.line.gas.table, problem.p_max, problem.line.temperature) / _USUAL_SPEED
    return sorted(_USUAL_BORES, key=lambda bore: abs(math.log(math.pi * bore**2 / 4 / area)))[:5]


def _listed(plan: Plan, problem: Problem) -> dict[int, dict[str, Any]]:
    """The stations built, and the sites that a later run must know of. One is always listed, to carry the line."""
    from ...core.stations.compressors.design import equip

    listed: dict[int, dict[str, Any]] = {}
    built = 0
    for index, setting in enumerate(plan.settings):
        station = setting.station
        if setting.configuration is not None:
            unit, count = equip(setting, problem.sizing, problem.line.gas.table)
            built += 1
            sizes = plans.units_text([unit.power] * count)
            listed[index] = {
                "name": f"CS{built}",
                "units": sizes,
                "running": count,
                **plans.point_record(unit),
            }
        elif not station.tentative and (station.draw or station.p_min or station.p_max):
            listed[index] = {}
    return listed or {next(i for i, s in enumerate(plan.settings) if not s.station.tentative): {}}


def _option_record(option: Option) -> dict[str, Any]:
    if option.found is None:
        return {"bore_mm": option.bore, "feasible": False}
    plan, money = option.found.plan, option.course.problem.money
    energy = sum(money.watt_year * s.taken * s.station.cost_index for s in plan.running)
    return {
        "bore_mm": option.bore,
        "feasible": True,
        "stations": len(plan.running),
        "power_kw": sum(setting.power for setting in plan.running),
        "c_line": option.line_cost,
        "c_stations": plan.cost - energy,
        "c_energy": energy,
        "cost_yr": option.cost,
    }


def _add_comparison(outcome: Outcome, options: Sequence[Option], best: Option, progress: Progress) -> None:
    outcome.layers[OPTIONS.name] = Rows.from_records([_option_record(option) for option in options])
    outcome.numbers.update(ANNUAL_COST=best.cost, BEST_DIAMETER=best.bore)
    outcome.summary[:0] = [
        Figure("Cost a year", best.cost, digits=0),
        Figure("Best bore", best.bore, units.MM, 1),
    ]
    costs = _option_record(best)
    outcome.costs = {"Line": costs["c_line"], "Stations": costs["c_stations"], "Energy": costs["c_energy"]}
    feasible = [option for option in options if option.found]
    if len(feasible) > 1:
        series = Series(
            "Best design", [option.bore for option in feasible], [option.cost for option in feasible]
        )
        outcome.charts.append(
            Chart("Cost by diameter", Axis("Bore", units.MM), Axis("Cost a year"), [series])
        )
    for option, side in ((options[0], "smaller"), (options[-1], "larger")):
        if option is best and len(options) > 1:
            progress.warn(
                f"The best bore is at the end of those tried. Try {side} ones too (INNER_DIAMETERS)."
            )
