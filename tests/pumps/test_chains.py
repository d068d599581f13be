"""One algorithm's output as the next one's input."""

import geopandas
import numpy as np
import pytest
from pumps.cases import OIL, THESIS, northwards, thesis_line, thesis_sites, write_lines, write_table

from pipeplan.core.example.cases import ENDS, PLANT
from support.running import RefusedError

TEMPORARY = "TEMPORARY_OUTPUT"


def design_and_run(run, stations, line, **values):
    """Operation is given only the line and the stations, and must find the design's plan again."""
    design = run("pumpdesign", **line, **values, OUTPUT=stations, PROFILE=TEMPORARY)
    operation = run("pumpoperation", **line, STATIONS=stations, CURRENT_PLAN=stations, PROFILE=TEMPORARY)
    assert operation["ANNUAL_COST"] == pytest.approx(design["ANNUAL_COST"], rel=1e-9)
    assert operation["SAVING"] == pytest.approx(0, abs=1e-3)
    assert ends(operation, "bore_mm") == pytest.approx(ends(design, "bore_mm"))
    assert ends(operation, "flow_m3d") == pytest.approx(ends(design, "flow_m3d"))
    assert all(r["pmin_kpa"] - 1e-3 <= r["p_kpa"] <= r["pmax_kpa"] + 1e-3 for r in operation.rows("PROFILE"))
    assert all("default" in warning or warning in design.warnings for warning in operation.log.warnings)
    return design


def ends(result, field):
    return {row["branch"]: row[field] for row in result.rows("PROFILE")}


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_a_route_feeds_the_design_and_that_the_operation(run, example, tmp_path, suffix):
    route = run("routeastar", DEM=example / "dem.tif", **ENDS, OUTPUT=tmp_path / f"route.{suffix}")["OUTPUT"]
    design = design_and_run(run, tmp_path / f"stations.{suffix}", {"ROUTE": route}, LIQUID_RATE="30000")
    assert design["STATION_COUNT"] >= 1


@pytest.mark.parametrize("values", [{}, {"SITE_FREEDOM": "6"}, {"REVERSE": True}], ids=str)
def test_limits_and_side_flows_of_sites_passed_survive_a_shapefile(run, tmp_path, values):
    sites = thesis_sites(tmp_path / "sites.csv", flow_add=[0, 0, 1234.5678, 0, 0, -2345.678] + [11.111] * 9)
    line = {"ROUTE": thesis_line(tmp_path / "line.gpkg")}
    design_and_run(
        run, tmp_path / "stations.shp", line, **THESIS, **values, SITES=sites, INNER_DIAMETERS="30 in"
    )


def test_a_design_without_stations_still_feeds_operation(run, tmp_path):
    line = {"ROUTE": write_lines(tmp_path / "line.gpkg", northwards((0, 300), (20, 0)))}
    design = design_and_run(run, tmp_path / "stations.shp", line, **OIL, INNER_DIAMETERS="400")
    assert design["STATION_COUNT"] == 0
    assert [(row["kind"], row["xyz"]) for row in design.rows()] == [("note", [])]


def test_more_than_the_stations_can_carry_goes_into_notes_and_none_may_be_lost(run, tmp_path):
    line = {"ROUTE": write_lines(tmp_path / "line.gpkg", northwards((0, 0), (60, 0)))}
    sites = write_table(tmp_path / "sites.csv", km=np.arange(59) * 1.01, flow_add=[-12.345] * 59)
    design = design_and_run(run, tmp_path / "stations.shp", line, **OIL, SITES=sites)
    assert len(design.rows()) > design["STATION_COUNT"] + 1
    geopandas.read_file(design["OUTPUT"])[:-1].to_file(tmp_path / "fewer.gpkg")
    with pytest.raises(RefusedError, match="Use every row of the design"):
        run("pumpoperation", **line, STATIONS=tmp_path / "fewer.gpkg")


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_a_gathering_network_feeds_the_design_and_that_the_operation(run, example, tmp_path, suffix):
    wells = geopandas.read_file(example / "wells.geojson")
    wells["oil"] = np.random.default_rng(1).uniform(100, 900, len(wells))
    wells.to_file(tmp_path / "wells.gpkg")
    values = {
        "WELLS": tmp_path / "wells.gpkg",
        "PLANT": PLANT,
        "LIQUID_RATE_FIELD": "oil",
        "PIPE_COST": "100",
    }
    network = run(
        "gatheringnetwork", **values, DEM=example / "dem.tif", OUTPUT=tmp_path / f"network.{suffix}"
    )["OUTPUT"]
    line = {"ROUTE": network}
    design = design_and_run(run, tmp_path / f"stations.{suffix}", line, INNER_DIAMETERS="80; 150; 250")
    assert design.rows()[0]["q_in_m3d"] == pytest.approx(wells["oil"].sum())
    assert len(set(ends(design, "bore_mm").values())) > 1


@pytest.mark.realdata
def test_the_scottish_line_on_its_srtm_tile(run, data, tmp_path):
    line = {"ROUTE": data / "scotland" / "pipeline.gpkg", "DEM": data / "scotland" / "N55W003.hgt.zip"}
    design = design_and_run(run, tmp_path / "stations.gpkg", line, LIQUID_RATE="1200 m3/h", P_MAX="4000")
    profile = design.rows("PROFILE")
    assert profile[-1]["km"] == pytest.approx(48.489, rel=1e-3)
    assert np.maximum(np.diff([row["z_m"] for row in profile]), 0).sum() == pytest.approx(1185, rel=0.01)
    with pytest.raises(RefusedError, match="needs a DEM"):
        run("pumpdesign", ROUTE=line["ROUTE"])
