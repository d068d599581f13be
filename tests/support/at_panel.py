"""Works the study panel with the mouse and the keyboard, and reads what it shows. For steps that QGIS runs."""

import os
import re

from qgis.core import QgsCoordinateTransform, QgsPointXY
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton

from support.in_qgis import canvas, menu, pause, project, wait_for, window

LEFT, ALARM = Qt.MouseButton.LeftButton, "#d7191c"
done = {"clicks": 0, "typed": 0}


def panel():
    return menu().study


def click(widget, at=QPoint(), button=LEFT):  # noqa: B008
    if panel().inputs.isAncestorOf(widget):
        panel().inputs.ensureWidgetVisible(widget)
    assert widget.isVisible() and widget.isEnabled(), widget
    done["clicks"] += 1
    QTest.mouseClick(widget, button, pos=at)
    pause()


def press(text):
    click(next(own for own in panel().findChildren(QAbstractButton) if own.text() == text))


def pick(box, text):
    click(box, QPoint(box.width() - 8, box.height() // 2))
    pause(450)  # or Qt takes the next for the end of the same click
    view = box.view()
    view.setCurrentIndex(index := view.model().index(box.findText(text), 0))  # as the mouse does on its way
    click(view.viewport(), view.visualRect(index).topLeft() + QPoint(8, 8))
    assert box.currentText() == text, box.currentText()


def type_in(line, text):
    """In the field that has the focus, and on to the next."""
    done["typed"] += 1
    line.setFocus()
    line.selectAll()
    QTest.keyClicks(line, text) if text else QTest.keyClick(line, Qt.Key.Key_Delete)
    QTest.keyClick(line, Qt.Key.Key_Return)
    pause()


def tick(name):
    ticks = panel().inputs.layers.ticks
    item = ticks.findItems(name, Qt.MatchFlag.MatchStartsWith)[0]
    ticks.scrollToItem(item)
    click(ticks.viewport(), ticks.visualItemRect(item).topLeft() + QPoint(9, 8))


def pixel(point):
    to_map = QgsCoordinateTransform(project.mapLayersByName("dem")[0].crs(), project.crs(), project)
    at = canvas.getCoordinateTransform().transform(to_map.transform(QgsPointXY(*point)))
    return QPoint(round(at.x()), round(at.y()))


def settle():
    wait_for(lambda: panel().jobs.is_idle and not panel()._check.isActive())


def alarms():
    notes = {**panel().inputs.notes, "status": panel().status}
    return {name: note.text() for name, note in notes.items() if note.text() and ALARM in note.styleSheet()}


def design(button="Design"):
    press(button)
    wait_for(lambda: not panel().jobs.has("design"))
    settle()
    assert not alarms(), alarms()


def compared():
    table = panel().results.table
    rows = {table.verticalHeaderItem(row).text(): row for row in range(table.rowCount())}
    return {
        table.horizontalHeaderItem(at).text(): {
            name: table.item(row, at).text() for name, row in rows.items()
        }
        for at in range(table.columnCount())
    }


def number(text):
    return float(re.search(r"-?[\d,.]+", text)[0].replace(",", ""))


def result(output):
    return panel().layers.layer(panel().study.current.number, output)


def picture(name):
    if folder := os.environ.get("PIPEPLAN_PICTURES"):
        pause(500)
        wait_for(lambda: not canvas.isDrawing())
        window.grab().save(f"{folder}/{name}.png")


def move_a_vertex(by):
    """The middle one, with the vertex tool. Returns where it is then."""
    line = next(result("ALIGNMENT").getFeatures()).geometry().asPolyline()
    old = pixel(line[len(line) // 2])
    for at in (old, old + by):
        for step in range(4, -1, -1):
            none = Qt.MouseButton.NoButton
            move = QMouseEvent(
                QEvent.Type.MouseMove, at + QPoint(step, 0), none, none, Qt.KeyboardModifier.NoModifier
            )
            QCoreApplication.sendEvent(canvas.viewport(), move)
            pause()
        click(canvas.viewport(), at)
    wait_for(lambda: panel().live.repriced)
    return next(result("ALIGNMENT").getFeatures()).geometry().asPolyline()[len(line) // 2]
