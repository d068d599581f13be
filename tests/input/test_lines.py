"""Lines in pieces, and the elevations that lines bring."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPoint, edit
from shapely.geometry import LineString

from pipeplan.core.inputs.given_lines import given_lines
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.progress import Progress
from pipeplan.core.terrain.line import RouteLayer, line_of
from support.level import PUMPED, SCALE, UTM, X, Y, at, geopackage, ground, in_degrees, line, write
from support.running import RefusedError


@pytest.mark.parametrize("seed", range(40))
def test_shuffled_and_reversed_pieces_join_to_the_line(seed):
    random = np.random.default_rng(seed)
    count = random.integers(3, 80)
    turns, steps = np.cumsum(random.normal(0, 0.5, count)), random.uniform(1, 300, count)
    xyz = np.column_stack(
        [X + np.cumsum(steps * np.cos(turns)), Y + np.cumsum(steps * np.sin(turns)), 50 + turns]
    )
    cuts = np.unique([0, count - 1, *random.integers(1, count - 1, random.integers(1, count))])
    pieces = [xyz[a : b + 1][:: random.choice([1, -1])] for a, b in zip(cuts, cuts[1:])]
    layer = Layer.from_shapes("pieces", [LineString(pieces[i]) for i in random.permutation(len(pieces))], UTM)
    (priced,) = given_lines(layer, True, 10.0, Progress()).values()
    pumped = line_of(RouteLayer(layer), Progress())
    for found in (priced, np.column_stack([pumped.xy, pumped.z])):
        whole = xyz[:, : found.shape[1]]
        assert np.array_equal(found, whole) or np.array_equal(found[::-1], whole)


@pytest.fixture
def level(tmp_path):
    return {"DEM": ground(tmp_path / "dem.tif"), "PIPE_COST": "10"}


def profile(run, route, **values):
    done = run("pumpdesign", ROUTE=route, PROFILE="memory:", **PUMPED, **values)
    return done.rows("PROFILE"), done.warnings


@pytest.mark.parametrize("miss", [6, -6], ids=["gap", "overshoot"])
def test_a_miss_within_the_tolerance_is_closed_and_counted(run, level, tmp_path, miss):
    route = geopackage(tmp_path / "r.gpkg", r=[line((3000, 0), (1000 + miss, 0)), line((0, 0), (1000, 0))])
    done = run("evaluateroute", **level, ROUTE=route, JOIN=True)
    assert done["LENGTH"] == pytest.approx(3000 / SCALE) and len(done.rows()) == 1
    rows, warnings = profile(run, route, DEM=level["DEM"])
    assert rows[-1]["km"] == pytest.approx(3 / SCALE)
    assert all(
        "Closed 1 gap or overshoot in 'r'. The widest is 6.0 m" in text for text in (warnings, done.warnings)
    )
    assert (
        "raise JOIN_TOLERANCE"
        in run("evaluateroute", **level, ROUTE=route, JOIN=True, JOIN_TOLERANCE="5").warnings
    )
    with pytest.raises(RefusedError, match="JOIN_TOLERANCE"):
        profile(run, route, DEM=level["DEM"], JOIN_TOLERANCE="5")


def test_without_join_each_piece_is_a_row_and_rivals_are_never_joined(run, level, tmp_path):
    path = geopackage(
        tmp_path / "r.gpkg",
        pieces=[line((0, 0), (500, 0)), line((500, 0), (3000, 0))],
        rivals=[line((0, 0), (1500, side), (3000, 0)) for side in (400, -600)],
    )
    done = run("evaluateroute", **level, ROUTE=f"{path}|layername=pieces")
    assert len(done.rows()) == 2 and "set JOIN" in done.warnings
    for join in ({}, {"JOIN": True}):
        done = run("evaluateroute", **level, ROUTE=f"{path}|layername=rivals", **join)
        assert len(done.rows()) == 2 and not done.warnings


@pytest.mark.realdata
@pytest.mark.parametrize(("name", "km"), [("P0724", 868.9), ("P0721", None)])
def test_real_lines_in_pieces_are_one(data, name, km):
    import geopandas
    import pyproj

    layer = Layer.from_frame(geopandas.read_file(data / "routes" / f"{name}.geojson"), name)
    (xy,) = given_lines(layer, True, 10.0, Progress()).values()
    assert km is None or pyproj.Geod(ellps="WGS84").line_length(*xy.T) / 1000 == pytest.approx(km, abs=0.05)


@pytest.mark.parametrize(("vertical", "rise"), [(8228, 152.4), (6360, 152.4003), (5703, 500), (5715, -500)])
def test_a_lines_crs_says_what_its_z_is(run, tmp_path, vertical, rise):
    route = geopackage(tmp_path / "r.gpkg", f"{UTM}+{vertical}", r=[line((0, 0, 20), (3000, 0, 520))])
    rows, _ = profile(run, route)
    assert rows[-1]["z_m"] - rows[0]["z_m"] == pytest.approx(rise, abs=1e-4)


def test_a_missing_elevation_is_bridged_or_named(run, tmp_path):
    def track(step):
        points = in_degrees(line(*((step * number, 0) for number in range(5))))
        body = "".join(
            f'<trkpt lon="{x}" lat="{y}">{"" if number == 2 else f"<ele>{700 + number}</ele>"}</trkpt>'
            for number, (x, y) in enumerate(points)
        )
        return write(tmp_path / f"{step}.gpx", f'<gpx version="1.1"><trk><trkseg>{body}</trkseg></trk></gpx>')

    rows, warnings = profile(run, track(100))
    assert min(row["z_m"] for row in rows) == 700 and "no elevation at 1 of its points" in warnings
    with pytest.raises(RefusedError, match="no elevations at 15.0.*needs a DEM"):
        profile(run, track(700))


def test_heights_above_the_ground_are_no_elevations(run, tmp_path):
    places = " ".join(f"{x},{y},2" for x, y in in_degrees(line((0, 0), (3000, 0))))
    shape = f"<LineString><altitudeMode>relativeToGround</altitudeMode><coordinates>{places}</coordinates></LineString>"
    route = write(
        tmp_path / "r.kml",
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark>{shape}</Placemark></kml>',
    )
    with pytest.raises(RefusedError, match="heights above the ground"):
        profile(run, route)
    assert profile(run, route, DEM=ground(tmp_path / "dem.tif"))[0][-1]["z_m"] == pytest.approx(80)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_an_edited_route_has_stale_elevations(run, tmp_path, suffix):
    dem = ground(tmp_path / "dem.tif", np.random.default_rng(0).uniform(80, 90, (40, 100)))
    done = run("routeastar", DEM=dem, START=at(0), END=at(3000, 300), OUTPUT=tmp_path / f"r.{suffix}")
    layer = done.layer()
    assert "stale" not in profile(run, layer)[1]
    feature = next(layer.getFeatures())
    moved = QgsGeometry(feature.geometry())
    moved.moveVertex(QgsPoint(moved.vertexAt(3).x(), Y + 200, moved.vertexAt(3).z()), 3)
    with edit(layer):
        layer.changeGeometry(feature.id(), moved)
    assert "elevations of 'r' are stale" in profile(run, tmp_path / f"r.{suffix}")[1]
    assert "stale" not in profile(run, layer, DEM=dem)[1]


def test_elevations_whose_unit_is_known_are_not_converted_again(run, tmp_path):
    own = run(
        "routeastar", DEM=ground(tmp_path / "dem.tif"), START=at(0), END=at(900), OUTPUT=tmp_path / "r.gpkg"
    )["OUTPUT"]
    for route, z in (
        (own, 80),
        (write(tmp_path / "a.csv", "MP,elevation (ft)\n0,50\n1,100\n"), 30.48),
        (write(tmp_path / "b.csv", "km,elevation\n0,50\n1,100\n"), 30.48),
    ):
        rows, warnings = profile(run, route, Z_UNIT=2)
        assert rows[-1]["z_m"] == pytest.approx(z) and ("Z_UNIT is not applied" in warnings) != str(
            route
        ).endswith("b.csv")


def test_a_piece_without_elevations_is_not_taken_for_sea_level_in_silence(run, tmp_path):
    route = geopackage(
        tmp_path / "r.gpkg", r=[line((0, 0, 200), (900, 0, 200)), line((900, 0, 0), (3000, 0, 0))]
    )
    assert "an elevation of exactly 0" in profile(run, route)[1]
