"""Sizes the lines of a layout: chooses pipes on tabulated losses, and checks them by the flow model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..progress import Progress
from .flows import SizingTerms, WellFlows
from .fronts import Choices
from .pressures import Pressures
from .tree import Layout, Role
from .wiring import ROOT

_MOST_ROUNDS = 8
_SLACK = 0.05  # of a level, for the error of a first table


@dataclass(frozen=True)
class PipeSizing:
    pressures: Pressures
    choices: Choices
    pipe: np.ndarray  # of each line, as an index into the catalogue
    levels: np.ndarray  # of each node, by the flow model
    excess: np.ndarray  # by which each node's level passes its limit

    @property
    def feasible(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> int:
        return int((self.excess > 0).sum()) + len(self.over_maximum)

    @cached_property
    def peaks(self) -> np.ndarray:
        return self.pressures.peaks(self.pipe, self.levels)

    @cached_property
    def over_maximum(self) -> np.ndarray:
        """The lines in which the pressure passes the maximum."""
        p_max = self.pressures.hydraulics.flow.p_max
        return np.flatnonzero(self.peaks[0] > p_max + 1.0) if p_max < np.inf else np.empty(0, int)

    @property
    def cost(self) -> float:
        return float(self.choices.cost[np.arange(len(self.pipe)), self.pipe].sum())

    def shadow_prices(self, penalty: float) -> np.ndarray:
        """What a unit of level is worth at each node."""
        return self.choices.shadow_prices(penalty)

    def at_plant_level(self, level: float, progress: Progress) -> PipeSizing:
        """The same pipes, with another pressure at the plant."""
        return _checked(self.pressures, self.choices, self.pipe, level, progress)


def size(layout: Layout, duty: WellFlows, hydraulics: SizingTerms, progress: Progress) -> PipeSizing:
    """The cheapest sizing found. If none serves every well, that with the minimum losses, which is not feasible."""
    pressures = Pressures(layout, duty, hydraulics)
    plant = float(pressures.level(hydraulics.plant_pressure))
    choices = _first_choices(pressures, plant, progress)
    margin, tighter, tried = np.zeros(len(layout.tree)), np.zeros(len(layout.tree)), []
    best = None
    for attempt in range(_MOST_ROUNDS):
        pipe = replace(
            choices, limit=choices.limit - margin, most_near=choices.most_near - tighter[:, None]
        ).cheapest(progress)
        hopeless = pipe is None or (best is None and attempt == _MOST_ROUNDS - 1)
        if pipe is None or hopeless:
            pipe = _minimum_loss(choices)
        if best is not None and any(
            np.array_equal(pipe, earlier.pipe) for earlier in tried if earlier.feasible
        ):
            break
        sizing = _checked(pressures, choices, pipe, plant, progress)
        tried.append(sizing)
        if sizing.feasible and (best is None or sizing.cost < best.cost):
            best = sizing
        # With injection, wider pipes would only add to a pressure that is too high.
        settled = (
            (sizing.excess <= 0).all() and not pressures.squared and (sizing.feasible or pressures.injection)
        )
        if settled or (hopeless and not sizing.feasible):
            break
        if attempt:  # the table has been corrected once, so what is left is its own error
            failing = (sizing.excess > 0) & np.isfinite(sizing.excess)
            margin[failing] += 2.0 ** (attempt - 1) * sizing.excess[failing]
        _correct(sizing, progress)
        if not pressures.injection:
            over = sizing.over_maximum
            tighter[over] += (
                2.0**attempt
                * (pressures.potential(sizing.peaks[0, over]) - pressures.ceiling)
                * bool(attempt)
            )
    return best or tried[-1]


def _minimum_loss(choices: Choices) -> np.ndarray:
    """Of equals the widest. With two phases on a hill it is not always the widest of all."""
    return choices.loss.shape[1] - 1 - choices.loss[:, ::-1].argmin(axis=1)


def _first_choices(pressures: Pressures, plant: float, progress: Progress) -> Choices:
    tree, hydraulics = pressures.tree, pressures.hydraulics
    shape = len(tree), len(hydraulics.pipes)
    parent, start, limit = tree.parent.copy(), np.full(len(tree), plant), np.full(len(tree), np.inf)
    limit[: len(pressures.limits)] = pressures.limits
    highest = tree.accumulate(pressures.limits, np.minimum, np.inf)
    if hydraulics.trunk_pressure is not None:
        trunk, laterals = pressures.level(hydraulics.trunk_pressure), tree.role == Role.LATERAL
        limit[parent[laterals & pressures.flows]] = trunk
        parent[laterals], start[laterals] = ROOT, trunk
    cost = np.outer(tree.factor * pressures.layout.lengths, hydraulics.prices)
    choices = Choices(
        parent,
        tree.order,
        start,
        limit,
        cost,
        np.zeros(shape),
        np.full(shape, -np.inf),
        np.full(shape, np.inf),
    )
    for line in pressures.lines:
        progress.check()
        _tabulate(pressures, choices, line, plant, highest[line])
    return choices


def _tabulate(pressures: Pressures, choices: Choices, line: int, plant: float, highest: float) -> None:
    """A line's losses, leaving out the pipes that are far too narrow."""
    inner_diameters = [pipe.inner_diameter for pipe in pressures.hydraulics.pipes]
    highest = max(highest, plant)
    widest = len(inner_diameters) - 1
    choices.loss[line] = np.inf
    _enter(pressures, choices, line, widest, plant, highest)
    lowest = float(pressures.pressure(highest if pressures.injection else plant))
    limit = pressures.hydraulics.max_velocity
    losses, room = choices.loss[line], highest - plant
    for pipe in range(widest - 1, -1, -1):
        # Friction grows at least as the inner diameter to the power -4. A line that chokes takes long to march.
        minimum = (
            losses[widest]
            + (losses[pipe + 1] - losses[widest]) * (inner_diameters[pipe + 1] / inner_diameters[pipe]) ** 4
        )
        if pressures.squared and minimum > room + _SLACK * abs(highest) + pressures.maximum_gain:
            break
        if limit is not None and pressures.flow(line, pipe, lowest, lowest).velocity_at(lowest) > limit:
            break
        _enter(pressures, choices, line, pipe, plant, highest)


