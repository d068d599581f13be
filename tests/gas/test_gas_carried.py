"""What the stations carry, against what is typed."""

import pytest

from support.gas import write_route
from support.running import RefusedError

LINE = {"GAS_RATE": "1e7", "P_IN": "6000", "COMPOSITION": "methane=90; ethane=10", "TEMPERATURE": "40"}


@pytest.mark.parametrize(
    ("name", "carried", "typed"),
    [
        ("FLOW_EQUATION", 2, 0),
        ("STATE_EQUATION", 1, 0),
        ("ISOTHERMAL", True, False),
        ("ISOTHERMAL", True, "false"),
    ],
)
def test_a_typed_choice_overrides_a_carried_one_even_if_it_is_the_usual_one(
    run, tmp_path, name, carried, typed
):
    route = write_route(tmp_path / "route.geojson", 50e3)
    design = run(
        "compressordesign",
        ROUTE=route,
        INNER_DIAMETERS="600",
        OUTPUT=tmp_path / "d.gpkg",
        **LINE,
        **{name: carried},
    )
    chain = {"ROUTE": route, "STATIONS": design["OUTPUT"]}
    alone = {"ROUTE": route, "INNER_DIAMETER": "600", **LINE}

    def outlet(**values):
        return run("gassimulation", **values)["OUTLET_PRESSURE"]

    assert outlet(**chain) == pytest.approx(outlet(**alone, **{name: carried}))
    assert outlet(**chain, **{name: typed}) == pytest.approx(outlet(**alone))
    assert outlet(**chain) != pytest.approx(outlet(**alone))
    field = {"FLOW_EQUATION": "flow_eq", "STATE_EQUATION": "state_eq", "ISOTHERMAL": "isothermal"}[name]
    assert run("compressoroperation", **chain).rows()[0][field] == carried
    assert run("compressoroperation", **chain, **{name: typed}).rows()[0][field] == 0


def test_a_switch_that_is_neither_true_nor_false_is_named(run, tmp_path):
    route = write_route(tmp_path / "route.geojson", 50e3)
    with pytest.raises(RefusedError, match="ISOTHERMAL.*neither true nor false"):
        run("gassimulation", ROUTE=route, INNER_DIAMETER="600", ISOTHERMAL="maybe", **LINE)
