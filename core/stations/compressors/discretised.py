"""A problem laid out for the kernels: the pipe before each station, and each station's terms."""

from __future__ import annotations

import math

import numpy as np

from ...hydraulics.gas.line import AT, joint_nodes
from ...hydraulics.gas.stepping import march_states, stepping_grid
from ...hydraulics.gas.validity import LOWEST_PRESSURE
from . import stages
from .envelope import DUTY_BURNT
from .problem import CompressorProblem, CompressorSite
from .stages import COST, SETUP

_NO_UNITS = np.empty((0, 0)), np.empty((0, 2, 1), np.int64)


class DiscretisedLine:
    def __init__(self, problem: CompressorProblem, marks: np.ndarray | None = None) -> None:
        """`marks` are those of another course on the same profile, to save tracing it again."""
        self.problem = problem
        line = problem.line
        self.grid, self.marks = stepping_grid(line, marks)
        self._starts = [0, *(joint_nodes(self.grid) + 1).tolist(), len(self.grid)]
        self.plain = [not (s.draw or s.p_min or s.p_max) for s in problem.stations]  # just pipe, if bypassed
        self._table, self._heating_value = line.gas.table, max(line.gas.heating_value, 1e-9)
        self._lowest = max(problem.limits.p_min, LOWEST_PRESSURE) + problem.margin
        self._slow_enough, self.highest = problem.slow_enough + problem.margin, float(problem.limits.p_max)
        self.any_more_units = False  # whether a station is priced as the cheapest that has at least its power

    def start(self, inflow: float | None = None) -> np.ndarray:
        problem, state = self.problem, np.zeros((1, SETUP + 1))
        state[0, :COST] = problem.limits.p_in, problem.line.temperature, inflow or problem.inflow
        return state

    def ceiling(self, station: CompressorSite) -> float:
        return min(self.problem.limits.p_max, station.p_max or math.inf)

    def floor(self, station: CompressorSite) -> float:
        return (station.p_min or 0.0) + self.problem.margin * (station.at > 0)

    def nodes(self, leg: int, since: int | None = None) -> np.ndarray:
        """The grid of the pipe before a station, or of all that from the leg `since` on."""
        return self.grid[self._starts[leg if since is None else since] : self._starts[leg + 1]]

    def leg_ends(self, since: int, until: int) -> np.ndarray:
        """Among the nodes from the leg `since` on."""
        return np.array(self._starts[since + 1 : until + 1], int) - self._starts[since] - 1

    def march(
        self, leg: int, states: np.ndarray, since: int | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The states at the leg's end, their fates, and the last one's path; see `march_states`."""
        grid, states = self.nodes(leg, since), states.copy()
        fates, trace = np.empty((len(states), 2), np.int64), np.empty((len(grid), 3))
        ambient = self.problem.line.ambient
        # The limit on velocity does not hold for gas that goes straight into a station.
        lowest = max(self._lowest, self._slow_enough * (grid[-1, AT] > 0))
        march_states(grid, self._table, ambient, lowest, self.highest, states, fates, trace)
        return states, fates, trace

    def boost(
        self, station: CompressorSite, states: np.ndarray, targets: np.ndarray, only: list[int] | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A state for each pair of state and target, the limits met at each target, and the last duties.

        `only` names the configurations that may run.
        """
        units, configurations = station.fleet.packed if station.fleet else _NO_UNITS
        results = np.zeros((len(states), len(targets), SETUP + 1))
        results[..., COST] = math.inf
        breaches, duties = np.zeros(len(targets), np.int64), np.zeros((len(units), DUTY_BURNT + 1))
        allowed = configurations if only is None else configurations[only]
        stages.boost(
            self._table, units, allowed, self._terms(station), states, targets, results, breaches, duties
        )
        if only is not None:
            results[..., SETUP] = np.take(only, results[..., SETUP].astype(int))
        return results, breaches, duties

    def _terms(self, station: CompressorSite) -> np.ndarray:
        economics, sizing = self.problem.economics, self.problem.sizing
        return np.array(
            [
                sizing.loss or 0.0,
                economics.watt_year * station.cost_index,
                economics.fuel_watt_year * station.cost_index,
                self._heating_value,
                station.cooled_to,
                self.problem.line.soil is None,
                sizing.efficiency,
                sizing.heat_per_work,
                sizing.burns_gas,
                sizing.least_ratio,
                sizing.most_ratio,
                sizing.hottest,
                sizing.most_power / (1 + sizing.reserve),
                1 + sizing.reserve,
                sizing.largest_unit,
                sizing.standby,
                self.any_more_units,
                *self.problem.yearly_price,
            ]
        )