def _enter(pressures: Pressures, choices: Choices, line: int, pipe: int, near: float, far: float) -> None:
    whole, worst, minimum = pressures.loss(line, pipe, near, far)
    choices.loss[line, pipe] = whole
    if pressures.injection:
        choices.most_near[line, pipe] = -(pressures.floor + worst)
    else:
        choices.minimum_far[line, pipe] = pressures.floor + worst
        highest_inlet = pressures.ceiling + minimum  # with the line full from there on
        choices.most_near[line, pipe] = (
            highest_inlet - whole if pressures.floor + worst <= highest_inlet else -np.inf
        )


def _correct(sizing: PipeSizing, progress: Progress) -> None:
    """Tabulate each line's pipe and its neighbours in the catalogue again, at the levels just found."""
    pressures, choices = sizing.pressures, sizing.choices
    highest = pressures.tree.accumulate(pressures.limits, np.minimum, np.inf)
    for line in pressures.lines:
        progress.check()
        near = choices.start[line] if choices.parent[line] == ROOT else sizing.levels[choices.parent[line]]
        near, chosen = min(near, highest[line]), sizing.pipe[line]
        for pipe in range(max(chosen - 1, 0), min(chosen + 2, choices.loss.shape[1])):
            if np.isfinite(choices.loss[line, pipe]):
                _enter(
                    pressures, choices, line, pipe, near, min(near + choices.loss[line, pipe], highest[line])
                )


def _checked(
    pressures: Pressures, choices: Choices, pipe: np.ndarray, plant: float, progress: Progress
) -> PipeSizing:
    levels = pressures.levels(pipe, choices.loss[np.arange(len(pipe)), pipe], plant, progress)
    limited = np.isfinite(choices.limit)
    excess = np.full(len(pipe), -np.inf)
    excess[limited] = levels[limited] - choices.limit[limited]
    return PipeSizing(pressures, choices, pipe, levels, excess)
