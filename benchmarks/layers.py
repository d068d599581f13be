"""A route from files over 30 layers of LAYERS, on 3000 x 3000 cells of 30 m."""

import struct
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from osgeo import ogr, osr

from ..core import CostModel, Terrain, find_route
from ..core.reuse import SETTLED
from .processes import in_fresh_process, peak_memory
from .tables import heading, row
from .terrains import fractal

CELLS, CELL, LAYERS = 3000, 30.0, 30
SIDE, WEST = CELLS * CELL, 450_000.0
# Each kind of layer: its geometry, its usual size in metres, and its row from `role` on.
KINDS = (
    ("polygon", 8, "avoid,,40,,,,"),
    ("polygon", 150, "area,,,60,,,"),
    ("line", 500, "crossing,6,,400,,6000,"),
    ("point", 0, "avoid,,25,,,,"),
    ("polygon", 300, "area,,,,1.2,,"),
    ("line", 400, "crossing,14,,1500,,30000,bore"),
    ("polygon", 10, "avoid,,20,,,,"),
    ("line", 600, "area,30,,,0.95,,"),
    ("polygon", 100, "area,,10,200,,,"),
    ("line", 300, "crossing,4,,300,,4000,"),
)
DRILLED = ("line", 500, "crossing,30,,1200,,100000,drill")


def shapes(random, kind, size, count):
    places = (
        random.uniform(600, SIDE - 600, (count, 1)) + WEST + 1j * random.uniform(600, SIDE - 600, (count, 1))
    )
    if kind == "point":
        return [struct.pack("<BI", 1, 1) + place.tobytes() for place in places]
    if kind == "line":
        bearings = random.uniform(0, 2 * np.pi, (count, 1)) + random.normal(0, 0.25, (count, 8)).cumsum(
            axis=1
        )
        return [
            struct.pack("<BII", 1, 2, 8) + line.tobytes()
            for line in places + (size / 7 * np.exp(1j * bearings)).cumsum(axis=1)
        ]
    rings = places + size * random.uniform(0.5, 1, (count, 8)) * np.exp(2j * np.pi * np.arange(8) / 8)
    return [struct.pack("<BIII", 1, 3, 1, 9) + ring.tobytes() for ring in np.hstack([rings, rings[:, :1]])]


def write_case(folder, features):
    import rasterio

    transform = rasterio.Affine(CELL, 0, WEST, 0, -CELL, SIDE)
    with rasterio.open(
        folder / "dem.tif", "w", "GTiff", CELLS, CELLS, 1, "EPSG:32613", transform, "float32"
    ) as dem:
        dem.write((300 * fractal(1, CELLS, 2.0)).astype("float32"), 1)
    crs, random = osr.SpatialReference(), np.random.default_rng(1)
    crs.ImportFromEPSG(32613)
    file, rows = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / "layers.gpkg")), []
    drilled = features // 200  # at 200,000 features, 60 m of river in a km²
    for number in range(LAYERS):
        kind, size, terms = KINDS[number % len(KINDS)] if number < LAYERS - 1 else DRILLED
        count = drilled if number == LAYERS - 1 else -(-(features - drilled) // (LAYERS - 1))
        layer = file.CreateLayer(f"layer{number}", crs, options=["SPATIAL_INDEX=NO"])
        layer.StartTransaction()
        for wkb in shapes(random, kind, size, count):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb))
            layer.CreateFeature(feature)
        layer.CommitTransaction()
        rows.append(f"layers.gpkg|layername=layer{number},{terms}")
    (folder / "layers.csv").write_text(
        "\n".join(["layer,role,width,setback,cost_m,factor,cost_each,method", *rows])
    )


def route(folder):
    """Seconds and memory, and the seconds of a second run with another price."""
    figures = []
    for price in (700, 800):
        began = time.perf_counter()
        terrain = Terrain(f"{folder}/dem.tif", layers=f"{folder}/layers.csv")
        ends = (WEST + 100, 100), (WEST + SIDE - 100, SIDE - 100)
        find_route(terrain, *ends, pipe="NPS 24", costs=CostModel(pipe_cost=price))
        figures += time.perf_counter() - began, peak_memory()
    return figures[:3]


if __name__ == "__main__":
    heading("Features", "Time", "Peak memory", "Again, with another price")
    for features in map(int, sys.argv[1:] or (20_000, 200_000, 2_000_000)):
        with tempfile.TemporaryDirectory() as scratch:
            write_case(Path(scratch), features)
            time.sleep(SETTLED)
            seconds, memory, again = in_fresh_process(route, scratch)
            row(f"{features:,}", f"{seconds:.1f} s", f"{memory / 2**30:.1f} GiB", f"{again:.1f} s")
