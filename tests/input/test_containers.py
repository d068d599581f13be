"""Outputs join what a GeoPackage or a workbook holds, and no failure takes any of it."""

import contextlib
import signal
import sqlite3
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import openpyxl.chart
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from support.echo import HALFWAY, SHAPES, TEXTS, X, contents, fail, save
from support.level import at, ground, write
from support.running import RefusedError


def dump(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return set(database.iterdump())


def counts(path):
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
    return {layer.GetName(): layer.GetFeatureCount() for layer in layers}


@pytest.fixture
def project(tmp_path):
    """Two layers, one of them under the name that an output would take; a raster; a plain table."""
    path = tmp_path / "project.gpkg"
    picture = gdal.GetDriverByName("GPKG").Create(str(path), 4, 4, 1, options=["RASTER_TABLE=photo"])
    picture.SetGeoTransform((0, 1, 0, 0, 0, -1))
    picture.GetRasterBand(1).Fill(9)
    del picture
    save(save(path, "parcels"), "project")
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript("CREATE TABLE qgis_projects (name); INSERT INTO qgis_projects VALUES ('main')")
    return path


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "book"
    for row in (["name", "cost"], ["steel", 5], ["sum", "=SUM(B2:B2)"]):
        book.active.append(row)
    chart = openpyxl.chart.BarChart()
    chart.add_data(openpyxl.chart.Reference(book.active, 2, 1, 2, 2))
    book.active.add_chart(chart)
    book.create_sheet("Notes & dates")["C3"] = "mine"
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def parts(path):
    """All but the three lists in which a new sheet is entered."""
    with zipfile.ZipFile(path) as archive:
        lists = ("[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        return {(name, archive.read(name)) for name in archive.namelist() if name not in lists}


def test_every_kind_of_layer_joins_a_geopackage_and_a_rerun_replaces_it(echo, project):
    before = dump(project)
    for times in (2, 1):
        done = echo(TIMES=times, **dict.fromkeys(SHAPES, project))
        assert before <= dump(project)
        assert sum(name.startswith("project_") for name in counts(project)) == len(SHAPES)
        for name in SHAPES:
            assert [row["name"] for row in done.rows(name)] == TEXTS * times
        assert done.rows("LINE")[0]["xyz"][1][::2] == (X + 900, 8)
        assert done.layer("AREA").crs().authid() == "EPSG:32631"


def test_every_kind_of_layer_joins_a_workbook_and_a_rerun_replaces_it(echo, book):
    before = parts(book)
    for times in (2, 1):
        done = echo(TIMES=times, **dict.fromkeys(SHAPES, book))
        assert before <= parts(book)
        sheets = openpyxl.load_workbook(book).worksheets
        assert [sheet.max_row for sheet in sheets] == [3, 3] + [1 + times * len(TEXTS)] * len(SHAPES)
        assert [row["cost"] for row in done.rows("TABLE")] == [-1.5] * times * len(TEXTS)


@pytest.mark.parametrize("reruns", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_a_failure_halfway_changes_neither(echo, project, book, order, reruns):
    first, second = (project, book)[::order]
    places = {"OUTPUT": first, "LINE": first, "SECOND": second, "GRID": project.with_name("grid.tif")}
    if reruns:
        echo(**places)
    before = dump(project), book.read_bytes(), set(contents(book.parent))
    HALFWAY.append(fail)
    with pytest.raises(RefusedError, match="Halfway"):
        echo(TIMES=2, **places)
    assert (dump(project), book.read_bytes(), set(contents(book.parent))) == before


@pytest.mark.parametrize("fate", ["killed", "full"])
def test_a_kill_or_a_full_disk_leaves_the_earlier_files_whole(echo, project, book, fate):
    folder = project.parent
    places = {"OUTPUT": project, "LINE": folder / "line.shp", "TABLE": book, "SECOND": folder / "new.gpkg"}
    echo(**{name: path for name, path in places.items() if name != "SECOND"})
    tables, files = dump(project), contents(folder)
    script = Path(__file__).with_name("interrupted.py")
    done = subprocess.run(
        [sys.executable, script, fate, *(f"{name}={path}" for name, path in places.items())],
        capture_output=True,
        text=True,
    )
    assert done.returncode == (-signal.SIGTERM if fate == "killed" else 0), done.stderr
    assert fate == "killed" or done.stdout.count("Cannot write") == len(places)
    assert counts(project)["project_output"] == len(TEXTS)  # read only, which could not undo a half commit
    assert dump(project) == tables
    left = {
        name: data
        for name, data in contents(folder).items()
        if not name.endswith((".part", "-journal")) or fate == "full"
    }
    assert {**left, project.name: None} == {**files, project.name: None}
    echo(**places)
    assert not list(folder.glob("*.part"))


def test_a_layer_name_means_that_layer(echo, project):
    done = echo(OUTPUT=f"{project}|layername=Trasse Süd", LINE=project.with_name("new.gpkg|layername=a b"))
    assert counts(project)["Trasse Süd"] == len(done.rows()) == len(TEXTS)
    assert counts(project.with_name("new.gpkg")) == {"a b": len(TEXTS)}
    with pytest.raises(RefusedError, match="would replace 'PARCELS'"):
        echo(OUTPUT=f"{project}|layername=PARCELS")


def test_a_result_that_the_user_has_added_to_is_kept(echo, tmp_path):
    path = tmp_path / "route.gpkg"
    echo(OUTPUT=path)
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("ALTER TABLE route ADD COLUMN owner TEXT")
    echo(OUTPUT=path, TIMES=2)
    assert sorted(counts(path).values()) == [len(TEXTS), 2 * len(TEXTS)]


def test_layers_open_in_qgis_stay_usable_and_results_are_loaded(echo, project):
    parcels = QgsVectorLayer(f"{project}|layername=parcels")
    done = echo(OUTPUT=QgsProcessingOutputLayerDefinition(str(project), QgsProject.instance()))
    assert [feature["mine"] for feature in parcels.getFeatures()] == [7]
    assert list(done.context.layersToLoadOnCompletion()) == [done["OUTPUT"]]


def test_what_cannot_be_added_to_is_refused(echo, project):
    folder = project.parent
    others = [save(folder / name) for name in ("a.ods", "a.kml", "a.gml")]
    before = contents(folder)
    with pytest.raises(RefusedError, match=r"without losing what else it holds \(parcels, photo"):
        echo(GRID=project)
    for path in others:
        with pytest.raises(RefusedError, match="without losing what else it holds"):
            echo(OUTPUT=path)
    assert contents(folder) == before


def test_a_locked_or_read_only_place_is_refused_before_the_run(echo, project, book):
    HALFWAY.append(fail)
    with contextlib.closing(sqlite3.connect(project, isolation_level=None)) as database:
        database.execute("BEGIN IMMEDIATE")
        with pytest.raises(RefusedError, match="project.gpkg is locked"):
            echo(SECOND=project)
    project.chmod(0o444)
    with pytest.raises(RefusedError, match="read-only"):
        echo(SECOND=project)
    book.with_name("~$book.xlsx").touch()
    with pytest.raises(RefusedError, match="open in another program"):
        echo(SECOND=book)
    assert HALFWAY.pop()


@pytest.mark.parametrize("name", [*SHAPES, "GRID"])
def test_each_format_of_the_dialog_works_twice_or_is_refused_before_the_run(echo, tmp_path, name):
    writer, worked = QgsRasterFileWriter if name == "GRID" else QgsVectorFileWriter, set()
    for suffix in writer.supportedFormatExtensions():
        path = tmp_path / suffix / f"result.{suffix}"
        try:
            done = echo(**{name: path})
        except RefusedError as error:
            assert f"the format .{suffix.lower()} cannot hold" in str(error)
            assert not path.parent.exists()
            continue
        assert echo(**{name: path})[name] == done[name]
        worked.add(suffix)
        if name == "GRID":
            assert (gdal.Open(done[name]).ReadAsArray() == 2.5).any(), suffix
        elif suffix != "sql":
            assert max(counts(done[name]).values()) >= len(TEXTS), suffix
    needed = {"GRID": "tif gpkg img", "TABLE": "gpkg csv xlsx ods", "AREA": "gpkg shp dxf kml"}
    assert worked >= set(needed.get(name, "gpkg shp geojson kml dxf gpx").split())


def test_a_file_of_the_users_own_is_never_replaced(run, echo, project, book):
    folder = project.parent
    own = [save(folder / name) for name in ("a.shp", "a.csv", "a.geojson")]
    page, dem = write(folder / "index.html", "<html>Mine</html>"), ground(folder / "dem.tif")
    before = contents(folder)
    for values in (*({"OUTPUT": path} for path in own), {"GRID": dem}):
        with pytest.raises(RefusedError, match="something other than an earlier result"):
            echo(**values)
    ends = {"DEM": dem, "START": at(0), "END": at(300)}
    for path in (project, book, page):
        with pytest.raises(RefusedError, match="something other than an earlier result"):
            run("routeastar", **ends, REPORT=path)
    assert contents(folder) == before
    for _ in range(2):
        run("routeastar", **ends, OUTPUT=folder / "scratch.shp", REPORT=folder / "report.html")
        echo(OUTPUT=folder / "scratch.shp")


def test_a_model_needs_no_saved_route_and_its_reports_cannot_share_a_file(qgis_process, tmp_path):
    given = {
        "DEM": ground(tmp_path / "dem.tif"),
        "START": at(0),
        "END": at(3000),
        "FLUID": "water",
        "LIQUID_RATE": "9000",
    }
    try:
        assert qgis_process("routeandpumps", **given, **{"pumps:Stations": tmp_path / "s.gpkg"})[
            "pumps:Stations"
        ]
    except RefusedError as error:  # later versions of QGIS ask for it before the run
        assert "route:Route" in str(error)
    given |= dict.fromkeys(("route:Route", "pumps:Stations"), tmp_path / "r.gpkg")
    with pytest.raises(RefusedError, match="both go to"):
        qgis_process(
            "routeandpumps", **given, **dict.fromkeys(("route:Report", "pumps:Report"), tmp_path / "r.html")
        )
