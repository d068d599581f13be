"""Where units run on their maps, and whether that is allowed."""

from __future__ import annotations

import math

import numpy as np

from ...fluids.lookup import density_at, enthalpy_at, isentropic_head, temperature_at
from ...jit import helper
from .machines import (
    BURNS_GAS,
    CHOKE,
    EFFICIENCY,
    FAN_LAW,
    FASTEST,
    HEAD,
    HEAT,
    HOTTEST,
    POWER,
    SLOWEST,
    SURGE,
)

# The limits that a point can break, as bits.
IN_SURGE, IN_CHOKE, TOO_SLOW, TOO_FAST, OVERLOADED, TOO_HOT, OVER_RATIO = (1 << bit for bit in range(7))
_LIMITS = (
    "surge",
    "choke",
    "least speed",
    "maximum speed",
    "power",
    "discharge temperature",
    "pressure ratio",
)
# What is noted of each running unit.
DUTY_FLOW, DUTY_HEAD, DUTY_SPEED, DUTY_EFFICIENCY, DUTY_POWER, DUTY_HEAT, DUTY_BURNT = range(7)
_SLACK = 1.0 + 1e-9


def limit_names(breaches: int) -> str:
    return " or ".join(name for bit, name in enumerate(_LIMITS) if breaches >> bit & 1)


@helper
def _quadratic(units: np.ndarray, unit: int, first: int, x: float) -> float:
    return units[unit, first] + x * (units[unit, first + 1] + x * units[unit, first + 2])


@helper
def _rising_root(c: float, b: float, a: float) -> float:
    """Where a x² + b x + c rises through 0; NaN if it never does."""
    square = b * b - 4.0 * a * c
    if square < 0.0 or (a == 0.0 and b <= 0.0):
        return math.nan
    return -2.0 * c / (b + math.sqrt(square)) if b > 0.0 else (math.sqrt(square) - b) / (2.0 * a)


@helper
def _along(units: np.ndarray, unit: int, first: int, flow: float) -> float:
    """One of a map's coefficients in speed, at this flow."""
    return units[unit, first] + flow * (units[unit, first + 3] + flow * units[unit, first + 6])


@helper
def _point(
    units: np.ndarray, unit: int, flow: float, head: float, density: float
) -> tuple[int, float, float, float]:
    """The limit broken (or 0), the speed, the efficiency and the shaft power."""
    head_map, map_ = np.int64(HEAD), np.int64(EFFICIENCY)
    if not flow * _SLACK >= _reach(units, unit, np.int64(SURGE), head):
        return IN_SURGE, 0.0, 0.0, 0.0
    if head * _SLACK < _quadratic(units, unit, np.int64(CHOKE), flow):
        return IN_CHOKE, 0.0, 0.0, 0.0
    speed = _rising_root(
        _along(units, unit, head_map, flow) - head,
        _along(units, unit, head_map + 1, flow),
        _along(units, unit, head_map + 2, flow),
    )
    if not speed <= units[unit, FASTEST] * _SLACK:
        return TOO_FAST, 0.0, 0.0, 0.0
    if speed * _SLACK < units[unit, SLOWEST]:
        return TOO_SLOW, 0.0, 0.0, 0.0
    if units[unit, FAN_LAW]:
        efficiency = _quadratic(units, unit, map_, flow / speed)
    else:
        slope = _along(units, unit, map_ + 1, flow) + speed * _along(units, unit, map_ + 2, flow)
        efficiency = min(_along(units, unit, map_, flow) + speed * slope, 1.0)
    if efficiency < 0.05:
        return IN_CHOKE, 0.0, 0.0, 0.0
    power = density * flow * head / efficiency
    overloaded = power > _quadratic(units, unit, np.int64(POWER), speed) * _SLACK
    return OVERLOADED if overloaded else 0, speed, efficiency, power


@helper
def _reach(units: np.ndarray, unit: int, line: int, head: float) -> float:
    """The flow at which the surge or the choke line has this head."""
    return _rising_root(units[unit, line] - head, units[unit, line + 1], units[unit, line + 2])


@helper
def _flow_at(units: np.ndarray, unit: int, speed: float, head: float) -> float:
    """On the falling side of a speed line; NaN if the line never reaches this head."""
    first = np.int64(HEAD)
    return _rising_root(
        head - _quadratic(units, unit, first, speed),
        -_quadratic(units, unit, first + 3, speed),
        -_quadratic(units, unit, first + 6, speed),
    )


