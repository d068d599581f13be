"""Makes dialogs open with the values of their last run. Scripts and models keep the defaults."""

from __future__ import annotations

import json
import os
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProject, QgsSettings

_GROUP = "pipeplan/last"
_OF_LAYERS = ("source", "raster", "multilayer")


def remember(algorithm: QgsProcessingAlgorithm, values: dict[str, Any]) -> None:
    """No output: a run should not replace the one before unasked."""
    inputs = {own.name() for own in algorithm.parameterDefinitions() if not own.isDestination()}
    plain = {name: value for name, value in values.items() if name in inputs and _is_plain(value)}
    QgsSettings().setValue(f"{_GROUP}/{algorithm.name()}", json.dumps(plain))


def recall(algorithm: QgsProcessingAlgorithm) -> None:
    """A layer that this project lacks is left out, and then the points and fields are too."""
    try:
        values = dict(json.loads(QgsSettings().value(f"{_GROUP}/{algorithm.name()}", "{}")))
    except (TypeError, ValueError):
        return
    known = [(own, values[own.name()]) for own in algorithm.parameterDefinitions() if own.name() in values]
    lost = {own.name() for own, value in known if own.type() in _OF_LAYERS and not _is_at_hand(value)}
    for definition, value in known:
        if definition.name() not in lost and not (lost and definition.type() in ("point", "field")):
            definition.setGuiDefaultValueOverride(value)


def forget() -> None:
    QgsSettings().remove(_GROUP)


def _is_plain(value: Any) -> bool:
    return all(map(_is_plain, value)) if isinstance(value, list) else isinstance(value, (str, int, float))


def _is_at_hand(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_at_hand, value))
    project, text = QgsProject.instance(), str(value)
    sources = {layer.source() for layer in project.mapLayers().values()}
    return project.mapLayer(text) is not None or text in sources or os.path.exists(text.partition("|")[0])
