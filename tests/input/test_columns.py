"""Columns, cells and typed values that could be passed over or misread."""

import datetime

import openpyxl
import pytest

from pipeplan.core import InputError
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.inputs.tables import Table
from pipeplan.core.inputs.units import KPA
from support.level import PUMPED, SCALE, WATER, at, geopackage, ground, line, square, write
from support.running import Log, RefusedError

GAS = {"INNER_DIAMETER": "500", "GAS_RATE": "2e6"}


@pytest.fixture
def route(tmp_path):
    return geopackage(tmp_path / "route.gpkg", route=[line((0, 0, 10), (3000, 0, 10))])


@pytest.mark.parametrize(
    "header", ["p_max_bar", "P max, bar", "MAOP (bar)", "Max pressure in bar", "pmax [bara]", "p_max/bar"]
)
def test_a_column_is_found_with_its_unit(header):
    assert Table(Layer("sites", columns={header: [12]})).amounts("p_max", KPA) == [12e5]


def test_a_sites_limit_holds_and_an_unknown_column_is_named(run, tmp_path):
    route = write(tmp_path / "hill.csv", "km,elevation\n0,0\n3,150\n")
    sites = write(tmp_path / "sites.csv", "km,p_max_bar,suction\n0,12,2\n1.5,12,2\n")
    done = run("pumpdesign", ROUTE=route, SITES=sites, PROFILE="memory:", **PUMPED)
    assert done["STATION_COUNT"] == 2 and max(row["p_kpa"] for row in done.rows("PROFILE")) <= 1200
    assert "Ignored in 'sites': suction." in done.warnings


def test_a_column_of_units_serves_each_row(run, route, tmp_path):
    soil = write(tmp_path / "soil.csv", f'wkt,kind,epsg\n"{square(1500, 4000)}",rock,32633\n')
    costs = write(tmp_path / "costs.csv", "theme,class,cost,unit\nsoil,rock,12,USD/ft\n")
    given = {"DEM": ground(tmp_path / "dem.tif"), "PIPE_COST": "0", "SOIL": soil, "SOIL_CLASS_FIELD": "kind"}
    assert run("evaluateroute", ROUTE=route, COSTS=costs, **given)["COST"] == pytest.approx(
        12 / 0.3048 * 3000 / SCALE
    )


@pytest.mark.parametrize(
    "times",
    [
        [datetime.timedelta(hours=hours) for hours in (0, 20, 50)],
        [datetime.datetime(2026, 1, 31, 6) + datetime.timedelta(hours=hours) for hours in (0, 20, 50)],
        ["31/01/2026 06:00", "01/02/2026 02:00", "02/02/2026 08:00"],
        ["1/31/26 6:00 AM", "2/1/26 2:00 AM", "2/2/26 8:00 AM"],
        ["31-Jan-2026 06:00", "1 February 2026 02:00", "Feb 2, 2026 08:00"],
        ["0:00", "20:00", "2 days, 2:00"],
    ],
)
def test_durations_and_dates_in_a_workbook_are_hours(run, route, tmp_path, times):
    book = openpyxl.Workbook()
    for row in (("Time", "Inlet pressure (bar)"), *zip(times, (70, 60, 60))):
        book.active.append(row)
    book.save(tmp_path / "plan.xlsx")
    done = run(
        "gassimulation",
        ROUTE=route,
        SCHEDULE=tmp_path / "plan.xlsx",
        SERIES="memory:",
        TIME_STEP="1 h",
        **GAS,
    )
    assert done.rows("SERIES")[-1]["hour"] == pytest.approx(50)
    assert done["INLET_PRESSURE"] == pytest.approx(6000)


def test_dates_that_read_both_ways_are_refused(run, route, tmp_path):
    plan = write(tmp_path / "plan.csv", "date,p_in\n01/02/2026,7000\n01/03/2026,6000\n")
    with pytest.raises(RefusedError, match="row 3 .* the day or the month"):
        run("gassimulation", ROUTE=route, SCHEDULE=plan, **GAS)


def test_a_batch_is_the_same_in_any_case(run, route, tmp_path):
    stations = write(tmp_path / "s.csv", "km,units\n0,25; 50\n")
    given = {**WATER, "INNER_DIAMETER": "400", "P_MAX": "100 bar"}

    def series(again):
        rows = f"hour,batch,density,viscosity\n0,heavy,950,700\n6,light,720,0.5\n12,{again}\n"
        return run(
            "pumpoperation", ROUTE=route, STATIONS=stations, **given, SCHEDULE=write(tmp_path / "b.csv", rows)
        )

    assert (
        series(" HEAVY,,")["ENERGY_COST"]
        == series("heavy,950,700")["ENERGY_COST"]
        > series("light,,")["ENERGY_COST"]
    )


@pytest.mark.parametrize(
    ("name", "typed", "taken", "likelier"),
    [
        ("LINE_COST", "24.000", "24", "write 24000"),
        ("DISCOUNT_RATE", "0.08", "0.08 %", "write 8"),
        ("ENERGY_PRICE", "80", "80 /kWh", "write 80 /MWh"),
        ("INNER_DIAMETERS", "12,16 in", "308.864", "write 12 in; 16 in"),
        ("INNER_DIAMETERS", "24 in", "609.6", "write NPS 24"),
        ("PUMPS", "20; 30; 45 hp", "20 kW; 30 kW; 45 hp", "write 20 hp; 30 hp; 45 hp"),
        ("STATION_COST", "3", "0.003k", "write 3 million"),
        ("P_OUT", "30", "30 kPa", "write 30 bar"),
        ("STATION_COST", "2M", "2000000", "For a thousand, write k"),
    ],
)
def test_a_slip_keeps_its_reading_and_names_the_likelier_one(run, route, name, typed, taken, likelier):
    slipped, plain = (run("pumpdesign", ROUTE=route, **{**PUMPED, name: text}) for text in (typed, taken))
    assert slipped["ANNUAL_COST"] == pytest.approx(plain["ANNUAL_COST"])
    assert likelier in slipped.warnings and likelier not in plain.warnings


def test_sizes_that_look_like_inches_and_an_m_that_is_a_thousand_are_told(run, route, tmp_path):
    pipes, log = write(tmp_path / "pipes.csv", "diameter,cost\n6,100\n8,130\n"), Log()
    given = {"DEM": ground(tmp_path / "dem.tif"), "FLOW_MODEL": 4, "P_IN": "2000", "P_OUT": "200", **WATER}
    with pytest.raises(RefusedError, match="No pipe on offer"):
        run("routediameter", log, START=at(0), END=at(3000), PIPES=pipes, **given)
    assert "For inches write 6 in" in " ".join(log.warnings)
    assert (
        "a thousand barrels" in run("pumpdesign", ROUTE=route, **{**PUMPED, "LIQUID_RATE": "50 Mbbl/d"}).infos
    )


def test_a_point_that_may_group_thousands_a_trailing_minus_and_an_empty_table_are_told(run, route, tmp_path):
    table = Table(
        Layer("costs", columns={"cost": [35, "15.000"], "share": ["0.125", "1.125"], "z": [1, "5-"]})
    )
    assert table.amounts("share") == [0.125, 1.125] and not table.layer.remarks
    assert table.amounts("cost") == [35, 15] and "the point in 15.000" in str(table.layer.remarks)
    with pytest.raises(InputError, match="minus in front"):
        table.amounts("z")
    offtakes = write(tmp_path / "taps.csv", "km,gas_rate\n")
    assert (
        "'taps' has no rows"
        in run("gassimulation", ROUTE=route, OFFTAKES=offtakes, P_IN="5000", **GAS).warnings
    )
