"""The dock that holds a study: its scenarios, their inputs, Design, and their results."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QMessageBox,
    QProgressBar,
    QScrollArea,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ... import core
from ...algorithms.design import problems
from ...algorithms.text import tr
from ...core import palette
from .fields import Note, button, narrow_box, tip
from .inputs_page import InputsPage
from .jobs import Jobs
from .live_line import LiveLine
from .open_study import ENTRY, OpenStudy
from .result_layers import ResultLayers
from .results_page import ResultsPage, swatch
from .watched_layers import WatchedLayers

_SETTLING, _LOOKING = 300, 2000  # ms, before the inputs are read, and between looks at their files


class StudyPanel(QgsDockWidget):
    def __init__(self, iface: Any, profile_panel: Callable[[], Any]) -> None:
        super().__init__(tr("Pipeplan study"), iface.mainWindow())
        self.setObjectName("PipeplanStudy")
        self.iface, self._profile_panel, project = iface, profile_panel, QgsProject.instance()
        self.study = study = OpenStudy(self)
        self.jobs, self.layers = Jobs(self, self._complain), ResultLayers(study)
        self.inputs = InputsPage(study, self.jobs, iface.mapCanvas())
        self.live = LiveLine(iface, study, self.layers, self.jobs, self.design)
        self.results = ResultsPage(study, self.jobs, self.live)
        self._stamps: Any = None
        self._is_due = False  # whether Design waits for a layer's rows
        self._check = QTimer(self, singleShot=True, interval=_SETTLING, timeout=self._read_inputs)
        self._look = QTimer(self, interval=_LOOKING, timeout=self._look_at_files)
        self._is_move_due = False  # whether the project was saved during a run
        self._watched = WatchedLayers(study)
        self._lay_out()
        self._links = [
            (study.edited, self._edited),
            (study.renewed, self._renewed),
            (study.moved, self._moved),
            (study.failed, self._complain),
            (self.results.written, self._written),
            (self.live.profiled, self._show_profile),
            (self.visibilityChanged, self._shown),
            (project.cleared, self._closed),
            (project.writeProject, self._saving),
            (self._watched.changed, self._follow_layers),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._renewed()
        self._edited()

    def release(self) -> None:
        """Let go of the project and the map, before the panel is deleted."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        for timer in (self._check, self._look):
            timer.stop()
        self._watched.release()
        self.jobs.release()
        self.live.release()
        self.inputs.stops.release()

    def design(self) -> None:
        if focused := QApplication.focusWidget():
            focused.clearFocus()  # which takes what is being typed
        scenario = self.study.current
        self._is_due = any(self.jobs.has(f"draft {own}") for own in self.inputs.layers.addresses)
        if self._is_due:
            return None
        if faults := self.inputs.problems:
            self.tabs.setCurrentIndex(0)
            self.inputs.ensureWidgetVisible(
                next((self.inputs.notes[own] for own in faults if own in self.inputs.notes), self)
            )
            return self.status.say(self.study.worded(next(iter(faults.values()))), palette.ALARM)
        if (file := self.study.saved()) is not None:
            self.jobs.cancel("check")
            work = lambda worker: worker.design(file, scenario, worker.relay.progress)  # noqa: E731
            feedback = self.jobs.start(
                "design",
                scenario.addresses,
                work,
                lambda _: self._designed(scenario),
                lambda text: self._refused(scenario, text),
            )
            self.bar.setValue(0)
            feedback.progressChanged.connect(self._advance)
            self._say(tr("Designing '{}'…").format(scenario.name))
        return None

    def _lay_out(self) -> None:
        study = self.study
        self.title, self.units, self.scenarios = QLineEdit(), QComboBox(), narrow_box()
        self.title.setPlaceholderText(tr("Name of the project"))
        self.title.editingFinished.connect(self._describe)
        self.units.addItems([tr("Metric"), tr("US field")])
        self.units.activated.connect(self._describe)
        self.scenarios.setEditable(True)
        self.scenarios.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.scenarios.setCompleter(None)
        self.scenarios.setToolTip(tip(tr("The scenario. Type to rename it.")))
        self.scenarios.activated.connect(study.choose)
        self.scenarios.lineEdit().editingFinished.connect(lambda: study.rename(self.scenarios.currentText()))
        self.duplicate = button(tr("Duplicate"), self._duplicate)
        self.delete = button(tr("Delete"), self._delete)
        self.file_button, menu = QToolButton(), QMenu(self)
        for text, chosen in (
            (tr("New"), self._new),
            (tr("Open…"), self._open),
            (tr("Save as…"), self._save_as),
        ):
            menu.addAction(text).triggered.connect(lambda _, chosen=chosen: chosen())
        self.file_button.setText(tr("Study"))
        self.file_button.setMenu(menu)
        self.file_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.tabs, results, self.status, self.bar = QTabWidget(), QScrollArea(), Note(), QProgressBar()
        results.setWidget(self.results)
        results.setWidgetResizable(True)
        results.setFrameShape(QScrollArea.Shape.NoFrame)
        self.tabs.addTab(self.inputs, tr("Inputs"))
        self.tabs.addTab(results, tr("Results"))
        self.start, self.cancel = button(tr("Design"), self.design), button(tr("Cancel"), self._cancel)
        self.start.setStyleSheet("font-weight: bold; padding: 6px")
        self.setWidget(QWidget())
        self.setMinimumWidth(380)
        column = QVBoxLayout(self.widget())
        column.setContentsMargins(4, 4, 4, 4)
        for widgets in (
            (self.title, self.units, self.file_button),
            (self.scenarios, self.duplicate, self.delete),
            (self.tabs,),
            (self.status,),
            (self.bar, self.start, self.cancel),
        ):
            column.addLayout(row := QHBoxLayout(), int(widgets[0] is self.tabs))
            for widget in widgets:
                row.addWidget(widget, int(widget is widgets[0]))
        self._say("")

    def _say(self, text: str, colour: str = "") -> None:
        is_running = self.jobs.has("design")
        text, colour = (self.study.lost, palette.ALARM) if self.study.lost else (text, colour)
        self.status.say(self.study.worded(text), colour)
        for widget, shows in (
            (self.start, not is_running),
            (self.bar, is_running),
            (self.cancel, is_running),
        ):
            widget.setVisible(shows)
        self.file_button.setEnabled(not is_running)
        if self._is_move_due and not is_running:
            self._saving(None)

    def _advance(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def _cancel(self) -> None:
        self.jobs.cancel("design")
        self._say(tr("Cancelled. The study is as it was."))

    def _designed(self, scenario: core.Scenario) -> None:
        self.study.read_results()
        self.study.changes.pop(scenario.number, None)
        self.layers.renew(scenario.number)
        self._say("")
        self._renewed()
        self._check.start()
        self.tabs.setCurrentIndex(1)
        if route := self.layers.layer(scenario.number, "OUTPUT"):
            self.iface.setActiveLayer(route)

    def _refused(self, scenario: core.Scenario, message: str) -> None:
        if (
            scenario == self.study.current
            and (name := problems.at_fault(message, scenario)) in self.inputs.notes
        ):
            self.inputs.notes[name].say(self.study.worded(message), palette.ALARM)  # type: ignore[index]
        self._say(message, palette.ALARM)

    def _edited(self) -> None:
        self.inputs.found = {}
        self.inputs.refresh()
        self.live.refresh()
        self._check.start()
        if not self.jobs.has("design"):
            self._say("")
        if self._is_due:
            QTimer.singleShot(0, self.design)
            self._is_due = False

    def _renewed(self) -> None:
        study = self.study
        self.title.setText(study.title)
        self.units.setCurrentIndex(study.us_units)
        self.scenarios.clear()
        for own in study.scenarios:
            self.scenarios.addItem(swatch(own.colour), own.name)
        self.scenarios.setCurrentIndex(study.scenarios.index(study.current))
        self.delete.setEnabled(len(study.scenarios) > 1)
        self.file_button.setToolTip(tip(str(study.file.path) if study.file else ""))
        if study.file:
            self.layers.refresh()
        self.results.refresh()
        self.live.refresh()

    def _read_inputs(self) -> None:
        file, scenario = self.study.file, self.study.current
        if not self.isVisible() or self.jobs.has("design"):
            return

        def stale(changes: dict[int, list[str]]) -> None:
            self.study.changes = changes
            self.layers.refresh()
            self.results.refresh()

        def found(faults: dict[str, str]) -> None:
            if scenario == self.study.current:
                self.inputs.found = faults
                self.inputs.show_problems()

        if file is not None:
            addresses = [own for each in self.study.scenarios for own in each.addresses]
            self.jobs.start("changes", addresses, lambda worker: worker.changes(file), stale)
        self.jobs.start(
            "check", scenario.addresses, lambda worker: problems.found_by_reading(worker, scenario), found
        )

    def _look_at_files(self) -> None:
        """Another program may have changed an input, and `runstudy` a result."""
        study = self.study
        addresses = {own for each in study.scenarios for own in each.addresses}
        stamps = {own: core.stamp_of(own) for own in (*addresses, str(study.file.path) if study.file else "")}
        changed = {own for own, stamp in stamps.items() if (self._stamps or stamps).get(own, stamp) != stamp}
        self._stamps = stamps
        if changed & addresses:
            self.live.refresh(inputs_changed=True)
            self._check.start()
        if changed - addresses and not self.jobs.has("design"):
            before = {number: run.facts() for number, run in study.runs.items()}
            study.read_results()
            if repr(before) != repr({number: run.facts() for number, run in study.runs.items()}):
                self._renewed()
                self._check.start()

    def _follow_layers(self) -> None:
        self._check.start()
        self.inputs.guess_the_dem()
        self.inputs.refresh()
        self.live.refresh()

    def _shown(self, is_shown: bool) -> None:
        self.inputs.stops.tool.is_shown = is_shown
        self._look.start() if is_shown else self._look.stop()
        self._follow_layers()

    def _closed(self) -> None:
        self.jobs.cancel()
        self._is_move_due = False
        self.layers.forget()
        self.study.close()

    def _saving(self, _: Any) -> None:
        self._is_move_due = self.jobs.has("design")
        self.study.enter_in_project(may_move=not self._is_move_due)

    def _moved(self) -> None:
        self.layers.follow_file()
        self.file_button.setToolTip(tip(str(self.study.file.path)))  # type: ignore[union-attr]

    def _describe(self, *_: Any) -> None:
        described = self.title.text().strip(), self.units.currentIndex() == 1
        if described != (self.study.title, self.study.us_units):
            self.study.describe(*described)

    def _duplicate(self) -> None:
        self.study.add(self.study.current)
        self.tabs.setCurrentIndex(0)

    def _delete(self) -> None:
        question = tip(tr("Delete '{}' and its result from the study?").format(self.study.current.name))
        if QMessageBox.question(self, "Pipeplan", question) == QMessageBox.StandardButton.Yes:
            self.layers.remove(self.study.current.number)
            self.study.remove_current()

    def _new(self) -> bool:
        if self.layers.has_unsaved_edits:
            self._complain(tr("An alignment has edits that are not saved. Save or discard them first."))
            return False
        self.layers.remove()
        QgsProject.instance().removeEntry(*ENTRY)
        self._closed()
        self._follow_layers()
        return True

    def _open(self) -> None:
        folder = str(self.study.file.path.parent) if self.study.file else QgsProject.instance().homePath()
        if path := QFileDialog.getOpenFileName(self, tr("Open a study"), folder, "GeoPackage (*.gpkg)")[0]:
            self.open_study(Path(path))

    def open_study(self, path: Path) -> None:
        try:
            core.StudyFile(path)
        except core.PipeplanError as error:
            return self._complain(str(error))
        if self._new():
            self.study.open(path)
            self.study.enter_in_project()
        return None

    def _save_as(self) -> None:
        options, folder = QFileDialog.Option.DontConfirmOverwrite, QgsProject.instance().homePath()
        if path := QFileDialog.getSaveFileName(
            self, tr("Save the study as"), folder, "GeoPackage (*.gpkg)", options=options
        )[0]:
            self.study.save_as(Path(path.removesuffix(".gpkg") + ".gpkg"))

    def _show_profile(self, section: Any) -> None:
        if panel := self._profile_panel():
            panel.hold(section, self.study.us_units)

    def _written(self, folder: Path) -> None:
        bar = self.iface.messageBar()
        edits = tr(" They show the line as designed. 'Redesign stations on this line' takes your edits up.")
        item = bar.createMessage(
            "Pipeplan", tr("The files for the client are written.") + edits * self.live.is_edited
        )
        item.layout().addWidget(
            button(tr("Open the folder"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder))))
        )
        bar.pushWidget(item, Qgis.MessageLevel.Success, 20)

    def _complain(self, message: str) -> None:
        self._say(message, palette.ALARM)
