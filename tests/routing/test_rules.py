"""Every rule, checked on the written line by code that the engines do not share."""

import math
import re
from dataclasses import replace

import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.genetic.engine import Genetic
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.shamir.engine import Shamir
from pipeplan.core.terrain.site import Costs, Follow, Theme
from support.fields import CRS, fractal, layer, problem, table, write_raster
from support.rules import Written, surface

SIZE, CELL = 80, 10.0


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "flat.tif", np.zeros((SIZE, SIZE)))


def rules(tangent=None, bend_cost=0.0, **degrees):
    angles = {name: math.radians(value) for name, value in degrees.items()}
    return Rules(min_tangent=tangent, bend_cost=bend_cost, **angles)


def routed(posed, straighten=True, engine=None):
    route = plan_route(posed, engine or AStar(), straighten=straighten).route
    return route, Written(route.profile.xyz)


def check_seeded_terrain(folder, seed, engine=None):
    """The rules are those that a planted line just keeps, so a route exists."""
    rng = np.random.default_rng(seed)
    elevations = fractal(rng, (SIZE, SIZE), 60, 2.2)
    ground, shares = surface(elevations, CELL), np.linspace(0, 1, 9)
    wave = rng.uniform(30, 130) * np.sin(shares * np.pi * rng.uniform(1, 3)) + rng.uniform(-8, 8, 9)
    corners = 150 + 500 * shares[:, None] + np.outer(wave, (1, -1))
    line = LineString(corners)
    planted = Written([line.interpolate(at).coords[0] for at in np.arange(0, line.length, 2.0)])
    river = LineString(np.column_stack([np.linspace(-10, 810, 9), 400 + rng.uniform(-40, 40, 9)]))
    ponds = [Point(rng.uniform(100, 700, 2)).buffer(rng.uniform(20, 60), 3) for _ in range(12)]
    ponds = [pond for pond in ponds if pond.distance(line) > 15]
    costs = Costs(
        1.0,
        rivers=Theme(layer("rivers", river), cost=50),
        raster=write_raster(folder / "cost.tif", fractal(rng, (SIZE, SIZE), 5)),
    )
    bend, tangent = Written(corners).bends.max() + 1, Written(corners).tangents.min() - 3
    angle = Written(corners).crossing_angles(river).min() - 1
    slope, side = planted.slopes(ground).max() + 0.5, planted.side_slopes(ground, CELL).max() + 0.5
    via = [corners[3]] * (seed % 3 == 0)
    posed = problem(
        write_raster(folder / "dem.tif", elevations),
        corners[0],
        corners[-1],
        costs,
        via,
        [layer("ponds", *ponds)],
        rules=rules(
            tangent,
            3.0 * (seed % 2),
            max_bend=bend,
            min_crossing_angle=angle,
            max_slope=slope,
            max_side_slope=side,
        ),
    )
    route, written = routed(posed, seed % 4 != 1, engine)
    assert written.bends.max(initial=0) <= bend + 1e-4
    assert written.tangents.min() >= tangent - 1e-3
    assert written.slopes(ground).max() <= slope + 1e-4
    assert written.side_slopes(ground, CELL).max() <= side + 1e-4
    assert written.crossing_angles(river).min() >= angle - 1e-4
    assert not any(written.line.intersects(pond) for pond in ponds)
    assert all(written.line.distance(Point(point)) < 1e-6 for point in via)
    assert route.costs["bends"] == 3.0 * (seed % 2) * len(written.bends)


@pytest.mark.parametrize("seed", range(8))
def test_all_rules_at_once_on_seeded_terrain(tmp_path, seed):
    check_seeded_terrain(tmp_path, seed)


@pytest.mark.parametrize("engine", [Shamir, Genetic])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_other_engines_keep_the_rules_too(tmp_path, engine, seed):
    check_seeded_terrain(tmp_path, seed, engine())


