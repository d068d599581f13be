"""Vector layers as people have them. The ground is flat, so that each price has a closed form."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer
from shapely.geometry import Polygon

from pipeplan.core.inputs.geometry import shapes_of
from pipeplan.core.inputs.layer import Kind
from pipeplan.core.progress import Progress
from support.fields import CRS, layer, write_raster
from support.running import RefusedError


def vector(kind, *wkts, crs=CRS):
    made = QgsVectorLayer(kind, "mine", "memory")
    made.setCrs(QgsCoordinateReferenceSystem(f"PROJ:{crs}" if crs.startswith("+") else crs))
    for wkt in wkts:
        feature = QgsFeature()
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert made.dataProvider().addFeature(feature)
    return made


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("flat") / "flat.tif", np.zeros((30, 30))).path


@pytest.fixture
def price(run, dem):
    """Prices the line y = 150 from x = 10 to 290."""
    line = vector("LineStringM", "LineStringM (10 150 7, 290 150 8)")
    return lambda **values: run("evaluateroute", DEM=dem, ROUTE=line, PIPE_COST="1", **values)


@pytest.mark.parametrize(
    ("wkt", "metres", "repaired"),
    [
        ("PolygonZ ((100 0 5, 200 0 5, 200 300 5, 100 300 5, 100 0 5))", 100, False),
        ("PolygonM ((100 0 5, 200 0 5, 200 300 5, 100 300 5, 100 0 5))", 100, False),
        ("PolygonZM ((100 0 5 6, 200 0 5 6, 200 300 5 6, 100 300 5 6, 100 0 5 6))", 100, False),
        ("Polygon ((0 0, 300 0, 300 300, 0 300, 0 0), (50 50, 250 50, 250 250, 50 250, 50 50))", 80, False),
        (
            "MultiPolygon (((20 0, 80 0, 80 200, 20 200, 20 0)), ((50 0, 99 0, 99 200, 50 200, 50 0)))",
            79,
            False,
        ),
        ("CurvePolygon (CircularString (100 150, 200 150, 100 150))", 100, False),
        ("Polygon ((100 0, 200 200, 100 200, 200 0, 100 0))", 50, True),
        ("Polygon ((100 100, 200 100, 200 200, 100 200))", 100, True),
        ("Polygon ((20 0, 80 0, 80 200, 20 200, 20 0), (90 0, 99 0, 99 200, 90 200, 90 0))", 69, True),
    ],
)
def test_polygons_of_every_kind(price, wkt, metres, repaired):
    done = price(TREES=vector(wkt.split()[0], wkt), TREES_COST="1")
    assert done.rows()[0]["c_trees"] == pytest.approx(metres, abs=0.01)
    assert ("Repaired 1 of the polygons" in done.warnings) == repaired


@pytest.mark.parametrize(
    ("wkt", "crossings"),
    [
        ("LineStringZM (100 0 1 2, 100 300 3 4)", 1),
        ("MultiLineString ((100 0, 100 300), (200 0, 200 300), (250 0, 250 100))", 2),
        ("CircularString (100 100, 150 200, 200 100)", 2),
        ("CompoundCurve ((50 200, 100 100), CircularString (100 100, 150 200, 200 100))", 3),
    ],
)
def test_lines_of_every_kind(price, wkt, crossings):
    assert price(RIVERS=vector(wkt.split()[0], wkt), RIVERS_COST="7").rows()[0]["c_cross"] == 7 * crossings


@pytest.mark.parametrize(
    ("wkts", "crs", "warning", "cost"),
    [
        (
            (None, "LineString (99 0, 99 300)", "LineString EMPTY"),
            CRS,
            "Skipped 2 of the features of 'mine'",
            7,
        ),
        ((), CRS, "'mine' is empty", 0),
        (
            ("LineString (99 0, 99 300)",),
            "EPSG:32613",
            "Check that its CRS really is WGS 84 / UTM zone 13N",
            0,
        ),
        (("LineString (99 100, 99 300)",), "EPSG:4326", "Check that its CRS really is WGS 84", 0),
    ],
)
def test_what_cannot_count_is_named(price, wkts, crs, warning, cost):
    done = price(RIVERS=vector("LineString", *wkts, crs=crs), RIVERS_COST="7")
    assert warning in done.warnings
    assert (done.rows()[0]["c_cross"] or 0) == cost


def test_lines_to_avoid_are_refused_rather_than_ignored(price):
    with pytest.raises(RefusedError, match=r"'mine' has no polygons.*Buffer"):
        price(AVOID=[vector("LineString", "LineString (99 0, 99 300)")])


def test_a_layer_without_a_crs_is_refused(price):
    with pytest.raises(RefusedError, match="'mine' has no CRS"):
        price(RIVERS=vector("LineString", "LineString (99 0, 99 300)", crs=""), RIVERS_COST="7")


@pytest.mark.parametrize(
    "wall",
    [
        "Polygon ((150 -9, 150 309, 150 100, 150 -9))",  # no area at all
        "Polygon ((150 -9, 150.1 -9, 150.1 309, 150 309, 150 -9))",
    ],
)
def test_no_route_slips_through_a_sliver_or_round_the_rasters_edge(run, dem, wall):
    with pytest.raises(RefusedError, match="walled off"):
        run("routeastar", DEM=dem, START="5,155", END="295,155", AVOID=[vector("Polygon", wall)])


def test_exactly_the_polygons_that_geos_calls_invalid_are_counted():
    rng, progress = np.random.default_rng(0), Progress()
    polygons = [Polygon(rng.integers(0, 6, (rng.integers(3, 8), 2))) for _ in range(1500)]
    invalid = sum(not polygon.is_valid for polygon in polygons)
    shapes = shapes_of(layer("random", *polygons), Kind.POLYGON, progress)
    assert 300 < invalid < 1200
    assert progress.warnings[0].startswith(f"Repaired {invalid:,} ")
    assert set(shapes.feature) == set(range(1500))
