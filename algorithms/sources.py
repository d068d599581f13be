"""Parameters that take layers and places from QGIS, copied into plain values for `core`."""

from __future__ import annotations

import itertools
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterPoint,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .. import core
from ..core import TEXT_SUFFIXES, InputError, Layer, limits, missing_crs, tidied
from .parameters import Call, Parameter

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector  # with or without geometry
GRIDS = ("DEM", "DEM_TILES", "COST_RASTER", "LANDCOVER")  # the rasters that can lend their CRS, in that order
# Formats with several layers in a file.
_SEVERAL = (".kml", ".kmz", ".gpx", ".gpkg", ".sqlite", ".gdb", ".gml", ".dxf", ".xls", ".zip")
_reloads, _revisions = dict[str, int](), itertools.count()


class OwnReading(NamedTuple):
    """A file that `core` reads itself. QGIS would lose its other layers, the cells under a title, or their formats."""

    path: Path
    layer_name: str | None
    layer: QgsVectorLayer | None  # if it is in the project


@dataclass(frozen=True, repr=False, eq=False)
class Vector(Parameter[Layer]):
    """A layer or table, with its selection and filter."""

    holds: Any = TABLE

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, caption, [self.holds])

    @property
    def wanted(self) -> core.Wanted:
        return core.ROLES.get(self.name.lower(), core.Wanted())

    def _read(self, call: Call) -> Layer:
        if own := self._own_reading(call):
            layer = _read_file(own, self.wanted, call)
        elif (source := call.ask("Source", self.name)) is None:
            raise unreadable(self, call)
        else:
            layer = _copied(
                source, next(iter(self.layers(call)), None), source.sourceName() or self.label, call
            )
        if len(layer) == 0 and self.holds == TABLE:
            call.progress.warn(f"{self.label} ({self.name}): '{layer.name}' has no rows.")
        return core.with_geometry(layer, self.wanted, self._crs_beside(call))

    def _crs_beside(self, call: Call) -> str | None:
        """For a table of coordinates that names none."""
        beside = (call.read.get(name) for name in (*GRIDS, "ROUTE"))
        return next((other.crs for other in beside if other is not None), None)

    def layers(self, call: Call) -> list[QgsMapLayer]:
        own = self._own_reading(call)
        return list(filter(None, [own.layer if own else self._layer(call, may_open=True)]))

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        if own := self._own_reading(call):
            return _files_read(own, self.wanted)
        return [(file_of(layer), _table_of(layer)) for layer in self.layers(call) if file_of(layer)]

    def stand_in(self, call: Call) -> Any:
        return (
            QgsVectorLayer("None", self.name, "memory") if self._own_reading(call) else call.values[self.name]
        )

    def _address(self, call: Call) -> Any:
        value = call.values[self.name]
        value = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        value = getattr(value, "sink", value)
        return value.value(call.context.expressionContext())[0] if isinstance(value, QgsProperty) else value

    def _layer(self, call: Call, may_open: bool) -> QgsMapLayer | None:
        return _layer_at(self._address(call), call, may_open)

    def _own_reading(self, call: Call) -> OwnReading | None:
        value = call.values[self.name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
            value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
        ):
            return None
        return _own_reading(self._address(call), call)


