"""Finds and mends faulty polygons: rings that cross themselves or each other, or are not closed."""

from __future__ import annotations

import struct
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .progress import Progress

if TYPE_CHECKING:
    from .geometry import Shapes


def repaired(shapes: Shapes, progress: Progress) -> tuple[Shapes, list[int]]:
    """The polygons made valid, and the features that were not. Each part is judged alone, so parts may overlap."""
    firsts = np.flatnonzero(np.diff(shapes.part, prepend=-1, append=-1))  # of each part's rings, and the end
    plain = (np.diff(firsts) == 1) & _star_shaped(shapes)[firsts[:-1]]
    mended: dict[int, list[list[np.ndarray]]] = {}
    bounds, starts = firsts.tolist(), shapes.starts.tolist()
    for count, part in enumerate(np.flatnonzero(~plain).tolist()):
        if count % 256 == 0:
            progress.check()
        rings = [shapes.xy[starts[ring] : starts[ring + 1]] for ring in range(bounds[part], bounds[part + 1])]
        if (polygons := _mended(rings)) is not None:
            mended[part] = polygons
    if not mended:
        return shapes, []
    faulty = sorted({int(shapes.feature[bounds[part]]) for part in mended})
    chains, features, opens = [], [], []
    for part, (first, last) in enumerate(zip(bounds, bounds[1:])):
        for rings in mended.get(part) or [[shapes.xy[starts[r] : starts[r + 1]] for r in range(first, last)]]:
            chains += rings
            features += [first] * len(rings)
            opens += [1] + [0] * (len(rings) - 1)
    xy = np.concatenate(chains)
    return replace(
        shapes,
        xy=xy,
        z=np.full(len(xy), np.nan),
        starts=np.cumsum([0, *map(len, chains)]),
        feature=shapes.feature[features],
        part=np.cumsum(opens) - 1,
    ), faulty


def _star_shaped(shapes: Shapes) -> np.ndarray:
    """Whether each ring goes once round its middle without turning back, which proves it valid at little cost."""
    if len(shapes) == 0:
        return np.zeros(0, dtype=bool)
    first, last, counts = shapes.starts[:-1], shapes.starts[1:] - 1, np.diff(shapes.starts)
    with np.errstate(invalid="ignore"):
        middle = (np.add.reduceat(shapes.xy, first) - shapes.xy[last]) / (counts - 1)[:, None]
        x, y = (shapes.xy - np.repeat(middle, counts, axis=0)).T
        turn = np.append(np.sign(x[:-1] * y[1:] - y[:-1] * x[1:]), 0)
    rises = np.append((y[:-1] < 0) & (y[1:] >= 0), False).astype(np.int64)
    turn[last] = rises[last] = 0
    closed = (shapes.xy[first] == shapes.xy[last]).all(axis=1)
    return (
        closed & (np.abs(np.add.reduceat(turn, first)) == counts - 1) & (np.add.reduceat(rises, first) == 1)
    )


def _mended(rings: list[np.ndarray]) -> list[list[np.ndarray]] | None:
    """The polygons that stand for a faulty one, or None if it is sound."""
    from shapely.validation import explain_validity, make_valid

    polygon = _polygon(rings)
    if polygon is not None and explain_validity(polygon) == "Valid Geometry":  # is_valid would log each fault
        return None
    rings = [ring[np.isfinite(ring).all(axis=1)] for ring in rings]
    rings = [np.concatenate([ring, ring[[0, 0]]]) for ring in rings if len(ring) > 1]
    if not rings:
        return None
    polygons = [
        [np.asarray(ring.coords) for ring in (piece.exterior, *piece.interiors)]
        for piece in _pieces(make_valid(_polygon(rings)))
    ]
    return polygons or [rings]  # a strip without area must still bar the way


def _polygon(rings: list[np.ndarray]) -> Any:
    """From WKB, which is quickest in shapely 1.8. None if a ring is open or too short."""
    from shapely import wkb

    if any(len(ring) < 4 or ring[0].tolist() != ring[-1].tolist() for ring in rings):
        return None
    body = b"".join(struct.pack("<I", len(ring)) + ring.astype("<f8", copy=False).tobytes() for ring in rings)
    return wkb.loads(struct.pack("<BII", 1, 3, len(rings)) + body)


def _pieces(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [piece for member in shape.geoms for piece in _pieces(member)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []
