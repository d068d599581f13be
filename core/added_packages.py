"""Packages that Pipeplan adds for itself, each in a folder of its own that counts only once it has passed a trial."""

from __future__ import annotations

import importlib
import json
import os
import shutil
import sys
from pathlib import Path

from .files import replace_file
from .packages import version_of

FORMAT = 1
_RECEIPT = "pipeplan.json"


class AddedPackages:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def homes(self, fitting: bool = True) -> dict[Path, str]:
        """The folder of each, with its name. One that was installed for another Python or numpy does not fit."""
        found = {}
        for path in sorted(self.folder.glob(f"*/{_RECEIPT}")):
            try:
                receipt = json.loads(path.read_text(encoding="utf-8"))
                if not fitting or (receipt["version"], receipt["host"]) == (FORMAT, _host()):
                    found[path.parent] = str(receipt["package"])
            except (OSError, ValueError, LookupError, TypeError):
                continue
        return found

    def activate(self) -> None:
        """They go in front, where they stand in for a broken or older copy. They hold nothing that QGIS uses."""
        sys.path[:0] = [str(home) for home in self.homes() if str(home) not in sys.path]
        importlib.invalidate_caches()

    def new_home(self, package: str) -> Path:
        home = self.folder / f"{package}-{os.urandom(3).hex()}"
        home.mkdir(parents=True)
        return home

    def accept(self, home: Path, package: str) -> None:
        earlier = [other for other, name in self.homes(fitting=False).items() if name == package]
        receipt = {"version": FORMAT, "package": package, "host": _host()}
        replace_file(home / _RECEIPT, json.dumps(receipt).encode())
        self._disown(earlier)

    def remove(self) -> None:
        self._disown(list(self.homes(fitting=False)))

    def discard(self, home: Path) -> None:
        """Windows keeps what is loaded. Without its receipt that is never used, and goes with a later change."""
        shutil.rmtree(home, ignore_errors=True)

    def _disown(self, homes: list[Path]) -> None:
        for home in homes:
            (home / _RECEIPT).unlink()
        sys.path[:] = [entry for entry in sys.path if Path(entry) not in homes]
        for home in self.folder.glob(f"*-{'[0-9a-f]' * 6}"):
            if not (home / _RECEIPT).exists():
                self.discard(home)


def _host() -> str:
    numpy = ".".join(version_of("numpy").split(".")[:2])
    return f"{sys.implementation.cache_tag} {sys.platform} numpy {numpy}"
