"""Whether a mixture splits into gas and liquid."""

from __future__ import annotations

import numpy as np

from .components import Composition, molar_mass
from .mixture import pseudo_critical

_ROOT_2 = np.sqrt(2.0)


def is_liquid(
    composition: Composition, density: np.ndarray, pressure: np.ndarray, temperature: np.ndarray
) -> np.ndarray:
    """Below the pseudo-critical temperature, and denser than the critical point or past all bubbling."""
    _, critical, volume = pseudo_critical(composition)
    shares = np.array([share for _, share in composition])
    bubbling = _wilson(composition, pressure, temperature) @ shares
    dense = density * volume > molar_mass(composition)
    return (temperature < critical) & (dense | (bubbling < 1.0))


def condenses(composition: Composition, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """Whether a liquid would form: Michelsen's (1982) tangent-plane test on the Peng-Robinson equation.

    The gas y is unstable if W = y φ(y) / φ(W/ΣW) has a solution with ΣW > 1. Two liquids are tried, one
    from Wilson's ratios and one of water.
    """
    gas = np.tile([share for _, share in composition], (len(pressure), 1))
    water = np.array([part.name == "water" for part, _ in composition])
    trials = [gas / _wilson(composition, pressure, temperature) * np.where(water, 1e-9, 1.0)]
    if water.any():
        trials.append(gas * 1e-9 + water)
    fugacity = np.log(gas) + _log_fugacity_coefficients(composition, gas, pressure, temperature)
    unstable = np.zeros(len(pressure), bool)
    for amounts in trials:
        for _ in range(60):
            liquid = amounts / amounts.sum(axis=1, keepdims=True)
            amounts = np.exp(
                fugacity - _log_fugacity_coefficients(composition, liquid, pressure, temperature)
            )
        unstable |= amounts.sum(axis=1) > 1.0 + 1e-5
    return unstable


def _constants(composition: Composition) -> np.ndarray:
    return np.array(
        [(1e6 * p.critical_pressure, p.critical_temperature, p.acentric_factor) for p, _ in composition]
    ).T


def _wilson(composition: Composition, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """K = pc/p exp(5.373 (1 + ω)(1 − Tc/T)), for each state and component."""
    pc, tc, omega = _constants(composition)
    return pc / pressure[:, None] * np.exp(5.373 * (1 + omega) * (1 - tc / temperature[:, None]))


def _log_fugacity_coefficients(
    composition: Composition, shares: np.ndarray, pressure: np.ndarray, temperature: np.ndarray
) -> np.ndarray:
    """Peng and Robinson (1976), at the root of least Gibbs energy. Only water has interaction terms (0.5)."""
    pc, tc, omega = _constants(composition)
    reduced_p, reduced_t = pressure[:, None] / pc, temperature[:, None] / tc
    alpha = 1 + (0.37464 + 1.54226 * omega - 0.26992 * omega**2) * (1 - np.sqrt(reduced_t))
    root_a, own_b = np.sqrt(0.45724 * reduced_p) * np.abs(alpha) / reduced_t, 0.0778 * reduced_p / reduced_t
    water = np.array([part.name == "water" for part, _ in composition])
    pull = root_a * ((shares * root_a) @ np.where(water[:, None] != water, 0.5, 1.0))
    a, b = (shares * pull).sum(axis=1, keepdims=True), (shares * own_b).sum(axis=1, keepdims=True)
    companion = np.zeros((len(a), 3, 3))
    companion[:, 0] = np.hstack([1 - b, 3 * b**2 + 2 * b - a, a * b - b**2 - b**3])
    companion[:, 1, 0] = companion[:, 2, 1] = 1.0
    roots = np.linalg.eigvals(companion)
    z = np.where((np.abs(roots.imag) < 1e-12) & (roots.real > b), roots.real, np.nan)
    attraction = a / (2 * _ROOT_2 * b) * np.log((z + (1 + _ROOT_2) * b) / (z + (1 - _ROOT_2) * b))
    stable = np.nanargmin(z - np.log(z - b) - attraction, axis=1)[:, None]
    z, attraction = np.take_along_axis(z, stable, 1), np.take_along_axis(attraction, stable, 1)
    return own_b / b * (z - 1) - np.log(z - b) - attraction * (2 * pull / a - own_b / b)
