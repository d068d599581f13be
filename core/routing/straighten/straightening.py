"""Straightens one route, or many short lines at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...pricing.pricer import Pricer
from ...pricing.route import Route
from ...progress import Progress
from .evaluator import Evaluator
from .line import Polyline
from .passes import Passes


def straighten(
    pricer: Pricer,
    vertices: np.ndarray,
    via: Sequence[int] = (),
    progress: Progress | None = None,
    *,
    within: float | None = None,
    effort: float = 1.0,
    given: Route | None = None,
) -> Route:
    """The best line found from this one, in pixels. It has breaches only if no line without any was found.

    The ends and the vertices numbered in `via` stay. The line keeps `within` so many metres of the given one.
    `effort` scales the work. `given` is the given line's price, if that is known.
    """
    progress = progress or Progress()
    given = given or pricer.route_through(vertices)
    line = Polyline.through(vertices, via)
    if len(line) < 2:
        return given
    # Where the gradients misjudge the flow's own objective, only a line with more bends may be no costlier.
    for bend_penalty in (1.0, 0.1):
        evaluator = Evaluator(pricer, line, within, progress)
        evaluator.bend_penalty *= bend_penalty
        evaluator.limit_pressure()
        routes = []
        for candidate in Passes(evaluator, effort).run(lawful=not given.broken_rules):
            routes.append(pricer.route_through(candidate.uv))
            if routes[-1].feasible and rank(routes[-1]) <= rank(given, 1e-9):
                return routes[-1]
        if not given.feasible:
            return min(*routes, given, key=rank)
    return given


def straighten_all(
    pricer: Pricer, lines: Sequence[np.ndarray], progress: Progress | None = None, *, effort: float = 1.0
) -> list[np.ndarray]:
    """New vertices for each line, in pixels, none costlier than it was. No pressure limit is applied."""
    results = [np.asarray(vertices, dtype=float) for vertices in lines]
    each = {at: line for at, line in enumerate(map(Polyline.through, results)) if len(line) > 1}
    if not each:
        return results
    pricer = pricer if pricer.objective_needs_flow else pricer.with_terms(flow=None)
    evaluator = Evaluator(pricer, Polyline.joined(list(each.values())), None, progress or Progress())
    before = evaluator.totals(evaluator.line, evaluator.prices) + 1e-10 * evaluator.value
    for line in reversed(Passes(evaluator, effort).run(lawful=True)):
        evaluator.take(line)
        for at, vertices, better in zip(
            each, line.split(), evaluator.totals(line, evaluator.prices) <= before
        ):
            results[at] = vertices if better else results[at]
    return results


def rank(route: Route, slack: float = 0.0) -> tuple[float, ...]:
    if route.broken_rules:
        return (1.0,)
    return 0.0, max(route.shortfall, 0.0), route.objective + slack * abs(route.objective)
