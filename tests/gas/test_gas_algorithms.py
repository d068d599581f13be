"""The three algorithms as users run them."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from pipeplan.core.example import cases, gas_line
from pipeplan.core.fluids.components import COMPONENTS
from support.gas import write_csv, write_route
from support.running import RefusedError

KEEP = "TEMPORARY_OUTPUT"
PIPE = {"INNER_DIAMETER": "800", "P_IN": "7000"}


@pytest.fixture(scope="module")
def route(tmp_path_factory):
    return write_route(tmp_path_factory.mktemp("gas") / "route.geojson", 122e3)


@pytest.fixture(scope="module")
def trunk(example):
    return cases.with_files(gas_line.OPERATION, lambda name: str(example / name))


def column(rows, name):
    return np.array([row[name] for row in rows])


def assert_replayed(planned, simulated):
    """The simulator's pressures along the line are the plan's. Stations are left out: there they jump."""
    plan, replay = planned.rows("PROFILE"), simulated.rows()
    km = column(plan, "km")
    clear = np.abs(km[:, None] - column(planned.rows(), "km")).min(axis=1) > 1e-3
    pressures = np.interp(km[clear], column(replay, "km"), column(replay, "p_kpa"))
    assert pressures == pytest.approx(column(plan, "p_kpa")[clear], rel=2e-3)


def test_the_reference_line_in_users_units(run, route, tmp_path):
    results = run(
        "gassimulation",
        ROUTE=route,
        INNER_DIAMETER="1384",
        ROUGHNESS="0.01",
        GAS_VISCOSITY="0.012",
        GAS_RATE="90 MSm3/d",
        P_IN="84 bar",
        TEMPERATURE="42.5",
        GROUND_TEMPERATURE="12",
        HEAT_TRANSFER="2",
        COMPOSITION="CH4=100",
        OUTPUT=tmp_path / "gas.gpkg",
    )
    assert results["OUTLET_PRESSURE"] == pytest.approx(6965, abs=1)
    assert results["OUTLET_TEMPERATURE"] == pytest.approx(25.9, abs=0.05)


def test_a_schedule_starts_from_the_yamal_lines_steady_state(run, route, tmp_path):
    schedule = write_csv(
        tmp_path / "day.csv", "hour,gas_rate (kg/s)", "0,400", "6,400", "7,600", "15,600", "16,400"
    )
    result = run(
        "gassimulation",
        ROUTE=route,
        INNER_DIAMETER="1422",
        FRICTION_FACTOR="0.03",
        GAS_GRAVITY="0.6",
        Z_FACTOR="1",
        ISOTHERMAL=True,
        TEMPERATURE="285.11 K",
        P_IN="8400",
        SCHEDULE=schedule,
        DURATION="24",
        SERIES=KEEP,
        REPORT=tmp_path / "report.html",
    )
    series = result.rows("SERIES")
    hours = column(series, "hour")
    assert series[0]["p_out_kpa"] == pytest.approx(6949, abs=3) and hours[-1] == 24
    assert np.interp([6.5, 20], hours, column(series, "m_out_kgs")) == pytest.approx([500, 400])
    gained = 3600 * np.cumsum(np.diff(hours) * (column(series, "m_in_kgs") - column(series, "m_out_kgs"))[1:])
    assert column(series, "pack_kg")[1:] - series[0]["pack_kg"] == pytest.approx(
        gained, abs=0.02 * np.ptp(gained)
    )
    assert "Line pack over time" in (tmp_path / "report.html").read_text() and not result.warnings


def test_offtakes_follow_the_schedule_and_the_diameter_changes(run, route, tmp_path):
    result = run(
        "gassimulation",
        ROUTE=route,
        **PIPE,
        GAS_RATE="100 kg/s",
        SERIES=KEEP,
        SOIL_STORAGE=True,
        OFFTAKES=write_csv(tmp_path / "taps.csv", "km,name,gas_rate", "40,Town,10 kg/s", "80,,5 kg/s"),
        DIAMETERS=write_csv(tmp_path / "bores.csv", "km,diameter", "80,400 mm", "100,NPS 24 STD"),
        SCHEDULE=write_csv(tmp_path / "day.csv", "hour,Town (kg/s)", "0,45", "2,45", "2,50", "40,50"),
    )
    series, nodes = result.rows("SERIES"), result.rows()
    assert (series[0]["m_out_kgs"], series[-1]["m_in_kgs"]) == pytest.approx((50, 105), rel=1e-3)
    wide, narrow = (node for node in nodes if node["km"] == pytest.approx(80))
    assert narrow["v_m_s"] / wide["v_m_s"] == pytest.approx(4 * 50 / 55, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"GAS_RATE": "900 kg/s"}, r"most that it can carry is \d+ Sm³/d"),
        ({"GAS_RATE": "1e6", "P_OUT": "5000"}, "Give two of"),
        ({}, "Give two of"),
        ({"GAS_RATE": "1e6", "COMPOSITION": "methane=90; unobtainium=10"}, "COMPOSITION.*unobtainium"),
        ({"GAS_RATE": "700 kg/s", "COMPOSITION": "CO2=100", "P_IN": "5700"}, "boil at KP"),
        ({"GAS_RATE": "1e6", "GAS_GRAVITY": "0.1"}, "COMPOSITION"),
        ({"GAS_RATE": "1e6", "P_IN": "700 bar"}, "outside the range"),
        ({"GAS_RATE": "1e6", "CELL_LENGTH": "1 mm"}, "longer CELL_LENGTH"),
    ],
)
def test_a_simulation_names_what_is_wrong(run, route, values, message):
    with pytest.raises(RefusedError, match=message):
        run("gassimulation", ROUTE=route, **{**PIPE, **values})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("hour,gas_rate", "0,1e6", "5,2e6", "3,1e6"), "Sort the rows"),
        (("hour,flow", "0,1e6"), "sets nothing"),
        (("hour,gas_rate", "0,1e6"), "lasts no time"),
        (("hour,gas_rate", "0,1e6", "2,lots"), "gas_rate.*lots"),
    ],
)
def test_a_faulty_schedule_is_named(run, route, tmp_path, rows, message):
    schedule = write_csv(tmp_path / "day.csv", *rows)
    with pytest.raises(RefusedError, match=message):
        run("gassimulation", ROUTE=route, **PIPE, SCHEDULE=schedule)


def test_the_examples_best_plan_saves_on_the_operators_and_replays(run, trunk, tmp_path):
    best = run(
        "compressoroperation",
        **trunk,
        OUTPUT=tmp_path / "plan.gpkg",
        PROFILE=KEEP,
        DUTIES=KEEP,
        REPORT=tmp_path / "report.html",
    )
    stations = best.rows()
    assert len(stations) == 8 and {row["units"].count(";") + 1 for row in stations} == {2, 3}
    assert 0 < best["SAVING"] == pytest.approx(best["PLAN_COST"] - best["ANNUAL_COST"])
    assert best["SAVING_PCT"] == pytest.approx(100 * best["SAVING"] / best["PLAN_COST"])
    assert best["ANNUAL_COST"] == pytest.approx(column(best.rows("DUTIES"), "input_kw").sum() * 8760 * 0.025)
    assert "Saving on your plan" in (tmp_path / "report.html").read_text() and not best.warnings
    replay = run("gassimulation", ROUTE=trunk["ROUTE"], STATIONS=best["OUTPUT"])
    assert_replayed(best, replay)
    more = run("gassimulation", ROUTE=trunk["ROUTE"], STATIONS=best["OUTPUT"], GAS_RATE="73 MSm3/d")
    assert "below the 5,600 kPa" in more.warnings and not replay.warnings
    assert replay.rows()[-1]["m_kgs"] == pytest.approx(
        stations[0]["m_kgs"] - column(stations, "fuel_kgs").sum()
    )


def test_a_plan_that_breaks_a_limit_is_named_and_the_best_is_still_given(run, trunk, tmp_path):
    plan = write_csv(tmp_path / "plan.csv", "station,units,pd", "CS1,1,9000")
    result = run("compressoroperation", **{**trunk, "PLAN": plan})
    assert (
        re.search("Your plan cannot be run.*CS1.*limit", result.warnings) and "SAVING" not in result.results
    )
    with pytest.raises(RefusedError, match="no station CS9"):
        run(
            "compressoroperation",
            **{**trunk, "PLAN": write_csv(tmp_path / "typo.csv", "station,pd", "CS9,9000")},
        )


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_a_route_feeds_design_operation_and_simulation_unedited(run, example, tmp_path, suffix):
    route, stations, plan = (tmp_path / f"{name}.{suffix}" for name in ("route", "stations", "plan"))
    run("routeastar", DEM=example / "dem.tif", **cases.ENDS, PIPE_COST="100", STRAIGHTEN=False, OUTPUT=route)
    every_component = "; ".join(
        f"{part.name}={0.00001 if n else 99.9998:.5f}" for n, part in enumerate(COMPONENTS)
    )
    design = run(
        "compressordesign",
        ROUTE=route,
        GAS_RATE="1800000",
        P_IN="3500",
        P_OUT="5200",
        P_MAX="7000",
        INNER_DIAMETERS="200; 250",
        SITE_SPACING="3",
        ENERGY_PRICE="0.03",
        OUTPUT=stations,
        PROFILE=KEEP,
        **({"COMPOSITION": every_component} if suffix == "shp" else {"FLOW_EQUATION": 2, "DRIVE": 1}),
    )
    operation = run("compressoroperation", ROUTE=route, STATIONS=stations, OUTPUT=plan, PROFILE=KEEP)
    assert operation["POWER"] == pytest.approx(design["POWER"], rel=0.01) and not operation.warnings
    assert operation["FUEL"] == pytest.approx(design["FUEL"], rel=0.01) and (design["FUEL"] > 0) == (
        suffix == "shp"
    )
    assert_replayed(design, run("gassimulation", ROUTE=route, STATIONS=stations))
    assert_replayed(operation, run("gassimulation", ROUTE=route, STATIONS=plan))
    assert run("gassimulation", ROUTE=route, **PIPE, GAS_RATE="0")["INFLOW"] == pytest.approx(0, abs=1)


def test_a_designs_cost_adds_up_and_its_sites_keep_their_limits_and_flows(run, route, tmp_path):
    sites = write_csv(tmp_path / "sites.csv", "km,p_max,flow_add", "0,6500,", "50,,-2000000", "90,,")
    design = run(
        "compressordesign",
        ROUTE=route,
        GAS_RATE="1e7",
        P_IN="5000",
        P_OUT="6000",
        P_MAX="8000",
        SITES=sites,
        INNER_DIAMETERS="100; 20 in",
        DRIVE=1,
        ENERGY_PRICE="0.05",
        POWER_COST="100",
        POWER_RESERVE="10",
        STATION_COST="70000",
        LINE_COST="900",
        DISCOUNT_RATE="0",
        LIFE_YEARS="1",
        OUTPUT=tmp_path / "d.gpkg",
        OPTIONS=KEEP,
        PROFILE=KEEP,
    )
    per_kw = 100 * 1.1 + 8760 * 0.05 / 0.95
    expected = 900 * 122 * 20 + 70000 * design["STATION_COUNT"] + per_kw * design["POWER"]
    assert design["ANNUAL_COST"] == pytest.approx(expected, rel=1e-5)
    assert [row["feasible"] for row in design.rows("OPTIONS")] == [False, True]
    assert design.rows()[0]["pd_kpa"] <= 6500
    replay = run("gassimulation", ROUTE=route, STATIONS=design["OUTPUT"])
    assert_replayed(design, replay)
    assert replay.rows()[-1]["m_kgs"] == pytest.approx(0.8 * replay.rows()[0]["m_kgs"])


def test_a_line_that_needs_no_station_still_feeds_the_chain(run, route, tmp_path):
    design = run(
        "compressordesign",
        ROUTE=route,
        GAS_RATE="1e6",
        INNER_DIAMETERS="400",
        OUTPUT=tmp_path / "d.shp",
        PROFILE=KEEP,
    )
    assert design["STATION_COUNT"] == 0
    assert run("compressoroperation", ROUTE=route, STATIONS=design["OUTPUT"])["ANNUAL_COST"] == 0
    assert_replayed(design, run("gassimulation", ROUTE=route, STATIONS=design["OUTPUT"]))


def test_an_impossible_design_gives_the_most_that_the_line_carries(run, route):
    values = {"ROUTE": route, "INNER_DIAMETERS": "300", "SITE_SPACING": "70"}
    with pytest.raises(RefusedError, match="No inner diameter works") as refusal:
        run("compressordesign", **values, GAS_RATE="2e7")
    most = re.search(r"this rate, is (\d+)", str(refusal.value))[1]
    assert run("compressordesign", **values, GAS_RATE=most)["STATION_COUNT"] == 2


@pytest.mark.realdata
@pytest.mark.parametrize(("rate", "p_out", "stages"), [("2e7", "5500", 1), ("1.2e7", "6500", 2)])
def test_gaslib_units_run_on_the_files_own_maps(run, route, data, tmp_path, rate, p_out, stages):
    path = data / "gas/GasLib-24.cs.xml"
    result = run(
        "compressoroperation",
        ROUTE=route,
        STATIONS=write_csv(tmp_path / "s.csv", "km,name", "0,CS3"),
        GASLIB=path,
        INNER_DIAMETER="1000",
        GAS_RATE=rate,
        P_IN="5000",
        P_OUT=p_out,
        P_MAX="10000",
        DUTIES=KEEP,
    )
    duties, root = result.rows("DUTIES"), ElementTree.parse(path)
    assert column(duties, "stage").max() == stages

    def values(name, prefix):
        return np.array([float(e.get("value")) for e in root.find(f".//*[@id='{name}']") if prefix in e.tag])

    for duty in duties:
        unit, drive = duty["unit"], duty["unit"].replace("T_", "P_")
        (slowest, fastest), flow = values(unit, "speed"), (duty["flow"] / 3600) ** np.arange(3)
        speed = (duty["speed_pct"] / 100 * fastest) ** np.arange(3)
        assert slowest - 0.01 < speed[1] < fastest + 0.01
        assert duty["head"] == pytest.approx(flow @ values(unit, "n_isoline").reshape(3, 3) @ speed)
        assert duty["efficiency"] == pytest.approx(100 * flow @ values(unit, "eta_ad").reshape(3, 3) @ speed)
        assert flow @ values(unit, "choke") - 1e-6 < duty["head"] < flow @ values(unit, "surge") + 1e-6
        assert duty["power_kw"] < [1, 15, 225] @ values(drive, "power_fun").reshape(3, 3) @ speed + 0.01
        assert duty["input_kw"] == pytest.approx(values(drive, "energy") @ duty["power_kw"] ** np.arange(3))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("station,flow,head,power", "CS1,2e4,50,2e4", ",2e4,50,2e4"), "no station is given"),
        (("name,flow,head,power", "CS1,2e4,50,2e4", "CS22,2e4,50,2e4"), "no station CS22"),
        (("station,flow,head,power,efficiency", "CS1,2e4,50,2e4,0.85"), "in percent"),
        (("station,flow,head,power",), "no rows"),
    ],
)
def test_a_faulty_table_of_units_is_named(run, trunk, tmp_path, rows, message):
    with pytest.raises(RefusedError, match=message):
        run("compressoroperation", **{**trunk, "UNITS": write_csv(tmp_path / "units.csv", *rows)})


def test_a_file_that_is_no_gaslib_file_is_named(run, trunk, tmp_path):
    for text, message in (("<network/>", "no compressor stations"), ("a,b", "Cannot read")):
        with pytest.raises(RefusedError, match=message):
            run("compressoroperation", **trunk, GASLIB=write_csv(tmp_path / "units.xml", text))
