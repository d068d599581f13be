"""The table of a natural gas that is known by its gravity alone."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Polynomial

from ..jit import kernel
from .components import COMPONENTS
from .lookup import TEMPERATURES
from .natural_gas import AIR_MOLAR_MASS, GAS_CONSTANT, gas_density, gas_viscosity, z_factor

_METHANE, _ETHANE = COMPONENTS[0], COMPONENTS[3]
# cp/R of the ideal gases, in powers of T from 50 to 1,000 K (Poling, Prausnitz and O'Connell 2001).
_METHANE_CP = Polynomial([4.568, -8.975e-3, 3.631e-5, -3.407e-8, 1.091e-11])
_ETHANE_CP = Polynomial([4.178, -4.427e-3, 5.660e-5, -6.651e-8, 2.487e-11])


def heaviness(gravity: float) -> float:
    """0 for methane, 1 for ethane: alkanes' molar properties are nearly linear in this."""
    return (1e3 * gravity * AIR_MOLAR_MASS - _METHANE.molar_mass) / (_ETHANE.molar_mass - _METHANE.molar_mass)


def molar_heating_value(gravity: float) -> float:
    """Net, in kJ/mol, of a gas that holds only alkanes."""
    return _METHANE.heating_value + heaviness(gravity) * (_ETHANE.heating_value - _METHANE.heating_value)


def table_by_gravity(gravity: float, pressures: np.ndarray) -> np.ndarray:
    """Enthalpy and entropy follow from Z, so that Joule-Thomson cooling agrees with the density.

    With g = ∫ (Z − 1) dp/p: h = h° − R T² ∂g/∂T and s = s° − R ln p − R (g + T ∂g/∂T).
    """
    from scipy.interpolate import CubicSpline

    constant, nudge = GAS_CONSTANT / (gravity * AIR_MOLAR_MASS), 0.05
    colder, here, warmer = (
        correlate(pressures, TEMPERATURES + by, gravity, 0.0) for by in (-nudge, 0.0, nudge)
    )

    def integral(values: np.ndarray) -> np.ndarray:
        return CubicSpline(pressures, values / pressures[:, None]).antiderivative()(pressures)

    gibbs, slope = integral(here[0] - 1.0), integral(warmer[0] - colder[0]) / (2 * nudge)
    cp = _METHANE_CP + heaviness(gravity) * (_ETHANE_CP - _METHANE_CP)
    enthalpy = cp.integ()(TEMPERATURES) - TEMPERATURES**2 * slope
    ideal_entropy = cp.coef[0] * np.log(TEMPERATURES) + Polynomial(cp.coef[1:]).integ()(TEMPERATURES)
    entropy = ideal_entropy - gibbs - TEMPERATURES * slope
    return np.stack([constant * here[0], constant * enthalpy, constant * entropy, here[1]], axis=-1)


@kernel
def correlate(pressures: np.ndarray, temperatures: np.ndarray, gravity: float, fixed_z: float) -> np.ndarray:
    """Z, unless that is fixed, and the viscosity."""
    result = np.empty((2, len(pressures), len(temperatures)))
    for i in range(len(pressures)):
        for j in range(len(temperatures)):
            z = fixed_z if fixed_z > 0.0 else z_factor(pressures[i], temperatures[j], gravity)
            density = gas_density(pressures[i], temperatures[j], gravity, z)
            result[0, i, j] = z
            result[1, i, j] = gas_viscosity(density, temperatures[j], gravity)
    return result
