"""The pressures in a layout, by the flow model.

Sizing adds up losses along paths, so it works in *levels*: the pressure for a liquid and its square with
gas, in which a line's loss hardly depends on the pressure. With injection, levels are negated. Either way
a line's loss raises the level away from the plant, and each well sets a highest level.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..hydraulics.compressible import Compressible
from ..hydraulics.flow import Flow, March
from ..hydraulics.marching import march_pieces
from ..inputs.units import GRAVITY
from ..model.profile import Profile
from ..progress import Progress
from .flows import SizingTerms, WellFlows
from .tree import Layout
from .wiring import ROOT

_MINIMUM = 1000.0  # Pa; no model is asked to start below it
_MOST = 1e9  # Pa; a line that needs more is hopeless
_DENSEST_GAS = 300.0  # kg/m³

Values = TypeVar("Values", float, np.ndarray)


class Pressures:
    def __init__(self, layout: Layout, duty: WellFlows, hydraulics: SizingTerms) -> None:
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
        self.floor = self.potential(max(hydraulics.flow.p_min, _MINIMUM))
        self.ceiling = self.potential(hydraulics.flow.p_max)
        count = len(hydraulics.well_pressures)
        # A well that is shut in asks nothing of the line.
        self.limits = np.where(self.flows[:count], self.level(hydraulics.well_pressures), np.inf)
        self._pieces = {
            line: self._downstream(profile) for line, profile in enumerate(layout.profiles) if profile
        }
        self._stream = hydraulics.flow.stream if isinstance(hydraulics.flow, Compressible) else None

    @cached_property
    def maximum_gain(self) -> float:
        """More level than the flow can gain by running downhill."""
        elevations = np.concatenate([profile.z for profile in self.layout.profiles if profile])
        liquid = getattr(self.hydraulics.flow, "liquid", None)
        density = liquid.density if liquid else getattr(self.hydraulics.flow, "liquid_density", _DENSEST_GAS)
        head = density * GRAVITY * np.ptp(elevations)
        top = max(self.hydraulics.plant_pressure, self.hydraulics.well_pressures.max())
        return float(self.potential(top + head) - self.potential(top))

    def potential(self, pressure: Values) -> Values:
        return pressure * abs(pressure) if self.squared else pressure

    def level(self, pressure: Values) -> Values:
        return self.sign * self.potential(pressure)

    def pressure(self, level: Values) -> Values:
        return self.sign * (np.copysign(abs(level) ** 0.5, level) if self.squared else level)

    def flow(self, line: int, pipe: int, inlet: float, outlet: float) -> Flow:
        values = {name: float(rates[line]) for name, rates in self.rates.items()}
        values.update(
            diameter=self.hydraulics.pipes[pipe].inner_diameter,
            p_in=max(inlet, _MINIMUM),
            p_out=max(outlet, 0.0),
        )
        return replace(self.hydraulics.flow, **values)

    def march(self, line: int, pipe: int, inlet: float, outlet: float) -> March:
        """`outlet` is an estimate, for the models that work at the mean pressure."""
        lengths, rises, _ = self._pieces[line]
        return self.flow(line, pipe, inlet, outlet).march(lengths, rises)

    def _drops(self, line: int, pipe: int, inlet: float, outlet: float) -> np.ndarray:
        """Those of `march`. With gas, most of its time would go to warnings and patterns."""
        if self._stream is not None:
            lengths, _, sines = self._pieces[line]
            rates = {name: float(rates[line]) for name, rates in self.rates.items()}
            stream = self._stream._replace(
                diameter=float(self.hydraulics.pipes[pipe].inner_diameter), **rates
            )
            at, holdups = np.full(len(sines) + 1, inlet), np.empty(len(sines))
            if march_pieces(stream, lengths, sines, at, holdups, np.empty(len(sines), np.int64)) == len(
                sines
            ):
                return inlet - at
        return self.march(line, pipe, inlet, outlet).drops

    def _downstream(self, profile: Profile) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The lengths, rises and sines of a line's pieces."""
        way = -1 if self.injection else 1
        lengths, rises = profile.lengths[::way].copy(), way * profile.rises[::way]
        return lengths, rises, rises / np.maximum(lengths, 1e-300)

    def loss(self, line: int, pipe: int, near: float, far: float) -> tuple[float, float, float]:
        """The loss of level along a line, and the highest and lowest up to any point, at about these end levels."""
        ends = [max(float(self.pressure(level)), _MINIMUM) for level in (far, near)]
        inlet, outlet = ends[::-1] if self.injection else ends
        drops = self._drops(line, pipe, inlet, outlet)
        start = self.potential(inlet)
        whole, worst, minimum = (
            start - self.potential(inlet - drop) for drop in (drops[-1], drops.max(), drops.min())
        )
        return whole, worst, minimum

    def peaks(self, choice: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """The highest pressure along each line, and how far from its inlet that is. NaN where nothing flows."""
        found = np.full((2, len(self.tree)), np.nan)
        for line in self.lines:
            far, near = self.pressure(levels[[line, self.tree.parent[line]]])
            inlet, outlet = (near, far) if self.injection else (far, near)
            if np.isfinite(inlet) and np.isfinite(outlet):
                drops = self._drops(line, choice[line], max(inlet, _MINIMUM), outlet)
                found[:, line] = inlet - drops.min(), self._pieces[line][0][: drops.argmin()].sum()
        return found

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
            whole, worst, _ = self.loss(line, pipe, near, far)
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
