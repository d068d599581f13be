"""Files that hold several layers: what is in them, and which layer an output may take."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import sqlite3
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Callable

from .. import core
from ..core import InputError, Progress, gdal_quietly
from .outputs import Output, RasterOutput, Sink
from .places import connected, is_database

SHARED = (".gpkg", ".sqlite", ".xlsx", ".ods")  # can take several outputs
_REWRITTEN_WHOLE = (".ods", ".kml", ".kmz", ".gpx", ".gml", ".gdb", ".dxf")
_SINGLE = (".shp", ".dbf", ".csv", ".geojson", ".json", ".fgb", ".tab", ".mif")
_RASTER = "a raster"  # stands for the fields of one
_OWN_COLUMNS = {"fid", "geom", "ogc_fid", "geometry"}
_NOT_IN_SHEET_NAMES = re.compile(r"[][:*?/\\]|^'|'$")
_LONGEST_SHEET_NAME = 31


def layer_names(path: Path, asked: Sequence[tuple[Output, str | None, str]]) -> tuple[list[str | None], bool]:
    """For each output, with the name asked for and its role: its layer. And whether the file will hold no other."""
    suffix, held = path.suffix.lower(), _held(path)
    names: list[str | None] = [name for _, name, _ in asked]
    for index, (output, name, role) in enumerate(asked):
        if name is None:
            names[index] = _free_name(path, output, held, [n.casefold() for n in names if n], index == 0)
        elif suffix == ".xlsx" and name != _sheet_name(name):
            raise InputError(
                f"{role}: a sheet cannot be named '{name}'. Use up to {_LONGEST_SHEET_NAME} letters, without []:*?/\\."
            )
        elif name.casefold() in held and not _is_earlier(output, held[name.casefold()], suffix):
            raise InputError(
                f"{role} would replace '{name}' in {path}, which is not this output of an earlier run. "
                "Choose another layer name, or delete that layer."
            )
    others = sorted(set(held) - {name.casefold() for name in names if name})
    if suffix == ".dxf" or (suffix in _REWRITTEN_WHOLE and len(held) == 1 and not others[1:]):
        others = [name for name in others if not _is_earlier(asked[0][0], held[name], suffix)]
    with_raster = any(isinstance(output, RasterOutput) for output, _, _ in asked)
    if others and (with_raster or suffix in _REWRITTEN_WHOLE):
        cure = (
            "a file of its own, such as a .tif"
            if with_raster
            else "a new file, a GeoPackage or an XLSX workbook"
        )
        raise InputError(
            f"{asked[0][2]} cannot be added to {path} without losing what else it holds "
            f"({', '.join(others[:5])}{', …' * bool(others[5:])}). Choose {cure}."
        )
    return (names if suffix in SHARED else [None] * len(names)), not others and len(names) == 1


def refuse_foreign(path: Path, output: Output, role: str, known: Callable[[], Sequence[Sink]]) -> None:
    """A file of one dataset is replaced only if it is a result, with no field of a user's. `known` gives all kinds."""
    suffix = path.suffix.lower()
    if not path.is_file() or path.stat().st_size == 0:
        return
    if isinstance(output, Sink):
        layers = _layers(path).values() if suffix in _SINGLE else ()
        is_foreign = any(not any(_is_earlier(kind, fields, ".gpkg") for kind in known()) for fields in layers)
    elif isinstance(output, RasterOutput):
        is_foreign = suffix != ".gpkg" and _is_other_raster(path)
    else:
        is_foreign = not re.search(rb"Pipeplan \d", path.read_bytes() if path.stat().st_size < 2**28 else b"")
    if is_foreign:
        raise InputError(
            f"{role} would replace {path}, which holds something other than an earlier result. "
            "Choose another name, or delete that file."
        )


def _is_other_raster(path: Path) -> bool:
    """A GeoTIFF that is not laid out as results are."""
    from osgeo import gdal

    with contextlib.suppress(RuntimeError), gdal_quietly():
        if (dataset := gdal.Open(str(path))) and dataset.RasterCount:
            band = dataset.GetRasterBand(1)
            is_packed = dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
            is_like = (dataset.RasterCount, band.DataType, band.GetNoDataValue()) == (
                1,
                gdal.GDT_Float32,
                -9999,
            )
            return (
                not (is_like and is_packed and not band.GetUnitType())
                and dataset.GetDriver().ShortName == "GTiff"
            )
    return False


