"""Typed-in parameters. Each is declared once: it defines itself for QGIS and reads itself in SI."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
)

from ..core import InputError, Progress
from .text import tr

T_co = TypeVar("T_co", covariant=True)
P = TypeVar("P", bound="Parameter[Any]")

_YES = ("true", "yes", "y", "t", "on", "1")


@dataclass(frozen=True)
class Call:
    """One run, as QGIS hands it over."""

    algorithm: QgsProcessingAlgorithm
    values: dict[str, Any]
    context: QgsProcessingContext
    progress: Progress
    read: dict[str, Any] = field(
        default_factory=dict
    )  # the values so far: rasters, then layers, then the rest

    def ask(self, getter: str, name: str, *more: Any) -> Any:
        """The result of `parameterAs<getter>`."""
        return getattr(self.algorithm, f"parameterAs{getter}")(self.values, name, self.context, *more)

    def is_empty(self, name: str) -> bool:
        value: Any = self.values.get(name)
        if hasattr(value, "sink") and value.sink.propertyType() == QgsProperty.Type.StaticProperty:
            value = value.sink.staticValue()  # a batch run wraps even a blank cell
        if isinstance(value, (str, list)):
            return not (value.strip() if isinstance(value, str) else value)
        return value is None or (type(value).__name__ == "QVariant" and value.isNull())


@dataclass(frozen=True)
class Parameter(Generic[T_co]):
    """Subclasses inherit its comparison and repr: generating their own would slow QGIS's start."""

    name: str
    label: str
    help: str
    default: Any = None
    required: bool = False
    advanced: bool = False
    yields: bool = False  # whether a dialog opens without the default, so that a fluid or a route can fill it

    def define(self) -> QgsProcessingParameterDefinition:
        return self._defined.clone()

    @cached_property
    def _defined(self) -> QgsProcessingParameterDefinition:
        """Made once, since many algorithms share a parameter and all are defined at QGIS's start."""
        definition = self._definition(self.caption())
        definition.setHelp(tr(self.help))
        if self.yields and isinstance(self, Typed):
            definition.setGuiDefaultValueOverride("")
        flags = QgsProcessingParameterDefinition.Flag
        if self.advanced:
            definition.setFlags(definition.flags() | flags.FlagAdvanced)
        if not self.required and self.default is None:
            definition.setFlags(definition.flags() | flags.FlagOptional)
        return definition

    def caption(self) -> str:
        return tr(self.label)

    def read(self, call: Call) -> T_co | None:
        """The value for `core`, or None. Runs on QGIS's worker thread, where pyproj must not be used."""
        if call.is_empty(self.name):
            return self.fallback()
        return self._read(call)

    def layers(self, call: Call) -> list[Any]:
        """The layers of QGIS that a given value stands for."""
        return []

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        """The files that it is read from, each with the layer if only one is."""
        return []

    def stand_in(self, call: Call) -> Any:
        """What QGIS is to check in place of the given value. Raises where QGIS would not say what is wrong."""
        return call.values[self.name]

    def refusal(self, fault: object) -> InputError:
        return InputError(f"{self.label} ({self.name}): {fault}")

    def fallback(self) -> T_co | None:
        """The value when none is given."""
        return self.default

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        raise NotImplementedError

    def _read(self, call: Call) -> T_co | None:
        raise NotImplementedError


class Typed(Parameter[T_co]):
    """Text that `parse` turns into a value. The default is text too."""

    def parse(self, text: str) -> T_co:
        raise NotImplementedError

    def fallback(self) -> T_co | None:
        return None if self.default is None else self.parse(self.default)

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, caption, self.default, optional=not self.required)

    def text(self, call: Call) -> str:
        value = call.values[self.name]
        return (
            ";".join(map(str, value)) if isinstance(value, list) else call.ask("String", self.name)
        ).strip()

    def _read(self, call: Call) -> T_co:
        text = self.text(call)
        try:
            value = self.parse(text)
        except InputError as error:
            raise self.refusal(error) from None
        for remark, is_warning in self.remarks(text):
            (call.progress.warn if is_warning else call.progress.note)(
                f"{self.label} ({self.name}): {remark}"
            )
        return value

    def remarks(self, text: str) -> Iterator[tuple[str, bool]]:
        """On how text that has been parsed was taken, each with whether it is a warning."""
        return iter(())


