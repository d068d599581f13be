"""`design_pipeline` over the Pyrenees, beside the same design on three routes that were found first."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from ..core import CostModel, Dem, Duty, Fluid, Place, Raster, Terrain, design_pipeline, find_route
from .processes import in_fresh_process, peak_memory
from .tables import heading, row

DEM = (
    Path(os.environ.get("PIPEPLAN_DATA") or Path(__file__).resolve().parents[2] / "shared/data")
    / "dems/pyrenees.tif"
)
ENDS = Place(1.60, 42.97, "EPSG:4326"), Place(1.25, 41.15, "EPSG:4326")
SLOPES = "theme,class,cost\nslope,10,150\nslope,20,600\nslope,30,2000\n"
SUMMITS = (9000, 2200, 2050)


def terrain(folder, sloped=True, **more):
    table = {"table": f"{folder}/slopes.csv"} if sloped else {}
    return Terrain(Dem(Raster(str(DEM), "pyrenees"), None, 0.0, 0.0, 3000.0), **table, **more)


def write_route(folder, summit):
    """The cheapest to build at 900 a metre, on ground no higher than this."""
    import rasterio

    with rasterio.open(DEM) as dem:
        too_high, profile = dem.read(1, masked=True).filled(0) > summit, dem.profile
    profile.update(dtype="float32", nodata=-1)
    with rasterio.open(f"{folder}/open.tif", "w", **profile) as raster:
        raster.write(np.where(too_high, -1, 0).astype("float32"), 1)
    found = find_route(terrain(folder, raster=f"{folder}/open.tif"), *ENDS, costs=CostModel(pipe_cost=900))
    found.route[["geometry"]].to_file(f"{folder}/{summit}.gpkg")


def design(folder, book, rate, sloped, summit=None):
    duty = Duty(Fluid.liquid(860, 0.01), f"{rate} bbl/d")
    where = {"route": f"{folder}/{summit}.gpkg"} if summit else dict(zip(("start", "end"), ENDS))
    began = time.perf_counter()
    found = design_pipeline(terrain(folder, sloped), duty=duty, costs=CostModel.read(book), **where)
    seconds = time.perf_counter() - began
    return (
        found.summary[0].value,
        found.present_cost / 1e6,
        found.saving_pct,
        found.gap,
        seconds,
        peak_memory(),
    )


def main():
    if not DEM.exists():
        print(f"Skipped: there is no {DEM}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "slopes.csv").write_text(SLOPES)
        for summit in SUMMITS:
            write_route(folder, summit)
        heading(
            *("Book", "bbl/d", "Slopes priced", "Pipe", "Millions", "Saving", "Gap", "Seconds", "GiB"),
            *("Cheapest to build", "Below 2,200 m", "Below 2,050 m"),
        )
        for book in ("united_states", "europe"):
            for rate, sloped in ((250_000, True), (700_000, True), (250_000, False), (700_000, False)):
                pipe, cost, saving, gap, seconds, memory = in_fresh_process(
                    design, folder, book, rate, sloped
                )
                rivals = (f"{design(folder, book, rate, sloped, summit)[1]:.1f}" for summit in SUMMITS)
                figures = (
                    f"{cost:.1f}",
                    f"{saving:.1%}",
                    f"{gap:.1%}",
                    f"{seconds:.0f}",
                    f"{memory / 2**30:.2f}",
                )
                row(book, f"{rate:,}", "yes" if sloped else "no", pipe, *figures, *rivals)


if __name__ == "__main__":
    main()
