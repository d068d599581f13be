"""What a pipeline must carry, and between what pressures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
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
    show_kp,
    si,
    si_or_none,
)

_WARMEST_LIQUID = 1.1  # times the critical temperature
_MINIMUM_MARGIN, _MARGIN_SHARE = 50e3, 0.1  # over the vapour pressure; an assumption


def with_margin(vapour_pressure: float) -> float:
    return vapour_pressure + max(_MINIMUM_MARGIN, _MARGIN_SHARE * vapour_pressure)


class Limits(NamedTuple):
    """A duty's pressures, none of them open."""

    p_in: float
    p_out: float
    p_min: float
    p_max: float


@dataclass(frozen=True, init=False)
class Duty:
    """What a line must carry, and between what pressures. Its attributes are SI.

    Args:
        fluid: A `Fluid`, or its name.
        rate: By mass, as in "5 Mtpa", or by volume, as in "9000 m3/d" or "80 MMscf/d". A number is kg/s.
        p_in, p_out: At the inlet, and the minimum at the outlet. The inlet's decides between gas and dense.
        p_min: The minimum anywhere. Left out, a liquid stays above one atmosphere, and 10% or 50 kPa above its
            vapour pressure, which is an assumption.
        p_max: The maximum anywhere: the MAOP.
        temperature: Along the line, or at the inlet where heat is modelled. Left out, 15 °C.
        liquid, liquid_rate: A liquid that flows beside a gas.

    >>> duty = Duty("propane", "72 t/h", p_in="20 bar", temperature="15 °C")
    >>> round(duty.rate), round(duty.vapour_pressure / 1e5, 1)
    (20, 7.3)
    """

    fluid: Fluid
    rate: float | None  # kg/s
    p_in: float | None
    p_out: float | None  # the minimum; any excess is throttled at the terminal
    p_min: float | None
    p_max: float | None
    temperature: float
    liquid: Fluid | None  # that flows beside a gas
    liquid_rate: float | None  # kg/s
    has_temperature = by_volume = False

    def __init__(
        self,
        fluid: Fluid | str,
        rate: Quantity | None = None,
        p_in: Quantity | None = None,
        p_out: Quantity | None = None,
        p_min: Quantity | None = None,
        p_max: Quantity | None = None,
        temperature: Quantity | None = None,
        liquid: Fluid | str | None = None,
        liquid_rate: Quantity | None = None,
    ) -> None:
        pressures = {"p_in": p_in, "p_out": p_out, "p_min": p_min, "p_max": p_max}
        vars(self).update({name: si_or_none(value, KPA) for name, value in pressures.items()})
        warmth, entering = (
            si(STANDARD_TEMPERATURE if temperature is None else temperature, CELSIUS),
            self.p_in or self.p_out,
        )
        fluid = Fluid.named(fluid) if isinstance(fluid, str) else fluid
        liquid = Fluid.named(liquid) if isinstance(liquid, str) else liquid
        liquid = liquid and liquid.in_line(entering, warmth)
        vars(self).update(fluid=fluid.in_line(entering, warmth), temperature=warmth, liquid=liquid)
        if liquid and (not liquid.density or self.is_liquid):
            raise InputError(
                "Two-phase flow needs a gas, and beside it a liquid that does not compress. "
                "Choose another fluid or flow model."
            )
        self._note(temperature, rate)
        actual = self.volume_density if self.is_liquid else None
        vars(self).update(rate=_mass(rate, self.fluid, actual))
        vars(self).update(
            liquid_rate=_mass(liquid_rate, liquid or USUAL_LIQUID, (liquid or USUAL_LIQUID).density)
        )

    def _note(self, temperature: Quantity | None, rate: Quantity | None) -> None:
        """How it was given, for when a stored design basis completes it."""
        by_volume = (
            isinstance(rate, str)
            and parse_either(rate, [M3_PER_DAY, SM3_PER_DAY, KG_PER_S])[1].kind == M3_PER_DAY.kind
        )
        vars(self).update(has_temperature=temperature is not None, by_volume=by_volume)

    @property
    def is_liquid(self) -> bool:
        """Or dense."""
        return bool(self.fluid.density or self.fluid.dense)

    @property
    def volume_density(self) -> float:
        """kg in a cubic metre of the rate: a standard one for a gas, and else one at the inlet."""
        return (
            self.fluid.held(self.p_in or self.p_out, self.temperature).density
            if self.is_liquid
            else self.fluid.standard_density
        )

    @property
    def vapour_pressure(self) -> float:
        """Below which a liquid boils; else 0."""
        saturation = self.fluid.saturation(self.temperature) if self.is_liquid else None
        return saturation[1] if saturation else 0.0

    @property
    def maximum(self) -> float:
        """The pressure that may be exceeded nowhere: the one given, and for a gas its dew pressure."""
        saturation = None if self.is_liquid else self.fluid.saturation(self.temperature)
        return min(self.p_max or math.inf, saturation[0] if saturation else math.inf)

    def check_inlet(self) -> None:
        """Refuse an inlet above the maximum, and a liquid that enters too near boiling."""
        if self.p_in is not None and self.p_in > (self.p_max or math.inf):
            raise InputError(
                f"P_IN is {KPA.show(self.p_in)}, above P_MAX of {KPA.show(self.p_max or 0.0)}. "
                "Lower it, or raise P_MAX."
            )
        if (
            self.p_in is not None
            and self.vapour_pressure
            and self.p_in < self.minimum
            and (self.p_min is None or self.p_in < self.vapour_pressure)
        ):
            state = "would boil" if self.p_in < self.vapour_pressure else "is too near boiling"
            raise InputError(
                f"At {show_kp(0.0)} the {self.fluid.title} {state}: P_IN is {KPA.show(self.p_in)}, and its vapour "
                f"pressure at {CELSIUS.show(self.temperature)} is {KPA.show(self.vapour_pressure)}. Raise P_IN to at "
                f"least {KPA.suggest(self.minimum, up=True)}, and further by what the line loses."
            )

    @property
    def minimum(self) -> float:
        """The pressure that holds everywhere. Unless it is given, a liquid is kept clear of boiling and of a vacuum."""
        if self.p_in is None or not self.is_liquid:
            return self.p_min or 0.0
        boiling = self.vapour_pressure
        if self.p_min is not None:
            return max(self.p_min, boiling)
        return max(min(ATMOSPHERE, self.p_in, self.p_out or ATMOSPHERE), boiling and with_margin(boiling))

    @cached_property
    def limits(self) -> Limits:
        """For a line with stations. Pressures that contradict each other are refused."""
        if self.p_in is None or self.p_out is None or self.p_max is None:
            raise InputError(
                "Stations need the inlet, delivery and maximum pressures. Give P_IN, P_OUT and P_MAX."
            )
        self.check_inlet()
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


def _mass(rate: Quantity | None, fluid: Fluid, actual_density: float | None) -> float | None:
    """Plain cubic metres are standard ones for a gas, which has no `actual_density`."""
    if not isinstance(rate, str):
        return rate
    kinds = [M3_PER_DAY] * bool(actual_density) + [SM3_PER_DAY] * (not fluid.density) + [KG_PER_S]
    unit = parse_either(rate, kinds)[1]
    return si(rate, unit) * {KG_PER_S.kind: 1.0, M3_PER_DAY.kind: actual_density or 0.0}.get(
        unit.kind, fluid.standard_density
    )


def as_liquid(duty: Duty) -> Duty:
    """For a line that must be liquid or dense, whatever pressure it is offered."""
    fluid = duty.fluid
    if fluid.density:
        return duty
    if fluid.gravity is not None or duty.temperature > _WARMEST_LIQUID * fluid.critical[1]:
        raise InputError(
            f"At {CELSIUS.show(duty.temperature)} the {fluid.name or 'fluid'} is a gas at any pressure. "
            "Choose the flow model Gas, or 'Design compressor stations'."
        )
    return replace(duty, fluid=replace(fluid, dense=True))
