"""routeshamir and routegenetic as QGIS runs them."""

import pytest

from pipeplan.core.example.cases import ROUTE, with_files
from support import wake
from support.running import RefusedError


@pytest.fixture(scope="module")
def given(example):
    return with_files(ROUTE, lambda name: str(example / name)) | {"STRAIGHTEN": False, "P_OUT": "5050"}


def assert_evaluates_the_same(run, given, done):
    terms = {name: value for name, value in given.items() if name not in ("START", "END", "STRAIGHTEN")}
    again = run("evaluateroute", **terms, ROUTE=done.layer())
    assert again.rows()[0]["feasible"]
    for name in ("COST", "LENGTH", "UPS", "PRESSURE_DROP"):
        assert again[name] == pytest.approx(done[name], rel=1e-6)


def test_the_dynamic_program_writes_its_grid_and_its_table(run, given):
    tables = dict.fromkeys(("GRID", "RESOURCES"), "TEMPORARY_OUTPUT")
    done = run("routeshamir", **given, **tables, POINT_SPACING="400 ft", REFINE=False)
    assert_evaluates_the_same(run, given, done)
    assert done.rows()[0]["engine"] == "shamir" and done["GAP"] < 1e-6
    priced = [point for point in done.rows("GRID") if point["feasible"]]
    assert min(point["objective"] for point in priced) == pytest.approx(done["COST"])
    assert {point["section"] for point in priced if point["extra"] < 1e-3} == {
        point["section"] for point in priced
    }
    routes = done.rows("RESOURCES")
    assert min(row["cost"] for row in routes if row["feasible"]) == pytest.approx(done["COST"])
    assert all(row["feasible"] == (row["dp_kpa"] <= 950) for row in routes)


def test_the_genetic_algorithm_reports_its_convergence(run, given, tmp_path):
    done = run(
        "routegenetic",
        **given,
        VARIANT=1,
        POPULATION=30,
        GENERATIONS=10,
        CONVERGENCE="TEMPORARY_OUTPUT",
        REPORT=tmp_path / "report.html",
    )
    assert_evaluates_the_same(run, given, done)
    assert done.rows()[0]["gap_pct"] is None
    history = done.rows("CONVERGENCE")
    assert [row["generation"] for row in history] == list(range(11))
    assert history[-1]["dp_kpa"] < 0.95 * history[0]["dp_kpa"]  # random routes are far over the limit
    with pytest.raises(RefusedError, match=r"MUTATION.*at most 1"):
        run("routegenetic", **given, MUTATION=5)


@pytest.mark.parametrize("model", [2, 3])
def test_marched_flows_reach_the_engines_from_qgis(run, given, model):
    fluid = {name: value for name, value in given.items() if model == 2 or name != "LIQUID_RATE"}
    coarse = {"SECTION_SPACING": 1500, "REFINE": False, "PRESSURE_COST": 500, "P_OUT": 3000}
    done = run("routeshamir", **fluid | coarse | {"FLOW_MODEL": model})
    assert done.rows()[0]["objective"] == pytest.approx(done["COST"] + 500 * done["PRESSURE_DROP"])


@pytest.mark.realdata
@pytest.mark.parametrize(("key", "allowed"), [("routeshamir", 1.03), ("routegenetic", 1.05)])
def test_wake_is_near_the_independent_optimum(run, data, key, allowed):
    done = run(key, **wake.site(data), **wake.FLOW, **wake.ENDS, STRAIGHTEN=False)
    assert done["COST"] <= allowed * 554_853
    assert done["PRESSURE_DROP"] <= 827.4
