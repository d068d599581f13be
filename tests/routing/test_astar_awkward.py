"""Costs and grids that a cell's mean, or a square cell, does not describe."""

import math

import numpy as np
import pytest
from affine import Affine
from pyproj import Transformer
from shapely.geometry import LineString

from pipeplan.core.pricing.terms import Rules
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.terrain.site import Costs, Follow, Theme
from support.fields import CRS, layer, problem, table, write_raster


@pytest.mark.parametrize(("y", "tilt"), [(1200, 0), (1205, 0), (1000, 370)])
def test_follows_a_right_of_way_much_narrower_than_a_cell(tmp_path, y, tilt):
    dem = write_raster(tmp_path / "dem.tif", np.zeros((60, 200)), cell=30)
    road, ends = LineString([(0, y), (6000, y + tilt)]), np.array([(15, 615), (5985, 615)])
    costs = Costs(100.0, follow=Follow(layer("road", road), 8.0, 40.0))
    route = plan_route(problem(dem, *ends, costs), AStar()).route
    # Snell's law: the line meets the centre of the strip at the critical angle.
    along = np.array([6000, tilt]) / road.length
    offsets = np.abs((ends - (0, y)) @ (-along[1], along[0]))
    optimum = 60 * (ends[1] - ends[0]) @ along + math.sqrt(100**2 - 60**2) * offsets.sum()
    assert route.cost == pytest.approx(optimum, rel=0.005)


@pytest.mark.parametrize("bearing", [22, 68])
def test_a_square_crossing_is_found_on_oblong_cells(tmp_path, bearing):
    grid = Affine(0.0003, 0, 9, 0, -0.0003, 60.006)
    dem = write_raster(tmp_path / "dem.tif", np.zeros((20, 30)), crs="EPSG:4326", transform=grid)
    middle = np.array(Transformer.from_crs(4326, CRS, always_xy=True).transform(9.0045, 60.003))
    across = np.array([math.cos(math.radians(bearing)), math.sin(math.radians(bearing))])
    along = 2000 * np.array([-across[1], across[0]])
    costs = Costs(1.0, rivers=Theme(layer("river", LineString([middle - along, middle + along])), cost=10.0))
    rules = Rules(min_crossing_angle=math.radians(75))
    posed = problem(dem, middle - 150 * across, middle + 150 * across, costs, rules=rules)
    assert plan_route(posed, AStar()).route.cost == pytest.approx(310, rel=0.002)


def test_a_saving_that_cancels_the_pipe_cost_ends(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.zeros((10, 10)))
    costs = Costs(20.3, table=table(("slope", 0, -20.3), ("slope", 5, 10)))
    route = plan_route(problem(dem, (15, 15), (85, 75), costs), AStar()).route
    assert route.cost == pytest.approx(0, abs=1e-6)
