"""The words for a limit on the pressure, with the change of phase that sets it, if one does."""

from __future__ import annotations

from typing import Optional

from ..fluids.fluid import Fluid
from ..inputs.units import KPA

Phase = Optional[tuple[Fluid, float]]  # a fluid that must stay one phase, and its temperature


def floor_of(phase: Phase, p_min: float) -> str:
    saturation = phase and (phase[0].density or phase[0].dense) and phase[0].saturation(phase[1])
    if not (phase and saturation) or p_min > max(1.11 * saturation[1], saturation[1] + 51e3):
        return KPA.show(p_min)
    return (
        f"{KPA.show(p_min)}, the minimum that keeps the {phase[0].title} from boiling "
        f"(its vapour pressure is {KPA.show(saturation[1])})"
    )


def ceiling_of(phase: Phase, p_max: float) -> str:
    saturation = phase and phase[0].saturation(phase[1])
    if phase and saturation and saturation[0] == p_max:
        return f"{KPA.show(p_max)}, at which the {phase[0].title} would condense"
    return f"the maximum of {KPA.show(p_max)} (P_MAX)"
