import itertools

import numpy as np
import pytest
from scipy.optimize import differential_evolution
from shapely.geometry import LineString, Point

from pipeplan.core.gathering.tree import Role
from pipeplan.core.gathering.wells import Wells
from pipeplan.core.inputs.crs import transform
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.progress import Progress
from support.fields import CRS
from support.wells import joined, scattered, trunks, wells_at

SHORTENED, PERPENDICULAR, LEAST_SQUARES, PARABOLA = range(4)
AWKWARD = {
    "one well": ([(5, 5)], 0),
    "two wells": ([(0, 0), (300, 400)], 500),
    "a north-south row": ([(0, 100 * step) for step in range(7)], 600),
    "a slanted row": ([(30 * step, 40 * step) for step in range(7)], 300),
    "one spot": ([(70, 70)] * 4, 0),
    "two spots": ([(0, 0)] * 3 + [(0, 250)] * 3, 250),
}


def cost(*given, **more):
    return trunks(*given, **more).design.cost


def brute_force(xy, weights, trunk_rate, plant):
    """Eq. 13 for every line through a well, or the plant, along or square to any pair of points."""
    points = (xy if plant is None else np.vstack([xy, plant])) @ (1, 1j)
    pairs = np.array([b - a for a, b in itertools.combinations(points, 2)])
    minimum = np.inf
    for along in np.concatenate([pairs, 1j * pairs]):
        turned = points * abs(along) / along
        offsets = turned.imag if plant is None else turned.imag[-1:]
        laterals = np.abs(turned.imag[: len(xy)] - offsets[:, None]) @ weights
        minimum = min(minimum, laterals.min() + trunk_rate * np.ptp(turned.real))
    return minimum


@pytest.mark.parametrize("seed", range(16))
def test_perpendicular_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    xy, rate = scattered(seed, random.integers(3, 25)), random.choice([0, 1, 3, 20])
    xy = xy.round(-3) + np.arange(len(xy))[:, None] * 1e-3 if seed % 4 == 3 else xy  # many ties
    weights, plant = random.uniform(0, 3, len(xy)), random.uniform(0, 8000, 2) if seed % 2 else None
    found = cost(wells_at(xy, weight=weights.tolist()), PERPENDICULAR, (rate,), plant)
    assert found == pytest.approx(brute_force(xy, weights, rate, plant), rel=2e-6)


def test_minimum_squares_is_the_regression_of_y_on_x():
    xy = scattered(5, 15)
    slope, intercept = np.polyfit(*xy.T, 1)
    laterals = np.abs(xy[:, 1] - slope * xy[:, 0] - intercept).sum()
    expected = (laterals + 3 * np.ptp(slope * xy[:, 1] + xy[:, 0])) / np.hypot(1, slope)
    assert cost(wells_at(xy), LEAST_SQUARES) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_free_ends_match_a_global_optimiser(seed):
    points = scattered(seed, 14) @ (1, 1j)

    def total(ends):
        a, b = complex(*ends[:2]), complex(*ends[2:])
        feet = a + np.clip(((points - a) / (b - a)).real, 0, 1) * (b - a)
        return np.abs(points - feet).sum() + 3 * abs(b - a)

    best = differential_evolution(total, [(0, 8000), (0, 5000)] * 2, seed=seed, tol=1e-4).fun
    assert cost(wells_at(scattered(seed, 14))) == pytest.approx(best, rel=5e-4)


def test_parabola_runs_through_wells_that_lie_on_a_turned_one():
    x = np.linspace(-1000, 1000, 41)
    points = (x + 1j * x**2 / 1000) * np.exp(2j)
    arc = 1000 * (np.sqrt(5) + np.arcsinh(2) / 2)
    found = cost(wells_at(np.column_stack([points.real, points.imag])), PARABOLA, (0.5,), effort=0.3)
    assert found == pytest.approx(0.5 * arc, rel=3e-3)


