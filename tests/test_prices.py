"""The price books against their sources, and walls against the codes."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core import CostModel, Duty, InputError, Pipe, Terrain, WallRules, evaluate_route, export_prices
from pipeplan.core.example import cases
from pipeplan.core.model.station import Station
from support.fields import CRS, layer, write_raster
from support.gas import write_csv, write_route
from support.running import RefusedError

INCH, MILE, PSI, HP = 0.0254, 1609.344, 6894.757293, 745.699872
US, EUROPE = CostModel.read("united_states"), CostModel.read("europe")
GAS = Duty("natural gas")
# DOE/NETL-2024/4860, Exhibit 4-3, by Brown's model: 2011 dollars for an inch-mile of CO2 line.
NETL_MILES = (50, 100, 200, 300, 500, 1000)
NETL = {
    8: (55514, 52956, 50640, 49388, 47912, 46077),
    12: (53445, 50879, 48544, 47277, 45777, 43903),
    16: (59014, 56124, 53486, 52051, 50349, 48215),
    20: (61914, 58848, 56045, 54517, 52703, 50423),
    24: (65635, 62365, 59369, 57735, 55791, 53345),
    30: (66012, 62707, 59674, 58017, 56043, 53556),
    42: (67215, 63841, 60738, 59039, 57012, 54451),
}


def brown(inches, miles, *region):
    categories = ("materials", "labour", "right_of_way", "miscellaneous")
    return (
        miles
        * MILE
        * sum(US.book.regression(own, inches * INCH, miles * MILE, *region) for own in categories)
    )


def test_browns_regression_gives_its_published_values():
    assert [brown(24, 100, region) for region in ("GL", "SW", "MA")] == pytest.approx(
        [120_958_115, 116_094_437, 165_610_119], rel=1e-7
    )
    for inches, published in NETL.items():
        for_co2 = 1 if inches <= 12 else 1.12 if inches <= 16 else 1.18 if inches <= 20 else 1.25
        ours = [brown(inches, miles) * for_co2 * 1.15 * 0.8251 / inches / miles for miles in NETL_MILES]
        assert ours == pytest.approx(published, rel=2e-4)


def test_the_books_line_is_browns_where_it_is_not_calibrated():
    costs = CostModel.read("united_states", {"calibration": 1, "region": "sw"}, length=250 * MILE)
    items = costs.line_items(Pipe(30 * INCH, 0.01))
    labour = 95295 * 30**-0.53848 * 250**0.0307 * 30 / MILE
    assert items["Labour"] + items["Usual ground"] + items["Usual crossings"] == pytest.approx(
        labour, rel=1e-5
    )


def test_europe_gives_knoopes_first_case():
    items = EUROPE.line_items(Pipe(0.32, 0.007, "X80"))
    assert (sum(items.values()) - items["Block valves"]) * 100e3 == pytest.approx(51.56e6, rel=2e-4)


def test_stations_follow_their_published_curves():
    assert EUROPE.station_price().of([1.5e6] * 3) == pytest.approx(74_300 * 1500**0.58 * 3**0.9, rel=1e-6)
    assert EUROPE.station_price(True).of([26e6] * 2) == pytest.approx(21.9e6 * 2**0.67 * 2**0.9, rel=1e-6)
    rui = CostModel.read("united_states", {"compressor_calibration": 1}).station_price(True, False)
    for hp in (3000, 16_500, 30_000, 60_000):
        published = 1408.86 * hp if hp > 30_000 else 6_519_929 + 1016.22 * hp + 0.0042052 * hp**2
        assert rui.of([hp * HP]) == pytest.approx(published * 251.107 / 215.303, rel=0.04)


def test_fuel_and_power_have_their_own_prices():
    station = Station(0, units=(5e6,), drawn=10e6, burnt=6e6)
    opex = CostModel("0.08 /kWh", fuel_price="0.01 /kWh").bill((), [station]).opex
    assert opex == pytest.approx(8760 * (4000 * 0.08 + 6000 * 0.01))


def test_walls_follow_the_location_class_the_crossing_and_the_fluid():
    maop, rules = 1440 * PSI + 101_325, [WallRules(location_class=number) for number in (1, 2, 3, 4)]
    inch_thick = [next(own.offered(Pipe(24 * INCH, INCH, "X70"), GAS)) for own in rules]
    # The rating goes with the wall and the strength. X70 counts as 70,000 psi here, and as 70,300 in the reference.
    walls = [1440 * PSI / (pipe.rating - 101_325) * 70_000 / 70_300 for pipe in inch_thick]
    assert walls == pytest.approx([0.3414, 0.4097, 0.4916, 0.6145], abs=5e-5)
    assert [own.factor(GAS, "X70", at_crossing=True) for own in rules[:2]] == [0.6, 0.5]
    assert rules[3].factor(Duty("crude"), "X70") == 0.72
    assert rules[0].factor(Duty("hydrogen"), "X70") == pytest.approx(0.5 * 0.776)
    size = Pipe.named("NPS 24")
    assert WallRules("X70", corrosion="2 mm").laid(size, GAS, maop).wall == pytest.approx(0.438 * INCH)
    assert WallRules("X70").laid(size, GAS, 5e5).wall == pytest.approx(0.25 * INCH)  # not below D / 100
    assert WallRules("X70", (0.3,)).laid(size, GAS, maop).wall == pytest.approx(0.875 * INCH)


@pytest.mark.parametrize("book", [0, 1])
def test_an_exported_book_cites_each_item_and_comes_back_unchanged(run, tmp_path, book):
    path = run("exportprices", PRICE_BOOK=book, OUTPUT=tmp_path / "prices.csv")["OUTPUT"]
    again = CostModel.read(["united_states", "europe"][book], path)
    assert not again.book.edits
    assert export_prices(again).output.source.str.len().min() > 3


def test_edits_take_units_and_a_misspelt_item_is_refused(tmp_path):
    edits = write_csv(tmp_path / "a.csv", "item,value", "power_price,50 /MWh", "discount_rate,6")
    costs = CostModel.read("europe", edits)
    assert (costs.energy_price * 3.6e6, costs.discount_rate) == pytest.approx((0.05, 0.06))
    with pytest.raises(InputError, match="Use labour"):
        CostModel.read("europe", write_csv(tmp_path / "b.csv", "item,value", "labor,400"))


@pytest.fixture
def flat(tmp_path):
    return write_raster(tmp_path / "dem.tif", np.zeros((30, 80)), 100.0)


def test_a_route_pays_for_its_own_ground_in_place_of_the_usual(flat, tmp_path):
    import geopandas

    geopandas.GeoSeries([box(1000, 0, 5000, 3000)], crs=CRS).to_file(tmp_path / "rock.gpkg")
    rows = write_csv(tmp_path / "layers.csv", "layer,role,factor", "rock.gpkg,area,2")
    line, pipe = layer("line", LineString([(100, 1500), (7100, 1500)])), "610 x 12 mm"
    plain, rocky = (
        evaluate_route(Terrain(flat, layers=own), line, None, pipe, costs=EUROPE) for own in (None, rows)
    )
    labour = 825 * 0.61
    assert rocky.cost - plain.cost == pytest.approx(0.7 * labour * 4000 - 0.2 * labour * 7000, rel=1e-4)
    assert (rocky.capex, rocky.opex, rocky.capex_p90) == pytest.approx(
        rocky.cost * np.array([1, 0.015, 2.04])
    )
    assert rocky.present_cost == pytest.approx(rocky.cost * (1 + 0.015 * (1 - 1.1**-50) / 0.1))


def test_a_gas_route_pays_for_the_heavier_wall_of_a_village(flat):
    duty, line = (
        Duty("natural gas", "1e6 Sm3/d", "90 bar", p_max="1440 psig"),
        layer("line", LineString([(100, 1500), (7900, 1500)])),
    )
    village = layer("village", *[Point(4000, 1600)] * 50)
    plain, found = (
        evaluate_route(
            Terrain(flat, buildings=own), line, duty, "NPS 24", costs=EUROPE, walls=WallRules("X70")
        )
        for own in (None, village)
    )
    assert found.profile.groupby("loc_class").wall_mm.first().tolist() == pytest.approx(
        [0.344 * 25.4, 0.5 * 25.4]
    )
    area = [math.pi * (24 - wall) * wall * INCH**2 for wall in (0.344, 0.5)]
    assert found.cost - plain.cost == pytest.approx(2 * MILE * (area[1] - area[0]) * 7900 * 1.49, rel=1e-3)


def test_a_book_goes_from_a_route_to_its_stations_and_on_to_their_operation(run, flat, tmp_path):
    route = run(
        "routeastar",
        DEM=flat.path,
        START="100,1500",
        END="7900,1500",
        FLUID="crude",
        LIQUID_RATE="9000",
        INNER_DIAMETER="NPS 10",
        PRICE_BOOK=1,
        PRICES=write_csv(tmp_path / "prices.csv", "item,value", "labour,900"),
        OUTPUT=tmp_path / "route.gpkg",
    )
    design = run("pumpdesign", ROUTE=route["OUTPUT"], STANDBY=1, STATION_LOSS="50", OUTPUT=tmp_path / "s.shp")
    assert "book Europe" in design.infos and "replace its labour" in design.infos
    (station,) = design.rows()
    units = [float(power) for power in station["units"].split(";")]
    assert len(units) == len(station["running"].split(";")) + 1
    pumps = 74_300 * units[0] ** 0.58 * len(units) ** 0.9
    assert design["CAPEX"] == pytest.approx(route["CAPEX"] + pumps, rel=1e-6)
    operated = run("pumpoperation", ROUTE=route["OUTPUT"], STATIONS=design["OUTPUT"])
    for name in ("CAPEX", "OPEX", "PRESENT_COST", "PRESENT_COST_P10"):
        assert operated[name] == pytest.approx(design[name], rel=1e-6)


def test_a_script_without_a_book_is_told_of_its_placeholders_and_dialogs_open_with_one(
    run, provider, tmp_path
):
    route = write_route(tmp_path / "route.geojson", 20e3)
    assert "placeholders" in run("pumpdesign", ROUTE=route, LIQUID_RATE="9000").warnings
    with pytest.raises(RefusedError, match="PRICE_BOOK"):
        run("pumpdesign", ROUTE=route, PRICES=write_csv(tmp_path / "prices.csv", "item,value", "labour,900"))
    for key in ("routeastar", "gatheringnetwork", "pumpdesign", "compressordesign"):
        book, price = map(provider.algorithm(key).parameterDefinition, ("PRICE_BOOK", "ENERGY_PRICE"))
        assert book.defaultValueForGui() == 0 and book.defaultValue() is None
        assert price is None or price.defaultValueForGui() == ""


@pytest.mark.parametrize("key", ["routediameter", "gatheringnetwork"])
def test_a_book_prices_pipes_that_are_offered_without_costs(run, example, tmp_path, key):
    values = cases.with_files(cases.CASES[key], lambda name: str(example / name))
    kept = {
        name: value
        for name, value in values.items()
        if not name.startswith(("SOIL", "TREES", "RIVERS", "ROADS", "RAIL", "COSTS"))
    }
    result = run(
        key, **kept | {"PRICE_BOOK": 1, "PIPES": write_csv(tmp_path / "pipes.csv", "diameter", "610 x 12 mm")}
    )
    steel = math.pi * 0.598 * 0.012 * 7900 * 1.2
    valves = (300_000 + 300_000 * (0.61 - 0.3239) / (0.6096 - 0.3239)) / 20 / MILE
    assert result["CAPEX"] / result["LENGTH"] == pytest.approx(
        1.25 * (steel + 825 * 0.61) + 83 + valves, rel=1e-6
    )


def test_operation_keeps_the_designs_maop_and_edits_and_refuses_another_books_table(run, tmp_path):
    route, edits = (
        write_route(tmp_path / "route.geojson", 60e3),
        write_csv(tmp_path / "a.csv", "item,value", "labour,900"),
    )
    given = {"ROUTE": route, "LIQUID_RATE": "20000", "PRICE_BOOK": 0, "SITE_SPACING": "20"}
    made = run("pumpdesign", **given, PRICES=edits, OUTPUT=tmp_path / "s.gpkg")
    built = {"ROUTE": route, "STATIONS": made["OUTPUT"]}
    doubled = run(
        "pumpoperation", **built, PRICES=write_csv(tmp_path / "b.csv", "item,value", "escalation,2")
    )
    assert doubled["CAPEX"] == pytest.approx(2 * made["CAPEX"])
    with pytest.raises(RefusedError, match="the MAOP of the pipe"):
        run("pumpoperation", **built, P_MAX="15000")
    with pytest.raises(RefusedError, match="comes from the book europe"):
        run(
            "pumpdesign",
            **given,
            PRICES=run("exportprices", PRICE_BOOK=1, OUTPUT=tmp_path / "eu.csv")["OUTPUT"],
        )
    with pytest.raises(RefusedError, match="It would work with an inner diameter of"):
        run("pumpdesign", **given, INNER_DIAMETERS="NPS 6")
    mixed = run("pumpdesign", **given, PRICES=edits, CHANGE_DIAMETER=True)
    assert mixed["ANNUAL_COST"] <= made["ANNUAL_COST"] * (1 + 1e-9)
