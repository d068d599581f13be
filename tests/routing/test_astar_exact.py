"""The search against brute force, on a graph built here from the definition of a step."""

import itertools
import math

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.pricing.terms import Objective
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar import limited
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import explore, plan_route
from pipeplan.core.terrain.site import Costs, Theme
from support.fields import fractal, layer, problem, write_raster

CELL, PER_LENGTH, PER_ASCENT, TOLL = 10.0, 2.0, 30.0, 150.0


class Board:
    """Random hills, cell costs, a river and a block. Nodes are (row, column)."""

    def __init__(self, folder, seed, neighbours, shape=(7, 9)):
        rng = np.random.default_rng(seed)
        self.shape = shape
        self.z = fractal(rng, shape, 40.0, 1.0).astype("float32").astype(float)
        self.rates = rng.integers(1, 12, shape).astype(float)
        size = np.array(shape[::-1]) * CELL
        self.river = LineString(rng.uniform(0, 1, (3, 2)) * size)
        x, y = rng.uniform(0.35, 0.55, 2) * size
        self.block = box(x, y, x + 1.3, y + 17.0)
        self.dem = write_raster(folder / "dem.tif", self.z)
        raster = write_raster(folder / "rates.tif", self.rates)
        self.costs = Costs(0.0, rivers=Theme(layer("river", self.river), cost=TOLL), raster=raster)
        self.height = RegularGridInterpolator([np.arange(n) for n in shape], self.z)
        reach = {8: 2, 16: 5, 32: 13}[neighbours]
        moves = [
            m
            for m in itertools.product(range(-3, 4), repeat=2)
            if math.gcd(*m) == 1 and m[0] ** 2 + m[1] ** 2 <= reach
        ]
        nodes = list(itertools.product(*map(range, shape)))
        self.steps = {a: [] for a in nodes}
        for a, (down, across) in itertools.product(nodes, moves):
            b = (a[0] + down, a[1] + across)
            if b in self.steps and not (line := LineString([self.xy(a), self.xy(b)])).intersects(self.block):
                self.steps[a].append((b, *self.step(np.array(a), np.array(b), line)))

    def xy(self, node):
        return (node[1] + 0.5) * CELL, (self.shape[0] - node[0] - 0.5) * CELL

    def step(self, a, b, line):
        t = np.unique(np.concatenate([np.linspace(0, 1, abs(d) + 1) for d in b - a if d]))
        rises = np.diff(self.height(a + t[:, None] * (b - a)))
        length = np.hypot(np.diff(t) * line.length, rises).sum()
        cells = np.round(a + (np.arange(12)[:, None] + 0.5) / 12 * (b - a)).astype(int)
        met = line.intersection(self.river)
        crossings = 0 if met.is_empty else len(getattr(met, "geoms", [met]))
        return length * self.rates[tuple(cells.T)].mean() + TOLL * crossings, length, rises.clip(0).sum()

    def front(self, starts, score, fits=lambda node, drop: True):
        """Every undominated (objective, drop) at each node, by relaxing until nothing changes."""
        fronts = {node: [] for node in self.steps}
        waiting = list(starts)
        while waiting:
            waiting.sort(key=lambda label: -label[1])
            node, objective, drop = waiting.pop()
            if fits(node, drop) and not any(
                a <= objective + 1e-9 and d <= drop + 1e-9 for a, d in fronts[node]
            ):
                fronts[node].append((objective, drop))
                for other, *step in self.steps[node]:
                    more_objective, more_drop = score(*step)
                    if not any(d <= drop + more_drop for _, d in fronts[other]):
                        waiting.append((other, objective + more_objective, drop + more_drop))
        return fronts

    def problem(self, starts, ends, **more):
        points = [[self.xy(node) for node in nodes] for nodes in (starts, ends)]
        return problem(self.dem, *points, self.costs, avoid=[layer("block", self.block)], **more)


def cost_and_drop(cost, length, ups):
    return cost, PER_LENGTH * length + PER_ASCENT * ups


def limited_to(drop):
    return GivenCoefficients(1e6, 1e6 - drop, 0.0, PER_LENGTH, PER_ASCENT)


def found(route_problem, *options):
    return explore(route_problem, AStar(*options), Progress())[2]


