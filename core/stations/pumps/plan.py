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
from .pumping import SLOWEST, PumpDuty, Running, speed_of
from .system import LiquidSystem, Pumps
from .task import BranchChoice

TOLERANCE = 0.1  # Pa by which a limit may be missed through rounding
_SETTLED = 1e-6  # Pa
_SLOWER, _HALVINGS = 0.04, 12


@dataclass(frozen=True)
class PumpSetting:
    discretised: DiscretisedBranch
    stop: int
    running: tuple[float, ...]  # W each
    suction: float
    discharge: float  # before the throttle
    leaving: float
    inner_diameter: float  # downstream
    duty: PumpDuty

    @property
    def at(self) -> float:
        return float(self.discretised.stop_at[self.stop])

    @property
    def site(self) -> int:
        return self.discretised.stops[self.stop].site

    @property
    def power(self) -> float:
        return self.duty.power

    def built(self, units: tuple[float, ...] | None = None, **more: Any) -> Station:
        """Without `units`, with those that run and their standby."""
        system, power = self.discretised.system, self.power
        loss = system.pumping.loss * bool(power)
        work = (self.duty.boost + self.duty.defect + loss) * float(self.discretised.flows[self.stop + 1])
        return Station(
            self.at,
            self.leaving,
            system.pumping.installed(self.running) if units is None else units,
            power,
            power,
            work / power if power else system.efficiency,
            cost_index=self.discretised.sites[self.stop].cost_index,
            loss=loss,
            **more,
        )


class Shortfall(NamedTuple):
    shortfall: float  # Pa; zero or less where every limit is kept
    branch: int
    run: int


@dataclass(frozen=True)
class PumpPlan:
    discretised_lines: Sequence[DiscretisedBranch]
    choices: Sequence[BranchChoice]
    starts: Sequence[np.ndarray]  # for each branch, the pressure at the start of each run
    stations: Sequence[PumpSetting]  # by branch, in the order of flow
    breach: Shortfall

    @property
    def system(self) -> LiquidSystem:
        return self.discretised_lines[0].system

    @property
    def holds(self) -> bool:
        return self.breach.shortfall <= TOLERANCE

    @property
    def power(self) -> float:
        return sum(station.power for station in self.stations)

    @property
    def pumping(self) -> list[PumpSetting]:
        return [station for station in self.stations if station.running]

    def metres_by_diameter(self) -> dict[float, float]:
        """The longest first."""
        inner_diameters = np.concatenate([choice.inner_diameters for choice in self.choices])
        lengths = np.concatenate([discretised.lengths for discretised in self.discretised_lines])
        metres = {
            float(inner_diameter): float(lengths[inner_diameters == inner_diameter].sum())
            for inner_diameter in np.unique(inner_diameters[lengths > 0])
        }
        return dict(sorted(metres.items(), key=lambda item: -item[1]))

    def bill(self, costs: CostModel, pipe_of: Callable[[float], Pipe] = Pipe) -> Bill:
        """That of its `pipelines`, without the time that their idle sites take."""
        laid = [
            (pipe_of(inner_diameter), metres) for inner_diameter, metres in self.metres_by_diameter().items()
        ]
        return costs.bill(laid, [station.built() for station in self.stations])

    def pipelines(
        self, costs: CostModel, pipe_of: Callable[[float], Pipe], units: Pumps | None = None
    ) -> list[Pipeline]:
        """One for each branch. `units` are the pumps installed at each site, where not all of them run."""
        system, model, found = self.system, FlowModel("liquid", miller=self.system.miller), []
        in_use = {(station.discretised.index, station.stop): station for station in self.stations}
        density = system.fluid.density
        for discretised, choice, starts in zip(self.discretised_lines, self.choices, self.starts):
            stations = []
            for index, (stop, site) in enumerate(zip(discretised.stops, discretised.sites)):
                setting = in_use.get((discretised.index, index))
                own: dict[str, Any] = (
                    {"side_flow": site.flow_add * density} if stop.home and site.flow_add else {}
                )
                if stop.home or (setting and setting.running):
                    own.update(p_min=site.p_min, p_max=site.p_max)
                if choice.inner_diameters[index + 1] != choice.inner_diameters[index]:
                    own["pipe"] = pipe_of(float(choice.inner_diameters[index + 1]))
                if setting is None:
                    stations.append(Station(float(discretised.stop_at[index]), **own))
                else:
                    stations.append(setting.built(None if units is None else units[stop.site], **own))
            duty = replace(
                system.duty,
                rate=discretised.branch.flow * density,
                p_in=float(starts[0]),
                p_out=system.limits.p_out if discretised.branch.end in outlets(system.branches) else None,
                p_min=system.limits.p_min,
            )
            found.append(
                Pipeline(
                    discretised.branch.line,
                    pipe_of(float(choice.inner_diameters[0])),
                    duty,
                    tuple(stations),
                    costs,
                    model,
                )
            )
        return found


