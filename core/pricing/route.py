"""A priced line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..hydraulics.flow import Flow, March
from ..model.assessment import Along, Breach, along_march
from ..model.profile import Profile
from ..terrain.features import label_of
from ..terrain.layer_rows import CrossingMethod
from .location import Location


@dataclass(frozen=True)
class Crossing:
    chainage: float
    xy: np.ndarray
    theme: str
    name: str | None  # the class
    angle: float
    cost: float
    layer: str
    feature: str | None  # its own name
    method: CrossingMethod
    start: float  # chainage
    end: float
    others: tuple[str, ...]  # what else it crosses
    faults: tuple[tuple[str, str], ...]  # each rule that it breaks, with the reason


@dataclass(frozen=True)
class Bend:
    sample: int
    angle: float
    to_left: bool


@dataclass(frozen=True)
class Route:
    profile: Profile
    corners: np.ndarray  # the line without the samples on its straights, in the DEM's pixels
    costs: dict[str, float]  # by item: those of COST_LABELS, and the theme of each layer of LAYERS
    running_cost: np.ndarray  # up to each sample
    crossings: tuple[Crossing, ...]
    bends: tuple[Bend, ...]
    march: March | None
    breaches: tuple[Breach, ...]
    objective: float  # SI
    warnings: tuple[str, ...]
    location: Location | None = None  # if buildings are given

    @classmethod
    def bare(cls, profile: Profile) -> Route:
        """On ground that costs nothing."""
        costs = dict.fromkeys(COST_LABELS, 0.0)
        return cls(profile, profile.xy, costs, 0 * profile.z, (), (), None, (), 0.0, ())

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
    def deficit(self) -> float:
        """The shortfall of the pressures that must be reached."""
        return self.march.deficit if self.march else -np.inf

    @property
    def excess(self) -> float:
        """Pa above the maximum."""
        return self.march.excess if self.march else -np.inf

    def along(self, flow: Flow | None) -> Along:
        """The state at each sample, given the flow by which the route was priced."""
        march = self.march or March(np.zeros(len(self.profile.z)), -np.inf)
        return along_march(flow or Flow(), self.profile.chainage, self.profile.z, march)

    @property
    def feasible(self) -> bool:
        return not self.breaches

    @property
    def broken_rules(self) -> tuple[Breach, ...]:
        """The breaches other than of the pressure limit."""
        return tuple(breach for breach in self.breaches if breach.rule not in ("P_IN", "P_OUT", "P_MAX"))


COST_LABELS = {
    "pipe": "Pipe",
    "soil": "Soil",
    "trees": "Trees",
    "cover": "Land cover",
    "crossings": "Crossings",
    "raster": "Cost raster",
    "slope": "Slope",
    "bends": "Bends",
    "follow": "Right-of-way",
    "location": "Location classes",
}


def cost_label(item: str) -> str:
    return COST_LABELS.get(item) or f"Layer {label_of(item)}"
