import shutil

import geopandas
import numpy as np
import pytest
import rasterio
from qgis.core import QgsVectorLayer
from shapely.geometry import LineString, box
from shapely.ops import unary_union

from pipeplan.core.example import cases
from support.running import RefusedError


def shapes(example, name):
    return list(geopandas.read_file(example / f"{name}.geojson").geometry)


def test_every_layer_opens_in_qgis_with_a_crs_and_valid_shapes(example):
    for path in example.glob("*.geojson"):
        layer = QgsVectorLayer(str(path))
        assert layer.featureCount() > 0, path.name
        assert layer.crs().authid() == "EPSG:32613", path.name
        assert all(feature.geometry().isGeosValid() for feature in layer.getFeatures()), path.name


def test_soils_cover_the_ground_once(example):
    soils = shapes(example, "soil")
    with rasterio.open(example / "dem.tif") as dem:
        area = box(*dem.bounds).area
    assert sum(soil.area for soil in soils) == pytest.approx(area, abs=1)
    assert unary_union(soils).area == pytest.approx(area, abs=1)


def test_streams_run_downhill_and_join_the_river(example):
    streams = shapes(example, "rivers")
    with rasterio.open(example / "dem.tif") as dem:
        for stream in streams:
            elevations = np.concatenate(list(dem.sample(stream.coords[1:-1])))
            assert (elevations - np.minimum.accumulate(elevations)).max() < 5
        assert np.ptp(dem.read(1)) > 250
    assert unary_union([stream.buffer(15) for stream in streams]).geom_type == "Polygon"


def test_a_second_run_gives_the_same_files_and_replaces_no_edit(run, example, tmp_path):
    folder = shutil.copytree(example, tmp_path / "field")
    (folder / "dem.tif").unlink()
    run("exampledata", FOLDER=folder)
    assert (folder / "dem.tif").read_bytes() == (example / "dem.tif").read_bytes()
    (folder / "costs.csv").write_text("my prices")
    with pytest.raises(RefusedError, match=r"costs\.csv exists and would be lost"):
        run("exampledata", FOLDER=folder)
    assert (folder / "costs.csv").read_text() == "my prices"


def test_the_pressure_limit_visibly_changes_the_route(run, example):
    values = cases.with_files(cases.ROUTE, lambda name: str(example / name))
    limited, free = run("routeastar", **values), run("routeastar", **{**values, "P_OUT": "1000"})
    available = float(values["P_IN"]) - float(values["P_OUT"])
    assert limited["PRESSURE_DROP"] <= available < free["PRESSURE_DROP"]
    assert limited["COST"] > 1.05 * free["COST"]
    first, second = (LineString(done.rows()[0]["xyz"]) for done in (limited, free))
    assert first.hausdorff_distance(second) > 1000
    assert first.difference(second.buffer(200)).length > first.length / 2
    assert first.coords[0][:2] == pytest.approx(shapes(example, "plant")[0].coords[0])
    assert first.coords[-1][:2] == pytest.approx(shapes(example, "terminal")[0].coords[0])
    assert not limited.warnings
