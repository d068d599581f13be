"""The `pipeplan` provider, which offers every algorithm in this package's folders."""

from __future__ import annotations

import importlib
import pkgutil
from pathlib import Path
from typing import Callable

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .base import Algorithm
from .models import TITLES, ShippedModel
from .styling import icon_path


def algorithm_classes() -> list[type[Algorithm]]:
    found = []
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        for member in vars(importlib.import_module(module.name)).values():
            if isinstance(member, type) and member.__module__ == module.name and "key" in vars(member):
                found.append(member)
    return [member for member in found if issubclass(member, Algorithm)]


class PipeplanProvider(QgsProcessingProvider):
    def __init__(self, style: Callable[..., None], print_sheets: Callable[..., bytes]) -> None:
        super().__init__()
        self.style, self.print_sheets = style, print_sheets
        self.has_viewer = False  # for the manual
        self.remembers = False  # whether dialogs open with their last values

    def id(self) -> str:
        return "pipeplan"

    def name(self) -> str:
        return "Pipeplan"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("pipeplan")

    def versionInfo(self) -> str:
        return __version__

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
        for key in TITLES:
            self.addAlgorithm(ShippedModel(key))
