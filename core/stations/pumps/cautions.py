"""Warnings about a plan that keeps every limit but rests on doubtful hydraulics."""

from __future__ import annotations

import numpy as np

from ...inputs.units import GRAVITY, KPA
from .network import inlets, node_feeds
from .plan import TOLERANCE, PumpPlan


def cautions(plan: PumpPlan) -> dict[str, str]:
    """Each kind once, with the first place where it arises."""
    system, found = plan.system, _about_feeds(plan) | about_standstill(plan) | _about_loads(plan)
    for discretised, choice in zip(plan.discretised_lines, plan.choices):
        where = f"On branch {discretised.index + 1}: " if system.is_tree else ""
        for flow, inner_diameter, fluid in dict.fromkeys(discretised.conditions(choice.inner_diameters)[0]):
            for kind, text in system.flow(flow, inner_diameter, fluid).doubts().items() if flow > 0 else ():
                found.setdefault(kind, where + text)
    return found


def _about_loads(plan: PumpPlan) -> dict[str, str]:
    """API 610 prefers 70 to 120% of the flow of best efficiency."""
    for station in plan.pumping:
        if load := next((load for load in station.duty.loads if not 0.7 <= load <= 1.2), None):
            return {
                "loads": f"At {plan.system.show(station.discretised.index, station.at)} a pump runs at {load:.0%} of "
                "its rated or best flow, outside the preferred 70 to 120%. Check its efficiency and its wear there."
            }
    return {}


def about_standstill(plan: PumpPlan) -> dict[str, str]:
    """At rest friction no longer relieves a valley. Each station is taken to shut its section off."""
    limits, worst = plan.system.limits, (0.0, 0, 0.0)
    for discretised, choice in zip(plan.discretised_lines, plan.choices):
        edges = discretised.bounds[[0, *(stop + 1 for stop in sorted(choice.running)), -1]]
        weight = discretised.densities().max() * GRAVITY
        for first, last in zip(edges, edges[1:]):
            z = discretised.z[first : last + 1]
            worst = max(
                worst,
                (limits.p_min + weight * np.ptp(z), discretised.index, discretised.at[first + z.argmin()]),
            )
    pressure, branch, at = worst
    if pressure <= limits.p_max + TOLERANCE:
        return {}
    return {
        "standstill": f"Shut in and full, the line would stand at {KPA.show(pressure, 0)} at "
        f"{plan.system.show(branch, at)}, above the maximum pressure. The limits are kept only while it flows: "
        "allow for a block valve, relief or a thicker wall there."
    }


def _about_feeds(plan: PumpPlan) -> dict[str, str]:
    """Flow that joins at a junction is not pumped by the plan."""
    system = plan.system
    feeds, sources = node_feeds(system.branches), inlets(system.branches)
    pressures = {
        branch.start: (float(starts[0]), index)
        for index, (branch, starts) in enumerate(zip(system.branches, plan.starts))
        if branch.start not in sources
        and feeds[branch.start] > 1e-4 * branch.flow
        and starts[0] > system.limits.p_in + TOLERANCE
    }
    if not pressures:
        return {}
    pressure, branch = max(pressures.values())
    return {
        "feeds": f"Flow joins at {len(pressures)} of the junctions against more than P_IN, up to "
        f"{KPA.show(pressure, 0)} at the start of branch {branch + 1}. The pumps to inject it are not in the cost."
    }
