import numpy as np
import pytest
from shapely.geometry import LineString

from pipeplan.core import (
    CostModel,
    Duty,
    Layer,
    Repricer,
    Terrain,
    WallRules,
    design_pipeline,
    evaluate_route,
    part_to_keep,
)

ENDS = (483615, 4806915), (492015, 4809015)
LINE = np.array([[0, 0], [10, 0], [20, 0], [30, 0], [40, 0]], float)


def layer_of(xy):
    return Layer.from_shapes("line", [LineString(xy)], "EPSG:32613")


def repricer_of(terrain, duty):
    design = design_pipeline(
        terrain,
        duty=duty,
        route=layer_of([ENDS[0], (488000, 4807000), ENDS[1]]),
        sizes=["NPS 10"],
        grades=["X65"],
    )
    line, own = design.alignment.geometry[0].coords, design.pipeline
    return design, Repricer(
        terrain, duty, line, "NPS 10", own.pipe, own.stations, CostModel.read("united_states")
    )


def test_cost_and_pressure_equal_those_of_evaluate_route_far_from_the_design(example):
    terrain, duty = (
        Terrain(example / "dem.tif", layers=example / "layers.csv"),
        Duty("water", "60 kg/s", "30 bar", "2 bar"),
    )
    design, repricer = repricer_of(terrain, duty)
    assert len(design.sections) == 1
    for edited in ([ENDS[0], (488000, 4811000), ENDS[1]], [ENDS[0], (488000, 4807000), (495000, 4807000)]):
        live, costs = repricer.priced(edited), CostModel.read("united_states")
        held = Duty("water", "60 kg/s", "30 bar", "2 bar", p_max=repricer.p_max)
        priced = evaluate_route(
            terrain, layer_of(edited), held, "NPS 10", costs=costs, walls=WallRules("X65")
        )
        assert live.route.cost == pytest.approx(priced.cost, rel=1e-9)
        assert live.columns["p_kpa"][-1] / 1e3 == pytest.approx(priced.profile.p_kpa.iloc[-1], rel=1e-6)


@pytest.mark.parametrize(
    "duty",
    [Duty("crude", "12000 m3/d"), Duty("natural gas", "3e6 Sm3/d", "40 bar", "55 bar")],
    ids=["pumps", "gas"],
)
def test_the_stations_of_a_design_just_serve_its_own_line(example, duty):
    design, repricer = repricer_of(Terrain(example / "dem.tif"), duty)
    assert design.station_count > 0 and not repricer.designed.breaches
    assert repricer.designed.columns["p_kpa"][-1] / 1e3 == pytest.approx(
        design.profile.p_kpa.iloc[-1], rel=1e-6
    )
    assert repricer.priced([ENDS[0], (488000, 4804000), ENDS[1]]).breaches


def test_a_liquid_that_runs_out_of_pressure_shows_how_much_it_lacks(example):
    design, repricer = repricer_of(Terrain(example / "dem.tif"), Duty("crude", "12000 m3/d"))
    live = repricer.priced([ENDS[0], (484500, 4811000), (491000, 4804000), ENDS[1]])
    before, after = (
        own["p_kpa"][-1] + design.pipeline.duty.fluid.density * 9.80665 * own["z_m"][-1]
        for own in (repricer.designed.columns, live.columns)
    )
    columns = repricer.designed.columns
    heads = columns["p_kpa"] + design.pipeline.duty.fluid.density * 9.80665 * columns["z_m"]
    friction = (heads[-2] - heads[-1]) / (columns["km"][-1] - columns["km"][-2])
    assert live.breaches and live.columns["p_kpa"][-1] < 0
    assert before - after == pytest.approx(friction * (live.route.length - design.length), rel=0.05)


@pytest.mark.parametrize(
    ("edited", "kept", "via", "expected"),
    [
        ([[0, 0], [10, 5], [20, 0], [30, 5], [40, 0]], [], [[20, 0]], ([[10, 5], [20, 0], [30, 5]], [])),
        ([[0, 0], [10, 5], [20, 0], [30, 0], [40, 0]], [], [[30, 0]], ([], [[10, 5], [30, 0]])),
        ([[0, 0], [10, 0], [30, 0], [40, 0]], [], [], ([[10, 0], [30, 0]], [])),
        (
            [[0, 0], [10, 5], [20, 0], [30, 0], [40, 0]],
            [[20, 0], [30, 0]],
            [],
            ([[10, 5], [20, 0], [30, 0]], []),
        ),
        ([[0, 0], [10, 0], [20, 0], [30, 0], [45, 5]], [], [], ([], [])),
    ],
    ids=["two moved", "one moved", "one deleted", "beside a kept part", "the end moved"],
)
def test_the_part_to_keep(edited, kept, via, expected):
    assert part_to_keep(LINE, np.array(edited, float), kept, via) == expected
