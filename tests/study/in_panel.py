"""The tutorial, with the mouse and the keyboard. QGIS itself runs this file; see test_panel.py.

With PIPEPLAN_PICTURES it saves the tutorial's pictures in that folder.
"""

import json
import os
import re
from pathlib import Path

import processing
from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QLineEdit, QMessageBox

from pipeplan.algorithms.design.scenarios import values_of
from pipeplan.core import palette
from pipeplan.ui.symbols import draw_all, draw_values, fill, line
from support.at_panel import (
    LEFT,
    alarms,
    click,
    compared,
    design,
    done,
    move_a_vertex,
    number,
    panel,
    pick,
    picture,
    pixel,
    press,
    result,
    settle,
    tick,
    type_in,
)
from support.in_qgis import canvas, choose, iface, menu, pause, project, take_steps, window

CASE, WORK = json.loads(os.environ["CASE"]), Path.cwd() / "work"
QUICK = {"SEARCH_CELL": "30 m", "SIZES": "NPS 20", "GRADES": "X70", "SITE_SPACING": "2 km"}


def step_an_empty_panel_says_all_that_it_lacks():
    window.setGeometry(0, 0, 1500, 950)
    window.findChild(QDockWidget, "Browser").hide()
    dem = QgsRasterLayer(str(WORK / "dem.tif"), "dem")
    draw_values(project.addMapLayer(dem), palette.ELEVATIONS)
    for name, path in CASE["layers"].items():
        layer, colour = (
            project.addMapLayer(QgsVectorLayer(str(WORK / path), name)),
            palette.of_crossing(name, "#6d625c"),
        )
        is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        draw_all(layer, line(colour, 0.15) if is_line else fill(colour, 0.12 if name == "landuse" else 1))
    project.layerTreeRoot().findLayer(dem).setExpanded(False)
    pause(200)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    choose("Study panel")
    done["clicks"] += 2
    pause(200)
    iface.setActiveLayer(dem)
    iface.zoomToActiveLayer()
    assert panel().inputs.editors["DEM"].currentText() == "dem"
    assert {name for name, note in panel().inputs.notes.items() if note.isVisible()} == {
        "START",
        "END",
        "FLUID",
        "RATE",
    }
    assert panel().study.file is None


def step_a_design_takes_few_clicks_and_meets_no_refusal():
    editors = panel().inputs.editors
    press("Place the ends")
    for end in CASE["ends"]:
        click(canvas.viewport(), pixel(end))
    pick(editors["FLUID"], "natural gas")
    click(editors["RATE"])
    for name, text in (("RATE", "9e6 Sm3/d"), ("P_IN", "4000"), ("P_OUT", "6000")):
        type_in(editors[name], text)
    tick("buildings")
    tick("roads")
    settle()
    picture("study-inputs")
    design()
    assert done["clicks"] <= 15 and done["typed"] == 3
    (WORK / "count.json").write_text(json.dumps(done))
    assert result("CROSSINGS").featureCount() > 0 and all(
        own["cost"] > 0 for own in result("CROSSINGS").getFeatures()
    )
    route, houses = next(result("OUTPUT").getFeatures()).geometry(), project.mapLayersByName("buildings")[0]
    assert not any(route.intersects(own.geometry()) for own in houses.getFeatures())
    assert panel().inputs.editors["BUILDINGS"].currentText() == "buildings"
    assert number(compared()["Base"]["Crossings"]) == result("CROSSINGS").featureCount()


def step_all_problems_show_at_once_and_in_the_chosen_units():
    editors, before = panel().inputs.editors, panel().study.current
    panel().tabs.setCurrentIndex(0)
    house = next(project.mapLayersByName("buildings")[0].getFeatures()).geometry().centroid().asPoint()
    type_in(editors["START"], f"{house.x()}, {house.y()}")
    type_in(editors["END"], "1, 1 [EPSG:4326]")
    type_in(editors["RATE"], "9000")
    type_in(editors["P_IN"], "40 psi")
    panel().inputs.groups[-1].setCollapsed(False)
    type_in(editors["MAX_SLOPE"], "120")
    settle()
    assert set(alarms()) == {"START", "END", "RATE", "P_IN", "MAX_SLOPE"}
    assert re.search(r"within \d+ m of", alarms()["START"])
    pick(panel().units, "US field")
    settle()
    assert re.search(r"within [\d.]+ ft of", alarms()["START"])
    assert editors["P_OUT"].text() == "870.2 psia"
    picture("problems")
    press("Design")
    assert not panel().jobs.has("design")
    type_in(editors["P_OUT"], "870")
    assert panel().study.current.values["P_OUT"] == "870 psia"
    pick(panel().units, "Metric")
    assert "stale" in project.layerTreeRoot().children()[0].name()
    panel().study.edit("drawn", **before.drawn)
    panel().study.edit("values", **before.values, MAX_SLOPE="")
    panel().inputs.groups[-1].setCollapsed(True)
    settle()
    assert project.layerTreeRoot().children()[0].name() == "Base" and not alarms()


