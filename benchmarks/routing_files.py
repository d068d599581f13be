"""From files to a written route, through QGIS's Processing API, beside a script on scikit-image.

Each side runs in a fresh process. QGIS's own start is left out. The first run pays for loading the libraries;
a planner's reruns do not.
"""

import time

import numpy as np

from . import terrains
from .processes import in_fresh_process
from .tables import heading, row

SIZE = 3000
FEATURES = 100_000
RUNS = 4


def timed_runs(work):
    times = []
    for _ in range(RUNS):
        started = time.perf_counter()
        cost = work()
        times.append(time.perf_counter() - started)
    return times[0], min(times[1:]), cost


def with_pipeplan(values):
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from .. import classFactory, core

    application = QgsApplication([], False)
    application.initQgis()
    plugin = classFactory(None)
    plugin.initProcessing()

    def route():
        core.forget_inputs()
        algorithm = application.processingRegistry().createAlgorithmById("pipeplan:routeastar")
        return algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)[0]["COST"]

    return timed_runs(route)


def with_skimage(rates, output):
    def route():
        import geopandas
        import rasterio
        from shapely.geometry import LineString
        from skimage.graph import route_through_array

        with rasterio.open(rates) as source:
            costs, transform, crs = source.read(1), source.transform, source.crs
        cells, cost = route_through_array(costs, *terrains.corners(costs.shape))
        line = LineString([transform * (column + 0.5, row + 0.5) for row, column in cells])
        geopandas.GeoDataFrame(geometry=[line], crs=crs).to_file(output)
        return cost * terrains.CELL

    return timed_runs(route)


def scattered(name, closed):
    """A GeoPackage of small polygons or of wiggly lines, of twelve vertices each, all over the country."""
    path = terrains.FOLDER / f"{name}.gpkg"
    if not path.exists():
        import geopandas
        from shapely.geometry import LineString, Polygon

        random = np.random.default_rng(closed)
        centres = random.uniform(0, SIZE * terrains.CELL, (FEATURES, 1, 2)) + terrains.UTM_ORIGIN
        if closed:
            angles, radii = (
                np.linspace(0, 2 * np.pi, 12, endpoint=False),
                random.uniform(60, 160, (FEATURES, 12)),
            )
            offsets = radii * np.exp(1j * angles)
        else:
            angles = random.uniform(0, 2 * np.pi, (FEATURES, 1)) + random.normal(0, 0.4, (FEATURES, 12))
            offsets = np.cumsum(30 * np.exp(1j * angles), axis=1)
        rings = centres + np.stack([offsets.real, offsets.imag], axis=2)
        shapes = list(map(Polygon if closed else LineString, rings))
        costs = random.integers(5, 60, FEATURES) * (1 if closed else 100)
        geopandas.GeoDataFrame({"cost": costs}, geometry=shapes, crs=terrains.UTM).to_file(path)
    return str(path)


def main():
    shape = (SIZE, SIZE)
    dem, rates = terrains.country(SIZE, on_earth=True)
    flat = terrains.raster(f"flat{SIZE}-utm", shape, np.zeros(shape), on_earth=True)
    ends = (terrains.centre(cell, shape, terrains.UTM_ORIGIN) for cell in terrains.corners(shape))
    output = str(terrains.FOLDER / "route.gpkg")
    values = {name: "{},{}".format(*end) for name, end in zip(("START", "END"), ends)}
    values.update(DEM=flat, COST_RASTER=rates, PIPE_COST="0", OUTPUT=output)
    peer = in_fresh_process(with_skimage, rates, output)
    heading("3000 × 3000 cells", "Cost", "First run", "Rerun", "Times scikit-image, first", "Rerun")
    row("scikit-image, 8 neighbours", f"{peer[2]:,.0f}", f"{peer[0]:.2f} s", f"{peer[1]:.2f} s", "", "")
    for name, more in (
        ("8 neighbours, not straightened", {"NEIGHBOURS": 0, "STRAIGHTEN": False}),
        ("8 neighbours, straightened", {"NEIGHBOURS": 0}),
        ("16 neighbours, straightened", {}),
    ):
        first, rerun, cost = in_fresh_process(with_pipeplan, {**values, **more})
        speeds = f"{peer[0] / first:.1f}", f"{peer[1] / rerun:.1f}"
        row(f"Pipeplan, {name}", f"{cost:,.0f}", f"{first:.2f} s", f"{rerun:.2f} s", *speeds)
    layers = {"TREES": scattered("polygons", 1), "RIVERS": scattered("lines", 0)}
    values.update(layers, DEM=dem, TREES_COST_FIELD="cost", RIVERS_COST_FIELD="cost")
    first, rerun, cost = in_fresh_process(with_pipeplan, values)
    name = "Pipeplan, defaults, with hills, 100,000 polygons and 100,000 lines"
    row(name, f"{cost:,.0f}", f"{first:.1f} s", f"{rerun:.1f} s", "", "")


if __name__ == "__main__":
    main()
