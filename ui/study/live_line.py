"""Follows the edits of a scenario's alignment: its figures, its profile and its breaches."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QGroupBox, QVBoxLayout

from ... import core
from ...algorithms.text import tr
from ...core import PipeplanError, palette, units
from ..profile_data import Section
from .fields import DOUBT, Note, button, tip
from .jobs import Jobs
from .open_study import OpenStudy
from .result_layers import ResultLayers
from .stops import converted, drawn

_MOST_LISTED = 6


class LiveLine(QGroupBox):
    profiled = pyqtSignal(object)  # a Section, or None when the line is as designed
    _answered = pyqtSignal(int, object)

    def __init__(
        self, iface: Any, study: OpenStudy, layers: ResultLayers, jobs: Jobs, design: Callable[[], None]
    ) -> None:
        super().__init__(tr("Edit the route"))
        self._iface, self._study, self._layers, self._jobs, self._design = iface, study, layers, jobs, design
        self.repriced: core.Repriced | None = None
        self._layer: QgsVectorLayer | None = None
        self._basis: Any = None  # the scenario and the result that the repricer is for
        self._repricer: Any = None
        self._asked, self._pool = 0, ThreadPoolExecutor(1)  # one thread keeps pyproj's objects
        self._marks: list[QgsRubberBand] = []
        self.figures, self.caution, self.breaches = Note(), Note(), Note()
        self.edit = button(
            tr("Move its vertices"), self._start, tr("Starts QGIS's vertex tool on the layer Alignment.")
        )
        self.keep = button(
            tr("Keep this part and reroute the rest"),
            lambda: self._adopt(whole=False),
            tr("A new scenario keeps the line from the first to the last vertex that you moved."),
        )
        self.redesign = button(
            tr("Redesign stations on this line"),
            lambda: self._adopt(whole=True),
            tr("A new scenario chooses the size, the walls and the stations for this line."),
        )
        self.discard = button(tr("Discard the edits"), self._restore)
        column = QVBoxLayout(self)
        for widget in (
            self.edit,
            self.figures,
            self.caution,
            self.breaches,
            self.keep,
            self.redesign,
            self.discard,
        ):
            column.addWidget(widget)
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._follow)
        self._answered.connect(self._show)

    def release(self) -> None:
        self._watch(None)
        self._asked += 1
        self._pool.shutdown(wait=True)
        self._answered.disconnect()
        self._clear()

    def refresh(self, inputs_changed: bool = False) -> None:
        scenario = self._study.current
        basis = replace(scenario, name=""), (run := self._study.runs.get(scenario.number)) and run.fingerprint
        if basis != self._basis or inputs_changed:
            self._basis, self._repricer = basis, None
            self._jobs.cancel("repricer")
        self._watch(self._layers.layer(scenario.number, "ALIGNMENT") if run else None)
        self.setVisible(self._layer is not None)
        self._follow()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        for own, action in (
            ((self._layer, "disconnect"), (layer, "connect")) if layer is not self._layer else ()
        ):
            if own is not None and not sip.isdeleted(own):
                for signal in (
                    own.geometryChanged,
                    own.featureAdded,
                    own.featureDeleted,
                    own.editingStarted,
                    own.editingStopped,
                    own.afterRollBack,
                ):
                    getattr(signal, action)(self._touched)
        self._layer = layer

    def _touched(self, *_: Any) -> None:
        self._soon.start()

    @property
    def is_edited(self) -> bool:
        return isinstance(line := self._vertices(), str) or line is not None

    def _vertices(self) -> np.ndarray | str | None:
        """None while the line is as designed, and the reason if it cannot be priced."""
        layer, run = self._layer, self._study.runs.get(self._study.current.number)
        if layer is None or sip.isdeleted(layer) or run is None:
            return None
        lines = [own.geometry() for own in layer.getFeatures()]
        if len(lines) != 1 or lines[0].length() <= 0:
            return tr(
                "The alignment must be one line. Undo the edit, merge its pieces, or discard the edits."
            )
        xy = np.array([(vertex.x(), vertex.y()) for vertex in lines[0].vertices()])
        if np.array_equal(xy, run.alignment):
            return None
        if layer.crs() != QgsCoordinateReferenceSystem(run.outcome.crs):
            return tr(
                "These edits are from a design in another CRS. Export the layer to keep them, and discard them."
            )
        return xy

    def _follow(self) -> None:
        xy, self._asked = self._vertices(), self._asked + 1
        self.discard.setVisible(xy is not None)
        for own in (self.keep, self.redesign):
            own.setVisible(isinstance(xy, np.ndarray))
        self.caution.say(" ".join(self._cautions(xy)) if isinstance(xy, np.ndarray) else "", DOUBT)
        if isinstance(xy, str):
            self._show(self._asked, xy)
            return
        is_wanted = xy is not None or (
            self._layer is not None and not sip.isdeleted(self._layer) and self._layer.isEditable()
        )
        if is_wanted and self._repricer is None and not self._jobs.has("repricer"):
            scenario, run = self._study.current, self._study.runs[self._study.current.number]
            failed = lambda message: self._show(self._asked, message)  # noqa: E731
            self._jobs.start(
                "repricer", scenario.addresses, lambda own: own.repricer(scenario, run), self._ready, failed
            )
        if xy is None or self._repricer is None:
            self._clear()
            self.figures.say(tr("Reading the ground…") * (xy is not None))
        else:
            self._pool.submit(self._price, self._asked, self._repricer, xy)

    def _cautions(self, xy: np.ndarray) -> Iterator[str]:
        study = self._study
        if not np.allclose(
            xy[[0, -1]], np.array(study.runs[study.current.number].alignment)[[0, -1]], 0, 1e-6
        ):
            yield tr("This line has other ends than the design, so the differences are not like for like.")
        if study.changes.get(study.current.number):
            yield tr("The design is stale. Both its line and this one are priced with today's inputs.")

    def _ready(self, repricer: Any) -> None:
        self._repricer = repricer
        self._pool.submit(self._price, -1, repricer, None)  # so that the first edit is as quick as the next
        self._follow()

    def _price(self, asked: int, means: tuple[core.Repricer, Any], xy: Any) -> None:
        repricer, operations = means
        if asked in (self._asked, -1):
            try:
                with core.datum_transformations(operations):
                    answer: Any = repricer.priced(repricer.alignment if xy is None else xy)
            except Exception as error:
                answer = (
                    str(error) if isinstance(error, PipeplanError) else f"{type(error).__name__}: {error}"
                )
            self._answered.emit(asked, answer)

    def _show(self, asked: int, answer: core.Repriced | str) -> None:
        if asked != self._asked:
            return
        study = self._study
        self._clear(tells=isinstance(answer, str))
        if isinstance(answer, str):
            self.figures.say(study.worded(answer), palette.ALARM)
            return
        self.repriced = answer
        self.figures.say("\n".join(own.show(study.us_units) for own in answer.changes))
        self.figures.setToolTip(tip(study.worded(answer.basis)))
        texts = [f"{units.show_kp(own.chainage)}: {own.reason}." for own in answer.breaches]
        more = [tr("And {} more.").format(len(texts) - _MOST_LISTED)] * (len(texts) > _MOST_LISTED)
        listed = study.worded("\n".join([*texts[:_MOST_LISTED], *more]))
        self.breaches.say(listed or tr("It keeps every limit."), palette.ALARM if texts else "")
        self._mark(answer)
        self.figures.repaint()
        self.profiled.emit(self._section(answer))

    def _mark(self, answer: core.Repriced) -> None:
        kinds, canvas = QgsWkbTypes.GeometryType, self._iface.mapCanvas()
        self._marks = stretches, starts = [
            QgsRubberBand(canvas, kind) for kind in (kinds.LineGeometry, kinds.PointGeometry)
        ]
        for band in self._marks:
            band.setColor(QColor(palette.ALARM))
            band.setSecondaryStrokeColor(QColor("#ffe600"))
        stretches.setWidth(5)
        starts.setWidth(3)
        starts.setIcon(QgsRubberBand.IconType.ICON_X)
        starts.setIconSize(14)
        for breach in answer.breaches:
            xyz = answer.route.profile.points_at(breach.chainage + np.linspace(0, breach.length, 40))
            points = [QgsPointXY(x, y) for x, y, _ in xyz]
            stretches.addGeometry(QgsGeometry.fromPolylineXY(points), self._layer)
            starts.addGeometry(QgsGeometry.fromPointXY(points[0]), self._layer)

    def _section(self, answer: core.Repriced) -> Section:
        return Section(
            f"{self._study.current.name}, {tr('as edited')}",
            self._layer.crs(),  # type: ignore[union-attr]
            answer.route.profile.points_at(answer.columns["km"])[:, :2],
            answer.columns,
            [{"theme": own.layer, "km": own.chainage} for own in answer.route.crossings],
            [{"km": at, "pd_kpa": pressure} for at, pressure in answer.stations],
        )

    def _clear(self, tells: bool = True) -> None:
        for band in self._marks:
            self._iface.mapCanvas().scene().removeItem(band)
        had, self._marks, self.repriced = self.repriced, [], None
        self.breaches.say("")
        if had and tells:
            self.profiled.emit(None)

    def _start(self) -> None:
        self._iface.setActiveLayer(self._layer)
        self._layer.startEditing()  # type: ignore[union-attr]
        self._iface.actionVertexToolActiveLayer().trigger()

    def _restore(self) -> None:
        layer: Any = self._layer
        layer.rollBack()
        if self.is_edited:  # and saved
            self._study.restore_alignment()
            layer.setDataSource(layer.source(), layer.name(), "ogr")
            layer.setCrs(layer.dataProvider().crs())
        layer.triggerRepaint()
        self._follow()

    def _adopt(self, whole: bool) -> None:
        """The edits go to a new scenario, so that the optimum stays for comparison."""
        study, xy, crs = self._study, self._vertices(), self._layer.crs()  # type: ignore[union-attr]
        if self._jobs.has("design"):
            study.failed.emit(tr("A design is running. Wait for it, or cancel it."))
        if not isinstance(xy, np.ndarray) or self._jobs.has("design"):
            return
        old, points = study.current, [QgsPointXY(*own) for own in xy]
        inputs = {"START": points[:1], "END": points[-1:], "ROUTE": points * whole, "KEEP": []}
        if not whole:
            vias = (
                [[own.x(), own.y()] for own in converted(*old.drawn["VIA"], crs)]
                if "VIA" in old.drawn
                else []
            )
            kept = old.drawn.get("KEEP") and [
                [own.x(), own.y()] for own in converted(*old.drawn["KEEP"], crs)
            ]
            part, others = core.part_to_keep(np.array(study.runs[old.number].alignment), xy, kept or [], vias)
            inputs |= {
                "KEEP": [QgsPointXY(*own) for own in part],
                "VIA": [QgsPointXY(*own) for own in others],
            }
        scenario = old.changed("drawn", **{name: drawn(own, crs) for name, own in inputs.items()})
        count = len(study.scenarios)
        self._restore()
        study.add(replace(scenario, name=f"{old.name}, {tr('edited') if whole else tr('rerouted')}"))
        if len(study.scenarios) > count:
            self._design()
