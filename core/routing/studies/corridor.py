"""The extra cost of passing through each cell.

Without a pressure limit it is exact on the grid. With one, a route through a cell that keeps the limit costs at
least min(objective + weight · drop) - weight · limit for any weight, and the maximum such bound is written. Routes
that join two of the trees in the cell, and keep the limit, show how close the bound is.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from ...errors import InputError
from ...progress import Progress
from ...terrain.ground import Ground
from ...terrain.raster import Surface
from ...terrain.writing import patches
from ..astar.engine import AStar
from ..planning import Plan
from ..problem import RouteProblem
from .gateways import GatewayTrees, deliverable, linear_limit, summits_matter, sweep, usual_weight
from .study import Study, conduct, costlier

_WEIGHTS = (0.3, 0.65, 1.0, 1.6, 3.0, 8.0)  # times the usual one


@dataclass(frozen=True)
class Zone:
    share: float  # of the best route's objective
    extra: float
    outline: Any  # a shapely multipolygon, or None
    area: float
    confirmed: float | None  # the share of it through which a route within `extra` is known


@dataclass(frozen=True)
class CorridorMap:
    plan: Plan
    extra: Surface
    zones: list[Zone]
    areas: tuple[np.ndarray, np.ndarray]  # shares of the best objective, and the area within each
    limited: bool  # whether the pressure limit changes any cell


class _Halves(NamedTuple):
    """For each node of a leg, the paths to it and on from it. The other legs count as part of the first."""

    objective_to: np.ndarray
    drop_to: np.ndarray
    objective_on: np.ndarray
    drop_on: np.ndarray


def find_corridor(
    problem: RouteProblem,
    engine: AStar,
    levels: Sequence[float] = (0.01, 0.02, 0.05),
    most_extra: float = 0.25,
    straighten: bool = True,
    progress: Progress | None = None,
) -> CorridorMap:
    """`levels` and `most_extra`, at which the raster ends, are shares of the best route's objective."""
    most_extra = max(most_extra, *levels)

    def work(study: Study, progress: Progress) -> CorridorMap:
        plan, best, ground = (
            study.plan(progress.part(0, 0.3)),
            study.searched.found.objective,
            study.grid.ground,
        )
        if best == 0:
            raise InputError(
                "The best route costs nothing, so no share of its cost can be mapped. Check the ends and costs."
            )
        minimum, known, limited = _through_each_cell(
            study, costlier(best, most_extra), progress.part(0.3, 0.95)
        )
        extra = np.maximum(minimum - best, 0)
        surface, rounding = cropped(ground, extra), 1e-6 * abs(best)
        cell = abs(float(np.linalg.det(study.plane)))
        zones = []
        for share in sorted(set(levels)):
            most = share * abs(best) + rounding
            count = np.count_nonzero(extra <= most)
            confirmed = None if known is None or not count else np.count_nonzero(known - best <= most) / count
            zones.append(Zone(share, most - rounding, _outline(surface, most), count * cell, confirmed))
        shares = np.linspace(0, min(2 * max(levels), most_extra), 101)
        counts = np.searchsorted(np.sort(extra[np.isfinite(extra)]), shares * abs(best) + rounding, "right")
        return CorridorMap(plan, surface, zones, (shares, counts * cell), limited)

    return conduct(problem, engine, straighten, work, progress or Progress(), most_extra)


def cropped(ground: Ground, values: np.ndarray) -> Surface:
    """A raster on the DEM's grid, cut down to the cells that have a value."""
    surface = ground.surface(values)
    filled = np.isfinite(surface.values)
    if not filled.any():
        return surface
    rows, columns = (np.flatnonzero(filled.any(axis=axis)) for axis in (1, 0))
    return Surface(
        surface.values[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1],
        surface.transform.from_cell(columns[0], rows[0]),
    )


