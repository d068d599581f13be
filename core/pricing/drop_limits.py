"""What the pressure along a whole line may do, and what it costs, as drops from the inlet."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .columns import DROP, PEAK, TROUGH


class Drops(NamedTuple):
    """Of one line, or as arrays of many."""

    end: Any
    summit: Any  # the maximum on the way, where the pressure is lowest
    valley: Any  # the minimum that it falls to, where the pressure has risen highest

    @classmethod
    def along(cls, drop: np.ndarray, peak: np.ndarray, trough: np.ndarray) -> Drops:
        """From the figures of consecutive segments, on the last axis."""
        after = np.cumsum(drop, axis=-1)
        return cls(after[..., -1], (after - drop + peak).max(axis=-1), (after - drop + trough).min(axis=-1))

    @classmethod
    def priced(cls, prices: np.ndarray) -> Drops:
        return cls.along(*prices[:, [DROP, PEAK, TROUGH]].T)


class DropLimits(NamedTuple):
    outlet: float = np.inf  # the maximum at the end
    summit: float = np.inf  # and anywhere on the way
    valley: float = -np.inf  # the minimum, which P_MAX sets

    def over(self, drops: Drops) -> Any:
        """By how much the worst limit is passed; zero or less if none is."""
        return np.maximum(
            np.maximum(drops.end - self.outlet, drops.summit - self.summit), self.valley - drops.valley
        )

    def widened(self, by: float) -> DropLimits:
        return DropLimits(self.outlet + by, self.summit + by, self.valley - by)


class PressurePrice(NamedTuple):
    """The inlet must deliver the flow, and also lift it over the summit. The greater of the two is paid for."""

    per_pascal: float = 0.0
    allowance: float = 0.0  # by which the pressure at a summit may be below that at the outlet

    def paid_drop(self, end: Any, summit: Any) -> Any:
        return np.maximum(end, summit - self.allowance)

    def surcharge(self, drops: Drops) -> Any:
        """What the summit adds to the price of the drop from end to end."""
        return self.per_pascal * (self.paid_drop(drops.end, drops.summit) - drops.end)
