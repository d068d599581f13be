"""The `Driver` for Python without QGIS."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags

from .drivers import BandFacts, Box
from .georeference import Georeference


class RasterioFile:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        self.count, self.width, self.height = int(dataset.count), int(dataset.width), int(dataset.height)
        self.grid = Georeference(*dataset.transform[:6])

    @property
    def crs(self) -> str | None:
        return self._dataset.crs.to_wkt() if self._dataset.crs else None

    def facts(self, band: int) -> BandFacts:
        dataset, at = self._dataset, band - 1
        flags = dataset.mask_flag_enums[at]
        return BandFacts(
            dataset.descriptions[at] or "",
            dataset.units[at] or "",
            float(dataset.scales[at]),
            float(dataset.offsets[at]),
            dataset.nodatavals[at],
            MaskFlags.all_valid not in flags and flags != [MaskFlags.nodata],
            dataset.dtypes[at] == "uint8",
            dataset.tags(band).get("positive", "").lower() == "down",
        )

    def read(self, band: int, box: Box) -> np.ndarray:
        with _failing():
            return self._dataset.read(band, window=(box[1::2], box[::2]), out_dtype="float32")

    def read_mask(self, band: int, box: Box) -> np.ndarray:
        with _failing():
            return self._dataset.read_masks(band, window=(box[1::2], box[::2]))


@contextlib.contextmanager
def opened(path: str) -> Iterator[RasterioFile]:
    with _failing(), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        dataset = rasterio.open(path)
    with dataset:
        yield RasterioFile(dataset)


def geotiff(values: np.ndarray, grid: Georeference, crs: str | None, no_data: float, unit: str) -> bytes:
    size, place = values.shape[::-1], rasterio.Affine(*grid)
    with rasterio.MemoryFile() as file:
        with file.open(
            "GTiff", *size, 1, crs, place, "float32", no_data, compress="deflate", tiled=True
        ) as target:
            target.write(values, 1)
            target.units = (unit,)
        return bytes(file.read())


def outlines(inside: np.ndarray, grid: Georeference) -> list[dict[str, Any]]:
    from rasterio.features import shapes

    return [
        outline for outline, _ in shapes(inside.astype("uint8"), inside, transform=rasterio.Affine(*grid))
    ]


@contextlib.contextmanager
def _failing() -> Iterator[None]:
    try:
        yield
    except (rasterio.errors.RasterioError, OSError) as error:
        raise OSError(str(error.__cause__ or error)) from None
