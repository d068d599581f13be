"""Newton's method with a backtracking line search, on the box scheme's banded Jacobian."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from ...progress import Progress
from ..friction import flow_area
from . import scheme
from .line import AT, CONDUCTANCE, INNER_DIAMETER, GasLine
from .scheme import BAND, DENSITY, KEPT, LOSS, LOSS_SLOPE

_TOLERANCE = 1e-10  # of the last correction, relative to `Equations.scale`
_MOST_ITERATIONS = 50
_MOST_LEAPS = 6
_NO_BAND = np.empty((0, 0))


class End(NamedTuple):
    """What is held at one end of the line."""

    holds: int  # scheme.P or scheme.FLOW
    value: float


class Equations:
    """One line's equations on one grid. They are steady until `begin_step` is called."""

    def __init__(self, line: GasLine, grid: np.ndarray, pressure: float, progress: Progress) -> None:
        self.line, self.grid, self.progress = line, grid, progress
        self._table = line.gas.table
        # The flow's scale is that of gas at about 10 m/s.
        self.scale = np.array([pressure, 300.0, 1e-4 * pressure * flow_area(grid[:, INNER_DIAMETER].max())])
        self.now = np.zeros((len(grid), KEPT))  # describes the state that was last evaluated
        self._before = self.now.copy()
        self._rows = np.empty((len(grid), 3))
        self._volumes = np.diff(grid[:, AT]) * flow_area(grid[:-1, INNER_DIAMETER])
        spacing = np.diff(grid[:, AT]).max()
        self._settings = np.array(
            [0, 1, 0, 0, 0, 0, line.temperature, line.ambient, not line.soil, spacing], float
        )
        self.lose_heat(0.0, 0.0)

    def hold(self, inlet: End, outlet: End) -> None:
        self._settings[scheme.INLET_HOLDS : scheme.OUTLET + 1] = *inlet, *outlet

    def lose_heat(self, slope: np.ndarray | float, offset: np.ndarray | float) -> None:
        """Add slope · T + offset, in W/m, to the steady loss to the ground."""
        self.now[:, LOSS_SLOPE] = self.grid[:, CONDUCTANCE] + slope
        self.now[:, LOSS] = offset - self.grid[:, CONDUCTANCE] * self.line.ambient

    def begin_step(self, before: np.ndarray, step: float, weight: float) -> None:
        """`before` is a copy of `now` at the old time."""
        self._before = before
        self._settings[scheme.RATE], self._settings[scheme.WEIGHT] = 1 / step, weight

    def line_pack(self) -> float:
        """The mass in the pipe, in the state that was last solved."""
        return float(self._volumes @ (self.now[1:, DENSITY] + self.now[:-1, DENSITY])) / 2

    def solve(self, guess: np.ndarray, line_search: bool = True) -> np.ndarray | None:
        """The converged state, or None.

        The search halves the step until ½ F·F falls (Duan et al., Eqs. 16-18). F is measured through the
        inverse Jacobian, which puts rows of pascals, watts and kilograms on one footing. The Jacobian is kept
        for as long as it cuts the error a hundredfold at each step.
        """
        state, step, leaps = guess, None, _MOST_LEAPS
        for _ in range(_MOST_ITERATIONS):
            self.progress.check()
            fresh = step is None
            step = self._correction(state, renew=True) if step is None else step
            if step is None:
                return None
            if np.abs(step / self.scale).max() < _TOLERANCE:
                state = state + step
                return state if self._evaluate(state, _NO_BAND) else None
            if line_search:
                share, following = self._search(
                    state, step, 1e-3 / max(self._size(step), 1.0) if fresh else 1.0
                )
            else:
                share, following = 1.0, None
            if fresh and share == 0:
                # At a kink, as where a valve shuts, the Jacobian describes the wrong side, so step across.
                if leaps == 0 or not self._evaluate(state + step, _NO_BAND):
                    return None
                share, leaps = 1.0, leaps - 1
            state = state + share * step
            step = (
                following
                if following is not None and self._size(following) < 0.01 * self._size(step)
                else None
            )
        return None

    def _search(self, state: np.ndarray, step: np.ndarray, minimum: float) -> tuple[float, np.ndarray | None]:
        """The share of `step` to take, or 0, and the correction that would follow."""
        size, share = self._size(step), 1.0
        while share >= minimum:
            following = self._correction(state + share * step)
            if following is not None and self._size(following) < (1 - 1e-4 * share) * size:
                return share, following
            share /= 2
        return 0.0, None

    def _size(self, step: np.ndarray) -> float:
        return float(np.sqrt(np.mean((step / self.scale) ** 2)))

    def _correction(self, state: np.ndarray, renew: bool = False) -> np.ndarray | None:
        """−J⁻¹F, with the Jacobian at hand or a new one. None where the state is out of range."""
        band = np.zeros((state.size, 3 * BAND + 1)) if renew else _NO_BAND
        if not self._evaluate(state, band):
            return None
        if renew:
            self._factors, self._pivots, _ = dgbtrf(band.T, BAND, BAND, overwrite_ab=True)
        step = dgbtrs(self._factors, BAND, BAND, -self._rows.ravel(), self._pivots)[0]
        return step.reshape(-1, 3) if np.abs(step).max() < 1e100 else None

    def _evaluate(self, state: np.ndarray, band: np.ndarray) -> bool:
        return scheme.evaluate(
            state,
            self.grid,
            self._table,
            self._settings,
            self._before,
            self.now,
            self._rows,
            2e-8 * self.scale,
            band,
        )
