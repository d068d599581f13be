"""Steady flow with heat, cell by cell from a known inlet, for many states at once."""

from __future__ import annotations

import math

import numpy as np

from ...fluids.lookup import COLDEST, ENTHALPY, density_at, enthalpy_at, look_up, temperature_at, viscosity_at
from ...inputs.units import GRAVITY
from ...jit import helper, lean_kernel
from ..friction import flow_area
from .friction_law import wall_drag
from .line import (
    AT,
    CONDUCTANCE,
    DRAW,
    ELEVATION,
    ELEVATION_TOLERANCE,
    FRICTION_POWER,
    FRICTION_SCALE,
    INNER_DIAMETER,
    ROUGHNESS,
    GasLine,
    grid_of,
    landmarks,
)
from .scheme import FASTEST, FLOW, P, T, joint_outflow

TOO_LOW, TOO_HIGH, NO_FLOW, TOO_COLD = range(1, 5)  # why a state does not reach the end of a pipe
_LONGEST_CELL = 5000.0
_MOST_LANDMARKS = 1500


def stepping_grid(line: GasLine, marks: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The grid and its landmarks. Those of another grid on the same profile save tracing it again."""
    marks = landmarks(line, ELEVATION_TOLERANCE, _MOST_LANDMARKS) if marks is None else marks
    return grid_of(line, min(_LONGEST_CELL, line.length / 100), marks), marks


@helper
def _cross_cell(
    grid: np.ndarray,
    table: np.ndarray,
    i: int,
    pressure: float,
    temperature: float,
    flow: float,
    ambient: float,
) -> tuple[float, float]:
    """The steady box equations, solved for the far node in p². A pressure of 0 means that it ran out."""
    length, rise = grid[i + 1, AT] - grid[i, AT], grid[i + 1, ELEVATION] - grid[i, ELEVATION]
    flux, density = flow / flow_area(grid[i, INNER_DIAMETER]), density_at(table, pressure, temperature)
    viscosity = viscosity_at(table, pressure, temperature)
    drag = wall_drag(
        flow,
        viscosity,
        grid[i, INNER_DIAMETER],
        grid[i, ROUGHNESS],
        grid[i, FRICTION_SCALE],
        grid[i, FRICTION_POWER],
    )
    enthalpy, capacity = look_up(table, np.int64(ENTHALPY), pressure, temperature)
    energy = enthalpy + (flux / density) ** 2 / 2.0 - GRAVITY * rise
    loss = grid[i, CONDUCTANCE] * length / flow
    # This weight of the far node makes an exponential approach to the ground's temperature exact.
    decay = loss / capacity
    weight = 0.5 if decay < 1e-4 else -1.0 / math.expm1(-decay) - 1.0 / decay
    far_p, far_t, far_density = pressure, temperature, density
    for _ in range(12):
        mean = (density + far_density) / 2.0
        drop = (
            mean * GRAVITY * rise + flux * flux * (1.0 / far_density - 1.0 / density) + drag * length / mean
        )
        square = pressure * pressure - (pressure + far_p) * drop
        if not square > 0.0:
            return 0.0, temperature
        change, far_p = math.sqrt(square) - far_p, math.sqrt(square)
        if loss > 0.0:
            enthalpy, capacity = look_up(table, np.int64(ENTHALPY), far_p, far_t)
            warmth = weight * far_t + (1.0 - weight) * temperature - ambient
            far_t -= (enthalpy + (flux / far_density) ** 2 / 2.0 - energy + loss * warmth) / (
                capacity + loss * weight
            )
        far_density = density_at(table, far_p, far_t)
        if abs(change) < 2e-6 * pressure and _ > 0:
            return far_p if flux * flux < FASTEST * FASTEST * far_p * far_density else 0.0, far_t
    return 0.0, temperature


@lean_kernel
def march_states(
    grid: np.ndarray,
    table: np.ndarray,
    ambient: float,
    lowest: float,
    highest: float,
    states: np.ndarray,
    fates: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Carry `states` along the nodes of `grid`, and past the side flow at its last.

    `fates` gets, for each, why it stopped (or 0) and at which node. `trace` gets the path of the last state.
    """
    last = len(grid) - 1
    for row in range(len(states)):
        pressure, temperature, flow = states[row, P], states[row, T], states[row, FLOW]
        fate, node = (0 if flow > 0.0 else NO_FLOW), 0
        while not fate:
            trace[node, P], trace[node, T], trace[node, FLOW] = pressure, temperature, flow
            if node == last:
                break
            pressure, temperature = _cross_cell(grid, table, node, pressure, temperature, flow, ambient)
            node += 1
            if not lowest <= pressure <= highest:
                fate = TOO_HIGH if pressure > highest else TOO_LOW
            elif temperature < COLDEST:
                fate = TOO_COLD
        draw = grid[last, DRAW]
        if not fate and draw < 0.0:
            mixed = joint_outflow(
                table, pressure, enthalpy_at(table, pressure, temperature), flow, draw, ambient
            )
            temperature = temperature_at(table, pressure, mixed, temperature)
        if not fate and flow <= draw:
            fate = NO_FLOW
        states[row, P], states[row, T], states[row, FLOW] = pressure, temperature, flow - draw
        fates[row, 0], fates[row, 1] = fate, node
