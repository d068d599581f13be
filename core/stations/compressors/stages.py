"""The dynamic program's move through a station, for many states at once."""

from __future__ import annotations

import math

import numpy as np

from ...fluids.lookup import (
    enthalpy_at,
    isentropic_head,
    temperature_at,
)
from ...hydraulics.gas.scheme import FLOW, P, T
from ...jit import helper, lean_kernel
from ...model.station_price import MEGAWATT
from .envelope import OVER_RATIO, OVERLOADED, TOO_HOT, run_configuration

# A state's columns, after P, T and FLOW. The last three describe the station that it has just passed.
COST, SHAFT, TAKEN, SETUP = range(3, 7)
BYPASS = -1  # as a SETUP, which is otherwise the index of a configuration
# A station's terms. Those from IDEAL_EFFICIENCY on describe one that is yet to be built, in any size.
(LOSS, HEAT_PRICE, FUEL_PRICE, HEATING_VALUE, COOLED_TO, IS_ISOTHERMAL) = range(6)
(IDEAL_EFFICIENCY, HEAT_PER_WORK, BURNT_SHARE, LEAST_RATIO, MOST_RATIO, MOST_HEAT, MOST_WORK) = range(6, 13)
(INSTALLED_SHARE, LARGEST_UNIT, STANDBY, ANY_MORE_UNITS) = range(13, 17)
# Those of its `StationPrice`, for a year.
(FIXED_COST, UNIT_PRICE, SIZE_EXPONENT, COUNT_EXPONENT, LEAST_PRICE, LARGEST_PRICED) = range(17, 23)


@helper
def _capital(terms: np.ndarray, installed: float, count: float) -> float:
    """As `StationPrice.of`, for this power in like units, and their standby."""
    each, count = installed / count, count + terms[STANDBY]
    units = count * each / MEGAWATT
    if terms[SIZE_EXPONENT] != 1 or terms[COUNT_EXPONENT] != 1:
        parts = max(np.ceil(each / terms[LARGEST_PRICED] - 1e-9), 1.0)
        units = (each / parts / MEGAWATT) ** terms[SIZE_EXPONENT] * (count * parts) ** terms[COUNT_EXPONENT]
    return float(max(terms[FIXED_COST] + terms[UNIT_PRICE] * units, terms[LEAST_PRICE] * count * each))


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
            flange = discharge + terms[LOSS]  # the units make up for the station's piping and coolers
            if flange < suction * terms[LEAST_RATIO]:
                continue
            head = isentropic_head(table, suction, temperature, flange)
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
                        flange,
                        head,
                        duties,
                    )
                else:
                    breach, power, heat, burnt = _run_ideal(
                        table, terms, suction, enthalpy, flow, flange, head
                    )
                breaches[column] |= breach
                if breach:
                    continue
                cost = states[row, COST] + terms[HEAT_PRICE] * (heat - burnt) + terms[FUEL_PRICE] * burnt
                if not len(configurations):
                    installed = power * terms[INSTALLED_SHARE]
                    count = max(np.ceil(installed / terms[LARGEST_UNIT]), 1.0)
                    capital = _capital(terms, installed, count)
                    if terms[ANY_MORE_UNITS]:  # with one more unit, the standby is smaller
                        capital = min(capital, _capital(terms, count * terms[LARGEST_UNIT], count + 1))
                    cost += capital
                if cost < result[COST]:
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
    count, current, minimum = 0, -1, math.inf
    for position in range(len(order)):
        row = order[position]
        if int(states[row, P] / band) != current:
            current, minimum = int(states[row, P] / band), math.inf
        if states[row, COST] < minimum:
            minimum, order[count] = states[row, COST], row
            count += 1
    return count
