"""Varied costs against terrain that is prepared afresh, and against a choice with a closed form."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, box

from pipeplan.core.errors import CancelledError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.progress import Progress
from pipeplan.core.results.studies.sensitivity import sensitivity_outcome
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import explore
from pipeplan.core.routing.studies.repricing import ITEMS, Ledger, amounts_of, items_of
from pipeplan.core.routing.studies.sensitivity import Doubts, find_sensitivity
from pipeplan.core.terrain.site import Costs, Follow, Theme
from support.fields import fractal, layer, problem, table, write_raster


def with_every_cost(folder, by):
    rng, shape = np.random.default_rng(1), (20, 30)
    rows = [
        ("landcover", 1, 2 * by["cover"]),
        ("landcover", 2, 5 * by["cover"]),
        ("slope", 5, 3 * by["slope"]),
    ]
    costs = Costs(
        4 * by["pipe"],
        soil=Theme(layer("soil", box(0, 0, 133, 200)), cost=3 * by["soil"]),
        trees=Theme(layer("trees", box(92, 41, 207, 166)), cost=2 * by["trees"]),
        soil_gap=by["soil"],
        landcover=write_raster(folder / "cover.tif", rng.integers(1, 3, shape)),
        raster=write_raster(folder / "rates.tif", rng.uniform(0, 4, shape) * by["raster"]),
        table=table(*rows),
        follow=Follow(layer("way", LineString([(0, 100), (300, 120)])), 25.0, 6 * by["follow"]),
        **{
            theme: Theme(layer(theme, LineString([(x, -5), (x + 40, 205)])), cost=x * by[theme])
            for theme, x in (("rivers", 61), ("roads", 122), ("railways", 183))
        },
    )
    dem = write_raster(folder / "dem.tif", fractal(rng, shape, 30.0))
    terms = {"pressure_cost": 0.5 * by["drop"], "rules": Rules(bend_cost=7 * by["bends"])}
    given = problem(dem, (15, 15), (285, 185), costs, flow=GivenCoefficients(per_length=2.0), **terms)
    return explore(given, AStar(), Progress())


def test_a_repriced_grid_equals_one_prepared_afresh(tmp_path):
    factors = dict(zip(ITEMS, np.random.default_rng(2).uniform(0.8, 1.25, len(ITEMS)).tolist()))
    _, fresh, expected = with_every_cost(tmp_path, factors)
    loaded, search, _ = with_every_cost(tmp_path, dict.fromkeys(ITEMS, 1.0))
    assert items_of(loaded.pricer) == list(ITEMS)
    grid = Ledger(search.grid, ITEMS, Progress()).grid(factors)
    assert grid.nodes.rate == pytest.approx(fresh.grid.nodes.rate, abs=1e-4, nan_ok=True)
    assert grid.nodes.crossing_costs == pytest.approx(fresh.grid.nodes.crossing_costs, abs=1e-3)
    line = expected.route.profile.xy
    assert grid.pricer.route(line).costs == pytest.approx(expected.route.costs)
    (amounts,) = amounts_of([loaded.pricer.route(line)], loaded.pricer, list(ITEMS))
    assert amounts @ list(factors.values()) == pytest.approx(expected.route.objective)


def test_scenarios_draw_each_class_on_its_own(tmp_path):
    """Two lanes of equal length, each through its own soil and over its own river."""
    dem, lanes = write_raster(tmp_path / "flat.tif", np.zeros((21, 40))), ("north", "south")
    soil = layer("soil", box(150, 105, 250, 210), box(150, 0, 250, 105), kind=lanes)
    rivers = layer("rivers", *(LineString([(203, 105), (203, y)]) for y in (219, -9)), kind=lanes)
    rows = [(theme, lane, cost) for theme, cost in (("soil", 2), ("rivers", 100)) for lane in lanes]
    costs = Costs(1.0, Theme(soil, "kind"), rivers=Theme(rivers, "kind"), table=table(*rows))
    given = problem(dem, (25, 105), (375, 105), costs, avoid=[layer("pond", box(100, 70, 300, 140))])
    found = find_sensitivity(given, AStar(), Doubts(scenarios=4))
    sides = set()
    for each in found.scenarios:
        by = each.factors
        crossing_costs = {lane: 200 * by[f"soil:{lane}"] + 100 * by[f"rivers:{lane}"] for lane in lanes}
        sides.add(side := "north" if each.route.profile.xy[:, 1].mean() > 105 else "south")
        pipe = by["pipe"] * (200 + 2 * math.hypot(75, 35))
        assert each.route.cost == pytest.approx(pipe + crossing_costs[side], rel=0.002)
        assert crossing_costs[side] < min(crossing_costs.values()) + 1
    assert sides == set(lanes)


ROUND = 2 * math.hypot(200, 150)  # past the river's end, against 400 m and a crossing


def river_or_round(tmp_path, crossing_cost=95.0, **terms):
    dem = write_raster(tmp_path / "flat.tif", np.zeros((40, 45)))
    river = Theme(layer("river", LineString([(225, -9), (225, 255)])), cost=crossing_cost)
    return problem(dem, (25, 105), (425, 105), Costs(1.0, rivers=river), **terms)


def test_the_route_goes_round_when_the_crossing_is_costly_or_pipe_is_cheap(tmp_path):
    found = find_sensitivity(river_or_round(tmp_path), AStar(), Doubts(scenarios=0))
    rows = sensitivity_outcome(found, False, Progress()).layers["CASES"].columns
    assert rows["case"] == ["As given", "Pipe -20%", "Pipe +20%", "Rivers -20%", "Rivers +20%"]
    assert rows["cost"] == pytest.approx([495, 0.8 * ROUND, 575, 476, ROUND], rel=0.003)
    assert rows["extra"] == pytest.approx([0, 0.8 * ROUND - 495, 80, -19, ROUND - 495], abs=1.5)
    assert rows["saving"] == pytest.approx([0, 415 - 0.8 * ROUND, 0, 0, 514 - ROUND], abs=1.5)
    assert rows["move_m"] == pytest.approx([0, 150, 0, 0, 150], abs=1.5)


def test_the_available_pressure_opens_and_closes_ways(tmp_path):
    flow, progress = GivenCoefficients(p_in=1e4, p_out=1e4 - 450, per_length=1.0), Progress()
    found = find_sensitivity(river_or_round(tmp_path, 300.0, flow=flow), AStar(), Doubts(0.0, 0.2))
    less, more = found.singles
    assert found.plan.route.cost == pytest.approx(700)
    assert more.route.cost == pytest.approx(ROUND, rel=0.003)
    assert less.route is None
    assert sensitivity_outcome(found, False, progress).layers["CASES"].columns["feasible"] == [
        True,
        False,
        True,
    ]
    assert progress.warnings[0].startswith("Available drop -20% leaves no route. No route stays within")


def test_cell_use_counts_the_scenarios_in_which_each_way_is_cheaper(tmp_path, monkeypatch):
    found = find_sensitivity(river_or_round(tmp_path), AStar(), Doubts(scenarios=8, seed=4))
    pipe, rivers = np.array([list(variant.factors.values()) for variant in found.scenarios]).T
    assert sorted((pipe - 0.8) // 0.05) == list(range(8))
    crossing, going_round = 400 * pipe + 95 * rivers, ROUND * pipe
    assert [each.route.cost for each in found.scenarios] == pytest.approx(
        np.minimum(crossing, going_round), rel=0.003
    )

    def use(x, y):
        column, row = found.usage.transform.to_cells(x, y)
        return found.usage.values[int(row), int(column)]

    share = (crossing < going_round).mean()
    assert 0 < share < 1
    assert [use(25, 105), use(225, 105), use(225, 255)] == pytest.approx([1, share, 1 - share])
    monkeypatch.setenv("PIPEPLAN_THREADS", "3")
    again = find_sensitivity(river_or_round(tmp_path), AStar(), Doubts(scenarios=8, seed=4))
    assert np.array_equal(again.usage.values, found.usage.values, equal_nan=True)


def test_cancel_stops_the_remaining_cases(tmp_path):
    fractions = []

    def cancel_early(fraction):
        fractions.append(fraction)
        if fraction > 0.241:
            progress.cancel()

    progress = Progress(on_fraction=cancel_early)
    with pytest.raises(CancelledError):
        find_sensitivity(river_or_round(tmp_path), AStar(), Doubts(scenarios=200), progress=progress)
    assert max(fractions) < 0.3
