"""The one price against shapely, pyproj and closed forms."""

import numpy as np
import pyproj
import pytest
from affine import Affine
from scipy.interpolate import RegularGridInterpolator
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box
from shapely.ops import unary_union

from pipeplan.core.errors import InputError
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.pricing import columns
from pipeplan.core.pricing.terms import Terms
from pipeplan.core.progress import Progress
from pipeplan.core.routing.evaluate import evaluate
from pipeplan.core.terrain.raster import Dem
from pipeplan.core.terrain.site import Costs, Site, Theme
from support.fields import CRS, fractal, layer, table, write_raster


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "flat.tif", np.zeros((40, 50)))


def price(dem, points, costs=None, avoid=(), crs=CRS, smoothing=0.0):
    lines = Layer.from_shapes("lines", [LineString(points)], crs)
    site = Site(Dem(dem, smoothing=smoothing), costs or Costs(1.0), avoid=tuple(avoid))
    pricer, routes = evaluate(lines, site, Terms(), Progress())
    # Engines add up whole segments, so those must agree with the piecewise price.
    corners = routes[0].corners
    whole = pricer.segments(np.hstack([corners[:-1], corners[1:]]))
    assert whole[:, columns.COST].sum() == pytest.approx(routes[0].cost, rel=1e-6)
    assert whole[:, columns.FAULTS].any() != routes[0].feasible
    return routes[0]


@pytest.mark.parametrize("seed", range(8))
def test_overlay_equals_shapely(flat, seed):
    rng = np.random.default_rng(seed)
    blobs = [Point(*rng.uniform(-50, 550, 2)).buffer(rng.uniform(5, 150), 3) for _ in range(25)]
    shapes = [blob.difference(other) for blob, other in zip(blobs, blobs[1:])]  # with holes and several parts
    rates = rng.uniform(1, 9, len(shapes)).tolist()
    rivers = [LineString(rng.uniform(0, 450, (5, 2))) for _ in range(6)]
    roads = LineString(rng.uniform(0, 450, (7, 2)))
    line = LineString(rng.uniform(0, 400, (6, 2)))
    costs = Costs(
        0.0,
        soil=Theme(layer("soil", *shapes, rate=rates), cost_field="rate"),
        soil_gap=0.5,
        rivers=Theme(layer("rivers", *rivers), cost=100),
        roads=Theme(layer("roads", roads), cost=7),
    )
    route = price(flat, line.coords, costs)
    soil = crossings = 0.0
    for rest in map(LineString, zip(line.coords, line.coords[1:])):
        for feature, crossing_cost in [*((river, 100) for river in rivers), (roads, 7)]:
            crossings += crossing_cost * sum(
                rest.intersects(LineString(e)) for e in zip(feature.coords, feature.coords[1:])
            )
        for rate, shape in sorted(zip(rates, shapes), key=lambda pair: -pair[0]):
            soil += rate * rest.intersection(shape).length
            rest = rest.difference(shape)
        soil += 0.5 * rest.length
    assert route.costs["soil"] == pytest.approx(soil, rel=1e-6)
    assert route.costs["crossings"] == crossings
    assert route.running_cost[-1] == pytest.approx(route.cost)


def test_lines_through_corners_and_along_shared_boundaries(flat):
    squares = [box(x, y, x + 50, y + 50) for x in range(0, 500, 50) for y in range(0, 400, 50)]
    costs = Costs(0.0, soil=Theme(layer("soil", *squares), cost=2.0))
    route = price(flat, [(50, 50), (300, 300), (300, 100), (450, 100)], costs)
    assert route.cost == pytest.approx(2 * (250 * 2**0.5 + 350))
    assert not route.warnings


@pytest.mark.parametrize(
    ("points", "count"),
    [
        ([(100, 50), (300, 50)], 1),
        ([(100, 50), (200, 80), (300, 50)], 1),  # bends on it
        ([(100, 50), (200, 80), (100, 110)], 1),  # touches it
        ([(100, 50), (200, 80), (200, 300), (300, 320)], 1),  # runs in it
        ([(100, 200), (300, 200)], 1),  # through its vertex
        ([(100, 50), (300, 60), (100, 70)], 2),
        ([(199.9, 50), (199.9, 350)], 0),
    ],
)
def test_a_duplicated_river_is_one_crossing_at_the_costlier_cost(flat, points, count):
    discretised = [(200, 0), (200, 200), (200, 400)]
    rivers = layer(
        "rivers",
        LineString(discretised),
        MultiLineString([discretised[:2], discretised[:0:-1]]),
        crossing_cost=[5, 8],
    )
    route = price(flat, points, Costs(0.0, rivers=Theme(rivers, cost_field="crossing_cost")))
    assert (len(route.crossings), route.cost) == (count, 8 * count)


