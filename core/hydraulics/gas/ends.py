"""What is known at the ends of a line, in a steady state and over time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError


@dataclass(frozen=True)
class Ends:
    """Two pressures, or a pressure and a flow. Flows are in kg/s, and negative towards the inlet."""

    p_in: float | None = None
    p_out: float | None = None
    inflow: float | None = None
    delivery: float | None = None  # at the outlet; goes with `p_in`

    def __post_init__(self) -> None:
        known = {name for name, value in vars(self).items() if value is not None}
        if len(known) != 2 or ("p_in" not in known and known != {"p_out", "inflow"}):
            raise InputError(
                "Give two of the inlet pressure (P_IN), the outlet pressure (P_OUT) and the gas rate "
                "(GAS_RATE). The third is calculated."
            )


@dataclass(frozen=True)
class Curve:
    """Linear between its points, and level before the first and after the last."""

    times: np.ndarray  # s
    values: np.ndarray

    def __post_init__(self) -> None:
        if len(self.times) == 0 or self.times[0] < 0 or (np.diff(self.times) <= 0).any():
            raise InputError("A schedule's times must rise, from 0 or later.")

    def at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.values))


@dataclass(frozen=True)
class Schedule:
    """An end without a curve keeps its pressure if `start` gives it, and else its flow."""

    start: Ends  # the steady state at time 0
    duration: float
    curves: Mapping[str, Curve] = field(default_factory=dict)  # by the names of the fields of `Ends`
    draws: Mapping[int, Curve] = field(default_factory=dict)  # by the index of a joint

    def __post_init__(self) -> None:
        if not self.duration > 0:
            raise InputError("The schedule lasts no time. Add a later row, or give a DURATION.")
        if {"p_in", "inflow"} <= set(self.curves) or {"p_out", "delivery"} <= set(self.curves):
            raise InputError(
                "The schedule sets both the pressure and the flow at one end. Remove one of them."
            )

    @property
    def corners(self) -> np.ndarray:
        """The times at which a slope may change."""
        times = np.concatenate(
            [[], *(curve.times for curve in (*self.curves.values(), *self.draws.values()))]
        )
        return np.unique(times[times < self.duration])
