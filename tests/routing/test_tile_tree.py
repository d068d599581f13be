"""The tree that grows by tiles, beside scipy's Dijkstra on the same steps priced one at a time."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from pipeplan.core import Progress
from pipeplan.core.hydraulics.flow import SINES
from pipeplan.core.routing.astar.grid import Grid
from pipeplan.core.routing.astar.leg import Leg
from pipeplan.core.routing.astar.meeting import Meeting
from pipeplan.core.routing.astar.tile_tree import TileTree
from support.worlds import world


def by_dijkstra(grid, weights, seeds, distances, backward, alive):
    window, moves = grid.window, grid.nodes.stencil.moves[:, :2]
    tails = np.repeat(np.flatnonzero(np.isfinite(grid.nodes.rate)), len(moves))
    directions = np.arange(len(tails)) % len(moves)
    heads = window.numbers(*(window.centres(tails) + moves[directions]).T)
    worth = grid.price_steps(tails, directions, weights)[:, 0]
    jumps = grid.jumps.table
    tails, heads, worth = map(
        np.concatenate, zip((tails, heads, worth), (jumps.tail, jumps.head, weights.jumps[:, 0]))
    )
    tails, heads = (heads, tails) if backward else (tails, heads)
    root, shift = window.size, distances.min()
    tails, heads = np.append(tails, np.full(len(seeds), root)), np.append(heads, seeds)
    worth = np.append(worth, distances - shift) + 1e-200  # scipy takes a zero for no edge
    order = np.argsort(worth)
    order = order[np.isfinite(worth[order]) & alive[heads[order]]]
    order = order[np.unique(tails[order] * (root + 1) + heads[order], return_index=True)[1]]
    graph = sparse.csr_matrix((worth[order], (tails[order], heads[order])), (root + 1, root + 1))
    return dijkstra(graph, indices=root)[:-1] + shift


def some_nodes(grid, random, count):
    """Where a route may start: open, and in no drill's footprint."""
    cells = random.choice(np.flatnonzero(np.isfinite(grid.nodes.rate)), count)
    return np.unique(grid.links(grid.window.centres(cells) + 0.1).node)


@pytest.mark.parametrize("by_slope", ["of the site", "level", "two lines"])
@pytest.mark.parametrize(("seed", "neighbours"), [(0, 8), (1, 16), (2, 32), (6, 16), (7, 16), (9, 8)])
def test_distances_paths_and_drops(tmp_path, seed, neighbours, by_slope):
    pricer, random = world(tmp_path, seed)
    grid, backward = Grid(pricer, neighbours, Progress()), random.random() < 0.5
    tables = {"level": 2 + 0 * SINES, "two lines": 1 + np.maximum(40 * SINES, -3 * SINES)}
    weights = grid.weights(1.0, 2.0, with_drop=True)
    weights = weights._replace(by_slope=tables.get(by_slope, weights.by_slope))
    seeds, alive = some_nodes(grid, random, 3), random.random(grid.window.size) < (1, 0.8)[seed % 3 == 1]
    alive[seeds], starts = True, random.choice([-50.0, 0.0, 70.0], len(seeds))
    tree = TileTree(grid, weights, backward, None if alive.all() else alive)
    tree.plant(seeds, starts, starts / 2, toward=np.array([30.0, 9.0]))
    expected, nodes = by_dijkstra(grid, weights, seeds, starts, backward, alive), np.arange(len(alive))
    assert np.isfinite(expected).sum() > 500
    while tree.top < np.inf:
        final = expected + tree.potential(nodes) < tree.top - 1e-6
        np.testing.assert_allclose(tree.distances(nodes[final]), expected[final], rtol=1e-6, atol=1e-4)
        tree.advance(1)
    np.testing.assert_allclose(tree.distance, expected, rtol=1e-6, atol=1e-4)
    ends = random.choice(np.flatnonzero(np.isfinite(expected)), 30)
    for end, drop in zip(ends, tree.drops(ends)):
        path = tree.path(end)
        start = starts[np.searchsorted(seeds, path[-1 if backward else 0])]
        along = grid.price_path(path, weights).sum(axis=0) + np.array([start, start / 2])
        np.testing.assert_allclose(along, (expected[end], drop), rtol=1e-5, atol=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_every_cell_of_free_ground_leads_back_to_a_seed(tmp_path, seed):
    pricer, random = world(tmp_path, 11)
    grid = Grid(pricer, 8, Progress())
    columns = grid.window.centres(np.arange(grid.window.size))[:, 0]
    rates = grid.nodes.rate * (columns % 14 < 7) * random.uniform(0.5, 2, len(columns)).astype(np.float32)
    grid = grid.repriced(pricer, rates, grid.nodes.crossing_costs)
    tree = TileTree(grid, grid.weights()._replace(by_slope=np.zeros(1)))
    seeds = some_nodes(grid, np.random.default_rng(seed), 3)
    tree.plant(seeds, np.zeros(len(seeds)))
    tree.grow(Progress())
    nodes = np.flatnonzero(np.isfinite(tree.distance))
    assert len(nodes) > 2000
    for _ in range(600):
        nodes = np.unique(tree.parents(nodes))
    assert set(nodes) <= set(seeds)


@pytest.mark.parametrize(("seed", "neighbours"), [(7, 8), (8, 16), (10, 16), (11, 32)])
def test_two_trees_find_the_best_path_and_every_cell_of_those_nearly_as_good(tmp_path, seed, neighbours):
    pricer, random = world(tmp_path, seed)
    grid, everywhere = Grid(pricer, neighbours, Progress()), np.ones(pricer.ground.window.size, bool)
    compared = 0
    for _ in range(4):
        start, end = (grid.window.centres(some_nodes(grid, random, 5)[[at]]) for at in (0, -1))
        leg, weights = Leg(grid, start, end, True, True), grid.weights(1.0, 2.0)
        totals = sum(
            by_dijkstra(grid, weights, links.node, links.objective + 2 * links.drop, backward, everywhere)
            for links, backward in ((leg.leaving, False), (leg.arriving, True))
        )
        meeting = Meeting(leg, 1.0, 2.0)
        if (path := meeting.best(Progress())) is None:
            assert totals.min() == np.inf
            continue
        assert path.score(1.0, 2.0) == pytest.approx(totals.min(), rel=1e-6)
        meeting.widen(ceiling := 1.2 * totals.min(), Progress())
        is_clear = np.abs(totals - ceiling) > 1e-6 * ceiling
        assert np.array_equal(meeting.band(ceiling)[is_clear], (totals < ceiling)[is_clear])
        compared += 1
    assert compared
