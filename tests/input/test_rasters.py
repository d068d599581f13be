"""DEMs as people have them. The ground is a plane, whose elevations and lengths have a closed form."""

import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange

from pipeplan.core.errors import InputError
from pipeplan.core.progress import Progress
from pipeplan.core.terrain.elevations import DemFile
from pipeplan.core.terrain.georeference import Georeference
from pipeplan.core.terrain.ground import Ground
from pipeplan.core.terrain.raster import Dem, Raster, Surface
from pipeplan.core.terrain.window import Window
from pipeplan.core.terrain.writing import as_geotiff, patches
from support.fields import CRS, fractal, write_raster
from support.running import RefusedError

pytestmark = pytest.mark.usefixtures("each_driver")


US_FOOT = 1200 / 3937
IN_FEET = CRS.replace("+units=m", "+units=us-ft")
LINE = np.array([[1000.0, 1200.0], [1600.0, 2000.0]])  # 1000 m in plan
ELEVATIONS = (-10.0, 90.0)  # of the plane at its ends


def moved(xy, source, target):
    return np.column_stack(pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*xy.T))


def plane(crs, transform, shape=(80, 80)):
    rows, columns = np.indices(shape).reshape(2, -1) + 0.5
    x, y = moved(np.column_stack(transform * (columns, rows)), crs, CRS).T
    return (0.06 * x + 0.08 * y - 166).reshape(shape)


def grid(crs, cell):
    """A grid of 80 by 80 cells round the line."""
    x, y = moved(LINE, CRS, crs).mean(axis=0)
    return Affine.translation(x, y) * cell * Affine.translation(-40, -40)


def profile(raster, progress=None, line=LINE, **options):
    progress = progress or Progress()
    dem = DemFile(Dem(raster, **options), progress)
    return Ground(dem, dem.whole, progress).profile(moved(line, CRS, dem.crs))


def elevations(raster, progress=None, window=None, **options):
    dem = DemFile(Dem(raster, **options), progress or Progress())
    window = window or dem.whole
    return window.to_array(dem.read_elevations(window, window, progress or Progress()), 1)


def assert_is_the_plane(line, within=0.01):
    assert line.z[[0, -1]] == pytest.approx(ELEVATIONS, abs=within)
    assert line.chainage[-1] == pytest.approx(np.hypot(1000, 100), abs=5 * within)


NORTH_UP = grid(CRS, Affine.scale(20, -20))


@pytest.mark.parametrize(
    ("crs", "cell"),
    [
        (CRS, Affine.scale(20, -20)),
        ("EPSG:4326", Affine.scale(1 / 3600, -1 / 3600)),
        ("EPSG:3857", Affine.scale(30, -30)),
        ("EPSG:3035", Affine.scale(30, -30)),  # northing comes first
        (IN_FEET, Affine.scale(60, -60)),
        (CRS, Affine.scale(12, -45)),
        (CRS, Affine.scale(20, 20)),
        (CRS, Affine.rotation(33) * Affine.scale(20, -30)),
    ],
)
def test_any_crs_and_grid_give_the_same_ground(tmp_path, crs, cell):
    transform = grid(crs, cell)
    assert_is_the_plane(profile(write_raster(tmp_path / "d.tif", plane(crs, transform), 0, crs, transform)))


@pytest.mark.parametrize(("driver", "suffix"), [("VRT", "vrt"), ("AAIGrid", "asc"), ("HFA", "img")])
def test_other_formats_under_a_name_with_spaces_and_accents(tmp_path, driver, suffix):
    source = write_raster(tmp_path / "d.tif", plane(CRS, NORTH_UP), transform=NORTH_UP)
    path = tmp_path / f"modèle d'élévation.{suffix}"
    rasterio.shutil.copy(source.path, path, driver=driver)
    assert_is_the_plane(profile(Raster(str(path))))


def test_a_zipped_srtm_tile(run, tmp_path):
    cell = 1 / 1200
    tile = plane("EPSG:4326", Affine(cell, 0, 9 - cell / 2, 0, -cell, 45 + 30.5 * cell), (31, 40))
    stored = np.full((1201, 1201), -32768, dtype=">i2")
    stored[-31:, :40] = np.round(tile)
    with zipfile.ZipFile(tmp_path / "N45E009.hgt.zip", "w") as archive:
        archive.writestr("N45E009.hgt", stored.tobytes())
    line = profile(Raster(str(tmp_path / "N45E009.hgt.zip")))
    assert_is_the_plane(line, within=0.5)
    start, end = (f"{x},{y}" for x, y in moved(LINE, CRS, "EPSG:4326"))
    route = run("routeastar", DEM=tmp_path / "N45E009.hgt.zip", START=start, END=end).rows()[0]
    assert route["xyz"][-1][2] == pytest.approx(ELEVATIONS[1], abs=0.5)


