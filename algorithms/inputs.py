"""The values of one run, as an algorithm's `solve` sees them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from .. import core
from ..core import InputError
from .datums import chosen_operations
from .outputs import Output
from .parameters import Call, Parameter
from .quantities import Measured
from .rasters import RasterInput
from .sources import Vector

T = TypeVar("T")


class Inputs:
    """Holds nothing of QGIS, so any thread may use it. Notes what is asked for, to find unused values."""

    def __init__(self, parameters: Sequence[Parameter[Any]], outputs: Sequence[Output], call: Call) -> None:
        self._parameters = {parameter.name: parameter for parameter in parameters}
        self._values, self.progress = call.read, call.progress
        # A typed point, and a table of coordinates, take their CRS from a layer.
        for parameter in sorted(
            parameters, key=lambda p: (not isinstance(p, RasterInput), not isinstance(p, Vector))
        ):
            call.read[parameter.name] = parameter.read(call)
        prices = [
            p.text(call)
            for p in parameters
            if isinstance(p, Measured) and p.unit.is_money and not call.is_empty(p.name)
        ]
        if mixed := core.slips.mixed_currencies(prices):
            call.progress.warn(mixed)
        self.operations = chosen_operations(call)
        self._paths = {output.name: output.destination(call) for output in outputs}
        self._asked: set[str] = set()
        self._typed = {name: value for name, value in self._values.items() if not call.is_empty(name)}

    def get(self, parameter: Parameter[T]) -> T | None:
        """The value or its default. None if there is neither, or if this algorithm lacks the parameter."""
        self._asked.add(parameter.name)
        return self._values.get(parameter.name)

    @property
    def typed(self) -> core.NamedValues:
        """What was given, even if it is the default, for `core` to lay over a stored design basis."""
        return core.NamedValues(self._typed, self._asked)

    def peek(self, parameter: Parameter[T]) -> T | None:
        """Like `get`, but does not count as using it."""
        return self._values.get(parameter.name)

    def __getitem__(self, parameter: Parameter[T]) -> T:
        return self.need(parameter, "This run")

    def need(self, parameter: Parameter[T], who: str) -> T:
        """The value, which `who` cannot do without."""
        value = self.get(parameter)
        if value is None:
            raise InputError(f"{who} needs '{parameter.label}' ({parameter.name}). Give it a value.")
        return value

    def is_set(self, parameter: Parameter[Any]) -> bool:
        """Whether the user gave something other than the default. Asking does not count as using it."""
        own = self._parameters.get(parameter.name)
        return own is not None and self._values[own.name] != own.fallback()

    def wants(self, output: str) -> bool:
        """Whether an optional output is to be written."""
        return self._paths.get(output) is not None

    def destination(self, output: Output) -> str | None:
        return self._paths.get(output.name)

    def unused(self) -> list[Parameter[Any]]:
        return [p for p in self._parameters.values() if p.name not in self._asked and self.is_set(p)]
