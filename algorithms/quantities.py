"""Parameters that are typed as a number with a unit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ..core import InputError, limits, slips, units
from .parameters import T_co, Typed
from .text import tr


@dataclass(frozen=True, repr=False, eq=False)
class Measured(Typed[T_co]):
    """Text with a unit. The bounds are in that unit."""

    other_units: ClassVar[tuple[units.Unit, ...]] = ()  # of the other kinds that it may be typed as

    unit: units.Unit = units.PLAIN
    minimum: float = 0.0
    most: float = math.inf
    positive: bool = False  # whether the minimum value itself is refused

    def caption(self) -> str:
        return self.unit.heading(tr(self.label))

    def items(self, text: str) -> list[str]:
        return [text]

    def written(self, item: str) -> units.Written | None:
        return units.written(item, (self.unit, *self.other_units))

    def remarks(self, text: str) -> Iterator[tuple[str, bool]]:
        items, usual = self.items(text), self.default and self.written(self.items(self.default)[0])
        values = list(map(self.written, items))
        for item, value in zip(items, values):
            if value is not None:
                most = self.unit.to_si(self.most) if value.unit.kind == self.unit.kind else math.inf
                yield from (
                    (doubt, True) for doubt in slips.doubts(item, value, most, usual and usual.number)
                )
                if self.name.endswith(("P_IN", "P_OUT", "P_MAX")):
                    yield from ((doubt, True) for doubt in slips.pressure_doubts(item, value))
                if meaning := slips.meaning(value.unit, value.symbol):
                    yield meaning, False
        if isinstance(self, Listed):
            yield from ((doubt, True) for doubt in slips.list_doubts(items, values, self.unit))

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

    other_units = (units.KG_PER_S,)

    def parse(self, text: str) -> units.Rate:
        value, unit = units.parse_either(text, (self.unit, *self.other_units))
        is_mass = unit.kind == units.KG_PER_S.kind
        if value < 0 or (self.positive and value == 0):
            raise InputError(
                f"{text} is out of range. Give {'more than' if self.positive else 'at least'} 0."
            )
        return units.Rate(value, is_mass)


class Listed(Measured[T_co]):
    """Items separated by semicolons."""

    limit: ClassVar[limits.Limit] = limits.VALUES

    def items(self, text: str) -> list[str]:
        items = [item.strip() for item in text.split(";") if item.strip()]
        if not items:
            raise InputError("the list is empty. Give values separated by semicolons.")
        self.limit.check(len(items), f"{self.label} ({self.name})")
        return items


class Amounts(Listed[tuple[float, ...]]):
    def parse(self, text: str) -> tuple[float, ...]:
        return tuple(map(self.amount, self.items(text)))


class Viscosity(Measured["float | units.Kinematic"]):
    other_units = (units.CST,)

    def parse(self, text: str) -> float | units.Kinematic:
        value = units.parse_viscosity(text)
        self.amount(f"{value.value * 1e6:e}" if isinstance(value, units.Kinematic) else text)
        return value


class PipePrice(Measured[tuple[float, bool]]):
    """For a metre, or for a metre and a metre of inner diameter; and whether it is the latter."""

    other_units = (units.PER_KM_INCH,)

    def parse(self, text: str) -> tuple[float, bool]:
        value, unit = units.parse_either(text, (self.unit, *self.other_units))
        return (value, True) if unit.kind != self.unit.kind and value >= 0 else (self.amount(text), False)
