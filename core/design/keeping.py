"""A part of a line that is kept as it is, while the rest is searched."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..inputs.crs import ground_distances
from ..inputs.geometry import Place
from ..model.profile import Profile

_SAME = 1.0  # m


def with_its_ends(stops: Sequence[Place], kept: Profile) -> tuple[Place, ...]:
    """The via points between the first and the last of `stops`, with the part's ends where they add least."""
    xy = np.array([place.to_crs(kept.crs) for place in stops])

    def to(point: np.ndarray, others: np.ndarray) -> np.ndarray:
        return ground_distances(np.broadcast_to(point, others.shape), others, kept.crs)[0]

    on_it = [0 < at < len(xy) - 1 and to(point, kept.xy).min() < _SAME for at, point in enumerate(xy)]
    xy = xy[np.logical_not(on_it)]
    before, after = to(kept.xy[0], xy[:-1]), to(kept.xy[-1], xy[1:])
    leg = int(np.argmin(before + after - ground_distances(xy[:-1], xy[1:], kept.crs)[0]))
    ends = [end for end, apart in ((kept.xy[0], before[leg]), (kept.xy[-1], after[leg])) if apart > _SAME]
    return tuple(Place(float(x), float(y), kept.crs) for x, y in (*xy[1 : leg + 1], *ends, *xy[leg + 1 : -1]))


def spliced(route: Profile, kept: Profile) -> np.ndarray:
    """The route passes both ends of the part."""
    first = int(np.hypot(*(route.xy - kept.xy[0]).T).argmin())
    last = first + int(np.hypot(*(route.xy[first:] - kept.xy[-1]).T).argmin())
    return np.vstack([route.xy[:first], kept.xy, route.xy[last + 1 :]])


def edited_part(designed: np.ndarray, edited: np.ndarray) -> tuple[int, int]:
    """The first vertex of `edited` that differs, and the one past the last. Equal if some were only deleted."""
    count = min(len(designed), len(edited))

    def alike(step: int) -> int:
        same = (designed[::step][:count] == edited[::step][:count]).all(axis=1)
        return int(np.append(same, False).argmin())

    first = alike(1)
    return first, len(edited) - min(alike(-1), count - first)


def part_to_keep(
    designed: np.ndarray, edited: np.ndarray, kept: Sequence[Any], via: Sequence[Any]
) -> tuple[Sequence[Any], Sequence[Any]]:
    """The vertices that were moved with all between them, and the via points that remain.

    A part that was `kept` before is taken in. A single vertex is no part, but a via point.
    """
    first, end = edited_part(designed, edited)
    first, last = (first, end - 1) if end > first else (first - 1, first)

    def along(point: Any) -> float:
        """In vertices of the edited line."""
        steps, offsets = np.diff(edited, axis=0), point - edited[:-1]
        shares = ((offsets * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-30)).clip(0, 1)
        at = int(np.hypot(*(offsets - shares[:, None] * steps).T).argmin())
        return at + round(float(shares[at]), 6)

    if len(kept):
        first, last = min(first, math.floor(along(kept[0]))), max(last, math.ceil(along(kept[-1])))
    # One that the edit has left behind would pull the line back.
    others = [point for point in via if not first - 1 < along(point) < last + 1]
    if last > first:
        return edited[max(first, 0) : last + 1].tolist(), others
    return [], sorted([*others, *edited[first : first + (0 < first < len(edited) - 1)].tolist()], key=along)
