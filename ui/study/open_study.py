"""The study of the open project. Every change is saved at once."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ... import core
from ...algorithms.text import tr
from ...core import PipeplanError, Scenario, StudyFile

ENTRY = ("pipeplan", "study")  # of the project


class OpenStudy(QObject):
    edited = pyqtSignal()  # the inputs on show, or the units
    renewed = pyqtSignal()  # the scenarios or their results
    moved = pyqtSignal()  # to another file
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.us_units = False
        self._clear()

    def _clear(self) -> None:
        self.file: StudyFile | None = None
        self.lost = ""  # why the project's study did not open
        self.title, self.scenarios, self._at = "", [Scenario(1, tr("Base"))], 0
        self.runs: dict[int, core.StoredRun] = {}
        self.changes: dict[int, list[str]] = {}  # that make each result stale

    @property
    def current(self) -> Scenario:
        return self.scenarios[self._at]

    @property
    def is_in_profile(self) -> bool:
        return self.file is not None and self.file.path.parent == _holding_folder()

    def worded(self, text: str) -> str:
        return core.worded(text, self.us_units)

    def close(self) -> None:
        self._clear()
        self._tell()

    def open(self, path: str | Path) -> None:
        with self._saying_why():
            file = StudyFile(path)
            self._clear()
            self.file, self.title, self.us_units = file, file.title, file.us_units
            self.scenarios = file.scenarios() or [file.add(self.current)]
            self.read_results()
            self._tell()

    def follow_project(self) -> None:
        project = QgsProject.instance()
        if path := project.readEntry(*ENTRY)[0]:
            try:
                self.open(StudyFile(project.readPath(path)).path)
            except PipeplanError as error:
                self.lost = f"{error} " + tr("Use Study > Open to find it, or Study > New.")
                self.failed.emit(self.lost)

    def enter_in_project(self, may_move: bool = False) -> None:
        """A study that has no place of its own yet goes beside the project."""
        project = QgsProject.instance()
        if may_move and self.is_in_profile and project.absolutePath():
            self.save_as(_beside(project))
        if self.file is not None:
            project.writeEntry(*ENTRY, project.writePath(self.file.path.as_posix()))

    def save_as(self, path: Path) -> None:
        with self._saying_why():
            old, was_held = self._saved(), self.is_in_profile
            self.file = old.copied_to(path)
            self.moved.emit()
            self.enter_in_project()
            with contextlib.suppress(OSError):
                if was_held:
                    old.path.unlink()

    def read_results(self) -> None:
        with self._saying_why():
            file = self.file
            self.runs = {own.number: run for own in self.scenarios if file and (run := file.run(own.number))}

    def choose(self, index: int) -> None:
        self._at = index
        self._tell()

    def describe(self, title: str, us_units: bool) -> None:
        self.title, self.us_units = title, us_units
        with self._saying_why():
            if self.file is not None:
                self.file.describe(title, us_units)
        self._tell()

    def edit(self, part: str, saving: bool = True, /, **inputs: Any) -> None:
        """See `Scenario.changed`. Without `saving`, it makes no file for a study that has none yet."""
        if (scenario := self.current.changed(part, **inputs)) != self.current:
            self._put(scenario, saving)
            self.edited.emit()

    def edit_each(self, changed: Callable[[Scenario], Scenario]) -> None:
        with self._saying_why():
            for at, old in enumerate(self.scenarios):
                if (new := changed(old)) != old:
                    self.scenarios[at] = new
                    self._saved().put(new)
        self.edited.emit()

    def rename(self, name: str) -> None:
        if name.strip() and name != self.current.name:
            self._put(replace(self.current, name=self._unlike_the_others(name.strip(), self.current)))
        self._tell()

    def add(self, scenario: Scenario) -> None:
        with self._saying_why():
            file = self._saved()
            self.scenarios.append(file.add(replace(scenario, name=self._unlike_the_others(scenario.name))))
            self.choose(len(self.scenarios) - 1)

    def remove_current(self) -> None:
        with self._saying_why():
            self._saved().remove(self.current.number)
            self.runs.pop(self.scenarios.pop(self._at).number, None)
            self.choose(max(self._at - 1, 0))

    def restore_alignment(self) -> None:
        with self._saying_why():
            self._saved().restore_alignment(self.current.number)

    def saved(self) -> StudyFile | None:
        with self._saying_why():
            self._saved().put(self.current)
            return self.file
        return None

    def _put(self, scenario: Scenario, saving: bool = True) -> None:
        self.scenarios[self._at] = scenario
        if saving or self.file:
            self.saved()

    def _saved(self) -> StudyFile:
        if self.lost:
            raise PipeplanError(self.lost)
        if self.file is None:
            project = QgsProject.instance()
            held = _free(_holding_folder(), f"study {datetime.now():%Y-%m-%d %H%M}")
            try:
                self.file = StudyFile.create(
                    _beside(project) if project.absolutePath() else held, self.title, self.us_units
                )
            except PipeplanError:  # the project's folder may be read-only
                self.file = StudyFile.create(held, self.title, self.us_units)
            self.scenarios = [self.file.add(self.current)]
            self.enter_in_project()
            self.moved.emit()
        return self.file

    def _unlike_the_others(self, name: str, itself: Scenario | None = None) -> str:
        taken = {own.name.casefold() for own in self.scenarios if own is not itself}
        return next(
            own for n in count(1) if (own := f"{name} {n}" if n > 1 else name).casefold() not in taken
        )

    def _tell(self) -> None:
        self.renewed.emit()
        self.edited.emit()

    @contextlib.contextmanager
    def _saying_why(self) -> Iterator[None]:
        try:
            yield
        except PipeplanError as error:
            self.failed.emit(str(error))


def _holding_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "pipeplan" / "studies"


def _beside(project: QgsProject) -> Path:
    return _free(Path(project.absolutePath()), f"{project.baseName()}_study")


def _free(folder: Path, stem: str) -> Path:
    return next(path for n in count(1) if not (path := folder / f"{stem}{f'_{n}' * (n > 1)}.gpkg").exists())
