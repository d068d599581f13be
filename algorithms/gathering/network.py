from __future__ import annotations

from ...core.errors import InputError
from ...core.outcome import Outcome
from ...core.progress import Progress
from ...core.units import PER_M
from ..base import Algorithm
from ..costs import GROUND_COSTS, PIPE_COST, RIGHT_OF_WAY, pipe_cost_of, site_of
from ..inputs import Inputs
from ..parameters import Amount
from ..pipes import PIPES
from ..terrain import DEM_OPTIONS, OPTIONAL_DEM, WHERE
from .groups import DUTY, EFFORT, FIELDS, PLANT, SEARCH, SEED, WELLS, duty_of, wells_of
from .results import NETWORK_OUTPUTS

LATERAL_COST = Amount(
    "LATERAL_COST",
    "Lateral cost",
    "Of a metre that serves one well or group. Empty: the pipe cost.",
    advanced=True,
    unit=PER_M,
)
TRUNK_COST = Amount(
    "TRUNK_COST",
    "Trunk cost",
    "Of a metre that serves several. Empty: the pipe cost.",
    advanced=True,
    unit=PER_M,
)


class GatheringNetwork(Algorithm):
    """Joins wells to a plant by the cheapest tree of pipe that can be found, with junctions where they pay.

    With a DEM the lines follow the terrain, pay for the ground and its crossings, and keep out of areas to
    avoid. With a table of pipes, a flow model, rates and pressures, each line is sized so that every well
    delivers, and the layout answers to the cost of those sizes. Without a plant it just joins the wells.

    The result can go straight into pump design.
    """

    key = "gatheringnetwork"
    title = "Lay out a gathering network"
    family = "gathering"
    inputs = (
        WELLS,
        PLANT,
        PIPE_COST,
        LATERAL_COST,
        TRUNK_COST,
        *FIELDS,
        *DUTY,
        OPTIONAL_DEM,
        *DEM_OPTIONS,
        *WHERE,
        *GROUND_COSTS,
        *RIGHT_OF_WAY,
        *SEARCH,
    )
    outputs = NETWORK_OUTPUTS

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.gathering.network import NetworkProblem, solve
        from ...core.gathering.presenting import network_outcome

        on_terrain = given.is_set(OPTIONAL_DEM)
        for parameter in WHERE:
            if given.is_set(parameter) and not on_terrain:
                raise InputError(
                    f"{parameter.name} would not be kept, as lines are routed on a DEM's cells. Give a DEM."
                )
        wells = wells_of(given, progress)
        duty = duty_of(given, wells, progress)
        site = site_of(given, progress, 0.0) if on_terrain else None
        problem = NetworkProblem(
            wells, *_rates(given, progress), given.get(PLANT), duty, site, given[SEED], given[EFFORT]
        )
        return network_outcome(problem, solve(problem, progress))


def _rates(given: Inputs, progress: Progress) -> tuple[float, float]:
    if given.is_set(PIPES):
        return 1.0, 1.0
    rates = given.get(LATERAL_COST), given.get(TRUNK_COST)
    lateral, trunk = (pipe_cost_of(given, progress) if rate is None else rate for rate in rates)
    return lateral, trunk
