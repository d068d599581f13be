"""Straightened routes against closed forms, and against the grid path that they came from."""

import math
from dataclasses import replace

import numpy as np
import pytest
from affine import Affine
from scipy.optimize import minimize_scalar
from shapely.geometry import LineString, Point, Polygon, box

from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.compressible import BeggsBrill
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.inputs.geometry import Place
from pipeplan.core.pricing.terms import Objective
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.straighten.straightening import straighten, straighten_all
from pipeplan.core.terrain.site import Costs, Theme
from support.fields import fractal, layer, problem, write_raster
from support.rules import Written


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "flat.tif", np.zeros((120, 120)))


def routed(posed, neighbours=16):
    route = plan_route(posed, AStar(neighbours)).route
    return route, Written(route.profile.xyz)


@pytest.mark.parametrize("bearing", [0, 7, 13.3, 45, 101, 199, 260.5, 333])
def test_flat_ground_gives_one_straight(flat, bearing):
    start = np.array([603.0, 598.0])
    end = start + 550 * np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    route, written = routed(problem(flat, start, end))
    assert len(written.corners) == 2
    assert route.cost == pytest.approx(550, rel=1e-6)


def test_flat_ground_in_degrees_gives_one_straight(tmp_path):
    transform = Affine(1 / 3600, 0, 10, 0, -1 / 3600, 60)
    dem = write_raster(tmp_path / "dem.tif", np.zeros((100, 200)), crs="EPSG:4326", transform=transform)
    ends = {"starts": (Place(10.002, 59.998, "EPSG:4326"),), "ends": (Place(10.051, 59.98, "EPSG:4326"),)}
    assert not plan_route(replace(problem(dem, (0, 0), (1, 1)), **ends), AStar()).route.bends


@pytest.mark.parametrize("neighbours", [8, 16])
@pytest.mark.parametrize("seed", range(3))
def test_round_a_block_is_a_taut_string_that_keeps_clear(flat, seed, neighbours):
    rng = np.random.default_rng(seed)
    (left, right), (bottom, top) = rng.uniform((300, 700), (500, 900), (2, 2))
    start, end, block = (
        (61, rng.uniform(520, 680)),
        (1143, rng.uniform(520, 680)),
        box(left, bottom, right, top),
    )
    taut = min(LineString([start, (left, y), (right, y), end]).length for y in (bottom, top))
    route, written = routed(problem(flat, start, end, avoid=[layer("block", block)]), neighbours)
    assert taut < route.cost < 1.003 * taut
    assert len(written.bends) == 2
    assert written.line.distance(block) > 0.2


def test_the_shorter_side_wins_where_the_grid_prefers_the_longer(flat):
    """Both of the longer side's legs lie along steps of the grid."""
    kite = Polygon([(605, 854), (595, 605), (550, 368), (615, 605)])
    plan = plan_route(problem(flat, (105, 605), (1105, 605), avoid=[layer("kite", kite)]), AStar(16))
    assert plan.searched.route.profile.xy[:, 1].max() > 850
    assert plan.route.cost == pytest.approx(math.hypot(445, 237) + math.hypot(555, 237), rel=0.001)


@pytest.mark.parametrize("costly", [1.3, 2.0, 6.0])
def test_two_soils_refract_the_line(flat, costly):
    soils = layer("soil", box(0, 0, 1200, 573), box(0, 573, 1200, 1200), rate=[1.0, costly])
    costs = Costs(0.0, soil=Theme(soils, cost_field="rate"))
    snell = minimize_scalar(lambda x: math.hypot(x - 100, 473) + costly * math.hypot(1100 - x, 527))
    route, written = routed(problem(flat, (100, 100), (1100, 1100), costs))
    assert snell.fun * (1 - 1e-6) < route.cost < 1.003 * snell.fun
    assert len(written.bends) == 1


def test_a_river_that_is_passed_is_not_grazed(flat):
    river = LineString([(600, 0), (605, 700)])
    costs = Costs(1.0, rivers=Theme(layer("rivers", river), cost=5000))
    _, written = routed(problem(flat, (100, 300), (1100, 350), costs))
    assert 0.2 < written.line.distance(river) < 5


