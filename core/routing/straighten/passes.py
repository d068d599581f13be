"""The order of the work, and how much of it a line gets."""

from __future__ import annotations

import numpy as np

from ... import jit
from ...pricing import columns as column
from ...pricing.bends import MINIMUM_BEND
from .evaluator import RULE_PENALTY, Evaluator
from .line import Planes, Polyline
from .polish import Polisher
from .steering import steer

_CELLS_TO_PRICE = 650_000 if jit.COMPILES else 200_000
_LENGTHS_IN_A_ROUND = 12  # how many times over a round of breadth 1 prices the line
_FEWEST_ROUNDS, _MOST_ROUNDS, _ROUNDS_IN_A_SWEEP = 7, 48, 16
_MOST_RESCUES = 8
_FEW_VERTICES = 8


class Passes:
    def __init__(self, evaluator: Evaluator, effort: float) -> None:
        self.evaluator, self.cells = evaluator, effort * _CELLS_TO_PRICE
        self.finest = min(0.03, 1e-4 * evaluator.length / evaluator.cell)  # step, in cells
        rounds = _CELLS_TO_PRICE / _LENGTHS_IN_A_ROUND / evaluator.line.cells
        # A short line's round takes longer to set up than to price, so it tries more in fewer.
        self.polisher = Polisher(evaluator, 1 if rounds < 100 else 2 if rounds < 300 else 3)
        self.rounds = int(
            max(effort * min(rounds, _MOST_ROUNDS / self.polisher.breadth**0.6), _FEWEST_ROUNDS)
        )

    def run(self, lawful: bool) -> list[Polyline]:
        """The result, then the same before it backed away from what it grazes, if it did."""
        evaluator = self.evaluator
        if evaluator.sharpest < MINIMUM_BEND:
            self.polisher.cut_corners()
            return [evaluator.line]
        self._polish(lawful)
        if not lawful:
            self._mend()
            if evaluator.troubled().any() and (steered := steer(evaluator)):
                evaluator.take(steered)
                self._polish(lawful=True)
            if evaluator.troubled().any():
                return [evaluator.line]
        if not lawful or evaluator.bend_cost > evaluator.bend_penalty.max():
            self._redraw()
        self._try_other_side()
        self._regain_pressure()
        close = evaluator.line
        if evaluator.shortfall > 0 or not self.polisher.keep_clear():
            return [close]
        self._regain_pressure()
        return [evaluator.line, close]

    def _polish(self, lawful: bool) -> None:
        """Fines for bends and tangents set in by degrees, so that the line finds the cheapest way to avoid them."""
        evaluator, sweeps = self.evaluator, -(-self.rounds // _ROUNDS_IN_A_SWEEP)
        mildest = 1.0 if lawful else evaluator.bend_penalty[0] / evaluator.value / RULE_PENALTY
        strictness = np.append(np.geomspace(mildest, min(3000 * mildest, 1), self.rounds // 2), 1.0)
        evaluator.strictness = strictness[0]
        self.polisher.cut_corners()
        done = 0
        for sweep, count in enumerate(map(len, np.array_split(range(self.rounds), sweeps))):
            evaluator.limit_pressure()
            finest = self.finest if sweep == sweeps - 1 and count > 11 else 0.25
            for step in np.geomspace(3 if sweep % 2 else 4, finest, count) * evaluator.cell:
                evaluator.progress.advance(0.9 * done / self.rounds)
                evaluator.strictness, done = strictness[min(done, len(strictness) - 1)], done + 1
                self.polisher.round(step, reshape=step > 0.15 * evaluator.cell or self.polisher.breadth > 1)

    def _redraw(self) -> None:
        """Rules and costly bends tie each vertex to its neighbours, so that small moves soon get stuck."""
        evaluator = self.evaluator
        if evaluator.line.part[-1] or evaluator.line.fixed.all():
            return
        idle = 0
        for width in (0.3, 1.0, 0.15, 0.5, 0.07, 0.3):
            before = evaluator.totals(evaluator.line, evaluator.prices)[0], evaluator.shortfall
            self.polisher.redraw(width, self.cells)
            saved = before[0] - evaluator.totals(evaluator.line, evaluator.prices)[0]
            idle = 0 if saved > 1e-3 * evaluator.value or before[1] > 0 else idle + 1
            if idle == 2:
                break
            self._sweep(2.0, 0.2, 4)
        self._sweep(1.5, self.finest, min(self.rounds, 12))

    def _try_other_side(self) -> None:
        """A grid overprices some bearings, so it may pass a lone obstacle on the side that is a little longer."""
        evaluator, line = self.evaluator, self.evaluator.line
        simple = 2 < len(line) <= _FEW_VERTICES and np.count_nonzero(line.fixed) == 2
        if not simple or len(evaluator.pricer.land.overlays.barriers.edges) == 0:
            return
        planes = Planes(evaluator.ground, line.uv[:1])
        points = planes.metres(line.uv - line.uv[0])
        mirrored = line.uv[0] + planes.pixels(points.conj() * np.exp(2j * np.angle(points[-1])))
        mirrored = Polyline(np.where(line.fixed[:, None], line.uv, mirrored), line.fixed, line.part)
        if not evaluator.worth_pricing(mirrored.segments).all():
            return
        value = evaluator.totals(line, evaluator.prices)[0]
        evaluator.take(mirrored)
        on_data = not (evaluator.prices[:, column.FAULTS].astype(int) & column.VOID).any()
        if on_data and evaluator.totals(mirrored, evaluator.prices)[0] < value + 0.03 * evaluator.value:
            self._mend()
            if not evaluator.troubled().any():
                self._sweep(3.0, self.finest, min(self.rounds, _ROUNDS_IN_A_SWEEP))
                if (
                    evaluator.shortfall <= 0
                    and evaluator.totals(evaluator.line, evaluator.prices)[0]
                    < value - evaluator.bend_penalty[0]
                ):
                    return
        evaluator.take(line)

    def _sweep(self, widest: float, finest: float, rounds: int) -> None:
        self.evaluator.limit_pressure()
        for step in np.geomspace(widest, finest, rounds):
            self.polisher.round(step * self.evaluator.cell, reshape=step > 0.15 or self.polisher.breadth > 1)

    def _mend(self) -> None:
        """Work hard on just the places that break a rule."""
        evaluator, polisher = self.evaluator, Polisher(self.evaluator, 4)
        reach = max(evaluator.shortest, 2 * evaluator.cell)
        for step in np.tile(np.geomspace(reach, reach / 30, 6), 2):
            troubled = evaluator.troubled()
            if not troubled.any():
                break
            polisher.round(step, True, np.convolve(troubled, np.ones(4))[1:-1] > 0)

    def _regain_pressure(self) -> None:
        """Sweep again while the limit is missed and within reach. Each sweep starts from a full march."""
        evaluator, missed = self.evaluator, np.inf
        for done in range(_MOST_RESCUES):
            evaluator.limit_pressure()
            before, missed = missed, evaluator.shortfall
            stalled = done > 1 and missed > 20 * (before - missed) + 0.003 * evaluator.friction
            if missed <= 0 or missed > 0.05 * evaluator.friction or stalled:
                return
            evaluator.limit_pressure(
                spare=0.0 if evaluator.pricer.gradients.exact else 2**done * 1e-5 * evaluator.friction
            )
            for step in (
                np.geomspace(2 + done % 3, 0.05, min(self.rounds, _ROUNDS_IN_A_SWEEP)) * evaluator.cell
            ):
                self.polisher.round(step, reshape=True)
                if evaluator.shortfall <= 0 and missed < 1e-3 * evaluator.friction:
                    break
