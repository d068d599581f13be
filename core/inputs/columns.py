"""Finds a table's columns under the names that people give them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import InputError
from .layer import Layer
from .spellings import CURRENCY
from .units import is_unit

INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
_WITH_UNIT = re.compile(r"(.{0,200}?)\s*[(\[（](.{0,60})[)\]）]")
_OTHER_NAMES = {
    "p_in": "inlet pressure, pressure in, pressure inlet, p inlet",
    "p_out": "outlet pressure, delivery pressure, pressure out, pressure outlet, p outlet",
    "p_max": "max pressure, maximum pressure, pressure max, maop, mop",
    "p_min": "min pressure, minimum pressure, pressure min",
    "km": "kp, chainage, distance, kilometre, kilometer, milepost, mp, miles",
    "hour": "time, date, date time, timestamp",
    "hours": "duration",
    "elevation": "elev, ele, z, height, altitude, alt, ground, ground level",
    "latitude": "lat, lat dd, surface latitude",
    "longitude": "lon, long, lng, lon dd, long dd, surface longitude",
    "x": "easting, east, x coord, point x",
    "y": "northing, north, y coord, point y",
    "wkt": "geometry, geom",
    "crs": "epsg, srid",
}
_IN_MILES = ("milepost", "mp", "miles")
_SERVED_BY_UNIT = ("cost", "gas_rate", "liquid_rate", "rate")  # by a column that is named just `unit`
# What formats add to a layer, and what only describes a row.
_UNREMARKABLE = frozenset(
    [
        "fid",
        "id",
        "objectid",
        "ogcfid",
        "name",
        "description",
        "note",
        "notes",
        "comment",
        "comments",
        "remarks",
        "timestamp",
        "begin",
        "end",
        "altitudemode",
        "tessellate",
        "extrude",
        "visibility",
        "draworder",
        "icon",
        "folder",
    ]
)


class Column(NamedTuple):
    header: str
    symbol: str = ""  # of the unit that its header names
    units: str | None = None  # the header of a column with each row's unit
    hint: str = ""  # a unit at the end of a name that was asked for in full, as in rate_bpd


class Columns:
    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._by_key: dict[str, list[Column]] = {}
        self._matches: dict[str, list[Column]] = {}
        self._found: dict[str, Column] = {}
        for header in layer.columns:
            with_unit = _WITH_UNIT.fullmatch(header.strip())
            name, symbol = with_unit.groups() if with_unit else (header, "")
            for key in {_key(name), _key(header)}:
                self._by_key.setdefault(key, []).append(Column(header, symbol or "mi" * (key in _IN_MILES)))

    def has(self, name: str) -> bool:
        self._layer.looked_up.add(name)
        return bool(self._matching(name))

    def get(self, name: str) -> Column:
        if name not in self._found:
            self._found[name] = self._chosen(name)
        return self._found[name]

    def unread(self) -> list[str]:
        """The headers of columns that hold something, and that nothing has looked up."""
        read = {
            header
            for name in self._layer.looked_up
            for found in self._matching(name)
            for header in (found.header, self._units(name))
        }
        return [
            header.strip()
            for header, cells in self._layer.columns.items()
            if header not in read
            and _key(header) not in _UNREMARKABLE
            and any(cell not in (None, "") for cell in cells)
        ]

    def _chosen(self, name: str) -> Column:
        layer = self._layer
        if not self.has(name):
            raise InputError(
                f"'{layer.name}' has no column '{name}', only: {', '.join(layer.columns) or 'none'}. Add or rename one."
            )
        found = self._matching(name)
        found = [entry for entry in found if entry.header.strip() == name.strip()] or found
        if len(found) > 1:
            twins = " and ".join(f"'{entry.header.strip()}'" for entry in found)
            raise InputError(f"'{layer.name}' has the columns {twins}. Remove or rename all but one.")
        if _key(name) not in self._by_key:
            unit = f", in {found[0].symbol}" * bool(found[0].symbol)
            layer.remarks[f"In '{layer.name}', the column '{found[0].header}' is read as {name}{unit}."] = (
                False
            )
        if name == "km" and _key(found[0].header) in ("chainage", "distance"):
            doubt = f"In '{layer.name}', '{found[0].header}' is taken in km. For metres, add (m) to its name."
            layer.remarks[doubt] = True
        return found[0]._replace(units=self._units(name), hint=next((unit for _, unit in _endings(name)), ""))

    def _units(self, name: str) -> str | None:
        keys = [
            f"{_key(name)}unit",
            f"{_key(name)}units",
            *("unit", "units", "uom") * (name.lower() in _SERVED_BY_UNIT),
        ]
        return next((self._by_key[key][0].header for key in keys if key in self._by_key), None)

    def _matching(self, name: str) -> list[Column]:
        if name not in self._matches:
            # A result's own columns are named exactly: its pmax_kpa is not a site's p_max.
            loosely = () if self._layer.is_result else self._loosely(name)
            self._matches[name] = self._by_key.get(_key(name)) or _once_each(loosely)
        return self._matches[name]

    def _loosely(self, name: str) -> Iterator[Column]:
        """Under another name, or with a unit at the end, as in p_max_bar."""
        keys = {_key(other) for other in (name, *_OTHER_NAMES.get(name, "").split(",")) if other}
        for key in sorted(keys):
            # GDAL gives every layer of a KML file an empty timestamp.
            found = self._by_key.get(key, ())
            yield from (
                each for each in found if any(cell is not None for cell in self._layer.columns[each.header])
            )
        for header in self._layer.columns:
            yield from (Column(header, unit) for stem, unit in _endings(header) if _key(stem) in keys)


def _once_each(columns: Iterable[Column]) -> list[Column]:
    by_header: dict[str, Column] = {}
    for column in columns:
        by_header.setdefault(column.header, column)
    return list(by_header.values())


def _endings(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit."""
    for gap in re.finditer(r"[\s_,]+(?:in\s+(?=\S))?|(?=/)", header[:80].strip()):
        stem, tail = header.strip()[: gap.start()], header.strip()[gap.end() :]
        spellings = (tail.replace("_", "/"), tail.replace("_", " "))
        if (
            stem
            and tail
            and (unit := next((s for s in spellings if CURRENCY.fullmatch(s) or is_unit(s)), None))
        ):
            yield stem, unit


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", INVISIBLE.sub("", text)).casefold()


def _key(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", folded(name))
