"""A layer's WKB as flat arrays. Shapely 1.8 would spend seconds making objects of a large layer."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..errors import InputError
from ..progress import Progress
from .crs import ground_distances, same_crs, transform
from .layer import Layer, missing_crs
from .repair import repaired

_LONGEST_REPROJECTED_EDGE = 250.0  # m; a straight edge of this length bends by millimetres in another CRS


class Kind(IntEnum):
    POINT = 1
    LINE = 2
    POLYGON = 3


@dataclass(frozen=True)
class Shapes:
    """Chains of vertices: each is a point, a line or a polygon's ring."""

    crs: str
    xy: np.ndarray  # (vertices, 2)
    z: np.ndarray  # NaN where the layer has none
    starts: np.ndarray  # chain i is xy[starts[i]:starts[i + 1]]
    feature: np.ndarray  # of each chain, as an index into the layer
    part: np.ndarray  # of each chain; the rings of one polygon share theirs, the outer one first

    @classmethod
    def of_lines(cls, lines: Sequence[np.ndarray], crs: str) -> Shapes:
        """From arrays (n, 2), one for each feature."""
        xy = np.concatenate([np.asarray(line, dtype=float)[:, :2] for line in lines])
        starts = np.cumsum([0, *map(len, lines)])
        return cls(crs, xy, np.full(len(xy), np.nan), starts, np.arange(len(lines)), np.arange(len(lines)))

    def __len__(self) -> int:
        return len(self.feature)

    def chain(self, index: int) -> np.ndarray:
        return self.xy[self.starts[index] : self.starts[index + 1]]

    def elevations(self, index: int) -> np.ndarray:
        return self.z[self.starts[index] : self.starts[index + 1]]

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Each edge's first vertex and its chain."""
        chain = np.repeat(np.arange(len(self)), np.diff(self.starts))
        first = np.flatnonzero(chain[:-1] == chain[1:])
        return first, chain[first]

    def to_crs(self, crs: str) -> Shapes:
        """In another CRS. Long edges gain vertices, so that they keep their course on the ground."""
        if same_crs(self.crs, crs):
            return self
        dense = self._densified()
        return replace(dense, crs=crs, xy=transform(dense.xy, self.crs, crs))

    def _densified(self) -> Shapes:
        first, _ = self.edges()
        if len(first) == 0:
            return self
        # One scale for the whole layer is enough to tell long edges from short ones.
        lengths = np.hypot(*(self.xy[first + 1] - self.xy[first]).T)
        longest = first[np.argmax(lengths)]
        metres = ground_distances(self.xy[[longest]], self.xy[[longest + 1]], self.crs)[0][0]
        if not metres > _LONGEST_REPROJECTED_EDGE:
            return self
        pieces = np.ones(len(self.xy), dtype=np.int64)
        pieces[first] = np.clip(
            np.ceil(lengths / lengths.max() * metres / _LONGEST_REPROJECTED_EDGE), 1, 1000
        )
        position = np.concatenate([[0], np.cumsum(pieces)])
        origin = np.repeat(np.arange(len(self.xy)), pieces)
        share = (np.arange(position[-1]) - position[origin]) / pieces[origin]
        xyz = np.column_stack([self.xy, self.z])
        dense = xyz[origin]
        added = share > 0
        dense[added] += share[added, None] * (xyz[origin[added] + 1] - dense[added])
        return replace(self, xy=dense[:, :2], z=dense[:, 2], starts=position[self.starts])


def shapes_of(layer: Layer, kind: Kind, progress: Progress) -> Shapes:
    """The layer's points, lines or polygons, in its own CRS. Features that have none are counted."""
    if kind != Kind.POLYGON:
        shapes = _unpacked(layer, kind, progress)
    else:
        if "polygons" not in layer.derived:  # the report's map asks again
            layer.derived["polygons"] = repaired(_unpacked(layer, kind, progress), progress)
        shapes, faulty = layer.derived["polygons"]
        if faulty:
            progress.warn(
                f"Repaired {len(faulty):,} of the polygons of '{layer.name}', which crossed themselves or were "
                f"otherwise invalid. The first is {layer.describe(faulty[0])}."
            )
    skipped = len(layer) - len(np.unique(shapes.feature))
    if skipped:
        progress.warn(
            f"Skipped {skipped:,} of the features of '{layer.name}': no {kind.name.lower()} geometry."
        )
    return shapes