def _free_name(
    path: Path, output: Output, held: dict[str, list[str]], taken: Collection[str], first: bool
) -> str:
    """The file's own name, or that and the output's. That of an earlier run comes before a new one."""
    suffix, stem = path.suffix.lower(), path.stem
    own = (
        "_".join(re.findall(r"\w+", output.label.lower())[:2])
        if output.name == "OUTPUT"
        else output.name.lower()
    )
    if suffix == ".xlsx":
        stem = _sheet_name(stem)
    longer = f"{stem[: _LONGEST_SHEET_NAME - len(own) - 4] if suffix == '.xlsx' else stem}_{own}"
    numbered = (f"{longer}_{number}" for number in range(2, len(held) + len(taken) + 3))
    names = [
        name for name in itertools.chain([stem] * first, [longer], numbered) if name.casefold() not in taken
    ]
    earlier = [name for name in names if _is_earlier(output, held.get(name.casefold(), ()), suffix)]
    return next(iter(earlier or (name for name in names if name.casefold() not in held)))


def _sheet_name(name: str) -> str:
    return _NOT_IN_SHEET_NAMES.sub("_", name[:_LONGEST_SHEET_NAME])


def _is_earlier(output: Output, columns: Collection[str], suffix: str) -> bool:
    """Whether these are the output's fields, as this release or an earlier one wrote them, and none of a user's."""
    theirs = {column.casefold().removeprefix("ogr_") for column in columns} - _OWN_COLUMNS
    if not isinstance(output, Sink):
        return theirs == {_RASTER}
    if suffix == ".dxf":
        return theirs == {output.name.casefold()}
    if any(_is_earlier(Sink(other), columns, suffix) for other in output.schema.others):
        return True
    ours = {field.name.casefold() for field in output.schema.fields}
    has_fields_of_its_own = suffix not in SHARED
    core_fields = [name for name in ours if not name.startswith("basis")]
    return 2 * len(theirs & ours) > len(core_fields) and (has_fields_of_its_own or theirs <= ours)


def _held(path: Path) -> dict[str, list[str]]:
    """The fields of each layer, by its name in lower case."""
    suffix = path.suffix.lower()
    if not os.path.exists(path) or (path.is_file() and path.stat().st_size == 0):
        held = {}
    elif suffix in (".gpkg", ".sqlite"):
        held = _tables(path) if is_database(path) else {}
    elif suffix == ".xlsx":
        held = core.sheet_headers(path) if is_workbook(path) else {}
    elif suffix == ".ods" and is_workbook(path):
        sheets = core.read_sheets(path, path.name, Progress())
        held = {
            sheet.name: [str(cell) for cell in sheet.rows[0][1]] if sheet.rows else [] for sheet in sheets
        }
    else:
        held = _layers(path) if suffix in _REWRITTEN_WHOLE else {}
    return {name.casefold(): columns for name, columns in held.items()}


def is_workbook(path: Path) -> bool:
    """One with a password counts, so that it is refused and not replaced."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\xd0\xcf\x11\xe0" or zipfile.is_zipfile(file)


def _tables(path: Path) -> dict[str, list[str]]:
    try:
        with connected(path) as database:
            tables = [
                row[0]
                for row in database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            ]
            held = {
                name: [row[0] for row in database.execute("SELECT name FROM pragma_table_info(?)", (name,))]
                for name in tables
                if not name.startswith(
                    ("gpkg_", "rtree_", "sqlite_", "idx_", "geometry_columns", "spatial_ref_sys")
                )
            }
            if "gpkg_2d_gridded_coverage_ancillary" in tables:
                query = "SELECT tile_matrix_set_name FROM gpkg_2d_gridded_coverage_ancillary"
                held.update({row[0]: [_RASTER] for row in database.execute(query)})
    except sqlite3.Error as error:
        raise InputError(f"Cannot tell what {path} holds ({error}). Choose another name.") from None
    return held


def _layers(path: Path) -> dict[str, list[str]]:
    """Those that hold features. Of a drawing, its CAD layers."""
    from osgeo import ogr

    try:
        with gdal_quietly():
            dataset = ogr.Open(str(path))
            layers = [layer for layer in dataset or () if layer.GetNextFeature()]
            if path.suffix.lower() == ".dxf":
                return {name: [name] for layer in layers for name in {each["Layer"] for each in layer}}
            return {
                layer.GetName(): [field.name for field in layer.schema]
                for layer in layers
                if layer.GetName() not in ("route_points", "track_points")  # GPX shows its lines twice
            }
    except RuntimeError:
        return {}
