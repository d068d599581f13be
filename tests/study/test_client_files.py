"""Each file is read back by another program, and compared with the run's layers."""

import html
import json
import subprocess
import zipfile

import geopandas
import openpyxl
import pytest
from osgeo import ogr
from qgis.core import QgsProject, QgsVectorLayer
from shapely.geometry import shape

from support.pages import Page
from support.running import RefusedError

NAMES = ("=1+1", "<b>x</b>")
SUFFIXES = {
    "WORKBOOK": "xlsx",
    "KMZ": "kmz",
    "DXF": "dxf",
    "SHEETS": "pdf",
    "SHEETS_PROJECT": "qgz",
    "REPORT": "html",
}
CASE = {
    "START": "483615,4806915",
    "END": "492015,4809015",
    "FLUID": "water",
    "RATE": "9000 m3/d",
    "SIZES": "NPS 10",
}
CASE |= {"GRADES": "X52", "SEARCH_CELL": "30", "PROJECT": 'A "{[% 1+1 %]}" \\P', "SCENARIO": NAMES[1]}


@pytest.fixture(scope="module")
def designing(run, example, tmp_path_factory):
    folder, project = tmp_path_factory.mktemp("client"), QgsProject.instance()
    layers = [
        QgsVectorLayer(str(example / f"{file}.geojson"), name)
        for file, name in zip(("roads", "rivers"), NAMES)
    ]
    (folder / "layers.csv").write_text(
        "layer,role,width\n" + "".join(f"{name},crossing,10\n" for name in NAMES)
    )
    project.addMapLayers(layers)
    outputs = dict.fromkeys(
        ("CROSSINGS", "BILL", "COORDINATES", "SLOPES", "STATIONS", "SECTIONS"), "TEMPORARY_OUTPUT"
    )

    def design(*names, **more):
        files = {name: folder / f"design.{SUFFIXES[name]}" for name in names}
        return run(
            "designpipeline",
            **CASE,
            DEM=example / "dem.tif",
            LAYERS=folder / "layers.csv",
            **outputs,
            **files,
            **more,
        )

    yield design
    project.removeMapLayers([layer.id() for layer in layers])


@pytest.fixture(scope="module")
def done(designing):
    return designing(*SUFFIXES)


def sheet(path, name):
    head, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(head, row)) for row in rows]


def test_the_workbook_holds_the_runs_figures_as_numbers(done):
    path, crossings = done["WORKBOOK"], done.rows("CROSSINGS")
    assert {"Summary", "Basis", "Bill", "Points of intersection", "Stations", "Profile"} <= set(
        openpyxl.load_workbook(path).sheetnames
    )
    assert sum(row["CAPEX"] for row in sheet(path, "Bill")) == pytest.approx(done["CAPEX"])
    listed = sheet(path, "Crossings")
    assert [row["KP [km]"] for row in listed] == pytest.approx([row["km"] for row in crossings])
    assert {row["Layer"] for row in listed} == set(NAMES)
    assert next(row for row in sheet(path, "Summary") if row["Item"] == "CAPEX, P90")[
        "Value"
    ] == pytest.approx(done["CAPEX_P90"])
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_coordinates_and_slopes_follow_from_the_route(done):
    points, route = done.rows("COORDINATES"), done.rows()[0]
    assert (points[0]["easting"], points[-1]["northing"]) == pytest.approx((483615, 4809015))
    degrees = geopandas.points_from_xy([492015], [4809015], crs=32613).to_crs(4326)[0]
    assert (points[-1]["longitude"], points[-1]["latitude"]) == pytest.approx((degrees.x, degrees.y))
    assert len(points) == route["bends"] + 2
    assert sum(row["length_m"] for row in done.rows("SLOPES")) == pytest.approx(done["LENGTH"])


