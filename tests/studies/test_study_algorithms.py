"""The studies as QGIS runs them."""

import json

import numpy as np
import pytest
import rasterio
from affine import Affine

from support import wake
from support.fields import fractal, write_raster
from support.running import RefusedError

TEMPORARY = "TEMPORARY_OUTPUT"
GAS = {"FLOW_MODEL": 2, "P_IN": "6000", "P_OUT": "5950", "GAS_RATE": "300000", "LIQUID_RATE": "60"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Hills in degrees, under a flow that is not linear."""
    path, elevations = (
        tmp_path_factory.mktemp("hills") / "dem.tif",
        fractal(np.random.default_rng(7), (40, 60), 50.0),
    )
    write_raster(path, elevations, crs="EPSG:4326", transform=Affine(3e-4, 0, 9, 0, -3e-4, 45.012))
    return {"DEM": str(path), "START": "9.001,45.002", "END": "9.016,45.010", **GAS}


@pytest.fixture(scope="module")
def line(site):
    return {**site, "PIPE_COST": "100", "INNER_DIAMETER": "NPS 6 sch 40"}


def assert_priced_as_written(run, result, given, folder):
    """`evaluateroute`, given the written lines, must find the same figures."""
    rows, path = result.rows(), folder / "lines.geojson"
    lines = [{"type": "LineString", "coordinates": row["xyz"]} for row in rows]
    features = [{"type": "Feature", "properties": {}, "geometry": line} for line in lines]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    pricing = {name: value for name, value in given.items() if name not in ("START", "END")}
    for row, priced in zip(rows, run("evaluateroute", **pricing, ROUTE=path).rows(), strict=True):
        for name in ("cost", "length_m", "ups_m", "dp_kpa", "feasible"):
            assert row[name] == pytest.approx(priced[name], rel=1e-5)


def test_alternatives(run, line, tmp_path):
    result = run("routealternatives", **line, COUNT=2, SEPARATION="300 ft", REPORT=tmp_path / "report.html")
    best, other = result.rows()
    assert (result["FOUND"], result["COST"]) == (2, best["cost"])
    assert other["extra_pct"] == pytest.approx(100 * (other["cost"] / best["cost"] - 1))
    assert other["overlap"] <= 50 and other["apart_m"] > 91.44 and other["feasible"]
    assert_priced_as_written(run, result, line, tmp_path)
    assert "Against the best route" in (tmp_path / "report.html").read_text()


def test_corridor(run, line, tmp_path):
    result = run("routecorridor", **line, OUTPUT=tmp_path / "extra.tif", ZONES=TEMPORARY, ROUTE=TEMPORARY)
    zones, (route,) = result.rows("ZONES"), result.rows("ROUTE")
    assert [zone["within_pct"] for zone in zones] == pytest.approx([5, 2, 1])
    with rasterio.open(result["OUTPUT"]) as raster:
        extra = raster.read(1, masked=True)
        assert next(raster.sample([route["xyz"][0][:2]]))[0] < 0.01 * route["cost"]
    cell = 3e-4**2 * 111_132 * 78_838 / 1e4  # hectares, by the length of a degree at 45° north
    for zone in zones:
        assert zone["area_ha"] == pytest.approx(cell * (extra <= zone["extra"]).sum(), rel=0.005)
    assert "the values are estimates" in result.infos


def test_a_route_shorter_than_a_cell_has_empty_zones(run, line):
    result = run("routecorridor", **{**line, "END": "9.00105,45.002"}, ZONES=TEMPORARY)
    assert [(zone["area_ha"], zone["xyz"]) for zone in result.rows("ZONES")] == [(0, [])] * 3


def test_tradeoff(run, line, tmp_path):
    result = run("routetradeoff", **line, COUNT=3)
    first, second, _ = result.rows()
    assert second["per_kpa"] == pytest.approx(second["extra"] / (first["dp_kpa"] - second["dp_kpa"]))
    assert second["gap_pct"] is None
    assert_priced_as_written(run, result, line, tmp_path)
    with pytest.raises(RefusedError, match="needs the objective cost"):
        run("routetradeoff", **line, OBJECTIVE=2)


def test_diameter(run, site, tmp_path):
    pipes = tmp_path / "pipes.csv"
    pipes.write_text("diameter,cost (/ft)\nNPS 8 sch 40,40\n3 in,10\nNPS 6 sch 40,30.48\n")
    result = run("routediameter", **site, PIPES=pipes, DIAMETERS=TEMPORARY, STRAIGHTEN=False)
    assert result["BEST_DIAMETER"] == pytest.approx(154.05, abs=0.01)
    assert result["COST"] == pytest.approx(100 * result["LENGTH"])
    assert [(row["route"], bool(row["reason"])) for row in result.rows("DIAMETERS")] == [
        (None, True),
        (1, False),
        (2, False),
    ]


def test_sensitivity(run, line, tmp_path):
    outputs = {"CASES": TEMPORARY, "SCENARIO_ROUTES": TEMPORARY, "USAGE": tmp_path / "use.tif"}
    result = run(
        "routesensitivity", **line, **outputs, SCENARIOS=4, STRAIGHTEN=False, REPORT=tmp_path / "report.html"
    )
    changes = {row["case"]: row["extra_pct"] for row in result.rows("CASES")}
    assert [changes["Pipe -20%"], changes["Pipe +20%"]] == pytest.approx([-20, 20], abs=1e-4)
    assert changes["Available drop +5%"] <= 0
    assert len(result.rows("SCENARIO_ROUTES")) == 4
    assert (
        0.8 * result["COST"] < result["COST_P10"] < result["COST"] < result["COST_P90"] < 1.2 * result["COST"]
    )
    with rasterio.open(result["USAGE"]) as raster:
        assert raster.read(1).max() == 100
    assert "could not be drawn" not in result.warnings


@pytest.mark.realdata
def test_the_wake_front_holds_the_independent_figures(run, data):
    given = {**wake.site(data), **wake.ENDS, **wake.FLOW}
    cheapest, limited, lowest = run("routetradeoff", **given, COUNT=3, STRAIGHTEN=False).rows()
    assert [cheapest["cost"], limited["cost"]] == pytest.approx([540_590, 554_853], rel=0.003)
    assert [cheapest["dp_kpa"], lowest["dp_kpa"]] == pytest.approx([950, 777], rel=0.01)
    assert [row["feasible"] for row in (cheapest, limited, lowest)] == [False, True, True]
