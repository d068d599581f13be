"""Keeps users' files safe: no output replaces an input, and a run that fails replaces nothing."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProperty, QgsProviderRegistry, QgsVectorFileWriter

from ..core import InputError, PipeplanError
from .parameters import Call, File, Parameter
from .sources import RasterInput, file_of

# Files of one dataset that differ from the main one in their suffix, and those that add to its name.
_SIBLINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_APPENDED = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")
_PROVIDER = re.compile(r"(\w{3,}):(.*)", re.DOTALL)  # as in ogr:dbname='a.gpkg' table="b"; C: is no provider


@dataclass(frozen=True)
class Dataset:
    """A whole file, or one table of a file or a database."""

    role: str  # the parameter, for messages
    path: str
    table: str | None = None
    is_file: bool = True
    appends: bool = False

    def files(self) -> list[Path]:
        path = Path(self.path)
        siblings = [path.with_suffix(suffix) for suffix in _SIBLINGS.get(path.suffix.lower(), ())]
        return [path, *siblings, *(Path(self.path + end) for end in _APPENDED)]

    def overlaps(self, other: Dataset) -> bool:
        if self.table and other.table and self.table.casefold() != other.table.casefold():
            return False
        if not (self.is_file and other.is_file):
            return self.path == other.path
        return any(
            _same(one.path, file) for one, two in ((self, other), (other, self)) for file in two.files()
        )


def checked_destinations(inputs: Sequence[Parameter[Any]], call: Call) -> list[Dataset]:
    """The outputs that outlast the run. Refuses, before any work, those that would lose data or cannot be made."""
    targets = list(_targets(call))
    sources = [source for parameter in inputs for source in _sources(parameter, call)] if targets else []
    for index, target in enumerate(targets):
        for source in sources:
            if target.overlaps(source):
                raise InputError(
                    f"{target.role} would overwrite the input {source.role}, {source.path}. Choose another name."
                )
        for other in targets[:index]:
            if target.overlaps(other):
                raise InputError(
                    f"{other.role} and {target.role} both go to {target.path}. Give each a name of its own."
                )
        if target.is_file:
            _check_writable(target)
    return targets


@contextlib.contextmanager
def undone_on_failure(targets: Sequence[Dataset], call: Call) -> Iterator[None]:
    """Existing files wait in a folder beside them until every output is whole, and else come back."""
    files = [target for target in targets if target.is_file]
    # QGIS cannot add a table to a GeoPackage that this run holds open for reading.
    opened = call.context.temporaryLayerStore()
    for layer in opened.mapLayers().values():
        if any(target.table and _same(file_of(layer), Path(target.path)) for target in files):
            opened.removeMapLayer(layer)
    with contextlib.ExitStack() as undo:
        for target in files:
            if not ((target.table or target.appends) and os.path.exists(target.path)):
                undo.enter_context(_set_aside(target))
        try:
            yield
        finally:
            for target in files:
                _check_space(target)


@contextlib.contextmanager
def _set_aside(target: Dataset) -> Iterator[None]:
    folder, existing = Path(target.path).parent, [file for file in target.files() if os.path.lexists(file)]
    shelf, cleared, replaced = None, False, False
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for file in existing:
                shelf = shelf or Path(tempfile.mkdtemp(prefix="pipeplan-earlier-", dir=folder))
                file.rename(shelf / file.name)
        except OSError as error:
            raise PipeplanError(
                f"Cannot write {target.path}: {error.strerror}. Close it in other programs, or choose another name."
            ) from None
        cleared = True
        yield
        replaced = os.path.exists(target.path)  # else the run had nothing for this output
    except BaseException:
        for file in target.files() if cleared else ():
            with contextlib.suppress(OSError):
                file.unlink()
        raise
    finally:
        if shelf:
            for file in () if replaced else list(shelf.iterdir()):
                file.replace(folder / file.name)
            shutil.rmtree(shelf, ignore_errors=True)


def _check_space(target: Dataset) -> None:
    """Most of GDAL's writers pass over a full disk, or blame something else."""
    space = shutil.disk_usage(Path(target.path).parent)
    if space.total and space.free < 4096:
        raise PipeplanError(f"Cannot write {target.path}: the disk is full. Choose another place.")


