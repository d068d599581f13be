"""What one step hands on to the next."""

import geopandas
import pytest

from pipeplan.core.example.cases import PLANT
from support.running import RefusedError

LIQUID = {"FLOW_MODEL": 4, "FLUID": "diesel", "LIQUID_RATE": "7000", "P_IN": "4500", "P_OUT": "400"}
GAS = {"FLOW_MODEL": 3, "FLUID": "hydrogen", "GAS_RATE": "4 kg/s", "P_IN": "5000", "P_OUT": "4000"}
DENSE = {"FLOW_MODEL": 3, "FLUID": "CO2", "GAS_RATE": "3 Mtpa", "P_IN": "11000", "P_OUT": "8500"}


@pytest.fixture
def route(run, example, tmp_path):
    def routed(values, suffix="gpkg"):
        ends = {"DEM": example / "dem.tif", "START": PLANT, "END": "489015,4808505 [EPSG:32613]"}
        return run(
            "routeastar",
            **ends,
            **values,
            INNER_DIAMETER="NPS 12",
            PIPE_COST="300",
            OUTPUT=tmp_path / f"route.{suffix}",
        )["OUTPUT"]

    return routed


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_pumps_need_only_the_route(run, route, tmp_path, suffix):
    line = route(LIQUID, suffix)
    design = run("pumpdesign", ROUTE=line, PROFILE="memory:", OUTPUT=tmp_path / f"stations.{suffix}")
    profile = design.rows("PROFILE")
    assert (profile[0]["p_kpa"], design["BEST_DIAMETER"]) == pytest.approx((4500, 304.8), rel=1e-3)
    assert profile[-1]["p_kpa"] == pytest.approx(4500 - geopandas.read_file(line).dp_kpa[0], abs=1)
    assert "Taken from 'route': FLUID = diesel" in design.infos
    assert "LIQUID_RATE = 7,000" in design.infos


def test_what_is_typed_wins_and_is_handed_on(run, route, tmp_path):
    line = route(LIQUID)
    design = run("pumpdesign", ROUTE=line, LIQUID_RATE="45000", OUTPUT=tmp_path / "stations.gpkg")
    assert "As typed: LIQUID_RATE = 45,000" in design.infos
    operation = run("pumpoperation", ROUTE=line, STATIONS=design["OUTPUT"])
    assert "FLUID = diesel" in operation.infos
    assert operation.rows()[0]["flow_m3d"] == pytest.approx(45000)


def test_compressors_and_the_simulation_need_only_the_route(run, route, tmp_path):
    line = route(GAS)
    design = run("compressordesign", ROUTE=line, PROFILE="memory:")
    assert design.rows("PROFILE")[0]["m_kgs"] == pytest.approx(4)
    assert "FLUID = hydrogen" in design.infos
    drop = geopandas.read_file(line).dp_kpa[0]
    assert 5000 - run("gassimulation", ROUTE=line)["OUTLET_PRESSURE"] == pytest.approx(drop, rel=0.03)


@pytest.mark.parametrize("key", ["pumpdesign", "compressordesign"])
def test_a_dense_route_suits_both_kinds_of_station(run, route, key):
    line = route(DENSE)
    profile = run(key, ROUTE=line, PROFILE="memory:").rows("PROFILE")
    assert 11000 - profile[-1]["p_kpa"] == pytest.approx(geopandas.read_file(line).dp_kpa[0], abs=10)


@pytest.mark.parametrize(
    ("change", "message"), [(('"version":1', '"version":2'), "later version"), (("FLUID", "FLUI"), "damaged")]
)
def test_a_basis_that_cannot_be_read_is_refused(run, route, tmp_path, change, message):
    frame = geopandas.read_file(route(LIQUID))
    frame["basis"] = frame["basis"].str.replace(*change, regex=False)
    frame.to_file(tmp_path / "edited.gpkg")
    with pytest.raises(RefusedError, match=message):
        run("pumpdesign", ROUTE=tmp_path / "edited.gpkg")


def test_operation_keeps_a_dense_fluids_mass_rate(run, route, tmp_path):
    line = route(DENSE)
    design = run("pumpdesign", ROUTE=line, P_IN="6000", P_OUT="14000", OUTPUT=tmp_path / "stations.gpkg")
    assert "wall of 9.525 mm is too thin" not in design.warnings  # Barlow gives NPS 12 STD in X52 152 bar
    operation = run("pumpoperation", ROUTE=line, STATIONS=design["OUTPUT"])
    assert "No flow was given" not in operation.warnings
    assert operation.rows()[0]["flow_m3d"] == pytest.approx(design.rows()[0]["flow_m3d"])
    assert "too thin" in run("pumpdesign", ROUTE=line, P_IN="18000", P_MAX="20000").warnings
