"""The price book, and the user's own prices in place of its items."""

from __future__ import annotations

from functools import cache
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QHeaderView, QTableWidget, QTableWidgetItem

from ... import core
from ...algorithms.text import tr
from .fields import Group, tip, with_unit
from .open_study import OpenStudy


@cache
def _items(book: int) -> list[dict[str, Any]]:
    return core.export_prices(core.CostModel.read(list(core.BOOKS)[book])).layers["OUTPUT"].records()


class PricesGroup(Group):
    def __init__(self, study: OpenStudy) -> None:
        super().__init__(tr("Prices"), study)
        self.add_inputs(["PRICE_BOOK"])
        self.own, self.table = QCheckBox(), QTableWidget(0, 2)
        self.table.setHorizontalHeaderLabels([tr("Book"), tr("Yours")])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.setFixedHeight(240)
        self.table.itemChanged.connect(self._typed)
        self.own.toggled.connect(self.refresh)
        self.form.addRow(self.own)
        self.add_row("PRICES", self.table)

    @property
    def _edits(self) -> dict[str, str]:
        return {row["item"]: row["value"] for row in self.study.current.tables.get("PRICES", ())}

    @property
    def _book(self) -> list[dict[str, Any]]:
        return _items(int(self.study.current.values.get("PRICE_BOOK", 0)))

    def refresh(self, *_: Any) -> None:
        super().refresh()
        edits, table = self._edits, self.table
        self.own.setText(tr("Show the items") + f" ({len(edits)} {tr('of your own')})" * bool(edits))
        table.setVisible(self.own.isChecked() and not self.isCollapsed())
        if not self.own.isChecked():
            return
        table.blockSignals(True)
        table.setRowCount(len(self._book))
        table.setVerticalHeaderLabels([row["item"].replace("_", " ") for row in self._book])
        for line, row in enumerate(self._book):
            value = row["value"] if row["item"] == "region" else core.units.show_number(float(row["value"]))
            texts = f"{value} {row['unit'] or ''}".strip(), edits.get(row["item"], "")
            for column, text in enumerate(texts):
                if table.item(line, column) is None:
                    table.setItem(line, column, QTableWidgetItem())
                table.item(line, column).setText(self.study.worded(text))
                table.item(line, column).setToolTip(tip(f"{row['meaning']}\n{row['source']}"))
            table.item(line, 0).setFlags(Qt.ItemFlag.ItemIsEnabled)
        table.blockSignals(False)

    def _typed(self, cell: QTableWidgetItem) -> None:
        item = self._book[cell.row()]["item"]
        edits = {
            **self._edits,
            item: with_unit(cell.text(), core.ITEMS.get(item, [None])[0], self.study.us_units),
        }
        self.study.edit(
            "tables", PRICES=[{"item": name, "value": text} for name, text in edits.items() if text]
        )
