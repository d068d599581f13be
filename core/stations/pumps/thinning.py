"""Keeps fronts small enough to finish, and counts what that can cost. Large trees need it; lines rarely do."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from ...errors import TooLargeError
from ...jit import kernel
from .fronts import BOTTOM, COST, LAYER, LOW

Key = TypeVar("Key")

EXACT_UP_TO = 100_000  # intervals in all the fronts of one step
THEN_UP_TO = 30_000
_MINIMUM = 50  # intervals in one front
_MANY_DECISIONS = 30_000_000


class FrontThinning:
    def __init__(self) -> None:
        self.most = EXACT_UP_TO
        self.excess = 0.0  # by which any cost may now exceed the minimum

    def eased(self, fronts: dict[Key, np.ndarray], decisions: int) -> dict[Key, np.ndarray]:
        """The fronts of one step. A plan passes through only one of them, so only the maximum loss counts."""
        if decisions > 4 * _MANY_DECISIONS:
            raise TooLargeError(
                "There are too many partial plans to hold in memory. Give fewer sites or pumps."
            )
        if decisions > _MANY_DECISIONS:
            self.most = THEN_UP_TO // 10
        if sum(map(len, fronts.values())) <= max(self.most, _MINIMUM * len(fronts)):
            return fronts
        self.most = min(self.most, THEN_UP_TO)
        spread = max(np.ptp(front[:, COST]) for front in fronts.values())
        tolerance = spread / self.most / 64
        while True:
            kept = {key: _coarse(front, tolerance) for key, front in fronts.items()}
            size = sum(int(rows.sum()) for rows, _ in kept.values())
            if size <= max(self.most / 2, _MINIMUM * len(fronts)) or tolerance >= spread:
                break
            tolerance *= 1.5
        self.excess += max(loss for _, loss in kept.values())
        return {key: _widened(fronts[key], rows) for key, (rows, _) in kept.items()}

    def gap(self, value: float) -> float:
        return self.excess / max(value - self.excess, self.excess) if self.excess else 0.0


def _coarse(front: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
    kept = np.ones(len(front), dtype=np.bool_)
    return kept, _strike(front, tolerance, kept)


@kernel
def _strike(front: np.ndarray, tolerance: float, kept: np.ndarray) -> float:
    """Strikes out each interval that the plan above it can serve at little more cost. Returns the maximum loss."""
    keeper, loss = len(front) - 1, 0.0
    for row in range(len(front) - 2, -1, -1):
        more = front[keeper, COST] - front[row, COST]
        serves = front[keeper, LAYER] == front[row, LAYER] and front[keeper, BOTTOM] <= front[row, LOW]
        if serves and more <= tolerance:
            kept[row], loss = False, max(loss, more)
        else:
            keeper = row
    return loss


def _widened(front: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Each kept interval, reaching down over those struck out."""
    rows = np.flatnonzero(kept)
    widened = front[rows]
    widened[:, LOW] = front[np.append(0, rows[:-1] + 1), LOW]
    return widened
