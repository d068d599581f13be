"""routeastar and evaluateroute as QGIS runs them."""

import subprocess
import sys

import numpy as np
import pytest
from affine import Affine
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

from support.fields import write_raster
from support.running import Log, RefusedError

UTM = "EPSG:32633"
SCALE = 0.9996  # of UTM on its central meridian
ENDS = {"START": "500055,5000205", "END": "500455,5000205"}


def memory_layer(kind, *features, crs=UTM):
    """Each feature is its WKT, in metres from the DEM's corner for UTM, and its class."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}&field=kind:string", kind.lower(), "memory")
    for wkt, name in features:
        feature, geometry = QgsFeature(layer.fields()), QgsGeometry.fromWkt(wkt)
        geometry.translate(*((500_000, 5_000_000) if crs == UTM else (0, 0)))
        feature.setGeometry(geometry)
        feature["kind"] = name
        layer.dataProvider().addFeature(feature)
    return layer


@pytest.fixture
def dem(tmp_path):
    z = np.zeros((40, 50))
    z[:3, :3] = -32768
    return write_raster(
        tmp_path / "dem.tif", z, crs=UTM, transform=Affine(10, 0, 5e5, 0, -10, 5_000_400), nodata=-32768
    ).path


def test_selections_filters_and_other_crs_are_honoured(run, dem):
    rivers = memory_layer("LineString", *((f"LineString ({x} -9, {x} 409)", str(x)) for x in (100, 200, 300)))
    rivers.setSubsetString("kind <> '100'")
    QgsProject.instance().addMapLayer(rivers)
    rivers.selectByExpression("kind = '300'")
    road = memory_layer("LineString", ("LineString (15.002 45, 15.002 46)", "main"), crs="EPSG:4326")
    given = {"DEM": dem, **ENDS, "PIPE_COST": "1 /ft", "RIVERS_COST": 1000, "ROADS": road, "ROADS_COST": 7}
    assert run("routeastar", **given, RIVERS=rivers).rows()[0]["c_cross"] == 2007
    (row,) = run("routeastar", **given, RIVERS=QgsProcessingFeatureSourceDefinition(rivers.id(), True)).rows()
    assert row["c_cross"] == 1007
    assert row["c_pipe"] == pytest.approx(400 / SCALE / 0.3048)
    QgsProject.instance().removeMapLayer(rivers)


def test_several_lines_give_a_row_each(run, dem):
    lines = memory_layer(
        "MultiLineString",
        ("MultiLineString ((50 100, 50 300), (350 300, 50 300))", "bent"),
        ("MultiLineString ((50 100, 350 100))", "straight"),
    )
    flow = {"FLOW_MODEL": 5, "DP_LENGTH": 0.1, "DP_UPS": 1, "P_IN": 500, "P_OUT": 460}
    done = run(
        "evaluateroute",
        DEM=dem,
        ROUTE=lines,
        PIPE_COST=2,
        **flow,
        PROFILE="TEMPORARY_OUTPUT",
        BENDS="TEMPORARY_OUTPUT",
    )
    assert [row["cost"] for row in done.rows()] == pytest.approx([1000 / SCALE, 600 / SCALE])
    assert [row["feasible"] for row in done.rows()] == [False, True]
    assert done["PRESSURE_DROP"] == pytest.approx(30 / SCALE)
    assert done.rows("PROFILE")[-1]["p_kpa"] == pytest.approx(500 - 30 / SCALE)
    assert [(row["route"], row["angle_deg"]) for row in done.rows("BENDS")] == [(1, pytest.approx(90))]


RING = (
    "Polygon ((400 150, 499 150, 499 260, 400 260, 400 150), (420 170, 480 170, 480 240, 420 240, 420 170))"
)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _: {"END": "400000,5000205"}, r"^The end is off the DEM at 400000, 5000205"),
        (lambda _: {"START": "500015,5000385"}, r"^The start at 500015, 5000385 lies on NoData in '.*dem"),
        (
            lambda _: {"END": "500410,5000205", "AVOID": [memory_layer("Polygon", (RING, "a"))]},
            r"^The end at 500410, 5000205 lies in an area to avoid, feature 1 of 'polygon'",
        ),
        (
            lambda _: {"AVOID": [memory_layer("Polygon", (RING, "a"))]},
            r"^The end at 500455, 5000205 is walled off from the start by 'polygon'",
        ),
        (
            lambda _: {"CORRIDOR": memory_layer("Polygon", (RING, "a"))},
            r"^The start at 500055, 5000205 lies outside the corridor 'polygon'",
        ),
        (
            lambda costs: {
                "SOIL": memory_layer("Polygon", (RING, "peat")),
                "SOIL_CLASS_FIELD": "kind",
                "COSTS": costs,
            },
            r"no soil cost for the class 'peat'",
        ),
        (lambda _: {"P_IN": "880 psia"}, r"flow model"),
        (lambda _: {"END": None}, r"no end"),
    ],
)
def test_a_refusal_names_the_culprit_and_writes_nothing(run, dem, tmp_path, change, message):
    (tmp_path / "costs.csv").write_text("theme,class,cost\nsoil,rock,8\n")
    with pytest.raises(RefusedError, match=message):
        run(
            "routeastar",
            **{"DEM": dem, **ENDS, **change(tmp_path / "costs.csv")},
            OUTPUT=tmp_path / "route.gpkg",
        )
    assert not (tmp_path / "route.gpkg").exists()


def test_25_runs_as_background_tasks(provider, dem):
    road = memory_layer("LineString", ("LineString (15.002 45, 15.002 46)", "main"), crs="EPSG:4326")
    values = {
        "DEM": dem,
        **ENDS,
        "PIPE_COST": "1",
        "ROADS": road,
        "ROADS_COST": "7",
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    algorithm, costs = QgsApplication.processingRegistry().algorithmById("pipeplan:routeastar"), []
    for _ in range(25):
        context, log, loop = QgsProcessingContext(), Log(), QEventLoop()
        task = QgsProcessingAlgRunnerTask(algorithm, values, context, log)
        task.executed.connect(lambda _, results: costs.append(results.get("COST")))
        task.executed.connect(loop.quit)
        QgsApplication.taskManager().addTask(task)
        loop.exec()
    assert costs == pytest.approx([400 / SCALE + 7] * 25)


def test_core_loads_without_qt():
    script = """
import importlib, pkgutil, sys
sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "PyQt6", "sip", "processing"]))  # importing one now fails
import pipeplan.core
names = [module.name for module in pkgutil.walk_packages(pipeplan.core.__path__, "pipeplan.core.")]
print(len([importlib.import_module(name) for name in names]))
"""
    done = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 40
