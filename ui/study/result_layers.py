"""The results of a study on the map: a group for each scenario, in its own colour."""

from __future__ import annotations

import hashlib
from typing import Any

from qgis.core import QgsExpression, QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ... import core
from ...algorithms.styling import ORIGIN_PROPERTY, RUN_PROPERTY
from ...algorithms.text import tr
from ...core import Scenario, units
from ..styles import style_result
from ..symbols import draw_all, label, line
from .open_study import OpenStudy

_SCENARIO, _LOOK = "pipeplan/scenario", "pipeplan/look"
# From the top down, each with whether it shows for the scenario that is chosen. The route always does.
_LAYERS = {"STATIONS": True, "VALVES": True, "CROSSINGS": True, "ALIGNMENT": True, "OUTPUT": True}
_LAYERS |= {"SECTIONS": False, "PROFILE": False}


class ResultLayers:
    """What the user removes or hides stays so until the scenario is designed again."""

    def __init__(self, study: OpenStudy) -> None:
        self._study, self._project = study, QgsProject.instance()
        self._shown: dict[int, str] = {}
        self._chosen: int | None = None

    def layer(self, number: int, output: str) -> QgsVectorLayer | None:
        return next((own for own, of, name in self._layers() if (of, name) == (number, output)), None)

    @property
    def has_unsaved_edits(self) -> bool:
        return any(layer.isModified() for layer, _, _ in self._layers())

    def forget(self) -> None:
        self._shown, self._chosen = {}, None

    def renew(self, number: int) -> None:
        """A new design shows again what was removed, even if its figures are the same."""
        self._shown.pop(number, None)

    def follow_file(self) -> None:
        for layer, number, output in self._layers():
            if (file := self._study.file) and layer.source() != file.address(number, output):
                layer.setDataSource(file.address(number, output), layer.name(), "ogr")

    def refresh(self) -> None:
        study = self._study
        for number in {number for _, number, _ in self._layers()} - set(study.runs):
            self.remove(number)
        for scenario in (own for own in study.scenarios if own.number in study.runs):
            run, route = study.runs[scenario.number], self.layer(scenario.number, "OUTPUT")
            token = hashlib.sha256(
                repr((run.record.date, run.fingerprint, run.outcome.numbers)).encode()
            ).hexdigest()[:16]
            if token not in (self._shown.get(scenario.number), route and route.customProperty(RUN_PROPERTY)):
                self._add(scenario, token)
            self._shown[scenario.number] = token
            self._mark(scenario)
        if self._chosen != study.current.number:
            self._chosen = study.current.number
            for layer, number, output in self._layers():
                if output != "OUTPUT" and (node := self._project.layerTreeRoot().findLayer(layer)):
                    node.setItemVisibilityChecked(_LAYERS[output] and number == self._chosen)

    def remove(self, number: int | None = None) -> None:
        """Without a number, of all scenarios."""
        self._project.removeMapLayers(
            [layer.id() for layer, own, _ in self._layers() if number in (None, own)]
        )
        for own, group in self._groups().items():
            if number in (None, own) and not group.children():
                group.parent().removeChildNode(group)

    def _layers(self) -> list[tuple[QgsVectorLayer, int, str]]:
        return [
            (
                layer,
                int(layer.customProperty(_SCENARIO)),
                layer.customProperty(ORIGIN_PROPERTY).partition(":")[2],
            )
            for layer in self._project.mapLayers().values()
            if layer.customProperty(_SCENARIO)
        ]

    def _groups(self) -> dict[int, QgsLayerTreeGroup]:
        groups = self._project.layerTreeRoot().findGroups(True)
        return {int(own.customProperty(_SCENARIO)): own for own in groups if own.customProperty(_SCENARIO)}

    def _add(self, scenario: Scenario, token: str) -> None:
        number, study = scenario.number, self._study
        old = [layer for layer, own, _ in self._layers() if own == number]
        edited = next((layer for layer in old if layer.isModified()), None)  # whose edits must not be lost
        self._project.removeMapLayers([layer.id() for layer in old if layer is not edited])
        group = self._groups().get(number) or self._project.layerTreeRoot().insertGroup(0, scenario.name)
        group.setCustomProperty(_SCENARIO, number)
        group.setExpanded(False)
        schemas = {own.name: own for own in core.design_outputs.outputs_for(study.runs[number].is_liquid)}
        for output in (name for name in _LAYERS if not (edited and self.layer(number, name) is edited)):
            layer = QgsVectorLayer(study.file.address(number, output), tr(schemas[output].title), "ogr")  # type: ignore[union-attr]
            for name, value in (
                (_SCENARIO, number),
                (RUN_PROPERTY, token),
                (ORIGIN_PROPERTY, f"designpipeline:{output}"),
            ):
                layer.setCustomProperty(name, value)
            style_result(layer, schemas[output], beside_route=True)
            layer.setReadOnly(output != "ALIGNMENT")  # or the figures beside it would be false
            group.addLayer(self._project.addMapLayer(layer, False)).setExpanded(False)
        self._chosen = None

    def _mark(self, scenario: Scenario) -> None:
        is_stale, us_units = bool(self._study.changes.get(scenario.number)), self._study.us_units
        title, route = scenario.name + f" ({tr('stale')})" * is_stale, self.layer(scenario.number, "OUTPUT")
        if route is None or route.customProperty(_LOOK) == (look := f"{title} {us_units}"):
            return
        route.setCustomProperty(_LOOK, look)
        draw_all(route, line(scenario.colour, 0.9, "white", "dash" if is_stale else "solid"))
        label(route, QgsExpression.quotedString(title), 9, bold=True)
        if group := self._groups().get(scenario.number):
            group.setName(title)
        for output, field, unit, digits in (
            ("STATIONS", "power_kw", units.KW, 0),
            ("SECTIONS", "wall_mm", units.MM, 1),
        ):
            if (layer := self.layer(scenario.number, output)) and layer.labeling():
                _relabel(
                    layer, field, unit, unit.us if us_units else unit, digits + 2 * (us_units and digits)
                )
        route.triggerRepaint()


def _relabel(layer: Any, field: str, unit: units.Unit, shown: units.Unit, digits: int) -> None:
    settings = layer.labeling().settings()
    settings.fieldName = (
        f"format_number({field} * {shown.from_si(unit.to_si(1.0))}, {digits}) || ' {shown.symbol}'"
    )
    layer.labeling().setSettings(settings)
    layer.triggerRepaint()
