"""Every error that Pipeplan raises on purpose. A message names the cause and the cure."""

from __future__ import annotations

from typing import TypeVar

T = TypeVar("T")


class PipeplanError(Exception):
    """Root of all errors whose message is meant for the user."""


class InputError(PipeplanError):
    """An input is missing, malformed or at odds with another."""


class InfeasibleError(PipeplanError):
    """The inputs are sound, but nothing meets the limits."""


class TooLargeError(PipeplanError):
    """The job would not fit in memory."""


class MissingPackageError(PipeplanError):
    """A Python package that this job needs is not installed."""


class CancelledError(PipeplanError):
    """The user cancelled the run."""


def present(value: T | None) -> T:
    """A value that earlier steps have made sure of. Unlike `assert`, this also holds under `python -O`."""
    if value is None:
        raise AssertionError("A value that must be there is missing.")
    return value
