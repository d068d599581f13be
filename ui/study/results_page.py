"""The scenarios side by side, what the chosen one warns of, and the files for a client."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDesktopServices, QIcon, QPixmap
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QFileDialog,
    QGridLayout,
    QMessageBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ... import core
from ...algorithms.design.scenarios import label_of
from ...algorithms.documents import FOR_CLIENTS, REPORT, Document, Printed
from ...algorithms.text import tr
from ...core import PipeplanError, palette
from ..sheets import printed
from .fields import DOUBT, Note, button, tip
from .jobs import Jobs
from .open_study import OpenStudy

_SHORTER = {"extra_pct": "Dearer by [%]", "gap_pct": "Gap [%]", "differs": "Differs in", "stale": "Stale by"}


def swatch(colour: str) -> QIcon:
    (square := QPixmap(12, 12)).fill(QColor(colour))
    return QIcon(square)


class ResultsPage(QWidget):
    written = pyqtSignal(Path)

    def __init__(self, study: OpenStudy, jobs: Jobs, live: QWidget) -> None:
        super().__init__()
        self._study, self._jobs = study, jobs
        self.table, self.state, self.quality, self.warnings = QTableWidget(), Note(), Note(), Note()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.setWordWrap(False)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.report = button(tr("Report"), lambda: self._open(self._report))
        self.compare = button(
            tr("Comparison"), lambda: self._open(self._comparison), tr("A report on all scenarios.")
        )
        self.export = button(
            tr("Files for the client…"),
            self._ask_where,
            tr("Report, workbook, KMZ, DXF and alignment sheets."),
        )
        column, buttons = QVBoxLayout(self), QGridLayout()
        for at, own in enumerate((self.report, self.compare, self.export)):
            buttons.addWidget(own, 0, at)
        for own in (self.state, self.table, self.quality, self.warnings):
            column.addWidget(own)
        column.addLayout(buttons)
        column.addWidget(live)
        column.addStretch()

    def refresh(self) -> None:
        study, table = self._study, self.table
        runs = [(own, study.runs[own.number]) for own in study.scenarios if own.number in study.runs]
        rows = core.compared_rows(runs, study.changes, label_of)
        columns = core.shown_columns(core.COMPARED, core.Rows.from_records(rows), study.us_units)[1:]
        columns = [own for own in columns if rows[1:] or own.field.name != "extra_pct"]
        table.setColumnCount(len(rows))
        table.setRowCount(len(columns))
        table.setVerticalHeaderLabels([tr(_SHORTER.get(own.field.name, own.heading)) for own in columns])
        for at, row in enumerate(rows):
            table.setHorizontalHeaderItem(at, QTableWidgetItem(swatch(row["colour"]), row["name"]))
            table.horizontalHeaderItem(at).setToolTip(tip(row["name"]))
            for line, own in enumerate(columns):
                table.setItem(line, at, cell := QTableWidgetItem(own.texts[at]))
                cell.setToolTip(tip(own.texts[at]))
                cell.setTextAlignment(Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight)
                if row["stale"]:
                    cell.setForeground(QColor(DOUBT))
        for at in range(len(rows)):
            table.setColumnWidth(at, self.fontMetrics().horizontalAdvance("0,000,000,000") + 16)
        table.horizontalHeader().setStretchLastSection(len(rows) == 1)
        table.setFixedHeight((len(columns) + 2) * table.verticalHeader().defaultSectionSize())
        table.setVisible(bool(rows))
        for at in (at for at, (own, _) in enumerate(runs) if own.number == study.current.number):
            table.scrollToItem(table.item(0, at))
        run, changes = study.runs.get(study.current.number), study.changes.get(study.current.number)
        if changes:
            self.state.say(
                tr("Stale. Changed since the design: {}.").format(", ".join(map(label_of, changes))), DOUBT
            )
        else:
            self.state.say("" if run else tr("This scenario has no result yet."))
        self.quality.say(
            study.worded(f"{study.current.name}: {run.outcome.quality}") if run else "", palette.RIVAL
        )
        self.warnings.say(study.worded("\n".join(run.outcome.warnings)) if run else "", DOUBT)
        for each, works in (
            (self.report, run),
            (self.compare, rows[1:]),
            (self.export, run and not self._jobs.has("export")),
        ):
            each.setEnabled(bool(works))

    def write_files(self, folder: Path) -> None:
        documents, stem = (REPORT, *FOR_CLIENTS), self._stem

        def done(made: dict[Document, Any]) -> None:
            try:
                with core.Replacements() as files:
                    for own, content in made.items():
                        content = printed(content, own.suffix) if isinstance(own, Printed) else content
                        files.add(folder / f"{stem}{own.suffix}", content)
                self.written.emit(folder)
            except PipeplanError as error:
                self._study.failed.emit(str(error))
            self.refresh()

        def failed(message: str) -> None:
            self._study.failed.emit(message)
            self.refresh()

        self._jobs.start("export", self._study.current.addresses, self._making(documents), done, failed)
        self.refresh()

    @property
    def _stem(self) -> str:
        name = " ".join(filter(None, (self._study.title, self._study.current.name)))
        return re.sub(r'[<>:"/\\|?*\x00-\x1f]+', "_", name).strip(" .")[:80] or "design"

    def _making(self, documents: tuple[Document, ...]) -> Any:
        file, scenario = self._study.file, self._study.current
        return lambda worker: worker.documents(file, scenario, documents)

    def _report(self) -> Any:
        making = self._making((REPORT,))
        return lambda worker: making(worker)[REPORT]

    def _comparison(self) -> Any:
        file = self._study.file
        return lambda worker: worker.comparison_report(file)

    def _open(self, work: Any) -> None:
        def done(page: bytes) -> None:
            (path := Path(QgsProcessingUtils.generateTempFilename("report.html"))).write_bytes(page)
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._jobs.start(
            "report", [own for each in self._study.scenarios for own in each.addresses], work(), done
        )

    def _ask_where(self) -> None:
        start = "" if self._study.is_in_profile else str(self._study.file.path.parent)  # type: ignore[union-attr]
        if not (folder := QFileDialog.getExistingDirectory(self, tr("Folder for the client's files"), start)):
            return
        there = [
            path.name
            for own in (REPORT, *FOR_CLIENTS)
            if (path := Path(folder, self._stem + own.suffix)).exists()
        ]
        question = tip(tr("Replace these files?") + "\n" + "\n".join(there))
        if not there or QMessageBox.question(self, "Pipeplan", question) == QMessageBox.StandardButton.Yes:
            self.write_files(Path(folder))
