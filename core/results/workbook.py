"""Puts sheets into an XLSX workbook. Every other part keeps its bytes, so formulas, formats and charts survive."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from ..errors import PipeplanError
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
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def _over_all(rows: Sequence[tuple[int, list[Any]]]) -> list[Any]:
    """The top row, with None above any cell that stands beside the table."""
    return rows[0][1] + [None] * (max(len(cells) for _, cells in rows) - len(rows[0][1]))


def _entered(name: str, members: dict[str, bytes]) -> str:
    """Enters a new sheet in the workbook's lists, and returns its member's name."""
    number = 1 + max(map(int, re.findall(rb"""sheetId=["'](\d+)""", members[_BOOK])), default=0)
    while f"xl/worksheets/sheet{number}.xml" in members or b"pipeplan%d" % number in members[_LINKS]:
        number += 1
    part, link = f"worksheets/sheet{number}.xml", f"pipeplan{number}"
    for member, parent, child in (
        (
            _BOOK,
            "sheets",
            f'sheet xmlns:r="{_RELATION}" name="{escape(name)}" sheetId="{number}" r:id="{link}"',
        ),
        (_LINKS, "Relationships", f'Relationship Id="{link}" Type="{_RELATION}/worksheet" Target="{part}"'),
        (_TYPES, "Types", f'Override PartName="/xl/{part}" ContentType="{_CONTENT}.worksheet+xml"'),
    ):
        text = members[member]
        end = re.search(rb"</(\w+:|)%b>" % parent.encode(), text)
        if end is None:
            raise PipeplanError("The workbook's list of sheets cannot be read. Choose a new file.")
        members[member] = b"%b<%b%b/>%b" % (text[: end.start()], end[1], child.encode(), text[end.start() :])
    return f"xl/{part}"


def _sheet(name: str, rows: Sequence[Sequence[Any]]) -> bytes:
    if len(rows) > _MOST_ROWS:
        raise PipeplanError(f"'{name}' has {len(rows):,} rows, more than a sheet holds. Choose a GeoPackage.")
    letters = [_letters(column) for column in range(max(map(len, rows), default=0))]
    body = "".join(
        f'<row r="{number}">{"".join(_cell(f"{at}{number}", value) for at, value in zip(letters, row))}</row>'
        for number, row in enumerate(rows, 1)
    )
    return f'{_HEAD}<worksheet xmlns="{_MAIN}"><sheetData>{body}</sheetData></worksheet>'.encode()


def _cell(place: str, value: Any) -> str:
    if isinstance(value, str):
        text = escape(_UNPRINTABLE.sub("", value), quote=False)
        return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if isinstance(value, bool):
        return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
    return "" if value is None or not math.isfinite(value) else f'<c r="{place}"><v>{value!r}</v></c>'


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
