"""What a design hands on keeps its limits when the line is run otherwise, and what it warns of."""

import math
from pathlib import Path

import numpy as np
import pytest

from support.fields import write_line, write_raster
from support.running import RefusedError

GAS = {"FLUID": "natural gas", "RATE": "60 kg/s", "SIZES": "NPS 24", "SITE_SPACING": "2"}


@pytest.fixture
def designed(run, tmp_path):
    def design(length, heights, **values):
        files = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "STATIONS", "SECTIONS", "PROFILE")}
        found = run(
            "designpipeline", ROUTE=write_line(tmp_path / "line.gpkg", length, heights), **values, **files
        )
        return found, {"ROUTE": found["OUTPUT"], "STATIONS": found["STATIONS"]}

    return design


def assert_limits_are_the_maops(design, profile):
    sections = design.rows("SECTIONS")
    assert len({row["maop_kpa"] for row in sections}) > 1
    for section in sections:
        inside = [row for row in profile if section["km_from"] + 0.02 < row["km"] < section["km_to"] - 0.02]
        assert [row["pmax_kpa"] for row in inside] == pytest.approx(
            [section["maop_kpa"]] * len(inside), abs=0.01
        )
        assert inside


def test_a_liquid_line_without_stations_hands_on_each_wall(run, designed, tmp_path):
    values = {"FLUID": "water", "RATE": "150 l/s", "SIZES": "NPS 24", "GRADES": "L245", "SITE_SPACING": "2"}
    design, given = designed(20e3, np.linspace(500, 0, 41), **values, REPORT=tmp_path / "report.html")
    assert design["STATION_COUNT"] == 0 and design.rows("SECTIONS")[0]["grade"] == "B"
    assert_limits_are_the_maops(
        design, run("pumpoperation", **given, PROFILE="TEMPORARY_OUTPUT").rows("PROFILE")
    )
    assert not run("pumpoperation", **given).warnings.count("MAOP")
    higher = str(design.rows("SECTIONS")[0]["maop_kpa"])
    assert "past that pipe's MAOP" in run("pumpoperation", **given, P_IN=higher).warnings
    report = Path(design["REPORT"]).read_text(encoding="utf-8")
    assert "Arrives at" in report and ">note<" not in report


def test_a_gas_line_is_not_run_above_the_maop_of_any_wall(run, designed):
    design, given = designed(20e3, np.linspace(2000, 0, 41), **GAS, GRADES="X52", P_IN="6000")
    operated = run("compressoroperation", **given, PROFILE="TEMPORARY_OUTPUT")
    assert_limits_are_the_maops(design, operated.rows("PROFILE"))
    simulated = run("gassimulation", **given)
    assert not simulated.warnings
    assert_limits_are_the_maops(design, simulated.rows())
    higher = str(design.rows("SECTIONS")[0]["maop_kpa"] + 50)
    with pytest.raises(RefusedError, match="above|limit|maximum"):
        run("compressoroperation", **given, P_IN=higher)
    assert "past its limit" in run("gassimulation", **given, P_IN=higher).warnings


@pytest.mark.parametrize("limit", [{"MAX_VELOCITY": "10"}, {}])
def test_a_station_that_only_slows_the_gas_runs_in_operation_too(run, designed, limit):
    values = {**GAS, "RATE": "70 kg/s" if limit else "150 kg/s", "P_IN": "2000", "P_OUT": "500", **limit}
    design, given = designed(8e3, [0, 0], **values)
    assert design["STATION_COUNT"] == 1
    assert run("compressoroperation", **given)["POWER"] == pytest.approx(design["POWER"], rel=0.01)
    assert "erosional" not in run("gassimulation", **given).warnings


def test_pumps_in_the_field_draw_at_three_bar_unless_a_minimum_is_given(designed):
    def lowest_suction(**more):
        values = {"FLUID": "water", "RATE": "100 l/s", "SITE_SPACING": "0.5", "PRICE_BOOK": 1, **more}
        stations = designed(30e3, [0, 1500], **values)[0].rows("STATIONS")
        return min(row["ps_kpa"] for row in stations if row["kind"] == "pump" and row["km"])

    assert lowest_suction() > 300 > lowest_suction(P_MIN="101.325")


def test_a_second_design_replaces_the_stations_of_the_first(designed):
    for fluid in ("natural gas", "natural gas", "water"):
        stations = designed(5e3, [0, 0], **GAS | {"FLUID": fluid})[0]["STATIONS"]
        assert stations.endswith("STATIONS.gpkg")


def test_stations_that_would_be_stages_of_one_are_pointed_out(designed):
    values = {**GAS, "P_IN": "2000", "P_OUT": "6000", "SITE_SPACING": "0.5"}
    assert "raise MAX_RATIO" in designed(1.5e3, [0, 0], **values)[0].warnings


def test_a_refusal_names_the_summit_and_not_the_site_before_it(designed):
    with pytest.raises(RefusedError, match=r"at KP 30\.0\d* km the pressure falls"):
        designed(60e3, [0, 1500, 0], FLUID="water", RATE="10 l/s", SITE_SPACING="50")


def test_a_steep_slope_that_has_no_price_is_pointed_out(run, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.tile(10 * math.tan(0.6) * np.arange(20.0), (9, 1)))
    values = {
        "DEM": dem.path,
        "START": "15,45",
        "END": "185,45",
        "FLUID": "water",
        "RATE": "10 l/s",
        "SIZES": "NPS 6",
    }
    assert "steeper than 30" in run("designpipeline", **values).warnings
    assert "steeper" not in run("designpipeline", **values, MAX_SLOPE="40").warnings
