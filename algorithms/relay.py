"""Runs `core` on a Python thread while QGIS's worker thread relays progress and cancellation.

pyproj 3.7 crashes QGIS 3.40 when it is used on Qt's worker threads. A thread of our own also lets Cancel
act at once during work that cannot be interrupted, such as compiling.
"""

from __future__ import annotations

import queue
import threading
import time
from concurrent.futures import Future
from typing import Any, Callable, TypeVar

from qgis.core import QgsProcessingFeedback

from ..core import CancelledError, Forecast, Progress

T = TypeVar("T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.25


class Relay:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._messages: queue.SimpleQueue[tuple[Callable[[Any], None], Any]] = queue.SimpleQueue()
        self._fraction, self._forecast, self._started = 0.0, Forecast(), time.monotonic()
        self.progress = Progress(
            lambda text: self._messages.put((feedback.pushInfo, text)),
            lambda text: self._messages.put((feedback.pushWarning, text)),
            self._advance,
        )
        # Until `run` starts the worker itself is busy reading, and is stopped by its own `check`.
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._closed = threading.Event()

    def __enter__(self) -> Relay:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._watcher.join()
        self._flush()

    def run(self, work: Callable[[], T]) -> T:
        result: Future[T] = Future()

        def capture() -> None:
            try:
                result.set_result(work())
            except BaseException as error:
                result.set_exception(error)

        thread = threading.Thread(target=capture, name="pipeplan", daemon=True)
        thread.start()
        while thread.is_alive() and not self._feedback.isCanceled():
            thread.join(_POLL_SECONDS)
            self._flush()
        if self._feedback.isCanceled():
            self.progress.cancel()
            thread.join(_GRACE_SECONDS)
            raise CancelledError("Cancelled. Nothing was written.")
        return result.result()

    def check(self) -> None:
        """Stop if Cancel was pressed, however lately."""
        if self._feedback.isCanceled():
            raise CancelledError("Cancelled.")

    def _watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            if self._feedback.isCanceled():
                self.progress.cancel()

    def _advance(self, fraction: float) -> None:
        self._fraction = max(self._fraction, fraction)

    def _flush(self) -> None:
        while not self._messages.empty():
            show, text = self._messages.get()
            show(text)
        if remark := self._forecast.remark(time.monotonic() - self._started, self._fraction):
            self._feedback.pushInfo(remark)
        self._feedback.setProgress(100 * self._fraction)
