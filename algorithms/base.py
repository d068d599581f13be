"""What all algorithms share: read the inputs, solve off QGIS's thread, then write."""

from __future__ import annotations

import inspect
from dataclasses import replace
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from .. import core
from ..core import Outcome, PipeplanError, Progress, explained
from .destinations import checked_destinations
from .inputs import Inputs
from .installation import with_shortcomings
from .outputs import Output, Sink
from .parameters import Call, Parameter
from .relay import Relay
from .report import REPORT, REPORT_UNITS, record_of
from .saving import write_outputs
from .styling import icon_path, style_on_loading
from .text import tr
from .topics import help_url, tags_of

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

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        """Do the work. Runs on a thread of its own, and touches nothing of QGIS."""
        raise NotImplementedError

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
        for parameter in self.all_inputs():
            self.addParameter(parameter.define())
        for output in self.all_outputs():
            output.add_to(self)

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
            record = (
                record_of(self.all_inputs(), self.outputs, given, call) if given.wants(REPORT.name) else None
            )
            outcome = relay.run(lambda: self._solve(given, record, relay.progress))
            outputs = [output.fitting(outcome) for output in self.all_outputs()]
            destinations = [replace(own, output=own.output.fitting(outcome)) for own in destinations]
            results = write_outputs(outputs, destinations, outcome, call, relay.check)
            style_on_loading(self, outputs, results, context)
            _summarise(outcome, relay.progress)
        return {name: value for name, value in results.items() if value is not None}

    def _solve(self, given: Inputs, record: core.Record | None, progress: Progress) -> Outcome:
        with core.datum_transformations(given.operations, progress):
            return self._reported(given, record, progress)

    def _reported(self, given: Inputs, record: core.Record | None, progress: Progress) -> Outcome:
        with core.explaining_delays(progress):
            outcome = self.solve(given, progress)
        us_units = given.get(REPORT_UNITS) == 1
        for parameter in given.unused():
            progress.warn(
                f"'{parameter.label}' ({parameter.name}) was given, but this run has no use for it."
            )
        if record is not None:
            fitted = (output.fitting(outcome) for output in self.outputs)
            record = replace(record, schemas=[output.schema for output in fitted if isinstance(output, Sink)])
            outcome.report = core.render(outcome, record, us_units, progress)
        return outcome


def _summarise(outcome: Outcome, progress: Progress) -> None:
    for figure in outcome.summary:
        progress.info(f"{figure.label}: {figure.show()}")
    progress.info(outcome.quality)
