"""One set of inputs of `designpipeline`, by the names of its parameters."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Callable, NamedTuple

from ..report import palette

_ADDRESS = re.compile(r"(/vsi\w+/|)([^|]*)(.*)", re.DOTALL)
_RELATIVE = ("./", "../")


class Drawn(NamedTuple):
    """Points, or the vertices of a line."""

    xy: Sequence[Sequence[float]]
    crs: str


@dataclass(frozen=True)
class Scenario:
    """An address is a file's whole path, with what QGIS writes after a bar; or the name of a layer of the project."""

    number: int
    name: str
    values: Mapping[str, str] = field(default_factory=dict)  # as typed
    sources: Mapping[str, str] = field(default_factory=dict)  # addresses
    drawn: Mapping[str, Drawn] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Mapping[str, str]]] = field(default_factory=dict)  # LAYERS and PRICES

    @property
    def colour(self) -> str:
        return palette.nth(palette.ROUTES, self.number - 1)

    @property
    def ruled(self) -> list[str]:
        """The addresses in LAYERS."""
        return list(dict.fromkeys(row["layer"] for row in self.tables.get("LAYERS", ())))

    @property
    def addresses(self) -> list[str]:
        return list(dict.fromkeys([*self.sources.values(), *self.ruled]))

    def changed(self, part: str, **inputs: Any) -> Scenario:
        """With these entries in `values`, `sources`, `drawn` or `tables`. An empty one is removed."""
        entries: Any = {name: value for name, value in {**getattr(self, part), **inputs}.items() if value}
        return replace(self, **{part: entries})

    def stored(self, folder: Path) -> dict[str, Any]:
        inputs = asdict(self.with_addresses(lambda address: _relative(address, folder)))
        return {part: inputs[part] for part in ("values", "sources", "drawn", "tables")} | {
            "folder": str(folder)
        }

    @classmethod
    def restored(cls, number: int, name: str, inputs: Mapping[str, Any], folder: Path) -> Scenario:
        """A file that did not move with the study is looked for where it was."""
        drawn = {name: Drawn(*own) for name, own in inputs["drawn"].items()}
        own = cls(number, name, inputs["values"], inputs["sources"], drawn, inputs["tables"])
        return own.with_addresses(lambda address: _whole(address, (folder, Path(inputs["folder"]))))

    def with_addresses(self, mapped: Callable[[str], str]) -> Scenario:
        rows = [{**row, "layer": mapped(row["layer"])} for row in self.tables.get("LAYERS", ())]
        return self.changed("tables", LAYERS=rows).changed(
            "sources", **{name: mapped(address) for name, address in self.sources.items()}
        )


def parts_of_address(address: str) -> tuple[str, str, str]:
    """GDAL's prefix for an archive, the path, and the options."""
    return _ADDRESS.fullmatch(address).groups()  # type: ignore[union-attr,return-value]


def file_at(address: str) -> Path | None:
    """The file or folder that holds it, if there is one."""
    prefix, path, _ = parts_of_address(address)
    if not os.path.isabs(path):
        return None
    places = (
        filter(os.path.isfile, (Path(path), *Path(path).parents))
        if prefix
        else filter(os.path.exists, [Path(path)])
    )
    return next(places, None)


def title_of(address: str) -> str:
    _, path, options = parts_of_address(address)
    named = re.search(r"\|layername=([^|]*)", options)
    return named[1] if named else Path(path).name if os.path.isabs(path) else address


def _relative(address: str, folder: Path) -> str:
    prefix, path, options = parts_of_address(address)
    with contextlib.suppress(ValueError):  # on another drive
        if os.path.isabs(path):
            path = Path(os.path.relpath(path, folder)).as_posix()
            path = "./" * (not path.startswith(_RELATIVE)) + path
    return prefix + path + options


def _whole(address: str, folders: Sequence[Path]) -> str:
    prefix, path, options = parts_of_address(address)
    if not path.startswith(_RELATIVE):
        return address
    tried = [prefix + Path(os.path.normpath(folder / path)).as_posix() + options for folder in folders]
    return next(filter(file_at, tried), tried[0])
