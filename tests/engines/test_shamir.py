"""The dynamic program against every route of small drawn grids, each priced and marched in full."""

import itertools

import numpy as np
import pytest
from shapely.geometry import LineString, box

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.pricing.terms import Objective
from pipeplan.core.progress import Progress
from pipeplan.core.results.routes.rows import plan_outcome
from pipeplan.core.results.routes.shamir import add_grid, add_resources
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.sections.corridor import SectionCorridor
from pipeplan.core.routing.shamir import forcing
from pipeplan.core.routing.shamir.engine import Shamir
from pipeplan.core.terrain.site import Costs, Theme
from support.fields import fractal, layer, problem, write_raster

XS, YS = (110, 200, 290, 380), (50, 130, 210, 290)
STARTS, ENDS = [(20, 120), (25, 230)], [(470, 100), (460, 250)]
WET, OIL = {"per_length": 30.0, "per_ascent": 1300.0}, {"diameter": 0.1, "liquid_rate": 0.02}
ENGINE = Shamir(
    SectionCorridor(sections=layer("sections", *(LineString([(x, YS[0]), (x, YS[-1])]) for x in XS))),
    point_spacing=80,
    refine=False,
)


class Case:
    """A seeded field, and the figures of all its 1,024 routes."""

    def __init__(self, folder, seed):
        rng = np.random.default_rng(seed)
        self.dem = write_raster(folder / "dem.tif", fractal(rng, (34, 50), 60))
        river = Theme(layer("river", LineString(rng.uniform((0, 0), (500, 340), (4, 2)))), cost=150.0)
        self.costs = Costs(
            1.0, rivers=river, raster=write_raster(folder / "c.tif", fractal(rng, (34, 50), 6, 1))
        )
        self.avoid = [layer("pond", box(230, y := rng.uniform(60, 240), 250, y + 25))]
        pricer = self.plan().loaded.pricer
        rows = [STARTS, *([(x, y) for y in YS] for x in XS), ENDS]
        pieces = {
            pair: pricer.route(np.array(pair, float))
            for first, second in itertools.pairwise(rows)
            for pair in itertools.product(first, second)
        }
        self.lines, self.cost, self.profiles = [], [], []
        for line in itertools.product(*rows):
            parts = [pieces[pair] for pair in itertools.pairwise(line)]
            if all(part.feasible for part in parts):
                self.lines.append(line)
                self.cost.append(sum(part.cost for part in parts))
                self.profiles.append(
                    np.hstack([[part.profile.lengths, part.profile.rises] for part in parts])
                )
        self.cost = np.array(self.cost)

    def plan(self, **terms):
        return plan_route(
            problem(self.dem, STARTS, ENDS, self.costs, avoid=self.avoid, **terms), ENGINE, None, False
        )

    def marches(self, flow):
        return [flow.march(*profile) for profile in self.profiles]

    def binding(self, kind, share):
        """A flow whose limit lies this share of the way from the tightest that works to the cheapest route's."""
        if kind == "summit":
            needs = np.array([march.drops.max() for march in self.marches(Liquid(**OIL))])
        else:
            flow = GivenCoefficients(**WET) if kind == "wet" else Liquid(**OIL)
            needs = np.array([march.drop for march in self.marches(flow)])
        room = needs.min() + share * (needs[self.cost.argmin()] - needs.min()) + 1
        if kind == "summit":
            return Liquid(1e5 + room, None, 1e5, **OIL)
        return GivenCoefficients(5e6, 5e6 - room, **WET) if kind == "wet" else Liquid(5e6, 5e6 - room, **OIL)


@pytest.fixture(scope="module", params=range(3))
def case(request, tmp_path_factory):
    return Case(tmp_path_factory.mktemp("case"), request.param)


def test_without_a_limit_it_finds_the_cheapest_of_all(case):
    plan = case.plan()
    assert plan.route.cost == pytest.approx(case.cost.min(), rel=1e-9)
    assert plan.gap == 0


