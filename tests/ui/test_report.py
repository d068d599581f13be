"""The report that the base algorithm adds, tried on a small algorithm with known figures."""

import base64
import io
import shlex
import sys

import geopandas
import numpy as np
import pytest
from matplotlib.image import imread
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from shapely.geometry import LineString, box

from pipeplan import __version__
from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.outputs import Sink
from pipeplan.algorithms.parameters import Choice, Text
from pipeplan.algorithms.quantities import Amount
from pipeplan.algorithms.report import without_secrets
from pipeplan.algorithms.sources import LINES, Point, Vector
from pipeplan.core.inputs import units
from pipeplan.core.report.record import Record, RecordedInput
from pipeplan.core.results.outcome import Axis, Chart, Figure, Outcome, Rows, Series
from pipeplan.core.results.schema import Field, Geometry, Schema
from pipeplan.core.terrain.georeference import Georeference
from pipeplan.core.terrain.raster import Surface
from support.pages import Page

NAME = Text("NAME", "Name", "A class.", "plain")
INNER_DIAMETER = Amount("INNER_DIAMETER", "Inner diameter", "An inner diameter.", "254", unit=units.MM)
KIND = Choice("KIND", "Kind", "A choice.", options=("first", "second"))
RIVERS = Vector("RIVERS", "Rivers", "Lines.", holds=LINES)
PLACE = Point("PLACE", "Place", "A place.")
PIPE_FIELDS = (Field("bore_mm", "Inside", units.MM, digits=0), Field("empty", "Never filled"))
CROSSING_FIELDS = (Field("km", "Distance", units.KM, digits=2), Field("theme", "Theme", kind=str))
LINE = np.array([[500_000.0, 5_000_000], [501_609.344, 5_000_000], [503_000, 5_001_000]])


class Sample(Algorithm):
    """Gives a little of everything."""

    key, title, family = "sample", "Sample", "routing"
    inputs = (NAME, INNER_DIAMETER, KIND, RIVERS, PLACE)
    outputs = (
        Sink(Schema("OUTPUT", "Pipes", Geometry.LINE, PIPE_FIELDS, "pipes")),
        Sink(Schema("CROSSINGS", "Crossings", Geometry.POINT, CROSSING_FIELDS, "crossings")),
        Sink(Schema("ZONES", "Zones", Geometry.POLYGONS, (Field("n", "Hidden"),), "zones", False)),
    )

    def solve(self, given, progress):
        name = given[NAME]
        progress.warn(f"Mind {name}.")
        zone = box(500_500, 5_000_200, 501_500, 5_000_900).difference(
            box(500_800, 5_000_400, 501_000, 5_000_600)
        )
        series = [
            Series(name, [0, 3000], [1e6, 5e5], notes=[name, ""]),
            Series("Ground", [0, 3000], [10, 30], "ground", on_right=True),
        ]
        return Outcome(
            "EPSG:32633",
            f"Exact for {name}.",
            {
                "OUTPUT": Rows({"bore_mm": [given[INNER_DIAMETER]]}, [LINE]),
                "CROSSINGS": Rows({"km": [0, 1609.344], "theme": ["rivers", name]}, LINE[:2]),
                "ZONES": Rows({"n": [1]}, [zone]),
            },
            summary=[Figure("Length", 3218.688, units.KM, 2), Figure(name, name)],
            costs={name: 750.0, "Pipe": 2250.0},
            charts=[
                Chart(
                    "Along", Axis("At", units.KM), Axis("P", units.KPA), series, Axis("Elevation", units.M)
                ),
                Chart("Bars", Axis("Class"), Axis("Cost"), [Series("Cost", [name, "b"], [1, 2], "bars")]),
            ],
            ground=Surface(
                np.add.outer(np.arange(30.0), np.arange(50) ** 1.5),
                Georeference(100, 0, 499e3, 0, -100, 5002e3),
            ),
        )


@pytest.fixture
def report(run, provider, tmp_path):
    provider.addAlgorithm(Sample())
    yield lambda **values: Page(run("sample", REPORT=tmp_path / "report.html", **values)["REPORT"])
    provider.refreshAlgorithms()


def test_metric_report_holds_every_part_and_needs_no_other_file(report):
    page = report(KIND=1)
    assert "3.22 km" in page.text
    assert f"Pipeplan {__version__}" in page.text
    assert page.row("Inside [mm]") == ["254"]
    assert page.row("2") == ["1.61", "plain"]
    assert page.row("Pipe")[:2] == ["2,250", "75.0%"]
    assert page.row("Total")[0] == "3,000"
    assert page.row("Kind") == ["KIND", "second"]
    assert page.row("Inner diameter [mm]") == ["INNER_DIAMETER", "254 (default)"]
    assert "Mind plain." in page.text
    assert "(KIND) was given, but this run has no use for it" in page.text
    assert "Never filled" not in page.text
    assert "Hidden" not in page.text
    assert list(page.pictures) == ["Map", "Along", "Bars"]
    assert all(link.startswith("data:") for link in page.links)


