"""A second run reads and overlays nothing that is unchanged, and never sees what is out of date."""

import os
import shutil

import geopandas
import numpy as np
import pytest
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from shapely.geometry import LineString

from pipeplan.algorithms import sources
from pipeplan.core import forget_inputs, reuse
from pipeplan.core.routing.astar import crossing_costs, overlaid
from pipeplan.core.terrain import land
from support.fields import write_raster

CRS = "EPSG:32613"


@pytest.fixture(autouse=True)
def keeping_everything(monkeypatch):
    monkeypatch.setattr(reuse, "WORTH_KEEPING", 0.0)
    monkeypatch.setattr(reuse, "SETTLED", 0.0)
    monkeypatch.setattr(overlaid, "_CELLS_LIKE_AN_EDGE", 10**9)
    yield
    QgsProject.instance().clear()
    forget_inputs()


def write_roads(path, costs=(1000, 2000), reach=500):
    """Each is across the whole field, unless it is short."""
    lines = [LineString([(x, -50), (x, reach)]) for x in (103, 203)]
    geopandas.GeoDataFrame({"cost": costs}, geometry=lines, crs=CRS).to_file(path)
    return str(path)


@pytest.fixture
def cost(run, tmp_path):
    """Of 300 m across the roads."""
    dem = write_raster(tmp_path / "dem.tif", np.zeros((20, 40)), 10, crs=CRS)

    def routed(roads, **more):
        values = {"START": "25,105", "END": "325,105", "PIPE_COST": "0", "ROADS_COST_FIELD": "cost", **more}
        return run("routeastar", DEM=dem.path, ROADS=roads, **values)["COST"]

    return routed


def in_project(path):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(path, "roads"))


@pytest.mark.parametrize(
    "change", [{"PIPE_COST": "10"}, {"FLOW_MODEL": 5, "DP_LENGTH": "0.03", "P_IN": "900", "P_OUT": "800"}]
)
def test_a_new_price_or_pressure_reads_and_overlays_nothing(cost, tmp_path, monkeypatch, change):
    roads, calls = in_project(write_roads(tmp_path / "roads.gpkg")), []

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: (calls.append(name), real(*given))[1])

    count(sources, "copy_features"), count(land, "index_features"), count(crossing_costs, "_found")
    assert cost(roads) == 3000 and len(set(calls)) == 3
    calls.clear()
    assert cost(roads, **change) == pytest.approx(3000 + 300 * ("PIPE_COST" in change) * 10, rel=0.01)
    assert not calls


@pytest.mark.parametrize("name", ["roads.gpkg", "roads.shp", "roads.geojson"])
def test_a_changed_file_is_read_again_even_with_its_old_size_and_date(cost, tmp_path, name):
    path = write_roads(tmp_path / name)
    before = {own: own.stat() for own in tmp_path.glob("roads.*")}
    assert cost(path) == 3000
    (other := tmp_path / "other").mkdir()
    write_roads(other / name, (1000, 5000))
    for own, state in before.items():
        if own.read_bytes() != (other / own.name).read_bytes():
            shutil.copyfile(other / own.name, own)
            os.utime(own, ns=(state.st_atime_ns, state.st_mtime_ns))
    assert cost(path) == 6000


def test_a_moved_line_is_overlaid_again(cost, tmp_path):
    assert cost(write_roads(tmp_path / "roads.geojson"), PIPE_COST="1") > 3000
    assert cost(write_roads(tmp_path / "roads.geojson", reach=150), PIPE_COST="1") < 400


def test_edits_filters_selections_and_reloads_count(cost, tmp_path):
    roads = in_project(write_roads(tmp_path / "roads.gpkg"))
    field = roads.fields().lookupField("cost")
    assert cost(roads) == 3000
    roads.startEditing()
    roads.changeAttributeValue(1, field, 4000)
    assert cost(roads) == 6000
    roads.commitChanges()
    assert cost(roads) == 6000
    for number, expected in ((1, 4000), (2, 2000)):
        roads.selectByIds([number])
        assert cost(QgsProcessingFeatureSourceDefinition(roads.id(), True)) == expected
    roads.setSubsetString("cost < 3000")
    assert cost(roads) == 2000


def test_a_layer_that_showed_its_file_as_it_was_counts_anew_once_reloaded(cost, tmp_path):
    roads = in_project(write_roads(tmp_path / "roads.shp"))
    assert cost(roads) == 3000
    write_roads(tmp_path / "roads.shp", (1000, 5000))
    cost(roads)
    roads.reload()
    assert cost(roads) == 6000


def test_a_file_that_has_only_just_changed_is_read_each_time(tmp_path, monkeypatch):
    monkeypatch.setattr(reuse, "SETTLED", 3600.0)
    (path := tmp_path / "roads.geojson").write_text("{}")
    counter = iter(range(9))
    assert [reuse.reused_from(path, lambda: next(counter)) for _ in range(2)] == [0, 1]
