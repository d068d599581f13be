"""How far one compressible phase can flow, by any profile. docs/flow.md gives the argument."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .compressible import Compressible
from .flow import Flow
from .marching import state_at

_PRESSURES = 300
_LEEWAY = 2e-5  # for the integrals


class FlowRange(NamedTuple):
    """No line delivers whose metres add up to more than `length`, where each counts 1 + `surplus` of its elevation."""

    length: float
    heights: np.ndarray
    surpluses: np.ndarray  # at those, from zero up

    def surplus(self, z: np.ndarray) -> np.ndarray:
        return np.interp(z, self.heights, self.surpluses)


def range_of(
    flow: Flow, inlet: float, outlet: float, heights: tuple[float, float, float]
) -> FlowRange | None:
    """`heights` are the lowest ground, that at which it is to be tightest, and the highest.

    None for a flow of which nothing can be proven.
    """
    if not isinstance(flow, Compressible) or (stream := flow.stream).liquid_rate or not flow.gas_rate:
        return None
    p_in = float(flow.p_in or 0.0)
    if not 0 < (p_out := p_in - flow.available) < np.inf:
        return None
    from scipy.interpolate import CubicSpline

    low, high = sorted((p_in, p_out))
    pressures = np.geomspace(low / 8, 2 * high, _PRESSURES)
    level, upright = (np.array([state_at(stream, p, sine)[0] for p in pressures]) for sine in (0.0, 1.0))
    flows = np.isfinite(level)
    pressures, level, weight = pressures[flows], level[flows], upright[flows] - level[flows]
    if len(pressures) < 4 or pressures[0] > low:
        return None
    head_at, reach_at = (CubicSpline(pressures, 1 / own).antiderivative() for own in (weight, level))
    head = head_at(pressures)
    relative = np.subtract(heights, heights[1])
    first, last = head_at((p_in, p_out)) + np.subtract((inlet, outlet), heights[1])
    met = (head[1:] >= last - relative[2]) & (head[:-1] <= first - relative[0])
    growth = (-np.diff(np.log(level / weight)) / np.diff(head))[met]  # of the loss, for a metre of height
    if first - relative[0] > head[-1] or last < head[0] or not len(growth) or growth.min() < 0:
        return None
    counts = 1 + relative * np.array([growth.max(), 0, growth.min()])
    length = np.diff(CubicSpline(head, reach_at(pressures))((last, first)))[0] * (1 + _LEEWAY)
    if counts[0] < 0.5:
        return range_of(flow, inlet, outlet, (heights[0], heights[0], heights[2]))
    return FlowRange(float(length / counts[0]), np.array(heights), counts / counts[0] - 1)
