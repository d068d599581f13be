"""P_MAX and the price of a summit, against an exhaustive search of every path that passes no cell twice."""

import itertools
import math
import re

import numpy as np
import pytest

from pipeplan.core import Fluid
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.sections.mesh import Mesh
from pipeplan.core.routing.sections.optimum import optimum
from pipeplan.core.terrain.site import Costs
from support.fields import CRS, fractal, problem, write_raster
from support.running import RefusedError

CELL, P_IN, HEAD = 100.0, 3e6, 1000 * 9.80665


def water(**limits):
    return Liquid(diameter=0.3, liquid_rate=0.1, liquid=Fluid.liquid(1000.0, 1e-3), **limits)


FRICTION = water().march(np.ones(1), np.zeros(1)).drop


class Hills:
    def __init__(self, folder, seed, shape=(6, 7)):
        rng = np.random.default_rng(seed)
        self.z = fractal(rng, shape, 60.0, 1.0).astype("float32").astype(float)
        self.rates = rng.integers(3, 12, shape).astype(float)
        self.dem = write_raster(folder / "dem.tif", self.z, CELL)
        self.costs = Costs(0.0, raster=write_raster(folder / "rates.tif", self.rates, CELL))
        self.start, self.end = (3, 0), (2, shape[1] - 1)

    def plan(self, via=(), **terms):
        start, end, *stops = (
            ((c + 0.5) * CELL, (len(self.z) - r - 0.5) * CELL) for r, c in (self.start, self.end, *via)
        )
        return plan_route(
            problem(self.dem, start, end, self.costs, stops, **terms), AStar(8, 0.0), straighten=False
        )

    def exhaustive(self, valley=-np.inf, outlet=np.inf, price=0.0, allowance=0.0, below=np.inf):
        """The lowest objective, and the minimum drop on that path."""
        best = [below, None]
        cheapest = dict.fromkeys(np.ndindex(self.z.shape), np.inf) | {self.end: 0.0}
        steps = {node: list(self.steps(node)) for node in cheapest}
        for _ in cheapest:
            cheapest = {a: min(cheapest[a], *(cost + cheapest[b] for b, cost, _ in steps[a])) for a in steps}

        def walk(path, cost, drop, peak, trough):
            if trough < valley or cost + cheapest[path[-1]] + price * (peak - allowance) >= best[0]:
                return
            if path[-1] == self.end:
                if drop <= outlet and (total := cost + price * max(drop, peak - allowance)) < best[0]:
                    best[:] = total, trough
                return
            for node, more, fall in sorted(steps[path[-1]], key=lambda step: step[1] + cheapest[step[0]]):
                if node not in path:
                    walk(
                        [*path, node],
                        cost + more,
                        drop + fall,
                        max(peak, drop + fall),
                        min(trough, drop + fall),
                    )

        walk([self.start], 0.0, 0.0, 0.0, 0.0)
        return best

    def steps(self, node):
        for down, across in itertools.product((-1, 0, 1), repeat=2):
            other = node[0] + down, node[1] + across
            if other != node and 0 <= other[0] < self.z.shape[0] and 0 <= other[1] < self.z.shape[1]:
                rise = self.z[other] - self.z[node]
                length = math.hypot(CELL * down, CELL * across, rise)
                yield (
                    other,
                    length * (self.rates[node] + self.rates[other]) / 2,
                    FRICTION * length + HEAD * rise,
                )


@pytest.mark.parametrize("price", [0.0, 0.02])
def test_p_max_matches_an_exhaustive_search(tmp_path_factory, price):
    steered = 0
    for seed in range(14):
        hills = Hills(tmp_path_factory.mktemp("hills"), seed)
        free, deepest = hills.exhaustive(price=price)
        valley = 0.75 * deepest
        flow = water(p_in=P_IN, p_max=P_IN - valley)
        best, found = hills.exhaustive(valley, price=price, below=1.8 * free)
        if found is not None:
            plan = hills.plan(flow=flow, pressure_cost=price)
            assert plan.route.objective == pytest.approx(best, rel=1e-5), seed
            assert plan.route.feasible
            steered += best > 1.001 * free
    assert steered >= 3


