"""The form of each output. It loads at QGIS's start."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..inputs.units import MM, PLAIN, Unit


class Geometry(Enum):
    NONE = "NoGeometry"
    POINT = "Point"  # (x, y)
    POINT_Z = "PointZ"  # (x, y, z)
    LINE = "LineString"  # an (n, 2) array
    LINE_Z = "LineStringZ"  # an (n, 3) array
    POLYGONS = "MultiPolygon"  # a shapely polygon or multipolygon

    def wkb(self, shape: Any) -> bytes:
        import numpy as np

        if self is Geometry.POLYGONS:
            return bytes(shape.wkb)
        vertices = np.asarray(shape, dtype="<f8")
        count = struct.pack("<I", len(vertices)) if vertices.ndim == 2 else b""
        return (
            struct.pack("<BI", 1, vertices.ndim + 1000 * self.value.endswith("Z"))
            + count
            + vertices.tobytes()
        )


@dataclass(frozen=True)
class Field:
    name: str  # at most 10 characters, so that a shapefile keeps it
    label: str
    unit: Unit = PLAIN  # in which it is written
    kind: type = float  # float, int, bool or str
    digits: int | None = None  # decimals shown in a report; the layer keeps all
    in_report: bool = True  # False for what only another algorithm reads
    is_message: bool = False  # whether it is our own wording, whose quantities a report may restate


@dataclass(frozen=True)
class Schema:
    """The form of one output layer or table."""

    name: str
    title: str
    geometry: Geometry
    fields: tuple[Field, ...]
    style: str = ""  # what the layer shows, such as "route"; chooses its look in QGIS and in the report
    in_report: bool = True  # whether the report lists its rows
    help: str = ""
    by_default: bool = True  # whether a dialog makes it unasked
    others: tuple[Schema, ...] = ()  # forms that a run may give it instead

    def diameter_field(self) -> str | None:
        """The field by which pipes are drawn: the first that is in millimetres."""
        return next((field.name for field in self.fields if field.unit == MM), None)


_TOTALS = {"CAPEX": "CAPEX", "OPEX": "OPEX a year", "PRESENT_COST": "Present cost"}
TOTALS = (
    *(Field(name, label) for name, label in _TOTALS.items()),
    *(Field(f"{name}_{end}", f"{label}, {end}") for name, label in _TOTALS.items() for end in ("P10", "P90")),
)
