"""The one `Fluid`, and its properties as tables for kernels."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..errors import InputError
from ..inputs.units import ATMOSPHERE, KG_PER_M3, MPA_S, STANDARD_TEMPERATURE, Quantity, si
from . import mixture, natural_gas
from .components import Composition, molar_mass
from .gravity import correlate, molar_heating_value, table_by_gravity
from .lookup import ENTHALPY, ENTROPY, ISOTHERM_PRESSURES, PRESSURES, TEMPERATURES, VISCOSITY, ZR
from .natural_gas import AIR_MOLAR_MASS, GAS_CONSTANT, z_warnings

_NEAR_VACUUM = 10.0  # Pa; stands for the table's row at p = 0


@dataclass(frozen=True)
class Fluid:
    """Give a `gravity` (air = 1), a `composition`, or the `density` and `viscosity` of a liquid."""

    gravity: float | None = None
    composition: Composition = ()
    detail: bool = False  # AGA8's DETAIL equation instead of GERG-2008
    z: float | None = None  # makes a gas ideal but for its density
    viscosity: float = 0.0  # Pa·s; 0 where it is calculated
    density: float = 0.0  # kg/m³ of a liquid that does not compress; else 0
    name: str = ""
    surface_tension: float = 0.03  # N/m, against a gas

    def __post_init__(self) -> None:
        if (self.gravity is not None) + bool(self.composition) + bool(self.density) != 1:
            raise InputError("Give either a gas's gravity, a composition, or a liquid's density.")
        values = (self.gravity, self.z, self.density or None, self.viscosity or None, self.surface_tension)
        if not all(value is None or 0 < value < np.inf for value in values) or (
            self.density and not self.viscosity
        ):
            raise InputError(
                "A fluid's gravity, Z, density, viscosity and surface tension must be above zero."
            )

    @classmethod
    def liquid(cls, density: Quantity, viscosity: Quantity, name: str = "") -> Fluid:
        """A liquid that does not compress."""
        return cls(density=si(density, KG_PER_M3), viscosity=si(viscosity, MPA_S), name=name)

    @property
    def molar_mass(self) -> float:
        if self.gravity is not None:
            return self.gravity * AIR_MOLAR_MASS
        return molar_mass(self.composition)

    @cached_property
    def standard_density(self) -> float:
        """kg in the m³ by which rates are given. A standard m³ is real for a composition, and else ideal."""
        if self.density:
            return self.density
        ideal = natural_gas.standard_density(self.molar_mass / AIR_MOLAR_MASS)
        if self.gravity is not None or self.z is not None:
            return ideal
        return ideal / self.z_factor(ATMOSPHERE, STANDARD_TEMPERATURE)

    @property
    def heating_value(self) -> float:
        """Net, in J/kg."""
        if self.gravity is not None:
            return 1e3 * molar_heating_value(self.gravity) / self.molar_mass
        return 1e3 * sum(part.heating_value * share for part, share in self.composition) / self.molar_mass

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
            return natural_gas.z_factor(pressure, temperature, self.gravity)
        return mixture.Mixture(self.composition, self.detail).state(pressure, temperature)[0]

    def doubts(self, pressure: float, temperature: float) -> tuple[str, ...]:
        """Why its properties should not be trusted at this state, if there is a reason."""
        return z_warnings(pressure, temperature, self.gravity) if self.gravity and not self.z else ()

    def isotherm(self, temperature: float) -> np.ndarray:
        """For `lookup.on_isotherm`."""
        return _isotherm(self, temperature)


@lru_cache(maxsize=32)
def _isotherm(fluid: Fluid, temperature: float) -> np.ndarray:
    assert fluid.gravity is not None
    z, viscosity = correlate(
        ISOTHERM_PRESSURES, np.array([temperature], float), float(fluid.gravity), fluid.z or 0.0
    )[..., 0]
    per_density = z * GAS_CONSTANT * temperature / fluid.molar_mass
    return np.column_stack([per_density, np.full(len(z), fluid.viscosity) if fluid.viscosity else viscosity])


@lru_cache(maxsize=8)
def _table(fluid: Fluid) -> np.ndarray:
    pressures = np.maximum(PRESSURES, _NEAR_VACUUM)
    if fluid.gravity is None:
        table = mixture.tabulate(fluid.composition, fluid.detail, pressures, TEMPERATURES)
    elif 0.5 <= fluid.gravity <= 1.7:
        table = table_by_gravity(float(fluid.gravity), pressures)
    else:
        raise InputError(
            f"A gravity of {fluid.gravity:g} is outside 0.5 to 1.7, the range of natural gases. "
            "Give a COMPOSITION instead, as for a hydrogen blend."
        )
    if fluid.z is not None:
        table[..., ZR] = fluid.z * GAS_CONSTANT / fluid.molar_mass
        table[..., [ENTHALPY, ENTROPY]] = table[0][:, [ENTHALPY, ENTROPY]]
    if fluid.viscosity:
        table[..., VISCOSITY] = fluid.viscosity
    return table


USUAL_GAS, USUAL_LIQUID = Fluid(0.65), Fluid.liquid(850.0, 2e-3)
