"""Location classes and the potential impact radius."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from pipeplan.core import (
    Buildings,
    CostModel,
    Duty,
    InfeasibleError,
    InputError,
    Objective,
    Rules,
    Shamir,
    Terrain,
    evaluate_route,
    find_route,
)
from support.fields import layer, table, write_raster
from support.footprints import priced

MILE, REACH = 1609.344, 201.168
EAST = [(100, 1500), (7900, 1500)]


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("flat") / "dem.tif", np.zeros((30, 80)), 100.0)


def lengths(found):
    return [found.class_1_m, found.class_2_m, found.class_3_m, found.class_4_m]


def by_sliding(line, shapes):
    """The length in each class, from a mile that slides by the metre."""
    from shapely.ops import nearest_points

    near = [line.project(nearest_points(line, shape)[0]) for shape in shapes if line.distance(shape) <= REACH]
    starts = np.arange(-MILE, line.length)
    counts = ((near >= starts[:, None]) & (near <= starts[:, None] + MILE)).sum(axis=1)
    highest = np.lib.stride_tricks.sliding_window_view(counts, 1610).max(axis=1)
    return np.bincount((highest > 10).astype(int) + (highest > 45), minlength=4)


def village(random, x, y, count):
    return [Point(place) for place in random.normal((x, y), (300, 170), (count, 2))]


@pytest.mark.parametrize("seed", range(4))
def test_classes_equal_a_sliding_mile(flat, seed):
    random = np.random.default_rng(seed)
    houses = [
        *village(random, 2000, 1500, 110),
        *(own.buffer(25, 1) for own in village(random, 6000, 1400, 30)),
    ]
    line = LineString([(100, 1500), (2100, 1450), (4000, 1800), (7900, 1100)])
    houses = [house for house in houses if not house.intersects(line)]  # those have no one nearest point
    found = priced(flat, line.coords, terrain={"buildings": layer("houses", *houses)})
    assert lengths(found) == pytest.approx(by_sliding(line, houses), abs=5) and min(lengths(found)[1:3]) > 0
    assert set(found.profile.loc_class) == {at + 1 for at, length in enumerate(lengths(found)) if length}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"dwellings": [10, 0]}, (0, 0, 0)),
        ({"dwellings": [10, 1]}, (2 * MILE - 100, 0, 0)),
        ({"dwellings": [45, 1]}, (100, 2 * MILE - 100, 0)),
        ({"dwellings": [0, 0], "assembly": ["yes", "no"]}, (0, 20 + 2 * (91.44**2 - 50**2) ** 0.5, 0)),
        ({"storeys": [4, 3]}, (0, 0, MILE + 100)),
    ],
)
def test_the_fields_of_the_buildings(flat, columns, expected):
    shapes = [box(3990, 1550, 4010, 1570) if "assembly" in columns else Point(4000, 1550), Point(4100, 1299)]
    buildings = Buildings(layer("houses", *shapes, **columns), **{f"{name}_field": name for name in columns})
    found = lengths(priced(flat, EAST, terrain={"buildings": buildings}))
    assert found[1:] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("fluid", "feet"), [("natural gas", 654.6), ("hydrogen", 654.6 * 0.47 / 0.69), ("CO2", None)]
)
def test_the_impact_radius_and_the_buildings_in_it(flat, fluid, feet):
    houses = layer("houses", *(Point(1000, 1500 + aside) for aside in (100, -199, 200.5)))
    duty = Duty(fluid, "10 kg/s", p_in="500 psig", p_max="1000 psig")
    found = priced(flat, EAST, duty=duty, pipe="NPS 30", terrain={"buildings": houses})
    assert found.numbers.get("IMPACT_RADIUS") == (feet and pytest.approx(0.3048 * feet, rel=1e-4))
    assert found.numbers.get("IMPACT_BUILDINGS") == {"natural gas": 2, "hydrogen": 1}.get(fluid)


def steered(flat, houses, costs=None, **options):
    terrain = Terrain(flat, buildings=layer("houses", *houses), table=costs, search_cell=35)
    return find_route(terrain, *EAST, costs=CostModel(pipe_cost=100), **options)


@pytest.mark.parametrize(
    ("highest", "options"),
    [(2, {}), (1, {}), (1, {"objective": Objective.LENGTH}), (2, {"engine": Shamir(refine=False)})],
)
def test_the_highest_class_holds_on_the_written_line(flat, highest, options):
    houses = village(np.random.default_rng(5), 4000, 1500, 150)
    found = steered(flat, houses, rules=Rules(max_class=highest), **options)
    assert not by_sliding(found.alignment.geometry[0], houses)[highest:].any()
    bends = (LineString([EAST[0], (4000, y), EAST[1]]) for y in range(800, 2200, 20))
    simple = min(line.length for line in bends if not by_sliding(line, houses)[highest:].any())
    assert 7800 < found.length < 1.005 * simple and "ignores the location classes" in found.quality


@pytest.mark.parametrize(("price", "moves"), [(0.01, False), (50, True)])
def test_a_price_by_class_moves_the_line_where_that_pays(flat, price, moves):
    found = steered(flat, village(np.random.default_rng(5), 4000, 1500, 150), table(("location", 3, price)))
    assert (found.class_3_m == 0) == moves
    assert found.cost == pytest.approx(100 * found.length + price * found.class_3_m)


def test_a_class_that_cannot_be_kept_is_refused_with_its_place(flat):
    with pytest.raises(InfeasibleError, match=r"keeps MAX_CLASS \(1\)\. The closest fails at KP 0 km"):
        steered(flat, [Point(100, 1500)] * 12, rules=Rules(max_class=1))
    with pytest.raises(InputError, match="needs BUILDINGS"):
        priced(flat, EAST, rules=Rules(max_class=2))


def test_each_part_is_a_building_and_a_price_carries_up_to_higher_classes(flat):
    houses = MultiPoint([(3000 + 10 * step, 1600) for step in range(50)])
    terrain = Terrain(flat, buildings=layer("village", houses), table=table(("location", "2", "300")))
    found = evaluate_route(terrain, layer("line", LineString(EAST)), costs=CostModel(pipe_cost=0.0))
    assert found.class_3_m == pytest.approx(2 * MILE - 490 + 2 * 40, abs=1)
    assert found.cost == pytest.approx(300 * (found.class_2_m + found.class_3_m))
