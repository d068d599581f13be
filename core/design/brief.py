"""What a design must carry, what it may be built of, and what that costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..hydraulics.erosion import erosional_velocity
from ..hydraulics.heads import Heads
from ..model.costs import CostModel
from ..model.duty import Duty, Limits
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from ..model.walls import HYDROGEN_VELOCITY, WallRules, is_hydrogen
from ..stations.compressors.problem import CompressorSizing, gas_limits
from .boosting import Boosting
from .floors import Floors

_FOR_PUMPS = 200e3  # Pa; an assumption


@dataclass(frozen=True, eq=False)
class Brief:
    duty: Duty  # with all its pressures; `p_max` is the ceiling on MAOP
    costs: CostModel  # of a book, whose block valves are counted one by one
    sizes: tuple[Pipe, ...]  # narrowest first
    grades: tuple[str, ...]
    walls: WallRules
    sizing: CompressorSizing  # its efficiency, standby, loss and velocity hold for pumps too
    spacing: float  # of the sites for stations, from the inlet on

    @cached_property
    def model(self) -> FlowModel:
        """As the operation algorithms march it."""
        return FlowModel() if self.duty.is_liquid else FlowModel("thermal", soil=None)

    @cached_property
    def limits(self) -> Limits:
        return self.duty.limits if self.duty.is_liquid else gas_limits(self.duty, self.duty.temperature)

    @cached_property
    def least_suction(self) -> float:
        """Past the inlet. Unless a minimum is given, a pump needs more than keeps its liquid from boiling."""
        return self.limits.p_min + _FOR_PUMPS * (self.duty.is_liquid and self.duty.p_min is None)

    @cached_property
    def heads(self) -> Heads:
        return Heads(self.duty.fluid, self.duty.temperature)

    @cached_property
    def boosting(self) -> Boosting:
        return Boosting(self.duty, self.limits, self.heads, self.costs, self.sizing)

    @cached_property
    def floors(self) -> Floors:
        return Floors(self.boosting, self.heads, self.limits)

    @cached_property
    def with_upkeep(self) -> float:
        """The present cost of each unit of the line's CAPEX."""
        return self.costs.present_value(self.costs.yearly_of_line(1.0))

    @cached_property
    def offers(self) -> dict[Any, Any]:
        """What `offer_of` has worked out so far."""
        return {}

    def fastest(self, density: np.ndarray) -> np.ndarray:
        """The limit on velocity: that given, or else the erosional one."""
        if self.sizing.most_velocity < math.inf:
            return np.full(len(density), self.sizing.most_velocity)
        erosional = erosional_velocity(1.0) / np.sqrt(density)
        return np.minimum(erosional, HYDROGEN_VELOCITY) if is_hydrogen(self.duty) else erosional