def settle(discretised_lines: Sequence[DiscretisedBranch], choices: Sequence[BranchChoice]) -> PumpPlan:
    """The highest pressures that these decisions allow, so that each valve throttles as little as it can.

    If they break a lower limit, so does every other setting of the valves.
    """
    system = discretised_lines[0].system
    chains = [_Chain(discretised, choice) for discretised, choice in zip(discretised_lines, choices)]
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
    return PumpPlan(discretised_lines, choices, settled, stations, max(breaches))


def slowed(plan: PumpPlan) -> PumpPlan:
    """With variable speed: each station, from the last back, as slow as the limits allow."""
    for station in reversed(plan.pumping if plan.system.pumping.variable_speed and plan.holds else ()):
        index, fast = station.discretised.index, speed_of(station.running)
        slow = max(SLOWEST, fast - _SLOWER)
        for _ in range(_HALVINGS):
            speed, choices = (slow + fast) / 2, list(plan.choices)
            running = {**choices[index].running, station.stop: Running.at(station.running, speed)}
            choices[index] = replace(choices[index], running=running)
            trial = settle(plan.discretised_lines, choices)
            if trial.breach.shortfall <= max(plan.breach.shortfall, 0.0) and trial.power < plan.power:
                plan, fast = trial, speed
            else:
                slow = speed
    return plan


class _Chain:
    """One branch as sections of pipe between the stations in use."""

    def __init__(self, discretised: DiscretisedBranch, choice: BranchChoice) -> None:
        self.discretised, self.choice, self.runs = (
            discretised,
            choice,
            discretised.runs(choice.inner_diameters),
        )
        self.used = sorted(choice.running)
        duties = [discretised.duty(stop, choice.running[stop]) for stop in self.used]
        self.duties = [duty or PumpDuty(0.0, 0.0, 0.0) for duty in duties]
        self.boosts = [duty.boost for duty in self.duties]
        self.minimum, self.most = self.runs.minimum.copy(), self.runs.most.copy()
        for stop, duty in zip(self.used, duties):
            if duty is None:
                self.minimum[stop] = np.inf
            elif duty.power:
                drop = self.runs.drop[stop]
                self.minimum[stop] = max(self.minimum[stop], discretised.least_suction(stop, duty) + drop)
                self.most[stop] = min(self.most[stop], discretised.discharge[stop] - duty.boost + drop)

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
        run = int((self.minimum - starts).argmax())
        return Shortfall(float(self.minimum[run] - starts[run]), self.discretised.index, run)

    def stations(self, starts: np.ndarray) -> list[PumpSetting]:
        suctions, choice = starts - self.runs.drop, self.choice
        return [
            PumpSetting(
                self.discretised,
                stop,
                choice.running[stop],
                float(suctions[stop]),
                float(suctions[stop] + duty.boost),
                float(starts[stop + 1]),
                float(choice.inner_diameters[stop + 1]),
                duty,
            )
            for stop, duty in zip(self.used, self.duties)
        ]
