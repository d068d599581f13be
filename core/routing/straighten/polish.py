"""Local search: rounds of moves that get ever finer."""

from __future__ import annotations

import numpy as np

from . import moves
from .judge import Judge
from .line import Corners, Line
from .web import Weaver

_GOLDEN = 0.6180339887498949  # its multiples spread evenly, so no round repeats another's trials


class Polisher:
    """`breadth`, from 1 up, is how many moves a round tries; the work grows with its square."""

    def __init__(self, judge: Judge, line: Line, breadth: int) -> None:
        self.judge, self.line, self.breadth = judge, line, breadth
        self._rounds = 0

    def cut_corners(self) -> None:
        """Leave out vertices, until that gains little."""
        while not self.line.fixed.all():
            count, weaver = len(self.line), Weaver(self.line)
            moves.shortcuts(weaver, 2 * self.breadth)
            self._choose(weaver)
            if len(self.line) > 0.6 * count or count <= 4 * self.breadth:
                break

    def sweep(self, widest: float, finest: float, rounds: int) -> None:
        """Move the vertices by steps that shrink from `widest` to `finest` metres."""
        for step in np.geomspace(widest, finest, rounds):
            self.round(step, reshape=step > 0.2 * self.judge.cell)

    def round(self, step: float, reshape: bool, free: np.ndarray | None = None) -> None:
        line, self._rounds = self.line, self._rounds + 1
        weaver, corners = Weaver(line), Corners(self.judge.ground, line)
        free = ~line.fixed if free is None else free & ~line.fixed
        choices = moves.shifts(weaver, corners, self._offsets(corners, step), free)
        if reshape:
            self._reshape(weaver, corners, choices, step, free)
        self._choose(weaver)

    def keep_clear(self) -> None:
        """Back away from whatever the line grazes."""
        judge = self.judge
        judge.careful = True
        for step in (1.5, 4.0, 1.0, 8.0, 2.0):
            line = self.line
            segments, near = line.segments[line.real], np.zeros(len(line) + 1, dtype=bool)
            near[1:-1][line.real] = judge.grazes(segments, judge.price(segments)) > 0
            free = (near[:-1] | near[1:]) & ~line.fixed
            if not free.any():
                break
            self.round(step * judge.clearance, False, None if judge.limits else free)

    def _offsets(self, corners: Corners, step: float) -> np.ndarray:
        """Across the line, and along either leg, which leaves that leg where it is."""
        scale = 0.5 + self._spread(len(self.line))
        across = np.minimum(step * scale, 0.5 * np.maximum(np.abs(corners.before), np.abs(corners.after)))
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
        self, weaver: Weaver, corners: Corners, choices: np.ndarray, step: float, free: np.ndarray
    ) -> None:
        line, judge, broad = self.line, self.judge, self.breadth > 1
        if broad or self._rounds % 2:
            moves.removals(weaver, choices[: 1 if self.breadth < 3 else None], free)
            moves.mergers(weaver, free)
        if broad or not self._rounds % 2:
            count = self.breadth
            shares = 0.05 + 0.9 * (np.arange(count)[:, None] + self._spread(len(line) - 1)) / count
            aside = np.minimum(step, 0.3 * np.abs(corners.after[:-1])) * np.array([[[1]], [[-1]]])
            moves.insertions(weaver, corners, shares, aside, line.real)
            length = np.maximum(np.minimum(4 * step, corners.shorter), 1.001 * (judge.rules.min_tangent or 0))
            moves.chamfers(weaver, corners, length, free)

    def _spread(self, count: int) -> np.ndarray:
        return np.full(count, self._rounds * _GOLDEN % 1)

    def _choose(self, weaver: Weaver) -> None:
        web = weaver.web()
        self.line = web.points[self.judge.choose(web)]
