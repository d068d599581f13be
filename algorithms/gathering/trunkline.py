from __future__ import annotations

from ... import core
from ...core import Outcome, Progress, units
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Choice, Count
from ..pipes import PIPES
from ..prices import BOOK
from ..quantities import Amount, Amounts
from .groups import DUTY, FIELDS, PLANT, SEARCH, WELLS, field_of

TRUNKS = Count(
    "TRUNKS",
    "Number of trunks",
    "A single trunk runs through the plant. Several are linked to it or to each other, and the links are paid for.",
    1,
    minimum=1,
    most=6,
)
METHOD = Choice(
    "METHOD",
    "Method",
    "With shortened ends, the outermost wells run to the trunk's ends. Perpendicular keeps every lateral square "
    "to its trunk. Least squares is only a baseline. A parabola may lie in any orientation.",
    options=("Shortened ends", "Perpendicular", "Least squares", "Parabola"),
)
LATERAL_COST = Amount(
    "LATERAL_COST", "Lateral cost", "Of a metre of lateral. Empty: 1, with a warning.", unit=units.PER_M
)
TRUNK_COST = Amounts(
    "TRUNK_COST",
    "Trunk cost",
    "Of a metre of trunk: one value, or one for each trunk, as in 300;200. Empty: three times the lateral cost, "
    "with a warning.",
    unit=units.PER_M,
)
TRUNK_PRESSURE = Amount(
    "TRUNK_PRESSURE",
    "Trunk pressure",
    "Laterals are sized for this pressure at the trunk, and the trunk so as to stay below it (above it with "
    "injection). If empty, the pressure is shared between them at least cost.",
    advanced=True,
    unit=units.KPA,
    positive=True,
    most=200_000,
)


class Trunkline(Algorithm):
    """Places one or more trunklines through a field, with a lateral from each well, at the minimum cost of pipe.

    The ground is taken as flat and open. With a table of pipes, a flow model, rates and pressures, every
    lateral and each stretch of trunk is sized, and the trunks are placed for those sizes.

    For a tree of any shape, or one that follows the terrain, use the gathering network.
    """

    key = "trunkline"
    title = "Place trunklines"
    family = "gathering"
    inputs = (
        WELLS,
        PLANT,
        TRUNKS,
        METHOD,
        *BOOK,
        LATERAL_COST,
        TRUNK_COST,
        *FIELDS,
        *DUTY,
        TRUNK_PRESSURE,
        *SEARCH,
    )
    outputs = declared(*core.gathering_outputs.TRUNK_OUTPUTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        arguments = field_of(given, progress)
        if not given.is_set(PIPES):
            arguments.update(lateral_cost=given.get(LATERAL_COST), trunk_costs=given.get(TRUNK_COST))
        if "model" in arguments:
            arguments.update(trunk_pressure=given.get(TRUNK_PRESSURE))
        return core.place_trunklines(**arguments, trunks=given[TRUNKS], method=given[METHOD])
