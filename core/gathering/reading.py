"""What each well carries, from the wells' fields and a duty."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..fluids.fluid import Fluid
from ..inputs import slips
from ..inputs.units import KG_PER_S, KPA, M3_PER_DAY, SM3_PER_DAY, Unit, Written, named_unit
from ..model.duty import Duty
from ..progress import Progress
from .flows import WellFlows
from .wells import Wells


@dataclass(frozen=True)
class WellFields:
    rate: str | None = None
    rate_unit: str | None = None
    liquid_rate: str | None = None
    liquid_rate_unit: str | None = None
    pressure: str | None = None
    pressure_unit: str | None = None
    weight: str | None = None
    group: str | None = None
    group_exponent: float = 0.4


def read_flows(
    wells: Wells, fields: WellFields, duty: Duty | None, injection: bool, standard: bool, progress: Progress
) -> WellFlows:
    """A dense fluid counts as a liquid. `standard` says that its fields hold standard volumes all the same."""
    if duty is None:
        return WellFlows(injection=injection)

    def rates(fluid: Fluid, common: float | None, own: bool) -> np.ndarray:
        """In the fluid's volume. `own` chooses the liquid's own field, beside a gas."""
        field, symbol, prefix = (
            (fields.liquid_rate, fields.liquid_rate_unit, "LIQUID_")
            if own
            else (fields.rate, fields.rate_unit, "")
        )
        density = fluid.density or duty.volume_density
        is_actual = fluid.density or (fluid.dense and not standard)
        volume, name = (M3_PER_DAY, "LIQUID_RATE") if is_actual else (SM3_PER_DAY, "GAS_RATE")
        unit = field_unit(field and symbol, f"{prefix}RATE_UNIT", volume, KG_PER_S)
        if meaning := slips.meaning(unit, symbol or ""):
            progress.note(meaning)
        per_unit = 1.0 if unit.kind == KG_PER_S.kind else density if is_actual else fluid.standard_density
        what = "liquid rate" if own and duty.liquid else "rate"
        common = None if common is None else common / per_unit
        return _per_well(wells, field, unit, what, common, f"{prefix}RATE_FIELD, or {name}", progress) * (
            per_unit / density
        )

    if duty.is_liquid:
        return WellFlows(
            None, rates(duty.fluid, duty.rate, not fields.rate and bool(fields.liquid_rate)), injection
        )
    return WellFlows(
        rates(duty.fluid, duty.rate, False),
        None if duty.liquid is None else rates(duty.liquid, duty.liquid_rate, True),
        injection,
    )


def read_pressures(
    wells: Wells, fields: WellFields, duty: Duty, injection: bool, progress: Progress
) -> tuple[np.ndarray, float]:
    """At each well, and at the plant."""
    (at_wells, name), (plant, plant_name) = ((duty.p_in, "P_IN"), (duty.p_out, "P_OUT"))[
        :: -1 if injection else 1
    ]
    if plant is None:
        raise InputError(f"Sizing pipes needs the plant's pressure ({plant_name}). Give it a value.")
    unit = field_unit(fields.pressure and fields.pressure_unit, "PRESSURE_UNIT", KPA)
    for doubt in slips.unit_doubts(Written(1.0, unit)):
        progress.warn(doubt)
    return _per_well(
        wells, fields.pressure, unit, "pressure", at_wells, f"PRESSURE_FIELD, or {name}", progress
    ), plant


def field_unit(symbol: str | None, parameter: str, *like: Unit) -> Unit:
    try:
        return named_unit(symbol, like) if symbol else like[0]
    except InputError as error:
        raise InputError(f"The unit of a field ({parameter}): {error}") from None


def _per_well(
    wells: Wells,
    field: str | None,
    unit: Unit,
    what: str,
    common: float | None,
    names: str,
    progress: Progress,
) -> np.ndarray:
    if field is None and common is None:
        raise InputError(f"Sizing pipes needs each well's {what}. Give {names} for all.")
    return wells.amounts(field, unit, what, common, progress)
