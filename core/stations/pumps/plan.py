"""From decisions to the settings of the valves, and to the pipelines that are assessed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, NamedTuple

import numpy as np

from ...model.costs import Bill, CostModel
from ...model.flow_model import FlowModel
from ...model.pipe import Pipe
from ...model.pipeline import Pipeline
from ...model.station import Station
from .discretised import DiscretisedBranch
from .network import inlets, outlets, towards_outlet
from .system import LiquidSystem, Pumps
from .task import BranchChoice

TOLERANCE = 0.1  # Pa by which a limit may be missed through rounding
_SETTLED = 1e-6  # Pa


@dataclass(frozen=True)
class PumpSetting:
    course: DiscretisedBranch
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

    def built(self, units: tuple[float, ...], **more: Any) -> Station:
        efficiency, index = self.course.system.efficiency, self.course.sites[self.stop].cost_index
        return Station(
            self.at, self.leaving, units, self.power, self.power, efficiency, cost_index=index, **more
        )


class Shortfall(NamedTuple):
    shortfall: float  # Pa; zero or less where every limit is kept
    branch: int
    run: int


@dataclass(frozen=True)
class PumpPlan:
    courses: Sequence[DiscretisedBranch]
    choices: Sequence[BranchChoice]
    starts: Sequence[np.ndarray]  # for each branch, the pressure at the start of each run
    stations: Sequence[PumpSetting]  # by branch, in the order of flow
    breach: Shortfall

    @property
    def system(self) -> LiquidSystem:
        return self.courses[0].system

    @property
    def holds(self) -> bool:
        return self.breach.shortfall <= TOLERANCE

    @property
    def power(self) -> float:
        return sum(station.power for station in self.stations)

    @property
    def pumping(self) -> list[PumpSetting]:
        return [station for station in self.stations if station.running]

    def metres_by_bore(self) -> dict[float, float]:
        """The longest first."""
        bores = np.concatenate([choice.bores for choice in self.choices])
        lengths = np.concatenate([course.lengths for course in self.courses])
        metres = {float(bore): float(lengths[bores == bore].sum()) for bore in np.unique(bores[lengths > 0])}
        return dict(sorted(metres.items(), key=lambda item: -item[1]))

    def bill(self, costs: CostModel) -> Bill:
        """That of its `pipelines`, without the time that their idle sites take."""
        laid = [(Pipe(bore), metres) for bore, metres in self.metres_by_bore().items()]
        return costs.bill(laid, [station.built(station.running) for station in self.stations])

    def pipelines(
        self, costs: CostModel, pipe_of: Callable[[float], Pipe], units: Pumps | None = None
    ) -> list[Pipeline]:
        """One for each branch. `units` are the pumps installed at each site, where not all of them run."""
        system, model, found = self.system, FlowModel("liquid", miller=self.system.miller), []
        in_use = {(station.course.index, station.stop): station for station in self.stations}
        density = system.fluid.density
        for course, choice, starts in zip(self.courses, self.choices, self.starts):
            stations = []
            for index, (stop, site) in enumerate(zip(course.stops, course.sites)):
                setting = in_use.get((course.index, index))
                own: dict[str, Any] = (
                    {"side_flow": site.flow_add * density} if stop.home and site.flow_add else {}
                )
                if stop.home or (setting and setting.running):
                    own.update(p_min=site.p_min, p_max=site.p_max)
                if choice.bores[index + 1] != choice.bores[index]:
                    own["pipe"] = pipe_of(float(choice.bores[index + 1]))
                if setting is None:
                    stations.append(Station(float(course.stop_at[index]), **own))
                else:
                    stations.append(
                        setting.built(setting.running if units is None else units[stop.site], **own)
                    )
            duty = replace(
                system.duty,
                rate=course.branch.flow * density,
                p_in=float(starts[0]),
                p_out=system.limits.p_out if course.branch.end in outlets(system.branches) else None,
                p_min=system.limits.p_min,
            )
            found.append(
                Pipeline(
                    course.branch.line, pipe_of(float(choice.bores[0])), duty, tuple(stations), costs, model
                )
            )
        return found


def settle(courses: Sequence[DiscretisedBranch], choices: Sequence[BranchChoice]) -> PumpPlan:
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
        breaches.append(Shortfall(system.limits.p_in - at_node[inlet], first, 0))
    stations = [station for chain, starts in zip(chains, settled) for station in chain.stations(starts)]
    return PumpPlan(courses, choices, settled, stations, max(breaches))


class _Chain:
    """One branch as sections of pipe between the stations in use."""

    def __init__(self, course: DiscretisedBranch, choice: BranchChoice) -> None:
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

    def breach(self, starts: np.ndarray) -> Shortfall:
        run = int((self.least - starts).argmax())
        return Shortfall(float(self.least[run] - starts[run]), self.course.index, run)

    def stations(self, starts: np.ndarray) -> list[PumpSetting]:
        suctions, choice = starts - self.runs.drop, self.choice
        return [
            PumpSetting(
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
