"""What an analysis hands back, described once for the layers, the log and the report. Values are SI."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..inputs.units import PLAIN, Unit
from ..inputs.us_units import decimals_in
from .schema import Field, Schema

if TYPE_CHECKING:
    from ..model.pipeline import Pipeline
    from ..terrain.raster import Dem, Surface


@dataclass(frozen=True, eq=False)
class Rows:
    """The content of one output: a column for each field. None and NaN are written as empty."""

    columns: Mapping[str, Sequence[Any]]
    shapes: Sequence[Any] = ()

    def __len__(self) -> int:
        return len(self.shapes) or len(next(iter(self.columns.values()), ()))

    def written(self, field: Field) -> list[Any]:
        """A column in its field's unit and type."""

        def convert(value: Any) -> Any:
            if value is None or value != value:
                return None
            return float(field.unit.from_si(value)) if field.kind is float else field.kind(value)

        return [convert(value) for value in self.columns.get(field.name, [None] * len(self))]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, values)) for values in zip(*self.columns.values())]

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


@dataclass(frozen=True)
class Axis:
    label: str
    unit: Unit = PLAIN


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Sequence[Any]  # texts for "bars"
    y: Sequence[float]
    style: str = "line"  # "line", "limit" (dashed), "ground" (filled), "points", "steps" or "bars"
    on_right: bool = False  # read against the chart's right axis
    notes: Sequence[str] = ()  # a label for each point


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    right: Axis | None = None
    after: str = ""  # the output whose table it follows in a report; else it comes before the tables


@dataclass(repr=False)
class Outcome:
    """What a run gives. Its layers and numbers are attributes, named as the algorithm's outputs in lower case.

    A layer is a GeoDataFrame, and a number is SI. The main layer is also `route`, `stations`, `pipes`, `trunks` or
    `profile`, by what it holds. `quality` says how good the answer is, and `warnings` what to check. An outcome may
    be passed on wherever a route or stations are taken, and then hands on its design basis.

    >>> found = find_route(Terrain("field/dem.tif"), (483615, 4806915), (499305, 4808505))
    >>> bool(abs(found.route.length_m[0] - found.length) < 1e-6), found.profile.crs.to_epsg()
    (True, 32613)
    """

    crs: str | None  # of every shape and surface
    quality: str  # one sentence: proven optimal, within a gap, or the best found
    layers: dict[str, Rows] = field(default_factory=dict)  # by output name
    rasters: dict[str, Surface] = field(default_factory=dict)
    numbers: dict[str, float | None] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # paths that the analysis wrote itself
    summary: list[Figure] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)  # by item, adding up to the total
    charts: list[Chart] = field(default_factory=list)
    ground: Surface | None = None  # elevations for the report's map
    dem: Dem | None = None  # from which the map reads them instead, where `ground` is a mere strip
    documents: dict[str, Any] = field(default_factory=dict)  # the report and its like, by output name
    schemas: Sequence[Schema] = ()  # of `layers`
    pipelines: Sequence[Pipeline] = ()  # the best first, or one for each line of a tree
    warnings: Sequence[str] = ()
    defaults: Sequence[Figure] = ()  # what the run assumed where nothing was given
    premises: Sequence[Figure] = ()  # the duty, for the head of a report

    def declaring(self, outputs: Iterable[object], warnings: Sequence[str]) -> Outcome:
        self.schemas, self.warnings = (
            [output for output in outputs if isinstance(output, Schema)],
            list(warnings),
        )
        return self

    @property
    def pipeline(self) -> Pipeline:
        """The best line, to `assess()` or to change with `dataclasses.replace`."""
        if not self.pipelines:
            raise InputError("This result is no single pipeline. Use its layers instead.")
        return self.pipelines[0]

    def frame(self, name: str = "OUTPUT") -> Any:
        """One output as a GeoDataFrame, or a DataFrame for a table. Each column is in the unit that it names."""
        from .frames import frame_of

        schema = self.schema(name)
        rows = self.layers[schema.name]
        return frame_of(
            schema, {field.name: rows.written(field) for field in schema.fields}, rows.shapes, self.crs
        )

    def schema(self, name: str) -> Schema:
        if (schema := self._schemas.get(name.lower())) is None:
            raise InputError(f"This result has no layer '{name}'. Choose one of {', '.join(self._schemas)}.")
        return schema

    @property
    def _schemas(self) -> dict[str, Schema]:
        present = [schema for schema in self.schemas if schema.name in self.layers]
        main = {schema.style: schema for schema in present if schema.name == "OUTPUT" and schema.style}
        return {**main, **{schema.name.lower(): schema for schema in present}}

    def __getattr__(self, name: str) -> Any:
        if "numbers" in vars(self) and name.upper() in self.numbers:
            return None if (number := self.numbers[name.upper()]) is None else float(number)
        if "schemas" in vars(self) and name in self._schemas:
            return self.frame(name)
        raise AttributeError(f"This result has no '{name}'. dir() lists what it has.")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._schemas, *map(str.lower, self.numbers)]

    def __repr__(self) -> str:
        figures = (f"{figure.label}: {figure.show()}" for figure in self.summary)
        return "\n".join([*figures, self.quality, *(f"Warning: {text}" for text in self.warnings)])

    def headline(self, figures: Mapping[str, Figure]) -> None:
        """Figures that are numbers of these names too."""
        self.numbers.update({name: float(figure.value) for name, figure in figures.items()})
        self.summary[:0] = figures.values()
