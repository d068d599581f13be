"""Shamir's two-resource view: what a route costs for the length and the hills that it may use."""

from __future__ import annotations

import numpy as np

from ...progress import Progress
from ..sections.mesh import Mesh, MeshLine

_WEIGHTS = (1e-6, 0.1, 0.2, 0.35, 0.6, 1.0, 1.7, 3.0, 6.0, 15.0, 1e6)


def undominated(mesh: Mesh, progress: Progress) -> list[MeshLine]:
    """Routes of which none can be bettered in cost, length or hills without loss in another.

    Each is the best for one set of positive weights on the three, which proves that. The weights are spread
    over the ranges that the three extreme routes span.
    """
    figures = np.array([mesh.cost, mesh.length, mesh.ups])
    extremes = [mesh.lightest(values + mesh.closed) for values in figures]
    if extremes[0] is None:
        return []
    totals = np.array([figures[:, segments].sum(axis=1) for segments in extremes])
    cost, length, ups = figures / (np.ptp(totals, axis=0) + 1e-3 * totals.max(axis=0) + 1e-9)[:, None]
    found = {}
    for on_length in _WEIGHTS:
        progress.check()
        for on_ascent in _WEIGHTS:
            segments = mesh.lightest(cost + on_length * length + on_ascent * ups + mesh.closed) or []
            found[tuple(figures[:, segments].sum(axis=1).round(6))] = segments
    return [mesh.line(segments) for _, segments in sorted(found.items())]
