"""pumpoperation"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.outcome import Outcome
from ...core.progress import Progress
from ...core.units import M3_PER_DAY, PLAIN, Unit
from .. import flow, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Parameter, Text
from ..sources import Vector
from . import common, outputs

if TYPE_CHECKING:
    from ...core.stations.pumps.built import BuiltLine

STATIONS = Vector(
    "STATIONS",
    "Stations",
    "The stations of a design, or your own: points, or a table with km. The field units lists each station's "
    "pumps in kW, as 1500; 2200. Optional: bore_mm (downstream), p_min, p_max, cost_index, flow_add.",
    required=True,
)
INNER_DIAMETER = replace(
    flow.INNER_DIAMETER, help="The bore of the whole line. Empty: as the stations give it."
)
PUMPS = replace(common.PUMPS, help="The pumps of each station that lists none, as in 1500; 1500; 3000 hp.")
SITES = replace(
    stations.SITES,
    label="Limits and side flows between stations",
    help="Points, or a table with km, with p_min, p_max or flow_add. They replace those that a design carries.",
    advanced=True,
)
OUT_OF_SERVICE = Text(
    "OUT_OF_SERVICE",
    "Pumps out of service",
    "Stations by number, or single pumps by their power: '2; 5: 1500 + 2200' is all of station 2 and two pumps "
    "of station 5.",
)
CURRENT_PLAN = Vector(
    "CURRENT_PLAN",
    "Current plan",
    "To show the saving over it: an earlier result, or points or a table with km, whose field running lists "
    "the pumps that run in kW.",
)
SCHEDULE = Vector(
    "SCHEDULE",
    "Schedule",
    "A table with a row for each period: hour (its start), and any of liquid_rate, energy_price, p_in, p_out, "
    "out (pumps out of service), and batch, density and viscosity of the liquid that enters. An empty cell "
    "keeps the value above it.",
)
# The field in which a design's stations carry each of these.
_CARRIED: dict[Parameter[Any], str] = {
    common.LIQUID_RATE: "q_in_m3d",
    flow.LIQUID_DENSITY: "rho_kgm3",
    flow.LIQUID_VISCOSITY: "mu_mpas",
    common.P_IN: "pin_kpa",
    common.P_OUT: "pout_kpa",
    common.P_MIN: "lmin_kpa",
    common.P_MAX: "lmax_kpa",
    common.EFFICIENCY: "efficiency",
    common.FRICTION_MODEL: "friction",
    flow.ROUGHNESS: "rough_mm",
}
_PRICES: dict[Parameter[Any], str] = {
    stations.ENERGY_PRICE: "price_kwh",
    stations.POWER_COST: "c_power",
    stations.STATION_COST: "c_station",
    stations.REDUCER_COST: "c_reducer",
    stations.LINE_COST: "c_line",
    stations.DISCOUNT_RATE: "disc_pct",
    stations.LIFE_YEARS: "life_yr",
}


def _as_designed(parameter: Parameter[Any]) -> Parameter[Any]:
    """Without a default, so that the design's value serves unless another is typed."""
    default = getattr(parameter, "options", [parameter.default])[0]
    otherwise = f", or else {default}" if default else ""
    text = parameter.help.partition(" Empty:")[0]
    return replace(parameter, default=None, help=f"{text} Empty: as in the design{otherwise}.")


