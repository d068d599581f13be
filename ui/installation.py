"""The dialog that shows what is installed, and adds or removes Pipeplan's own packages."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from .. import core
from ..algorithms.installation import added_packages, check, host_facts
from ..algorithms.text import tr


class Installing(QgsTask):
    said = pyqtSignal(str)

    def __init__(self, packages: Sequence[str], wheels: Path | None) -> None:
        super().__init__(tr("Installing {}").format(", ".join(packages)))
        self._packages, self._wheels, self._added = packages, wheels, added_packages()
        self._progress = core.Progress(self.said.emit, None, lambda share: self.setProgress(100 * share))
        self.outcomes: list[str] = []

    def run(self) -> bool:
        for done, package in enumerate(self._packages):
            part = self._progress.part(done / len(self._packages), (done + 1) / len(self._packages))
            try:
                core.install(package, self._added, self._wheels, part)
                self.outcomes.append(tr("{} is installed. Restart QGIS to use it.").format(package))
            except core.CancelledError:
                self.outcomes.append(tr("Cancelled. Nothing of {} is left.").format(package))
                break
            except (core.PipeplanError, OSError) as error:
                self.outcomes.append(str(error))
        return True

    def cancel(self) -> None:
        self._progress.cancel()
        super().cancel()


class InstallationDialog(QDialog):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Pipeplan: installation"))
        self.resize(820, 560)
        self.task: Installing | None = None
        self.verdict, self.text, self.bar = QLabel(), QPlainTextEdit(), QProgressBar()
        self.verdict.setWordWrap(True)
        self.verdict.setTextFormat(Qt.TextFormat.PlainText)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setReadOnly(True)
        buttons, role = (
            QDialogButtonBox(QDialogButtonBox.StandardButton.Close),
            QDialogButtonBox.ButtonRole.ActionRole,
        )
        buttons.rejected.connect(self.close)
        titles = (tr("Install…"), tr("Install from a folder…"), tr("Remove…"), tr("Stop"), tr("Copy"))
        self.install, self.from_folder, self.remove, self.stop, copy = (
            buttons.addButton(t, role) for t in titles
        )
        self.install.clicked.connect(lambda: self.offer(None))
        self.from_folder.clicked.connect(self._choose_folder)
        self.remove.clicked.connect(self._remove)
        self.stop.clicked.connect(lambda: self.task and self.task.cancel())
        copy.clicked.connect(lambda: QApplication.clipboard().setText(self.text.toPlainText()))
        column = QVBoxLayout(self)
        for widget in (self.verdict, self.text, self.bar, buttons):
            column.addWidget(widget)
        self._show([])

    def offer(self, wheels: Path | None) -> None:
        """Installs what is missing, if the user agrees."""
        question = tr(
            "Install {packages} from {source}?\n\nThey go into {folder}, and take about 200 MB. "
            "QGIS's own folders and its numpy stay as they are. 'Remove' undoes it."
        ).format(
            packages=", ".join(self._wanted).replace("numba", "numba with llvmlite"),
            source=wheels or tr("the Python Package Index, or the index that pip is set to"),
            folder=added_packages().folder,
        )
        if self._wanted and self.task is None and self._agrees(question):
            self.task = task = Installing(self._wanted, wheels)
            task.said.connect(self.text.appendPlainText)
            task.progressChanged.connect(lambda percent: self.bar.setValue(int(percent)))
            for ended in (task.taskCompleted, task.taskTerminated):
                ended.connect(lambda: self._ended(task.outcomes))
            self._enable()
            QgsApplication.taskManager().addTask(task)

    def release(self) -> None:
        """Before the plugin is unloaded."""
        if self.task is not None:
            self.task.cancel()
            self.task.waitForFinished()
        self.deleteLater()

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("Folder of wheels")):
            self.offer(Path(folder))

    def _remove(self) -> None:
        added = added_packages()
        if self._agrees(tr("Remove the packages that Pipeplan installed in {}?").format(added.folder)):
            added.remove()
            self._show([tr("They are removed. Restart QGIS.")])

    def _agrees(self, question: str) -> bool:
        answers = QMessageBox.StandardButton
        box = QMessageBox(
            QMessageBox.Icon.Question, self.windowTitle(), question, answers.Yes | answers.No, self
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDefaultButton(answers.No)
        return bool(box.exec() == answers.Yes)

    def _ended(self, outcomes: list[str]) -> None:
        self.task = None
        added_packages().activate()
        self._show(outcomes)

    def _show(self, outcomes: list[str]) -> None:
        added = set(added_packages().homes().values())
        # What this QGIS has loaded before a change says nothing of what is there now.
        states = [
            state for state in core.package_states(loading=not outcomes) if state.package.name not in added
        ]
        self._wanted = [state.package.name for state in states if state.problem and state.package.installable]
        lines, problems = check(host_facts(), loading=not outcomes)
        self.verdict.setText("\n".join(outcomes or problems) or tr("Every package is in order."))
        self.text.setPlainText("\n".join([*lines, *problems, *outcomes]))
        self._enable()

    def _enable(self) -> None:
        idle = self.task is None
        for button in (self.install, self.from_folder):
            button.setEnabled(idle and bool(self._wanted))
        self.remove.setEnabled(idle and bool(added_packages().homes(fitting=False)))
        for widget in (self.stop, self.bar):
            widget.setVisible(not idle)
