"""A vector layer or table as `core` takes it, from QGIS, a GeoDataFrame or a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress

_MARKS_OF_RESULTS = (
    {"basis", "basis_2"},
    {"price_kwh", "rough_mm"},
    {"plan_m", "ups_m"},
    {"wells", "length_m", "flow_m3d"},
)

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".ods")


class Kind(IntEnum):
    POINT = 1
    LINE = 2
    POLYGON = 3


@dataclass(frozen=True)
class Layer:
    """Features in their own CRS. `geometry.py` turns the WKB into arrays, and `tables.py` reads columns."""

    name: str
    crs: str | None = None
    wkb: Sequence[bytes | None] = ()  # one for each feature; None where it has no geometry
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # None where a value is missing
    ids: Sequence[int] | None = None  # as QGIS shows them; else features count from 1
    delimiter: str | None = None  # of the text file that it comes from, which hints at the decimal mark
    suffix: str = ""  # of its file, in lower case: formats differ in what a Z means
    own_crs: str | None = None  # as the file states it, with any vertical part that QGIS dropped
    z_in_metres: bool = False  # as it is once a table's elevations have been read in the unit that it names
    # What reading it has found to say, each with whether it is a warning; and the columns that were looked up.
    remarks: dict[str, bool] = field(default_factory=dict, compare=False, repr=False)
    looked_up: set[str] = field(default_factory=set, compare=False, repr=False)
    derived: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)  # a cache

    def __len__(self) -> int:
        return len(self.wkb) or len(next(iter(self.columns.values()), ()))

    @property
    def is_result(self) -> bool:
        """Whether Pipeplan wrote it, in any release."""
        names = {name.lower() for name in self.columns}
        return any(marks <= names for marks in _MARKS_OF_RESULTS)

    def unread(self) -> Layer:
        """A copy that shares the features, and no marks of a run."""
        return replace(self, remarks=dict(self.remarks), looked_up=set(self.looked_up))

    def tell(self, progress: Progress) -> None:
        for text, is_warning in self.remarks.items():
            (progress.warn if is_warning else progress.note)(text)

    def describe(self, index: int) -> str:
        """A feature's name for a message."""
        number = index + 1 if self.ids is None else self.ids[index]
        is_table = self.suffix in _TABLES or not any(self.wkb)
        return f"{'row' if is_table else 'feature'} {number} of '{self.name}'"

    def column(self, name: str) -> Sequence[Any]:
        """A field's values. The letter case of its name does not matter."""
        if name in self.columns:
            return self.columns[name]
        for key, values in self.columns.items():
            if key.strip().casefold() == name.strip().casefold():
                return values
        raise InputError(f"'{self.name}' has no field '{name}'. Choose one of: {', '.join(self.columns)}.")

    @classmethod
    def from_shapes(cls, name: str, shapes: Sequence[Any], crs: str, **columns: Sequence[Any]) -> Layer:
        """From shapely geometries, with one keyword for each field."""
        return cls(name, crs, [None if shape is None else shape.wkb for shape in shapes], columns)

    @classmethod
    def from_frame(cls, frame: Any, name: str = "layer") -> Layer:
        """From a GeoDataFrame, or from a DataFrame for a table."""
        shapes = frame.geometry if hasattr(frame, "crs") else None
        columns = {
            str(key): [None if absent else value for value, absent in zip(series.tolist(), series.isna())]
            for key, series in frame.items()
            if shapes is None or key != shapes.name
        }
        if shapes is None:
            return cls(name, columns=columns)
        return cls(name, frame.crs.to_wkt() if frame.crs else None, list(shapes.to_wkb()), columns)

    @classmethod
    def read(cls, path: str | Path) -> Layer:
        """From a table, or from any file that GDAL opens. `file|layername=name` chooses one of several layers."""
        from .files import as_layer

        return as_layer(path)


def missing_crs(name: str) -> InputError:
    return InputError(
        f"'{name}' has no CRS. Assign one under Layer Properties > Source, or with the toolbox's Assign projection."
    )
