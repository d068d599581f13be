"""Corridors, stops and barriers on level ground, where the shortest line is known."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InfeasibleError, InputError, TooLargeError
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.progress import Progress
from pipeplan.core.routing.genetic.engine import Genetic
from pipeplan.core.routing.genetic.evolution import Breeding
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.sections.corridor import SectionCorridor
from pipeplan.core.routing.sections.layout import Surveyor
from pipeplan.core.routing.shamir.engine import Shamir
from support.fields import layer, problem, write_raster

ENGINES = pytest.mark.parametrize(
    "engine",
    [Shamir(), Genetic(breeding=Breeding(population=30, generations=15))],
    ids=lambda engine: engine.name,
)
HAIRPIN = LineString([(150, 100), (150, 800), (750, 800), (750, 100)])
# Round the two inner corners of a corridor 200 m wide.
ROUND_THE_HAIRPIN = 2 * np.hypot(100, 600) + 400


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("flat") / "flat.tif", np.zeros((50, 50)), cell=20)


def routed(task, engine, **corridor):
    return plan_route(task, replace(engine, corridor=SectionCorridor(**corridor)), None, False).route


@ENGINES
@pytest.mark.parametrize("given", ["guide", "reversed guide", "polygon"])
def test_a_hairpin_is_followed_and_its_corners_are_cut(flat, engine, given):
    area, task = HAIRPIN.buffer(100), problem(flat, (150, 100), (750, 100))
    if given == "polygon":
        route = routed(problem(flat, (150, 100), (750, 100), corridor=layer("strip", area)), engine)
    else:
        guide = HAIRPIN if given == "guide" else LineString(HAIRPIN.coords[::-1])
        route = routed(task, engine, guide=layer("guide", guide), width=200)
    assert area.buffer(0.01).contains(LineString(route.profile.xy))
    assert route.length == pytest.approx(ROUND_THE_HAIRPIN, rel=0.01)


def test_sections_round_a_sharp_bend_do_not_cross(flat):
    corridor, task = SectionCorridor(500, layer("guide", HAIRPIN)), problem(flat, (150, 100), (750, 100))
    loaded = plan_route(task, Shamir(corridor, 200, refine=False), None, False).loaded
    sections = Surveyor(corridor, loaded.pricer, Progress()).layout(loaded.stops, lambda *_: 30).rows[1:-1]
    assert len(sections) > 40
    assert not any(a.crosses(b) for a, b in itertools.combinations(map(LineString, sections), 2))


@ENGINES
def test_via_points_are_passed_in_order_even_backwards(flat, engine):
    stops = [(100, 100), (900, 200), (200, 500), (500, 900)]
    route = routed(problem(flat, stops[0], stops[-1], via=stops[1:-1]), engine)
    line = LineString(route.profile.xy)
    assert all(line.distance(Point(stop)) < 1e-6 for stop in stops)
    assert route.length == pytest.approx(LineString(stops).length, rel=1e-3)


@ENGINES
def test_of_candidates_all_round_the_best_pair_wins(flat, engine):
    starts, ends = [(500, 500), (520, 450)], [(100, 500), (950, 520), (500, 950), (530, 90), (600, 70)]
    route = routed(problem(flat, starts, ends), engine)
    assert route.profile.xy[[0, -1]] == pytest.approx(np.array([starts[1], ends[3]]))


@ENGINES
def test_a_gap_finer_than_the_grid_is_found(flat, engine):
    wall = layer("wall", box(480, -50, 520, 698), box(480, 702, 520, 1050))
    route = routed(problem(flat, (50, 500), (950, 500), avoid=[wall]), engine)
    assert route.feasible
    assert route.length == pytest.approx(2 * np.hypot(430, 198) + 40, rel=0.01)


@ENGINES
def test_a_start_in_a_pocket_first_turns_away(flat, engine):
    pocket = LineString([(200, 300), (450, 300), (450, 700), (200, 700)]).buffer(
        15, cap_style=2, join_style=2
    )
    route = routed(problem(flat, (400, 500), (950, 500), avoid=[layer("pocket", pocket)]), engine)
    shortest = LineString([(400, 500), (200, 685), (200, 715), (465, 715), (950, 500)]).length
    assert route.length == pytest.approx(shortest, rel=0.03)


@ENGINES
def test_a_slope_limit_leads_round_a_cone(tmp_path, engine):
    x, y = np.meshgrid(*[np.arange(10, 1000, 20)] * 2)
    dem = write_raster(tmp_path / "cone.tif", np.maximum(60 - 0.3 * np.hypot(x - 500, y - 500), 0), cell=20)
    route = routed(problem(dem, (50, 500), (950, 500), rules=Rules(max_slope=np.radians(3))), engine)
    assert np.abs(route.profile.rises / route.profile.plan).max() <= np.tan(np.radians(3)) + 1e-6
    assert route.length < 2 * np.hypot(450, 230)


def test_drawn_sections_may_come_in_any_order_and_hold_a_gate(flat):
    lines = [[(700, 100), (700, 900)], [(300, 900), (280, 500), (300, 100)], [(500, 800), (500, 850)]]
    sections = layer("sections", *map(LineString, lines))
    plan = plan_route(problem(flat, (100, 500), (900, 500)), Shamir(SectionCorridor(sections=sections)))
    assert plan.route.length == pytest.approx(1000, rel=3e-3)


@ENGINES
def test_ends_within_one_cell_are_joined(flat, engine):
    assert routed(problem(flat, (100, 100), (103, 104)), engine).length == pytest.approx(5, rel=1e-3)


@ENGINES
def test_a_wall_is_named(flat, engine):
    task = problem(flat, (50, 500), (950, 500), avoid=[layer("moat", box(480, -50, 520, 1050))])
    with pytest.raises(InfeasibleError, match=r"No route was found in this corridor.*area to avoid.*'moat'"):
        routed(task, engine, width=200)


@pytest.mark.parametrize(
    ("corridor", "words"),
    [
        (
            {"guide": [[(100, 500), (600, 500)]], "width": 100},
            r"The end at .* outside the corridor '100 m wide along",
        ),
        ({"guide": [[(100, 500), (400, 500)], [(500, 500), (900, 500)]]}, "2 lines that do not join"),
        ({"sections": [[(300, 0), (500, 900)], [(500, 0), (300, 900)]]}, "cross at .*feature 1 .* feature 2"),
        ({"sections": [[(300, 0), (300, 900)]], "width": 100}, "either them, or WIDTH"),
    ],
)
def test_a_faulty_corridor_gets_a_clear_message(flat, corridor, words):
    given = {
        key: value if key == "width" else layer(key, *map(LineString, value))
        for key, value in corridor.items()
    }
    with pytest.raises(InputError, match=words):
        routed(problem(flat, (100, 500), (900, 500)), Shamir(), **given)


def test_a_grid_too_fine_for_memory_is_refused(flat):
    with pytest.raises(TooLargeError, match="wider POINT_SPACING"):
        plan_route(problem(flat, (100, 500), (900, 500)), Shamir(point_spacing=0.001))
