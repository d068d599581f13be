"""Outputs that are one file for people to read: the report, and the files for a client."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterFileDestination

from .. import core
from ..core import Outcome, Progress
from .outputs import Output
from .text import tr


@dataclass(frozen=True)
class Document(Output):
    name: str
    label: str
    help: str
    kind: str
    suffix: str
    make: Callable[[Outcome, core.Record, bool, Progress], Any]  # in metric or US field units

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        definition = QgsProcessingParameterFileDestination(
            self.name,
            tr(self.label),
            f"{tr(self.kind)} (*{self.suffix})",
            optional=True,
            createByDefault=self is REPORT,
        )
        definition.setHelp(tr(self.help))
        algorithm.addParameter(definition)

    def content(self, outcome: Outcome) -> bytes:
        return outcome.documents[self.name]  # type: ignore[no-any-return]


class Printed(Document):
    """`make` gives only its layers. QGIS lays them out afterwards, which it can on its main thread alone."""

    def is_in(self, outcome: Outcome) -> bool:
        return isinstance(outcome.documents[self.name], bytes)


def _sheets(outcome: Outcome, record: core.Record, us_units: bool, _: Progress) -> Outcome:
    if "sheets" not in outcome.documents:
        outcome.documents["sheets"] = core.alignment_sheets(outcome, record, us_units)
    return outcome.documents["sheets"]  # type: ignore[no-any-return]


REPORT = Document(
    "REPORT",
    "Report",
    "One HTML file to print or hand in: map, charts, costs, tables, warnings and every input.",
    "HTML files",
    ".html",
    lambda *given: core.render(*given).encode("utf-8"),
)
FOR_CLIENTS = (
    Document(
        "WORKBOOK",
        "Workbook",
        "Summary, basis, bill, crossings, points of intersection, stations and profile, in the report's units.",
        "Excel workbooks",
        ".xlsx",
        lambda *given: core.as_workbook(*given[:3]),
    ),
    Document(
        "KMZ",
        "Google Earth file",
        "The line by its walls, with stations, valves, crossings and KP markers, each with a balloon.",
        "KMZ files",
        ".kmz",
        lambda *given: core.as_kmz(*given[:3]),
    ),
    Document(
        "DXF",
        "CAD drawing",
        "The design and what lies beside it, on named layers. Its grid is that of COORDINATES.",
        "DXF files",
        ".dxf",
        lambda *given: core.as_dxf(*given[:3]),
    ),
    Printed(
        "SHEETS",
        "Alignment sheets",
        "A3 sheets with the plan above the profile, and bands for crossings, wall, MAOP and class.",
        "PDF files",
        ".pdf",
        _sheets,
    ),
    Printed(
        "SHEETS_PROJECT",
        "Alignment sheets, to edit",
        "A QGIS project that holds the atlas of those sheets, with all its data.",
        "QGIS projects",
        ".qgz",
        _sheets,
    ),
)
