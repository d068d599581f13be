"""A search sees the flow as a sum over pieces. This makes its answer hold when the flow is marched in full."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from . import segment_price as column
from .engine import Found, Search, Setting
from .route import Route

_MOST_ROUNDS = 7
_CLOSE_ENOUGH = 0.002  # of the available drop


@dataclass(frozen=True)
class Searched:
    found: Found
    route: Route  # its full price
    gap: float | None  # proven, as a share of the optimum on the engine's grid
    binding: bool  # whether the pressure limit rules out the line that is best without it


def search_within_limit(search: Search, setting: Setting, progress: Progress) -> Searched:
    """The best line that keeps the pressure limit or, if none was found, the one that misses it least."""
    pricer, margin = setting.pricer, 0.0
    tried: list[tuple[Found, Route]] = []
    for done in range(_MOST_ROUNDS):
        found = search.run(margin, progress.part(1 - 0.2**done, 1 - 0.2 ** (done + 1)))
        route = pricer.route_through(found.vertices)
        tried.append((found, route))
        if route.shortfall <= 0 and (
            found.aim == found.free_bound or pricer.gradients.exact or route.shortfall == -np.inf
        ):
            break
        error = route.shortfall - _linear_shortfall(setting, route)
        if route.shortfall > 0:
            if not found.within_limit:
                break
            margin = max(error, margin + route.shortfall) + 2**done
        elif error < margin - _CLOSE_ENOUGH * abs(setting.limits()[0]) or not found.within_limit:
            margin = error
        else:
            break
    found, route = min(tried, key=lambda pair: (max(pair[1].shortfall, 0.0), pair[0].aim))
    first = tried[0][0]
    # A bound on a linearised drop proves nothing of the true one. The bound that ignores the drop still holds.
    bound = first.bound if pricer.gradients.exact else None if pricer.aim_needs_flow else first.free_bound
    gap = (
        None
        if bound is None
        else 0.0
        if found.aim <= bound
        else (found.aim - bound) / abs(bound)
        if bound
        else None
    )
    return Searched(found, route, gap, found.free_bound is not None and found.aim != found.free_bound)


def _linear_shortfall(setting: Setting, route: Route) -> float:
    prices = setting.pricer.segments(np.hstack([route.corners[:-1], route.corners[1:]]))
    drops = np.cumsum(prices[:, column.DROP])
    limit, summit = setting.limits()
    return float(
        max(drops[-1] - limit, (drops - prices[:, column.DROP] + prices[:, column.PEAK]).max() - summit)
    )
