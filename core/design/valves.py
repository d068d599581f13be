"""Block valves, by the spacing of the codes."""

from __future__ import annotations

import numpy as np

from ..errors import present
from ..pricing.route import Route
from .brief import Brief
from .cells import closed_stretches

_BY_CLASS = np.array([1.0, 0.75, 0.4, 0.25])  # 10, 7.5, 4 and 2.5 miles (49 CFR 192.179), over the first
_CLEAR = 5.0  # m between a valve and a crossing
_HALVINGS = 8


def valves_along(route: Route, brief: Brief) -> list[float]:
    """The fewest KPs, both ends among them, that leave no point beyond its reach. They are evened out."""
    length = float(route.profile.chainage[-1])
    borders = route.location.borders if route.location else np.array([0.0, length])
    classes = np.maximum(route.location.classes if route.location else [1], brief.walls.location_class)
    reaches = (
        present(brief.costs.book)["valve_spacing"] / 2 * _BY_CLASS[(classes - 1) * (not brief.duty.is_liquid)]
    )
    closed_from, closed_to = closed_stretches(route)

    def placed(reaches: np.ndarray) -> list[float]:
        valves = [0.0]
        while valves[-1] < length:
            beyond = np.maximum(borders[:-1], valves[-1] + reaches)
            at = float((beyond + reaches)[beyond < borders[1:]].min(initial=length))
            while at < length and len(met := closed_from[(closed_from <= at) & (at <= closed_to)]):
                if met[0] - _CLEAR <= valves[-1]:  # no open ground is within reach
                    break
                at = float(met[0]) - _CLEAR
            valves.append(at)
        return valves

    best, enough, short = placed(reaches), 1.0, 0.5
    for _ in range(_HALVINGS * (len(best) > 2)):
        middle = (enough + short) / 2
        if len(trial := placed(reaches * middle)) <= len(best):
            best, enough = trial, middle
        else:
            short = middle
    return best
