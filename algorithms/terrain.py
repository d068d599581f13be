"""The Terrain and Where parameters."""

from __future__ import annotations

from dataclasses import replace

from ..core import Dem, units
from .inputs import Inputs
from .parameters import Amount, Choice
from .sources import POLYGONS, RasterInput, Vector, Vectors

DEM = RasterInput(
    "DEM",
    "Elevation (DEM)",
    "Ground elevations, in any CRS. Cells without data cannot be crossed. Results are in this layer's CRS.",
    required=True,
)
OPTIONAL_DEM = replace(DEM, required=False)
Z_UNIT = Choice(
    "Z_UNIT",
    "Unit of the elevations",
    "Most files do not name the unit of their elevations. The log says which was taken.",
    advanced=True,
    options=("From the file, else metres", "Metres", "Feet"),
)
SMOOTHING = Amount(
    "SMOOTHING",
    "Smoothing of the ground",
    "Standard deviation of a Gaussian filter on the elevations. Noise in a DEM adds to the total ascent, "
    "and so to a two-phase pressure drop; about one cell removes most of it.",
    "0",
    advanced=True,
    unit=units.M,
)
CELL_SIZE = Amount(
    "CELL_SIZE",
    "Coarser cell size",
    "Averages the DEM to cells of about this size, for a job that is too large or too slow. Every figure "
    "then comes from that smoother ground. Empty: the DEM's own cells.",
    advanced=True,
    unit=units.M,
)
FILL_VOIDS = Amount(
    "FILL_VOIDS",
    "Fill voids up to this width",
    "Holes in the DEM that are no wider than this get elevations from their rim, and can then be crossed. "
    "Empty: every cell without data is a barrier.",
    advanced=True,
    unit=units.M,
)
DEM_OPTIONS = (Z_UNIT, SMOOTHING, CELL_SIZE, FILL_VOIDS)

CORRIDOR = Vector(
    "CORRIDOR",
    "Corridor to stay in",
    "Polygons that the pipe must not leave. Only this part of the DEM is read.",
    advanced=True,
    holds=POLYGONS,
)
AVOID = Vectors("AVOID", "Areas to avoid", "Polygon layers that the pipe must not enter or touch.")
WHERE = (AVOID, CORRIDOR)


def dem_of(given: Inputs) -> Dem | None:
    raster = given.get(DEM)
    if raster is None:
        return None
    z_unit = (None, 1.0, units.FOOT)[given[Z_UNIT]]
    return Dem(raster, z_unit, given[SMOOTHING], given.get(CELL_SIZE) or 0.0, given.get(FILL_VOIDS) or 0.0)
