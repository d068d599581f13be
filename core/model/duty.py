"""What a pipeline must carry, and between what pressures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..errors import InputError
from ..fluids.fluid import USUAL_LIQUID, Fluid
from ..inputs.units import (
    ATMOSPHERE,
    CELSIUS,
    KG_PER_S,
    KPA,
    M3_PER_DAY,
    SM3_PER_DAY,
    STANDARD_TEMPERATURE,
    Quantity,
    parse_either,
    si,
    si_or_none,
)


class Limits(NamedTuple):
    """A duty's pressures, none of them open."""

    p_in: float
    p_out: float
    p_min: float
    p_max: float


@dataclass(frozen=True, init=False)
class Duty:
    fluid: Fluid
    rate: float | None  # kg/s
    p_in: float | None
    p_out: float | None  # the minimum; any excess is throttled at the terminal
    p_min: float | None
    p_max: float | None
    temperature: float
    liquid: Fluid | None  # that flows beside a gas
    liquid_rate: float | None  # kg/s

    def __init__(
        self,
        fluid: Fluid,
        rate: Quantity | None = None,
        p_in: Quantity | None = None,
        p_out: Quantity | None = None,
        p_min: Quantity | None = None,
        p_max: Quantity | None = None,
        temperature: Quantity = STANDARD_TEMPERATURE,
        liquid: Fluid | None = None,
        liquid_rate: Quantity | None = None,
    ) -> None:
        pressures = {"p_in": p_in, "p_out": p_out, "p_min": p_min, "p_max": p_max}
        vars(self).update({name: si_or_none(value, KPA) for name, value in pressures.items()})
        vars(self).update(fluid=fluid, temperature=si(temperature, CELSIUS), liquid=liquid)
        vars(self).update(rate=_mass(rate, fluid), liquid_rate=_mass(liquid_rate, liquid or USUAL_LIQUID))

    @property
    def minimum(self) -> float:
        """The pressure that holds everywhere. Unless it is given, a liquid is kept from drawing a vacuum."""
        if self.p_min is not None or not self.fluid.density or self.p_in is None:
            return self.p_min or 0.0
        return min(ATMOSPHERE, self.p_in, self.p_out or ATMOSPHERE)

    @cached_property
    def limits(self) -> Limits:
        """For a line with stations. Pressures that contradict each other are refused."""
        if self.p_in is None or self.p_out is None or self.p_max is None:
            raise InputError(
                "Stations need the inlet, delivery and maximum pressures. Give P_IN, P_OUT and P_MAX."
            )
        p_min, p_max = self.minimum, self.p_max
        if p_min >= p_max:
            raise InputError(f"P_MIN is {KPA.show(p_min)} and P_MAX only {KPA.show(p_max)}. Raise P_MAX.")
        for name, value in (("P_IN", self.p_in), ("P_OUT", self.p_out)):
            if value > p_max:
                raise InputError(
                    f"{name} is {KPA.show(value)}, above P_MAX of {KPA.show(p_max)}. Lower it, or raise P_MAX."
                )
        if self.p_in < p_min:
            raise InputError(
                f"P_IN is {KPA.show(self.p_in)}, below P_MIN of {KPA.show(p_min)}, which holds at the inlet "
                "too. Raise P_IN, or lower P_MIN."
            )
        return Limits(self.p_in, self.p_out, p_min, p_max)


def _mass(rate: Quantity | None, fluid: Fluid) -> float | None:
    if not isinstance(rate, str):
        return rate
    value, unit = parse_either(rate, (M3_PER_DAY if fluid.density else SM3_PER_DAY, KG_PER_S))
    return value if unit.kind == KG_PER_S.kind else value * fluid.standard_density
