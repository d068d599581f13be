from __future__ import annotations

from dataclasses import replace

from ...core.errors import InputError
from ...core.outcome import Outcome
from ...core.progress import Progress
from ...core.units import KPA, PER_M
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Amount, Amounts, Choice, Count
from ..pipes import PIPES
from .groups import DUTY, EFFORT, FIELDS, PLANT, SEARCH, SEED, WELLS, duty_of, wells_of
from .results import TRUNK_OUTPUTS

TRUNKS = Count(
    "TRUNKS",
    "Number of trunks",
    "A single trunk runs through the plant. Several are linked to it or to each other, and the links are paid for.",
    1,
    least=1,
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
    "LATERAL_COST", "Lateral cost", "Of a metre of lateral. Empty: 1, with a warning.", unit=PER_M
)
TRUNK_COST = Amounts(
    "TRUNK_COST",
    "Trunk cost",
    "Of a metre of trunk: one value, or one for each trunk, as in 300;200. Empty: three times the lateral cost, "
    "with a warning.",
    unit=PER_M,
)
TRUNK_PRESSURE = Amount(
    "TRUNK_PRESSURE",
    "Trunk pressure",
    "Laterals are sized for this pressure at the trunk, and the trunk so as to stay below it (above it with "
    "injection). If empty, the pressure is shared between them at least cost.",
    advanced=True,
    unit=KPA,
    positive=True,
    most=200_000,
)


class Trunkline(Algorithm):
    """Places one or more trunklines through a field, with a lateral from each well, at the least cost of pipe.

    The ground is taken as flat and open. With a table of pipes, a flow model, rates and pressures, every
    lateral and each stretch of trunk is sized, and the trunks are placed for those sizes.

    For a tree of any shape, or one that follows the terrain, use the gathering network.
    """

    key = "trunkline"
    title = "Place trunklines"
    family = "gathering"
    inputs = (WELLS, PLANT, TRUNKS, METHOD, LATERAL_COST, TRUNK_COST, *FIELDS, *DUTY, TRUNK_PRESSURE, *SEARCH)
    outputs = TRUNK_OUTPUTS

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.gathering.presenting import trunk_outcome
        from ...core.gathering.trunkline import Method, TrunkProblem, solve

        wells = wells_of(given, progress)
        duty = duty_of(given, wells, progress)
        if duty.hydraulics:
            duty = replace(
                duty, hydraulics=replace(duty.hydraulics, trunk_pressure=given.get(TRUNK_PRESSURE))
            )
        problem = TrunkProblem(
            wells,
            *_rates(given, progress),
            Method(given[METHOD]),
            given.get(PLANT),
            duty,
            given[SEED],
            given[EFFORT],
        )
        return trunk_outcome(problem, solve(problem, progress))


def _rates(given: Inputs, progress: Progress) -> tuple[float, tuple[float, ...]]:
    count = given[TRUNKS]
    if given.is_set(PIPES):
        return 1.0, (1.0,) * count
    lateral, trunks = given.get(LATERAL_COST), given.get(TRUNK_COST)
    if lateral is None:
        lateral = 1.0
        progress.warn(f"The lateral cost (LATERAL_COST) was left at its default of {PER_M.show(lateral)}.")
    if trunks is None:
        trunks = (3 * lateral,)
        progress.warn(f"The trunk cost (TRUNK_COST) was left at its default of {PER_M.show(trunks[0])}.")
    if len(trunks) not in (1, count):
        raise InputError(
            f"TRUNK_COST has {len(trunks)} values, but TRUNKS is {count}. Give one, or one for each."
        )
    return lateral, trunks * (count // len(trunks))
