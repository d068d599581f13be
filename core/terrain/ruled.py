"""A vector layer of the table LAYERS, with each feature matched to its row."""

from __future__ import annotations

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ..errors import InputError
from ..inputs.geometry import all_shapes
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table, class_key
from ..progress import Progress
from .features import OF_LAYERS, Features, listed_classes, placed_features, terms_of
from .layer_rows import LayerRole, LayerRow, RuledLayer
from .raster_file import RasterFile

_UNMATCHED = -1


def theme_of(ruled: RuledLayer) -> str:
    return OF_LAYERS + ruled.name.replace(":", "")  # a colon parts a theme from its class


def ruled_features(ruled: RuledLayer, layer: Layer, dem: RasterFile, progress: Progress) -> Features:
    if len(layer) and not any(layer.wkb):
        raise InputError(
            f"In {ruled.rows[0].where}, '{layer.name}' has no geometry. Name a layer with features."
        )
    matched, classes = matched_rows(ruled, layer, progress)
    terms = terms_of([*ruled.rows, LayerRow(LayerRole.IGNORE)])[matched]
    features = placed_features(layer, theme_of(ruled), all_shapes(layer, progress), terms, dem, progress)
    parts = features.parts
    thin = (parts["radius"] == 0) & (
        (parts["kind"] == Kind.POINT) | ((parts["kind"] == Kind.LINE) & (parts["role"] == LayerRole.AREA))
    )
    for part in parts[thin][:1]:
        raise InputError(
            f"In {ruled.rows[matched[part['feature']]].where}, the {Kind(part['kind']).name.lower()}s of "
            f"'{ruled.name}' cover no ground. Give them a width or a setback."
        )
    return replace(features, classes=classes)


def matched_rows(
    ruled: RuledLayer, layer: Layer, progress: Progress
) -> tuple[np.ndarray, list[str | None] | None]:
    """Each feature's row and class. Of rows for different fields that fit one feature, the first holds."""
    rows, cells, nowhere = ruled.rows, Table(layer), len(ruled.rows)
    matched, classes = np.full(len(layer), nowhere), None
    for field in dict.fromkeys(row.field for row in rows if row.field and len(layer)):
        own = {class_key(row.name): at for at, row in enumerate(rows) if row.field == field and row.name}
        try:
            texts = cells.texts(field)
        except InputError as error:
            raise InputError(f"In {next(row.where for row in rows if row.field == field)}: {error}") from None
        by_text = {text: own.get(class_key(text), nowhere) for text in set(texts)}
        found = np.array([by_text[text] for text in texts])
        classes = texts if classes is None else np.where(found < matched, texts, classes).tolist()
        matched = np.minimum(matched, found)
        if absent := {rows[at].name for at in set(own.values()) - set(by_text.values())}:
            others = [class_key(text) or "" for text, row in by_text.items() if row == nowhere]
            meant = [
                near for name in absent for near in get_close_matches(class_key(name) or "", others, 1, 0.85)
            ]
            (progress.warn if meant else progress.note)(
                f"No feature of '{ruled.name}' has {listed_classes(absent)} in its field '{field}'."
                + (f" If {listed_classes(set(meant))} is meant, correct LAYERS." if meant else "")
            )
    rest = np.flatnonzero(matched == nowhere)
    matched[rest] = next((at for at, row in enumerate(rows) if row.name is None), _UNMATCHED)
    if len(rest) and classes and matched[rest[0]] == _UNMATCHED:
        progress.warn(
            f"LAYERS has no row for {len(rest):,} of the features of '{ruled.name}', with "
            f"{listed_classes({classes[at] or '' for at in rest})}. They are ignored. Add a row for each, or one "
            "without a class."
        )
    return matched, classes
