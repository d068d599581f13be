"""The project's layers to tick, and the rows of LAYERS of the chosen one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
)

from ... import core
from ...algorithms.text import tr
from .fields import Group, button, inputs, narrow_box, tip, with_unit
from .jobs import Jobs, address_of
from .open_study import OpenStudy

_FIELDS = {field.name: field for field in core.layer_outputs.DRAFT.fields}
_COLUMNS = ("role", "factor", "width", "setback", "cost_each", "cost_m", "method", "min_angle")
_WORDS = {"role": ("area", "crossing", "avoid", "ignore"), "method": ("", "cut", "bore", "drill")}
_ADDRESS, _MOST_SHOWN = Qt.ItemDataRole.UserRole, 7


class _WordChooser(QStyledItemDelegate):
    def createEditor(self, parent: Any, option: Any, index: Any) -> QComboBox:
        box = QComboBox(parent)
        box.addItems(_WORDS[_COLUMNS[index.column()]])
        box.activated.connect(lambda: self.commitData.emit(box))
        return box


class LayersGroup(Group):
    def __init__(self, study: OpenStudy, jobs: Jobs) -> None:
        super().__init__(tr("Layers"), study)
        self.jobs, self.ticks, self.table, self.field = (
            jobs,
            QListWidget(),
            QTableWidget(0, len(_COLUMNS)),
            narrow_box(),
        )
        self._shown: list[int] = []  # the rows of LAYERS in the table
        self.ticks.setToolTip(
            tip(tr("Tick what the route must mind. Each class gets an assumed role and price, to edit."))
        )
        self.table.setHorizontalHeaderLabels(
            [tr(_FIELDS[name].label).replace(" of a", " of\na") for name in _COLUMNS]
        )
        self.ticks.itemChanged.connect(self._ticked)
        self.ticks.currentRowChanged.connect(self._show_rows)
        self.table.itemChanged.connect(self._typed)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.verticalHeader().setMaximumWidth(115)
        for name in _WORDS:
            self.table.setItemDelegateForColumn(_COLUMNS.index(name), _WordChooser(self.table))
        self.field.setToolTip(tip(tr("Another field drafts this layer's rows anew.")))
        self.field.activated.connect(lambda: self._draft(self._chosen, self.field.currentData()))
        self.form.addRow(self.ticks)
        self.form.addRow(self.field)
        self.add_row("LAYERS", self.table)
        self.add_layer("BUILDINGS", lambda layer: not isinstance(layer, QgsRasterLayer))
        self.form.addRow(button(tr("Take the rows of a layer table…"), self._import))

    @property
    def addresses(self) -> list[str]:
        return [self.ticks.item(at).data(_ADDRESS) for at in range(self.ticks.count())]

    @property
    def _rows(self) -> list[dict[str, str]]:
        return [dict(row) for row in self.study.current.tables.get("LAYERS", ())]

    @property
    def _chosen(self) -> str:
        return self.ticks.currentItem().data(_ADDRESS) if self.ticks.currentItem() else ""

    def refresh(self) -> None:
        super().refresh()
        scenario, chosen = self.study.current, self._chosen
        titles = {
            address_of(own): own.name()
            for own in inputs(lambda own: address_of(own) != scenario.sources.get("DEM"))
        }
        titles |= {own: core.title_of(own) for own in scenario.ruled if own not in titles}
        self.ticks.blockSignals(True)
        if list(titles) != self.addresses:
            self.ticks.clear()
            for address in titles:
                (item := QListWidgetItem(self.ticks)).setData(_ADDRESS, address)
                if address == chosen:
                    self.ticks.setCurrentItem(item)
        for at, (address, title) in enumerate(titles.items()):
            rows = [row for row in self._rows if row["layer"] == address]
            roles = dict.fromkeys(row.get("role", "") for row in rows)
            if rows and all(map(_is_idle, rows)):
                roles = dict.fromkeys([tr("no effect yet: give a factor or another role")])
            is_waiting, item = self.jobs.has(f"draft {address}"), self.ticks.item(at)
            item.setText(
                f"{title}  ({tr('reading…') if is_waiting else ', '.join(roles)})"
                if roles or is_waiting
                else title
            )
            item.setCheckState(Qt.CheckState.Checked if roles or is_waiting else Qt.CheckState.Unchecked)
        self.ticks.blockSignals(False)
        self.ticks.setFixedHeight(
            min(max(len(titles), 1), _MOST_SHOWN) * max(self.ticks.sizeHintForRow(0), 16) + 6
        )
        self._show_rows()

    def _show_rows(self, *_: Any) -> None:
        rows, table = self._rows, self.table
        self._shown = [at for at, row in enumerate(rows) if row["layer"] == self._chosen]
        table.blockSignals(True)
        table.setRowCount(len(self._shown))
        table.setVerticalHeaderLabels(
            [f"{at + 1}  {rows[at].get('class') or tr('all others')}" for at in self._shown]
        )
        for line, at in enumerate(self._shown):
            for column, name in enumerate(_COLUMNS):
                if table.item(line, column) is None:
                    table.setItem(line, column, QTableWidgetItem())
                table.item(line, column).setText(self.study.worded(rows[at].get(name, "")))
                table.item(line, column).setToolTip(tip(rows[at].get("note", "")))
        table.resizeColumnsToContents()
        table.blockSignals(False)
        table.setFixedHeight(
            (min(len(self._shown), _MOST_SHOWN) + 3) * table.verticalHeader().defaultSectionSize()
        )
        layers = inputs(lambda own: address_of(own) == self._chosen and hasattr(own, "fields"))
        self.field.clear()
        for name in ["", *layers[0].fields().names()] if layers else ():
            self.field.addItem(
                tr("Classes from the field {}").format(name) if name else tr("Classes from known fields"),
                name,
            )
        self.field.setCurrentIndex(
            max(self.field.findData(rows[self._shown[0]].get("field", "")), 0) if self._shown else 0
        )
        self.field.setVisible(bool(self._shown and layers) and not self.isCollapsed())
        table.setVisible(bool(self._shown) and not self.isCollapsed())

    def _ticked(self, item: QListWidgetItem) -> None:
        address, is_ticked = item.data(_ADDRESS), item.checkState() == Qt.CheckState.Checked
        self.ticks.setCurrentItem(item)
        if is_ticked:
            self._draft(address)
        else:
            self.jobs.cancel(f"draft {address}")
            self.study.edit("tables", LAYERS=[row for row in self._rows if row["layer"] != address])

    def _draft(self, address: str, field: str = "") -> None:
        number = self.study.current.number

        def with_rows(own: core.Scenario, rows: list[dict[str, str]]) -> core.Scenario:
            if any(row.get("field", "").casefold() == "building" for row in rows):
                own = own.changed("sources", BUILDINGS=own.sources.get("BUILDINGS", address))
            return _replaced(own, {address}, rows)

        def done(rows: list[dict[str, str]]) -> None:
            self.study.edit_each(lambda own: with_rows(own, rows) if own.number == number else own)

        def failed(message: str) -> None:
            self.refresh()
            self.study.failed.emit(message)

        self.jobs.start(
            f"draft {address}", [address], lambda worker: worker.draft(address, field), done, failed
        )
        self.refresh()

    def _typed(self, item: QTableWidgetItem) -> None:
        rows, name = self._rows, _COLUMNS[item.column()]
        row = rows[self._shown[item.row()]]
        row[name], row["note"] = with_unit(item.text(), _FIELDS[name].unit, self.study.us_units), "Edited"
        if name == "role" and row[name] == "area":  # which has none of these
            row.update(cost_each="", method="", min_angle="")
        self.study.edit("tables", LAYERS=rows)

    def _import(self) -> None:
        if path := QFileDialog.getOpenFileName(
            self, tr("Layer table"), "", "(*.csv *.xlsx *.ods *.gpkg *.txt)"
        )[0]:
            self.take_table(Path(path))

    def take_table(self, path: Path) -> None:
        """Its rows replace those of the layers that it names."""

        def done(answer: tuple[list[dict[str, str]], list[str]]) -> None:
            known = {own.name(): address_of(own) for own in inputs(lambda _: True)}
            rows = [{**row, "layer": known.get(row["layer"], row["layer"])} for row in answer[0]]
            self.study.edit(
                "tables", **_replaced(self.study.current, {row["layer"] for row in rows}, rows).tables
            )
            for warning in answer[1]:
                self.study.failed.emit(warning)

        self.jobs.start("import", (), lambda _: core.typed_rows(path), done)


def _is_idle(row: dict[str, str]) -> bool:
    is_free = row.get("factor", "") in ("", "1", "1.0") and not row.get("cost_m")
    return row.get("role") == "ignore" or (row.get("role") == "area" and is_free)


def _replaced(scenario: core.Scenario, addresses: set[str], rows: list[dict[str, str]]) -> core.Scenario:
    others = (row for row in scenario.tables.get("LAYERS", ()) if row["layer"] not in addresses)
    return scenario.changed("tables", LAYERS=[*others, *rows])
