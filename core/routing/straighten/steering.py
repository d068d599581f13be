"""The last resort for a line that breaks a rule: a search over position and heading by moves that keep them all.

It is a hybrid A*. It follows the line where that is lawful, and spreads out where it is not, so it finds the
wide turns, switchbacks and other gaps that no small change leads to.
"""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np

from ... import jit
from ...pricing import columns as column
from ...pricing.bends import MINIMUM_BEND
from .evaluator import Evaluator
from .line import Planes, Polyline

_MOST_STATES = 60_000 if jit.COMPILES else 6_000
_MOST_CELLS = 8_000_000 if jit.COMPILES else 800_000
_WIDEST_TURN, _TURN_SPACING = math.radians(170), math.radians(15)
_GREED = 1.5  # how much costlier than on the line the rest of the way is taken to be
_MARKS = 1500
_AHEAD = np.arange(3)


class _State(NamedTuple):
    """The end of a lawful line from the start."""

    estimate: float
    spent: float
    u: float
    v: float
    heading: float
    run: float  # metres since the last bend
    stop: int  # the last one passed
    parent: int


def steer(evaluator: Evaluator) -> Polyline | None:
    """A lawful line through the stops of the evaluator's line, if one is found. It ignores the pressure limit."""
    states, cells = _MOST_STATES, float(_MOST_CELLS)
    for fineness in (1, 2, 4):
        steering = _Steering(evaluator, fineness)
        if line := steering.search(states, cells):
            return line
        states, cells = states - len(steering.done), cells - steering.cells
    return None


