"""Makes an output's files in memory, where no full disk can meet GDAL's writers: most pass over one, or crash."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
)

from ..core import Geometry, InputError, PipeplanError, Progress, Rows, gdal_quietly
from .outputs import FIELD_TYPES, Output, RasterOutput, Sink

_SURE = (".gpkg", ".shp", ".geojson", ".csv", ".xlsx", ".ods", ".tif", ".tiff")
_WITHOUT_GEOMETRY = (".csv", ".xlsx", ".ods", ".dbf")
_OPTIONS = {"GPX": (["GPX_USE_EXTENSIONS=YES"], ["FORCE_GPX_TRACK=YES"])}
_SAMPLES = {
    Geometry.POINT: "Point (500000 5000000)",
    Geometry.POINT_Z: "PointZ (500000 5000000 1)",
    Geometry.LINE: "LineString (500000 5000000, 501000 5000000)",
    Geometry.LINE_Z: "LineStringZ (500000 5000000 1, 501000 5000000 2)",
    Geometry.POLYGONS: "MultiPolygon (((500000 5000000, 501000 5000000, 501000 5001000, 500000 5000000)))",
}
_SAMPLE_CRS = "EPSG:32631"


class Scratch:
    """One dataset in GDAL's memory."""

    def __init__(self, destination: Path) -> None:
        self.destination, self._folder = destination, f"/vsimem/pipeplan{os.urandom(8).hex()}"
        self.path = f"{self._folder}/{destination.name}"
        self._is_started = False

    def __enter__(self) -> Scratch:
        from osgeo import gdal

        gdal.Mkdir(self._folder, 0o700)
        return self

    def __exit__(self, *_: object) -> None:
        from osgeo import gdal

        with contextlib.suppress(RuntimeError):
            gdal.RmdirRecursive(self._folder)

    def add_layer(
        self, sink: Sink, features: list[QgsFeature], crs: str | None, name: str | None, **more: Any
    ) -> None:
        """`more` has QGIS's options for creating it."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        driver = options.driverName = QgsVectorFileWriter.driverForExtension(self.destination.suffix)
        options.fileEncoding, options.layerName = more.get("fileEncoding") or "UTF-8", name or ""
        own = _OPTIONS.get(driver)
        options.datasourceOptions, options.layerOptions = own or (
            QgsVectorFileWriter.defaultDatasetOptions(driver),
            QgsVectorFileWriter.defaultLayerOptions(driver),
        )
        if self._is_started:
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        fields, system = sink.fields(), QgsCoordinateReferenceSystem(crs or "")
        if driver == "DXF":
            fields = _on_cad_layer(features, sink.name)
        if driver == "GPX":
            system = self._in_degrees(features, system)
        with gdal_quietly():
            writer = QgsVectorFileWriter.create(
                self.path, fields, sink.wkb_type, system, QgsCoordinateTransformContext(), options
            )
            is_written = not writer.hasError() and writer.addFeatures(features) and writer.flushBuffer()
            fault = writer.errorMessage()
            del writer  # closes the file
        if not is_written:
            raise self.failure(fault)
        self._is_started = True

    def add_raster(self, geotiff: bytes, name: str | None) -> None:
        from osgeo import gdal

        suffix = self.destination.suffix.lower()
        if suffix in (".tif", ".tiff"):
            gdal.FileFromMemBuffer(self.path, geotiff)
            return
        driver = gdal.GetDriverByName(QgsRasterFileWriter.driverForExtension(suffix) or "none")
        if driver is None or suffix == ".vrt":
            raise self.failure("no raster format of that name holds values")
        options = [f"RASTER_TABLE={name}", f"APPEND_SUBDATASET={'YES' if self._is_started else 'NO'}"]
        with Scratch(Path("source.tif")) as source, gdal_quietly():
            source.add_raster(geotiff, None)
            try:
                copy = driver.CreateCopy(
                    self.path, gdal.Open(source.path), 1, options if suffix == ".gpkg" else []
                )
                if copy is None or copy.GetRasterBand(1).DataType < gdal.GDT_Float32:
                    raise self.failure("the format holds no decimal numbers")
                del copy
            except RuntimeError as error:
                raise self.failure(str(error)) from None
        self._is_started = True

    def files(self) -> dict[Path, bytes]:
        """Each file's place beside the destination, and its content."""
        from osgeo import gdal

        found = {}
        for name in gdal.ReadDirRecursive(self._folder) or ():
            if not name.endswith("/"):
                size, file = (
                    gdal.VSIStatL(f"{self._folder}/{name}").size,
                    gdal.VSIFOpenL(f"{self._folder}/{name}", "rb"),
                )
                found[self.destination.parent / name] = bytes(gdal.VSIFReadL(1, size, file) or b"")
                gdal.VSIFCloseL(file)
        return found

    def failure(self, fault: str) -> PipeplanError:
        return PipeplanError(
            f"Cannot write {self.destination}: {fault.strip().rstrip('.')}. Choose another format."
        )

    def _in_degrees(self, features: list[QgsFeature], crs: QgsCoordinateReferenceSystem) -> Any:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        transform = QgsCoordinateTransform(crs, degrees, QgsCoordinateTransformContext())
        for feature in features:
            geometry = feature.geometry()
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise self.failure("the result has no place on the globe") from None
            feature.setGeometry(geometry)
        return degrees


