import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import shortest_path
from shapely.geometry import LineString, Point, box

from pipeplan.core.errors import InfeasibleError, InputError
from pipeplan.core.gathering.flows import SizingTerms, WellFlows
from pipeplan.core.hydraulics.flanigan import Flanigan
from pipeplan.core.model.costs import CostModel
from pipeplan.core.terrain.raster import Dem
from pipeplan.core.terrain.site import Costs, Site, Theme
from support.fields import fractal, layer, write_raster
from support.wells import CATALOGUE, assert_delivers, joined, oil, scattered, wells_at


@pytest.fixture(scope="module")
def level(tmp_path_factory):
    return Dem(write_raster(tmp_path_factory.mktemp("level") / "dem.tif", np.zeros((80, 80)), 50.0))


def lines_of(design):
    return [LineString(profile.xy) for profile in design.layout.profiles if profile is not None]


def test_level_ground_gives_the_steiner_tree(level):
    square = (np.array([0, 1, 1 + 1j, 1j]) * 2000 * np.exp(0.2j)) + 1200 + 600j
    found = joined(wells_at(np.column_stack([square.real, square.imag])), site=Site(level))
    assert found.design.cost == pytest.approx(2000 * (1 + 3**0.5), rel=1e-3)


def test_pipe_is_measured_along_the_slope(tmp_path):
    ramp = Dem(write_raster(tmp_path / "ramp.tif", np.tile(np.arange(80) * 37.5, (80, 1)), 50.0))
    # Equilateral on the slope of 3 in 4.
    wells = wells_at([(500, 1000), (500, 3000), (500 + 0.8 * 1000 * 3**0.5, 2000)])
    assert joined(wells, site=Site(ramp)).design.cost == pytest.approx(2000 * 3**0.5, rel=1e-3)


def best_tree_on_grid(costs, cell, terminals):
    """Dreyfus and Wagner's exact method, on the cells' centres with eight neighbours."""
    number = np.arange(costs.size).reshape(costs.shape)
    pairs = [(number[:, :-1], number[:, 1:]), (number[:-1], number[1:])]
    pairs += [(number[:-1, :-1], number[1:, 1:]), (number[:-1, 1:], number[1:, :-1])]
    tails, heads = (np.concatenate([pair[side].ravel() for pair in pairs]) for side in (0, 1))
    steps = np.hypot(*np.subtract(np.divmod(tails, len(costs)), np.divmod(heads, len(costs))))
    weights = cell * steps * (costs.flat[tails] + costs.flat[heads]) / 2
    apart = shortest_path(coo_matrix((weights, (tails, heads)), shape=(costs.size,) * 2), directed=False)
    best = {1 << bit: apart[number[row, column]] for bit, (row, column) in enumerate(terminals)}
    for subset in sorted(set(range(1, 2 ** len(terminals))) - set(best)):
        met = np.min(
            [best[part] + best[subset - part] for part in range(1, subset) if part & subset == part], 0
        )
        best[subset] = (apart + met).min(axis=1)
    return best[2 ** len(terminals) - 1].min()


@pytest.mark.parametrize("seed", range(3))
def test_patchy_ground_costs_no_more_than_the_exact_tree_on_a_coarse_stencil(tmp_path, seed):
    random = np.random.default_rng(seed)
    costs, cells = 1 + 8.0 * (fractal(random, (24, 24), 1, 1.3) > 0.5), random.integers(24, size=(6, 2))
    dem, raster = (
        write_raster(tmp_path / f"{n}.tif", values, 100.0) for n, values in enumerate((0 * costs, costs))
    )
    wells = wells_at([(50 + 100 * column, 2350 - 100 * row) for row, column in cells])
    found = joined(wells, site=Site(Dem(dem), Costs(0.0, raster=raster)), lateral_rate=0, trunk_rate=0)
    assert 0.85 < found.design.cost / best_tree_on_grid(costs, 100, cells) < 1.002


def test_a_costly_river_is_crossed_once(level):
    river = LineString([(2000, -10), (2000, 4010)])
    wells = wells_at([(x, y) for x in (1810, 2190) for y in (500, 1500, 2500, 3500)])
    site = Site(level, Costs(0.0, rivers=Theme(layer("rivers", river), cost=5000.0)))
    design = joined(wells, site=site).design
    assert sum(line.intersects(river) for line in lines_of(design)) == 1
    assert design.cost == pytest.approx(5000 + sum(line.length for line in lines_of(design)), rel=1e-5)
    assert design.cost <= 5000 + 6000 + 380


