"""Reads a DEM's heights, in metres."""

from __future__ import annotations

import numpy as np
import pyproj

from ..errors import InputError
from ..progress import Progress
from ..units import FOOT
from .raster import Dem
from .raster_file import RasterFile
from .window import Window

_US_FOOT = 1200 / 3937


class DemFile(RasterFile):
    def __init__(self, dem: Dem, progress: Progress) -> None:
        super().__init__(dem.raster)
        stated = self._stated_unit()
        self.z_unit = dem.z_unit or stated or 1.0
        self.smoothing = dem.smoothing
        reason = (
            "as chosen" if dem.z_unit else "as the file says" if stated else "since the file names no unit"
        )
        name = {1.0: "metres", FOOT: "feet"}.get(self.z_unit, f"units of {self.z_unit:.7g} m")
        progress.info(f"Heights of '{self.name}' are taken as {name}, {reason}.")

    def read_heights(self, wanted: Window, layout: Window, progress: Progress) -> np.ndarray:
        sigma = self.smoothing / self.cell_size()[::-1] if self.smoothing else np.zeros(2)
        if sigma.max() > 100:
            raise InputError(f"The smoothing is more than 100 cells of '{self.name}' wide. Check its unit.")

        def treat(block: np.ndarray) -> np.ndarray:
            if self.z_unit != 1:
                block *= np.float32(self.z_unit)
            return _smoothed(block, sigma) if self.smoothing else block

        return self.read(wanted, layout, progress, treat, halo=int(np.ceil(4 * sigma.max())))

    def _stated_unit(self) -> float | None:
        unit = self.unit.strip().lower()
        if unit in ("m", "metre", "meter", "metres", "meters"):
            return 1.0
        if any(word in unit for word in ("ft", "foot", "feet")):
            return _US_FOOT if "us" in unit else FOOT
        for crs in (self.crs, self.own_crs or self.crs):
            for axis in pyproj.CRS.from_user_input(crs).axis_info:
                if axis.direction == "up":
                    return float(axis.unit_conversion_factor)
        return None


def _smoothed(block: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """A Gaussian mean over the cells that have data. NoData stays NoData."""
    from scipy.ndimage import gaussian_filter

    known = np.isfinite(block)
    total = gaussian_filter(np.where(known, block, 0.0).astype(float), sigma, mode="nearest")
    weight = gaussian_filter(known.astype(float), sigma, mode="nearest")
    return np.divide(total, weight, out=np.full(block.shape, np.nan), where=known)
