"""Parameters that take layers and places from QGIS, copied into plain values for `core`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsWkbTypes,
)

from ..core.errors import InputError
from ..core.layer import Layer
from ..core.terrain.raster import Raster
from .parameters import Call, Parameter

if TYPE_CHECKING:
    from ..core.geometry import Place

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector  # with or without geometry


@dataclass(frozen=True)
class Vector(Parameter[Layer]):
    """A layer or table, with its selection and filter."""

    holds: Any = TABLE

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, caption, [self.holds])

    def _read(self, call: Call) -> Layer:
        source = call.ask("Source", self.name)
        if source is None:
            raise _unreadable(self, call)
        return copy_features(source, source.sourceName() or self.label, call)


@dataclass(frozen=True)
class Vectors(Parameter[tuple[Layer, ...]]):
    holds: Any = POLYGONS

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, caption, self.holds)

    def _read(self, call: Call) -> tuple[Layer, ...]:
        layers = call.ask("LayerList", self.name)
        asked = call.values[self.name]
        if len(layers) < (len(asked) if isinstance(asked, list) else 1):
            raise _unreadable(self, call)
        return tuple(
            copy_features(QgsProcessingFeatureSource(layer, call.context), layer.name(), call)
            for layer in layers
        )


@dataclass(frozen=True)
class FieldName(Parameter[str]):
    parent: str = ""  # the name of the layer's parameter

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, caption, parentLayerParameterName=self.parent)

    def _read(self, call: Call) -> str:
        return str(call.ask("String", self.name))


@dataclass(frozen=True)
class RasterInput(Parameter[Raster]):
    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, caption)

    def _read(self, call: Call) -> Raster:
        layer = call.ask("RasterLayer", self.name)
        if layer is None:
            raise _unreadable(self, call)
        if layer.providerType() != "gdal":
            raise InputError(f"'{layer.name()}' is a map service, not a file. Export it as a GeoTIFF first.")
        return Raster(layer.source(), layer.name(), crs_text(layer.crs()))


@dataclass(frozen=True)
class Point(Parameter["Place"]):
    """A point typed or clicked. Without a CRS of its own it is in that of the first layer given in `beside`."""

    beside: tuple[str, ...] = ()

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterPoint(self.name, caption)

    def _read(self, call: Call) -> Place:
        from ..core.geometry import Place

        point = call.ask("Point", self.name)
        value = call.values[self.name]
        # QGIS would fall back on the project's CRS, which a script that names none does not mean.
        names_crs = (
            "[" in value if isinstance(value, str) else hasattr(value, "crs") or hasattr(value, "isActive")
        )
        crs = crs_text(call.ask("PointCrs", self.name)) if names_crs else None
        for name in self.beside:
            if crs is None and not call.is_empty(name):
                layer = call.ask("RasterLayer", name) or call.ask("Source", name)
                crs = crs_text(layer.crs() if hasattr(layer, "crs") else layer.sourceCrs())
        if crs is None:
            raise InputError(f"{self.label} ({self.name}) has no CRS. Write it as 'x,y [EPSG:code]'.")
        return Place(point.x(), point.y(), crs)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)) if crs.isValid() else None


def copy_features(source: QgsProcessingFeatureSource, name: str, call: Call) -> Layer:
    wkb, rows = [], []
    ids: list[int] = []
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
    return None if hasattr(value, "isNull") and value.isNull() else str(value)


def _unreadable(parameter: Parameter[Any], call: Call) -> InputError:
    return InputError(
        f"{parameter.label} ({parameter.name}): QGIS cannot open {call.values[parameter.name]}. Check the path."
    )
