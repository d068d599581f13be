"""What a raster file says of one of its bands."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from ..errors import InputError
from ..inputs.crs import full_turn, vertical_unit
from ..inputs.layer import missing_crs
from ..inputs.units import FOOT, US_FOOT
from .drivers import OpenRaster, driver

_METRIC = {"": 1.0, "d": 0.1, "deci": 0.1, "c": 0.01, "centi": 0.01, "m": 1e-3, "milli": 1e-3}


class RasterBand:
    def __init__(
        self, path: str, name: str, number: int | None, crs: str | None, usual_crs: str | None = None
    ) -> None:
        """`crs` overrides the file's own, and `usual_crs` serves if it has none."""
        # QGIS puts /vsizip/ before a zipped SRTM tile, which GDAL opens only without it.
        self.path = path.removeprefix("/vsizip/") if path.lower().endswith(".hgt.zip") else path
        self.name, self.number = name, number or 1
        with self.open() as file:
            if file.count == 0:
                raise InputError(f"'{name}' holds several rasters. Add one of them to QGIS, and choose it.")
            if self.number > file.count:
                raise InputError(f"'{name}' has no band {number}. Choose one from 1 to {file.count}.")
            self.count, self.width, self.height, self.grid = (
                file.count,
                file.width,
                file.height,
                file.grid,
            )
            (
                self.title,
                self.unit,
                self.scale,
                self.offset,
                self.no_data,
                self.has_mask,
                is_bytes,
                self._is_depth,
            ) = file.facts(self.number)
            self.is_picture, self._own_crs = number is None and file.count >= 3 and is_bytes, file.crs
        if (crs := crs or self._own_crs or usual_crs) is None:
            raise missing_crs(name)
        self.crs, self.turn = crs, full_turn(crs)

    @contextlib.contextmanager
    def open(self) -> Iterator[OpenRaster]:
        opened = driver().opened(self.path)
        with contextlib.ExitStack() as stack:
            try:
                file = stack.enter_context(opened)
            except OSError as error:
                raise InputError(f"Cannot open '{self.name}' ({error}). Check the path.") from None
            yield file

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
