"""Routes over LAYERS against shapely, and against an exhaustive search."""

import heapq
import itertools
import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from pipeplan.core import AStar, CostModel, Drilling, Terrain, evaluate_route, find_route
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.inputs.geometry import Place
from pipeplan.core.pricing.terms import Terms
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.problem import RouteProblem
from support.fields import CRS, fractal, layer, write_raster
from support.footprints import Repriced, footprint, layer_table

SMALL = Drilling("30 deg", 3.0, 90.0, 0.01)
SMALL_REACH = 12 * 0.5 + (3 - 12 * (1 - math.sqrt(0.75))) * math.sqrt(3)


def across(random, x, height, wander):
    return LineString(
        np.column_stack([x + random.uniform(-wander, wander, 5), np.linspace(-20, height + 20, 5)])
    )


def countryside(random):
    def spots(count):
        return [Point(random.uniform((300, 0), (1700, 1200))) for _ in range(count)]

    return [
        {"shapes": spots(25), "role": "avoid", "setback": 35},
        {"layer": "land", "shapes": [spot.buffer(160, 2) for spot in spots(6)], "role": "area", "cost_m": 40},
        {
            "layer": "land",
            "shapes": [spot.buffer(90, 1) for spot in spots(6)],
            "role": "area",
            "factor": 2,
            "setback": 15,
        },
        {
            "shapes": [LineString(random.uniform(0, (2000, 1200), (3, 2)))],
            "role": "area",
            "width": 40,
            "factor": 0.7,
        },
        {
            "layer": "roads",
            "shapes": [across(random, x, 1200, 150) for x in (500, 1100)],
            "role": "crossing",
            "width": 8,
            "cost_m": 200,
            "cost_each": 3000,
        },
        {
            "layer": "roads",
            "shapes": [across(random, 1500, 1200, 90)],
            "role": "crossing",
            "width": 24,
            "cost_m": 600,
            "cost_each": 9000,
            "method": "bore",
        },
        {
            "shapes": [across(random, 1000, 1200, 80).buffer(25, 2)],
            "role": "crossing",
            "cost_m": 300,
            "cost_each": 2e4,
            "method": "drill",
        },
    ]


@pytest.mark.parametrize("seed", range(6))
def test_shapely_gives_written_and_drawn_lines_the_same_price(tmp_path, seed):
    random = np.random.default_rng(seed)
    rows, costs = countryside(random), CostModel(pipe_cost=100)
    terrain = Terrain(write_raster(tmp_path / "dem.tif", np.zeros((20, 34)), 60.0), layers=layer_table(*rows))
    found = find_route(terrain, (50, 300), (1950, 900), pipe="NPS 24", costs=costs)
    drawn = LineString(np.column_stack([np.linspace(50, 1950, 4), random.uniform(100, 1100, 4)]))
    for result in (found, evaluate_route(terrain, layer("drawn", drawn), pipe="NPS 24", costs=costs)):
        again = Repriced(result.alignment.geometry[0], rows, 100, 149.065)
        assert (again.cost, again.lawful) == (pytest.approx(result.cost, rel=5e-5), result.route.feasible[0])
        schedule = result.crossings.sort_values("km_from")
        assert schedule.method.tolist() == [method for *_, method in again.crossings]
        np.testing.assert_allclose(
            1e3 * schedule[["km_from", "km_to"]], [own[:2] for own in again.crossings], atol=0.05
        )
    assert found.route.feasible[0] and len(found.alignment.geometry[0].coords) == len(found.bends) + 2


@pytest.mark.parametrize("cell", [30, 20, 7])
def test_the_search_cell_changes_no_price(tmp_path, cell):
    random = np.random.default_rng(cell)
    dem, layers = (
        write_raster(tmp_path / "dem.tif", fractal(random, (20, 34), 150), 60.0),
        layer_table(*countryside(random)),
    )
    found = find_route(Terrain(dem, layers=layers, search_cell=cell), (50, 300), (1950, 900), pipe="NPS 24")
    again = evaluate_route(Terrain(dem, layers=layers), found.alignment, pipe="NPS 24")
    assert (again.cost, again.length, again.ups) == pytest.approx(
        (found.cost, found.length, found.ups), rel=1e-6
    )
    assert again.route.feasible[0]


