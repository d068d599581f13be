"""The files that a raster's paths stand for."""

from __future__ import annotations

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from . import limits

_RASTERS: tuple[str, ...] = (".tif", ".tiff", ".hgt", ".hgt.zip", ".asc", ".img", ".dem")
_RASTERS += (".dt0", ".dt1", ".dt2", ".bil", ".flt", ".jp2", ".xyz", ".grd", ".nc")


def is_tile_set(path: str) -> bool:
    """A folder, or a pattern such as tiles/*.tif. An ArcInfo grid is a folder too, but one raster."""
    if os.path.isdir(path):
        return not os.path.exists(os.path.join(path, "hdr.adf"))
    return "*" in path and not os.path.exists(path) and not path.startswith("<")


def tile_files(paths: Sequence[str]) -> list[str]:
    """A folder gives the rasters in it or, if there are none, those in its subfolders."""
    files = []
    for path in paths:
        if not is_tile_set(path):
            files.append(path)
            continue
        patterns = (
            [os.path.join(glob.escape(path), *["*"] * depth) for depth in (1, 2)]
            if os.path.isdir(path)
            else [path]
        )
        found = (
            [file for file in sorted(glob.glob(each)) if file.lower().endswith(_RASTERS)] for each in patterns
        )
        if not (own := next(filter(None, found), None)):
            raise InputError(
                f"{path} holds no raster tiles ({', '.join(_RASTERS[:6])} and the like). Check the path."
            )
        files += own
    limits.TILES.check(len(files), f"'{Path(paths[0]).name}'")
    return list(dict.fromkeys(files))


def is_raster(address: str) -> bool:
    """By its name, or by being a folder of tiles."""
    path = Path(address)
    return address.lower().endswith((*_RASTERS, ".vrt", ".sdat", ".adf")) or (
        path.is_dir() and path.suffix.lower() != ".gdb"
    )
