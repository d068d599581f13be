"""Icons, and the hook that styles a result when QGIS loads it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingLayerPostProcessorInterface

from .outputs import Output, RasterOutput, Sink

RESOURCES = Path(__file__).parents[1] / "resources"
RUN_PROPERTY = "pipeplan/run"  # shared by the layers of one run
ORIGIN_PROPERTY = "pipeplan/origin"  # the algorithm and its output, as in routeastar:OUTPUT


def icon_path(name: str) -> str:
    return str(RESOURCES / "icons" / f"{name}.svg")


def style_on_loading(
    algorithm: Any, outputs: Sequence[Output], results: dict[str, Any], context: QgsProcessingContext
) -> None:
    """The provider's `style` draws each layer."""
    key, style = algorithm.key, algorithm.provider().style
    run = os.urandom(16).hex()
    has_route = any(isinstance(output, Sink) and output.schema.style == "route" for output in outputs)
    for output in outputs:
        layer = results.get(output.name)
        if isinstance(output, (Sink, RasterOutput)) and layer and context.willLoadLayerOnCompletion(layer):
            styler = _Styler(
                f"{key}:{output.name}", run, partial(style, output=output, beside_route=has_route)
            )
            context.layerToLoadOnCompletionDetails(layer).setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, origin: str, run: str, style: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self.origin, self.run, self.style = origin, run, style
        _waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: Any, feedback: Any) -> None:
        _waiting.discard(self)
        layer.setCustomProperty(RUN_PROPERTY, self.run)
        layer.setCustomProperty(ORIGIN_PROPERTY, self.origin)
        self.style(layer)


# QGIS holds only the C++ half of a post-processor. Without the Python half it does nothing.
_waiting: set[_Styler] = set()