def test_wells_share_one_way_round_a_wall(level):
    wall, wells = box(-100, 1900, 3000, 2100), np.array([(500, 3500), (1500, 3800)])
    design = joined(wells_at(wells), (500, 500), site=Site(level, avoid=(layer("wall", wall),))).design
    assert not any(line.intersects(wall) for line in lines_of(design))
    ends = np.vstack([wells, (3000, 2100)])
    beyond = minimize(lambda at: np.hypot(*(ends - at).T).sum(), (1500, 3000), method="Nelder-Mead").fun
    assert design.cost == pytest.approx(beyond + 200 + np.hypot(2500, 1400), rel=2e-3)


def test_a_header_is_kept_out_of_an_area_to_avoid(level):
    pond = Point(2000, 2000).buffer(200)
    wells = wells_at([(1500, 2000), (2500, 2000), (2000, 3500)], group=["pad", "pad", None])
    lines = lines_of(joined(wells, (2000, 300), site=Site(level, avoid=(layer("ponds", pond),))).design)
    assert not any(line.intersects(pond) for line in lines)
    assert all(min(line.distance(Point(well)) for line in lines) < 1e-6 for well in wells.xy)


@pytest.mark.parametrize(
    ("xy", "length"),
    [
        ([(1010, 1010)], 0),
        ([(1010, 1010)] * 3, 0),
        ([(1010, 1010), (1013, 1014)], 5),
        ([(0, 0), (0, 1000), (0, 2500), (0, 4000)], 4000),
    ],
    ids=["one well", "one spot", "one cell", "along the edge"],
)
def test_awkward_fields(level, xy, length):
    assert joined(wells_at(xy), site=Site(level)).design.cost == pytest.approx(length, rel=1e-3, abs=0.01)


@pytest.mark.parametrize(
    ("spot", "error", "message"),
    [
        ((3000, 3000), InfeasibleError, "cannot be reached: it is walled off from the plant by 'moat'"),
        ((3000, 3400), InputError, "lies in an area to avoid"),
        ((5000, 3000), InputError, "is off the DEM"),
    ],
)
def test_a_well_out_of_reach_is_named(level, spot, error, message):
    moat = Point(3000, 3000).buffer(500).difference(Point(3000, 3000).buffer(300))
    wells = wells_at([(500, 900), spot, (900, 2000)], well=["A", "B", "C"])
    with pytest.raises(error, match=f"Well B .*{message}"):
        joined(wells, (200, 200), site=Site(level, avoid=(layer("moat", moat),)))


def test_a_detour_far_from_the_field_is_found(tmp_path):
    wide = Dem(write_raster(tmp_path / "wide.tif", np.zeros((20, 200)), 10.0))
    site = Site(wide, avoid=(layer("wall", box(-10, 95, 1800, 105)),))
    found = joined(wells_at([(100, 150)]), (100, 50), site=site)
    assert found.design.cost == pytest.approx(2 * np.hypot(1700, 45) + 10, rel=2e-3)


def test_oil_is_delivered_over_hills(tmp_path):
    hills = Dem(write_raster(tmp_path / "hills.tif", fractal(np.random.default_rng(0), (60, 60), 150), 70.0))
    wells = wells_at(scattered(0, 8, (4000, 4000)))
    assert_delivers(joined(wells, (2000, 100), duty=oil(8, 2e6), site=Site(hills), effort=0.3).design)


def test_wells_above_the_plant_deliver_by_gravity(tmp_path):
    ramp = Dem(write_raster(tmp_path / "ramp.tif", np.tile(np.arange(40) * 5.0, (40, 1)), 100.0))
    wells = wells_at([(3500, 1500), (3600, 2500), (3000, 2000)])
    found = joined(wells, (200, 2000), duty=oil(3, 4e5), site=Site(ramp), effort=0.1)
    assert_delivers(found.design)
    assert found.design.layout.lengths.sum() < 1.2 * found.spanning_length


def test_wet_gas_goes_round_a_hill_that_it_cannot_climb(tmp_path):
    x, y = np.meshgrid(*[np.arange(60) * 70.0 - 2065] * 2)
    hill = Dem(write_raster(tmp_path / "hill.tif", 120 * np.exp(-(x**2 + y**2) / 600**2), 70.0))
    hydraulics = SizingTerms(
        Flanigan(3e6, 3e6, diameter=1), CostModel(catalogue=CATALOGUE[3:]), np.array([3.1e6]), 3e6
    )
    duty = WellFlows(np.array([1.0]), np.array([1e-4]), False, hydraulics)
    design = joined(wells_at([(300, 2100)]), (3900, 2100), duty=duty, site=Site(hill)).design
    assert_delivers(design)
    assert max(profile.z.max() for profile in filter(None, design.layout.profiles)) < 60
