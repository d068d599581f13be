"""Work in the background. It holds no layer of the project, so the project may change or close meanwhile."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingFeedback, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ... import core
from ...algorithms.design.scenarios import Worker
from ...algorithms.relay import Relay
from ...algorithms.sources import file_of

_PATIENCE = 20.0  # s, for a job that is storing its result


def address_of(layer: QgsMapLayer) -> str:
    is_file = layer.providerType() in ("ogr", "gdal") and file_of(layer)
    if not is_file:
        return str(layer.name())
    path, bar, options = str(layer.source()).partition("|")
    return path.replace("\\", "/") + bar + options


@dataclass
class _Job:
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    project: QgsProject
    feedback: QgsProcessingFeedback = field(default_factory=lambda: QgsProcessingFeedback(False))
    thread: threading.Thread | None = None


class Jobs(QObject):
    """A job replaces an earlier one of the same name, whose answer is dropped."""

    _ended = pyqtSignal(object, object, object)

    def __init__(self, parent: QObject, complain: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._complain, self._named, self._running = complain, dict[str, _Job](), list[_Job]()
        self._ended.connect(self._end)

    @property
    def is_idle(self) -> bool:
        return not self._running

    def has(self, name: str) -> bool:
        return name in self._named

    def start(
        self,
        name: str,
        addresses: Collection[str],
        work: Callable[[Worker], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None] | None = None,
    ) -> QgsProcessingFeedback:
        self.cancel(name)
        job = self._named[name] = _Job(done, failed or self._complain, _with_copies(addresses))
        job.thread = threading.Thread(target=self._run, args=(job, work), name="pipeplan job", daemon=True)
        self._running.append(job)
        job.thread.start()
        return job.feedback

    def cancel(self, *names: str) -> None:
        """Without names, all."""
        for name in names or list(self._named):
            if job := self._named.pop(name, None):
                job.feedback.cancel()

    def release(self) -> None:
        self.cancel()
        for job in self._running:
            job.thread.join(_PATIENCE)  # type: ignore[union-attr]
        self._ended.disconnect()

    def _run(self, job: _Job, work: Callable[[Worker], Any]) -> None:
        context, answer, failure = QgsProcessingContext(), None, None
        context.setProject(job.project)
        try:
            with Relay(job.feedback) as relay:
                answer = work(Worker(context, relay))
        except core.PipeplanError as error:
            failure = str(error)
        except MemoryError:
            failure = "The memory ran out. Close other programs, or give a coarser CELL_SIZE."
        except Exception as error:
            failure = str(
                core.explained(error)
                or f"This is a fault of Pipeplan. Please report it.\n{traceback.format_exc()}"
            )
        context.temporaryLayerStore().removeAllMapLayers()  # on the thread that opened them
        self._ended.emit(job, answer, failure)

    def _end(self, job: _Job, answer: Any, failure: str | None) -> None:
        self._running = [own for own in self._running if own is not job]
        job.project.removeAllMapLayers()
        if name := next((name for name, own in self._named.items() if own is job), None):
            del self._named[name]
            job.done(answer) if failure is None else job.failed(failure)


def _with_copies(addresses: Collection[str]) -> QgsProject:
    """Of the layers that are more than their files."""
    shown, project = QgsProject.instance(), QgsProject()
    project.setTransformContext(shown.transformContext())
    for layer in shown.mapLayers().values():
        if layer.isValid() and (address := address_of(layer)) in addresses:
            provider = layer.dataProvider()
            is_raster = isinstance(layer, QgsRasterLayer)
            is_altered = provider.userNoDataValues(1) if is_raster else layer.fields() != provider.fields()
            if is_altered or layer.crs() != provider.crs() or core.file_at(address) is None:
                project.addMapLayer(layer.clone(), False)
    return project
