"""The box scheme for continuity, momentum and energy: its residuals and their banded Jacobian.

    ∂(ρA)/∂t + ∂ṁ/∂x = 0
    ∂G/∂t + ∂(G²/ρ + p)/∂x + ρ g dz/dx + f G|G| / (2 D ρ) = 0,   G = ṁ/A
    ρ ∂H/∂t − ∂p/∂t + G ∂H/∂x + q/A = 0,   H = h + v²/2 + g z

Each node has the unknowns (p, T, ṁ) and three rows: the momentum of the cell before it, its energy, and
the mass of the cell after it. The two rows left over at the ends hold the boundary conditions.

A cell's energy balance goes to the node that its gas flows to, so flow may reverse anywhere. The balance is
centred in the box, and shifts onto that node as the gas comes to rest, where a centred one would zigzag.
"""

from __future__ import annotations

import numpy as np

from ...fluids.lookup import (
    COLDEST,
    HIGHEST_PRESSURE,
    HOTTEST,
    density_at,
    enthalpy_at,
    isentropic_head,
    temperature_at,
    viscosity_at,
)
from ...inputs.units import GRAVITY
from ...jit import kernel, lean_helper
from ..friction import flow_area
from .friction_law import wall_drag
from .line import (
    AT,
    CONDUCTANCE,
    COOLED_TO,
    DRAW,
    EFFICIENCY,
    ELEVATION,
    FRICTION_POWER,
    FRICTION_SCALE,
    FUEL_PER_WORK,
    INNER_DIAMETER,
    MOST_POWER,
    ROUGHNESS,
    SET_POINT,
)
from .validity import LOWEST_PRESSURE

P, T, FLOW = range(3)  # the unknowns
MOMENTUM, ENERGY, MASS = range(3)  # the rows
BAND = 5  # diagonals on each side of the main one
FASTEST = 0.8  # of the isothermal speed of sound, √(p/ρ), at which the line chokes
# The settings of one solve. RATE is 1/Δt, or 0 when steady; WEIGHT is the share of the new time.
(RATE, WEIGHT, INLET_HOLDS, INLET, OUTLET_HOLDS, OUTLET, ENTERING, AMBIENT, ISOTHERMAL, SPACING) = range(10)
# What is kept of each node: properties; the heat flow q = LOSS_SLOPE · T + LOSS; its enthalpy above that of
# the gas which an end or a joint would feed it from BEHIND or AHEAD; and the steady parts of its three rows.
(DENSITY, STATIC, TOTAL, VISCOUS, PRESSURE, FLUX, POWER, LOSS_SLOPE, LOSS, BEHIND, AHEAD, STEADY) = range(12)
KEPT = STEADY + 3
_SETTLING = 1800.0  # s; gas that needs longer to cross a cell counts as coming to rest
_HEAT_CAPACITY = 2500.0  # J/kg·K; only sets the speed at which the energy balance shifts


@lean_helper
def _describe(state: np.ndarray, grid: np.ndarray, table: np.ndarray, now: np.ndarray, i: int) -> bool:
    """Fill in a node's properties, and tell whether the equations hold for its state."""
    pressure, temperature = state[i, P], state[i, T]
    density = density_at(table, pressure, temperature)
    flux = state[i, FLOW] / flow_area(grid[i, INNER_DIAMETER])
    speed = flux / density
    now[i, DENSITY], now[i, PRESSURE], now[i, FLUX] = density, pressure, flux
    now[i, STATIC] = enthalpy_at(table, pressure, temperature)
    now[i, TOTAL] = now[i, STATIC] + speed * speed / 2.0 + GRAVITY * grid[i, ELEVATION]
    now[i, VISCOUS] = viscosity_at(table, pressure, temperature)
    in_range = (
        0.999 * LOWEST_PRESSURE <= pressure <= 1.001 * HIGHEST_PRESSURE and COLDEST <= temperature <= HOTTEST
    )
    return in_range and 0.0 <= flux * speed < FASTEST * FASTEST * pressure


@lean_helper
def _briskness(flux: float, length: float, density: float, conductance: float, area: float) -> float:
    """The gas's speed over that at which it would settle, in time or in temperature, within `length`."""
    return abs(flux) / (length * (density / _SETTLING + conductance / (area * _HEAT_CAPACITY)))


@lean_helper
def joint_outflow(
    table: np.ndarray, pressure: float, enthalpy: float, flow: float, draw: float, ambient: float
) -> float:
    """The enthalpy of the gas that has passed a joint's offtake or supply."""
    if draw >= 0.0:
        return enthalpy
    return (max(flow, 0.0) * enthalpy - draw * enthalpy_at(table, pressure, ambient)) / (
        max(flow, 0.0) - draw
    )