def _unpacked(layer: Layer, kind: Kind, progress: Progress) -> Shapes:
    if layer.crs is None and any(layer.wkb):
        raise missing_crs(layer.name)
    chunks, widths, has_z, features, parts = [], [], [], [], []
    part = -1
    for index, wkb in enumerate(layer.wkb):
        if index % 8192 == 0:
            progress.check()
        if wkb is None:
            continue
        for found, opens_part, width, with_z, chunk in _Reader(wkb, layer, index).chains():
            if found == kind and len(chunk) >= 8 * width * min(kind, 2):
                part += opens_part
                chunks.append(chunk)
                widths.append(width)
                has_z.append(with_z)
                features.append(index)
                parts.append(part)
    values = np.frombuffer(b"".join(chunks), dtype="<f8")
    counts = np.array([len(chunk) // (8 * width) for chunk, width in zip(chunks, widths)], dtype=np.int64)
    stride = np.repeat(np.array(widths, dtype=np.int64), counts)
    at = np.cumsum(stride) - stride
    with_elevations = np.repeat(np.array(has_z, dtype=bool), counts)
    z = np.full(len(at), np.nan)
    z[with_elevations] = values[at[with_elevations] + 2]
    return Shapes(
        layer.crs or "EPSG:4326",
        np.column_stack([values[at], values[at + 1]]),
        z,
        np.concatenate([[0], np.cumsum(counts)]),
        np.array(features, dtype=np.int64),
        np.array(parts, dtype=np.int64),
    )


class _Reader:
    """Walks one ISO or extended WKB geometry."""

    def __init__(self, wkb: bytes, layer: Layer, index: int) -> None:
        self.wkb, self.layer, self.index, self.at = wkb, layer, index, 0

    def chains(self) -> Iterator[tuple[int, bool, int, bool, bytes]]:
        """Kind, whether it opens a part, values per vertex, whether the third is Z, and the values."""
        order = "<" if self.wkb[self.at] else ">"
        self.at += 1
        code = self._count(order)
        if code & 0x20000000:  # an SRID follows
            self.at += 4
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        with_z = dimensions in (1, 3) or bool(code & 0x80000000)
        width = 2 + with_z + (dimensions in (2, 3) or bool(code & 0x40000000))
        if kind > 7:
            raise InputError(f"The geometry of {self.layer.describe(self.index)} is curved. Segmentize it.")
        if kind > 3:
            for _ in range(self._count(order)):
                yield from self.chains()
            return
        for ring in range(self._count(order) if kind == 3 else 1):
            size = 8 * width * (1 if kind == 1 else self._count(order))
            chunk = self.wkb[self.at : self.at + size]
            self.at += size
            if order == ">":
                chunk = np.frombuffer(chunk, dtype=">f8").astype("<f8").tobytes()
            if kind != 1 or np.isfinite(struct.unpack_from("<d", chunk)[0]):  # an empty point is NaN
                yield kind, ring == 0, width, with_z, chunk

    def _count(self, order: str) -> int:
        self.at += 4
        return int(struct.unpack_from(order + "I", self.wkb, self.at - 4)[0])


@dataclass(frozen=True)
class Place:
    """One point in its own CRS."""

    x: float
    y: float
    crs: str

    def to_crs(self, crs: str) -> np.ndarray:
        return transform(np.array([[self.x, self.y]]), self.crs, crs)[0]


def places_in(layer: Layer, progress: Progress) -> tuple[Place, ...]:
    """A layer's points, in its order. It must have one at least."""
    points = shapes_of(layer, Kind.POINT, progress)
    if len(points) == 0:
        raise InputError(f"'{layer.name}' has no point. Check its filter and selection.")
    return tuple(Place(x, y, points.crs) for x, y in points.xy.tolist())
