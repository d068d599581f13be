"""Pipes and pumps to try when none are given."""

from __future__ import annotations

import math

import numpy as np

from ...hydraulics.friction import flow_area
from ...model.pipe import Pipe, usual_pipes
from .system import LiquidSystem

_SPEEDS = (0.7, 3.5)  # m/s, between which oil lines are run
_MOST_HALVINGS = 6


def likely_pipes(system: LiquidSystem, like: Pipe) -> tuple[Pipe, ...]:
    """The standard sizes in which some branch flows at a usual velocity, or else the nearest to that."""
    pipes, chosen = usual_pipes(like, gas=False), set()
    for flow in {flow for flows in _flows(system) for flow in flows}:
        speeds = flow / flow_area(np.array([pipe.inner_diameter for pipe in pipes]))
        chosen |= {
            *np.flatnonzero((speeds >= _SPEEDS[0]) & (speeds <= _SPEEDS[1])),
            np.abs(np.log(speeds / 1.5)).argmin(),
        }
    return tuple(pipes[at] for at in sorted(chosen))


def likely_pumps(system: LiquidSystem) -> tuple[tuple[float, ...], ...]:
    """For each branch: three that each give a quarter of the allowed pressures, then ever smaller ones to trim.

    For stations of like units: three of each of ten sizes, the largest of which give all of the allowed pressures.
    """
    span, sizes = (system.limits.p_max - system.limits.p_min) / system.efficiency, []
    for flows in _flows(system):
        halvings = min(3 + round(math.log2(max(flows) / min(flows))), _MOST_HALVINGS) if flows else 0
        shares = [1.0, 1.0, *(0.5**count for count in range(halvings + 1))] if flows else []
        if flows and (system.pumping.like_only or system.pumping.parallel):
            shares = [1.3 * share for share in (*(0.86**step for step in range(8)), 0.2, 0.4**halvings)] * 3
        sizes.append(tuple(float(f"{share * span * max(flows) / 4:.2g}") for share in shares))
    return tuple(sizes)


def _flows(system: LiquidSystem) -> list[list[float]]:
    """On each branch, as side flows change it."""
    flows = [[branch.flow] for branch in system.branches]
    for site in system.sites:
        if site.flow_add:
            flows[site.line].append(flows[site.line][-1] + site.flow_add)
    return [[flow for flow in own if flow > 0] for own in flows]
