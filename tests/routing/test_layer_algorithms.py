"""LAYERS through Processing: the table, its draft, and the real case."""

import numpy as np
import pytest
from qgis.core import QgsProject, QgsVectorLayer
from shapely.geometry import LineString, Point, box

from pipeplan.core import cases, write_field
from pipeplan.core.example.files import write_features
from support.fields import write_raster
from support.running import RefusedError

UTM, WEST = "EPSG:32632", 500_000
SCALE = 0.9996  # of the map on its central meridian
HEADER = "layer,role,field,class,width,setback,cost_m,factor,cost_each,method\n"


@pytest.fixture
def site(tmp_path):
    from affine import Affine

    grid = {"crs": UTM, "transform": Affine(50, 0, WEST, 0, -50, 1000)}
    write_raster(tmp_path / "dem.tif", np.zeros((20, 40)), **grid)
    cover = np.tile(np.repeat([30, 10, 80, 0], [10, 10, 2, 18]), (20, 1))
    write_raster(tmp_path / "cover.tif", cover, nodata=0, dtype="uint8", **grid)
    ways = [
        (LineString([(WEST + x, 0), (WEST + x, 1000)]), {"highway": kind, "name": f"{kind} way"})
        for x, kind in ((300, "motorway"), (1500, "track"), (1700, "path"))
    ]
    write_features(tmp_path / "ways.geojson", ways, UTM)
    write_features(tmp_path / "wells.geojson", [(Point(WEST + 800, 900), {})], UTM)
    write_features(
        tmp_path / "line.geojson", [(LineString([(WEST + 100, 500), (WEST + 1900, 500)]), {})], UTM
    )
    write_features(tmp_path / "wood.geojson", [(box(WEST + 1200, 0, WEST + 1400, 1000), {})], UTM)
    return tmp_path


def evaluated(run, site, rows=None, **more):
    if rows is not None:
        (site / "layers.csv").write_text(HEADER + rows)
    more = {"LAYERS": site / "layers.csv", "CROSSINGS": "TEMPORARY_OUTPUT", "PIPE_COST": "100", **more}
    return run("evaluateroute", DEM=site / "dem.tif", ROUTE=site / "line.geojson", **more)


def test_files_rasters_and_layers_of_the_project(run, site):
    wood = QgsProject.instance().addMapLayer(QgsVectorLayer(str(site / "wood.geojson"), "My wood", "ogr"))
    rows = "My wood,area,,,,,7\ncover.tif,area,,10,,,,1.5\ncover.tif,crossing,,80,,10,20,,900\n"
    rows += "ways.geojson,crossing,highway,Track,4,,,,50\n"
    done = evaluated(run, site, rows)
    QgsProject.instance().removeMapLayer(wood)
    assert done["COST"] == pytest.approx(
        (1800 * 100 + 200 * 7 + 500 * 50 + 100 * 20) / SCALE + 20 * 20 + 950, rel=1e-5
    )
    assert [(row["layer"], row["name"]) for row in done.rows("CROSSINGS")] == [
        ("cover", None),
        ("ways", "track way"),
    ]
    assert "no row for the class '30' of 'cover'" in done.warnings
    assert "no row for 2 of the features of 'ways', with the classes 'motorway', 'path'" in done.warnings


def test_a_released_theme_is_a_row_of_the_table(run, site):
    themes = {
        "TREES": site / "wood.geojson",
        "TREES_COST": "7",
        "ROADS": site / "ways.geojson",
        "ROADS_COST": "50",
    }
    as_rows = evaluated(run, site, "wood.geojson,area,,,,,7\nways.geojson,crossing,,,,,,,50\n")
    assert as_rows["COST"] == pytest.approx(evaluated(run, site, LAYERS=None, **themes)["COST"], rel=1e-12)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("gone.shp,area", "row 2 of 'layers': 'gone.shp' is neither a file nor a layer"),
        ("wood.geojson,forbid", "'forbid' is no role. Use one of: area, crossing, avoid, ignore"),
        ("ways.geojson,crossing,,,,,,,,tunnel", "'tunnel' is no method"),
        ("wells.geojson,avoid", "the points of 'wells' cover no ground"),
        ("ways.geojson,area,,,,,5", "the lines of 'ways' cover no ground"),
        ("ways.geojson,crossing,,track", "the class 'track' has no field"),
        ("ways.geojson,crossing,sort,track", "row 2 of 'layers': .*sort"),
        ("ways.geojson,crossing,,,-4", "the width is negative"),
        ("wood.geojson,area,,,,,,,500", "an area has a cost_each"),
        ("wood.geojson,area,,,,,5\nwood.geojson,area,,,,,6", "row 3 .* a second, different row"),
    ],
)
def test_a_faulty_row_is_named(run, site, rows, message):
    with pytest.raises(RefusedError, match=message):
        evaluated(run, site, rows)