def test_crossing_angle_and_distance(flat):
    costs = Costs(0.0, roads=Theme(layer("roads", LineString([(200, 0), (200, 400)])), cost=1))
    (crossing,) = price(flat, [(100, 100), (300, 300)], costs).crossings
    assert (np.degrees(crossing.angle), crossing.chainage) == pytest.approx((45, 100 * 2**0.5))


def test_profile_lies_on_the_bilinear_surface(tmp_path):
    z = fractal(np.random.default_rng(1), (40, 50)).astype("float32")
    route = price(write_raster(tmp_path / "dem.tif", z), [(13, 21), (471, 333), (100, 380)])
    surface = RegularGridInterpolator((np.arange(5, 400, 10), np.arange(5, 500, 10)), z[::-1].astype(float))
    x, y = route.profile.xy.T
    assert route.profile.z == pytest.approx(surface((y, x)), abs=1e-9)
    assert len(x) == 3 + (46 + 31) + (37 + 5)  # vertices, then columns and rows crossed by each straight
    assert route.length == pytest.approx(np.linalg.norm(np.diff(route.profile.xyz, axis=0), axis=1).sum())


@pytest.mark.parametrize(
    ("crs", "corner", "cell"),
    [("EPSG:4326", (10, 61), 0.01), ("EPSG:3857", (1e6, 8e6), 1000), ("EPSG:2226", (6e6, 2e6), 900)],
)
def test_lengths_are_metres_on_the_ground(tmp_path, crs, corner, cell):
    transform = Affine(cell, 0, corner[0], 0, -cell, corner[1])
    dem = write_raster(tmp_path / "dem.tif", np.zeros((100, 100)), crs=crs, transform=transform)
    route = price(dem, [transform * (3, 4), transform * (95, 80)], crs=crs)
    system = pyproj.CRS(crs)
    degrees = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True).transform(
        *route.profile.xy.T
    )
    assert route.length == pytest.approx(system.get_geod().line_length(*degrees), rel=1e-6)
    assert not route.bends


def test_a_raster_on_another_grid_is_constant_over_its_own_cells(flat, tmp_path):
    classes = np.random.default_rng(2).integers(1, 4, (70, 90))
    transform = Affine(7, 0, -33, 0, -7, 441)
    cover = write_raster(tmp_path / "cover.tif", classes, transform=transform, dtype="uint8")
    line = LineString([(20, 30), (480, 170), (250, 390)])
    rates = {1: 2.0, 2: 5.0, 3: 11.0}
    route = price(
        flat,
        line.coords,
        Costs(0.0, landcover=cover, table=table(*(("landcover", *r) for r in rates.items()))),
    )
    cells = {
        k: [box(*transform * (c, r + 1), *transform * (c + 1, r)) for r, c in np.argwhere(classes == k)]
        for k in rates
    }
    assert route.cost == pytest.approx(
        sum(rates[k] * line.intersection(unary_union(cells[k])).length for k in rates)
    )


def test_entering_or_touching_an_avoided_area_is_a_breach(flat):
    avoid = [layer("reserve", box(0, 0, 5, 5), Polygon([(200, 100), (250, 200), (150, 200)]))]
    assert price(flat, [(50, 99), (400, 99)], avoid=avoid).feasible
    for y in (100, 150):
        (breach,) = price(flat, [(50, y), (400, y)], avoid=avoid).breaches
        assert "feature 2 of 'reserve'" in breach.reason


def test_ground_under_no_soil_is_free_with_a_warning(flat):
    route = price(
        flat, [(50, 50), (350, 50)], Costs(0.0, soil=Theme(layer("soil", box(0, 0, 100, 400)), cost=3.0))
    )
    assert route.cost == pytest.approx(150)
    assert "250 m" in route.warnings[0]


def test_smoothing_damps_a_wave_as_a_gaussian_does(tmp_path):
    wave = np.tile(10 * np.cos(2 * np.pi * np.arange(200) / 20), (30, 1))
    route = price(write_raster(tmp_path / "dem.tif", wave), [(505, 155), (1505, 155)], smoothing=30.0)
    assert route.profile.ups == pytest.approx(5 * 20 * np.exp(-2 * (np.pi * 30 / 200) ** 2), rel=1e-3)


def test_a_line_over_nodata_or_off_the_dem_is_refused(tmp_path):
    z = np.zeros((40, 50))
    z[20, 25] = -32768
    dem = write_raster(tmp_path / "dem.tif", z, nodata=-32768)
    assert price(dem, [(5, 201), (495, 201)]).profile.ups == 0
    with pytest.raises(InputError, match="feature 1 of 'lines' meets NoData"):
        price(dem, [(5, 199), (495, 199)])
    with pytest.raises(InputError, match="off the DEM at 501, 20"):
        price(dem, [(5, 20), (501, 20)])
