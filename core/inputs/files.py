"""Reads a layer from a file that may hold several, and says which were taken and which were not."""

from __future__ import annotations

import contextlib
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..progress import Progress
from . import limits
from .layer import Kind, Layer
from .located import can_be_located, located
from .sheets import TEXT_SUFFIXES, read_text_table, sheet_table
from .sublayers import Sublayer, sublayers
from .tables import Table
from .workbook import WORKBOOK_SUFFIXES, read_sheets, unpacked_mib

_FOLDERED = (".kml", ".kmz", ".gpx")  # their layers only sort the features of one drawing


class Wanted(NamedTuple):
    kind: Kind | None = None
    columns: tuple[str, ...] = ()  # a table fits if it has one of these
    takes_all: bool = False


_PLACES = Wanted(Kind.POINT, ("km",))
_PLAN = Wanted(Kind.POINT, ("km", "station", "running", "units", "pd"))
ROLES = {
    **dict.fromkeys(("points", "start_layer", "end_layer", "via", "plant", "wells"), Wanted(Kind.POINT)),
    **dict.fromkeys(
        ("route", "rivers", "roads", "railways", "follow", "guide", "sections"), Wanted(Kind.LINE)
    ),
    **dict.fromkeys(("soil", "trees", "corridor"), Wanted(Kind.POLYGON)),
    **dict.fromkeys(("sites", "stations", "offtakes", "diameters"), _PLACES),
    **dict.fromkeys(("plan", "current_plan"), _PLAN),
    "avoid": Wanted(Kind.POLYGON, takes_all=True),
    "costs": Wanted(columns=("theme", "class")),
    "layers": Wanted(columns=("role",)),
    "prices": Wanted(columns=("item",)),
    "pump_curves": Wanted(columns=("pump",)),
    "pipes": Wanted(columns=("diameter",)),
    "schedule": Wanted(columns=("hour", "hours")),
    "units": Wanted(columns=("flow", "head")),
}


def as_layer(source: Any, role: str = "layer") -> Layer:
    """From a path, a GeoDataFrame, a DataFrame, or a result, which stands for its main layer."""
    wanted = ROLES.get(role, Wanted())
    if isinstance(source, (str, Path)):
        path, _, name = str(source).partition("|layername=")
        layer = read_file(Path(path), name or None, wanted, Progress())
        layer = replace(layer, ids=None) if any(layer.wkb) else layer
    elif isinstance(source, Layer):
        layer = source
    elif hasattr(source, "columns") or hasattr(source, "frame"):
        layer = Layer.from_frame(source if hasattr(source, "columns") else source.frame(), role)
    else:
        raise InputError(
            f"Cannot read the {role} from a {type(source).__name__}. Give a path, a GeoDataFrame or an earlier result."
        )
    return with_geometry(layer, wanted)


def with_geometry(layer: Layer, wanted: Wanted, crs: str | None = None) -> Layer:
    """A table's coordinates make it a layer, unless it has a column such as km that places its rows."""
    if wanted.kind is None or any(layer.wkb) or any(map(Table(layer).has, wanted.columns)):
        return layer
    return located(layer, wanted.kind, crs)


def with_any_geometry(layer: Layer, crs: str | None = None) -> Layer:
    """A table of coordinates as points, or of WKT as what that says."""
    is_located = not any(layer.wkb) and can_be_located(Table(layer), Kind.POINT)
    return located(layer, Kind.POINT, crs) if is_located else layer


def source_path(address: str, folder: Path | None) -> str | None:
    """A file's address as a table gives it, from the table's folder. None if there is no such file."""
    path, bar, rest = address.partition("|")
    for spelling in (path.strip(), path.strip().replace("\\", "/")):
        with contextlib.suppress(OSError, ValueError):
            if (found := (folder or Path()) / spelling).exists():
                return f"{found}{bar}{rest}"
    return None


def layer_title(path: Path, name: str | None) -> str:
    return path.stem if name is None or name.casefold() == path.stem.casefold() else f"{name} ({path.name})"


def read_file(
    path: Path, name: str | None, wanted: Wanted, progress: Progress, encoding: str | None = None
) -> Layer:
    """The layer or sheet of this `name`, or else what fits."""
    suffix = path.suffix.lower()
    if suffix in TEXT_SUFFIXES:
        return read_text_table(path, path.stem, progress, encoding)
    held = _held(path, progress)
    if name is not None:
        chosen = [each for each in held if each.name == name] or [
            e for e in held if e.name.casefold() == name.casefold()
        ]
        if not chosen:
            raise InputError(
                f"'{path.name}' has no layer or sheet '{name}', only {_listed(held)}. Choose one of those."
            )
        return replace(chosen[0].layer, name=layer_title(path, name), suffix=suffix)
    if not held:
        raise InputError(f"'{path.name}' holds no layer. Check the file.")
    limits.LAYERS.check(len(held), f"'{path.name}'")
    return replace(
        _fitting(path, held, wanted) if held[1:] else replace(held[0].layer, name=path.stem), suffix=suffix
    )


