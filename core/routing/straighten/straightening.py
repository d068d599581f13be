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
    # Where the gradients misjudge the flow's own objective, only a line with more bends may be no dearer.
    for toll in (1.0, 0.1):
        judge = Evaluator(pricer, line, within, progress)
        judge.toll *= toll
        judge.limit_pressure()
        routes = []
        for candidate in Passes(judge, effort).run(lawful=not given.broken_rules):
            routes.append(pricer.route_through(candidate.uv))
            if routes[-1].feasible and rank(routes[-1]) <= rank(given, 1e-9):
                return routes[-1]
        if not given.feasible:
            return min(*routes, given, key=rank)
    return given


def straighten_all(
    pricer: Pricer, lines: Sequence[np.ndarray], progress: Progress | None = None, *, effort: float = 1.0
) -> list[np.ndarray]:
    """New vertices for each line, in pixels, none dearer than it was. No pressure limit is applied."""
    results = [np.asarray(vertices, dtype=float) for vertices in lines]
    each = {at: line for at, line in enumerate(map(Polyline.through, results)) if len(line) > 1}
    if not each:
        return results
    pricer = pricer if pricer.aim_needs_flow else pricer.with_terms(flow=None)
    judge = Evaluator(pricer, Polyline.joined(list(each.values())), None, progress or Progress())
    before = judge.totals(judge.line, judge.prices) + 1e-10 * judge.worth
    for line in reversed(Passes(judge, effort).run(lawful=True)):
        judge.take(line)
        for at, vertices, better in zip(each, line.split(), judge.totals(line, judge.prices) <= before):
            results[at] = vertices if better else results[at]
    return results


def rank(route: Route, slack: float = 0.0) -> tuple[float, ...]:
    if route.broken_rules:
        return (1.0,)
    return 0.0, max(route.shortfall, 0.0), route.objective + slack * abs(route.objective)