@lean_helper
def _joint(
    state: np.ndarray, grid: np.ndarray, table: np.ndarray, settings: np.ndarray, now: np.ndarray, i: int
) -> tuple[float, float]:
    """The residuals of pressure and mass across the joint after node i."""
    suction, discharge, draw, ambient = state[i, P], state[i + 1, P], grid[i, DRAW], settings[AMBIENT]
    through = state[i, FLOW] - draw
    enthalpy = joint_outflow(table, suction, now[i, STATIC], state[i, FLOW], draw, ambient)
    lift, fuel = discharge - suction, 0.0
    if grid[i, SET_POINT] > 0.0:
        temperature = settings[ENTERING]
        if not settings[ISOTHERMAL]:
            temperature = temperature_at(table, suction, enthalpy, state[i, T])
        work = isentropic_head(table, suction, temperature, discharge) / grid[i, EFFICIENCY]
        now[i, POWER] = through * work
        fuel = grid[i, FUEL_PER_WORK] * now[i, POWER]
        enthalpy = min(enthalpy + work, enthalpy_at(table, discharge, grid[i, COOLED_TO]))
        # The station is bypassed, at its set point, or at full power; in a transient its check valve may shut.
        overload = 0.3 * suction * (now[i, POWER] / grid[i, MOST_POWER] - 1.0)
        lift = min(lift, max(discharge - grid[i, SET_POINT], overload))
        if settings[RATE] > 0.0:
            lift = min(lift, 1e3 * through / flow_area(grid[i, INNER_DIAMETER]))
    now[i + 1, BEHIND] = now[i + 1, STATIC] - enthalpy
    returning = joint_outflow(table, suction, now[i + 1, STATIC], -state[i + 1, FLOW], draw, ambient)
    now[i, AHEAD] = now[i, STATIC] - returning
    return lift, state[i + 1, FLOW] - through + fuel


@lean_helper
def _cell(
    state: np.ndarray, grid: np.ndarray, settings: np.ndarray, before: np.ndarray, now: np.ndarray, i: int
) -> tuple[float, float]:
    """The residuals of momentum and mass in the cell after node i."""
    j, rate, weight = i + 1, settings[RATE], settings[WEIGHT]
    length, inner_diameter = grid[j, AT] - grid[i, AT], grid[i, INNER_DIAMETER]
    density = (now[i, DENSITY] + now[j, DENSITY]) / 2.0
    flow, viscosity = (state[i, FLOW] + state[j, FLOW]) / 2.0, (now[i, VISCOUS] + now[j, VISCOUS]) / 2.0
    drag = wall_drag(
        flow, viscosity, inner_diameter, grid[i, ROUGHNESS], grid[i, FRICTION_SCALE], grid[i, FRICTION_POWER]
    )
    static = state[j, P] - state[i, P] + density * GRAVITY * (grid[j, ELEVATION] - grid[i, ELEVATION])
    carried = now[j, FLUX] * now[j, FLUX] / now[j, DENSITY] - now[i, FLUX] * now[i, FLUX] / now[i, DENSITY]
    force = now[j, STEADY + MOMENTUM] = static + carried + drag * length / density
    outflow = now[i, STEADY + MASS] = state[j, FLOW] - state[i, FLOW]
    quickening = length * (now[i, FLUX] + now[j, FLUX] - before[i, FLUX] - before[j, FLUX]) / 2.0
    packing = length * flow_area(inner_diameter) * (density - (before[i, DENSITY] + before[j, DENSITY]) / 2.0)
    return (
        rate * quickening + weight * force + (1.0 - weight) * before[j, STEADY + MOMENTUM],
        rate * packing + weight * outflow + (1.0 - weight) * before[i, STEADY + MASS],
    )


