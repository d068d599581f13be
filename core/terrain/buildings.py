"""Buildings on the DEM, with what the location class needs to know of each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..inputs.geometry import all_shapes
from ..inputs.tables import Table, class_key
from ..progress import Progress
from .features import Features, placed_features, terms_of
from .layer_rows import LayerRole, LayerRow
from .raster_file import RasterFile
from .site import Buildings

_FURTHEST = 1000.0  # m from the DEM; no impact radius is as large
_TALL = 4  # storeys
_NO = (None, "0", "no", "n", "false", "f")


@dataclass(frozen=True)
class Settlement:
    """The arrays have a value for each building, which is a part of a feature of the layer."""

    features: Features
    dwellings: np.ndarray
    assembly: np.ndarray
    tall: np.ndarray


def settlement_of(buildings: Buildings, dem: RasterFile, progress: Progress) -> Settlement:
    layer, table = buildings.layer, Table(buildings.layer)
    if len(layer) and not any(layer.wkb):
        raise InputError(f"The buildings of '{layer.name}' have no geometry. Give points or polygons.")
    terms = np.repeat(terms_of([LayerRow(LayerRole.AREA, radius=_FURTHEST)]), len(layer))
    marks = table.texts(buildings.assembly_field) if buildings.assembly_field else [None] * len(layer)
    is_assembly = {text: class_key(text) not in _NO for text in set(marks)}
    features = placed_features(layer, "buildings", all_shapes(layer, progress), terms, dem, progress)
    parts, rows = features.parts.copy(), features.parts["feature"]
    parts["feature"], shared_by = np.arange(len(parts)), np.bincount(rows)[rows]
    dwellings = _counts(table, buildings.dwellings_field, progress)[rows]
    if (shared_by > 1).any():
        progress.info(f"'{layer.name}' has features of several parts. Each part counts as a building.")
    return Settlement(
        replace(features, parts=parts),
        dwellings / shared_by if buildings.dwellings_field else dwellings,
        np.array([is_assembly[text] for text in marks], dtype=bool)[rows],
        (_counts(table, buildings.storeys_field, progress) >= _TALL)[rows],
    )


def _counts(table: Table, field: str | None, progress: Progress) -> np.ndarray:
    if field is None or len(table) == 0:
        return np.ones(len(table))
    counts = np.array(table.amounts(field) if table.texts(field) else [], dtype=float)
    for row in np.flatnonzero(counts < 0)[:1].tolist():
        raise InputError(f"In {table.layer.describe(row)}, '{field}' is negative. Give zero or more.")
    if blanks := np.count_nonzero(np.isnan(counts)):
        progress.warn(
            f"'{field}' is empty for {blanks:,} of the buildings of '{table.layer.name}'. It is taken as 1."
        )
    return np.nan_to_num(counts, nan=1.0)
