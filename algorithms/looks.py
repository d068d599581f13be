"""Icons, and the hook that styles a result when QGIS loads it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingLayerPostProcessorInterface

from .outputs import Output, RasterOutput, Sink

RESOURCES = Path(__file__).parents[1] / "resources"
RUN_PROPERTY = "pipeplan/run"  # shared by the layers of one run
ORIGIN_PROPERTY = "pipeplan/origin"  # the algorithm and its output, as in routeastar:OUTPUT


def icon_path(name: str) -> str:
    return str(RESOURCES / "icons" / f"{name}.svg")


def style_on_loading(
    key: str, outputs: Sequence[Output], results: dict[str, Any], context: QgsProcessingContext
) -> None:
    run = os.urandom(16).hex()
    has_route = any(isinstance(output, Sink) and output.schema.style == "route" for output in outputs)
    for output in outputs:
        layer = results.get(output.name)
        if isinstance(output, (Sink, RasterOutput)) and layer and context.willLoadLayerOnCompletion(layer):
            styler = _Styler(key, output, run, has_route)
            context.layerToLoadOnCompletionDetails(layer).setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, key: str, output: Sink | RasterOutput, run: str, has_route: bool) -> None:
        super().__init__()
        self.key, self.output, self.run, self.has_route = key, output, run, has_route
        _waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: Any, feedback: Any) -> None:
        from ..ui import styles

        _waiting.discard(self)
        layer.setCustomProperty(RUN_PROPERTY, self.run)
        layer.setCustomProperty(ORIGIN_PROPERTY, f"{self.key}:{self.output.name}")
        if isinstance(self.output, Sink):
            styles.style_result(layer, self.output.schema, self.has_route)
        else:
            styles.style_surface(layer, self.output.name)
        styles.put_points_on_top(layer)


# QGIS holds only the C++ half of a post-processor. Without the Python half it does nothing.
_waiting: set[_Styler] = set()
