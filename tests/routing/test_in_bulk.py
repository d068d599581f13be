"""What stands in for a kernel without numba finds what the kernel finds."""

from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core import Drilling, Progress, relaxing
from pipeplan.core.fluids import lookup
from pipeplan.core.pricing import columns as column
from pipeplan.core.pricing import in_bulk as bulk_price
from pipeplan.core.pricing.items import itemised_columns
from pipeplan.core.pricing.pricer import Pricer
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.routing.astar import burn, crossing_costs, grid, in_bulk, meeting, tree
from pipeplan.core.routing.studies import detours
from pipeplan.core.terrain import in_bulk as bulk_terrain
from pipeplan.core.terrain import spans
from pipeplan.core.terrain.land import Land
from pipeplan.core.terrain.site import Costs, Follow, Theme
from pipeplan.core.terrain.survey import Survey
from support.fields import fractal, layer, problem, table, write_raster
from support.footprints import layer_table

pytestmark = pytest.mark.filterwarnings("ignore:invalid value")


def world(folder, seed):
    """Every kind of cost and barrier. Some shapes lie just on the centres and the borders of cells."""
    random = np.random.default_rng(seed)

    def blobs(count, size):
        return [
            Point(random.uniform(0, 400, 2)).buffer(random.uniform(0.3, 1) * size, 2) for _ in range(count)
        ]

    def lines(name):
        shapes = [
            *(LineString(random.uniform(0, 400, (4, 2))) for _ in range(2)),
            LineString([(5, 205), (300, 205)]),
        ]
        return Theme(layer(name, *shapes, price=[100, 2000, 700]), cost_field="price")

    elevations, cells = (
        fractal(random, (40, 40), 40),
        random.uniform(0, 9, (57, 57) if seed % 2 else (40, 40)),
    )
    elevations[random.random(elevations.shape) < 0.01] = cells[random.random(cells.shape) < 0.01] = np.nan
    costs = Costs(
        10.0,
        table=table(("slope", 10, 5), ("slope", 40, "avoid")),
        soil=Theme(
            layer("soil", *blobs(5, 120), box(105, 100, 200, 305), price=list(range(1, 7))),
            cost_field="price",
        ),
        trees=Theme(layer("trees", *blobs(4, 60)), cost=3.0),
        rivers=lines("rivers"),
        roads=lines("roads"),
        raster=write_raster(folder / "costs.tif", cells, 400 / len(cells)),
        follow=Follow(layer("follow", LineString(random.uniform(0, 400, (3, 2)))), 30.0, 2.0),
        soil_gap=4.0,
    )
    rules = Rules(max_slope=0.6, max_side_slope=0.6, min_crossing_angle=0.3) if seed % 3 == 0 else Rules()
    posed = problem(
        write_raster(folder / "dem.tif", elevations),
        (5, 5),
        (395, 395),
        costs,
        avoid=[layer("avoid", *blobs(3, 25), box(55, 55, 85, 80))],
        corridor=layer("corridor", Point(200, 200).buffer(230)) if seed % 2 else None,
        rules=rules,
    )
    site = posed.site
    if seed >= 6:
        streams = [LineString(random.uniform(0, 400, (3, 2))) for _ in range(3)]
        rows = layer_table(
            {"shapes": [Point(random.uniform(0, 400, 2)), *blobs(2, 15)], "role": "avoid", "setback": 8},
            {
                "layer": "ways",
                "shapes": streams[:1],
                "role": "crossing",
                "width": 14,
                "cost_m": 3,
                "cost_each": 90,
                "min_angle": 30,
            },
            {
                "layer": "ways",
                "shapes": streams[1:2],
                "role": "crossing",
                "width": 9,
                "cost_each": 400,
                "method": "bore",
            },
            {"shapes": [streams[2].buffer(6, 1)], "role": "crossing", "factor": 2, "method": "drill"},
        )
        site = replace(site, layers=rows, drilling=Drilling("30 deg", 3.0, 200.0, 0.01))
    survey = Survey(site, Progress()).subdivided(np.array([1, 1] if seed < 7 else [2, 3]))
    pricer = Pricer(Land(survey, survey.allowed, Progress()), posed.terms)
    pricer.gauges = pricer.gauges._replace(
        drop=np.array([-3.0, 1, 9]), inventory=np.array([1.0, 2]), per_elevation=2.0
    )
    return pricer, random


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
        paths = tree.PathTree(own, own.weights(1.0, 2.0, with_drop=True), reusable=True)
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
        (tree, "expand", in_bulk.expand),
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


@pytest.mark.parametrize("most", [-1.0, 20.0, 60.0, 1e9])
def test_the_best_joint_of_two_trees(most):
    random = np.random.default_rng(3)
    distances = np.where(random.random((2, 400)) < 0.3, np.inf, random.uniform(0, 100, (2, 400)))
    given = (*distances, *random.uniform(0, 100, (2, 400)).astype(np.float32), 0.5, most)
    found = in_bulk.best_joint(*given)
    assert found == meeting._best_joint(*given)
    assert (found >= 0) == (most > 0)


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
