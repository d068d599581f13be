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
        self._noted: set[str] = set()

    def info(self, message: str) -> None:
        if self._on_info:
            self._on_info(message)

    def note(self, message: str) -> None:
        """Like `info`, but once."""
        if message not in self._noted:
            self._noted.add(message)
            self.info(message)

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

    def apart(self, name: str) -> Progress:
        """A view for one of several runs. It keeps its own warnings, and passes them on under this name."""
        part = copy.copy(self)
        part.warnings, part._noted, part._on_warning = [], set(), lambda text: self.warn(f"{name}: {text}")
        return part

    def quiet(self) -> Progress:
        """A view that can be cancelled but reports nothing, for one of many trial runs."""
        quiet = Progress()
        quiet._cancelled = self._cancelled
        return quiet


class Forecast:
    """Tells how long a job will take, from the pace of its progress: early, and again if that was far out."""

    _WATCHED, _WORTH_TELLING = 4.0, 20.0  # s

    def __init__(self) -> None:
        self._since: tuple[float, float] | None = None  # the time and fraction at which this watch began
        self._last, self._moves, self._due = 0.0, 0, 0.0

    def remark(self, now: float, fraction: float) -> str | None:
        """`now` is in seconds from the job's start."""
        if fraction <= self._last:
            return None
        self._last, self._moves = fraction, self._moves + 1
        began, first = self._since = self._since or (now, fraction)
        if now - began < self._WATCHED or self._moves < 3:
            return None
        self._since, self._moves = (now, fraction), 1
        left = (1 - fraction) * (now - began) / (fraction - first)
        if left < self._WORTH_TELLING or now + left < 3 * self._due:
            return None
        self._due = now + left
        size, name = (3600, "hours") if left > 7200 else (60, "minutes") if left > 120 else (1, "seconds")
        return f"At this pace the run will take about {float(f'{left / size:.1g}'):g} {name} more."
