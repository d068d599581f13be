"""One branch as samples and runs of pipe: what the pressure loses on the way, and where its limits lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...inputs.units import GRAVITY, M3_PER_DAY
from .network import outlets
from .pumping import PumpDuty
from .system import LiquidSystem, Stop


class Runs(NamedTuple):
    """A value for each run. Run k leads to stop k, and the last one to the end of the branch."""

    drop: np.ndarray
    minimum: np.ndarray  # pressure at its start with which every sample of it keeps its lower limit
    most: np.ndarray


class DiscretisedBranch:
    """Between two samples slope, flow and liquid are constant, so limits kept at samples are kept everywhere."""

    def __init__(self, system: LiquidSystem, branch: int, stops: Sequence[Stop], linear: bool = True) -> None:
        """`linear` says that a station's price is a sum over its pumps."""
        self.adds_up, self._boiling = linear and system.pumping.adds_up, system.duty.vapour_pressure
        self._duties: dict[object, list[tuple[tuple[float, ...], PumpDuty]]] = {}
        self.system, self.index, self.branch, self.stops = system, branch, system.branches[branch], stops
        self.defects = system.defects[branch] if system.defects else None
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
        defect = np.interp(self.at, *self.defects[:2]) if self.defects else 0.0
        return np.append(0.0, np.cumsum(steps)) + defect

    def runs(self, inner_diameters: np.ndarray) -> Runs:
        losses = self.losses(inner_diameters)
        first, last = losses[self.bounds[:-1]], losses[self.bounds[1:]]
        minimum = np.maximum(np.maximum.reduceat(losses + self._lowest, self.bounds[:-1]), last + self.floors)
        most = np.minimum(np.minimum.reduceat(losses + self._highest, self.bounds[:-1]), last + self.ceilings)
        return Runs(last - first, minimum - first, most - first)

    def duty(self, stop: int, running: Sequence[float]) -> PumpDuty | None:
        """Of these pumps at a stop, or None if they cannot run at its flow."""
        system, site = self.system, self.stops[stop].site
        rating = system.pumping.ratings.get(site)
        if rating and rating.flow and system.stand_in:  # a dense fluid's pumps are rated for a mass rate
            density = system.stand_in.density
            rating = rating._replace(flow=rating.flow * rating.density / density, density=density)
        duty = system.pumping.duty(rating, running, *self._pumped(stop), system.efficiency)
        if duty and self.defects:
            boost = duty.boost * self.defects.boosts.get(float(self.stop_at[stop]), 1.0)
            return duty._replace(boost=boost, defect=duty.boost - boost)
        return duty

    def duties(self, stop: int) -> list[tuple[tuple[float, ...], PumpDuty]]:
        """Each choice of pumps that can run at a stop. Stops that are alike share one list."""
        pumping, own = self.system.pumping, self.stops[stop]
        key = (own.pumps, self._pumped(stop), pumping.ratings.get(own.site), bool(self.defects) and stop)
        if key not in self._duties:
            choices = [(power,) for power in own.pumps] if self.adds_up else pumping.sets(own.pumps)
            found = ((running, self.duty(stop, running)) for running in choices)
            self._duties[key] = [(running, duty) for running, duty in found if duty and duty.boost > 0]
        return self._duties[key]

    def least_suction(self, stop: int, duty: PumpDuty) -> float:
        """With the NPSH that the pumps need above the vapour pressure."""
        if not duty.npshr:
            return float(self.suction[stop])
        margin = self.system.margins[0] * (self.stop_at[stop] > 0)
        return float(
            max(self.suction[stop], self._boiling + self._pumped(stop)[1] * GRAVITY * duty.npshr + margin)
        )

    def _pumped(self, stop: int) -> tuple[float, float]:
        """The flow and the density in a stop's pumps."""
        fluid = self._fluid[min(self.bounds[stop + 1], len(self._fluid) - 1)]
        return float(self.flows[stop + 1]), self.fluids[fluid].density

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


def discretised(system: LiquidSystem, stops: Sequence[Stop], linear: bool = True) -> list[DiscretisedBranch]:
    by_branch: list[list[Stop]] = [[] for _ in system.branches]
    for stop in stops:
        by_branch[system.sites[stop.site].line].append(stop)
    return [
        DiscretisedBranch(system, index, sorted(own, key=lambda stop: stop.at), linear)
        for index, own in enumerate(by_branch)
    ]
