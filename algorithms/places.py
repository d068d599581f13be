"""Whether a file can be written where it is asked for."""

from __future__ import annotations

import contextlib
import os
import sqlite3
from pathlib import Path

from .. import core
from ..core import InputError

# Files of one dataset that differ from the main one in their suffix, and those that add to its name.
_SIBLINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_APPENDED = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")
_PATIENCE = 2.0  # s for another program to finish with a database


def files_of(path: Path) -> list[Path]:
    """All that may belong to the dataset of this name."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        return [path, *path.iterdir()]
    siblings = [path.with_suffix(suffix) for suffix in _SIBLINGS.get(path.suffix.lower(), ())]
    return [path, *siblings, *(Path(f"{path}{end}") for end in _APPENDED)]


def same_file(first: str, second: Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def is_database(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"
    return False


def connected(path: Path) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(path, timeout=_PATIENCE, isolation_level=None))


def check_place(path: Path, role: str) -> None:
    if fault := _folder_fault(path.absolute()) or next(filter(None, map(_file_fault, files_of(path))), None):
        raise InputError(f"{role} cannot be written to {path}: {fault}.")


def _folder_fault(path: Path) -> str | None:
    folder = next((place for place in path.parents if os.path.exists(place)), None)
    if folder is None:
        return "there is no such drive. Choose another place"
    if not folder.is_dir():
        return f"{folder} is a file, not a folder. Choose another place"
    if os.path.isdir(path) and path.suffix.lower() != ".gdb":
        return "that is a folder. Add a file's name"
    if path.suffix.lower() == ".dbf" and os.path.exists(path.with_suffix(".shp")):
        return "that is the table of a shapefile. Choose another name"
    # Only trying tells: on Windows, os.access knows nothing of permissions.
    trial = core.part_of(folder / path.name)
    try:
        trial.write_bytes(bytes(4096))
    except OSError as error:
        return f"{error.strerror}. Choose another place"
    finally:
        with contextlib.suppress(OSError):
            trial.unlink()
    return None


def _file_fault(path: Path) -> str | None:
    if not os.path.isfile(path) or path.name.endswith(_APPENDED):
        return None
    if not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        return f"{path.name} is read-only. Choose another name"
    # Excel and LibreOffice would save their copy over ours.
    for mark in (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path.with_name(mark)):
            return (
                f"it is locked, open in another program. Close it there, or if it is not open delete {mark}"
            )
    try:
        if is_database(path):
            with connected(path) as database:
                database.execute("BEGIN IMMEDIATE")
        elif os.name == "nt":
            path.rename(path)  # fails while any program holds it open
    except (OSError, sqlite3.Error) as error:
        if isinstance(error, sqlite3.Error) and "locked" not in str(error):
            return f"{error}. Choose another name"
        return f"{path.name} is locked. Close it in other programs and remove it from QGIS, or choose another name"
    return None
