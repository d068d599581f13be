"""What a raster file says of one of its bands."""

from __future__ import annotations

import re
import warnings
from typing import Any

import rasterio
from rasterio.enums import MaskFlags

from ..errors import InputError
from ..inputs.crs import full_turn, vertical_unit
from ..inputs.layer import missing_crs
from ..inputs.units import FOOT, US_FOOT

_METRIC = {"": 1.0, "d": 0.1, "deci": 0.1, "c": 0.01, "centi": 0.01, "m": 1e-3, "milli": 1e-3}


class RasterBand:
    def __init__(
        self, path: str, name: str, number: int | None, crs: str | None, usual_crs: str | None = None
    ) -> None:
        """`crs` overrides the file's own, and `usual_crs` serves if it has none."""
        # QGIS puts /vsizip/ before a zipped SRTM tile, which GDAL opens only without it.
        self.path = path.removeprefix("/vsizip/") if path.lower().endswith(".hgt.zip") else path
        self.name, self.number = name, number or 1
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = self.open()
        with dataset:
            if dataset.count == 0:
                raise InputError(f"'{name}' holds several rasters. Add one of them to QGIS, and choose it.")
            if self.number > dataset.count:
                raise InputError(f"'{name}' has no band {number}. Choose one from 1 to {dataset.count}.")
            at = self.number - 1
            self.count, self.width, self.height = int(dataset.count), int(dataset.width), int(dataset.height)
            self.grid: tuple[float, ...] = tuple(
                dataset.transform[:6]
            )  # x = a u + b v + c; y = d u + e v + f
            self.title: str = dataset.descriptions[at] or ""
            self.unit: str = dataset.units[at] or ""
            self.scale, self.offset = float(dataset.scales[at]), float(dataset.offsets[at])
            self.no_data: float | None = dataset.nodatavals[at]
            flags = dataset.mask_flag_enums[at]
            # GDAL's mask of a NoData value would read the cells a second time.
            self.has_mask = MaskFlags.all_valid not in flags and flags != [MaskFlags.nodata]
            self.is_picture = number is None and dataset.count >= 3 and dataset.dtypes[0] == "uint8"
            self._is_depth = dataset.tags(self.number).get("positive", "").lower() == "down"
            self._own_crs: str | None = dataset.crs.to_wkt() if dataset.crs else None
        if (crs := crs or self._own_crs or usual_crs) is None:
            raise missing_crs(name)
        self.crs, self.turn = crs, full_turn(crs)

    def open(self) -> Any:
        try:
            return rasterio.open(self.path)
        except (rasterio.errors.RasterioError, OSError) as error:
            raise InputError(f"Cannot open '{self.name}' ({error}). Check the path.") from None

    @property
    def stated_unit(self) -> float | None:
        """Metres of elevation in a unit of its values, if the file says. Negative for depths."""
        of_axis = vertical_unit(self.crs) or vertical_unit(self._own_crs or self.crs)
        sign, unit = -1.0 if self._is_depth or (of_axis or 0) < 0 else 1.0, self.unit.strip().lower()
        if re.search(r"ft|foot|feet", unit):
            return sign * (US_FOOT if re.search(r"us|survey", unit) else FOOT)
        if metric := re.match(rf"({'|'.join(_METRIC)})(m|metres?|meters?)\b", unit):
            return sign * _METRIC[metric.group(1)]
        return sign * abs(of_axis or 1.0) if of_axis or self._is_depth else None
