"""Replaces files so that a failure, a full disk or a kill leaves the earlier ones whole."""

from __future__ import annotations

import contextlib
import io
import os
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from .errors import PipeplanError


class Replacements:
    """Each new file is written in full beside its place. They all take their places as the block ends."""

    def __init__(self) -> None:
        self._parts: dict[Path, Path] = {}
        self._outdated: list[Path] = []

    def __enter__(self) -> Replacements:
        return self

    def add(self, path: Path, content: bytes) -> None:
        path = Path(os.path.realpath(path))  # a link keeps pointing at the file
        part = self._parts[path] = part_of(path)
        with failing_to_write(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with part.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(path, part)

    def outdate(self, paths: Iterable[Path]) -> None:
        """These go, unless they are replaced: an old index would belie the new data."""
        self._outdated += [Path(os.path.realpath(path)) for path in paths]

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if failure is None:
                self._commit()
        finally:
            for part in self._parts.values():
                with contextlib.suppress(OSError):
                    part.unlink()

    def _commit(self) -> None:
        for path, part in self._parts.items():
            with failing_to_write(path):
                part.replace(path)
        for path in set(self._outdated) - set(self._parts):
            with failing_to_write(path):
                path.unlink(missing_ok=True)


def part_of(path: Path) -> Path:
    """Always the same name, so that the next run clears what a killed one left."""
    return path.with_name(f".{path.name}.part")


def replace_file(path: str | Path, content: bytes) -> None:
    with Replacements() as files:
        files.add(Path(path), content)


@contextlib.contextmanager
def failing_to_write(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "Close it in other programs" if isinstance(error, PermissionError) else "Make room"
        raise PipeplanError(
            f"Cannot write {path}: {error.strerror or error}. {cure}, or choose another place."
        ) from None


def zipped(members: Mapping[str, bytes], comment: str = "") -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = comment.encode()
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()
