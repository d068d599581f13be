"""The best path through each cell, its gateway: one tree from the start joined to one from the end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...pricing import columns as column
from ...progress import Progress
from ..astar.meeting import Meeting
from .study import Study

_ROUNDING = 1e-9


@dataclass(frozen=True)
class GatewayTrees:
    """One leg's trees for one weighting of objective and drop."""

    meeting: Meeting
    inside: np.ndarray  # whether a whole route under the ceiling passes each node; there both trees are final
    value_elsewhere: float  # of the best paths along the other legs
    drop_elsewhere: float
    drop_before: float  # of those before this one


def sweep(
    study: Study,
    blend: tuple[float, float],
    ceiling: float,
    alive: Sequence[np.ndarray | None],
    progress: Progress,
) -> list[GatewayTrees]:
    """For each leg, the paths over `alive` nodes that leave the whole route worth no more than `ceiling`."""
    with_drop = study.pricer.limits().outlet < np.inf
    meetings = [Meeting(leg, *blend, mask, with_drop) for leg, mask in zip(study.search.legs, alive)]
    paths = [meeting.best(progress) for meeting in meetings]
    scores, drops = np.array(
        [(path.score(*blend), path.drop) if path else (np.inf, np.inf) for path in paths]
    ).T
    sweeps = []
    for at, meeting in enumerate(meetings):
        elsewhere = float(np.delete(scores, at).sum())
        own_ceiling = ceiling + _ROUNDING * abs(ceiling) - elsewhere
        meeting.widen(own_ceiling, progress)
        others_drop = float(np.delete(drops, at).sum())
        sweeps.append(
            GatewayTrees(meeting, meeting.band(own_ceiling), elsewhere, others_drop, float(drops[:at].sum()))
        )
    return sweeps


def deliverable(
    study: Study, limit: float, alive: Sequence[np.ndarray | None], progress: Progress
) -> list[np.ndarray]:
    """For each leg, the nodes at which the path of minimum drop keeps the limit, and is not starved."""
    summit, per_elevation, masks = study.pricer.limits().summit, study.pricer.gauges.per_elevation, []
    for leg in sweep(study, (0.0, 1.0), limit, alive, progress):
        so_far = leg.drop_before + leg.meeting.forward.distances(leg.inside)
        leg.inside[leg.inside] = so_far + per_elevation * study.grid.nodes.z[leg.inside] <= summit
        masks.append(leg.inside)
    return masks


def summits_matter(study: Study) -> bool:
    """Whether the pressure can be lower on the way than at the outlet, and has a limit there."""
    return bool(study.pricer.gauges.per_elevation) and study.pricer.limits().summit < np.inf


def linear_limit(study: Study) -> float:
    """The most drop by the flow's gradients, set so that the best grid route has its true pressure to spare."""
    limit, route = study.pricer.limits().outlet, study.searched.route
    if limit == np.inf or route.drop is None:
        return np.inf
    vertices = study.searched.found.vertices
    drop = study.pricer.segments(np.hstack([vertices[:-1], vertices[1:]]))[:, column.DROP].sum()
    # The grid's figures are single precision.
    return float(drop + max(limit - route.drop, 1e-5 * abs(drop)))


def usual_weight(study: Study, limit: float, progress: Progress) -> float:
    """What a unit of drop is worth in objective near the limit. Only speed and sharpness hang on it."""
    study.search.lowest(progress)
    objective, drop = np.array([(path.objective, path.drop) for path in study.search.known]).T
    over = drop > limit
    if over[0] and not over.all():
        slopes = (objective[~over] - objective[over, None]) / (drop[over, None] - drop[~over])
        weight = slopes.flat[np.argmin(objective[over, None] + slopes * (drop[over, None] - limit))]
    else:
        weight = (objective[1] - objective[0]) / max(drop[0] - drop[1], 1e-3 * abs(drop[0]), 1e-9) / 4
    return float(weight if weight > 0 else abs(objective[0]) / max(abs(drop[0]), 1.0))
