"""How long large inputs take to read."""

from __future__ import annotations

import struct
import tempfile
import time
from pathlib import Path
from typing import Callable

import numpy as np
import rasterio

from pipeplan.core.progress import Progress
from pipeplan.core.terrain.layer_rows import LayerRole, LayerRow
from pipeplan.core.terrain.raster import Dem, Raster
from pipeplan.core.terrain.themes import features_of

from ..core.inputs.layer import Layer
from ..core.terrain.elevations import DemFile

CRS, CELLS, FEATURES = "EPSG:32613", 3000, 100_000


def scattered(corners: np.ndarray, header: bytes) -> list[bytes]:
    places = np.random.default_rng(0).uniform(0, 10 * CELLS, (FEATURES, 1, 2)) + np.array([5e5, 0])
    return [header + struct.pack("<I", len(corners)) + chain.tobytes() for chain in places + corners]


def show(what: str, work: Callable[[], object], runs: int = 1) -> None:
    times = []
    for _ in range(runs):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    print("| {} | {:.3f} | {:.3f} |".format(what, *min(times)))


def main(folder: Path) -> None:
    path, progress = str(folder / "dem.tif"), Progress()
    transform = rasterio.Affine(10, 0, 5e5, 0, -10, 10 * CELLS)
    with rasterio.open(path, "w", "GTiff", CELLS, CELLS, 1, CRS, transform, "float32", -9999) as file:
        file.write(np.random.default_rng(0).random((CELLS, CELLS), dtype=np.float32), 1)
    dem, coarse = (DemFile(Dem(Raster(path), cell_size=size), progress) for size in (0, 30))
    print("| Input | Seconds | CPU seconds |\n|---|---:|---:|")
    show(f"DEM of {CELLS} × {CELLS} cells", lambda: dem.read_elevations(dem.whole, dem.whole, progress), 3)
    show("The same, averaged 3 × 3", lambda: coarse.read_elevations(coarse.whole, coarse.whole, progress), 3)
    horseshoe = np.array([(0, 0), (50, 0), (50, 50), (40, 50), (40, 9), (9, 9), (9, 50), (0, 50), (0, 0)])
    polygon, line = struct.pack("<BII", 1, 3, 1), struct.pack("<BI", 1, 2)
    for what, theme, wkb in (
        ("polygons", "soil", scattered(horseshoe, polygon)),
        ("lines", "rivers", scattered(horseshoe, line)),
    ):
        layer = Layer(what, CRS, wkb)
        show(
            f"{FEATURES:,} {what}",
            lambda layer=layer, theme=theme: features_of(
                layer, theme, LayerRow(LayerRole.AREA), dem, progress
            ),
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