def limits_between(front, count=4):
    drops = sorted(drop for _, drop in front)
    middles = [(a + b) / 2 for a, b in zip(drops, drops[1:]) if b - a > 0.05]
    assert middles, "No limit binds on this board, so it would test nothing."
    return middles[:: max(1, len(middles) // count)]


@pytest.mark.parametrize(("seed", "neighbours"), [*zip(range(9), [8, 16, 32] * 3)])
def test_equals_brute_force_with_and_without_a_limit(tmp_path, seed, neighbours):
    board = Board(tmp_path, seed, neighbours)
    start, end = (0, 0), (6, 8)
    front = board.front([(start, 0.0, 0.0)], cost_and_drop)[end]
    assert found(board.problem([start], [end]), neighbours).found.objective == pytest.approx(
        min(front)[0], rel=1e-6
    )
    minimum_drop = min(drop for _, drop in front)
    by_drop = board.problem([start], [end], flow=limited_to(9e5), objective=Objective.PRESSURE_DROP)
    assert found(by_drop, neighbours).route.drop == pytest.approx(minimum_drop, rel=1e-6)
    for limit in limits_between(front):
        optimum = min(objective for objective, drop in front if drop <= limit)
        exact = found(board.problem([start], [end], flow=limited_to(limit)), neighbours, 0.0)
        assert exact.found.objective == pytest.approx(optimum, rel=1e-6)
        assert exact.route.feasible
        assert exact.gap < 1e-8
        loose = found(board.problem([start], [end], flow=limited_to(limit)), neighbours, 0.05)
        assert loose.found.objective <= optimum * (1 + loose.gap) * (1 + 1e-6)
        assert loose.gap <= 0.05
    with pytest.raises(InfeasibleError, match="minimum drop found"):
        plan_route(
            board.problem([start], [end], flow=limited_to(minimum_drop - 1)),
            AStar(neighbours),
            straighten=False,
        )


@pytest.mark.parametrize("seed", range(3))
def test_paths_for_large_grids_are_exact_too(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(limited, "_SMALL_BAND", 0)
    board = Board(tmp_path, 20 + seed, 16, (9, 12))
    front = board.front([((8, 0), 0.0, 0.0)], cost_and_drop)[0, 11]
    for limit in limits_between(front, 6):
        exact = found(board.problem([(8, 0)], [(0, 11)], flow=limited_to(limit)), 16, 0.0)
        assert exact.found.objective == pytest.approx(
            min(objective for objective, drop in front if drop <= limit), rel=1e-6
        )


@pytest.mark.parametrize("seed", range(3))
def test_candidates_and_a_via_point_share_one_limit(tmp_path, seed):
    board = Board(tmp_path, 40 + seed, 16, (7, 13))
    starts, via, ends = [(0, 0), (6, 1)], (0, 6), [(6, 12), (2, 11)]
    first = board.front([(node, 0.0, 0.0) for node in starts], cost_and_drop)[via]
    second = board.front([(via, *label) for label in first], cost_and_drop)
    front = [label for end in ends for label in second[end]]
    for limit in limits_between(front):
        result = found(board.problem(starts, ends, via=board.xy(via), flow=limited_to(limit)), 16, 0.0)
        assert result.found.objective == pytest.approx(
            min(objective for objective, drop in front if drop <= limit), rel=1e-6
        )
        assert LineString(result.route.profile.xy).distance(Point(board.xy(via))) < 1e-9


def test_a_liquid_goes_round_a_summit_that_would_starve_it(tmp_path):
    bound = 0
    for seed in range(60, 66):
        board = Board(tmp_path, seed, 8)
        start, end = (
            min((board.z[r, 0], (r, 0)) for r in range(7))[1],
            min((board.z[r, 8], (r, 8)) for r in range(7))[1],
        )
        for head in (8, 14, 20):
            flow = Liquid(
                p_in=head * 9806.65,
                diameter=0.1,
                liquid_rate=0.02,
                liquid=Fluid.liquid(1000.0, 1e-3),
            )
            friction = flow.gradients().drop[0]

            def fits(node, drop, flow=flow, board=board, start=start):
                return drop + 9806.65 * (board.z[node] - board.z[start]) <= flow.p_in

            front = board.front(
                [(start, 0.0, 0.0)], lambda cost, length, _, f=friction: (cost, f * length), fits
            )[end]
            result = found(board.problem([start], [end], flow=flow), 8, 0.0)
            assert result.route.feasible == bool(front)
            if front:
                assert result.found.objective == pytest.approx(min(front)[0], rel=1e-6)
                bound += result.binding
    assert bound >= 3


def test_without_memory_the_route_is_feasible_and_its_gap_true(tmp_path):
    gaps = []
    for seed in range(70, 73):
        board = Board(tmp_path, seed, 8)
        front = board.front([((0, 0), 0.0, 0.0)], cost_and_drop)[6, 8]
        for limit in limits_between(front):
            progress = Progress()
            plan = plan_route(
                board.problem([(0, 0)], [(6, 8)], flow=limited_to(limit)), AStar(8, 0.0, 0), progress, False
            )
            optimum = min(objective for objective, drop in front if drop <= limit)
            assert plan.route.feasible
            assert plan.searched.found.objective <= optimum * (1 + plan.gap) * (1 + 1e-6)
            assert any("memory" in warning for warning in progress.warnings) == (plan.gap > 1e-8)
            gaps.append(plan.gap)
    assert max(gaps) > 0.001
