"""The layers of a file, through GDAL: its own bindings, which every QGIS has, or else geopandas."""

from __future__ import annotations

import importlib.util
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError
from ..gdal_errors import gdal_quietly
from ..progress import Progress
from ..reuse import reused_from
from . import limits
from .layer import Kind, Layer
from .sheets import tidied
from .wkb import WkbReader


@dataclass(eq=False)
class Sublayer:
    """It is read when it is needed: a GeoPackage may hold gigabytes beside it."""

    name: str
    read: Callable[[], Layer]
    declared: Kind | None = None  # of a layer that holds one kind of geometry
    declared_empty: bool = False

    @classmethod
    def of(cls, name: str, layer: Layer) -> Sublayer:
        return cls(name, lambda: layer)

    @cached_property
    def layer(self) -> Layer:
        return self.read()

    @property
    def is_empty(self) -> bool:
        return self.declared_empty if self.declared else len(self.layer) == 0

    @property
    def fields(self) -> Sequence[str]:
        return () if self.declared else list(self.layer.columns)

    @cached_property
    def kinds(self) -> set[int]:
        if self.declared:
            return {self.declared}
        chains = (
            WkbReader(wkb, self.layer, index).chains() for index, wkb in enumerate(self.layer.wkb) if wkb
        )
        return {chain[0] for feature in chains for chain in feature}


def sublayers(path: Path, progress: Progress) -> list[Sublayer]:
    try:
        found = _by_ogr(path, progress) if importlib.util.find_spec("osgeo") else _by_geopandas(path)
    except (OSError, RuntimeError, ValueError) as error:  # the roots of GDAL's, fiona's and pyogrio's errors
        raise InputError(f"Cannot open {path} ({error}). Check the path.") from None
    return found


def stated_crs(path: Path, name: str | None) -> str | None:
    """As the file has it. QGIS may drop the vertical part."""
    try:
        dataset = _opened(path)
    except RuntimeError:
        return None
    layer = dataset.GetLayerByName(name) if name else dataset.GetLayer(0)
    return None if layer is None else _crs_of(layer)


def _opened(path: Path) -> Any:
    from osgeo import gdal

    gdal.SetConfigOption("GPX_ELE_AS_25D", "YES")  # as QGIS does once it has opened any layer
    with gdal_quietly():
        dataset = gdal.OpenEx(
            f"/vsizip/{path}" if path.suffix.lower() == ".zip" else str(path), gdal.OF_VECTOR
        )
    if dataset is None:
        raise RuntimeError("it is no layer that GDAL reads" if path.exists() else "no such file")
    return dataset


def _by_ogr(path: Path, progress: Progress) -> list[Sublayer]:
    from osgeo import ogr

    dataset, found = _opened(path), []
    for index in range(dataset.GetLayerCount()):
        layer = dataset.GetLayer(index)
        code = ogr.GT_Flatten(ogr.GT_GetLinear(layer.GetGeomType()))
        kind = Kind((code - 1) % 3 + 1) if 1 <= code <= 6 else None
        if layer.GetName() != "layer_styles":
            read = partial(_kept_features, path, dataset, index, progress)
            found.append(Sublayer(layer.GetName(), read, kind, bool(kind) and layer.GetNextFeature() is None))
    return found


def _kept_features(path: Path, dataset: Any, index: int, progress: Progress) -> Layer:
    return reused_from(path, lambda: _features(dataset, index, progress), index).unread()


def _features(dataset: Any, index: int, progress: Progress) -> Layer:
    from osgeo import gdal, ogr

    layer = dataset.GetLayer(index)
    name, names = layer.GetName(), [field.name for field in layer.schema]
    wkb, rows = [], []
    ids: list[int] = []
    try:
        limits.FEATURES.check(layer.GetFeatureCount(False), f"'{name}'")
        layer.ResetReading()
        gdal.ErrorReset()
        while feature := layer.GetNextFeature():
            if len(ids) % 1024 == 0:
                progress.check()
                limits.FEATURES.check(len(ids), f"'{name}'")
            shape = feature.GetGeometryRef()
            shape = shape.GetLinearGeometry(1.0) if shape and shape.HasCurveGeometry() else shape
            wkb.append(None if shape is None else bytes(shape.ExportToIsoWkb(ogr.wkbNDR)))
            rows.append([_plain(feature.GetField(at)) for at in range(len(names))])
            ids.append(feature.GetFID())
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg())
    except RuntimeError as error:
        raise InputError(f"'{name}' is damaged and cannot be read ({error}). Fetch it again.") from None
    columns = {field: [row[at] for row in rows] for at, field in enumerate(names)}
    if layer.GetFIDColumn():
        columns = {layer.GetFIDColumn(): list(ids), **columns}
    return tidied(Layer(name, _crs_of(layer), wkb, columns, ids))


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value.encode("utf-8", "replace").decode()  # stray bytes could not be written again
    return value if value is None or isinstance(value, (int, float)) else str(value)


def _crs_of(layer: Any) -> str | None:
    system = layer.GetSpatialRef()
    is_undefined = system is None or (system.GetName() or "").startswith(
        "Undefined "
    )  # a GeoPackage's word for none
    return None if is_undefined else str(system.ExportToWkt(["FORMAT=WKT2_2018"]))


def _by_geopandas(path: Path) -> list[Sublayer]:
    import geopandas

    if hasattr(geopandas, "list_layers"):
        names = list(geopandas.list_layers(path)["name"])
    else:
        names = importlib.import_module("fiona").listlayers(path)
    return [
        Sublayer.of(name, tidied(Layer.from_frame(geopandas.read_file(path, layer=name), name)))
        for name in names
        if name != "layer_styles"
    ]
