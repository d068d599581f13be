"""How a computation reports to its caller, and learns that it should stop."""

from __future__ import annotations

import copy
import threading
from typing import Callable

from .errors import CancelledError


class Progress:
    """Carries messages and progress out, and cancellation in. Any thread may call it."""

    def __init__(
        self,
        on_info: Callable[[str], None] | None = None,
        on_warning: Callable[[str], None] | None = None,
        on_fraction: Callable[[float], None] | None = None,
    ) -> None:
        self._on_info, self._on_warning, self._on_fraction = on_info, on_warning, on_fraction
        self._cancelled = threading.Event()
        self._start, self._share = 0.0, 1.0
        self.warnings: list[str] = []

    def info(self, message: str) -> None:
        if self._on_info:
            self._on_info(message)

    def warn(self, message: str) -> None:
        """Pass a warning on, once, and keep it for the report."""
        if message not in self.warnings:
            self.warnings.append(message)
            if self._on_warning:
                self._on_warning(message)

    def advance(self, fraction: float) -> None:
        """Report how much of this part is done, and stop if cancelled."""
        self.check()
        if self._on_fraction:
            self._on_fraction(self._start + self._share * min(max(fraction, 0.0), 1.0))

    def check(self) -> None:
        if self._cancelled.is_set():
            raise CancelledError("Cancelled.")

    def cancel(self) -> None:
        self._cancelled.set()

    def part(self, start: float, end: float) -> Progress:
        """A view whose 0 to 1 is this one's `start` to `end`."""
        part = copy.copy(self)
        part._start = self._start + self._share * start
        part._share = self._share * (end - start)
        return part

    def quiet(self) -> Progress:
        """A view that can be cancelled but reports nothing, for one of many trial runs."""
        quiet = Progress()
        quiet._cancelled = self._cancelled
        return quiet
