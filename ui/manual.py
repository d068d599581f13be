"""Shows the manual that ships with the plugin, since few computers open Markdown well."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from ..algorithms.styling import RESOURCES
from ..algorithms.text import tr


class Manual(QDialog):
    def __init__(self, parent: QWidget, page: str | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Pipeplan manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1100, 800)
        self.pages = QTextBrowser()
        self.pages.setOpenExternalLinks(True)
        self.pages.document().setDocumentMargin(16)
        self.pages.setSource(QUrl.fromLocalFile(str(RESOURCES.parent / "README.md")))
        if page:
            self.pages.setSource(QUrl.fromLocalFile(page))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.close)
        for text, go in ((tr("Back"), self.pages.backward), (tr("Contents"), self.pages.home)):
            buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(go)
        column = QVBoxLayout(self)
        column.addWidget(self.pages)
        column.addWidget(buttons)