def test_the_kmz_follows_the_route_and_its_balloons_hold_text(done):
    pipes, crossings, posts = (
        list(QgsVectorLayer(f"{done['KMZ']}|layername={name}").getFeatures())
        for name in ("Pipeline", "Crossings", "KP markers")
    )
    line = geopandas.GeoSeries.from_wkb([bytes(own.geometry().asWkb()) for own in pipes], crs=4326).to_crs(
        32613
    )
    assert line.length.sum() == pytest.approx(done.rows()[0]["plan_m"], rel=5e-4)
    assert len(crossings) == len(done.rows("CROSSINGS"))
    assert {own["Name"].split()[0] for own in crossings} == set(NAMES)
    balloons = "".join(own["description"] for own in crossings)
    assert html.escape(NAMES[1]) in balloons and "<b>" not in balloons
    assert f"{done['LENGTH'] / 1000:.3f} km" in posts[-1]["description"]


def test_the_drawing_is_in_metres_on_named_layers(done):
    drawing = ogr.Open(done["DXF"])
    entities = [
        (own["Layer"], own["Text"], shape(json.loads(own.geometry().ExportToJson()))) for own in drawing[0]
    ]
    (centreline,) = [line for layer, _, line in entities if layer == "PIPE_CENTRELINE"]
    assert list(centreline.coords) == [pytest.approx(own) for own in done.rows()[0]["xyz"]]
    texts = [text for layer, text, _ in entities if layer == "CROSSINGS_TEXT"]
    assert len(texts) == len(done.rows("CROSSINGS")) and {
        text.split()[0].rstrip(",") for text in texts
    } == set(NAMES)
    assert f"CAPEX: {done['CAPEX']:,.0f}" in [text for layer, text, _ in entities if layer == "NOTES"]
    with open(done["DXF"], encoding="cp1252") as file:
        assert file.read().split("$INSUNITS")[1].split()[:2] == ["70", "6"]


def test_the_sheets_cover_the_line_and_can_be_edited(done):
    text = subprocess.run(
        ["pdftotext", "-raw", done["SHEETS"], "-"], capture_output=True, text=True, check=True
    ).stdout
    pages = text.split("\f")[:-1]
    assert all(
        f"Sheet {at} of {len(pages)}" in page and CASE["PROJECT"] in page for at, page in enumerate(pages, 1)
    )
    assert f"to KP {done['LENGTH'] / 1000:.3f}" in pages[-1] and NAMES[0] in text
    assert all(
        f"KP {row['km']:.3f}, wall {row['wall_mm']:.1f} mm" in " ".join(text.split())
        for row in done.rows("CROSSINGS")
    )
    (project := QgsProject()).read(done["SHEETS_PROJECT"])
    assert project.layoutManager().layouts()[0].atlas().updateFeatures() == len(pages)
    assert all(layer.isValid() for layer in project.mapLayers().values())
    project.clear()


def test_the_report_opens_with_project_duty_and_answer(done):
    text = Page(done["REPORT"]).text
    order = [
        text.index(own)
        for own in (CASE["PROJECT"], "9,000 m³/d", "NPS 10", "Bill", "Slopes", "Points of intersection")
    ]
    assert order == sorted(order)


def test_us_units_reach_every_figure_and_only_our_own_files_are_replaced(done, designing):
    again = designing("WORKBOOK", "KMZ", "DXF", REPORT_UNITS=1)
    labour = next(row for row in sheet(again["WORKBOOK"], "Bill") if row["Item"] == "Labour")
    assert (labour["Quantity"] * 0.3048, labour["Unit"]) == (pytest.approx(again["LENGTH"]), "ft")
    assert labour["Quantity"] * labour["Rate"] == pytest.approx(labour["CAPEX"])
    with zipfile.ZipFile(again["WORKBOOK"], "a") as archive:
        archive.comment = b"as if a spreadsheet program had saved it"
    with pytest.raises(RefusedError, match="other than an earlier result"):
        designing("WORKBOOK")
