"""The parameters that trunklines and networks share: the wells, what they carry, and the pipes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.errors import InputError
from ...core.hydraulics.pipes import Pipe, read_pipes
from ...core.progress import Progress
from .. import flow
from ..inputs import Inputs
from ..parameters import Amount, Choice, Count, Parameter, Text
from ..pipes import PIPES, Diameter
from ..sources import POINTS, FieldName, Point, Vector

if TYPE_CHECKING:
    import numpy as np

    from ...core.gathering.duty import Duty
    from ...core.gathering.wells import Wells


def _field(name: str, label: str, help: str, advanced: bool = False) -> FieldName:
    return FieldName(name, label, help, advanced=advanced, parent="WELLS")


WELLS = Vector("WELLS", "Wells", "Points in any CRS: wells, pads or batteries.", required=True, holds=POINTS)
PLANT = Point("PLANT", "Plant", "Where the flow goes, or comes from with injection.", beside=("WELLS",))
WEIGHT_FIELD = _field(
    "WEIGHT_FIELD", "Weight field", "Multiplies the cost of a well's lateral. Empty cells are 1."
)
GROUP_FIELD = _field(
    "GROUP_FIELD",
    "Group field",
    "Wells with the same value run flowlines to a header in their middle, and share one lateral from there.",
)
GROUP_EXPONENT = Amount(
    "GROUP_EXPONENT",
    "Growth of a common lateral's cost",
    "The lateral of n equal wells costs n to this power times that of one. At 0.4 its bore grows enough to keep "
    "the pressure drop; at 0 it is the same pipe. Not used when pipes are sized.",
    "0.4",
    advanced=True,
    most=1,
)
DIRECTION = Choice(
    "DIRECTION",
    "Direction of flow",
    "With injection or disposal, lines run from the plant to the wells.",
    options=("Gathering: wells to plant", "Injection or disposal: plant to wells"),
)
RATE_FIELD = _field(
    "RATE_FIELD", "Rate field", "Each well's rate: of gas with a flow model that has gas, else of liquid."
)
RATE_UNIT = Text(
    "RATE_UNIT",
    "Unit of the rate field",
    "Such as bbl/d, MMscf/d or Mcf/yr. Empty: m³/d, standard for gas. Without a flow model, a unit of gas such "
    "as Sm3/d makes the rate one of gas.",
)
LIQUID_RATE_FIELD = _field(
    "LIQUID_RATE_FIELD", "Liquid rate field", "For two phases: each well's liquid, beside its gas.", True
)
LIQUID_RATE_UNIT = Text(
    "LIQUID_RATE_UNIT",
    "Unit of the liquid rate field",
    "Such as bbl/d or bbl/yr. Empty: m³/d.",
    advanced=True,
)
PRESSURE_FIELD = _field(
    "PRESSURE_FIELD", "Pressure field", "The pressure that each producer has, or that each injector needs."
)
PRESSURE_UNIT = Text(
    "PRESSURE_UNIT", "Unit of the pressure field", "Such as psia, psig or barg. Empty: kPa, absolute."
)
MIN_DIAMETER = Diameter(
    "MIN_DIAMETER", "Smallest size", "Pipes with a narrower bore are not used.", advanced=True
)
SAFETY_FACTOR = Amount(
    "SAFETY_FACTOR",
    "Safety factor on the rates",
    "Pipes are sized, and pressures are given, for the rates times this.",
    "1",
    advanced=True,
    least=1,
    most=10,
)
MAX_SPEED = Amount(
    "MAX_SPEED",
    "Highest speed",
    "A pipe is not used where the flow would pass this at the lowest pressure that the line can have. "
    "Empty: no limit, but a warning above the erosional velocity.",
    advanced=True,
    unit=units.M_PER_S,
    positive=True,
)
SEED = Count("SEED", "Seed", "The same seed and inputs give the same answer.", 0, advanced=True)
EFFORT = Amount(
    "EFFORT", "Search effort", "Multiplies the number of trials.", "1", advanced=True, least=0.01, most=100
)

_HELP = {
    "INNER_DIAMETER": "One bore for all lines, in place of a table of pipes.",
    "P_IN": "Gathering: that of every well without a value of its own. Injection: that of the plant.",
    "P_OUT": "Gathering: what the plant needs, or each trunk's outlet if there is no plant. Injection: what "
    "every well without a value of its own needs.",
    "GAS_RATE": "Of each well without a value of its own, as in 2 MMscf/d.",
    "LIQUID_RATE": "Of each well without a value of its own, as in 500 bbl/d.",
}
_MAIN = ("FLOW_MODEL", "P_IN", "P_OUT")
_FLOW = tuple(
    replace(parameter, help=_HELP.get(parameter.name, parameter.help), advanced=parameter.name not in _MAIN)
    for parameter in flow.FLOW
    if parameter not in (flow.DP_LENGTH, flow.DP_UPS)
)
FIELDS: tuple[Parameter[Any], ...] = (WEIGHT_FIELD, GROUP_FIELD, GROUP_EXPONENT)
DUTY: tuple[Parameter[Any], ...] = (
    DIRECTION,
    RATE_FIELD,
    RATE_UNIT,
    PRESSURE_FIELD,
    PRESSURE_UNIT,
    PIPES,
    *_FLOW,
    LIQUID_RATE_FIELD,
    LIQUID_RATE_UNIT,
    MIN_DIAMETER,
    SAFETY_FACTOR,
    MAX_SPEED,
)
SEARCH: tuple[Parameter[Any], ...] = (SEED, EFFORT)


def wells_of(given: Inputs, progress: Progress) -> Wells:
    from ...core.gathering.wells import Wells

    group = given.get(GROUP_FIELD)
    exponent = given[GROUP_EXPONENT] if group and not given.is_set(PIPES) else 0.0
    return Wells.read(given[WELLS], progress, given.get(WEIGHT_FIELD), group, exponent)


def duty_of(given: Inputs, wells: Wells, progress: Progress) -> Duty:
    from ...core.gathering.duty import Duty, Hydraulics

    model, injection = given[flow.FLOW_MODEL], given[DIRECTION] == 1
    if model == flow.COEFFICIENTS:
        raise InputError("Given coefficients know neither rate nor diameter. Choose another flow model.")
    if model == flow.NONE:
        flow.flow_of(given)
        for parameter in (PIPES, PRESSURE_FIELD):
            if given.is_set(parameter):
                raise InputError(
                    f"{parameter.name} needs a flow model to size the pipes. Choose one (FLOW_MODEL)."
                )
    gas, liquid = _rates(given, model, wells, progress)
    if model == flow.NONE:
        return Duty(gas, liquid, injection)
    at_wells, at_plant = (flow.P_OUT, flow.P_IN) if injection else (flow.P_IN, flow.P_OUT)
    plant = given.need(at_plant, "Sizing pipes")
    unit = _unit(given, PRESSURE_FIELD, PRESSURE_UNIT, units.KPA)
    pressures = _per_well(given, wells, PRESSURE_FIELD, unit, at_wells, "pressure", progress)
    pipes = _pipes(given)
    # Each line gets its own bore, rates and pressures; these only have to be plausible.
    fluid = flow.flow_of(
        given, diameter=pipes[-1].bore, gas_rate=0.0, liquid_rate=0.0, p_in=2 * plant + 1e7, p_out=plant
    )
    assert fluid is not None
    hydraulics = Hydraulics(
        fluid, pipes, pressures, plant, given[SAFETY_FACTOR], max_speed=given.get(MAX_SPEED)
    )
    return Duty(gas, liquid, injection, hydraulics)


def _rates(
    given: Inputs, model: int, wells: Wells, progress: Progress
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Each well's gas and liquid."""
    kinds = {flow.NONE: (units.M3_PER_DAY, units.SM3_PER_DAY), flow.LIQUID: (units.M3_PER_DAY,)}
    unit = _unit(given, RATE_FIELD, RATE_UNIT, *kinds.get(model, (units.SM3_PER_DAY,)))
    if unit.kind == units.M3_PER_DAY.kind:
        field = (
            RATE_FIELD
            if given.is_set(RATE_FIELD) or not given.is_set(LIQUID_RATE_FIELD)
            else LIQUID_RATE_FIELD
        )
        unit = unit if field is RATE_FIELD else _unit(given, field, LIQUID_RATE_UNIT, units.M3_PER_DAY)
        if model == flow.NONE and not given.is_set(field) and not given.is_set(flow.LIQUID_RATE):
            return None, None
        return None, _per_well(given, wells, field, unit, flow.LIQUID_RATE, "rate", progress)
    gas = _per_well(given, wells, RATE_FIELD, unit, flow.GAS_RATE, "rate", progress)
    if model == flow.GAS or (model == flow.NONE and not given.is_set(LIQUID_RATE_FIELD)):
        return gas, None
    unit = _unit(given, LIQUID_RATE_FIELD, LIQUID_RATE_UNIT, units.M3_PER_DAY)
    return gas, _per_well(given, wells, LIQUID_RATE_FIELD, unit, flow.LIQUID_RATE, "liquid rate", progress)


