"""P_MAX, summits and dense fluids in gathering and injection."""

import re

import geopandas
import numpy as np
import pytest

from support.fields import CRS, write_raster
from support.running import RefusedError

WATER = {"FLOW_MODEL": 4, "FLUID": "water", "RATE_FIELD": "rate"}


@pytest.fixture
def field(tmp_path):
    """Three wells, and between them and the plant a ridge or a valley with one gap."""
    x, y = np.meshgrid(np.arange(100) * 50.0 + 25, 3000 - np.arange(60) * 50.0 - 25)
    across = np.exp(-(((x - 2500) / 400) ** 2)) * (1 - 0.9 * np.exp(-(((y - 2300) / 250) ** 2)))
    points = geopandas.points_from_xy([400, 700, 500], [900, 1300, 1700])
    geopandas.GeoDataFrame({"rate": [1500.0] * 3}, geometry=points, crs=CRS).to_file(tmp_path / "wells.gpkg")
    (tmp_path / "pipes.csv").write_text("diameter,cost\n80,55\n100,70\n150,100\n200,135\n300,200\n")

    def values(relief):
        dem = write_raster(tmp_path / f"dem{relief}.tif", 600 + relief * across, 50.0).path
        return {
            "DEM": dem,
            "WELLS": tmp_path / "wells.gpkg",
            "PLANT": f"4500,1300 [PROJ:{CRS}]",
            "PIPES": tmp_path / "pipes.csv",
        }

    return values


def elevations(done):
    return [z for row in done.rows() for _, _, z in row["xyz"]]


@pytest.mark.parametrize("injection", [False, True])
def test_the_network_goes_round_a_valley(run, field, injection):
    values = {**field(-500), **WATER, "P_IN": "2000", "P_OUT": "500", "DIRECTION": int(injection)}
    free, kept = run("gatheringnetwork", **values), run("gatheringnetwork", P_MAX="3500", **values)
    assert max(row["p_high_kpa"] for row in free.rows()) > 500 * 9.8
    assert max(row["p_high_kpa"] for row in kept.rows()) <= 3500
    assert min(elevations(kept)) > 600 - (3500 - 500) / 9.8
    assert kept["COST"] < 1.3 * free["COST"]


@pytest.mark.parametrize("injection", [False, True])
def test_the_network_goes_round_a_summit(run, field, injection):
    done = run("gatheringnetwork", **field(300), **WATER, P_IN="1500", P_OUT="500", DIRECTION=int(injection))
    assert max(elevations(done)) < 600 + (1500 - 101) / 9.79


def test_p_max_widens_the_pipes_on_level_ground(run, field):
    values = {**field(0), **WATER, "P_IN": "5000", "P_OUT": "500", "DEM": None}
    free, kept = run("gatheringnetwork", **values), run("gatheringnetwork", P_MAX="1000", **values)
    assert max(row["p_in_kpa"] for row in kept.rows()) <= 1000 < max(row["p_in_kpa"] for row in free.rows())


def test_a_refusal_names_the_place_and_a_p_max_that_works(run, field):
    values = {**field(-500), **WATER, "P_IN": "2000", "P_OUT": "500"}
    with pytest.raises(RefusedError, match=r"at KP \d.*raise P_MAX to") as refusal:
        run("gatheringnetwork", P_MAX="800", **values)
    run("gatheringnetwork", P_MAX=re.search(r"raise P_MAX to ([\d,.]+ kPa)", str(refusal.value))[1], **values)


def test_injected_co2_stays_dense(run, field):
    values = {**field(300), "FLOW_MODEL": 3, "FLUID": "CO2", "RATE_FIELD": "rate", "DIRECTION": 1}
    done = run("gatheringnetwork", P_IN="7500", P_OUT="6000", **values)
    assert max(elevations(done)) < 600 + (7500 - 5087) / (0.82 * 9.8)