def test_scale_and_offset(tmp_path):
    raster = write_raster(
        tmp_path / "d.tif", np.round((plane(CRS, NORTH_UP) + 100) * 100), transform=NORTH_UP, dtype="uint16"
    )
    with rasterio.open(raster.path, "r+") as file:
        file.scales, file.offsets = (0.01,), (-100,)
    assert_is_the_plane(profile(raster))


@pytest.mark.parametrize(
    ("unit", "size", "chosen", "logged"),
    [
        ("ft", 0.3048, None, "feet, as the file says"),
        ("US survey foot", US_FOOT, None, "US survey feet, as the file says"),
        ("cm", 0.01, None, "centimetres, as the file says"),
        ("", 0.3048, 0.3048, "feet, as chosen"),
        ("", 1, None, "metres, since the file names no unit"),
    ],
)
def test_the_unit_of_the_elevations_is_honoured_and_logged(tmp_path, unit, size, chosen, logged):
    raster, log = write_raster(tmp_path / "d.tif", plane(CRS, NORTH_UP) / size, transform=NORTH_UP), []
    with rasterio.open(raster.path, "r+") as file:
        file.units = (unit,)
    assert_is_the_plane(profile(raster, Progress(log.append), z_unit=chosen))
    assert logged in log[0]


def test_feet_in_a_vertical_crs_are_honoured_and_feet_across_raise_a_doubt(tmp_path):
    raster = write_raster(tmp_path / "d.tif", np.full((3, 3), 100.0), crs="EPSG:2264")
    assert elevations(Raster(raster.path, crs="EPSG:2264+6360")) == pytest.approx(100 * US_FOOT)
    progress = Progress()
    assert elevations(raster, progress) == pytest.approx(100)
    assert "Z_UNIT" in progress.warnings[0]


@pytest.mark.parametrize(
    ("value", "tag", "dtype"),
    [
        (-32768, -32768, "int16"),
        (0, 0, "uint8"),
        (-1e37, -1e37, "float32"),
        (-3.4028235e38, -3.40282e38, "float32"),
        (-1.7e308, -1.7e308, "float64"),
        (np.nan, None, "float32"),
        (np.inf, None, "float32"),
        (5, "mask", "int16"),
        (-9999, None, "float32"),
        (-32768, None, "int16"),
        (65535, None, "uint16"),
    ],
)
def test_no_kind_of_nodata_becomes_a_elevation(tmp_path, value, tag, dtype):
    void, progress = np.eye(4, dtype=bool), Progress()
    raster = write_raster(
        tmp_path / "d.tif", np.where(void, value, 7), nodata=None if tag == "mask" else tag, dtype=dtype
    )
    if tag == "mask":
        with rasterio.open(raster.path, "r+") as file:
            file.write_mask(~void)
    np.testing.assert_array_equal(elevations(raster, progress), np.where(void, np.nan, 7))
    assert bool(progress.warnings) == (tag is None and np.isfinite(value))


def test_small_voids_are_filled_on_request_and_others_stay(tmp_path):
    whole = plane(CRS, NORTH_UP)
    holed = whole.copy()
    holed[38:42, 38:41] = holed[10:15, 10:12] = holed[0, 50] = np.nan
    raster, progress = write_raster(tmp_path / "d.tif", holed, transform=NORTH_UP), Progress()
    with pytest.raises(InputError, match="NoData"):
        profile(raster)
    assert_is_the_plane(profile(raster, progress, fill_voids=80))
    assert "interpolated" in progress.warnings[0]
    holed[38:42, 38:41] = whole[38:42, 38:41]
    np.testing.assert_allclose(elevations(raster, fill_voids=80), holed, atol=1e-4)


def test_a_void_is_filled_alike_from_any_window(tmp_path):
    values = fractal(np.random.default_rng(1), (300, 30))
    values[253:259, 8:14] = np.nan  # across two strips of the reader
    raster = write_raster(tmp_path / "d.tif", values)
    filled = elevations(raster, fill_voids=60)
    assert np.isfinite(filled).all()
    part = Window(255, np.full(9, 11), np.full(9, 20))
    np.testing.assert_allclose(
        elevations(raster, window=part, fill_voids=60), filled[255:264, 11:20], atol=1e-4
    )


