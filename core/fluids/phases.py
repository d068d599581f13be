"""Whether a mixture splits into gas and liquid."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Callable

import numpy as np

from .components import Composition
from .mixture import pseudo_critical

_ROOT_2 = np.sqrt(2.0)
_CRITICAL_VOLUME = 3.95  # over the covolume, in the Peng-Robinson equation
# Its interaction terms with CO2, fitted to CoolProp's bubble points at 15 °C. That of water is 0.5, and all others 0.
_WITH_CO2 = {
    "nitrogen": 0.04,
    "methane": 0.12,
    "argon": 0.16,
    "oxygen": 0.15,
    "hydrogen": 0.47,
    "hydrogen_sulfide": 0.09,
}


def condenses(
    composition: Composition, pressure: np.ndarray, temperature: np.ndarray, or_boils: bool = False
) -> np.ndarray:
    """Whether a liquid would form: Michelsen's (1982) tangent-plane test on the Peng-Robinson equation.

    The gas y is unstable if W = y φ(y) / φ(W/ΣW) has a solution with ΣW > 1. Two liquids are tried, one
    from Wilson's ratios and one of water; and with `or_boils` a vapour too.
    """
    gas = np.tile([share for _, share in composition], (len(pressure), 1))
    water = np.array([part.name == "water" for part, _ in composition])
    trials = [gas / _wilson(composition, pressure, temperature) * np.where(water, 1e-9, 1.0)]
    if water.any():
        trials.append(gas * 1e-9 + water)
    fugacity = np.log(gas) + _peng_robinson(composition, gas, pressure, temperature)[0]
    unstable = np.zeros(len(pressure), bool)
    if or_boils:
        trials.append(gas * _wilson(composition, pressure, temperature))
    for amounts in trials:
        for _ in range(150 if or_boils else 60):
            liquid = amounts / amounts.sum(axis=1, keepdims=True)
            amounts = np.exp(fugacity - _peng_robinson(composition, liquid, pressure, temperature)[0])
        unstable |= amounts.sum(axis=1) > 1.0 + 1e-5
    return unstable


@lru_cache(maxsize=64)
def two_phase_range(composition: Composition, temperature: float) -> tuple[float, float] | None:
    """Dew and bubble pressure, without any water, of a mixture that is cold enough to become all liquid."""
    dry = [(part, share) for part, share in composition if part.name != "water"] or list(composition)
    composition = tuple((part, share / sum(share for _, share in dry)) for part, share in dry)
    if temperature > 1.03 * pseudo_critical(composition)[1]:
        return None

    def edge(holds: Callable[[np.ndarray, np.ndarray], np.ndarray], inside: float, outside: float) -> float:
        """The last pressure from `inside` on at which it holds."""
        for _ in range(3):
            pressures = np.geomspace(inside, outside, 32)
            last = int(np.argmin(np.append(holds(pressures[1:-1], np.full(30, temperature)), False)))
            inside, outside = pressures[last : last + 2]
        return float(inside)

    def is_gas(pressure: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
        shares = np.tile([share for _, share in composition], (len(pressure), 1))
        return _peng_robinson(composition, shares, pressure, temperatures)[1] > _CRITICAL_VOLUME

    # Where the mixture taken as one phase turns liquid, it has split if it ever does.
    turning, splits = edge(is_gas, 10.0, 5e7), partial(condenses, composition, or_boils=True)
    if (
        temperature > pseudo_critical(composition)[1]
        and not splits(np.array([turning]), np.array([temperature]))[0]
    ):
        return None
    return edge(splits, turning, turning / 1e3), edge(splits, turning, 5e7)


def _attractions(composition: Composition) -> np.ndarray:
    """1 − k for each pair of components."""
    names = np.array([part.name for part, _ in composition])
    with_co2 = np.outer(names == "carbon_dioxide", [_WITH_CO2.get(name, 0.0) for name in names])
    water = names == "water"
    return np.where(water[:, None] != water, 0.5, 1.0 - with_co2 - with_co2.T)


def _constants(composition: Composition) -> np.ndarray:
    return np.array(
        [(1e6 * p.critical_pressure, p.critical_temperature, p.acentric_factor) for p, _ in composition]
    ).T


def _wilson(composition: Composition, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """K = pc/p exp(5.373 (1 + ω)(1 − Tc/T)), for each state and component."""
    pc, tc, omega = _constants(composition)
    return pc / pressure[:, None] * np.exp(5.373 * (1 + omega) * (1 - tc / temperature[:, None]))


def _peng_robinson(
    composition: Composition, shares: np.ndarray, pressure: np.ndarray, temperature: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """ln φ of each component, and the volume over the covolume, at the root of least Gibbs energy (1976)."""
    pc, tc, omega = _constants(composition)
    reduced_p, reduced_t = pressure[:, None] / pc, temperature[:, None] / tc
    alpha = 1 + (0.37464 + 1.54226 * omega - 0.26992 * omega**2) * (1 - np.sqrt(reduced_t))
    root_a, own_b = np.sqrt(0.45724 * reduced_p) * np.abs(alpha) / reduced_t, 0.0778 * reduced_p / reduced_t
    pull = root_a * ((shares * root_a) @ _attractions(composition))
    a, b = (shares * pull).sum(axis=1, keepdims=True), (shares * own_b).sum(axis=1, keepdims=True)
    companion = np.zeros((len(a), 3, 3))
    companion[:, 0] = np.hstack([1 - b, 3 * b**2 + 2 * b - a, a * b - b**2 - b**3])
    companion[:, 1, 0] = companion[:, 2, 1] = 1.0
    roots = np.linalg.eigvals(companion)
    z = np.where((np.abs(roots.imag) < 1e-12) & (roots.real > b), roots.real, np.nan)
    attraction = a / (2 * _ROOT_2 * b) * np.log((z + (1 + _ROOT_2) * b) / (z + (1 - _ROOT_2) * b))
    stable = np.nanargmin(z - np.log(z - b) - attraction, axis=1)[:, None]
    z, attraction = np.take_along_axis(z, stable, 1), np.take_along_axis(attraction, stable, 1)
    return own_b / b * (z - 1) - np.log(z - b) - attraction * (2 * pull / a - own_b / b), (z / b)[:, 0]


def drops_liquid(composition: Composition, temperature: float, pressures: np.ndarray) -> bool:
    """Whether a gas condenses in part anywhere between the lowest and the highest of these pressures."""
    if len(composition) < 2:
        return False
    wet = _wet_pressures(composition, temperature)
    return bool(((wet >= pressures.min()) & (wet <= 1.02 * pressures.max())).any())


@lru_cache(maxsize=16)
def _wet_pressures(composition: Composition, temperature: float) -> np.ndarray:
    pressures = np.geomspace(1e5, 35e6, 300)
    return pressures[condenses(composition, pressures, np.full(len(pressures), temperature))]
