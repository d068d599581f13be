"""Notes a run's inputs for its report, on QGIS's thread."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
)

from .. import core
from ..core import Layer
from .inputs import Inputs
from .outputs import Output, RasterOutput
from .parameters import Call, Choice, Parameter, Text, Typed
from .rasters import RasterInput
from .sources import Point, Vector, Vectors
from .text import tr

REPORT_UNITS = Choice(
    "REPORT_UNITS",
    "Units of the report",
    "The units of the report, and of any files for a client. Layers and the log are always metric.",
    options=("Metric", "US field"),
    advanced=True,
)
TITLES = (
    Text(
        "PROJECT",
        "Project",
        "For the head of the report and the files. Empty: the QGIS project's title.",
        advanced=True,
    ),
    Text("SCENARIO", "Scenario", "Its name, beside the project's.", advanced=True),
)
_SECRET = re.compile(r"""(?i)\b(password|pwd|token|api_?key)=('(\\.|[^'])*'|[^\s&;]*)|(?<=://)[^/@\s]+@""")


def record_of(
    inputs: Sequence[Parameter[Any]], outputs: Sequence[Output], given: Inputs, call: Call
) -> core.Record:
    main = [
        f"OUTPUT=result.{'tif' if isinstance(output, RasterOutput) else 'gpkg'}"
        for output in outputs
        if output.name == "OUTPUT"
    ]
    project, scenario = (given.get(own) or "" for own in TITLES)
    shown = call.context.project()
    return core.Record(
        title=call.algorithm.displayName(),
        algorithm=call.algorithm.id(),
        settings=[_setting(parameter, given, call) for parameter in inputs],
        host=f"QGIS {Qgis.version().split('-')[0]}",
        destinations=(*main, "REPORT=report.html"),
        # OSGeo4W names the program after its package, as in qgis_process-qgis-ltr.
        program="qgis_process" + f"-{Path(QgsApplication.prefixPath()).name}" * (os.name == "nt"),
        project=project or (shown and (shown.title() or shown.baseName())) or "",
        scenario=scenario,
    )


def _setting(parameter: Parameter[Any], given: Inputs, call: Call) -> core.RecordedInput:
    value, name = given.peek(parameter), parameter.name
    if value is None or (parameter.yields and call.is_empty(name)):  # its default may not have been used
        return core.RecordedInput(name, parameter.caption(), "")
    ruled = value.layers if isinstance(value, core.LayerTable) else ()
    value = value.table if ruled else value
    layers = tuple(
        item for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Layer)
    )
    if isinstance(parameter, (Vector, Vectors, RasterInput)):
        typed, shown = _sources(parameter, layers, call)
    else:
        typed = (_typed(parameter, value, call),)
        shown = tr(parameter.options[value]) if isinstance(parameter, Choice) else typed[0]
    is_bare = re.fullmatch(r"[\d\s.,;eE+-]+", shown)  # else it names its own unit
    label = parameter.caption() if is_bare else tr(parameter.label)
    table = (
        {own: cells for own, cells in layers[0].columns.items() if any(cells)}
        if name in ("LAYERS", "PRICES")
        else None
    )
    return core.RecordedInput(name, label, shown, typed, not given.is_set(parameter), layers, ruled, table)


def _typed(parameter: Parameter[Any], value: Any, call: Call) -> str:
    if isinstance(parameter, Typed):
        return str(parameter.default) if call.is_empty(parameter.name) else parameter.text(call)
    if isinstance(parameter, Point):
        code = QgsCoordinateReferenceSystem(value.crs).authid()
        return f"{value.x!r},{value.y!r}" + (f" [{code}]" if code else "")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _sources(parameter: Parameter[Any], copies: Sequence[Layer], call: Call) -> tuple[tuple[str, ...], str]:
    """Where the layers come from, as qgis_process takes it and for reading."""
    value = call.values[parameter.name]
    part = isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly
    items, layers = value if isinstance(value, list) else [value], parameter.layers(call)
    if len(layers) == len(items):
        typed = tuple(map(_source, layers))
    else:  # files that QGIS has not opened
        typed = tuple(_source(item) if isinstance(item, QgsMapLayer) else _address(item) for item in items)
    counts = [f" ({_count(copy)}{' selected' if part else ''})" for copy in copies] or [""] * len(typed)
    return typed, "\n".join(source + count for source, count in zip(typed, counts))


def _address(value: Any) -> str:
    is_wrapped = isinstance(value, QgsProcessingFeatureSourceDefinition)
    return without_secrets(str(value.source.staticValue() if is_wrapped else value))


def without_secrets(source: str) -> str:
    """A report is handed on, so it must not carry a database's password."""
    return _SECRET.sub("", source)


def _count(layer: Layer) -> str:
    return f"{len(layer):,} {'feature' if any(layer.wkb) else 'row'}{'' if len(layer) == 1 else 's'}"


def _source(layer: QgsMapLayer) -> str:
    if layer.providerType() == "memory":
        return f"{layer.name()}, a temporary layer"
    source = without_secrets(layer.source())
    return source if layer.providerType() in ("ogr", "gdal") else f"{layer.providerType()}://{source}"
