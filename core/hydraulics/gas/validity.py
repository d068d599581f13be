"""Names the states of a result at which the gas would condense, or its equation should not be trusted."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...fluids.components import label
from ...fluids.fluid import Fluid
from ...fluids.lookup import COLDEST, HIGHEST_PRESSURE, HOTTEST, densities
from ...fluids.natural_gas import z_warnings
from ...fluids.phases import condenses, is_liquid
from ...inputs.units import CELSIUS, KM, KPA

LOWEST_PRESSURE = 1e5  # a line that falls below the atmosphere delivers nothing
_RICH_GRAVITY = 0.75
# The range of pipeline-quality gas in ISO 12213-2, in mole fractions.
_DETAIL_SHARES = {"nitrogen": 0.2, "carbon_dioxide": 0.2, "ethane": 0.1, "propane": 0.035, "hydrogen": 0.1}

RANGE = (
    f"{KPA.show(LOWEST_PRESSURE)} to {KPA.show(HIGHEST_PRESSURE)} and "
    f"{CELSIUS.show(COLDEST, 0)} to {CELSIUS.show(HOTTEST, 0)}"
)


def check_given(gas: Fluid, pressure: float, temperature: float) -> None:
    """Refuse a given state from which no calculation can start."""
    state = f"{KPA.show(pressure)} and {CELSIUS.show(temperature)}"
    if not (LOWEST_PRESSURE <= pressure <= HIGHEST_PRESSURE and COLDEST < temperature < HOTTEST):
        raise InputError(f"{state} is outside the range of the gas equations, {RANGE}. Check the units.")
    if gas.composition and _is_liquid(gas, np.array([pressure]), np.array([temperature]))[0]:
        raise InputError(
            f"At {state} this fluid would condense to a liquid. Check the composition, or treat it as a liquid line."
        )


def state_warnings(gas: Fluid, at: np.ndarray, pressure: np.ndarray, temperature: np.ndarray) -> list[str]:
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


def _is_liquid(gas: Fluid, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    return is_liquid(gas.composition, densities(gas.table, pressure, temperature), pressure, temperature)
