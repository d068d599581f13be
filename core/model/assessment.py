"""The state along a line, and the limits that it breaks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..hydraulics.flow import Flow, March
from ..hydraulics.friction import flow_area
from ..hydraulics.wording import Phase, ceiling_of, floor_of
from ..inputs.units import KPA, KPA_DROP
from .profile import Profile

_ROUNDING = 0.1  # Pa by which a station's set point may miss a limit


@dataclass(frozen=True)
class Breach:
    """One stretch or point at which a limit is broken."""

    rule: str  # the parameter that sets the limit
    reason: str
    chainage: float
    xy: np.ndarray
    length: float = 0.0


@dataclass(frozen=True)
class Along:
    """A value for each sample, SI. A station has two samples: on arrival, and on leaving."""

    kp: np.ndarray
    elevation: np.ndarray
    pressure: np.ndarray  # NaN without an inlet pressure, and from where it has run out
    p_min: np.ndarray
    p_max: np.ndarray
    temperature: np.ndarray
    density: np.ndarray
    mass_flow: np.ndarray
    inner_diameter: np.ndarray

    @classmethod
    def of(cls, kp: np.ndarray, *values: Any) -> Along:
        """Each further value is an array, a number that holds throughout, or None."""
        return cls(kp, *(np.full(len(kp), np.nan if value is None else value, float) for value in values))

    @property
    def in_pipe(self) -> Along:
        """Without the supply to a station at the inlet, which is no part of the line."""
        return self[int(len(self.kp) > 1 and self.kp[1] == 0) :]

    @classmethod
    def joined(cls, parts: Sequence[Along]) -> Along:
        return cls(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts))))

    def __getitem__(self, samples: slice) -> Along:
        return Along(*(array[samples] for array in vars(self).values()))

    @property
    def velocity(self) -> np.ndarray:
        return self.mass_flow / self.density / flow_area(self.inner_diameter)


def along_march(flow: Flow, kp: np.ndarray, elevation: np.ndarray, march: March) -> Along:
    """Of a flow that keeps its temperature."""
    pressure = (np.nan if flow.p_in is None else flow.p_in) - march.drops
    pressure[np.minimum.accumulate(pressure) < 0] = np.nan
    return Along.of(
        kp, elevation, pressure, flow.p_min, flow.p_max, None, None, None, getattr(flow, "diameter", None)
    )


def pressure_breaches(
    along: Along, p_out: float | None, profile: Profile, phase: Phase = None, slack: float = _ROUNDING
) -> list[Breach]:
    """Each stretch above the maximum; and where the pressure first falls too low, or else that the outlet lacks it."""
    pressure, found = np.nan_to_num(along.pressure, nan=-1.0), []

    def note(rule: str, reason: str, first: int, last: int) -> None:
        xy = profile.points_at(along.kp[[first]])[0, :2]
        found.append(Breach(rule, reason, along.kp[first], xy, along.kp[last] - along.kp[first]))

    over = pressure > along.p_max + max(slack, 0.0)
    for first, end in np.flatnonzero(np.diff(over, prepend=False, append=False)).reshape(-1, 2):
        worst = first + pressure[first:end].argmax()
        reason = (
            f"The pressure reaches {KPA.show(pressure[worst])}, above {ceiling_of(phase, along.p_max[worst])}"
        )
        note("P_MAX", reason, first, end - 1)
    if (starved := pressure < along.p_min - slack).any():
        floor = along.p_min[first := starved.argmax()]
        note(
            "P_IN",
            f"The pressure falls below {floor_of(phase, floor)}" if floor else "The pressure runs out",
            first,
            first,
        )
    elif p_out is not None and pressure[-1] < p_out - slack:
        drop, available = (KPA_DROP.show(pressure[0] - end) for end in (pressure[-1], p_out))
        note("P_OUT", f"The drop is {drop}, more than the {available} available", -1, -1)
    return found
