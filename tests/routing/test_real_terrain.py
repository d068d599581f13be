"""Reference figures come from independent calculations on the same public data."""

import json
import re

import pytest
from qgis.core import QgsGeometry, QgsVectorLayer

from support import wake
from support.running import RefusedError

pytestmark = pytest.mark.realdata


def test_wake_through_qgis_process(qgis_process, run, data, tmp_path):
    given = wake.site(data) | wake.FLOW
    found = qgis_process(
        "routeastar", **given, **wake.ENDS, STRAIGHTEN="false", OUTPUT=tmp_path / "route.gpkg"
    )
    assert 554_000 < found["COST"] <= 556_500
    assert found["PRESSURE_DROP"] <= 827.4
    assert found["GAP"] <= 0.1
    again = run("evaluateroute", **given, ROUTE=found["OUTPUT"])
    for name in ("COST", "LENGTH", "UPS", "PRESSURE_DROP"):
        assert again[name] == pytest.approx(found[name], rel=1e-9)
    (row,) = again.rows()
    assert row["feasible"]
    assert (row["xyz"][0][:2], row["xyz"][-1][:2]) == ((630495, 215495), (644505, 228005))


def test_wake_straight_line(run, data, tmp_path):
    line = {"type": "LineString", "coordinates": [[630495, 215495], [644505, 228005]]}
    crs = {"type": "name", "properties": {"name": "EPSG:32119"}}
    features = [{"type": "Feature", "properties": {}, "geometry": line}]
    (tmp_path / "line.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
    )
    (row,) = run("evaluateroute", **wake.site(data), **wake.FLOW, ROUTE=tmp_path / "line.geojson").rows()
    figures = [row[name] for name in ("cost", "length_m", "ups_m", "dp_kpa", "crossings")]
    assert figures == pytest.approx([610_175, 18_812, 353.7, 967, 35], rel=2e-4)
    assert not row["feasible"]


def test_wake_minimum_drop(run, data):
    (row,) = run(
        "routeastar", **wake.site(data), **wake.FLOW, **wake.ENDS, OBJECTIVE=1, STRAIGHTEN=False
    ).rows()
    figures = [row[name] for name in ("cost", "length_m", "ups_m", "objective", "crossings")]
    assert figures == pytest.approx([676_780, 20_277, 172.9, 777, 45], rel=1e-3)


def test_wake_refusal_names_an_outlet_pressure_that_works(run, data):
    given = wake.site(data) | wake.FLOW | wake.ENDS
    with pytest.raises(RefusedError, match=r"minimum drop found is 7\d\d kPa") as refusal:
        run("routeastar", **given | {"P_OUT": "790 psia"})
    outlet = re.search(r"outlet pressure to (\d+ kPa)", str(refusal.value)).group(1)
    assert run("routeastar", **given | {"P_OUT": outlet}).rows()[0]["feasible"]


def test_scottish_pipeline(run, data):
    dem = data / "scotland/N55W003.hgt.zip"
    (row,) = run("evaluateroute", DEM=dem, ROUTE=data / "scotland/pipeline.gpkg").rows()
    assert [row["plan_m"], row["length_m"]] == pytest.approx([48_386, 48_489], abs=1)
    assert row["ups_m"] == pytest.approx(1185, rel=2e-3)


def test_spearfish_roads_by_class_and_restricted_areas(run, data, tmp_path):
    folder = data / "spearfish"
    roads = QgsVectorLayer(str(folder / "roads.shp"))
    labels = sorted({feature["label"] for feature in roads.getFeatures() if feature["label"]})
    costs = {label: 1000 * (at + 1) for at, label in enumerate(labels)}
    (tmp_path / "costs.csv").write_text(
        "theme,class,cost\n" + "".join(f'roads,"{k}",{v}\n' for k, v in costs.items())
    )
    done = run(
        "routeastar",
        DEM=folder / "dem.tif",
        START="590800,4915000",
        END="608000,4927000",
        PIPE_COST=20,
        COSTS=tmp_path / "costs.csv",
        ROADS=roads,
        ROADS_CLASS_FIELD="label",
        ROADS_COST=500,
        RIVERS=folder / "streams.shp",
        RIVERS_COST=3000,
        RAILWAYS=folder / "railroads.gpkg",
        RAILWAYS_COST=9000,
        AVOID=[str(folder / "restricted.shp")],
        CROSSINGS="TEMPORARY_OUTPUT",
    )
    line = next(done.layer().getFeatures()).geometry()
    assert not any(
        line.intersects(area.geometry())
        for area in QgsVectorLayer(str(folder / "restricted.shp")).getFeatures()
    )
    met = line.intersection(QgsGeometry.unaryUnion([road.geometry() for road in roads.getFeatures()]))
    crossed = [row for row in done.rows("CROSSINGS") if row["theme"] == "roads"]
    assert len(crossed) == len(met.asGeometryCollection()) > 0
    assert all(row["cost"] == costs.get(row["class"], 500) for row in crossed)


def test_zion_in_degrees_with_land_cover(run, data, tmp_path):
    costs = {11: "avoid", 31: 2, 52: 4, 71: 1}
    for classes, cost in (((21, 22, 23), 30), ((41, 42, 43), 12), ((81, 82), 6), ((90, 95), 40)):
        costs |= dict.fromkeys(classes, cost)
    (tmp_path / "costs.csv").write_text(
        "theme,class,cost\n" + "".join(f"landcover,{k},{v}\n" for k, v in costs.items())
    )
    given = {
        "DEM": data / "zion/dem.tif",
        "LANDCOVER": data / "zion/landcover.tif",
        "COSTS": tmp_path / "costs.csv",
    }
    (row,) = run("routeastar", **given, START="-113.18,37.18", END="-112.90,37.46", PIPE_COST=20).rows()
    assert row["feasible"]
    assert 39_780 < row["plan_m"] < 1.2 * 39_780  # the geodesic
    assert 1 < row["c_cover"] / row["length_m"] < 12
