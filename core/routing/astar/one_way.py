"""Searches from the start alone, which know the drop so far and so can keep limits along the line."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from .leg import GridPath, Leg, best_of, chained
from .node_tree import OPEN_GROUND, NodeTree


def _one_way(
    leg: Leg, tree: NodeTree, on_objective: float, on_drop: float, progress: Progress
) -> GridPath | None:
    leaving, arriving = (
        on_objective * links.objective + on_drop * links.drop for links in (leg.leaving, leg.arriving)
    )
    tree.plant(leg.leaving.node, leaving, leg.leaving.drop, toward=leg.ends.mean(axis=0))
    link = tree.reach(leg.arriving.node, arriving, progress)
    paths = [] if link is None else [leg.path(tree.path(leg.arriving.node[link]), on_objective, on_drop)]
    return best_of([*leg.direct, *paths], on_objective, on_drop)


def fenced(
    legs: Sequence[Leg],
    blend: tuple[float, float],
    limits: DropLimits,
    progress: Progress,
    alive: list[np.ndarray | None] | None = None,
    between: bool = False,
) -> GridPath | None:
    """A good path by this blend of objective and drop that keeps the limits on the way.

    For the minimum drop under a summit's limit it is exact, and then fills in which nodes are `alive`.
    """
    paths: list[GridPath] = []
    for index, leg in enumerate(legs):
        tree, before = (
            NodeTree(leg.grid, leg.grid.weights(*blend, with_drop=True)),
            sum(path.drop for path in paths),
        )
        # Drops are single precision.
        summit = limits.summit * (1 - math.copysign(1e-6, limits.summit)) - before
        valley = float(limits.valley + 20.0 - before)
        tree.fence = OPEN_GROUND._replace(
            per_elevation=leg.grid.pricer.gauges.per_elevation, summit=summit, valley=valley, between=between
        )
        if (path := _one_way(leg, tree, *blend, progress.part(1, 1))) is None:
            return None
        paths.append(path)
        if alive:
            tree.grow(progress)
            alive[index] = np.isfinite(tree.distance)
    return chained(paths)
