"""Compiles or loads the kernels of a family of algorithms before they are asked for, by solving a small job."""

from __future__ import annotations

import contextlib
import threading

from ..progress import Progress

_DELAY = 0.5  # s, for the dialog to be drawn


class _WarmUp:
    """In the background. Once a real run begins, it must be stopped."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._done: set[str] = set()
        self._progress, self._threads = Progress(), list[threading.Timer]()

    def start(self, family: str) -> None:
        if family not in self._done:
            self._threads.append(thread := threading.Timer(_DELAY, self._work, (family, self._progress)))
            thread.daemon = True
            thread.start()

    def stop(self) -> None:
        """Waits for the kernel that is being compiled."""
        progress, self._progress, threads, self._threads = self._progress, Progress(), self._threads, []
        progress.cancel()
        for thread in threads:
            thread.cancel()
            thread.join()

    def _work(self, family: str, progress: Progress) -> None:
        # What fails here fails again in the run, which explains it.
        with self._lock, contextlib.suppress(Exception):
            from ..jit import COMPILES

            if COMPILES and family not in self._done:
                from .rehearsal import rehearse

                rehearse(family, progress)
            self._done.add(family)


WARM_UP = _WarmUp()
