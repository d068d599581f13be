"""The front against brute force."""

import numpy as np
import pytest

from pipeplan.core.errors import InputError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.progress import Progress
from pipeplan.core.results.studies.tradeoff import tradeoff_outcome
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.studies.tradeoff import find_tradeoff
from support.fields import problem, write_raster
from support.small_grid import SmallGrid

EXACT = AStar(8, tolerance=0.0)


def figures(found):
    return np.array([(choice.route.cost, choice.route.drop) for choice in found.choices])


@pytest.mark.parametrize("seed", range(4))
def test_asked_for_more_than_exist_it_gives_the_whole_front(tmp_path, seed):
    grid, progress = SmallGrid(tmp_path, seed), Progress()
    front = np.array(grid.fronts(grid.start)[grid.end])
    found = find_tradeoff(grid.problem(), EXACT, 100, straighten=False)
    assert figures(found) == pytest.approx(front, rel=1e-3)
    tradeoff_outcome(found, 100, progress)
    assert f"only {len(front)} of the 100" in progress.warnings[0]


def test_a_few_points_hold_both_ends_and_the_best_within_the_limit(tmp_path):
    grid = SmallGrid(tmp_path, 2)
    front = np.array(grid.fronts(grid.start)[grid.end])
    middle = len(front) // 2
    found = find_tradeoff(grid.problem(front[middle, 1] + 0.01), EXACT, 4, straighten=False)
    assert len(found.choices) == 4
    assert figures(found)[[0, found.best, -1]] == pytest.approx(front[[0, middle, -1]], rel=1e-3)
    assert [choice.route.feasible for choice in found.choices] == [at >= found.best for at in range(4)]


def test_straightened_routes_stay_undominated_and_match_a_single_run(tmp_path):
    grid = SmallGrid(tmp_path, 5, (16, 24))
    front = np.array(grid.fronts(grid.start)[grid.end])
    given = grid.problem(front[[0, -1], 1].mean())
    found = find_tradeoff(given, EXACT, 5)
    steps = np.diff(figures(found), axis=0)
    assert len(steps) == 4 and (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all()
    for cost, drop in figures(found):
        assert not ((front[:, 0] < cost - 0.1) & (front[:, 1] <= drop)).any()
    assert found.choices[found.best].route.cost <= plan_route(given, EXACT).route.cost + 1e-6


def test_a_limit_that_nothing_keeps_still_shows_the_front(tmp_path):
    progress = Progress()
    found = find_tradeoff(SmallGrid(tmp_path, 2).problem(50.0), EXACT, 3, straighten=False)
    outcome = tradeoff_outcome(found, 3, progress)
    assert outcome.layers["OUTPUT"].columns["feasible"] == [False] * 3
    assert "None of these routes keeps the pressure limit. No route stays within" in progress.warnings[0]


def test_even_ground_has_nothing_to_trade(tmp_path):
    dem, progress = write_raster(tmp_path / "flat.tif", np.zeros((30, 40))), Progress()
    found = find_tradeoff(problem(dem, (15, 15), (315, 205), flow=GivenCoefficients(per_length=2.0)), AStar())
    assert figures(found) == pytest.approx(np.hypot(300, 190) * np.array([[1, 2]]))
    tradeoff_outcome(found, 10, progress)
    assert "nothing can be traded" in progress.warnings[0]
    with pytest.raises(InputError, match="Choose a flow model"):
        find_tradeoff(problem(dem, (15, 15), (315, 205)), AStar())
