"""Parameters that take layers and places from QGIS, copied into plain values for `core`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from .. import core
from ..core import TEXT_SUFFIXES, InputError, Layer, Raster, missing_crs, read_text_table, tidied
from .parameters import Call, Parameter

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector  # with or without geometry


@dataclass(frozen=True, repr=False, eq=False)
class Vector(Parameter[Layer]):
    """A layer or table, with its selection and filter."""

    holds: Any = TABLE

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, caption, [self.holds])

    def _read(self, call: Call) -> Layer:
        if (text := self.text_table(call)) is not None:
            return read_text_table(*text[:2], call.progress, text[2])
        source = call.ask("Source", self.name)
        if source is None:
            raise _unreadable(self, call)
        return tidied(copy_features(source, source.sourceName() or self.label, call), call.progress)

    def text_table(self, call: Call) -> tuple[Path, str, str | None] | None:
        """Path, name and encoding of a text file to read directly, as GDAL loses cells under a title or in UTF-16."""
        value = call.values.get(self.name)
        if self.holds != TABLE or call.is_empty(self.name):
            return None
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
            value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
        ):
            return None
        layer = next(iter(self.layers(call)), None)
        if layer is None:
            path, name, encoding = Path(str(value)), Path(str(value)).stem, None
        elif _is_plain_table(layer):
            path, name, encoding = Path(file_of(layer)), layer.name(), layer.dataProvider().encoding()
        else:
            return None
        return (
            (path, name, encoding) if path.suffix.lower() in TEXT_SUFFIXES and os.path.isfile(path) else None
        )

    def layers(self, call: Call) -> list[QgsMapLayer]:
        value = call.values[self.name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            text = value.source.valueAsString(call.context.expressionContext())[0]
            layer = QgsProcessingUtils.mapLayerFromString(text, call.context)
        else:
            layer = call.ask("VectorLayer", self.name)
        return [] if layer is None else [layer]


@dataclass(frozen=True, repr=False, eq=False)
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

    def layers(self, call: Call) -> list[QgsMapLayer]:
        return list(call.ask("LayerList", self.name))


@dataclass(frozen=True, repr=False, eq=False)
class FieldName(Parameter[str]):
    parent: str = ""  # the name of the layer's parameter

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, caption, parentLayerParameterName=self.parent)

    def _read(self, call: Call) -> str:
        return str(call.ask("String", self.name))


class RasterInput(Parameter[Raster]):
    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, caption)

    def _read(self, call: Call) -> Raster:
        layer = call.ask("RasterLayer", self.name)
        if layer is None:
            raise _unreadable(self, call)
        if layer.providerType() != "gdal":
            raise InputError(f"'{layer.name()}' is a map service, not a file. Export it as a GeoTIFF first.")
        no_data = tuple(
            (
                -math.inf if math.isnan(span.min()) else span.min(),
                math.inf if math.isnan(span.max()) else span.max(),
            )
            for span in layer.dataProvider().userNoDataValues(1)
        )
        return Raster(layer.source(), layer.name(), crs_text(layer.crs()), no_data)

    def layers(self, call: Call) -> list[QgsMapLayer]:
        layer = call.ask("RasterLayer", self.name)
        return [] if layer is None else [layer]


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
        for name in self.beside:
            if crs is None and not call.is_empty(name):
                layer = call.ask("RasterLayer", name) or call.ask("Source", name)
                crs = crs_text(layer.crs() if hasattr(layer, "crs") else layer.sourceCrs())
                if crs is None:
                    raise missing_crs(layer.name() if hasattr(layer, "crs") else layer.sourceName())
        if crs is None:
            raise InputError(f"{self.label} ({self.name}) has no CRS. Write it as 'x,y [EPSG:code]'.")
        return core.Place(point.x(), point.y(), crs)


def file_of(layer: QgsMapLayer) -> str:
    """The path of the layer's file, or nothing."""
    return str(
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    )


def _is_plain_table(layer: QgsMapLayer) -> bool:
    """Whether QGIS shows the file as it is: no geometry, filter, edit, join or virtual field."""
    return (
        layer.providerType() == "ogr"
        and not (layer.isSpatial() or layer.subsetString() or layer.isModified())
        and layer.fields().count() == layer.dataProvider().fields().count()
    )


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
