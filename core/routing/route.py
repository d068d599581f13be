"""A priced line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..hydraulics.flow import March
from ..terrain.profile import Profile


@dataclass(frozen=True)
class Crossing:
    chainage: float
    xy: np.ndarray
    theme: str
    name: str | None  # the class
    angle: float
    cost: float
    forbidden: str | None = None  # the feature, if its class may not be crossed


@dataclass(frozen=True)
class Bend:
    sample: int
    angle: float


@dataclass(frozen=True)
class Breach:
    """One stretch or point at which a limit is broken."""

    rule: str  # the parameter that sets the limit
    reason: str
    chainage: float
    xy: np.ndarray
    length: float = 0.0


@dataclass(frozen=True)
class Route:
    profile: Profile
    corners: np.ndarray  # the ends and bends, in the DEM's pixels
    costs: dict[str, float]  # by item: pipe, soil, trees, cover, crossings, raster, slope, bends, follow
    running_cost: np.ndarray  # up to each sample
    crossings: tuple[Crossing, ...]
    bends: tuple[Bend, ...]
    march: March | None
    breaches: tuple[Breach, ...]
    objective: float  # SI
    warnings: tuple[str, ...]

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def length(self) -> float:
        return float(self.profile.lengths.sum())

    @property
    def drop(self) -> float | None:
        return self.march.drop if self.march else None

    @property
    def shortfall(self) -> float:
        """Pa by which the pressure limit is missed; zero or less when it is met."""
        return self.march.shortfall if self.march else -np.inf

    @property
    def feasible(self) -> bool:
        return not self.breaches

    @property
    def broken_rules(self) -> tuple[Breach, ...]:
        """The breaches other than of the pressure limit."""
        return tuple(breach for breach in self.breaches if breach.rule not in ("P_IN", "P_OUT"))
