"""A liquid that fills the pipe: Darcy friction, and a static head that is given back downhill."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..units import ATMOSPHERE, GRAVITY
from .erosion import erosion_warnings
from .flow import SINES, Flow, Gradients, March, require_positive
from .friction import LAMINAR_BELOW, STEEL_ROUGHNESS, TURBULENT_ABOVE, bore_area, friction_gradient


@dataclass(frozen=True)
class Liquid(Flow):
    """Δp = f ρ v² L / 2D + ρ g Δz. A summit can starve the line though the outlet would be served."""

    diameter: float = 0.0
    liquid_rate: float = 0.0  # m³/s
    liquid_density: float = 850.0
    liquid_viscosity: float = 2e-3
    roughness: float = STEEL_ROUGHNESS

    def __post_init__(self) -> None:
        require_positive(self, "diameter", "liquid_density", "liquid_viscosity")
        require_positive(self, "liquid_rate", "roughness", or_zero=True)

    @property
    def speed(self) -> float:
        return self.liquid_rate / bore_area(self.diameter)

    @property
    def friction(self) -> float:
        """Pa/m."""
        return friction_gradient(
            self.speed, self.liquid_density, self.liquid_viscosity, self.diameter, self.roughness
        )

    def speed_at(self, pressure: float) -> float:
        return self.speed

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        pieces = self.friction * lengths + self.liquid_density * GRAVITY * rises
        drops = np.concatenate([[0.0], np.cumsum(pieces)])
        return replace(
            self.judged(drops),
            holdup=np.ones(len(drops)),
            regime=("liquid",) * len(drops),
            inventory=bore_area(self.diameter) * float(lengths.sum()),
            warnings=self._warnings(float(drops.max())),
        )

    def gradients(self) -> Gradients:
        return Gradients(
            np.full(len(SINES), self.friction),
            self.liquid_density * GRAVITY,
            np.full(len(SINES), bore_area(self.diameter)),
        )

    def _warnings(self, greatest_drop: float) -> tuple[str, ...]:
        warnings = erosion_warnings(self.speed, self.liquid_density)
        reynolds = self.liquid_density * self.speed * self.diameter / self.liquid_viscosity
        if LAMINAR_BELOW < reynolds < TURBULENT_ABOVE:
            warnings += (
                f"The flow is between laminar and turbulent (Reynolds number {reynolds:,.0f}), "
                "where no friction factor is reliable.",
            )
        if self.p_in is not None and self.p_min <= self.p_in - greatest_drop < 0.9 * ATMOSPHERE:
            warnings += (
                "The pressure falls below atmospheric on the way. Check that P_MIN is above the liquid's "
                "vapour pressure.",
            )
        return warnings
