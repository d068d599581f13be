"""The cells of XLSX and ODS workbooks, as their formats show them.

GDAL drops the formats, so that 48:00 comes out as 2 and 85% as 0.85. QGIS has no other reader on every platform.
"""

from __future__ import annotations

import contextlib
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from ..errors import InputError
from ..progress import Progress
from . import limits
from .markup import Element, elements
from .units import is_unit

Row = tuple[int, list[Any]]  # its number as a spreadsheet shows it, and its cells

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods")
_BUILT_IN = {
    9: "%",
    10: "%",
    18: "h:mm",
    19: "h:mm",
    20: "h:mm",
    21: "h:mm",
    45: "mm:ss",
    46: "[h]:mm",
    47: "mm:ss",
}
_BUILT_IN |= dict.fromkeys((14, 15, 16, 17, 22), "yyyy")
_DAMAGE = (OSError, zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError)


class Sheet(NamedTuple):
    name: str
    rows: list[Row]


def read_sheets(file: Any, name: str, progress: Progress) -> list[Sheet]:
    with opened(file, name) as archive:
        # A user does not see these, so they come last.
        hidden = {
            each.get("name")
            for each in _elements(archive, "xl/workbook.xml", "sheet")
            if each.get("state", "visible") != "visible"
        }
        read = _ods_sheets if "content.xml" in archive.namelist() else _xlsx_sheets
        return sorted(read(archive, name, progress), key=lambda sheet: sheet.name in hidden)


@contextlib.contextmanager
def opened(file: Any, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            limits.TABLE_MIB.check(unpacked_mib(archive), f"'{name}'")
            yield archive
    except (*_DAMAGE, RuntimeError, OverflowError) as error:
        raise InputError(
            f"Cannot read '{name}' as a workbook ({error}). Save it again as XLSX, without a password."
        ) from None


def unpacked_mib(archive: zipfile.ZipFile) -> float:
    return sum(member.file_size for member in archive.infolist()) / 2**20


def sheet_parts(archive: zipfile.ZipFile) -> list[tuple[Element, str]]:
    """Of an XLSX file: each sheet's entry, and the member that holds it."""
    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/")
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    return [
        (sheet, targets[_attribute(sheet, "id")]) for sheet in _elements(archive, "xl/workbook.xml", "sheet")
    ]


def _xlsx_sheets(archive: zipfile.ZipFile, name: str, progress: Progress) -> Iterator[Sheet]:
    texts = [_text(item) for item in _elements(archive, "xl/sharedStrings.xml", "si")]
    codes = _BUILT_IN | {
        int(code.get("numFmtId", 0)): code.get("formatCode", "")
        for code in _elements(archive, "xl/styles.xml", "numFmt")
    }
    formats = [
        codes.get(int(style.get("numFmtId", 0)), "")
        for styles in _elements(archive, "xl/styles.xml", "cellXfs")
        for style in styles
    ]
    from_1904 = any(
        own.get("date1904") in ("1", "true") for own in _elements(archive, "xl/workbook.xml", "workbookPr")
    )
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    for sheet, part in sheet_parts(archive):
        rows: list[Row] = []
        number = 0
        for row in _elements(archive, part, "row"):
            progress.check()
            number, at = int(row.get("r", number + 1)), 0
            cells: list[Any] = []
            for cell in row.iterfind("{*}c"):
                at = _column_number(cell.get("r", "")) or at + 1
                if (value := _xlsx_value(cell, texts, formats, epoch)) is not None:
                    _place(cells, at, 1, value, name)
            row.clear()
            _append(rows, number, 1, cells, name)
        yield Sheet(sheet.get("name", ""), rows)


def _xlsx_value(cell: Element, texts: list[str], formats: list[str], epoch: datetime) -> Any:
    kind, stored = cell.get("t", "n"), cell.findtext("{*}v")
    if kind == "inlineStr":
        return _text(cell).strip() or None
    if not stored:
        # A program that writes formulas leaves their values to Excel.
        formula = cell.findtext("{*}f")
        return None if formula is None or kind == "str" else f"={formula} (not calculated)"
    if kind != "n":
        return (texts[int(stored)] if kind == "s" else stored).strip() or None
    number, style = float(stored), int(cell.get("s", 0))
    code = formats[style].partition(";")[0] if style < len(formats) else ""
    bare = re.sub(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^]]*\]|general', "", code.lower())
    if "%" in bare:
        return f"{_numeral(100 * number)} %"
    if re.search("[dy]", bare) and number > 366:
        return (epoch + timedelta(seconds=round(number * 86400))).isoformat(" ")
    if re.search("[hs]", bare):
        return f"{_numeral(number * 24)} h"
    shown_unit = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
    if shown_unit and is_unit(shown_unit) and not re.search(r",(?![#0])", bare):
        return f"{_numeral(number)} {shown_unit}"
    return int(number) if number.is_integer() else number


def _ods_sheets(archive: zipfile.ZipFile, name: str, progress: Progress) -> Iterator[Sheet]:
    for table in _elements(archive, "content.xml", "table"):
        rows: list[Row] = []
        number = 1
        for row in table.iterfind(".//{*}table-row"):
            progress.check()
            cells: list[Any] = []
            at = 1
            for cell in row:
                times = int(_attribute(cell, "number-columns-repeated") or 1)
                if (value := _ods_value(cell)) is not None:
                    _place(cells, at, times, value, name)
                at += times
            times = int(_attribute(row, "number-rows-repeated") or 1)
            _append(rows, number, times, cells, name)
            number += times
        yield Sheet(_attribute(table, "name") or "", rows)


def _ods_value(cell: Element) -> Any:
    if duration := _attribute(cell, "time-value") or _attribute(cell, "date-value"):
        return duration
    if (stored := _attribute(cell, "value")) is None:
        return "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p")).strip() or None
    number = float(stored)
    if _attribute(cell, "value-type") == "percentage":
        return f"{_numeral(100 * number)} %"
    return int(number) if number.is_integer() else number


def _numeral(number: float) -> str:
    """With an exponent wherever its point could be taken for a mark of thousands."""
    text = f"{number:.13g}"
    return text + "e0" * bool(re.fullmatch(r"-?\d+\.\d{3}", text))


def _place(cells: list[Any], at: int, times: int, value: Any, name: str) -> None:
    limits.TABLE_COLUMNS.check(at + times - 1, f"'{name}'")
    cells += [None] * (at - 1 - len(cells)) + [value] * times


def _append(rows: list[Row], number: int, times: int, cells: list[Any], name: str) -> None:
    if cells:
        limits.TABLE_ROWS.check(len(rows) + times - 1, f"'{name}'")
        if rows and rows[-1][0] < number - 1:
            rows.append((number - 1, []))  # a blank row sets a title apart
        rows += [(number + repeat, cells) for repeat in range(times)]


def _elements(archive: zipfile.ZipFile, member: str, tag: str) -> Iterator[Element]:
    if member in archive.namelist():
        with archive.open(member) as file:
            for element in elements(file):
                if element.tag.rpartition("}")[2] == tag:
                    yield element


def _attribute(element: Element, name: str) -> str | None:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), None)


def _text(item: Element) -> str:
    """Without phonetic guides."""
    runs = (
        run for path in ("{*}t", "{*}r/{*}t", "{*}is/{*}t", "{*}is/{*}r/{*}t") for run in item.iterfind(path)
    )
    return "".join(run.text or "" for run in runs)


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = 26 * number + ord(letter) - 64
    return number