class PumpOperation(Algorithm):
    """Chooses which pumps of a built liquid line to run, and how much to throttle, at least cost.

    It takes the stations of 'Design pump stations' as they are, with the flow, liquid, limits and prices of
    that design; type only what differs. A station that is bypassed still pays its fixed cost.

    With a schedule it plans each period, and follows batches of different liquids down the line. With a
    current plan it shows the saving.
    """

    key = "pumpoperation"
    title = "Run pump stations"
    family = "pumps"
    inputs = (
        stations.ROUTE,
        STATIONS,
        *stations.LINE[1:],
        *map(_as_designed, _CARRIED),
        common.FLOW_FIELD,
        INNER_DIAMETER,
        PUMPS,
        OUT_OF_SERVICE,
        CURRENT_PLAN,
        SCHEDULE,
        SITES,
        *map(_as_designed, _PRICES),
        common.OBJECTIVE,
    )
    outputs = (
        outputs.OPERATED_STATIONS,
        outputs.OPERATION_PROFILE,
        outputs.SERIES,
        outputs.SETTINGS,
        outputs.BATCHES,
        outputs.ANNUAL_COST,
        outputs.ENERGY_COST,
        outputs.SAVING,
        outputs.STATION_COUNT,
        outputs.POWER,
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.stations.pumps import periods, reading, schedule
        from ...core.stations.pumps.operation import OperationProblem
        from ...core.stations.pumps.operation_outcome import add_schedule, operation_outcome

        line, reverse = _built_line(given, progress)
        money = stations.money_of(given, progress, partial(_value, given))
        table, plan = given.get(SCHEDULE), given.get(CURRENT_PLAN)
        try:
            out = line.outages(given.get(OUT_OF_SERVICE) or "")
        except InputError as error:
            raise InputError(f"{OUT_OF_SERVICE.label} ({OUT_OF_SERVICE.name}): {error}") from None
        current = None if plan is None else reading.read_plan(plan, line, progress)
        steady = periods.Period.steady(line, money.energy_price, out)
        timetable = [steady] if table is None else periods.read_periods(table, line, steady, progress)
        problem = OperationProblem(line, out, least_energy=given[common.OBJECTIVE] == 1)
        operation = schedule.solve(problem, timetable, current, progress)
        outcome = operation_outcome(problem, operation, current, money, reverse, progress)
        if table is not None:
            add_schedule(outcome, line, operation)
            if not given.wants(outputs.BATCHES):
                del outcome.layers["BATCHES"]  # on the report's map they would hide the pressures
        return outcome


def _value(given: Inputs, parameter: Parameter[float]) -> float | None:
    """As typed, or else as the schedule begins, or else as designed, or else the design's default."""
    value = _first_scheduled(given, parameter) if given.get(parameter) is None else given.get(parameter)
    if value is None:
        value = _carried(given, (_CARRIED | _PRICES)[parameter], getattr(parameter, "unit", PLAIN))
    return parameter.fallback() if value is None else value


def _first_scheduled(given: Inputs, parameter: Parameter[float]) -> float | None:
    """So that no default is assumed, and warned of, for what the schedule gives."""
    from ...core.tables import Table

    schedule = given.get(SCHEDULE)
    if schedule is None or parameter not in (common.LIQUID_RATE, stations.ENERGY_PRICE):
        return None
    amounts = Table(schedule).amounts(parameter.name.lower(), getattr(parameter, "unit", PLAIN))
    return next((amount for amount in amounts if (amount or 0) > 0), None) if amounts[:1] != [None] else None


def _carried(given: Inputs, field: str, unit: Unit) -> float | None:
    from ...core.tables import Table

    return next(
        (amount for amount in Table(given[STATIONS]).amounts(field, unit) if amount is not None), None
    )


def _built_line(given: Inputs, progress: Progress) -> tuple[BuiltLine, bool]:
    """The line, and whether it flows against the way it is drawn."""
    from ...core.stations.pumps.reading import read_built_line
    from ...core.stations.sites import read_sites

    layer, sites = given[STATIONS], given.get(SITES)
    route, as_designed = stations.route_of(given), _carried(given, "reversed", PLAIN)
    if as_designed and not route.reverse:
        progress.info("The flow is reversed, as it was in the design.")
        route = replace(route, reverse=True)
    branches = common.branches_of(given, route, _value(given, common.LIQUID_RATE), progress)
    system = common.system_of(branches, partial(_value, given))
    if sites is not None:
        lines = [branch.line for branch in branches]
        system = replace(system, sites=tuple(read_sites(sites, lines, M3_PER_DAY, progress)))
    flipped = route.reverse and as_designed == 0
    pumps, bore = given.get(PUMPS), given.get(INNER_DIAMETER)
    line = read_built_line(layer, system, pumps, bore, progress, has_sites=sites is not None, flipped=flipped)
    return line, route.reverse
