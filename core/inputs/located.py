"""Tables that stand for geometry: rows with coordinates, and profiles of KP and elevation."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from .layer import Kind, Layer
from .tables import Table
from .units import KM, PLAIN, M, show_kp

UNPLACED = (
    'ENGCRS["Profile without a place",EDATUM["Start of the profile"],CS[Cartesian,2],'
    'AXIS["(E)",east],AXIS["(N)",north],LENGTHUNIT["metre",1]]'
)
_NO_VALUE = ("na", "n/a", "#n/a", "null", "none", "nan", "-", "?")
_NEGATIVE = ("W", "WEST", "S", "SOUTH")
_DEGREES = "EPSG:4326"
_SEXAGESIMAL = re.compile(
    r"""([NSEW-])?\s*(\d{1,3}(?:[.,]\d+)?)\s*(?:[°º:\s]\s*(?:(\d{1,2}(?:[.,]\d+)?)\s*"""
    r"""(?:['′’:\s]\s*(?:(\d{1,2}(?:[.,]\d+)?)\s*(?:["″”]|'')?)?)?)?)?\s*([NSEW])?"""
)


def can_be_located(table: Table, kind: Kind) -> bool:
    is_profile = kind == Kind.LINE and table.has("km") and table.has("elevation")
    return table.has("wkt") or is_profile or (kind != Kind.POLYGON and _axes(table) is not None)


def located(layer: Layer, kind: Kind, crs: str | None = None) -> Layer:
    """With geometry, if it has none but its columns give some. `crs` is that of coordinates that name none."""
    if any(layer.wkb) or len(layer) == 0:
        return layer
    if not can_be_located(table := Table(layer), kind):
        if kind == Kind.LINE and layer.crs is None:
            raise InputError(
                f"'{layer.name}' is a table with the columns {', '.join(list(layer.columns)[:20])}. "
                "To be a line it needs km and elevation, latitude and longitude, x and y, or wkt. Rename its columns."
            )
        return layer
    if table.has("wkt"):
        return _from_text(table, crs)
    if (axes := _axes(table)) is None:
        return _profile(table)
    places = [
        (_coordinate(table, axes[0], row), _coordinate(table, axes[1], row)) for row in range(len(table))
    ]
    rows = {row: (x, y) for row, (x, y) in enumerate(places) if x is not None and y is not None and (x or y)}
    if not rows:
        raise InputError(
            f"No row of '{layer.name}' has coordinates. Fill in its columns {' and '.join(axes)}."
        )
    crs = _crs(table, axes[0] == "longitude", list(rows.values()), crs)
    for row, (x, y) in rows.items():
        if crs == _DEGREES and (abs(y) > 90 or abs(x) > 360):
            raise InputError(
                f"In {layer.describe(row)}, latitude {y:g} and longitude {x:g} are no place. Check which "
                "column is which."
            )
    if kind == Kind.POINT:
        wkb = [struct.pack("<BIdd", 1, 1, *rows[row]) if row in rows else None for row in range(len(table))]
        return replace(layer, crs=crs, wkb=wkb)
    if len(rows) < len(table):
        first = layer.describe(next(row for row in range(len(table)) if row not in rows))
        layer.remarks[
            f"Skipped {len(table) - len(rows):,} rows without coordinates. The first is {first}."
        ] = True
    for name in filter(table.has, ("line", "route", "pipeline")):
        if len(lines := sorted(set(filter(None, table.texts(name))))) > 1:
            raise InputError(
                f"'{layer.name}' holds several lines: {', '.join(lines[:5])}. Filter it to one of them."
            )
    if table.has("km"):
        kps = {row: table.amount("km", row, KM, required=True) or 0.0 for row in rows}
        rows = dict(sorted(rows.items(), key=lambda item: kps[item[0]]))
        layer.remarks[
            f"The rows of '{layer.name}' are joined in the order of KP. Lengths come from the coordinates."
        ] = False
    elevations = table.amounts("elevation", M)
    return _line(
        table,
        [(*xy, math.nan if elevations[row] is None else elevations[row]) for row, xy in rows.items()],
        crs,
    )


def _axes(table: Table) -> tuple[str, str] | None:
    return next((axes for axes in (("longitude", "latitude"), ("x", "y")) if all(map(table.has, axes))), None)


def _coordinate(table: Table, name: str, row: int) -> float | None:
    value = _signed(table, name, row)
    is_reversed = (
        name in ("longitude", "latitude") and table.header_unit(name).upper().strip("° ") in _NEGATIVE
    )
    return -abs(value) if value and is_reversed else value


def _signed(table: Table, name: str, row: int) -> float | None:
    cell = table.cell(name, row)
    in_degrees = name in ("longitude", "latitude") and isinstance(cell, str)
    if in_degrees and (found := _SEXAGESIMAL.fullmatch(cell.strip().upper())):
        before, *parts, after = found.groups()
        degrees = sum(float((part or "0").replace(",", ".")) / 60**at for at, part in enumerate(parts))
        return -degrees if {before, after} & {"S", "W", "-"} else degrees
    if isinstance(cell, str) and cell.strip().lower() in _NO_VALUE:
        return None
    return table.amount(name, row, PLAIN)


def _crs(table: Table, in_degrees: bool, places: Sequence[tuple[float, float]], usual: str | None) -> str:
    layer = table.layer
    named = {text.upper() for text in table.texts("crs", required=False) if text}
    if len(named) > 1 or not all(re.fullmatch(r"(EPSG:)?\d{4,5}", text) for text in named):
        raise InputError(
            f"The column crs of '{layer.name}' holds {', '.join(sorted(named)[:5])}. Give one EPSG code."
        )
    if named or layer.crs:
        return layer.crs or f"EPSG:{named.pop().removeprefix('EPSG:')}"
    datums = set(filter(None, table.texts("datum", required=False)))
    if others := sorted(datum for datum in datums if not re.fullmatch(r"(?i)WGS[ _-]?(19)?84", datum)):
        layer.remarks[
            f"The datum {others[0]} in '{layer.name}' is not applied. Add a column epsg with its code."
        ] = True
    if in_degrees or all(abs(x) <= 180 and abs(y) <= 90 for x, y in places):
        text = f"The coordinates of '{layer.name}' are taken as longitude and latitude on WGS 84."
        layer.remarks[f"{text} For another CRS, add a column epsg."] = not in_degrees
        return _DEGREES
    if usual is None:
        raise InputError(f"The coordinates of '{layer.name}' have no CRS. Add a column epsg with its code.")
    layer.remarks[
        f"The coordinates of '{layer.name}' name no CRS, so that of the DEM or the route is taken."
    ] = True
    return usual


def _from_text(table: Table, usual: str | None) -> Layer:
    from shapely import wkt
    from shapely.errors import ShapelyError

    shapes = []
    for row, text in enumerate(table.texts("wkt")):
        try:
            shapes.append(wkt.loads(text) if text else None)
        except ShapelyError:
            raise InputError(
                f"In {table.layer.describe(row)}, the geometry is not WKT. Correct it."
            ) from None
    crs = _crs(table, False, [shape.bounds[:2] for shape in shapes if shape and not shape.is_empty], usual)
    return replace(table.layer, crs=crs, wkb=[shape.wkb if shape else None for shape in shapes])


def _profile(table: Table) -> Layer:
    """KP runs along the pipe, as everywhere, so the table's KPs are those of the results."""
    layer, rows = table.layer, table.filled_rows()
    vertices: list[tuple[float, float, float]] = []
    kps = [table.amount("km", row, KM, required=True) or 0.0 for row in rows]
    elevations = [table.amount("elevation", row, M, required=True) or 0.0 for row in rows]
    for at, row in enumerate(rows):
        step, rise = kps[at] - kps[max(at - 1, 0)], elevations[at] - elevations[max(at - 1, 0)]
        if step < abs(rise) or (rise and step == abs(rise)):
            raise InputError(
                f"In {layer.describe(row)}, the line goes {M.show(step)} on and {M.show(abs(rise))} up or down. "
                "Sort the rows by KP, and check both units."
            )
        vertices.append(
            (math.sqrt(step**2 - rise**2) + (vertices[-1][0] if vertices else 0.0), 0.0, elevations[at])
        )
    if kps[0]:
        layer.remarks[
            f"'{layer.name}' starts at {show_kp(kps[0])}. Results and sites count from there, as KP 0."
        ] = True
    layer.remarks[
        f"'{layer.name}' is a profile without coordinates, so results are drawn on a straight line."
    ] = False
    return _line(table, vertices, UNPLACED)


def _line(table: Table, vertices: Sequence[tuple[float, float, float | None]], crs: str) -> Layer:
    if len(vertices) < 2:
        raise InputError(
            f"'{table.layer.name}' has one place only. A line needs a row for each of its vertices."
        )
    wkb = struct.pack("<BII", 1, 1002, len(vertices)) + b"".join(
        struct.pack("<ddd", *xyz) for xyz in vertices
    )
    if unread := table.unread():
        table.layer.remarks[f"Ignored in '{table.layer.name}': {', '.join(unread[:20])}."] = True
    return replace(
        table.layer,
        crs=crs,
        wkb=[wkb],
        columns={},
        ids=None,
        own_crs=crs,
        z_in_metres=table.has("elevation") and table.names_unit("elevation"),
    )
