"""Seeded inputs for the routing benchmarks. Files are made once, under build/bench or $PIPEPLAN_BENCH.

Libraries are imported late, so that a timed first run pays for its own.
"""

import os
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
FOLDER = Path(os.environ.get("PIPEPLAN_BENCH", ROOT / "build" / "bench"))
DATA = Path(os.environ.get("PIPEPLAN_DATA", ROOT.parent / "shared" / "data"))
CELL = 30.0
# The peers take map metres for ground metres. On a flat site grid they are.
CRS = 'LOCAL_CS["Site grid",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
UTM, UTM_ORIGIN = "EPSG:32631", (455_000, 5_000_000)  # here they differ by 0.04%
PIPE, SOILS, FOREST = 200, np.array([7, 26, 49, 82]), 18  # whole numbers, which pyorps needs


def fractal(seed, size, roughness, longest=None):
    """Periodic noise of unit variance whose spectrum is a power law up to waves of `longest` cells."""
    from scipy import fft

    frequency = np.hypot(fft.rfftfreq(size)[None], fft.fftfreq(size)[:, None]).astype("float32")
    noise = np.random.default_rng(seed).standard_normal((size, size), dtype="float32")
    field = fft.irfft2(
        fft.rfft2(noise) * np.maximum(frequency, 1 / (longest or size)) ** -roughness, (size, size)
    )
    return (field - field.mean()) / field.std()


class Country:
    """Hills, soils and forest of one character at any size. Three periods that share no factor never line up."""

    def __init__(self, seed=1):
        self.fields = [
            [fractal(10 * seed + 3 * kind + at, size, 1.9, 400) for at, size in enumerate((1024, 1215, 1375))]
            for kind in range(3)
        ]

    def field(self, kind, rows, columns):
        return sum(tile[np.ix_(rows % len(tile), columns % len(tile))] for tile in self.fields[kind]) / 3**0.5

    def elevations(self, rows, columns):
        return 400 + 60 * self.field(0, rows, columns)

    def rates(self, rows, columns):
        soil = SOILS[np.digitize(self.field(1, rows, columns), (-0.7, 0, 0.7))]
        return PIPE + soil + FOREST * (self.field(2, rows, columns) > 0.3)


def high_contrast(size):
    """From 1 to 1,000, evenly on a log scale, with a tenth of the ground closed (NaN)."""
    from scipy import ndimage

    ranks = fractal(5, size, 1.2).ravel().argsort().argsort().reshape(size, size) / size**2
    closed = ndimage.binary_opening(fractal(6, size, 2.0, 150) > 1.28, iterations=2)
    closed[:60, :60] = closed[-60:, -60:] = False
    return np.where(closed, np.nan, np.round(1000**ranks))


def srtm(path, size):
    """Real elevations, taken as cells of 30 m, and a rate that grows with the slope. Sea and voids are costly.

    The square is cut from the south-east corner, where both tiles have land.
    """
    import rasterio

    with rasterio.open(path) as source:
        z = source.read(1, masked=True)
    size = min(size, int((z.count(axis=1) > z.shape[1] // 2).sum()))
    z = z[-size:, -size:].astype("float32").filled(0)
    slope = np.hypot(*np.gradient(z, CELL))
    return z, np.where(z <= 0, 4 * PIPE, np.round(PIPE + 200 * np.minimum(slope, 2)))


def raster(name, shape, values, dtype="float32", on_earth=False, wanted=None, **options):
    """The path of a GeoTIFF whose blocks come from `values(rows, columns)`, or from an array."""
    import rasterio

    path = FOLDER / f"{name}.tif"
    if path.exists():
        return str(path)
    FOLDER.mkdir(parents=True, exist_ok=True)
    height, width = shape
    crs, origin = (UTM, UTM_ORIGIN) if on_earth else (CRS, (0, 0))
    transform = rasterio.Affine(CELL, 0, origin[0], 0, -CELL, origin[1] + height * CELL)
    partial = path.with_suffix(".part")
    options = {"tiled": True, "bigtiff": "if_safer", **options}
    with rasterio.open(partial, "w", "GTiff", width, height, 1, crs, transform, dtype, **options) as target:
        for top in range(0, height, 512):
            rows = np.arange(top, min(top + 512, height))
            columns = np.arange(*np.clip(wanted(rows), 0, width)) if wanted else np.arange(width)
            block = values(rows, columns) if callable(values) else values[rows]
            target.write(block.astype(dtype), 1, window=((top, rows[-1] + 1), (columns[0], columns[-1] + 1)))
    return str(partial.rename(path))


def country(size, on_earth=False):
    """Paths of a DEM and a cost raster."""
    name = f"{size}-utm" if on_earth else size
    made = None if (FOLDER / f"rates{name}.tif").exists() else Country()
    dem = raster(f"hills{name}", (size, size), made and made.elevations, on_earth=on_earth)
    return dem, raster(f"rates{name}", (size, size), made and made.rates, "uint16", on_earth)


def corners(shape):
    """Start and end as (row, column), near opposite corners."""
    return (20, 20), (shape[0] - 21, shape[1] - 21)


def centre(cell, shape, origin=(0, 0)):
    return origin[0] + (cell[1] + 0.5) * CELL, origin[1] + (shape[0] - cell[0] - 0.5) * CELL
