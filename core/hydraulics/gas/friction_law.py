"""The flow equations, each as a law for Darcy's friction factor."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...fluids.natural_gas import AIR_MOLAR_MASS, GAS_CONSTANT, standard_density
from ...inputs.units import ATMOSPHERE, DAY, STANDARD_TEMPERATURE
from ...jit import helper
from ..friction import STEEL_ROUGHNESS, flow_area, friction_gradient


class Equation(IntEnum):
    GENERAL = 0
    PANHANDLE_A = 1
    PANHANDLE_B = 2


# C, a, b, c and d of Q = C E (Tb/pb)^a ((p1² − p2²) / (G^b T L Z))^c D^d, in Sm³/d, K, kPa, km and mm.
_PANHANDLE = {
    Equation.PANHANDLE_A: (4.5965e-3, 1.0788, 0.8539, 0.5394, 2.6182),
    Equation.PANHANDLE_B: (1.002e-2, 1.02, 0.961, 0.51, 2.53),
}


@dataclass(frozen=True)
class FrictionLaw:
    roughness: float = STEEL_ROUGHNESS
    friction_factor: float | None = None  # Darcy's; else Colebrook's
    equation: Equation = Equation.GENERAL
    efficiency: float = 0.92  # Panhandle's E

    def __post_init__(self) -> None:
        if (
            self.roughness < 0
            or self.efficiency <= 0
            or not (self.friction_factor is None or self.friction_factor > 0)
        ):
            raise InputError(
                "The roughness must not be negative, and friction factor and efficiency must be positive."
            )

    def power_law(self, gas: Fluid, inner_diameter: float) -> tuple[float, float]:
        """(k, n) of f = k ṁ^n with ṁ in kg/s, or (0, 0) for Colebrook.

        Panhandle's equations are equated with the general one, p1² − p2² = f ṁ² Z R T L / (A² D).
        """
        if self.equation == Equation.GENERAL:
            return self.friction_factor or 0.0, 0.0
        constant, a, b, c, d = _PANHANDLE[self.equation]
        gravity = gas.molar_mass / AIR_MOLAR_MASS
        base = (1e3 * STANDARD_TEMPERATURE / ATMOSPHERE) ** a
        carried = (
            constant * self.efficiency * base * (1e3 * inner_diameter) ** d * standard_density(gravity) / DAY
        )
        squares = 1e3 * gravity**b / carried ** (1 / c)  # Pa² per metre and kelvin, at 1 kg/s
        return squares * flow_area(
            inner_diameter
        ) ** 2 * inner_diameter * gas.molar_mass / GAS_CONSTANT, 1 / c - 2


@helper
def wall_drag(
    flow: float, viscosity: float, inner_diameter: float, roughness: float, scale: float, power: float
) -> float:
    """Density times the friction gradient, f G|G| / 2D, which depends on the mass flow but not the density."""
    flux = flow / flow_area(inner_diameter)
    if scale == 0.0 or flow == 0.0:
        return friction_gradient(flux, 1.0, viscosity, inner_diameter, roughness)
    return flux * max(
        scale * abs(flow) ** power * abs(flux) / (2.0 * inner_diameter),
        32.0 * viscosity / (inner_diameter * inner_diameter),
    )
