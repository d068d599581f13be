"""The price of forcing the line through each grid point, from a forward and a backward pass.

Each pass keeps, at every point, the undominated pairs of objective and drop. Backward, "drop" is minus the most drop
with which the line may arrive, so a forward and a backward pair fit together if their drops add up to zero or less.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, lean_kernel
from ...parallel import map_on_cores
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ..sections.mesh import Mesh

_PAIRS = 3_000_000  # in one pass


class _Steps(NamedTuple):
    """Segments in the direction of a pass. Those that arrive at point p are starts[p] to starts[p + 1]."""

    starts: np.ndarray
    origin: np.ndarray
    objective: np.ndarray
    drop: np.ndarray
    floor: np.ndarray  # the drop on arrival is raised to this,
    ceiling: np.ndarray  # and may not exceed this


class _Fronts(NamedTuple):
    pairs: np.ndarray  # (points, most, 2): drop rising, objective falling
    count: np.ndarray


def objectives_through(mesh: Mesh, limits: DropLimits, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the objective of the best route through it that keeps the limits, and a lower bound on that.

    Both are infinite where there is no such route. They are equal unless the pairs had to be thinned to fit.
    """
    if limits.outlet == np.inf:
        weights = mesh.objective + mesh.closed
        objectives = mesh.minimum_from_start(weights)[0] + mesh.minimum_to_end(weights)
        return objectives, objectives
    most = max(_PAIRS // len(mesh.points), 8)

    def both_ways(most: int, minimum: list[np.ndarray], hopeful: bool) -> list[tuple[_Fronts, bool]]:
        return map_on_cores(
            lambda way: _pass(mesh, limits, bool(way), most, -minimum[1 - way], hopeful, progress), (0, 1)
        )

    # The minimum drop on one side of a point tells how much the other side may use.
    first = both_ways(2, [np.full(len(mesh.points), -np.inf)] * 2, False)
    minimum = [np.where(fronts.count > 0, fronts.pairs[:, 0, 0], np.inf) for fronts, _ in first]
    results = []
    for hopeful in (False, True):
        progress.advance(hopeful / 2)
        (forward, thinned), (backward, also) = both_ways(most, minimum, hopeful)
        results.append(_joined(forward, backward))
        if not (thinned or also):
            break
    return results[0], results[-1]


def _joined(forward: _Fronts, backward: _Fronts) -> np.ndarray:
    objectives = np.full(len(forward.count), np.inf)
    for point in np.flatnonzero(np.minimum(forward.count, backward.count)):
        before, after = (fronts.pairs[point, : fronts.count[point]] for fronts in (forward, backward))
        fitting = np.searchsorted(after[:, 0], -before[:, 0], side="right") - 1
        objectives[point] = (before[:, 1] + after[fitting, 1])[fitting >= 0].min(initial=np.inf)
    return objectives


def _pass(
    mesh: Mesh,
    limits: DropLimits,
    backward: bool,
    most: int,
    room: np.ndarray,
    hopeful: bool,
    progress: Progress,
) -> tuple[_Fronts, bool]:
    origin, target = (mesh.head, mesh.tail) if backward else (mesh.tail, mesh.head)
    order = np.flatnonzero(mesh.breach == 0)
    order = order[np.argsort(target[order], kind="stable")]
    count, drop, headroom = len(mesh.points), mesh.drop[order], limits.summit - mesh.peak[order]
    floor, ceiling = np.full(len(order), -np.inf), room[target[order]]
    if backward:
        floor = -headroom
    else:
        ceiling = np.minimum(ceiling, headroom + drop)
    starts = np.searchsorted(target[order], np.arange(count + 1))
    steps = _Steps(starts, origin[order], mesh.objective[order], drop, floor, ceiling)
    fronts, ends = (
        _Fronts(np.zeros((count, most, 2)), np.zeros(count, np.int64)),
        mesh.last if backward else mesh.first,
    )
    fronts.count[ends], fronts.pairs[ends, 0, 0] = 1, -limits.outlet if backward else 0.0
    scratch, thinned = np.empty((2, most * (int(np.diff(starts).max()) + 1), 2)), False
    rows = list(zip(mesh.row_starts.tolist(), mesh.row_starts[1:].tolist()))
    for first, last in rows[-2::-1] if backward else rows[1:]:
        progress.check()
        thinned |= _extend(steps, fronts, first, last, hopeful, scratch)
    return fronts, thinned


@lean_kernel
def _extend(
    steps: _Steps, fronts: _Fronts, first: int, last: int, hopeful: bool, scratch: np.ndarray
) -> bool:
    """Fill in the fronts of one row. Returns whether any was thinned.

    A kept pair is a real route's. If `hopeful`, it takes the objective of the best that it replaces, and so is a bound.
    """
    most, thinned = fronts.pairs.shape[1], False
    for point in range(first, last):
        size = side = 0
        for step in range(steps.starts[point], steps.starts[point + 1]):
            size, side = _merge(steps, fronts, step, scratch[side], size, scratch[1 - side]), 1 - side
        kept = min(size, most)
        for at in range(kept):
            own, following = at, at + 1
            if size > most:
                own, following = at * (size - 1) // (most - 1), min((at + 1) * (size - 1) // (most - 1), size)
            fronts.pairs[point, at, 0] = scratch[side, own, 0]
            fronts.pairs[point, at, 1] = scratch[side, following - 1 if hopeful else own, 1]
        fronts.count[point] = kept
        thinned |= size > most
    return thinned


@lean_helper
def _merge(
    steps: _Steps, fronts: _Fronts, step: int, known: np.ndarray, size: int, merged: np.ndarray
) -> int:
    origin = steps.origin[step]
    pairs, old, new, count = fronts.pairs[origin], 0, 0, 0
    while True:
        drop = (
            max(pairs[new, 0] + steps.drop[step], steps.floor[step]) if new < fronts.count[origin] else np.inf
        )
        if drop > steps.ceiling[step]:
            drop = np.inf
        if old < size and known[old, 0] <= drop:
            drop, objective = known[old, 0], known[old, 1]
            old += 1
        elif drop < np.inf:
            objective = pairs[new, 1] + steps.objective[step]
            new += 1
        else:
            return count
        if count == 0 or objective < merged[count - 1, 1]:
            count += 0 if count and drop == merged[count - 1, 0] else 1
            merged[count - 1, 0], merged[count - 1, 1] = drop, objective
