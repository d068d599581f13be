"""Lays alignment sheets out as a QGIS atlas, in a project of their own. It needs the main thread."""

from __future__ import annotations

import base64
import io
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutObject,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsRenderContext,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont

from .. import __version__, core
from ..algorithms.styling import icon_path
from ..core import Outcome, PipeplanError, sheet_layers, strips
from .sheet_styles import style_sheet_layer

_MARGIN, _BLOCK_HEIGHT = 10.0, 27.0  # mm
_OF_THE_PLAN, _OF_THE_STRIP = ("MARKS", "PIPE", "LINES", "AREAS"), ("TEXTS", "STROKES")
# The title block: each field of the atlas with its width, and the size of its letters.
_BLOCK = {"title": (95, 13), "duty": (70, 7.5), "answer": (60, 7.5), "facts": (100, 7.5), "span": (75, 10)}
_STAMP = f"Pipeplan {__version__}".encode()  # by which a later run knows the file as one that it may replace


def printed(sheets: Outcome, suffix: str) -> bytes:
    """As a PDF, or as the project, which holds its data."""
    project = QgsProject()
    with tempfile.TemporaryDirectory() as folder:
        try:
            atlas, path = (
                _layout(project, _layers(project, sheets), sheets).atlas(),
                Path(folder) / f"sheets{suffix}",
            )
            if suffix == ".pdf":
                settings = QgsLayoutExporter.PdfExportSettings()
                settings.textRenderFormat = QgsRenderContext.TextFormatAlwaysText
                settings.appendGeoreference, settings.forceVectorOutput = False, True
                failure, fault = QgsLayoutExporter.exportToPdf(atlas, str(path), settings)
            else:
                failure, fault = not project.write(str(path)), project.error()
            if failure:
                raise PipeplanError(f"QGIS cannot write the alignment sheets: {fault} Make room in {folder}.")
            return _stamped(path.read_bytes(), suffix)
        finally:
            project.clear()


def _stamped(content: bytes, suffix: str) -> bytes:
    if suffix == ".pdf":
        body, mark, end = content.rpartition(b"startxref")
        return body + b"%" + _STAMP + b"\n" + mark + end
    with zipfile.ZipFile(stream := io.BytesIO(content), "a") as archive:
        archive.comment = _STAMP
    return stream.getvalue()


def _layers(project: QgsProject, sheets: Outcome) -> dict[str, QgsVectorLayer]:
    path, layers = Path(project.createAttachedFile("sheets.gpkg")), {}
    core.geopackage.create(path)
    with core.geopackage.transaction(path) as change:
        for schema in sheets.schemas:
            change.put(schema.name.lower(), schema, sheets.layers[schema.name], sheets.crs)
    project.setCrs(QgsCoordinateReferenceSystem(sheets.crs))
    for schema in reversed(sheets.schemas):
        layer = layers[schema.name] = QgsVectorLayer(
            f"{path}|layername={schema.name.lower()}", schema.title, "ogr"
        )
        style_sheet_layer(layer, schema.name)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False)).setItemVisibilityChecked(
            schema.name in _OF_THE_PLAN
        )
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(layers["PIPE"].extent(), project.crs())
    )
    return layers


