"""What straightening saves and how long it takes, and how close it comes to optima that are known."""

import math
import time
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from shapely.geometry import LineString, box

from ..core.hydraulics.flanigan import Flanigan
from ..core.inputs.geometry import Place
from ..core.inputs.layer import Layer
from ..core.inputs.units import BARREL, DAY, FOOT, INCH, POUND, PSI, RANKINE, SCF
from ..core.pricing.terms import Rules, Terms
from ..core.progress import Progress
from ..core.routing.astar.engine import AStar
from ..core.routing.finishing import finish
from ..core.routing.planning import explore, plan_route
from ..core.routing.problem import RouteProblem
from ..core.terrain.raster import Dem, Raster
from ..core.terrain.site import Costs, Site, Theme
from . import terrains
from .tables import heading, row

CASES = 20


def posed(dem, costs, start, end, crs=terrains.CRS, avoid=()):
    site = Site(Dem(Raster(str(dem))), costs, avoid=avoid)
    return RouteProblem(site, (Place(*start, crs),), (Place(*end, crs),))


def wake(outlet_psia=760, **rules):
    """The case of tests/support/wake.py, in SI."""
    folder = terrains.DATA / "wake"
    costs = Costs(
        20.0,
        Theme(Layer.read(folder / "geology.shp"), "GEO_NAME"),
        Theme(Layer.read(folder / "forest.gpkg"), cost=1.8),
        Theme(Layer.read(folder / "streams.gpkg"), cost=3000.0),
        table=Layer.read(folder / "costs.csv"),
    )
    rates = {"gas_rate": 73e6 * SCF / DAY, "liquid_rate": 533 * BARREL / DAY}
    fluid = {
        "gas_gravity": 0.7,
        "liquid_density": 51.2 * POUND / FOOT**3,
        "temperature": (90 + 459.67) * RANKINE,
        "z": 0.867,
    }
    flow = Flanigan(880 * PSI, outlet_psia * PSI, diameter=12.17 * INCH, **rates, **fluid)
    problem = posed(folder / "dem.tif", costs, (630495, 215495), (644505, 228005), "EPSG:32119")
    return replace(problem, terms=Terms(flow, rules=Rules(**rules)))


def country(size):
    dem, rates = terrains.country(size)
    ends = (terrains.centre(cell, (size, size)) for cell in terrains.corners((size, size)))
    return posed(dem, Costs(0.0, raster=Raster(rates)), *ends)


def timed(name, problem, neighbours=16):
    loaded, search, searched = explore(problem, AStar(neighbours), Progress())
    times = []
    for _ in range(3):
        wall, cpu = time.perf_counter(), time.process_time()
        route = finish(searched, loaded, True, Progress(), search=search)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    lines = [f"{line.cost:,.0f} | {len(line.bends)}" for line in (searched.route, route)]
    row(name, len(searched.found.vertices), *lines, *(f"{seconds:.2f} s" for seconds in min(times)))


def block(dem, side, random):
    """A problem, and the length of the taut string."""
    (left, right), (bottom, top) = side * random.uniform((0.25, 0.55), (0.45, 0.75), (2, 2))
    start, end = side * random.uniform(((0.05, 0.45), (0.8, 0.45)), ((0.2, 0.55), (0.95, 0.55)))
    avoid = (Layer.from_shapes("block", [box(left, bottom, right, top)], terrains.CRS),)
    taut = min(LineString([start, (left, y), (right, y), end]).length for y in (bottom, top))
    return posed(dem, Costs(1.0), start, end, avoid=avoid), taut


def soils(dem, side, random):
    """A problem, and the cost of the line that obeys Snell's law."""
    border, costly = side * random.uniform(0.3, 0.7), random.uniform(1.1, 6)
    start, end = side * random.uniform(((0.05, 0.05), (0.05, 0.8)), ((0.95, 0.2), (0.95, 0.95)))
    halves = [box(0, 0, side, border), box(0, border, side, side)]
    soil = Theme(Layer.from_shapes("soil", halves, terrains.CRS, rate=[1.0, costly]), cost_field="rate")
    best = minimize_scalar(lambda x: math.dist(start, (x, border)) + costly * math.dist((x, border), end))
    return posed(dem, Costs(0.0, soil=soil), start, end), best.fun


def main():
    heading("Case", "Vertices", "Grid cost", "Bends", "Straightened cost", "Bends", "Time", "CPU time")
    if (terrains.DATA / "wake").is_dir():
        timed("Wake", wake(760))
        timed("Wake, MAX_BEND 45°, MIN_TANGENT 150 m", wake(760, max_bend=math.pi / 4, min_tangent=150))
        timed("Wake, outlet 770 psia", wake(770))
    for neighbours in (8, 16):
        timed(f"3000 × 3000 cells, {neighbours} neighbours", country(3000), neighbours)
    heading(f"Above the optimum, {CASES} seeded cases", "Cells across", "Mean", "Worst")
    for name, case in (("Round a block", block), ("Across two soils", soils)):
        for size in (50, 500):
            dem = terrains.raster(f"flat{size}", (size, size), np.zeros((size, size)))
            made = (case(dem, size * terrains.CELL, np.random.default_rng(seed)) for seed in range(CASES))
            over = [100 * (plan_route(problem, AStar()).route.cost / best - 1) for problem, best in made]
            row(name, size, f"{np.mean(over):.3f}%", f"{max(over):.3f}%")


if __name__ == "__main__":
    main()
