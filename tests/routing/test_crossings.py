"""Footprints and crossings of LAYERS against closed forms."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core import (
    CostModel,
    Drilling,
    Genetic,
    InfeasibleError,
    InputError,
    Rules,
    Shamir,
    Terrain,
    find_route,
    study_corridor,
)
from support.fields import write_raster
from support.footprints import Repriced, layer_table, priced

REACH = 149.07
EAST = [(100, 1000), (1900, 1000)]


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("flat") / "dem.tif", np.zeros((40, 40)), 50.0)


def road(x, **terms):
    return {"shapes": [LineString([(x, -50), (x, 2050)])], "role": "crossing", **terms}


def river(**terms):
    return {
        "shapes": [box(950, -50, 1050, 2050)],
        "role": "crossing",
        "method": "drill",
        "cost_m": 900,
        "cost_each": 1e5,
        **terms,
    }


def route(dem, *rows, start=(100, 1000), end=(1900, 1000), terrain=None, **options):
    land = Terrain(dem, layers=layer_table(*rows), **{"search_cell": 25, **(terrain or {})})
    return find_route(land, start, end, pipe="NPS 24", costs=CostModel(pipe_cost=100), **options)


@pytest.mark.parametrize("degrees", [90, 60, 34])
def test_a_slanting_crossing_is_longer_by_its_sine(flat, degrees):
    along = 700 * np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    found = priced(
        flat, [1000 - along, 1000 + along], road(1000, width=30, setback=5, cost_m=3000, cost_each=5e4)
    )
    (crossing,), length = found.crossings.itertuples(), 40 / math.sin(math.radians(degrees))
    assert (crossing.km, crossing.angle_deg, crossing.length_m) == pytest.approx((0.7, degrees, length))
    assert (crossing.cost, found.cost) == pytest.approx(
        (5e4 + 3000 * length, 1400 * 100 + 5e4 + 3000 * length)
    )
    assert (crossing.layer, crossing.method) == ("layer0", "cut")


@pytest.mark.parametrize(
    ("other", "count", "cost"), [("a", 1, 9e4 + 30 * 3000 + 16 * 1000), ("b", 2, 1.1e5 + 30 * 4000)]
)
def test_two_carriageways_are_one_crossing_and_two_layers_add_up(flat, other, count, cost):
    first = road(1000, layer="a", width=30, cost_m=3000, cost_each=2e4)
    found = priced(flat, EAST, first, road(1016, layer=other, width=30, cost_m=1000, cost_each=9e4))
    assert (len(found.crossings), found.crossings.cost.sum()) == pytest.approx((count, cost))
    assert found.profile.cost.iloc[-1] == pytest.approx(found.cost) == 1800 * 100 + cost


def test_running_along_a_road_is_paid_and_breaks_its_angle(flat):
    line = [(100, 500), (995, 500), (995, 900), (1900, 900)]
    found = priced(flat, line, road(1000, width=20, cost_m=50, cost_each=700, min_angle=45))
    assert found.crossings.cost.tolist() == pytest.approx([700 + 50 * 420])
    assert found.breaches.reason.tolist() == ["The angle with the layer0 is 0°, less than the 45° required"]


def test_factors_and_setbacks_of_points_and_lines(flat):
    strip = {"shapes": [LineString([(400, 1010), (900, 1010)])], "role": "area", "width": 52, "factor": 0.75}
    well = {"shapes": [Point(1500, 1030)], "role": "avoid", "setback": 50}
    found = priced(flat, EAST, strip, well)
    assert found.cost == pytest.approx(1800 * 100 - 25 * (500 + 2 * 24))
    (breach,) = found.breaches.itertuples()
    assert (breach.km, breach.length_m) == pytest.approx(
        (1.36, 80)
    ) and "within 50 m of feature 1" in breach.reason


@pytest.mark.parametrize(("x", "faults"), [(1005, 1), (1011, 0)])
def test_a_bore_is_straight(flat, x, faults):
    found = priced(
        flat, [(100, 1000), (x, 1000), (1900, 1300)], road(1000, width=20, method="bore", cost_m=2000)
    )
    assert (
        sum("must be straight" in reason for reason in found.breaches.reason) == len(found.breaches) == faults
    )
    assert faults or found.crossings.cost.tolist() == pytest.approx([40_000])


def test_a_drill_replaces_the_ground_and_takes_in_the_road_beside_it(flat):
    marsh = {"shapes": [box(700, 0, 1300, 2000)], "role": "area", "cost_m": 400}
    found = priced(flat, EAST, river(), marsh, road(1100, width=10, cost_m=5000, cost_each=1.5e5))
    (drill,), length = found.crossings.itertuples(), 100 + 2 * REACH
    assert (drill.method, drill.also, found.route.feasible[0]) == ("drill", "layer2: kind2", True)
    assert drill.length_m == pytest.approx(length, abs=0.01)
    assert found.cost == pytest.approx(1800 * 100 + 1.5e5 + 900 * length + 400 * (600 - length), abs=10)


def test_a_drill_that_would_end_on_a_road_goes_on_to_open_ground(flat):
    (drill,) = priced(flat, EAST, river(), road(1200, width=20)).crossings.itertuples()
    assert (drill.km_from, drill.km_to) == pytest.approx(((850 - REACH) / 1e3, 1.11), abs=1e-5)


@pytest.mark.parametrize(
    ("points", "longest", "reason"),
    [
        ([(100, 1000), (1190, 1000), (1900, 1200)], 2000, "must be straight"),
        ([(900, 1000), (1900, 1000)], 2000, "would reach 99 m beyond the end"),
        (EAST, 390, "drill of 398 m is longer than the 390 m allowed"),
    ],
)
def test_what_a_drill_cannot_do_is_a_breach(flat, points, longest, reason):
    found = priced(flat, points, river(), terrain={"drilling": Drilling(max_length=longest)})
    assert [reason in text for text in found.breaches.reason] == [True]


def test_a_drill_passes_under_banks_that_are_too_steep(tmp_path):
    gorge = write_raster(
        tmp_path / "gorge.tif", np.tile(-60.0 * (np.abs(np.arange(40) - 19.5) < 1), (40, 1)), 50.0
    )
    assert route(gorge, river(), rules=Rules(max_slope="10 deg")).route.feasible[0]
    with pytest.raises(InfeasibleError, match="MAX_SLOPE"):
        route(gorge, river(method="cut"), rules=Rules(max_slope="10 deg"))


@pytest.mark.parametrize("engine", [None, Shamir(), Genetic()], ids=["astar", "shamir", "genetic"])
def test_the_search_drills_squarely_at_the_narrow_place(flat, engine):
    banks = box(800, -50, 1200, 1250).union(box(980, 1250, 1020, 1450)).union(box(800, 1450, 1200, 2050))
    rows = [river(shapes=[banks]), road(1400, width=20, method="bore", min_angle=80, cost_each=1e4)]
    found = route(flat, *rows, engine=engine)
    drill, bore = found.crossings.itertuples()
    is_narrow = 1250 < drill.geometry.y < 1450 and drill.length_m < 1.03 * (40 + 2 * REACH)
    assert (is_narrow or isinstance(engine, Genetic)) and bore.angle_deg >= 80 - 1e-6
    again = Repriced(found.alignment.geometry[0], rows, 100, REACH - 0.005)
    assert again.lawful and again.cost == pytest.approx(found.cost, rel=1e-4)


def test_the_corridor_runs_on_under_a_drill(flat):
    land = Terrain(flat, layers=layer_table(river()), search_cell=50)
    study = study_corridor(land, (125, 1025), (1875, 1025), pipe="NPS 24", costs=CostModel(pipe_cost=100))
    assert (np.nanmin(study.rasters["OUTPUT"].values, axis=0)[4:-4] < 1).all()


def test_refusals_name_the_layer(flat):
    with pytest.raises(InfeasibleError, match=r"by 'layer0', under which a drill needs 149 m .* 300 m long"):
        route(flat, river(), terrain={"drilling": Drilling(max_length=300)})
    with pytest.raises(InputError, match="The start .* lies in the footprint of feature 1 of 'layer0'"):
        route(flat, road(100, width=20, method="bore"))


def test_a_wall_is_named_with_its_thinnest_place(flat):
    ring = [
        Point(1500 + 300 * math.cos(turn), 1000 + 300 * math.sin(turn))
        for turn in np.radians(np.arange(110, 440, 10))
    ]
    houses = {"layer": "houses", "shapes": ring, "role": "avoid", "setback": 60}
    fence = {
        "layer": "fence",
        "shapes": [LineString([(1380, 1290), (1620, 1290)])],
        "role": "avoid",
        "setback": 6,
    }
    ponds = {"layer": "ponds", "shapes": [Point(500, 500), Point(1500, 900)], "role": "avoid", "setback": 30}
    with pytest.raises(
        InfeasibleError,
        match=r"by 'houses' or 'fence'\. .* thinnest at 14\d\d, 12[89]\d, where 12 m .* 'fence'",
    ):
        route(flat, houses, fence, ponds, end=(1500, 1000), terrain={"search_cell": 10})


@pytest.mark.parametrize("y", [1003.0, 1027.5, 1061.0])
def test_a_gap_of_20_m_is_found_on_cells_of_90_m(tmp_path, y):
    coarse = write_raster(tmp_path / "dem.tif", np.zeros((23, 23)), 90.0)
    walls = {
        "shapes": [box(700, -99, 1300, y - 60), box(700, y + 60, 1300, 2200)],
        "role": "avoid",
        "setback": 50,
    }
    found = route(coarse, walls, start=(100, 400), end=(1900, 1600), terrain={"search_cell": None})
    assert "cells of 10.0 m, 16 directions" in found.quality
    assert 50 < min(found.route.geometry[0].distance(shape) for shape in walls["shapes"]) < 52
