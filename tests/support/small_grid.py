"""A small terrain whose eight-neighbour graph is built from its definition, and solved by brute force."""

import heapq
import itertools
import math

import numpy as np

from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.terrain.site import Costs
from support.fields import fractal, problem, write_raster

CELL, PER_LENGTH, PER_ASCENT = 10.0, 1.0, 12.0


class SmallGrid:
    """Nodes are (row, column)."""

    def __init__(self, folder, seed, shape=(9, 12)):
        rng = np.random.default_rng(seed)
        self.shape, self.start, self.end = shape, (shape[0] // 2, 0), (shape[0] // 2, shape[1] - 1)
        self.z = fractal(rng, shape, 12.0, 1.0).astype("float32").astype(float)
        self.rates = rng.integers(3, 12, shape).astype(float)
        self.dem = write_raster(folder / "dem.tif", self.z)
        self.costs = Costs(0.0, raster=write_raster(folder / "rates.tif", self.rates))

    def xy(self, node):
        return (node[1] + 0.5) * CELL, (self.shape[0] - node[0] - 0.5) * CELL

    def problem(self, limit=None, via=(), **terms):
        pressures = {} if limit is None else {"p_in": 1e5, "p_out": 1e5 - limit}
        flow = GivenCoefficients(**pressures, per_length=PER_LENGTH, per_ascent=PER_ASCENT)
        ends = self.xy(self.start), self.xy(self.end)
        return problem(self.dem, *ends, self.costs, [self.xy(node) for node in via], flow=flow, **terms)

    def fronts(self, source, backward=False):
        """Every undominated (cost, drop) from the source to each node, or from each node to it. Cheapest first."""
        fronts = {node: [] for node in itertools.product(*map(range, self.shape))}
        waiting = [(0.0, 0.0, source)]
        while waiting:
            cost, drop, node = heapq.heappop(waiting)
            if fronts[node] and drop >= fronts[node][-1][1] - 1e-9:
                continue
            fronts[node].append((cost, drop))
            for down, across in itertools.product((-1, 0, 1), repeat=2):
                other = (node[0] + down, node[1] + across)
                if other != node and other in fronts:
                    rise = (self.z[other] - self.z[node]) * (-1 if backward else 1)
                    length = math.hypot(CELL * down, CELL * across, rise)
                    more = length * (self.rates[node] + self.rates[other]) / 2
                    heapq.heappush(
                        waiting, (cost + more, drop + PER_LENGTH * length + PER_ASCENT * max(rise, 0), other)
                    )
        return fronts

    def through(self, start, end, limit=np.inf):
        """For each node, the minimum cost of a way through it that drops no more than the limit."""
        to, on = self.fronts(start), self.fronts(end, backward=True)
        costs = np.full(self.shape, np.inf)
        for node in to:
            pairs = itertools.product(to[node], on[node])
            costs[node] = min((a + b for (a, x), (b, y) in pairs if x + y <= limit), default=np.inf)
        return costs
