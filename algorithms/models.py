"""The models that ship with the plugin. `scripts/models.py` writes their files."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingException, QgsProcessingModelAlgorithm, QgsProperty
from qgis.PyQt.QtCore import QCoreApplication

from ..core import WARM_UP, Progress
from .containers import SHARED
from .installation import with_shortcomings
from .parameters import Call
from .styling import RESOURCES
from .text import tr
from .topics import help_url, tags_of

MODELS = "models"  # their group's id
TITLES = {
    "routeandpumps": "Route, then pump stations",
    "routeandcompressors": "Route, then compressor stations, then simulation",
    "wellstoterminal": "Gathering network, then export route",
}


def model_file(key: str) -> str:
    return str(RESOURCES / "models" / f"{key}.model3")


def _after_reading(name: str) -> Callable[..., Any]:
    def method(model: ShippedModel, *arguments: Any) -> Any:
        model.read()
        return getattr(QgsProcessingModelAlgorithm, name)(model, *arguments)

    return method


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model with a stable id; QGIS would use its title.

    Reading the files would add half to the plugin's start, so the toolbox's entry waits until its help or its
    parameters are asked for. Dialogs and runs get a full copy.
    """

    def __init__(self, key: str) -> None:
        super().__init__()
        self.key, self._is_read = key, False
        if "help" in QCoreApplication.arguments():  # qgis_process asks in C++, past the methods below
            self.read()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(TITLES[self.key])

    def groupId(self) -> str:
        return MODELS

    def group(self) -> str:
        return tr("Models")

    def tags(self) -> list[str]:
        return tags_of(self.key)

    def helpUrl(self) -> str:
        return help_url(self.key, self.provider())

    def shortHelpString(self) -> str:
        self.read()
        return with_shortcomings(super().shortHelpString())

    shortDescription = _after_reading("shortDescription")
    parameterDefinition = _after_reading("parameterDefinition")
    parameterDefinitions = _after_reading("parameterDefinitions")
    destinationParameterDefinitions = _after_reading("destinationParameterDefinitions")
    outputDefinitions = _after_reading("outputDefinitions")

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        WARM_UP.start("routing")

    def createInstance(self) -> ShippedModel:
        copy = ShippedModel(self.key)
        copy.read()
        return copy

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        """QGIS gives a later step nothing of a result that is not saved, and lets two steps write one file."""
        call, values = Call(self, parameters, context, Progress()), dict(parameters)
        taken: dict[str, str] = {}
        for child, step in self.childAlgorithms().items():
            for title, output in step.modelOutputs().items():
                name = f"{child}:{title}"
                if call.is_empty(name):
                    values[name] = "TEMPORARY_OUTPUT" if output.childOutputName() == "OUTPUT" else None
                    continue
                path = Path(
                    str(getattr(values[name], "sink", QgsProperty.fromValue(values[name])).staticValue())
                )
                if (
                    path.suffix.lower() not in ("", *SHARED)
                    and taken.setdefault(os.path.abspath(path), name) != name
                ):
                    raise QgsProcessingException(
                        f"{taken[os.path.abspath(path)]} and {name} both go to {path}. Give each a name of its own."
                    )
        given = {name: value for name, value in values.items() if value is not None or name in parameters}
        return super().processAlgorithm(given, context, feedback)  # type: ignore[no-any-return]

    def read(self) -> None:
        if not self._is_read:
            self._is_read = True
            self.fromFile(model_file(self.key))
