"""Parameters that take vector layers and rasters alike: the table LAYERS, and a list of layers to draft it from."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessing, QgsProcessingUtils, QgsRasterLayer

from .. import core
from ..core import InputError, Layer, Raster
from .parameters import Call, Parameter
from .rasters import RasterInput
from .sources import Vector, Vectors, file_of

ANY_LAYER = QgsProcessing.SourceType.TypeMapLayer


class LayerTableInput(Vector):
    """The table, with all that its rows name."""

    def _read(self, call: Call) -> Any:
        return core.read_layer_table(
            super()._read(call), lambda address: _opened(self._found(address, call), self, call)
        )

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        files, quiet = super().files(call), replace(call, progress=call.progress.quiet())

        def note(address: str) -> Any:
            with contextlib.suppress(InputError):
                reader, own = _reader(self._found(address, quiet), self, quiet)
                files.extend(reader.files(own))

        with contextlib.suppress(InputError):  # reading it will say what is wrong
            core.read_layer_table(super()._read(quiet), note)
        return files

    def _found(self, address: str, call: Call) -> str | QgsMapLayer:
        """A file beside the table, or a layer of the project, or anything else that QGIS opens."""
        own = [Path(path).parent for path, _ in super().files(call)]
        project = call.context.project()
        folders = [*own, *([Path(project.homePath())] if project and project.homePath() else []), None]
        if Path(address.partition("|")[0]).suffix and (path := _file(address, folders)):
            return path
        if project and len(twins := project.mapLayersByName(address)) > 1:
            raise InputError(f"the project has {len(twins)} layers named '{address}'. Rename all but one.")
        if found := QgsProcessingUtils.mapLayerFromString(address, call.context, False) or _file(
            address, folders
        ):
            return found
        raise InputError(
            f"'{address}' is neither a file nor a layer of the project. "
            "Give its path, whole or from the table's folder."
        )


class AnyLayers(Vectors):
    """Each by the address under which a table can name it."""

    def _read(self, call: Call) -> Any:
        return {self._address(item, call): _opened(item, self, call) for item in self._each(call)}

    def files(self, call: Call) -> list[tuple[str, str | None]]:
        return [
            file
            for item in self._each(call)
            for reader, own in [_reader(item, self, call)]
            for file in reader.files(own)
        ]

    def _each(self, call: Call) -> list[Any]:
        return [
            item
            if isinstance(item, QgsMapLayer)
            else QgsProcessingUtils.mapLayerFromString(item, call.context, False) or item
            for item in self._items(call)
        ]

    def _address(self, item: Any, call: Call) -> str:
        if isinstance(item, QgsMapLayer):
            is_filtered = not isinstance(item, QgsRasterLayer) and item.subsetString()
            if item.providerType() not in ("ogr", "gdal") or is_filtered or not file_of(item):
                is_alone = item.project() and len(item.project().mapLayersByName(item.name())) == 1
                return str(item.name() if is_alone else item.id())
            item = item.source()
        path, bar, rest = str(item).partition("|")
        table: Any = call.values.get("OUTPUT")
        folder = Path(str(table.sink.staticValue() if hasattr(table, "sink") else table)).parent
        with contextlib.suppress(ValueError):  # so that the folder can be moved as a whole
            if str(table) != "TEMPORARY_OUTPUT" and folder.is_absolute():
                return Path(path).absolute().relative_to(folder).as_posix() + bar + rest
        return str(Path(path).absolute()) + bar + rest


def _file(address: str, folders: list[Path | None]) -> str | None:
    return next(filter(None, (core.source_path(address, folder) for folder in folders)), None)


def _reader(item: Any, parameter: Parameter[Any], call: Call) -> tuple[Parameter[Any], Call]:
    """A parameter of the item's own kind, and a call in which that is its value."""
    is_raster = isinstance(item, QgsRasterLayer) or (isinstance(item, str) and core.is_raster(item))
    reader = (RasterInput if is_raster else AnyFeatures)(parameter.name, parameter.label, "")
    return reader, _Direct(call.algorithm, {parameter.name: item}, call.context, call.progress, call.read)


def _opened(item: Any, parameter: Parameter[Any], call: Call) -> Layer | Raster:
    reader, own = _reader(item, parameter, call)
    return reader.read(own)  # type: ignore[return-value]


class _Direct(Call):
    """The parameter's own type would make QGIS take any value for a table."""

    def ask(self, getter: str, name: str, *more: Any) -> Any:
        value = self.values[name]
        if getter == "Source":
            return QgsProcessingUtils.variantToSource(value, self.context)
        hint = QgsProcessingUtils.LayerHint.Raster
        return (
            value
            if isinstance(value, QgsMapLayer)
            else QgsProcessingUtils.mapLayerFromString(value, self.context, True, hint)
        )


class AnyFeatures(Vector):
    """Points, lines or polygons."""

    @property
    def wanted(self) -> core.Wanted:
        return core.Wanted()

    def _read(self, call: Call) -> Layer:
        return core.with_any_geometry(super()._read(call), self._crs_beside(call))
