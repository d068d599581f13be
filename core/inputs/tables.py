"""Reads the columns of users' tables: names, classes, and quantities with their units."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from .layer import Layer
from .numerals import ambiguous_mark, proven_marks, shows_grouping, split_number
from .units import PLAIN, Unit, named_unit

_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_CURRENCY = re.compile(r"(?:US|[CA])?[$€£¥]|\b(?:USD|EUR|GBP|CAD|AUD|NOK|CHF)\b")
_MULTIPLE = re.compile(r"[kM]{1,2}|.*(000|thousand|million).*", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")


class Table:
    """A layer's attributes, found by loosely spelled names. Each getter gives one value for each feature."""

    def __init__(self, layer: Layer, required: Sequence[str] = ()) -> None:
        self.layer = layer
        self._headers: dict[str, list[tuple[str, str]]] = {}  # each with its unit's symbol
        self._found: dict[str, tuple[str, str]] = {}
        self._decimals: dict[tuple[str, str], str] = {}
        for header in layer.columns:
            with_unit = _HEADER_WITH_UNIT.fullmatch(header.strip())
            name, symbol = with_unit.groups() if with_unit else (header, "")
            for key in {_key(name), _key(header)}:
                self._headers.setdefault(key, []).append((header, _bare(symbol)))
        for name in required:
            self._header(name)

    def __len__(self) -> int:
        return len(self.layer)

    def has(self, name: str) -> bool:
        return _key(name) in self._headers

    def cell(self, name: str, row: int) -> Any:
        return self.layer.columns[self._header(name)[0]][row]

    def filled_rows(self) -> list[int]:
        columns = self.layer.columns.values()
        return [row for row in range(len(self)) if any(cells[row] not in (None, "") for cells in columns)]

    def texts(self, name: str, *, required: bool = True) -> list[str | None]:
        """Trimmed text, with None for an empty cell, and for an absent column that is not `required`."""
        if not required and not self.has(name):
            return [None] * len(self)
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
            number, symbol = (
                (value, "") if isinstance(value, (int, float)) else self._split(header, str(value))
            )
            if not math.isfinite(number):
                raise InputError(f"'{value}' is not a number.")
            if unit is PLAIN and header_symbol and _MULTIPLE.fullmatch(header_symbol):
                raise InputError(
                    "thousands or millions in a header are not applied. Write the values in full."
                )
            symbol = symbol or ("" if unit is PLAIN else header_symbol)
            return (named_unit(symbol, (unit,)) if symbol else unit).to_si(float(number))
        except InputError as error:
            raise InputError(f"In {self.layer.describe(row)}, column '{header}': {error}") from None

    def _split(self, header: str, text: str) -> tuple[float, str]:
        text = _bare(text)
        mark = ambiguous_mark(text)
        if mark is None:
            return split_number(text)
        if (header, mark) not in self._decimals:
            self._decimals[header, mark] = self._decimal(header, mark)
        return split_number(text, self._decimals[header, mark])

    def _decimal(self, header: str, mark: str) -> str:
        """The decimal mark for a column's numerals such as 1,250 or 1.250, which have `mark`. Empty if unsure."""
        delimiter = self.layer.delimiter
        own = [_bare(cell) for cell in self.layer.columns[header] if isinstance(cell, str)]
        proven = proven_marks(own, with_units=True)
        if not proven:
            cells = (
                cell for column in self.layer.columns.values() for cell in column if isinstance(cell, str)
            )
            proven = proven_marks(cells, with_units=False)
            if mark == "." and delimiter in (None, ",") and proven != {","}:
                return "."
            if delimiter is None or (mark == "." and delimiter == ","):
                return ""  # the columns may come from different hands
        if proven:
            return proven.pop() if len(proven) == 1 else ""
        if shows_grouping(own):
            return "." if (mark, delimiter) == (",", ",") else ""
        return mark if (mark == ",") == (delimiter == ";") else ""

    def _header(self, name: str) -> tuple[str, str]:
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: str) -> tuple[str, str]:
        if not self.has(name):
            raise InputError(
                f"'{self.layer.name}' has no column '{name}', only: {', '.join(self.layer.columns) or 'none'}. "
                "Add or rename one."
            )
        found = self._headers[_key(name)]
        found = [entry for entry in found if entry[0].strip() == name.strip()] or found
        if len(found) > 1:
            twins = " and ".join(f"'{header.strip()}'" for header, _ in found)
            raise InputError(f"'{self.layer.name}' has the columns {twins}. Remove or rename all but one.")
        return found[0]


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
    text = " ".join(_folded(text).replace("’", "'").strip("\"'“”").split())
    number = re.fullmatch(r"(-?\d+)[.,](\d+)", text)
    if number is None or ambiguous_mark(text):
        return text
    whole, fraction = number.groups()
    return f"{whole}.{fraction}" if int(fraction) else whole  # soil units 1.1 and 1.10 may differ


def _bare(text: str) -> str:
    """Without a currency, which money here has none of, and without the apostrophe that marks a cell as text."""
    return _CURRENCY.sub("", _INVISIBLE.sub("", text)).strip().lstrip("'")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).casefold()


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", _folded(name))
