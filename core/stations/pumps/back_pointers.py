"""The decisions behind every interval of a search, so that the winner's can be read back."""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .fronts import BACK_POINTER, FRESH, NOTHING

START = -1  # in place of a stop: the decision with which a sweep of a branch begins


class Where(NamedTuple):
    branch: int
    stop: int
    option: int  # the inner diameter in which the sweep goes on


class BackPointers:
    def __init__(self) -> None:
        self.size = 0
        self._firsts: list[int] = []
        self._batches: list[tuple[Where | None, np.ndarray]] = []

    def add(self, where: Where | None, decisions: np.ndarray) -> None:
        """Rows of an earlier trail and the pumps chosen. At a junction, `where` is None and both are trails."""
        if len(decisions):
            self._firsts.append(self.size)
            self._batches.append((where, decisions))
            self.size += len(decisions)

    def marked(self, front: np.ndarray, where: Where | None) -> np.ndarray:
        """A copy of the front, with a decision noted for every interval."""
        front, first = front.copy(), self.size
        self.add(where, front[:, [BACK_POINTER, FRESH]].astype(np.int32))
        front[:, BACK_POINTER], front[:, FRESH] = np.arange(first, self.size), NOTHING
        return front

    def read(self, number: int) -> Iterator[tuple[Where, int]]:
        """Each decision that led to this one, and its pumps."""
        waiting = [number]
        while waiting:
            number = waiting.pop()
            if number < 0:
                continue
            batch = bisect.bisect_right(self._firsts, number) - 1
            where, decisions = self._batches[batch]
            earlier, pumps = decisions[number - self._firsts[batch]].tolist()
            waiting.append(earlier)
            if where is None:
                waiting.append(pumps)
            else:
                yield where, pumps
