"""What the routing benchmarks share: problems and timing."""

import time
from dataclasses import replace

import rasterio

from ..core.hydraulics.coefficients import GivenCoefficients
from ..core.inputs.geometry import Place
from ..core.pricing.pricer import Pricer
from ..core.pricing.terms import Terms
from ..core.progress import Progress
from ..core.routing.astar.engine import AStar
from ..core.routing.engine import LoadedProblem
from ..core.routing.problem import RouteProblem
from ..core.routing.stops import place_stops
from ..core.terrain.land import Land
from ..core.terrain.raster import Dem, Raster
from ..core.terrain.site import Costs, Site
from ..core.terrain.survey import Survey
from .terrains import centre, corners

WET_GAS = GivenCoefficients(per_length=27.45, per_ascent=1274.1)  # Shamir's sample, by Flanigan


def corner_to_corner(dem, rates):
    with rasterio.open(dem) as source:
        shape, crs = source.shape, source.crs.to_wkt()
    start, end = (Place(*centre(cell, shape), crs) for cell in corners(shape))
    return RouteProblem(Site(Dem(Raster(dem)), Costs(0.0, raster=Raster(rates))), (start,), (end,))


def limited_to(drop):
    return Terms(replace(WET_GAS, p_in=1e9, p_out=1e9 - drop))


def in_memory(problem):
    """The rasters read, and nothing else done."""
    survey = Survey(problem.site, Progress())
    land = Land(survey, survey.allowed, Progress())
    return LoadedProblem(Pricer(land, problem.terms), place_stops(problem, survey, Progress()))


def search(loaded, neighbours):
    """From arrays in memory to a path: the same job as a peer's."""
    return AStar(neighbours).prepare(loaded, Progress()).run(0.0, Progress())


def binding_drop(loaded, share):
    """A limit this share of the way from the minimum drop to that of the cheapest route."""
    priced = replace(loaded, pricer=Pricer(loaded.pricer.land, Terms(WET_GAS)))
    grid = AStar().prepare(priced, Progress())
    minimum, free = (grid.weighted(*weights, Progress()).drop for weights in ((0.0, 1.0), (1.0, 0.0)))
    return minimum + share * (free - minimum)


def best_time(work, repeats=3):
    """The minimum wall time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result
