"""The ends and via points: typed, or clicked and dragged on the map."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from ...algorithms.sources import crs_text
from ...algorithms.text import tr
from ...core import Drawn, palette
from .fields import Group, Note, button, inputs, tip
from .jobs import address_of
from .open_study import OpenStudy

_COLOURS = {"START": "#2e9e4f", "VIA": "white", "END": palette.ALARM}
_REACH = 12  # pixels
_TYPED = re.compile(r"\s*([-+]?[\d.]+)\s*[,; ]\s*([-+]?[\d.]+)\s*(?:\[(.+)\])?\s*")
Stop = tuple[str, int]


def converted(points: Any, source: Any, target: Any) -> list[QgsPointXY]:
    """Empty if the target has no place for them."""
    systems = (QgsCoordinateReferenceSystem(own) for own in (source, target))
    way = QgsCoordinateTransform(*systems, QgsProject.instance())
    with contextlib.suppress(QgsCsException):
        return [way.transform(own if isinstance(own, QgsPointXY) else QgsPointXY(*own[:2])) for own in points]
    return []


def drawn(points: list[QgsPointXY], crs: QgsCoordinateReferenceSystem) -> Drawn | None:
    code = crs.authid() if crs.authid().startswith("EPSG") else crs_text(crs)
    return Drawn([[own.x(), own.y()] for own in points], code) if points and code else None


class StopsTool(QgsMapTool):
    """A click places a point, a drag moves one, and a right click removes one."""

    def __init__(self, canvas: QgsMapCanvas, study: OpenStudy) -> None:
        super().__init__(canvas)
        self.study, self.adds_via, self.is_shown = study, False, False
        self.markers: dict[Stop, QgsVertexMarker] = {}
        self._held: Stop | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """In which points are kept: the DEM's, so that they mean the same without this project."""
        dems = inputs(lambda layer: address_of(layer) == self.study.current.sources.get("DEM"))
        return dems[0].crs() if dems and dems[0].crs().isValid() else self._map_crs

    @property
    def _map_crs(self) -> QgsCoordinateReferenceSystem:
        return self.canvas().mapSettings().destinationCrs()

    def show_markers(self) -> None:
        self.release()
        for stop, point in self._on_map() if self.is_shown else ():
            marker = self.markers[stop] = QgsVertexMarker(self.canvas())
            marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
            marker.setIconSize(11 if stop[0] == "VIA" else 15)
            marker.setColor(QColor(palette.INK))
            marker.setFillColor(QColor(_COLOURS[stop[0]]))
            marker.setPenWidth(2)
            marker.setCenter(point)

    def release(self) -> None:
        for marker in self.markers.values():
            self.canvas().scene().removeItem(marker)
        self.markers = {}

    def canvasPressEvent(self, event: Any) -> None:
        nearest = min(self._on_map(), key=lambda own: own[1].distance(event.mapPoint()), default=None)
        is_near = (
            nearest and nearest[1].distance(event.mapPoint()) <= _REACH * self.canvas().mapUnitsPerPixel()
        )
        self._held = nearest[0] if nearest and is_near else None

    def canvasMoveEvent(self, event: Any) -> None:
        if self._held in self.markers:
            self.markers[self._held].setCenter(event.mapPoint())  # type: ignore[index]

    def canvasReleaseEvent(self, event: Any) -> None:
        held, self._held, point = self._held, None, event.snapPoint()
        placed, stops = converted([point], self._map_crs, self.crs), dict(self._on_map())
        if event.button() == Qt.MouseButton.RightButton:
            return self._change(*held, 1, []) if held else None
        if held:
            return self._change(*held, 1, placed)
        if lacking := [name for name in ("START", "END") if (name, 0) not in stops]:
            return self._change(lacking[0], 0, 1, placed)
        line = list(stops.values())
        if self.adds_via:
            detours = [a.distance(point) + b.distance(point) - a.distance(b) for a, b in zip(line, line[1:])]
            return self._change("VIA", detours.index(min(detours)), 0, placed)
        return self._change(
            "START" if line[0].distance(point) < line[-1].distance(point) else "END", 0, 1, placed
        )

    def _on_map(self) -> Iterator[tuple[Stop, QgsPointXY]]:
        for name in _COLOURS:
            if name in (own := self.study.current.drawn):
                yield from (
                    ((name, at), point) for at, point in enumerate(converted(*own[name], self._map_crs))
                )

    def _change(self, name: str, at: int, removed: int, added: list[QgsPointXY]) -> None:
        own = self.study.current.drawn.get(name)
        points = converted(*own, self.crs) if own else []
        points[at : at + removed] = added
        self.study.edit("drawn", **{name: drawn(points, self.crs)})
        self.show_markers()