def _targets(call: Call) -> Iterator[Dataset]:
    for definition in call.algorithm.destinationParameterDefinitions():
        name = definition.name()
        if call.is_empty(name) or definition.type() == "folderDestination":
            continue
        value = call.values[name]
        appends = hasattr(value, "useRemapping") and value.useRemapping()
        value = getattr(value, "sink", value)
        if isinstance(value, QgsProperty):
            value = value.valueAsString(call.context.expressionContext())[0]
        text, role = str(value), f"'{definition.description()}' ({name})"
        provider, rest = found.groups() if (found := _PROVIDER.fullmatch(text)) else ("ogr", text)
        if text in ("", "TEMPORARY_OUTPUT") or provider == "memory" or text.startswith("/vsi"):
            continue
        uri = QgsDataSourceUri(rest)
        if provider != "ogr":
            yield _in_database(role, uri)
        elif found and uri.database():
            yield Dataset(role, uri.database(), uri.table() or None)
        else:
            path, _, options = rest.partition("|")
            if definition.type() == "sink" and not QgsVectorFileWriter.driverForExtension(Path(path).suffix):
                path += f".{definition.defaultFileExtension()}"  # as QGIS will
            yield Dataset(role, path, appends=appends or bool(options))


def _sources(parameter: Parameter[Any], call: Call) -> Iterator[Dataset]:
    if call.is_empty(parameter.name):
        return
    role, layers = f"'{parameter.label}' ({parameter.name})", parameter.layers(call)
    if isinstance(parameter, File) or (not layers and os.path.isfile(str(call.values[parameter.name]))):
        yield Dataset(role, str(call.values[parameter.name]))
    for layer in layers:
        if isinstance(parameter, RasterInput):
            yield from (Dataset(role, path) for path in _raster_files(layer))
        elif file_of(layer):
            yield Dataset(role, file_of(layer), _table_of(layer))
        elif layer.providerType() != "memory":
            yield _in_database(role, QgsDataSourceUri(layer.source()))


def _in_database(role: str, uri: QgsDataSourceUri) -> Dataset:
    if os.path.isfile(uri.database()):
        return Dataset(role, uri.database(), uri.table())
    return Dataset(role, f"{uri.host() or uri.service()}/{uri.database()}/{uri.table()}", uri.schema(), False)


def _table_of(layer: QgsMapLayer) -> str | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if parts.get("layerName") or layer.providerType() != "ogr":
        return parts.get("layerName") or None
    tables = [entry.split("!!::!!") for entry in layer.dataProvider().subLayers()]
    return next((table[1] for table in tables if table[0] == str(parts.get("layerId") or 0)), None)


def _raster_files(layer: QgsMapLayer) -> list[str]:
    path = file_of(layer)
    if not path.lower().endswith(".vrt"):
        return [path] if path else []
    import rasterio

    with rasterio.open(layer.source()) as mosaic:
        return list(mosaic.files)


def _same(first: str, second: Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def _check_writable(target: Dataset) -> None:
    path = Path(target.path).absolute()
    nearest = next((place for place in (path, *path.parents) if os.path.exists(place)), None)
    if nearest is None:
        fault = "there is no such drive"
    elif nearest.is_dir() == (nearest == path):
        fault = f"{nearest} is {'a folder' if nearest == path else 'a file, not a folder'}"
    elif not os.access(nearest, os.W_OK) or (nearest == path and not os.access(path.parent, os.W_OK)):
        fault = "that place is read-only"
    else:
        return
    raise InputError(f"{target.role} cannot be written to {target.path}: {fault}. Choose another place.")