class _Steering:
    def __init__(self, evaluator: Evaluator, fineness: int) -> None:
        from scipy.spatial import cKDTree  # slow to import, and seldom needed

        self.evaluator, line = evaluator, evaluator.line
        self.guide, self.stops = line.uv, np.flatnonzero(line.fixed)
        self.stride = max(1.001 * evaluator.shortest, 1.5 * evaluator.cell)
        widest = min(0.999 * evaluator.sharpest, _WIDEST_TURN) * (evaluator.sharpest > 2 * MINIMUM_BEND)
        each_way = max(math.ceil(widest / _TURN_SPACING), 2) * fineness
        self.turns = np.unique(np.arange(-each_way, each_way + 1) * widest / each_way)
        self.sector = max(widest / each_way, math.radians(1) / fineness)
        self.fineness, self.square = fineness, 0.6 * self.stride / fineness  # states in one square are merged
        self.plane = evaluator.ground.plane(line.uv.mean(axis=0))
        # Marks along the line, with the worth of the rest of it.
        along = np.append(0, np.cumsum(evaluator.prices[:, column.PLAN]))
        spent = np.append(0, np.cumsum(self._value(evaluator.prices)))
        self.rate = max(spent[-1] / along[-1], evaluator.rate[0])
        self.marks = []
        for first, last in zip(self.stops, self.stops[1:]):
            at = np.linspace(along[first], along[last], _MARKS)
            uv = np.column_stack([np.interp(at, along, axis) for axis in line.uv.T])
            rest = spent[-1] - np.interp(at, along, spent)
            self.marks.append((cKDTree(uv @ self.plane), rest, np.searchsorted(along, at, side="right")))
        self.done: list[_State] = []
        self.seen: set[tuple[int, ...]] = set()
        self.cells: float = 0.0

    def search(self, most_states: int, most_cells: float) -> Polyline | None:
        u, v = self.guide[0]
        queue = [
            _State(0.0, 0.0, u, v, heading, 0.0, 0, -1)
            for heading in np.radians(np.arange(0, 360, 7.5 / self.fineness))
        ]
        while queue and len(self.done) < most_states and self.cells < most_cells:
            first = len(self.done)
            while queue and len(self.done) < first + 48 + first // 40:
                state = heapq.heappop(queue)
                if state.stop == len(self.stops) - 1:
                    return self._line(state)
                if (key := self._key(state)) not in self.seen:
                    self.seen.add(key)
                    self.done.append(state)
            for state in self._successors(first) if len(self.done) > first else ():
                heapq.heappush(queue, state)
        arrived = [state for state in queue if state.stop == len(self.stops) - 1]
        return self._line(min(arrived)) if arrived else None

    def _key(self, state: _State) -> tuple[int, ...]:
        size = self.square / self.evaluator.cell
        sector, free = round(state.heading / self.sector), state.run >= self.evaluator.shortest
        return int(state.u // size), int(state.v // size), sector, free, state.stop

    def _successors(self, first: int) -> list[_State]:
        evaluator, states = self.evaluator, _State(*np.array(self.done[first:]).T)
        uv, stop = np.column_stack([states.u, states.v]), np.asarray(states.stop, dtype=int)
        planes, ends = Planes(evaluator.ground, uv), self.stops[stop + 1]
        # Each state steps ahead at every turn, and aims at the next vertices of the line and at the next stop.
        moves = np.append(self.stride * np.exp(1j * self.turns), 1.2 * self.square)
        strides = moves[:, None] * np.exp(1j * np.asarray(states.heading))
        targets = np.vstack([np.minimum(self._rest(uv, stop)[1] + _AHEAD[:, None], ends), ends])
        heads = np.concatenate([uv + planes.pixels(strides), self.guide[targets]])
        steps = planes.metres(heads - uv)
        turn = np.abs(np.angle(steps * np.exp(-1j * np.asarray(states.heading))))
        bends, at_start = turn > 1e-4, np.asarray(states.parent) < 0
        run = np.abs(steps) + np.where(bends, 0.0, states.run)
        arrives = np.vstack([np.zeros(strides.shape, dtype=bool), targets == ends])
        wanted = ~bends | ((turn <= evaluator.sharpest) & (states.run >= evaluator.shortest) & ~at_start)
        wanted[len(strides) :, at_start] = True
        wanted[len(strides) + 1 :] &= targets[1:] != targets[:-1]
        wanted[-1] &= np.abs(steps[-1]) < 30 * self.stride / min(self.turns[-1] + 0.1, 1.0)
        wanted &= (run >= evaluator.shortest) | ~(arrives & (ends == self.stops[-1]))
        move, source = np.nonzero(wanted)
        segments = np.hstack([uv[source], heads[move, source]])
        usable, prices = evaluator.worth_pricing(segments), np.ones((len(segments), column.COLUMNS))
        prices[usable] = evaluator.price(segments[usable])
        self.cells += np.abs(segments[usable, 2:] - segments[usable, :2]).sum()
        lawful = prices[:, column.FAULTS] == 0
        at = move[lawful], source[lawful]
        bend_penalty = max(evaluator.bend_penalty[0], evaluator.bend_cost)
        spent = np.asarray(states.spent)[at[1]] + self._value(prices[lawful]) + bend_penalty * bends[at]
        passed = stop[at[1]] + arrives[at]
        heading = np.angle(Planes(evaluator.ground, heads[at]).metres(heads[at] - uv[at[1]]))
        estimate = np.where(
            passed == len(self.marks), -np.inf, spent + _GREED * self._rest(heads[at], passed)[0]
        )
        fields = (estimate, spent, *heads[at].T, heading, run[at], passed, first + at[1])
        return list(map(_State, *(field.tolist() for field in fields)))

    def _value(self, prices: np.ndarray) -> np.ndarray:
        """Never negative: what the elevation gives back is the same for every line."""
        pricer = self.evaluator.pricer
        by_elevation = pricer.objective_per_drop * pricer.gauges.per_elevation * prices[:, column.RISE]
        return (
            pricer.objectives(prices) - by_elevation + 0.05 * self.evaluator.rate[0] * prices[:, column.PLAN]
        )

    def _rest(self, uv: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The worth of going to the nearest mark and on from there, and the line's vertex after that mark."""
        rest, ahead = np.zeros(len(uv)), np.zeros(len(uv), dtype=int)
        for leg in np.unique(stop[stop < len(self.marks)]):
            tree, value, vertex = self.marks[leg]
            distance, mark = tree.query(uv[stop == leg] @ self.plane)
            rest[stop == leg], ahead[stop == leg] = value[mark] + self.rate * distance, vertex[mark]
        return rest, ahead

    def _line(self, state: _State) -> Polyline:
        states = [state]
        while states[-1].parent >= 0:
            states.append(self.done[states[-1].parent])
        states.reverse()
        via = np.flatnonzero(np.diff([state.stop for state in states])) + 1
        return Polyline.through(np.array([(state.u, state.v) for state in states]), via.tolist())
