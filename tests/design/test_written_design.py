"""What `designpipeline` writes holds when it is marched with other friction and properties, and when it is run."""

import math
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids import friction_factor

from support.fields import write_line
from support.pages import Page
from support.running import RefusedError

G, WARMTH, ATMOSPHERE, LENGTH = 9.80665, 288.15, 101_325.0, 180e3
WATER = 20e3  # Pa; CoolProp's compresses, by 0.2% of a column of 1,000 m
TABLES = ("SECTIONS", "PROFILE", "VALVES", "BILL", "OPTIONS")
# By CoolProp's name: kg/s, the inlet, delivery and lowest pressures in kPa, and what else is typed.
DUTIES = {
    "Water": (150, 300, 400, 101.325, {"FLUID": "water", "STANDBY": 1, "CORROSION": "1.5"}),
    "CO2": (120, 9000, 8500, 8000, {"FLUID": "CO2", "P_MIN": "8000", "PRICE_BOOK": 1, "STATION_LOSS": "150"}),
    "Methane": (150, 4000, 6500, 100, {"COMPOSITION": "methane=100", "SIZES": "NPS 20; NPS 24"}),
    "Hydrogen": (
        8,
        3000,
        3500,
        100,
        {"FLUID": "hydrogen", "PRICE_BOOK": 1, "SIZES": "NPS 14; NPS 16; NPS 18"},
    ),
}


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    along = np.linspace(0, 1, 241)
    heights = 200 + 1500 * np.exp(-(((along - 0.35) / 0.12) ** 2)) + 120 * np.sin(40 * along)
    return write_line(tmp_path_factory.mktemp("line") / "hills.gpkg", LENGTH, heights)


@pytest.fixture(scope="module", params=DUTIES)
def design(request, run, hills, tmp_path_factory):
    rate, p_in, p_out, p_min, typed = DUTIES[request.param]
    folder = tmp_path_factory.mktemp("design")
    files = {"OUTPUT": folder / "route.gpkg", "STATIONS": folder / "stations.shp"}
    files |= {"REPORT": folder / "report.html"} if request.param == "Water" else {}
    values = {
        "ROUTE": hills,
        "RATE": f"{rate} kg/s",
        "P_IN": str(p_in),
        "P_OUT": str(p_out),
        "SITE_SPACING": "6",
    }
    found = run("designpipeline", **values, **typed, **files, **dict.fromkeys(TABLES, "TEMPORARY_OUTPUT"))
    found.fluid, found.duty, found.typed = request.param, (rate, p_in * 1e3, p_out * 1e3, p_min * 1e3), typed
    return found


def marched(design, flows):
    """Rows of KP, pressure, MAOP and velocity over its limit, in the middle of each step."""
    (rate, pressure, _, _), xyz = design.duty, np.array(design.rows()[0]["xyz"])
    kp = np.append(0, np.cumsum(np.hypot(np.diff(xyz[:, 1]) / 0.9996, np.diff(xyz[:, 2]))))
    stations, sections = [row for row in design.rows("STATIONS") if row["xyz"]], design.rows("SECTIONS")
    marks = np.unique(
        np.round(
            [*kp[:-1], *(1e3 * row["km"] for row in stations), *(1e3 * row["km_to"] for row in sections)], 1
        )
    )
    found = []
    for start, end in zip(marks, marks[1:]):
        for station in (row for row in stations if abs(1e3 * row["km"] - start) < 0.1):
            if flows:
                assert pressure == pytest.approx(1e3 * station["ps_kpa"], rel=0.01, abs=WATER)
                assert station["power_kw"] == pytest.approx(power_of(design, station, rate), rel=0.03)
            pressure, rate = (
                1e3 * (station["pd_kpa"] - station["thr_kpa"]),
                rate - (station.get("fuel_kgs") or 0),
            )
        section = next(row for row in sections if 1e3 * row["km_to"] > (start + end) / 2)
        bore, rise = (
            (section["od_mm"] - 2 * section["wall_mm"]) / 1e3,
            np.diff(np.interp([start, end], kp, xyz[:, 2]))[0],
        )
        drop = 0.0
        for _ in range(2):
            density, viscosity = (
                PropsSI(name, "P", pressure - drop / 2, "T", WARMTH, design.fluid) for name in "DV"
            )
            velocity = rate / density / (math.pi / 4 * bore**2)
            factor = friction_factor(density * velocity * bore / viscosity, 0.045e-3 / bore)
            drop = density * G * rise + flows * factor * density * velocity**2 / 2 / bore * (end - start)
        wall = section["wall_mm"] - float(design.typed.get("CORROSION", 0))
        barlow = 2e6 * section["smys_mpa"] * wall * section["factor"] / section["od_mm"] + ATMOSPHERE
        assert 1e3 * section["maop_kpa"] <= barlow * (1 + 1e-9)
        limit = min(122 / math.sqrt(density), 40)
        found += [
            (at, own, 1e3 * section["maop_kpa"], velocity / limit)
            for at, own in ((start + 0.2, pressure), (end - 0.2, pressure - drop))
        ]
        pressure -= drop
    return np.array(found).T