def test_us_field_units_reach_figures_tables_charts_and_map(report):
    page = report(REPORT_UNITS=1)
    assert "2.00 mi" in page.text
    assert page.row("Inside [in]") == ["10.00"]
    assert page.row("2") == ["1.00", "plain"]
    assert {"At [mi]", "P [psia]", "Elevation [ft]", "140"} <= set(page.pictures["Along"])
    assert {"Inner diameter 10 in", "2,000 ft"} <= set(page.pictures["Map"])


@pytest.mark.parametrize("name", ["<b>x</b>", r"$\frac$ & \"$body\"", "河 é"])
def test_users_text_stays_text(report, name):
    page = report(NAME=name)
    assert "b" not in page.tags
    assert page.row("2")[1] == name
    assert page.row(name)[0] == "750"
    assert f"Mind {name}." in page.text
    assert page.pictures["Along"].count(name) == 2
    assert name in page.pictures["Bars"]
    assert f"Crossing of {name}" in page.pictures["Map"]


def test_inputs_are_listed_as_a_command_and_drawn_on_the_map(report):
    rivers, feature = QgsVectorLayer("LineString?crs=EPSG:4326", "brooks", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt("LineString (15.02 45.1, 15.02 45.2)"))
    rivers.dataProvider().addFeatures([feature])
    page = report(NAME="it's", INNER_DIAMETER="12 in", RIVERS=rivers, PLACE="15,45.5 [EPSG:4326]")
    words = shlex.split(page.command)
    assert words[:4] == ["qgis_process", "run", "pipeplan:sample", "--"]
    assert {"NAME=it's", "INNER_DIAMETER=12 in", "KIND=0", "PLACE=15.0,45.5 [EPSG:4326]"} <= set(words)
    assert page.row("Rivers")[1] == "brooks, a temporary layer (1 feature)"
    assert "Rivers" in page.pictures["Map"]


@pytest.mark.parametrize(
    "source",
    [
        "dbname='gis' user='ann' password='se cret' table=t",
        "PG:dbname=gis password=secret",
        "/vsicurl/https://ann:secret@x/a",
    ],
)
def test_a_source_loses_its_password(source):
    assert "cret" not in without_secrets(source)
    assert without_secrets(source)[:9] == source[:9]


def test_without_matplotlib_the_tables_remain(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "pipeplan.core.report.pictures", None)
    page = report()
    assert not page.pictures
    assert "Install matplotlib" in page.text
    assert page.row("Total")[0] == "3,000"


def test_the_repeat_command_for_cmd_keeps_each_value_as_text():
    typed = ("C:\\Mes données\\a & b\\", '24" sch 40', "$220", "%PATH%")
    command = Record("Route", algorithm="pipeplan:x", settings=[RecordedInput("A", "", "", typed)]).command(
        windows=True
    )
    # Quotes are doubled, and so is a backslash before one. A percent sign stands outside them, after a caret.
    expected = ['"A=C:\\Mes données\\a & b\\\\"', '"A=24"" sch 40"', '"A=$220"', '"A="^%"PATH"^%""']
    assert command.split(" ^\n  ") == ["qgis_process run pipeplan:x --", *expected]


def test_given_lines_keep_their_names_and_have_ground_all_round(run, example, tmp_path):
    lines = [LineString([(484000, 4807000), (488000, y), (492000, 4807000)]) for y in (4807100, 4807400)]
    geopandas.GeoDataFrame({"Name": ["North", "Far north"]}, geometry=lines, crs=32613).to_file(
        tmp_path / "lines.gpkg"
    )
    done = run(
        "evaluateroute", DEM=example / "dem.tif", ROUTE=tmp_path / "lines.gpkg", REPORT="TEMPORARY_OUTPUT"
    )
    page = Page(done["REPORT"])
    assert {"Profile of North", "Profile of Far north"} <= set(
        page.pictures
    ) and "Route 2" not in page.pictures["Map"]
    image = next(
        own for name, own in page.drawings["Map"].find(".//{*}image").items() if name.endswith("href")
    )
    relief = imread(io.BytesIO(base64.b64decode(image.partition(",")[2])))
    assert relief[..., 3].mean() > 0.97