@pytest.mark.parametrize(("bend", "tangent"), [(30, 40), (90, 150), (10, None)])
def test_a_hairpin_at_a_via_point_is_opened_out(flat, bend, tangent):
    posed = problem(flat, (100, 380), (100, 420), via=[(550, 400)], rules=rules(tangent, max_bend=bend))
    _, written = routed(posed)
    assert written.bends.max() <= bend + 1e-4
    assert written.tangents.min() >= (tangent or 0) - 1e-3
    assert written.line.distance(Point(550, 400)) < 1e-6
    assert written.line.length < 1200


def test_a_chicane_too_tight_for_the_rules_is_given_up_for_another_gap(flat):
    walls = [box(380, 0, 390, 395), box(380, 410, 420, 650), box(410, 350, 420, 410), box(380, 0, 420, 335)]
    posed = problem(flat, (100, 400), (700, 400), avoid=[layer("walls", *walls)])
    assert routed(posed)[1].line.bounds[3] < 450
    _, written = routed(replace(posed, terms=replace(posed.terms, rules=rules(80, max_bend=30))))
    assert written.line.bounds[3] > 650
    assert written.bends.max() <= 30 + 1e-4


def test_via_points_closer_than_a_tangent_share_a_straight(flat):
    via = [(380, 500), (420, 490)]
    _, written = routed(problem(flat, (100, 100), (700, 100), via=via, rules=rules(120)))
    assert written.tangents.min() >= 120 - 1e-3
    assert max(written.line.distance(Point(point)) for point in via) < 1e-6


@pytest.mark.parametrize("tangent", [None, 100])
def test_a_steep_plane_is_climbed_by_switchbacks(tmp_path, tangent):
    elevations = np.repeat(0.3 * CELL * np.arange(SIZE)[::-1, None], SIZE, axis=1)
    dem = write_raster(tmp_path / "plane.tif", elevations)
    route, written = routed(problem(dem, (400, 200), (400, 600), rules=rules(tangent, max_slope=10)))
    assert written.slopes(surface(elevations, CELL)).max() <= 10 + 1e-4
    assert written.tangents.min() >= (tangent or 0) - 1e-3
    assert 1 - 1e-6 < route.length / (0.3 * 400 / math.sin(math.radians(10))) < 1.02


@pytest.mark.parametrize(("angle", "engine"), [(60, AStar), (85, AStar), (90, AStar), (90, Shamir)])
def test_a_crossing_steeper_than_any_step_of_the_grid(flat, angle, engine):
    road = LineString([(-10, 300), (810, 495)])
    costs = Costs(1.0, roads=Theme(layer("roads", road), cost=10))
    route, written = routed(
        problem(flat, (50, 250), (750, 560), costs, rules=rules(30, min_crossing_angle=angle)),
        engine=engine(),
    )
    assert written.crossing_angles(road).min() >= angle - 0.01
    assert written.tangents.min() >= 30 - 1e-3
    assert route.length < math.hypot(700, 310) + 30


@pytest.mark.parametrize(("bend_cost", "bends"), [(1.0, 2), (500.0, 1)])
@pytest.mark.parametrize("straighten", [True, False])
def test_a_costly_bend_is_traded_for_pipe(flat, bend_cost, bends, straighten):
    block = layer("block", box(300, 0, 500, 400))
    posed = problem(flat, (100, 200), (700, 200), avoid=[block], rules=rules(bend_cost=bend_cost))
    route, written = routed(posed, straighten)
    taut = {2: 400 * 2**0.5 + 200, 1: 600 * 2**0.5}[bends]
    assert len(written.bends) == bends
    assert route.cost - bends * bend_cost == pytest.approx(taut, rel=0.005)


def test_slope_bands_are_charged_and_avoided(tmp_path):
    elevations = fractal(np.random.default_rng(1), (SIZE, SIZE), 90, 2.2)
    bands = table(("slope", 0, 0), ("slope", 4, 2), ("slope", 8, 7), ("slope", 13, "avoid"))
    dem = write_raster(tmp_path / "dem.tif", elevations)
    route, written = routed(problem(dem, (60, 70), (730, 720), Costs(1.0, table=bands)))
    slopes, lengths = (
        written.slopes(surface(elevations, CELL)),
        np.linalg.norm(np.diff(written.xyz, axis=0), axis=1),
    )
    assert 4 < slopes.max() < 13
    assert route.costs["slope"] == pytest.approx(lengths @ (2 * (slopes >= 4) + 5 * (slopes >= 8)), rel=1e-5)


