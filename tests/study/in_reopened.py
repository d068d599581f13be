"""A new QGIS opens the project of in_panel.py, in a folder that has moved. See test_panel.py."""

import json
from pathlib import Path

from qgis.PyQt.QtCore import QTimer

from support.in_qgis import menu, pause, project, take_steps, wait_for


def table():
    own = menu().study.results.table
    return [[own.item(row, at).text() for row in range(own.rowCount())] for at in range(own.columnCount())]


def step_the_study_reopens_styled_and_up_to_date():
    wait_for(lambda: menu().study and menu().study.study.changes)
    panel, folder = menu().study, Path(project.homePath())
    assert panel.isVisible() and panel.title.text() == "North link"
    assert table() == [
        list(own.values()) for own in json.loads((folder / "compared.json").read_text()).values()
    ]
    assert not any(panel.study.changes.values())
    assert all(
        layer.isValid() and Path(layer.source()).parent == folder for layer in project.mapLayers().values()
    )
    assert len(project.mapLayersByName("Route")) == 3 and panel.layers.layer(2, "OUTPUT").labelsEnabled()


def step_an_edited_input_layer_makes_its_results_stale():
    (roads,) = project.mapLayersByName("roads")
    menu().study._look_at_files()
    roads.startEditing()
    feature = next(roads.getFeatures())
    roads.deleteFeature(feature.id())
    roads.commitChanges()
    wait_for(lambda: all(menu().study.study.changes.values()))
    pause()
    assert "roads" in menu().study.results.state.text()
    assert all(own.name().endswith("(stale)") for own in project.layerTreeRoot().findGroups())


QTimer.singleShot(0, lambda: take_steps(globals()))
