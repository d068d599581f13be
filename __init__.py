"""Pipeplan: plan pipelines in QGIS. `pipeplan.core` also works without QGIS."""

from typing import Any

__version__ = "0.1.0"


def classFactory(iface: Any) -> Any:
    """Entry point that QGIS calls. The import is late, so that `core` loads without Qt."""
    from .plugin import PipeplanPlugin

    return PipeplanPlugin(iface)
