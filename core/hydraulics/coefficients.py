"""Flow whose drop is proportional to length and to the total ascent (Shamir 1971, Eq. 1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .flow import SINES, Flow, Gradients, March


@dataclass(frozen=True)
class LengthAndAscent(Flow):
    def coefficients(self) -> tuple[float, float]:
        """Pa for each metre of pipe, and for each metre of total ascent."""
        raise NotImplementedError

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        per_length, per_ascent = self.coefficients()
        drops = per_length * lengths + per_ascent * np.maximum(rises, 0.0)
        return self.checked(np.concatenate([[0.0], np.cumsum(drops)]))

    def gradients(self) -> Gradients:
        per_length, per_ascent = self.coefficients()
        return Gradients(per_length + per_ascent * np.maximum(SINES, 0.0))


@dataclass(frozen=True)
class GivenCoefficients(LengthAndAscent):
    per_length: float = 0.0
    per_ascent: float = 0.0
    p_max: float = np.inf

    def coefficients(self) -> tuple[float, float]:
        return self.per_length, self.per_ascent
