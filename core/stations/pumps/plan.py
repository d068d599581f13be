"""From decisions to pressures and costs. Every figure that a user sees comes from here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..money import Money
from .course import Course
from .network import inlets, towards_outlet
from .system import System
from .task import Choice

TOLERANCE = 0.1  # Pa by which a limit may be missed through rounding
_SETTLED = 1e-6  # Pa


@dataclass(frozen=True)
class Station:
    course: Course
    stop: int
    running: tuple[float, ...]  # W each
    suction: float
    discharge: float  # before the throttle
    leaving: float
    bore: float  # downstream

    @property
    def at(self) -> float:
        return float(self.course.stop_at[self.stop])

    @property
    def site(self) -> int:
        return self.course.stops[self.stop].site

    @property
    def power(self) -> float:
        return sum(self.running)

    def energy_cost(self, money: Money) -> float:
        """For a year."""
        return self.power * money.watt_year * self.course.sites[self.stop].cost_index


class Breach(NamedTuple):
    shortfall: float  # Pa; zero or less where every limit is kept
    branch: int
    run: int


@dataclass(frozen=True)
class Plan:
    courses: Sequence[Course]
    choices: Sequence[Choice]
    starts: Sequence[np.ndarray]  # for each branch, the pressure at the start of each run
    stations: Sequence[Station]  # by branch, in the order of flow
    breach: Breach

    @property
    def system(self) -> System:
        return self.courses[0].system

    @property
    def holds(self) -> bool:
        return self.breach.shortfall <= TOLERANCE

    @property
    def power(self) -> float:
        return sum(station.power for station in self.stations)

    @property
    def pumping(self) -> list[Station]:
        return [station for station in self.stations if station.running]

    @property
    def bore_metres(self) -> float:
        """The sum of length times bore, by which the line is priced."""
        return sum(float(choice.bores @ course.lengths) for course, choice in zip(self.courses, self.choices))

    def metres_by_bore(self) -> dict[float, float]:
        """The longest first."""
        bores = np.concatenate([choice.bores for choice in self.choices])
        lengths = np.concatenate([course.lengths for course in self.courses])
        metres = {float(bore): float(lengths[bores == bore].sum()) for bore in np.unique(bores[lengths > 0])}
        return dict(sorted(metres.items(), key=lambda item: -item[1]))

    def energy_cost(self, money: Money) -> float:
        return sum(station.energy_cost(money) for station in self.stations)


def station_capital(units: Sequence[float], money: Money) -> float:
    """Of a station with these pumps, or of a reducing station if there are none."""
    return money.station_cost + money.power_cost * sum(units) if units else money.reducer_cost


def yearly_costs(
    energy: float, installed: Sequence[Sequence[float]], bore_metres: float, money: Money
) -> dict[str, float]:
    """By item. `installed` holds the pumps of each station."""
    pump_stations = sum(bool(units) for units in installed)
    return {
        "Energy": energy,
        "Pumps": money.yearly(money.power_cost * sum(map(sum, installed))),
        "Pump stations": money.yearly(money.station_cost * pump_stations),
        "Reducing stations": money.yearly(money.reducer_cost * (len(installed) - pump_stations)),
        "Line": money.yearly(money.line_cost * bore_metres),
    }


def settle(courses: Sequence[Course], choices: Sequence[Choice]) -> Plan:
    """The highest pressures that these decisions allow, so that each valve throttles as little as it can.

    If they break a lower limit, so does every other setting of the valves.
    """
    system = courses[0].system
    chains = [_Chain(course, choice) for course, choice in zip(courses, choices)]
    at_node = {node: np.inf for branch in system.branches for node in (branch.start, branch.end)}
    at_node.update(dict.fromkeys(inlets(system.branches), system.limits.p_in))
    order = [index for index, _ in towards_outlet(system.branches)]
    # Bounds travel to the outlet and back; then every node has heard from all the others.
    for index in (*order, *reversed(order)):
        branch = system.branches[index]
        starts = chains[index].starts(at_node[branch.start], at_node[branch.end])
        at_node[branch.start], at_node[branch.end] = starts[0], starts[-1] - chains[index].runs.drop[-1]
    settled = [chain.starts(at_node[b.start], at_node[b.end]) for chain, b in zip(chains, system.branches)]
    breaches = [chain.breach(starts) for chain, starts in zip(chains, settled)]
    if not system.choked:
        (inlet,) = inlets(system.branches)
        first = next(index for index, branch in enumerate(system.branches) if branch.start == inlet)
        breaches.append(Breach(system.limits.p_in - at_node[inlet], first, 0))
    stations = [station for chain, starts in zip(chains, settled) for station in chain.stations(starts)]
    return Plan(courses, choices, settled, stations, max(breaches))


class _Chain:
    """One branch as sections of pipe between the stations in use."""

    def __init__(self, course: Course, choice: Choice) -> None:
        self.course, self.choice, self.runs = course, choice, course.runs(choice.bores)
        self.used = sorted(choice.running)
        self.boosts = [course.boost(stop, sum(choice.running[stop])) for stop in self.used]
        self.least, self.most = self.runs.least.copy(), self.runs.most.copy()
        for stop, boost in zip(self.used, self.boosts):
            if boost:
                drop = self.runs.drop[stop]
                self.least[stop] = max(self.least[stop], course.suction[stop] + drop)
                self.most[stop] = min(self.most[stop], course.discharge[stop] - boost + drop)

    def starts(self, at_start: float, at_end: float) -> np.ndarray:
        """The highest pressure at the start of each run, under these bounds at the two nodes."""
        drop, most = self.runs.drop, self.most.copy()
        most[-1] = min(most[-1], at_end + drop[-1])
        edges = [0, *(stop + 1 for stop in self.used), len(drop)]
        starts, offered = np.empty(len(drop)), at_start
        for first, end, boost in zip(edges, edges[1:], [*self.boosts, 0.0]):
            lost = np.cumsum(drop[first:end]) - drop[first:end]
            cap = (most[first:end] + lost).min()
            starts[first:end] = (offered if offered < cap + _SETTLED else cap) - lost
            offered = starts[end - 1] - drop[end - 1] + boost
        return starts

    def breach(self, starts: np.ndarray) -> Breach:
        run = int((self.least - starts).argmax())
        return Breach(float(self.least[run] - starts[run]), self.course.index, run)

    def stations(self, starts: np.ndarray) -> list[Station]:
        suctions, choice = starts - self.runs.drop, self.choice
        return [
            Station(
                self.course,
                stop,
                choice.running[stop],
                float(suctions[stop]),
                float(suctions[stop] + boost),
                float(starts[stop + 1]),
                float(choice.bores[stop + 1]),
            )
            for stop, boost in zip(self.used, self.boosts)
        ]
