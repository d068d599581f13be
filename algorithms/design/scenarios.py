"""Runs, checks and follows the scenarios of a study. All of it is for a worker thread of QGIS."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsReferencedPointXY,
    QgsVectorLayer,
)

from ... import core
from ...core import InputError, Progress
from ..base import Algorithm
from ..documents import REPORT, Document
from ..inputs import Inputs
from ..parameters import Call
from ..relay import Relay
from ..report import record_of
from ..routing.draft import DraftLayers
from ..routing.groups import rules_of
from ..text import tr
from .pipeline import DesignPipeline, costs_in, duty_in, terrain_in

T = TypeVar("T")

PARAMETERS = {parameter.name: parameter for parameter in DesignPipeline.inputs}
_SEARCHED = ("START", "END", "VIA", "KEEP")
_COLUMNS = {"LAYERS": [field.name for field in core.layer_outputs.DRAFT.fields], "PRICES": ["item", "value"]}


def label_of(name: str) -> str:
    """Of an entry in a fingerprint."""
    return tr(PARAMETERS[name].label) if name in PARAMETERS else name


def values_of(scenario: core.Scenario) -> dict[str, Any]:
    """As `designpipeline` takes them."""
    values: dict[str, Any] = {**scenario.values, **scenario.sources}
    for name, rows in scenario.tables.items():
        values[name] = _scratch(
            name, "None", _COLUMNS[name], [[row.get(own) for own in _COLUMNS[name]] for row in rows]
        )
    for name, (xy, crs) in scenario.drawn.items():
        points, system = [QgsPointXY(*own) for own in xy], QgsCoordinateReferenceSystem(crs)
        if name in _SEARCHED and "ROUTE" in scenario.drawn:
            continue
        if name in ("START", "END"):
            values[name] = QgsReferencedPointXY(points[0], system)
        else:
            shapes = (
                list(map(QgsGeometry.fromPointXY, points))
                if name == "VIA"
                else [QgsGeometry.fromPolylineXY(points)]
            )
            values[name] = _scratch(
                name, "Point" if name == "VIA" else "LineString", [], [[]] * len(shapes), shapes
            )
            values[name].setCrs(system)
    return values


def _scratch(
    name: str, kind: str, columns: Sequence[str], rows: Sequence[Any], shapes: Sequence[Any] = ()
) -> Any:
    layer = QgsVectorLayer(
        f"{kind}?{'&'.join(f'field={own}:string(0)' for own in columns)}", label_of(name), "memory"
    )
    features = [QgsFeature(layer.fields()) for _ in rows]
    for index, feature in enumerate(features):
        feature.setAttributes([cell or None for cell in rows[index]])
        if shapes:
            feature.setGeometry(shapes[index])
    layer.dataProvider().addFeatures(features)
    return layer


@dataclass(frozen=True)
class Worker:
    context: QgsProcessingContext
    relay: Relay

    def call(
        self, kind: type[Algorithm], values: Mapping[str, Any], progress: Progress | None = None
    ) -> Call:
        return Call(kind().create(), dict(values), self.context, progress or self.relay.progress.quiet())

    def solve(self, given: Inputs, work: Callable[[], T]) -> T:
        def within() -> T:
            with core.datum_transformations(given.operations):
                return work()

        return self.relay.run(within)

    def fingerprint(self, scenario: core.Scenario) -> dict[str, str]:
        return core.fingerprint(scenario, self._content_of, self.relay.progress)

    def changes(self, study: core.StudyFile) -> dict[int, list[str]]:
        """For each scenario with a result, the inputs that have changed since."""
        runs = ((own, study.run(own.number)) for own in study.scenarios())
        return {
            own.number: core.differences(run.fingerprint, self.fingerprint(own)) for own, run in runs if run
        }

    def design(self, study: core.StudyFile, scenario: core.Scenario, progress: Progress) -> None:
        """And store the result."""
        fingerprint, us_units = self.fingerprint(scenario), study.us_units
        call = self.call(DesignPipeline, values_of(scenario), progress)
        if not call.values.get("RATE"):
            raise InputError("A design needs a rate. Give RATE.")
        given = Inputs(DesignPipeline.inputs, (), call)
        record = record_of(DesignPipeline.inputs, (), given, call)
        own = {*scenario.tables, *scenario.drawn} - {"START", "END"}
        settings = [
            replace(each, shown="In the study") if each.name in own and each.shown else each
            for each in record.settings
        ]

        def designed() -> tuple[core.Outcome, core.Record]:
            outcome = DesignPipeline().solved(given, progress)
            whole = replace(record, schemas=outcome.schemas, settings=settings)
            return core.with_surroundings(outcome, whole, us_units), core.with_map(
                outcome, whole, us_units, progress
            )

        outcome, record = self.solve(given, designed)
        self.relay.check()
        outcome.warnings = list(progress.warnings)
        study.store(scenario.number, outcome, record, fingerprint)
        progress.info(f"{scenario.name}\n{outcome!r}")

    def draft(self, address: str, field: str = "") -> list[dict[str, str]]:
        """A layer's rows of LAYERS, as they would be typed."""
        given = Inputs(
            DraftLayers.inputs, (), self.call(DraftLayers, {"INPUT": [address], "CLASS_FIELD": field})
        )
        rows = self.solve(given, lambda: DraftLayers().solve(given, given.progress)).layers["OUTPUT"]
        return [core.as_typed({**row, "layer": address}) for row in rows.records()]

    def documents(
        self, study: core.StudyFile, scenario: core.Scenario, wanted: Sequence[Document]
    ) -> dict[Document, Any]:
        """Of a stored result, which says so if it is stale."""
        outcome, record = study.result(scenario)
        progress, changes = self.relay.progress, self.changes(study)[scenario.number]
        stale = f"This result is stale. Changed since its design: {', '.join(map(label_of, changes))}."
        edited = ["This is the line as designed, without the edits to its alignment."]
        edited *= study.edited_alignment(scenario.number) is not None
        outcome.warnings = [stale] * bool(changes) + edited + list(outcome.warnings)
        progress.warnings += outcome.warnings
        record = replace(record, scenario=record.scenario + " (stale)" * bool(changes))
        return self.relay.run(
            lambda: {own: own.make(outcome, record, study.us_units, progress) for own in wanted}
        )

    def comparison(self, study: core.StudyFile) -> core.Outcome:
        changes, first = self.changes(study), study.scenarios()[0]
        outcome = self.relay.run(lambda: core.comparison(study, changes, label_of, self.relay.progress))
        if core.file_at(dem := first.sources.get("DEM", "")) and study.run(first.number):
            outcome.dem = core.Dem(core.Raster(dem))
        return outcome

    def comparison_report(self, study: core.StudyFile) -> bytes:
        outcome = self.comparison(study)
        record = core.Record(
            core.COMPARED.title, outcome.schemas, project=study.title, scenario=core.COMPARED.title
        )
        return self.relay.run(lambda: REPORT.make(outcome, record, study.us_units, self.relay.progress))  # type: ignore[no-any-return]

    def repricer(self, scenario: core.Scenario, run: core.StoredRun) -> tuple[core.Repricer, Any]:
        """And the datum transformations within which to use it."""
        given = Inputs(DesignPipeline.inputs, (), self.call(DesignPipeline, values_of(scenario)))

        def made() -> core.Repricer:
            terrain, walls = terrain_in(given, needed=True), core.Specification(given.typed).wall_rules()
            design = run.alignment, run.size, run.pipe, run.stations, costs_in(given)
            return core.Repricer(terrain, duty_in(given), *design, walls, rules_of(given), given.progress)

        return self.solve(given, made), given.operations

    def _content_of(self, address: str) -> str:
        layer, digest = QgsProcessingUtils.mapLayerFromString(address, self.context, False), hashlib.sha256()
        for feature in layer.getFeatures() if isinstance(layer, QgsVectorLayer) else ():
            digest.update(bytes(feature.geometry().asWkb()) + repr(feature.attributes()).encode())
        return digest.hexdigest()[:16]
