"""The crossings and bends along a sampled line."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..model.profile import Profile
from ..terrain.cost_table import FORBIDDEN
from ..terrain.ground import Ground
from ..terrain.land import Land, part_of
from ..terrain.lattice import interpolate
from ..terrain.overlay import list_contacts
from .route import Bend, Crossing
from .segment_price import ONE_CROSSING, crossing_sine

MINIMUM_BEND = math.radians(0.1)  # a smaller turn comes from rounding or from the map's projection


def find_crossings(land: Land, profile: Profile, uv: np.ndarray) -> tuple[Crossing, ...]:
    """Contacts with one theme that touch or overlap are one crossing, at the costliest feature's cost."""
    lines, chainage = land.overlays.lines, profile.chainage
    if len(lines.edges) == 0:
        return ()
    pieces, found = np.hstack([uv[:-1], uv[1:]]), np.empty((256, 4))
    while (count := list_contacts(lines, pieces, found)) > len(found):
        found = np.empty((count, 4))
    crossings: list[Crossing] = []
    latest: dict[str, tuple[int, float]] = {}  # for each theme, its last crossing and where that ends
    for number, start, end, edge in found[:count].tolist():
        piece = int(number)
        crossing = _contact(land, profile, uv, piece, start, int(edge))
        length = chainage[piece + 1] - chainage[piece]
        begins, ends = chainage[piece] + start * length, chainage[piece] + end * length
        index, until = latest.get(crossing.theme, (0, -np.inf))
        if begins > until + ONE_CROSSING:
            index = len(crossings)
            crossings.append(replace(crossing, chainage=begins))
        known = crossings[index]
        costliest = crossing if crossing.cost > known.cost else known
        crossings[index] = replace(
            known,
            name=costliest.name,
            cost=costliest.cost,
            angle=min(known.angle, crossing.angle),
            forbidden=known.forbidden or crossing.forbidden,
        )
        latest[crossing.theme] = index, max(until, ends)
    return tuple(crossings)


def _contact(land: Land, profile: Profile, uv: np.ndarray, piece: int, t: float, edge: int) -> Crossing:
    lines = land.overlays.lines
    layer, part = part_of(land.lines, int(lines.owner[edge]))
    du, dv = uv[piece + 1] - uv[piece]
    edge_u, edge_v = lines.edges[edge, 2:] - lines.edges[edge, :2]
    metric = interpolate(land.ground.relief.metric, *uv[piece])
    forbidden = layer.cost[part] == FORBIDDEN
    return Crossing(
        0.0,
        profile.xy[piece] + t * (profile.xy[piece + 1] - profile.xy[piece]),
        layer.theme,
        layer.class_of(part),
        math.asin(crossing_sine(metric, du, dv, edge_u, edge_v)),
        0.0 if forbidden else float(layer.cost[part]),
        layer.describe(part) if forbidden else None,
    )


def find_bends(ground: Ground, uv: np.ndarray) -> tuple[Bend, ...]:
    steps = np.diff(uv, axis=0)
    headings = np.arctan2(steps[:, 1], steps[:, 0])
    bends = []
    for sample in (np.flatnonzero(np.abs(np.diff(headings)) > MINIMUM_BEND / 20) + 1).tolist():
        (x0, y0), (x1, y1) = steps[sample - 1 : sample + 1] @ ground.plane(uv[sample])
        angle = math.atan2(abs(x0 * y1 - y0 * x1), x0 * x1 + y0 * y1)
        if angle >= MINIMUM_BEND:
            bends.append(Bend(sample, angle))
    return tuple(bends)
