"""A line on the ground, sample by sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError


@dataclass(frozen=True)
class Profile:
    xy: np.ndarray  # (samples, 2) in `crs`
    z: np.ndarray  # metres
    plan: np.ndarray  # true horizontal metres from each sample to the next
    crs: str

    @classmethod
    def surveyed(cls, kp: Sequence[float], elevation: Sequence[float]) -> Profile:
        """From distances in plan and elevations, in metres. It lies nowhere on a map."""
        along = np.asarray(kp, float)
        if len(along) < 2 or len(along) != len(elevation) or not (np.diff(along) > 0).all():
            raise InputError("A profile needs two or more rising KPs, with an elevation for each.")
        return cls(np.column_stack([along, 0 * along]), np.asarray(elevation, float), np.diff(along), "")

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
