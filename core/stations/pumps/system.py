"""What is given whether a line is designed or run: the pipe's course, the liquid and the limits."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError
from ...hydraulics.friction import STEEL_ROUGHNESS, bore_area, friction_gradient
from ...hydraulics.miller import miller_gradient
from ...units import KM, KPA
from ..sites import Site
from .network import Branch, inlets

MOST_PUMPS = 30  # at one station: each takes a bit of a 32-bit number


@dataclass(frozen=True)
class Fluid:
    density: float
    viscosity: float
    name: str = ""

    def __post_init__(self) -> None:
        if not (self.density > 0 and self.viscosity > 0):
            raise InputError("The liquid's density and viscosity must be above zero.")


@dataclass(frozen=True)
class Limits:
    p_in: float
    p_out: float  # the least; any excess is throttled at the terminal
    p_min: float
    p_max: float

    def __post_init__(self) -> None:
        if self.p_min >= self.p_max:
            raise InputError(
                f"P_MIN is {KPA.show(self.p_min)} and P_MAX only {KPA.show(self.p_max)}. Raise P_MAX."
            )
        for name, value in (("P_IN", self.p_in), ("P_OUT", self.p_out)):
            if value > self.p_max:
                raise InputError(
                    f"{name} is {KPA.show(value)}, above P_MAX of {KPA.show(self.p_max)}. Lower it, or raise P_MAX."
                )
        if self.p_in < self.p_min:
            raise InputError(
                f"P_IN is {KPA.show(self.p_in)}, below P_MIN of {KPA.show(self.p_min)}, which holds at the inlet "
                "too. Raise P_IN, or lower P_MIN."
            )


@dataclass(frozen=True)
class System:
    branches: tuple[Branch, ...]
    sites: tuple[Site, ...]  # by branch, in the order of flow
    fluid: Fluid
    limits: Limits
    efficiency: float = 0.8
    roughness: float = STEEL_ROUGHNESS
    miller: bool = False  # else Darcy-Colebrook
    batches: tuple[
        tuple[float, Fluid], ...
    ] = ()  # from the inlet on, how far each reaches; `fluid` lies beyond

    def __post_init__(self) -> None:
        if not 0 < self.efficiency <= 1:
            raise InputError(f"The efficiency is {self.efficiency:g}. Give a fraction above 0 and up to 1.")
        if not any(branch.flow > 0 for branch in self.branches):
            raise InputError("Nothing flows. Give a liquid rate (LIQUID_RATE) above zero.")

    @property
    def is_tree(self) -> bool:
        return len(self.branches) > 1

    @property
    def choked(self) -> bool:
        """Whether inlets may throttle, as several must if they are to meet at one pressure."""
        return len(inlets(self.branches)) > 1

    def friction(self, flow: float, bore: float, fluid: Fluid) -> float:
        """Pa/m."""
        if self.miller:
            return miller_gradient(flow, fluid.density, fluid.viscosity, bore)
        return friction_gradient(flow / bore_area(bore), fluid.density, fluid.viscosity, bore, self.roughness)

    def show(self, branch: int, at: float) -> str:
        """A place on the line, for a message."""
        return f"km {KM.from_si(at):,.1f}" + (f" of branch {branch + 1}" if self.is_tree else "")


@dataclass(frozen=True)
class Stop:
    """A place at which the search decides something, or a site's limits hold."""

    site: int  # index into the system's sites
    at: float
    pumps: tuple[float, ...] = ()  # W each: those that may run here
    valve: bool = False  # whether it may throttle without pumping
    home: bool = True  # False where a site has moved to: there its limits hold only if it pumps

    def __post_init__(self) -> None:
        if len(self.pumps) > MOST_PUMPS:
            raise InputError(f"A station has {len(self.pumps)} pumps. Give at most {MOST_PUMPS}.")
