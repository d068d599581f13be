"""SOIL, RIVERS, AVOID and the other layers that have a parameter of their own, on the terms of a row of LAYERS."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..inputs.geometry import shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table, class_key
from ..progress import Progress
from .cost_table import FORBIDDEN, CostTable, cost_in
from .features import Features, listed_classes, placed_features, terms_of
from .layer_rows import LayerRole, LayerRow
from .raster_file import RasterFile
from .site import LINE_THEMES, Theme


def features_of(layer: Layer, theme: str, row: LayerRow, dem: RasterFile, progress: Progress) -> Features:
    """A layer's parts, all on the terms of one row."""
    kind = Kind.LINE if theme in (*LINE_THEMES, "follow") else Kind.POLYGON
    shapes = shapes_of(layer, kind, progress)
    if len(shapes) == 0 and any(layer.wkb):
        cure = "Give centre lines" if kind == Kind.LINE else "Buffer its features first"
        raise InputError(
            f"'{layer.name}' has no {kind.name.lower()}s, so it cannot serve for {theme}. {cure}, "
            "or list it in LAYERS, which takes any geometry."
        )
    return placed_features(
        layer, theme, {kind: shapes}, np.repeat(terms_of([row]), len(layer)), dem, progress
    )


def priced_features(
    name: str, theme: Theme, table: CostTable, dem: RasterFile, progress: Progress
) -> Features:
    role = LayerRole.CROSSING if name in LINE_THEMES else LayerRole.AREA
    features = features_of(theme.layer, name, LayerRow(role), dem, progress)
    cells, parts = Table(theme.layer), features.parts.copy()
    classes = None
    costs: list[float | None] = [None] * len(theme.layer)
    if len(theme.layer) and theme.class_field:
        classes = cells.texts(theme.class_field)
        by_class = {text: table.costs[name].get(class_key(text) or "") for text in set(classes)}
        costs = [by_class[text] for text in classes]
        unlisted = {classes[at] for at in set(parts["feature"].tolist()) if costs[at] is None} - {None}
        if unlisted and theme.cost is not None:
            progress.warn(
                f"'{table.name}' has no {name} cost for {listed_classes(unlisted)}, so {name.upper()}_COST is used."
            )
    elif len(theme.layer) and theme.cost_field:
        by_value: dict[object, float | None] = {}
        for row, value in enumerate(cells.texts(theme.cost_field)):
            if value not in by_value:
                by_value[value] = cost_in(cells, theme.cost_field, row, name)
            costs[row] = by_value[value]
    theme.layer.tell(progress)
    cost = np.array([theme.cost if cost is None else cost for cost in costs], dtype=float)[parts["feature"]]
    if role == LayerRole.CROSSING:
        parts["cost_each"] = cost
    else:
        parts["cost_m"] = np.where(cost == FORBIDDEN, 0.0, cost)
        parts["role"][cost == FORBIDDEN] = LayerRole.AVOID
    return replace(features, parts=parts, classes=classes)


def refuse_unpriced(features: Features, table: CostTable) -> None:
    unpriced = np.flatnonzero(np.isnan(features.parts["cost_m"] + features.parts["cost_each"])).tolist()
    unlisted = {features.class_of(part) for part in unpriced} - {None}
    if unlisted:
        raise InputError(
            f"'{table.name}' has no {features.theme} cost for {listed_classes(unlisted)} of '{features.layer.name}'. "
            "Add a row for each, with a cost or 'avoid'."
        )
    if unpriced:
        raise InputError(
            f"There is no value to price {features.describe(unpriced[0])} by. Fill it in, or give "
            f"{features.theme.upper()}_COST for such features."
        )
