"""Large jobs, from files to a straightened and priced route, each in a process of its own."""

import time
from dataclasses import replace

import numpy as np
from shapely.geometry import LineString

from ..core.inputs.layer import Layer
from ..core.routing.astar.engine import AStar
from ..core.routing.planning import plan_route
from . import terrains
from .processes import in_fresh_process, peak_memory
from .routing_runs import binding_drop, corner_to_corner, in_memory, limited_to
from .tables import heading, row

GIB = 2**30
CORRIDOR_LENGTH, CORRIDOR_WIDTH = 1e6, 2e4


def measured(problem):
    """Seconds, peak memory, that beyond a tiny job's, cost, gap and cells."""
    plan_route(corner_to_corner(*terrains.country(200)), AStar())
    idle, started = peak_memory(), time.perf_counter()
    plan = plan_route(problem, AStar())
    seconds, cells = time.perf_counter() - started, plan.loaded.pricer.ground.window.size
    return seconds, peak_memory(), peak_memory() - idle, plan.route.cost, plan.gap, cells


def square(size, drop=None):
    problem = corner_to_corner(*terrains.country(size))
    return measured(problem if drop is None else replace(problem, terms=limited_to(drop)))


def halfway_limit(size):
    return float(binding_drop(in_memory(corner_to_corner(*terrains.country(size))), 0.5))


def corridor_files():
    """Sparse GeoTIFFs that hold blocks along the diagonal only."""
    size = int(CORRIDOR_LENGTH / 2**0.5 / terrains.CELL) + 41
    reach, country = int(CORRIDOR_WIDTH / terrains.CELL), terrains.Country()
    options = {"wanted": lambda rows: (rows[0] - reach, rows[-1] + reach), "sparse_ok": True}
    dem = terrains.raster("corridor-hills", (size, size), country.elevations, **options)
    return dem, terrains.raster("corridor-rates", (size, size), country.rates, "uint16", **options)


def corridor(dem, rates):
    problem = corner_to_corner(dem, rates)
    start, end = problem.starts[0], problem.ends[0]
    strip = LineString([(start.x, start.y), (end.x, end.y)]).buffer(CORRIDOR_WIDTH / 2)
    layer = Layer.from_shapes("corridor", [strip], start.crs)
    return measured(replace(problem, site=replace(problem.site, corridor=layer)))


def show(name, figures):
    seconds, peak, _, cost, gap, cells = figures
    time_taken = f"{seconds:.1f} s"
    memory = f"{peak / GIB:.2f} GiB"
    row(name, f"{cells / 1e6:.0f}", time_taken, memory, f"{cost:,.0f}", f"{gap:.3%}")
    return figures


def main():
    for size in (200, 2000, 6325, 10_000, 18_000):
        terrains.country(size)
    heading("Job, 16 neighbours", "Million cells", "Time", "Peak memory", "Cost", "Proven gap")
    growth = {}
    for name, limited in (("no limit", False), ("binding limit", True)):
        runs = []
        for size in (2000, 6325):
            drop = in_fresh_process(halfway_limit, size) if limited else None
            runs.append(
                show(f"{size:,}², {name}", min(in_fresh_process(square, size, drop) for _ in range(2)))
            )
        growth[name] = np.divide(runs[1], np.maximum(runs[0], 1e-9))
    drop = in_fresh_process(halfway_limit, 10_000)
    show("10,000², binding limit", in_fresh_process(square, 10_000, drop))
    show("18,000², no limit", in_fresh_process(square, 18_000))
    show(
        "Corridor of 1,000 × 20 km, in a box of 557 million cells",
        in_fresh_process(corridor, *corridor_files()),
    )
    heading("Ten times the cells", "Times the time", "Times the memory", "Times the memory beyond idle")
    for name, ratios in growth.items():
        row(name, f"{ratios[0]:.1f}", f"{ratios[1]:.1f}", f"{ratios[2]:.1f}")


if __name__ == "__main__":
    main()
