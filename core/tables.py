"""Reads the columns of users' tables: names, classes, and quantities with their units."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from .errors import InputError
from .layer import Layer
from .numerals import split_number
from .units import PLAIN, Unit, named_unit

_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


class Table:
    """A layer's attributes, found by loosely spelled names. Each getter gives one value for each feature."""

    def __init__(self, layer: Layer, required: Sequence[str] = ()) -> None:
        self.layer = layer
        self._headers: dict[str, tuple[str, str]] = {}
        for header in layer.columns:
            with_unit = _HEADER_WITH_UNIT.fullmatch(header.strip())
            name, symbol = with_unit.groups() if with_unit else (header, "")
            self._headers[_key(name)] = self._headers[_key(header)] = (header, symbol)
        for name in required:
            self._header(name)

    def __len__(self) -> int:
        return len(self.layer)

    def has(self, name: str) -> bool:
        return _key(name) in self._headers

    def cell(self, name: str, row: int) -> Any:
        return self.layer.columns[self._header(name)[0]][row]

    def texts(self, name: str) -> list[str | None]:
        """Trimmed text, with None for an empty cell."""
        return [text_of(value) for value in self.layer.columns[self._header(name)[0]]]

    def amounts(self, name: str, unit: Unit = PLAIN, *, required: bool = False) -> list[float | None]:
        """SI values. An empty cell, or an absent column, gives None unless `required`."""
        if not required and not self.has(name):
            return [None] * len(self)
        return [self.amount(name, row, unit, required=required) for row in range(len(self))]

    def amount(self, name: str, row: int, unit: Unit = PLAIN, *, required: bool = False) -> float | None:
        """One cell in SI. Its unit stands in the cell, or else in the header, or else is `unit`."""
        header, header_symbol = self._header(name)
        value = self.layer.columns[header][row]
        try:
            if value is None or (isinstance(value, str) and not value.strip()):
                if required:
                    raise InputError("the cell is empty. Fill it in.")
                return None
            number, symbol = (value, "") if isinstance(value, (int, float)) else split_number(str(value))
            if not math.isfinite(number):
                raise InputError(f"'{value}' is not a number.")
            symbol = symbol or ("" if unit is PLAIN else header_symbol)
            return (named_unit(symbol, (unit,)) if symbol else unit).to_si(float(number))
        except InputError as error:
            raise InputError(f"In {self.layer.describe(row)}, column '{header}': {error}") from None

    def _header(self, name: str) -> tuple[str, str]:
        if not self.has(name):
            raise InputError(
                f"'{self.layer.name}' has no column '{name}', only: {', '.join(self.layer.columns) or 'none'}. "
                "Add or rename one."
            )
        return self._headers[_key(name)]


def text_of(value: Any) -> str | None:
    """A cell as text: 3.0 reads as 3, and an empty cell as None."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value).strip() or None


def class_key(value: Any) -> str | None:
    """What two spellings of one class have in common: 3, 3.0 and "3"; Rock and ROCK."""
    text = text_of(value)
    if text is None:
        return None
    text = " ".join(text.strip("\"'").split()).casefold()
    whole = re.fullmatch(r"(-?\d+)[.,]0{1,2}", text)
    return whole.group(1) if whole else text


def _key(name: str) -> str:
    return re.sub(r"[\s_\ufeff]+", "", name).casefold()
