"""What an analysis hands back, described once for the layers, the log and the report. Values are SI."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..inputs.units import PLAIN, Unit
from .schema import Schema

if TYPE_CHECKING:
    from ..model.pipeline import Pipeline
    from ..terrain.raster import Surface


@dataclass(frozen=True, eq=False)
class Rows:
    """The content of one output: a column for each field. None and NaN are written as empty."""

    columns: Mapping[str, Sequence[Any]]
    shapes: Sequence[Any] = ()

    def __len__(self) -> int:
        return len(self.shapes) or len(next(iter(self.columns.values()), ()))

    def each_with(self, record: Mapping[str, Any]) -> Rows:
        return Rows(
            {**self.columns, **{name: [value] * len(self) for name, value in record.items()}}, self.shapes
        )

    @classmethod
    def from_records(cls, records: Sequence[dict[str, Any]], shapes: Sequence[Any] = ()) -> Rows:
        names = dict.fromkeys(name for record in records for name in record)
        return cls({name: [record.get(name) for record in records] for name in names}, shapes)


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
    schemas: Sequence[Schema] = ()  # of `layers`
    pipelines: Sequence[Pipeline] = ()  # the best first, or one for each line of a tree

    def declaring(self, outputs: Iterable[object]) -> Outcome:
        self.schemas = [output for output in outputs if isinstance(output, Schema)]
        return self

    def headline(self, figures: Mapping[str, Figure]) -> None:
        """Figures that are numbers of these names too."""
        self.numbers.update({name: float(figure.value) for name, figure in figures.items()})
        self.summary[:0] = figures.values()
