"""The best path on the grid under P_MAX, or with a price on its summit.

Fenced searches find good paths. Bounds then discard the nodes that no better path can pass, and label setting
closes the gap on those that are left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import present
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ...terrain.surface import elevation_at
from ..engine import FoundLine
from ..labels import cutoff_for
from ..whole_line import best_whole_path
from .band import BYTES_PER_EDGE, Band
from .leg import GridPath, Leg
from .one_way import fenced
from .trees import FreeTree

_HULL_TRIALS, _SUMMIT_TRIALS, _VALLEY_TRIALS, _NARROWINGS = 4, 9, 7, 4
_MOST_EDGES = 4_000_000  # beyond this, labels take long and seldom close the gap
_MOST_MEMORY = 200 * 2**20  # likewise, for the labels
_GAPS = (0.003, 0.01, 0.03, 0.1)  # to try to prove, where labels could not close it

Masks = list[np.ndarray]


class WholeLineSearch:
    def __init__(self, legs: Sequence[Leg], limits: DropLimits, tolerance: float, memory: int) -> None:
        self._legs, self._limits, self._tolerance, self._memory = legs, limits, tolerance, memory
        self._grid, self._pricer = legs[0].grid, legs[0].grid.pricer
        self._price, self._weight = self._pricer.summit_price, 0.0
        self._best: GridPath | None = None
        self._objective = np.inf

    def run(self, relaxed: FoundLine, known: Sequence[GridPath], progress: Progress) -> FoundLine:
        """`relaxed` is the best line without P_MAX and the summit's price."""
        for path in known:
            self._consider(path)
        drops = self._pricer.drops(relaxed.vertices)
        if self._limits.over(drops._replace(end=-np.inf)) > 0:
            self._within(self._limits, progress.part(0, 0.2))
        if self._price.per_pascal and self._best:
            self._lower_summit(progress.part(0.2, 0.4))
        bound = self._close_gap(relaxed.bound or 0.0, progress.part(0.4, 1))
        if (best := self._best) is None:
            return self._closest(relaxed, drops.valley, progress.part(1, 1))
        return FoundLine(
            best.vertices, best.stops, self._objective, min(bound, self._objective), relaxed.free_bound
        )

    @property
    def _cutoff(self) -> float:
        return cutoff_for(self._objective, self._tolerance)

    def _consider(self, path: GridPath, rounding: float = 0.0) -> None:
        drops = self._pricer.drops(path.vertices)
        objective = path.objective + float(self._price.surcharge(drops))
        if self._limits.over(drops._replace(end=path.drop)) <= rounding and objective < self._objective:
            self._best, self._objective = path, objective

    def _fenced(self, blend: tuple[float, float], limits: DropLimits, progress: Progress) -> GridPath | None:
        if path := fenced(self._legs, blend, limits, progress, between=True):
            self._consider(path)
        return path

    def _within(self, limits: DropLimits, progress: Progress) -> GridPath | None:
        """A good path within these limits. The drop gets the weight at which it just keeps the outlet's."""
        over = self._fenced((1.0, 0.0), limits, progress)
        if over and over.drop <= limits.outlet:
            return over
        under = self._fenced((0.0, 1.0), limits, progress) if over or limits.summit < np.inf else None
        if under is None or under.drop > limits.outlet:
            return None
        if over is None:
            return under
        for _ in range(_HULL_TRIALS):
            self._weight = max((under.objective - over.objective) / (over.drop - under.drop), 0.0)
            path = self._fenced((1.0, self._weight), limits, progress)
            if path is None or not under.drop < path.drop < over.drop:
                break
            over, under = (path, under) if path.drop > limits.outlet else (over, path)
        return under

    def _lower_summit(self, progress: Progress) -> None:
        """Try limits on the summit, each in the range that could still hide the maximum saving."""
        best = present(self._best)
        drops, rate = self._pricer.drops(best.vertices), self._price.per_pascal
        friction = drops.end - self._pricer.gauges.per_elevation * self._rise(best)
        lowest = max(drops.end - friction + self._price.allowance, 0.0)  # below this no summit is charged
        # Each range has the cost without the pressure's of the best path below its top, which those within exceed.
        ranges = [(best.objective - rate * drops.end, lowest, float(drops.summit))]
        for done in range(_SUMMIT_TRIALS):
            ranges.sort(key=lambda part: part[0] + rate * part[1])
            cost, low, high = ranges.pop(0)
            if cost + rate * (low - self._price.allowance) >= self._cutoff:
                break
            middle, part = (low + high) / 2, progress.part(done / _SUMMIT_TRIALS, (done + 1) / _SUMMIT_TRIALS)
            ranges.append((cost, middle, high))
            if path := self._within(self._limits._replace(summit=min(middle, self._limits.summit)), part):
                ranges.append(
                    (path.objective - rate * path.drop, low, float(self._pricer.drops(path.vertices).summit))
                )

    def _rise(self, path: GridPath) -> float:
        start, end = (elevation_at(self._grid.ground.relief, *path.vertices[at]) for at in (0, -1))
        return end - start

    def _close_gap(self, bound: float, progress: Progress) -> float:
        """A lower bound on the objective. The best path may improve on the way."""
        if bound >= (cutoff := self._cutoff):
            return bound
        alive = self._narrowed(cutoff, [np.isfinite(self._grid.nodes.rate)] * len(self._legs), progress)
        if alive is None:
            return cutoff
        edges = sum(map(np.count_nonzero, alive)) * len(self._grid.nodes.stencil.moves)
        if edges <= min(_MOST_EDGES, self._memory / (2 * BYTES_PER_EDGE)):
            band = Band(self._legs, alive, self._limits.outlet, self._limits.summit, progress)
            proof = best_whole_path(
                band.graph,
                band.levels(progress),
                self._limits,
                self._price,
                progress,
                known=self._objective,
                weight=self._weight,
                tolerance=self._tolerance,
                memory=min(self._memory // 2, _MOST_MEMORY),
                acyclic=False,
            )
            if proof.edges:
                self._consider(band.path(proof.edges), rounding=10.0)
            bound = max(bound, min(proof.bound, cutoff))
        for gap in _GAPS if self._best else ():
            lower = cutoff_for(self._objective, gap)
            if bound >= min(lower, self._cutoff):
                break
            if (alive := self._narrowed(lower, alive, progress)) is None:
                return lower
        return bound

    def _narrowed(self, cutoff: float, alive: Masks, progress: Progress) -> Masks | None:
        """The nodes that a path below the cutoff may pass, or None if there is no such path."""
        (rate, allowance), grid = self._price, self._grid
        per_elevation, weights = self._pricer.gauges.per_elevation, grid.weights(with_drop=True)
        lift = per_elevation * grid.nodes.z
        # Friction is at most so much for each unit of the objective, so a cheap path has too little for a deep valley.
        minimum_objective = weights.on_cost * grid.minimum_rate + weights.by_slope
        friction = (
            float(
                np.append(weights.drop / minimum_objective, weights.jumps[:, 1] / weights.jumps[:, 0]).max()
            )
            if minimum_objective.min() > 0 and cutoff < np.inf
            else np.inf
        )
        for _ in range(_NARROWINGS):
            ahead, minimum = self._distances(alive, 0.0, False, progress)
            if minimum >= cutoff:
                return None
            behind = self._distances(alive, 0.0, True, progress)[0]
            kept = [first + rest < cutoff for first, rest in zip(ahead, behind)]
            if rate:
                costs = self._distances(alive, -rate, True, progress)[0]
                kept = [
                    mask & (first + rate * (lift - allowance) + rest < cutoff)
                    for mask, first, rest in zip(kept, ahead, costs)
                ]
            if self._limits.valley > -np.inf and friction < np.inf:
                starts = np.array(
                    [per_elevation * elevation_at(grid.ground.relief, *at) for at in self._legs[0].starts]
                )
                at_start = ((friction * self._pricer.objective_per_drop - 1) * starts).max()
                floor = min(self._limits.valley, 0.0) - 10.0
                kept = [
                    mask & (friction * (cutoff - rest) + at_start + lift >= floor)
                    for mask, rest in zip(kept, behind)
                ]
            alive, before = kept, sum(map(np.count_nonzero, alive))
            if sum(map(np.count_nonzero, alive)) == before:
                break
        return alive

    def _distances(
        self, alive: Masks, on_drop: float, backward: bool, progress: Progress
    ) -> tuple[Masks, float]:
        """Of each leg's nodes from the route's start, or to its end; and from the one to the other."""
        total, found, way = 0.0, [], -1 if backward else 1
        for leg, mask in list(zip(self._legs, alive))[::way]:
            near, far = (leg.leaving, leg.arriving)[::way]
            tree = FreeTree(self._grid, self._grid.weights(1.0, on_drop), backward, mask)
            tree.plant(near.node, near.objective + on_drop * near.drop)
            tree.grow(progress)
            tree.distance[~mask] = np.inf
            found.append(tree.distance + total)
            over_grid = (tree.distance[far.node] + far.objective + on_drop * far.drop).min(initial=np.inf)
            total += min([over_grid, *(path.score(1.0, on_drop) for path in leg.direct)])
        return found[::way], total

    def _closest(self, relaxed: FoundLine, working: float, progress: Progress) -> FoundLine:
        """No path keeps P_MAX. This one passes it by little, and so shows what would work."""
        closest, failing = replace(relaxed, bound=None, within_limit=False), self._limits.valley
        for _ in range(_VALLEY_TRIALS if working < failing else 0):
            middle = (failing + working) / 2
            if path := self._within(self._limits._replace(valley=middle), progress):
                closest, working = (
                    replace(closest, vertices=path.vertices, via=path.stops, objective=path.objective),
                    middle,
                )
            else:
                failing = middle
        return closest
