"""What QGIS loads and unloads."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .algorithms.installation import added_packages
from .algorithms.provider import PipeplanProvider
from .algorithms.styling import RESOURCES


class PipeplanPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface  # None under qgis_process
        self.provider: PipeplanProvider | None = None
        self.menu: Any = None
        self.translator = QTranslator()
        if self.translator.load(QLocale(QgsApplication.locale()), "pipeplan", "_", str(RESOURCES / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            added_packages().activate()
            self.provider = PipeplanProvider(_style, _print_sheets)
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.menu import Menu

        self.initProcessing()
        self.menu = Menu(self.iface, self.provider, _study_panel)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        QCoreApplication.removeTranslator(self.translator)
        if self.iface is not None:
            _forget_modules()


def _style(layer: Any, output: Any, beside_route: bool) -> None:
    from .ui import styles

    if hasattr(output, "schema"):
        styles.style_result(layer, output.schema, beside_route)
    else:
        styles.style_surface(layer, output.name)
    styles.put_points_on_top(layer)


def _print_sheets(sheets: Any, suffix: str) -> bytes:
    from .ui.sheets import printed

    return printed(sheets, suffix)


def _study_panel(iface: Any, show_profile: Any) -> Any:
    from .ui.study.panel import StudyPanel

    return StudyPanel(iface, show_profile)


def _forget_modules() -> None:
    """QGIS forgets only some of a plugin's modules, so that a reload or an upgrade would mix old and new."""
    for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
        del sys.modules[name]
