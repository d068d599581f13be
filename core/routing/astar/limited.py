"""The best path on the grid under a binding pressure limit, with a proven bound.

Weighting the drop into the objective gives lower bounds, but only finds paths on the convex hull of objective against
drop. So each weighted search also discards the nodes that no better path can pass, and exact label setting
closes the gap on the thin band that is left.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import present
from ...progress import Progress
from ..labels import cutoff_for, prove
from .band import BYTES_PER_EDGE, Band
from .leg import GridPath, Leg, chained
from .meeting import Meeting

_MOST_WEIGHTS = 12
_GAP_WORTH_PRUNING = 0.06  # with a wider gap nearly every node would stay
_HOPELESS = 0.5  # a limit below this share of the free path's drop is rarely met at all
_SMALL_BAND = 30_000  # nodes; labels then cost less than one more weighted search
_OTHER_WEIGHTS = (1.6, 1 / 1.6, 1.2, 1 / 1.2, 3.0, 1 / 3.0)  # each may rule out a whole other valley


class LimitedSearch:
    def __init__(
        self, legs: Sequence[Leg], known: list[GridPath], limit: float, summit: float, tolerance: float
    ) -> None:
        """`known` starts with the best path that ignores the limits. It is added to."""
        self._legs, self._known = legs, known
        self._limit, self._summit, self._tolerance = limit, summit, tolerance
        self.alive: list[np.ndarray | None] = [None] * len(legs)  # the nodes that a better path may pass
        self.bound = known[0].objective
        self.out_of_memory = False

    @property
    def best(self) -> GridPath | None:
        if self._keeps_limits(self._known[0]):
            return self._known[0]
        feasible = [path for path in self._known if self._keeps_limits(path)]
        return min(feasible, key=lambda path: path.objective) if feasible else None

    def guess(self, progress: Progress) -> None:
        """Let drop and objective count alike, and after a near miss let the drop count more. That mostly keeps the
        limit, and spares the search for the minimum drop.
        """
        free = self._known[0]
        if not (free.objective > 0 and free.drop > self._limit > _HOPELESS * free.drop):
            return
        self._weigh(free.objective / free.drop, False, progress.part(0, 0.5))
        shed = (free.drop - self._known[-1].drop) / (free.drop - self._limit)
        if self.best is None and 0.5 < shed < 1:
            self._weigh(2 * free.objective / free.drop / shed**2, False, progress.part(0.5, 1))

    def run(self, memory: int, progress: Progress) -> GridPath:
        """Once a path that keeps the limits is known: the best one."""
        weight = self._best_weight(progress.part(0, 0.6))
        for done, factor in enumerate(_OTHER_WEIGHTS if weight else ()):
            if not self._proven and self._band_size > _SMALL_BAND:
                self._weigh(weight * factor, True, progress.part(0.6 + done / 30, 0.6 + (done + 1) / 30))
        if not self._proven:
            self._set_labels(weight, memory, progress.part(0.8, 1))
        return present(self.best)

    @property
    def _best_objective(self) -> float:
        return np.inf if (best := self.best) is None else best.objective

    @property
    def _cutoff(self) -> float:
        return cutoff_for(self._best_objective, self._tolerance)

    @property
    def _proven(self) -> bool:
        return self.bound >= self._cutoff

    @property
    def _band_size(self) -> float:
        return sum(np.inf if mask is None else np.count_nonzero(mask) for mask in self.alive)

    def _keeps_limits(self, path: GridPath) -> bool:
        return path.drop <= self._limit and path.summit <= self._summit

    def _best_weight(self, progress: Progress) -> float:
        """Search at the weight at which the hull of the known paths crosses the limit, until it stops moving."""
        weight, pruned = 0.0, False
        for done in range(_MOST_WEIGHTS):
            if self._proven:
                break
            weight, hull = self._hull_at_limit()
            pruned = self._weigh(weight, False, progress.part(1 - 0.6**done, 1 - 0.6 ** (done + 1)))
            if self.bound >= hull - 0.05 * (self._best_objective - hull) - 1e-9 * abs(hull):
                break
        if not self._proven and not pruned:
            self._weigh(weight, True, progress.part(1, 1))
        return weight

    def _hull_at_limit(self) -> tuple[float, float]:
        return hull_at(np.array([(path.objective, path.drop) for path in self._known]), self._limit)

    def _weigh(self, weight: float, prune: bool, progress: Progress) -> bool:
        """One search for objective + weight · drop. Returns whether it also narrowed the band."""
        meetings = [
            Meeting(leg, 1.0, weight, alive, with_drop=True) for leg, alive in zip(self._legs, self.alive)
        ]
        paths = [path for meeting in meetings if (path := meeting.best(progress.part(0, 0.7)))]
        if len(paths) < len(meetings):  # nothing better is left
            self.bound = max(self.bound, self._cutoff)
            return True
        whole = chained(paths)
        self._known.append(whole)
        bound = whole.objective + weight * (whole.drop - self._limit)
        # Paths through discarded nodes are no better than the cutoff.
        narrowed = any(mask is not None for mask in self.alive)
        self.bound = max(self.bound, min(bound, self._cutoff) if narrowed else bound)
        self._join_trees(meetings, paths)
        if self._proven or not (prune or self._cutoff - bound < _GAP_WORTH_PRUNING * abs(bound)):
            return False
        for meeting, path in zip(meetings, paths):
            meeting.widen(path.score(1.0, weight) + self._cutoff - bound, progress.part(0.7, 1))
        self._join_trees(meetings, paths)
        self.alive = [
            meeting.band(path.score(1.0, weight) + self._cutoff - bound)
            for meeting, path in zip(meetings, paths)
        ]
        return True

    def _join_trees(self, meetings: list[Meeting], paths: list[GridPath]) -> None:
        """The paths through single nodes are many, and some lie between the hull's corners."""
        spare = self._limit - sum(path.drop for path in paths)
        worse = self._best_objective - sum(path.objective for path in paths)
        for at, meeting in enumerate(meetings):
            if other := meeting.best_within(paths[at].drop + spare, paths[at].objective + worse):
                self._known.append(chained([*paths[:at], other, *paths[at + 1 :]]))

    def _set_labels(self, weight: float, memory: int, progress: Progress) -> None:
        for_graph = int(self._band_size) * len(self._legs[0].grid.nodes.stencil.moves) * BYTES_PER_EDGE
        if for_graph > memory:
            self.out_of_memory = True
            return
        alive = [mask for mask in self.alive if mask is not None]
        band = Band(self._legs, alive, self._limit, self._summit, progress)
        weights = [weight * factor for factor in (1, 0.85, 1.2, 0.6, 1.7, 3)] if weight else []
        cutoff = self._cutoff
        proof = prove(
            band.graph, weights, self._best_objective, self._tolerance, memory - for_graph // 2, progress
        )
        if proof.edges:
            self._known.append(band.path(proof.edges))
        self.bound = max(self.bound, min(proof.bound, cutoff))
        self.out_of_memory = not proof.complete


def hull_at(points: np.ndarray, limit: float) -> tuple[float, float]:
    """The slope and the height at the limit of the hull of these objectives and drops. The first ignores the limit."""
    objective, drop = points.T
    over = drop > limit
    if not over[0] or over.all():  # only a summit stands in the way, or nothing keeps the limit
        return 0.0, objective[0]
    weights = (objective[~over] - objective[over, None]) / (drop[over, None] - drop[~over])
    values = objective[over, None] + weights * (drop[over, None] - limit)
    return max(float(weights.flat[np.argmin(values)]), 0.0), float(values.min())
