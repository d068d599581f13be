"""Finds the table in a text file or a sheet: its encoding, its separator, its header and its rows."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress
from . import limits
from .layer import Layer

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ROWS_TO_EXAMINE = 50
_MADE_UP_NAME = re.compile(r"field_?\d+", re.IGNORECASE)  # what GDAL and QGIS call a column without a name
_VALUE = re.compile(r"[-+−$€£]?[\d\s.,']*\d([eE][-+]?\d+)?|avoid", re.IGNORECASE)

Row = tuple[int, Sequence[Any]]  # its number as a spreadsheet shows it, and its cells


def read_text_table(path: Path, name: str, progress: Progress, encoding: str | None = None) -> Layer:
    """A CSV file or the like. `encoding` serves if the file is neither marked nor UTF-8."""
    try:
        limits.TABLE_MIB.check(path.stat().st_size / 2**20, f"'{name}'")
        text = _decoded(path.read_bytes(), encoding, name, progress)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
    text = re.sub("[\ufeff\0\x1a]", "", text)  # marks of a file's start and end, and padding
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    delimiter = declared.group(1) if declared else _delimiter(text)
    limits.TABLE_ROWS.check(text.count("\n") - _ROWS_TO_EXAMINE, f"'{name}'")
    rows: list[Row] = []
    odd_quotes = text.count('"') % 2
    try:
        for number, cells in enumerate(_split(text, delimiter), 1):
            if number % 8192 == 0:
                progress.check()
            if odd_quotes and cells and "\n" in cells[-1]:  # the cell has swallowed the rows below
                raise InputError(f"In row {number} of '{name}', a quotation mark is never closed. Remove it.")
            rows.append((number, [cell.strip() or None for cell in cells]))
    except csv.Error as error:
        raise InputError(
            f"Row {len(rows) + 1} of '{name}' cannot be read ({error}). Check its quotes."
        ) from None
    return replace(table_in(name, rows), delimiter=delimiter, suffix=path.suffix.lower())


def tidied(layer: Layer) -> Layer:
    """A sheet as GDAL or QGIS read it, who take a title for the header or miss the header altogether."""
    names = [None if _MADE_UP_NAME.fullmatch(name) else name for name in layer.columns]
    if any(layer.wkb) or None not in names:
        return layer
    numbers = layer.ids or range(1, len(layer) + 1)
    rows: list[Row] = [(0, names)]
    for number, cells in zip(numbers, zip(*layer.columns.values())):
        rows.append((number, [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]))
    return replace(table_in(layer.name, rows), delimiter=layer.delimiter)


def sheet_table(name: str, rows: Sequence[Row]) -> Layer:
    """Of a workbook's sheet, where a cell beside the table cannot be a stray separator."""
    top = rows[:_ROWS_TO_EXAMINE]
    width = max((len(cells) for _, cells in rows), default=0)
    padded = [(number, [*cells, *[None] * (width - len(cells))]) for number, cells in top]
    return table_in(name, [*padded, *rows[len(top) :]])


def _decoded(data: bytes, encoding: str | None, name: str, progress: Progress) -> str:
    marked = next((codec for mark, codec in _MARKED if data.startswith(mark)), None)
    if marked is None and data[:400].count(0) > len(data[:400]) / 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"'{name}' is a workbook with the name of a text file. Rename it to .xlsx or .xls.")
    for codec in (marked,) if marked else ("utf-8", encoding or "utf-8"):
        with contextlib.suppress(UnicodeError, LookupError):
            return data.decode(codec)
    if marked not in (None, "utf-8"):
        raise InputError(f"'{name}' is damaged or cut short. Save it again as CSV UTF-8.")
    progress.info(f"'{name}' is not all UTF-8. What is not is read as Windows-1252.")
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray.group()) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def _split(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The one that splits most rows. A comma counts for less, since numbers and titles hold it too."""

    def rows_split(delimiter: str) -> float:
        try:
            rows = list(itertools.islice(_split(text[:65536], delimiter), _ROWS_TO_EXAMINE))
        except csv.Error:
            return 0
        split = [row for row in rows if len(row) > 1]
        if all(any(map(_is_value, row)) for row in split):  # it does not split the header
            return len(split) / _ROWS_TO_EXAMINE
        return len(split) - 0.5 * (delimiter == ",")

    return max(",\t;|", key=rows_split)


def _is_value(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or _VALUE.fullmatch(cell.strip()) is not None)


def _is_comment(cells: Sequence[Any]) -> bool:
    return bool(cells) and str(cells[0]).startswith("# ")


def _filled(cells: Sequence[Any]) -> int:
    return sum(cell is not None for cell in cells)


def _header_row(rows: Sequence[Row]) -> int:
    """The fullest row of words above the values. Of equals the first, unless a blank row sets that apart."""
    top = [() if _is_comment(cells) else cells for _, cells in rows[:_ROWS_TO_EXAMINE]]
    widest = max(map(_filled, top), default=0)
    best, most, set_apart = None, widest // 2, False
    for index, cells in enumerate(top):
        count = _filled(cells)
        if not _only_words(cells):
            if best is not None and (count >= most or most == widest):
                break
        elif count > most or (count == most and best is not None and set_apart):
            best, most = index, count
        set_apart = count == 0
    return (
        next((at for at, cells in enumerate(top) if _filled(cells) > widest // 2), 0)
        if best is None
        else best
    )


def _only_words(cells: Sequence[Any]) -> bool:
    """Whether no cell is a value, with or without a unit."""
    return not any(_is_value(cell) or re.match(r"[-+.$€£]?\d|PT?\d", cell or "") for cell in cells)


def table_in(name: str, rows: Sequence[Row]) -> Layer:
    if not any(_filled(cells) for _, cells in rows):
        return Layer(name)
    header_row, remarks = _header_row(rows), {}
    number, header = rows[header_row]
    limits.TABLE_COLUMNS.check(len(header), f"'{name}'")
    if any(_filled(cells) for _, cells in rows[:header_row]):
        remarks[f"The header of '{name}' is in row {number}. The rows above it are passed over."] = False
    body = [
        (number, cells)
        for number, cells in rows[header_row + 1 :]
        if _filled(cells) and cells != header and not _is_comment(cells)
    ]
    limits.TABLE_ROWS.check(len(body), f"'{name}'")
    for number, cells in body:
        if _filled(cells[len(header) :]):
            raise InputError(
                f"In row {number} of '{name}', there are more cells than the {len(header)} of the header. "
                "Put quotes round a value that holds the separator, or name the extra column."
            )
    columns: dict[str, list[Any]] = {}
    for at, cell in enumerate(header):
        values = [cells[at] if at < len(cells) else None for _, cells in body]
        if cell is not None or _filled(values):
            title = f"column {at + 1}" if cell is None else " ".join(str(cell).split())
            while title in columns:  # kept apart, so that Table can refuse to choose
                title += " "
            columns[title] = values
    return Layer(name, None, [None] * len(body), columns, [number for number, _ in body], remarks=remarks)
