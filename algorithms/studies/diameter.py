from __future__ import annotations

from dataclasses import replace

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..costs import PIPE_COST, costs_of
from ..flow import INNER_DIAMETER
from ..inputs import Inputs
from ..outputs import declared
from ..pipes import PIPES, offered
from ..prices import WALLS
from ..routing.groups import routing_of
from .shared import STUDIED

OFFERED = replace(PIPES, required=True)


class RouteDiameter(Algorithm):
    """Finds the best route for each pipe on offer, at that pipe's own cost, and names the winner.

    A narrow pipe is cheap, but may have to go round the hills that a wide one crosses. For each pipe that
    cannot carry the flow, the result says why. With a cost of pressure drop, pumping counts too.
    """

    key = "routediameter"
    title = "Choose the diameter with the route"
    family = "studies"
    inputs = tuple(
        OFFERED if each is PIPE_COST else each for each in STUDIED if each not in (INNER_DIAMETER, *WALLS)
    )
    outputs = declared(*core.study_outputs.DIAMETER)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        arguments = routing_of(given, progress, needs_pipe=False)
        return core.study_diameters(
            **{**arguments, "costs": costs_of(given, offered(given, given[OFFERED], progress))}
        )
