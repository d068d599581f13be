from __future__ import annotations

from ... import core
from ...core import Outcome, Progress, units
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Switch
from ..quantities import Amount
from .corridor import GUIDE, SECTIONS, WIDTH, corridor_of
from .groups import ROUTING, routing_of

SECTION_SPACING = Amount(
    "SECTION_SPACING",
    "Distance between sections",
    "Empty: a 48th of the corridor's length, or less if it is narrow.",
    advanced=True,
    unit=units.M,
    positive=True,
)
POINT_SPACING = Amount(
    "POINT_SPACING",
    "Distance between points on a section",
    "Empty: a sixth of the distance between sections. Half the distance takes four times as long.",
    advanced=True,
    unit=units.M,
    positive=True,
)
REFINE = Switch("REFINE", "Refine", "Search ever finer grids round the best route.", True, advanced=True)


class RouteShamir(Algorithm):
    """Finds the cheapest route along a corridor that stays within the available pressure, by Shamir's method.

    Sections are laid across the corridor, with points on each. Dynamic programming finds the best chain of
    straight segments from section to section, exactly, and then refines it.

    Use it when the corridor is settled, or to learn what it would cost to force the line through any point.
    """

    key = "routeshamir"
    title = "Route a pipeline (dynamic program)"
    family = "routing"
    inputs = (*ROUTING, WIDTH, GUIDE, SECTIONS, SECTION_SPACING, POINT_SPACING, REFINE)
    outputs = declared(
        *core.route_outputs.ROUTE_OUTPUTS, core.route_outputs.GRID, core.route_outputs.RESOURCES
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        engine = core.Shamir(
            corridor_of(given), given.get(SECTION_SPACING), given.get(POINT_SPACING), given[REFINE]
        )
        details = [name for name in ("GRID", "RESOURCES") if given.wants(name)]
        return core.find_route(**routing_of(given, progress, engine), details=details)
