"""Puts sheets into an XLSX workbook. Every other part keeps its bytes, so formulas, formats and charts survive."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import PipeplanError
from ..files import zipped
from ..inputs.workbook import opened, read_sheets, sheet_parts
from ..progress import Progress

_MOST_ROWS = 1_048_576
_BOOK, _LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATION = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_LINK_LIST = f'{_HEAD}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
_EMPTY = {
    _TYPES: f'{_HEAD}<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    f'<Override PartName="/{_BOOK}" ContentType="{_CONTENT}.sheet.main+xml"/></Types>',
    "_rels/.rels": f'{_LINK_LIST}<Relationship Id="rId1" Type="{_RELATION}/officeDocument" Target="{_BOOK}"/>'
    "</Relationships>",
    _BOOK: f'{_HEAD}<workbook xmlns="{_MAIN}"><sheets></sheets></workbook>',
    _LINKS: f"{_LINK_LIST}</Relationships>",
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_DECIMALS, _WIDEST = 7, 56


class Styled(NamedTuple):
    """A cell of `formatted`."""

    value: Any
    decimals: int | None = None  # of a number, or of those beneath a heading
    is_heading: bool = False

    @property
    def style(self) -> int:
        if self.is_heading:
            return 1 if self.decimals is None else 2
        return 3 if self.decimals is None else 4 + min(self.decimals, _MOST_DECIMALS)

    @property
    def width(self) -> float:
        if isinstance(self.value, str):
            return len(self.value) * (1.15 if self.is_heading else 1)
        return len(f"{self.value or 0:,.{self.decimals or 0}f}")


def sheet_headers(path: Path) -> dict[str, list[str]]:
    """The top row of each sheet. It is empty for one with formulas, charts or notes, which are a user's work."""
    with opened(path, path.name) as archive:
        worked_on = {
            sheet.get("name")
            for sheet, part in sheet_parts(archive)
            if re.search(rb"<(\w+:)?(f|drawing|legacyDrawing|tablePart)[ >/]", archive.read(part))
        }
    return {
        name: [] if name in worked_on or not rows else [str(cell) for cell in _over_all(rows)]
        for name, rows in read_sheets(path, path.name, Progress())
    }


