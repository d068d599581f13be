"""The dockable profile of the selected route or station result."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsDockWidget, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ..algorithms.text import tr
from ..core import palette, units
from .profile_data import Section, section_of
from .profile_plot import ProfilePlot

_REACH = 20  # pixels from the line within which the mouse on the map moves the cursor


class ProfilePanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Pipeplan profile"), iface.mainWindow())
        self.setObjectName("PipeplanProfile")
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.section: Section | None = None
        self._held: Section | None = None
        self.plot, self.readout, self.units = ProfilePlot(), QLabel(), QComboBox()
        self.marker = QgsVertexMarker(self.canvas)
        self._lay_out()
        # Changes come in bursts, as when a run's layers are loaded one by one.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.refresh)
        self._links = [
            (iface.currentLayerChanged, self._changed),
            (self.canvas.selectionChanged, self._changed),
            (QgsProject.instance().layersAdded, self._changed),
            (QgsProject.instance().layersRemoved, self._changed),
            (self.visibilityChanged, self._changed),
            (self.canvas.xyCoordinates, self._follow_map),
            (self.units.currentIndexChanged, self._draw),
            (self.plot.pointed, self.point_at),
            (self.plot.picked, self._centre_map),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._draw()

    def release(self) -> None:
        """Let go of the map, before the panel is deleted."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._soon.stop()
        self.canvas.scene().removeItem(self.marker)

    def refresh(self) -> None:
        found = self._held or (
            self.isVisible() and section_of(self.iface.activeLayer(), QgsProject.instance())
        )
        self.section = found or None
        self._draw()

    def hold(self, section: Section | None, us_units: bool) -> None:
        """Show this, whichever layer is active; or with None follow the active layer again."""
        self._held = section
        self.units.setCurrentIndex(us_units)
        self._soon.start()

    def point_at(self, distance: float | None) -> None:
        """Put the cursor this many metres along the line, in the chart and on the map."""
        place = None
        if self.section is not None and distance is not None:
            distance = float(self.section.at("km", distance))  # held within the line
            place = self._converted(self.section.place(distance), to_map=True)
        self.plot.move_cursor(distance)
        self.marker.setVisible(place is not None)
        if place is not None:
            self.marker.setCenter(place)
        self.readout.setText(self._describe(distance))

    def _lay_out(self) -> None:
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.marker.setColor(QColor(palette.INK))
        self.marker.setFillColor(QColor("#00e5ff"))
        self.marker.setIconSize(13)
        self.marker.setPenWidth(2)
        self.units.addItems([tr("Metric"), tr("US field")])
        self.readout.setTextFormat(Qt.TextFormat.PlainText)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setWidget(QWidget())
        head, column = QHBoxLayout(), QVBoxLayout(self.widget())
        head.addWidget(self.readout, 1)
        head.addWidget(self.units)
        column.setContentsMargins(4, 0, 4, 0)
        column.addLayout(head)
        column.addWidget(self.plot, 1)

    def _changed(self, *_: Any) -> None:
        self._soon.start()

    def _draw(self, *_: Any) -> None:
        us_units = self.units.currentIndex() == 1
        self.plot.plot(self.section.chart(us_units) if self.section else None, us_units)
        self.point_at(None)

    def _describe(self, distance: float | None) -> str:
        section = self.section
        if section is None:
            return tr(
                "Click a route, stations or profile layer. Stations need their profile layer loaded too."
            )
        if distance is None:
            return f"{section.title}  ·  {tr('Click to centre the map, scroll to zoom.')}"
        readings = {
            "km": ("", units.KM, 2),
            "z_m": (tr("ground"), units.M, 1),
            "p_kpa": (tr("pressure"), units.KPA, 0),
            "pmin_kpa": (tr("minimum allowed"), units.KPA, 0),
            "pmax_kpa": (tr("most allowed"), units.KPA, 0),
        }
        texts = [section.title]
        for name, (label, unit, digits) in readings.items():
            if name in section.along and math.isfinite(value := section.at(name, distance)):
                texts.append(
                    f"{label} {(unit.us if self.units.currentIndex() else unit).show(value, digits)}"
                )
        return "  ·  ".join(text.strip() for text in texts)

    def _follow_map(self, point: QgsPointXY) -> None:
        own = self._converted(point, to_map=False)
        if self.section is not None and own is not None:
            distance = self.section.nearest(own)
            place = self._converted(self.section.place(distance), to_map=True)
            is_near = place is not None and place.distance(point) <= _REACH * self.canvas.mapUnitsPerPixel()
            self.point_at(distance if is_near else None)

    def _centre_map(self, distance: float) -> None:
        self.point_at(distance)
        if self.marker.isVisible():
            self.canvas.setCenter(self.marker.center())
            self.canvas.refresh()

    def _converted(self, point: QgsPointXY, to_map: bool) -> QgsPointXY | None:
        if self.section is None:
            return None
        systems = (self.section.crs, self.canvas.mapSettings().destinationCrs())
        try:
            return QgsCoordinateTransform(*systems[:: 1 if to_map else -1], QgsProject.instance()).transform(
                point
            )
        except QgsCsException:
            return None
