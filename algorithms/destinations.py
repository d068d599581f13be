"""Where each output goes. A place that would lose data, or cannot be written, is refused before the run."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProperty, QgsVectorFileWriter

from ..core import InputError
from . import formats
from .containers import SHARED, layer_names, refuse_foreign
from .documents import Document
from .outputs import Output, Sink
from .parameters import Call, File, Parameter
from .places import check_place, files_of, same_file
from .sources import file_of

_PROVIDER = re.compile(r"(\w{3,}):(.*)", re.DOTALL)  # as in ogr:dbname='a.gpkg' table="b"; C: is no provider


@dataclass(frozen=True)
class Dataset:
    """A whole file, or one table of a file or a database."""

    role: str  # the parameter, for messages
    path: str
    table: str | None = None
    is_file: bool = True

    def overlaps(self, other: Dataset) -> bool:
        if self.table and other.table and self.table.casefold() != other.table.casefold():
            return False
        if not (self.is_file and other.is_file):
            return self.path == other.path
        pairs = ((self, other), (other, self))
        return any(same_file(one.path, file) for one, two in pairs for file in files_of(Path(two.path)))


@dataclass(frozen=True)
class Destination:
    output: Output
    dataset: Dataset
    by_qgis: bool = False  # a database, or a layer to append to
    alone: bool = True  # whether the file's path alone opens this output


def checked_destinations(
    inputs: Sequence[Parameter[Any]], outputs: Sequence[Output], call: Call
) -> list[Destination]:
    """Of the outputs that outlast the run, each with its layer's name where the file can hold several."""
    asked = [found for output in outputs if (found := _destination(output, call))]
    for found in asked:
        if found.dataset.is_file:
            check_place(Path(found.dataset.path), found.dataset.role)
        if not found.by_qgis:
            formats.rehearse(found.output, Path(found.dataset.path), found.dataset.role, call.progress)
    sources = [source for parameter in inputs for source in _sources(parameter, call)] if asked else []
    destinations = [found for group in by_file(asked) for found in _named(group)]
    destinations += [found for found in asked if found.by_qgis]
    targets = [found.dataset for found in destinations]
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
    for found in destinations:
        if not found.by_qgis:
            refuse_foreign(
                Path(found.dataset.path), found.output, found.dataset.role, lambda: _all_sinks(outputs, call)
            )
    return destinations


def _all_sinks(outputs: Sequence[Output], call: Call) -> list[Sink]:
    """A script may well send the results of several algorithms to one scratch file."""
    provider = call.algorithm.provider()
    others = [
        output
        for each in (provider.algorithms() if provider else ())
        for output in getattr(each, "outputs", ())
    ]
    return [output for output in (*outputs, *others) if isinstance(output, Sink)]


def by_file(destinations: Sequence[Destination]) -> list[list[Destination]]:
    groups: list[list[Destination]] = []
    for found in destinations:
        if not found.by_qgis:
            path = Path(found.dataset.path)
            group = next((group for group in groups if same_file(group[0].dataset.path, path)), None)
            groups.append([found]) if group is None else group.append(found)
    return groups


def _named(group: Sequence[Destination]) -> list[Destination]:
    path = Path(group[0].dataset.path)
    has_document = any(isinstance(found.output, Document) for found in group)
    if has_document or (path.suffix.lower() not in SHARED and len(group) > 1):
        return [replace(found, dataset=replace(found.dataset, table=None)) for found in group]
    names, alone = layer_names(
        path, [(found.output, found.dataset.table, found.dataset.role) for found in group]
    )
    return [
        replace(found, dataset=replace(found.dataset, table=name), alone=alone and not found.dataset.table)
        for found, name in zip(group, names)
    ]


def _destination(output: Output, call: Call) -> Destination | None:
    definition = call.algorithm.parameterDefinition(output.name)
    if definition is None or definition.type() == "folderDestination" or output.destination(call) is None:
        return None
    value = call.values[output.name]
    appends = hasattr(value, "useRemapping") and value.useRemapping()
    value = getattr(value, "sink", value)
    if isinstance(value, QgsProperty):
        value = value.valueAsString(call.context.expressionContext())[0]
    text, role = str(value), f"'{definition.description()}' ({output.name})"
    if text == "TEMPORARY_OUTPUT" and not isinstance(output, Sink):
        text = definition.generateTemporaryDestination()
    provider, rest = found.groups() if (found := _PROVIDER.fullmatch(text)) else ("ogr", text)
    if text in ("", "TEMPORARY_OUTPUT") or provider == "memory":
        return None
    uri = QgsDataSourceUri(rest)
    if provider != "ogr":
        return Destination(output, _in_database(role, uri), by_qgis=True)
    if found and uri.database():
        return Destination(output, Dataset(role, uri.database(), uri.table() or None), appends)
    path, *options = rest.split("|")
    table = next((option[10:] for option in options if option.lower().startswith("layername=")), None)
    suffix = Path(path).suffix
    if not (QgsVectorFileWriter.driverForExtension(suffix) if isinstance(output, Sink) else suffix):
        path += f".{definition.defaultFileExtension()}"  # as QGIS would
    is_virtual = path.startswith("/vsi")
    return Destination(output, Dataset(role, path, table or None, not is_virtual), appends or is_virtual)


def _sources(parameter: Parameter[Any], call: Call) -> Iterator[Dataset]:
    if call.is_empty(parameter.name):
        return
    role = f"'{parameter.label}' ({parameter.name})"
    if isinstance(parameter, File):
        yield Dataset(role, str(call.values[parameter.name]))
    for path, table in parameter.files(call):
        yield Dataset(role, path, table)
    for layer in parameter.layers(call):
        if not file_of(layer) and layer.providerType() != "memory":
            yield _in_database(role, QgsDataSourceUri(layer.source()))


def _in_database(role: str, uri: QgsDataSourceUri) -> Dataset:
    if os.path.isfile(uri.database()):
        return Dataset(role, uri.database(), uri.table())
    return Dataset(role, f"{uri.host() or uri.service()}/{uri.database()}/{uri.table()}", uri.schema(), False)
