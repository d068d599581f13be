"""No run loses a user's file, and no text becomes a formula."""

import csv
import zipfile

import numpy as np
import openpyxl
import pytest
import rasterio.shutil
from qgis.core import (
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)

from pipeplan.algorithms.outputs import RasterOutput
from support.echo import HALFWAY, TEXTS, contents, fail, save
from support.fields import write_raster
from support.running import Log, RefusedError


def test_text_never_becomes_a_formula(echo, tmp_path):
    echo(OUTPUT=tmp_path / "a.csv", SECOND=tmp_path / "a.xlsx")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["name"] for row in rows] == [f"'{text}" for text in TEXTS[:-2]] + TEXTS[-2:]
    assert {float(row["cost"]) for row in rows} == {-1.5}
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"][1:]
    assert [(cell.data_type, cell.value.strip()) for cell in cells] == [("s", text.strip()) for text in TEXTS]
    done = echo(OUTPUT=tmp_path / "a.gpkg", SECOND=tmp_path / "a.ods")
    assert [row["name"] for row in done.rows()] == TEXTS
    assert b"table:formula" not in zipfile.ZipFile(tmp_path / "a.ods").read("content.xml")


def test_an_output_never_replaces_an_input(echo, tmp_path):
    wells, shapes = (
        echo(OUTPUT=tmp_path / "wells.gpkg")["OUTPUT"],
        save(tmp_path / "s.shp"),
    )
    dem, table = write_raster(tmp_path / "dem.tif", np.ones((2, 2))).path, tmp_path / "t.csv"
    table.write_text("a,b\n1,2\n", encoding="utf-16")
    rasterio.shutil.copy(dem, tmp_path / "mosaic.vrt", driver="VRT")
    (tmp_path / "link.gpkg").symlink_to(wells)
    for values in (
        {"SOURCE": wells, "OUTPUT": wells},
        {"SOURCE": f"{wells}|layername=wells", "SECOND": tmp_path / ".." / tmp_path.name / "wells"},
        {
            "SOURCE": wells,
            "OUTPUT": QgsProcessingOutputLayerDefinition(f"{tmp_path / 'link.gpkg'}|layername=wells"),
        },
        {"SOURCE": wells, "OUTPUT": f"ogr:dbname='{wells}' table=\"WELLS\" (geom)"},
        {"SOURCE": shapes.with_suffix(".dbf"), "OUTPUT": shapes},
        {"SOURCE": echo(OUTPUT=tmp_path / "wells.v2.gpkg")["OUTPUT"], "OUTPUT": tmp_path / "wells.v2"},
        {"SOURCE": table, "OUTPUT": table},
        {"DEM": dem, "GRID": dem},
        {"DEM": tmp_path / "mosaic.vrt", "GRID": dem},
    ):
        with pytest.raises(RefusedError, match="would overwrite the input"):
            echo(**values)


def test_new_tables_may_join_the_inputs_geopackage(echo, tmp_path):
    wells = save(tmp_path / "wells.gpkg", "pads")
    echo(
        SOURCE=wells,
        **{name: f"ogr:dbname='{wells}' table=\"{name}\" (geom)" for name in ("OUTPUT", "SECOND")},
    )
    counts = [
        QgsVectorLayer(f"{wells}|layername={name}").featureCount() for name in ("pads", "OUTPUT", "SECOND")
    ]
    assert counts == [1, len(TEXTS), len(TEXTS)]


def test_places_that_cannot_work_are_refused_before_the_run(echo, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.gpkg").mkdir()
    for second, message in {
        "a.shp": "both go to",
        "file/b.gpkg": "not a folder",
        "folder.gpkg": "a folder",
    }.items():
        with pytest.raises(RefusedError, match=message):
            echo(OUTPUT=tmp_path / "a.shp", SECOND=tmp_path / second)
    assert not (tmp_path / "a.shp").exists()


@pytest.mark.parametrize("name", ["route.shp", "route.gpkg", "route.csv"])
def test_a_failure_while_writing_leaves_the_earlier_files(echo, tmp_path, name):
    echo(OUTPUT=tmp_path / name, TIMES=2)
    before = contents(tmp_path)
    HALFWAY.append(fail)
    with pytest.raises(RefusedError, match="Halfway"):
        echo(OUTPUT=tmp_path / name, SECOND=tmp_path / "new.geojson", GRID=tmp_path / "grid.tif")
    assert contents(tmp_path) == before
    assert len(echo(OUTPUT=tmp_path / name).rows()) == len(TEXTS)
    assert not any(path.is_dir() for path in tmp_path.iterdir())


def test_so_does_cancel_while_writing(echo, tmp_path):
    (tmp_path / "route.gpkg").write_text("earlier")
    log = Log()
    HALFWAY.append(log.cancel)
    with pytest.raises(RefusedError, match="Cancelled"):
        echo(log=log, OUTPUT=tmp_path / "route.gpkg", SECOND=tmp_path / "new.gpkg")
    assert contents(tmp_path) == {"route.gpkg": b"earlier"}


def test_an_output_that_the_run_does_not_make_removes_nothing(echo, tmp_path, monkeypatch):
    monkeypatch.setattr(RasterOutput, "is_in", lambda *_: False)
    (tmp_path / "grid.tif").write_text("earlier")
    echo(GRID=tmp_path / "grid.tif")
    assert contents(tmp_path) == {"grid.tif": b"earlier"}


def test_a_new_folder_with_spaces_and_accents(echo, tmp_path):
    folder = tmp_path / "tracé n° 2" / "Ölfeld"
    assert len(echo(OUTPUT=folder / "côte est.shp", GRID=folder / "coût.tif").rows()) == len(TEXTS)
    assert (folder / "coût.tif").exists()
