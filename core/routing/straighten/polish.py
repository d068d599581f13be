"""Local search: rounds of moves that get ever finer."""

from __future__ import annotations

import numpy as np

from ...pricing import columns as column
from . import moves
from .candidates import GraphBuilder
from .evaluator import Evaluator
from .line import Corners
from .rigid import straight_crossings

_SHARE_OF_LEG = 0.1  # a first step between long legs
_MOST_STRAIGHTS = 25_000


class Polisher:
    """`breadth`, from 1 up, is how many moves a round tries; the work grows with its square."""

    def __init__(self, evaluator: Evaluator, breadth: int) -> None:
        self.evaluator, self.breadth = evaluator, breadth
        self._rounds = 0

    def cut_corners(self) -> None:
        """Leave out vertices, until that gains little."""
        evaluator, longest = self.evaluator, 4 * self.breadth
        while not evaluator.line.fixed.all():
            count, weaver = len(evaluator.line), GraphBuilder(evaluator.line)
            moves.shortcuts(weaver, longest)
            evaluator.choose(weaver.graph())
            if len(evaluator.line) > 0.5 * count or count <= longest:
                break

    def round(self, step: float, reshape: bool, free: np.ndarray | None = None) -> None:
        """Try moves of about `step` metres, for all vertices or the `free` ones."""
        evaluator, line, self._rounds = self.evaluator, self.evaluator.line, self._rounds + 1
        weaver, corners = GraphBuilder(line), Corners(evaluator.ground, line)
        legs = line.real if free is None else line.real & (free[:-1] | free[1:])
        free = ~line.fixed if free is None else free & ~line.fixed
        # Between long legs the wide steps are wider still, while the penalty ones stay fine.
        wide = 3 * evaluator.cell
        steps = step * np.maximum(_SHARE_OF_LEG * corners.shorter / wide, 1.0) ** min(step / wide, 1.0)
        choices = moves.shifts(weaver, corners, self._offsets(corners, steps), free)
        if reshape:
            self._reshape(weaver, corners, choices, step, free, legs)
        evaluator.choose(weaver.graph())

    def redraw(self, width: float, cells: float) -> None:
        """Look for another line in a band round this one, `width` times as wide to each side as a leg is long."""
        evaluator, weaver, self._rounds = self.evaluator, GraphBuilder(self.evaluator.line), self._rounds + 1
        leg = max(evaluator.prices[:, column.PLAN].mean(), evaluator.shortest, 2 * evaluator.cell)
        cells = min(cells, _MOST_STRAIGHTS * leg / evaluator.cell, 1500 * evaluator.line.cells)
        moves.scatter(weaver, evaluator, max(2, 4 * width) * leg, width * leg, cells, self._spread())
        evaluator.choose(weaver.graph())

    def keep_clear(self) -> bool:
        """Back away from whatever the line grazes. Returns whether it grazed anything."""
        evaluator = self.evaluator
        for step in (1.5, 4.0, 1.0, 8.0, 2.0):
            line = evaluator.line
            near = np.zeros(len(line) + 1, dtype=bool)
            near[1:-1][line.real] = (
                evaluator.grazes(line.segments[line.real], evaluator.prices[line.real]) > 0
            )
            free = (near[:-1] | near[1:]) & ~line.fixed
            if not free.any():
                break
            evaluator.careful = True
            self.round(step * evaluator.clearance, False, None if evaluator.limits else free)
        return evaluator.careful

    def _offsets(self, corners: Corners, step: np.ndarray) -> np.ndarray:
        """Across the line, and along either leg, which leaves that leg where it is."""
        longer = np.maximum(np.abs(corners.before), np.abs(corners.after))
        across = np.minimum(step * (0.5 + self._spread()), 0.5 * longer)
        along = across / np.maximum(np.abs(np.sin(corners.turn)), 0.15)
        back = corners.entering * np.minimum(along, 0.7 * np.abs(corners.before))
        on = corners.leaving * np.minimum(along, 0.7 * np.abs(corners.after))
        aside = corners.across * across
        slides = [back, on] if self._rounds % 4 < 2 else [on, back]
        if self.breadth == 1:
            chosen = [aside if self._rounds % 2 else slides[0]]
        else:
            chosen = [aside, *slides, 0.35 * aside, 0.3 * slides[0], 2.3 * aside][: self.breadth]
        return np.vstack([chosen, np.negative(chosen)])

    def _reshape(
        self,
        weaver: GraphBuilder,
        corners: Corners,
        choices: np.ndarray,
        step: float,
        free: np.ndarray,
        legs: np.ndarray,
    ) -> None:
        evaluator, broad = self.evaluator, self.breadth > 1
        tangent = 1.001 * max(evaluator.shortest, 0.0)
        if broad or self._rounds % 2:
            moves.removals(weaver, choices[: 1 if self.breadth < 3 else None], free)
            moves.mergers(weaver, free)
        if broad or not self._rounds % 2:
            count = self.breadth
            shares = 0.05 + 0.9 * (np.arange(count)[:, None] + self._spread()) / count
            aside = np.minimum(step, 0.3 * np.abs(corners.after[:-1])) * np.array([[[1]], [[-1]]])
            moves.insertions(weaver, corners, shares, aside, legs)
        if broad:
            moves.chamfers(weaver, corners, np.maximum(np.minimum(4 * step, corners.shorter), tangent), free)
        if evaluator.pricer.land.overlays.methods.any():
            straight_crossings(weaver, evaluator, 0.5 + 2 * self._spread())
        if evaluator.squarest:
            moves.square_crossings(weaver, evaluator, max(tangent, min(step, evaluator.cell)))
        if evaluator.bend_cost or tangent or evaluator.sharpest < np.inf:
            moves.alignments(weaver, corners, max(tangent, min(step, evaluator.cell)))

    def _spread(self) -> float:
        return self._rounds * moves.GOLDEN % 1
