"""Typed-in parameters. Each is declared once: it defines itself for QGIS and reads itself in SI."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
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
)

from ..core import InputError, Progress, units
from .text import tr

T_co = TypeVar("T_co", covariant=True)
P = TypeVar("P", bound="Parameter[Any]")


@dataclass(frozen=True)
class Call:
    """One run, as QGIS hands it over."""

    algorithm: QgsProcessingAlgorithm
    values: dict[str, Any]
    context: QgsProcessingContext
    progress: Progress

    def ask(self, getter: str, name: str, *more: Any) -> Any:
        """The result of `parameterAs<getter>`."""
        return getattr(self.algorithm, f"parameterAs{getter}")(self.values, name, self.context, *more)

    def is_empty(self, name: str) -> bool:
        value = self.values.get(name)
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
        if self.yields:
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
        try:
            return self.parse(self.text(call))
        except InputError as error:
            raise InputError(f"{self.label} ({self.name}): {error}") from None


class Text(Typed[str]):
    def parse(self, text: str) -> str:
        return text


@dataclass(frozen=True, repr=False, eq=False)
class Measured(Typed[T_co]):
    """Text with a unit. The bounds are in that unit."""

    unit: units.Unit = units.PLAIN
    minimum: float = 0.0
    most: float = math.inf
    positive: bool = False  # whether the minimum value itself is refused

    def caption(self) -> str:
        return self.unit.heading(tr(self.label))

    def amount(self, text: str) -> float:
        value = units.parse(text, self.unit)
        minimum, most = self.unit.to_si(self.minimum), self.unit.to_si(self.most)
        if value < minimum or (self.positive and value == minimum):
            bound = f"{'more than' if self.positive else 'at least'} {self.unit.show(minimum)}"
        elif value > most:
            bound = f"at most {self.unit.show(most)}"
        else:
            return value
        raise InputError(f"{self.unit.show(value)} is out of range. Check the unit, and give {bound}.")


class Amount(Measured[float]):
    """A physical quantity or a sum of money."""

    def parse(self, text: str) -> float:
        return self.amount(text)


class FlowRate(Measured[units.Rate]):
    """A volume or a mass in a time."""

    def parse(self, text: str) -> units.Rate:
        value, unit = units.parse_either(text, (self.unit, units.KG_PER_S))
        is_mass = unit.kind == units.KG_PER_S.kind
        if value < 0 or (self.positive and value == 0):
            raise InputError(
                f"{text} is out of range. Give {'more than' if self.positive else 'at least'} 0."
            )
        return units.Rate(value, is_mass)


class Amounts(Measured[tuple[float, ...]]):
    """Quantities separated by semicolons."""

    def parse(self, text: str) -> tuple[float, ...]:
        values = tuple(self.amount(item) for item in text.split(";") if item.strip())
        if not values:
            raise InputError("the list is empty. Give values separated by semicolons.")
        return values


@dataclass(frozen=True, repr=False, eq=False)
class Count(Parameter[int]):
    minimum: int = 0
    most: int = 2**31 - 1

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        integer = QgsProcessingParameterNumber.Type.Integer
        return QgsProcessingParameterNumber(
            self.name, caption, integer, self.default, minValue=self.minimum, maxValue=self.most
        )

    def _read(self, call: Call) -> int:
        return int(call.ask("Int", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class Choice(Parameter[int]):
    """One of several options, by index. Users' models store the index, so only ever append."""

    default: Any = 0
    options: tuple[str, ...] = ()

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        options = [tr(option) for option in self.options]
        return QgsProcessingParameterEnum(self.name, caption, options, defaultValue=self.default)

    def _read(self, call: Call) -> int:
        return int(call.ask("Enum", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class Switch(Parameter[bool]):
    default: Any = False

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, caption, self.default)

    def _read(self, call: Call) -> bool:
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
        if text.lower() not in ("true", "yes", "1", "false", "no", "0"):
            raise InputError(f"'{text}' is neither true nor false. Give one of them, or leave it empty.")
        return text.lower() in ("true", "yes", "1")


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