def test_a_right_of_way_is_followed_for_its_saving(flat):
    old = LineString([(100, 200), (400, 330), (700, 210)])
    route, written = routed(
        problem(flat, (100, 200), (700, 210), Costs(10.0, follow=Follow(layer("old", old), 20, 4)))
    )
    inside = written.line.intersection(old.buffer(10)).length
    assert inside == pytest.approx(written.line.length, rel=1e-3)
    assert route.costs["follow"] == pytest.approx(-4 * inside, rel=1e-3)
    assert route.cost < 6 * old.length


@pytest.mark.parametrize(
    ("given", "named"),
    [
        (rules(max_bend=0), r"MAX_BEND \(0"),
        (rules(1e7), "MIN_TANGENT"),
        (rules(300, max_bend=5), "M.* together with M"),
    ],
)
def test_rules_that_cannot_be_kept_are_named_with_a_place(flat, given, named):
    posed = problem(flat, (100, 200), (700, 200), avoid=[layer("block", box(300, 0, 500, 600))], rules=given)
    with pytest.raises(
        InfeasibleError, match=rf"No route was found that keeps {named}.* fails at KP [\d.]+ km \("
    ):
        routed(posed)


def test_the_outlet_that_a_refusal_suggests_works_under_the_rules(flat):
    def posed(p_out):
        flow = GivenCoefficients(2e6, p_out, per_length=1000.0)
        block = layer("block", box(395, 0, 405, 400))
        return problem(flat, (100, 200), (700, 200), avoid=[block], flow=flow, rules=rules(150, max_bend=35))

    with pytest.raises(InfeasibleError, match="keeps MAX_BEND") as refusal:
        routed(posed(2e6 - 725e3))
    outlet = float(re.search(r"outlet pressure to (\d+) kPa", str(refusal.value)).group(1))
    assert routed(posed(1000 * outlet))[0].feasible


def test_evaluateroute_writes_each_breach_where_it_begins(run, tmp_path):
    elevations = np.zeros((SIZE, SIZE))
    elevations[:, 60:] = 5.0 * np.arange(20)  # a ramp of 26.6 degrees that rises eastward from x = 605
    write_raster(tmp_path / "dem.tif", elevations)
    lines = {
        "route": [(100, 100), (400, 100), (400, 130), (690, 130), (690, 400)],
        "road": [(150, 70), (250, 130)],
    }
    for name, points in lines.items():
        geopandas.GeoDataFrame(geometry=[LineString(points)], crs=CRS).to_file(tmp_path / f"{name}.gpkg")
    done = run(
        "evaluateroute",
        DEM=tmp_path / "dem.tif",
        ROUTE=tmp_path / "route.gpkg",
        ROADS=tmp_path / "road.gpkg",
        ROADS_COST=10,
        MAX_BEND=89,
        MIN_TANGENT=50,
        MAX_SLOPE=20,
        MAX_SIDE_SLOPE=20,
        MIN_CROSSING_ANGLE=45,
        BREACHES="TEMPORARY_OUTPUT",
    )
    breaches = {(row["rule"], *np.round(row["xyz"][0][:2])): row["reason"] for row in done.rows("BREACHES")}
    expected = {
        ("MIN_CROSSING_ANGLE", 200, 100): "30.96",
        ("MAX_BEND", 400, 100): "90",
        ("MIN_TANGENT", 400, 100): "30 m",
        ("MAX_BEND", 400, 130): "90",
        ("MAX_SLOPE", 605, 130): "26.57",
        ("MAX_BEND", 690, 130): "90",
        ("MAX_SIDE_SLOPE", 690, 130): "is 26.57",
    }
    assert breaches.keys() == expected.keys()
    assert all(figure in breaches[key] for key, figure in expected.items())
    assert not done.rows()[0]["feasible"]
