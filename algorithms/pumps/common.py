"""The parameters that designing and running a liquid line share."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Callable

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.units import ATMOSPHERE, DAY, KW, M3_PER_DAY, PERCENT, PLAIN, parse_either
from .. import flow, stations
from ..inputs import Inputs
from ..parameters import Amount, Amounts, Choice, Parameter
from ..sources import FieldName

if TYPE_CHECKING:
    from ...core.stations.line import Route
    from ...core.stations.pumps.network import Branch
    from ...core.stations.pumps.system import System

_GUESSED_RATE = 10_000 / DAY


class Fraction(Amount):
    """Above 0 and up to 1, or in percent."""

    def parse(self, text: str) -> float:
        value = parse_either(text, (PLAIN, PERCENT))[0]
        if not 0 < value <= 1:
            raise InputError(
                f"{text} is out of range. Give a fraction above 0 and up to 1, as in 0.8 or 80%."
            )
        return value


LIQUID_RATE = replace(
    flow.LIQUID_RATE,
    help="The flow at the inlet, as in 1920 m3/h or 290000 bbl/d. For a tree leave it empty, or its flows "
    "are scaled to this total.",
    positive=True,
)
FLOW_FIELD = FieldName(
    "FLOW_FIELD",
    "Field with each line's flow",
    "For a tree of lines, each drawn downstream: the flow in m³/d. Empty: flow_m3d, if the layer has it.",
    advanced=True,
    parent="ROUTE",
)
P_IN = replace(stations.P_IN, default="300")
P_OUT = replace(stations.P_OUT, default="300")
P_MAX = replace(stations.P_MAX, default="10000")
P_MIN = replace(
    stations.P_MIN,
    help="Absolute. It holds everywhere, summits included: give the vapour pressure plus a margin. "
    "Empty: atmospheric, or the inlet or delivery pressure if that is lower.",
)
PUMPS = Amounts(
    "PUMPS",
    "Pumps",
    "The power of each pump that one station may hold, as in 1500; 1500; 3000 hp. List a size twice to allow "
    "two of it. Empty: sizes that suit the flow.",
    unit=KW,
    positive=True,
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
    "Aim",
    "What is made least. With energy, cost only decides between plans of equal power.",
    advanced=True,
    options=("Yearly cost", "Energy"),
)


def branches_of(given: Inputs, route: Route, rate: float | None, progress: Progress) -> tuple[Branch, ...]:
    from ...core.stations.pumps import network
    from ...core.tables import Table

    field, table = given.get(FLOW_FIELD), Table(route.layer)
    if field is None and table.has(network.FLOW_FIELD) and any(table.texts(network.FLOW_FIELD)):
        field = network.FLOW_FIELD
    guessed = field is None and rate is None
    branches = network.read_network(route, _GUESSED_RATE if guessed else rate, field, progress)
    if guessed:
        progress.warn(f"No flow was given, so {M3_PER_DAY.show(_GUESSED_RATE)} is assumed. Give LIQUID_RATE.")
    if len(branches) > 1:
        entering = M3_PER_DAY.show(network.inflow(branches))
        progress.info(f"The route is a tree of {len(branches)} branches, into which {entering} flows.")
    if stubs := sum(branch.stub for branch in branches):
        progress.info(
            f"The last {stubs} are stubs of 1 m, for flow that joins or leaves right at a junction."
        )
    return branches


def system_of(branches: tuple[Branch, ...], value: Callable[[Parameter[float]], float | None]) -> System:
    """Without sites. `value` gives that of a parameter."""
    from ...core.stations.pumps.system import Fluid, Limits, System

    def amount(parameter: Parameter[float], otherwise: float = 0.0) -> float:
        found = value(parameter)
        return otherwise if found is None else found

    p_in, p_out = amount(P_IN), amount(P_OUT)
    return System(
        branches,
        (),
        Fluid(amount(flow.LIQUID_DENSITY), amount(flow.LIQUID_VISCOSITY)),
        Limits(p_in, p_out, amount(P_MIN, min(ATMOSPHERE, p_in, p_out)), amount(P_MAX)),
        amount(EFFICIENCY),
        amount(flow.ROUGHNESS),
        miller=amount(FRICTION_MODEL) == 1,  # type: ignore[arg-type]
    )
