"""Names the states of a result at which the gas would condense, or its equation should not be trusted."""

from __future__ import annotations

import numpy as np

from ...errors import InfeasibleError, InputError
from ...fluids.components import label
from ...fluids.fluid import Fluid
from ...fluids.lookup import COLDEST, HIGHEST_PRESSURE, HOTTEST
from ...fluids.phases import condenses
from ...inputs.units import CELSIUS, KPA, KPA_DROP, show_kp

_DENSE_ABOVE = 0.85  # of the critical temperature; a colder liquid barely compresses, and needs pumps
LOWEST_PRESSURE = 1e5  # a line that falls below the atmosphere delivers nothing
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
    saturation = gas.saturation(temperature)
    if (
        saturation
        and pressure > saturation[0]
        and not (gas.dense and temperature > _DENSE_ABOVE * gas.critical[1])
    ):
        raise InputError(
            f"At {state} the {gas.title} would condense to a liquid. Keep it below "
            f"{KPA.suggest(saturation[0], up=False)}, or treat it as a liquid line."
        )


def refuse_phase_change(gas: Fluid, at: np.ndarray, pressure: np.ndarray, temperature: np.ndarray) -> None:
    """Name the first of these states at which a gas condenses, or a dense fluid boils, and what would do."""
    warmest = min(temperature.max(), gas.critical[1] * (1.03 if gas.composition else 0.99999))
    if gas.gravity is not None or temperature.min() > warmest:
        return
    tried = np.unique(np.linspace(temperature.min(), warmest, 6 if gas.composition else 60))
    known = [(warmth, pair[bool(gas.dense)]) for warmth in tried.tolist() if (pair := gas.saturation(warmth))]
    if not known:
        return
    limit = np.interp(temperature, *np.array(known).T, right=np.nan)
    beyond = np.nan_to_num((limit - pressure) * (1 if gas.dense else -1), nan=-1.0)
    if beyond.max() > 0:
        first, worst = int((beyond > 0).argmax()), int(beyond.argmax())
        change, side, cure = ("boil", "above", "Raise") if gas.dense else ("condense", "below", "Lower")
        raise InfeasibleError(
            f"The {gas.title} would {change} at {show_kp(at[first])}, at {KPA.show(pressure[first])} and "
            f"{CELSIUS.show(temperature[first], 1)}. {cure} the pressure by at least "
            f"{KPA_DROP.suggest(beyond[worst], up=True)}, so that it stays {side} {KPA.show(limit[worst])} at "
            f"{show_kp(at[worst])}."
        )


def state_warnings(gas: Fluid, at: np.ndarray, pressure: np.ndarray, temperature: np.ndarray) -> list[str]:
    """One warning for each kind of doubt, at the first of the places `at` where it arises."""

    def first(doubtful: np.ndarray, text: str) -> list[str]:
        i = int(np.argmax(doubtful))
        place = f"At {show_kp(at[i])} ({KPA.show(pressure[i])}, {CELSIUS.show(temperature[i], 1)})"
        return [f"{place} {text}"] if doubtful[i] else []

    if not gas.composition:
        extremes = np.argmax(temperature), np.argmin(temperature)
        doubts = {
            text[:20]: f"At {show_kp(at[i])}: {text}"
            for i in extremes
            for text in gas.doubts(pressure[i], temperature[i])
        }
        return list(doubts.values())
    # Neighbouring states are alike, so one of each kind is tested.
    kinds = np.column_stack([np.round(50 * np.log(pressure)), np.round(4 * temperature)])
    _, sample = np.unique(kinds, axis=0, return_index=True)
    wet = np.zeros(len(at), bool)
    wet[sample] = condenses(gas.composition, pressure[sample], temperature[sample])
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