def _layout(project: QgsProject, layers: dict[str, QgsVectorLayer], sheets: Outcome) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Alignment sheets")
    layout.pageCollection().page(0).setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
    project.layoutManager().addLayout(layout)
    atlas, fields = layout.atlas(), QgsLayoutObject.DataDefinedProperty
    atlas.setCoverageLayer(layers["INDEX"])
    atlas.setEnabled(True)
    atlas.setPageNameExpression("sheet")
    top, width = _MARGIN + sheet_layers.PLAN_HEIGHT, strips.STRIP_WIDTH
    left, plan_width = _MARGIN + strips.CAPTION_WIDTH, strips.DRAWING_WIDTH

    plan = _map(
        layout, "Plan", QRectF(left, _MARGIN, plan_width, sheet_layers.PLAN_HEIGHT), layers, _OF_THE_PLAN
    )
    plan.zoomToExtent(layers["PIPE"].extent().buffered(100))
    plan.setScale(sheets.numbers["SCALE"])
    plan.setAtlasDriven(True)
    plan.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Fixed)
    plan.dataDefinedProperties().setProperty(fields.MapRotation, QgsProperty.fromField("rotation"))

    strip = _map(
        layout, "Profile", QRectF(_MARGIN, top + 2, width, strips.STRIP_HEIGHT), layers, _OF_THE_STRIP
    )
    strip.zoomToExtent(QgsRectangle(0, 0, width, strips.STRIP_HEIGHT))
    box = {
        fields.MapXMin: "strip_x",
        fields.MapXMax: f"strip_x + {width}",
        fields.MapYMin: "0",
        fields.MapYMax: strips.STRIP_HEIGHT,
    }
    for side, expression in box.items():
        strip.dataDefinedProperties().setProperty(side, QgsProperty.fromExpression(str(expression)))

    x, y = _MARGIN, top + strips.STRIP_HEIGHT + 4
    for field, (wide, size) in _BLOCK.items():
        _label(layout, field, QRectF(x, y, wide, _BLOCK_HEIGHT), size).setFrameEnabled(True)
        x += wide
    _label(layout, "note", QRectF(_MARGIN, y + _BLOCK_HEIGHT, width, 6), 6.5)
    _scale_bar(layout, plan, bool(sheets.numbers["US_UNITS"])).attemptSetSceneRect(
        QRectF(_MARGIN + 228, y + 12, 90, 12)
    )
    arrow = _added(layout, QgsLayoutItemPicture(layout), "North", QRectF(_MARGIN + 3, _MARGIN + 3, 16, 16))
    arrow.setPicturePath(
        "base64:" + base64.b64encode(Path(icon_path("north")).read_bytes()).decode(),
        QgsLayoutItemPicture.Format.FormatSVG,
    )
    arrow.setLinkedMap(plan)
    layout.setReferenceMap(plan)
    return layout


def _added(layout: QgsPrintLayout, item: Any, name: str, box: QRectF) -> Any:
    layout.addLayoutItem(item)
    item.setId(name)
    item.attemptSetSceneRect(box)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.25))
    return item


def _map(
    layout: QgsPrintLayout, name: str, box: QRectF, layers: dict[str, Any], shown: tuple[str, ...]
) -> Any:
    item = _added(layout, QgsLayoutItemMap(layout), name, box)
    item.setCrs(layout.project().crs())
    item.setLayers([layers[own] for own in shown])
    item.setKeepLayerSet(True)
    item.setFrameEnabled(True)
    return item


def _lettering(size: float) -> QgsTextFormat:
    letters = QgsTextFormat()
    letters.setFont(QFont("Arial"))
    letters.setSize(size)
    return letters


def _label(layout: QgsPrintLayout, field: str, box: QRectF, size: float) -> Any:
    """Its words come from a field, so none of a user's is taken for an expression."""
    item = _added(layout, QgsLayoutItemLabel(layout), field.capitalize(), box)
    item.setText(f'[% "{field}" %]')
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(_lettering(size))
    else:
        item.setFont(_lettering(size).toQFont())
    item.setMargin(2)
    item.setVAlign(Qt.AlignmentFlag.AlignTop if field == "facts" else Qt.AlignmentFlag.AlignVCenter)
    return item


def _scale_bar(layout: QgsPrintLayout, plan: QgsLayoutItemMap, us_units: bool) -> Any:
    bar = _added(layout, QgsLayoutItemScaleBar(layout), "Scale bar", QRectF())
    bar.setLinkedMap(plan)
    bar.setStyle("Single Box")
    bar.setUnits(
        QgsUnitTypes.DistanceUnit.DistanceFeet if us_units else QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    bar.setUnitLabel("ft" if us_units else "m")
    bar.setNumberOfSegments(4)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitsPerSegment(
        sheet_layers.round_step(0.008 * plan.scale() / (core.units.FOOT if us_units else 1))
    )
    bar.setHeight(1.8)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(_lettering(7))
    return bar
