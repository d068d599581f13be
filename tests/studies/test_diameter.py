"""Each pipe's case against a run of its own, and against Darcy's law."""

import math
from dataclasses import replace

import numpy as np
import pytest
from fluids.friction import one_phase_dP

from pipeplan.core.errors import InfeasibleError, InputError
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.model.costs import CostModel
from pipeplan.core.model.pipe import Pipe
from pipeplan.core.progress import Progress
from pipeplan.core.results.studies.diameter import diameter_outcome
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.studies.diameter import compare_pipes
from pipeplan.core.terrain.site import Costs
from support.fields import problem, write_raster
from support.small_grid import SmallGrid

WATER = Liquid(diameter=0.1, liquid_rate=0.02, liquid=Fluid.liquid(1000.0, 1e-3), roughness=4.5e-5)
PIPES = [
    (Pipe(0.01, name="tiny"), 1.0),
    (Pipe(0.08, name="small"), 10.0),
    (Pipe(0.1, name="middle"), 14.0),
    (Pipe(0.15, name="large"), 25.0),
]


def darcy(inner_diameter, length=500.0):
    return one_phase_dP(20.0, 1000.0, 1e-3, inner_diameter, 4.5e-5, length)


COSTS = CostModel(catalogue=PIPES)


def on_flat_ground(tmp_path, flow, **terms):
    dem = write_raster(tmp_path / "flat.tif", np.zeros((40, 50)))
    return problem(dem, (25, 25), (425, 325), flow=flow, **terms)


def test_the_narrowest_pipe_that_delivers_wins_and_the_others_say_why(tmp_path):
    flow = replace(WATER, p_in=2e6, p_out=2e6 - 1.2 * darcy(0.1))
    outcome = diameter_outcome(
        compare_pipes(on_flat_ground(tmp_path, flow), AStar(), COSTS), COSTS, Progress()
    )
    table, routes = outcome.layers["DIAMETERS"].columns, outcome.layers["OUTPUT"].columns
    assert outcome.numbers["BEST_DIAMETER"] == 0.1
    assert table["feasible"] == [False, False, True, True]
    assert "would run at 255 m/s" in table["reason"][0]
    assert "The minimum drop found is" in table["reason"][1]
    assert table["dp_kpa"][1] == pytest.approx(darcy(0.08), rel=0.025)
    assert routes["cost"] == pytest.approx([14 * 500, 25 * 500])
    assert routes["dp_kpa"] == pytest.approx([darcy(0.1), darcy(0.15)], rel=1e-3)


def test_a_price_on_the_drop_can_make_the_wider_pipe_win(tmp_path):
    even = (25 - 14) * 500 / (darcy(0.1) - darcy(0.15))
    for share, inner_diameter in ((0.97, 0.1), (1.03, 0.15)):
        cases = compare_pipes(
            on_flat_ground(tmp_path, WATER, pressure_cost=share * even),
            AStar(),
            CostModel(catalogue=PIPES[2:]),
        )
        assert diameter_outcome(cases, COSTS, Progress()).numbers["BEST_DIAMETER"] == inner_diameter


def test_each_case_equals_a_run_of_its_own(tmp_path):
    grid, engine = SmallGrid(tmp_path, 3, (14, 20)), AStar(8, 0.0)
    rise = 9806.65 * (grid.z[grid.end] - grid.z[grid.start])
    flow = replace(WATER, p_in=3e6, p_out=3e6 - rise - darcy(0.08, 205.0))
    given = problem(grid.dem, grid.xy(grid.start), grid.xy(grid.end), grid.costs, flow=flow)
    pipes = [
        (Pipe(0.08, name="small"), 0.5),
        (Pipe(0.1, name="middle"), 1.0),
        (Pipe(0.15, name="large"), 40.0),
    ]
    cases = compare_pipes(given, engine, CostModel(catalogue=pipes), straighten=False)
    for pipe, price in pipes:
        costs, own_flow = Costs(price, raster=grid.costs.raster), replace(flow, diameter=pipe.inner_diameter)
        own = problem(grid.dem, grid.xy(grid.start), grid.xy(grid.end), costs, flow=own_flow)
        assert cases[pipe].plan.route.cost == pytest.approx(
            plan_route(own, engine, straighten=False).route.cost
        )
    assert not math.isclose(cases[pipes[0][0]].plan.route.length, cases[pipes[1][0]].plan.route.length)


def test_refusals(tmp_path):
    starved = on_flat_ground(tmp_path, replace(WATER, p_in=2e6, p_out=1.999e6))
    with pytest.raises(InfeasibleError, match=r"No pipe on offer works\. With large: No route stays within"):
        compare_pipes(starved, AStar(), COSTS)
    with pytest.raises(InputError, match="depends on the inner diameter"):
        compare_pipes(on_flat_ground(tmp_path, GivenCoefficients(per_length=1.0)), AStar(), COSTS)