def all_straights(rows, z):
    """From each node, every lawful straight in eight directions: its end, its cost, and its ascent."""
    grounds, straights = list(map(footprint, rows)), {}
    for node in itertools.product(*map(range, z.shape)):
        straights.setdefault(node, [])
        for step in ((0, 1), (1, -1), (1, 0), (1, 1)):
            for count in range(1, 8):
                end = (node[0] + count * step[0], node[1] + count * step[1])
                if not (end[0] < z.shape[0] and 0 <= end[1] < z.shape[1]):
                    break
                line = LineString([(10 * column + 5, 10 * (len(z) - row) - 5) for row, column in (node, end)])
                price = Repriced(line, rows, 10.0, SMALL_REACH, SMALL.max_length, True, grounds)
                if price.lawful:
                    rises = np.diff(
                        [z[node[0] + at * step[0], node[1] + at * step[1]] for at in range(count + 1)]
                    )
                    straights[node].append((end, price.cost, rises.clip(0).sum()))
                    straights.setdefault(end, []).append((node, price.cost, -rises.clip(max=0).sum()))
    return straights


def front(straights, start, end):
    """Every undominated pair of cost and ascent, cheapest first."""
    fronts, waiting = {node: [] for node in straights}, [(0.0, 0.0, start)]
    while waiting:
        cost, ascent, node = heapq.heappop(waiting)
        if not fronts[node] or ascent < fronts[node][-1][1] - 1e-9:
            fronts[node].append((cost, ascent))
            for other, more, up in straights[node]:
                heapq.heappush(waiting, (cost + more, ascent + up, other))
    return fronts[end]


@pytest.mark.parametrize("seed", range(3))
def test_the_search_equals_an_exhaustive_one_with_and_without_a_limit(tmp_path, seed):
    random = np.random.default_rng(seed)
    z = fractal(random, (7, 14), 0.05, 1.0).astype("float32").astype(float)  # too low to add any length
    rows = [
        {
            "shapes": [Point(random.uniform((25, 0), (115, 70))) for _ in range(2)],
            "role": "avoid",
            "setback": 6,
        },
        {
            "shapes": [across(random, 30, 70, 9)],
            "role": "crossing",
            "width": 11,
            "cost_each": 90,
            "method": "bore",
        },
        {
            "shapes": [across(random, 80, 70, 12)],
            "role": "crossing",
            "width": 9,
            "cost_m": 12,
            "method": "drill",
        },
        {
            "shapes": [LineString(random.uniform((50, 0), (130, 70), (2, 2)))],
            "role": "crossing",
            "width": 3,
            "cost_each": 70,
        },
    ]
    terrain = Terrain(
        write_raster(tmp_path / "dem.tif", z), layers=layer_table(*rows), search_cell=10, drilling=SMALL
    )
    best = front(all_straights(rows, z), (3, 0), (3, 13))
    assert len(best) > 2
    for cost, ascent in (best[0], best[len(best) // 2], best[-1]):
        limits = {} if cost == best[0][0] else {"p_in": 1e6, "p_out": 1e6 - 1e6 * ascent - 1}
        flow = GivenCoefficients(**limits, per_length=0.0, per_ascent=1e6)
        ends = ((Place(x, 35.0, CRS),) for x in (5.0, 135.0))
        plan = plan_route(
            RouteProblem(terrain.site(10.0), *ends, terms=Terms(flow)), AStar(8, 0.0), straighten=False
        )
        assert (plan.route.cost, plan.gap) == pytest.approx(
            (cost, 0), rel=1e-4, abs=1e-6
        ) and plan.route.feasible
