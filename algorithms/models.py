"""The models that ship with the plugin."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingModelAlgorithm

from .text import tr

MODELS = "models"  # their group's id


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model whose id is its file's name. QGIS would use its title, which scripts cannot rely on."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.fromFile(str(path))

    def name(self) -> str:
        return self.path.stem

    def displayName(self) -> str:
        return tr(super().displayName())

    def groupId(self) -> str:
        return MODELS

    def group(self) -> str:
        return tr("Models")

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self.path)
