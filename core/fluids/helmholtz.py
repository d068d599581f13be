"""A pure fluid by its reference equation of state, in the form of Span and Wagner (1996).

With δ = ρ/ρr and τ = Tr/T, the residual Helmholtz energy α is a sum of terms
n δ^d τ^t exp(−δ^l − η (δ − ε)² − β (τ − γ)²), and for some fluids of terms for the critical point.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebval2d

from .lookup import COLDEST, HOTTEST

_DENSITIES = 500  # at which an isotherm is evaluated
_PAST_SATURATION = (
    0.01  # share of the density by which a branch reaches on, so that it surely spans its phase
)


class Helmholtz:
    def __init__(self, data: Mapping[str, Any]) -> None:
        from scipy.interpolate import CubicSpline

        self.molar_mass, self.coldest = float(data["molar_mass"]), float(data["coldest"])
        self.critical = float(data["critical_pressure"]), float(data["critical_temperature"])
        self._constant, self._densest = data["gas_constant"] / self.molar_mass, float(data["densest"])
        self._reducing = float(data["reducing_density"]), float(data["reducing_temperature"])
        self._terms = np.array(data["terms"], float).reshape(-1, 8).T[:, :, None]
        self._critical_terms = np.array(data.get("critical_terms", ()), float).reshape(-1, 8).T[:, :, None]
        self._saturation = np.array(data.get("saturation", ()), float).reshape(-1, 4).T
        self._log_viscosity = np.array(data["log_viscosity"], float, ndmin=2)
        temperatures, capacities = np.array(data["ideal_heat_capacity"], float).T
        self._ideal_enthalpy = CubicSpline(temperatures, capacities).antiderivative()
        self._ideal_entropy = CubicSpline(temperatures, capacities / temperatures).antiderivative()

    def vapour_pressure(self, temperature: float) -> float | None:
        """None above the critical temperature."""
        if temperature >= self.critical[1] or not self._saturation.size:
            return None
        return math.exp(np.interp(-1 / temperature, -1 / self._saturation[0], np.log(self._saturation[1])))

    def states(self, pressures: np.ndarray, temperature: float, dense: bool) -> np.ndarray:
        """The layers of `lookup`'s table along an isotherm. Past saturation the phase keeps its saturated state."""
        boiling, low, high, held = self.vapour_pressure(temperature), 1e-9, self._densest, pressures
        if boiling is not None:
            closeness = np.cbrt(np.append(self._saturation[0], temperature) - self.critical[1])
            saturated = np.interp(closeness[-1], closeness[:-1], self._saturation[2 if dense else 3])
            low, high = (
                (saturated * (1 - _PAST_SATURATION), high)
                if dense
                else (low, saturated * (1 + _PAST_SATURATION))
            )
            held = np.maximum(pressures, boiling) if dense else np.minimum(pressures, boiling)
        grid, constant = np.linspace(low, high, _DENSITIES), self._constant
        alpha, by_density, by_temperature = self._residual(
            grid / self._reducing[0], self._reducing[1] / temperature
        )
        z = 1 + by_density
        on_grid = np.maximum.accumulate(grid * z * constant * temperature)
        # A liquid's density, and any other state's Z, is nearly linear in the pressure.
        if boiling is not None and dense:
            density = np.interp(held, on_grid, grid)
        else:
            density = pressures / (np.interp(held, on_grid, z) * constant * temperature)
        enthalpy = self._ideal_enthalpy(temperature) + constant * temperature * (by_temperature + by_density)
        entropy = self._ideal_entropy(temperature) + constant * (
            by_temperature - alpha - np.log(constant * temperature)
        )
        x = 2 * np.minimum(density / self._densest, 1.0) - 1
        y = np.full(len(x), 2 * (temperature - COLDEST) / (HOTTEST - COLDEST) - 1)
        return np.column_stack(
            [
                pressures / (density * temperature),
                np.interp(density, grid, enthalpy),
                np.interp(density, grid, entropy) + constant * np.log(pressures / density),
                np.exp(chebval2d(x, y, self._log_viscosity)),
            ]
        )

    def _residual(self, delta: np.ndarray, tau: float) -> np.ndarray:
        """α, δ ∂α/∂δ and τ ∂α/∂τ."""
        n, d, t, power, eta, epsilon, beta, gamma = self._terms
        fading = np.where(power > 0, delta**power, 0.0)
        terms = (
            n
            * tau**t
            * np.exp(d * np.log(delta) - fading - eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)
        )
        by_delta, by_tau = (
            d - power * fading - 2 * eta * delta * (delta - epsilon),
            t - 2 * beta * tau * (tau - gamma),
        )
        found = np.array([terms, terms * by_delta, terms * by_tau]).sum(axis=1)
        nudge, near = 1e-6, self._near_critical
        slopes = [
            near(delta * (1 + a), tau * (1 + b)) - near(delta * (1 - a), tau * (1 - b))
            for a, b in nudge * np.eye(2)
        ]
        return found + np.array([near(delta, tau), *np.divide(slopes, 2 * nudge)])

    def _near_critical(self, delta: np.ndarray, tau: float) -> np.ndarray:
        """Σ n Δ^b δ ψ, with Δ = (1 − τ + A s^(1/2β))² + B s^a, ψ = exp(−C s − D (τ − 1)²) and s = (δ − 1)²."""
        n, a, b, beta, big_a, big_b, big_c, big_d = self._critical_terms
        square = (delta - 1) ** 2
        distance = (1 - tau + big_a * square ** (0.5 / beta)) ** 2 + big_b * square**a
        return (n * distance**b * delta * np.exp(-big_c * square - big_d * (tau - 1) ** 2)).sum(axis=0)
