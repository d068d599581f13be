"""Properties from a composition: GERG-2008 or AGA8 DETAIL through pyaga8, and a viscosity."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from ..errors import InputError, MissingPackageError
from ..inputs.units import ATMOSPHERE, CELSIUS, KPA
from ..packages import how_to_add
from .components import Composition, molar_mass
from .natural_gas import GAS_CONSTANT


class Mixture:
    def __init__(self, composition: Composition, detail: bool) -> None:
        try:
            import pyaga8
        except ImportError:
            raise MissingPackageError(
                f"A gas composition needs the Python package pyaga8. {how_to_add('pyaga8')}, or give FLUID or "
                "GAS_GRAVITY instead."
            ) from None
        shares = pyaga8.Composition()
        for part, share in composition:
            setattr(shares, part.name, share)
        self._equation = pyaga8.Detail() if detail else pyaga8.Gerg2008()
        self._equation.set_composition(shares)
        self._detail = detail

    def state(self, pressure: float, temperature: float, dense: bool = False) -> tuple[float, float, float]:
        """Z, enthalpy in J/mol and entropy in J/(mol·K)."""
        equation = self._equation
        # GERG-2008's search starts from a gas unless it is told otherwise, and may then end on a false root.
        tries: list[tuple[int, ...]] = [()] if self._detail else [(2,), (0,)] if dense else [(0,)]
        for arguments in tries:
            equation.pressure, equation.temperature, equation.d = pressure / 1e3, temperature, 0.0
            with contextlib.suppress(RuntimeError, ValueError):
                equation.calc_density(*arguments)
                equation.calc_properties()
                return equation.z, equation.h, equation.s
        raise InputError(
            f"The equation of state finds no gas at {KPA.show(pressure)} and {CELSIUS.show(temperature)}: "
            "it would condense. Check the composition."
        )


def tabulate(
    composition: Composition,
    detail: bool,
    pressures: np.ndarray,
    temperatures: np.ndarray,
    dense: bool = False,
) -> np.ndarray:
    """The table that `lookup` describes."""
    mixture = Mixture(composition, detail)
    states = np.ones((len(pressures), len(temperatures), 3))
    for j, temperature in enumerate(temperatures.tolist()):
        for i, pressure in enumerate(pressures.tolist()):
            try:
                z, enthalpy, entropy = mixture.state(pressure, temperature, dense)
                states[i, j] = z, enthalpy, entropy + GAS_CONSTANT * math.log(pressure)
            except InputError:  # a liquid corner of the table; a result that lies there is named later
                states[i, j] = states[i - 1, j]
    moles = pressures[:, None] / (states[..., 0] * GAS_CONSTANT * temperatures)
    per_kilogram = states * [GAS_CONSTANT, 1.0, 1.0] / molar_mass(composition)
    return np.ascontiguousarray(np.dstack([per_kilogram, viscosity(composition, moles, temperatures)]))


def pseudo_critical(composition: Composition) -> tuple[float, float, float]:
    """Pressure, temperature and molar volume, by the rule of Prausnitz and Gunn (1958)."""
    temperature = z = volume = 0.0
    for part, share in composition:
        own_z = 0.291 - 0.08 * part.acentric_factor
        temperature += share * part.critical_temperature
        z += share * own_z
        volume += share * own_z * GAS_CONSTANT * part.critical_temperature / (1e6 * part.critical_pressure)
    return z * GAS_CONSTANT * temperature / volume, temperature, volume


def viscosity(composition: Composition, moles: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """Pa·s at a density in mol/m³. Unlike the correlations on gravity, it holds for hydrogen blends.

    Dilute: μ° = Σ y μ √M / Σ y √M (Herning and Zipperer 1936), scaled by (T/300 K)^0.8.
    Dense: (μ − μ°) ξ = 1.08e-4 (exp(1.439 ρr) − exp(−1.111 ρr^1.858)) cP with ξ = Tc^(1/6) / (√M pc^(2/3)),
    pc in atm, for ρr < 2.5 (Dean and Stiel 1965).
    """
    weights = [share * math.sqrt(part.molar_mass) for part, share in composition]
    dilute = 1e-6 * np.average([part.viscosity for part, _ in composition], weights=weights)
    pressure, critical_temperature, volume = pseudo_critical(composition)
    mass = 1e3 * molar_mass(composition)
    xi = critical_temperature ** (1 / 6) / (math.sqrt(mass) * (pressure / ATMOSPHERE) ** (2 / 3))
    reduced = np.clip(moles * volume, 0.0, 3.0)
    dense = 1.08e-7 * (np.exp(1.439 * reduced) - np.exp(-1.111 * reduced**1.858)) / xi
    return dilute * (temperature / 300.0) ** 0.8 + dense
