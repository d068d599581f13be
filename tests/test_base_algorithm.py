"""The machinery that every algorithm shares, tried on a small algorithm of its own."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProcessingProvider, QgsVectorLayer

from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.outputs import Number, Sink
from pipeplan.algorithms.parameters import Choice
from pipeplan.algorithms.quantities import Amount
from pipeplan.algorithms.sources import LINES, Point, Vector
from pipeplan.core.errors import InfeasibleError
from pipeplan.core.inputs import units
from pipeplan.core.inputs.geometry import shapes_of
from pipeplan.core.inputs.layer import Kind
from pipeplan.core.results.outcome import Outcome, Rows
from pipeplan.core.results.schema import Field, Geometry, Schema
from support.running import RefusedError

ROUTE = Vector("ROUTE", "Lines", "Lines.", required=True, holds=LINES)
LIFT = Amount("LIFT", "Lift", "Height.", "1", unit=units.M, most=100)
SPARE = Choice("SPARE", "Spare", "Never used.", options=("a", "b"))
PLACE = Point("PLACE", "Place", "A place.", beside=("ROUTE",))
FIELDS = (Field("km", "Lift", units.KM), Field("x", "Place"))


class Lift(Algorithm):
    """Lifts lines."""

    key, title, family = "lift", "Lift", "routing"
    inputs = (ROUTE, LIFT, SPARE, PLACE)
    outputs = (
        Sink(Schema("OUTPUT", "Lifted", Geometry.LINE_Z, FIELDS)),
        Number("N", "N", units.MM),
    )

    def solve(self, given, progress):
        if given[LIFT] == 13:
            raise InfeasibleError("Too high.")
        shapes, place = shapes_of(given[ROUTE], Kind.LINE, progress), given.get(PLACE)
        line = np.column_stack([shapes.chain(0), np.full(len(shapes.chain(0)), given[LIFT])])
        rows = Rows({"km": [given[LIFT]], "x": [place and place.to_crs(shapes.crs)[0]]}, [line])
        return Outcome(shapes.crs, "Exact.", {"OUTPUT": rows}, numbers={"N": given[LIFT]})


@pytest.fixture
def lines(provider):
    QgsProcessingProvider.addAlgorithm(provider, Lift())
    layer = QgsVectorLayer("LineString?crs=EPSG:32633", "lines", "memory")
    features = [QgsFeature(), QgsFeature()]
    features[1].setGeometry(QgsGeometry.fromWkt("LineString (0 0, 3 4)"))
    layer.dataProvider().addFeatures(features)
    yield layer
    QgsApplication.processingRegistry().providerById("pipeplan").refreshAlgorithms()


def test_units_are_converted_at_both_edges(run, lines):
    done = run("lift", ROUTE=lines, LIFT="10 ft")
    assert done["N"] == pytest.approx(3048)
    (row,) = done.rows()
    assert row["km"] == pytest.approx(0.003048)
    assert row["x"] is None
    assert row["xyz"][1] == pytest.approx((3, 4, 3.048))
    assert done.layer().crs().authid() == "EPSG:32633"


def test_a_point_is_in_its_own_crs_or_else_the_layers(run, lines):
    assert run("lift", ROUTE=lines, PLACE="15,50 [EPSG:4326]").rows()[0]["x"] == pytest.approx(500_000)
    assert run("lift", ROUTE=lines, PLACE="15,50").rows()[0]["x"] == 15


def test_unused_values_and_skipped_features_get_a_warning(run, lines):
    assert "SPARE" not in run("lift", ROUTE=lines, SPARE=0).warnings
    warnings = run("lift", ROUTE=lines, SPARE=1).warnings
    assert "SPARE" in warnings
    assert "Skipped 1 " in warnings


def test_a_failed_run_leaves_the_output_as_it_was(run, lines, tmp_path):
    output = tmp_path / "out.gpkg"
    output.write_text("earlier")
    with pytest.raises(RefusedError, match=r"^Too high\.$"):
        run("lift", ROUTE=lines, LIFT=13, OUTPUT=output)
    with pytest.raises(RefusedError, match=r"LIFT.*at most 100 m"):
        run("lift", ROUTE=lines, LIFT="1 km", OUTPUT=output)
    assert output.read_text() == "earlier"
