"""The parameters that designing and running a liquid line share."""

from __future__ import annotations

from dataclasses import replace

from ...core import InputError, units
from .. import flow, stations
from ..parameters import Choice, Switch, yielding
from ..quantities import Amount, Amounts
from ..sources import FieldName, Vector


class Fraction(Amount):
    """Above 0 and up to 1, or in percent."""

    other_units = (units.PERCENT,)

    def parse(self, text: str) -> float:
        value = units.parse_either(text, (units.PLAIN, units.PERCENT))[0]
        if not 0 < value <= 1:
            raise InputError(
                f"{text} is out of range. Give a fraction above 0 and up to 1, as in 0.8 or 80%."
            )
        return value


LIQUID_RATE = replace(
    flow.LIQUID_RATE,
    help="The flow at the inlet, as in 1920 m3/h, 290000 bbl/d or 5 Mtpa. The flows of a tree are scaled to this "
    "total. Empty: that of the route.",
    positive=True,
)
LIQUID = (
    flow.FLUID,
    *(yielding(each, "the fluid or the route") for each in (flow.LIQUID_DENSITY, flow.LIQUID_VISCOSITY)),
    yielding(flow.TEMPERATURE),
    replace(flow.COMPOSITION, advanced=True),
    flow.VAPOUR_PRESSURE,
)
FLOW_FIELD = FieldName(
    "FLOW_FIELD",
    "Field with each line's flow",
    "For a tree of lines, each drawn downstream: the flow in m³/d. Empty: flow_m3d, if the layer has it.",
    advanced=True,
    parent="ROUTE",
)
P_IN = yielding(replace(stations.P_IN, default="300"))
P_OUT = yielding(replace(stations.P_OUT, default="300"))
P_MAX = yielding(replace(stations.P_MAX, default="10000"))
P_MIN = replace(
    stations.P_MIN,
    help="Absolute. It holds everywhere, summits included. Empty: the vapour pressure plus a margin, and at "
    "least atmospheric, or the inlet or delivery pressure if that is lower.",
)
PUMPS = Amounts(
    "PUMPS",
    "Pumps",
    "The power of each pump that one station may hold, as in 1500; 1500; 3000 hp. List a size twice to allow "
    "two of it. Empty: sizes that suit the flow.",
    unit=units.KW,
    positive=True,
)
PUMP_CURVES = Vector(
    "PUMP_CURVES",
    "Pump curves",
    "A table with pump (a name, or its power in kW), flow (m³/d), head (m), efficiency and optionally npshr (m). "
    "A pump without one follows a standard curve through its rated point.",
    advanced=True,
)
VARIABLE_SPEED = Switch(
    "VARIABLE_SPEED",
    "Variable speed",
    "Pumps may slow down to 60% instead of being throttled.",
    advanced=True,
)
NPSHR = Amount(
    "NPSHR",
    "NPSH required",
    "The head above the vapour pressure that a pump needs at its suction, if its curve gives none.",
    advanced=True,
    unit=units.M,
)
EFFICIENCY = Fraction(
    "EFFICIENCY", "Efficiency of the pumps", "The share of a pump's power that reaches the liquid.", "0.8"
)
FRICTION_MODEL = Choice(
    "FRICTION_MODEL",
    "Friction",
    "Darcy-Colebrook serves any liquid. Miller's equation is for turbulent flow of oil in smooth pipe.",
    advanced=True,
    options=("Darcy-Colebrook", "Miller"),
)
OBJECTIVE = Choice(
    "OBJECTIVE",
    "Objective",
    "What is minimised. With energy, cost only decides between plans of equal power.",
    advanced=True,
    options=("Yearly cost", "Energy"),
)
