"""The pressures in a layout, by the flow model.

Sizing adds up losses along paths, so it works in *levels*: the pressure for a liquid and its square with
gas, in which a line's loss hardly depends on the pressure. With injection, levels are negated. Either way
a line's loss raises the level away from the plant, and each well sets a highest level.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..hydraulics.flow import Flow, March
from ..progress import Progress
from ..units import GRAVITY
from .duty import Duty, Hydraulics
from .tree import Layout
from .wiring import ROOT

_LEAST = 1000.0  # Pa; no model is asked to start below it
_MOST = 1e9  # Pa; a line that needs more is hopeless
_DENSEST_GAS = 300.0  # kg/m³


class Pressures:
    def __init__(self, layout: Layout, duty: Duty, hydraulics: Hydraulics) -> None:
        self.layout, self.tree, self.hydraulics, self.injection = (
            layout,
            layout.tree,
            hydraulics,
            duty.injection,
        )
        self.rates = {
            name: self.tree.accumulate(rates) * hydraulics.safety_factor
            for name, rates in duty.phases.items()
        }
        self.flows = sum(self.rates.values()) > 0
        self.lines = np.flatnonzero(self.flows & self.tree.has_line)
        self.squared = duty.has_gas
        self.sign = -1.0 if duty.injection else 1.0
        self.floor = self.potential(max(hydraulics.fluid.p_min, _LEAST))
        count = len(hydraulics.well_pressures)
        # A well that is shut in asks nothing of the line.
        self.limits = np.where(self.flows[:count], self.level(hydraulics.well_pressures), np.inf)

    @cached_property
    def greatest_gain(self) -> float:
        """More level than the flow can gain by running downhill."""
        heights = np.concatenate([profile.z for profile in self.layout.profiles if profile])
        density = getattr(self.hydraulics.fluid, "liquid_density", _DENSEST_GAS)
        head = density * GRAVITY * np.ptp(heights)
        top = max(self.hydraulics.plant_pressure, self.hydraulics.well_pressures.max())
        return float(self.potential(top + head) - self.potential(top))

    def potential(self, pressure: np.ndarray | float) -> np.ndarray:
        return pressure * np.abs(pressure) if self.squared else np.multiply(pressure, 1.0)

    def level(self, pressure: np.ndarray | float) -> np.ndarray:
        return self.sign * self.potential(pressure)

    def pressure(self, level: np.ndarray | float) -> np.ndarray:
        return self.sign * (
            np.sign(level) * np.sqrt(np.abs(level)) if self.squared else np.multiply(level, 1.0)
        )

    def flow(self, line: int, pipe: int, inlet: float, outlet: float) -> Flow:
        values = {name: float(rates[line]) for name, rates in self.rates.items()}
        values.update(
            diameter=self.hydraulics.pipes[pipe].bore, p_in=max(inlet, _LEAST), p_out=max(outlet, 0.0)
        )
        return replace(self.hydraulics.fluid, **values)

    def march(self, line: int, pipe: int, inlet: float, outlet: float) -> March:
        """`outlet` is an estimate, for the models that work at the mean pressure."""
        profile = self.layout.profiles[line]
        assert profile is not None
        lengths, rises = profile.lengths, profile.rises
        if self.injection:
            lengths, rises = lengths[::-1], -rises[::-1]
        return self.flow(line, pipe, inlet, outlet).march(lengths, rises)

    def loss(self, line: int, pipe: int, near: float, far: float) -> tuple[float, float]:
        """The loss of level along a line, and the greatest up to any point of it, at about these end levels."""
        ends = [max(float(self.pressure(level)), _LEAST) for level in (far, near)]
        inlet, outlet = ends[::-1] if self.injection else ends
        drops = self.march(line, pipe, inlet, outlet).drops
        whole, worst = self.potential(inlet) - self.potential(inlet - np.array([drops[-1], drops.max()]))
        return float(whole), float(worst)

    def levels(self, choice: np.ndarray, losses: np.ndarray, plant: float, progress: Progress) -> np.ndarray:
        """Each node's level with these pipes, from that of the plant outward. `losses` are first guesses."""
        levels = np.full(len(self.tree), plant)
        for node in self.tree.order:
            progress.check()
            if self.tree.parent[node] != ROOT:
                near = levels[self.tree.parent[node]]
                moves = self.flows[node] and self.tree.has_line[node] and math.isfinite(near)
                levels[node] = self._far_level(node, choice[node], near, losses[node]) if moves else near
        return levels

    def _far_level(self, line: int, pipe: int, near: float, guess: float) -> float:
        """Infinite if the line cannot pass its flow."""
        far, low, high = near + guess, -np.inf, np.inf
        for _ in range(60):
            whole, worst = self.loss(line, pipe, near, far)
            # Past a summit a gathered liquid may run slack, so the summit sets the pressure at the inlet.
            needed = near + whole if self.injection else max(near + whole, self.floor + worst)
            if abs(needed - far) <= 1e-7 * abs(far) or high - low <= 1e-7 * abs(far):
                break
            if needed > self.potential(_MOST):
                return np.inf
            low, high = (far, high) if needed > far else (low, far)
            far = needed if low < needed < high and high - low > 2 * abs(needed - far) else (low + high) / 2
        if self.injection and -near - worst < self.floor:
            return np.inf
        return needed if math.isclose(needed, far, rel_tol=1e-6) or high == np.inf else high
