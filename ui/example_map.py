"""Loads the example field as a map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QPainter

from ..algorithms.styling import ORIGIN_PROPERTY
from ..algorithms.text import tr
from ..core import cases, palette
from .symbols import draw_all, draw_by, draw_values, fill, label, line, marker

_SOILS = {"alluvium": "#d9e6b0", "marsh": "#7fc4c0", "loam": "#f0e3b8", "clay": "#e0b98f", "rock": "#b4adb5"}
_TRUNK_LINE = "gas_line.geojson"
_FILE_PROPERTY = "pipeplan/example"


class MissingResultError(Exception):
    """A case builds on a result of the algorithm `key`, and the project holds none."""

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.key = key


def case_values(key: str, layers: dict[str, QgsMapLayer], project: QgsProject) -> dict[str, Any]:
    """An algorithm's values for the example, with the project's layers in place of files."""

    def find(name: str) -> str:
        return str((layers[name] if name in layers else _topmost_result(Path(name).stem, project)).id())

    return cases.with_files(cases.CASES[key], find)


def main_file(key: str) -> str:
    """The file whose extent shows the algorithm's case."""
    return _TRUNK_LINE if _TRUNK_LINE in cases.CASES[key].values() else "dem.tif"


def _topmost_result(key: str, project: QgsProject) -> QgsMapLayer:
    for node in project.layerTreeRoot().findLayers():
        if node.layer() is not None and node.layer().customProperty(ORIGIN_PROPERTY) == f"{key}:OUTPUT":
            return node.layer()
    raise MissingResultError(key)


def load_example(folder: Path, project: QgsProject, key: str) -> dict[str, QgsMapLayer]:
    """Add those layers of an algorithm's case that the project lacks, and return all by their files' names."""
    layers = {layer.customProperty(_FILE_PROPERTY): layer for layer in project.mapLayers().values()}
    root = project.layerTreeRoot()
    group = root.findGroup(tr("Pipeplan example")) or root.insertGroup(0, tr("Pipeplan example"))
    for name, (layer, visible) in _layers(folder, main_file(key) == _TRUNK_LINE).items():
        if name not in layers:
            layer.setCustomProperty(_FILE_PROPERTY, name)
            layers[name] = project.addMapLayer(layer, False)
            node = group.addLayer(layer)
            node.setItemVisibilityChecked(visible)
            node.setExpanded(name == "soil.geojson")
    return {name: layer for name, layer in layers.items() if isinstance(name, str)}


def _layers(folder: Path, with_trunk_line: bool) -> dict[str, tuple[QgsMapLayer, bool]]:
    """From the top down, each with whether it shows at first."""
    layers: dict[str, tuple[QgsMapLayer, bool]] = {}

    def vector(file: str, title: str, visible: bool = True) -> QgsVectorLayer:
        layers[file] = (QgsVectorLayer(str(folder / file), title, "ogr"), visible)
        return layers[file][0]

    for end in (vector("plant.geojson", tr("Plant")), vector("terminal.geojson", tr("Terminal"))):
        draw_all(end, marker("pentagon", palette.INK, 5))
        label(end, "name", 10, bold=True, gap=3)
    wells = vector("wells.geojson", tr("Wells"))
    draw_all(wells, marker("circle", palette.INK, 2.2))
    label(wells, "name", 7)
    draw_all(vector("sketch.geojson", tr("Sketched route"), False), line(palette.INK, 0.5, dashes="dot"))
    draw_all(vector("village.geojson", tr("Village")), fill("#8c564b", 1.0, "#8c564b"))
    draw_all(vector("powerlines.geojson", tr("Power lines")), line(palette.RIVAL, 0.25, dashes="dash dot"))
    draw_all(vector("railways.geojson", tr("Railways")), line("white", 0.35, "#4a4a4a", "dash"))
    roads = {"highway": line("#ffd98a", 0.6, "#a3793d"), "gravel": line("white", 0.25, "#9c8f7d")}
    draw_by(vector("roads.geojson", tr("Roads")), "kind", [(k, symbol, k) for k, symbol in roads.items()])
    rivers = [(kind, line(palette.WATER, width), kind) for kind, width in (("river", 1.0), ("creek", 0.3))]
    draw_by(vector("rivers.geojson", tr("Rivers")), "kind", rivers)
    draw_all(vector("water.geojson", tr("Wide river")), fill(palette.WATER, 0.5))
    reserve = vector("protected.geojson", tr("Protected area"))
    draw_all(reserve, fill(palette.AVOIDED, 0.7, palette.AVOIDED, "b_diagonal"))
    label(reserve, "name")
    layers["relief"] = (_relief(folder / "dem.tif"), True)
    draw_all(vector("forest.geojson", tr("Forest")), fill(palette.FOREST, 0.55))
    soils = [(name, fill(colour, 0.65), name) for name, colour in _SOILS.items()]
    draw_by(vector("soil.geojson", tr("Soil")), "soil", soils)
    layers["dem.tif"] = (QgsRasterLayer(str(folder / "dem.tif"), tr("Elevations")), True)
    draw_values(layers["dem.tif"][0], palette.ELEVATIONS)
    vector("costs.csv", tr("Costs"))
    vector("layers.csv", tr("Layer table"))
    vector("pipes.csv", tr("Pipes"))
    if with_trunk_line:  # fifty times as long as the field, so it comes only when asked for
        draw_all(vector("gas_stations.geojson", tr("Built stations")), marker("square", palette.INK, 2))
        draw_all(vector(_TRUNK_LINE, tr("Trunk line")), line(palette.INK, 0.5))
        vector("gas_units.csv", tr("Compressor units"))
        vector("gas_plan.csv", tr("Operator's plan"))
        vector("gas_schedule.csv", tr("Demand"))
    return layers


def _relief(path: Path) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(path), tr("Hillshade"))
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))
    layer.renderer().setZFactor(1.3)
    layer.brightnessFilter().setBrightness(60)  # level ground turns nearly white, and so keeps its colour
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)
    return layer
