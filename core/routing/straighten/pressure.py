"""The best way through a candidate graph that keeps the pressure limit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...pricing import columns as column
from ...pricing.drop_limits import DropLimits, Drops, PressurePrice
from ...relaxing import relax_in_order
from .candidates import Bending, CandidateGraph, best_way, own_weight

_MOST_LIMITS = 3
_MOST_TRIALS = 10
_CREEP = 0.02


class StraightLimits(NamedTuple):
    """By the flow's gradients."""

    drops: DropLimits
    costliest: float  # the most of the objective that a pascal may be worth
    summit_price: PressurePrice

    def excess(self, prices: np.ndarray) -> float:
        return float(self.drops.over(Drops.priced(prices)))

    def deficits(self, prices: np.ndarray) -> np.ndarray:
        """By how much consecutive straights lack pressure: at each one's worst point, then at the outlet."""
        drops = np.cumsum(prices[:, column.DROP])
        peaks = drops - prices[:, column.DROP] + prices[:, column.PEAK]
        return np.append(peaks - self.drops.summit, drops[-1] - self.drops.outlet)


class _Way(NamedTuple):
    path: np.ndarray
    weight: float
    excess: float


def way_within(
    graph: CandidateGraph, bending: Bending, weight: np.ndarray, prices: np.ndarray, limits: StraightLimits
) -> np.ndarray:
    """Lagrangian relaxation: the limit that is passed most gets the minimum price at which it holds, then the next."""
    tried = [_Way(graph.own, own_weight(graph, bending, weight), limits.excess(prices[graph.own]))]
    surcharge = _steering(graph, weight, prices, limits)

    def attempt(extra: np.ndarray) -> _Way:
        path, total = best_way(bending, weight + extra)
        tried.append(_Way(path, total - extra[path].sum(), limits.excess(prices[path])))
        return tried[-1]

    way = attempt(surcharge)
    for _ in range(_MOST_LIMITS):
        if way.excess <= 0 or limits.deficits(prices[way.path]).max() <= 0:
            break
        use, most = _worst_limit(graph, prices, limits, way.path)
        over, under, price = way, attempt(surcharge + limits.costliest * use), limits.costliest
        if use[under.path].sum() > most:
            break
        for _ in range(_MOST_TRIALS):
            (costly, low), (cheap, high) = (
                (end.weight + surcharge[end.path].sum(), use[end.path].sum()) for end in (under, over)
            )
            if high <= low:
                break
            price = max((costly - cheap) / (high - low), 0.0)
            way = attempt(surcharge + price * use)
            used = use[way.path].sum()
            if not low < used < high:
                break
            over, under = (way, under) if used > most else (over, way)
        way, surcharge = under, surcharge + price * use

    def total(way: _Way) -> float:
        """A miss is costlier than any saving, yet cheaper than breaking a rule."""
        summit = limits.summit_price.per_pascal and limits.summit_price.surcharge(
            Drops.priced(prices[way.path])
        )
        return way.weight + summit + limits.costliest * _miss(way.excess, limits)

    return min(tried, key=total).path


def _steering(
    graph: CandidateGraph, weight: np.ndarray, prices: np.ndarray, limits: StraightLimits
) -> np.ndarray:
    """A penalty on each straight that would go below the valley's limit, or raise the summit that is paid for."""
    penalty, (rate, allowance) = np.zeros(len(weight)), limits.summit_price
    if limits.drops.valley == -np.inf and not rate:
        return penalty
    before = np.append(0.0, np.full(len(graph.points) - 1, np.inf))  # the lowest drop that reaches each point
    relax_in_order(
        graph.tail,
        graph.head,
        np.where(weight < np.inf, prices[:, column.DROP], np.inf),
        1,
        before,
        np.empty(len(before), np.int64),
    )
    before = np.nan_to_num(before, posinf=0.0)[graph.tail]
    if (below := np.maximum(limits.drops.valley - before - prices[:, column.TROUGH], 0.0)).any():
        penalty += limits.costliest * (below + 0.01 * abs(limits.drops.outlet) * (below > 0))
    own = Drops.priced(prices[graph.own])
    # Starting a little below the summit lets the line creep down from it.
    paid = max(own.summit - _CREEP * (own.summit - own.end - allowance), own.end + allowance)
    return penalty + rate * np.maximum(before + prices[:, column.PEAK] - paid, 0.0)


def _miss(excess: float, limits: StraightLimits) -> float:
    return excess + 0.01 * abs(limits.drops.outlet) if excess > 0 else 0.0


def _worst_limit(
    graph: CandidateGraph, prices: np.ndarray, limits: StraightLimits, path: np.ndarray
) -> tuple[np.ndarray, float]:
    """What each straight uses of the limit that this path passes most, and how much there is."""
    worst = int(np.argmax(limits.deficits(prices[path])))
    if worst == len(path):
        return prices[:, column.DROP], limits.drops.outlet
    summit = (graph.station[graph.tail[path[worst]]] + graph.station[graph.head[path[worst]]]) / 2
    over_it = np.where(graph.station[graph.tail] < summit, prices[:, column.PEAK], 0.0)
    return np.where(graph.station[graph.head] < summit, prices[:, column.DROP], over_it), limits.drops.summit