class StopsGroup(Group):
    def __init__(self, study: OpenStudy, canvas: QgsMapCanvas) -> None:
        super().__init__(tr("Ends and via points"), study)
        self.canvas, self.tool, row = canvas, StopsTool(canvas, study), QWidget()
        help = tr("Drag a point to move it. A right click removes it.")
        self.place = button(
            tr("Place the ends"), lambda: self._use(False), f"{tr('Click the start, then the end.')} {help}"
        )
        self.via = button(tr("Add via points"), lambda: self._use(True), help)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        for own in (self.place, self.via):
            own.setCheckable(True)
            layout.addWidget(own)
        self.add_row("VIA", row)
        for name, label in (("START", tr("Start")), ("END", tr("End"))):
            self.add_row(name, line := QLineEdit(), label)
            line.setPlaceholderText("x, y")
            line.setToolTip(tip(tr("In the DEM's CRS, or as in 11.49, 49.98 [EPSG:4326].")))
            line.editingFinished.connect(lambda name=name: self._typed(name))
        self.fixed, self.free = Note(), button(tr("Search the whole route again"), self._free)
        self.form.addRow(self.fixed)
        self.form.addRow(self.free)
        self.tool.deactivated.connect(self._let_go)
        canvas.destinationCrsChanged.connect(self.refresh)

    def release(self) -> None:
        self.canvas.destinationCrsChanged.disconnect(self.refresh)
        self.canvas.unsetMapTool(self.tool)
        self.tool.release()
        self.tool.deleteLater()

    def refresh(self) -> None:
        own, crs = self.study.current.drawn, self.tool.crs
        for name in ("START", "END"):
            points, digits = converted(*own[name], crs) if name in own else [], 6 if crs.isGeographic() else 1
            if not self.editors[name].isModified():
                self.editors[name].setText(
                    "".join(f"{at.x():.{digits}f}, {at.y():.{digits}f}" for at in points)
                )
        texts = {
            "ROUTE": tr("This scenario follows an edited line."),
            "KEEP": tr("This scenario keeps an edited part."),
        }
        for editor in self.editors.values():
            editor.setEnabled("ROUTE" not in own)
        if "ROUTE" in own:
            self.canvas.unsetMapTool(self.tool)
        self.fixed.say(" ".join(text for name, text in texts.items() if name in own))
        self.free.setVisible(bool(self.fixed.text()))
        self.tool.show_markers()

    def _use(self, adds_via: bool) -> None:
        if (self.via if adds_via else self.place).isChecked():
            self.canvas.setMapTool(self.tool)
            self.tool.adds_via = adds_via
            self.place.setChecked(not adds_via)
            self.via.setChecked(adds_via)
        else:
            self.canvas.unsetMapTool(self.tool)

    def _let_go(self) -> None:
        self.place.setChecked(False)
        self.via.setChecked(False)

    def _free(self) -> None:
        self.study.edit("drawn", ROUTE=None, KEEP=None)

    def _typed(self, name: str) -> None:
        line, points = self.editors[name], []
        if not line.isModified():
            return
        with contextlib.suppress(ValueError):
            if found := _TYPED.fullmatch(line.text()):
                x, y = float(found[1]), float(found[2])
                crs = found[3] or (
                    "EPSG:4326"
                    if abs(x) <= 180 and abs(y) <= 90 and not self.tool.crs.isGeographic()
                    else self.tool.crs
                )
                points = converted([(x, y)], crs, self.tool.crs) * QgsCoordinateReferenceSystem(crs).isValid()
        if points or not line.text().strip():
            line.setModified(False)
            self.study.edit("drawn", **{name: drawn(points, self.tool.crs)})
        else:
            self.notes[name].say(
                tr("This is no point. Write x, y, or as in 11.49, 49.98 [EPSG:4326]."), palette.ALARM
            )