def layers_read(path: Path, wanted: Wanted) -> list[str | None]:
    """Those that `read_file` would take, where an output could be added beside them. None stands for the whole file."""
    if path.suffix.lower() not in (".gpkg", ".sqlite", ".xlsx"):
        return [None]
    held = _held(path, Progress())
    fit = [each for each in held if _fits(each, wanted)] or held
    return [each.name for each in (fit if wanted.takes_all else fit[:1])]


def _held(path: Path, progress: Progress) -> list[Sublayer]:
    if path.suffix.lower() in (".kmz", ".zip"):
        with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            limits.ARCHIVE_MIB.check(unpacked_mib(archive), f"'{path.name}'")
    return _sheets(path, progress) if path.suffix.lower() in WORKBOOK_SUFFIXES else sublayers(path, progress)


def _fitting(path: Path, held: Sequence[Sublayer], wanted: Wanted) -> Layer:
    suffix = path.suffix.lower()
    held = [each for each in held if suffix != ".gpx" or not each.name.endswith("_points")]
    fit = [each for each in held if _fits(each, wanted)]
    word = (
        "sheet"
        if suffix in (*WORKBOOK_SUFFIXES, ".xls")
        else "folder"
        if suffix in _FOLDERED[:2]
        else "layer"
    )
    if not fit and wanted.kind and not wanted.columns:
        raise InputError(
            f"No {word} of '{path.name}' holds {wanted.kind.name.lower()}s. It has {_listed(held)}. "
            "Choose another file."
        )
    fit = fit or list(held[:1])  # reading it will say what it lacks
    choosing = f"To choose one, add it to the project, or write {path.name}|layername={fit[-1].name}"
    if fit[1:] and (wanted.takes_all or suffix in _FOLDERED):
        layer = _merged(path.stem, fit)
        layer.remarks[f"The {word}s {_listed(fit)} of '{path.name}' are all taken. {choosing}"] = True
    elif fit[1:] and fit[0] is not held[0]:
        raise InputError(f"{len(fit)} {word}s of '{path.name}' fit: {_listed(fit)}. {choosing}")
    else:
        layer = replace(fit[0].layer, name=layer_title(path, fit[0].name))
        if fit[1:]:
            text = f"{len(fit)} {word}s of '{path.name}' fit: {_listed(fit)}. '{fit[0].name}' is taken. {choosing}"
            layer.remarks[text] = True
    if rest := [each for each in held if each not in fit and not each.is_empty]:
        layer.remarks[f"Of '{path.name}', {_listed(fit)} fits here. Not used: {_listed(rest)}."] = (
            wanted.takes_all
        )
    return layer


def _fits(sublayer: Sublayer, wanted: Wanted) -> bool:
    if sublayer.is_empty or not (wanted.kind or wanted.columns):
        return not sublayer.is_empty
    if sublayer.kinds and wanted.kind:
        return wanted.kind in sublayer.kinds
    table = Table(Layer("", columns=dict.fromkeys(sublayer.fields, ("",))))
    return any(map(table.has, wanted.columns)) or bool(wanted.kind and can_be_located(table, wanted.kind))


def _merged(name: str, parts: Sequence[Sublayer]) -> Layer:
    """With a column `folder`, which can serve as a class."""
    layers = [part.layer for part in parts]
    if len({layer.crs for layer in layers}) > 1:
        raise InputError(
            f"The layers {_listed(parts)} of '{name}' differ in their CRS. Give each on its own."
        )
    headers = dict.fromkeys(header for layer in layers for header in layer.columns)
    columns = {
        header: [cell for layer in layers for cell in layer.columns.get(header, [None] * len(layer))]
        for header in headers
    }
    columns.setdefault("folder", [part.name for part in parts for _ in range(len(part.layer))])
    return Layer(name, layers[0].crs, [wkb for layer in layers for wkb in layer.wkb], columns)


def _sheets(path: Path, progress: Progress) -> list[Sublayer]:
    sheets = read_sheets(path, path.name, progress)
    return [
        Sublayer.of(sheet.name, sheet_table(layer_title(path, sheet.name), sheet.rows)) for sheet in sheets
    ]


def _listed(parts: Sequence[Sublayer]) -> str:
    return ", ".join(f"'{part.name}'" for part in parts[:10]) + f" and {len(parts) - 10} more" * bool(
        parts[10:]
    )
