"""Parameters that take a raster, or its tiles."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
)

from .. import core
from ..core import InputError, Raster
from .parameters import Call, Count, Parameter
from .sources import crs_text, file_of, unreadable


class RasterInput(Parameter[Raster]):
    """One raster. From a script also a list, a folder or a pattern of tiles."""

    @cached_property
    def band(self) -> Count:
        label = self.label.partition(" [")[0]
        help = "Of a raster that has several. Empty: the first, and the log says so."
        return Count(f"{self.name}_BAND", f"{label}: band", help, advanced=True, minimum=1, most=65_535)

    def in_band(self, get: Callable[[Parameter[Any]], Any]) -> Raster | None:
        raster = get(self)
        return raster and replace(raster, band=get(self.band))

    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, caption)

    def _read(self, call: Call) -> Raster:
        paths, layers = self._paths(call), self.layers(call)
        if not paths:
            raise unreadable(self, call)
        layer = layers[0] if layers else QgsProcessingUtils.mapLayerFromString(paths[0], call.context)
        if layer is None:
            raise unreadable(self, call)
        for each in layers:
            if each.providerType() != "gdal":
                raise InputError(
                    f"'{each.name()}' is a map service, not a file. Export it as a GeoTIFF first."
                )
        band = 1 if call.is_empty(self.band.name) else call.ask("Int", self.band.name)
        no_data = tuple(
            (
                -math.inf if math.isnan(span.min()) else span.min(),
                math.inf if math.isnan(span.max()) else span.max(),
            )
            for span in layer.dataProvider().userNoDataValues(band)
        )
        name = Path(paths[0]).absolute().parent.name if paths[1:] else layer.name()
        return Raster(paths[0], name, crs_text(layer.crs()), no_data, tiles=tuple(paths[1:]))

    def layers(self, call: Call) -> list[QgsMapLayer]:
        """Those that are given one by one. QGIS is not asked to open thousands of tiles."""
        items = self._items(call)
        if len(items) == 1 and not (isinstance(items[0], str) and core.is_tile_set(items[0])):
            return list(
                filter(None, [replace(call, values={self.name: items[0]}).ask("RasterLayer", self.name)])
            )
        return [layer for item in items if (layer := self._in_project(item, call))]

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        paths = [
            path for path in (*self._paths(call), *map(file_of, self.layers(call))) if os.path.exists(path)
        ]
        return [
            (file, None)
            for path in paths
            for file in (_sources_of(path) if path.lower().endswith(".vrt") else [path])
        ]

    def stand_in(self, call: Call) -> Any:
        items = self._items(call)
        is_tiled = items[1:] or (isinstance(items[0], str) and core.is_tile_set(items[0]))
        return self._paths(call)[0] if is_tiled else items[0]

    def _items(self, call: Call) -> list[Any]:
        value = call.values[self.name]
        if isinstance(value, str) and ";" in value and not os.path.exists(value):
            parts = [part.strip() for part in value.split(";") if part.strip()]
            return parts if parts and all(map(os.path.exists, parts)) else [value]
        return list(value) if isinstance(value, list) else [value]

    def _paths(self, call: Call) -> list[str]:
        items = self._items(call)
        if len(items) == 1 and (layers := self.layers(call)):
            return [layers[0].source()]
        sources = [layer.source() if (layer := self._in_project(item, call)) else str(item) for item in items]
        return core.tile_files(sources)

    @staticmethod
    def _in_project(item: Any, call: Call) -> QgsMapLayer | None:
        return (
            item
            if isinstance(item, QgsMapLayer)
            else QgsProcessingUtils.mapLayerFromString(str(item), call.context, False)
        )


class Tiles(RasterInput):
    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, caption, QgsProcessing.SourceType.TypeRaster)

    def stand_in(self, call: Call) -> Any:
        return self._paths(call)[:1]


def _sources_of(mosaic: str) -> list[str]:
    from osgeo import gdal

    try:
        dataset = gdal.Open(mosaic)
    except RuntimeError:
        dataset = None
    return [mosaic] if dataset is None else list(dataset.GetFileList())