@lean_helper
def _energy(
    state: np.ndarray, grid: np.ndarray, settings: np.ndarray, before: np.ndarray, now: np.ndarray, i: int
) -> float:
    """The residual of node i's energy, in W/m³."""
    rate, weight, area = settings[RATE], settings[WEIGHT], flow_area(grid[i, INNER_DIAMETER])
    density, conductance = now[i, DENSITY], grid[i, CONDUCTANCE]
    stored, lost = _heat(state, before, now, i, area)
    # The upstream nodes together get under half the weight, or a node where two streams meet would get none.
    weights, storing, losing, carried, fed = 1.0, stored, lost, 0.0, 0.0
    for other in (i - 1, i + 1):
        if 0 <= other < len(state) and grid[other, AT] != grid[i, AT]:
            flux, length = (now[i, FLUX] + now[other, FLUX]) / 2.0, grid[i, AT] - grid[other, AT]
            if flux * length > 0.0:
                brisk = _briskness(flux, length, density, conductance, area)
                other_stored, other_lost = _heat(state, before, now, other, area)
                weights += brisk * brisk
                storing += brisk * brisk * (stored + other_stored) / 2.0
                losing += brisk * brisk * (lost + other_lost) / 2.0
                carried += flux * (now[i, TOTAL] - now[other, TOTAL]) / length
        else:
            fed = max(fed, now[i, FLUX] * (i - other))
    storing, losing = storing / weights, losing / weights + carried
    now[i, STEADY + ENERGY] = losing
    balance = rate * storing + weight * losing + (1.0 - weight) * before[i, STEADY + ENERGY]
    # A node that an end or a joint feeds briskly takes its feed's enthalpy, as fast as half a cell is flushed.
    side = BEHIND if now[i, FLUX] > 0.0 else AHEAD
    own = max(1.0 - 5.0 * _briskness(fed, settings[SPACING], density, conductance, area), 0.0)
    flushing = (1.0 - own * own) * rate * density * (now[i, side] - before[i, side])
    return own * own * balance + flushing + 2.0 * fed * now[i, side] / settings[SPACING]


@lean_helper
def _rows(
    state: np.ndarray,
    grid: np.ndarray,
    table: np.ndarray,
    settings: np.ndarray,
    before: np.ndarray,
    now: np.ndarray,
    rows: np.ndarray,
) -> None:
    last = len(state) - 1
    rows[0, MOMENTUM] = state[0, int(settings[INLET_HOLDS])] - settings[INLET]
    rows[last, MASS] = state[last, int(settings[OUTLET_HOLDS])] - settings[OUTLET]
    now[0, BEHIND] = now[0, STATIC] - enthalpy_at(table, state[0, P], settings[ENTERING])
    now[last, AHEAD] = now[last, STATIC] - enthalpy_at(table, state[last, P], settings[ENTERING])
    for i in range(last):
        if grid[i + 1, AT] == grid[i, AT]:
            rows[i + 1, MOMENTUM], rows[i, MASS] = _joint(state, grid, table, settings, now, i)
        else:
            rows[i + 1, MOMENTUM], rows[i, MASS] = _cell(state, grid, settings, before, now, i)
    for i in range(last + 1):
        if settings[ISOTHERMAL]:
            rows[i, ENERGY] = state[i, T] - settings[ENTERING]
        else:
            rows[i, ENERGY] = _energy(state, grid, settings, before, now, i)


@lean_helper
def _heat(state: np.ndarray, before: np.ndarray, now: np.ndarray, i: int, area: float) -> tuple[float, float]:
    """The energy that a node has stored in this step, in J/m³, and the heat that it loses, in W/m³."""
    density = (now[i, DENSITY] + before[i, DENSITY]) / 2.0
    stored = density * (now[i, TOTAL] - before[i, TOTAL]) - (state[i, P] - before[i, PRESSURE])
    return stored, (now[i, LOSS_SLOPE] * state[i, T] + now[i, LOSS]) / area


@kernel
def evaluate(
    state: np.ndarray,
    grid: np.ndarray,
    table: np.ndarray,
    settings: np.ndarray,
    before: np.ndarray,
    now: np.ndarray,
    rows: np.ndarray,
    nudges: np.ndarray,
    band: np.ndarray,
) -> bool:
    """Fill `rows` and `now`, or return False for a state that is out of range.

    If `band` has rows, it gets the Jacobian by forward differences: LAPACK's band storage, transposed. Rows
    reach only their node's neighbours, so every third node is nudged at once.
    """
    count = len(state)
    for i in range(count):
        if not _describe(state, grid, table, now, i):
            return False
    _rows(state, grid, table, settings, before, now, rows)
    if len(band) == 0:
        return True
    nudged, changed = state.copy(), np.empty_like(rows)
    for first in range(3):
        near = now.copy()
        for unknown in range(3):
            for i in range(first, count, 3):
                nudged[i, unknown] += nudges[unknown]
                _describe(nudged, grid, table, near, i)
            _rows(nudged, grid, table, settings, before, near, changed)
            for i in range(first, count, 3):
                nudged[i, unknown] = state[i, unknown]
                column = 3 * i + unknown
                for node in range(max(i - 1, 0), min(i + 2, count)):
                    for row in range(3):
                        slope = (changed[node, row] - rows[node, row]) / nudges[unknown]
                        band[column, 2 * BAND + 3 * node + row - column] = slope
    return True
