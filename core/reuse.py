"""Keeps what took long to read or to overlay, for the next run in this process.

Nothing can go stale: a result is filed under the content of all that it was made from, and a file under its size and
times of change.
"""

from __future__ import annotations

import dataclasses
import hashlib
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable, TypeVar

T = TypeVar("T")

WORTH_KEEPING = 0.002  # s that it took to make
_MOST_BYTES, _SHARE_OF_FREE = 2**30, 0.2
SETTLED = 2.5  # s; some file systems count time in steps of two, and would hide a second change within one
_SELF_CONTAINED = (
    ".gpkg",
    ".shp",
    ".geojson",
    ".json",
    ".fgb",
    ".kml",
    ".kmz",
    ".gpx",
    ".zip",
    ".dxf",
    ".tab",
)
_BESIDE = (".dbf", ".shx", ".prj", ".cpg", ".dat", ".map")

_kept: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def reused(make: Callable[[], T], *basis: Any) -> T:
    """What `make` gives, which must follow from `basis` alone. Nobody may change it."""
    from .memory import free_memory

    key = digest_of(getattr(make, "func", make).__qualname__, *basis)
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key][0]  # type: ignore[no-any-return]
    began, made = time.perf_counter(), make()
    if time.perf_counter() - began < WORTH_KEEPING:
        return made
    size, room = _bytes_in(made), min(_MOST_BYTES, _SHARE_OF_FREE * free_memory())
    with _lock:
        if size <= room / 2:
            _kept[key] = made, size
        while sum(own for _, own in _kept.values()) > room:
            _kept.popitem(last=False)
    return made


def reused_from(path: Path, make: Callable[[], T], *basis: Any) -> T:
    """Likewise for what is read from a file. One that has only just changed is read each time."""
    before = stamp_of_file(path) if os.path.isfile(path) and path.suffix.lower() in _SELF_CONTAINED else ()
    if not before or time.time() - max(max(own[2:]) for own in before) / 1e9 < SETTLED:
        return make()
    made = reused(make, str(path), before, *basis)
    if stamp_of_file(path) != before:  # while it was read
        forget_inputs()
    return made


def stamp_of_file(path: Path) -> tuple[tuple[int, ...], ...]:
    """With that of its side files."""
    beside = (path.with_suffix(case(suffix)) for suffix in _BESIDE for case in (str.lower, str.upper))
    states = (own.stat() for own in (path, Path(f"{path}-wal"), *beside) if os.path.exists(own))
    return tuple((own.st_ino, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for own in states if own.st_size)


def forget_inputs() -> None:
    """Frees the memory that is held for the next run."""
    with _lock:
        _kept.clear()


def digest_of(*values: Any) -> bytes:
    digest = hashlib.sha256()
    for part in _parts(values):
        digest.update(part)
    return digest.digest()


def _parts(value: Any) -> Iterator[Any]:
    if hasattr(value, "dtype") and value.ndim:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.ravel().view("u1")
    elif isinstance(value, list) and len(value) > 100 and all(isinstance(own, bytes) for own in value):
        yield from (repr(list(map(len, value))).encode(), b"".join(value))
    elif dataclasses.is_dataclass(value):
        yield from _parts([getattr(value, own.name) for own in dataclasses.fields(value)])
    elif isinstance(value, (tuple, list)):
        yield f"({len(value)}".encode()
        for own in value:
            yield from _parts(own)
    elif isinstance(value, bytes):
        yield from (f"b{len(value)}".encode(), value)
    else:
        yield f"{value!r};".encode()


def _bytes_in(value: Any) -> int:
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if dataclasses.is_dataclass(value) or isinstance(value, dict):
        return sum(map(_bytes_in, (value if isinstance(value, dict) else vars(value)).values()))
    if isinstance(value, (tuple, list)):
        step = len(value) // 200 + 1
        return step * sum(map(_bytes_in, value[::step])) + 8 * len(value)
    return 32 + (len(value) if isinstance(value, (bytes, str)) else 0)
