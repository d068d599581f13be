"""A line on the ground, sample by sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Profile:
    xy: np.ndarray  # (samples, 2) in `crs`
    z: np.ndarray  # metres
    plan: np.ndarray  # true horizontal metres from each sample to the next
    crs: str

    @property
    def rises(self) -> np.ndarray:
        return np.diff(self.z)

    @property
    def lengths(self) -> np.ndarray:
        """Along the slope, from each sample to the next."""
        return np.hypot(self.plan, self.rises)

    @property
    def chainage(self) -> np.ndarray:
        """Distance along the pipe to each sample."""
        return np.concatenate([[0.0], np.cumsum(self.lengths)])

    @property
    def ups(self) -> float:
        return float(np.maximum(self.rises, 0.0).sum())

    def points_at(self, chainages: Sequence[float] | np.ndarray) -> np.ndarray:
        """x, y and z at these distances along the pipe."""
        known = self.chainage
        return np.column_stack([np.interp(chainages, known, column) for column in self.xyz.T])

    @property
    def xyz(self) -> np.ndarray:
        return np.column_stack([self.xy, self.z])
