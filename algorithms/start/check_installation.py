from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)

from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..installation import check, host_facts
from ..outputs import Number, Output
from ..parameters import Call
from ..text import tr


@dataclass(frozen=True)
class TextOutput(Output):
    name: str
    label: str
    help: str

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        algorithm.addOutput(QgsProcessingOutputString(self.name, tr(self.label)))

    def write(self, outcome: Outcome, call: Call) -> str | None:
        return outcome.documents["text"]


class CheckInstallation(Algorithm):
    """Lists the versions of QGIS and of the Python packages that Pipeplan uses, the oldest that are tested, and the
    cache of compiled kernels. The text is ready to paste into a bug report.

    It installs nothing. Pipeplan > Check installation, in the menu, can.
    """

    key, title, family = "checkinstallation", "Check installation", "start"
    inputs = ()
    outputs = (
        TextOutput("TEXT", "Findings", "The list, as text."),
        Number("PROBLEMS", "Packages that are missing, broken or too old"),
    )
    has_report = False

    def prepareAlgorithm(
        self, _: object, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._host = host_facts()
        return True

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        lines, problems = check(self._host, loading=True)
        progress.info("\n".join(lines))
        for problem in problems:
            progress.warn(problem)
        quality = "Some packages need attention." if problems else "Every package is in order."
        return Outcome(
            None,
            quality,
            numbers={"PROBLEMS": len(problems)},
            documents={"text": "\n".join([*lines, *problems])},
        )

    def _documented(self, given: Inputs, record: object, documents: object, progress: Progress) -> Outcome:
        """Without the usual surroundings, which need numpy and pyproj."""
        return self.solve(given, progress)
