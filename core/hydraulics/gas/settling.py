"""Finds the steady state on one grid, or else the limit that the line runs into."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ...errors import InfeasibleError, InputError
from ...fluids.fluid import Fluid
from ...fluids.lookup import COLDEST, HIGHEST_PRESSURE, HOTTEST, ZR
from ...inputs.units import CELSIUS, GRAVITY, KG_PER_S, KPA, SM3_PER_DAY, show_kp
from ...progress import Progress
from ..friction import flow_area
from .ends import Ends
from .line import AT, DRAW, ELEVATION, INNER_DIAMETER, SET_POINT, GasLine
from .newton import End, Equations
from .scheme import FLOW, P, T
from .validity import LOWEST_PRESSURE, RANGE, check_given

_FAR_FROM_CHOKING = 0.1  # of the speed of sound
_TRICKLE = 1e-3  # of the flow's scale: a flow that any line carries


def settle(line: GasLine, grid: np.ndarray, ends: Ends, progress: Progress) -> tuple[Equations, np.ndarray]:
    pressures = [pressure for pressure in (ends.p_in, ends.p_out) if pressure is not None]
    for pressure in pressures:
        check_given(line.gas, pressure, line.temperature)
    boosted = grid[:, SET_POINT] > 0
    if boosted.any() and ends.p_in is None:
        raise InputError("A line with stations needs its inlet pressure. Give P_IN.")
    equations = Equations(line, grid.copy(), max(*pressures, grid[:, SET_POINT].max()), progress)
    if ends.p_in is None:
        state, done = _reach(equations, End(FLOW, ends.inflow or 0.0), End(P, pressures[0]))
    elif ends.p_out is not None:
        state, done = _reach(equations, End(P, ends.p_in), End(P, ends.p_out))
    elif ends.inflow is None:
        state, done = _reach(equations, End(P, ends.p_in), End(FLOW, ends.delivery or 0.0))
    else:
        state, done = _take_in(equations, ends.p_in, ends.inflow)
    if not done:
        raise InfeasibleError(_shortfall(equations, ends, state))
    backwards = boosted & (state[:, FLOW] - grid[:, DRAW] < -1e-6 * equations.scale[FLOW])
    if backwards.any():
        raise InfeasibleError(
            f"The gas would flow backwards through the station at {show_kp(grid[backwards.argmax(), AT])}. "
            "Leave the stations out, or change the rate or the pressures."
        )
    return equations, state


def _take_in(equations: Equations, p_in: float, inflow: float) -> tuple[np.ndarray, bool]:
    """The delivery is held, and corrected for the fuel until the inflow is right."""
    inlet = End(P, p_in)
    state, done = _reach(equations, inlet, End(FLOW, inflow - equations.grid[:, DRAW].sum()))
    if not done and not state[0, FLOW] > inflow > 0:
        return state, False
    for _ in range(100):
        excess = state[0, FLOW] - inflow
        if abs(excess) < 1e-9 * equations.scale[FLOW]:
            return state, True
        state, done = _move(equations, state, inlet, End(FLOW, state[-1, FLOW] - excess))
        if not done:
            break
    return state, False


def _reach(equations: Equations, inlet: End, outlet: End) -> tuple[np.ndarray, bool]:
    """The state asked for, or else the nearest to it that the line can hold."""
    equations.hold(inlet, outlet)
    state = equations.solve(first_guess(equations, inlet, outlet))
    if state is not None:
        return state, True
    # Start from a trickle, open the offtakes, and then move the free end to its target.
    draws = equations.grid[:, DRAW].copy()
    trickle = End(FLOW, _TRICKLE * equations.scale[FLOW])
    held = (inlet, trickle) if inlet.holds == P else (trickle, outlet)

    def open_offtakes(share: float) -> None:
        equations.grid[:, DRAW] = share * draws
        supplied = -share * draws[draws < 0].sum() if inlet.holds == P else 0.0
        equations.hold(held[0], held[1]._replace(value=held[1].value + supplied))

    open_offtakes(0.0)
    state = equations.solve(first_guess(equations, *held))
    if state is None:
        raise InfeasibleError(
            f"Even with next to no flow, the gas would condense or leave the range of its equations ({RANGE}). "
            "Check the pressures, the elevations and the temperatures."
        )
    state, share = _follow(equations, state, open_offtakes) if draws.any() else (state, 1.0)
    if share < 1:
        raise InfeasibleError(
            f"The line cannot serve its offtakes even with nothing left for the outlet: it carries at most "
            f"{math.floor(100 * share)}% of them. Lower them, raise the pressure or choose a larger diameter."
        )
    return _move(equations, state, inlet, outlet)


def _move(equations: Equations, state: np.ndarray, inlet: End, outlet: End) -> tuple[np.ndarray, bool]:
    starts = (state[0, inlet.holds], state[-1, outlet.holds])

    def apply(share: float) -> None:
        equations.hold(
            *(End(end.holds, at + share * (end.value - at)) for end, at in zip((inlet, outlet), starts))
        )

    state, share = _follow(equations, state, apply)
    return state, share == 1


def _follow(
    equations: Equations, state: np.ndarray, apply: Callable[[float], None]
) -> tuple[np.ndarray, float]:
    """Continuation from a solved state at share 0 towards 1, as far as solutions exist."""
    share, stride = 0.0, 1.0
    while share < 1 and stride > 2e-5:
        trial = min(share + stride, 1.0)
        apply(trial)
        solved = equations.solve(state)
        if solved is None:
            stride = (trial - share) / 2
        else:
            state, share = solved, trial
    return state, share


def first_guess(equations: Equations, inlet: End, outlet: End) -> np.ndarray:
    """Gas at rest for the pressure, and a typical friction factor for a flow that is not given."""
    grid, line = equations.grid, equations.line
    squared_sound = line.gas.table[0, 0, ZR] * line.ambient
    column = np.exp(-GRAVITY * grid[:, ELEVATION] / squared_sound)
    pressure = inlet.value * column / column[0] if inlet.holds == P else outlet.value * column / column[-1]
    start = 0
    for node in np.flatnonzero(grid[:, SET_POINT]):
        start = node + 1
        pressure[start:] *= max(grid[node, SET_POINT] / pressure[node], 1.0)
    drawn = np.concatenate([[0.0], np.cumsum(grid[:-1, DRAW])])
    if inlet.holds == FLOW:
        inflow = inlet.value
    elif outlet.holds == FLOW:
        inflow = outlet.value + drawn[-1]
    else:
        inner_diameters = grid[start:-1, INNER_DIAMETER]
        resistance = (
            0.015
            * squared_sound
            * np.sum(np.diff(grid[start:, AT]) / (inner_diameters * flow_area(inner_diameters) ** 2))
        )
        drive = pressure[-1] ** 2 - outlet.value**2
        inflow = np.sign(drive) * math.sqrt(abs(drive) / max(resistance, 1.0)) + drawn[-1] / 2
    return np.column_stack([pressure, np.full(len(grid), line.ambient), inflow - drawn])


def show_rate(gas: Fluid, flow: float) -> str:
    return f"{SM3_PER_DAY.show(flow / gas.standard_density)} ({KG_PER_S.show(flow)})"


def suggest_rate(gas: Fluid, flow: float) -> str:
    """A rate to be typed back in: a little below `flow`, and rounded down to four figures."""
    daily = SM3_PER_DAY.from_si(0.9995 * flow / gas.standard_density)
    unit = 10.0 ** max(math.floor(math.log10(max(daily, 1.0))) - 3, 0)
    rounded = math.floor(daily / unit) * unit
    return f"{rounded:.0f} Sm³/d ({KG_PER_S.show(SM3_PER_DAY.to_si(rounded) * gas.standard_density)})"


def limit_met(gas: Fluid, grid: np.ndarray, state: np.ndarray) -> str:
    """What stops a state that is on the edge of the possible from going further."""
    coldest, hottest, lowest = state[:, T].argmin(), state[:, T].argmax(), state[:, P].argmin()
    for node, near in (
        (coldest, state[coldest, T] < COLDEST + 2),
        (hottest, state[hottest, T] > HOTTEST - 2),
        (state[:, P].argmax(), state[:, P].max() > 0.98 * HIGHEST_PRESSURE),
    ):
        if near:
            reached = f"{KPA.show(state[node, P])} and {CELSIUS.show(state[node, T], 0)}"
            return f"the gas leaves the range of its equations at {show_kp(grid[node, AT])} ({reached})"
    if state[lowest, P] < 2 * LOWEST_PRESSURE:
        return f"the pressure runs out at {show_kp(grid[lowest, AT])}"
    flux = np.abs(state[:, FLOW]) / flow_area(grid[:, INNER_DIAMETER])
    mach = flux * np.sqrt(gas.table[0, 0, ZR] * state[:, T]) / state[:, P]
    if mach.max() < _FAR_FROM_CHOKING:
        return "the equations have no solution nearby"
    return f"the pressure collapses as the flow chokes at {show_kp(grid[mach.argmax(), AT])}"


def _shortfall(equations: Equations, ends: Ends, state: np.ndarray) -> str:
    gas, limit = equations.line.gas, limit_met(equations.line.gas, equations.grid, state)
    wanted = ends.inflow if ends.delivery is None else ends.delivery
    most = abs(state[0 if ends.delivery is None else -1, FLOW])
    if wanted is not None:
        return (
            f"The line cannot carry {show_rate(gas, abs(wanted))}. The most that it can carry is "
            f"{suggest_rate(gas, most)}; beyond that {limit}. Lower the rate, raise the pressure or choose a "
            "larger diameter."
        )
    forwards = state[-1, FLOW] >= 0
    bound = KPA.suggest(state[-1, P] * (1.005 if forwards else 0.995), up=forwards)
    return (
        f"No steady flow joins these two pressures: {limit}. The most that the line can carry is "
        f"{suggest_rate(gas, most)}. Give an outlet pressure of at {'least' if forwards else 'most'} {bound}."
    )
