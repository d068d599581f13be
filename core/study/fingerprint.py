"""Tells which inputs differ between two runs. Files count by their content, so they may be moved or copied."""

from __future__ import annotations

import contextlib
import hashlib
import json
import re
import sqlite3
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, Callable

from ..gdal_errors import gdal_quietly
from ..progress import Progress
from ..reuse import stamp_of_file
from .scenario import Scenario, file_at, parts_of_address, title_of

_SIDE_FILES = {".shp": (".dbf", ".prj", ".cpg"), ".tab": (".dat", ".map"), ".mif": (".mid",)}
_GEOREFERENCES = (".prj", ".tfw", ".hdr")


def fingerprint(scenario: Scenario, of_layer: Callable[[str], str], progress: Progress) -> dict[str, str]:
    """By parameter, and by each layer of LAYERS, in quotes. `of_layer` is for an address that is no file."""

    def of_source(address: str) -> str:
        progress.check()
        if (path := file_at(address)) is None:
            return of_layer(address)
        options = parts_of_address(address)[2]
        table = (re.findall(r"\|layername=([^|]*)", options) or [""])[0]
        return _hashed([options, *(_of_file(own, table, stamp_of_file(own)) for own in _files_of(path))])

    rows = [{**row, "layer": title_of(row["layer"]), "note": ""} for row in scenario.tables.get("LAYERS", ())]
    own = scenario.changed(
        "tables", LAYERS=[{name: text for name, text in row.items() if text} for row in rows]
    )
    found = {name: _hashed(value) for name, value in {**own.values, **own.drawn, **own.tables}.items()}
    for name, address in (
        *scenario.sources.items(),
        *((f"'{title_of(own)}'", own) for own in scenario.ruled),
    ):
        found[name] = found.get(name, "") + of_source(address)
    return found


def stamp_of(address: str) -> object:
    """Changes when its files do, and takes no time."""
    with contextlib.suppress(OSError):
        return (path := file_at(address)) and stamp_of_file(path)
    return None


def differences(one: Mapping[str, str], other: Mapping[str, str]) -> list[str]:
    """A layer that only one of them has shows as a difference in LAYERS."""
    names = (name for name in {**one, **other} if one.get(name) != other.get(name))
    return [name for name in names if not name.startswith("'") or (name in one and name in other)]


def _hashed(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(
            own for own in path.iterdir() if own.is_file() and own.suffix not in (".xml", ".lock", ".ovr")
        )
    beside = [path.with_suffix(suffix) for suffix in _SIDE_FILES.get(path.suffix.lower(), _GEOREFERENCES)]
    if path.suffix.lower() == ".vrt":
        from osgeo import gdal

        with gdal_quietly(), contextlib.suppress(RuntimeError, AttributeError):
            beside += map(Path, gdal.OpenEx(str(path)).GetFileList()[1:])
    return [path, *filter(Path.is_file, beside)]


@lru_cache(maxsize=20_000)
def _of_file(path: Path, table: str, stamp: object) -> str:
    digest = hashlib.sha256()
    with contextlib.suppress(OSError, sqlite3.Error):  # the run will say what is wrong with it
        for chunk in _rows(path, table) if path.suffix.lower() == ".gpkg" else _blocks(path):
            digest.update(chunk)
    return digest.hexdigest()


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(2**22), b"")


def _rows(path: Path, table: str) -> Iterator[bytes]:
    """Merely opening a GeoPackage can change its bytes, and its other layers do not count."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        listed = "SELECT table_name, srs_id FROM gpkg_contents WHERE ? IN ('', table_name) ORDER BY 1"
        for name, system in database.execute(listed, (table,)).fetchall():
            quoted = name.replace('"', '""')
            rows = database.execute(f'SELECT * FROM "{quoted}"')  # nosec B608 - a quoted name
            yield repr((system, [own[0] for own in rows.description])).encode()
            while some := rows.fetchmany(1000):
                yield repr(some).encode()
