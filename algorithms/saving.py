"""Writes a run's outputs. All are made before any takes its place, so a failure changes nothing."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable, cast

from qgis.core import QgsProcessingContext, QgsProcessingUtils

from .. import core
from ..core import Outcome, Rows
from .containers import is_workbook
from .destinations import Destination, by_file
from .formats import Scratch
from .outputs import Output, RasterOutput, Sink, runs_formulas
from .parameters import Call
from .places import check_place, files_of, is_database, same_file
from .sources import file_of


def write_outputs(
    outputs: Sequence[Output],
    destinations: Sequence[Destination],
    outcome: Outcome,
    call: Call,
    check: Callable[[], None],
) -> dict[str, Any]:
    """The values for QGIS's results. `check` raises if the run is cancelled."""
    groups = by_file([found for found in destinations if found.by_qgis or found.output.is_in(outcome)])
    results: dict[str, Any] = {}
    # The databases commit first: they can still meet a full disk, which a renaming cannot.
    with core.Replacements() as files, contextlib.ExitStack() as databases:
        for group in groups:
            path = Path(group[0].dataset.path)
            _let_go(path, call.context)
            check_place(path, group[0].dataset.role)  # the run may have been long
            results.update(_prepare(path, group, outcome, call, files, databases))
        check()
        staged = {found.output.name for found in destinations if not found.by_qgis}
        results.update(
            {output.name: output.write(outcome, call) for output in outputs if output.name not in staged}
        )
        check()
    for group in groups:
        for found in group:
            _load_on_completion(found.output, results[found.output.name], call)
    return results


def _prepare(
    path: Path,
    group: Sequence[Destination],
    outcome: Outcome,
    call: Call,
    files: core.Replacements,
    databases: contextlib.ExitStack,
) -> dict[str, str]:
    first = group[0].output
    if not isinstance(first, (Sink, RasterOutput)):
        files.add(path, first.content(outcome))
        return {first.name: str(path)}
    if path.suffix.lower() == ".xlsx":
        sheets = {found.dataset.table or "": _cells(cast(Sink, found.output), outcome) for found in group}
        files.add(path, core.with_sheets(path if is_workbook(path) else None, sheets))
        return {found.output.name: _address(found, path) for found in group}
    with Scratch(path) as scratch:
        for found in group:
            output, name = found.output, found.dataset.table
            if isinstance(output, Sink):
                rows, guarded = outcome.layers.get(output.name, Rows({})), runs_formulas(path.name)
                options = getattr(call.values[output.name], "createOptions", {})
                scratch.add_layer(
                    output, output.features(rows, guarded, call.progress), outcome.crs, name, **options
                )
            else:
                scratch.add_raster(output.content(outcome), name)
        if is_database(path) and all(isinstance(found.output, Sink) for found in group):
            databases.enter_context(core.geopackage.transaction(path)).copy(scratch.path)
        else:
            made = scratch.files()
            files.outdate(file for file in files_of(path) if file.is_file())
            for file, content in made.items():
                files.add(file, content)
            if path.suffix.lower() == ".shp" and path not in made:  # a table has no more than the .dbf
                path = path.with_suffix(".dbf")
    return {found.output.name: _address(found, path) for found in group}


def _cells(output: Sink, outcome: Outcome) -> list[Sequence[Any]]:
    rows, fields = outcome.layers.get(output.name, Rows({})), output.schema.fields
    return [[field.name for field in fields], *zip(*map(rows.written, fields))]


def _address(found: Destination, path: Path) -> str:
    if found.alone or found.dataset.table is None:
        return str(path)
    if isinstance(found.output, RasterOutput):
        return f"GPKG:{path}:{found.dataset.table}"
    return f"{path}|layername={found.dataset.table}"


def _let_go(path: Path, context: QgsProcessingContext) -> None:
    """Layers that the run opened would hold the file, and show its old content to the next step of a model."""
    opened = context.temporaryLayerStore()
    for layer in opened.mapLayers().values():
        if file_of(layer) and same_file(file_of(layer), path):
            opened.removeMapLayer(layer)


def _load_on_completion(output: Output, address: str, call: Call) -> None:
    asked = call.values[output.name]
    if project := getattr(asked, "destinationProject", None):
        hint = (
            QgsProcessingUtils.LayerHint.Vector
            if isinstance(output, Sink)
            else QgsProcessingUtils.LayerHint.Raster
        )
        name = asked.destinationName or call.algorithm.parameterDefinition(output.name).description()
        call.context.addLayerToLoadOnCompletion(
            address, QgsProcessingContext.LayerDetails(name, project, output.name, hint)
        )
