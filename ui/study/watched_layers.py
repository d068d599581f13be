"""Keeps a study's addresses with their layers, when those are filtered, renamed or pointed at another file."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .fields import inputs
from .jobs import address_of
from .open_study import OpenStudy

_SIGNALS = ("nameChanged", "dataSourceChanged", "subsetStringChanged", "afterCommitChanges")


class WatchedLayers(QObject):
    changed = pyqtSignal()

    def __init__(self, study: OpenStudy) -> None:
        super().__init__(study)
        self._study, self._known = study, dict[str, tuple[Any, str]]()
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._follow)
        for signal in (QgsProject.instance().layersAdded, QgsProject.instance().layersRemoved):
            signal.connect(self.look)
        self.look()

    def look(self, *_: Any) -> None:
        self._soon.start()

    def release(self) -> None:
        self._soon.stop()
        for signal in (QgsProject.instance().layersAdded, QgsProject.instance().layersRemoved):
            signal.disconnect(self.look)
        self._link("disconnect")

    def _follow(self) -> None:
        self._link("disconnect")
        before, self._known = (
            self._known,
            {own.id(): (own, address_of(own)) for own in inputs(lambda _: True)},
        )
        self._link("connect")
        present = {address for _, address in self._known.values()}
        moved = {
            old: self._known[key][1]
            for key, (_, old) in before.items()
            if key in self._known and old not in present
        }
        if moved:
            self._study.edit_each(lambda own: own.with_addresses(lambda address: moved.get(address, address)))
        self.changed.emit()

    def _link(self, action: str) -> None:
        for layer, _ in self._known.values():
            for name in () if sip.isdeleted(layer) else _SIGNALS:
                if signal := getattr(layer, name, None):
                    getattr(signal, action)(self.look)
