"""A search sees the flow as a sum over pieces. This makes its answer hold when the flow is marched in full."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..pricing import columns as column
from ..pricing.route import Route
from ..progress import Progress
from .engine import FoundLine, LoadedProblem, Search

_MOST_ROUNDS, _HEADROOM_ROUNDS = 7, 4
_CLOSE_ENOUGH = 0.002  # of the available drop
_CUSHION = 0.0002  # likewise: each line has its own error, so aim a little within the limit
_SLACK = 0.02  # likewise: a line so far within the limit was not held back by it


@dataclass(frozen=True)
class Searched:
    found: FoundLine
    route: Route  # its full price
    gap: float | None  # proven, as a share of the optimum on the engine's grid
    binding: bool  # whether the pressure limit rules out the line that is best without it
    by_range: bool = False  # whether the gap rests on the range of a gas


def linearised(loaded: LoadedProblem) -> LoadedProblem:
    """Where the objective holds the flow, make that linear about the pressures of the straight line.

    The limit's own pressures would overstate the gradient of a gas whose limit is slack.
    """
    pricer, flow = loaded.pricer, loaded.pricer.terms.flow
    if flow is None or pricer.gradients.exact or not pricer.objective_needs_flow:
        return loaded
    samples = pricer.ground.sample(np.array([points[0] for points in loaded.stops]))
    rises = np.nan_to_num(np.diff(samples[:, 2]))
    drop = flow.march(np.hypot(samples[1:, 3], rises), rises).drop
    return replace(loaded, pricer=pricer.with_terms(flow=flow.expecting(drop)))


def search_within_limit(search: Search, loaded: LoadedProblem, progress: Progress) -> Searched:
    """The best line that keeps the pressure limits or, if none was found, the one that misses them least."""
    searched, headroom = _with_enough_pressure(search, loaded, 0.0, progress), 0.0
    for done in range(_HEADROOM_ROUNDS):
        if searched.route.excess <= 0 or not searched.found.within_limit:
            break
        spare = (
            loaded.pricer.drops(searched.found.vertices).valley - loaded.pricer.limits(0.0, headroom).valley
        )
        headroom += min(spare, searched.route.excess) + 1.2 * 2**done * searched.route.excess + 1.0
        searched = _with_enough_pressure(search, loaded, headroom, progress.part(1, 1))
    return searched


def _with_enough_pressure(
    search: Search, loaded: LoadedProblem, headroom: float, progress: Progress
) -> Searched:
    """The search is run again with the error of its last line as a margin, until a line just keeps the limit."""
    pricer, margin, scale = loaded.pricer, 0.0, max(abs(loaded.pricer.limits().outlet), 1e3)
    too_little, enough = -np.inf, np.inf  # margins
    tried: list[tuple[FoundLine, Route]] = []
    for done in range(_MOST_ROUNDS):
        found = search.run(margin, progress.part(1 - 0.2**done, 1 - 0.2 ** (done + 1)), headroom)
        route = pricer.route_through(found.vertices)
        tried.append((found, route))
        kept = route.deficit <= 0
        if kept and (
            found.objective == found.free_bound or pricer.gradients.exact or route.deficit == -np.inf
        ):
            break
        if kept and route.excess > 0 and not found.within_limit:
            break
        linear = _linear_shortfall(loaded, route)
        error = _shortfall_as_linear(loaded, route) - linear
        if kept:
            unpressed = found.free_bound is None and linear + margin < -_SLACK * scale
            enough = margin
            if found.within_limit and (unpressed or max(error, too_little) >= margin - _CLOSE_ENOUGH * scale):
                break
        elif found.within_limit:
            too_little = max(margin, -linear)  # a smaller margin would admit this line again
        elif enough == np.inf:
            break
        else:
            enough = margin
        cushion = 2.0**done if pricer.gradients.exact else _CUSHION * scale * 2**done
        margin = max(error, too_little) + cushion
        if margin >= enough:
            if enough - max(error, too_little) < _CUSHION * scale:
                break
            margin = (max(error, too_little) + enough) / 2
    found, route = min(tried, key=lambda pair: (max(pair[1].deficit, 0.0), pair[1].objective))
    first = tried[0][0]
    # A bound on a linearised drop proves nothing of the true one. The bound that ignores the drop still holds.
    bound = (
        first.bound if pricer.gradients.exact else None if pricer.objective_needs_flow else first.free_bound
    )
    binding = found.free_bound is not None and found.objective != found.free_bound
    by_range, is_sum = -np.inf, not (pricer.objective_needs_flow or pricer.summit_price.per_pascal)
    if binding and is_sum and not pricer.gradients.exact and route.shortfall <= 0:
        by_range, lines = search.by_range(found, progress.part(1, 1))
        priced = ((own, pricer.route_through(own.vertices)) for own in lines)
        found, route = next((pair for pair in priced if pair[1].shortfall <= 0), (found, route))
        bound = bound and max(bound, by_range)
    return Searched(found, route, _gap(found.objective, bound), binding, by_range > -np.inf)


def _gap(objective: float, bound: float | None) -> float | None:
    if bound is not None and objective <= bound + 1e-9 * abs(bound):
        return 0.0
    return (objective - bound) / abs(bound) if bound else None


def _shortfall_as_linear(loaded: LoadedProblem, route: Route) -> float:
    """A gas loses p² evenly, so a pascal at the outlet is worth less than one at the pressure of the gradients."""
    flow, about = loaded.pricer.terms.flow, loaded.pricer.gradients.pressure
    if about is None or flow is None or flow.p_in is None:
        return route.deficit
    required = flow.p_in - flow.available
    reached = required - route.deficit
    return (required**2 - max(reached, 0.0) ** 2) / (2 * about) - min(reached, 0.0)


def _linear_shortfall(loaded: LoadedProblem, route: Route) -> float:
    samples = loaded.pricer.ground.to_pixels(route.profile.xy)
    drops = np.cumsum(loaded.pricer.segments(np.hstack([samples[:-1], samples[1:]]))[:, column.DROP])
    limit, summit, _ = loaded.pricer.limits()
    return float(max(drops[-1] - limit, drops.max() - summit))
