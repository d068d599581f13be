"""What all algorithms share: read the inputs, solve off QGIS's thread, then write."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from .. import core
from ..core import Outcome, PipeplanError, Progress, explained
from .destinations import checked_destinations
from .documents import REPORT, Document, Printed
from .inputs import Inputs
from .installation import with_shortcomings
from .outputs import Output, Sink
from .parameters import Call, Parameter
from .relay import Relay
from .remembered import recall, remember
from .report import REPORT_UNITS, record_of
from .saving import write_outputs
from .styling import icon_path, style_on_loading
from .text import tr
from .topics import help_url, main_first, tags_of

FAMILIES = {
    "design": "Design",
    "routing": "Routing",
    "studies": "Route studies",
    "gathering": "Gathering",
    "pumps": "Pump stations",
    "gas": "Gas lines",
    "start": "Getting started",
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares what it takes and gives, and implements `solve`. Its docstring is its help."""

    key: ClassVar[str]  # the id after `pipeplan:`
    title: ClassVar[str]
    family: ClassVar[str]
    inputs: ClassVar[tuple[Parameter[Any], ...]]
    outputs: ClassVar[tuple[Output, ...]]
    has_report: ClassVar[bool] = True
    _to_print: Mapping[Path, tuple[Any, Outcome]] = {}

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        """Do the work. Runs on a thread of its own, and touches nothing of QGIS."""
        raise NotImplementedError

    def before_solving(
        self, given: Inputs, record: core.Record | None, call: Call, relay: Relay
    ) -> core.Record | None:
        """For work that needs QGIS, on its worker thread."""
        return record

    def solved(self, given: Inputs, progress: Progress) -> Outcome:
        core.WARM_UP.stop()
        with core.explaining_delays(progress):
            outcome = self.solve(given, progress)
        for parameter in given.unused():
            progress.warn(
                f"'{parameter.label}' ({parameter.name}) was given, but this run has no use for it."
            )
        return outcome

    @classmethod
    def all_inputs(cls) -> tuple[Parameter[Any], ...]:
        return (*cls.inputs, REPORT_UNITS) if cls.has_report else cls.inputs

    @classmethod
    def all_outputs(cls) -> tuple[Output, ...]:
        return (*cls.outputs, REPORT) if cls.has_report else cls.outputs

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return self.family

    def group(self) -> str:
        return tr(FAMILIES[self.family])

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.family)

    def tags(self) -> list[str]:
        return tags_of(self.key)

    def helpUrl(self) -> str:
        return help_url(self.key, self.provider())

    def shortHelpString(self) -> str:
        paragraphs = inspect.cleandoc(self.__doc__ or "").split("\n\n")
        return with_shortcomings("\n".join(tr(" ".join(paragraph.split())) for paragraph in paragraphs))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for definition in main_first(self.key, [parameter.define() for parameter in self.all_inputs()]):
            self.addParameter(definition)
        for output in self.all_outputs():
            output.add_to(self)
        if getattr(self.provider(), "remembers", False):
            recall(self)

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """Asked as a dialog opens. Processing's own dialog serves."""
        if self.family != "start":
            core.WARM_UP.start(self.family)

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Only dialogs call it."""
        if getattr(self.provider(), "remembers", False):
            remember(self, parameters)
        return parameters

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        call = Call(self, parameters, context, Progress())
        try:
            stand_ins = {
                own.name: own.stand_in(call) for own in self.all_inputs() if not call.is_empty(own.name)
            }
        except PipeplanError as error:
            return False, str(error)
        skipped = {
            own.name: None for own in self.all_outputs() if own.name in parameters and call.is_empty(own.name)
        }
        return super().checkParameterValues({**parameters, **stand_ins, **skipped}, context)  # type: ignore[no-any-return]

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        # QGIS never frees the frame that raises, so this one holds no data.
        try:
            return self._process(parameters, context, feedback)
        except PipeplanError as error:
            failure = str(error)
        except MemoryError:
            failure = "The memory ran out. Close other programs, or give a CORRIDOR or a coarser CELL_SIZE."
        except Exception as error:
            if (missing := explained(error)) is None:
                raise
            failure = str(missing)
        raise QgsProcessingException(failure)

    def _process(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with Relay(feedback) as relay:
            call = Call(self, parameters, context, relay.progress)
            destinations = checked_destinations(self.all_inputs(), self.all_outputs(), call)
            given = Inputs(self.all_inputs(), self.all_outputs(), call)
            documents = [
                own for own in self.all_outputs() if isinstance(own, Document) and given.wants(own.name)
            ]
            record = record_of(self.all_inputs(), self.outputs, given, call) if documents else None
            record = self.before_solving(given, record, call, relay)
            outcome = relay.run(lambda: self._documented(given, record, documents, relay.progress))
            if QThread.currentThread() == QCoreApplication.instance().thread():
                for own in (own for own in documents if isinstance(own, Printed)):
                    outcome.documents[own.name] = self.provider().print_sheets(
                        outcome.documents[own.name], own.suffix
                    )
            outputs = [output.fitting(outcome) for output in self.all_outputs()]
            destinations = [replace(own, output=own.output.fitting(outcome)) for own in destinations]
            results = write_outputs(outputs, destinations, outcome, call, relay.check)
            style_on_loading(self, outputs, results, context)
            _summarise(outcome, relay.progress)
        printed = [
            own for own in destinations if isinstance(own.output, Printed) and not own.output.is_in(outcome)
        ]
        self._to_print = {
            Path(own.dataset.path): (own.output, outcome.documents[own.output.name]) for own in printed
        }
        results |= {own.output.name: own.dataset.path for own in printed}
        return {name: value for name, value in results.items() if value is not None}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        waiting, self._to_print = self._to_print, {}
        try:
            with core.Replacements() as files:
                for path, (output, sheets) in waiting.items():
                    files.add(path, self.provider().print_sheets(sheets, output.suffix))
            return {}
        except PipeplanError as error:
            failure = str(error)
        raise QgsProcessingException(failure)

    def _documented(
        self, given: Inputs, record: core.Record | None, documents: Sequence[Document], progress: Progress
    ) -> Outcome:
        us_units = given.get(REPORT_UNITS) == 1
        with core.datum_transformations(given.operations, progress):
            outcome = self.solved(given, progress)
            if record is not None:
                fitted = (output.fitting(outcome) for output in self.outputs)
                record = replace(
                    record, schemas=[output.schema for output in fitted if isinstance(output, Sink)]
                )
                outcome.warnings = list(progress.warnings)
                outcome.documents.update(
                    {own.name: own.make(outcome, record, us_units, progress) for own in documents}
                )
        return outcome


def _summarise(outcome: Outcome, progress: Progress) -> None:
    for figure in outcome.summary:
        progress.info(f"{figure.label}: {figure.show()}")
    progress.info(outcome.quality)
