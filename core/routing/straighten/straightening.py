"""Straightens one route, or many short lines at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import jit
from ...progress import Progress
from .. import segment_price as column
from ..pricing import Pricer
from ..route import Route
from .judge import Judge
from .line import Line
from .polish import Polisher

_CELLS_TO_PRICE = 30_000 if jit.numba is None else 3_000_000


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
    line = Line.through(vertices, via)
    if len(line) < 2:
        return given
    judge = Judge(pricer, line, within, progress)
    routes = [given]
    for _ in range(3):
        polisher = _polish(judge, line, effort)
        routes.append(pricer.route_through(polisher.line.uv))
        if not given.feasible or _rank(routes[-1]) <= _rank(given):
            break
        judge.toll = judge.toll / 6
    return min(reversed(routes), key=_rank)


def straighten_all(
    pricer: Pricer, lines: Sequence[np.ndarray], progress: Progress | None = None, *, effort: float = 1.0
) -> list[np.ndarray]:
    """New vertices for each line, in pixels, none dearer than it was. No pressure limit is applied."""
    results = [np.asarray(vertices, dtype=float) for vertices in lines]
    each = {at: line for at, line in enumerate(map(Line.through, results)) if len(line) > 1}
    if not each:
        return results
    pricer = pricer if pricer.aim_needs_flow else pricer.with_terms(flow=None)
    line = Line.joined(list(each.values()))
    judge = Judge(pricer, line, None, progress or Progress())
    straight = _polish(judge, line, effort, limited=False).line
    better = _totals(judge, straight) <= _totals(judge, line)
    for at, vertices, is_better in zip(each, straight.split(), better):
        results[at] = vertices if is_better else results[at]
    return results


def _totals(judge: Judge, line: Line) -> np.ndarray:
    prices, part = judge.price(line.segments[line.real]), line.part[1:][line.real]
    worth = judge.pricer.aims(prices) + judge.bend_cost + 1e9 * judge.worth * (prices[:, column.FAULTS] > 0)
    return np.bincount(part, worth)


def _rank(route: Route) -> tuple[int, float, float]:
    broken = sum(breach.rule not in ("P_IN", "P_OUT") for breach in route.breaches)
    return broken, max(route.shortfall, 0.0), route.objective - 1e-9 * abs(route.objective)


def _polish(judge: Judge, line: Line, effort: float, limited: bool = True) -> Polisher:
    lengths = effort * _CELLS_TO_PRICE / line.cells
    breadth = 1 if lengths < 800 else 2 if lengths < 2000 else 4
    polisher, cell = Polisher(judge, line, breadth), judge.cell
    judge.careful = False
    if limited:
        judge.limit_pressure(line)
    polisher.cut_corners()
    for widest, finest, rounds in ((6, 0.5, 8), (4, 0.02, 12)):
        if limited:
            judge.limit_pressure(polisher.line)
        polisher.sweep(widest * cell, finest * cell, rounds)
    if limited:
        judge.limit_pressure(polisher.line)
    polisher.keep_clear()
    return polisher
