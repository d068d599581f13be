from dataclasses import replace

import numpy as np
import pytest
from pumps.reference import TREES, integer_program, march, random_line, random_tree

from pipeplan.core.progress import Progress
from pipeplan.core.stations.pumps import search
from pipeplan.core.stations.pumps import thinning as thinning
from pipeplan.core.stations.pumps.design import attempt


def designed(problem):
    return attempt(problem, problem.discretised_lines(), problem.inner_diameters, Progress())


def compare(problems, measure=lambda design: design.cost):
    """Returns the designs, once they agree with the integer program and keep every limit."""
    designs = []
    for problem in problems:
        design, expected = designed(problem), integer_program(problem)
        assert (design is None) == (expected is None)
        if design is not None:
            assert measure(design) == pytest.approx(expected, rel=1e-6)
            march(design.plan)
            designs.append(design)
    assert len(designs) >= 3
    return designs


def test_hilly_lines_match_an_integer_program():
    designs = compare(random_line(seed) for seed in range(20))
    assert any(not station.running for design in designs for station in design.plan.stations)


@pytest.mark.parametrize(
    "rules",
    [
        {"min_spacing": 30_000},
        {"max_spacing": 45_000},
        {"min_spacing": 20_000, "max_spacing": 50_000},
        {"most_stations": 2},
        {"diameter_changes": True},
        {"min_spacing": 15_000, "max_spacing": 60_000, "most_stations": 3, "diameter_changes": True},
    ],
    ids=lambda rules: "+".join(rules),
)
def test_rules_match_an_integer_program(rules):
    compare(random_line(seed, 9, **rules) for seed in range(100, 108))


@pytest.mark.parametrize("shape", TREES)
def test_trees_match_an_integer_program(shape):
    rules = [{}, {"most_stations": 3}, {"diameter_changes": True}, {"min_spacing": 20_000}]
    designs = compare(random_tree(seed, shape, **rules[seed % 4]) for seed in range(12))
    assert any(len(design.plan.metres_by_diameter()) > 1 for design in designs)


def test_minimum_energy_matches_an_integer_program():
    compare((replace(random_line(seed), minimum_energy=True) for seed in range(8)), lambda d: d.plan.power)


def test_the_best_for_each_number_of_stations_matches_an_integer_program():
    problem = random_line(101, 9)
    found = search.by_count(problem.task(problem.discretised_lines(), problem.inner_diameters), 5, Progress())
    assert len(found) >= 3
    for count in range(6):
        value = found[count].value if count in found else None
        assert value == pytest.approx(integer_program(problem, stations=count), rel=1e-6)


def test_moving_sites_never_costs_more_and_keeps_every_limit():
    savings = []
    for seed in range(8):
        fixed, moved = designed(random_line(seed)), designed(replace(random_line(seed), freedom=6000))
        if fixed is not None:
            march(moved.plan)
            sites = [station.site for station in moved.plan.pumping]
            assert len(set(sites)) == len(sites)
            assert all(
                abs(s.at - moved.plan.system.sites[s.site].at) <= 6000.001 for s in moved.plan.stations
            )
            savings.append(fixed.cost - moved.cost)
    assert min(savings) > -1e-6
    assert max(savings) > 1000


@pytest.mark.parametrize("shape", ["line", *TREES])
def test_a_crowded_search_keeps_every_limit_and_states_a_true_gap(monkeypatch, shape):
    problems = [random_line(seed, 30) if shape == "line" else random_tree(seed, shape) for seed in range(10)]
    problems = [
        replace(each, pumps=tuple(np.random.default_rng(1).uniform(2e4, 4e5, 6))) for each in problems
    ]
    exact = [designed(problem) for problem in problems]
    for name in ("EXACT_UP_TO", "THEN_UP_TO", "_MINIMUM"):
        monkeypatch.setattr(thinning, name, 8)
    costlier = 0
    for best, thinned in zip(exact, map(designed, problems)):
        assert (best is None) == (thinned is None)
        if best is not None:
            march(thinned.plan)
            assert best.gap == 0
            assert best.cost - 0.01 <= thinned.cost <= best.cost * (1 + thinned.gap) + 0.01
            costlier += thinned.cost > best.cost + 1
    assert costlier
