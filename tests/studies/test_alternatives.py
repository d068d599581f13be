"""Alternatives against closed forms, and their overlaps against shapely."""

import itertools
import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InputError
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.progress import Progress
from pipeplan.core.results.studies.alternatives import alternatives_outcome
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.studies.alternatives import Wishes, find_alternatives
from support.fields import fractal, layer, problem, write_raster

START, END = (25, 305), (775, 305)


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "flat.tif", np.zeros((61, 80)))


def shared(route, other, separation):
    line = LineString(route.profile.xy)
    return line.intersection(LineString(other.profile.xy).buffer(separation, 32)).length / line.length


def two_passages(flat, **terms):
    """Two lanes 40 m wide, round an island: one 100 m north of the direct line, one 200 m south."""
    walls = box(100, 445, 700, 999), box(100, 105, 700, 405), box(100, -99, 700, 65)
    return problem(flat, START, END, avoid=[layer("walls", *walls)], **terms)


def test_two_passages_give_two_routes_and_say_so(flat):
    progress = Progress()
    found = find_alternatives(two_passages(flat), AStar(), Wishes(5, 60.0))
    taut = [600 + 2 * math.hypot(75, aside) for aside in (100, 200)]
    assert [route.cost for route in found.routes] == pytest.approx(taut, rel=0.003)
    rows = alternatives_outcome(found, progress).layers["OUTPUT"].columns
    assert rows["extra"] == pytest.approx([0, taut[1] - taut[0]], abs=3)
    assert rows["overlap"] == pytest.approx([1, shared(found.routes[1], found.routes[0], 60)], abs=0.002)
    assert rows["apart_m"] == pytest.approx([0, 300], rel=0.02)
    assert "Only 2 of the 5 routes" in progress.warnings[0]


def test_a_passage_beyond_the_pressure_or_the_budget_is_not_offered(flat):
    flow = GivenCoefficients(
        p_in=2000.0, p_out=1050.0, per_length=1.0
    )  # 950 m; the passages take 850 and 1,027
    assert len(find_alternatives(two_passages(flat, flow=flow), AStar(), Wishes(2, 60.0)).routes) == 1
    assert len(find_alternatives(two_passages(flat), AStar(), Wishes(2, 60.0, most_extra=0.15)).routes) == 1


def test_on_open_ground_the_alternatives_bow_out_to_either_side(flat):
    best, *others = find_alternatives(problem(flat, START, END), AStar(), Wishes(3, 50.0)).routes
    assert best.cost == pytest.approx(750)
    assert sorted(np.sign(route.profile.xy[:, 1].mean() - 305) for route in others) == [-1, 1]
    # With one bend, half of a line is 50 m off only if the bend is 100 m off.
    one_bend = 2 * math.hypot(375, 100)
    # The shortest has two ramps of a quarter of its length L each: L / 2 + 2 √((L / 4)² − 50²) = 750.
    shortest = 750 + 4 * 50**2 / 750
    for route in others:
        assert shortest <= route.cost <= 1.01 * one_bend
        assert max(shared(route, best, 50), shared(best, route, 50)) <= 0.501


@pytest.mark.parametrize(
    ("seed", "straighten", "via"), [(1, True, ()), (2, False, ()), (3, False, (405, 255))]
)
def test_routes_on_hills_differ_and_keep_the_limits(tmp_path, seed, straighten, via):
    dem = write_raster(tmp_path / "hills.tif", fractal(np.random.default_rng(seed), (61, 80), 60.0))
    flow = GivenCoefficients(p_in=5000.0, p_out=3500.0, per_length=1.0, per_ascent=10.0)
    rules = Rules(max_bend=math.radians(60) if straighten else None)
    given = problem(dem, START, END, via=via, flow=flow, rules=rules)
    routes = find_alternatives(given, AStar(), Wishes(3, 40.0), straighten).routes
    assert len(routes) == 3
    assert [route.cost for route in routes] == sorted(route.cost for route in routes)
    for route, other in itertools.permutations(routes, 2):
        assert shared(route, other, 40) <= 0.501
    for route in routes:
        steps = np.diff(route.profile.xyz, axis=0)
        assert np.linalg.norm(steps, axis=1).sum() + 10 * steps[:, 2].clip(0).sum() <= 1500.001
        assert route.feasible
        assert not via or LineString(route.profile.xy).distance(Point(via)) < 1e-6


def test_a_liquid_goes_round_a_summit_on_either_side(tmp_path):
    rows, columns = np.indices((41, 60))
    dem = write_raster(tmp_path / "hill.tif", 30 * np.exp(-((rows - 22) ** 2 + (columns - 30) ** 2) / 150))
    water = {"diameter": 0.3, "liquid_rate": 0.01, "liquid": Fluid.liquid(1000.0, 1e-3)}
    flow = Liquid(p_in=2e5, p_out=1e5, p_min=1e5, **water)
    routes = find_alternatives(
        problem(dem, (15, 205), (585, 205), flow=flow), AStar(), Wishes(2, 60.0), False
    ).routes
    assert [np.sign(route.profile.xy[:, 1].mean() - 205) for route in routes] == [1, -1]
    assert max(route.profile.z.max() - route.profile.z[0] for route in routes) <= 1e5 / 9806.65


def test_a_separation_finer_than_the_cells_is_refused(flat):
    with pytest.raises(InputError, match="Raise SEPARATION"):
        find_alternatives(problem(flat, START, END), AStar(), Wishes(2, 1.0))


def test_a_passage_far_outside_the_first_window_is_found(tmp_path):
    dem = write_raster(tmp_path / "wide.tif", np.zeros((200, 60)))
    walls = box(-9, -9, 609, 180), box(200, 220, 400, 900), box(200, 940, 400, 2009)
    given = problem(dem, (105, 205), (495, 205), avoid=[layer("walls", *walls)])
    routes = find_alternatives(given, AStar(), Wishes(2, 30.0, 0.2, most_extra=4.0)).routes
    assert [route.cost for route in routes] == pytest.approx([390, 200 + 2 * math.hypot(95, 695)], rel=0.003)
