"""A design for Google Earth."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405 - it only writes

import numpy as np

from ..errors import InputError
from ..files import zipped
from ..inputs.crs import longitudes_of
from ..inputs.units import KM, M
from ..inputs.us_units import worded
from ..report import palette
from ..report.columns import shown_columns
from ..report.markup import Html, join, tag
from ..report.record import Record
from ..results.outcome import Outcome
from ..results.workbook import printable
from .plotted import DISCLAIMER, Plotted, stamp

# The colour, the size of the icon, and that of the label.
_MARKS = {
    "STATIONS": (palette.STATION, 1.0, 0.9),
    "VALVES": ("#00e5ff", 0.6, 0.7),
    "CROSSINGS": (palette.CROSSINGS["roads"], 0.45, 0.0),
    "POSTS": ("#ffffff", 0.35, 0.7),
}
_WALLS = (palette.ROUTES[0], *palette.ROUTES[2:4], palette.ROUTES[5], palette.ROUTES[1])
_MOST_POSTS, _ICON = 60, "dot.png"


def as_kmz(outcome: Outcome, record: Record, us_units: bool) -> bytes:
    plotted = Plotted(outcome, us_units, "EPSG:4326")
    if np.isnan(longitudes_of(outcome.layers["OUTPUT"].shapes[0][:1, :2], str(outcome.crs))).any():
        raise InputError(
            "A KMZ needs longitudes, which a site grid lacks. Assign the DEM its true CRS, or skip KMZ."
        )
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    figures = [(own.label, own.show(us_units)) for own in (*outcome.premises, *outcome.summary)]
    notes = [tag("p", text) for text in (worded(outcome.quality, us_units), record.date, DISCLAIMER)]
    summary = join([_balloon(record.heading, figures), *notes])
    document = _add(root, "Document", name=record.heading, open=1, Snippet="", description=summary)
    walls = sorted({row["wall_mm"] for _, row in plotted.rows("SECTIONS")})
    for index in range(len(walls)):
        _style(document, f"wall{index}", palette.nth(_WALLS, index))
    for name, look in _MARKS.items():
        _style(document, name, *look)
    folder, balloons = _add(document, "Folder", name="Pipeline"), _balloons(plotted, "SECTIONS")
    for at, row in plotted.rows("SECTIONS"):
        style, line = (
            f"wall{walls.index(row['wall_mm'])}",
            plotted.placed(outcome.layers["SECTIONS"].shapes[at]),
        )
        _place(folder, plotted.pipe(row), balloons[at], style, line)
    for name in list(_MARKS)[:-1]:
        if marks := list(plotted.marks(name)):
            folder, balloons = (
                _add(document, "Folder", name=outcome.schema(name).title),
                _balloons(plotted, name),
            )
            for (at, label, _), point in zip(marks, plotted.at([kp for *_, kp in marks])):
                _place(folder, label, balloons[at], name, point)
    folder, posts = _add(document, "Folder", name="KP markers"), [*plotted.posts(_MOST_POSTS), plotted.length]
    for kp, point in zip(posts, plotted.at(posts)):
        facts = [("From the inlet", plotted.show(KM, kp, 3)), ("Elevation", plotted.show(M, point[2], 0))]
        _place(folder, plotted.post(kp), facts, "POSTS", point)
    kml = b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode()
    return zipped({"doc.kml": kml, _ICON: _dot()}, stamp(record))


def _add(parent: Element, kind: str, **children: Any) -> Element:
    element = SubElement(parent, kind)
    for name, text in children.items():
        SubElement(element, name).text = printable(str(text))
    return element


def _style(document: Element, name: str, colour: str, size: float = 0, label: float = 0) -> None:
    """Without a `size` it is a line's."""
    style = SubElement(document, "Style", id=name)
    if size:
        _add(_add(style, "IconStyle", color=_abgr(colour), scale=size), "Icon", href=_ICON)
        _add(style, "LabelStyle", scale=label)
    else:
        _add(style, "LineStyle", color=_abgr(colour), width=4)
    _add(style, "BalloonStyle", text="$[description]")  # the usual balloon would take a name for markup


def _place(folder: Element, name: str, facts: Iterable[tuple[str, str]], style: str, xyz: np.ndarray) -> None:
    mark = _add(
        folder, "Placemark", name=name, Snippet="", description=_balloon(name, facts), styleUrl=f"#{style}"
    )
    points = " ".join(f"{(x + 180) % 360 - 180:.7f},{y:.7f},{z:.1f}" for x, y, z in np.atleast_2d(xyz))
    if xyz.ndim == 2:
        _add(mark, "LineString", tessellate=1, coordinates=points)
    else:
        _add(mark, "Point", coordinates=points)


def _balloons(plotted: Plotted, name: str) -> list[list[tuple[str, str]]]:
    columns = shown_columns(plotted.outcome.schema(name), plotted.outcome.layers[name], plotted.us_units)
    return [
        [(column.heading, text) for column, text in zip(columns, texts) if text]
        for texts in zip(*(column.texts for column in columns))
    ]


def _balloon(title: str, facts: Iterable[tuple[str, str]]) -> Html:
    rows = (tag("tr", tag("td", label), tag("td", text, align="right")) for label, text in facts)
    return Html(join([tag("h3", title), tag("table", *rows)]).replace("$[", "&#36;["))


def _abgr(colour: str) -> str:
    return f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"


def _dot() -> bytes:
    """A white disc with a dark rim, as a PNG. A style tints it."""
    radius = np.hypot(*np.indices((32, 32)) - 15.5)
    pixels = np.dstack([np.clip(12.5 - radius, 0.1, 1), np.clip(15.5 - radius, 0, 1)])
    lines = b"".join(b"\0" + row.tobytes() for row in (255 * pixels).astype(np.uint8))
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", 32, 32, 8, 4, 0, 0, 0),
        b"IDAT" + zlib.compress(lines),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(own) - 4) + own + struct.pack(">I", zlib.crc32(own)) for own in chunks
    )