def power_of(design, station, rate):
    if station["kind"] == "reducer":
        return 0.0
    is_gas = "fuel_kgs" in station
    suction, loss = (
        ("P", 1e3 * station["ps_kpa"], "T", WARMTH, design.fluid),
        float(design.typed.get("STATION_LOSS", 100 * is_gas)),
    )
    ideal = PropsSI("H", "P", 1e3 * (station["pd_kpa"] + loss), "S", PropsSI("S", *suction), design.fluid)
    return rate * (ideal - PropsSI("H", *suction)) / (0.82 if is_gas else 0.8) / 1e3


def pressures_at(rows, kp):
    return 1e3 * np.interp(kp / 1e3, *zip(*((row["km"], row["p_kpa"]) for row in rows)))


def test_another_march_finds_the_pressures_and_every_limit_kept(design):
    (kp, pressure, maop, speed), (_, _, p_out, p_min) = marched(design, True), design.duty
    assert design["STATION_COUNT"] >= 1 and len({row["wall_mm"] for row in design.rows("SECTIONS")}) > 1
    assert pressure == pytest.approx(pressures_at(design.rows("PROFILE"), kp), rel=0.01, abs=WATER)
    assert pressure[-1] > 0.995 * p_out - WATER and pressure.min() > 0.995 * p_min - WATER
    assert (pressure <= 1.003 * maop).all() and speed.max() < 1.005


def test_the_walls_hold_the_line_shut_in_and_none_is_needlessly_thick(design):
    kp, pressure, maop, _ = marched(design, False)
    assert (pressure <= 1.003 * maop).all()
    sections = design.rows("SECTIONS")
    for row in (row for row in sections if row["wall_mm"] > min(own["wall_mm"] for own in sections)):
        inside = (kp > 1e3 * row["km_from"]) & (kp < 1e3 * row["km_to"])
        assert pressure[inside].max() > 0.8 * 1e3 * row["maop_kpa"]


def test_the_bill_follows_from_the_layers_and_adds_up(design):
    bill, sections = design.rows("BILL"), design.rows("SECTIONS")
    for column, total in (("capex", "CAPEX"), ("opex_yr", "OPEX")):
        assert sum(row[column] for row in bill) == pytest.approx(design[total])
    assert all(row["quantity"] * row["rate"] == pytest.approx(row["capex"] + row["opex_yr"]) for row in bill)
    tonnes = [
        7.9e-3 * math.pi * (s["od_mm"] - s["wall_mm"]) * s["wall_mm"] * (s["km_to"] - s["km_from"])
        for s in sections
    ]
    assert [row["steel_t"] for row in sections] == pytest.approx(tonnes)
    assert sum(row["quantity"] for row in bill if row["item"].startswith("Steel")) == pytest.approx(
        sum(tonnes)
    )
    valves = [row["km"] for row in design.rows("VALVES")]
    assert next(row["quantity"] for row in bill if row["item"] == "Block valves") == len(valves) == 7
    assert np.diff([0, *valves, sections[-1]["km_to"]]).max() <= 20 * 1.609344
    rate, years = (0.1, 50) if design.typed.get("PRICE_BOOK") else (0.08, 30)
    assert design["PRESENT_COST"] == pytest.approx(
        design["CAPEX"] + design["OPEX"] * (1 - (1 + rate) ** -years) / rate
    )
    assert min(row["present"] for row in design.rows("OPTIONS") if row["feasible"]) == design["PRESENT_COST"]
    assert 0 <= design["GAP"] < 5 and design["SAVING_PCT"] == 0


def test_the_route_and_the_stations_go_unedited_into_operation(design, run):
    given = {"ROUTE": design["OUTPUT"], "STATIONS": design["STATIONS"]}
    if design.fluid in ("Water", "CO2"):
        profiles = [run("pumpoperation", **given, PROFILE="TEMPORARY_OUTPUT").rows("PROFILE")]
    else:
        operated = run("compressoroperation", **given, PROFILE="TEMPORARY_OUTPUT")
        profiles = [operated.rows("PROFILE"), run("gassimulation", **given).rows()]
    kp = np.arange(500, LENGTH, 1000.0)
    for profile in profiles:
        assert pressures_at(profile, kp) == pytest.approx(
            pressures_at(design.rows("PROFILE"), kp), rel=0.005, abs=3e3
        )


