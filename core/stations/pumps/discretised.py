"""One branch as samples and runs of pipe: what the pressure loses on the way, and where its limits lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...inputs.units import GRAVITY, M3_PER_DAY
from .network import outlets
from .system import LiquidSystem, Stop


class Runs(NamedTuple):
    """A value for each run. Run k leads to stop k, and the last one to the end of the branch."""

    drop: np.ndarray
    minimum: np.ndarray  # pressure at its start with which every sample of it keeps its lower limit
    most: np.ndarray


class DiscretisedBranch:
    """Between two samples slope, flow and liquid are constant, so limits kept at samples are kept everywhere."""

    def __init__(self, system: LiquidSystem, branch: int, stops: Sequence[Stop]) -> None:
        self.system, self.index, self.branch, self.stops = system, branch, system.branches[branch], stops
        self.sites = [system.sites[stop.site] for stop in stops]
        chainage, reaches = self.branch.line.chainage, [reach for reach, _ in system.batches]
        self.stop_at = np.clip([stop.at for stop in stops], 0.0, chainage[-1])
        self.at = np.unique(np.concatenate([chainage, self.stop_at, np.clip(reaches, 0.0, chainage[-1])]))
        self.z = np.interp(self.at, chainage, self.branch.line.z)
        # The samples at which runs begin and end.
        self.bounds = np.concatenate([[0], np.searchsorted(self.at, self.stop_at), [len(self.at) - 1]])
        self.lengths = np.diff(self.at[self.bounds])
        line_fluid = system.stand_in or system.fluid
        self.flows = self._flows() * (
            system.fluid.density / line_fluid.density
        )  # of each run; stop k pumps the flow of run k + 1
        self.fluids = [*(fluid for _, fluid in system.batches), line_fluid]
        self._run = np.repeat(np.arange(len(stops) + 1), np.diff(self.bounds))  # of each step between samples
        self._fluid = np.searchsorted(reaches, self.at[:-1], side="right")
        limits = system.limits
        low, high = system.margins
        # The inlet's pressure is certain, and so needs no margin.
        self._lowest, self._highest = limits.p_min + low * (self.at > 0), limits.p_max - high * (self.at > 0)
        inland = np.append(self.stop_at > 0, True)
        self.suction = np.array([max(limits.p_min, site.p_min or 0.0) for site in self.sites])
        self.discharge = np.array([min(limits.p_max, site.p_max or np.inf) for site in self.sites])
        home = np.array([stop.home for stop in stops], dtype=bool)
        delivery = limits.p_out if self.branch.end in outlets(system.branches) else 0.0
        # The limits at the end of each run.
        self.floors = np.append(np.where(home, self.suction, limits.p_min), max(limits.p_min, delivery))
        self.ceilings = np.append(np.where(home, self.discharge, limits.p_max), limits.p_max)
        self.floors, self.ceilings = self.floors + low * inland, self.ceilings - high * inland
        self.suction, self.discharge = self.suction + low * inland[:-1], self.discharge - high

    def conditions(self, inner_diameters: np.ndarray) -> tuple[list[tuple[float, float, Fluid]], np.ndarray]:
        """The distinct sets of flow, inner diameter and liquid, given each run's inner diameter; and which holds on
        each step.
        """
        flow, inner_diameter = self.flows[self._run], inner_diameters[self._run]
        changes = np.append(
            True, (np.diff(flow) != 0) | (np.diff(inner_diameter) != 0) | (np.diff(self._fluid) != 0)
        )
        found = [
            (float(flow[i]), float(inner_diameter[i]), self.fluids[self._fluid[i]])
            for i in np.flatnonzero(changes)
        ]
        return found, np.cumsum(changes) - 1

    def densities(self) -> np.ndarray:
        """Of the liquid just past each sample."""
        return np.array([fluid.density for fluid in self.fluids])[np.append(self._fluid, self._fluid[-1])]

    def losses(self, inner_diameters: np.ndarray) -> np.ndarray:
        """The pressure lost to friction and elevation from the start to each sample."""
        conditions, which = self.conditions(inner_diameters)
        friction = np.array([self.system.flow(*condition).friction for condition in conditions])[which]
        steps = friction * np.diff(self.at) + self.densities()[:-1] * GRAVITY * np.diff(self.z)
        return np.append(0.0, np.cumsum(steps))

    def runs(self, inner_diameters: np.ndarray) -> Runs:
        losses = self.losses(inner_diameters)
        first, last = losses[self.bounds[:-1]], losses[self.bounds[1:]]
        minimum = np.maximum(np.maximum.reduceat(losses + self._lowest, self.bounds[:-1]), last + self.floors)
        most = np.minimum(np.minimum.reduceat(losses + self._highest, self.bounds[:-1]), last + self.ceilings)
        return Runs(last - first, minimum - first, most - first)

    def boost(self, stop: int, power: float) -> float:
        """Δp = η P / q, the pressure that pumps of this power add (Bolkan 1991, Eqs. 3.2 and 3.7)."""
        return float(self.system.efficiency * power / self.flows[stop + 1]) if power else 0.0

    def uniform(self, inner_diameter: float) -> np.ndarray:
        return np.full(len(self.lengths), inner_diameter)

    def _flows(self) -> np.ndarray:
        added = [site.flow_add if stop.home else 0.0 for stop, site in zip(self.stops, self.sites)]
        flows = self.branch.flow + np.append(0.0, np.cumsum(added))
        dry = np.flatnonzero((flows[1:] <= 1e-9 * flows.max()) & (np.array(added) < 0))
        if len(dry):
            raise InputError(
                f"The offtake at {self.system.show(self.index, self.stop_at[dry[0]])} takes "
                f"{M3_PER_DAY.show(-added[dry[0]])} of the {M3_PER_DAY.show(flows[dry[0]])} that arrive, and "
                "leaves nothing. Lower it (flow_add), or raise the liquid rate."
            )
        return flows


def discretised(system: LiquidSystem, stops: Sequence[Stop]) -> list[DiscretisedBranch]:
    by_branch: list[list[Stop]] = [[] for _ in system.branches]
    for stop in stops:
        by_branch[system.sites[stop.site].line].append(stop)
    return [
        DiscretisedBranch(system, index, sorted(own, key=lambda stop: stop.at))
        for index, own in enumerate(by_branch)
    ]
