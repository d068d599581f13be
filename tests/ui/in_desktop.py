"""What a user does in the QGIS desktop, step by step. QGIS itself runs this file; see test_desktop.py."""

import os
import sys

from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsCoordinateTransform
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QDockWidget, QMenu, QTextEdit

from support.in_qgis import (
    algorithms,
    canvas,
    choose,
    iface,
    menu,
    pause,
    project,
    take_steps,
    wait_for,
    window,
)
from support.quick import less_work


def trial(key):
    algorithm = menu().provider.algorithm(key)
    return choose("Try on the example", algorithm.group(), algorithm.displayName())


def press_run(dialog):
    """Returns the new layers by name, and the log."""
    before = set(project.mapLayers())
    dialog.runButton().click()
    wait_for(dialog.runButton().isEnabled)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert "Execution completed" in log, log
    return {layer.name(): layer for key, layer in project.mapLayers().items() if key not in before}, log


def show_in_panel(layer):
    iface.setActiveLayer(layer)
    pause(100)
    return menu().panel.section


def named(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def step_the_example_opens_as_a_map_with_its_dialog():
    choose("Open the example")
    wait_for(lambda: menu().dialog)
    assert menu().dialog.algorithm().id() == "pipeplan:routeastar"
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert named("Hillshade").renderer().type() == "hillshade"
    assert legend(named("Rivers")) == ["river", "creek"]
    assert canvas.extent().contains(named("Wells").extent())
    count = project.count()
    choose("Open the example")
    assert project.count() == count


def step_a_trial_names_the_result_that_it_lacks():
    assert trial("pumpdesign") is None
    assert "Route a pipeline (A*)" in iface.messageBar().currentItem().text()


def step_the_route_arrives_named_styled_and_summarised():
    layers, log = press_run(choose("Open the example"))
    assert set(layers) == {"Route", "Profile", "Crossings", "Alignment"}
    assert "Drop available: 800.0 kPa" in log
    assert layers["Route"].attributeAlias(layers["Route"].fields().lookupField("length_m")) == "Length [m]"
    assert layers["Route"].labelsEnabled()
    assert legend(layers["Crossings"]) == ["Railway", "River", "Road"]
    order = [node.name() for node in project.layerTreeRoot().findLayers()]
    assert order.index("Crossings") < order.index("Route") < order.index("Hillshade")


def step_the_panel_mirrors_its_cursor_on_the_map():
    choose("Profile panel")
    panel, route = menu().panel, next(named("Route").getFeatures())
    section = show_in_panel(named("Route"))
    assert len(section.crossings) == route["crossings"]
    assert {"Ground", "Pressure", "Minimum allowed"} <= {each.label for each in section.chart(False).series}
    panel.plot.draw()
    x, y = (
        panel.plot.axes.transData.transform((route["length_m"] / 2000, 5600)) / panel.plot.devicePixelRatioF()
    )
    at, no = QPointF(x, panel.plot.height() - y), Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, at, no, no, Qt.KeyboardModifier.NoModifier)
    QCoreApplication.sendEvent(panel.plot, move)
    middle = route.geometry().interpolate(route.geometry().length() / 2).asPoint()
    assert panel.marker.isVisible()
    assert panel.marker.center().distance(middle) < 100

    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    to_map = QgsCoordinateTransform(named("Route").crs(), project.crs(), project)
    canvas.xyCoordinates.emit(to_map.transform(next(named("Plant").getFeatures()).geometry().asPoint()))
    assert "0.00 km" in panel.readout.text() and "pressure 6,000 kPa" in panel.readout.text()
    panel.units.setCurrentIndex(1)
    panel.point_at(0.0)
    assert "pressure 870 psia" in panel.readout.text()
    project.setCrs(named("Route").crs())
    assert show_in_panel(named("Soil")) is None
    assert not panel.marker.isVisible()


def step_a_narrow_panel_keeps_its_chart_its_legend_and_its_zoom():
    show_in_panel(named("Route"))
    plot = menu().panel.plot
    minimum, most = plot.minimumSize(), plot.maximumSize()
    plot.axes.set_xlim(2, 9)
    for width in (900, 340):
        plot.setFixedSize(width, 220)
        pause(100)
        plot.draw()
        assert plot.axes.bbox.width > width / 2
        assert plot.axes.get_legend().get_window_extent().x1 <= width
        assert plot.axes.get_xlim() == (2, 9)
    plot.setMinimumSize(minimum)
    plot.setMaximumSize(most)


def step_stations_show_their_power_and_the_crossings_of_their_route():
    layers, _ = press_run(trial("pumpdesign"))
    assert "power_kw" in layers["Stations"].labeling().settings().fieldName
    assert all(label.endswith(" mm") for label in legend(layers["Sections of pipe"]))
    for name in ("Stations", "Sections of pipe"):
        section = show_in_panel(layers[name])
        assert len(section.stations) == layers["Stations"].featureCount() > 0
        assert len(section.crossings) == named("Crossings").featureCount()
        assert section.has("pmax_kpa")


