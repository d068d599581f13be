"""The public API: each example in a docstring is run, and results are what the algorithms write."""

import doctest
import inspect
import json
from dataclasses import replace

import geopandas
import pytest
from shapely.geometry import Point

from pipeplan import core

PUBLIC = {name: getattr(core, name) for name in core.__all__}
RUNS = [
    name for name, member in PUBLIC.items() if inspect.isfunction(member) and ".api." in member.__module__
]
TYPES = ["Fluid", "Pipe", "Duty", "CostModel", "Pipeline", "FlowModel", "Terrain", "Outcome"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    core.write_field(folder / "field")
    return folder


@pytest.mark.parametrize("name", RUNS + TYPES)
def test_the_example_in_the_docstring(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, dict(PUBLIC), name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_a_route_is_handed_on_as_an_object_a_frame_and_a_file(folder, tmp_path):
    duty = core.Duty("diesel", "250 t/h", p_in="45 bar", p_out="3 bar")
    ends = geopandas.GeoDataFrame(
        geometry=geopandas.points_from_xy([483615, 489015], [4806915, 4808505]), crs=32613
    ).to_crs(4326)
    found = core.find_route(core.Terrain(folder / "field" / "dem.tif"), ends[:1], ends[1:], duty, "NPS 10")
    assert any("PIPE_COST" in warning for warning in found.warnings)
    assessed = found.pipeline.assess()
    assert assessed.along.pressure / 1e3 == pytest.approx(found.profile.p_kpa.to_numpy())
    assert assessed.bill.capex == pytest.approx(found.cost)
    assert replace(found.pipeline, pipe=core.Pipe.named("NPS 4")).assess().breaches
    found.route.to_file(tmp_path / "route.gpkg")
    for route in (found, found.route, tmp_path / "route.gpkg"):
        designed = core.design_pumps(route, runners_up=False, sensitivities=False).pipeline.duty
        assert (designed.fluid.name, designed.rate) == ("diesel", pytest.approx(250e3 / 3600))


def test_a_price_book_is_one_data_file(tmp_path):
    book = {
        "version": 1,
        "currency": "EUR",
        "year": 2025,
        "source": "A quotation",
        "prices": {"line_cost": "25400 /km/in"},
    }
    (path := tmp_path / "book.json").write_text(json.dumps(book))
    assert core.CostModel.read(path).per_metre(core.Pipe(0.5)) == pytest.approx(500)
    path.write_text(json.dumps({**book, "version": 3}))
    with pytest.raises(core.InputError, match="later version"):
        core.CostModel.read(path)


@pytest.fixture(scope="module")
def case(folder):
    return core.Terrain(folder / "field" / "dem.tif"), (483615, 4806915), (489015, 4808505)


def test_what_is_left_out_comes_from_the_route(case):
    duty = core.Duty("crude", "9000 m3/d", "40 bar", "3 bar", temperature="40 C")
    found = core.find_route(*case, duty, "NPS 12", costs=core.CostModel(pipe_cost=220))
    design = core.design_pumps(
        found, core.Duty("crude", p_out="5 bar"), costs=core.CostModel(energy_price="0.2 /kWh")
    )
    used = design.pipeline.duty
    assert (used.rate, used.temperature, used.p_in, used.p_out) == pytest.approx(
        (duty.rate, 313.15, 40e5, 5e5)
    )
    assert design.capex == pytest.approx(220 * found.length)
    other = core.design_pumps(
        found, core.Duty(core.Fluid.liquid(700, "1 cP"), "50 kg/s"), "NPS 10"
    ).pipeline.duty
    assert (other.fluid.density, other.fluid.name, other.rate) == (700, "", pytest.approx(50))


def test_points_and_options_as_people_write_them(case, folder):
    terrain, start, end = case
    found = core.find_route(
        folder / "field" / "dem.tif",
        list(start),
        Point(end),
        via=[(486015, 4809015)],
        objective="length",
        rules=core.Rules(max_bend="60 deg"),
    )
    assert found.route.geometry[0].distance(Point(486015, 4809015)) < 1e-3
    assert found.bends.angle_deg.max() <= 60.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duty": "crude"}, "Give Duty"),
        ({"engine": "astar"}, "Give AStar"),
        ({"cost": 1}, "no argument 'cost'"),
        ({"pipe": 305}, "305 mm"),
        ({"costs": core.CostModel(discount_rate=8)}, "8 %"),
    ],
)
def test_slips_are_named(case, options, message):
    with pytest.raises(core.InputError, match=message):
        core.find_route(*case, **options)


def test_rival_routes_are_not_taken_for_a_loop(case):
    with pytest.raises(core.InputError, match="2 rival routes"):
        core.design_pumps(core.study_alternatives(*case, wishes=core.Wishes(2, 200)))
