"""What an analysis hands back, described once for the layers, the log and the report. Values are SI."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from .units import MM, PLAIN, Unit


class Geometry(Enum):
    NONE = "NoGeometry"
    POINT = "Point"  # (x, y)
    POINT_Z = "PointZ"  # (x, y, z)
    LINE = "LineString"  # an (n, 2) array
    LINE_Z = "LineStringZ"  # an (n, 3) array
    POLYGONS = "MultiPolygon"  # a shapely polygon or multipolygon


@dataclass(frozen=True)
class Field:
    name: str  # at most 10 characters, so that a shapefile keeps it
    label: str
    unit: Unit = PLAIN  # in which it is written
    kind: type = float  # float, int, bool or str
    digits: int | None = None  # decimals shown in a report; the layer keeps all
    in_report: bool = True  # False for what only another algorithm reads


@dataclass(frozen=True)
class Schema:
    """The form of one output layer or table."""

    name: str
    title: str
    geometry: Geometry
    fields: tuple[Field, ...]
    style: str = ""  # what the layer shows, such as "route"; chooses its look in QGIS and in the report
    in_report: bool = True  # whether the report lists its rows

    def bore_field(self) -> str | None:
        """The field by which pipes are drawn: the first that is in millimetres."""
        return next((field.name for field in self.fields if field.unit == MM), None)


@dataclass(frozen=True, eq=False)
class Rows:
    """The content of one output: a column for each field. None and NaN are written as empty."""

    columns: Mapping[str, Sequence[Any]]
    shapes: Sequence[Any] = ()

    def __len__(self) -> int:
        return len(self.shapes) or len(next(iter(self.columns.values()), ()))

    @classmethod
    def from_records(cls, records: Sequence[dict[str, Any]], shapes: Sequence[Any] = ()) -> Rows:
        names = dict.fromkeys(name for record in records for name in record)
        return cls({name: [record.get(name) for record in records] for name in names}, shapes)


@dataclass(frozen=True, eq=False)
class Surface:
    """A raster: an output, or the ground behind the report's map."""

    values: Any  # 2D array, NaN where empty
    transform: Any  # affine, from (column, row) of a cell's corner
    label: str = ""  # of the report's colour bar


@dataclass(frozen=True)
class Figure:
    """One headline of a result."""

    label: str
    value: float | str
    unit: Unit = PLAIN
    digits: int | None = None

    def show(self, us_units: bool = False) -> str:
        if isinstance(self.value, str):
            return self.value
        shown = self.unit.us if us_units else self.unit
        return shown.show(self.value, decimals_in(shown, self.digits, self.unit))


def decimals_in(shown: Unit, digits: int | None, unit: Unit) -> int | None:
    """The decimals that keep the precision of `digits` in `unit`: whole millimetres need two in inches."""
    if digits is None:
        return None
    coarser = (shown.to_si(1.0) - shown.to_si(0.0)) / (unit.to_si(1.0) - unit.to_si(0.0))
    return digits + max(0, math.ceil(math.log10(coarser / 2)))


@dataclass(frozen=True)
class Axis:
    label: str
    unit: Unit = PLAIN


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Sequence[Any]  # texts for "bars"
    y: Sequence[float]
    look: str = "line"  # "line", "limit" (dashed), "ground" (filled), "points", "steps" or "bars"
    on_right: bool = False  # read against the chart's right axis
    notes: Sequence[str] = ()  # a label for each point


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    right: Axis | None = None


@dataclass
class Outcome:
    crs: str | None  # of every shape and surface
    quality: str  # one sentence: proven optimal, within a gap, or the best found
    layers: dict[str, Rows] = field(default_factory=dict)  # by output name
    rasters: dict[str, Surface] = field(default_factory=dict)
    numbers: dict[str, float | None] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # paths that the analysis wrote itself
    summary: list[Figure] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)  # by item, adding up to the total
    charts: list[Chart] = field(default_factory=list)
    ground: Surface | None = None  # heights for the report's map
    report: str | None = None  # the finished page, which the base algorithm adds
