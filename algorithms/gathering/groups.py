"""The parameters that trunklines and networks share: the wells, what they carry, and the pipes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import core
from ...core import InputError, Progress, units
from .. import flow
from ..costs import costs_of
from ..inputs import Inputs
from ..parameters import Choice, Count, Parameter, Text
from ..pipes import PIPES, Diameter, offered
from ..quantities import Amount
from ..sources import POINTS, FieldName, Point, Vector


def _field(name: str, label: str, help: str, advanced: bool = False) -> FieldName:
    return FieldName(name, label, help, advanced=advanced, parent="WELLS")


WELLS = Vector("WELLS", "Wells", "Points in any CRS: wells, pads or batteries.", required=True, holds=POINTS)
PLANT = Point("PLANT", "Plant", "Where the flow goes, or comes from with injection.", beside=("WELLS", "DEM"))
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
    "The lateral of n equal wells costs n to this power times that of one. At 0.4 its inner diameter grows enough "
    "to keep the pressure drop; at 0 it is the same pipe. Not used when pipes are sized.",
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
    "MIN_DIAMETER", "Smallest size", "Pipes with a narrower inner diameter are not used.", advanced=True
)
SAFETY_FACTOR = Amount(
    "SAFETY_FACTOR",
    "Safety factor on the rates",
    "Pipes are sized, and pressures are given, for the rates times this.",
    "1",
    advanced=True,
    minimum=1,
    most=10,
)
MAX_SPEED = Amount(
    "MAX_SPEED",
    "Highest velocity",
    "A pipe is not used where the flow would pass this at the lowest pressure that the line can have. "
    "Empty: no limit, but a warning above the erosional velocity.",
    advanced=True,
    unit=units.M_PER_S,
    positive=True,
)
SEED = Count("SEED", "Seed", "The same seed and inputs give the same answer.", 0, advanced=True)
EFFORT = Amount(
    "EFFORT", "Search effort", "Multiplies the number of trials.", "1", advanced=True, minimum=0.01, most=100
)

_HELP = {
    "INNER_DIAMETER": "One inner diameter for all lines, in place of a table of pipes.",
    "P_IN": "Gathering: that of every well without a value of its own. Injection: that of the plant.",
    "P_OUT": "Gathering: what the plant needs, or each trunk's outlet if there is no plant. Injection: what "
    "every well without a value of its own needs.",
    "GAS_RATE": "Of each well without a value of its own, as in 2 MMscf/d.",
    "LIQUID_RATE": "Of each well without a value of its own, as in 500 bbl/d.",
}
_MAIN = ("FLOW_MODEL", "FLUID", "P_IN", "P_OUT")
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


def field_of(given: Inputs, progress: Progress) -> dict[str, Any]:
    """The arguments that trunklines and networks share."""
    model, table = given[flow.FLOW_MODEL], given.get(PIPES)
    if model == flow.COEFFICIENTS:
        raise InputError("Given coefficients know neither rate nor diameter. Choose another flow model.")
    if model != flow.NONE and table is None:
        given.need(flow.INNER_DIAMETER, "Without a table of pipes (PIPES), a flow model")
    arguments = flow.flow_of(given, needs_rates=False, needs_pipe=table is None)
    if "model" in arguments:
        arguments.update(safety_factor=given[SAFETY_FACTOR], max_velocity=given.get(MAX_SPEED))
    else:
        for parameter in (PIPES, PRESSURE_FIELD):
            if given.is_set(parameter):
                raise InputError(
                    f"{parameter.name} needs a flow model to size the pipes. Choose one (FLOW_MODEL)."
                )
        arguments["duty"] = arguments.get("duty") or _unsized_duty(given)
    costs = costs_of(
        given, None if table is None else offered(given, table, progress, given.get(MIN_DIAMETER))
    )
    if costs and costs.books_line and "pipe" not in arguments and given.is_set(flow.INNER_DIAMETER):
        costs = replace(costs, usual_pipe=given[flow.INNER_DIAMETER])
    pairs = ((RATE_FIELD, RATE_UNIT), (LIQUID_RATE_FIELD, LIQUID_RATE_UNIT), (PRESSURE_FIELD, PRESSURE_UNIT))
    names: list[Any] = [given.get(each) if given.is_set(pair[0]) else None for pair in pairs for each in pair]
    exponent = given[GROUP_EXPONENT] if given.is_set(GROUP_FIELD) and table is None else 0.0
    return {
        **arguments,
        "wells": given[WELLS],
        "plant": given.get(PLANT),
        "fields": core.WellFields(*names, given.get(WEIGHT_FIELD), given.get(GROUP_FIELD), exponent),  # type: ignore[call-arg]
        "costs": costs,
        "injection": given[DIRECTION] == 1,
        "seed": given[SEED],
        "effort": given[EFFORT],
        "progress": progress,
    }


def _unsized_duty(given: Inputs) -> core.Duty | None:
    """Without a flow model, the unit of the rates tells a gas from a liquid."""
    symbol = given.peek(RATE_UNIT) if given.is_set(RATE_FIELD) else None
    if (
        core.field_unit(symbol, RATE_UNIT.name, units.M3_PER_DAY, units.SM3_PER_DAY, units.KG_PER_S).kind
        == "gas rate"
    ):
        return core.Specification(given.typed).duty("both" if given.is_set(LIQUID_RATE_FIELD) else "gas")
    has_rates = given.is_set(RATE_FIELD) or given.is_set(LIQUID_RATE_FIELD) or given.is_set(flow.LIQUID_RATE)
    return core.Specification(given.typed).duty("liquid") if has_rates else None
