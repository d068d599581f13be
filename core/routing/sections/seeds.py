"""Which coarse routes are worth refining. A coarse grid overstates cost and drop, in some valleys more."""

from __future__ import annotations

import numpy as np

from ...pricing.drop_limits import DropLimits

_EASINGS = (0.06, 0.14)  # of the limit: what refining commonly wins back on rough ground
_MOST_OTHERS = 2
_APART = 1.5  # spacings, on average, between routes in different valleys
_HOPEFUL = 0.15  # of the objective: by how much another valley may be worse


def eased(limits: DropLimits, over: float) -> list[DropLimits]:
    """Two wider limits. `over` is by how much the best coarse route misses the true ones."""
    more = [over / 2 + share * abs(limits.outlet) if limits.outlet < np.inf else 0.0 for share in _EASINGS]
    return [limits.widened(extra)._replace(valley=limits.valley) for extra in more]


def other_valleys(routes: np.ndarray, extra: np.ndarray, taken: np.ndarray) -> list[int]:
    """Which of the routes lie far from those taken, for the minimum `extra` share of the objective.

    Routes are (n, vertices, 2), in spacings. A mere swerve costs about the square of its size, so extra over
    distance squared picks out true valleys.
    """
    away = np.min([np.hypot(*(routes - route).T).mean(axis=0) for route in taken], axis=0)
    chosen: list[int] = []
    while len(chosen) < _MOST_OTHERS and len(fit := np.flatnonzero((away > _APART) & (extra < _HOPEFUL))):
        chosen.append(int(fit[np.argmin((np.maximum(extra[fit], 0.0) + 0.01) / away[fit] ** 2)]))
        away = np.minimum(away, np.hypot(*(routes - routes[chosen[-1]]).T).mean(axis=0))
    return chosen
