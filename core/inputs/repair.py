"""Finds and mends faulty polygons: rings that cross themselves or each other, or are not closed."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..progress import Progress

if TYPE_CHECKING:
    from .geometry import Shapes

_BATCH = 256  # polygons that GEOS judges in one call, as a call from shapely 1.8 costs more than the judging


def repaired(shapes: Shapes, progress: Progress) -> tuple[Shapes, list[int]]:
    """The polygons made valid, and the features that were not. Each part is evaluated alone, so parts may overlap."""
    firsts = np.flatnonzero(np.diff(shapes.part, prepend=-1, append=-1)).tolist()  # each part's first ring
    starts = shapes.starts.tolist()
    parts = [
        [shapes.xy[starts[r] : starts[r + 1]] for r in range(*rings)] for rings in zip(firsts, firsts[1:])
    ]
    closed = (shapes.xy[shapes.starts[:-1]] == shapes.xy[shapes.starts[1:] - 1]).all(axis=1)
    faulty = set(
        shapes.part[~closed | (np.diff(shapes.starts) < 4)].tolist()
    )  # GEOS would not even read these
    readable = [part for part in range(len(parts)) if part not in faulty]
    for first in range(0, len(readable), _BATCH):
        progress.check()
        faulty.update(_invalid({part: _wkb(parts[part]) for part in readable[first : first + _BATCH]}))
    if not faulty:
        return shapes, []
    chains, outer, opens = [], [], []
    for part, rings in enumerate(parts):
        progress.check()
        for polygon in _mended(rings) if part in faulty else [rings]:
            chains += polygon
            outer += [firsts[part]] * len(polygon)
            opens += [1] + [0] * (len(polygon) - 1)
    xy = np.concatenate([np.empty((0, 2)), *chains])
    whole = replace(
        shapes,
        xy=xy,
        z=np.full(len(xy), np.nan),
        starts=np.cumsum([0, *map(len, chains)]),
        feature=shapes.feature[outer],
        part=np.cumsum(opens, dtype=np.int64) - 1,
    )
    return whole, sorted({int(shapes.feature[firsts[part]]) for part in faulty})


def _invalid(polygons: dict[int, bytes]) -> Iterator[int]:
    """A collection is valid if each member is, so only one that is not needs splitting."""
    from shapely import wkb
    from shapely.validation import explain_validity  # is_valid would log each fault

    collection = wkb.loads(struct.pack("<BII", 1, 7, len(polygons)) + b"".join(polygons.values()))
    if explain_validity(collection) == "Valid Geometry":
        return
    if len(polygons) == 1:
        yield from polygons
        return
    members, size = list(polygons.items()), max(len(polygons) // 16, 1)
    for first in range(0, len(members), size):
        yield from _invalid(dict(members[first : first + size]))


def _mended(rings: Sequence[np.ndarray]) -> list[list[np.ndarray]]:
    from shapely import wkb
    from shapely.validation import make_valid

    finite = (ring[np.isfinite(ring).all(axis=1)] for ring in rings)
    closed = [np.concatenate([ring, ring[[0, 0]]]) for ring in finite if len(ring) > 1]
    if not closed:
        return []
    polygons = [
        [np.asarray(ring.coords) for ring in (piece.exterior, *piece.interiors)]
        for piece in _pieces(make_valid(wkb.loads(_wkb(closed))))
    ]
    return polygons or [closed]  # a strip without area must still bar the way


def _wkb(rings: Sequence[np.ndarray]) -> bytes:
    body = b"".join(struct.pack("<I", len(ring)) + ring.tobytes() for ring in rings)
    return struct.pack("<BII", 1, 3, len(rings)) + body


def _pieces(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [piece for member in shape.geoms for piece in _pieces(member)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []
