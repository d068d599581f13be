"""The panel's editors of single inputs, each with room for its problem."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QPushButton, QSizePolicy, QWidget

from ... import core
from ...algorithms.design.scenarios import PARAMETERS
from ...algorithms.parameters import Choice
from ...algorithms.styling import RUN_PROPERTY
from ...algorithms.text import tr
from ...core import palette
from .jobs import address_of
from .open_study import OpenStudy

_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?")
DOUBT = "#b36b00"


def tip(text: str) -> str:
    """Qt would take a user's text for markup."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def with_unit(text: str, unit: core.units.Unit | None, us_units: bool) -> str:
    """A bare number gets the unit on show, so that it means the same after the switch."""
    symbol = unit and (unit.us if us_units else unit).symbol
    return f"{text.strip()} {symbol}" if symbol and _BARE_NUMBER.fullmatch(text.strip()) else text.strip()


def button(text: str, pressed: Callable[[], Any], help: str = "") -> QPushButton:
    own = QPushButton(text)
    own.setToolTip(tip(help))
    own.clicked.connect(lambda: pressed())
    return own


def narrow_box() -> QComboBox:
    """One that does not widen the panel, and that the wheel scrolls past."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.wheelEvent = lambda event: event.ignore()
    return box


class Note(QLabel):
    """Plain text that takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.hide()

    def say(self, text: str, colour: str = "") -> None:
        self.setText(text)
        self.setStyleSheet(f"color: {colour}" if colour else "")
        self.setVisible(bool(text))


class Group(QgsCollapsibleGroupBoxBasic):
    """`editors` and `notes` are by the names of the inputs."""

    def __init__(self, title: str, study: OpenStudy) -> None:
        super().__init__(title)
        self.study, self.form = study, QFormLayout(self)
        self.form.setContentsMargins(6, 6, 6, 6)
        self.form.setVerticalSpacing(3)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setScrollOnExpand(False)
        self.editors: dict[str, Any] = {}
        self.notes: dict[str, Note] = {}
        self._showings: list[Callable[[], None]] = []

    def refresh(self) -> None:
        for show in self._showings:
            show()

    def add_row(self, name: str, editor: QWidget, label: str | None = None) -> None:
        """Without a label the editor takes the whole width."""
        self.editors[name], self.notes[name] = editor, Note()
        self.form.addRow(*([label] if label else []), editor)
        self.form.addRow(self.notes[name])

    def add_inputs(self, names: Iterable[str]) -> None:
        for name in names:
            parameter = PARAMETERS[name]
            if isinstance(parameter, Choice):
                options = [
                    (tr(text), str(at))
                    for at, text in enumerate(parameter.options)
                    if at != parameter.default
                ]
                usual = (
                    tr("Default") if parameter.default is None else tr(parameter.options[parameter.default])
                )
                self.add_choice(name, "values", lambda own=((usual, ""), *options): own)  # type: ignore[misc]
            else:
                self._add_text(name)

    def add_choice(self, name: str, part: str, options: Callable[[], Sequence[tuple[str, str]]]) -> None:
        """Each option is a text and a value. A stored value that is none of them is offered too."""
        box = narrow_box()

        def show() -> None:
            value, offered = getattr(self.study.current, part).get(name, ""), list(options())
            offered += [(core.title_of(value), value)] * all(own != value for _, own in offered)
            if offered != [(box.itemText(at), box.itemData(at)) for at in range(box.count())]:
                box.clear()
                for text, own in offered:
                    box.addItem(text, own)
            box.setCurrentIndex(box.findData(value))

        box.activated.connect(lambda index: self.study.edit(part, **{name: box.itemData(index)}))
        self._added(name, box, show)

    def add_layer(self, name: str, fits: Callable[[QgsMapLayer], bool]) -> None:
        self.add_choice(
            name, "sources", lambda: [("", ""), *((own.name(), address_of(own)) for own in inputs(fits))]
        )

    def _add_text(self, name: str) -> None:
        line, unit = QLineEdit(), getattr(PARAMETERS[name], "unit", None)

        def show() -> None:
            if not (line.hasFocus() and line.isModified()):
                line.setText(self.study.worded(self.study.current.values.get(name, "")))
            symbol = unit and (unit.us if self.study.us_units else unit).symbol
            rates = "250000 bbl/d, 500 MMscf/d" if self.study.us_units else "5 Mtpa, 9000 m3/d, 6e6 Sm3/d"
            line.setPlaceholderText(rates if name == "RATE" else symbol or "")

        def take() -> None:
            if line.isModified():
                line.setModified(False)
                self.study.edit("values", **{name: with_unit(line.text(), unit, self.study.us_units)})

        line.editingFinished.connect(take)
        self._added(name, line, show)

    def _added(self, name: str, editor: QWidget, show: Callable[[], None]) -> None:
        parameter = PARAMETERS[name]
        editor.setToolTip(tip(f"{tr(parameter.help)} ({name})"))
        self.add_row(name, editor, tr(parameter.label))
        self._showings.append(show)

    def show_problems(self, problems: dict[str, tuple[str, str]]) -> None:
        """Each is a text and its colour."""
        for name, note in self.notes.items():
            text, colour = problems.get(name, ("", ""))
            if self.isCollapsed() and colour == palette.ALARM:
                self.setCollapsed(False)
            if not self.isCollapsed():
                note.say(self.study.worded(text), colour)


def inputs(fits: Callable[[QgsMapLayer], bool]) -> list[QgsMapLayer]:
    """The project's layers from the top down, without results and map services."""
    layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
    usable = (
        own for own in layers if own is not None and own.isValid() and not own.customProperty(RUN_PROPERTY)
    )
    return [
        own
        for own in usable
        if (own.providerType() == "gdal" or hasattr(own, "fields")) and own.isSpatial() and fits(own)
    ]
