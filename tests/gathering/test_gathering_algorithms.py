from collections import Counter

import geopandas
import pytest
from shapely.geometry import LineString

from pipeplan.core.example.cases import GROUND, PLANT, with_files
from support.running import RefusedError
from support.wells import scattered, typed, write_wells

TEMPORARY = "TEMPORARY_OUTPUT"
CATALOGUE = "diameter,cost\n50,40\n80,55\n100,70\n150,100\n200,135\n300,200\n"


@pytest.fixture
def pipes(tmp_path):
    path = tmp_path / "catalogue.csv"
    path.write_text(CATALOGUE)
    return path


def assert_tree_conserves(rows, field, at_wells, injection=False):
    """Each line carries what its upstream node takes in, and pressure falls along it."""
    balance = Counter()
    for row in rows:
        start, end = (row["xyz"][at][:2] for at in (0, -1))
        balance[start] += row[field]
        balance[end] -= row[field]
    feeds = sorted(feed * (-1 if injection else 1) for feed in balance.values() if abs(feed) > 1e-6)
    assert feeds == pytest.approx([-sum(at_wells), *sorted(at_wells)])
    assert len(balance) == len(rows) + 1


@pytest.mark.parametrize("method", range(4))
def test_trunk_layers_add_up_to_the_cost(run, tmp_path, method):
    wells = write_wells(tmp_path, scattered(1, 12))
    result = run(
        "trunkline", WELLS=wells, METHOD=method, LATERAL_COST=2, TRUNK_COST=5, EFFORT=0.1, LATERALS=TEMPORARY
    )
    lengths = [
        sum(f.geometry().length() for f in result.layer(name).getFeatures())
        for name in ("OUTPUT", "LATERALS")
    ]
    assert result["COST"] == pytest.approx(5 * lengths[0] + 2 * lengths[1], rel=1e-4)
    assert result["LENGTH"] == pytest.approx(sum(lengths), rel=1e-4)
    assert len(result.rows("LATERALS")) == 12


def test_cost_by_bearing_and_the_saving(run, tmp_path):
    given = {"WELLS": write_wells(tmp_path, scattered(2, 20)), "LATERAL_COST": 1, "TRUNK_COST": 3}
    best, baseline = run("trunkline", **given, BEARINGS=TEMPORARY), run("trunkline", **given, METHOD=2)
    assert best["SAVING"] == pytest.approx(100 * (1 - best["COST"] / baseline["COST"]))
    curve = best.rows("BEARINGS")
    lowest = min(curve, key=lambda row: row["cost_short"])
    assert lowest["cost_short"] == pytest.approx(best["COST"], rel=2e-3)
    assert lowest["bearing"] == pytest.approx(best.rows()[0]["bearing"], abs=2)
    assert all(row["cost_short"] <= row["cost_perp"] * 1.0001 for row in curve)


@pytest.mark.parametrize("injection", [False, True])
@pytest.mark.parametrize("key", ["trunkline", "gatheringnetwork"])
def test_sized_lines_run_downstream(run, tmp_path, pipes, key, injection):
    rates = [100.0 + 70 * well for well in range(9)]
    result = run(
        key,
        WELLS=write_wells(tmp_path, scattered(3, 9), rate=rates),
        PLANT=typed(-500, 2000),
        RATE_FIELD="rate",
        DIRECTION=int(injection),
        PIPES=pipes,
        FLOW_MODEL=4,
        P_IN=1500,
        P_OUT=500,
        EFFORT=0.01,
        LATERALS=TEMPORARY,
    )
    rows = result.rows() + (result.rows("LATERALS") if key == "trunkline" else [])
    assert sum(row["cost"] for row in rows) == pytest.approx(result["COST"])
    rows = [row for row in rows if row["length_m"]]
    assert_tree_conserves(rows, "flow_m3d", rates, injection)
    assert all(1500.001 >= row["p_in_kpa"] > row["p_out_kpa"] >= 499.999 for row in rows)
    assert len({row["bore_mm"] for row in rows}) > 1


@pytest.mark.parametrize("key", ["trunkline", "gatheringnetwork"])
def test_faulty_wells_are_counted_or_named(run, tmp_path, pipes, key):
    xy, names = [(0, 0), None, (900, 100), (2000, 700), None], ["A", "B", "C", "D", "E"]
    wells = write_wells(tmp_path, xy, name=names, weight=[1, 1, -2, 1, 1], p=[900, 900, 900, 450, 900])
    assert "2 " in next(line for line in run(key, WELLS=wells).log.warnings if "geometry" in line)
    with pytest.raises(RefusedError, match=r"negative for well C"):
        run(key, WELLS=wells, WEIGHT_FIELD="weight")
    sized = {
        "PLANT": typed(0, -900),
        "PIPES": pipes,
        "FLOW_MODEL": 4,
        "LIQUID_RATE": 200,
        "EFFORT": 0.01,
        "PRESSURE_FIELD": "p",
    }
    with pytest.raises(RefusedError, match=r"Well D .* cannot deliver: it has 450 kPa") as refusal:
        run(key, WELLS=wells, P_OUT=500, **sized)
    cure = str(refusal.value).split("Lower P_OUT to ")[1].split(", ")[0]
    assert run(key, WELLS=wells, P_OUT=cure, **sized)["COST"] > 0


def test_areas_to_avoid_need_a_dem(run, example):
    with pytest.raises(RefusedError, match="AVOID would not be kept"):
        run("gatheringnetwork", WELLS=example / "wells.geojson", AVOID=[str(example / "protected.geojson")])


def test_rates_are_converted_from_their_units(run, tmp_path):
    wells = write_wells(tmp_path, [(0, 0), (900, 0)], gas=[1, 2], oil=[100, 300])
    units = {"RATE_UNIT": "MMscf/d", "LIQUID_RATE_UNIT": "bbl/d"}
    result = run(
        "gatheringnetwork",
        WELLS=wells,
        PLANT=typed(2000, 0),
        RATE_FIELD="gas",
        LIQUID_RATE_FIELD="oil",
        **units,
    )
    last = max(result.rows(), key=lambda row: row["wells"])
    assert last["gas_sm3d"] == result["TOTAL_GAS"] == pytest.approx(3 * 28_262, rel=1e-4)
    assert last["flow_m3d"] == result["TOTAL_LIQUID"] == pytest.approx(400 * 0.158987, rel=1e-5)


def test_over_terrain_each_line_has_the_price_of_evaluateroute(run, example, tmp_path):
    ground = with_files(GROUND, lambda name: str(example / name))
    result = run("gatheringnetwork", **ground, WELLS=example / "wells.geojson", PLANT=PLANT, EFFORT=0.1)
    costliest = max(result.rows(), key=lambda row: row["c_ground"])
    geopandas.GeoSeries([LineString(costliest["xyz"])], crs=32613).to_file(tmp_path / "line.gpkg")
    priced = run("evaluateroute", **ground, ROUTE=tmp_path / "line.gpkg")
    assert priced["COST"] == pytest.approx(costliest["cost"], rel=1e-6)
    assert priced["LENGTH"] == pytest.approx(costliest["length_m"], rel=1e-6)
    assert result["COST"] == pytest.approx(sum(row["cost"] for row in result.rows()))
