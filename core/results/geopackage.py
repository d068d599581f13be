"""Layers of an outcome in a GeoPackage. A change is one transaction, so a kill or a full disk changes nothing."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import PipeplanError
from ..gdal_errors import gdal_quietly
from .outcome import Rows
from .schema import Field, Geometry, Schema

_OGR_SHAPES = {
    Geometry.NONE: "wkbNone",
    Geometry.POINT: "wkbPoint",
    Geometry.POINT_Z: "wkbPoint25D",
    Geometry.LINE: "wkbLineString",
    Geometry.LINE_Z: "wkbLineString25D",
    Geometry.POLYGONS: "wkbMultiPolygon",
}


class Transaction:
    """In the file itself: it may be huge, and QGIS may have its other layers open."""

    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset

    def drop(self, name: str) -> None:
        names = [layer.GetName().casefold() for layer in self.dataset]
        if name.casefold() in names:
            _done(self.dataset.DeleteLayer(names.index(name.casefold())))

    def copy(self, path: str) -> None:
        """Every layer of another file, in place of those of the same names."""
        from osgeo import ogr

        source = ogr.Open(path)
        try:
            for layer in source:
                copy = self._made(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), layer.schema)
                for feature in layer:
                    _done(copy.CreateFeature(feature))
                _done(copy.SyncToDisk())
        finally:
            source = layer = feature = None  # closes it, which a traceback would prevent

    def put(self, name: str, schema: Schema, rows: Rows, crs: str | None = None) -> None:
        from osgeo import ogr, osr

        system = None
        if crs and schema.geometry is not Geometry.NONE:
            (system := osr.SpatialReference()).SetFromUserInput(crs)
        kind = getattr(ogr, _OGR_SHAPES[schema.geometry])
        layer = self._made(name, system, kind, list(map(_definition, schema.fields)))
        for index, values in enumerate(zip(*map(rows.written, schema.fields))):
            feature = ogr.Feature(layer.GetLayerDefn())
            for at, value in enumerate(values):
                if value is not None:
                    feature.SetField(at, int(value) if isinstance(value, bool) else value)
            if len(rows.shapes) and rows.shapes[index] is not None:
                shape = ogr.CreateGeometryFromWkb(schema.geometry.wkb(rows.shapes[index]))
                feature.SetGeometry(ogr.ForceTo(shape, kind))
            _done(layer.CreateFeature(feature))
        _done(layer.SyncToDisk())

    def _made(self, name: str, system: Any, kind: int, fields: Sequence[Any]) -> Any:
        self.drop(name)
        layer = self.dataset.CreateLayer(name, system, kind)
        _done(layer is None or layer.CreateFields(fields) or 0)
        return layer


@contextlib.contextmanager
def transaction(path: Path) -> Iterator[Transaction]:
    from osgeo import ogr

    change = Transaction(None)
    with gdal_quietly():
        try:
            change.dataset = ogr.Open(str(path), 1)
            _done(change.dataset is None)
            change.dataset.ExecuteSQL("PRAGMA cache_spill = OFF")  # the file is not touched until the commit
            _done(change.dataset.StartTransaction())
            yield change
            _done(change.dataset.CommitTransaction())
        except BaseException as error:
            with contextlib.suppress(RuntimeError):
                if change.dataset is not None:
                    change.dataset.ExecuteSQL("PRAGMA query_only = ON")  # or GDAL would yet store a new count
                    change.dataset.RollbackTransaction()
            if not isinstance(error, RuntimeError):
                raise
            fault = str(error).rpartition("failed")[2].strip(": ")[-200:]
            raise PipeplanError(
                f"Cannot write {path}: {fault}. It is unchanged. Make room, or choose another place."
            ) from None
        finally:
            with contextlib.suppress(RuntimeError):
                change.dataset = None  # closes it, which a traceback would prevent


def create(path: Path) -> None:
    from osgeo import ogr

    path.unlink(missing_ok=True)
    with gdal_quietly(), contextlib.suppress(RuntimeError):
        ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    if not path.is_file():
        raise PipeplanError(f"Cannot write {path}. Choose another place.")


def read_rows(path: Path, name: str, schema: Schema) -> Rows | None:
    """None if there is no such layer. A field that it lacks is empty."""
    from osgeo import ogr

    with gdal_quietly():
        dataset = ogr.Open(str(path))
        if (layer := dataset.GetLayerByName(name)) is None:
            return None
        features, held = list(layer), {own.name for own in layer.schema}

    def column(field: Field) -> list[Any]:
        values = [feature.GetField(field.name) if field.name in held else None for feature in features]
        convert = field.unit.to_si if field.kind is float else field.kind
        return [None if value is None else convert(value) for value in values]

    shapes = [_shape(feature.GetGeometryRef(), schema.geometry) for feature in features]
    return Rows(
        {field.name: column(field) for field in schema.fields},
        shapes * (schema.geometry is not Geometry.NONE),
    )


def _shape(geometry: Any, kind: Geometry) -> Any:
    if geometry is None or geometry.IsEmpty():
        return None
    if kind is Geometry.POLYGONS:
        from shapely import wkb

        return wkb.loads(bytes(geometry.ExportToWkb()))
    points = np.array(geometry.GetPoints())
    return points[0] if kind in (Geometry.POINT, Geometry.POINT_Z) else points


def _definition(field: Field) -> Any:
    from osgeo import ogr

    definition = ogr.FieldDefn(
        field.name, {float: ogr.OFTReal, str: ogr.OFTString}.get(field.kind, ogr.OFTInteger)
    )
    if field.kind is bool:
        definition.SetSubType(ogr.OFSTBoolean)
    return definition


def _done(failure: int) -> None:
    from osgeo import gdal

    if failure:
        raise RuntimeError(gdal.GetLastErrorMsg() or "the database refused")