@helper
def _window(units: np.ndarray, unit: int, head: float, density: float) -> tuple[float, float]:
    """The minimum and the maximum flow that a unit can take at this head."""
    low, high = _reach(units, unit, np.int64(SURGE), head), _reach(units, unit, np.int64(CHOKE), head)
    slowest, fastest = (
        _flow_at(units, unit, units[unit, SLOWEST], head),
        _flow_at(units, unit, units[unit, FASTEST], head),
    )
    low = slowest if slowest > low else low
    high = high if high < fastest else fastest
    if not high > low:
        return low, low
    if _point(units, unit, high, head, density)[0]:
        good = low
        for _ in range(24):
            middle = (good + high) / 2.0
            good, high = (good, middle) if _point(units, unit, middle, head, density)[0] else (middle, high)
        high = good
    return low, high


@helper
def _side_by_side(
    table: np.ndarray,
    units: np.ndarray,
    chosen: np.ndarray,
    suction: float,
    temperature: float,
    flow: float,
    discharge: float,
    head: float,
    duties: np.ndarray,
) -> tuple[int, int, float]:
    """Run the units `chosen` in parallel. Returns the limit broken, their number and their power.

    Like units share the flow equally. Unlike ones each run equally far between their minimum and maximum flow.
    """
    density, enthalpy = density_at(table, suction, temperature), enthalpy_at(table, suction, temperature)
    count, alike = 0, True
    while chosen[count] >= 0:
        alike = alike and chosen[count] == chosen[0]
        count += 1
    minimum = room = total = 0.0
    for slot in range(count):
        low, high = (0.0, 1.0) if alike else _window(units, chosen[slot], head, density)
        duties[slot, DUTY_FLOW], duties[slot, DUTY_HEAD] = low, high - low
        minimum, room = minimum + low, room + high - low
    share = (flow / density - minimum) / max(room, 1e-12)
    for slot in range(count):
        unit, volume = chosen[slot], duties[slot, DUTY_FLOW] + share * duties[slot, DUTY_HEAD]
        breach, speed, efficiency, power = _point(units, unit, volume, head, density)
        if breach or room == 0.0:
            return breach if breach else TOO_FAST, count, 0.0
        if enthalpy + head / efficiency > enthalpy_at(table, discharge, units[unit, HOTTEST]):
            return TOO_HOT, count, 0.0
        heat = _quadratic(units, unit, np.int64(HEAT), power)
        duties[slot, DUTY_FLOW], duties[slot, DUTY_HEAD], duties[slot, DUTY_SPEED] = volume, head, speed
        duties[slot, DUTY_EFFICIENCY], duties[slot, DUTY_POWER] = efficiency, power
        duties[slot, DUTY_HEAT], duties[slot, DUTY_BURNT] = heat, heat * units[unit, BURNS_GAS]
        total += power
    return 0, count, total


@helper
def _totals(duties: np.ndarray, count: int) -> tuple[float, float, float]:
    power = heat = burnt = 0.0
    for slot in range(count):
        power += duties[slot, DUTY_POWER]
        heat += duties[slot, DUTY_HEAT]
        burnt += duties[slot, DUTY_BURNT]
    return power, heat, burnt


@helper
def run_configuration(
    table: np.ndarray,
    units: np.ndarray,
    stages: np.ndarray,
    suction: float,
    temperature: float,
    flow: float,
    discharge: float,
    head: float,
    duties: np.ndarray,
) -> tuple[int, float, float, float]:
    """The limits broken (or 0), the shaft power, and the power that the drives take in all and as gas.

    Between two stages in series, the best pressure is found by scans that close in on it.
    """
    if stages[1, 0] < 0:
        breach, count, _ = _side_by_side(
            table, units, stages[0], suction, temperature, flow, discharge, head, duties
        )
        power, heat, burnt = _totals(duties, count)
        return breach, power, heat, burnt
    enthalpy = enthalpy_at(table, suction, temperature)
    breaches, minimum, best, centre, reach = 0, math.inf, 0.5, 0.5, 0.45
    power = heat = burnt = 0.0
    for points in (15, 4, 4, 4, 0):  # the last scan leaves the best point in `duties`
        for step in range(-points, points + 1):
            split = centre + reach * step / max(points, 1)
            middle = suction * (discharge / suction) ** split
            lift = isentropic_head(table, suction, temperature, middle)
            breach, count, power = _side_by_side(
                table, units, stages[0], suction, temperature, flow, middle, lift, duties
            )
            if not breach:
                warm = temperature_at(table, middle, enthalpy + power / flow, temperature)
                lift = isentropic_head(table, middle, warm, discharge)
                breach, more, _ = _side_by_side(
                    table, units, stages[1], middle, warm, flow, discharge, lift, duties[count:]
                )
                power, heat, burnt = _totals(duties, count + more)
                if not breach and heat < minimum:
                    minimum, best = heat, split
            breaches |= breach
        if minimum == math.inf:
            return breaches, 0.0, 0.0, 0.0
        centre, reach = best, reach / max(points, 1)
    return 0, power, heat, burnt