def test_the_cheaper_trunk_goes_to_the_longer_row():
    xy = [(x, 0) for x in range(0, 4001, 200)] + [(9000, y) for y in range(3000, 4001, 200)]
    assert cost(wells_at(xy), rates=(0.8, 0.4), effort=0.3) == pytest.approx(
        0.4 * 4000 + 0.8 * 1000, rel=1e-3
    )


def test_links_to_the_plant_are_paid_for():
    xy = [(x, y) for x in range(-2000, 2001, 100) for y in (-1500, 1500)]
    design = trunks(wells_at(xy), rates=(0.5, 0.5), plant=(0, 0), effort=0.15).design
    assert design.cost == pytest.approx(0.5 * (2 * 4000 + 2 * 1500), rel=1e-3)
    assert (design.layout.tree.parent < 0).sum() == 1


def test_each_well_joins_its_nearest_trunk_whatever_the_seed():
    xy = scattered(8, 40)
    designs = [trunks(wells_at(xy), rates=(2.0,) * 3, seed=seed, effort=0.4).design for seed in (1, 2)]
    assert designs[0].cost == pytest.approx(designs[1].cost, rel=1e-3)
    layout, tree = designs[0].layout, designs[0].layout.tree
    pieces = [
        LineString(layout.profiles[n].xy) for n in np.flatnonzero(tree.has_line & (tree.role == Role.TRUNK))
    ]
    nearest = [min(piece.distance(Point(well)) for piece in pieces) for well in xy]
    assert layout.lengths[tree.role == Role.LATERAL] == pytest.approx(nearest, abs=0.05)


def test_a_group_shares_one_lateral_from_its_middle():
    xy = [(-3000, 0), (3000, 0), (-100, 1000), (100, 1000)]
    wells = wells_at(xy, group=[None, None, "pad", "pad"], weight=[9, 9, 1, 1])
    assert cost(wells, PERPENDICULAR) == pytest.approx(3 * 6000 + 2 * 100 + 2**0.4 * 1000, rel=1e-5)


@pytest.mark.parametrize(
    "solve",
    [
        lambda wells: cost(wells, PERPENDICULAR),
        lambda wells: cost(wells, SHORTENED),
        lambda wells: cost(wells, PARABOLA, effort=0.3),
        lambda wells: cost(wells, rates=(3.0, 3.0), effort=0.3),
        lambda wells: joined(wells).design.cost,
    ],
    ids=["perpendicular", "shortened", "parabola", "two trunks", "network"],
)
def test_turning_shifting_and_reprojecting_change_nothing(solve):
    xy = scattered(4, 24, (900, 9000))  # north-south
    turned = (xy @ (1, 1j)) * np.exp(1.1j) + 40_000
    fields = [wells_at(np.column_stack([turned.real, turned.imag]))]
    fields += [wells_at(transform(xy, CRS, crs), crs) for crs in ("EPSG:4326", "EPSG:3857")]
    assert [solve(wells) for wells in fields] == pytest.approx([solve(wells_at(xy))] * 3, rel=1e-3)


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_fields_cost_their_extent(case):
    xy, extent = AWKWARD[case]
    wells = wells_at(xy)
    found = [cost(wells, method, (0.5,), effort=0.05) * 2 for method in range(4)]
    assert [*found, joined(wells).design.cost] == pytest.approx([extent] * 5, rel=1e-3, abs=0.02)
    assert cost(wells, rates=(0.5,) * 3, effort=0.05) <= 0.5005 * extent + 0.02


@pytest.mark.realdata
def test_wetzel(data):
    wells = Wells.read(Layer.read(data / "wells" / "wetzel.gpkg"), Progress())
    assert cost(wells, LEAST_SQUARES) == pytest.approx(889_361, rel=5e-4)
    assert cost(wells, PERPENDICULAR) == pytest.approx(753_046, rel=5e-4)
    for count, best_known in ((1, 749_320), (2, 328_748), (3, 279_794)):
        share = 0.98 if count == 3 else 1.0005  # three trunks beat the best known
        assert cost(wells, rates=(3.0,) * count, effort=0.3) <= best_known * share
    found = joined(wells, effort=0.1)
    assert found.design.cost < found.spanning_length == pytest.approx(110_214, rel=5e-4)
