import re

import geopandas
import numpy as np
import pytest
from pumps.cases import OIL, friction, northwards, write_lines, write_table
from shapely.geometry import box

from support.fields import CRS
from support.running import RefusedError

TEMPORARY = "TEMPORARY_OUTPUT"
FLAT = northwards((0, 10), (200, 10))
MOUNTAIN = northwards((0, 100), (33.3, 1500), (61.7, 0), (80, 300))


@pytest.fixture
def design(run, tmp_path):
    def design(*lines, flows=None, **more):
        route = write_lines(tmp_path / "route.gpkg", *lines, **({"flow_m3d": flows} if flows else {}))
        values = {
            "INNER_DIAMETERS": "400",
            "PUMPS": "300; 600; 600",
            "SITE_SPACING": "5",
            "PROFILE": TEMPORARY,
        }
        return run("pumpdesign", ROUTE=route, **OIL | values | more)

    return design


def column(result, name, output="OUTPUT"):
    return np.array([row[name] for row in result.rows(output)])


def test_a_mountain_needs_pumps_and_a_reducer_and_the_profile_can_be_marched(design):
    result = design(MOUNTAIN, P_MIN="200", REDUCER_COST="100000", SECTIONS=TEMPORARY)
    stations = result.rows()
    assert all(row["km"] < 33.4 if row["kind"] == "pump" else 33.4 < row["km"] < 61.8 for row in stations)
    assert stations[-1]["kind"] == "reducer"
    assert sum(
        row["cost_yr"] for row in stations
    ) + 35_000 * 400 / 25.4 * 80.069 * 0.0936788 == pytest.approx(result["ANNUAL_COST"], rel=1e-4)
    km, z, kpa = (column(result, name, "PROFILE") for name in ("km", "z_m", "p_kpa"))
    jumps = np.zeros(len(km))
    jumps[1:][np.diff(km) == 0] = [row["power_kw"] * 0.8 / 0.2 - row["thr_kpa"] for row in stations]
    assert kpa == pytest.approx(
        300 - friction(0.2, 0.4) * km - 8.335653 * (z - 100) + jumps.cumsum(), abs=0.01
    )
    assert (z.max(), z.min()) == (1500, 0)
    assert 199.99 < kpa.min() < kpa.max() < 6000.01
    assert len(result.rows("SECTIONS")) == len(stations) + (stations[0]["km"] > 0)


def test_the_wall_brings_the_hoop_stress_to_its_limit(design):
    result = design(FLAT, STEEL_GRADE=6, DESIGN_FACTOR="50%")
    wall, kpa = column(result, "wall_mm", "PROFILE"), column(result, "p_kpa", "PROFILE")
    assert (kpa - 101.325) * (400 + 2 * wall) / (2 * wall) == pytest.approx(0.5 * 448_159, rel=1e-5)


def test_reversing_the_flow_equals_drawing_the_line_the_other_way(design):
    redrawn = design(MOUNTAIN[::-1])
    reversed_ = design(MOUNTAIN[:3], MOUNTAIN[:1:-1], REVERSE=True)
    assert column(reversed_, "xyz") == pytest.approx(column(redrawn, "xyz"))
    assert reversed_["ANNUAL_COST"] == pytest.approx(redrawn["ANNUAL_COST"])
    assert column(reversed_, "z_m", "PROFILE")[[0, -1]].tolist() == [300, 100]


def test_no_station_stands_in_an_area_to_avoid_even_when_sites_move(design, tmp_path):
    sites = write_table(tmp_path / "sites.csv", km=[0, 60, 110, 150], cost_index=[1, 1, 0.1, 1])
    geopandas.GeoSeries([box(-99, 107e3, 99, 130e3)], crs=CRS).to_file(tmp_path / "park.gpkg")
    values = {"SITES": sites, "SITE_SPACING": None, "AVOID": [str(tmp_path / "park.gpkg")]}
    assert 110 in column(design(FLAT, **values | {"AVOID": None}), "km")
    assert 110 not in column(design(FLAT, **values), "km")
    assert 104 <= column(design(FLAT, **values, SITE_FREEDOM="6"), "km")[-1] <= 107


def test_minimum_energy_takes_the_widest_diameter_and_minimum_cost_does_not(design):
    cheapest, thriftiest = (
        design(FLAT, INNER_DIAMETERS="400; 900", OBJECTIVE=objective) for objective in (0, 1)
    )
    assert (cheapest["BEST_DIAMETER"], thriftiest["BEST_DIAMETER"]) == (400, 900)
    assert (thriftiest["POWER"], thriftiest["STATION_COUNT"]) == (300, 1)


def test_the_diameter_narrows_after_an_offtake_only_on_request(design, tmp_path):
    sites = write_table(tmp_path / "sites.csv", km=[0, 80], flow_add=["", "-0.18 m3/s"])
    values = {"SITES": sites, "SITE_SPACING": None, "INNER_DIAMETERS": "200; 400", "PUMPS": "100; 600; 600"}
    assert set(column(design(FLAT, **values), "bore_mm", "PROFILE")) == {400}
    assert column(design(FLAT, **values, CHANGE_DIAMETER=True), "bore_mm").tolist() == [400, 200]


def test_a_valley_that_only_friction_protects_gets_a_warning(design):
    assert "Shut in" not in design(FLAT).warnings
    assert (
        "would stand at 8,437 kPa at KP 200.0 km"
        in design(northwards((0, 1000), (200, 0)), P_IN="3000").warnings
    )