@dataclass(frozen=True, repr=False, eq=False)
class Vectors(Parameter[tuple[Layer, ...]]):
    holds: Any = POLYGONS

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, caption, self.holds)

    def _read(self, call: Call) -> tuple[Layer, ...]:
        wanted, copies = core.ROLES[self.name.lower()], []
        for item in self._items(call):
            if own := _own_reading(item, call):
                copies.append(core.with_geometry(_read_file(own, wanted, call), wanted))
            elif (layer := _layer_at(item, call, may_open=True)) is None:
                raise unreadable(self, call)
            else:
                copies.append(
                    _copied(QgsProcessingFeatureSource(layer, call.context), layer, layer.name(), call)
                )
        return tuple(copies)

    def layers(self, call: Call) -> list[QgsMapLayer]:
        found = (_layer_at(item, call, may_open=not _own_reading(item, call)) for item in self._items(call))
        return list(filter(None, found))

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        read = filter(None, (_own_reading(item, call) for item in self._items(call)))
        own = [file for each in read for file in _files_read(each, core.ROLES[self.name.lower()])]
        return own + [(file_of(layer), _table_of(layer)) for layer in self.layers(call) if file_of(layer)]

    def stand_in(self, call: Call) -> Any:
        items = self._items(call)
        return [
            QgsVectorLayer("Polygon", "", "memory") if _own_reading(item, call) else item for item in items
        ]

    def _items(self, call: Call) -> list[Any]:
        value = call.values[self.name]
        items = value if isinstance(value, list) else [value]
        limits.LAYERS.check(len(items), f"{self.label} ({self.name})")
        plain = all(isinstance(item, (str, QgsMapLayer)) for item in items)
        return items if plain else list(call.ask("LayerList", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class FieldName(Parameter[str]):
    parent: str = ""  # the name of the layer's parameter

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, caption, parentLayerParameterName=self.parent)

    def _read(self, call: Call) -> str:
        return str(call.ask("String", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class Point(Parameter["core.Place"]):
    """A point typed or clicked. Without a CRS of its own it is in that of the first layer given in `beside`."""

    beside: tuple[str, ...] = ()

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterPoint(self.name, caption)

    def _read(self, call: Call) -> core.Place:
        point = call.ask("Point", self.name)
        value = call.values[self.name]
        # QGIS would fall back on the project's CRS, which a script that names none does not mean.
        names_crs = (
            "[" in value if isinstance(value, str) else hasattr(value, "crs") or hasattr(value, "isActive")
        )
        crs = crs_text(call.ask("PointCrs", self.name)) if names_crs else None
        layers = [] if crs else [call.read[name] for name in self.beside if call.read.get(name) is not None]
        if (
            layers[1:]
            and abs(point.y()) > 90
            and QgsCoordinateReferenceSystem(layers[0].crs or "").isGeographic()
        ):
            del layers[0]
        if layers and (crs := layers[0].crs) is None:
            raise missing_crs(layers[0].name)
        if crs is None:
            raise InputError(f"{self.label} ({self.name}) has no CRS. Write it as 'x,y [EPSG:code]'.")
        return core.Place(point.x(), point.y(), crs)


def file_of(layer: QgsMapLayer) -> str:
    """The path of the layer's file, or nothing."""
    return str(
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    )


def _layer_at(address: Any, call: Call, may_open: bool) -> QgsMapLayer | None:
    if isinstance(address, QgsMapLayer):
        return address
    return QgsProcessingUtils.mapLayerFromString(
        str(address), call.context, may_open, QgsProcessingUtils.LayerHint.Vector
    )


def _own_reading(address: Any, call: Call) -> OwnReading | None:
    layer: Any = _layer_at(address, call, may_open=False)
    is_shown = layer is not None and (layer is address or layer.project() is not None)
    if layer is not None and not _is_plain(layer):
        return None
    text, _, name = (str(address) if layer is None else layer.source()).partition("|layername=")
    path = Path(text)
    suffix = path.suffix.lower()
    if "|" in text + name or not os.path.exists(path):
        return None
    if suffix in TEXT_SUFFIXES:  # side files tell GDAL of a geometry
        is_own = not (
            layer.isSpatial()
            if is_shown
            else any(path.with_suffix(end).exists() for end in (".csvt", ".prj"))
        )
    else:
        is_own = suffix in core.WORKBOOK_SUFFIXES or (suffix in _SEVERAL and not (is_shown and name))
    if is_own and is_shown and suffix in (".gpkg", ".sqlite"):
        is_own = layer.dataProvider().subLayerCount() > 1
    return OwnReading(path, name or None, layer if is_shown else None) if is_own else None


def _is_plain(layer: QgsMapLayer) -> bool:
    """Whether QGIS shows the file as it is: no filter, edit, join or virtual field."""
    return (
        layer.providerType() == "ogr"
        and not (layer.subsetString() or layer.isModified())
        and layer.fields().count() == layer.dataProvider().fields().count()
    )


def _read_file(own: OwnReading, wanted: core.Wanted, call: Call) -> Layer:
    shown = own.layer
    layer = core.read_file(
        own.path, own.layer_name, wanted, call.progress, shown and shown.dataProvider().encoding()
    )
    if shown is not None:
        layer = replace(layer, name=shown.name(), crs=crs_text(shown.crs()) or layer.crs, own_crs=layer.crs)
    elif layer.crs:  # as QGIS words it, so that results get the code of their CRS
        layer = replace(layer, crs=crs_text(QgsCoordinateReferenceSystem(layer.crs)), own_crs=layer.crs)
    layer.tell(call.progress)
    return layer


def _files_read(own: OwnReading, wanted: core.Wanted) -> list[tuple[str, str | None]]:
    names = [own.layer_name] if own.layer_name else core.layers_read(own.path, wanted)
    return [(str(own.path), name) for name in names]


def _copied(source: QgsProcessingFeatureSource, layer: QgsMapLayer | None, name: str, call: Call) -> Layer:
    if layer is None or not file_of(layer):
        return tidied(copy_features(source, name, call))
    path, table = Path(file_of(layer)), _table_of(layer)
    if layer.project() is None and layer.name() == path.stem and "|layername=" in layer.source():
        name = core.layer_title(path, table)
    has_z = layer.providerType() == "ogr" and QgsWkbTypes.hasZ(layer.wkbType())
    copy = tidied(_features_of(source, layer, name, call))
    return replace(copy, suffix=path.suffix.lower(), own_crs=core.stated_crs(path, table) if has_z else None)


def _features_of(source: QgsProcessingFeatureSource, layer: Any, name: str, call: Call) -> Layer:
    """Those of a whole file, as it is on the disk, are kept for the next run."""
    is_whole = _is_plain(layer) and not layer.isEditable() and source.featureCount() == layer.featureCount()
    if not is_whole:
        return copy_features(source, name, call)
    basis = (
        layer.source(),
        name,
        crs_text(layer.crs()),
        layer.dataProvider().encoding(),
        source.featureCount(),
        _reloads_of(layer),
    )
    return core.reused_from(Path(file_of(layer)), lambda: copy_features(source, name, call), *basis).unread()


def _reloads_of(layer: QgsMapLayer) -> int:
    """Until it is reloaded, a layer of the project may show a file as it was before."""
    if layer.project() is None:
        return -1
    if (key := layer.id()) not in _reloads:
        _reloads[key] = next(_revisions)
        layer.dataChanged.connect(lambda: _reloads.update({key: next(_revisions)}))
        layer.willBeDeleted.connect(lambda: _reloads.pop(key, None))
    return _reloads[key]


def _table_of(layer: QgsMapLayer) -> str | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if (
        parts.get("layerName")
        or layer.providerType() != "ogr"
        or Path(file_of(layer)).suffix.lower() not in _SEVERAL
    ):
        return parts.get("layerName") or None
    tables = [entry.split("!!::!!") for entry in layer.dataProvider().subLayers()]
    return next((table[1] for table in tables if table[0] == str(parts.get("layerId") or 0)), None)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)) if crs.isValid() else None


def copy_features(source: QgsProcessingFeatureSource, name: str, call: Call) -> Layer:
    wkb, rows = [], []
    ids: list[int] = []
    limits.FEATURES.check(source.featureCount(), f"'{name}'")
    # Faulty polygons are mended and counted in `core`; QGIS would stop at the first.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if len(ids) % 1024 == 0:
            call.progress.check()
        geometry = feature.geometry()
        if QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry.convertToStraightSegment()
        wkb.append(geometry.asWkb().data() or None)
        rows.append(feature.attributes())
        ids.append(feature.id())
    names = source.fields().names()
    columns = {field: [_plain(row[at]) for row in rows] for at, field in enumerate(names)}
    return Layer(name, crs_text(source.sourceCrs()), wkb, columns, ids)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, (str, int, float)):
        return value
    if hasattr(value, "isNull") and value.isNull():
        return None
    return (
        value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QTime, QDateTime)) else str(value)
    )


def unreadable(parameter: Parameter[Any], call: Call) -> InputError:
    return InputError(
        f"{parameter.label} ({parameter.name}): QGIS cannot open {call.values[parameter.name]}. Check the path."
    )
