"""Tiles as one raster, and the ground that a virtual raster's tiles leave bare."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..inputs.crs import crs_name, same_crs
from ..inputs.markup import root_of
from ..progress import Progress
from .band import RasterBand

_ALIGNED = 1e-3  # of a cell


def mosaic(tiles: Sequence[RasterBand], name: str, smooth: bool, progress: Progress) -> str:
    """A VRT on the grid of the finest tile. With `smooth`, a tile on another grid is interpolated."""
    tiles = sorted(
        tiles,
        key=lambda tile: -round(
            abs(tile.grid[0] * tile.grid[4]) / abs(tiles[0].grid[0] * tiles[0].grid[4]), 6
        ),
    )
    finest = tiles[-1]
    _refuse_unlike(tiles)
    size, origin = np.array(finest.grid[0::4]), np.array(finest.grid[2::3])
    corners = np.array([tile.grid[2::3] for tile in tiles])
    if finest.turn:
        corners[:, 0] -= finest.turn * np.round((corners[:, 0] - origin[0]) / finest.turn)
    spans = np.array([(tile.width * tile.grid[0], tile.height * tile.grid[4]) for tile in tiles]) / size
    places = np.hstack([(corners - origin) / size, spans])
    places = np.where(np.abs(places - np.round(places)) < _ALIGNED, np.round(places), places)
    first = np.floor(places[:, :2].min(axis=0))
    places[:, :2] -= first
    width, height = np.ceil((places[:, :2] + places[:, 2:]).max(axis=0)).astype(int)
    if max(width, height) >= 2**31:
        raise InputError(f"The tiles of '{name}' lie far apart. Give those of one area.")
    progress.note(f"'{name}' is put together from {len(tiles):,} tiles: {_listed(tiles)}.")
    own_sizes = [(tile.width, tile.height) for tile in tiles]
    if off := [
        t for t, place, own in zip(tiles, places, own_sizes) if (place % 1).any() or tuple(place[2:]) != own
    ]:
        progress.warn(
            f"In '{name}', {_listed(off)} had to be resampled to the grid of {Path(finest.path).name}."
        )
    if spans.prod(axis=1).sum() > 1.2 * width * height:
        progress.warn(
            f"The tiles of '{name}' overlap. The finer one counts there, or else the one named later."
        )
    x, y = (origin + first * size).tolist()
    unit = next((tile.unit for tile in tiles if tile.unit), "")
    return (
        f'<VRTDataset rasterXSize="{width}" rasterYSize="{height}"><SRS>{escape(finest.crs)}</SRS>'
        f"<GeoTransform>{x!r}, {finest.grid[0]!r}, 0, {y!r}, 0, {finest.grid[4]!r}</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1"><NoDataValue>nan</NoDataValue><UnitType>{escape(unit)}</UnitType>'
        f"{''.join(_source(tile, place, smooth) for tile, place in zip(tiles, places.tolist()))}"
        "</VRTRasterBand></VRTDataset>"
    )


def covered_boxes(path: str, band: int) -> np.ndarray | None:
    """Left, top, right and bottom of each source of a VRT. GDAL gives 0 outside them, unless NoData is declared."""
    try:
        described = root_of(path).findall("VRTRasterBand")[band - 1]
        rectangles = [source.find("DstRect") for source in described if source.tag.endswith("Source")]
        if not rectangles or None in rectangles or described.find("NoDataValue") is not None:
            return None
        boxes = np.array(
            [
                [float(each.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize")]
                for each in rectangles
                if each is not None
            ]
        )
    except (OSError, LookupError, ValueError):
        return None
    return np.round(np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]])).astype(np.int64)


def _source(tile: RasterBand, place: Sequence[float], smooth: bool) -> str:
    no_data = "" if tile.no_data is None else f"<NODATA>{tile.no_data!r}</NODATA>"
    return (
        f'<ComplexSource resampling="{"bilinear" if smooth else "nearest"}">'
        f"<SourceFilename>{escape(tile.path)}</SourceFilename><SourceBand>{tile.number}</SourceBand>"
        f'<SrcRect xOff="0" yOff="0" xSize="{tile.width}" ySize="{tile.height}"/>'
        f'<DstRect xOff="{place[0]!r}" yOff="{place[1]!r}" xSize="{place[2]!r}" ySize="{place[3]!r}"/>'
        f"{no_data}{'<UseMaskBand>true</UseMaskBand>' * tile.has_mask}"
        f"<ScaleOffset>{tile.offset!r}</ScaleOffset><ScaleRatio>{tile.scale!r}</ScaleRatio></ComplexSource>"
    )


def _refuse_unlike(tiles: Sequence[RasterBand]) -> None:
    first = next((tile for tile in tiles if tile.stated_unit), tiles[0])
    for tile in tiles:
        if not same_crs(tile.crs, first.crs):
            fault = f"is in {crs_name(tile.crs)}, and {Path(first.path).name} in {crs_name(first.crs)}"
        elif (
            tile.grid[1]
            or tile.grid[3]
            or tile.grid[0] * first.grid[0] < 0
            or tile.grid[4] * first.grid[4] < 0
        ):
            fault = "is turned or mirrored"
        elif tile.stated_unit and not math.isclose(tile.stated_unit, first.stated_unit or 0, rel_tol=1e-5):
            fault = f"has its elevations in another unit than {Path(first.path).name}"
        elif tile.is_picture:
            fault = "is a colour picture"
        else:
            continue
        raise InputError(
            f"The tile {Path(tile.path).name} {fault}. Leave it out, or merge the tiles with GDAL's Warp."
        )


def _listed(tiles: Sequence[RasterBand]) -> str:
    names = sorted(Path(tile.path).name for tile in tiles)
    return ", ".join(names[:8]) + f" and {len(names) - 8:,} more" * bool(names[8:])