def _unit(given: Inputs, field: FieldName, parameter: Text, *like: units.Unit) -> units.Unit:
    symbol = given.get(parameter) if given.is_set(field) else None
    try:
        return units.named_unit(symbol, like) if symbol else like[0]
    except InputError as error:
        raise InputError(f"{parameter.label} ({parameter.name}): {error}") from None


def _per_well(
    given: Inputs,
    wells: Wells,
    field: FieldName,
    unit: units.Unit,
    common: Amount,
    what: str,
    progress: Progress,
) -> np.ndarray:
    name, default = given.get(field), given.get(common)
    if name is None and default is None:
        raise InputError(
            f"Sizing pipes needs each well's {what}. Give {field.name}, or {common.name} for all."
        )
    return wells.amounts(name, unit, what, default, progress)


def _pipes(given: Inputs) -> tuple[Pipe, ...]:
    """The catalogue. A single bore costs 1, which the costs per metre then multiply."""
    table = given.get(PIPES)
    if table is None:
        bore = given.need(flow.INNER_DIAMETER, "Without a table of pipes (PIPES), a flow model")
        return (Pipe(units.MM.show(bore), bore, 1.0),)
    offered, least = read_pipes(table), given.get(MIN_DIAMETER) or 0.0
    pipes = tuple(pipe for pipe in offered if pipe.bore >= least * (1 - 1e-6))
    if not pipes:
        raise InputError(
            f"The widest pipe in '{table.name}' has a bore of {units.MM.show(offered[-1].bore)}, which is below "
            "the smallest size. Lower MIN_DIAMETER, or add wider pipes."
        )
    return pipes
