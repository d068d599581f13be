"""The Pipeplan menu. It is built at QGIS's start, so each entry imports what it needs when chosen."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateTransform,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, QSize, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QMenu, QPushButton

from .. import __version__, core
from ..algorithms.base import FAMILIES
from ..algorithms.installation import shortcomings
from ..algorithms.models import MODELS, model_file
from ..algorithms.remembered import forget
from ..algorithms.styling import icon_path
from ..algorithms.text import tr
from ..algorithms.topics import MANUAL_SCHEME

_DIALOG_SIZE = QSize(900, 800)


class Menu(QObject):
    def __init__(self, iface: Any, provider: QgsProcessingProvider, study_panel: Callable[..., Any]) -> None:
        super().__init__()
        self.iface, self.provider, self._study_panel = iface, provider, study_panel
        self.installation: Any = None
        self.panel: Any = None
        self.study: Any = None  # its panel
        self.dialog: Any = None  # the last one opened
        self._making: tuple[Any, ...] | None = None  # the running task, and what must outlive it
        bar = iface.mainWindow().menuBar()
        self.menu = QMenu("Pipeplan", bar)
        self.menu.setObjectName("PipeplanMenu")
        _add(self.menu, tr("Study panel"), self.show_study, "design")
        _add(self.menu, tr("Open the example"), self.open_example, "start")
        trials = self.menu.addMenu(tr("Try on the example"))
        _add(self.menu, tr("Profile panel"), self.show_panel, "profile")
        self.menu.addSeparator()
        self._add_algorithms(self.menu, self.open_dialog)
        self._add_algorithms(trials, self.open_example)
        self._add_list(self.menu.addMenu(tr("Open in the modeler")), self._members(MODELS), self.open_modeler)
        self.menu.addSeparator()
        _add(self.menu, tr("Reset the dialogs"), forget)
        _add(self.menu, tr("Manual"), self.open_manual, "pipeplan")
        _add(self.menu, tr("Check installation"), self.check_installation)
        QDesktopServices.setUrlHandler(MANUAL_SCHEME, self, "open_link")
        provider.has_viewer = provider.remembers = True
        iface.addToolBarIcon(self.menu.actions()[0])
        iface.projectRead.connect(self._reopen_study)
        QTimer(self, singleShot=True, timeout=self._reopen_study).start(0)
        last = iface.firstRightStandardMenu()
        bar.insertMenu(last.menuAction() if last else None, self.menu)

    def remove(self) -> None:
        core.WARM_UP.stop()
        QDesktopServices.unsetUrlHandler(MANUAL_SCHEME)
        if self.installation is not None:
            self.installation.release()
        if self._making:
            self._making[0].executed.disconnect()
            self._making[0].cancel()
            self._making[0].waitForFinished()
        self.iface.projectRead.disconnect(self._reopen_study)
        self.iface.removeToolBarIcon(self.menu.actions()[0])
        for panel in (own for own in (self.study, self.panel) if own is not None):
            panel.release()
            self.iface.removeDockWidget(panel)
            panel.deleteLater()
        self.iface.mainWindow().menuBar().removeAction(self.menu.menuAction())
        self.menu.deleteLater()

    def open_example(self, key: str = "routeastar") -> None:
        """Load the example field, and open an algorithm's dialog with values that suit it."""
        folder = Path(QgsApplication.qgisSettingsDirPath()) / "pipeplan" / f"example-{__version__}"
        if self._making:
            return None
        if (folder / "wells.geojson").exists():  # the last file to be written
            return self._show_example(folder, key)
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        algorithm = self.provider.algorithm("exampledata")
        task = QgsProcessingAlgRunnerTask(algorithm, {"FOLDER": str(folder)}, context, feedback)
        task.executed.connect(partial(self._made, folder, key, feedback))
        self._making = (task, context, feedback)
        QgsApplication.taskManager().addTask(task)
        return None

    def show_study(self) -> None:
        if self.study is None:
            try:
                self.study = self._study_panel(self.iface, self.show_panel)
            except ImportError as error:
                return self._complain(str(core.explained(error) or error))
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.study)
            core.WARM_UP.start("design")
        if self.study.study.file is None:
            self.study.study.follow_project()
        self.study.setUserVisible(True)
        return None

    def _reopen_study(self) -> None:
        if QgsProject.instance().readEntry("pipeplan", "study")[0]:
            self.show_study()

    def show_panel(self) -> Any:
        if self.panel is None:
            try:
                from .profile_panel import ProfilePanel
            except ImportError as error:
                return self._complain(tr("The profile panel needs matplotlib: {}").format(error))
            self.panel = ProfilePanel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)
        return self.panel

    def open_dialog(self, key: str, values: dict[str, Any] | None = None) -> None:
        if self._has_processing():
            from processing import createAlgorithmDialog

            self.provider.remembers = values is None  # a trial opens with its own values alone
            self.dialog = createAlgorithmDialog(f"pipeplan:{key}", values or {})
            self.provider.remembers = True
            room = self.iface.mainWindow().size() * 0.8  # QGIS's own size shows only five inputs
            self.dialog.resize(self.dialog.size().expandedTo(_DIALOG_SIZE.boundedTo(room)))
            if problems := shortcomings():
                bar, button = self.dialog.messageBar(), QPushButton(tr("Check installation"))
                button.clicked.connect(self.check_installation)
                item = bar.createMessage(problems[0] + " …" * bool(problems[1:]))
                item.layout().addWidget(button)
                bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)
            self.dialog.show()

    def open_modeler(self, key: str) -> None:
        if self._has_processing():
            from processing.modeler.ModelerDialog import ModelerDialog

            model = QgsProcessingModelAlgorithm()
            model.fromFile(model_file(key))
            model.setSourceFilePath("")  # so that Save asks for a place, and leaves the shipped file alone
            self.dialog = ModelerDialog.create(model)
            self.dialog.show()

    def open_manual(self) -> None:
        from .manual import Manual

        self.dialog = Manual(self.iface.mainWindow())
        self.dialog.show()

    @pyqtSlot(QUrl)
    def open_link(self, link: QUrl) -> None:
        """From an algorithm's Help button."""
        from .manual import Manual

        file = QUrl(link)
        file.setScheme("file")
        Manual(self.iface.mainWindow(), file.toLocalFile()).show()

    def check_installation(self) -> None:
        from .installation import InstallationDialog

        if self.installation is None:  # kept, so that closing it does not stop an installation
            self.installation = InstallationDialog(self.iface.mainWindow())
        self.installation.show()
        self.installation.raise_()

    def _members(self, family: str) -> list[QgsProcessingAlgorithm]:
        members = [algorithm for algorithm in self.provider.algorithms() if algorithm.groupId() == family]
        return sorted(members, key=lambda member: (member.name() != "routeastar", member.displayName()))

    def _add_algorithms(self, menu: QMenu, open_: Callable[[str], None]) -> None:
        for family, title in {**FAMILIES, MODELS: "Models"}.items():
            if family != "start" and (members := self._members(family)):
                self._add_list(menu.addMenu(members[0].icon(), tr(title)), members, open_)

    def _add_list(
        self, menu: QMenu, algorithms: list[QgsProcessingAlgorithm], open_: Callable[[str], None]
    ) -> None:
        for algorithm in algorithms:
            _add(menu, f"{algorithm.displayName()}…", partial(open_, algorithm.name()))

    def _made(self, folder: Path, key: str, feedback: QgsProcessingFeedback, succeeded: bool, _: Any) -> None:
        self._making = None
        if succeeded:
            self._show_example(folder, key)
        elif not feedback.isCanceled():
            self._complain(feedback.textLog())

    def _show_example(self, folder: Path, key: str) -> None:
        from .example_map import MissingResultError, case_values, load_example, main_file

        project = QgsProject.instance()
        is_new = not project.mapLayers()
        layers = load_example(folder, project, key)
        main, canvas = layers[main_file(key)], self.iface.mapCanvas()
        if is_new:
            project.setCrs(main.crs())
        to_map = QgsCoordinateTransform(main.crs(), canvas.mapSettings().destinationCrs(), project)
        canvas.setExtent(to_map.transformBoundingBox(main.extent()))
        canvas.refresh()
        if view := self.iface.layerTreeView():
            view.setCurrentLayer(None)  # results then arrive above the example, not inside it
        try:
            self.open_dialog(key, case_values(key, layers, project))
        except MissingResultError as missing:
            earlier = self.provider.algorithm(missing.key).displayName()
            self._complain(tr("This builds on a result of '{}'. Try that first.").format(earlier))

    def _has_processing(self) -> bool:
        if QgsApplication.processingRegistry().providerById("model") is None:
            self._complain(tr("Switch on Processing under Plugins > Manage and Install Plugins."))
            return False
        return True

    def _complain(self, text: str) -> None:
        self.iface.messageBar().pushWarning("Pipeplan", text)


def _add(menu: QMenu, text: str, chosen: Callable[[], None], icon: str | None = None) -> None:
    action = menu.addAction(QIcon(icon_path(icon)) if icon else QIcon(), text)
    action.triggered.connect(lambda: chosen())
