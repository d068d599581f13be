"""Translation of what the dialogs show."""

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    # PyQt 5 takes text that is not ASCII only as UTF-8 bytes.
    return str(QCoreApplication.translate("Pipeplan", text.encode()))
