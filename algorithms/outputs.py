"""Outputs. Each is declared once: it defines itself for QGIS and writes its part of an `Outcome`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from .. import core
from ..core import Field, Geometry, Outcome, PipeplanError, Progress, Rows, Schema, units
from .parameters import Call
from .sources import LINES, POINTS, POLYGONS
from .text import tr

_TYPES = QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QVariant
FIELD_TYPES = {
    float: _TYPES.Double,
    int: _TYPES.Int,
    bool: _TYPES.Bool,
    str: QVariant.String if _TYPES is QVariant else _TYPES.QString,
}
_LAYER_TYPES = {
    Geometry.NONE: QgsProcessing.SourceType.TypeVector,
    Geometry.POINT: POINTS,
    Geometry.POINT_Z: POINTS,
    Geometry.LINE: LINES,
    Geometry.LINE_Z: LINES,
    Geometry.POLYGONS: POLYGONS,
}
_SPREADSHEET_TEXT = re.compile(r"\.(csv|tsv|txt|ods)($|\|)", re.IGNORECASE)  # XLSX marks text as text
_FORMULA = re.compile(r"(?![-+]?[\d.]+$)\s*([-+=@]|of:=)")


def runs_formulas(destination: str) -> bool:
    """Whether a spreadsheet program would run text in this file that looks like a formula."""
    return bool(_SPREADSHEET_TEXT.search(destination))


class Output:
    name: str
    label: str

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        raise NotImplementedError

    def destination(self, call: Call) -> str | None:
        """Where it goes, or None if it is skipped."""
        value: Any = call.values.get(self.name)
        return (
            None
            if call.is_empty(self.name)
            else str(value.sink.staticValue() if hasattr(value, "sink") else value)
        )

    def is_in(self, outcome: Outcome) -> bool:
        return True

    def fitting(self, outcome: Outcome) -> Output:
        return self

    def content(self, outcome: Outcome) -> bytes:
        """Of an output that is one file."""
        raise NotImplementedError

    def write(self, outcome: Outcome, call: Call) -> Any:
        """Write it where that is not a file, and return the value for QGIS's results."""
        return None


@dataclass(frozen=True)
class Number(Output):
    name: str
    label: str
    unit: units.Unit = units.PLAIN

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        algorithm.addOutput(QgsProcessingOutputNumber(self.name, self.unit.heading(tr(self.label))))

    def write(self, outcome: Outcome, call: Call) -> float | None:
        value = outcome.numbers.get(self.name)
        return None if value is None or value != value else float(self.unit.from_si(value))


@dataclass(frozen=True)
class Sink(Output):
    """A layer or table. All but `OUTPUT` can be skipped."""

    schema: Schema

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.schema.name

    @property
    def label(self) -> str:  # type: ignore[override]
        return self.schema.title

    @property
    def wkb_type(self) -> Any:
        return getattr(QgsWkbTypes.Type, self.schema.geometry.value)

    def fitting(self, outcome: Outcome) -> Sink:
        """With the outcome's other form of it, if that has one."""
        return next((Sink(own) for own in self.schema.others if own in outcome.schemas), self)

    def fields(self) -> QgsFields:
        fields = QgsFields()
        for field in self.schema.fields:
            fields.append(QgsField(field.name, FIELD_TYPES[field.kind]))
        return fields

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        definition = QgsProcessingParameterFeatureSink(
            self.name,
            tr(self.schema.title),
            _LAYER_TYPES[self.schema.geometry],
            optional=self.name != "OUTPUT",
            createByDefault=self.schema.by_default,
        )
        definition.setHelp(tr(self.schema.help))
        algorithm.addParameter(definition)

    def write(self, outcome: Outcome, call: Call) -> str | None:
        if call.is_empty(self.name):
            return None
        crs = QgsCoordinateReferenceSystem(outcome.crs or "")
        try:
            sink, layer_id = call.ask("Sink", self.name, self.fields(), self.wkb_type, crs)
        except QgsProcessingException as error:
            raise PipeplanError(f"{error}. Choose another place or format.") from None
        if sink is None:
            raise PipeplanError(f"Cannot write {self.destination(call)}. Choose another place.")
        try:
            rows, guarded = outcome.layers.get(self.name, Rows({})), runs_formulas(str(layer_id))
            if not (sink.addFeatures(self.features(rows, guarded, call.progress)) and sink.flushBuffer()):
                raise PipeplanError(f"Cannot write {self.destination(call)}: {sink.lastError()}")
        except QgsProcessingException as error:
            raise PipeplanError(f"Cannot write {self.destination(call)}: {error}") from None
        finally:
            del sink  # closes the file, which a traceback would else hold open
        return str(layer_id)

    def features(self, rows: Rows, guarded: bool, progress: Progress) -> list[QgsFeature]:
        """`guarded` is for formats in which a spreadsheet would run text as a formula."""
        fields, columns = self.fields(), [rows.written(field) for field in self.schema.fields]
        features = []
        for index, attributes in enumerate(zip(*columns)):
            progress.check()
            feature = QgsFeature(fields)
            feature.setAttributes(list(map(_as_text, attributes) if guarded else attributes))
            if len(rows.shapes) and rows.shapes[index] is not None:
                feature.setGeometry(_geometry(rows.shapes[index], self.schema.geometry))
            features.append(feature)
        return features


@dataclass(frozen=True)
class RasterOutput(Output):
    name: str
    label: str
    help: str
    style: str = ""

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        definition = QgsProcessingParameterRasterDestination(
            self.name, tr(self.label), optional=self.name != "OUTPUT"
        )
        definition.setHelp(tr(self.help))
        algorithm.addParameter(definition)

    def is_in(self, outcome: Outcome) -> bool:
        return self.name in outcome.rasters

    def content(self, outcome: Outcome) -> bytes:
        return core.as_geotiff(outcome.rasters[self.name], outcome.crs)


@dataclass(frozen=True)
class Folder(Output):
    """A folder that `solve` fills itself, and names in `Outcome.files`."""

    name: str
    label: str
    help: str

    def add_to(self, algorithm: QgsProcessingAlgorithm) -> None:
        definition = QgsProcessingParameterFolderDestination(self.name, tr(self.label))
        definition.setHelp(tr(self.help))
        algorithm.addParameter(definition)

    def destination(self, call: Call) -> str:
        return str(call.ask("FileOutput", self.name))

    def write(self, outcome: Outcome, call: Call) -> str:
        return outcome.files[self.name]


def declared(*outputs: Any) -> tuple[Output, ...]:
    """A schema is a layer or table, and a field is a number."""
    return tuple(
        Sink(o) if isinstance(o, Schema) else Number(o.name, o.label, o.unit) if isinstance(o, Field) else o
        for o in outputs
    )


def _as_text(value: Any) -> Any:
    """With an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _geometry(shape: Any, kind: Geometry) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(kind.wkb(shape))
    if kind is Geometry.POLYGONS:
        geometry.convertToMultiType()
    return geometry
