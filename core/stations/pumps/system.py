"""What is given whether a line is designed or run: the pipe's course, the liquid and the limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...hydraulics.friction import STEEL_ROUGHNESS
from ...hydraulics.liquid import Liquid
from ...inputs import limits
from ...inputs.units import show_kp
from ...model.duty import Duty, Limits
from ..sites import StationSite
from .network import Branch, inlets
from .pumping import Pumping

Pumps = Mapping[int, tuple[float, ...]]  # W each, by the index of the station's site


class Defects(NamedTuple):
    """What the liquid that stands in for a dense fluid gets wrong."""

    kp: Any
    lost: Any  # how much more the true fluid has lost there
    boosts: Mapping[float, float]  # the true boost over that liquid's, by the station's KP


@dataclass(frozen=True)
class LiquidSystem:
    branches: tuple[Branch, ...]
    sites: tuple[StationSite, ...]  # by branch, in the order of flow
    fluid: Fluid  # that fills the line
    duty: Duty  # for its pressures; each branch has its own flow
    efficiency: float = 0.8
    roughness: float = STEEL_ROUGHNESS
    miller: bool = False  # else Darcy-Colebrook
    batches: tuple[
        tuple[float, Fluid], ...
    ] = ()  # from the inlet on, how far each reaches; `fluid` lies beyond
    reverse: bool = False  # whether the flow is against the way the route is drawn
    # For a dense fluid: the liquid that the search takes for it, and the Pa that it keeps clear of each limit.
    stand_in: Fluid | None = None
    margins: tuple[float, float] = (0.0, 0.0)
    defects: tuple[Defects, ...] = ()  # likewise, for each branch
    pumping: Pumping = field(default_factory=Pumping)

    def __post_init__(self) -> None:
        if not 0 < self.efficiency <= 1:
            raise InputError(f"The efficiency is {self.efficiency:g}. Give a fraction above 0 and up to 1.")
        if not any(branch.flow > 0 for branch in self.branches):
            raise InputError("Nothing flows. Give a liquid rate (LIQUID_RATE) above zero.")

    @property
    def limits(self) -> Limits:
        return self.duty.limits

    @property
    def is_tree(self) -> bool:
        return len(self.branches) > 1

    @property
    def choked(self) -> bool:
        """Whether inlets may throttle, as several must if they are to meet at one pressure."""
        return len(inlets(self.branches)) > 1

    def flow(self, rate: float, inner_diameter: float, fluid: Fluid) -> Liquid:
        return Liquid(None, None, 0.0, inner_diameter, rate, fluid, self.roughness, self.miller)

    def show(self, branch: int, at: float) -> str:
        """A place on the line, for a message."""
        return show_kp(at, 1) + (f" of branch {branch + 1}" if self.is_tree else "")


@dataclass(frozen=True)
class Stop:
    """A place at which the search decides something, or a site's limits hold."""

    site: int  # index into the system's sites
    at: float
    pumps: tuple[float, ...] = ()  # W each: those that may run here
    valve: bool = False  # whether it may throttle without pumping
    home: bool = True  # False where a site has moved to: there its limits hold only if it pumps

    def __post_init__(self) -> None:
        limits.PUMP_SIZES.check(len(self.pumps), "A list of pumps")  # each takes a bit of a 32-bit number
