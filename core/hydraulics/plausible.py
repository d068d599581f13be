"""Catches slips in a typed-in flow before a search spends time on it."""

from __future__ import annotations

import math

from ..errors import InputError
from ..inputs.units import KPA, M3_PER_DAY, M_PER_S, MM, SM3_PER_DAY
from .coefficients import LengthAndAscent
from .compressible import Compressible
from .flanigan import Flanigan
from .flow import Flow
from .wording import ceiling_of

_FASTEST_GAS, _FASTEST_LIQUID = 200.0, 50.0  # m/s, ten times what lines are built for
_DEEPEST_DESCENT = 3000.0  # m


def check_pressures(flow: Flow) -> None:
    if flow.p_in is None:
        if flow.p_out is not None or flow.p_min > 0 or flow.p_max < math.inf:
            raise InputError(
                "A limit on the pressure cannot be enforced without the inlet pressure. Give P_IN."
            )
        return
    if max(flow.p_in, flow.p_out or 0.0) > flow.p_max:
        name, pressure = ("P_IN", flow.p_in) if flow.p_in > flow.p_max else ("P_OUT", flow.p_out or 0.0)
        raise InputError(
            f"{name} is {KPA.show(pressure)}, above {ceiling_of(flow.phase(), flow.p_max)}. Lower {name}."
        )
    if flow.p_min > flow.p_in:
        raise InputError(
            f"The minimum pressure on the way, {KPA.show(flow.p_min)}, is above the inlet pressure, "
            f"{KPA.show(flow.p_in)}. Lower P_MIN or raise P_IN."
        )
    if flow.p_out is not None and flow.p_out - flow.p_in >= _maximum_gain(flow):
        raise InputError(
            f"The outlet pressure, {KPA.show(flow.p_out)}, is not below the inlet pressure, "
            f"{KPA.show(flow.p_in)}, and nothing in this flow can lift it there. Check the units of P_IN "
            "and P_OUT, and that they are not swapped."
        )


def _maximum_gain(flow: Flow) -> float:
    """The pressure that running downhill could add."""
    if isinstance(flow, LengthAndAscent):
        return 0.0
    return flow.gradients().per_elevation * _DEEPEST_DESCENT


def check_units(flow: Flow) -> None:
    diameter = getattr(flow, "diameter", None)
    if diameter is None:
        return
    if getattr(flow, "roughness", 0.0) > 0.05 * diameter:
        raise InputError(
            f"The wall roughness is over 5% of the inner diameter of {MM.show(diameter)}. "
            "Check the units of ROUGHNESS and INNER_DIAMETER."
        )
    velocity = flow.velocity_at(flow.p_in or 0.0)
    has_gas = (
        isinstance(flow, (Compressible, Flanigan)) and flow.gas_rate > 0 and not (flow.gas and flow.gas.dense)
    )
    too_slow = isinstance(flow, Flanigan) and has_gas and flow.dryness < 0.01
    if too_slow or velocity > (_FASTEST_GAS if has_gas else _FASTEST_LIQUID):
        pace = (
            "is too slow for Flanigan's method" if too_slow else f"would run at {M_PER_S.show(velocity, 0)}"
        )
        raise InputError(
            f"A flow of {_rates(flow)} in an inner diameter of {MM.show(diameter)} {pace}. "
            "Check the units of INNER_DIAMETER, the rates and P_IN."
        )


def _rates(flow: Flow) -> str:
    gas, liquid = getattr(flow, "gas_rate", 0.0), getattr(flow, "liquid_rate", 0.0)
    parts = [f"{SM3_PER_DAY.show(gas)} of gas at {KPA.show(flow.p_in or 0.0)}"] if gas else []
    return " and ".join(parts + ([f"{M3_PER_DAY.show(liquid)} of liquid"] if liquid else []))
