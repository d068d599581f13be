"""A sweet natural gas known only by its gravity (air = 1). All SI; kernels and Python can call these."""

from __future__ import annotations

import math

from ..inputs.units import ATMOSPHERE, CELSIUS, KPA, PSI, RANKINE, STANDARD_TEMPERATURE
from ..jit import helper

GAS_CONSTANT = 8.314462618  # J/(mol·K)
AIR_MOLAR_MASS = 0.0289647  # kg/mol


@helper
def pseudo_critical(gravity: float) -> tuple[float, float]:
    """Pressure and temperature by Sutton (1985), fitted to gravities of 0.57 to 1.68.

    p = 756.8 − 131 γ − 3.6 γ² psia;  T = 169.2 + 349.5 γ − 74 γ² °R.
    """
    return (
        (756.8 - 131.0 * gravity - 3.6 * gravity * gravity) * PSI,
        (169.2 + 349.5 * gravity - 74.0 * gravity * gravity) * RANKINE,
    )


@helper
def z_factor(pressure: float, temperature: float, gravity: float) -> float:
    critical_pressure, critical_temperature = pseudo_critical(gravity)
    return reduced_z(pressure / critical_pressure, temperature / critical_temperature)


@helper
def reduced_z(pressure: float, temperature: float) -> float:
    """Z from reduced pressure and temperature, by Dranchuk and Abou-Kassem (1975).

    Z = 1 + a ρ + b ρ² − c ρ⁵ + d ρ² (1 + 0.721 ρ²) exp(−0.721 ρ²), with ρ = 0.27 p / (Z T): a
    Benedict-Webb-Rubin equation fitted to the Standing-Katz chart, for 1 < T ≤ 3 and p < 30.
    """
    if pressure <= 0.0:
        return 1.0
    t = 1.0 / temperature
    a = 0.3265 + t * (-1.07 + t * t * (-0.5339 + t * (0.01569 - 0.05165 * t)))
    b = 0.5475 + t * (-0.7361 + 0.1844 * t)
    c = 0.1056 * t * (-0.7361 + 0.1844 * t)
    d = 0.6134 * t * t * t
    ideal = 0.27 * pressure * t
    low, high, rho = 0.0, 4.0, min(ideal, 2.0)
    for _ in range(60):
        square = rho * rho
        k = 0.721 * square
        fading, fifth = d * square * math.exp(-k), c * square * square * rho
        excess = rho * (1.0 + a * rho + b * square - fifth + fading * (1.0 + k)) - ideal
        if abs(excess) < 1e-13 * ideal:
            break
        low, high = (low, rho) if excess > 0.0 else (rho, high)
        slope = 1.0 + 2.0 * a * rho + 3.0 * b * square - 6.0 * fifth + fading * (3.0 + k * (3.0 - 2.0 * k))
        rho = rho - excess / slope if slope > 0.0 else high
        if not low < rho < high:  # near the critical point Newton's step can leave the bracket
            rho = (low + high) / 2.0
    return ideal / rho


@helper
def gas_density(pressure: float, temperature: float, gravity: float, z: float) -> float:
    return pressure * gravity * AIR_MOLAR_MASS / (z * GAS_CONSTANT * temperature)


@helper
def standard_density(gravity: float) -> float:
    """The mass of a standard cubic metre, taken as an ideal gas, as the trade's flow formulas do."""
    return gas_density(ATMOSPHERE, STANDARD_TEMPERATURE, gravity, 1.0)


@helper
def gas_viscosity(density: float, temperature: float, gravity: float) -> float:
    """Lee, Gonzalez and Eakin (1966): μ = 1e-4 K exp(X ρ^Y) cP, with ρ in g/cm³ and T in °R.

    K = (9.379 + 0.01607 M) T^1.5 / (209.2 + 19.26 M + T);  X = 3.448 + 986.4/T + 0.01009 M;
    Y = 2.447 − 0.2224 X. Fitted from 0.7 to 55 MPa and 38 to 171 °C.
    """
    mass, rankine = gravity * AIR_MOLAR_MASS * 1e3, temperature / RANKINE
    k = (9.379 + 0.01607 * mass) * rankine * math.sqrt(rankine) / (209.2 + 19.26 * mass + rankine)
    x = 3.448 + 986.4 / rankine + 0.01009 * mass
    return 1e-7 * k * math.exp(x * (density * 1e-3) ** (2.447 - 0.2224 * x))


def z_warnings(pressure: float, temperature: float, gravity: float) -> tuple[str, ...]:
    """Why `z_factor` should not be trusted at this state, if there is a reason."""
    critical_pressure, critical_temperature = pseudo_critical(gravity)
    if not 0.55 <= gravity <= 1.68:
        reason = f"a gas gravity of {gravity:g} is outside 0.55 to 1.68"
    elif not 1.05 <= temperature / critical_temperature <= 3.0:
        span = (
            f"{CELSIUS.show(1.05 * critical_temperature, 0)} to {CELSIUS.show(3 * critical_temperature, 0)}"
        )
        reason = f"{CELSIUS.show(temperature)} is outside {span}"
    elif pressure > 30 * critical_pressure:
        reason = f"{KPA.show(pressure)} is above {KPA.show(30 * critical_pressure)}"
    else:
        return ()
    return (
        f"Z is calculated outside its correlation's range: {reason}. Give FLUID, a COMPOSITION or Z_FACTOR.",
    )
