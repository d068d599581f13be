"""What the search may not slip through, and how far it looks."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InfeasibleError, InputError
from pipeplan.core.pricing.terms import Objective
from pipeplan.core.progress import Progress
from pipeplan.core.routing import planning
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.terrain.site import Costs, Theme
from support.fields import fractal, layer, problem, table, write_raster

SIZE = 30
START, END = (35.0, 45.0), (262.0, 271.0)
EVERY_STENCIL = pytest.mark.parametrize("neighbours", [8, 16, 32])


def plan(route_problem, neighbours=16, progress=None):
    return planning.plan_route(route_problem, AStar(neighbours), progress, straighten=False)


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "flat.tif", np.zeros((SIZE, SIZE)))


@EVERY_STENCIL
def test_a_diagonal_of_closed_cells_is_a_wall(flat, tmp_path, neighbours):
    void = write_raster(tmp_path / "void.tif", np.where(np.eye(SIZE), np.nan, 0))
    cover = write_raster(tmp_path / "cover.tif", np.eye(3 * SIZE), cell=10 / 3)
    classes = table(("landcover", 0, 1), ("landcover", 1, "avoid"))
    squares = layer("chain", *(box(x, 290 - x, x + 10, 300 - x) for x in range(0, 300, 10)))
    for culprit, walled in {
        "NoData in 'void'": problem(void, START, END),
        "cells of 'void'": problem(flat, START, END, Costs(1.0, raster=void)),
        "cells of 'cover'": problem(flat, START, END, Costs(1.0, landcover=cover, table=classes)),
        "'chain'": problem(flat, START, END, avoid=[squares]),
        "'strip'": problem(flat, START, END, avoid=[layer("strip", box(151, -5, 151.01, 305))]),
    }.items():
        with pytest.raises(InfeasibleError, match=f"walled off .*{culprit}"):
            plan(walled, neighbours)


@EVERY_STENCIL
@pytest.mark.parametrize("river_line", [[(0, 300), (300, 0)], [(155, 0), (155, 300)], [(0, 151), (300, 152)]])
def test_a_river_is_charged_once_wherever_it_lies_on_the_grid(flat, neighbours, river_line):
    result = plan(
        problem(flat, START, END, Costs(1.0, rivers=Theme(layer("r", LineString(river_line)), cost=1e9))),
        neighbours,
    )
    assert result.route.costs["crossings"] == 1e9
    assert result.searched.found.objective - 1e9 == pytest.approx(result.route.length, abs=1e-3)


def test_running_beside_a_river_is_free(flat):
    river = layer("river", LineString([(0, 45.5), (300, 45.5)]))
    route = plan(problem(flat, START, (275, 45), Costs(1.0, rivers=Theme(river, cost=1000)))).route
    assert route.cost == pytest.approx(240)


def test_the_route_joins_the_very_points_and_costs_the_same_both_ways(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", fractal(np.random.default_rng(0), (SIZE, SIZE)))
    start, end = (0.3, 1.7), (299.9, 123.456)
    there, back = plan(problem(dem, start, end)).route, plan(problem(dem, end, start)).route
    assert there.profile.xy[[0, -1]] == pytest.approx(np.array([start, end]), abs=1e-9)
    assert there.cost == pytest.approx(back.cost)


@pytest.mark.parametrize(("end", "length"), [((31, 42), 0), ((34, 46), 5), ((43, 47), 13)])
def test_ends_in_one_place_or_one_cell(flat, end, length):
    assert plan(problem(flat, (31, 42), end)).route.length == pytest.approx(length)


def test_objective_length_ignores_cost(flat):
    costs = Costs(1.0, soil=Theme(layer("rock", box(100, 0, 200, 100)), cost=1000.0), soil_gap=0.0)
    assert plan(problem(flat, START, (275, 45), costs)).route.length > 250
    assert plan(
        problem(flat, START, (275, 45), costs, objective=Objective.LENGTH)
    ).route.length == pytest.approx(240)


def test_the_route_keeps_to_a_corridor_of_adjoining_polygons(flat):
    parts = [box(20, 30, 280, 60), box(250, 60, 280, 290)]
    route = plan(problem(flat, START, END, corridor=layer("corridor", *parts))).route
    assert parts[0].union(parts[1]).buffer(1e-3).contains(LineString(route.profile.xy))


class TestWindow:
    @pytest.fixture
    def wide(self, tmp_path):
        return write_raster(tmp_path / "wide.tif", np.zeros((600, 600)))

    def test_a_short_route_reads_little(self, wide):
        assert (
            plan(problem(wide, (2905, 3005), (3105, 3005))).loaded.pricer.ground.wanted.size < 0.03 * 600**2
        )

    @pytest.mark.parametrize("quick_cells", [0, 10**7])
    @pytest.mark.parametrize("crossing_cost", [1e5, "avoid"])
    def test_a_far_detour_is_found(self, wide, crossing_cost, quick_cells, monkeypatch):
        monkeypatch.setattr(planning, "_QUICK_CELLS", quick_cells)
        river = layer("river", LineString([(3000, -10), (3000, 5500)]), crossing_cost=[crossing_cost])
        route = plan(
            problem(
                wide, (2905, 3005), (3105, 3005), Costs(1.0, rivers=Theme(river, cost_field="crossing_cost"))
            )
        ).route
        assert not route.crossings
        assert route.length == pytest.approx(2 * np.hypot(100, 2495), rel=0.02)

    def test_costly_ground_all_round_needs_no_wider_look(self, wide, tmp_path, monkeypatch):
        monkeypatch.setattr(planning, "_QUICK_CELLS", 0)
        costs = Costs(0.0, raster=write_raster(tmp_path / "rates.tif", np.full((600, 600), 5.0)))
        result = plan(problem(wide, (2905, 3005), (3105, 3005), costs))
        assert result.route.cost == pytest.approx(1000)
        assert result.loaded.pricer.ground.wanted.size < 0.03 * 600**2

    def test_a_window_that_memory_cuts_short_is_reported(self, wide, monkeypatch):
        monkeypatch.setattr(planning, "free_memory", lambda: 1e6)
        river, progress = layer("river", LineString([(3000, -10), (3000, 5500)])), Progress()
        result = plan(
            problem(wide, (2905, 3005), (3105, 3005), Costs(1.0, rivers=Theme(river, cost=1e5))), 16, progress
        )
        assert len(result.route.crossings) == 1
        assert "longer detour might be better" in progress.warnings[0]


def test_a_closed_candidate_is_passed_over(flat):
    progress, reserve = Progress(), layer("reserve", Point(60, 45).buffer(9))
    route = plan(problem(flat, START, [(60, 45), (900, 45), END], avoid=[reserve]), 16, progress).route
    assert tuple(route.profile.xy[-1]) == pytest.approx(END)
    assert len(progress.warnings) == 2


def test_a_negative_total_cost_is_refused_with_its_place(flat, tmp_path):
    rates = np.zeros((SIZE, SIZE))
    rates[4, 7] = -3
    with pytest.raises(InputError, match="negative at 75, 255"):
        plan(problem(flat, START, END, Costs(2.0, raster=write_raster(tmp_path / "rates.tif", rates))))