@pytest.mark.parametrize("design", ["Water"], indirect=True)
def test_at_a_lower_rate_operation_still_keeps_each_maop(design, run):
    given = {"ROUTE": design["OUTPUT"], "STATIONS": design["STATIONS"], "PROFILE": "TEMPORARY_OUTPUT"}
    profile = run("pumpoperation", **given, LIQUID_RATE="130 kg/s").rows("PROFILE")
    for section in design.rows("SECTIONS"):
        inside = [
            row["p_kpa"] for row in profile if section["km_from"] + 1e-3 < row["km"] < section["km_to"] - 1e-3
        ]
        assert max(inside) <= section["maop_kpa"]


@pytest.mark.parametrize("design", ["Water"], indirect=True)
def test_the_report_opens_with_what_to_build_and_lists_the_defaults(design):
    text = Path(design["REPORT"]).read_text(encoding="utf-8")
    order = (
        "Pipe<",
        "CAPEX, P10 to P90",
        ">Map<",
        ">Pressure against MAOP<",
        ">Bill<",
        ">Cost against size<",
        ">Defaults used<",
    )
    assert sorted(order, key=text.index) == list(order)
    assert Page(design["REPORT"]).row("Ceiling on MAOP (P_MAX)")[0] == "10,000 kPa"


# Knoope et al. (2014): kg/s, the inlet in MPa, the design factor, and euros a tonne.
@pytest.mark.parametrize(
    ("rate", "inlet", "factor", "published"),
    [(100, 13, 0.72, 1.91), (250, 11, 0.72, 1.20), (500, 10, 0.72, 0.84), (100, 13, 0.5, 2.05)],
)
def test_dense_co2_costs_what_knoope_found(run, tmp_path, rate, inlet, factor, published):
    line = write_line(tmp_path / "level.gpkg", 100e3, [0, 0])
    values = {
        "FLUID": "CO2",
        "RATE": f"{rate} kg/s",
        "P_IN": f"{inlet} MPa",
        "P_OUT": "8 MPa",
        "SITE_SPACING": "5",
    }
    found = run("designpipeline", ROUTE=line, PRICE_BOOK=1, DESIGN_FACTOR=str(factor), **values)
    assert 0.85 < found["UNIT_COST"] / published < 1.06


@pytest.mark.parametrize(
    ("typed", "limit", "cure"),
    [
        ({"RATE": "60 m3/s"}, "velocity", "RATE"),
        ({"RATE": "100 l/s", "SITE_SPACING": "90"}, "P_MIN", "SITE_SPACING"),
        ({"RATE": "100 l/s", "SIZES": "NPS 4"}, "velocity", "SIZES"),
        ({"RATE": "100 l/s", "P_MAX": "20 bar", "SIZES": "NPS 16; NPS 56"}, "P_M", "P_MAX"),
    ],
)
def test_a_duty_that_nothing_carries_gets_one_sentence_with_a_cure_that_works(run, hills, typed, limit, cure):
    values = {"ROUTE": hills, "FLUID": "water", "SITE_SPACING": "6", **typed}
    with pytest.raises(RefusedError, match=rf"at KP [\d.]+ km .*{limit}.* would work with") as refused:
        run("designpipeline", **values)
    sentence = str(refused.value)
    assert ". " not in sentence
    value = (
        sentence.partition("would work with ")[2]
        .rstrip(".")
        .removeprefix(f"a {cure} of ")
        .removesuffix(" among the SIZES")
    )
    assert run("designpipeline", **values | {cure: value})["CAPEX"] > 0


def test_a_gas_that_would_pass_p_max_downhill_is_let_down_at_the_inlet(run, tmp_path):
    line, stations = write_line(tmp_path / "down.gpkg", 20e3, [600, 0]), tmp_path / "stations.gpkg"
    values = {"FLUID": "natural gas", "RATE": "30 kg/s", "P_IN": "7000", "P_MAX": "7000", "SITE_SPACING": "2"}
    found = run("designpipeline", ROUTE=line, **values, STATIONS=stations, PROFILE="TEMPORARY_OUTPUT")
    profile = found.rows("PROFILE")
    assert [row["kind"] for row in found.rows("STATIONS")] == ["reducer"] and profile[0]["p_kpa"] == 7000
    assert max(row["pshut_kpa"] for row in profile) <= 7000.001
    simulated = run("gassimulation", ROUTE=line, STATIONS=stations)
    assert simulated["OUTLET_PRESSURE"] == pytest.approx(profile[-1]["p_kpa"], rel=0.002)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"RATE": "500"}, "has no unit"),
        ({"FLUID": ""}, "needs a fluid"),
        ({"GRADES": "X65; X99"}, "'X99' is not a grade"),
        ({"ROUTE": None}, "DEM|START"),
        ({"MAX_SLOPE": "10"}, "Give a DEM"),
    ],
)
def test_bad_input_is_named(run, hills, typed, message):
    with pytest.raises(RefusedError, match=message):
        run("designpipeline", **{"ROUTE": hills, "FLUID": "water", "RATE": "100 l/s"} | typed)
