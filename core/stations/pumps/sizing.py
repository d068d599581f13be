"""Bores and pumps to try when none are given, and the wall that a pressure needs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...hydraulics.friction import bore_area
from ...hydraulics.pipes import catalogue_bore
from ...units import ATMOSPHERE, KPA
from .system import System

_SIZES = (2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32, 36, 42, 48)  # NPS
_SPEEDS = (0.7, 3.5)  # m/s, between which oil lines are run
_MOST_HALVINGS = 6


def likely_bores(system: System) -> tuple[float, ...]:
    """The standard sizes in which some branch flows at a usual speed, or else the nearest to that."""
    bores = [catalogue_bore(f"NPS {size} STD") for size in _SIZES]
    chosen = set()
    for flow in {flow for flows in _flows(system) for flow in flows}:
        chosen |= {bore for bore in bores if _SPEEDS[0] <= flow / bore_area(bore) <= _SPEEDS[1]}
        chosen.add(min(bores, key=lambda bore: abs(math.log(flow / bore_area(bore) / 1.5))))
    return tuple(sorted(chosen))


def likely_pumps(system: System) -> tuple[tuple[float, ...], ...]:
    """For each branch: three that each give a quarter of the allowed pressures, then ever smaller ones to trim."""
    span, sizes = (system.limits.p_max - system.limits.p_min) / system.efficiency, []
    for flows in _flows(system):
        halvings = min(3 + round(math.log2(max(flows) / min(flows))), _MOST_HALVINGS) if flows else 0
        shares = [1.0, 1.0, *(0.5**count for count in range(halvings + 1))] if flows else []
        sizes.append(tuple(float(f"{share * span * max(flows) / 4:.2g}") for share in shares))
    return tuple(sizes)


def _flows(system: System) -> list[list[float]]:
    """On each branch, as side flows change it."""
    flows = [[branch.flow] for branch in system.branches]
    for site in system.sites:
        if site.flow_add:
            flows[site.line].append(flows[site.line][-1] + site.flow_add)
    return [[flow for flow in own if flow > 0] for own in flows]


@dataclass(frozen=True)
class Steel:
    yield_strength: float  # Pa, the specified minimum
    design_factor: float = 0.72

    def wall(self, pressure: np.ndarray, bore: np.ndarray) -> np.ndarray:
        """Barlow: t = p D / (2 F S), with gauge p and outside D = bore + 2t, so t = p · bore / 2(F S − p).

        In metres, from absolute pascals. It holds for thin walls, and has no allowance for corrosion or surge.
        """
        gauge, allowed = np.maximum(pressure - ATMOSPHERE, 0.0), self.design_factor * self.yield_strength
        if np.max(gauge) >= allowed / 3:
            raise InputError(
                f"No thin wall of this steel holds {KPA.show(float(np.max(pressure)))}. "
                "Check DESIGN_FACTOR, STEEL_GRADE and P_MAX."
            )
        return gauge * bore / (2 * (allowed - gauge))