class Text(Typed[str]):
    def parse(self, text: str) -> str:
        return text


@dataclass(frozen=True, repr=False, eq=False)
class Count(Parameter[int]):
    minimum: int = 0
    most: int = 2**31 - 1

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        integer = QgsProcessingParameterNumber.Type.Integer
        return QgsProcessingParameterNumber(
            self.name, caption, integer, self.default, minValue=self.minimum, maxValue=self.most
        )

    def stand_in(self, call: Call) -> Any:
        value = call.values[self.name]
        if isinstance(value, (str, int, float)) and not self.minimum <= _number(value) <= self.most:
            raise self.refusal(
                f"{value} is out of range. Give a whole number from {self.minimum:,} to the limit of {self.most:,}."
            )
        return value

    def _read(self, call: Call) -> int:
        value, count = self.stand_in(call), int(call.ask("Int", self.name))
        if isinstance(value, (str, float)) and _number(value) != count:
            call.progress.warn(f"{self.label} ({self.name}): {value} is taken as {count}.")
        return count


@dataclass(frozen=True, repr=False, eq=False)
class Choice(Parameter[int]):
    """One of several options, by index. Users' models store the index, so only ever append."""

    default: Any = 0
    options: tuple[str, ...] = ()
    in_dialog: int | None = None  # what a dialog opens with, if not the default

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        options = [tr(option) for option in self.options]
        definition = QgsProcessingParameterEnum(self.name, caption, options, defaultValue=self.default)
        if self.in_dialog is not None:
            definition.setGuiDefaultValueOverride(self.in_dialog)
        return definition

    def stand_in(self, call: Call) -> Any:
        value = call.values[self.name]
        if isinstance(value, (str, int, float)) and _number(value) not in range(len(self.options)):
            choices = ", ".join(f"{index} for {option}" for index, option in enumerate(self.options))
            raise self.refusal(f"'{value}' is no choice. Give {choices}.")
        return value

    def _read(self, call: Call) -> int:
        self.stand_in(call)
        return int(call.ask("Enum", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class Switch(Parameter[bool]):
    default: Any = False
    in_dialog: bool | None = None  # what a dialog opens with, if not the default

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        definition = QgsProcessingParameterBoolean(self.name, caption, self.default)
        if self.in_dialog is not None:
            definition.setGuiDefaultValueOverride(self.in_dialog)
        return definition

    def _read(self, call: Call) -> bool:
        if isinstance(value := call.values[self.name], str):  # QGIS takes "no" for true
            return _Answer(self.name, self.label, "")._read(replace(call, values={self.name: [value]}))
        return bool(call.ask("Boolean", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class File(Parameter[str]):
    """The path of an existing file that is no layer."""

    file_filter: str = ""

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(self.name, caption, fileFilter=self.file_filter)

    def _read(self, call: Call) -> str:
        return str(call.ask("File", self.name))


class _Answer(Typed[bool]):
    """A switch that may be left empty. A check box cannot, so it would always override the stations."""

    def parse(self, text: str) -> bool:
        if text.lower() not in (*_YES, "false", "no", "n", "f", "off", "0"):
            raise InputError(f"'{text}' is neither true nor false. Give one of them, or leave it empty.")
        return text.lower() in _YES


def _number(value: str | float) -> float:
    try:
        return float(value)
    except ValueError:
        return math.nan


def yielding(parameter: P, to: str = "the route") -> P:
    """Scripts keep its default. A dialog opens with it empty, since whatever is typed wins."""
    text = parameter.help.partition(" Empty:")[0]
    return replace(parameter, yields=True, help=f"{text} Empty: that of {to}, or else {parameter.default}.")


def inheriting(*parameters: Parameter[Any]) -> tuple[Parameter[Any], ...]:
    """Without their defaults, so that a stored design basis can fill them."""
    return tuple(map(_emptied, parameters))


def _emptied(p: Parameter[Any]) -> Parameter[Any]:
    if isinstance(p, Switch):
        text = f"{p.help} Give true or false. Empty: as designed, or else {str(p.default).lower()}."
        return _Answer(p.name, p.label, text, advanced=p.advanced)
    usual = p.options[p.default] if isinstance(p, Choice) else p.default
    text = p.help.partition(" Empty:")[0]
    return replace(
        p,
        default=None,
        yields=False,
        help=f"{text} Empty: as designed{f', or else {usual}' if usual else ''}.",
    )