def test_a_tree_meets_at_one_pressure_and_a_line_may_end_on_another(design):
    trunk = northwards((0, 0), (40, 50), (90, 0))
    side = [(30e3, 40e3, 300), trunk[1]]
    flows, values = [9000, 12_000, 3000], {"LIQUID_RATE": None, "INNER_DIAMETERS": "150; 250; 350"}
    result = design(trunk[:2], trunk[1:], side, flows=flows, **values)
    at_junction = [r for r in result.rows("PROFILE") if r["xyz"][0][:2] == pytest.approx((0, 40e3))]
    by_branch = {branch: [r for r in at_junction if r["branch"] == branch] for branch in (1, 2, 3)}
    meeting = by_branch[1][-1], by_branch[2][0], by_branch[3][-1]
    assert [row["p_kpa"] for row in meeting] == pytest.approx([meeting[0]["p_kpa"]] * 3)
    assert [row["flow_m3d"] for row in meeting] == pytest.approx(flows)
    assert meeting[2]["bore_mm"] < meeting[1]["bore_mm"]
    with pytest.raises(RefusedError, match="branches at 0, 40000, so each line needs its flow"):
        design(trunk, side)


def test_a_line_of_a_network_may_pass_over_the_end_of_another(design):
    hub, well = (0, 0, 0), (0, 5000, 0)
    lines = [well, hub], [(0, 9000, 0), (1, 100, 0), hub], [hub, (9000, 0, 0)]
    lines[1].insert(1, well)
    assert set(
        column(design(*lines, flows=[500, 700, 1200], LIQUID_RATE=None, P_IN="900"), "branch", "PROFILE")
    ) == {
        1,
        2,
        3,
    }


@pytest.mark.parametrize(
    ("line", "values", "words", "cure"),
    [
        (
            MOUNTAIN,
            {"SITE_SPACING": "40"},
            r"between KP 0\.0 km and KP 40\.0 km.*P_MIN\) at KP 33\.3 km",
            None,
        ),
        (
            FLAT,
            {"SITE_SPACING": "120", "PUMPS": "1500"},
            r"KP 0\.0 km and KP 120\.0 km.*P_MAX",
            ("P_MAX", r"P_MAX at (\d+)"),
        ),
        (
            FLAT,
            {"SITE_SPACING": "150"},
            "P_MIN",
            ("INNER_DIAMETERS", r"work with an inner diameter of (\d+)"),
        ),
        (northwards((0, 900), (9, 0)), {"SITE_SPACING": "10"}, r"exceed.*P_MAX\) at KP 9\.0 km", None),
        (FLAT, {"PUMPS": "2000"}, "smallest pump adds 8,000 kPa", ("PUMPS", r"another pump of (\d+)")),
        (FLAT, {"MAX_STATIONS": 1}, "at most 1 pump station:", ("MAX_STATIONS", r"MAX_STATIONS to (\d+)")),
        (FLAT, {"MIN_SPACING": "150"}, "spacing", ("MIN_SPACING", r"MIN_SPACING to ([\d.]+)")),
        (FLAT, {"MAX_SPACING": "4"}, "spacing", ("MAX_SPACING", r"MAX_SPACING to ([\d.]+)")),
    ],
)
def test_an_impossible_line_names_the_stretch_the_limit_and_a_value_that_works(
    design, line, values, words, cure
):
    with pytest.raises(RefusedError, match=words) as refusal:
        design(line, **values)
    if cure:
        assert design(line, **values | {cure[0]: re.search(cure[1], str(refusal.value))[1]})["STATION_COUNT"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"P_MIN": "7000"}, "Raise P_MAX"),
        ({"P_OUT": "7000"}, "above P_MAX"),
        ({"EFFICIENCY": "80"}, "0.8 or 80%"),
        ({"PUMPS": "300; 0"}, "PUMPS"),
        ({"SITE_SPACING": "0.1 m"}, "at least 0.001 km|at least 0.002 km"),
        ({"MIN_SPACING": "50", "MAX_SPACING": "20"}, "Swap"),
    ],
)
def test_contradictory_input_is_refused(design, values, words):
    with pytest.raises(RefusedError, match=words):
        design(FLAT, **values)


def test_an_offtake_cannot_take_everything(design, tmp_path):
    with pytest.raises(RefusedError, match=r"offtake at KP 80\.0 km takes 20,000"):
        design(FLAT, SITES=write_table(tmp_path / "sites.csv", km=[0, 80], flow_add=[0, -20_000]))


def test_a_well_right_on_a_junction_is_under_the_same_inlet_pressure_as_the_others(design):
    trunk = northwards((0, 0), (10, 0), (20, 0), (60, 0))
    lines = trunk[:2], [(9e3, 10e3, 0), trunk[1]], trunk[1:3], trunk[2:]
    values = {"LIQUID_RATE": None, "PUMPS": None, "SITE_SPACING": "100", "P_IN": "500"}
    result = design(*lines, flows=[6000, 6000, 12_000, 15_000], **values)
    well = [row for row in result.rows("PROFILE") if row["branch"] == 5]
    assert (well[0]["flow_m3d"], *well[0]["xyz"][0]) == pytest.approx((3000, *trunk[2]))
    assert well[0]["p_kpa"] <= 500.001
    assert "not in the cost" not in result.warnings
    side_feed = design(trunk[:3], trunk[2:], flows=[12_000, 15_000], **values)
    assert "pumps to inject it are not in the cost" in side_feed.warnings


def test_two_equal_flows_towards_a_plant_in_the_middle_are_not_one_line(design):
    west, plant, east = northwards((0, 0), (30, 0), (60, 0))
    result = design([west, plant], [east, plant], flows=[9000, 9000], LIQUID_RATE=None)
    assert result.rows()[0]["q_in_m3d"] == pytest.approx(18_000)
    assert "drawn against each other" in result.warnings
