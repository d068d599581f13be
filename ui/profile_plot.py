"""A chart with a cursor, that zooms with the wheel."""

from __future__ import annotations

from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QLineF, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter

from ..core import Chart, draw_chart, palette, units

_ZOOM_PER_STEP = 0.8


class ProfilePlot(FigureCanvasQTAgg):
    pointed = pyqtSignal(object)  # metres along the line, or None when the mouse has left it
    picked = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__(Figure((8, 2.4), dpi=90, constrained_layout=True))
        self.setMinimumSize(320, 170)
        self.axes: Any = None
        self.distance: float | None = None  # of the cursor
        self._unit, self._whole = units.KM, (0.0, 1.0)
        self._shown: tuple[Chart | None, bool] = None, False
        self.mpl_connect("motion_notify_event", lambda event: self.pointed.emit(self._distance_at(event)))
        self.mpl_connect("figure_leave_event", lambda _: self.pointed.emit(None))
        self.mpl_connect("button_press_event", self._press)
        self.mpl_connect("scroll_event", self._zoom)
        self.mpl_connect("resize_event", self._refit)

    def plot(self, chart: Chart | None, us_units: bool) -> None:
        self.figure.clear()
        self.axes, self._shown = None, (chart, us_units)
        if chart is not None:
            self.axes = draw_chart(self.figure, chart, us_units)
            self._unit, self._whole = chart.x.unit.us if us_units else chart.x.unit, self.axes.get_xlim()
        self.draw_idle()

    def move_cursor(self, distance: float | None) -> None:
        if distance != self.distance:
            self.distance = distance
            self.update()

    def paintEvent(self, event: Any) -> None:
        # The cursor is painted over the finished chart, which would take far longer to draw again.
        super().paintEvent(event)
        if self.axes is not None and self.distance is not None:
            x, box = self.axes.transData.transform((self._unit.from_si(self.distance), 0))[0], self.axes.bbox
            top, ratio = self.figure.bbox.height, self.device_pixel_ratio
            if box.x0 <= x <= box.x1:
                painter = QPainter(self)
                painter.setPen(QColor(palette.INK))
                painter.drawLine(QLineF(x / ratio, (top - box.y0) / ratio, x / ratio, (top - box.y1) / ratio))
                painter.end()

    def _refit(self, _: Any) -> None:
        """The legend's rows depend on the width. One that is too wide would squeeze the chart."""
        if self.axes is not None:
            zoomed = self.axes.get_xlim()
            self.plot(*self._shown)
            self.axes.set_xlim(zoomed)

    def _distance_at(self, event: Any) -> float | None:
        return None if event.xdata is None else float(self._unit.to_si(event.xdata))

    def _press(self, event: Any) -> None:
        if event.xdata is not None:
            self.picked.emit(self._distance_at(event))

    def _zoom(self, event: Any) -> None:
        if event.xdata is not None:
            low, high = (
                event.xdata + (x - event.xdata) * _ZOOM_PER_STEP**event.step for x in self.axes.get_xlim()
            )
            self.axes.set_xlim(max(low, self._whole[0]), min(high, self._whole[1]))
            self.draw_idle()
