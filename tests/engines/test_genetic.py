import numpy as np
import pytest

from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.routing.genetic.engine import Genetic
from pipeplan.core.routing.genetic.evolution import Breeding
from pipeplan.core.routing.genetic.operators import Crossover, Mutation, Selection, select
from pipeplan.core.routing.planning import plan_route
from support.fields import fractal, problem, write_raster
from support.hills import eight_hills, length_on_the_formula

VARIANTS = pytest.mark.parametrize("steady_state", [False, True])


def bred(task, **breeding):
    """Unpolished and unstraightened, so that it is the genetic algorithm that is tested."""
    return plan_route(task, Genetic(breeding=Breeding(**breeding), polish=False), None, False)


@VARIANTS
def test_on_a_plane_it_ends_on_the_straight_line(tmp_path, steady_state):
    plan = bred(
        problem(write_raster(tmp_path / "flat.tif", np.zeros((60, 60))), (30, 50), (570, 455)),
        steady_state=steady_state,
    )
    assert plan.route.length == pytest.approx(675, rel=1e-3)
    assert plan.gap is None


@VARIANTS
def test_on_the_eight_hills_the_mean_of_ten_seeds_beats_the_papers_best(tmp_path, steady_state):
    task = eight_hills(tmp_path)
    routes = [
        bred(task, steady_state=steady_state, seed=seed, population=40, generations=20).route
        for seed in range(10)
    ]
    assert np.mean([length_on_the_formula(route.profile.xy) for route in routes]) < 163.18


@VARIANTS
@pytest.mark.parametrize("crossover", [Crossover.SINGLE_POINT, Crossover.ARITHMETIC])
def test_the_papers_operators_improve_on_the_first_generation(tmp_path, steady_state, crossover):
    operators = {
        "selection": Selection.ROULETTE,
        "crossover_kind": crossover,
        "mutation_kind": Mutation.UNIFORM,
    }
    plan = bred(eight_hills(tmp_path), steady_state=steady_state, mutation=0.005, **operators)
    best = [generation.best for generation in plan.search.searched[0].evolution.history]
    assert (np.diff(best) <= 0).all() and best[-1] < best[0]
    assert best[-1] == pytest.approx(plan.route.length, rel=1e-9)  # inherited prices are the segments' own
    assert plan.route.length < 211.26  # the straight line


def test_roulette_chances_are_inverse_to_the_objective():
    chosen = select(Selection.ROULETTE, np.array([1.0, 2.0, 4.0]), 70_000, np.random.default_rng(0))
    assert np.bincount(chosen) == pytest.approx([40_000, 20_000, 10_000], rel=0.03)


@VARIANTS
def test_a_seed_gives_one_route_on_any_number_of_threads(tmp_path, monkeypatch, steady_state):
    dem = write_raster(tmp_path / "dem.tif", fractal(np.random.default_rng(1), (200, 200)))
    task = problem(dem, (50, 50), (1950, 1900), flow=GivenCoefficients(5e6, 4.72e6, 0, 30, 1300))

    def line(threads, seed):
        monkeypatch.setenv("PIPEPLAN_THREADS", str(threads))
        return bred(task, steady_state=steady_state, seed=seed, generations=6).route.profile.xy.tolist()

    assert line(1, 7) == line(3, 7) != line(1, 8)
