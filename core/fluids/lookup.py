"""Gas properties inside kernels, by cubic interpolation in a table over pressure and temperature.

A table has the shape (pressures, temperatures, 4), evenly spaced over the ranges below. Its layers are
p/ρT, enthalpy, entropy + R ln p (which stays finite at p = 0) and viscosity, all SI and per kilogram.
"""

from __future__ import annotations

import math

import numpy as np

from ..jit import COMPILES, helper, kernel

HIGHEST_PRESSURE, PRESSURE_STEP = 35e6, 0.35e6
COLDEST, HOTTEST, TEMPERATURE_STEP = 180.0, 500.0, 4.0
PRESSURES = np.arange(0.0, HIGHEST_PRESSURE + 1.0, PRESSURE_STEP)
TEMPERATURES = np.arange(COLDEST, HOTTEST + 1.0, TEMPERATURE_STEP)
ZR, ENTHALPY, ENTROPY, VISCOSITY = range(4)
_FIRST_LOG, _LOG_STEP = math.log(100.0), 0.002
ISOTHERM_PRESSURES = np.exp(_FIRST_LOG + _LOG_STEP * np.arange(8192))  # up to 1.3 GPa


@helper
def on_isotherm(isotherm: np.ndarray, pressure: float) -> tuple[float, float]:
    """Density and viscosity, from rows of p/ρ and viscosity at each of ISOTHERM_PRESSURES."""
    position = min((math.log(max(pressure, 100.0)) - _FIRST_LOG) / _LOG_STEP, len(isotherm) - 1.001)
    row = int(position) if position > 0.0 else 0
    after = position - row
    before = 1.0 - after
    viscosity = before * isotherm[row, 1] + after * isotherm[row + 1, 1]
    return pressure / (before * isotherm[row, 0] + after * isotherm[row + 1, 0]), viscosity


@helper
def _stencil(position: float, count: int) -> tuple[int, float, float, float, float]:
    """The first of four rows round `position`, and Lagrange's weight for each."""
    first = min(int(position) - 1, count - 4) if 1.0 < position < 1e6 else 0
    a = position - first
    b, c, d = a - 1.0, a - 2.0, a - 3.0
    return first, -b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0


@helper
def look_up(table: np.ndarray, layer: int, pressure: float, temperature: float) -> tuple[float, float]:
    """One layer's value, and its slope with temperature to about 0.1%."""
    i, p0, p1, p2, p3 = _stencil(pressure * ((table.shape[0] - 1) / HIGHEST_PRESSURE), table.shape[0])
    per_kelvin = (table.shape[1] - 1) / (HOTTEST - COLDEST)
    position = (temperature - COLDEST) * per_kelvin
    j, t0, t1, t2, t3 = _stencil(position, table.shape[1])
    a = b = c = d = 0.0
    for weight in (p0, p1, p2, p3):
        a += weight * table[i, j, layer]
        b += weight * table[i, j + 1, layer]
        c += weight * table[i, j + 2, layer]
        d += weight * table[i, j + 3, layer]
        i += 1
    slope = c - b + (position - j - 1.5) * (a - b - c + d) / 2.0
    return t0 * a + t1 * b + t2 * c + t3 * d, slope * per_kelvin


def _look_up_in_python(
    table: np.ndarray, layer: int, pressure: float, temperature: float
) -> tuple[float, float]:
    """Python's own floats are several times as quick as numpy's."""
    rows, columns, _ = table.shape
    per_kelvin = (columns - 1) / (HOTTEST - COLDEST)
    position = (float(temperature) - COLDEST) * per_kelvin
    i, p0, p1, p2, p3 = _stencil(float(pressure) * ((rows - 1) / HIGHEST_PRESSURE), rows)
    j, t0, t1, t2, t3 = _stencil(position, columns)
    a, b, c, d = np.dot((p0, p1, p2, p3), table[i : i + 4, j : j + 4, layer]).tolist()
    slope = c - b + (position - j - 1.5) * (a - b - c + d) / 2.0
    return np.float64(t0 * a + t1 * b + t2 * c + t3 * d), slope * per_kelvin


if not COMPILES:
    look_up = _look_up_in_python


@helper
def density_at(table: np.ndarray, pressure: float, temperature: float) -> float:
    return pressure / (look_up(table, np.int64(ZR), pressure, temperature)[0] * temperature)


@helper
def enthalpy_at(table: np.ndarray, pressure: float, temperature: float) -> float:
    return look_up(table, np.int64(ENTHALPY), pressure, temperature)[0]


@helper
def viscosity_at(table: np.ndarray, pressure: float, temperature: float) -> float:
    return look_up(table, np.int64(VISCOSITY), pressure, temperature)[0]


@helper
def _invert(table: np.ndarray, layer: int, pressure: float, wanted: float, temperature: float) -> float:
    for _ in range(20):
        value, slope = look_up(table, layer, pressure, temperature)
        change = (wanted - value) / slope
        temperature += change
        if not abs(change) > 1e-5:
            break
    return temperature


@helper
def temperature_at(table: np.ndarray, pressure: float, enthalpy: float, guess: float) -> float:
    return _invert(table, np.int64(ENTHALPY), pressure, enthalpy, guess)


@helper
def isentropic_head(table: np.ndarray, suction: float, temperature: float, discharge: float) -> float:
    """h(discharge, s) − h(suction, s) in J/kg: the work of an ideal compressor on the real gas."""
    log_ratio = math.log(discharge / suction)
    entropy = look_up(table, np.int64(ENTROPY), suction, temperature)[0] + table[0, 0, ZR] * log_ratio
    heated = _invert(table, np.int64(ENTROPY), discharge, entropy, temperature * math.exp(0.24 * log_ratio))
    return enthalpy_at(table, discharge, heated) - enthalpy_at(table, suction, temperature)


@kernel
def densities(table: np.ndarray, pressures: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
    result = np.empty(len(pressures))
    for i in range(len(pressures)):
        result[i] = density_at(table, pressures[i], temperatures[i])
    return result
