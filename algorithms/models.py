"""The models that ship with the plugin. `scripts/models.py` writes their files."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm

from .looks import RESOURCES
from .text import tr

MODELS = "models"  # their group's id
TITLES = {
    "routeandpumps": "Route, then pump stations",
    "routeandcompressors": "Route, then compressor stations, then simulation",
    "wellstoterminal": "Gathering network, then export route",
}


def model_file(key: str) -> str:
    return str(RESOURCES / "models" / f"{key}.model3")


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model with a stable id; QGIS would use its title.

    Reading the files would add half to the plugin's start. So the toolbox's entry stays empty until its help is
    asked for, which comes before any listing of its parameters. Dialogs and runs get a full copy.
    """

    def __init__(self, key: str) -> None:
        super().__init__()
        self.key, self._is_read = key, False

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(TITLES[self.key])

    def groupId(self) -> str:
        return MODELS

    def group(self) -> str:
        return tr("Models")

    def shortDescription(self) -> str:
        self._read()
        return str(super().shortDescription())

    def shortHelpString(self) -> str:
        self._read()
        return str(super().shortHelpString())

    def createInstance(self) -> ShippedModel:
        copy = ShippedModel(self.key)
        copy._read()
        return copy

    def _read(self) -> None:
        if not self._is_read:
            self._is_read = True
            self.fromFile(model_file(self.key))
