"""What stands in for a kernel without numba finds what the kernel finds."""

import numpy as np
import pytest

from pipeplan.core import Progress, relaxing
from pipeplan.core.fluids import lookup
from pipeplan.core.pricing import columns as column
from pipeplan.core.pricing import in_bulk as bulk_price
from pipeplan.core.pricing.items import itemised_columns
from pipeplan.core.routing.astar import burn, crossing_costs, grid, in_bulk, node_tree
from pipeplan.core.routing.studies import detours
from pipeplan.core.terrain import in_bulk as bulk_terrain
from pipeplan.core.terrain import spans
from support.worlds import world

pytestmark = pytest.mark.filterwarnings("ignore:invalid value")


@pytest.mark.parametrize("seed", range(8))
def test_the_price_of_segments(tmp_path, seed):
    pricer, random = world(tmp_path, seed)
    starts = random.uniform(-2, 41, (3000, 2))
    segments = np.hstack(
        [starts, starts + random.normal(size=(3000, 2)) * random.choice([0, 1, 3, 20], (3000, 1))]
    )
    segments[:1000] = np.round(segments[:1000])
    segments[1000:1500] = np.round(2 * segments[1000:1500]) / 2
    expected = pricer.trenched(segments, columns=itemised_columns(pricer.land))
    bulk_price.price_segments(pricer.land.overlays, pricer.gauges, segments, found := np.zeros_like(expected))
    allowed = expected[:, column.FAULTS] == 0
    assert 400 < allowed.sum() < 2500
    assert np.array_equal(found[:, column.FAULTS], expected[:, column.FAULTS])
    np.testing.assert_allclose(found[allowed], expected[allowed], rtol=1e-6, atol=1e-3)
    np.testing.assert_allclose(found[:, column.EXCESS], expected[:, column.EXCESS], rtol=1e-4, atol=1e-2)


@pytest.mark.parametrize(("seed", "neighbours"), [(0, 8), (1, 16), (2, 32), (4, 16), (7, 8)])
def test_the_grid_and_its_trees(tmp_path, monkeypatch, seed, neighbours):
    pricer, _ = world(tmp_path, seed)

    def grown():
        own = grid.Grid(pricer, neighbours, Progress())
        paths = node_tree.NodeTree(own, own.weights(1.0, 2.0, with_drop=True), reusable=True)
        seeds = np.flatnonzero(np.isfinite(own.nodes.rate))[300::400]
        if pricer.land.has_drills:  # as a start may not lie in a drill's footprint
            seeds = np.unique(own.links(own.window.centres(seeds) + 0.1).node)
        paths.plant(seeds, np.zeros(len(seeds)), np.zeros(len(seeds)), toward=np.array([30.0, 9.0]))
        paths.grow(Progress())
        return own.nodes.rate, paths.distance, paths.drop, np.sort(paths.reached)

    expected = grown()
    for module, kernel, twin in (
        (burn, "_add_areas", in_bulk.add_areas),
        (burn, "_add_aligned", in_bulk.add_raster),
        (burn, "_add_raster", in_bulk.add_raster),
        (crossing_costs, "_visit_steps", in_bulk.visit_steps),
        (node_tree, "expand", in_bulk.expand),
        (spans, "_spans", bulk_terrain.spans),
    ):
        monkeypatch.setattr(module, kernel, twin)
    assert len(expected[3]) > 500
    for found, right in zip(grown(), expected):
        np.testing.assert_allclose(found, right, rtol=1e-4, atol=1e-2)


@pytest.mark.parametrize("step", [1, -1])
def test_one_pass_over_a_graph_without_cycles(step):
    random = np.random.default_rng(3)
    tail = np.sort(random.integers(0, 90, 900))
    head, weights = tail + random.integers(1, 11, 900), random.integers(-2, 9, 900).astype(float)
    results = []
    for relax in (relaxing.relax_in_order, relaxing.relax_in_blocks):
        results.append((np.where(np.arange(100) % 95 < 5, 0.0, np.inf), np.full(100, -1)))
        relax(*(tail, head)[::step], weights, step, *results[-1])
    assert np.array_equal(*results)


def test_sums_to_roots_and_table_look_ups():
    random = np.random.default_rng(4)
    parents, values = np.maximum(np.arange(500) - random.integers(0, 30, 500), 0), random.random(500)
    expected, found = np.full((2, 500), np.nan)
    detours._sum_to_roots(parents, values, expected, np.empty_like(parents))
    detours.sum_by_doubling(parents, values, found, None)
    assert found == pytest.approx(expected)
    properties = random.random((101, 81, 4))
    for state in random.uniform((0, 170), (36e6, 510), (50, 2)):
        assert lookup._look_up_in_python(properties, 1, *state) == pytest.approx(
            lookup.look_up(properties, 1, *state)
        )
