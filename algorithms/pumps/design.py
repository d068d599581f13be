"""pumpdesign"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.outcome import Outcome
from ...core.progress import Progress
from ...core.units import KM, KW, M3_PER_DAY, MM, PSI
from .. import flow, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Amount, Choice, Count, Switch
from ..report import REPORT
from . import common, outputs

if TYPE_CHECKING:
    from ...core.stations.pumps.design import DesignProblem

_YIELD_KSI = {"B": 35, "X42": 42, "X46": 46, "X52": 52, "X56": 56, "X60": 60, "X65": 65, "X70": 70, "X80": 80}
_QUICK = 3000  # places times bores, up to which a report gets the sensitivities unasked

INNER_DIAMETERS = replace(
    stations.INNER_DIAMETERS,
    help=f"{stations.INNER_DIAMETERS.help} Empty: standard sizes that suit the flow.",
)
MIN_SPACING = Amount(
    "MIN_SPACING",
    "Least spacing of pump stations",
    "In a tree it holds within each branch.",
    advanced=True,
    unit=KM,
)
MAX_SPACING = Amount(
    "MAX_SPACING",
    "Greatest spacing of pump stations",
    "It also holds from the inlet and to the outlet. In a tree it holds within each branch.",
    advanced=True,
    unit=KM,
    positive=True,
)
MAX_STATIONS = Count("MAX_STATIONS", "Most pump stations", "Reducing stations do not count.", advanced=True)
CHANGE_DIAMETER = Switch(
    "CHANGE_DIAMETER",
    "Let the bore change at pump stations",
    "Otherwise a line, or each branch of a tree, has one bore, and a pig can pass through.",
    advanced=True,
)
STEEL_GRADE = Choice(
    "STEEL_GRADE",
    "Steel grade",
    "The API 5L grade, for the wall thickness needed. It does not change the design.",
    default=3,
    advanced=True,
    options=tuple(_YIELD_KSI),
)
DESIGN_FACTOR = common.Fraction(
    "DESIGN_FACTOR",
    "Design factor",
    "The share of the steel's yield strength that the hoop stress may reach.",
    "0.72",
    advanced=True,
)


class PumpDesign(Algorithm):
    """Chooses the bore, the sites and the pumps of a liquid line at least yearly cost, exactly for the sites tried.

    Pressure limits hold along the whole profile, on summits and in valleys, and a reducing station is placed
    where a descent needs one. The route may also be a tree of lines with a flow in each, such as a gathering
    network; each branch then gets its own bore.

    Give the flow, the liquid and your prices. Bores, pumps and sites are proposed if you leave them empty.
    """

    key = "pumpdesign"
    title = "Design pump stations"
    family = "pumps"
    inputs = (
        *stations.LINE,
        common.LIQUID_RATE,
        common.FLOW_FIELD,
        flow.LIQUID_DENSITY,
        flow.LIQUID_VISCOSITY,
        common.P_IN,
        common.P_OUT,
        common.P_MIN,
        common.P_MAX,
        INNER_DIAMETERS,
        common.PUMPS,
        common.EFFICIENCY,
        *stations.SITING,
        *stations.MONEY,
        stations.REDUCER_COST,
        common.OBJECTIVE,
        MIN_SPACING,
        MAX_SPACING,
        MAX_STATIONS,
        CHANGE_DIAMETER,
        common.FRICTION_MODEL,
        flow.ROUGHNESS,
        STEEL_GRADE,
        DESIGN_FACTOR,
    )
    outputs = (
        outputs.DESIGNED_STATIONS,
        outputs.DESIGN_PROFILE,
        outputs.SECTIONS,
        outputs.RUNNERS_UP,
        outputs.SENSITIVITY,
        outputs.ANNUAL_COST,
        outputs.BEST_DIAMETER,
        outputs.STATION_COUNT,
        outputs.POWER,
    )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.stations.pumps import design, design_outcome
        from ...core.stations.pumps.sizing import Steel

        problem = _problem(given, progress)
        steel = Steel(list(_YIELD_KSI.values())[given[STEEL_GRADE]] * 1e3 * PSI, given[DESIGN_FACTOR])
        designs = design.solve(problem, progress.part(0.0, 0.3))
        outcome = design_outcome.design_outcome(
            problem, designs.best, steel, given[stations.REVERSE], progress
        )
        if given.wants(outputs.RUNNERS_UP) or given.wants(REPORT):
            design_outcome.add_runners_up(outcome, problem, designs, progress.part(0.3, 0.6))
        quick = len(problem.system.sites) * len(problem.bores) <= _QUICK and not problem.mixes_bores
        if given.wants(outputs.SENSITIVITY) or (given.wants(REPORT) and quick):
            design_outcome.add_sensitivities(outcome, problem, designs.best, progress.part(0.6, 1.0))
        return outcome


def _problem(given: Inputs, progress: Progress) -> DesignProblem:
    from ...core.stations.pumps.design import DesignProblem
    from ...core.stations.pumps.sizing import likely_bores, likely_pumps
    from ...core.stations.pumps.task import Rules
    from ...core.stations.sites import Site, kept_out

    branches = common.branches_of(given, stations.route_of(given), given.get(common.LIQUID_RATE), progress)
    lines = [branch.line for branch in branches]
    avoid = stations.avoid_of(given, lines[0].crs, progress)
    sites = stations.sites_of(given, lines, avoid, M3_PER_DAY, progress)
    if given.is_set(stations.SITES):
        own = [Site(0.0, line=index) for index, branch in enumerate(branches) if branch.stub]
        sites = sorted([*sites, *kept_out(own, lines, avoid)], key=lambda site: (site.line, site.at))
    system = replace(common.system_of(branches, given.get), sites=tuple(sites))
    bores, pumps = given.get(INNER_DIAMETERS), given.get(common.PUMPS)
    if bores is None:
        bores = likely_bores(system)
        progress.info(f"Trying standard bores of {'; '.join(map(MM.show, bores))}.")
    proposed = () if pumps else likely_pumps(system)
    if proposed:
        sizes = "; ".join(map(KW.show, max(proposed)))
        progress.info(f"Trying pumps of {sizes}{', and smaller ones for smaller flows' * system.is_tree}.")
    least, greatest = given.get(MIN_SPACING), given.get(MAX_SPACING)
    if system.is_tree and (least or greatest):
        progress.warn(
            "In a tree the spacing of stations is kept within each branch, but not across junctions."
        )
    return DesignProblem(
        system,
        bores,
        pumps or (),
        stations.money_of(given, progress),
        Rules(least or 0.0, greatest or math.inf, given.get(MAX_STATIONS), given[CHANGE_DIAMETER]),
        least_energy=given[common.OBJECTIVE] == 1,
        freedom=given.get(stations.SITE_FREEDOM) or 0.0,
        avoid=avoid,
        branch_pumps=proposed,
    )
