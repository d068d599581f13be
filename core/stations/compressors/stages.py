"""The two moves of the dynamic program, for many states at once: along a pipe, and through a station."""

from __future__ import annotations

import math

import numpy as np

from ...hydraulics.friction import bore_area
from ...hydraulics.gas.line import (
    AT,
    BORE,
    CONDUCTANCE,
    DRAW,
    FRICTION_POWER,
    FRICTION_SCALE,
    HEIGHT,
    ROUGHNESS,
)
from ...hydraulics.gas.lookup import (
    COLDEST,
    ENTHALPY,
    density_at,
    enthalpy_at,
    isentropic_head,
    look_up,
    temperature_at,
    viscosity_at,
)
from ...hydraulics.gas.scheme import FASTEST, FLOW, P, T, joint_outflow
from ...hydraulics.gas.wall import wall_drag
from ...jit import helper, lean_kernel
from ...units import GRAVITY
from .envelope import OVER_RATIO, OVERLOADED, TOO_HOT, run_configuration

# A state's columns, after P, T and FLOW. The last three describe the station that it has just passed.
COST, SHAFT, TAKEN, SETUP = range(3, 7)
BYPASS = -1  # as a SETUP, which is otherwise the index of a configuration
TOO_LOW, TOO_HIGH, NO_FLOW, TOO_COLD = range(1, 5)  # why a state does not reach the end of a pipe
# A station's terms. Those from IDEAL_EFFICIENCY on describe one that is yet to be built, in any size.
(FIXED_COST, POWER_PRICE, HEAT_PRICE, HEATING_VALUE, COOLED_TO, IS_ISOTHERMAL) = range(6)
(IDEAL_EFFICIENCY, HEAT_PER_WORK, BURNT_SHARE, MOST_RATIO, MOST_HEAT, MOST_WORK) = range(6, 12)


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
    length, rise = grid[i + 1, AT] - grid[i, AT], grid[i + 1, HEIGHT] - grid[i, HEIGHT]
    flux, density = flow / bore_area(grid[i, BORE]), density_at(table, pressure, temperature)
    viscosity = viscosity_at(table, pressure, temperature)
    drag = wall_drag(
        flow, viscosity, grid[i, BORE], grid[i, ROUGHNESS], grid[i, FRICTION_SCALE], grid[i, FRICTION_POWER]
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
def march(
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


@helper
def _run_ideal(
    table: np.ndarray,
    terms: np.ndarray,
    suction: float,
    enthalpy: float,
    flow: float,
    discharge: float,
    head: float,
) -> tuple[int, float, float, float]:
    work = head / terms[IDEAL_EFFICIENCY]
    heat = flow * work * terms[HEAT_PER_WORK]
    breach = OVER_RATIO if discharge > terms[MOST_RATIO] * suction else 0
    breach |= OVERLOADED if flow * work > terms[MOST_WORK] else 0
    breach |= TOO_HOT if enthalpy + work > enthalpy_at(table, discharge, terms[MOST_HEAT]) else 0
    return breach, flow * work, heat, heat * terms[BURNT_SHARE]


@lean_kernel
def boost(
    table: np.ndarray,
    units: np.ndarray,
    configurations: np.ndarray,
    terms: np.ndarray,
    states: np.ndarray,
    targets: np.ndarray,
    results: np.ndarray,
    breaches: np.ndarray,
    duties: np.ndarray,
) -> None:
    """The cheapest way from each of `states` to each discharge pressure. `results` must start at infinite cost.

    Without `configurations` the station is sized to fit. `breaches` collects the limits met at each target.
    """
    for row in range(len(states)):
        suction, temperature, flow = states[row, P], states[row, T], states[row, FLOW]
        enthalpy = enthalpy_at(table, suction, temperature)
        for column in range(len(targets)):
            discharge = targets[column]
            if discharge <= suction * 1.001:
                continue
            head = isentropic_head(table, suction, temperature, discharge)
            result = results[row, column]
            for setup in range(max(len(configurations), 1)):
                if len(configurations):
                    breach, power, heat, burnt = run_configuration(
                        table,
                        units,
                        configurations[setup],
                        suction,
                        temperature,
                        flow,
                        discharge,
                        head,
                        duties,
                    )
                else:
                    breach, power, heat, burnt = _run_ideal(
                        table, terms, suction, enthalpy, flow, discharge, head
                    )
                breaches[column] |= breach
                cost = (
                    states[row, COST]
                    + terms[FIXED_COST]
                    + terms[POWER_PRICE] * power
                    + terms[HEAT_PRICE] * heat
                )
                if not breach and cost < result[COST]:
                    result[P], result[FLOW], result[COST] = (
                        discharge,
                        flow - burnt / terms[HEATING_VALUE],
                        cost,
                    )
                    result[SHAFT], result[TAKEN], result[SETUP] = power, heat, setup
            if result[COST] < math.inf:
                result[T] = temperature
                if not terms[IS_ISOTHERMAL]:
                    heated = temperature_at(
                        table, discharge, enthalpy + result[SHAFT] / flow, temperature + 30.0
                    )
                    result[T] = min(heated, terms[COOLED_TO])


@lean_kernel
def keep_falling_costs(states: np.ndarray, band: float, order: np.ndarray) -> int:
    """Move to the front of `order` the states that are the cheapest so far in their band, and count them."""
    count, current, least = 0, -1, math.inf
    for position in range(len(order)):
        row = order[position]
        if int(states[row, P] / band) != current:
            current, least = int(states[row, P] / band), math.inf
        if states[row, COST] < least:
            least, order[count] = states[row, COST], row
            count += 1
    return count
