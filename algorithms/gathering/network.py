from __future__ import annotations

from ... import core
from ...core import InputError, Outcome, Progress, units
from ..base import Algorithm
from ..costs import COST_RASTER, GROUND_COSTS, LANDCOVER, PIPE_COST, RIGHT_OF_WAY, terrain_of
from ..inputs import Inputs
from ..layers import LAYERS, SEARCH_CELL
from ..outputs import declared
from ..pipes import PIPES
from ..prices import BOOK
from ..quantities import Amount
from ..terrain import DEM, DEM_OPTIONS, DEM_TILES, WHERE
from .groups import DUTY, FIELDS, PLANT, SEARCH, WELLS, field_of

LATERAL_COST = Amount(
    "LATERAL_COST",
    "Lateral cost",
    "Of a metre that serves one well or group. Empty: the pipe cost.",
    advanced=True,
    unit=units.PER_M,
)
TRUNK_COST = Amount(
    "TRUNK_COST",
    "Trunk cost",
    "Of a metre that serves several. Empty: the pipe cost.",
    advanced=True,
    unit=units.PER_M,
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
        *BOOK,
        PIPE_COST,
        LATERAL_COST,
        TRUNK_COST,
        *FIELDS,
        *DUTY,
        DEM,
        *DEM_OPTIONS,
        *WHERE,
        *GROUND_COSTS,
        *RIGHT_OF_WAY,
        *SEARCH,
        SEARCH_CELL,
    )
    outputs = declared(*core.gathering_outputs.NETWORK_OUTPUTS)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        on_terrain = any(map(given.is_set, (DEM, DEM_TILES, COST_RASTER, LANDCOVER)))
        for parameter in (*WHERE, LAYERS):
            if given.is_set(parameter) and not on_terrain:
                raise InputError(
                    f"{parameter.name} would not be kept, as lines are routed on a DEM's cells. Give a DEM."
                )
        lateral, trunk = (
            None if given.is_set(PIPES) else given.get(cost) for cost in (LATERAL_COST, TRUNK_COST)
        )
        terrain = terrain_of(given) if on_terrain else None
        return core.lay_out_network(
            **field_of(given, progress), terrain=terrain, lateral_cost=lateral, trunk_cost=trunk
        )