@pytest.mark.parametrize("p_out", [None, 5e4])
def test_a_priced_summit_matches_an_exhaustive_search(tmp_path_factory, p_out):
    steered = 0
    for seed in range(12):
        hills = Hills(tmp_path_factory.mktemp("hills"), seed)
        plan = hills.plan(flow=water(p_in=p_out and P_IN, p_out=p_out), pressure_cost=0.03)
        best, _ = hills.exhaustive(price=0.03, allowance=p_out or 0.0)
        assert (plan.route.objective, plan.gap) == pytest.approx((best, 0), rel=1e-5, abs=1e-6), seed
        steered += plan.route.cost > 1.01 * hills.exhaustive()[0]
    assert steered >= 3


@pytest.mark.parametrize("seed", range(6))
def test_a_mesh_matches_every_choice_of_points(tmp_path, seed):
    hills = Hills(tmp_path, seed)
    pricer = hills.plan(flow=water(p_in=P_IN), pressure_cost=0.02).loaded.pricer
    rows = [
        np.array([[0.0, 3.0]]),
        *(np.column_stack([[u] * 6, np.linspace(0, 5, 6)]) for u in (1.5, 3, 4.5)),
        np.array([[6.0, 2.0]]),
    ]
    routes = [pricer.route_through(np.array(line)) for line in itertools.product(*rows)]
    valley = float(np.quantile([route.march.drops.min() for route in routes], 0.8)) - 1.0
    pairs = [np.indices((len(a), len(b))).reshape(2, -1) for a, b in zip(rows, rows[1:])]
    found = optimum(
        Mesh(pricer, rows, (0, 4), pairs, Progress()),
        pricer.limits()._replace(valley=valley),
        0.0,
        Progress(),
    )
    best = min(route.objective for route in routes if route.march.drops.min() >= valley)
    assert (found.line.total, found.bound) == pytest.approx((best, best), rel=1e-6)


def landform(path, depth):
    """A ridge or a valley across a plain of 5 km. Its one gap is 800 m north of the straight line."""
    x, y = np.meshgrid(np.arange(100) * 50.0 + 25, 3000 - np.arange(60) * 50.0 - 25)
    across = np.exp(-(((x - 2500) / 400) ** 2)) * (1 - 0.9 * np.exp(-(((y - 2300) / 250) ** 2)))
    return write_raster(path, 600 + depth * across, 50.0).path


LINE = {
    "START": f"500,1500 [PROJ:{CRS}]",
    "END": f"4500,1500 [PROJ:{CRS}]",
    "PIPE_COST": "100",
    "FLOW_MODEL": 4,
}
WATER = {"FLUID": "water", "LIQUID_RATE": "360 m3/h", "INNER_DIAMETER": "300"}
ENGINES = ["routeastar", "routeshamir", "routegenetic"]


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_takes_the_pass(run, tmp_path, engine):
    [row] = run(engine, DEM=landform(tmp_path / "dem.tif", 300), PRESSURE_COST="100", **LINE, **WATER).rows()
    assert max(z for _, _, z in row["xyz"]) < 635
    assert row["objective"] == pytest.approx(row["cost"] + 100 * row["lift_kpa"])
    assert row["lift_kpa"] > 30 * 9.8 > row["dp_kpa"]


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_keeps_out_of_the_valley(run, tmp_path, engine):
    done = run(
        engine,
        DEM=landform(tmp_path / "dem.tif", -500),
        P_IN="1000",
        P_MAX="2500",
        PROFILE="memory:",
        **LINE,
        **WATER,
    )
    [row], pressures = done.rows(), [point["p_kpa"] for point in done.rows("PROFILE")]
    assert 2400 < max(pressures) == pytest.approx(row["p_high_kpa"])
    assert max(pressures) <= 2500
    assert row["length_m"] < 4330  # two straights through the middle of the gap are 4,308 m in plan
    assert row["bends"] < 12


def test_a_refusal_names_a_p_max_that_works(run, tmp_path):
    values = {"DEM": landform(tmp_path / "dem.tif", -500), "P_IN": "1000", **LINE, **WATER}
    with pytest.raises(RefusedError, match=r"at KP \d\.\d+ .*raise P_MAX to") as refusal:
        run("routeastar", P_MAX="1100", **values)
    working = re.search(r"raise P_MAX to ([\d,.]+ kPa)", str(refusal.value))[1]
    assert run("routeastar", P_MAX=working, **values).rows()[0]["p_high_kpa"] < 1500
