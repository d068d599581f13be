"""A fluid's properties as tables for kernels, in the phase that its line holds."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from . import mixture
from .gravity import correlate, table_by_gravity
from .helmholtz import Helmholtz
from .lookup import (
    COLDEST,
    ENTHALPY,
    ENTROPY,
    HIGHEST_PRESSURE,
    HOTTEST,
    ISOTHERM_PRESSURES,
    PRESSURES,
    TEMPERATURES,
    VISCOSITY,
    ZR,
)
from .natural_gas import GAS_CONSTANT
from .phases import two_phase_range

if TYPE_CHECKING:
    from .fluid import Fluid

_NEAR_VACUUM = 10.0  # Pa; stands for the table's row at p = 0
# Near a critical point the properties change too quickly for the usual steps.
_FINE = np.linspace(0.0, HIGHEST_PRESSURE, 351).clip(_NEAR_VACUUM), np.linspace(COLDEST, HOTTEST, 161)
_MIXTURE_PRESSURES = ISOTHERM_PRESSURES[(ISOTHERM_PRESSURES > 1e3) & (ISOTHERM_PRESSURES < 1e8)][::4]


@lru_cache(maxsize=32)
def isotherm_of(fluid: Fluid, temperature: float) -> np.ndarray:
    pressures, ideal = ISOTHERM_PRESSURES, GAS_CONSTANT * temperature / fluid.molar_mass
    if fluid.gravity is not None:
        z, viscosity = correlate(
            pressures, np.array([temperature], float), float(fluid.gravity), fluid.z or 0.0
        )[..., 0]
        per_density = z * ideal
    else:
        states = states_of(
            fluid, pressures if fluid.equation else _MIXTURE_PRESSURES, temperature, bool(fluid.dense)
        )
        if not fluid.equation:
            states = np.column_stack([np.interp(pressures, _MIXTURE_PRESSURES, layer) for layer in states.T])
        per_density, viscosity = states[:, ZR] * temperature, states[:, VISCOSITY]
    return np.column_stack(
        np.broadcast_arrays(
            fluid.z * ideal if fluid.z else per_density, fluid.viscosity or viscosity, pressures
        )[:2]
    )


def states_of(fluid: Fluid, pressures: np.ndarray, temperature: float, dense: bool) -> np.ndarray:
    """The layers of a table, of a pure fluid or a mixture. Past saturation the phase keeps its saturated state."""
    if fluid.equation:
        return fluid.equation.states(pressures, temperature, dense)
    dew, bubble = two_phase_range(fluid.composition, temperature) or (np.inf, 0.0)
    held = np.maximum(pressures, bubble) if dense else np.minimum(pressures, dew)
    states = mixture.tabulate(fluid.composition, fluid.detail, held, np.array([temperature]), dense)[:, 0]
    states[:, ZR] *= pressures / held if dense else 1.0
    return states


@lru_cache(maxsize=8)
def table_of(fluid: Fluid) -> np.ndarray:
    pressures = np.maximum(PRESSURES, _NEAR_VACUUM)
    if fluid.equation:
        table = _pure(fluid.equation, bool(fluid.dense))
    elif fluid.dense:
        table = _dense_mixture(fluid)
    elif fluid.gravity is None:
        table = mixture.tabulate(fluid.composition, fluid.detail, pressures, TEMPERATURES)
    elif 0.5 <= fluid.gravity <= 1.7:
        table = table_by_gravity(float(fluid.gravity), pressures)
    else:
        raise InputError(
            f"A gravity of {fluid.gravity:g} is outside 0.5 to 1.7, the range of natural gases. "
            "Give FLUID or a COMPOSITION instead, as for hydrogen or a blend."
        )
    if fluid.z is not None:
        table[..., ZR] = fluid.z * GAS_CONSTANT / fluid.molar_mass
        table[..., [ENTHALPY, ENTROPY]] = table[0][:, [ENTHALPY, ENTROPY]]
    if fluid.viscosity:
        table[..., VISCOSITY] = fluid.viscosity
    return table


def _pure(equation: Helmholtz, dense: bool) -> np.ndarray:
    pressures, temperatures = _FINE
    table, holds = (
        np.zeros((len(pressures), len(temperatures), 4)),
        np.zeros((len(pressures), len(temperatures)), bool),
    )
    for column in np.flatnonzero(temperatures >= equation.coldest):
        temperature = temperatures[column]
        boiling = equation.vapour_pressure(temperature)
        liquid = pressures > (boiling or np.inf)
        table[:, column] = equation.states(pressures, temperature, False)
        if boiling:
            table[liquid, column] = equation.states(pressures[liquid], temperature, True)
        holds[:, column] = (
            (liquid | (boiling is None)) if dense else ~liquid | (pressures > equation.critical[0])
        )
    return _continued(table, holds, dense)


def _dense_mixture(fluid: Fluid) -> np.ndarray:
    pressures, temperatures = _FINE[0][::2], _FINE[1]
    table = mixture.tabulate(fluid.composition, False, pressures, temperatures, dense=True)
    _, critical, volume = mixture.pseudo_critical(fluid.composition)
    liquid = pressures[:, None] / (table[..., ZR] * temperatures) * volume > fluid.molar_mass
    liquid[0] = False
    table[0] = mixture.tabulate(fluid.composition, False, pressures[:1], temperatures)[0]
    return _continued(table, liquid | (temperatures > critical), True)


def _continued(table: np.ndarray, holds: np.ndarray, dense: bool) -> np.ndarray:
    """Each isobar carried on at constant heat capacity where the phase does not hold, so that solvers meet no jump."""
    temperatures, capacity = _FINE[1], np.gradient(table[..., ENTHALPY], _FINE[1], axis=1)
    for row, valid in enumerate(holds):
        edges = np.flatnonzero(valid[:-2] & valid[1:-1] & valid[2:]) + 1  # whose heat capacity is known
        missing = np.flatnonzero(~valid)
        # A liquid is carried on towards the heat, and what is left towards the cold.
        before = np.searchsorted(edges, missing) - dense
        edge = edges[before.clip(0, len(edges) - 1)]
        ratio, state = temperatures[missing] / temperatures[edge], table[row, edge]
        state[:, ENTHALPY] += capacity[row, edge] * (temperatures[missing] - temperatures[edge])
        state[:, ENTROPY] += capacity[row, edge] * np.log(ratio)
        state[:, ZR] /= ratio if dense and row else 1.0
        table[row, missing] = state
    return table
