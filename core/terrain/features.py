"""Vector layers as edges in the DEM's pixels, each part with the terms on which a pipe may meet it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..inputs.crs import crs_name
from ..inputs.geometry import Shapes
from ..inputs.layer import Kind, Layer
from ..progress import Progress
from .layer_rows import LayerRole, LayerRow
from .raster_file import RasterFile

Bounds = tuple[float, float, float, float]

OF_LAYERS = "layers/"  # begins the theme of a layer of the table
_TERMS = ("role", "method", "radius", "cost_m", "factor", "cost_each", "min_angle")
PART = np.dtype(
    [
        ("feature", np.int64),
        ("kind", np.int8),
        *((name, np.int8 if name in ("role", "method") else float) for name in _TERMS),
    ]
)
_LONGEST_GROWN_EDGE = 500.0  # m; over this length the map's scale is as good as constant


@dataclass(frozen=True)
class Features:
    """The parts (single points, lines or polygons) of one layer. A point is an edge without length."""

    layer: Layer
    theme: str  # the item of cost
    edges: np.ndarray  # (n, 4): u, v, u, v
    owner: np.ndarray  # each edge's part, ascending
    parts: np.ndarray  # of PART. A cost is NaN where unknown; an infinite `cost_each` forbids a crossing.
    classes: Sequence[str | None] | None = None  # of each feature in the layer

    def __len__(self) -> int:
        return len(self.parts)

    @property
    def is_ruled(self) -> bool:
        """Whether it comes from the table LAYERS."""
        return self.theme.startswith(OF_LAYERS)

    def rates(self, laying: float) -> np.ndarray:
        """What each part adds to a metre, where laying one costs so much."""
        return self.parts["cost_m"] + (self.parts["factor"] - 1) * laying

    def class_of(self, part: int) -> str | None:
        return None if self.classes is None else self.classes[self.parts["feature"][part]]

    def describe(self, part: int) -> str:
        name = self.class_of(part)
        return self.layer.describe(int(self.parts["feature"][part])) + (f" (class '{name}')" if name else "")

    def only(self, parts: np.ndarray) -> Features:
        """The parts for which the mask is true."""
        if parts.all():
            return self
        kept = parts[self.owner]
        owner = (np.cumsum(parts) - 1)[self.owner[kept]]
        return replace(self, edges=self.edges[kept], owner=owner, parts=self.parts[parts])

    def having(self, role: LayerRole) -> Features:
        return self.only(self.parts["role"] == role)

    def near(self, bounds: Bounds, cell: float) -> Features:
        """The parts whose footprint may meet left, top, right, bottom, on pixels about `cell` metres wide."""
        if len(self.edges) == 0:
            return self
        firsts = np.searchsorted(self.owner, np.arange(len(self)))
        low, high = np.minimum.reduceat(self.edges, firsts), np.maximum.reduceat(self.edges, firsts)
        low, high = np.minimum(low[:, :2], low[:, 2:]), np.maximum(high[:, :2], high[:, 2:])
        margin = 2 * self.parts["radius"][:, None] / cell
        return self.only(((high + margin >= bounds[:2]) & (low - margin <= bounds[2:])).all(axis=1))

    def in_short_edges(self, cell: float) -> Features:
        """Each edge's footprint is drawn at one scale of the map, so long ones that have a radius are cut."""
        if not self.parts["radius"].any():
            return self
        step = self.edges[:, 2:] - self.edges[:, :2]
        metres = np.hypot(*step.T) * cell * (self.parts["radius"] > 0)[self.owner]
        counts = (metres / _LONGEST_GROWN_EDGE).clip(0, 1000).astype(int) + 1
        edge = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        start = self.edges[edge, :2] + (rank / counts[edge])[:, None] * step[edge]
        end = np.where((rank + 1 == counts[edge])[:, None], self.edges[edge, 2:], np.roll(start, -1, axis=0))
        return replace(self, edges=np.hstack([start, end]), owner=self.owner[edge])


def label_of(theme: str) -> str:
    return theme.removeprefix(OF_LAYERS)


def terms_of(rows: Sequence[LayerRow]) -> np.ndarray:
    """A PART for each row."""
    return np.array([(0, 0, *(getattr(row, name) for name in _TERMS)) for row in rows], PART)


def placed_features(
    layer: Layer,
    theme: str,
    shapes: dict[Kind, Shapes],
    terms: np.ndarray,
    dem: RasterFile,
    progress: Progress,
) -> Features:
    """The shapes that come near the DEM. `terms` has a PART for each of the layer's features."""
    edges, owners, parts, count = [np.empty((0, 4))], [np.empty(0, int)], [np.empty(0, PART)], 0
    for kind, own in shapes.items():
        placed, uv = dem.placed(own)
        first, chain = (np.arange(len(placed)),) * 2 if kind == Kind.POINT else placed.edges()
        opens_part = np.diff(placed.part, prepend=-1) != 0
        edges.append(np.hstack([uv[first], uv[first + (kind != Kind.POINT)]]))
        owners.append((np.cumsum(opens_part) - 1 + count)[chain])
        parts.append(terms[placed.feature[opens_part]])
        parts[-1]["feature"], parts[-1]["kind"] = placed.feature[opens_part], kind
        count += len(parts[-1])
    features = Features(layer, theme, *map(np.concatenate, (edges, owners, parts)))  # type: ignore[arg-type]
    placeable = np.ones(len(features), dtype=bool)
    placeable[features.owner[~np.isfinite(features.edges).all(axis=1)]] = False
    cell = dem.cell_size()
    features = features.only(placeable).near((-1, -1, dem.width, dem.height), cell.min())
    if len(layer) == 0:
        progress.warn(f"'{layer.name}' is empty. Check its filter and selection.")
    elif count and len(features) == 0:
        progress.warn(
            f"No feature of '{layer.name}' lies on the DEM. Check that its CRS really is {crs_name(str(layer.crs))}."
        )
    return features.only(features.parts["role"] != LayerRole.IGNORE).in_short_edges(cell.max())


def listed_classes(classes: set[str | None]) -> str:
    names = sorted(f"'{name}'" for name in classes)
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"the class{'es' if len(names) > 1 else ''} {', '.join(names[:12])}{more}"