def step_points_are_added_dragged_and_removed_on_the_map():
    press("Add via points")
    middle = (pixel(CASE["ends"][0]) + pixel(CASE["ends"][1])) / 2
    click(canvas.viewport(), middle)
    QTest.mousePress(canvas.viewport(), LEFT, pos=middle)
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=middle + QPoint(40, 30))
    (via,) = panel().study.current.drawn["VIA"].xy
    assert pixel(via) == middle + QPoint(40, 30)
    click(canvas.viewport(), pixel(via), Qt.MouseButton.RightButton)
    assert "VIA" not in panel().study.current.drawn


def step_a_duplicate_with_dearer_steel_is_compared():
    press("Duplicate")
    type_in(panel().scenarios.findChild(QLineEdit), "Dear steel")
    panel().study.edit("values", **QUICK)
    prices = panel().inputs.prices
    click(prices.own, QPoint(8, prices.own.height() // 2))
    for row in range(5):
        prices.table.item(row, 1).setText("6")
    click(prices.own, QPoint(8, prices.own.height() // 2))
    design()
    base, dear = compared()["Base"], compared()["Dear steel"]
    assert number(dear["CAPEX"]) > number(base["CAPEX"]) and base["Dearer by [%]"] == "0.0"
    assert "Your edits to the price book" in dear["Differs in"]
    colours = {
        panel().layers.layer(own, "OUTPUT").renderer().symbol().symbolLayer(1).color().name()
        for own in (1, 2)
    }
    assert len(colours) == 2


def step_figures_follow_the_vertex_tool_and_equal_those_of_evaluateroute():
    press("Move its vertices")
    move_a_vertex(QPoint(25, 25))
    live, scenario = panel().live, panel().study.current
    size, grade, p_max = re.search(r"with (.*), (X\d+) and a P_MAX of (.*)\.$", live.repriced.basis).groups()
    values = {
        name: value
        for name, value in values_of(scenario).items()
        if name in ("DEM", "LAYERS", "BUILDINGS", "FLUID", "PRICES")
    }
    values |= {
        "INNER_DIAMETER": size,
        "STEEL_GRADE": menu()
        .provider.algorithm("evaluateroute")
        .parameterDefinition("STEEL_GRADE")
        .options()
        .index(grade),
        "P_MAX": p_max,
        "PRICE_BOOK": 0,
        "GAS_RATE": "9e6",
    }
    priced = processing.run(
        "pipeplan:evaluateroute",
        {**values, "P_IN": p_max, "ROUTE": result("ALIGNMENT"), "OUTPUT": "TEMPORARY_OUTPUT"},
    )
    cost, length = live.figures.text().splitlines()[:2]
    assert number(cost) == round(priced["COST"]) and number(length) == round(priced["LENGTH"] / 1000, 3)
    assert number(cost.partition("(")[2]) != 0
    pause(200)
    assert abs(menu().panel.section.along["km"][-1] - priced["LENGTH"]) < 1e-3
    assert live._marks[1].numberOfVertices() == len(live.repriced.breaches) > 0
    picture("study-results")


def step_one_click_designs_on_the_edited_line():
    edited = next(result("ALIGNMENT").getFeatures()).geometry()
    design("Redesign stations on this line")
    assert panel().study.current.name == "Dear steel, edited"
    assert next(result("ALIGNMENT").getFeatures()).geometry().hausdorffDistance(edited) < 1e-6
    assert not panel().layers.layer(2, "ALIGNMENT").isEditable()


def step_one_click_keeps_a_part_and_reroutes_the_rest():
    pick(panel().scenarios, "Dear steel")
    layer = result("ALIGNMENT")
    layer.startEditing()
    feature = next(layer.getFeatures())
    first, second = feature.geometry().asPolyline()[1:3]
    kept = [first.project(first.distance(second) * share, first.azimuth(second) + 1) for share in (0.1, 0.9)]
    for at, point in enumerate(kept, 1):
        layer.moveVertex(point.x(), point.y(), feature.id(), at)
    pause()
    design("Keep this part and reroute the rest")
    line = next(result("ALIGNMENT").getFeatures()).geometry()
    middle = QgsPointXY(*((a + b) / 2 for a, b in zip(*kept)))
    assert all(
        line.closestSegmentWithContext(own)[0] < (first.distance(second) / 1e4) ** 2
        for own in (*kept, middle)
    )
    assert "Part to keep" in compared()["Dear steel, rerouted"]["Differs in"]


def step_a_filter_on_a_ticked_layer_is_followed():
    roads = project.mapLayersByName("roads")[0]
    for subset in (f'"{roads.fields()[0].name()}" IS NOT NULL', ""):
        assert roads.setSubsetString(subset)
        pause()
        settle()
        assert all(roads.source() in own.ruled for own in panel().study.scenarios)
        assert bool(panel().study.changes[1]) == bool(subset)


def step_an_alignment_that_was_deleted_comes_back():
    layer = result("ALIGNMENT")
    feature = next(layer.getFeatures())
    layer.startEditing()
    layer.deleteFeature(feature.id())
    assert not panel()._new() and "not saved" in alarms()["status"]
    layer.commitChanges()
    pause()
    assert "must be one line" in panel().live.figures.text()
    press("Discard the edits")
    assert [own.geometry().asWkb() for own in layer.getFeatures()] == [feature.geometry().asWkb()]
    assert not panel().live.is_edited


def step_the_files_for_the_client_are_written():
    type_in(panel().title, "North link")
    pick(panel().scenarios, "Base")
    panel().results.write_files(WORK / "client")
    settle()
    assert not alarms(), alarms()
    assert {path.name for path in (WORK / "client").iterdir()} == {
        f"North link Base.{suffix}" for suffix in ("html", "xlsx", "kmz", "dxf", "pdf", "qgz")
    }


def step_the_study_goes_beside_the_project_when_that_is_saved():
    pick(panel().scenarios, "Dear steel, edited")
    QTimer.singleShot(
        200, lambda: panel().findChild(QMessageBox).button(QMessageBox.StandardButton.Yes).click()
    )
    press("Delete")
    result("ALIGNMENT").startEditing()
    assert project.write(str(WORK / "project.qgz"))
    result("ALIGNMENT").rollBack()
    assert panel().study.file.path == WORK / "project_study.gpkg"
    assert all(
        Path(layer.source()).parent == WORK and layer.isValid() for layer in project.mapLayers().values()
    )
    (WORK / "compared.json").write_text(json.dumps(compared()))


def step_a_run_survives_the_removal_of_its_layers():
    pick(panel().scenarios, "Dear steel")
    before = compared()
    press("Design")
    project.removeMapLayers(
        [own.id() for name in ("dem", "roads", "buildings") for own in project.mapLayersByName(name)]
    )
    settle()
    assert not alarms() and compared() == before


def step_a_run_is_cancelled_by_its_button_by_closing_the_project_and_by_unloading():
    press("Design")
    press("Cancel")
    assert "Cancelled" in panel().status.text()
    press("Design")
    project.clear()
    assert panel().study.file is None and not panel().cancel.isVisible()
    project.writeEntry("pipeplan", "study", str(WORK / "gone.gpkg"))
    choose("Study panel")
    panel().study.edit("values", RATE="1 Mtpa")
    assert "There is no study at" in alarms()["status"] and panel().study.file is None
    project.clear()
    iface.addProject(str(WORK / "project.qgz"))
    assert list(compared()) == ["Base", "Dear steel", "Dear steel, rerouted"]
    press("Design")
    pause(300)
    assert utils.unloadPlugin("pipeplan")
    pause(500)
    assert window.findChild(QDockWidget, "PipeplanStudy") is None
    assert not [
        own for own in canvas.scene().items() if type(own).__name__ == "QgsVertexMarker" and own.isVisible()
    ]
    project.clear()


QTimer.singleShot(0, lambda: take_steps(globals()))
