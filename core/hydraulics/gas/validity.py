"""Names the states of a result at which the gas would condense, or its equation should not be trusted."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...units import CELSIUS, KM, KPA
from ..natural_gas import z_warnings
from .components import Composition, label
from .lookup import COLDEST, HIGHEST_PRESSURE, HOTTEST, densities
from .mixture import pseudo_critical
from .properties import Gas

LOWEST_PRESSURE = 1e5  # a line that falls below the atmosphere delivers nothing
_RICH_GRAVITY = 0.75
# The range of pipeline-quality gas in ISO 12213-2, in mole fractions.
_DETAIL_SHARES = {"nitrogen": 0.2, "carbon_dioxide": 0.2, "ethane": 0.1, "propane": 0.035, "hydrogen": 0.1}
_ROOT_2 = np.sqrt(2.0)

RANGE = (
    f"{KPA.show(LOWEST_PRESSURE)} to {KPA.show(HIGHEST_PRESSURE)} and "
    f"{CELSIUS.show(COLDEST, 0)} to {CELSIUS.show(HOTTEST, 0)}"
)


def check_given(gas: Gas, pressure: float, temperature: float) -> None:
    """Refuse a given state from which no calculation can start."""
    state = f"{KPA.show(pressure)} and {CELSIUS.show(temperature)}"
    if not (LOWEST_PRESSURE <= pressure <= HIGHEST_PRESSURE and COLDEST < temperature < HOTTEST):
        raise InputError(f"{state} is outside the range of the gas equations, {RANGE}. Check the units.")
    if gas.composition and _is_liquid(gas, np.array([pressure]), np.array([temperature]))[0]:
        raise InputError(
            f"At {state} this fluid would condense to a liquid. Check the composition, or treat it as a liquid line."
        )


def state_warnings(gas: Gas, at: np.ndarray, pressure: np.ndarray, temperature: np.ndarray) -> list[str]:
    """One warning for each kind of doubt, at the first of the places `at` where it arises."""

    def first(doubtful: np.ndarray, text: str) -> list[str]:
        i = int(np.argmax(doubtful))
        place = f"At {KM.show(at[i])} ({KPA.show(pressure[i])}, {CELSIUS.show(temperature[i], 1)})"
        return [f"{place} {text}"] if doubtful[i] else []

    if gas.gravity is not None:
        extremes = (np.argmin(temperature), np.argmax(temperature)) if gas.z is None else ()
        found = [
            f"At {KM.show(at[i])}: {text}"
            for i in extremes
            for text in z_warnings(pressure[i], temperature[i], gas.gravity)
        ][:1]
        if gas.gravity > _RICH_GRAVITY:
            found.append(
                f"A gas of gravity {gas.gravity:g} may condense. Give its COMPOSITION to have that checked."
            )
        return found
    # Neighbouring states are alike, so one of each kind is tested.
    kinds = np.column_stack([np.round(50 * np.log(pressure)), np.round(4 * temperature)])
    _, sample = np.unique(kinds, axis=0, return_index=True)
    wet = _is_liquid(gas, pressure, temperature)
    wet[sample] |= condenses(gas.composition, pressure[sample], temperature[sample])
    found = first(wet, "the gas would condense. The figures ignore the liquid, so the true drop is larger.")
    if not gas.detail:
        return found + first(
            temperature > 450.0, "the gas is above GERG-2008's normal range, which ends at 177 °C."
        )
    beyond = (pressure > 12e6) | (temperature < 263.0) | (temperature > 338.0)
    found += first(
        beyond, "the gas is outside AGA8 DETAIL's normal range (-10 to 65 °C, 12 MPa). Use GERG-2008."
    )
    return found + [
        f"{share:.1%} of {label(part)} is outside AGA8 DETAIL's normal range. Use GERG-2008."
        for part, share in gas.composition
        if share > _DETAIL_SHARES.get(part.name, 1.0)
    ]


def _is_liquid(gas: Gas, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """Below the pseudo-critical temperature, and denser than the critical point or past all bubbling."""
    _, critical, volume = pseudo_critical(gas.composition)
    shares = np.array([share for _, share in gas.composition])
    bubbling = _wilson(gas.composition, pressure, temperature) @ shares
    dense = densities(gas.table, pressure, temperature) * volume > gas.molar_mass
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
