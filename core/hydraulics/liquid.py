"""A liquid that fills the pipe: Darcy friction, and a static head that is given back downhill."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..fluids.fluid import USUAL_LIQUID, Fluid
from ..inputs.units import ATMOSPHERE, GRAVITY, MM, STANDARD_TEMPERATURE
from .erosion import erosion_warnings
from .flow import SINES, Flow, Gradients, March, require_positive
from .friction import LAMINAR_BELOW, STEEL_ROUGHNESS, TURBULENT_ABOVE, flow_area, friction_gradient
from .miller import REYNOLDS_RANGE, miller_gradient

_MILLER_TOO_LOW = 0.1  # share by which it may fall short of rough pipe's loss


@dataclass(frozen=True)
class Liquid(Flow):
    """Δp = f ρ v² L / 2D + ρ g Δz. A summit can starve the line though the outlet would be served."""

    diameter: float = 0.0
    liquid_rate: float = 0.0  # m³/s
    liquid: Fluid = USUAL_LIQUID
    roughness: float = STEEL_ROUGHNESS
    miller: bool = False  # else Darcy-Colebrook
    temperature: float = STANDARD_TEMPERATURE
    p_max: float = np.inf

    def __post_init__(self) -> None:
        require_positive(self, "diameter")
        require_positive(self, "liquid_rate", "roughness", or_zero=True)

    @property
    def velocity(self) -> float:
        return self.liquid_rate / flow_area(self.diameter)

    @property
    def friction(self) -> float:
        """Pa/m."""
        if self.miller:
            return miller_gradient(
                self.liquid_rate, self.liquid.density, self.liquid.viscosity, self.diameter
            )
        return friction_gradient(
            self.velocity, self.liquid.density, self.liquid.viscosity, self.diameter, self.roughness
        )

    def velocity_at(self, pressure: float) -> float:
        return self.velocity

    def phase(self) -> tuple[Fluid, float]:
        return self.liquid, self.temperature

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        pieces = self.friction * lengths + self.liquid.density * GRAVITY * rises
        drops = np.concatenate([[0.0], np.cumsum(pieces)])
        return replace(
            self.checked(drops),
            holdup=np.ones(len(drops)),
            regime=("liquid",) * len(drops),
            inventory=flow_area(self.diameter) * float(lengths.sum()),
            warnings=self._warnings(float(drops.max())),
        )

    def gradients(self) -> Gradients:
        return Gradients(
            np.full(len(SINES), self.friction),
            self.liquid.density * GRAVITY,
            np.full(len(SINES), flow_area(self.diameter)),
        )

    def doubts(self) -> dict[str, str]:
        """What is doubtful in this flow, by kind."""
        reynolds = self.liquid.density * self.velocity * self.diameter / self.liquid.viscosity
        found = dict(zip(["erosion"], erosion_warnings(self.velocity, self.liquid.density)))
        if self.miller and reynolds:
            ratio = self.friction / replace(self, miller=False).friction
            advice = f"It gives {ratio:.0%} of the loss by Darcy-Colebrook; choose that as FRICTION_MODEL."
            if not REYNOLDS_RANGE[0] <= reynolds <= REYNOLDS_RANGE[1]:
                found["miller"] = (
                    f"Miller's equation does not apply at a Reynolds number of {reynolds:,.0f}, only from "
                    f"{REYNOLDS_RANGE[0]:,.0f} to {REYNOLDS_RANGE[1]:,.0f}. {advice}"
                )
            elif ratio < 1 - _MILLER_TOO_LOW:
                found["miller"] = (
                    f"Miller's equation is for smooth pipe, and does not apply to a roughness of "
                    f"{MM.show(self.roughness)} at this flow. {advice}"
                )
        elif LAMINAR_BELOW < reynolds < TURBULENT_ABOVE:
            found["transition"] = (
                f"The flow is between laminar and turbulent (Reynolds number {reynolds:,.0f}), "
                "where no friction factor is reliable."
            )
        return found

    def _warnings(self, maximum_drop: float) -> tuple[str, ...]:
        warnings = tuple(self.doubts().values())
        unknown = self.liquid.saturation(self.temperature) is None
        if unknown and self.p_in is not None and self.p_min <= self.p_in - maximum_drop < 0.9 * ATMOSPHERE:
            warnings += (
                "The pressure falls below atmospheric on the way. Give FLUID or VAPOUR_PRESSURE, so that the "
                "liquid is kept from boiling.",
            )
        return warnings
