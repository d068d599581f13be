"""The best way through a web that keeps the pressure limit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...pricing import segment_price as column
from .candidates import Bending, CandidateGraph, best_way, own_weight

_MOST_LIMITS = 3
_MOST_TRIALS = 10


class StraightLimits(NamedTuple):
    """The most drop by the flow's gradients."""

    outlet: float
    summit: float
    dearest: float  # the most of the objective that a pascal may be worth

    def excesses(self, prices: np.ndarray) -> np.ndarray:
        """By how much consecutive straights pass the limit: at each one's worst point, then at the outlet."""
        drops = np.cumsum(prices[:, column.DROP])
        peaks = drops - prices[:, column.DROP] + prices[:, column.PEAK]
        return np.append(peaks - self.summit, drops[-1] - self.outlet)


class _Way(NamedTuple):
    path: np.ndarray
    weight: float
    excess: float


def way_within(
    web: CandidateGraph, bending: Bending, weight: np.ndarray, prices: np.ndarray, limits: StraightLimits
) -> np.ndarray:
    """Lagrangian relaxation: the limit that is passed most gets the least price at which it holds, then the next."""
    tried = [_Way(web.own, own_weight(web, bending, weight), limits.excesses(prices[web.own]).max())]
    surcharge = np.zeros(len(weight))

    def attempt(extra: np.ndarray) -> _Way:
        path, total = best_way(bending, weight + extra)
        tried.append(_Way(path, total - extra[path].sum(), limits.excesses(prices[path]).max()))
        return tried[-1]

    way = attempt(surcharge)
    for _ in range(_MOST_LIMITS):
        if way.excess <= 0:
            break
        use, most = _worst_limit(web, prices, limits, way.path)
        over, under, price = way, attempt(surcharge + limits.dearest * use), limits.dearest
        if use[under.path].sum() > most:
            break
        for _ in range(_MOST_TRIALS):
            (dear, low), (cheap, high) = (
                (end.weight + surcharge[end.path].sum(), use[end.path].sum()) for end in (under, over)
            )
            if high <= low:
                break
            price = max((dear - cheap) / (high - low), 0.0)
            way = attempt(surcharge + price * use)
            used = use[way.path].sum()
            if not low < used < high:
                break
            over, under = (way, under) if used > most else (over, way)
        way, surcharge = under, surcharge + price * use
    # A miss is dearer than any saving, yet cheaper than breaking a rule.
    return min(tried, key=lambda way: way.weight + limits.dearest * _miss(way.excess, limits)).path


def _miss(excess: float, limits: StraightLimits) -> float:
    return excess + 0.01 * abs(limits.outlet) if excess > 0 else 0.0


def _worst_limit(
    web: CandidateGraph, prices: np.ndarray, limits: StraightLimits, path: np.ndarray
) -> tuple[np.ndarray, float]:
    """What each straight uses of the limit that this path passes most, and how much there is."""
    worst = int(np.argmax(limits.excesses(prices[path])))
    if worst == len(path):
        return prices[:, column.DROP], limits.outlet
    summit = (web.station[web.tail[path[worst]]] + web.station[web.head[path[worst]]]) / 2
    over_it = np.where(web.station[web.tail] < summit, prices[:, column.PEAK], 0.0)
    return np.where(web.station[web.head] < summit, prices[:, column.DROP], over_it), limits.summit
