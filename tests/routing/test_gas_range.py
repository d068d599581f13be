"""The bound for a gas, against marching."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from pipeplan.core.hydraulics.compressible import Compressible
from pipeplan.core.hydraulics.range import range_of
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import explore
from pipeplan.core.terrain.site import Costs
from support.fields import fractal, problem, write_raster

GAS = Compressible(p_in=7e6, p_out=4e6, diameter=0.4, gas_rate=50.0)


@pytest.mark.parametrize(
    "p_out, relief", [(4e6, 0.0), (4e6, 50.0), (4e6, 1500.0), (6.6e6, 0.0), (6.6e6, 50.0)]
)
@pytest.mark.parametrize("seed", range(4))
def test_a_line_that_just_delivers_is_within_the_range_and_near_it(seed, p_out, relief):
    gas = replace(GAS, p_out=p_out)
    z = np.random.default_rng(seed).uniform(0, relief, 12)
    z = np.interp(np.linspace(0, 11, 400), np.arange(12), z - z.min())

    def spare(length):
        return gas.available - gas.march(np.full(399, length / 399), np.diff(z)).drop

    length, reach = brentq(spare, 2e3, 5e5), range_of(gas, z[0], z[-1], (0, z.mean(), z.max()))
    spent = length * (1 + reach.surplus((z[1:] + z[:-1]) / 2).mean())
    assert 1 - 2e-4 - 4e-5 * relief < spent / reach.length <= 1


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_below_every_path_that_delivers_and_the_route_is_the_best(tmp_path, seed):
    """Of all paths of eight neighbours that advance a column at each step. Others are too long."""
    rng, (rows, columns), cell = np.random.default_rng(seed), (5, 9), 10.0
    z, rates = fractal(rng, (rows, columns), 3.0, 1.0).astype("float32"), rng.integers(1, 30, (rows, columns))
    steps = np.indices((3,) * (columns - 1)).reshape(columns - 1, -1).T - 1
    at = 2 + np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    at = at[(at.min(axis=1) >= 0) & (at.max(axis=1) < rows) & (at[:, -1] == 2)]
    rises, own = np.diff(z[at, np.arange(columns)].astype(float)), rates[at, np.arange(columns)]
    lengths = np.hypot(cell * np.hypot(1, np.diff(at)), rises)
    costs = (lengths * (own[:, 1:] + own[:, :-1]) / 2).sum(axis=1)
    flow = replace(GAS, diameter=0.12)
    drops = np.array([flow.march(*path).drop for path in zip(lengths, rises)])
    available = drops.min() + 0.4 * (drops[costs.argmin()] - drops.min())
    optimum = costs[drops <= available].min()
    assert optimum > costs.min()
    dem, raster = (
        write_raster(tmp_path / f"{name}.tif", own) for name, own in (("z", z), ("rates", rates * 1.0))
    )
    flow = replace(flow, p_out=flow.p_in - available)
    asked = problem(dem, [(5, 25)], [(85, 25)], Costs(0.0, raster=raster), flow=flow)
    searched = explore(asked, AStar(8, 0.0), Progress())[2]
    assert searched.found.objective == pytest.approx(optimum, rel=1e-5)
    assert searched.gap < 1e-5