def with_sheets(earlier: Path | None, sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """The `earlier` workbook or a new one, with these rows in the sheets of these names."""
    members, parts = {name: text.encode() for name, text in _EMPTY.items()}, {}
    if earlier is not None:
        with opened(earlier, earlier.name) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
            parts = {sheet.get("name", "").casefold(): part for sheet, part in sheet_parts(archive)}
    for name, rows in sheets.items():
        if name.casefold() in parts:  # formulas elsewhere may read it
            members[_BOOK] = re.sub(
                rb"(<(?:\w+:)?calcPr)(?![^>]*fullCalcOnLoad)", rb'\1 fullCalcOnLoad="1"', members[_BOOK]
            )
        members[parts.get(name.casefold()) or _entered(name, members)] = _sheet(name, rows)
    return zipped(members)


def formatted(sheets: Mapping[str, Sequence[Sequence[Styled]]]) -> dict[str, bytes]:
    """The members of a new workbook, with wide enough columns, and each top row frozen."""
    members = {name: text.encode() for name, text in _EMPTY.items()} | {"xl/styles.xml": _styles().encode()}
    _append(
        members,
        _LINKS,
        "Relationships",
        f'Relationship Id="styles" Type="{_RELATION}/styles" Target="styles.xml"',
    )
    _append(
        members, _TYPES, "Types", f'Override PartName="/xl/styles.xml" ContentType="{_CONTENT}.styles+xml"'
    )
    for name, rows in sheets.items():
        widths = (max(cell.width for cell in cells) for cells in zip_longest(*rows, fillvalue=Styled(None)))
        columns = "".join(
            f'<col min="{at}" max="{at}" width="{min(width + 4, _WIDEST):.0f}" customWidth="1"/>'
            for at, width in enumerate(widths, 1)
        )
        view = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView>'
        members[_entered(name, members)] = _sheet(
            name,
            rows,
            f'<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><sheetViews>{view}</sheetViews><cols>{columns}</cols>',
            '<pageSetup orientation="landscape" fitToHeight="0"/>',
        )
    members[_BOOK] = members[_BOOK].replace(b"<sheets>", b"<bookViews><workbookView/></bookViews><sheets>")
    return members


def _styles() -> str:
    """In the order of `Styled.style`."""
    codes = [f"#,##0{'.' * bool(decimals)}{'0' * decimals}" for decimals in range(_MOST_DECIMALS + 1)]
    formats = "".join(f'<numFmt numFmtId="{164 + at}" formatCode="{code}"/>' for at, code in enumerate(codes))
    left, right = (
        f'applyAlignment="1"><alignment vertical="top" indent="1" horizontal="{side}"'
        for side in ("left", "right")
    )
    headings = "".join(
        f'<xf fontId="1" fillId="2" applyFont="1" applyFill="1" {side}/></xf>' for side in (left, right)
    )
    numbers = "".join(
        f'<xf numFmtId="{164 + at}" applyNumberFormat="1" {right}/></xf>' for at in range(len(codes))
    )
    font = '<sz val="11"/><name val="Calibri"/></font>'
    fills = (
        '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFE4E8EC"/></patternFill></fill>'
    )
    return (
        f'{_HEAD}<styleSheet xmlns="{_MAIN}"><numFmts>{formats}</numFmts><fonts><font>{font}<font><b/>{font}</fonts>'
        f"<fills>{fills}</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/>"
        f'{headings}<xf numFmtId="49" applyNumberFormat="1" {left} wrapText="1"/></xf>'
        f'{numbers}</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )


def _over_all(rows: Sequence[tuple[int, list[Any]]]) -> list[Any]:
    """The top row, with None above any cell that stands beside the table."""
    return rows[0][1] + [None] * (max(len(cells) for _, cells in rows) - len(rows[0][1]))


def _entered(name: str, members: dict[str, bytes]) -> str:
    """Enters a new sheet in the workbook's lists, and returns its member's name."""
    number = 1 + max(map(int, re.findall(rb"""sheetId=["'](\d+)""", members[_BOOK])), default=0)
    while f"xl/worksheets/sheet{number}.xml" in members or b"pipeplan%d" % number in members[_LINKS]:
        number += 1
    part, link = f"worksheets/sheet{number}.xml", f"pipeplan{number}"
    for entry in (
        (
            _BOOK,
            "sheets",
            f'sheet xmlns:r="{_RELATION}" name="{escape(name)}" sheetId="{number}" r:id="{link}"',
        ),
        (_LINKS, "Relationships", f'Relationship Id="{link}" Type="{_RELATION}/worksheet" Target="{part}"'),
        (_TYPES, "Types", f'Override PartName="/xl/{part}" ContentType="{_CONTENT}.worksheet+xml"'),
    ):
        _append(members, *entry)
    return f"xl/{part}"


def _append(members: dict[str, bytes], member: str, parent: str, child: str) -> None:
    text = members[member]
    end = re.search(rb"</(\w+:|)%b>" % parent.encode(), text)
    if end is None:
        raise PipeplanError("The workbook's list of sheets cannot be read. Choose a new file.")
    members[member] = b"%b<%b%b/>%b" % (text[: end.start()], end[1], child.encode(), text[end.start() :])


def _sheet(name: str, rows: Sequence[Sequence[Any]], before: str = "", after: str = "") -> bytes:
    if len(rows) > _MOST_ROWS:
        raise PipeplanError(f"'{name}' has {len(rows):,} rows, more than a sheet holds. Choose a GeoPackage.")
    letters = [_letters(column) for column in range(max(map(len, rows), default=0))]
    body = "".join(
        f'<row r="{number}"{_height(row)}>'
        f"{''.join(_cell(f'{at}{number}', value) for at, value in zip(letters, row))}</row>"
        for number, row in enumerate(rows, 1)
    )
    return (
        f'{_HEAD}<worksheet xmlns="{_MAIN}">{before}<sheetData>{body}</sheetData>{after}</worksheet>'.encode()
    )


def _height(row: Sequence[Any]) -> str:
    """Not every program makes room for wrapped text."""
    lines = max(
        (math.ceil(cell.width / (_WIDEST - 10)) for cell in row if isinstance(cell, Styled)), default=1
    )
    return f' ht="{min(15 * lines, 400)}" customHeight="1"' * (lines > 1)


def _cell(place: str, value: Any) -> str:
    start = f'<c r="{place}"'
    if isinstance(value, Styled):
        start, value = f'{start} s="{value.style}"', value.value
    if isinstance(value, str):
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{escape(printable(value), quote=False)}</t></is></c>'
    if isinstance(value, bool):
        return f'{start} t="b"><v>{value:d}</v></c>'
    return "" if value is None or not math.isfinite(value) else f"{start}><v>{value!r}</v></c>"


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _UNPRINTABLE.sub("", text)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
