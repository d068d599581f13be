import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InputError
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.inputs.units import M3_PER_DAY
from pipeplan.core.model.costs import CostModel, capital_recovery
from pipeplan.core.progress import Progress
from pipeplan.core.stations.avoid import Avoid
from pipeplan.core.stations.sites import kept_out, read_sites, spaced_sites
from pipeplan.core.terrain.line import RouteLayer, line_of

UTM, X, Y = "EPSG:32631", 500_000, 5_000_000
SCALE = 0.9996  # of UTM on its central meridian


def line(*pieces, reverse=False):
    shapes = [LineString([(X + x, Y + y, *z) for x, y, *z in piece]) for piece in pieces]
    return line_of(RouteLayer(Layer.from_shapes("route", shapes, UTM), reverse=reverse), Progress())


def test_shuffled_and_flipped_pieces_are_joined_the_way_most_are_drawn():
    pieces = [(0, 3000, 30), (0, 2000, 20)], [(0, 3000.2, 30), (0, 9000, 90)], [(0, 0, 0), (0, 2000, 20)]
    joined = line(*pieces)
    assert joined.z.tolist() == [0, 20, 30, 90]
    assert joined.chainage[-1] == pytest.approx(np.hypot(9000 / SCALE, 90))
    assert line(*pieces, reverse=True).z.tolist() == [90, 30, 20, 0]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([(0, 1040, 1), (0, 2000, 1)], "gap of 40.02 m between 500000, 5001000 and 500000, 5001040"),
        ([(0, 1000, 1), (500, 500, 1), (0, 0, 1)], "loop at 500000, 5000000"),
        ([(0, 400, 1), (500, 400, 1)], "branches at 500000, 5000400"),
        ([(0, 1000, 1), (0, 2000, -9999)], "no elevations at 500000, 5002000"),
    ],
)
def test_a_faulty_route_is_reported_with_its_place(second, message):
    with pytest.raises(InputError, match=message):
        line([(0, 0, 1), (0, 1000, 1)], second)


def test_a_route_without_elevations_asks_for_a_dem():
    with pytest.raises(InputError, match="needs a DEM"):
        line([(0, 0), (0, 1000)])


def test_sites_from_points_a_table_or_a_spacing():
    lines = [line([(0, 0, 5), (0, 9996, 5)])]
    points = Layer.from_shapes("sites", [Point(X + 30, Y + 4998), Point(X, Y)], UTM, cost_index=[1.5, None])
    assert [(round(s.at), s.cost_index) for s in read_sites(points, lines, M3_PER_DAY, Progress())] == [
        (0, 1.0),
        (5000, 1.5),
    ]
    table = Layer("sites", columns={"km": ["2 mi"], "p_max (bar)": [70], "flow_add": [-864]})
    (site,) = read_sites(table, lines, M3_PER_DAY, Progress())
    assert (site.at, site.p_max, site.flow_add) == pytest.approx((3218.688, 7e6, -0.01))
    assert [site.at for site in spaced_sites(lines, 2500)] == [0, 2500, 5000, 7500]
    with pytest.raises(InputError, match="12 km is off the line"):
        read_sites(Layer("sites", columns={"km": [12]}), lines, M3_PER_DAY, Progress())


def test_sites_are_kept_out_of_polygons_but_not_of_their_holes():
    lines = [line([(0, 0, 5), (0, 9996, 5)])]
    ring = box(X - 50, Y + 1000, X + 50, Y + 8000).difference(box(X - 9, Y + 4900, X + 9, Y + 5100))
    avoid = Avoid([Layer.from_shapes("park", [ring], UTM)], lines[0], Progress())
    assert [s.buildable for s in kept_out(spaced_sites(lines, 2500), lines, avoid)] == [
        True,
        False,
        True,
        False,
    ]


def test_yearly_payments_have_the_present_worth_of_the_capital():
    payment = CostModel(discount_rate=0.08, life_years=25).yearly(1000)
    assert sum(payment / 1.08**year for year in range(1, 26)) == pytest.approx(1000)
    assert capital_recovery(0, 20) == 0.05