def _through_each_cell(
    study: Study, costliest: float, progress: Progress
) -> tuple[np.ndarray, np.ndarray | None, bool]:
    """The minimum objective that a route through each cell can have, and the objective of one that is known. NaN
    above `costliest`.
    """
    limit, has_summits = linear_limit(study), summits_matter(study)
    size, legs = study.grid.window.size, len(study.search.legs)
    minimum, known = np.full(size, np.nan), np.full(size, np.nan)
    free = sweep(study, (1.0, 0.0), costliest, [None] * legs, progress.part(0, 0.2))
    for leg in free:
        minimum[leg.inside] = np.fmin(minimum[leg.inside], _score(leg, leg.inside))
    under = _under_jumps(study, free, costliest)
    if limit == np.inf:
        return (minimum := under(minimum)), minimum, False
    provable = study.pricer.gradients.exact and not has_summits and study.searched.route.shortfall <= 0
    plain = (_halves(leg, leg.inside, 0.0) for leg in free)
    if not has_summits and all((half.drop_to + half.drop_on <= limit).all() for half in plain):
        return under(minimum), minimum if provable else None, False
    alive = deliverable(study, limit, [leg.inside for leg in free], progress.part(0.2, 0.35))

    def weigh(weight: float, progress: Progress) -> list[tuple[np.ndarray, _Halves]]:
        return [
            (
                np.where(leg.inside[mask], _score(leg, mask) - weight * limit, np.inf),
                _halves(leg, mask, weight),
            )
            for leg, mask in zip(
                sweep(study, (1.0, weight), costliest + weight * limit, alive, progress), alive
            )
        ]

    del free
    usual = usual_weight(study, limit, progress.part(0.35, 0.4))
    weighed = study.each(weigh, [0.0, *(usual * factor for factor in _WEIGHTS)], progress.part(0.4, 1))
    bound = np.full(size, np.nan)
    for mask, results in zip(alive, zip(*weighed)):
        bounds, halves = zip(*results)
        bound[mask] = np.fmin(bound[mask], np.max(bounds, axis=0))
        if provable:
            known[mask] = np.fmin(known[mask], _best_join(halves, limit, progress))
    bound[bound > costliest] = np.nan
    limited = not np.allclose(bound, minimum, rtol=1e-6, equal_nan=True)
    return under(bound), known if provable else None, limited


def _under_jumps(
    study: Study, free: list[GatewayTrees], costliest: float
) -> Callable[[np.ndarray], np.ndarray]:
    """What fills in the cells that a bore or a drill passes under, though no path has a node there."""
    window, (_, tail, head, *_), cost = study.grid.window, study.grid.jumps.table, study.grid.jumps.objective
    through = np.min(
        [
            leg.value_elsewhere
            + leg.meeting.forward.distances(tail)
            + cost
            + leg.meeting.backward.distances(head)
            for leg in free
        ],
        axis=0,
    )
    tail, head, through = (own[through <= costliest] for own in (tail, head, through))
    start, step = window.centres(tail), window.centres(head) - window.centres(tail)
    counts = np.abs(step).max(axis=1).astype(int)

    def filled(values: np.ndarray) -> np.ndarray:
        own, values = np.maximum(through, np.maximum(values[tail], values[head])), values.copy()
        for done in range(1, counts.max(initial=0)):
            at = np.flatnonzero(counts > done)
            cells = window.numbers(*np.round(start[at] + step[at] * (done / counts[at, None])).T)
            np.fmin.at(values, cells[cells >= 0], own[at[cells >= 0]])
        return values

    return filled


def _score(leg: GatewayTrees, nodes: np.ndarray) -> np.ndarray:
    return leg.value_elsewhere + leg.meeting.forward.distances(nodes) + leg.meeting.backward.distances(nodes)


def _halves(leg: GatewayTrees, nodes: np.ndarray, weight: float) -> _Halves:
    to, on = leg.meeting.trees
    drop_to, drop_on = to.drops(nodes) + leg.drop_elsewhere, on.drops(nodes)
    with np.errstate(invalid="ignore"):  # where another leg has no path at all
        objective_to = to.distances(nodes) + leg.value_elsewhere - weight * drop_to
    return _Halves(objective_to, drop_to, on.distances(nodes) - weight * drop_on, drop_on)


def _best_join(halves: Sequence[_Halves], limit: float, progress: Progress) -> np.ndarray:
    best = np.full(len(halves[0].objective_to), np.inf)
    for first in halves:
        progress.check()
        for second in halves:
            np.fmin(
                best,
                first.objective_to + second.objective_on,
                out=best,
                where=first.drop_to + second.drop_on <= limit,
            )
    return best


def _outline(surface: Surface, most: float) -> MultiPolygon | None:
    inside = surface.values <= most
    if not inside.any():  # a route shorter than a cell passes no centre
        return None
    parts = patches(inside, surface.transform)
    whole = MultiPolygon(parts)
    if whole.is_valid:
        return whole
    mended = unary_union([part.buffer(0) for part in parts])  # a ring may touch itself at a cell's corner
    return MultiPolygon(list(getattr(mended, "geoms", [mended])))