def step_a_dialog_opens_with_its_last_values_and_few_inputs():
    algorithm = menu().provider.algorithm("routeastar")
    values = choose(algorithm.group(), algorithm.displayName()).createProcessingParameters()
    assert (values["P_OUT"], values["SOIL_CLASS_FIELD"]) == ("5200", "soil")
    assert values["START"].startswith("483615") and values["SOIL"] in (
        named("Soil").id(),
        named("Soil").source(),
    )
    assert algorithm.create().parameterDefinition("P_OUT").defaultValue() is None
    choose("Reset the dialogs")
    assert not choose(algorithm.group(), algorithm.displayName()).createProcessingParameters()["P_OUT"]
    for each in (own for own in algorithms() if own.groupId() != "models"):
        inputs = [own for own in each.parameterDefinitions() if not own.isDestination()]
        is_main = [not own.flags() & own.FlagAdvanced for own in inputs]
        assert sum(is_main) <= 13 and all(is_main[: sum(is_main)]), each.id()


def step_every_dialog_opens():
    for algorithm in algorithms():
        dialog = choose(algorithm.group(), algorithm.displayName())
        assert dialog.isVisible() and dialog.algorithm().id() == algorithm.id()
        assert not algorithm.icon().isNull() and algorithm.shortHelpString()
        inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
        assert all(each.help() for each in inputs), algorithm.id()


def step_every_algorithm_and_model_runs_in_batch_mode_with_outputs_left_blank():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    from pipeplan.core.example import cases

    field = os.path.dirname(named("Wells").source())
    for key, case in {"exampledata": {}, **cases.CASES}.items():
        algorithm = menu().provider.algorithm(key).create()
        dialog = BatchAlgorithmDialog(algorithm, window)
        dialog.show()
        panel = dialog.mainWidget()
        needed = [
            each
            for each in algorithm.destinationParameterDefinitions()
            if not each.flags() & each.FlagOptional
        ]
        values = cases.with_files(
            case, lambda name: os.path.abspath(name if name.endswith(".gpkg") else f"{field}/{name}")
        )
        quick = {**less_work(key), "CELL_SIZE": "400", "STRAIGHTEN": False}
        for name, value in {**values, **(quick if "DEM" in case else {})}.items():
            if name in panel.parameter_to_column:
                panel.wrappers[0][panel.parameter_to_column[name]].setParameterValue(
                    value, panel.processing_context
                )
        paths = [os.path.abspath(f"{key}.{each.defaultFileExtension()}") for each in needed]
        for each, path in zip(needed, paths):
            panel.tblParameters.cellWidget(1, panel.parameter_to_column[each.name()]).setValue(path)
        dialog.runButton().click()
        wait_for(dialog.runButton().isEnabled)
        log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
        assert "correctly executed" in log and os.path.exists(paths[0]), (
            key,
            log,
            [i.text() for i in dialog.messageBar().items()],
            [e.name() for e in needed],
        )
        wait_for(lambda: not QgsApplication.taskManager().countActiveTasks())
        dialog.close()


def step_a_models_results_arrive_styled():
    layers, _ = press_run(trial("routeandpumps"))
    assert set(layers) == {"Route", "Crossings", "Stations", "Profile"}
    assert layers["Route"].labelsEnabled() and layers["Stations"].labelsEnabled()
    assert len(show_in_panel(layers["Stations"]).crossings) == layers["Crossings"].featureCount()


def step_every_model_opens_in_the_modeler():
    models = [each for each in algorithms() if each.groupId() == "models"]
    assert len(models) >= 3
    for shipped in models:
        dialog = choose("Open in the modeler", shipped.displayName())
        assert dialog.isVisible()
        assert dialog.model().validate() == (True, [])
        assert set(dialog.model().childAlgorithms()) == set(shipped.create().childAlgorithms())
        assert not dialog.model().sourceFilePath()


def step_the_manual_opens_and_follows_links():
    pages = choose("Manual").pages
    assert "concept design" in pages.toPlainText()
    pages.setSource(QUrl("docs/tutorial.md"))
    assert pages.toPlainText().startswith("Tutorial")


def step_help_opens_the_algorithms_page_of_the_manual():
    algorithm = menu().provider.algorithm("pumpdesign")
    choose(algorithm.group(), algorithm.displayName()).buttonBox().helpRequested.emit()
    (manual,) = [each for each in window.children() if type(each).__name__ == "Manual" and each.isVisible()]
    assert manual.pages.source().fileName() == "pumps.md" and "pumpoperation" in manual.pages.toPlainText()
    manual.close()


def step_the_installation_is_checked_from_the_menu():
    choose("Check installation")
    assert "Kernel cache" in menu().installation.text.toPlainText()
    menu().installation.close()


def step_the_plugin_unloads_cleanly_and_loads_again():
    cursor, offered = menu().panel.marker, {each.id() for each in algorithms()}
    assert utils.unloadPlugin("pipeplan")
    pause()
    assert window.findChild(QMenu, "PipeplanMenu") is None
    assert window.findChild(QDockWidget, "PipeplanProfile") is None
    assert cursor.scene() is None
    assert QgsApplication.processingRegistry().providerById("pipeplan") is None
    assert not [name for name in sys.modules if name.startswith("pipeplan.")]
    project.clear()  # would reach a slot that was left connected
    pause()
    assert utils.loadPlugin("pipeplan") and utils.startPlugin("pipeplan")
    assert {each.id() for each in algorithms()} == offered
    assert menu().provider.algorithm("routeandpumps").create().canExecute()[0]


QTimer.singleShot(0, lambda: take_steps(globals()))
