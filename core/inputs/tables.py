"""Reads the columns of users' tables: names, classes, and quantities with their units."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..progress import Progress
from . import slips
from .columns import INVISIBLE, Column, Columns, folded
from .dates import is_date, seconds_from_first
from .layer import Layer
from .numerals import ambiguous_mark, proven_marks, shows_grouping
from .spellings import CURRENCY, plain
from .units import HOURS, MONEY, PERCENT, PLAIN, Unit, Written, named_unit, written

_BEYOND_DOUBT = re.compile(r"(?a)-?\d{1,15}(\.(\d\d?|\d{4,17}))?")  # most cells, which are worth a short cut
_MULTIPLE = re.compile(r"[kM]{1,2}|.*(000|thousand|million).*", re.IGNORECASE)


class Table:
    """A layer's attributes, found by loosely spelled names. Each getter gives one value for each feature."""

    def __init__(self, layer: Layer, required: Sequence[str] = ()) -> None:
        self.layer, self._columns = layer, Columns(layer)
        self._decimals: dict[tuple[str, str], str] = {}
        self._marks: dict[str, set[str]] = {}
        self._texts: dict[str, list[str | None]] = {}
        self._blanks: list[str | None] = [None] * len(layer)
        self._remarked: set[tuple[str, str]] = set()
        for name in required:
            self._columns.get(name)

    def __len__(self) -> int:
        return len(self.layer)

    def has(self, name: str) -> bool:
        return self._columns.has(name)

    def header_unit(self, name: str) -> str:
        return self._columns.get(name).symbol.strip()

    def names_unit(self, name: str) -> bool:
        """Whether the header, a column of units or a cell does."""
        column = self._columns.get(name)
        return bool(column.symbol or column.units) or any(
            text[-1] not in "0123456789." for text in self.texts(name) if text
        )

    def cell(self, name: str, row: int) -> Any:
        return self.layer.columns[self._columns.get(name).header][row]

    def filled_rows(self) -> list[int]:
        rows = enumerate(zip(*self.layer.columns.values()))
        return [row for row, cells in rows if any(cell not in (None, "") for cell in cells)]

    def texts(self, name: str, *, required: bool = True) -> list[str | None]:
        """Trimmed text, with None for an empty cell, and for an absent column that is not `required`."""
        if name not in self._texts:
            if not required and not self.has(name):
                return self._blanks
            self._texts[name] = list(map(text_of, self.layer.columns[self._columns.get(name).header]))
        return self._texts[name]

    def amounts(self, name: str, unit: Unit = PLAIN, *, required: bool = False) -> list[float | None]:
        """SI values. An empty cell, or an absent column, gives None unless `required`."""
        if not required and not self.has(name):
            return [None] * len(self)
        return [self.amount(name, row, unit, required=required) for row in range(len(self))]

    def amount(self, name: str, row: int, unit: Unit = PLAIN, *, required: bool = False) -> float | None:
        """One cell in SI. Its unit stands in the cell, or in a column of units, or in the header, or is `unit`."""
        return self.either(name, row, (unit,), required=required)[0]

    def either(
        self, name: str, row: int, units: Sequence[Unit], *, required: bool = False
    ) -> tuple[float | None, Unit]:
        """Like `amount`, for a quantity that can be of several kinds."""
        column = self._columns.get(name)
        cell = self.layer.columns[column.header][row]
        try:
            if cell is None or (isinstance(cell, str) and not cell.strip()):
                if required:
                    raise InputError("the cell is empty. Fill it in.")
                return None, units[0]
            value = (
                Written(cell, units[0])
                if isinstance(cell, (int, float))
                else self._written(column, str(cell), units)
            )
            if not value.symbol:
                value = self._with_unit(value, column, row, units)
            if not math.isfinite(amount := value.unit.to_si(float(value.number))):
                raise InputError(f"'{cell}' is not a number.")
        except InputError as error:
            raise InputError(f"In {self.layer.describe(row)}, column '{column.header}': {error}") from None
        if value.symbol or value.multiple:
            self._remark(column, value)
        elif value.unit is PERCENT and 0 < value.number < 1 and not self.layer.is_result:
            self._doubt(column, "numbers are taken in %, so 0.8 is 0.8%. If 80% is meant, write 80.")
        return amount, value.unit

    def times(self, name: str, rows: Sequence[int]) -> list[float]:
        """Seconds, from hours or durations; or from dates, counted from the first."""
        texts = self.texts(name)
        if not (rows and is_date(texts[rows[0]] or "")):
            if any(re.fullmatch(r"0\d[0-5]\d", texts[row] or "") for row in rows):
                self._doubt(
                    self._columns.get(name), "0600 is taken as 600 hours. For a time of day, write 06:00."
                )
            return [self.amount(name, row, HOURS, required=True) or 0.0 for row in rows]
        header = self._columns.get(name).header
        seconds = seconds_from_first(
            [texts[row] or "" for row in rows],
            lambda at: f"In {self.layer.describe(rows[at])}, column '{header}'",
        )
        self.layer.remarks[f"In '{self.layer.name}', hour 0 is {texts[rows[0]]}."] = False
        return seconds

    def unread(self) -> list[str]:
        return [] if self.layer.is_result else self._columns.unread()

    def account(self, progress: Progress) -> None:
        """Once it is read: says how, and names the columns that hold something but were not used."""
        layer = self.layer
        if unread := self.unread():
            used = ", ".join(sorted(layer.looked_up))
            progress.warn(
                f"Ignored in '{layer.name}': {', '.join(unread[:20])}{', …' * bool(unread[20:])}. "
                f"To use one, rename it. The columns that count here are {used}."
            )
        layer.tell(progress)

    def _with_unit(self, value: Written, column: Column, row: int, units: Sequence[Unit]) -> Written:
        first = units[0]
        symbol = column.units and text_of(self.layer.columns[column.units][row])
        if not symbol and first in (
            PLAIN,
            MONEY,
        ):  # one header serves prices by the metre and by the crossing
            if _MULTIPLE.fullmatch(_bare(column.symbol)):
                raise InputError(
                    "thousands or millions in a header are not applied. Write the values in full."
                )
            return value
        if symbol := _bare(symbol or column.symbol):
            per = "/" * (
                first.kind.startswith("cost per") and plain(symbol) in ("m", "km", "ft", "mi", "kwh", "mwh")
            )
            symbol = symbol if first.is_money else symbol.removeprefix("/")  # as in p/bar
            return value._replace(unit=named_unit(per + symbol, units), symbol=symbol)
        if (
            column.hint
            and (hinted := _unit_or_none(column.hint, units))
            and hinted.to_si(1.0) != first.to_si(1.0)
        ):
            self._doubt(
                column,
                f"numbers are taken in {first.symbol}. If they are in {hinted.symbol}, name that unit.",
            )
        return value

    def _remark(self, column: Column, value: Written) -> None:
        if (column.header, value.symbol + value.multiple) not in self._remarked:
            self._remarked.add((column.header, value.symbol + value.multiple))
            for doubt in slips.unit_doubts(value):
                self._doubt(column, doubt)
            if meaning := slips.meaning(value.unit, value.symbol):
                self._doubt(column, meaning, is_warning=False)

    def _doubt(self, column: Column, text: str, is_warning: bool = True) -> None:
        self.layer.remarks[f"In '{self.layer.name}', column '{column.header}': {text}"] = is_warning

    def _written(self, column: Column, text: str, units: Sequence[Unit]) -> Written:
        if _BEYOND_DOUBT.fullmatch(text):
            return Written(float(text), units[0])
        text = INVISIBLE.sub("", text).strip().lstrip("'")
        bare = _bare(text)
        mark = ambiguous_mark(bare)
        if mark is None:
            return written(text if units[0].is_money else bare, units)
        if (column.header, mark) not in self._decimals:
            self._decimals[column.header, mark] = self._decimal(column.header, mark)
            is_padded = shows_grouping(self._own_texts(column.header)) or re.match(r"[^.]*\.000", bare)
            if (
                mark == self._decimals[column.header, mark] == "."
                and is_padded
                and not self._proven(column.header)
            ):
                self._doubt(
                    column,
                    f"the point in {bare} is taken as a decimal mark. If it sets thousands apart, remove it.",
                )
        decimal = self._decimals[column.header, mark]
        if mark == "," and not self._proven(column.header):
            own = written(bare, units, ".")
            unit = own.unit if own.symbol else None if decimal else _unit_or_none(column.symbol, units)
            decimal = "." if unit and unit.is_american else decimal
        return written(text if units[0].is_money else bare, units, decimal)

    def _proven(self, header: str) -> set[str]:
        if header not in self._marks:
            self._marks[header] = proven_marks(self._own_texts(header), with_units=True)
        return set(self._marks[header])

    def _own_texts(self, header: str) -> list[str]:
        return [_bare(cell) for cell in set(self.layer.columns[header]) if isinstance(cell, str)]

    def _decimal(self, header: str, mark: str) -> str:
        """The decimal mark for a column's numerals such as 1,250 or 1.250, which have `mark`. Empty if unsure."""
        delimiter = self.layer.delimiter
        proven = self._proven(header)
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
        if shows_grouping(self._own_texts(header)):
            return "." if (mark, delimiter) == (",", ",") else ""
        return mark if (mark == ",") == (delimiter == ";") else ""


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
    text = " ".join(folded(text).replace("’", "'").strip("\"'“”").split())
    number = re.fullmatch(r"(-?\d+)[.,](\d+)", text)
    if number is None or ambiguous_mark(text):
        return text
    whole, fraction = number.groups()
    return f"{whole}.{fraction}" if fraction.strip("0") else whole  # soil units 1.1 and 1.10 may differ


def _bare(text: str) -> str:
    """Without a currency, which money here has none of, and without the apostrophe that marks a cell as text."""
    return CURRENCY.sub("", INVISIBLE.sub("", text)).strip().lstrip("'")


def _unit_or_none(symbol: str, like: Sequence[Unit]) -> Unit | None:
    try:
        return named_unit(symbol, like) if symbol else None
    except InputError:
        return None
