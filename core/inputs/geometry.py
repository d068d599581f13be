"""A layer's WKB as flat arrays. Shapely 1.8 would spend seconds making objects of a large layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..progress import Progress
from ..reuse import reused
from . import limits
from .crs import full_turn, ground_distances, same_crs, transform
from .layer import Kind, Layer, missing_crs
from .repair import repaired
from .wkb import WkbReader

_LONGEST_REPROJECTED_EDGE = 250.0  # m; a straight edge of this length bends by millimetres in another CRS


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
        return replace(dense, crs=crs, xy=transform(dense.xy, self.crs, crs)).unbroken()

    def unbroken(self, shortest_leap: float = 0.5) -> Shapes:
        """With longitudes that run on past 180°. A step longer than this share of a turn goes the short way round."""
        steps = np.diff(self.xy[:, 0])
        with np.errstate(invalid="ignore"):
            leaps = (np.abs(steps) > 360 * shortest_leap) & (np.abs(steps) < 360 - 1e-9)
        leaps[self.starts[1:-1] - 1] = False
        if not leaps.any() or not (turn := full_turn(self.crs)):
            return self
        turns = np.concatenate([[0], np.cumsum(np.where(leaps, np.sign(steps), 0))])
        return self._turned(turn * (turns - np.repeat(turns[self.starts[:-1]], np.diff(self.starts))))

    def beside(self, x: float) -> Shapes:
        """With each chain's longitudes counted as those round `x` are: 210° is also −150°."""
        if len(self) == 0 or not (turn := full_turn(self.crs)):
            return self
        low, high = (
            extreme.reduceat(self.xy[:, 0], self.starts[:-1]) for extreme in (np.minimum, np.maximum)
        )
        with np.errstate(invalid="ignore"):
            turns = np.nan_to_num(np.round(((low + high) / 2 - x) / turn), posinf=0, neginf=0)
        turns = turns[np.searchsorted(self.part, self.part)]  # a hole goes with its polygon
        return self._turned(turn * np.repeat(turns, np.diff(self.starts))) if turns.any() else self

    def _turned(self, by: np.ndarray) -> Shapes:
        return replace(self, xy=np.column_stack([self.xy[:, 0] - by, self.xy[:, 1]]))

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
    shapes = _sound(layer, kind, progress)
    _count_skipped(layer, shapes.feature, f"{kind.name.lower()} geometry", progress)
    return shapes


def all_shapes(layer: Layer, progress: Progress) -> dict[Kind, Shapes]:
    """Of each kind that the layer holds."""
    shapes = {kind: own for kind in kinds_in(layer) if len(own := _sound(layer, kind, progress))}
    features = np.concatenate([np.empty(0, int), *(own.feature for own in shapes.values())])
    _count_skipped(layer, features, "geometry", progress)
    return shapes


def kinds_in(layer: Layer) -> list[Kind]:
    """Those that the types of its geometries allow."""
    heads = {wkb[:5] for wkb in layer.wkb if wkb}
    codes = {(int.from_bytes(head[1:], "little" if head[0] else "big") & 0xFFFF) % 1000 for head in heads}
    return [kind for kind in Kind if {kind, kind + 3} & codes or max(codes, default=0) > 6]


def _sound(layer: Layer, kind: Kind, progress: Progress) -> Shapes:
    layer.tell(progress)
    if kind != Kind.POLYGON:
        return reused(lambda: _unpacked(layer, kind, progress), layer.wkb, layer.crs, kind)
    if "polygons" not in layer.derived:  # the report's map asks again
        layer.derived["polygons"] = reused(
            lambda: repaired(_unpacked(layer, kind, progress), progress), layer.wkb, layer.crs, kind
        )
    shapes, faulty = layer.derived["polygons"]
    if faulty:
        progress.warn(
            f"Repaired {len(faulty):,} of the polygons of '{layer.name}', which crossed themselves or were "
            f"otherwise invalid. The first is {layer.describe(faulty[0])}."
        )
    return shapes  # type: ignore[no-any-return]


def _count_skipped(layer: Layer, kept: np.ndarray, lacking: str, progress: Progress) -> None:
    if skipped := len(layer) - len(np.unique(kept)):
        first = int(np.setdiff1d(np.arange(len(layer)), kept)[0])
        progress.warn(
            f"Skipped {skipped:,} of the features of '{layer.name}': no {lacking}. "
            f"The first is {layer.describe(first)}."
        )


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
        for found, opens_part, width, with_z, chunk in WkbReader(wkb, layer, index).chains():
            if found == kind and len(chunk) >= 8 * width * min(kind, 2):
                part += opens_part
                chunks.append(chunk)
                widths.append(width)
                has_z.append(with_z)
                features.append(index)
                parts.append(part)
    counts = np.array([len(chunk) // (8 * width) for chunk, width in zip(chunks, widths)], dtype=np.int64)
    limits.VERTICES.check(counts.sum(), f"'{layer.name}'")
    values = np.frombuffer(b"".join(chunks), dtype="<f8")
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
    ).unbroken(0.95 if kind == Kind.POLYGON else 0.5)  # a polygon may truly span half the world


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
    limits.STOPS.check(len(points), f"'{layer.name}'")
    return tuple(Place(x, y, points.crs) for x, y in points.xy.tolist())
