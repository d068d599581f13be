"""What holds for every algorithm, tried on its case of the example field."""

from functools import cache
from pathlib import Path

import pytest
from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
    edit,
)
from qgis.PyQt.QtCore import QUrl

from pipeplan.algorithms.models import TITLES
from pipeplan.algorithms.outputs import RasterOutput, Sink
from pipeplan.algorithms.parameters import Typed
from pipeplan.algorithms.provider import algorithm_classes
from pipeplan.core.example import cases
from pipeplan.ui.styles import STYLES
from support.pages import Page
from support.quick import less_work

KINDS = {kind.key: kind for kind in algorithm_classes() if kind.family != "start" and kind.key != "runstudy"}
NEAR_THE_PLANT = "484065,4807215 [EPSG:32613]"
MARKUP = "<b>x</b>"
# Inputs that QGIS cannot mark as required, because another may stand in their place.
EITHER = {"START", "END", "DEM"}
ALSO_NEEDED = {
    "routetradeoff": set(cases.WET_GAS),
    "routediameter": set(cases.WET_GAS),
    "designpipeline": {"FLUID"},
    "gassimulation": {"STATIONS"},
    "compressoroperation": {"UNITS", "INNER_DIAMETER", "GAS_RATE", "P_IN", "P_OUT", "P_MAX"},
}


def quick(key):
    """Coarser cells, a shorter way and less of each study, where the algorithm has such a parameter."""
    values = {**less_work(key), "CELL_SIZE": "120"}
    if KINDS[key].family == "studies":
        values["STRAIGHTEN"] = False
    names = {each.name for each in KINDS[key].inputs} if "DEM" in cases.CASES[key] else ()
    return {name: value for name, value in values.items() if name in names}


def layer_outputs(key):
    return [output for output in KINDS[key].outputs if isinstance(output, (Sink, RasterOutput))]


def label_of(layer):
    context = layer.createExpressionContext()
    context.setFeature(next(layer.getFeatures()))
    return QgsExpression(layer.labeling().settings().fieldName).evaluate(context)


class Field:
    """The example in temporary layers, with its creeks and its layers named in markup."""

    def __init__(self, run, folder):
        self.run, self.folder = run, folder
        self.layer, self.result = cache(self._layer), cache(self._result)

    def _layer(self, name):
        if name.endswith((".tif", "layers.csv")):
            return str(self.folder / name)
        if name.endswith(".gpkg"):
            earlier = self.result(name.removesuffix(".gpkg")).layer()
            earlier.setName(MARKUP)
            return earlier
        source = QgsVectorLayer(str(self.folder / name), MARKUP)
        copy = source.materialize(QgsFeatureRequest())
        with edit(copy):
            for feature in copy.getFeatures():
                feature.setAttributes([MARKUP if value == "creek" else value for value in feature])
                copy.updateFeature(feature)
        return copy

    def _result(self, key):
        """The whole case, with every output temporary and to be loaded."""
        outputs = {
            output.name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
            for output in layer_outputs(key)
        }
        values = cases.with_files(cases.CASES[key], self.layer)
        return self.run(key, **{**values, **quick(key)}, **outputs, REPORT="TEMPORARY_OUTPUT")


@pytest.fixture(scope="module")
def field(run, example):
    return Field(run, example)


def test_every_algorithm_and_model_has_a_case():
    assert set(cases.CASES) == {*KINDS, *TITLES}


@pytest.mark.parametrize("key", KINDS)
def test_it_runs_from_and_to_temporary_layers_that_arrive_styled(field, key):
    done = field.result(key)
    assert "no use for it" not in done.warnings
    for output in layer_outputs(key):
        layer = done.layer(output.name)
        assert layer.isValid()
        styler = done.context.layerToLoadOnCompletionDetails(done[output.name]).postProcessor()
        styler.postProcessLayer(layer, done.context, done.log)
        if isinstance(output, RasterOutput):
            assert layer.renderer().type() == "singlebandpseudocolor"
            continue
        assert layer.providerType() == "memory"
        assert len(layer) > 0 or output.name != "OUTPUT"
        assert all(each.alias() for each in layer.fields())
        assert not output.schema.style or output.schema.style in STYLES
        if layer.labelsEnabled() and len(layer):
            assert label_of(layer)


@pytest.mark.parametrize("key", KINDS)
def test_its_report_is_whole_and_shows_markup_as_text(field, key):
    page = Page(field.result(key)["REPORT"])
    assert key in ("draftlayers", "exportprices") or ("Map" in page.pictures and len(page.pictures) > 1)
    assert "could not be drawn" not in page.text
    assert page.command.startswith(f"qgis_process run pipeplan:{key} ")
    assert (MARKUP in page.text or key == "exportprices") and "b" not in page.tags
    assert all(link.startswith("data:") for link in page.links)


def test_a_class_named_in_markup_is_priced_and_listed_as_text(field):
    rows = Page(field.result("routeastar")["REPORT"]).rows
    assert any("15,000" in row for row in rows if MARKUP in row and "cut" in row)


@pytest.mark.parametrize("key", KINDS)
def test_it_runs_on_its_required_inputs_with_other_outputs_skipped(run, field, key):
    needed = {each.name for each in KINDS[key].inputs if each.required} | EITHER | ALSO_NEEDED.get(key, set())
    values = {name: value for name, value in cases.CASES[key].items() if name in needed}
    if "END" in values:
        values["END"] = NEAR_THE_PLANT
    done = run(key, **cases.with_files(values, field.layer))
    written = {output.name for output in layer_outputs(key) if output.name in done.results}
    assert written == {"OUTPUT"} and "REPORT" not in done.results
    layer = done.layer()
    assert (len(layer) if isinstance(layer, QgsVectorLayer) else layer.width()) > 0


@pytest.mark.parametrize("key", KINDS)
def test_each_default_can_be_typed_and_raises_no_doubt(key):
    for each in KINDS[key].inputs:
        if isinstance(each, Typed) and each.default:
            assert not [remark for remark, is_warning in each.remarks(each.default) if is_warning]


def test_every_algorithm_has_tags_and_a_page_of_the_manual_that_names_it(provider):
    for algorithm in provider.algorithms():
        page = Path(QUrl(algorithm.helpUrl()).toLocalFile())
        assert page.parent.name == "docs" and algorithm.name() in page.read_text(encoding="utf-8"), (
            algorithm.name()
        )
        assert len(algorithm.tags()) > 3