def test_via_points_stay(flat):
    stops = [(100, 100), (433.3, 871.2), (700, 204.5), (1100, 1000)]
    _, written = routed(problem(flat, stops[0], stops[-1], via=stops[1:-1]))
    assert written.corners == pytest.approx(np.array(stops))


FLOWS = {
    "linear": GivenCoefficients(5e6, 1e5, per_length=30.0, per_ascent=2000.0),
    "liquid": Liquid(5e6, 1e5, diameter=0.2, liquid_rate=0.06),
    "two-phase": BeggsBrill(2e6, 1e5, diameter=0.15, gas_rate=1.5, liquid_rate=0.004),
}


def hills(tmp_path, seed):
    rng = np.random.default_rng(seed)
    dem = write_raster(tmp_path / "dem.tif", fractal(rng, (60, 60), 90))
    return dem, Costs(1.0, raster=write_raster(tmp_path / "cost.tif", fractal(rng, (60, 60), 6)))


@pytest.mark.parametrize("objective", Objective)
def test_no_objective_gets_worse(tmp_path, objective):
    dem, costs = hills(tmp_path, int(objective))
    posed = problem(dem, (33, 41), (570, 544), costs, flow=FLOWS["two-phase"], objective=objective)
    plan = plan_route(posed, AStar())
    assert plan.route.objective < plan.searched.route.objective
    assert len(plan.route.bends) < len(plan.searched.route.bends)


@pytest.mark.parametrize("name", FLOWS)
@pytest.mark.parametrize("seed", range(2))
def test_a_binding_limit_still_holds(tmp_path, name, seed):
    (dem, costs), flow = hills(tmp_path, seed), FLOWS[name]
    cheapest, gentlest = (
        plan_route(
            problem(dem, (33, 41), (570, 544), costs, flow=flow, objective=objective), AStar(), None, False
        )
        for objective in (Objective.COST, Objective.PRESSURE_DROP)
    )
    flow = replace(flow, p_out=flow.p_in - (cheapest.route.drop + gentlest.route.drop) / 2)
    plan = plan_route(problem(dem, (33, 41), (570, 544), costs, flow=flow), AStar())
    steps = np.diff(plan.route.profile.xyz, axis=0)
    assert flow.march(np.linalg.norm(steps, axis=1), steps[:, 2]).drop <= flow.available * (1 + 1e-8)
    assert plan.route.cost < plan.searched.route.cost


def test_a_limit_that_only_a_straight_keeps(flat):
    flow = GivenCoefficients(2e6, 2e6 - 1.002 * math.hypot(1000, 230) * 100, per_length=100.0)
    plan = plan_route(problem(flat, (100, 100), (1100, 330), flow=flow), AStar())
    assert (plan.searched.route.feasible, plan.route.feasible, plan.gap) == (False, True, None)


def test_a_line_keeps_within_its_tube(flat):
    pricer = plan_route(problem(flat, (50, 50), (1150, 1150)), AStar()).loaded.pricer
    detour = np.array([(100, 100), (300, 700), (600, 800), (1100, 700)])
    route = straighten(pricer, pricer.ground.to_pixels(detour), within=40)
    assert LineString(detour).buffer(40).contains(LineString(route.profile.xy))
    assert route.length < LineString(detour).length - 20


def test_many_lines_at_once(flat):
    pond = Point(600, 600).buffer(100)
    pricer = plan_route(
        problem(flat, (50, 50), (1150, 1150), avoid=[layer("pond", pond)]), AStar()
    ).loaded.pricer
    lines = [
        [(100, 100), (200, 100), (300, 250)],
        [(5, 5), (5, 5)],
        [(400, 600), (500, 800), (700, 800), (800, 600)],
    ]
    found = straighten_all(pricer, [pricer.ground.to_pixels(np.array(line, dtype=float)) for line in lines])
    direct, point, around = (LineString(pricer.ground.to_world(line)) for line in found)
    assert (direct.length, point.length) == pytest.approx((250, 0))
    assert not around.intersects(pond)
    assert around.length < 1.01 * (200 * 3**0.5 + 100 * math.pi / 3)  # two tangents and an arc