def test_no_output_replaces_a_layer_that_the_table_names(run, site):
    before = (site / "wood.geojson").read_bytes()
    with pytest.raises(RefusedError, match="LAYERS"):
        evaluated(run, site, "wood.geojson,area,,,,,5", OUTPUT=site / "wood.geojson")
    assert (site / "wood.geojson").read_bytes() == before


@pytest.mark.parametrize("name", ["draft.csv", "draft.gpkg", "draft.xlsx"])
def test_a_draft_has_each_class_and_serves_as_it_is(run, site, name):
    sources = [str(site / file) for file in ("ways.geojson", "cover.tif", "wells.geojson")]
    draft = run("draftlayers", INPUT=sources, OUTPUT=site / name)
    rows = {(row["layer"], str(row["class"] or "")): row for row in draft.rows()}
    assert [rows["ways.geojson", kind]["role"] for kind in ("motorway", "track", "path", "")] == [
        "crossing",
        "crossing",
        "ignore",
        "crossing",
    ]
    assert {kind for layer, kind in rows if layer == "cover.tif"} == {
        "10",
        "30",
        "80",
    } and "WorldCover" in draft.infos
    assert all(row["note"].startswith("Assumption") for row in rows.values())
    done = evaluated(run, site, LAYERS=site / name)
    assert [row["method"] for row in done.rows("CROSSINGS")] == ["bore", "cut"] and not done.warnings


def test_the_example_drills_its_river_and_keeps_from_its_village(run, tmp_path):
    write_field(tmp_path)
    values = cases.with_files(cases.WITH_LAYERS, lambda name: str(tmp_path / name))
    done = run("routeastar", **values, SEARCH_CELL="30", CROSSINGS="TEMPORARY_OUTPUT")
    methods = {row["layer"]: row["method"] for row in done.rows("CROSSINGS")}
    assert methods.items() >= {"water": "drill", "railways": "bore", "powerlines": "cut"}.items()
    assert done["CLASS_3_M"] == 0 and done["PRESSURE_DROP"] <= 800 and done["IMPACT_RADIUS"] > 0


@pytest.mark.realdata
def test_bayreuth(run, data, tmp_path):
    import geopandas

    folder, ends = data / "bayreuth", [(11.49, 49.98), (11.60, 50.04)]
    case = {"DEM": folder / "dem.tif", "LAYERS": folder / "layers.csv", "PIPE_COST": "700"}
    case["BUILDINGS"] = f"{folder}/osm.gpkg|layername=buildings"
    write_features(tmp_path / "straight.geojson", [(LineString(ends), {})], "EPSG:4326")
    straight = run("evaluateroute", **case, ROUTE=tmp_path / "straight.geojson", BREACHES="TEMPORARY_OUTPUT")
    assert (straight["COST"], straight["LENGTH"], straight.rows()[0]["crossings"]) == pytest.approx(
        (9_692_881, 10_367, 42), rel=1e-4
    )
    assert [straight[f"CLASS_{number}_M"] for number in (1, 2, 3)] == pytest.approx([3072, 1045, 6250], abs=5)
    assert sum(row["length_m"] for row in straight.rows("BREACHES")) == pytest.approx(1750, rel=0.02)
    found = run(
        "routeastar", **case, START="11.49,49.98", END="11.60,50.04", ALIGNMENT=tmp_path / "alignment.gpkg"
    )
    assert found["COST"] <= 8_900_000
    assert run("evaluateroute", **case, ROUTE=tmp_path / "alignment.gpkg")["COST"] == pytest.approx(
        found["COST"]
    )
    plane = "+proj=aeqd +lat_0=50.01 +lon_0=11.545 +datum=WGS84"
    line = geopandas.GeoSeries([LineString([xyz[:2] for xyz in found.rows()[0]["xyz"]])], crs=4326).to_crs(
        plane
    )[0]
    for name, setback in (("buildings", 50), ("water", 10)):
        assert (
            geopandas.read_file(folder / "osm.gpkg", layer=name).to_crs(plane).distance(line).min() >= setback
        )
