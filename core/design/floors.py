"""The least that the stations cost on any line that passes a place."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..hydraulics.heads import Heads
from ..model.duty import Limits
from .boosting import Boosting

_COARSER = 4  # steps of `Boosting.least_costs` in one of these
_LEFT = 0.9
_MOST_STEPS = 4096  # beyond these the floor rises at its least slope


class Floors:
    """Heights are g z."""

    def __init__(self, boosting: Boosting, heads: Heads, limits: Limits) -> None:
        self._span = boosting.span
        # Either turbines leave this share of the gas, or their stations cost more than `burning`.
        share = self.share = _LEFT if boosting.fuel_per_work else 1.0
        self.burning = boosting.cost_of_burning(1 - share)
        self._inlet, self._outlet, _, self._highest = heads.of(limits).tolist()
        fine, costs = boosting.least_costs(share)
        at_inlet, self._step = costs[:-1:_COARSER], fine * _COARSER
        # A station that lifts by between k and k + 1 steps is charged for k and credited with k + 1.
        further = np.maximum(at_inlet, costs[int(boosting.least_lift / fine)])
        self._cheapest = min(float(further[0]), np.inf if boosting.compresses else boosting.reducer)
        self._slope = float((further / np.arange(1, len(further) + 1)).min()) / self._step
        self._at_inlet, count = min(float(at_inlet[0]), boosting.reducer), len(further)
        lifting = np.concatenate([np.zeros(count + 1), at_inlet, np.full(_MOST_STEPS - count, np.inf)])
        for steps in range(count + 1, len(lifting)):
            lifting[steps] = min(lifting[steps], (lifting[steps - count : steps] + further[::-1]).min())
        self._lifting = lifting[count:]

    def lifting(self, head: Any) -> np.ndarray:
        """Of stations that add this much in all."""
        steps = np.ceil(np.maximum(head, 0.0) / self._step - 1e-6)
        beyond = self._slope * (head - self._span - self._step)
        return np.maximum(self._lifting[np.minimum(steps, _MOST_STEPS).astype(int)], np.nan_to_num(beyond))

    def passing(
        self,
        loss: float,
        lowest: float,
        start: tuple[float, float],
        end: tuple[float, float],
        place: Any,
        before: Any,
        after: Any,
    ) -> np.ndarray:
        """For a place whose height lies between the two of `place`, at least so far from the start and the end.

        `loss` is the least for a metre, and `lowest` the least head that the pipe may have anywhere.
        """
        low, high = place
        entering, leaving = self._inlet + start[1], max(self._outlet, lowest) + end[0] + loss * after
        reaching = np.maximum(
            self.lifting(lowest + low + loss * before - entering),
            self._lowering(self._inlet + start[0] - self._highest - high, self._at_inlet),
        )
        onward = np.maximum(
            self.lifting(leaving - self._highest - high),
            self._lowering(lowest + low - self._highest - end[1], self._cheapest),
        )
        whole = self.lifting(leaving + loss * before - entering)
        return np.minimum(np.maximum(reaching + onward, whole), self.burning)

    def _lowering(self, head: Any, first: float) -> np.ndarray:
        """Of stations that take this much off the shut-in head."""
        count = np.ceil(np.maximum(head, 0.0) / self._span - 1e-9)
        return np.where(count > 0, first + np.nan_to_num(self._cheapest, posinf=0.0) * (count - 1), 0.0)
