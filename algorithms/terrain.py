"""The Terrain and Where parameters."""

from __future__ import annotations

from dataclasses import replace

from ..core import Dem, Raster, units
from .inputs import Inputs
from .parameters import Choice
from .quantities import Amount
from .rasters import RasterInput, Tiles
from .sources import POLYGONS, Vector, Vectors

DEM = RasterInput(
    "DEM",
    "Elevation (DEM)",
    "Ground elevations, in any CRS. Cells without data cannot be crossed. Results are in this layer's CRS. "
    "A folder of tiles serves too.",
)
DEM_TILES = Tiles(
    "DEM_TILES",
    "More tiles of the DEM",
    "They are put together with the DEM, and must have its CRS.",
    advanced=True,
)
JOIN_TOLERANCE = Amount(
    "JOIN_TOLERANCE",
    "Tolerance for joining pieces",
    "Gaps and overshoots up to this are closed, and counted in the log.",
    "10",
    advanced=True,
    unit=units.M,
    most=10_000,
)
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
DEM_OPTIONS = (Z_UNIT, SMOOTHING, CELL_SIZE, FILL_VOIDS, DEM_TILES, DEM.band)

CORRIDOR = Vector(
    "CORRIDOR",
    "Corridor to stay in",
    "Polygons that the pipe must not leave. Only this part of the DEM is read.",
    advanced=True,
    holds=POLYGONS,
)
AVOID = Vectors("AVOID", "Areas to avoid", "Polygon layers that the pipe must not enter or touch.")
WHERE = (AVOID, CORRIDOR)


def z_unit_of(given: Inputs) -> float | None:
    return (None, 1.0, units.FOOT)[given[Z_UNIT]]


def dem_of(given: Inputs, level_on: Raster | None = None) -> Dem | None:
    """Without a DEM, the ground may be level on another raster's grid."""
    rasters = [raster for raster in (given.get(DEM), given.get(DEM_TILES)) if raster]
    if not rasters:
        return None if level_on is None else Dem(level_on, cell_size=given.get(CELL_SIZE) or 0.0, level=True)
    _, *tiles = (path for raster in rasters for path in (raster.path, *raster.tiles))
    raster = replace(rasters[0], band=given.get(DEM.band), tiles=tuple(tiles))
    return Dem(
        raster, z_unit_of(given), given[SMOOTHING], given.get(CELL_SIZE) or 0.0, given.get(FILL_VOIDS) or 0.0
    )