@pytest.mark.parametrize("kind", ["wet", "oil", "summit"])
@pytest.mark.parametrize("share", [0.0, 0.3, 0.8])
def test_under_a_limit_it_finds_the_cheapest_feasible_route_through_each_point(case, kind, share):
    flow = case.binding(kind, share)
    costs = np.where([march.shortfall <= 0 for march in case.marches(flow)], case.cost, np.inf)
    plan = case.plan(flow=flow)
    assert plan.route.cost == pytest.approx(costs.min(), rel=1e-9)
    assert plan.gap < 1e-9
    outcome = plan_outcome(plan)
    add_grid(outcome, plan, Progress())
    grid, lines = outcome.layers["GRID"], np.array(case.lines)
    assert len(grid) == 20
    for point, section, value in zip(grid.shapes, grid.columns["section"], grid.columns["objective"]):
        through = costs[np.abs(lines[:, int(section)] - point).max(axis=1) < 1e-3].min(initial=np.inf)
        assert np.nan_to_num(value, nan=np.inf) == pytest.approx(through, rel=1e-9)


def test_pressure_cost_is_exact_where_elevation_is_given_back(case):
    flow = case.binding("summit", 0.5)
    marches = case.marches(flow)
    # The inlet must also lift the flow over the summit, where the pressure may be lower than at the outlet.
    paid = [max(march.drop, march.drops.max() - max((flow.p_out or 0) - flow.p_min, 0)) for march in marches]
    best = min(
        cost + 0.004 * drop for cost, drop, march in zip(case.cost, paid, marches) if march.shortfall <= 0
    )
    assert case.plan(flow=flow, pressure_cost=0.004).route.objective == pytest.approx(best, rel=1e-9)
    minimum = min(march.drop for march in marches if march.shortfall <= 0)
    assert case.plan(flow=flow, objective=Objective.PRESSURE_DROP).route.drop == pytest.approx(
        minimum, rel=1e-9
    )


def test_a_limit_that_no_route_keeps_is_refused_with_the_minimum_drop(case):
    minimum = min(march.drop for march in case.marches(GivenCoefficients(**WET)))
    with pytest.raises(InfeasibleError, match=f"minimum drop found is {minimum / 1e3:.0f} kPa"):
        case.plan(flow=GivenCoefficients(5e6, 5e6 - minimum + 100, **WET))


def test_no_route_of_the_grid_beats_a_listed_one_in_cost_length_and_hills(case):
    plan = case.plan(flow=case.binding("wet", 0.3))
    outcome = plan_outcome(plan)
    add_resources(outcome, plan, Progress())
    listed = np.array([outcome.layers["RESOURCES"].columns[name] for name in ("cost", "length_m", "ups_m")]).T
    every = np.column_stack(
        [case.cost, [(lengths.sum(), rises.clip(0).sum()) for lengths, rises in case.profiles]]
    )
    assert listed.min(axis=0) == pytest.approx(every.min(axis=0))
    for row in listed:
        assert not ((every <= row + 1e-9).all(axis=1) & (every < row - 1e-6).any(axis=1)).any()


def test_thinned_passes_bracket_the_exact_prices(case, monkeypatch):
    search = plan_route(
        problem(case.dem, STARTS[0], ENDS[0], case.costs, flow=case.binding("wet", 3.0)),
        Shamir(section_spacing=50, point_spacing=15, refine=False),
        None,
        False,
    ).search
    (grid,) = search.searched
    exact, same = forcing.objectives_through(grid.mesh, grid.limits, Progress())
    monkeypatch.setattr(forcing, "_PAIRS", 1)
    high, low = forcing.objectives_through(grid.mesh, grid.limits, Progress())
    assert np.array_equal(exact, same)
    assert (low <= exact + 1e-9).all() and (exact <= high + 1e-9).all() and (low < high).any()
