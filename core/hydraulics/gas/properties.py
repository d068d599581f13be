"""A gas, known by its gravity or its composition, and its table of properties."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...jit import kernel
from ...units import ATMOSPHERE, STANDARD_TEMPERATURE
from .. import natural_gas
from ..natural_gas import AIR_MOLAR_MASS, GAS_CONSTANT, gas_density, gas_viscosity, z_factor
from . import mixture
from .components import COMPONENTS, Composition
from .lookup import ENTHALPY, ENTROPY, PRESSURES, TEMPERATURES, VISCOSITY, ZR

_METHANE, _ETHANE = COMPONENTS[0], COMPONENTS[3]
# cp/R of the ideal gases, in powers of T from 50 to 1,000 K (Poling, Prausnitz and O'Connell 2001).
_METHANE_CP = Polynomial([4.568, -8.975e-3, 3.631e-5, -3.407e-8, 1.091e-11])
_ETHANE_CP = Polynomial([4.178, -4.427e-3, 5.660e-5, -6.651e-8, 2.487e-11])
_NEAR_VACUUM = 10.0  # Pa; stands for the table's row at p = 0


@dataclass(frozen=True)
class Gas:
    """Give `gravity` (air = 1) or `composition`. A fixed `z` makes the gas ideal but for its density."""

    gravity: float | None = None
    composition: Composition = ()
    detail: bool = False  # AGA8's DETAIL equation instead of GERG-2008
    z: float | None = None
    viscosity: float | None = None  # Pa·s; else calculated

    def __post_init__(self) -> None:
        if (self.gravity is None) == (not self.composition):
            raise InputError("Give either the gas's gravity or its composition.")
        if self.gravity is not None and not 0.5 <= self.gravity <= 1.7:
            raise InputError(
                f"A gravity of {self.gravity:g} is outside 0.5 to 1.7, the range of natural gases. "
                "Give a COMPOSITION instead, as for a hydrogen blend."
            )
        if any(value is not None and not value > 0 for value in (self.z, self.viscosity)):
            raise InputError("Z and the viscosity must be more than 0.")

    @property
    def molar_mass(self) -> float:
        if self.gravity is not None:
            return self.gravity * AIR_MOLAR_MASS
        return 1e-3 * sum(part.molar_mass * share for part, share in self.composition)

    @property
    def standard_density(self) -> float:
        """kg per standard m³: real for a composition, and ideal for a gravity, as in the routing models."""
        ideal = natural_gas.standard_density(self.molar_mass / AIR_MOLAR_MASS)
        if self.gravity is not None or self.z is not None:
            return ideal
        return ideal / self.z_factor(ATMOSPHERE, STANDARD_TEMPERATURE)

    @property
    def heating_value(self) -> float:
        """Net, in J/kg. A gas known by gravity is taken to hold only alkanes."""
        if self.gravity is None:
            molar = sum(part.heating_value * share for part, share in self.composition)
        else:
            molar = _METHANE.heating_value + self._heaviness * (
                _ETHANE.heating_value - _METHANE.heating_value
            )
        return 1e3 * molar / self.molar_mass

    @property
    def method(self) -> str:
        if self.z is not None:
            return f"Z fixed at {self.z:g}"
        if self.gravity is not None:
            return "Dranchuk and Abou-Kassem, from gravity"
        return "AGA8 DETAIL" if self.detail else "GERG-2008"

    @property
    def doubt(self) -> str:
        """A sentence, with a space before it, where the gas is less certain than any grid."""
        if self.gravity is None or self.z is not None:
            return ""
        return " Z by gravity alone can be 4% off, or 12% in gas rich in nitrogen or CO₂; a composition avoids that."

    @property
    def table(self) -> np.ndarray:
        """For the functions of `lookup`."""
        return _table(self)

    def z_factor(self, pressure: float, temperature: float) -> float:
        if self.z is not None:
            return self.z
        if self.gravity is not None:
            return z_factor(pressure, temperature, self.gravity)
        return mixture.Mixture(self.composition, self.detail).state(pressure, temperature)[0]

    @property
    def _heaviness(self) -> float:
        """0 for methane, 1 for ethane: alkanes' molar properties are nearly linear in this."""
        return (1e3 * self.molar_mass - _METHANE.molar_mass) / (_ETHANE.molar_mass - _METHANE.molar_mass)


@functools.lru_cache(maxsize=8)
def _table(gas: Gas) -> np.ndarray:
    pressures = np.maximum(PRESSURES, _NEAR_VACUUM)
    if gas.gravity is None:
        table = mixture.tabulate(gas.composition, gas.detail, pressures, TEMPERATURES)
    else:
        table = _by_gravity(gas, pressures)
    if gas.z is not None:
        table[..., ZR] = gas.z * GAS_CONSTANT / gas.molar_mass
        table[..., [ENTHALPY, ENTROPY]] = table[0][:, [ENTHALPY, ENTROPY]]
    if gas.viscosity is not None:
        table[..., VISCOSITY] = gas.viscosity
    return table


def _by_gravity(gas: Gas, pressures: np.ndarray) -> np.ndarray:
    """Enthalpy and entropy follow from Z, so that Joule-Thomson cooling agrees with the density.

    With g = ∫ (Z − 1) dp/p: h = h° − R T² ∂g/∂T and s = s° − R ln p − R (g + T ∂g/∂T).
    """
    constant, nudge = GAS_CONSTANT / gas.molar_mass, 0.05
    gravity = gas.molar_mass / AIR_MOLAR_MASS
    colder, here, warmer = (_correlate(pressures, TEMPERATURES + by, gravity) for by in (-nudge, 0.0, nudge))

    def integral(values: np.ndarray) -> np.ndarray:
        return CubicSpline(pressures, values / pressures[:, None]).antiderivative()(pressures)

    gibbs, slope = integral(here[0] - 1.0), integral(warmer[0] - colder[0]) / (2 * nudge)
    cp = _METHANE_CP + gas._heaviness * (_ETHANE_CP - _METHANE_CP)
    enthalpy = cp.integ()(TEMPERATURES) - TEMPERATURES**2 * slope
    ideal_entropy = cp.coef[0] * np.log(TEMPERATURES) + Polynomial(cp.coef[1:]).integ()(TEMPERATURES)
    entropy = ideal_entropy - gibbs - TEMPERATURES * slope
    return np.stack([constant * here[0], constant * enthalpy, constant * entropy, here[1]], axis=-1)


@kernel
def _correlate(pressures: np.ndarray, temperatures: np.ndarray, gravity: float) -> np.ndarray:
    """Z and viscosity."""
    result = np.empty((2, len(pressures), len(temperatures)))
    for i in range(len(pressures)):
        for j in range(len(temperatures)):
            z = z_factor(pressures[i], temperatures[j], gravity)
            density = gas_density(pressures[i], temperatures[j], gravity, z)
            result[0, i, j] = z
            result[1, i, j] = gas_viscosity(density, temperatures[j], gravity)
    return result
