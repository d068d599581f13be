"""Tiles, bands, depths, longitudes past 180°, a cost raster alone, and the project's datum transformation."""

import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsProject

from support.fields import write_raster
from support.level import SCALE, UTM, X, Y, at, geopackage, ground, line
from support.running import RefusedError

pytestmark = pytest.mark.usefixtures("each_driver")


RAMP = np.tile(np.arange(100.0), (40, 1))  # a metre for each cell


@pytest.fixture
def route(tmp_path):
    return geopackage(tmp_path / "route.gpkg", route=[line((0, 0), (3000, 0))])


@pytest.fixture
def tiles(tmp_path):
    (tmp_path / "tiles").mkdir()
    return [
        ground(tmp_path / "tiles" / f"{first}.tif", RAMP[:, first : first + 20], 50 * first - 1000)
        for first in range(0, 100, 20)
    ]


def elevations(done):
    xyz = done.rows()[0]["xyz"]
    return pytest.approx((xyz[0][2], xyz[-1][2]), abs=1e-3)


@pytest.mark.parametrize("form", ["folder", "pattern", "list", "parameter"])
def test_tiles_are_one_dem(run, route, tiles, tmp_path, form):
    given = {
        "folder": {"DEM": tmp_path / "tiles"},
        "pattern": {"DEM": tmp_path / "tiles" / "*.tif"},
        "list": {"DEM": ";".join(tiles)},
        "parameter": {"DEM_TILES": tiles[::-1]},
    }[form]
    done = run("evaluateroute", ROUTE=route, **given)
    assert elevations(done) == (19.5, 79.5)
    assert done["LENGTH"] == pytest.approx(np.hypot(3000 / SCALE, 60))
    assert "put together from 5 tiles" in done.infos


def test_a_folder_of_tiles_through_qgis_process(qgis_process, tiles, tmp_path):
    found = qgis_process(
        "routeastar", DEM=tmp_path / "tiles", START=at(0), END=at(3000), OUTPUT=tmp_path / "r.gpkg"
    )
    assert found["LENGTH"] == pytest.approx(np.hypot(3000 / SCALE, 60))


def test_a_missing_tile_is_no_data(run, route, tiles, tmp_path):
    del tiles[2]
    gdal.BuildVRT(str(tmp_path / "four.vrt"), tiles).FlushCache()
    for given in ({"DEM": tmp_path / "four.vrt"}, {"DEM_TILES": tiles}):
        with pytest.raises(RefusedError, match="meets NoData .* at 50(09|10)"):
            run("evaluateroute", ROUTE=route, **given)


def test_the_band_is_named_and_can_be_chosen(run, route, tmp_path):
    path = tmp_path / "two.tif"
    with rasterio.open(
        path, "w", "GTiff", 100, 40, 2, UTM, Affine(50, 0, X - 1000, 0, -50, Y + 1025), "float64"
    ) as file:
        file.write(np.stack([RAMP, 2 * RAMP]))
    done = run("evaluateroute", ROUTE=route, DEM=path)
    assert elevations(done) == (19.5, 79.5) and "'two' has 2 bands. Band 1" in done.warnings
    done = run("evaluateroute", ROUTE=route, DEM=path, DEM_BAND=2)
    assert elevations(done) == (39, 159) and "bands" not in done.warnings
    with pytest.raises(RefusedError, match="band 3"):
        run("evaluateroute", ROUTE=route, DEM=path, DEM_BAND=3)


def test_depths_point_down(run, route, tmp_path):
    grid = Affine(50, 0, X - 1000, 0, -50, Y + 1025)
    done = run(
        "evaluateroute",
        ROUTE=route,
        DEM=write_raster(tmp_path / "sea.tif", RAMP, crs=f"{UTM}+5715", transform=grid).path,
    )
    assert elevations(done) == (-19.5, -79.5) and "taken as depths" in done.warnings


@pytest.mark.parametrize(
    ("west", "start", "end"), [(249.9, -110.05, -109.95), (179.9, 179.95, -179.95), (-180.1, 179.95, -179.95)]
)
def test_longitudes_past_180(run, tmp_path, west, start, end):
    grid = Affine(0.002, 0, west, 0, -0.002, 40.021)
    dem = write_raster(tmp_path / "dem.tif", np.ones((21, 100)), crs="EPSG:4326", transform=grid).path
    done = run("routeastar", DEM=dem, START=f"{start},40 [EPSG:4326]", END=f"{end},40 [EPSG:4326]")
    assert done["LENGTH"] == pytest.approx(pyproj.Geod(ellps="WGS84").inv(start, 40, end, 40)[2], abs=0.1)
    assert run("evaluateroute", DEM=dem, ROUTE=done.layer())["LENGTH"] == pytest.approx(done["LENGTH"])


def test_a_cost_raster_alone_is_level_ground(run, tmp_path):
    done = run(
        "routeastar", COST_RASTER=ground(tmp_path / "costs.tif"), PIPE_COST="20", START=at(0), END=at(3000)
    )
    assert done["COST"] == pytest.approx(100 * 3000 / SCALE) and "level" in done.warnings
    with pytest.raises(RefusedError, match="DEM"):
        run("routeastar", START=at(0), END=at(3000))


@pytest.mark.parametrize("way", [1, -1])
def test_the_projects_datum_transformation_is_used(run, tmp_path, way):
    group = pyproj.transformer.TransformerGroup("EPSG:23033", UTM, always_xy=True).transformers
    usual = pyproj.Transformer.from_crs("EPSG:23033", UTM, always_xy=True).transform(X, Y)
    chosen = next(each for each in group if 3 < np.hypot(*np.subtract(each.transform(X, Y), usual)) < 50)
    steps = [f"+{word}" for word in chosen.definition.split()]
    if way == -1:
        steps = " ".join(steps).split(" +step ")[:0:-1]
        steps = [
            "+proj=pipeline",
            *(f"+step {s[5:] if s.startswith('+inv') else '+inv ' + s}" for s in steps),
        ]
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(
        *map(QgsCoordinateReferenceSystem, ("EPSG:23033", UTM)[::way]), " ".join(steps)
    )
    route = geopackage(tmp_path / "old.gpkg", "EPSG:23033", old=[line((0, 0), (3000, 0))])
    QgsProject.instance().setTransformContext(context)
    try:
        done = run("evaluateroute", DEM=ground(tmp_path / "dem.tif"), ROUTE=route)
    finally:
        QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())
    assert done.rows()[0]["xyz"][0][:2] == pytest.approx(chosen.transform(X, Y), abs=0.01)
