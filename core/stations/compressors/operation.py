"""The cheapest way to run stations that are built, and the price of a plan of one's own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InfeasibleError, InputError
from ...hydraulics.gas.line import AT
from ...hydraulics.gas.scheme import P
from ...inputs.units import KPA
from ...jit import COMPILES
from ...progress import Progress
from .discretised import DiscretisedLine
from .envelope import limit_names
from .problem import CompressorPlan, CompressorProblem, CompressorSetting, CompressorSite
from .search import FoundPlan, optimise
from .shortfall import describe, explain
from .stages import COST
from .sweep import DELIVERY_LOW, DISCHARGE_HIGH, SUCTION_LOW, DeadEnd, bypassed, setting_of

_GRIDS = (32, 64, 128, 256) if COMPILES else (12, 24)


@dataclass(frozen=True)
class Order:
    """What a plan tells one station to do."""

    discharge: float
    units: int | None = None  # how many run; else the cheapest number


def solve(
    problem: CompressorProblem, progress: Progress, hints: Sequence[Mapping[int, Order]] = ()
) -> FoundPlan:
    """`hints` are plans, by the stations' indices, whose pressures are tried among the others."""
    discretised = DiscretisedLine(problem)
    extra = [
        np.array([hint[i].discharge for hint in hints if i in hint]) for i in range(len(problem.stations))
    ]
    found = optimise(discretised, progress, _GRIDS, 3, extra)
    if found is None:
        raise InfeasibleError(explain(discretised, _GRIDS[0], progress))
    return found


def price(problem: CompressorProblem, orders: Mapping[int, Order]) -> CompressorPlan:
    """Run the stations as ordered, by their indices, and bypass the others. A broken limit is an error."""
    discretised, settings = DiscretisedLine(problem), []
    state = discretised.start()
    for index, station in enumerate((*problem.stations, None)):
        state, fates, _ = discretised.march(index, state)
        fate, pressure = int(fates[0, 0]), state[0, P]
        if not fate and pressure < (discretised.floor(station) if station else problem.limits.p_out):
            fate = SUCTION_LOW if station else DELIVERY_LOW
        if not fate and station and pressure > discretised.ceiling(station):
            fate = DISCHARGE_HIGH
        if fate:
            raise InfeasibleError(
                describe(
                    discretised, DeadEnd(fate, discretised.nodes(index)[fates[0, 1], AT], pressure, index)
                )
            )
        if station:
            leaving = _obey(discretised, station, state, orders.get(index))
            settings.append(setting_of(station, state[0], leaving[0]))
            state = leaving
    return CompressorPlan(tuple(settings), tuple(state[0, :COST].tolist()))


def duties_of(discretised: DiscretisedLine, setting: CompressorSetting) -> np.ndarray:
    """A row for each running unit, with the columns `envelope.DUTY_*`."""
    state = discretised.start()
    state[0, :COST] = setting.pressures[0], setting.temperatures[0], setting.flows[0]
    return discretised.boost(
        setting.station, state, np.array(setting.pressures[1:]), [setting.configuration or 0]
    )[2]


def _obey(
    discretised: DiscretisedLine, station: CompressorSite, state: np.ndarray, order: Order | None
) -> np.ndarray:
    if order is None:
        return bypassed(state)
    fleet, wanted = station.fleet, KPA.show(order.discharge)
    counts = [sum(map(len, stages)) for stages in fleet.configurations] if fleet else []
    only = [index for index, count in enumerate(counts) if order.units in (None, count)]
    if not only:
        raise InputError(
            f"The plan runs {order.units or 'some'} units at {station.title}, which cannot run that many."
        )
    if not 1.001 * state[0, P] < order.discharge <= discretised.ceiling(station) * (1 + 1e-12):
        raise InfeasibleError(
            f"{station.title} is to give {wanted}, which is not between its suction, {KPA.show(state[0, P])}, "
            f"and its limit, {KPA.show(discretised.ceiling(station))}"
        )
    results, breaches, _ = discretised.boost(station, state, np.array([order.discharge]), only)
    if not np.isfinite(results[0, 0, COST]):
        raise InfeasibleError(
            f"{station.title} cannot go from {KPA.show(state[0, P])} to {wanted} "
            f"(limit: {limit_names(int(breaches[0]))})"
        )
    return results[0]