def test_a_coarser_cell_is_the_mean_of_the_fine_ones_and_keeps_voids(tmp_path):
    values = fractal(np.random.default_rng(2), (60, 90))
    values[7, 7] = np.nan
    coarse = elevations(write_raster(tmp_path / "d.tif", values), cell_size=30)
    np.testing.assert_allclose(coarse, values.reshape(20, 3, 30, 3).mean(axis=(1, 3)), atol=1e-4)
    raster = write_raster(tmp_path / "p.tif", plane(CRS, NORTH_UP), transform=NORTH_UP)
    assert_is_the_plane(profile(raster, cell_size=47), within=0.15)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("options", "value", "message"),
    [
        ({"crs": None}, 1, "no CRS. Assign one"),
        ({"crs": "EPSG:4326", "cell": 5000}, 1, "impossible in WGS 84"),
        ({"transform": Affine.identity()}, 1, "not georeferenced"),
        ({}, 14_000, "14,000 m at 5, 35.*Z_UNIT"),
    ],
)
def test_what_cannot_be_ground_is_refused(tmp_path, options, value, message):
    with pytest.raises(InputError, match=message):
        elevations(write_raster(tmp_path / "d.tif", np.full((4, 4), value), **options))


def test_a_file_cut_short_is_refused(tmp_path):
    path = tmp_path / "d.tif"
    raster = write_raster(path, np.ones((200, 200)))
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(InputError, match="damaged"):
        elevations(raster)


def test_what_is_set_on_the_layer_in_qgis_wins(run, tmp_path):
    values, transform = np.zeros((20, 20)), Affine(10, 0, 500_000, 0, -10, 200)
    ends = {"START": "500005,105", "END": "500195,105", "PIPE_COST": "1"}
    values[:, 10] = -1
    with pytest.raises(RefusedError, match="'bare' has no CRS. Assign"):
        run("routeastar", DEM=write_raster(tmp_path / "bare.tif", values, crs=None).path, **ends)
    for own_crs in (None, "EPSG:2264"):
        path = write_raster(tmp_path / f"{bool(own_crs)}.tif", values, crs=own_crs, transform=transform).path
        dem = QgsRasterLayer(path, "dem")
        dem.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
        assert run("routeastar", DEM=dem, **ends).rows()[0]["plan_m"] == pytest.approx(190 / 0.9996, rel=1e-4)
    dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-1, -1)])
    with pytest.raises(RefusedError, match="walled off .*NoData"):
        run("routeastar", DEM=dem, **ends)


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("name", "options", "lowest", "highest"),
    [
        ("N48W125.hgt.zip", {"cell_size": 300}, (-30, 5), (1000, 1600)),  # Vancouver Island
        ("pyrenees.tif", {"fill_voids": 1000}, (-30, 0), (2700, 3404)),  # from the sea to below Aneto
        ("capetown_srtm.tif", {}, (-60, -1), (1000, 2300)),
        ("meras_100m_dem.tif", {"z_unit": 0.3048}, (-10, 60), (40, 300)),  # the Mississippi's plain
        ("muncie_channel_usft.tif", {"z_unit": 0.3048}, (270, 290), (280, 300)),
    ],
)
def test_real_dems_have_the_elevations_of_their_land(data, name, options, lowest, highest):
    values = elevations(Raster(str(data / "dems" / name)), **options)
    assert lowest[0] <= np.nanmin(values) <= lowest[1]
    assert highest[0] <= np.nanmax(values) <= highest[1]


def test_a_result_is_written_and_outlined(tmp_path):
    values, grid = np.array([[1.5, 2, 3], [4, np.nan, 6], [7, 8, 9]]), Georeference(10, 0, 500, 0, -20, 900)
    (tmp_path / "a.tif").write_bytes(as_geotiff(Surface(values, grid), "EPSG:32633", "metre"))
    with rasterio.open(tmp_path / "a.tif") as file:
        assert (file.transform[:6], file.crs.to_epsg(), file.units) == (grid, 32633, ("metre",))
        assert np.array_equal(file.read(1, masked=True).filled(np.nan), values, equal_nan=True)
    (ring,) = patches(values > 0, grid)
    assert (ring.bounds, ring.area) == ((500, 840, 530, 900), 8 * 200)
