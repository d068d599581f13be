"""Dynamic programming along one branch, with the flow or against it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from . import fronts
from .back_pointers import START, BackPointers, Where
from .fronts import HIGH, LAYER, LOW, NOTHING
from .task import PumpTask
from .thinning import FrontThinning

SLACK = 1e-3  # Pa by which limits are widened, so that a pressure exactly on one is inside
_NEAR = 1e-3  # m
_EMPTY = np.empty((0, fronts.WIDTH))

ByCount = dict[int, np.ndarray]  # a front for each number of pump stations; all under 0 when not counted
States = dict[tuple[int, int], np.ndarray]  # by count and inner diameter option


@dataclass
class BlockedError(Exception):
    """No plan gets through this run of pipe."""

    branch: int
    run: int
    option: int
    low: float  # the range of pressures at the run's start that the rest of the line leaves
    high: float


class BranchSweep:
    def __init__(
        self, task: PumpTask, branch: int, against: bool, most: int | None, thinning: FrontThinning
    ) -> None:
        """`most` is the maximum count of stations to follow, or None not to count."""
        self.task, self.branch, self.against, self.most, self.thinning = task, branch, against, most, thinning
        self.discretised = discretised = task.discretised_lines[branch]
        self.order = list(range(len(discretised.stops)))[:: -1 if against else 1]
        self.runs = [self._runs(inner_diameters) for inner_diameters in task.options[branch]]
        self.expires = math.isfinite(task.rules.max_spacing)
        self._costs: dict[tuple[int, float], np.ndarray] = {}
        self._space()

    def run(self, start: ByCount, back_pointers: BackPointers, tick: Callable[[], None]) -> ByCount:
        """From the fronts at the node where the sweep begins, those at the other node."""
        states = {
            (count, option): back_pointers.marked(self._turned(front), Where(self.branch, START, option))
            for count, front in start.items()
            for option in range(len(self.runs))
        }
        states = self._carry(states, 0, back_pointers)
        for step in range(len(self.order)):
            tick()
            states = self._carry(self._decide(states, step), step + 1, back_pointers)
        end: ByCount = {}
        for (count, _), front in states.items():
            end[count] = fronts.folded(front, end.get(count, _EMPTY), NOTHING, math.inf)
        return {count: self._turned(front) for count, front in end.items()}

    def _turned(self, front: np.ndarray) -> np.ndarray:
        return fronts.mirrored(front) if self.against else front

    def _runs(self, inner_diameters: np.ndarray) -> np.ndarray:
        """Rows as `fronts.carried` takes them, in the order of the sweep."""
        drop, minimum, most = self.discretised.runs(inner_diameters)
        sizes, which = np.unique(inner_diameters, return_inverse=True)
        cost = (
            np.array([self.task.weights.pipes.get(size, 0.0) for size in sizes])[which]
            * self.discretised.lengths
        )
        if self.against:
            return np.column_stack([drop, cost, -most - SLACK, -minimum + SLACK])[::-1].copy()
        return np.column_stack([drop, cost, minimum - drop - SLACK, most - drop + SLACK])

    def _space(self) -> None:
        """For each step: the layer that a station there makes, the last that may build, the first still alive."""
        discretised, rules, steps = self.discretised, self.task.rules, np.arange(len(self.order))
        at = discretised.branch.length - discretised.stop_at[::-1] if self.against else discretised.stop_at
        site = np.array([discretised.stops[stop].site for stop in self.order])
        last_of_site = dict(zip(site.tolist(), steps.tolist()))
        next_site = np.array([last_of_site[own] + 1 for own in site.tolist()], dtype=int)
        next_free = np.maximum(np.searchsorted(at, at + rules.min_spacing - _NEAR), next_site)
        next_free = np.maximum.accumulate(next_free)
        shared = np.where(next_free == steps + 1, -1, np.searchsorted(next_free, next_free, side="right") - 1)
        self.layer = (steps if self.expires else shared).astype(float).tolist()
        self.ready = (np.searchsorted(next_free, steps, side="right") - 1.0).tolist()
        earliest = np.append(at, discretised.branch.length) - rules.max_spacing - _NEAR
        self.oldest = np.where(earliest <= 0, NOTHING, np.searchsorted(at, earliest)).tolist()

    def _decide(self, states: States, step: int) -> States:
        """Past one stop: nothing, a valve, or pumps."""
        stop = self.discretised.stops[self.order[step]]
        station = self._station(self.order[step])
        passed: States = {}
        built: States = {}
        for (count, option), front in states.items():
            if station is not None and (self.most is None or count < self.most):
                front, suction = self._ready(front, self.ready[step])
                discharge = station(suction)
                for onward in range(len(self.runs)) if self.task.rules.diameter_changes else (option,):
                    key = (count + (self.most is not None), onward)
                    built[key] = (
                        fronts.folded(built[key], discharge, NOTHING, math.inf) if key in built else discharge
                    )
            passed[count, option] = fronts.reduced(front, self.task.weights.valve) if stop.valve else front
        for key, front in built.items():
            passed[key] = fronts.folded(passed.get(key, _EMPTY), front, self.layer[step], math.inf)
        return passed

    def _ready(self, front: np.ndarray, last: float) -> tuple[np.ndarray, np.ndarray]:
        """The front tidied, and the best of its plans that may build a station here."""
        if front[-1, LAYER] == NOTHING:
            return front, front
        if self.expires:
            front, best = fronts.thinned(front, last)
            best[:, LAYER] = NOTHING
            return front, best
        front = fronts.folded(front, _EMPTY, NOTHING, last)
        return front, front[: np.searchsorted(front[:, LAYER], 0.0)]

    def _station(self, stop: int) -> Callable[[np.ndarray], np.ndarray] | None:
        """What a station here makes of a front."""
        discretised, weights, against = self.discretised, self.task.weights, self.against
        if not discretised.stops[stop].pumps or not (duties := discretised.duties(stop)):
            return None
        price = weights.energy * discretised.sites[stop].cost_index + weights.power
        if (key := (id(duties), price)) not in self._costs:
            installed = discretised.system.pumping.installed
            self._costs[key] = np.array(
                [
                    (duty.boost, price * duty.power + weights.units.of(installed(running)))
                    for running, duty in duties
                ]
            )
        rows, high = self._costs[key], discretised.discharge[stop] + SLACK
        if discretised.adds_up:
            low = discretised.suction[stop] - SLACK
            ends = (-high, -low) if against else (low, high)
            return lambda front: fronts.pumped(front, rows, weights.station, *ends, against)
        lows = np.array([discretised.least_suction(stop, duty) for _, duty in duties]) - SLACK
        limits = (rows[:, 0] - high, -lows) if against else (rows[:, 0] + lows, np.full(len(rows), high))
        options = np.column_stack([rows[:, 0], rows[:, 1] + weights.station, *limits])
        return lambda front: fronts.chosen(front, options, against)

    def _carry(self, states: States, step: int, back_pointers: BackPointers) -> States:
        """Through the run of pipe that leads to this step."""
        arrived = {}
        for (count, option), front in states.items():
            front, decisions = fronts.carried(
                front, self.runs[option][step], self.oldest[step], back_pointers.size
            )
            if len(decisions):
                back_pointers.add(Where(self.branch, self.order[step - 1], option), decisions)
            if len(front):
                arrived[count, option] = front
        if not arrived:
            raise self._blocked(states, step)
        return self.thinning.eased(arrived, back_pointers.size)

    def _blocked(self, states: States, step: int) -> BlockedError:
        option = max(option for (_, option), front in states.items() if len(front))
        rows = np.concatenate([front for (_, own), front in states.items() if own == option])
        low, high = rows[:, LOW].min(), rows[:, HIGH].max()
        if not self.against:
            return BlockedError(self.branch, step, option, low, high)
        drop = self.runs[option][step, 0]
        return BlockedError(self.branch, len(self.order) - step, option, drop - high, drop - low)
