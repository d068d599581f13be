"""From typed-in values to a flow model, through Processing."""

import pytest
from pytest import approx
from qgis.core import QgsProcessingProvider

from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.flow import FLOW, flow_of
from pipeplan.core.api.terms import terms_of
from pipeplan.core.results.outcome import Outcome
from support.running import RefusedError
from support.wake import FLOW as WAKE


@pytest.fixture(scope="module")
def read(provider, run):
    flows = []

    class ReadFlow(Algorithm):
        """Reads a flow."""

        key, title, family, inputs, outputs = "readflow", "Read", "routing", FLOW, ()

        def solve(self, given, progress):
            arguments = flow_of(given)
            flows.append(
                terms_of(arguments.get("duty"), arguments.get("pipe"), model=arguments.get("model")).flow
            )
            return Outcome(None, "Read.")

    def read(**values):
        warnings = run("readflow", **values).warnings
        return flows[-1], warnings

    QgsProcessingProvider.addAlgorithm(provider, ReadFlow())
    yield read
    provider.refreshAlgorithms()


def test_field_units_give_the_wake_coefficients(read):
    flow, warnings = read(**WAKE)
    assert flow.coefficients() == approx((27.45, 1274.1), rel=2e-4) and not warnings


def test_each_model_takes_what_it_needs_and_names_the_rest(read):
    assert read()[0] is None
    assert not read(**WAKE | {"FLOW_MODEL": 2})[1]
    assert "LIQUID_RATE" in read(**WAKE | {"FLOW_MODEL": 3})[1]
    oil, warnings = read(**WAKE | {"FLOW_MODEL": 4})
    assert oil.p_min == 101_325 and "GAS_RATE" in warnings
    assert read(FLOW_MODEL=5, DP_LENGTH="0.03", DP_UPS="1")[0].coefficients() == approx((30, 1000))


def test_gravity_may_lift_a_liquids_outlet_above_its_inlet(read):
    assert read(**WAKE | {"FLOW_MODEL": 4, "P_OUT": "1200 psia"})[0].available < 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"FLOW_MODEL": 0}, "P_IN and P_OUT would not be enforced"),
        ({"GAS_RATE": ""}, "needs 'Gas rate'"),
        ({"P_OUT": ""}, "Give both P_IN and P_OUT"),
        ({"FLOW_MODEL": 3, "P_IN": ""}, "Give P_IN"),
        ({"FLOW_MODEL": 4, "P_IN": ""}, "Give P_IN"),
        ({"P_OUT": "900 psia"}, "nothing in this flow can lift it"),
        ({"FLOW_MODEL": 3, "P_OUT": "2000 psia"}, "nothing in this flow can lift it"),
        ({"P_MIN": "900 psia"}, "Lower P_MIN"),
        ({"INNER_DIAMETER": "12.17 mm"}, "Check the units"),
        ({"P_IN": "60", "P_OUT": "52"}, "Check the units"),
        ({"GAS_RATE": "73"}, "too slow for Flanigan"),
        ({"LIQUID_DENSITY": "51.2"}, "Check the unit"),
        ({"TEMPERATURE": "305"}, "Check the unit"),
    ],
)
def test_slips_are_refused(read, change, words):
    with pytest.raises(RefusedError, match=words):
        read(**WAKE | change)
