"""Vector layers as edges in the DEM's pixels, each with its cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..inputs.crs import crs_name, local_crs
from ..inputs.geometry import Shapes, shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table, class_key
from ..progress import Progress
from .cost_table import CostTable, cost_in
from .raster_file import RasterFile
from .site import LINE_THEMES, Follow, Theme

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Features:
    """The parts (single polygons or lines) of one layer."""

    layer: Layer
    theme: str
    edges: np.ndarray  # (n, 4): u, v, u, v
    owner: np.ndarray  # each edge's part, ascending
    feature: np.ndarray  # each part's index in the layer
    cost: np.ndarray  # of each part: infinite where forbidden, NaN where unknown
    classes: Sequence[str | None] | None = None  # of each feature in the layer
    centre_lines: np.ndarray | None = None  # of strips, as edges

    def class_of(self, part: int) -> str | None:
        return None if self.classes is None else self.classes[self.feature[part]]

    def describe(self, part: int) -> str:
        name = self.class_of(part)
        return self.layer.describe(int(self.feature[part])) + (f" (class '{name}')" if name else "")

    def only(self, parts: np.ndarray) -> Features:
        """The parts for which the mask is true."""
        if parts.all():
            return self
        kept = parts[self.owner]
        owner = (np.cumsum(parts) - 1)[self.owner[kept]]
        return replace(
            self, edges=self.edges[kept], owner=owner, feature=self.feature[parts], cost=self.cost[parts]
        )

    def near(self, bounds: Bounds) -> Features:
        """The parts whose box meets left, top, right, bottom."""
        if len(self.edges) == 0:
            return self
        firsts = np.searchsorted(self.owner, np.arange(len(self.cost)))
        low, high = np.minimum.reduceat(self.edges, firsts), np.maximum.reduceat(self.edges, firsts)
        low, high = np.minimum(low[:, :2], low[:, 2:]), np.maximum(high[:, :2], high[:, 2:])
        return self.only(((high >= bounds[:2]) & (low <= bounds[2:])).all(axis=1))


def features_of(layer: Layer, theme: str, dem: RasterFile, progress: Progress) -> Features:
    """A layer's parts, all free of cost."""
    kind = Kind.LINE if theme in LINE_THEMES else Kind.POLYGON
    shapes = shapes_of(layer, kind, progress)
    if len(shapes) == 0 and any(layer.wkb):
        cure = "Give centre lines" if kind == Kind.LINE else "Buffer its features first"
        raise InputError(
            f"'{layer.name}' has no {kind.name.lower()}s, so it cannot serve for {theme}. {cure}."
        )
    return _on_dem(layer, theme, shapes, dem, progress)


def priced_features(
    name: str, theme: Theme, table: CostTable, dem: RasterFile, progress: Progress
) -> Features:
    features = features_of(theme.layer, name, dem, progress)
    cells = Table(theme.layer)
    classes = None
    costs: list[float | None] = [None] * len(theme.layer)
    if len(theme.layer) and theme.class_field:
        classes = cells.texts(theme.class_field)
        by_class = {text: table.costs[name].get(class_key(text) or "") for text in set(classes)}
        costs = [by_class[text] for text in classes]
        unlisted = {classes[index] for index in set(features.feature.tolist()) if costs[index] is None} - {
            None
        }
        if unlisted and theme.cost is not None:
            progress.warn(
                f"'{table.name}' has no {name} cost for {_listed(unlisted)}, so {name.upper()}_COST is used."
            )
    elif len(theme.layer) and theme.cost_field:
        by_value: dict[object, float | None] = {}
        for row, value in enumerate(cells.texts(theme.cost_field)):
            if value not in by_value:
                by_value[value] = cost_in(cells, theme.cost_field, row, name)
            costs[row] = by_value[value]
    theme.layer.tell(progress)
    cost = np.array([theme.cost if cost is None else cost for cost in costs], dtype=float)
    return replace(features, cost=cost[features.feature], classes=classes)


def refuse_unpriced(features: Features, table: CostTable) -> None:
    unpriced = np.flatnonzero(np.isnan(features.cost)).tolist()
    unlisted = {features.class_of(part) for part in unpriced} - {None}
    if unlisted:
        raise InputError(
            f"'{table.name}' has no {features.theme} cost for {_listed(unlisted)} of '{features.layer.name}'. "
            "Add a row for each, with a cost or 'avoid'."
        )
    if unpriced:
        raise InputError(
            f"There is no value to price {features.describe(unpriced[0])} by. Fill it in, or give "
            f"{features.theme.upper()}_COST for such features."
        )


def strip_features(follow: Follow, dem: RasterFile, progress: Progress) -> Features:
    """The strips round a right-of-way's lines, costed at the saving."""
    from shapely.geometry import LineString

    lines = shapes_of(follow.layer, Kind.LINE, progress)
    plane = local_crs(lines.xy, lines.crs) if len(lines) else dem.crs
    lines = lines.to_crs(plane)
    strips = [LineString(lines.chain(index)).buffer(follow.width / 2, 4) for index in range(len(lines))]
    shapes = shapes_of(Layer.from_shapes(follow.layer.name, strips, plane), Kind.POLYGON, progress)
    features = _on_dem(
        follow.layer, "follow", replace(shapes, feature=lines.feature[shapes.feature]), dem, progress
    )
    placed, uv = dem.placed(lines)
    first = placed.edges()[0]
    centre_lines = np.hstack([uv[first], uv[first + 1]])
    centre_lines = centre_lines[np.isfinite(centre_lines).all(axis=1)]
    return replace(features, cost=np.full(len(features.cost), follow.saving), centre_lines=centre_lines)


def _on_dem(layer: Layer, theme: str, shapes: Shapes, dem: RasterFile, progress: Progress) -> Features:
    placed, uv = dem.placed(shapes)
    first, chain = placed.edges()
    opens_part = np.diff(placed.part, prepend=-1) != 0
    edges, owner = np.hstack([uv[first], uv[first + 1]]), (np.cumsum(opens_part) - 1)[chain]
    features = Features(layer, theme, edges, owner, placed.feature[opens_part], np.zeros(opens_part.sum()))
    placeable = np.ones(len(features.cost), dtype=bool)
    placeable[owner[~np.isfinite(edges).all(axis=1)]] = False
    features = features.only(placeable).near((-1, -1, dem.width, dem.height))
    if len(layer) == 0:
        progress.warn(f"'{layer.name}' is empty. Check its filter and selection.")
    elif len(shapes) and len(features.cost) == 0:
        progress.warn(
            f"No feature of '{layer.name}' lies on the DEM. Check that its CRS really is {crs_name(shapes.crs)}."
        )
    return features


def _listed(classes: set[str | None]) -> str:
    names = sorted(f"'{name}'" for name in classes)
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"the class{'es' if len(names) > 1 else ''} {', '.join(names[:12])}{more}"
