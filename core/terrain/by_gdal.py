"""The `Driver` that every QGIS has. It passes plain buffers, since `gdal_array` may be built for another numpy."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np
from osgeo import gdal, ogr, osr

from ..gdal_errors import gdal_quietly
from .drivers import BandFacts, Box
from .georeference import Georeference


class GdalFile:
    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset
        self.count, self.width, self.height = dataset.RasterCount, dataset.RasterXSize, dataset.RasterYSize
        c, a, b, f, d, e = dataset.GetGeoTransform()
        self.grid = Georeference(a, b, c, d, e, f)

    @property
    def crs(self) -> str | None:
        system = self.dataset.GetSpatialRef()
        return system and system.ExportToWkt(["FORMAT=WKT2_2018"])  # type: ignore[no-any-return]

    def facts(self, band: int) -> BandFacts:
        own = self.dataset.GetRasterBand(band)
        scale = own.GetScale()
        return BandFacts(
            own.GetDescription() or "",
            own.GetUnitType() or "",
            1.0 if scale is None else scale,
            own.GetOffset() or 0.0,
            own.GetNoDataValue(),
            own.GetMaskFlags() not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA),
            own.DataType == gdal.GDT_Byte,
            (own.GetMetadataItem("positive") or "").lower() == "down",
        )

    def read(self, band: int, box: Box) -> np.ndarray:
        return _cells(self.dataset.GetRasterBand(band), box, gdal.GDT_Float32, np.float32)

    def read_mask(self, band: int, box: Box) -> np.ndarray:
        return _cells(self.dataset.GetRasterBand(band).GetMaskBand(), box, gdal.GDT_Byte, np.uint8)


@contextlib.contextmanager
def opened(path: str) -> Iterator[GdalFile]:
    file = GdalFile(_result(gdal.Open, path))
    try:
        yield file
    finally:
        file.dataset = None  # closes it, which Windows needs before the file can be replaced


def geotiff(values: np.ndarray, grid: Georeference, crs: str | None, no_data: float, unit: str) -> bytes:
    dataset, path = _in_memory(values, grid, gdal.GDT_Float32), f"/vsimem/{os.urandom(8).hex()}.tif"
    if crs:
        system = osr.SpatialReference()
        system.SetFromUserInput(crs)
        dataset.SetSpatialRef(system)
    dataset.GetRasterBand(1).SetNoDataValue(no_data)
    dataset.GetRasterBand(1).SetUnitType(unit)
    _result(gdal.GetDriverByName("GTiff").CreateCopy, path, dataset, 0, ["COMPRESS=DEFLATE", "TILED=YES"])
    file = gdal.VSIFOpenL(path, "rb")
    try:
        return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(path).size, file))
    finally:
        gdal.VSIFCloseL(file)
        gdal.GetDriverByName("GTiff").Delete(path)


def outlines(inside: np.ndarray, grid: Georeference) -> list[dict[str, Any]]:
    dataset = _in_memory(inside.astype(np.uint8), grid, gdal.GDT_Byte)
    store = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
    layer, band = store.CreateLayer("outlines"), dataset.GetRasterBand(1)
    gdal.Polygonize(band, band, layer, -1)
    return [
        {"type": "Polygon", "coordinates": [ring.GetPoints(2) for ring in feature.GetGeometryRef()]}
        for feature in layer
    ]


def _in_memory(values: np.ndarray, grid: Georeference, kind: int) -> Any:
    a, b, c, d, e, f = grid
    dataset = gdal.GetDriverByName("MEM").Create("", *values.shape[::-1], 1, kind)
    dataset.SetGeoTransform((c, a, b, f, d, e))
    dataset.GetRasterBand(1).WriteRaster(0, 0, *values.shape[::-1], values.tobytes())
    return dataset


def _cells(band: Any, box: Box, kind: int, dtype: type) -> np.ndarray:
    left, top, right, bottom = map(int, box)
    data = _result(band.ReadRaster, left, top, right - left, bottom - top, None, None, kind)
    cells = np.frombuffer(data, dtype).reshape(bottom - top, right - left)
    return cells if cells.flags.writeable else cells.copy()


def _result(call: Callable[..., Any], *values: Any) -> Any:
    try:
        with gdal_quietly():
            result = call(*values)
    except RuntimeError as error:
        raise OSError(str(error)) from None
    if result is None:
        raise OSError(gdal.GetLastErrorMsg())
    return result