def rehearse(output: Output, path: Path, role: str, progress: Progress) -> None:
    """Refuses a format that does not give back a sample of the output."""
    suffix = path.suffix.lower()
    if not isinstance(output, (Sink, RasterOutput)) or (suffix in _SURE and isinstance(output, Sink)):
        return
    try:
        with Scratch(path) as scratch, gdal_quietly():
            works = (
                _keeps_layer(output, scratch, progress)
                if isinstance(output, Sink)
                else _keeps_raster(scratch)
            )
    except (PipeplanError, RuntimeError):
        works = False
    if not works:
        cure = "a GeoPackage (.gpkg)" if isinstance(output, Sink) else "a GeoTIFF (.tif)"
        raise InputError(f"Cannot write {path}: the format {suffix} cannot hold {role}. Choose {cure}.")
    if suffix == ".dxf":
        progress.warn(f"A DXF file holds the geometry of {role}, but none of its fields.")


def _keeps_layer(sink: Sink, scratch: Scratch, progress: Progress) -> bool:
    from osgeo import gdal

    schema, suffix = sink.schema, scratch.destination.suffix.lower()
    sample = sink.features(Rows({field.name: [field.kind(1)] for field in schema.fields}), False, progress)
    sample[0].setGeometry(QgsGeometry.fromWkt(_SAMPLES.get(schema.geometry, "")))
    scratch.add_layer(sink, sample, _SAMPLE_CRS, None)
    if suffix == ".sql":  # a script, which GDAL does not read
        return any(scratch.files().values())
    dataset = gdal.OpenEx(scratch.path, gdal.OF_VECTOR)
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount() if dataset else 0)]
    feature = next(filter(None, (layer.GetNextFeature() for layer in layers)), None)
    if feature is None:
        return False
    keeps_geometry = (
        suffix in _WITHOUT_GEOMETRY or schema.geometry is Geometry.NONE or feature.GetGeometryRef()
    )
    keeps_fields = {name.lower().removeprefix("ogr_") for name in feature.items()} >= {
        field.name.lower() for field in schema.fields
    }
    return bool(
        keeps_geometry and (keeps_fields or (suffix == ".dxf" and schema.geometry is not Geometry.NONE))
    )


def _keeps_raster(scratch: Scratch) -> bool:
    from osgeo import gdal

    if scratch.destination.suffix.lower() in (".tif", ".tiff"):
        return True
    with Scratch(Path("sample.tif")) as source:
        sample = gdal.GetDriverByName("GTiff").Create(source.path, 20, 20, 1, gdal.GDT_Float32)
        sample.SetGeoTransform((500_000, 10, 0, 5_000_000, 0, -10))
        sample.SetProjection(QgsCoordinateReferenceSystem(_SAMPLE_CRS).toWkt())
        sample.GetRasterBand(1).Fill(1.5)
        del sample
        scratch.add_raster(source.files()[Path("sample.tif")], "sample")
    if scratch.destination not in scratch.files():  # a folder, which could not be replaced as one
        return False
    copy = gdal.Open(scratch.path)
    return copy is not None and tuple(copy.GetRasterBand(1).ComputeRasterMinMax(False)) == (1.5, 1.5)


def _on_cad_layer(features: list[QgsFeature], name: str) -> QgsFields:
    fields = QgsFields()
    fields.append(QgsField("Layer", FIELD_TYPES[str]))
    for feature in features:
        feature.setFields(fields)
        feature.setAttributes([name])
    return fields
