"""Flanigan's two-phase method, with the curve fits of Shamir (1971), Eqs. A-1 to A-6."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..fluids.fluid import Fluid
from ..fluids.lookup import on_isotherm
from ..fluids.natural_gas import gas_density, standard_density, z_factor
from ..inputs.units import BARREL, DAY, FOOT, GRAVITY, INCH, MILE, PSI, RANKINE, SCF, STANDARD_TEMPERATURE
from .coefficients import LengthAndAscent
from .erosion import erosion_warnings
from .flow import March, require_positive
from .friction import flow_area

# The fit of the efficiency is a parabola in ln(u / R^0.32). Past its peak it would fall as the gas dries.
_PEAK = math.exp(0.4772 / (2 * 0.07464))
_MINIMUM_TRUSTED = 0.1  # where the efficiency is down to a tenth


@dataclass(frozen=True)
class Flanigan(LengthAndAscent):
    """Friction by Panhandle A with a two-phase efficiency, plus a head of liquid on every rise.

    Both are taken at the mean of `p_in` and `p_out`, and nothing is recovered downhill.
    """

    diameter: float = 0.0
    gas_rate: float = 0.0  # standard m³/s
    liquid_rate: float = 0.0  # m³/s
    gas_gravity: float = 0.65
    liquid_density: float = 850.0
    temperature: float = STANDARD_TEMPERATURE
    z: float | None = None  # None: calculated
    gas: Fluid | None = None  # whose Z serves, in place of that by gravity
    p_max: float = np.inf

    def __post_init__(self) -> None:
        if self.p_in is None or self.p_out is None:
            raise InputError("Flanigan's method works at the mean pressure. Give both P_IN and P_OUT.")
        require_positive(self, "p_in", "diameter", "gas_gravity", "liquid_density", "temperature", "z")
        require_positive(self, "gas_rate", "liquid_rate", or_zero=True)

    @property
    def mean_pressure(self) -> float:
        return ((self.p_in or 0.0) + (self.p_out or 0.0)) / 2

    @property
    def gas_velocity(self) -> float:
        """u = 31,194 q Z / (p d²) ft/s, from MMscf/d, psia and inches. As published, it ignores temperature."""
        per_diameter = self._mmscfd / (self.diameter / INCH) ** 2
        return 31_194 * per_diameter * self._z_at(self.mean_pressure) / (self.mean_pressure / PSI) * FOOT

    @property
    def dryness(self) -> float:
        """u / R^0.32, with u in ft/s and R in barrels of liquid per MMscf."""
        if self.liquid_rate == 0:
            return math.inf
        return self.gas_velocity / FOOT * (self._mmscfd / (self.liquid_rate * DAY / BARREL)) ** 0.32

    @property
    def efficiency(self) -> float:
        """F = exp(−0.07464 x² + 0.4772 x − 0.8003), with x = ln(dryness), held at its peak of 0.963."""
        x = math.log(min(self.dryness, _PEAK))
        return math.exp(-0.07464 * x * x + 0.4772 * x - 0.8003)

    @property
    def panhandle_factor(self) -> float:
        """C = 20,500 / (γ^0.46 (T + 460)^0.54), with T in °F."""
        return 20_500 / (self.gas_gravity**0.46 * (self.temperature / RANKINE - 459.67 + 460) ** 0.54)

    def coefficients(self) -> tuple[float, float]:
        """(10⁶ q / (C d^2.6182 F))^1.853 / 2p psi a mile, and ρ g · 3.06 / (u + 3.06) on the total ascent."""
        per_ascent = self.liquid_density * GRAVITY * 3.06 / (self.gas_velocity / FOOT + 3.06)
        if self.gas_rate == 0:
            return 0.0, per_ascent
        capacity = self.panhandle_factor * (self.diameter / INCH) ** 2.6182 * self.efficiency
        psi_per_mile = (self._mmscfd * 1e6 / capacity) ** 1.853 / (2 * self.mean_pressure / PSI)
        return psi_per_mile * PSI / MILE, per_ascent

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        march = super().march(lengths, rises)
        return replace(march, warnings=self._range_warnings() + self._erosion_warnings(march.drop))

    def velocity_at(self, pressure: float) -> float:
        density = gas_density(pressure, self.temperature, self.gas_gravity, self._z_at(pressure))
        return (self._gas_mass_rate / density + self.liquid_rate) / flow_area(self.diameter)

    @property
    def _mmscfd(self) -> float:
        return self.gas_rate * DAY / (1e6 * SCF)

    @property
    def _gas_mass_rate(self) -> float:
        return self.gas_rate * standard_density(self.gas_gravity)

    def _z_at(self, pressure: float) -> float:
        if self.gas is not None:
            density = on_isotherm(self.gas.isotherm(self.temperature), pressure)[0]
            return float(gas_density(pressure, self.temperature, self.gas_gravity, 1.0) / density)
        return self.z or z_factor(pressure, self.temperature, self.gas_gravity)

    def _range_warnings(self) -> tuple[str, ...]:
        warnings = (self.gas or Fluid(self.gas_gravity, z=self.z)).doubts(
            self.mean_pressure, self.temperature
        )
        if _MINIMUM_TRUSTED <= self.dryness <= _PEAK:
            return warnings
        state, other = ("dry", "gas") if self.dryness > _PEAK else ("slow or wet", "Beggs-Brill")
        return (
            *warnings,
            f"The gas is too {state} for Flanigan's correlation: u/R^0.32 is outside its range of "
            f"{_MINIMUM_TRUSTED:g} to {_PEAK:.0f}. Check the rates' units, or choose the {other} model.",
        )

    def _erosion_warnings(self, drop: float) -> tuple[str, ...]:
        outlet = max((self.p_in or 0.0) - drop, self.p_out or 0.0)
        velocity = self.velocity_at(outlet) if outlet > 0 else 0.0
        if velocity == 0:
            return ()
        mass_rate = self._gas_mass_rate + self.liquid_rate * self.liquid_density
        return erosion_warnings(velocity, mass_rate / (velocity * flow_area(self.diameter)))
