"""Times trunklines and networks: on the West Virginia wells where they are at hand, and on made-up terrain."""

import csv
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import zoom
from shapely.geometry import LineString, Point

from pipeplan.benchmarks.tables import heading, row
from pipeplan.core.gathering.wells import Wells
from pipeplan.core.hydraulics.compressible import Compressible
from pipeplan.core.progress import Progress
from pipeplan.core.terrain.raster import Dem, Raster
from pipeplan.core.terrain.site import Costs, Site, Theme

from ..core.gathering.flows import SizingTerms, WellFlows
from ..core.gathering.layouts import network, trunkline
from ..core.inputs.geometry import Place
from ..core.inputs.layer import Layer
from ..core.model.costs import CostModel
from ..core.model.pipe import Pipe
from ..core.results.gathering import summary as presenting

CRS, CORNER, SIDE = "EPSG:26917", np.array([490_000.0, 4_300_000.0]), 20_000.0
PLANT = Place(*(CORNER + SIDE / 2), CRS)
DATA = Path(os.environ.get("PIPEPLAN_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def wells_at(xy):
    return Wells.read(Layer.from_shapes("wells", [Point(*point) for point in xy], CRS), Progress())


def scattered(count, seed=0, side=SIDE):
    return wells_at(CORNER + np.random.default_rng(seed).uniform(0, side, (count, 2)))


def large_field():
    path = DATA / "wells" / "west_virginia.csv"
    if not path.exists():
        return "made-up", scattered(1949, side=250_000)
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return "West Virginia", wells_at([(float(row["UTMESrf"]), float(row["UTMNSrf"])) for row in rows])


def terrain(folder, cells):
    """Hills, a cost raster from 0 to 400 a metre, three rivers and ten areas to avoid, which hold no well."""
    random, size = np.random.default_rng(1), SIDE / cells

    def raster(name, power, top):
        values = sum(zoom(random.normal(size=(n, n)), cells / n, order=1) / n**0.7 for n in (5, 20, 50, 200))
        values = top * ((values - values.min()) / np.ptp(values)) ** power
        corner = Affine(size, 0, CORNER[0], 0, -size, CORNER[1] + SIDE)
        with rasterio.open(folder / name, "w", "GTiff", cells, cells, 1, CRS, corner, "float32") as target:
            target.write(values.astype("float32"), 1)
        return Raster(str(folder / name), name)

    east = np.linspace(0, SIDE, 200)
    norths = (north + np.cumsum(random.normal(0, 90, 200)) for north in (4e3, 10e3, 15e3))
    rivers = Layer.from_shapes("rivers", [LineString(CORNER + np.c_[east, north]) for north in norths], CRS)
    taken = np.vstack([scattered(200).xy, (PLANT.x, PLANT.y)])
    middles = CORNER + random.uniform(0, SIDE, (10, 2))
    ponds = [Point(*middle).buffer(0.8 * np.hypot(*(taken - middle).T).min()) for middle in middles]
    costs = Costs(0.0, rivers=Theme(rivers, cost=1e5), raster=raster("cost.tif", 2, 400))
    return Site(Dem(raster("dem.tif", 1, 600)), costs, avoid=(Layer.from_shapes("ponds", ponds, CRS),))


def gas(count):
    pipes = tuple(
        (Pipe(mm / 1000, name=f"{mm} mm"), 30 + 0.6 * mm) for mm in (50, 80, 100, 150, 200, 250, 300, 400)
    )
    hydraulics = SizingTerms(
        Compressible(5e6, diameter=1), CostModel(catalogue=pipes), np.full(count, 4.5e6), 3.5e6
    )
    return WellFlows(np.random.default_rng(2).lognormal(-1, 0.5, count), hydraulics=hydraulics)


def trunks(wells, count, **more):
    problem = trunkline.TrunkProblem(wells, trunk_rates=(3.0,) * count, **more)
    return presenting.trunk_outcome(problem, trunkline.solve(problem, Progress()))


def tree(wells, **more):
    problem = network.NetworkProblem(wells, **more)
    return presenting.network_outcome(problem, network.solve(problem, Progress()))


def timed(name, work):
    wall, cpu = time.perf_counter(), time.process_time()
    cost = work().numbers["COST"]
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    row(name, f"{cost:,.0f}", f"{wall:.1f} s", f"{cpu:.1f} s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        trunks(scattered(5), 2, effort=0.01)
        tree(scattered(5), plant=PLANT, duty=gas(5), site=terrain(Path(folder), 200), effort=0.01)
        name, wells = large_field()
        heading("Case", "Cost", "Time", "CPU time")
        timed(f"One trunk, 1,949 {name} wells", lambda: trunks(wells, 1))
        timed("Three trunks, the same wells", lambda: trunks(wells, 3))
        timed("Flat network, the same wells", lambda: tree(wells))
        timed(
            "Flat network sized for gas, 100 wells", lambda: tree(scattered(100), plant=PLANT, duty=gas(100))
        )
        given = {"plant": PLANT, "site": terrain(Path(folder), 2000), "lateral_rate": 100, "trunk_rate": 100}
        timed("Network over 2000 x 2000 cells, 200 wells", lambda: tree(scattered(200), **given))


if __name__ == "__main__":
    main()
