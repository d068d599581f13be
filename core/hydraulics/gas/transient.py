"""Flow over time, from the steady state, with a time step that follows the pace of events."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...errors import InfeasibleError, TooLargeError
from ...inputs.units import HOURS, KPA, show_kp
from ...jit import COMPILES
from ...progress import Progress
from . import steady
from .ends import Curve, Ends, Schedule
from .line import AT, DRAW, FUEL_PER_WORK, INNER_DIAMETER, GasLine, joint_nodes
from .newton import End, Equations
from .scheme import FLOW, POWER, P, T
from .settling import limit_met, settle, show_rate
from .snapshot import Snapshot
from .soil import StoredHeat
from .validity import check_given

WEIGHT = 0.55  # of the new time. At 0.5 the scheme is of second order, but rings after a sudden change.
# How far a step may leave a straight line, in `Equations.scale`.
_BENDING = np.array([1e-4, 3e-4, 1e-2]) * (1 if COMPILES else 10)
_MOST_LANDMARKS = 400 if COMPILES else 30
_CELLS_UNCOMPILED = 40
_MOST_STEPS = 2_000_000
_MOST_REPORTS = 200 if COMPILES else 50
_ROUND_INTERVALS = (0.1, 1, 5, 15, 60, 300, 900, 3600, 6 * 3600, 24 * 3600)
SERIES = (
    "time",
    "p_in",
    "p_out",
    "t_out",
    "inflow",
    "delivery",
    "side",
    "pack",
    "entered",
    "delivered",
    "taken",
)


@dataclass
class History:
    """`series` has a value for each step. `side` is offtakes and fuel; the last three are running totals."""

    series: dict[str, list[float]] = field(default_factory=lambda: {name: [] for name in SERIES})
    snapshots: list[Snapshot] = field(default_factory=list)  # at even intervals, from the start to the end
    lowest: np.ndarray = field(default_factory=lambda: np.array(np.inf))  # pressure at each node, ever
    highest: np.ndarray = field(default_factory=lambda: np.array(0.0))

    @property
    def imbalance(self) -> float:
        """Gas that is not accounted for, as a share of the throughput (or of a shut-in line's pack)."""
        pack, entered, delivered, taken = (self.series[name] for name in SERIES[-4:])
        lost = entered[-1] - delivered[-1] - taken[-1] - (pack[-1] - pack[0])
        return abs(lost) / max(np.abs([entered, delivered, taken]).max(), 1e-3 * pack[0])


@dataclass(frozen=True)
class Transient:
    history: History
    pressure_error: float  # the maximum difference from a run with cells and steps twice as long
    temperature_error: float


def solve(
    line: GasLine,
    schedule: Schedule,
    progress: Progress,
    cell_length: float | None = None,
    time_step: float | None = None,
) -> Transient:
    if not COMPILES:
        cell_length = cell_length or line.length / _CELLS_UNCOMPILED
    start = steady.solve(line, schedule.start, progress, cell_length, _MOST_LANDMARKS)
    fine = simulate(line, start.grids[1], schedule, progress.part(0.0, 0.8), time_step)
    try:
        coarse = simulate(line, start.grids[0], schedule, progress.part(0.8, 1.0), time_step, coarseness=2)
    except InfeasibleError:
        progress.warn(
            "The line is so near its limit that a run on a coarser grid fails, so the error is unknown."
        )
        return Transient(fine, math.nan, math.nan)
    gaps = np.max([a.gap_to(b) for a, b in zip(fine.snapshots, coarse.snapshots)], axis=0)
    return Transient(fine, *gaps.tolist())


def simulate(
    line: GasLine,
    grid: np.ndarray,
    schedule: Schedule,
    progress: Progress,
    time_step: float | None = None,
    weight: float = WEIGHT,
    coarseness: float = 1.0,
) -> History:
    """One run on one grid. Without `time_step`, each step is as long as the bending of the solution allows."""
    if time_step and schedule.duration / time_step > _MOST_STEPS:
        raise TooLargeError(f"That makes over {_MOST_STEPS:,} steps. Choose a longer TIME_STEP.")
    run = _Run(*settle(line, grid, schedule.start, progress), schedule, weight)
    interval = next(
        (i for i in _ROUND_INTERVALS if schedule.duration / i <= _MOST_REPORTS),
        schedule.duration / _MOST_REPORTS,
    )
    if time_step:
        interval = 2 * time_step * math.ceil(interval / (2 * time_step))
    reports = np.append(np.arange(interval, schedule.duration - 1e-6 * interval, interval), schedule.duration)
    # No step is shorter than sound needs to cross a cell, since the grid resolves nothing quicker.
    shortest = min(np.diff(grid[:, AT]).max() / 400.0, interval)
    step = longest = coarseness * time_step if time_step else interval
    for stop in np.union1d(reports, schedule.corners):
        while stop - run.time > 1e-9 * interval:
            span = (stop - run.time) / math.ceil((stop - run.time) / step - 1e-9)
            state = run.try_step(span)
            if state is None:
                if span < shortest / 50:
                    raise InfeasibleError(run.failure())
                step = span / 4
                continue
            bending = 1e-9 if time_step else run.bending(state, span) / coarseness**2 + 1e-9
            if bending < 2 or span <= shortest * 1.001:
                run.accept(state, span)
                progress.advance(run.time / schedule.duration)
            step = min(max(0.9 * span / math.sqrt(bending), shortest), 2 * step, longest)
        if stop in reports:
            run.history.snapshots.append(Snapshot.of(run.equations, run.state))
    return run.history


class _Run:
    def __init__(self, equations: Equations, state: np.ndarray, schedule: Schedule, weight: float) -> None:
        self.equations, self.state, self.time = equations, state, 0.0
        self._schedule, self._weight = schedule, weight
        self._before, self._trend = equations.now.copy(), np.zeros_like(state)
        self._inlet = self._held("p_in", "inflow", 0)
        self._outlet = self._held("p_out", "delivery", -1)
        self._joints = joint_nodes(equations.grid)
        soil = equations.line.soil
        self._soil = (
            StoredHeat(soil, equations.grid[:, INNER_DIAMETER]) if soil and soil.heat_capacity else None
        )
        self.history = History(snapshots=[Snapshot.of(equations, state)])
        self._flows, self._totals = np.zeros(3), np.zeros(3)
        self._record(0.0)

    def _held(self, pressure: str, flow: str, node: int) -> tuple[int, Curve]:
        curves, line = self._schedule.curves, self.equations.line
        if pressure in curves:
            for value in (curves[pressure].values.min(), curves[pressure].values.max()):
                check_given(line.gas, value, line.temperature)
            return P, curves[pressure]
        if flow in curves:
            return FLOW, curves[flow]
        holds = FLOW if getattr(self._schedule.start, pressure) is None else P
        return holds, Curve(np.zeros(1), self.state[[node], holds])

    def try_step(self, span: float) -> np.ndarray | None:
        equations, time = self.equations, self.time + span
        equations.hold(*(End(holds, curve.at(time)) for holds, curve in (self._inlet, self._outlet)))
        for joint, curve in self._schedule.draws.items():
            equations.grid[self._joints[joint], DRAW] = curve.at(time)
        if self._soil:
            slope, offset = self._soil.flow_after(span)
            equations.lose_heat(slope, offset - slope * self.state[:, T])
        equations.begin_step(self._before, span, self._weight)
        return equations.solve(self.state + span * self._trend)

    def bending(self, state: np.ndarray, span: float) -> float:
        """1 where the step leaves the straight continuation of the last by just what is allowed."""
        return float(
            np.abs((state - self.state - span * self._trend) / (_BENDING * self.equations.scale)).max()
        )

    def accept(self, state: np.ndarray, span: float) -> None:
        if self._soil:
            self._soil.advance(span, state[:, T] - self.state[:, T])
        self._trend, self._before = (state - self.state) / span, self.equations.now.copy()
        self.state, self.time = state, self.time + span
        self._record(span)

    def _record(self, span: float) -> None:
        state, grid, history = self.state, self.equations.grid, self.history
        side = grid[:, DRAW].sum() + grid[:, FUEL_PER_WORK] @ self.equations.now[:, POWER]
        flows = np.array([state[0, FLOW], state[-1, FLOW], side])
        self._totals += span * (self._weight * flows + (1 - self._weight) * self._flows)
        self._flows = flows
        row = (
            self.time,
            state[0, P],
            state[-1, P],
            state[-1, T],
            *flows,
            self.equations.line_pack(),
            *self._totals,
        )
        for name, value in zip(SERIES, row):
            history.series[name].append(float(value))
        history.lowest = np.minimum(history.lowest, state[:, P])
        history.highest = np.maximum(history.highest, state[:, P])

    def failure(self) -> str:
        grid, line, state = self.equations.grid, self.equations.line, self.state
        text = (
            f"The line cannot follow the schedule beyond {HOURS.show(self.time)}: "
            f"{limit_met(line.gas, grid, state)}, while "
            f"{show_rate(line.gas, state[-1, FLOW])} leave the outlet. The pressure is then least at "
            f"{show_kp(grid[state[:, P].argmin(), AT])}, with {KPA.show(state[:, P].min())}."
        )
        if self._inlet[0] == P and self._outlet[0] == FLOW:
            try:
                settle(line, grid, Ends(state[0, P], delivery=state[-1, FLOW]), self.equations.progress)
            except InfeasibleError as error:
                return f"{text} {error}"
        return f"{text} Make the change smaller or slower."
