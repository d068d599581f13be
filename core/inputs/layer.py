"""A vector layer or table as `core` takes it, from QGIS, a GeoDataFrame or a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress


@dataclass(frozen=True)
class Layer:
    """Features in their own CRS. `geometry.py` turns the WKB into arrays, and `tables.py` reads columns."""

    name: str
    crs: str | None = None
    wkb: Sequence[bytes | None] = ()  # one for each feature; None where it has no geometry
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # None where a value is missing
    ids: Sequence[int] | None = None  # as QGIS shows them; else features count from 1
    delimiter: str | None = None  # of the text file that it comes from, which hints at the decimal mark
    derived: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)  # a cache

    def __len__(self) -> int:
        return len(self.wkb) or len(next(iter(self.columns.values()), ()))

    def describe(self, index: int) -> str:
        """A feature's name for a message."""
        number = index + 1 if self.ids is None else self.ids[index]
        return f"{'feature' if any(self.wkb) else 'row'} {number} of '{self.name}'"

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
        """From a table in a text file, or from any file that geopandas opens."""
        from .sheets import TEXT_SUFFIXES, read_text_table, tidied

        path = Path(path)
        if path.suffix.lower() in TEXT_SUFFIXES:
            return read_text_table(path, path.stem, Progress())
        import geopandas

        try:
            frame = geopandas.read_file(path)
        except (OSError, RuntimeError, ValueError) as error:  # the roots of fiona's and pyogrio's errors
            raise InputError(f"Cannot open {path} ({error}). Check the path.") from None
        return tidied(cls.from_frame(frame, path.stem), Progress())


def as_layer(source: Any, name: str = "layer") -> Layer:
    """From a path, a GeoDataFrame, a DataFrame, or a result, which stands for its main layer."""
    if isinstance(source, Layer):
        return source
    if isinstance(source, (str, Path)):
        return Layer.read(source)
    if not (hasattr(source, "columns") or hasattr(source, "frame")):
        raise InputError(
            f"Cannot read the {name} from a {type(source).__name__}. Give a path, a GeoDataFrame or an earlier result."
        )
    return Layer.from_frame(source if hasattr(source, "columns") else source.frame(), name)


def missing_crs(name: str) -> InputError:
    return InputError(
        f"'{name}' has no CRS. Assign one under Layer Properties > Source, or with the toolbox's Assign projection."
    )
